#include "storage/store_reader.hpp"

#include <algorithm>
#include <optional>
#include <set>
#include <tuple>

#include <fmt/format.h>

#include "storage/failure.hpp"

namespace gspdb::storage {

StoreReader::StoreReader(const Transaction& transaction) : transaction_(transaction) {
  const std::optional<Bytes> record = transaction.get(Table::meta, {});
  if (!record) transaction.fail_damaged("the store has no header");
  header_ = decode_header(*record);
}

VersionRecord StoreReader::version(std::uint64_t version) const {
  const auto is_in_run = [&] {
    return !last_run_.empty() && version - last_run_.front().version < last_run_.size();
  };
  if (header_.timed && !is_in_run()) {
    transaction_.scan(Table::versions, {version, kVersionRunPart}, [&](Key key, Bytes run) {
      if (key.part == kVersionRunPart) last_run_ = decode_version_run(key.number, run, features());
      return false;
    });
  }
  if (is_in_run()) return last_run_[version - last_run_.front().version];
  const std::optional<Bytes> record = transaction_.get(Table::versions, {version});
  if (!record) transaction_.fail_damaged(fmt::format("version {} has no record", version));
  return decode_version(version, *record);
}

template <class List>
List StoreReader::read_runs(List empty, Table table, std::uint64_t offset, std::uint64_t first,
                            std::uint64_t last, void (*decode)(Bytes, List&)) const {
  if (first >= last) return empty;
  List runs;
  if constexpr (std::is_same_v<List, IdList>) runs.named = empty.named;
  std::optional<std::uint64_t> start;
  transaction_.scan(table, {offset + first}, [&](Key key, Bytes record) {
    if (key.number < offset) return false;
    if (!start) start = key.number - offset;
    if (key.number - offset != *start + runs.size()) return false;
    decode(record, runs);
    return *start + runs.size() < last;
  });
  if (!start || *start > first || *start + runs.size() < last) {
    transaction_.fail_damaged(table == Table::nodes ? "part of the node table is missing"
                                                    : "some types or keys are missing");
  }
  if (*start == first && runs.size() == last - first) return runs;
  empty.append(runs, first - *start, last - *start);
  return empty;
}

IdList StoreReader::nodes(std::uint64_t first, std::uint64_t last) const {
  return read_runs(IdList{header_.named}, Table::nodes, 0, first, last, decode_nodes);
}

TagList StoreReader::tags(std::uint64_t first, std::uint64_t last) const {
  return read_runs(TagList(), Table::meta, kFirstTagNumber, first, last, decode_tags);
}

std::vector<std::string> StoreReader::type_names() const {
  std::set<std::string, std::less<>> names;
  transaction_.scan(Table::meta, {kFirstTagNumber}, [&](Key key, Bytes record) {
    IdList types{true};
    if (key.number >= kFirstTagNumber) decode_types(record, types);
    for (std::size_t index = 0; index < types.size(); ++index) names.emplace(types.name(index));
    return true;
  });
  return {names.begin(), names.end()};
}

void StoreReader::scan_edge_table(const std::function<void(const EdgeRun&)>& visit) const {
  EdgeRun run;
  std::uint64_t runs = 0;
  transaction_.scan(Table::edges, {}, [&](Key key, Bytes record) {
    if (key.number != runs) return false;
    decode_edge_run(record, features(), run);
    transaction_.release(record);
    visit(run);
    ++runs;
    return true;
  });
  if (runs != header_.edge_runs) transaction_.fail_damaged("part of the edge table is missing");
}

void StoreReader::scan_log(std::uint64_t from, std::uint64_t to,
                           const std::function<void(const LongLogEntry&)>& visit) const {
  if (from >= to) return;
  EdgeRun run;
  std::uint64_t entries = 0;
  transaction_.scan(Table::log, {from + 1}, [&](Key key, Bytes record) {
    if (key.number > to) return false;
    if (key.number <= from) return true;
    const bool added = decode_log(record, features(), run);
    for (std::size_t index = 0; index < run.edges.size(); ++index) {
      visit({{run.edges[index], key.number & INT64_MAX, added},
             run.sorted().weight(index),
             run.sorted()[index].tag});
    }
    entries += run.edges.size();
    return true;
  });
  if (entries != version(to).changes_so_far - version(from).changes_so_far) {
    transaction_.fail_damaged("part of the change log is missing");
  }
}

// Visits the lifetimes that the edge table and the log up to `version` give together.
template <class Entry, class Visit>
void StoreReader::merge_table_with_log(std::uint64_t version, const Visit& visit) const {
  std::vector<Entry> log;
  scan_log(header_.folded_version, version, [&](const Entry& entry) { log.push_back(entry); });
  // Within a version, an edge loses its old weight before it gets its new one.
  std::ranges::sort(log, {}, [](const Entry& entry) {
    return std::tuple(entry.tagged(), std::uint64_t{entry.version}, bool{entry.added});
  });

  auto next = log.begin();
  const auto end_if_removed = [&](TaggedEdge edge, Lifetime life, Weight weight) {
    if (next != log.end() && next->tagged() == edge && life.removed == kNever && !next->added) {
      life.removed = (next++)->version;
    }
    visit(edge, life, weight);
  };
  const auto visit_log_before = [&](TaggedEdge limit) {
    while (next != log.end() && next->tagged() < limit) {
      const Entry entry = *next++;
      if (!entry.added) transaction_.fail_damaged("the log removes an edge that does not exist");
      Weight weight = 1;
      if constexpr (std::is_same_v<Entry, LongLogEntry>) weight = entry.weight;
      end_if_removed(entry.tagged(), {entry.version, kNever}, weight);
    }
  };
  scan_edge_table([&](const EdgeRun& run) {
    const SortedEdges edges = run.sorted();
    for (std::size_t index = 0; index < edges.size(); ++index) {
      visit_log_before(edges[index]);
      end_if_removed(edges[index], run.lifetime(index), edges.weight(index));
    }
  });
  visit_log_before({UINT64_MAX});
}

void StoreReader::lifetimes_up_to(std::uint64_t version, const LifetimeVisitor& visit) const {
  visit_lifetimes(version, visit);
}

std::optional<LoadEnd> StoreReader::load_end() const {
  LoadEnd end;
  for (std::uint32_t part = 0;; ++part) {
    const std::optional<Bytes> record = transaction_.get(Table::meta, {kLoadEndNumber, part});
    if (!record && part == 0) return std::nullopt;
    if (!record) transaction_.fail_damaged("some deadlines of edges are missing");
    if (decode_load_end(*record, features(), end)) break;
  }
  const VersionRecord last = latest();
  for (const Deadline& deadline : end.deadlines) {
    if (!last.can_have(deadline.edge)) transaction_.fail_damaged("an edge has no node");
  }
  return end;
}

LoadHints StoreReader::load_hints() const {
  const std::optional<Bytes> record = transaction_.get(Table::meta, {kLoadHintsNumber});
  return record ? decode_load_hints(*record) : LoadHints();
}

void StoreReader::edges(std::uint64_t version,
                        const std::function<void(SortedEdges)>& visit) const {
  constexpr std::size_t kPiece = 8192;
  const VersionRecord expected = this->version(version);
  const auto fail = [&] {
    transaction_.fail_damaged(fmt::format("the edges of version {} do not add up", version));
  };
  EdgeRun piece;
  std::uint64_t count = 0;
  const auto flush = [&] {
    count += piece.edges.size();
    if (count > expected.edges) fail();
    visit(piece.sorted());
    piece.clear();
  };
  visit_lifetimes(version, [&](TaggedEdge edge, Lifetime life, Weight weight) {
    if (!life.covers(version)) return;
    if (!expected.can_have(edge)) fail();
    piece.push_back(edge, weight, features());
    if (piece.edges.size() == kPiece) flush();
  });
  flush();
  if (count != expected.edges) fail();
}

std::vector<Change> StoreReader::changes(std::uint64_t from, std::uint64_t to) const {
  const std::uint64_t older = std::min(from, to);
  const std::uint64_t newer = std::max(from, to);
  const std::uint64_t table_end = std::min(newer, header_.folded_version);
  std::vector<Change> changes;
  const auto note = [&](TaggedEdge edge, bool was_added, Weight weight) {
    changes.push_back(
        {edge.pair, was_added ? kAbsent : weight, was_added ? weight : kAbsent, edge.tag});
  };
  if (older < table_end) {
    scan_edge_table([&](const EdgeRun& run) {
      for (std::size_t index = 0; index < run.lifetimes.size(); ++index) {
        const bool at_end = run.lifetimes[index].covers(table_end);
        if (run.lifetimes[index].covers(older) != at_end) {
          note(run.sorted()[index], at_end, run.sorted().weight(index));
        }
      }
    });
  }
  scan_log(std::max(older, table_end), newer,
           [&](const LongLogEntry& entry) { note(entry.tagged(), entry.added, entry.weight); });
  if (to < from) invert(changes);
  // A new weight is stored as a removal and an addition, but is far cheaper for the indexes as one.
  if (weighted()) keep_net_changes(changes);
  return changes;
}

}  // namespace gspdb::storage
