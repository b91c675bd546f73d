#include "tests/support/questions.hpp"

#include <cmath>

#include "db/query/matrix.hpp"

namespace gspdb::test {
namespace {

using Steps = std::vector<std::size_t>;  // A path, with each node as its place in Model::nodes().

// A copy of the graph to which the options have been applied, with scaled weights.
class PlainGraph {
 public:
  PlainGraph(const Model& model, const PathOptions& options, bool is_undirected, Cost scale)
      : out_(model.nodes().size()), is_avoided_(model.nodes().size()) {
    for (const NodeId& node : model.nodes()) places_.emplace(node, places_.size());
    for (const NodeId& node : options.avoid) is_avoided_[place(node)] = true;
    const Model seen = model.through(options, is_undirected);
    for (const auto& [from, to] : seen.edges()) {
      const Cost weight = seen.cost_of_step(from, to);
      out_[place(from)][place(to)] = scale == 0 ? weight : std::round(weight * scale);
    }
    if (options.max) most_ = std::round(*options.max * scale);
  }

  [[nodiscard]] std::size_t place(const NodeId& node) const { return places_.at(node); }

  [[nodiscard]] std::vector<Cost> distances_from(const std::vector<NodeId>& sources) const {
    std::vector<Cost> distances(out_.size(), HUGE_VAL);
    std::set<std::pair<Cost, std::size_t>> queue;
    for (const NodeId& source : sources) queue.emplace(0, place(source));
    while (!queue.empty()) {
      const auto [cost, node] = queue.extract(queue.begin()).value();
      if (is_avoided_[node] || cost > most_ || !std::isinf(distances[node])) continue;
      distances[node] = cost;
      for (const auto& [next, weight] : out_[node]) {
        if (std::isinf(distances[next])) queue.emplace(cost + weight, next);
      }
    }
    return distances;
  }

  // Nothing if a step is no edge.
  [[nodiscard]] std::optional<Cost> length_of(const Steps& path) const {
    Cost sum = 0;
    for (std::size_t step = 1; step < path.size(); ++step) {
      if (!out_[path[step - 1]].contains(path[step])) return std::nullopt;
      sum += out_[path[step - 1]].at(path[step]);
    }
    return sum;
  }

  // Every path that repeats no node and is at most `longest`, by trying them all, oldest node
  // first. Nothing if that takes too long.
  [[nodiscard]] std::optional<std::vector<Steps>> paths(std::size_t from, std::size_t to,
                                                        Cost longest) const {
    Trial trial{to, std::min(longest, most_), distances_to(to)};
    if (!is_avoided_[from]) extend(trial, from, 0);
    return trial.steps_left > 0 ? std::optional(trial.found) : std::nullopt;
  }

 private:
  struct Trial {
    std::size_t target;
    Cost longest;
    std::vector<Cost> rest;
    int steps_left = 3000;
    Steps path;
    std::vector<Steps> found;
  };

  [[nodiscard]] std::vector<Cost> distances_to(std::size_t target) const {
    PlainGraph reversed = *this;
    reversed.out_.assign(out_.size(), {});
    for (std::size_t node = 0; node < out_.size(); ++node) {
      for (const auto& [next, weight] : out_[node]) reversed.out_[next][node] = weight;
    }
    return reversed.distances_from({std::ranges::find_if(places_, [&](const auto& entry) {
                                      return entry.second == target;
                                    })->first});
  }

  // NOLINTNEXTLINE(misc-no-recursion): the graphs are small.
  void extend(Trial& trial, std::size_t node, Cost so_far) const {
    if (std::isinf(trial.rest[node]) || so_far + trial.rest[node] > trial.longest ||
        std::ranges::count(trial.path, node) != 0 || --trial.steps_left <= 0)
      return;
    trial.path.push_back(node);
    if (node == trial.target) {
      trial.found.push_back(trial.path);
    } else {
      for (const auto& [next, weight] : out_[node]) extend(trial, next, so_far + weight);
    }
    trial.path.pop_back();
  }

  std::map<NodeId, std::size_t> places_;
  std::vector<std::map<std::size_t, Cost>> out_;
  std::vector<bool> is_avoided_;
  Cost most_ = HUGE_VAL;
};

class Questioner {
 public:
  Questioner(const View& view, const Model& model, ModelKind kind, Random& random)
      : model_(model),
        is_undirected_(kind.is_undirected),
        has_bundles_(kind.has_bundles),
        scale_(kind.scale),
        random_(random),
        options_(random_options()),
        plain_(model, options_, is_undirected_, scale_),
        view_(narrowed_by_some(view)) {}

