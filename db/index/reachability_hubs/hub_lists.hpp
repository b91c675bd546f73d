// Exact 2-hop reachability labels, by pruned landmark labelling (Yano, Akiba, Iwata and Yoshida,
// CIKM 2013). A node lists some hubs that it reaches and some that reach it, such that there is a
// path exactly if its two ends share a hub. On most real acyclic graphs a few hubs a node will do.
#pragma once

#include <array>
#include <cstdint>
#include <optional>

#include "db/graph/adjacency.hpp"
#include "db/graph/partition.hpp"

namespace gspdb {

// Hubs are numbered by importance, from 0.
using Hub = std::uint32_t;

struct HubLists {
  static constexpr Hub kHubsAsBits = 64;
  static constexpr Hub kEndOfList = UINT32_MAX;

  // A node's hubs on one side. It settles most queries with no look at the list.
  struct Summary {
    std::uint64_t first_hubs;  // A bit for each.
    std::uint32_t signature;   // Of the other hubs: the bit `hub % 32` for each.
    std::uint32_t list;        // Where those start in `lists`.
  };

  // `components` are the strong ones. Gives nothing if it takes more than `most_steps`.
  static std::optional<HubLists> build(const BaseGraph& graph, const Partition& components,
                                       std::uint64_t most_steps, const Hooks& hooks);

  // Both nodes must be the snapshot's.
  [[nodiscard]] bool has_path(Node source, Node target) const {
    const Summary& from = summaries[source][kForward];
    const Summary& to = summaries[target][kBackward];
    const bool shares_first = (from.first_hubs & to.first_hubs) != 0;
    if (shares_first || (from.signature & to.signature) == 0) return shares_first;
    const Hub* ahead = &lists[from.list];
    const Hub* behind = &lists[to.list];
    // Which list advances is unpredictable, so this has no branch but the last.
    while (*ahead != *behind) {
      const bool is_ahead_lower = *ahead < *behind;
      ahead += is_ahead_lower ? 1 : 0;
      behind += is_ahead_lower ? 0 : 1;
    }
    return *ahead != kEndOfList;
  }

  Array<std::array<Summary, 2>> summaries;  // By node and side.
  Array<Hub> lists;                         // Each rises, and ends in kEndOfList.
};

}  // namespace gspdb
