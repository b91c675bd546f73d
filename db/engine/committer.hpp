// Makes changes durable on a thread of its own, while the next batches are searched, and holds back
// the answers that follow them until then. The caller's thread writes the answers, so a slow reader
// of those never keeps a commit, or the writer lock, waiting.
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

  // Without a `write` there is one batch and nothing to overlap, so submit() commits it itself.
  Committer(storage::Directory& directory, Write write);
  Committer(const Committer&) = delete;
  Committer& operator=(const Committer&) = delete;
  // Commits the jobs that it has.
  ~Committer();

  // Each of these writes the answers that are due, and then throws what a commit has failed with.
  // No job is done after a failure.
  void submit(Job job);
  void deliver();
  // Also waits for every job first.
  void drain();

 private:
  bool start_thread();
  void serve();
  void commit(std::span<Job> jobs);

  storage::Directory& directory_;
  Write write_;

  std::mutex mutex_;
  std::condition_variable changed_;
  std::vector<Job> queue_;
  std::size_t queued_bytes_ = 0;
  std::vector<std::string> due_answers_;
  bool working_ = false;
  bool draining_ = false;
  bool stopping_ = false;
  std::exception_ptr failure_;
  std::thread thread_;
};

}  // namespace gspdb
