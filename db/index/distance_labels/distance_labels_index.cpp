// Distance labels as an index. They answer any query with no search, but they cannot be repaired,
// so they are consulted only until the first change.
#include <algorithm>

#include "db/index/distance_labels/distance_labels.hpp"
#include "db/index/exact_lengths.hpp"
#include "db/index/separator.hpp"
#include "db/index/snapshot.hpp"

namespace gspdb {
namespace {

// One query's lengths, as ExactAnswer wants them.
struct LabelledLengths {
  using Length = Distance;

  [[nodiscard]] std::optional<Distance> find() const {
    return labels.distance(question.ends.source, question.ends.target);
  }
  // A node that is newer than the snapshot has no edge yet.
  [[nodiscard]] Distance of(Side side, Node node) const {
    if (node >= question.changing.graph().base().node_count()) return kNoPath;
    return question.graph.way(side) == kForward ? labels.distance(question.ends.source, node)
                                                : labels.distance(node, question.ends.target);
  }
  [[nodiscard]] bool is_on_way(Node node, Cost most) const {
    const Cost first_leg = of(kForward, node);
    return first_leg <= most && first_leg + of(kBackward, node) <= most;
  }
  static bool is_reliable() { return true; }

  const DistanceLabels& labels;
  const Question& question;
};

class LiveDistanceLabels final : public LiveIndex, GuidedSearch {
 public:
  explicit LiveDistanceLabels(const DistanceLabels& labels) : labels_(labels) {}

  Validity catch_up(const Upcoming& upcoming) override {
    if (upcoming.strategy != Strategy::automatic) return {};
    return {std::min(upcoming.graph.first_insertion(), upcoming.graph.first_deletion())};
  }

  Offer consult(const Question& question, Workspace& workspace) const override {
    if (question.has_new_end()) return {};
    if (question.graph.filter() != nullptr) return {.search = this};
    return {.answer = advance(question, workspace, 0)};
  }

 private:
  Distance advance(const Question& question, Workspace& workspace,
                   std::uint64_t allowed) const override {
    LabelledLengths lengths{labels_, question};
    return ExactAnswer(question, question.graph, lengths, workspace).advance(allowed);
  }

  const DistanceLabels& labels_;
};

// How long the labels are likely to take. Throws GaveUp if they are unlikely to fit the budget.
// Their size and time both follow the graph's first separator, by these factors on road maps.
std::chrono::nanoseconds forecast_time(const BaseGraph& graph, const LabelBudget& budget,
                                       const Hooks& hooks) {
  constexpr std::uint64_t kBytesPerSeparatorNode = 5;
  constexpr std::chrono::nanoseconds kTimePerNode{12'000};
  constexpr std::chrono::nanoseconds kTimePerNodeAndSeparatorNode{250};
  const std::vector<Piece> pieces = Piece::of_whole(graph).without({});
  const std::size_t widest = budget.bytes_per_node() / kBytesPerSeparatorNode;
  const auto separator =
      find_separator(*std::ranges::max_element(pieces, {}, &Piece::size), widest, hooks);
  const std::size_t size = separator ? separator->size() : widest + 1;
  budget.check_size(size * kBytesPerSeparatorNode);
  const auto time = graph.node_count() * (kTimePerNode + size * kTimePerNodeAndSeparatorNode);
  budget.check_time({"distance labels", "nodes", 0, graph.node_count()}, time);
  return time;
}

class DistanceIndex final : public Index {
 public:
  static void configure(const IndexOptions& options, IndexSettings& settings) {
    std::optional<std::uint64_t> seconds;
    if (options.label_time) seconds = std::max<std::int64_t>(0, options.label_time->count());
    settings.update(kChoice, options.distance_labels);
    settings.update(kSeconds, seconds);
    settings.update(kBytesPerNode, options.label_bytes_per_node);
  }

  // They need no trial: where paths are long, they beat any search.
  std::string build(BuildContext& context) override {
    const IndexSettings& settings = context.snapshot().settings;
    if (const Objection why = context.objection(settings[kChoice], context.paths_are_short())) {
      return *why;
    }
    if (const Objection why = context.postpone_slow_build()) return *why;
    try {
      const std::chrono::seconds time(settings[kSeconds]);
      const LabelBudget budget{time, settings[kBytesPerNode], context.hooks()};
      // Beside a hierarchy they gain much less, so they are worth only part of the budget.
      if (settings[kChoice] == IndexChoice::automatic &&
          forecast_time(context.snapshot().graph, budget, context.hooks()) >
              std::chrono::duration<double>(time) / 4) {
        if (const Objection why = context.has_better_index()) return *why;
      }
      labels_ = DistanceLabels::build(context.snapshot().graph, budget, context.team());
    } catch (const GaveUp& gave_up) {
      if (gave_up.may_be_luckier) context.retry_later();
      return "given up: " + gave_up.reason;
    } catch (const std::bad_alloc&) {
      context.retry_later();
      return "given up: they do not fit in memory";
    }
    return fmt::format("paths average {:.0f} hops, and a search scans {:.0f} edges",
                       context.plain_sample().mean_distance, context.plain_sample().mean_work);
  }
  [[nodiscard]] bool is_built() const override { return !labels_.empty(); }

  void save(SectionWriter& sections) const override {
    sections.put("offsets", labels_.offsets);
    sections.put("words", labels_.words);
  }
  void load(const SectionReader& sections, const Snapshot& snapshot) override {
    sections.get("offsets", labels_.offsets);
    sections.get("words", labels_.words);
    const std::size_t nodes = snapshot.graph.node_count();
    SectionReader::require(labels_.empty() || labels_.offsets.size() == 4 * nodes + 1);
  }

  [[nodiscard]] bool agrees_with_edge(Node source, Node target) const override {
    return labels_.distance(source, target) == (source == target ? 0 : 1);
  }
  [[nodiscard]] std::unique_ptr<LiveIndex> follow() const override {
    return std::make_unique<LiveDistanceLabels>(labels_);
  }

 private:
  static constexpr Setting<IndexChoice> kChoice{"distance_labels", IndexChoice::automatic};
  static constexpr Setting<std::uint64_t> kSeconds{"label_seconds", 60};
  static constexpr Setting<std::uint64_t> kBytesPerNode{"label_bytes_per_node", 1024};

  DistanceLabels labels_;
};

}  // namespace

IndexType distance_labels_index() {
  return {.name = "distance_labels",
          .stage = "distance labels",
          .turn = Turn::answers,
          .metric = Metric::hops,
          .scope = BuildScope::complete,
          .make = make_index<DistanceIndex>,
          .configure = DistanceIndex::configure};
}

}  // namespace gspdb
