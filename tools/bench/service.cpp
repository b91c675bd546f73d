// Runs readers beside a writer until the index has been rebuilt several times, as in a service.
//
// usage: gspdb_service DB REBUILDS < CHANGES
//
// CHANGES has a line `source target weight` for each edge that the writer may touch. With weights
// it gives those edges new ones, and otherwise it removes and adds them in turn. The readers ask
// about random nodes of DB, whose ids must be integers.
//
// It prints the peak memory in bytes, less that of CHANGES. Then come four lines, for queries and
// for commits, first outside and then during a rebuild: their number, median, 99th percentile and
// worst, in seconds.
#include <algorithm>
#include <array>
#include <atomic>
#include <chrono>
#include <fstream>
#include <iostream>
#include <random>
#include <thread>
#include <vector>

#include <gspdb/gspdb.hpp>

namespace {

using namespace std::chrono_literals;
using Clock = std::chrono::steady_clock;

constexpr unsigned kReaders = 2;
constexpr auto kPauseAfterQuery = 500us;
constexpr std::size_t kChangesPerCommit = 200;
constexpr auto kTimePerCommit = 10ms;
constexpr std::size_t kQueriesPerCheck = 5000;

struct Change {
  std::uint64_t source;
  std::uint64_t target;
  double weight;
  bool exists = true;
};

// An answer that is checked at the end.
struct Sample {
  gspdb::Version version;
  std::uint64_t source;
  std::uint64_t target;
  std::optional<gspdb::Cost> cost;
};

// The seconds that calls took, outside and during a rebuild.
using Times = std::array<std::vector<float>, 2>;

struct Service {
  template <class Call>
  void time(Times& times, const Call& call) const {
    const bool was_rebuilding = is_rebuilding;
    const Clock::time_point start = Clock::now();
    call();
    const std::chrono::duration<float> taken = Clock::now() - start;
    times.at(was_rebuilding || is_rebuilding ? 1 : 0).push_back(taken.count());
  }

  void read(unsigned seed, Times& times, std::vector<Sample>& samples) const {
    std::mt19937_64 random(seed);
    for (std::size_t asked = 0; !is_over; ++asked) {
      Sample sample{{}, nodes[random() % nodes.size()], nodes[random() % nodes.size()], {}};
      time(times, [&] {
        const gspdb::View view = database.view();
        sample.version = view.version();
        sample.cost = view.cost(sample.source, sample.target);
      });
      if (asked % kQueriesPerCheck == 0) samples.push_back(sample);
      std::this_thread::sleep_for(kPauseAfterQuery);
    }
  }

  void write(std::vector<Change> changes, Times& times) {
    std::mt19937_64 random(changes.size());
    const bool is_weighted = database.info().weighted;
    std::vector<gspdb::Operation> batch(kChangesPerCommit, {{}, 0, 0});
    for (Clock::time_point next = Clock::now(); !is_over; std::this_thread::sleep_until(next)) {
      next = std::max(next + kTimePerCommit, Clock::now());
      for (gspdb::Operation& operation : batch) {
        auto& [source, target, weight, exists] = changes[random() % changes.size()];
        exists = is_weighted || !exists;
        operation.kind =
            exists ? gspdb::OperationKind::add_edge : gspdb::OperationKind::remove_edge;
        operation.from = source;
        operation.to = target;
        if (is_weighted) operation.weight = weight + static_cast<double>(random() % 100);
      }
      time(times, [&] { database.run(batch); });
    }
  }

  void watch(int rebuilds) {
    for (; rebuilds > 0; std::this_thread::sleep_for(10ms)) {
      const bool is_running = database.info().upkeep_running;
      if (is_rebuilding.exchange(is_running) && !is_running) --rebuilds;
    }
    is_over = true;
  }

  gspdb::Database database;
  std::vector<std::uint64_t> nodes;
  std::atomic<bool> is_rebuilding{false};
  std::atomic<bool> is_over{false};
};

std::vector<std::uint64_t> some_nodes(const gspdb::View& view) {
  const std::uint64_t step = view.edge_count() / 100'000 + 1;
  std::vector<std::uint64_t> nodes;
  std::uint64_t edges = 0;
  view.for_each_edge([&](const gspdb::NodeId& source, const gspdb::NodeId& /*target*/) {
    if (edges++ % step == 0) nodes.push_back(source.integer());
  });
  return nodes;
}

void print(const std::vector<Times>& threads) {
  for (const std::size_t phase : {0, 1}) {
    std::vector<float> all;
    for (const Times& times : threads)
      all.insert(all.end(), times.at(phase).begin(), times.at(phase).end());
    std::ranges::sort(all);
    std::cout << all.size() << ' ' << all.at(all.size() / 2) << ' ' << all.at(all.size() * 99 / 100)
              << ' ' << all.back() << '\n';
  }
}

// In bytes. getrusage() would count what the parent process had.
std::uint64_t memory(std::string_view field) {
  std::ifstream status("/proc/self/status");
  std::uint64_t kilobytes = 0;
  for (std::string word; status >> word;) {
    if (word == field) status >> kilobytes;
  }
  return kilobytes * 1024;
}

bool is_right(const gspdb::Database& database, const Sample& sample) {
  const gspdb::View view = database.view(sample.version);
  return view.cost(sample.source, sample.target, {gspdb::Strategy::none}) == sample.cost;
}

}  // namespace

int main(int argc, char** argv) {
  if (argc != 3) return 2;
  std::vector<Change> changes;
  for (Change change{}; std::cin >> change.source >> change.target >> change.weight;)
    changes.push_back(change);
  const std::uint64_t own_memory = memory("RssAnon:");
  Service service{gspdb::Database::open(argv[1]), {}};
  service.nodes = some_nodes(service.database.view());

  std::vector<Times> queries(kReaders);
  std::vector<Times> commits(1);
  std::array<std::vector<Sample>, kReaders> samples;
  {
    std::vector<std::jthread> threads;
    for (unsigned reader = 0; reader < kReaders; ++reader)
      threads.emplace_back(
          [&, reader] { service.read(reader, queries[reader], samples.at(reader)); });
    threads.emplace_back([&] { service.write(std::move(changes), commits[0]); });
    service.watch(std::stoi(argv[2]));
  }
  std::cout << memory("VmHWM:") - own_memory << '\n';
  print(queries);
  print(commits);
  const auto is_wrong = [&](const Sample& sample) { return !is_right(service.database, sample); };
  return std::ranges::any_of(samples[0], is_wrong) ? 1 : 0;
}
