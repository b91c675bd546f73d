#pragma once

#include "db/index/monotone_labels.hpp"
#include "db/index/snapshot.hpp"

namespace gspdb {

// All of an Index but its build(), for one that consists of a monotone label for each node. `Live`
// is its LiveIndex, which is made from the saved labels.
template <class Half, class Live>
class MonotoneIndex : public Index {
 public:
  [[nodiscard]] bool is_built() const final { return !labels_.empty(); }

  void save(SectionWriter& sections) const final { sections.put("labels", labels_); }
  void load(const SectionReader& sections, const Snapshot& snapshot) final {
    sections.get("labels", labels_);
    SectionReader::require(labels_.empty() || labels_.size() == snapshot.graph.node_count());
  }

  // The labels take account of the edge if inserting it would change neither end.
  [[nodiscard]] bool agrees_with_edge(Node source, Node target) const final {
    Label<Half> from = labels_[source];
    Label<Half> to = labels_[target];
    return !from[kForward].absorb(to[kForward]) && !to[kBackward].absorb(from[kBackward]);
  }
  [[nodiscard]] std::unique_ptr<LiveIndex> follow() const final {
    return std::make_unique<Live>(labels_);
  }

 protected:
  // Keeps the labels if BuildContext::run_trial() says so, and returns its reason.
  std::string keep_if_they_pay(Array<Label<Half>> labels, BuildContext& context, IndexChoice choice,
                               double edge_cost) {
    labels_ = std::move(labels);
    const TrialResult trial = context.run_trial(choice, edge_cost);
    if (!trial.keep) labels_ = {};
    return trial.reason;
  }

 private:
  Array<Label<Half>> labels_;
};

}  // namespace gspdb
