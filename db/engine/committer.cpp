#include "db/engine/committer.hpp"

#include <system_error>

namespace gspdb {
namespace {

constexpr std::size_t kMostQueuedBytes = std::size_t{16} << 20;
constexpr std::chrono::milliseconds kGroupTime{40};

}  // namespace

Committer::Committer(storage::Directory& directory, Write write, Pace pace)
    : directory_(directory), write_(std::move(write)), pace_(pace) {}

Committer::~Committer() {
  if (!thread_.joinable()) return;
  {
    const std::lock_guard lock(mutex_);
    stopping_ = true;
  }
  changed_.notify_all();
  thread_.join();
}

bool Committer::start_thread() {
  try {
    if (pace_ != Pace::at_once && !thread_.joinable()) thread_ = std::thread([this] { serve(); });
  } catch (const std::system_error&) {
    pace_ = Pace::at_once;
  }
  return pace_ != Pace::at_once;
}

void Committer::submit(Job job) {
  std::unique_lock lock(mutex_);
  changed_.wait(lock, [&] { return queued_bytes_ < kMostQueuedBytes || failure_; });
  if (failure_) std::rethrow_exception(failure_);
  const bool is_idle = queue_.empty() && !working_;
  if (is_idle && (!job.update || !start_thread())) {
    lock.unlock();
    std::vector<Job> jobs;
    jobs.push_back(std::move(job));
    return complete(jobs);
  }
  queued_bytes_ += job.answers.size() + (job.update ? job.update->bytes() : 0);
  queue_.push_back(std::move(job));
  if (queue_.size() == 1) changed_.notify_all();
}

void Committer::drain() {
  std::unique_lock lock(mutex_);
  draining_ = true;
  changed_.notify_all();
  changed_.wait(lock, [&] { return queue_.empty() && !working_; });
  draining_ = false;
  if (failure_) std::rethrow_exception(failure_);
}

void Committer::check() {
  const std::lock_guard lock(mutex_);
  if (failure_) std::rethrow_exception(failure_);
}

void Committer::serve() {
  std::unique_lock lock(mutex_);
  for (;;) {
    changed_.wait(lock, [&] { return !queue_.empty() || stopping_; });
    if (queue_.empty()) return;
    if (pace_ == Pace::in_groups)
      changed_.wait_for(lock, kGroupTime, [&] { return draining_ || stopping_; });
    std::vector<Job> jobs = std::exchange(queue_, {});
    queued_bytes_ = 0;
    working_ = true;
    changed_.notify_all();
    lock.unlock();
    std::exception_ptr failure;
    try {
      complete(jobs);
    } catch (...) {
      failure = std::current_exception();
    }
    lock.lock();
    if (failure) {
      failure_ = std::move(failure);
      queue_.clear();
    }
    jobs.clear();
    working_ = false;
    changed_.notify_all();
  }
}

void Committer::complete(std::vector<Job>& jobs) {
  std::vector<storage::StoreUpdate> updates;
  const storage::WriterLock* lock = nullptr;
  for (Job& job : jobs) {
    if (!job.update) continue;
    updates.push_back(std::move(*job.update));
    lock = job.lock.get();
  }
  if (lock != nullptr) directory_.write(*lock, updates);
  // A slow reader of the answers must not hold up other writers.
  for (Job& job : jobs) job.lock.reset();
  for (const Job& job : jobs) write_(job.answers);
}

}  // namespace gspdb
