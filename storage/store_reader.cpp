#include "storage/store_reader.hpp"

#include <algorithm>
#include <optional>
#include <tuple>

#include <fmt/format.h>

#include "storage/failure.hpp"

namespace gspdb::storage {

StoreReader::StoreReader(const Transaction& transaction) : transaction_(transaction) {
  const std::optional<Bytes> record = transaction.get(Table::meta, {});
  if (!record) transaction.fail_damaged("the store has no header");
  header_ = decode_header(*record);
  if (header_.format > kStoreFormat) {
    throw Failure(Cause::newer_format,
                  fmt::format("the database has format {}, and this release of gspdb reads up to "
                              "format {}; use a newer release",
                              header_.format, kStoreFormat));
  }
}

VersionRecord StoreReader::version(std::uint64_t version) const {
  const std::optional<Bytes> record = transaction_.get(Table::versions, {version});
  if (!record) transaction_.fail_damaged(fmt::format("version {} has no record", version));
  return decode_version(version, *record);
}

IdList StoreReader::nodes(std::uint64_t first, std::uint64_t last) const {
  IdList runs{header_.named};
  if (first >= last) return runs;
  std::optional<std::uint64_t> start;
  transaction_.scan(Table::nodes, {first}, [&](Key key, Bytes record) {
    if (!start) start = key.number;
    if (key.number != *start + runs.size()) return false;
    decode_nodes(record, runs);
    return *start + runs.size() < last;
  });
  if (!start || *start > first || *start + runs.size() < last) {
    transaction_.fail_damaged("part of the node table is missing");
  }
  if (*start == first && runs.size() == last - first) return runs;
  IdList ids{header_.named};
  ids.append(runs, first - *start, last - *start);
  return ids;
}

void StoreReader::scan_edge_table(const std::function<void(const EdgeRun&)>& visit) const {
  EdgeRun run;
  std::uint64_t runs = 0;
  transaction_.scan(Table::edges, {}, [&](Key key, Bytes record) {
    if (key.number != runs) return false;
    decode_edge_run(record, run);
    visit(run);
    ++runs;
    return true;
  });
  if (runs != header_.edge_runs) transaction_.fail_damaged("part of the edge table is missing");
}

void StoreReader::scan_log(std::uint64_t from, std::uint64_t to,
                           const std::function<void(const LogEntry&)>& visit) const {
  if (from >= to) return;
  std::vector<EdgeKey> edges;
  std::uint64_t entries = 0;
  transaction_.scan(Table::log, {from + 1}, [&](Key key, Bytes record) {
    if (key.number > to) return false;
    if (key.number <= from) return true;
    const bool added = decode_log(record, edges);
    for (const EdgeKey edge : edges) visit({edge, key.number, added});
    entries += edges.size();
    return true;
  });
  if (entries != version(to).changes_so_far - version(from).changes_so_far) {
    transaction_.fail_damaged("part of the change log is missing");
  }
}

// Visits the lifetimes that the edge table and the log up to `version` give together.
template <class Visit>
void StoreReader::merge_table_with_log(std::uint64_t version, const Visit& visit) const {
  std::vector<LogEntry> log;
  scan_log(header_.folded_version, version, [&](const LogEntry& entry) { log.push_back(entry); });
  std::ranges::sort(log, [](const LogEntry& left, const LogEntry& right) {
    return std::tie(left.edge, left.version) < std::tie(right.edge, right.version);
  });

  auto next = log.begin();
  const auto end_if_removed = [&](EdgeKey edge, Lifetime life) {
    if (next != log.end() && next->edge == edge && life.removed == kNever && !next->added) {
      life.removed = (next++)->version;
    }
    visit(edge, life);
  };
  const auto visit_log_before = [&](EdgeKey limit) {
    while (next != log.end() && next->edge < limit) {
      const LogEntry entry = *next++;
      if (!entry.added) transaction_.fail_damaged("the log removes an edge that does not exist");
      end_if_removed(entry.edge, {entry.version, kNever});
    }
  };
  scan_edge_table([&](const EdgeRun& run) {
    for (std::size_t index = 0; index < run.edges.size(); ++index) {
      visit_log_before(run.edges[index]);
      end_if_removed(run.edges[index], run.lifetime(index));
    }
  });
  visit_log_before(UINT64_MAX);
}

void StoreReader::lifetimes(const std::function<void(EdgeKey, Lifetime)>& visit) const {
  merge_table_with_log(header_.version, visit);
}

void StoreReader::edges(std::uint64_t version,
                        const std::function<void(std::span<const EdgeKey>)>& visit) const {
  constexpr std::size_t kPiece = 8192;
  const VersionRecord expected = this->version(version);
  const auto fail = [&] {
    transaction_.fail_damaged(fmt::format("the edges of version {} do not add up", version));
  };
  std::vector<EdgeKey> piece;
  std::uint64_t count = 0;
  const auto flush = [&] {
    count += piece.size();
    if (count > expected.edges) fail();
    visit(piece);
    piece.clear();
  };
  merge_table_with_log(version, [&](EdgeKey edge, Lifetime life) {
    if (!life.covers(version)) return;
    if (std::max(source_of(edge), target_of(edge)) >= expected.nodes) fail();
    piece.push_back(edge);
    if (piece.size() == kPiece) flush();
  });
  flush();
  if (count != expected.edges) fail();
}

std::vector<Change> StoreReader::changes(std::uint64_t from, std::uint64_t to) const {
  const std::uint64_t older = std::min(from, to);
  const std::uint64_t newer = std::max(from, to);
  const std::uint64_t table_end = std::min(newer, header_.folded_version);
  std::vector<Change> changes;
  if (older < table_end) {
    scan_edge_table([&](const EdgeRun& run) {
      for (std::size_t index = 0; index < run.lifetimes.size(); ++index) {
        const bool at_end = run.lifetimes[index].covers(table_end);
        if (run.lifetimes[index].covers(older) != at_end) {
          changes.push_back({run.edges[index], at_end});
        }
      }
    });
  }
  scan_log(std::max(older, table_end), newer, [&](const LogEntry& entry) {
    changes.push_back({entry.edge, entry.added});
  });
  if (to < from) {
    std::ranges::reverse(changes);
    for (Change& change : changes) change.added = !change.added;
  }
  return changes;
}

}  // namespace gspdb::storage