  void ask_all() {
    SCOPED_TRACE(testing::Message()
                 << "max " << options_.max.value_or(-1) << ", reverse " << options_.reverse
                 << ", ignore_direction " << options_.ignore_direction << ", hops " << options_.hops
                 << ", avoiding " << options_.avoid.size() << " and "
                 << options_.avoid_edges.size());
    ask_reach();
    ask_matrix();
    if (!has_bundles_) ask_nodes();
    if (random_.below(4) == 0) ask_components();
    const NodeId from = any_node();
    const Reach reach = view_.reach({&from, 1}, of_call_);
    const NodeId to = reach.size() == 0 || random_.below(6) == 0
                          ? any_node()
                          : reach.node(random_.below(reach.size()));
    SCOPED_TRACE(from.to_string() + " to " + to.to_string());
    ask_all_paths(from, to);
    ask_best_paths(from, to);
  }

 private:
  NodeId any_node() { return model_.nodes()[random_.below(model_.nodes().size())]; }
  std::vector<NodeId> some_nodes(unsigned most) {
    std::vector<NodeId> nodes;
    for (unsigned left = 1 + random_.below(most); left > 0; --left) nodes.push_back(any_node());
    return nodes;
  }

  PathOptions random_options() {
    PathOptions options = random_path_options(model_, random_);
    options.threads = 1 + random_.below(3);
    if (scale_ != 0 && random_.below(4) == 0) {
      // A distance that occurs, since a limit is most easily wrong at its edge.
      const PlainGraph plain(model_, options, is_undirected_, scale_);
      std::vector<Cost> distances = plain.distances_from({any_node()});
      std::erase(distances, HUGE_VAL);
      options.max = distances.empty() ? 2 : distances[random_.below(distances.size())] / scale_;
    }
    return options;
  }

  View narrowed_by_some(const View& view) {
    of_call_ = options_;
    PathOptions of_view;
    const auto perhaps_move = [&](auto option) {
      if (random_.below(2) == 0) std::swap(of_view.*option, of_call_.*option);
    };
    perhaps_move(&PathOptions::max);
    perhaps_move(&PathOptions::reverse);
    perhaps_move(&PathOptions::ignore_direction);
    perhaps_move(&PathOptions::avoid);
    perhaps_move(&PathOptions::avoid_edges);
    perhaps_move(&PathOptions::hops);
    return view.narrowed(of_view);
  }

  void expect_distance(Cost found, Cost plain) const {
    if (std::isinf(plain) || scale_ == 1) {
      ASSERT_EQ(found, plain);
    } else {
      ASSERT_NEAR(found * std::max<Cost>(scale_, 1), plain, 1e-9 * plain);
    }
  }

  void ask_reach() {
    const std::vector<NodeId> sources = some_nodes(3);
    const std::vector<Cost> expected = plain_.distances_from(sources);
    const Reach reach = view_.reach(sources, of_call_);
    ASSERT_EQ(reach.size(), expected.size() - std::ranges::count(expected, HUGE_VAL));
    std::pair<Cost, std::size_t> before{-1, 0};
    for (std::size_t index = 0; index < reach.size(); ++index) {
      const std::pair entry(reach.distances()[index], plain_.place(reach.node(index)));
      expect_distance(entry.first, expected[entry.second]);
      ASSERT_LT(std::exchange(before, entry), entry);
    }
    expect_parents(reach, sources);
    const NodeId node = any_node();
    ASSERT_EQ(reach.path_to(node).has_value(), !std::isinf(expected[plain_.place(node)]));
  }

  void expect_parents(const Reach& reach, const std::vector<NodeId>& sources) const {
    const std::vector<NodeId> parents = reach.parents();
    const std::vector<NodeId> origins = reach.origins();
    ASSERT_EQ(parents.size(), reach.size());
    for (std::size_t index = 0; index < reach.size(); index += 1 + index / 16) {
      const std::vector<NodeId> path = reach.path_to(reach.node(index)).value();
      ASSERT_EQ(path.size() == 1, std::ranges::count(sources, reach.node(index)) != 0);
      ASSERT_THAT(sources, testing::Contains(origins[index]));
      ASSERT_EQ((Edge{path.front(), path.back()}), (Edge{origins[index], reach.node(index)}));
      ASSERT_EQ(parents[index], path[path.size() - std::min<std::size_t>(2, path.size())]);
      Steps steps;
      for (const NodeId& node : path) steps.push_back(plain_.place(node));
      expect_distance(reach.distances()[index], plain_.length_of(steps).value());
    }
  }

