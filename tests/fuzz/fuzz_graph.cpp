// Any bytes are a graph or an Error. The first byte and the length choose the options. With a
// format's name in GSPDB_FUZZ_FORMAT, every input goes to that reader.
#include <algorithm>
#include <array>
#include <cstdlib>

#include "db/load/graph_file.hpp"
#include "db/support/utf8.hpp"

static void check_edges(const gspdb::io::EdgeList& list, gspdb::Features features) {
  using namespace gspdb;
  for (std::size_t node = 0; list.nodes.named && node < list.nodes.size(); ++node) {
    check_name(list.nodes.name(node));
  }
  if (list.weights.size() != (features.weighted ? list.edges.size() : 0)) std::abort();
  if (list.tags.size() != (features.tagged() ? list.edges.size() : 0)) std::abort();
  for (const Tag tag : list.tags) {
    if (features.typed) check_name(list.tag_list[tag].type);
    if (features.keyed) check_name(list.tag_list[tag].key);
  }
  for (const Weight weight : list.weights) {
    if (!(weight >= 0 && weight < kAbsent)) std::abort();
  }
  for (const storage::EdgeKey edge : list.edges) {
    if (std::max(storage::source_of(edge), storage::target_of(edge)) >= list.nodes.size())
      std::abort();
  }
}

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  using namespace gspdb;
  if (size == 0) return 0;
  const unsigned choice = data[0];
  LoadOptions options;
  if (choice % 8 == 1) options.read.ids = IdKind::name;
  if (choice % 8 == 2) options.read.ids = IdKind::integer;
  if (choice % 8 == 3) options.read.header = true;
  if (choice % 8 == 4) options.read.delimiter = ',';
  if (choice % 8 == 5) options.read.source_column = "3";
  if (choice % 8 == 6) options.read.target_column = "to";
  if (choice % 8 == 7) options.read.encoding = "shift_jis";
  options.read.skip_missing = choice / 8 % 2 == 1;
  constexpr std::array kNames{"g", "g.graph", "g.adjlist", "g.sif", "g.gr", "g.mtx"};
  const unsigned kind = choice / 16;
  if (kind > 10) options.read.format = static_cast<GraphFormat>(kind - 11);
  if (const char* forced = std::getenv("GSPDB_FUZZ_FORMAT")) {
    const std::vector<std::string> names = graph_format_names();
    options.read = {
        .ids = options.read.ids,
        .format = static_cast<GraphFormat>(std::ranges::find(names, forced) - names.begin()),
        .skip_missing = options.read.skip_missing,
        .node_name = choice % 8 == 3 ? "label" : ""};
    // Pajek may declare two billion nodes in one line.
    options.keep_isolated = choice % 8 == 4 && options.read.format != GraphFormat::pajek;
  }
  options.weighted = size % 3 == 0;
  if (size % 12 == 0) options.read.weight_column = "1";
  if (size % 4 == 1) {
    options.read.time_column = "3";
    if (size % 5 == 0) options.read.time_format = static_cast<TimeFormat>(size / 20 % 8);
    if (size % 7 == 0) options.read.end_column = "4";
  }
  Team team;
  const Features features{
      .weighted = options.weighted, .typed = size % 5 == 2, .keyed = size % 11 == 3};
  if (features.keyed) options.read.key_column = "3";
  io::Load load(options, features, options.read.ids, team);
  std::optional<io::EdgeList> read;
  std::optional<io::TableLayout> first_table;
  try {
    // A form feed starts a second file.
    const std::string text(data + 1, data + size);
    const std::size_t cut = std::min(text.find('\f'), text.size());
    for (const std::string& part :
         {text.substr(0, cut), text.substr(std::min(cut + 1, text.size()))}) {
      const Input input = Input::from_text(part, kNames[(kind + 3) % kNames.size()]);
      io::read_graph(io::TextSource::of(input), load, first_table);
      if (cut == text.size()) break;
    }
    read = load.finish();
  } catch (const Error&) {
    return 0;
  }
  check_edges(*read, load.features);
  return 0;
}
