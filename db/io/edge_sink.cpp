#include "db/io/edge_sink.hpp"

#include <array>

#include "db/graph/adjacency.hpp"

namespace gspdb::io {

EdgeSink::EdgeSink(std::optional<IdKind> kind)
    : kind_(kind), table_(IdList{kind == IdKind::name}) {}

void EdgeSink::propose_kind(IdKind kind) {
  if (kind_) return;
  kind_ = kind;
  table_ = IdTable(IdList{kind == IdKind::name});
}

void EdgeSink::set_undirected(bool undirected) {
  flush();
  undirected_ = undirected;
}

void EdgeSink::flush() {
  std::array<StoreNumber, kPendingEnds> numbers;
  if (kind_ == IdKind::name) {
    std::vector<std::string_view> names;
    names.reserve(pending_.size());
    for (const RawId id : pending_) names.push_back(names_[id]);
    table_.intern_all<std::string_view>(names, numbers.data());
  } else {
    table_.intern_all<std::uint64_t>(pending_, numbers.data());
  }
  for (std::size_t end = 0; end + 1 < pending_.size(); end += 2) {
    edges_.push_back(storage::edge_key(numbers[end], numbers[end + 1]));
    if (undirected_ && numbers[end] != numbers[end + 1]) {
      edges_.push_back(storage::edge_key(numbers[end + 1], numbers[end]));
    }
  }
  check_edge_count(edges_.size());
  pending_.clear();
  names_.clear();
}

EdgeList EdgeSink::finish() && {
  flush();
  return {std::move(table_).take_ids(), std::move(edges_)};
}

}  // namespace gspdb::io