  void ask_components() {
    const View view = view_.narrowed(of_call_);
    PathOptions unbounded = options_;
    unbounded.max.reset();
    const Model strong = model_.through(unbounded, is_undirected_);
    const Model weak = strong.through({.ignore_direction = true});
    const Components strong_found = view.components(Connectivity::strong);
    const Components weak_found = view.components(Connectivity::weak);
    const NodeId one = any_node();
    for (const NodeId& other : some_nodes(4)) {
      if (one == other) continue;
      const bool reaches = strong.path(one, other).has_value();
      ASSERT_EQ(strong_found.component_of(one) == strong_found.component_of(other),
                reaches && strong.path(other, one));
      ASSERT_EQ(weak_found.component_of(one) == weak_found.component_of(other),
                weak.path(one, other).has_value());
      ASSERT_NE(view.grail_verdict(one, other), reaches ? Verdict::no : Verdict::yes);
    }
  }

  void ask_matrix() {
    const std::vector<NodeId> rows = some_nodes(8);
    const std::vector<NodeId> columns = some_nodes(12);
    std::vector<Cost> expected;
    for (const NodeId& row : rows) {
      const std::vector<Cost> distances = plain_.distances_from({row});
      for (const NodeId& column : columns) expected.push_back(distances[plain_.place(column)]);
    }
    for (int method = -1; method <= static_cast<int>(MatrixMethod::bits); ++method) {
      SCOPED_TRACE(method);
      if (method >= 0) forced_matrix_method = static_cast<MatrixMethod>(method);
      const std::vector<Cost> found = view_.distance_matrix(rows, columns, of_call_);
      forced_matrix_method.reset();
      ASSERT_EQ(found.size(), expected.size());
      for (std::size_t cell = 0; cell < found.size(); ++cell)
        expect_distance(found[cell], expected[cell]);
    }
  }

  void ask_nodes() {
    std::vector<NodeInfo> expected;
    for (const NodeId& node : model_.nodes()) expected.push_back({node});
    for (const auto& [from, to] : model_.through(options_, is_undirected_).edges()) {
      ++expected[plain_.place(from)].out_degree;
      ++expected[plain_.place(to)].in_degree;
    }
    const std::string text = random_.below(2) == 0 ? "" : std::to_string(random_.below(12));
    std::erase_if(expected, [&](const NodeInfo& each) {
      return each.node.to_string().find(text) == std::string::npos;
    });
    ASSERT_EQ(view_.narrowed(of_call_).nodes(text), expected);
  }

  // Up to `most` of them, each checked for being a path of the distance that it claims.
  std::vector<Steps> take(Paths& paths, const Edge& ends, std::size_t most) const {
    std::vector<Steps> taken;
    for (std::optional<FoundPath> path; taken.size() < most && (path = paths.next());) {
      Steps& steps = taken.emplace_back();
      for (const NodeId& node : path->nodes) steps.push_back(plain_.place(node));
      EXPECT_EQ((Edge{path->nodes.front(), path->nodes.back()}), ends);
      EXPECT_EQ(std::set(steps.begin(), steps.end()).size(), steps.size());
      expect_distance(path->distance, plain_.length_of(steps).value());
    }
    EXPECT_EQ(std::set(taken.begin(), taken.end()).size(), taken.size());
    return taken;
  }

  void ask_all_paths(const NodeId& from, const NodeId& to) {
    const Cost least = plain_.distances_from({from})[plain_.place(to)];
    const auto expected = plain_.paths(plain_.place(from), plain_.place(to), least);
    const bool knows_all = expected && scale_ != 0;
    Paths paths = view_.all_shortest_paths(from, to, of_call_);
    const std::vector<Steps> found = take(paths, {from, to}, knows_all ? expected->size() + 1 : 20);
    ASSERT_EQ(found.empty(), std::isinf(least));
    for (const Steps& path : found)
      ASSERT_NEAR(plain_.length_of(path).value(), least, 1e-9 * least);
    if (!knows_all) return;
    ASSERT_EQ(found, *expected);
    ASSERT_EQ(paths.count(), std::to_string(found.size()));
    std::set<Steps> steps;
    for (const auto& [tail, head] : paths.edges())
      ASSERT_TRUE(steps.insert({plain_.place(tail), plain_.place(head)}).second);
    for (const Steps& path : found) {
      for (std::size_t step = 1; step < path.size(); ++step)
        ASSERT_TRUE(steps.contains({path[step - 1], path[step]}));
    }
  }

