// Any bytes are batches or an Error. The first byte chooses the kind of id, and of edge.
#include <cstdlib>

#include "db/io/tag_rules.hpp"
#include "db/io/workload_reader.hpp"
#include "db/support/utf8.hpp"

namespace {

void check_block(const gspdb::io::OperationBlock& block, bool named) {
  std::size_t index = 0;
  for (const std::size_t end : block.batch_ends) {
    if (end <= index || end > block.operations.size()) std::abort();
    for (; index < end; ++index) {
      if (!named) continue;
      gspdb::check_name(block.names[block.operations[index].from]);
      gspdb::check_name(block.names[block.operations[index].to]);
    }
  }
}

}  // namespace

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  using namespace gspdb;
  if (size == 0) return 0;
  const bool named = data[0] % 2 == 1;
  const bool weighted = data[0] / 2 % 2 == 1;
  const storage::Features features{.typed = data[0] / 4 % 2 == 1, .keyed = data[0] / 8 % 2 == 1};
  const Input input = Input::from_text({data + 1, data + size});
  Team team;
  const auto is_node = [](std::string_view name) { return name == "A"; };
  io::WorkloadReader reader(
      io::TextSource::of(input),
      {.named = named, .is_node = is_node, .weighted = weighted, .features = features}, team);
  for (;;) {
    const io::OperationBlock* block = nullptr;
    try {
      block = reader.next();
    } catch (const Error&) {
      if (reader.can_go_on()) continue;
    }
    if (block == nullptr) return 0;
    if (block->weights.size() != (weighted ? block->operations.size() : 0)) std::abort();
    check_block(*block, named);
    if (block->tags.size() != (features.tagged() ? block->operations.size() : 0)) std::abort();
    for (std::size_t index = 0; index < block->tags.size(); ++index) {
      if (io::flaw_of_tag(block->operations[index].kind, block->tag(index), features)) std::abort();
    }
  }
}
