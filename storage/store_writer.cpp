#include "storage/store_writer.hpp"

#include <algorithm>
#include <cassert>
#include <chrono>
#include <numeric>

#include "storage/failure.hpp"
#include "storage/hash.hpp"

namespace gspdb::storage {
namespace {

// Large enough that LMDB's rounding to pages costs little, small enough to stay in cache.
constexpr std::size_t kRunLength = 32768;
constexpr std::size_t kRunTextBytes = std::size_t{1} << 20;
// Finding one version decodes its whole run.
constexpr std::size_t kVersionsInRun = 48;

std::int64_t now() {
  return std::chrono::nanoseconds(std::chrono::system_clock::now().time_since_epoch()).count();
}

template <class Range>
std::uint64_t chain(std::uint64_t fingerprint, const Range& values) {
  return hash_bytes(values.data(), values.size() * sizeof values[0], fingerprint);
}

template <class Visit>
void for_each_run(SortedEdges edges, const Visit& visit) {
  const auto [keys, weights] = edges;
  // Runs are packed as steps from one edge to the next, so the edges must rise strictly.
  assert(std::ranges::adjacent_find(keys, std::greater_equal()) == keys.end());
  assert(weights.empty() || weights.size() == keys.size());
  for (std::size_t first = 0; first < keys.size(); first += kRunLength) {
    const std::size_t count = std::min(kRunLength, keys.size() - first);
    visit(SortedEdges{keys.subspan(first, count),
                      weights.empty() ? weights : weights.subspan(first, count)});
  }
}

std::size_t count_reweighted(const Delta& delta) {
  if (delta.added_weights.empty()) return 0;
  return std::ranges::count_if(
      delta.removed, [&](EdgeKey edge) { return std::ranges::binary_search(delta.added, edge); });
}

// Removals come first, since an edge that gets a new weight is among both.
std::vector<Record> log_of(const Delta& delta) {
  std::vector<Record> log;
  for (const bool added : {false, true}) {
    const SortedEdges edges = added ? SortedEdges{delta.added, delta.added_weights}
                                    : SortedEdges{delta.removed, delta.removed_weights};
    for_each_run(edges, [&](SortedEdges run) { log.push_back(encode_log(run, added)); });
  }
  return log;
}

// The numbers that nodes have once some are dropped. They keep their order.
class Renumbering {
 public:
  // It keeps every node.
  Renumbering() = default;
  // It keeps the nodes that have an edge in the version `oldest` or a later one.
  Renumbering(const StoreReader& store, std::uint64_t oldest)
      : kept_below_(store.latest().nodes + 1) {
    store.lifetimes([&](EdgeKey edge, Lifetime life, Weight /*weight*/) {
      if (life.removed <= oldest) return;
      for (const std::size_t end : {source_of(edge), target_of(edge)}) {
        if (end + 1 >= kept_below_.size()) store.transaction().fail_damaged("an edge has no node");
        kept_below_[end + 1] = 1;
      }
    });
    std::partial_sum(kept_below_.begin(), kept_below_.end(), kept_below_.begin());
    if (kept_below_.back() == kept_below_.size() - 1) kept_below_.clear();
    mark_ = chain(0, kept_below_);
  }

  [[nodiscard]] EdgeKey of(EdgeKey edge) const {
    return kept_below_.empty()
               ? edge
               : edge_key(kept_below_[source_of(edge)], kept_below_[target_of(edge)]);
  }
  [[nodiscard]] VersionRecord of(VersionRecord version) const {
    if (kept_below_.empty()) return version;
    version.nodes = kept_below_.at(version.nodes);
    version.fingerprint = hash_bytes(&mark_, sizeof mark_, version.fingerprint);
    return version;
  }
  [[nodiscard]] LoadEnd of(LoadEnd end) const {
    if (kept_below_.empty()) return end;
    const auto is_dropped = [&](std::size_t node) {
      return kept_below_[node + 1] == kept_below_[node];
    };
    std::erase_if(end.deadlines, [&](const Deadline& deadline) {
      return is_dropped(source_of(deadline.edge)) || is_dropped(target_of(deadline.edge));
    });
    for (Deadline& deadline : end.deadlines) deadline.edge = of(deadline.edge);
    return end;
  }
  [[nodiscard]] IdList of(IdList ids) const {
    if (kept_below_.empty()) return ids;
    IdList kept{ids.named};
    for (std::size_t node = 0; node < ids.size(); ++node) {
      if (kept_below_[node + 1] != kept_below_[node]) kept.append(ids, node, node + 1);
    }
    return kept;
  }

