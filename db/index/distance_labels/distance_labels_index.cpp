// Distance labels as an index: exact lengths in the graph's own metric, with no search. label.hpp
// explains them, label_builder.hpp their building, repaired_labels.hpp how they follow insertions,
// and label_query.hpp why deletions need nothing.
#include <algorithm>
#include <cmath>
#include <variant>

#include "db/index/distance_labels/forecast.hpp"
#include "db/index/distance_labels/label_builder.hpp"
#include "db/index/distance_labels/label_check.hpp"
#include "db/index/distance_labels/live_labels.hpp"
#include "db/index/snapshot.hpp"

namespace gspdb {
namespace {

using AnyLabels =
    std::variant<SavedLabels<std::uint16_t>, SavedLabels<std::uint32_t>, SavedLabels<double>>;

// Empty labels of the narrowest type that holds every weight, with room for the longer paths.
AnyLabels narrowest_labels(const BaseGraph& graph, const QuerySample& sample) {
  double longest = 8 * sample.mean_cost;
  for (const Arc& arc : graph.arcs[kForward].arcs) {
    if (arc.weight != std::floor(arc.weight)) return SavedLabels<double>();
    longest = std::max(longest, arc.weight);
  }
  if (longest < kFarthest<std::uint16_t>) return SavedLabels<std::uint16_t>();
  if (longest < kFarthest<std::uint32_t> || !graph.features.weighted)
    return SavedLabels<std::uint32_t>();
  return SavedLabels<double>();
}

class DistanceIndex final : public Index {
 public:
  static void configure(const IndexOptions& options, IndexSettings& settings) {
    std::optional<std::uint64_t> seconds;
    if (options.label_time) seconds = std::max<std::int64_t>(0, options.label_time->count());
    settings.update(kChoice, options.distance_labels);
    settings.update(kSeconds, seconds);
    settings.update(kBytesPerNode, options.label_bytes_per_node);
    if (options.label_bytes_per_node) settings.update(kHasGivenBytes, true);
  }

  // They need no trial, since they beat any search. Beside a hierarchy they would save little, and
  // only until the first changes.
  std::string build(BuildContext& context) override try {
    const IndexChoice choice = context.snapshot().settings[kChoice];
    if (const Objection why = context.objection(choice, context.has_better_index())) return *why;
    if (context.snapshot().graph.node_count() == 0) return "the graph is empty";
    const LabelBudget budget = budget_for(context);
    // If a hierarchy is still to come, there is no telling what they would save.
    if (choice == IndexChoice::automatic && !context.snapshot().plan.has_postponed)
      check_forecast(context, budget);
    if (const Objection why = context.postpone_slow_build()) return *why;
    make(context, budget);
    return fmt::format("{}a label has {:.0f} entries, and a query costs {} edges without them",
                       choice == IndexChoice::always ? "asked for; " : "", mean_size(),
                       economy_.other_work);
  } catch (const GaveUp& gave_up) {
    if (gave_up.may_be_luckier) context.retry_later(Retry::by_index);
    return gave_up.reason;
  } catch (const std::bad_alloc&) {
    context.retry_later(Retry::by_upkeep);
    return "given up: they do not fit in memory";
  }
  [[nodiscard]] bool is_built() const override { return graph_.has_value(); }

  void save(SectionWriter& sections) const override {
    if (earlier_form_) {
      sections.put("offsets", (*earlier_form_)[0]);
      return sections.put("words", (*earlier_form_)[1]);
    }
    sections.put("type", std::uint64_t{labels_.index()});
    if (!is_built()) return;
    sections.put("economy", economy_);
    std::visit(
        [&](const auto& labels) {
          labels.sections(
              labels, [&](std::string_view name, const auto& array) { sections.put(name, array); });
        },
        labels_);
  }
  void load(const SectionReader& sections, const Snapshot& snapshot) override {
    if (!sections.has("type")) {
      sections.get("offsets", earlier_form_.emplace()[0]);
      return sections.get("words", (*earlier_form_)[1]);
    }
    if (!sections.has("economy")) return;
    std::uint64_t type = 0;
    sections.get("type", type);
    sections.get("economy", economy_);
    SectionReader::require(type < 2 || (type == 2 && snapshot.graph.features.weighted));
    labels_ = std::array<AnyLabels, 3>{SavedLabels<std::uint16_t>(), SavedLabels<std::uint32_t>(),
                                       SavedLabels<double>()}[type];
    std::visit(
        [&](auto& labels) {
          labels.sections(labels,
                          [&](std::string_view name, auto& array) { sections.get(name, array); });
          SectionReader::require(labels.sizes_agree(snapshot.graph.node_count()));
        },
        labels_);
    base_ = snapshot.graph;
    graph_.emplace(base_);
  }
  [[nodiscard]] bool is_outdated() const override { return earlier_form_.has_value(); }

