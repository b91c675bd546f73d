// The members of Database that run batches.
#include <gspdb/database.hpp>

#include <fmt/format.h>

#include "db/api/guarded.hpp"
#include "db/api/impl.hpp"
#include "db/execute/given_batch.hpp"
#include "db/execute/workload_run.hpp"
#include "db/support/message.hpp"

namespace gspdb {
namespace {

// Tells the user where a workload that failed has left the database.
Error with_version(const Error& error, Engine& engine) {
  std::uint64_t version = 0;
  try {
    engine.directory().read(
        [&](const storage::StoreReader& store) { version = store.header().version; });
  } catch (const std::exception&) {
    return error;
  }
  return {error.code(),
          fmt::format("{}; the database stands at version {}", with_marks(error), version)};
}

}  // namespace

Version Database::commit(const WriteBatch& changes) {
  return run(changes.operations(), {.time = changes.time()}).report.last_version;
}

BatchResult Database::run(std::span<const Operation> batch, const RunOptions& options) {
  return guarded([&] {
    Session session(impl(), options, nullptr);
    return BatchResult{run_given_batch(session, batch), session.finish()};
  });
}

RunReport Database::run_workload(Input& workload,
                                 const std::function<void(std::string_view)>& write,
                                 const RunOptions& options) {
  return guarded([&] {
    io::TextSource& text = io::TextSource::of(workload);
    Session session(impl(), options, write);
    try {
      return guarded([&] {
        try {
          run_workload_text(session, text);
        } catch (...) {
          session.drain();  // If an earlier batch could not be stored, that is the graver news.
          throw;
        }
        return session.finish();
      });
    } catch (const Error& error) {
      throw with_version(error, impl());
    }
  });
}

}  // namespace gspdb
