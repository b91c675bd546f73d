// The hierarchy as an index: exact distances that follow every change, on graphs with small
// separators such as road maps. cell_tree.hpp explains its shape, front_matrix.hpp its lengths,
// hierarchy.hpp their upkeep, and climb.hpp a query.
#include <cmath>

#include <fmt/format.h>

#include "db/index/hierarchy/dissection.hpp"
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
    if (const Objection why = context.objection(choice, own_objection(context))) return *why;
    if (const Objection why = context.postpone_slow_build()) return *why;
    Objection failure;
    try {
      failure = make(context, choice);
    } catch (const std::bad_alloc&) {
      failure = "it does not fit in memory";
    }
    const TrialResult trial =
        failure ? TrialResult{false, "given up: " + *failure} : context.run_trial(choice, 1);
    if (!trial.keep) *this = {};
    return trial.reason;
  }
  [[nodiscard]] bool is_built() const override { return !lengths_.empty(); }

  void save(SectionWriter& sections) const override {
    if (!is_built()) return;
    CellTree::sections(
        tree_, [&](std::string_view name, const auto& field) { sections.put(name, field); });
    sections.put("lengths", lengths_);
  }
  void load(const SectionReader& sections, const Snapshot& snapshot) override {
    sections.get("lengths", lengths_);
    if (!is_built()) return;
    metric_ = snapshot.graph.metric();
    CellTree::sections(tree_,
                       [&](std::string_view name, auto& field) { sections.get(name, field); });
    SectionReader::require((holds<Narrow>() || holds<Wide>() || holds<Real>()) &&
                           !tree_.cells.empty() &&
                           tree_.homes.size() == snapshot.graph.node_count() &&
                           tree_.places.size() == tree_.fronts.size());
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
    return with_lengths([&]<class Length>(const Length* lengths) {
      if (source == target) return lengths[index] == 0;
      return metric_ == Metric::hops ? lengths[index] == 1 : lengths[index] < kInfinite<Length>;
    });
  }

  [[nodiscard]] std::unique_ptr<LiveIndex> follow() const override {
    return with_lengths([&]<class Length>(const Length* lengths) -> std::unique_ptr<LiveIndex> {
      return std::make_unique<LiveHierarchy<Length>>(tree_, lengths);
    });
  }

 private:
  using Narrow = std::uint16_t;
  using Wide = std::uint32_t;
  using Real = double;

  static constexpr Setting<IndexChoice> kChoice{"hierarchy", IndexChoice::automatic};

  // Below this, landmarks do as well on a changing graph, and cost far less to build.
  static constexpr double kLeastPlainWork = 12'000;
  static constexpr std::uint64_t kMostLengthsPerNode = 1024;

  static Objection own_objection(const BuildContext& context) {
    if (Objection why = context.paths_are_short()) return why;
    const QuerySample& plain = context.plain_sample();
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
    std::optional<CellTree> tree = dissect(graph, widest, context.team(), context.hooks());
    if (!tree) return fmt::format("the graph has no separators of at most {} nodes", widest);
    if (!is_asked_for && tree->totals.lengths > kMostLengthsPerNode * graph.node_count()) {
      return fmt::format("it would need more than {} shortcuts a node", kMostLengthsPerNode);
    }
    tree_ = std::move(*tree);
    metric_ = graph.metric();
    // A new weight may be far above the others, so weights never get narrow lengths.
    const bool fits = metric_ == Metric::hops ? compute<Narrow>(context) || compute<Wide>(context)
                                              : compute<Wide>(context) || compute<Real>(context);
    return fits ? Objection() : "its paths are too long";
  }

  template <class Length>
  bool compute(BuildContext& context) {
    // The type must leave room for the longer queries, and for deletions to lengthen them.
    if (context.plain_sample().mean_cost >= kLongest<Length> / 8.0) return false;
    std::optional<Buffer<Length>> lengths = Hierarchy<Length>::compute_all(
        tree_, Graph(context.snapshot().graph), context.team(), context.hooks());
    if (lengths) lengths_ = Array(std::move(*lengths)).template as<std::byte>();
    return lengths.has_value();
  }

  // The size of the section tells the type.
  template <class Length>
  [[nodiscard]] bool holds() const {
    return lengths_.size() == (tree_.totals.lengths + kLanes) * sizeof(Length);
  }
  template <class Use>
  std::invoke_result_t<Use, const Wide*> with_lengths(const Use& use) const {
    if (holds<Narrow>()) return use(lengths_.as<Narrow>().data());
    return holds<Wide>() ? use(lengths_.as<Wide>().data()) : use(lengths_.as<Real>().data());
  }

  Metric metric_ = Metric::hops;
  CellTree tree_;
  Array<std::byte> lengths_;
};

}  // namespace

IndexType hierarchy_index() {
  return {.name = "hierarchy",
          .stage = "hierarchy",
          .turn = Turn::guides,
          .scope = BuildScope::lasting,
          .make = make_index<HierarchyIndex>,
          .configure = HierarchyIndex::configure};
}

}  // namespace gspdb