  [[nodiscard]] bool is_sound(const Hooks& hooks) const override {
    return std::visit([&](const auto& labels) { return are_sound(labels, *graph_, hooks); },
                      labels_);
  }
  [[nodiscard]] bool agrees_with_edge(Node source, Node target) const override {
    const Weight weight = graph_->weight(source, target);
    return std::visit(
        [&](const auto& labels) {
          return cover_edge(labels, {source, target}, weight);
        },
        labels_);
  }

  [[nodiscard]] std::unique_ptr<LiveIndex> follow() const override {
    return std::visit([&](const auto& labels) { return follow(labels); }, labels_);
  }

 private:
  static constexpr Setting<IndexChoice> kChoice{"distance_labels", IndexChoice::automatic};
  static constexpr Setting<std::uint64_t> kSeconds{"label_seconds", 60};
  static constexpr Setting<std::uint64_t> kBytesPerNode{"label_bytes_per_node", 1024};
  static constexpr Setting<bool> kHasGivenBytes{"label_bytes_given", false};

  static constexpr std::uint64_t kBytesAlwaysAllowed = 250'000'000;
  static constexpr double kWorkPerQuery = 100;

  static double saving_of(const BuildContext& context) {
    return std::max(0.0, context.work_per_query() - kWorkPerQuery);
  }

  // Unless the user has named a size, a small graph may have more, and `always` any.
  static LabelBudget budget_for(const BuildContext& context) {
    const IndexSettings& settings = context.snapshot().settings;
    const bool is_automatic = settings[kChoice] == IndexChoice::automatic;
    LabelBudget budget{std::chrono::seconds(settings[kSeconds]), settings[kBytesPerNode],
                       UINT64_MAX, context.hooks()};
    if (is_automatic)
      budget.work = static_cast<std::uint64_t>(saving_of(context) * LabelBudget::kQueriesToRepay);
    if (!settings[kHasGivenBytes] && budget.bytes_per_node == kBytesPerNode.initial) {
      const std::uint64_t allowed = is_automatic ? kBytesAlwaysAllowed : UINT64_MAX;
      budget.bytes_per_node =
          std::max(budget.bytes_per_node, allowed / context.snapshot().graph.node_count());
    }
    return budget;
  }

  // Throws GaveUp. Most graphs are turned down at once, as even the smallest labels would not pay.
  static void check_forecast(BuildContext& context, const LabelBudget& budget) {
    const BaseGraph& graph = context.snapshot().graph;
    budget.check_work(forecast_label_work(graph, kFewestLabelEntries));
    const double size = forecast_label_size(context.sample_paths(), graph.node_count());
    budget.check_work(forecast_label_work(graph, size));
    budget.check_size(static_cast<std::uint64_t>(2 * size * kBytesPerEntry<std::uint16_t>));
  }

  void make(BuildContext& context, const LabelBudget& budget) {
    const BaseGraph& graph = context.snapshot().graph;
    const QuerySample& plain = context.plain_sample();
    const auto whole = [](double number) { return static_cast<std::uint64_t>(number); };
    economy_ = {whole(plain.mean_work), whole(context.work_per_query()), whole(plain.mean_distance),
                context.has_better_index() ? 1U : 0U};
    labels_ = narrowest_labels(graph, plain);
    std::visit(
        [&]<class Length>(SavedLabels<Length>& labels) {
          LabelBuilder<Length> builder(graph, budget, context.team());
          labels = builder.build();
          context.count_building(builder.work());
        },
        labels_);
    base_ = graph;
    graph_.emplace(base_);
    // A hierarchy takes over after a few changes, and its work must not then count as lost.
    if (economy_.has_hierarchy == 0) context.count_saving(saving_of(context));
  }

  [[nodiscard]] double mean_size() const {
    const auto entries =
        std::visit([](const auto& labels) { return labels.entries.size(); }, labels_);
    return static_cast<double>(entries) / 2 / graph_->node_count();
  }

  template <class Length>
  [[nodiscard]] std::unique_ptr<LiveIndex> follow(const SavedLabels<Length>& labels) const {
    if constexpr (std::is_integral_v<Length>) {
      if (!graph_->weighted())
        return std::make_unique<LiveLabels<Length, Distance>>(labels, base_, economy_);
    }
    return std::make_unique<LiveLabels<Length, Cost>>(labels, base_, economy_);
  }

  AnyLabels labels_;
  LabelEconomy economy_{};
  BaseGraph base_;              // A copy shares the arrays.
  std::optional<Graph> graph_;  // Only if they are built.
  // What releases up to 1.1 saved. It is never read, but `info` tells of it.
  std::optional<std::array<Array<std::byte>, 2>> earlier_form_;
};

}  // namespace

IndexType distance_labels_index() {
  return {.name = "distance_labels",
          .stage = "distance labels",
          .turn = Turn::answers,
          .scope = BuildScope::lasting,
          .make = make_index<DistanceIndex>,
          .configure = DistanceIndex::configure};
}

}  // namespace gspdb