  void ask_best_paths(const NodeId& from, const NodeId& to) {
    const std::size_t wanted = 1 + random_.below(random_.below(4) == 0 ? 40 : 6);
    Paths paths = view_.k_shortest_paths(from, to, wanted, of_call_);
    const std::vector<Steps> found = take(paths, {from, to}, wanted + 1);
    ASSERT_LE(found.size(), wanted);
    const Cost longest =
        found.size() == wanted ? plain_.length_of(found.back()).value() * (1 + 1e-12) : HUGE_VAL;
    const auto all = plain_.paths(plain_.place(from), plain_.place(to), longest);
    if (!all) return;
    std::vector<Cost> lengths;
    for (const Steps& path : *all) lengths.push_back(plain_.length_of(path).value());
    std::ranges::sort(lengths);
    ASSERT_EQ(found.size(), std::min(wanted, lengths.size()));
    for (std::size_t rank = 0; rank < found.size(); ++rank) {
      ASSERT_NEAR(plain_.length_of(found[rank]).value(), lengths[rank],
                  scale_ == 0 ? 1e-9 * lengths[rank] : 0);
    }
  }

  const Model& model_;
  bool is_undirected_;
  bool has_bundles_;
  Cost scale_;
  Random& random_;
  PathOptions options_;
  PlainGraph plain_;
  PathOptions of_call_;  // The options that view_ is not narrowed by.
  View view_;
};

// Each change must have an effect, and none may undo another.
void expect_diff(const WriteBatch& diff, Model model, const Model& wanted) {
  std::set<Edge> changed;
  for (const Operation& change : diff.operations()) {
    const std::optional<Cost> before = model.weight(change.from, change.to);
    change.kind == OperationKind::add_edge
        ? model.add(change.from, change.to, change.weight.value_or(1))
        : model.remove(change.from, change.to);
    ASSERT_NE(model.weight(change.from, change.to), before);
    ASSERT_TRUE(changed.insert({change.from, change.to}).second);
  }
  ASSERT_EQ(model.edges().size(), wanted.edges().size());
  for (const auto& [from, to] : wanted.edges())
    ASSERT_EQ(model.weight(from, to), wanted.weight(from, to));
}

}  // namespace

void expect_distance_changes(const std::vector<DistanceChange>& found,
                             std::span<const Model> versions, std::size_t oldest, const Edge& ends,
                             bool hops) {
  const auto is_same = [](std::optional<Cost> one, std::optional<Cost> other) {
    return one && other ? std::abs(*one - *other) <= 1e-9 * *one : one == other;
  };
  ASSERT_EQ(found.at(0).version, Version(oldest));
  std::size_t step = 0;
  for (std::size_t version = oldest; version < versions.size(); ++version) {
    if (step + 1 < found.size() && found[step + 1].version == Version(version)) {
      ++step;
      ASSERT_NE(found[step].distance, found[step - 1].distance);
    }
    const Model& model = versions[version];
    const std::optional<Cost> expected =
        hops ? std::optional<Cost>(model.distance(ends.from, ends.to))
             : model.cost(ends.from, ends.to);
    ASSERT_TRUE(is_same(found[step].distance, expected)) << "at version " << version;
  }
  ASSERT_EQ(step + 1, found.size());
}

void expect_history_matches(const Database& database, std::span<const Model> versions,
                            Random& random) {
  const std::size_t oldest = database.info().oldest_version.number();
  const std::vector<NodeId>& nodes = versions.back().nodes();
  for (int round = 0; round < 6 && !nodes.empty(); ++round) {
    const Edge ends{nodes[random.below(nodes.size())], nodes[random.below(nodes.size())]};
    SCOPED_TRACE(ends.from.to_string() + " to " + ends.to.to_string());
    const bool hops = random.below(4) == 0;
    expect_distance_changes(database.history(ends.from, ends.to, {.hops = hops}), versions, oldest,
                            ends, hops);
    const std::size_t from = oldest + random.below(versions.size() - oldest);
    const std::size_t to = oldest + random.below(versions.size() - oldest);
    expect_diff(database.diff(Version(from), Version(to)), versions[from], versions[to]);
  }
}

void expect_questions_match(const View& view, const Model& model, ModelKind kind, Random& random) {
  if (!model.nodes().empty()) Questioner(view, model, kind, random).ask_all();
}

}  // namespace gspdb::test
