// The functions of the C API that make views, ask them, and read their results.
#include <cmath>
#include <map>

#include "db/c/calls.hpp"
#include "db/c/settings.hpp"
#include "storage/mutex.hpp"

namespace gspdb::c {
namespace {

struct OpenView : Object {
  static constexpr std::string_view kName = "gspdb_view";
  OpenView(View shown, QueryOptions options) : view(std::move(shown)), query(options) {}

  [[nodiscard]] gspdb_view* narrowed(const Settings& settings) const {
    const QueryOptions both{.hops = query.hops || settings.paths.hops,
                            .strict = query.strict || settings.strict};
    const View result = view.narrowed(settings.path_options(view.id_kind()));
    return static_cast<gspdb_view*>(add_handle(std::make_shared<OpenView>(result, both)));
  }

  View view;
  QueryOptions query;
};

// A path or a reach. Its columns of ids are made when they are first asked for.
class Result : public Object {
 public:
  static constexpr std::string_view kName = "gspdb_result";

  const gspdb_id* ids(std::int32_t which) {
    if (which < GSPDB_NODES || which > GSPDB_KEYS)
      throw Error(ErrorCode::invalid_argument, std::to_string(which) + " is no column of ids");
    const Lock lock(mutex_);
    auto found = columns_.find(which);
    if (found == columns_.end()) found = columns_.emplace(which, make_column(which)).first;
    return found->second.items.empty() ? nullptr : found->second.items.data();
  }
  [[nodiscard]] virtual std::span<const Cost> distances() const = 0;

 private:
  struct Column {
    std::vector<NodeId> ids;  // They hold the names.
    std::vector<gspdb_id> items;
  };

  // Empty for a column that it does not have.
  [[nodiscard]] virtual std::vector<NodeId> ids_in(std::int32_t column) const = 0;

  [[nodiscard]] Column make_column(std::int32_t which) const {
    Column column{ids_in(which)};
    column.items.reserve(column.ids.size());
    for (const NodeId& id : column.ids) {
      column.items.push_back(id.kind() == IdKind::name ? gspdb_id{id.name().c_str(), 0}
                                                       : gspdb_id{nullptr, id.integer()});
    }
    return column;
  }

  Mutex mutex_;
  std::map<std::int32_t, Column> columns_ GSPDB_GUARDED_BY(mutex_);
};

class PathResult : public Result {
 public:
  PathResult(const OpenView& of, const NodeId& from, const NodeId& to)
      : nodes_(of.view.shortest_path(from, to, of.query).value_or(std::vector<NodeId>())),
        is_typed_(of.view.typed()),
        is_keyed_(of.view.keyed()) {
    const bool has_weights = of.view.weighted() && !of.query.hops;
    if (has_weights || is_typed_ || is_keyed_) edges_ = of.view.edges_along(nodes_);
    distances_.resize(nodes_.size());
    for (std::size_t step = 1; step < nodes_.size(); ++step)
      distances_[step] = distances_[step - 1] + (has_weights ? *edges_[step - 1].weight : 1);
  }

  [[nodiscard]] std::span<const Cost> distances() const override { return distances_; }

 private:
  [[nodiscard]] std::vector<NodeId> ids_in(std::int32_t column) const override {
    if (column == GSPDB_NODES || nodes_.empty()) return nodes_;
    if (column == GSPDB_PARENTS) {
      std::vector<NodeId> parents{nodes_.front()};
      parents.insert(parents.end(), nodes_.begin(), nodes_.end() - 1);
      return parents;
    }
    if (!(column == GSPDB_TYPES ? is_typed_ : is_keyed_)) return {};
    std::vector<NodeId> ids{NodeId(0)};
    for (const EdgeInfo& edge : edges_)
      ids.push_back(column == GSPDB_TYPES ? NodeId(edge.type) : *edge.key);
    return ids;
  }

  std::vector<NodeId> nodes_;
  bool is_typed_;
  bool is_keyed_;
  std::vector<EdgeInfo> edges_;
  std::vector<Cost> distances_;
};

class ReachResult : public Result {
 public:
  explicit ReachResult(Reach reach) : reach_(std::move(reach)) {}

  [[nodiscard]] std::span<const Cost> distances() const override { return reach_.distances(); }

 private:
  [[nodiscard]] std::vector<NodeId> ids_in(std::int32_t column) const override {
    if (column == GSPDB_PARENTS) return reach_.parents();
    std::vector<NodeId> nodes;
    for (std::size_t index = 0; column == GSPDB_NODES && index < reach_.size(); ++index)
      nodes.push_back(reach_.node(index));
    return nodes;
  }

