#pragma once

#include <cassert>
#include <cstdint>
#include <span>

#include "db/graph/node.hpp"

namespace gspdb {

// Tells a search which of the nodes that it has reached cannot lie on a path between the query's
// ends, so that it need not read their edges. Many threads may use one filter at once.
class FrontierFilter {
 public:
  // What keep() returns to end the search, because there certainly is a path.
  static constexpr std::uint64_t kProved = UINT64_MAX;

  // Called some time before keep() is called with the same nodes.
  virtual void prefetch(std::span<const Node> nodes) const = 0;
  // Returns a bit for each of up to 32 nodes that the search on `side` has reached, set if the node
  // is to be kept; or kProved.
  [[nodiscard]] virtual std::uint64_t keep(const Query& query, Side side,
                                           std::span<const Node> nodes) const = 0;

 protected:
  ~FrontierFilter() = default;

  // A bit for each node, set if it passes the test.
  template <class Test>
  static std::uint64_t bits_of(std::span<const Node> nodes, const Test& test) {
    assert(nodes.size() <= 32);
    std::uint64_t bits = 0;
    for (std::size_t index = 0; index < nodes.size(); ++index) {
      bits |= static_cast<std::uint64_t>(test(nodes[index])) << index;
    }
    return bits;
  }
};

}  // namespace gspdb
