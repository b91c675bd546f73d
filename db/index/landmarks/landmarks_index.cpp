// Landmarks as an index: they steer A* along long paths. A deletion or a filter only makes paths
// longer, so the lower bounds survive it, and after an insertion they are repaired.
#include "db/index/label_repair.hpp"
#include "db/index/landmarks/landmarks.hpp"
#include "db/index/monotone_index.hpp"
#include "db/index/scc/scc_index.hpp"
#include "db/search/a_star_search.hpp"

namespace gspdb {
namespace {

class LiveLandmarks final : public LiveIndex, GuidedSearch {
 public:
  explicit LiveLandmarks(const Array<Label<LandmarkHalf>>& saved) : repair_(saved) {}

  Validity catch_up(const Upcoming& upcoming) override {
    return upcoming.strategy == Strategy::automatic ? repair_.catch_up(upcoming) : Validity{};
  }
  // A query's bounds allow for every insertion in its window, so one long link at the end of a
  // large window would weaken them all.
  [[nodiscard]] std::size_t most_changes_in_window() const override { return 256; }
  Offer consult(const Question& /*question*/, Workspace& /*workspace*/) const override {
    return {.search = this};
  }

 private:
  // A step of A* takes as long as this many of a plain search.
  static constexpr std::uint64_t kEdgeCost = 3;

  // Reversing a view swaps the halves of every label.
  struct FromSource : Guide {
    FromSource(const MonotoneLabels<LandmarkHalf>& all, Node source, Side way)
        : labels(all),
          of_source{all.of(source, way), all.of(source, opposite(way))},
          forward(way) {}

    [[nodiscard]] Distance bound(Node node) const {
      return lower_bound(of_source, labels.of(node, forward), labels.of(node, opposite(forward)));
    }

    const MonotoneLabels<LandmarkHalf>& labels;
    Label<LandmarkHalf> of_source;
    Side forward;
  };

  Distance advance(const Question& question, Workspace& workspace,
                   std::uint64_t allowed) const override {
    const GraphView& graph = question.graph;
    const Query ends = question.route();
    const FromSource guide(repair_.labels(), ends.source, graph.way(kForward));
    return take_a_star_turn<Distance>(graph, ends, question.wanted, guide, kEdgeCost, allowed,
                                      workspace);
  }

  LabelRepair<LandmarkHalf> repair_;
};

class LandmarksIndex final : public MonotoneIndex<LandmarkHalf, LiveLandmarks> {
 public:
  static void configure(const IndexOptions& options, IndexSettings& settings) {
    settings.update(kChoice, options.landmarks);
  }

  std::string build(BuildContext& context) override {
    const Snapshot& snapshot = context.snapshot();
    const IndexChoice choice = snapshot.settings[kChoice];
    Objection own = context.has_better_index();
    if (!own) own = context.paths_are_short();
    if (const Objection why = context.objection(choice, own)) return *why;
    auto labels = build_landmark_labels(snapshot.graph, strong_components(snapshot), context.team(),
                                        context.hooks());
    return keep_if_they_pay(std::move(labels), context, choice, 1);
  }

 private:
  static constexpr Setting<IndexChoice> kChoice{"landmarks", IndexChoice::automatic};
};

}  // namespace

IndexType landmarks_index() {
  return {.name = "landmarks",
          .stage = "landmark search",
          .turn = Turn::guides,
          .metric = Metric::hops,
          .make = make_index<LandmarksIndex>,
          .configure = LandmarksIndex::configure};
}

}  // namespace gspdb
