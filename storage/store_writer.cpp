#include "storage/store_writer.hpp"

#include <algorithm>
#include <cassert>
#include <chrono>

#include "storage/failure.hpp"
#include "storage/hash.hpp"

namespace gspdb::storage {
namespace {

// Large enough that LMDB's rounding to pages costs little, small enough to stay in cache.
constexpr std::size_t kRunLength = 32768;
constexpr std::size_t kRunTextBytes = std::size_t{1} << 20;

std::int64_t now() {
  return std::chrono::nanoseconds(std::chrono::system_clock::now().time_since_epoch()).count();
}

template <class Range>
std::uint64_t chain(std::uint64_t fingerprint, const Range& values) {
  return hash_bytes(values.data(), values.size() * sizeof values[0], fingerprint);
}

template <class Visit>
void for_each_run(std::span<const EdgeKey> edges, const Visit& visit) {
  // Runs are packed as steps from one edge to the next, so the edges must rise strictly.
  assert(std::ranges::adjacent_find(edges, std::greater_equal()) == edges.end());
  for (std::size_t first = 0; first < edges.size(); first += kRunLength) {
    visit(edges.subspan(first, std::min(kRunLength, edges.size() - first)));
  }
}

}  // namespace

void StoreUpdate::add(Table table, Key key, Record record) {
  bytes_ += record.size();
  entries_.push_back({table, key, std::move(record)});
}

void StoreUpdate::add_nodes(const IdList& ids, std::uint64_t first_number) {
  for (std::size_t first = 0, last = 0; first < ids.size(); first = last) {
    std::size_t text_bytes = 0;
    for (; last < ids.size() && last - first < kRunLength && text_bytes < kRunTextBytes; ++last) {
      if (ids.named) text_bytes += ids.name(last).size();
    }
    add(Table::nodes, {first_number + first}, encode_nodes(ids, first, last));
  }
}

StoreUpdate StoreUpdate::first_version(const IdList& nodes, std::span<const EdgeKey> edges) {
  StoreUpdate update;
  Header header{.identity = random_number(), .named = nodes.named};
  update.latest_ = {.unix_nanoseconds = now(),
                    .fingerprint = header.identity,
                    .nodes = nodes.size(),
                    .edges = edges.size(),
                    .added = edges.size()};
  update.add(Table::versions, {1}, encode(update.latest_));
  update.add_nodes(nodes, 0);
  for_each_run(edges, [&](std::span<const EdgeKey> run) {
    update.add(Table::edges, {header.edge_runs++}, encode_edge_run(run, {}));
  });
  update.new_header_ = header;
  return update;
}

StoreUpdate StoreUpdate::fold(const StoreReader& store, std::uint64_t keep_from,
                              const std::function<void(std::uint64_t)>& progress) {
  StoreUpdate update;
  update.latest_ = store.latest();
  Header header = store.header();
  header.oldest_version = std::max(header.oldest_version, keep_from);
  header.folded_version = header.version;
  header.edge_runs = header.log_changes = 0;
  for (std::uint64_t version = header.oldest_version; version <= header.version; ++version) {
    update.add(Table::versions, {version}, encode(store.version(version)));
  }
  update.add_nodes(store.nodes(0, update.latest_.nodes), 0);

  EdgeRun run;
  std::uint64_t live_edges = 0;
  const auto flush = [&] {
    update.add(Table::edges, {header.edge_runs++}, encode_edge_run(run.edges, run.lifetimes));
    run.edges.clear();
    run.lifetimes.clear();
    progress(live_edges);
  };
  store.lifetimes([&](EdgeKey edge, Lifetime life) {
    if (life.removed <= header.oldest_version) return;
    live_edges += life.removed == kNever ? 1 : 0;
    run.edges.push_back(edge);
    run.lifetimes.push_back(life);
    if (run.edges.size() == kRunLength) flush();
  });
  if (!run.edges.empty()) flush();
  if (live_edges != update.latest_.edges) {
    store.transaction().fail_damaged("the edges of the latest version do not add up");
  }
  update.new_header_ = header;
  return update;
}

void StoreUpdate::add_version(const Delta& delta) {
  assert(follows_ && !delta.empty());
  assert(delta.removed.size() <= latest_.edges);
  add_nodes(delta.new_nodes, latest_.nodes);
  ++latest_.version;
  latest_.unix_nanoseconds = now();
  latest_.fingerprint = chain(chain(latest_.fingerprint, delta.added), delta.removed);
  latest_.fingerprint =
      chain(chain(latest_.fingerprint, delta.new_nodes.values), delta.new_nodes.text);
  latest_.nodes += delta.new_nodes.size();
  latest_.added = delta.added.size();
  latest_.removed = delta.removed.size();
  latest_.edges += latest_.added - latest_.removed;
  latest_.changes_so_far += latest_.added + latest_.removed;
  add(Table::versions, {latest_.version}, encode(latest_));

  std::uint32_t part = 0;
  for (const bool added : {true, false}) {
    for_each_run(added ? delta.added : delta.removed, [&](std::span<const EdgeKey> run) {
      add(Table::log, {latest_.version, part++}, encode_log(run, added));
    });
  }
}

void StoreUpdate::apply(Transaction& transaction) const {
  Header header;
  if (follows_) {
    const StoreReader store(transaction);
    if (store.latest().fingerprint != follows_->fingerprint) {
      throw Failure(Cause::busy, "database is busy: another writer has changed it");
    }
    header = store.header();
    header.version = latest_.version;
    header.log_changes += latest_.changes_so_far - follows_->changes_so_far;
  } else {
    for (const Table table : kTables) transaction.clear(table);
    header = new_header_;
  }
  for (const Entry& entry : entries_) transaction.append(entry.table, entry.key, entry.record);
  transaction.put(Table::meta, {}, encode(header));
}

}  // namespace gspdb::storage
