// Makes changes durable on a thread of its own, while the next batches are searched, and holds back
// the answers that follow them until then. The caller's thread writes the answers, so a slow reader
// of those never keeps a commit, or the writer lock, waiting.
//
// For a run on one thread there is no other. Changes still gather, and the caller commits them.
//
// It also holds the writer lock. The lock is needed while the caller is preparing an update, and
// until every submitted update is durable. As soon as neither is so, it is released.
#pragma once

#include <chrono>
#include <exception>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <thread>
#include <vector>

#include "storage/directory.hpp"
#include "storage/mutex.hpp"

namespace gspdb {

// For one calling thread.
class Committer {
 public:
  struct Job {
    std::optional<storage::StoreUpdate>
        update;  // Only after begin_update() or continue_updating().
    std::string answers;
  };
  using Write = std::function<void(std::string_view)>;

  // Without a `write` there is one batch and nothing to overlap, so submit() commits it itself.
  Committer(storage::Directory& directory, Write write, bool has_own_thread = true);
  Committer(const Committer&) = delete;
  Committer& operator=(const Committer&) = delete;
  // Its thread commits the jobs that it has.
  ~Committer();

  // While this is true nobody else can have committed. If it is false, every update so far is
  // durable or has failed.
  [[nodiscard]] bool holds_lock();
  // If the lock is still held, keeps it for another update and returns true.
  [[nodiscard]] bool continue_updating();
  // Otherwise the caller takes the lock, and hands it over.
  void begin_update(std::unique_ptr<storage::WriterLock> lock);

  // Each of these writes the answers that are due, and then throws what a commit has failed with.
  // No job is done after a failure.
  void submit(Job job) GSPDB_EXCLUDES(mutex_);
  void deliver() GSPDB_EXCLUDES(mutex_);
  // Comes before work that submits no update, and which the jobs so far must not wait for.
  void commit_unless_on_thread() GSPDB_EXCLUDES(mutex_);
  // Also waits for every job first. An update that was begun and not submitted is abandoned.
  void drain() GSPDB_EXCLUDES(mutex_);

 private:
  // What the thread commits in one transaction.
  struct Group {
    std::vector<Job> jobs;
    const storage::WriterLock* lock = nullptr;
  };

  void accept(Job job) GSPDB_REQUIRES(mutex_);
  [[nodiscard]] bool is_idle() const GSPDB_REQUIRES(mutex_) { return queue_.empty() && !working_; }
  void release_lock_unless_needed() GSPDB_REQUIRES(mutex_);
  bool start_thread();
  void serve();
  void carry_out(Group group) GSPDB_EXCLUDES(mutex_);
  Group take_queue() GSPDB_REQUIRES(mutex_);
  Group take_group() GSPDB_EXCLUDES(mutex_);
  void commit(std::span<Job> jobs, const storage::WriterLock* lock);
  void finish(std::span<Job> jobs, std::exception_ptr failure) GSPDB_EXCLUDES(mutex_);

  storage::Directory& directory_;
  Write write_;
  const bool has_own_thread_;

  Mutex mutex_;
  Condition changed_;
  std::unique_ptr<storage::WriterLock> lock_ GSPDB_GUARDED_BY(mutex_);
  bool is_preparing_update_ GSPDB_GUARDED_BY(mutex_) = false;
  std::size_t pending_updates_ GSPDB_GUARDED_BY(mutex_) = 0;  // Queued, or being committed.
  std::vector<Job> queue_ GSPDB_GUARDED_BY(mutex_);
  std::chrono::steady_clock::time_point queued_at_ GSPDB_GUARDED_BY(mutex_);  // Its first job.
  std::size_t queued_bytes_ GSPDB_GUARDED_BY(mutex_) = 0;
  std::vector<std::string> due_answers_ GSPDB_GUARDED_BY(mutex_);
  bool working_ GSPDB_GUARDED_BY(mutex_) = false;
  bool draining_ GSPDB_GUARDED_BY(mutex_) = false;
  bool stopping_ GSPDB_GUARDED_BY(mutex_) = false;
  std::exception_ptr failure_ GSPDB_GUARDED_BY(mutex_);
  std::thread thread_;
};

}  // namespace gspdb
