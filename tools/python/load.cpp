// Loading, in the few plain forms to which gspdb/_load.py reduces what users pass.
#include <algorithm>

#include "tools/python/binding.hpp"

namespace gspdb::python {
namespace {

using Path = std::filesystem::path;
using OptionalText = std::optional<std::string>;
using OptionalWeights = std::optional<WeightArray>;

void construct_load_options(LoadOptions* place, const std::string& mode, bool undirected,
                            const OptionalText& ids, std::optional<char> delimiter,
                            std::optional<bool> header, const std::string& source_column,
                            const std::string& target_column, const OptionalText& format,
                            const std::string& encoding, bool skip_missing, double busy_timeout,
                            bool preview, bool weighted, const std::string& weight_column,
                            bool keep_undirected, const std::string& time_column,
                            const OptionalText& time_format, const OptionalText& time,
                            const OptionalText& every, const OptionalText& expire, bool force,
                            unsigned threads) {
  ReadOptions read{.delimiter = delimiter,
                   .header = header,
                   .source_column = source_column,
                   .target_column = target_column,
                   .encoding = encoding,
                   .skip_missing = skip_missing,
                   .weight_column = weight_column,
                   .time_column = time_column};
  if (ids) read.ids = id_kind_named(*ids);
  if (format)
    read.format = value_named<GraphFormat>(
        *format, "format", {"edge-list", "adjacency-list", "matrix-market", "dimacs", "metis"});
  if (time_format)
    read.time_format = value_named<TimeFormat>(
        *time_format, "time_format", {"s", "ms", "us", "ns", "excel", "ymd", "dmy", "mdy"});
  const auto length = [](const OptionalText& text) {
    return text ? std::optional(parse_duration(*text)) : std::nullopt;
  };
  new (place)
      LoadOptions{value_named<LoadMode>(mode, "mode", {"create", "append", "replace", "sync"}),
                  undirected,
                  read,
                  from_seconds(busy_timeout),
                  python_hooks(),
                  preview,
                  weighted,
                  keep_undirected,
                  optional_time(time),
                  length(every),
                  length(expire),
                  force,
                  threads};
}

LoadReport load_text(const Path& database, std::string text, std::string name,
                     const LoadOptions& options) {
  Input input = Input::from_text(std::move(text), std::move(name));
  return load(database, std::span(&input, 1), options);
}

// These two are told how many edges were `skipped` before they were called.
LoadReport load_arrays(const Path& database, const IdArray& sources, const IdArray& targets,
                       const OptionalWeights& weights, const LoadOptions& options,
                       std::uint64_t skipped) {
  const GilReleased released;
  const std::span first(sources.data(), sources.size());
  const std::span second(targets.data(), targets.size());
  LoadReport report =
      weights ? load_weighted(database, first, second, {weights->data(), weights->size()}, options)
              : load(database, first, second, options);
  report.skipped_missing = skipped;
  return report;
}

LoadReport load_lists(const Path& database, const nb::list& sources, const nb::list& targets,
                      const OptionalWeights& weights, const LoadOptions& options,
                      std::uint64_t skipped) {
  std::vector<Edge> edges;
  edges.reserve(sources.size());
  for (std::size_t row = 0; row < std::min(sources.size(), targets.size()); ++row) {
    if (PyErr_CheckSignals() != 0) throw nb::python_error();
    edges.push_back({node_id(nb::object(sources[row])), node_id(nb::object(targets[row]))});
  }
  const GilReleased released;
  LoadReport report =
      weights ? load_weighted(database, edges, {weights->data(), weights->size()}, options)
              : load(database, edges, options);
  report.skipped_missing = skipped;
  return report;
}

}  // namespace

void bind_loading(nb::module_& module) {
  nb::class_<LoadOptions>(module, "LoadOptions")
      .def("__init__", construct_load_options, "mode"_a, "undirected"_a, "ids"_a.none(),
           "delimiter"_a.none(), "header"_a.none(), "source_column"_a, "target_column"_a,
           "format"_a.none(), "encoding"_a, "skip_missing"_a, "busy_timeout"_a, "preview"_a,
           "weighted"_a, "weight_column"_a, "keep_undirected"_a, "time_column"_a,
           "time_format"_a.none(), "time"_a.none(), "every"_a.none(), "expire"_a.none(), "force"_a,
           "threads"_a);
  module.def("load_file", nb::overload_cast<const Path&, const Path&, const LoadOptions&>(load),
             WithoutGil());
  module.def("load_text", load_text, WithoutGil());
  module.def("load_arrays", load_arrays, "database"_a, "sources"_a, "targets"_a, "weights"_a.none(),
             "options"_a, "skipped"_a);
  module.def("load_lists", load_lists, "database"_a, "sources"_a, "targets"_a, "weights"_a.none(),
             "options"_a, "skipped"_a);
}

}  // namespace gspdb::python
