// Any bytes are a graph or an Error. The first byte chooses the options.
#include <cstdlib>

#include "db/io/graph_file.hpp"
#include "db/support/utf8.hpp"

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
  const Input input =
      Input::from_text({data + 1, data + size}, choice / 8 % 2 == 0 ? "g" : "g.graph");
  io::EdgeSink sink(options.read.ids);
  try {
    io::read_graph(io::TextSource::of(input), options, sink);
  } catch (const Error&) {
    return 0;
  }
  const io::EdgeList list = std::move(sink).finish();
  for (std::size_t node = 0; list.nodes.named && node < list.nodes.size(); ++node) {
    check_name(list.nodes.name(node));
  }
  for (const storage::EdgeKey edge : list.edges) {
    if (std::max(storage::source_of(edge), storage::target_of(edge)) >= list.nodes.size())
      std::abort();
  }
  return 0;
}
