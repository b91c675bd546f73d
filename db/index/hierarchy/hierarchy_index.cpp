// The hierarchy as an index: exact distances that follow every change, on graphs with small
// separators such as road maps. cell_tree.hpp explains its shape, front_matrix.hpp its lengths,
// hierarchy.hpp their upkeep, length_sets.hpp those that are not saved, and climb.hpp a query.
#include <cmath>

#include <fmt/format.h>

#include "db/index/hierarchy/dissection.hpp"
#include "db/index/hierarchy/lengths.hpp"
#include "db/index/hierarchy/live_hierarchy.hpp"
#include "db/index/snapshot.hpp"

namespace gspdb {
namespace {

class HierarchyIndex final : public Index {
 public:
  static void configure(const IndexOptions& options, IndexSettings& settings) {
    settings.update(kChoice, options.hierarchy);
  }

  std::string build(BuildContext& context) override {
    const IndexChoice choice = context.snapshot().settings[kChoice];
    const Objection own = tree_of_whole(context) != nullptr ? Objection() : own_objection(context);
    if (const Objection why = context.objection(choice, own)) return *why;
    if (const Objection why = context.postpone_slow_build()) return *why;
    TrialResult trial{false, "given up: it does not fit in memory"};
    try {
      const Objection failure = make(context, choice);
      trial = failure ? TrialResult{false, "given up: " + *failure} : context.run_trial(choice, 1);
    } catch (const std::bad_alloc&) {
      context.retry_later(Retry::by_upkeep);
    }
    if (!trial.keep) {
      lengths_.reset();
      tree_ = {};
    }
    return trial.reason;
  }
  [[nodiscard]] bool is_built() const override { return lengths_.has_value(); }

  void save(SectionWriter& sections) const override {
    if (!is_built()) return;
    CellTree::sections(
        tree_, [&](std::string_view name, const auto& field) { sections.put(name, field); });
    std::visit([&](const auto& lengths) { sections.put("lengths", lengths); }, lengths_->saved());
  }
  void load(const SectionReader& sections, const Snapshot& snapshot) override {
    Array<std::byte> bytes;
    sections.get("lengths", bytes);
    if (bytes.empty()) return;
    CellTree::sections(tree_,
                       [&](std::string_view name, auto& field) { sections.get(name, field); });
    SectionReader::require(!tree_.cells.empty() &&
                           tree_.homes.size() == snapshot.graph.node_count() &&
                           tree_.places.size() == tree_.fronts.size());
    lengths_.emplace(tree_, snapshot.graph, typed(bytes));
  }

  // The lower end has a shortcut to or from the other, which is no longer than the edge.
  [[nodiscard]] bool agrees_with_edge(Node source, Node target) const override {
    const CellId id = std::max(tree_.homes[source], tree_.homes[target]);
    if (id >= tree_.cells.size()) return false;
    const Cell cell = tree_.cell(id);
    const std::size_t from = cell.place_of(source);
    const std::size_t to = cell.place_of(target);
    if (std::min(from, to) >= cell.own || std::max(from, to) == cell.size()) return false;
    const std::size_t index =
        tree_.cells[id].first_length +
        (from < to ? cell.row(kForward, from) + to : cell.row(kBackward, to) + from);
    return std::visit(
        [&]<class Length>(const Array<Length>& lengths) {
          if (source == target) return lengths[index] == 0;
          return lengths_->saved_measure().counts_hops ? lengths[index] == 1
                                                       : lengths[index] < kInfinite<Length>;
        },
        lengths_->saved());
  }

  [[nodiscard]] std::unique_ptr<LiveIndex> follow() const override {
    return follow_hierarchy(*lengths_);
  }

 private:
  static constexpr Setting<IndexChoice> kChoice{"hierarchy", IndexChoice::automatic};

