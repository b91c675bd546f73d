#include "db/engine/committer.hpp"

#include <system_error>

namespace gspdb {
namespace {

constexpr std::size_t kMostQueuedBytes = std::size_t{16} << 20;

// While input keeps coming, a job waits this long for others to share its sync.
constexpr std::chrono::milliseconds kGroupTime{40};

}  // namespace

Committer::Committer(storage::Directory& directory, Write write)
    : directory_(directory), write_(std::move(write)) {}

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
    if (write_ && !thread_.joinable()) thread_ = std::thread([this] { serve(); });
  } catch (const std::system_error&) {
    // Out of threads or address space: the caller commits.
  }
  return thread_.joinable();
}

void Committer::submit(Job job) {
  std::unique_lock lock(mutex_);
  changed_.wait(lock, [&] { return queued_bytes_ < kMostQueuedBytes || failure_; });
  const bool is_idle = queue_.empty() && !working_;
  if (failure_) {
    job = {};
  } else if (is_idle && (!job.update || !start_thread())) {
    commit({&job, 1});
    if (write_) due_answers_.push_back(std::move(job.answers));
  } else {
    queued_bytes_ += job.answers.size() + (job.update ? job.update->bytes() : 0);
    queue_.push_back(std::move(job));
    if (queue_.size() == 1) changed_.notify_all();
  }
  lock.unlock();
  deliver();
}

void Committer::deliver() {
  std::unique_lock lock(mutex_);
  const std::vector<std::string> answers = std::exchange(due_answers_, {});
  const std::exception_ptr failure = failure_;
  lock.unlock();
  for (const std::string& text : answers) {
    try {
      write_(text);
    } catch (...) {
      write_ = [](std::string_view) {};  // Later answers would follow a gap.
      throw;
    }
  }
  if (failure) std::rethrow_exception(failure);
}

void Committer::drain() {
  std::unique_lock lock(mutex_);
  draining_ = true;
  changed_.notify_all();
  changed_.wait(lock, [&] { return queue_.empty() && !working_; });
  draining_ = false;
  lock.unlock();
  deliver();
}

void Committer::serve() {
  std::unique_lock lock(mutex_);
  for (;;) {
    changed_.wait(lock, [&] { return !queue_.empty() || stopping_; });
    if (queue_.empty()) return;
    changed_.wait_for(lock, kGroupTime, [&] { return draining_ || stopping_; });
    std::vector<Job> jobs = std::exchange(queue_, {});
    queued_bytes_ = 0;
    working_ = true;
    changed_.notify_all();
    try {
      lock.unlock();
      commit(jobs);
      lock.lock();
      for (Job& job : jobs) due_answers_.push_back(std::move(job.answers));
    } catch (...) {
      if (!lock.owns_lock()) lock.lock();
      failure_ = std::current_exception();
      queue_.clear();
    }
    jobs.clear();
    working_ = false;
    changed_.notify_all();
  }
}

void Committer::commit(std::span<Job> jobs) {
  std::vector<storage::StoreUpdate> updates;
  const storage::WriterLock* lock = nullptr;
  for (Job& job : jobs) {
    if (!job.update) continue;
    updates.push_back(std::move(*job.update));
    lock = job.lock.get();
  }
  if (lock != nullptr) directory_.write(*lock, updates);
  for (Job& job : jobs) job.lock.reset();
}

}  // namespace gspdb
