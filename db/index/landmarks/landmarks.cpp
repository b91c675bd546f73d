#include "db/index/landmarks/landmarks.hpp"

#include "db/support/hooks.hpp"

namespace gspdb {
namespace {

class Sweep {
 public:
  explicit Sweep(const Adjacency& edges) : edges_(edges), hops_(edges.node_count()) {}

  // Breadth-first search over the whole graph.
  void run(Node start) {
    std::ranges::fill(hops_, kNoPath);
    hops_[start] = 0;
    queue_.clear();
    queue_.push_back(start);
    for (std::size_t next = 0; next < queue_.size(); ++next) {
      const Node node = queue_[next];
      edges_.for_each(node, [&](Node neighbour) {
        if (hops_[neighbour] != kNoPath) return;
        hops_[neighbour] = hops_[node] + 1;
        queue_.push_back(neighbour);
      });
    }
  }
  [[nodiscard]] Distance hops(Node node) const { return hops_[node]; }

 private:
  const Adjacency& edges_;
  Buffer<Distance> hops_;
  Buffer<Node> queue_;
};

// How far each node is from the landmarks so far. It starts at 0 in small components, where a
// landmark would be far from everything and help with nothing.
Buffer<Distance> initial_remoteness(const Partition& components) {
  Buffer<std::uint32_t> sizes(components.counts.count);
  for (const Component component : components.component_of) ++sizes[component];
  Buffer<Distance> remoteness;
  for (const Component component : components.component_of) {
    remoteness.push_back(sizes[component] > components.counts.largest / 8 ? kNoPath : 0);
  }
  return remoteness;
}

}  // namespace

// Each landmark is the node farthest from those before it.
Array<Label<LandmarkHalf>> build_landmark_labels(const BaseGraph& graph,
                                                 const Partition& components, Team& team,
                                                 const Hooks& hooks) {
  if (graph.node_count() == 0) return {};
  Buffer<Label<LandmarkHalf>> labels(graph.node_count());
  Buffer<Distance> remoteness = initial_remoteness(components);
  // The distances to a landmark are found by searching backward from it.
  std::array sweeps{Sweep(graph.sides[kBackward]), Sweep(graph.sides[kForward])};
  for (std::size_t mark = 0; mark < LandmarkHalf::kLandmarks; ++mark) {
    report_progress(hooks, {"landmarks", "landmarks", mark, LandmarkHalf::kLandmarks});
    const auto farthest =
        static_cast<Node>(std::ranges::max_element(remoteness) - remoteness.begin());
    team.run(2, [&](std::size_t side, unsigned) { sweeps[side].run(farthest); });
    for (Node node = 0; node < labels.size(); ++node) {
      for (const Side side : kSides) {
        const Distance hops = sweeps[side].hops(node);
        remoteness[node] = std::min(remoteness[node], hops);
        labels[node][side].hops[mark] =
            static_cast<std::int16_t>(std::min<Distance>(hops, LandmarkHalf::kFar));
      }
    }
  }
  return labels;
}

}  // namespace gspdb