  Reach reach_;
};

View view_at(const Database& database, const Settings& settings) {
  if (const auto* version = std::get_if<Version>(&settings.at)) return database.view(*version);
  if (const auto* time = std::get_if<Time>(&settings.at)) return database.view(*time);
  return database.view();
}

std::uint64_t fact_about(const View& view, std::int32_t fact) {
  switch (fact) {
    case GSPDB_VERSION:
      return view.version().number();
    case GSPDB_NODE_COUNT:
      return view.node_count();
    case GSPDB_EDGE_COUNT:
      return view.edge_count();
    case GSPDB_HAS_NAMES:
      return view.id_kind() == IdKind::name;
    case GSPDB_HAS_WEIGHTS:
      return view.weighted();
    case GSPDB_HAS_TYPES:
      return view.typed();
    case GSPDB_HAS_KEYS:
      return view.keyed();
    default:
      throw Error(ErrorCode::invalid_argument, std::to_string(fact) + " is no fact about a view");
  }
}

std::vector<NodeId> node_ids(std::span<const gspdb_id> ids) {
  std::vector<NodeId> nodes;
  nodes.reserve(ids.size());
  for (const gspdb_id& id : ids) nodes.push_back(node_id(id));
  return nodes;
}

// Clears the places for a result and its count, and then fills them with what `make()` gives.
template <class Make>
void deliver(gspdb_result** result, std::size_t* count, const Make& make) {
  if (count != nullptr) *count = 0;
  gspdb_result*& handle = output(result, "result");
  std::size_t& size = output(count, "count");
  const std::shared_ptr<Result> made = make();
  handle = static_cast<gspdb_result*>(add_handle(made));
  size = made->distances().size();
}

}  // namespace
}  // namespace gspdb::c

using namespace gspdb;
using namespace gspdb::c;

gspdb_status gspdb_view_open(gspdb_db* db, const gspdb_options* options, gspdb_view** view,
                             gspdb_message* message) {
  return call(message, [&] {
    gspdb_view*& handle = output(view, "view");
    const Settings settings = settings_for(kView, options);
    handle =
        OpenView(view_at(object_of<OpenDatabase>(db)->database, settings), {}).narrowed(settings);
  });
}

gspdb_status gspdb_view_narrow(const gspdb_view* view, const gspdb_options* options,
                               gspdb_view** narrowed, gspdb_message* message) {
  return call(message, [&] {
    gspdb_view*& handle = output(narrowed, "narrowed");
    handle = object_of<OpenView>(view)->narrowed(settings_for(kNarrow, options));
  });
}

gspdb_status gspdb_view_fact(const gspdb_view* view, int32_t fact, uint64_t* value,
                             gspdb_message* message) {
  return call(message, [&] {
    std::uint64_t& number = output(value, "value");
    number = fact_about(object_of<OpenView>(view)->view, fact);
  });
}

gspdb_status gspdb_distances(const gspdb_view* view, const gspdb_id* sources,
                             const gspdb_id* targets, size_t count, double* distances,
                             gspdb_message* message) {
  return call(message, [&] {
    const std::shared_ptr<OpenView> of = object_of<OpenView>(view);
    const auto from = given(sources, count, "sources");
    const auto to = given(targets, count, "targets");
    const std::span<double> answers = given(distances, count, "distances");
    if (count == 1) {
      answers[0] = of->view.cost(node_id(from[0]), node_id(to[0]), of->query).value_or(HUGE_VAL);
      return;
    }
    std::ranges::transform(of->view.costs(node_ids(from), node_ids(to), of->query), answers.begin(),
                           [](std::optional<Cost> cost) { return cost.value_or(HUGE_VAL); });
  });
}

gspdb_status gspdb_path(const gspdb_view* view, const gspdb_id* from, const gspdb_id* to,
                        gspdb_result** result, size_t* count, gspdb_message* message) {
  return call(message, [&] {
    deliver(result, count, [&] {
      return std::make_shared<PathResult>(*object_of<OpenView>(view), node_id(*given(from, "from")),
                                          node_id(*given(to, "to")));
    });
  });
}

gspdb_status gspdb_reach(const gspdb_view* view, const gspdb_id* sources, size_t source_count,
                         gspdb_result** result, size_t* count, gspdb_message* message) {
  return call(message, [&] {
    deliver(result, count, [&] {
      const std::shared_ptr<OpenView> of = object_of<OpenView>(view);
      std::vector<NodeId> nodes = node_ids(given(sources, source_count, "sources"));
      if (!of->query.strict)
        std::erase_if(nodes, [&](const NodeId& node) { return !of->view.has_node(node); });
      return std::make_shared<ReachResult>(of->view.reach(nodes));
    });
  });
}

gspdb_status gspdb_result_distances(const gspdb_result* result, const double** distances,
                                    gspdb_message* message) {
  return call(message, [&] {
    const double*& array = output(distances, "distances");
    array = object_of<Result>(result)->distances().data();
  });
}

gspdb_status gspdb_result_ids(const gspdb_result* result, int32_t column, const gspdb_id** ids,
                              gspdb_message* message) {
  return call(message, [&] {
    const gspdb_id*& array = output(ids, "ids");
    array = object_of<Result>(result)->ids(column);
  });
}
