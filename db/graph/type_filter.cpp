#include "db/graph/type_filter.hpp"

#include <set>

namespace gspdb {

TypeChoice TypeChoice::of(const PathOptions& options) {
  const bool admits_named = !options.types.empty();
  const std::vector<std::string>& listed = admits_named ? options.types : options.avoid_types;
  std::set<std::string> names(listed.begin(), listed.end());
  if (admits_named) {
    for (const std::string& avoided : options.avoid_types) names.erase(avoided);
  }
  return {admits_named, {names.begin(), names.end()}};
}

TypeFilter::TypeFilter(TypeChoice choice, const Graph& graph)
    : choice_(std::move(choice)),
      saved_(graph.tags().saved_type_count(), choice_.admits_named ? 0 : 1) {
  for (const std::string& name : choice_.names) {
    const std::optional<TypeNumber> type = graph.tags().find_type(name);
    if (type && *type < saved_.size()) saved_[*type] = choice_.admits_named ? 1 : 0;
  }
}

// Threads would queue for the counter, so only a fixed share of the pairs counts.
void TypeFilter::count_lookup(const Query& ends) const {
  constexpr std::uint64_t kPairsPerSample = 64;
  if (mix_bits(storage::edge_key(ends.source, ends.target)) % kPairsPerSample == 0)
    lookups_.fetch_add(kPairsPerSample, std::memory_order_relaxed);
}

Weight TypeFilter::weight(const Graph& graph, Moment moment, const Query& ends) const {
  count_lookup(ends);
  Weight lightest = kAbsent;
  graph.bundles().for_each(ends, moment, [&](Tag tag, Weight weight) {
    if (weight < lightest && admits(graph.tags(), tag)) lightest = weight;
    return lightest != kAbsent && !graph.weighted();
  });
  return lightest;
}

bool TypeFilter::admits_any(const Graph& graph, Moment moment, const Query& ends) const {
  count_lookup(ends);
  bool is_found = false;
  graph.bundles().for_each(ends, moment, [&](Tag tag, Weight /*weight*/) {
    return is_found = admits(graph.tags(), tag);
  });
  return is_found;
}

}  // namespace gspdb
