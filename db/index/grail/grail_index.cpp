// GRAIL as an index. A path that it rules out stays impossible when edges are deleted, but a new
// edge may make one. So it is consulted until the first insertion.
#include "db/index/grail/grail_index.hpp"

#include <fmt/format.h>

#include "db/index/scc/scc_index.hpp"

namespace gspdb {
namespace {

// Drops the nodes from which the labels rule the rest of the path out. One that `proves` also ends
// the search when it comes into the strong component of the other end.
class GrailFilter final : public FrontierFilter {
 public:
  GrailFilter(const GrailLabels& labels, bool proves) : labels_(labels), proves_(proves) {}

  void prefetch(std::span<const Node> nodes) const override {
    for (const Node node : nodes) {
      gspdb::prefetch(&labels_.intervals[vertex_of(labels_.components, node)]);
    }
  }
  [[nodiscard]] std::uint64_t keep(const Query& query, Side side,
                                   std::span<const Node> nodes) const override {
    bool proved = false;
    const std::uint64_t kept = bits_of(nodes, [&](Node node) {
      const Query rest = query.rest(side, node);
      const Verdict verdict = labels_.verdict(rest.source, rest.target);
      proved = proved || verdict == Verdict::yes;
      return verdict != Verdict::no;
    });
    return proves_ && proved ? kProved : kept;
  }

 private:
  const GrailLabels& labels_;
  bool proves_;
};

class LiveGrail final : public LiveIndex {
 public:
  explicit LiveGrail(const GrailLabels& labels)
      : labels_(labels), pruning_(labels, false), proving_(labels, true) {}

  Validity catch_up(const Upcoming& upcoming) override {
    return validity_of_strong_components(upcoming);
  }

  Offer consult(const Question& question, Workspace& /*workspace*/) const override {
    if (question.has_new_end()) return {};
    const auto [source, target] = question.ends;
    if (labels_.verdict(source, target) == Verdict::no) return {.answer = kNoPath};
    return {.filter = question.accepts_saved_proof() ? &proving_ : &pruning_};
  }

 private:
  const GrailLabels& labels_;
  GrailFilter pruning_;
  GrailFilter proving_;
};

class GrailIndex final : public Index {
 public:
  static void configure(const IndexOptions& options, IndexSettings& settings) {
    settings.update(kLabels, options.grail_labels);
    if (settings[kLabels] >= 1 && settings[kLabels] <= kMostLabels) return;
    throw Error(ErrorCode::invalid_argument,
                fmt::format("the number of GRAIL labels must be from 1 to {}", kMostLabels));
  }

  [[nodiscard]] const GrailLabels& labels() const { return labels_; }

  std::string build(BuildContext& context) override {
    const Snapshot& snapshot = context.snapshot();
    const unsigned count = snapshot.settings[kLabels];
    labels_ =
        GrailLabels::build(snapshot.graph, strong_components(snapshot), count, context.team());
    return fmt::format("always built; {} labels", count);
  }
  [[nodiscard]] bool is_built() const override { return true; }

  void save(SectionWriter& sections) const override {
    sections.put("intervals", labels_.intervals);
  }
  void load(const SectionReader& sections, const Snapshot& snapshot) override {
    labels_.components = strong_components(snapshot);
    sections.get("intervals", labels_.intervals);
    const std::size_t vertices = labels_.components.counts.count;
    SectionReader::require(labels_.intervals.size() == vertices * snapshot.settings[kLabels]);
  }

  [[nodiscard]] bool agrees_with_edge(Node source, Node target) const override {
    return labels_.verdict(source, target) != Verdict::no;
  }
  [[nodiscard]] std::unique_ptr<LiveIndex> follow() const override {
    return std::make_unique<LiveGrail>(labels_);
  }

 private:
  static constexpr Setting<unsigned> kLabels{"grail_labels", 2};
  static constexpr unsigned kMostLabels = 16;

  GrailLabels labels_;
};

}  // namespace

const GrailLabels& grail_labels(const Snapshot& snapshot) {
  return snapshot.required_index<GrailIndex>().labels();
}

IndexType grail_index() {
  return {.name = "grail",
          .stage = "grail",
          .turn = Turn::stands_in,
          .is_required = true,
          .make = make_index<GrailIndex>,
          .configure = GrailIndex::configure};
}

}  // namespace gspdb
