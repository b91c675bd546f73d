// Everything that is saved about one version: the graph, its indexes, and why each is there.
#pragma once

#include <array>
#include <cstdint>
#include <string>
#include <vector>

#include <gspdb/database.hpp>

#include "db/graph/adjacency.hpp"
#include "db/index/distance_labels.hpp"
#include "db/index/grail.hpp"
#include "db/index/landmarks.hpp"
#include "db/index/reach_labels.hpp"
#include "db/index/scc.hpp"
#include "db/index/weak_components.hpp"
#include "storage/snapshot_file.hpp"

namespace gspdb {

// IndexOptions with nothing unset. Saved as it is, so that later snapshots are built alike.
struct IndexSettings {
  [[nodiscard]] IndexSettings with(const IndexOptions& options) const;
  friend bool operator==(const IndexSettings&, const IndexSettings&) = default;

  std::uint32_t grail_labels = 2;
  IndexChoice reachability_labels = IndexChoice::automatic;
  IndexChoice landmarks = IndexChoice::automatic;
  IndexChoice distance_labels = IndexChoice::automatic;
  std::uint64_t label_seconds = 60;
  std::uint64_t label_bytes_per_node = 1024;
};

// What the sample of queries showed.
struct Plan {
  std::uint64_t plain_work = 0;      // Edges scanned by a plain search.
  std::uint64_t work_per_query = 0;  // Edges scanned by the best search.
  std::uint32_t components_pay = 0;
  std::uint32_t complete = 0;  // 0 if distance labels were left for index() to build.
};

// Each index's name is the prefix of its sections.
enum IndexKind : unsigned { kScc, kGrail, kComponents, kReach, kLandmarks, kDistances };
inline constexpr std::array kIndexNames{
    "scc", "grail", "components", "reachability_labels", "landmarks", "distance_labels"};

// Immutable once built.
struct Snapshot {
  // Throws storage::Failure if the sections do not fit together.
  static Snapshot from_content(const storage::SnapshotContent& content);
  [[nodiscard]] storage::SnapshotContent to_content() const;
  [[nodiscard]] std::vector<IndexInfo> describe() const;

  template <class Self, class Visit>
  static void sections(Self& self, const Visit& visit) {
    visit("settings", self.settings);
    visit("plan", self.plan);
    for (std::size_t kind = 0; kind < kIndexNames.size(); ++kind) {
      visit(std::string("reason.") + kIndexNames[kind], self.reasons[kind]);
    }
    BaseGraph::sections(self.graph, visit);
    StrongComponents::sections(self.strong, visit);
    GrailLabels::sections(self.grail, visit);
    WeakComponents::sections(self.weak, visit);
    ReachLabels::sections(self.reach, visit);
    Landmarks::sections(self.landmarks, visit);
    DistanceLabels::sections(self.distances, visit);
  }

  storage::Origin origin;
  IndexSettings settings;
  Plan plan;
  std::array<std::string, kIndexNames.size()> reasons;
  BaseGraph graph;
  StrongComponents strong;
  GrailLabels grail;
  WeakComponents weak;
  ReachLabels reach;  // These three are empty where they do not pay.
  Landmarks landmarks;
  DistanceLabels distances;
};

}  // namespace gspdb
