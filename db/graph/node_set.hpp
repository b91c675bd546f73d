#pragma once

#include <bitset>

#include "db/graph/node.hpp"
#include "db/support/flat_map.hpp"

namespace gspdb {

// A set that is usually small, and is asked mostly about nodes that it does not have. A sieve of
// bits answers nearly all of those without hashing.
class NodeSet {
 public:
  // Returns whether it is new.
  bool insert(Node node) {
    sieve_[node % kSieveBits] = true;
    return std::exchange(members_[node], 1) == 0;
  }
  [[nodiscard]] bool contains(Node node) const {
    return sieve_[node % kSieveBits] && members_.find(node) != nullptr;
  }
  [[nodiscard]] std::size_t size() const { return members_.size(); }
  void clear() {
    sieve_.reset();
    members_.clear();
  }

 private:
  static constexpr std::size_t kSieveBits = 2048;

  std::bitset<kSieveBits> sieve_;
  FlatMap members_;
};

}  // namespace gspdb
