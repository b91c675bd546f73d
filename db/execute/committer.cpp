#include "db/execute/committer.hpp"

#include <cassert>
#include <system_error>

namespace gspdb {
namespace {

constexpr std::size_t kMostQueuedBytes = std::size_t{16} << 20;

// While input keeps coming, a job waits this long for others to share its sync.
constexpr std::chrono::milliseconds kGroupTime{40};

}  // namespace

Committer::Committer(storage::Directory& directory, Write write, bool has_own_thread)
    : directory_(directory), write_(std::move(write)), has_own_thread_(has_own_thread) {}

Committer::~Committer() {
  if (!thread_.joinable()) return;
  {
    const Lock lock(mutex_);
    stopping_ = true;
  }
  changed_.notify_all();
  thread_.join();
}

bool Committer::holds_lock() {
  const Lock lock(mutex_);
  return lock_ != nullptr;
}

bool Committer::continue_updating() {
  const Lock lock(mutex_);
  is_preparing_update_ = lock_ != nullptr;
  return is_preparing_update_;
}

void Committer::begin_update(std::unique_ptr<storage::WriterLock> lock) {
  const Lock guard(mutex_);
  assert(lock && !lock_);
  lock_ = std::move(lock);
  is_preparing_update_ = true;
}

void Committer::release_lock_unless_needed() {
  if (!is_preparing_update_ && pending_updates_ == 0) lock_.reset();
}

bool Committer::start_thread() {
  try {
    if (!thread_.joinable()) thread_ = std::thread([this] { serve(); });
  } catch (const std::system_error&) {
    // Out of threads or address space: the caller commits.
  }
  return thread_.joinable();
}

void Committer::submit(Job job) {
  bool is_due = false;
  {
    const Lock lock(mutex_);
    assert(!job.update || is_preparing_update_);
    while (queued_bytes_ >= kMostQueuedBytes && !failure_) changed_.wait(mutex_);
    if (!failure_) accept(std::move(job));
    is_preparing_update_ = false;
    release_lock_unless_needed();
    is_due = queued_bytes_ >= kMostQueuedBytes ||
             std::chrono::steady_clock::now() >= queued_at_ + kGroupTime;
  }
  if (is_due) commit_unless_on_thread();
  deliver();
}

void Committer::commit_unless_on_thread() {
  if (has_own_thread_) return;
  Group group;
  {
    const Lock lock(mutex_);
    group = take_queue();
  }
  if (!group.jobs.empty()) carry_out(std::move(group));
}

// A job that waits for nothing is done at once, unless it has an update that can share a later
// commit.
void Committer::accept(Job job) {
  const bool has_update = job.update.has_value();
  if (is_idle() && (!has_update || !write_ || (has_own_thread_ && !start_thread()))) {
    commit({&job, 1}, lock_.get());
    if (write_) due_answers_.push_back(std::move(job.answers));
    return;
  }
  const std::size_t bytes = job.answers.size() + (has_update ? job.update->bytes() : 0);
  queue_.push_back(std::move(job));
  queued_bytes_ += bytes;
  pending_updates_ += has_update ? 1 : 0;
  if (queue_.size() != 1) return;
  queued_at_ = std::chrono::steady_clock::now();
  changed_.notify_all();
}

void Committer::deliver() {
  std::vector<std::string> answers;
  std::exception_ptr failure;
  {
    const Lock lock(mutex_);
    answers.swap(due_answers_);
    failure = failure_;
  }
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
  commit_unless_on_thread();
  {
    const Lock lock(mutex_);
    is_preparing_update_ = false;
    draining_ = true;
    changed_.notify_all();
    while (!is_idle()) changed_.wait(mutex_);
    draining_ = false;
    assert(pending_updates_ == 0);
    release_lock_unless_needed();
  }
  deliver();
}

void Committer::serve() {
  for (Group group = take_group(); !group.jobs.empty(); group = take_group())
    carry_out(std::move(group));
}

void Committer::carry_out(Group group) {
  try {
    commit(group.jobs, group.lock);
    finish(group.jobs, nullptr);
  } catch (...) {
    finish({}, std::current_exception());
  }
}

// Waits for a job, and then a little for more. Returns none when it is time to stop.
Committer::Group Committer::take_group() {
  const Lock lock(mutex_);
  while (queue_.empty() && !stopping_) changed_.wait(mutex_);
  const auto deadline = std::chrono::steady_clock::now() + kGroupTime;
  while (!draining_ && !stopping_ && changed_.wait_until(mutex_, deadline)) {
  }
  return take_queue();
}

Committer::Group Committer::take_queue() {
  queued_bytes_ = 0;
  working_ = !queue_.empty();
  changed_.notify_all();
  return {std::exchange(queue_, {}), lock_.get()};
}

// `lock` may be null if no job has an update. The jobs' updates are left empty, but still set.
void Committer::commit(std::span<Job> jobs, const storage::WriterLock* lock) {
  std::vector<storage::StoreUpdate> updates;
  for (Job& job : jobs) {
    if (job.update) updates.push_back(std::move(*job.update));
  }
  if (updates.empty()) return;
  assert(lock != nullptr);
  directory_.write(*lock, updates);
}

// After a failure the queued jobs are dropped, since they follow a version that was never stored.
void Committer::finish(std::span<Job> jobs, std::exception_ptr failure) {
  const Lock lock(mutex_);
  for (Job& job : jobs) {
    due_answers_.push_back(std::move(job.answers));
    pending_updates_ -= job.update ? 1 : 0;
  }
  if (failure) {
    failure_ = std::move(failure);
    queue_.clear();
    queued_bytes_ = pending_updates_ = 0;
  }
  working_ = false;
  release_lock_unless_needed();
  changed_.notify_all();
}

}  // namespace gspdb
