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
  assert(edges.weights.empty() || edges.weights.size() == edges.size());
  assert(edges.tags.empty() || edges.tags.size() == edges.size());
  // Runs are packed as steps from one edge to the next, so the edges must rise strictly.
  for (std::size_t index = 1; index < edges.size(); ++index)
    assert(edges[index - 1] < edges[index]);
  for (std::size_t first = 0; first < edges.size(); first += kRunLength)
    visit(edges.part(first, std::min(kRunLength, edges.size() - first)));
}

// Calls `visit(first, last)` for runs of so many nodes or tags, which have `bytes_of(index)` of
// text.
template <class BytesOf, class Visit>
void for_each_text_run(std::size_t count, const BytesOf& bytes_of, const Visit& visit) {
  for (std::size_t first = 0, last = 0; first < count; first = last) {
    for (std::size_t bytes = 0; last < count && last - first < kRunLength && bytes < kRunTextBytes;
         ++last)
      bytes += bytes_of(last);
    visit(first, last);
  }
}

std::size_t count_reweighted(const Delta& delta) {
  std::size_t count = 0;
  for (std::size_t index = 0; index < delta.removed.weights.size(); ++index)
    count += delta.added.sorted().contains(delta.removed.sorted()[index]) ? 1 : 0;
  return count;
}

// What a database has no use for is left out, so that the fingerprints of older formats stay.
std::uint64_t chain_delta(std::uint64_t fingerprint, const Delta& delta) {
  fingerprint = chain(chain(fingerprint, delta.added.edges), delta.removed.edges);
  fingerprint = chain(chain(fingerprint, delta.new_nodes.values), delta.new_nodes.text);
  if (!delta.added.weights.empty()) fingerprint = chain(fingerprint, delta.added.weights);
  if (delta.added.tags.empty() && delta.removed.tags.empty()) return fingerprint;
  for (const IdList* texts : {&delta.new_tags.types, &delta.new_tags.keys})
    fingerprint = chain(chain(fingerprint, texts->values), texts->text);
  return chain(chain(fingerprint, delta.added.tags), delta.removed.tags);
}

// Removals come first, since an edge that gets a new weight is among both.
std::vector<Record> log_of(const Delta& delta) {
  std::vector<Record> log;
  for (const bool added : {false, true}) {
    const SortedEdges edges = (added ? delta.added : delta.removed).sorted();
    for_each_run(edges, [&](SortedEdges run) { log.push_back(encode_log(run, added)); });
  }
  return log;
}

// The numbers that nodes, or tags, have once some are dropped. They keep their order.
class KeptNumbers {
 public:
  // It keeps all.
  KeptNumbers() = default;
  // It keeps none of so many, but those that are named before finish().
  explicit KeptNumbers(std::size_t count) : kept_below_(count + 1) {}
  void keep(std::size_t number) { kept_below_[number + 1] = 1; }
  void finish() {
    std::partial_sum(kept_below_.begin(), kept_below_.end(), kept_below_.begin());
    if (kept_below_.back() == kept_below_.size() - 1) kept_below_.clear();
  }

  [[nodiscard]] bool keeps_all() const { return kept_below_.empty(); }
  [[nodiscard]] bool keeps(std::size_t number) const {
    return keeps_all() || kept_below_[number + 1] != kept_below_[number];
  }
  // It also says how many are left of the first so many.
  template <class Number>
  [[nodiscard]] Number of(Number number) const {
    return keeps_all() ? number : kept_below_.at(number);
  }
  // `kept` is empty.
  template <class List>
  [[nodiscard]] List of(List all, List kept) const {
    if (keeps_all()) return all;
    for (std::size_t number = 0; number < all.size(); ++number) {
      if (keeps(number)) kept.append(all, number, number + 1);
    }
    return kept;
  }
  [[nodiscard]] std::uint64_t chained(std::uint64_t mark) const {
    return keeps_all() ? mark : chain(mark, kept_below_);
  }

 private:
  std::vector<std::uint32_t> kept_below_;  // For each and one more. Empty if all are kept.
};

struct Renumbering {
  // It keeps every node and tag.
  Renumbering() = default;
  // It keeps those that have an edge in the version `oldest` or a later one.
  Renumbering(const StoreReader& store, std::uint64_t oldest)
      : nodes(store.latest().nodes), tags(store.latest().tags) {
    const VersionRecord latest = store.latest();
    store.lifetimes([&](TaggedEdge edge, Lifetime life, Weight /*weight*/) {
      if (life.removed <= oldest) return;
      if (!latest.can_have(edge)) store.transaction().fail_damaged("an edge has no node");
      nodes.keep(source_of(edge.pair));
      nodes.keep(target_of(edge.pair));
      if (latest.tags != 0) tags.keep(edge.tag);
    });
    nodes.finish();
    tags.finish();
    mark = tags.chained(nodes.chained(0));
  }

  [[nodiscard]] TaggedEdge of(TaggedEdge edge) const {
    return {edge_key(nodes.of(source_of(edge.pair)), nodes.of(target_of(edge.pair))),
            tags.of(edge.tag)};
  }
  [[nodiscard]] VersionRecord of(VersionRecord version) const {
    if (nodes.keeps_all() && tags.keeps_all()) return version;
    version.nodes = nodes.of(version.nodes);
    version.tags = tags.of(version.tags);
    version.fingerprint = hash_bytes(&mark, sizeof mark, version.fingerprint);
    return version;
  }
  [[nodiscard]] LoadEnd of(LoadEnd end) const {
    std::erase_if(end.deadlines, [&](const Deadline& deadline) {
      const auto [pair, tag] = deadline.edge;
      return !nodes.keeps(source_of(pair)) || !nodes.keeps(target_of(pair)) || !tags.keeps(tag);
    });
    for (Deadline& deadline : end.deadlines) deadline.edge = of(deadline.edge);
    return end;
  }

