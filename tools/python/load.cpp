// Loading, from the few plain forms to which gspdb/_load.py reduces what users pass.
#include "db/engine/bulk_load.hpp"
#include "tools/python/arrow_data.hpp"
#include "tools/python/binding.hpp"

namespace gspdb::python {
namespace {

using Path = std::filesystem::path;

// The keywords of gspdb.load(), whose types it has checked.
LoadOptions load_options(const nb::dict& given) {
  const auto flag = [&](const char* name) { return nb::cast<bool>(given[name]); };
  const auto text = [&](const char* name) {
    return nb::cast<std::optional<std::string>>(given[name]);
  };
  const auto word = [&](const char* name) { return text(name).value_or(""); };
  const auto length = [&](const char* name) {
    return text(name) ? std::optional(parse_duration(word(name))) : std::nullopt;
  };
  ReadOptions read{.header = nb::cast<std::optional<bool>>(given["header"]),
                   .source_column = word("source_column"),
                   .target_column = word("target_column"),
                   .encoding = word("encoding"),
                   .skip_missing = flag("skip_missing"),
                   .weight_column = word("weight_column"),
                   .time_column = word("time_column"),
                   .end_column = word("end_column"),
                   .node_name = word("node_name"),
                   .type_column = word("type_column"),
                   .key_column = word("key_column")};
  if (text("ids")) read.ids = id_kind_named(word("ids"));
  if (text("delimiter")) read.delimiter = word("delimiter")[0];
  if (text("format")) read.format = graph_format_named(word("format"));
  if (text("time_format")) read.time_format = time_format_named(word("time_format"));
  return {.mode = load_mode_named(word("mode")),
          .undirected = flag("undirected"),
          .read = read,
          .busy_timeout = from_seconds(nb::cast<double>(given["busy_timeout"])),
          .hooks = python_hooks(),
          .preview = flag("preview"),
          .weighted = flag("weighted"),
          .keep_undirected = flag("keep_undirected"),
          .time = optional_time(text("time")),
          .every = length("every"),
          .expire = length("expire"),
          .force = flag("force"),
          .threads = nb::cast<unsigned>(given["threads"]),
          .keep_isolated = flag("keep_isolated"),
          .typed = flag("typed")};
}

// For an item of a list from loadable(), in gspdb/_columns.py. It refers to the item's text.
EdgeTable::Value value_of(PyObject* item) {
  Py_ssize_t size = 0;
  if (PyUnicode_Check(item)) {
    if (const char* text = PyUnicode_AsUTF8AndSize(item, &size))
      return std::string_view(text, size);
    PyErr_Clear();
    return EdgeTable::Opaque{"a str that is not valid Unicode"};
  }
  if (PyBool_Check(item)) return item == Py_True;
  if (PyFloat_Check(item)) return PyFloat_AsDouble(item);
  if (PyBytes_Check(item)) return EdgeTable::Opaque{PyBytes_AsString(item)};
  if (!PyLong_Check(item)) return {};
  int overflow = 0;
  const std::int64_t small = PyLong_AsLongLongAndOverflow(item, &overflow);
  if (overflow == 0) return small;
  const std::uint64_t large = PyLong_AsUnsignedLongLong(item);
  if (PyErr_Occurred() == nullptr) return large;
  PyErr_Clear();
  const double rounded = PyLong_AsDouble(item);
  if (PyErr_Occurred() == nullptr) return rounded;
  PyErr_Clear();
  return EdgeTable::Opaque{"an int of hundreds of digits"};
}

// The values of one column. Python is asked for its first part and, if it is used, for all of it.
class PythonColumn {
 public:
  // Needs the GIL.
  void hold(nb::handle values, bool are_times) {
    owner_ = nb::borrow(values);
    converted_.clear();
    if (nb::isinstance<nb::list>(values)) {
      for (const nb::handle item : values) converted_.push_back(value_of(item.ptr()));
      values_ = converted_;
      return;
    }
    const auto array =
        nb::cast<nb::ndarray<nb::ro, nb::ndim<1>, nb::c_contig, nb::device::cpu>>(values);
    const auto as = [&]<class Item>(Item) {
      return std::span(static_cast<const Item*>(array.data()), array.size());
    };
    if (array.dtype() == nb::dtype<float>()) {
      converted_.assign(as(float()).begin(), as(float()).end());
      values_ = converted_;
    } else if (array.dtype() == nb::dtype<std::int64_t>()) {
      values_ = are_times ? EdgeTable::Values(as(Time())) : as(std::int64_t());
    } else {
      values_ = array.dtype() == nb::dtype<double>() ? EdgeTable::Values(as(double()))
                                                     : as(std::uint64_t());
    }
  }