 private:
  std::vector<std::uint32_t> kept_below_;  // For each node and one more. Empty if all are kept.
  std::uint64_t mark_ = 0;
};

}  // namespace

void Delta::add(const Change& change, bool weighted) {
  if (change.before == change.after) return;
  if (change.before != kAbsent) {
    removed.push_back(change.edge);
    if (weighted) removed_weights.push_back(change.before);
  }
  if (change.after != kAbsent) {
    added.push_back(change.edge);
    if (weighted) added_weights.push_back(change.after);
  }
}

void Delta::clear() {
  new_nodes.values.clear();
  new_nodes.text.clear();
  added.clear();
  removed.clear();
  added_weights.clear();
  removed_weights.clear();
}

PackedDelta PackedDelta::of(Delta delta) {
  std::vector<Record> log = log_of(delta);
  return {std::move(delta), std::move(log)};
}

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

void StoreUpdate::add_record(const VersionRecord& version) {
  if (!version.time) return add(Table::versions, {version.version}, encode(version));
  open_run_.push_back(version);
  if (open_run_.size() < kVersionsInRun) return;
  add(Table::versions, {open_run_.front().version, kVersionRunPart}, encode_version_run(open_run_));
  open_run_.clear();
}

void StoreUpdate::add_edge_table(
    const std::function<void(const LifetimeVisitor&)>& for_each_lifetime) {
  EdgeRun run;
  std::uint64_t live_edges = 0;
  const auto flush = [&] {
    add(Table::edges, {new_header_.edge_runs++}, encode_edge_run(run.sorted(), run.lifetimes));
    run.clear();
  };
  for_each_lifetime([&](EdgeKey edge, Lifetime life, Weight weight) {
    live_edges += life.removed == kNever ? 1 : 0;
    run.edges.push_back(edge);
    if (new_header_.features.weighted) run.weights.push_back(weight);
    run.lifetimes.push_back(life);
    if (run.edges.size() == kRunLength) flush();
  });
  if (!run.edges.empty()) flush();
  if (live_edges != latest_.edges) {
    throw Failure(Cause::damaged,
                  "the database is damaged: the edges of the latest version do not add up");
  }
}

void StoreUpdate::set_load_end(const LoadEnd& end) {
  const std::size_t count = end.deadlines.size();
  for (std::uint32_t part = 0; part == 0 || part * kRunLength < count; ++part) {
    const std::size_t first = part * kRunLength;
    add(Table::meta, {kLoadEndNumber, part},
        encode_load_end(end, first, std::min(first + kRunLength, count)));
  }
  has_load_end_ = true;
}

void StoreUpdate::set_weight_column(std::string_view name) {
  add(Table::meta, {kLoadHintsNumber}, encode_weight_column(name));
}

StoreUpdate StoreUpdate::begin_history(bool named, Features features) {
  StoreUpdate update;
  update.new_header_ = {.format = features.format(),
                        .identity = random_number(),
                        .named = named,
                        .features = features};
  update.latest_ = {.version = 0, .fingerprint = update.new_header_.identity};
  return update;
}

void StoreUpdate::finish_history(
    const IdList& nodes, const std::function<void(const LifetimeVisitor&)>& for_each_lifetime) {
  assert(!follows_ && nodes.size() == latest_.nodes);
  if (latest_.version == 0) add_version({});
  new_header_.version = new_header_.folded_version = latest_.version;
  add_nodes(nodes, 0);
  add_edge_table(for_each_lifetime);
}

StoreUpdate StoreUpdate::first_version(const IdList& nodes, SortedEdges edges, Features features,
                                       std::optional<Time> time) {
  assert(edges.weights.size() == (features.weighted ? edges.keys.size() : 0));
  StoreUpdate update = begin_history(nodes.named, features);
  update.latest_ = {.unix_nanoseconds = now(),
                    .fingerprint = update.new_header_.identity,
                    .nodes = nodes.size(),
                    .edges = edges.keys.size(),
                    .added = edges.keys.size(),
                    .time = time};
  update.totals_ = {.versions = 1, .added = edges.keys.size()};
  update.add_record(update.latest_);
  update.add_nodes(nodes, 0);
  for_each_run(edges, [&](SortedEdges run) {
    update.add(Table::edges, {update.new_header_.edge_runs++}, encode_edge_run(run, {}));
  });
  return update;
}

StoreUpdate StoreUpdate::fold(const StoreReader& store, std::uint64_t keep_from,
                              bool drops_isolated,
                              const std::function<void(std::uint64_t)>& progress) {
  const Header& header = store.header();
  return rewrite(store, std::max(header.oldest_version, keep_from), header.version, drops_isolated,
                 progress);
}

StoreUpdate StoreUpdate::cut_after(const StoreReader& store, std::uint64_t version) {
  StoreUpdate update =
      rewrite(store, store.header().oldest_version, version, false, [](std::uint64_t) {});
  // apply() sets both again, if the versions that are left need them.
  update.new_header_.timed = false;
  update.new_header_.format = update.new_header_.features.format();
  return update;
}

StoreUpdate StoreUpdate::rewrite(const StoreReader& store, std::uint64_t oldest,
                                 std::uint64_t latest, bool drops_isolated,
                                 const std::function<void(std::uint64_t)>& progress) {
  StoreUpdate update;
  Header& header = update.new_header_ = store.header();
  header.oldest_version = oldest;
  header.folded_version = header.version = latest;
  header.edge_runs = header.log_changes = 0;
  const Renumbering numbers =
      drops_isolated ? Renumbering(store, header.oldest_version) : Renumbering();
  update.latest_ = numbers.of(store.version(latest));
  for (std::uint64_t version = header.oldest_version; version <= header.version; ++version)
    update.add_record(numbers.of(store.version(version)));
  update.add_nodes(numbers.of(store.nodes(0, store.version(latest).nodes)), 0);
  if (std::optional<LoadEnd> end = store.load_end(); end && end->version <= latest)
    update.set_load_end(numbers.of(std::move(*end)));
  if (const std::string name = store.weight_column(); !name.empty()) update.set_weight_column(name);

  std::uint64_t seen = 0;
  std::uint64_t live_edges = 0;
  update.add_edge_table([&](const LifetimeVisitor& visit) {
    store.lifetimes([&](EdgeKey edge, Lifetime life, Weight weight) {
      if (++seen % kRunLength == 0) progress(live_edges);
      if (life.added > latest) return;
      if (life.removed > latest) life.removed = kNever;
      live_edges += life.removed == kNever ? 1 : 0;
      if (life.removed > header.oldest_version) visit(numbers.of(edge), life, weight);
    });
  });
  progress(live_edges);
  return update;
}

void StoreUpdate::add_version(const Delta& delta, std::optional<Time> time) {
  advance(delta, time);
  if (follows_) add_log(log_of(delta));
}

void StoreUpdate::add_version(PackedDelta packed, std::optional<Time> time) {
  assert(follows_);
  advance(packed.delta, time);
  add_log(std::move(packed.log));
}

// Adds all of a version but its log.
void StoreUpdate::advance(const Delta& delta, std::optional<Time> time) {
  assert(!delta.empty() || latest_.version == 0);
  assert(delta.removed.size() <= latest_.edges && (!time || time >= latest_.time));
  if (follows_) add_nodes(delta.new_nodes, latest_.nodes);
  ++latest_.version;
  if (follows_ || latest_.version == 1) latest_.unix_nanoseconds = now();
  if (latest_.time && !time) time = std::max(*latest_.time, latest_.committed());
  latest_.time = time;
  latest_.fingerprint = chain(chain(latest_.fingerprint, delta.added), delta.removed);
  latest_.fingerprint =
      chain(chain(latest_.fingerprint, delta.new_nodes.values), delta.new_nodes.text);
  if (!delta.added_weights.empty())
    latest_.fingerprint = chain(latest_.fingerprint, delta.added_weights);
  if (time) latest_.fingerprint = chain(latest_.fingerprint, std::span(&*time, 1));
  latest_.nodes += delta.new_nodes.size();
  latest_.added = delta.added.size();
  latest_.removed = delta.removed.size();
  latest_.reweighted = count_reweighted(delta);
  latest_.edges += latest_.added - latest_.removed;
  if (latest_.version != 1) latest_.changes_so_far += latest_.added + latest_.removed;
  totals_ = {totals_.versions + 1, totals_.added + latest_.added - latest_.reweighted,
             totals_.removed + latest_.removed - latest_.reweighted,
             totals_.reweighted + latest_.reweighted};
  add_record(latest_);
}

void StoreUpdate::add_log(std::vector<Record> log) {
  std::uint32_t part = 0;
  for (Record& record : log) add(Table::log, {latest_.version, part++}, std::move(record));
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
  header.timed = header.timed || latest_.time || has_load_end_;
  if (header.timed) header.format = std::max(header.format, 2U);
  for (const auto& [table, key, record] : entries_)
    table == Table::meta ? transaction.put(table, key, record)
                         : transaction.append(table, key, record);
  if (!open_run_.empty()) {
    transaction.append(Table::versions, {open_run_.front().version, kVersionRunPart},
                       encode_version_run(open_run_));
  }
  transaction.put(Table::meta, {}, encode(header));
}

}  // namespace gspdb::storage