  KeptNumbers nodes;
  KeptNumbers tags;
  std::uint64_t mark = 0;
};

}  // namespace

void Delta::add(const Change& change, Features features) {
  if (change.before == change.after) return;
  if (change.before != kAbsent) removed.push_back(change.tagged(), change.before, features);
  if (change.after != kAbsent) added.push_back(change.tagged(), change.after, features);
}

void Delta::clear() {
  for (IdList* ids : {&new_nodes, &new_tags.types, &new_tags.keys}) {
    ids->values.clear();
    ids->text.clear();
  }
  added.clear();
  removed.clear();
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
  for_each_text_run(
      ids.size(), [&](std::size_t index) { return ids.named ? ids.name(index).size() : 0; },
      [&](std::size_t first, std::size_t last) {
        add(Table::nodes, {first_number + first}, encode_nodes(ids, first, last));
      });
}

void StoreUpdate::add_tags(const TagList& tags, std::uint64_t first_number) {
  for_each_text_run(
      tags.size(),
      [&](std::size_t index) { return tags[index].type.size() + tags[index].key.size(); },
      [&](std::size_t first, std::size_t last) {
        add(Table::meta, {kFirstTagNumber + first_number + first}, encode_tags(tags, first, last));
      });
}

void StoreUpdate::add_record(const VersionRecord& version) {
  if (!version.time) return add(Table::versions, {version.version}, encode(version));
  open_run_.push_back(version);
  if (open_run_.size() < kVersionsInRun) return;
  add(Table::versions, {open_run_.front().version, kVersionRunPart},
      encode_version_run(open_run_, new_header_.features));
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
  for_each_lifetime([&](TaggedEdge edge, Lifetime life, Weight weight) {
    live_edges += life.removed == kNever ? 1 : 0;
    run.push_back(edge, weight, new_header_.features);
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
        encode_load_end(end, first, std::min(first + kRunLength, count), new_header_.features));
  }
  has_load_end_ = true;
}

void StoreUpdate::set_load_hints(const LoadHints& hints) {
  if (hints != LoadHints()) add(Table::meta, {kLoadHintsNumber}, encode(hints));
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
    const IdList& nodes, const TagList& tags,
    const std::function<void(const LifetimeVisitor&)>& for_each_lifetime) {
  assert(!follows_ && nodes.size() == latest_.nodes && tags.size() == latest_.tags);
  if (latest_.version == 0) add_version({});
  new_header_.version = new_header_.folded_version = latest_.version;
  add_nodes(nodes, 0);
  add_tags(tags, 0);
  add_edge_table(for_each_lifetime);
}

StoreUpdate StoreUpdate::first_version(const IdList& nodes, SortedEdges edges, Features features,
                                       std::optional<Time> time, const TagList& tags) {
  assert(edges.weights.size() == (features.weighted ? edges.size() : 0));
  assert(edges.tags.size() == (features.tagged() ? edges.size() : 0));
  StoreUpdate update = begin_history(nodes.named, features);
  update.latest_ = {.unix_nanoseconds = now(),
                    .fingerprint = update.new_header_.identity,
                    .nodes = nodes.size(),
                    .edges = edges.keys.size(),
                    .added = edges.keys.size(),
                    .time = time,
                    .tags = tags.size()};
  update.totals_ = {.versions = 1, .added = edges.keys.size()};
  update.add_record(update.latest_);
  update.add_nodes(nodes, 0);
  update.add_tags(tags, 0);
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
  const VersionRecord last = store.version(latest);
  update.add_nodes(numbers.nodes.of(store.nodes(0, last.nodes), IdList{header.named}), 0);
  update.add_tags(numbers.tags.of(store.tags(0, last.tags), TagList()), 0);
  if (std::optional<LoadEnd> end = store.load_end(); end && end->version <= latest)
    update.set_load_end(numbers.of(std::move(*end)));
  update.set_load_hints(store.load_hints());

  std::uint64_t seen = 0;
  std::uint64_t live_edges = 0;
  update.add_edge_table([&](const LifetimeVisitor& visit) {
    store.lifetimes([&](TaggedEdge edge, Lifetime life, Weight weight) {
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
  assert(delta.removed.edges.size() <= latest_.edges && (!time || time >= latest_.time));
  if (follows_) add_nodes(delta.new_nodes, latest_.nodes);
  if (follows_) add_tags(delta.new_tags, latest_.tags);
  ++latest_.version;
  if (follows_ || latest_.version == 1) latest_.unix_nanoseconds = now();
  if (latest_.time && !time) time = std::max(*latest_.time, latest_.committed());
  latest_.time = time;
  latest_.fingerprint = chain_delta(latest_.fingerprint, delta);
  if (time) latest_.fingerprint = chain(latest_.fingerprint, std::span(&*time, 1));
  latest_.nodes += delta.new_nodes.size();
  latest_.tags += delta.new_tags.size();
  latest_.added = delta.added.edges.size();
  latest_.removed = delta.removed.edges.size();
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
                       encode_version_run(open_run_, new_header_.features));
  }
  transaction.put(Table::meta, {}, encode(header));
}

}  // namespace gspdb::storage
