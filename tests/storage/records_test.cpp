// Records that pass their checksum, and that no writer makes.
#include "storage/records.hpp"

#include <capnp/message.h>
#include <capnp/serialize.h>

#include "schema/store.capnp.h"
#include "storage/failure.hpp"
#include "tests/support/fixture.hpp"

namespace gspdb::test {
namespace {

kj::Array<kj::byte> varints(const std::vector<std::uint64_t>& numbers) {
  std::vector<kj::byte> bytes;
  for (std::uint64_t number : numbers) {
    for (; number >= 0x80; number >>= 7U) bytes.push_back(static_cast<kj::byte>(number | 0x80U));
    bytes.push_back(static_cast<kj::byte>(number));
  }
  return kj::heapArray(bytes.data(), bytes.size());
}

storage::Record record_of(capnp::MessageBuilder& message) {
  const auto words = capnp::messageToFlatArray(message);
  const auto bytes = std::as_bytes(std::span(words.begin(), words.size()));
  return {bytes.begin(), bytes.end()};
}

std::vector<storage::EdgeKey> two_edges_from(const std::vector<std::uint64_t>& numbers) {
  capnp::MallocMessageBuilder message;
  auto edges = message.initRoot<schema::EdgeRun>().initEdges();
  edges.setCount(2);
  edges.setPacked(varints(numbers));
  storage::EdgeRun run;
  decode_edge_run(record_of(message), {}, run);
  return run.edges;
}

storage::IdList names_in_abc(const std::vector<std::uint64_t>& lengths) {
  capnp::MallocMessageBuilder message;
  auto nodes = message.initRoot<schema::NodeRun>();
  nodes.setCount(static_cast<std::uint32_t>(lengths.size()));
  nodes.setPacked(varints(lengths));
  nodes.setNames(kj::StringPtr("abc").asBytes());
  storage::IdList ids{.named = true};
  decode_nodes(record_of(message), ids);
  return ids;
}

TEST(Records, EdgesOutOfOrderOrOfRangeAreRefused) {
  constexpr std::uint64_t kLast = UINT32_MAX;
  EXPECT_THAT(two_edges_from({3, 5, 0}),
              ElementsAre(storage::edge_key(1, 5), storage::edge_key(1, 5)));
  EXPECT_THAT(two_edges_from({2 * kLast, 2 * kLast + 1, kLast}), ElementsAre(kLast, UINT64_MAX));
  EXPECT_THROW(two_edges_from({3, 5, 1, 4}), storage::Failure);
  EXPECT_THROW(two_edges_from({3, 5, 2 * kLast + 1, 0}), storage::Failure);
  EXPECT_THROW(two_edges_from({3, 5, 3, kLast + 1}), storage::Failure);
  EXPECT_THROW(two_edges_from({3, 5, 2 * kLast}), storage::Failure);
}

TEST(Records, NamesLieWithinTheirText) {
  EXPECT_EQ(names_in_abc({0, 3}).name(1), "abc");
  EXPECT_THROW(names_in_abc({2, 2}), storage::Failure);
  EXPECT_THROW(names_in_abc({UINT64_MAX, 4}), storage::Failure);
}

}  // namespace
}  // namespace gspdb::test