  [[nodiscard]] const EdgeTable::Values& values() const { return values_; }
  [[nodiscard]] std::size_t size() const {
    return std::visit([](auto all) { return all.size(); }, values_);
  }

  // Runs without the GIL. `read(index, count)` gives what hold() takes.
  EdgeTable::Values fetch(nb::handle read, std::size_t index, std::size_t first, std::size_t count,
                          std::size_t rows) {
    if (size() < first + count) {
      const GilRetaken gil;
      const nb::object got =
          call_package("call_back", nb::make_tuple(read, index, first == 0 ? count : rows));
      if (!got) throw nb::python_error();
      hold(got[0], nb::cast<bool>(got[1]));
    }
    if (size() < first + count)
      throw Error(ErrorCode::invalid_argument, "the table has changed while it was read");
    return std::visit([&](auto all) { return EdgeTable::Values(all.subspan(first, count)); },
                      values_);
  }

 private:
  nb::object owner_;
  std::vector<EdgeTable::Value> converted_;
  EdgeTable::Values values_;
};

LoadReport load_python_table(const Path& database, const std::string& name,
                             const std::vector<std::string>& labels, std::size_t rows,
                             nb::handle read, const std::string& ends, nb::handle isolated,
                             const nb::dict& given) {
  const LoadOptions options = load_options(given);
  PythonColumn nodes;
  nodes.hold(isolated, false);
  EdgeTable table{.ends = value_named<EdgeTable::Ends>(
                      ends, "ends", {"likely_first", "anywhere", "first", "of_graph"}),
                  .name = name,
                  .isolated = nodes.values()};
  std::vector<PythonColumn> columns(labels.size());
  for (std::size_t index = 0; index < labels.size(); ++index) {
    const auto fetch = [&, index](std::size_t first, std::size_t count) {
      return columns[index].fetch(read, index, first, count, rows);
    };
    table.columns.push_back({.name = labels[index], .fetch = fetch, .size = rows});
  }
  return without_gil([&] { return load_table(database, table, options); });
}

// None if it cannot be read; loading then says why.
std::vector<std::string> features_of(const Path& database) {
  const GraphKind kind = kind_of_database(database).value_or(GraphKind{});
  std::vector<std::string> names;
  if (kind.weighted) names.emplace_back("weighted");
  if (kind.typed) names.emplace_back("typed");
  if (kind.keys) names.emplace_back("keyed");
  return names;
}

}  // namespace

void bind_loading(nb::module_& module) {
  nb::class_<ArrowData>(module, "ArrowData")
      .def(nb::init<nb::tuple>())
      .def_prop_ro("names", &ArrowData::names)
      .def("columns", &ArrowData::columns);
  module.def("load_file", [](const Path& database, const Path& file, const nb::dict& given) {
    const LoadOptions options = load_options(given);
    return without_gil([&] { return load(database, file, options); });
  });
  module.def("load_arrow", [](const Path& database, ArrowData& data, const nb::dict& given) {
    const LoadOptions options = load_options(given);
    return without_gil([&] { return load_arrow(database, data.stream(), options); });
  });
  module.def("features_of", features_of, WithoutGil());
  module.def("load_table", load_python_table);
}

}  // namespace gspdb::python
