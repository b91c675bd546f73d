// Makes changes durable and then releases the answers that follow them, on a thread of its own, so
// that the next batches are searched meanwhile. What piles up during one sync shares the next.
#pragma once

#include <condition_variable>
#include <exception>
#include <functional>
#include <mutex>
#include <optional>
#include <string>
#include <thread>
#include <vector>

#include "storage/directory.hpp"

namespace gspdb {

// For one calling thread.
class Committer {
 public:
  struct Job {
    std::optional<storage::StoreUpdate> update;
    std::shared_ptr<storage::WriterLock> lock;  // Held until the update is durable.
    std::string answers;
  };
  using Write = std::function<void(std::string_view)>;

  enum class Pace {
    at_once,    // submit() does the job itself.
    promptly,   // Someone may be waiting for the answers before sending more.
    in_groups,  // More is sure to follow, so a job waits a moment for others to share its sync.
  };

  Committer(storage::Directory& directory, Write write, Pace pace);
  Committer(const Committer&) = delete;
  Committer& operator=(const Committer&) = delete;
  // Finishes the jobs that it has.
  ~Committer();

  // Each of these throws what an earlier job failed with. No later job is done after that.
  void submit(Job job);
  void drain();
  void check();

 private:
  bool start_thread();
  void serve();
  void complete(std::vector<Job>& jobs);

  storage::Directory& directory_;
  Write write_;
  Pace pace_;

  std::mutex mutex_;
  std::condition_variable changed_;
  std::vector<Job> queue_;
  std::size_t queued_bytes_ = 0;
  bool working_ = false;
  bool draining_ = false;
  bool stopping_ = false;
  std::exception_ptr failure_;
  std::thread thread_;
};

}  // namespace gspdb