  // Below this, landmarks do as well on a changing graph, and cost far less to build. They count
  // hops, so with weights there is no such choice.
  static constexpr double kLeastPlainWork = 12'000;
  static constexpr std::uint64_t kMostLengthsPerNode = 1024;

  // What separates a graph separates its subgraphs too, so those need only their own lengths.
  static const CellTree* tree_of_whole(const BuildContext& context) {
    if (context.whole() == nullptr) return nullptr;
    const auto& whole = context.whole()->required_index<HierarchyIndex>();
    return whole.is_built() ? &whole.tree_ : nullptr;
  }

  static Objection own_objection(const BuildContext& context) {
    const BaseGraph& graph = context.snapshot().graph;
    const QuerySample& plain = context.plain_sample();
    // Paths across a small map are short too, but not beside its size.
    const bool is_like_a_map = plain.mean_distance >= std::sqrt(graph.node_count()) / 2;
    if (graph.features.weighted) return is_like_a_map ? std::nullopt : context.paths_are_short();
    if (Objection why = context.paths_are_short()) return why;
    const double work = std::max(plain.mean_work, plain.mean_work_with_path);
    if (work >= kLeastPlainWork) return std::nullopt;
    return fmt::format("a search scans {:.0f} edges, too few to repay its upkeep", work);
  }

  Objection make(BuildContext& context, IndexChoice choice) {
    const BaseGraph& graph = context.snapshot().graph;
    const bool is_asked_for = choice == IndexChoice::always;
    // A query reads about eight times the square of the widest separator. With this limit, that
    // takes a quarter of the time of a plain search.
    const std::size_t widest =
        is_asked_for ? kWidestFront / 2
                     : static_cast<std::size_t>(std::sqrt(context.plain_sample().mean_work));
    const CellTree* inherited = tree_of_whole(context);
    std::optional<CellTree> tree =
        inherited != nullptr ? *inherited : dissect(graph, widest, context.team(), context.hooks());
    if (!tree) return fmt::format("the graph has no separators of at most {} nodes", widest);
    if (!is_asked_for && tree->totals.lengths > kMostLengthsPerNode * graph.node_count()) {
      return fmt::format("it would need more than {} shortcuts a node", kMostLengthsPerNode);
    }
    tree_ = std::move(*tree);
    std::optional<AnyLengths> lengths = compute_lengths(
        tree_, graph, {!graph.features.weighted, false},
        narrowest_for(graph, context.plain_sample()), context.team(), context.hooks());
    if (!lengths) return "its paths are too long";
    lengths_.emplace(tree_, graph, std::move(*lengths));
    return std::nullopt;
  }

  // The type must leave room for the longer queries. A new weight may be a fraction, and lengths
  // widen only one step, so weights never get narrow ones.
  static Width narrowest_for(const BaseGraph& graph, const QuerySample& sample) {
    const double room = 8 * sample.mean_cost;
    if (!graph.features.weighted && room < kLongest<std::uint16_t>) return Width::narrow;
    return room < kLongest<std::uint32_t> ? Width::wide : Width::real;
  }

  // The size of the section tells the type.
  [[nodiscard]] AnyLengths typed(const Array<std::byte>& bytes) const {
    const std::uint64_t count = tree_.totals.lengths + kLanes;
    if (bytes.size() == count * sizeof(std::uint16_t)) return bytes.as<std::uint16_t>();
    if (bytes.size() == count * sizeof(std::uint32_t)) return bytes.as<std::uint32_t>();
    SectionReader::require(bytes.size() == count * sizeof(double));
    return bytes.as<double>();
  }

  CellTree tree_;
  std::optional<LengthSets> lengths_;
};

}  // namespace

IndexType hierarchy_index() {
  return {.name = "hierarchy",
          .stage = "hierarchy",
          .turn = Turn::guides,
          .serves_both_ways = true,
          .scope = BuildScope::lasting,
          .make = make_index<HierarchyIndex>,
          .configure = HierarchyIndex::configure};
}

}  // namespace gspdb
