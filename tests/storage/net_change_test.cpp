#include "storage/net_change.hpp"
#include <map>
#include "tests/support/fixture.hpp"

namespace gspdb::test {
namespace {

using WeightByKey = std::map<storage::EdgeKey, storage::Weight>;

// The counts lie on both sides of where it changes its way of sorting.
TEST(NetChanges, LeadFromTheFirstWeightsToTheLastAndBack) {
  for (const unsigned count : {0U, 1U, 32U, 33U, 3000U, 40'000U}) {
    Random random(count);
    const auto any_weight = [&] {
      return random.below(3) == 0 ? storage::kAbsent : random.below(2);
    };
    WeightByKey first;
    WeightByKey last;
    std::vector<storage::Change> changes;
    while (changes.size() < count) {
      const storage::EdgeKey edge =
          storage::edge_key(random.below(9) * 70'001, random.below(count / 16 + 2) << 7U);
      const storage::Weight before =
          last.emplace(edge, first.emplace(edge, any_weight()).first->second).first->second;
      changes.push_back({edge, before, last[edge] = any_weight()});
    }
    const auto expect_net = [](std::vector<storage::Change> net, const WeightByKey& from,
                               const WeightByKey& to) {
      storage::keep_net_changes(net);
      auto found = net.begin();
      for (const auto& [edge, weight] : from) {
        if (weight == to.at(edge)) continue;
        ASSERT_NE(found, net.end());
        ASSERT_EQ(std::tie(found->edge, found->before, found->after),
                  std::tie(edge, weight, to.at(edge)));
        ++found;
      }
      ASSERT_EQ(found, net.end());
    };
    expect_net(changes, first, last);
    storage::invert(changes);
    expect_net(changes, last, first);
  }
}

}  // namespace
}  // namespace gspdb::test
