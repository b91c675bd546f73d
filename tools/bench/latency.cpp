// Times the library on pairs of integer ids from standard input. Prints the mean, median and
// 99th percentile of single queries and the median parallel call, in seconds, and then the answers.
#include <algorithm>
#include <chrono>
#include <iostream>
#include <numeric>
#include <vector>

#include <gspdb/gspdb.hpp>

namespace {

template <class Call>
double seconds_of(const Call& call) {
  const auto start = std::chrono::steady_clock::now();
  call();
  return std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
}

}  // namespace

int main(int argc, char** argv) {
  if (argc != 2) return 2;
  std::ios::sync_with_stdio(false);
  std::vector<std::uint64_t> sources;
  std::vector<std::uint64_t> targets;
  for (std::uint64_t source = 0, target = 0; std::cin >> source >> target;) {
    sources.push_back(source);
    targets.push_back(target);
  }
  const gspdb::View view = gspdb::Database::open(argv[1]).view();
  std::vector<std::optional<gspdb::Cost>> all = view.costs(sources, targets);  // Warms up.
  std::vector<double> batches(5);
  for (double& batch : batches) batch = seconds_of([&] { all = view.costs(sources, targets); });
  std::ranges::sort(batches);

  std::vector<double> singles(std::min<std::size_t>(sources.size(), 100'000));
  for (std::size_t pair = 0; pair < singles.size(); ++pair) {
    std::optional<gspdb::Cost> single;
    singles[pair] = seconds_of([&] { single = view.cost(sources[pair], targets[pair]); });
    if (single != all[pair]) return 1;
  }
  std::ranges::sort(singles);
  std::cout << std::reduce(singles.begin(), singles.end()) / static_cast<double>(singles.size())
            << ' ' << singles.at(singles.size() / 2) << ' ' << singles.at(singles.size() * 99 / 100)
            << ' ' << batches[2] << '\n';
  for (const auto& cost : all) std::cout << static_cast<std::int64_t>(cost.value_or(-1)) << '\n';
}
