#include "db/index/separator.hpp"

#include <algorithm>
#include <cassert>

#include "db/support/counting_sort.hpp"
#include "db/support/hooks.hpp"

namespace gspdb {
namespace {

constexpr Member kNoMember = UINT32_MAX;

// A number for each member.
using Coordinates = std::vector<std::uint32_t>;

Coordinates hops_from(const Piece& piece, Member start) {
  Coordinates hops(piece.size(), kNoPath);
  std::vector<Member> queue(std::size_t{piece.size()} + 1);
  hops[start] = 0;
  queue[0] = start;
  for (std::size_t next = 0, end = 1; next < end; ++next) {
    const Distance further = hops[queue[next]] + 1;
    // Which neighbours are new is unpredictable, so this has no branch.
    for (const Member neighbour : piece.neighbours(queue[next])) {
      queue[end] = neighbour;
      end += hops[neighbour] == kNoPath ? 1 : 0;
      hops[neighbour] = std::min(hops[neighbour], further);
    }
  }
  return hops;
}

Member highest(const Coordinates& values) {
  return static_cast<Member>(std::ranges::max_element(values) - values.begin());
}

// `first` plus `sign` times `second`, shifted so that the least is 0.
Coordinates combine(const Coordinates& first, int sign, const Coordinates& second) {
  const auto value = [&](std::size_t member) {
    return std::int64_t{first[member]} + sign * std::int64_t{second[member]};
  };
  std::int64_t least = INT64_MAX;
  for (std::size_t member = 0; member < first.size(); ++member) {
    least = std::min(least, value(member));
  }
  Coordinates result(first.size());
  for (std::size_t member = 0; member < first.size(); ++member) {
    result[member] = static_cast<std::uint32_t>(value(member) - least);
  }
  return result;
}

// One axis along the piece and one across it. A large piece is worth the two diagonals as well.
std::vector<Coordinates> axes_of(const Piece& piece) {
  constexpr Member kLargePiece = 1000;
  const Coordinates from_west = hops_from(piece, piece.size() - 1);
  const Coordinates from_east = hops_from(piece, highest(from_west));
  Coordinates from_both(piece.size());
  std::ranges::transform(from_west, from_east, from_both.begin(), std::ranges::min);
  const Coordinates from_north = hops_from(piece, highest(from_both));
  const Coordinates from_south = hops_from(piece, highest(from_north));

  std::vector<Coordinates> axes;
  axes.push_back(combine(from_west, -1, from_east));
  axes.push_back(combine(from_north, -1, from_south));
  if (piece.size() < kLargePiece) return axes;
  for (const int sign : {1, -1}) axes.push_back(combine(axes[0], sign, axes[1]));
  return axes;
}

struct Cut {
  std::vector<Member> members;
  double cost;  // Low for few members between two large parts.
};

// Finds as many paths as possible from the first quarter of an axis to the last, no two of which
// share a member. By Menger's theorem, one member of each makes a smallest separator.
//
// A search for one more path may enter a member that is taken. It then has to go on from the member
// before that one, whose path it thereby diverts.
class DisjointPaths {
 public:
  DisjointPaths(const Piece& piece, const Coordinates& axis)
      : piece_(piece), states_(piece.size()) {
    const Groups sorted = Groups::by_key(axis, std::size_t{axis[highest(axis)]} + 1);
    const Member quarter = (piece.size() + 3) / 4;
    first_sink_ = piece.size() - quarter;
    for (Member rank = 0; rank < piece.size(); ++rank) {
      states_[sorted.members[rank]] = {.rank = rank, .entered = rank < quarter};
    }
    // Those nearest to the sinks go first, as they have the shortest way.
    for (Member rank = quarter; rank-- > 0;) sources_.push_back(sorted.members[rank]);
  }

  // Gives nothing if there are more than `most` paths.
  std::optional<Cut> cut(std::size_t most, const Hooks& hooks) && {
    std::size_t paths = 0;
    for (const Member source : sources_) {
      if (!add_path_from(source)) continue;
      if (++paths > most) return std::nullopt;
      stop_if_interrupted(hooks);
    }
    // The failed searches have entered and left all that lies before the cut, and only entered it.
    std::vector<bool> left(piece_.size());
    double before = 0;
    for (Member member = 0; member < piece_.size(); ++member) {
      if (!states_[member].entered || exit_of(member) == kOutside) continue;
      left[exit_of(member)] = true;
      ++before;
    }
    Cut cut{};
    for (Member member = 0; member < piece_.size(); ++member) {
      if (states_[member].entered && !left[member]) cut.members.push_back(member);
    }
    assert(cut.members.size() == paths && paths != 0);
    const auto size = static_cast<double>(paths);
    cut.cost = size / ((before + 1) * (piece_.size() - before - size + 1));
    return cut;
  }

 private:
  // Stands before the first member of a path.
  static constexpr Member kOutside = kNoMember - 1;

  struct State {
    Member rank;                // Along the axis.
    Member before = kNoMember;  // On the path that has taken this member, if one has.
    Member came_from = 0;       // The member that the search entered before this one.
    bool entered;
  };

  // Where a search goes on after entering `member`.
  [[nodiscard]] Member exit_of(Member member) const {
    return states_[member].before == kNoMember ? member : states_[member].before;
  }

  // Depth first, and towards the sinks. What a failed search has entered can never lead to a sink,
  // so it stays marked, and all failures together take linear time.
  bool add_path_from(Member source) {
    entered_.clear();
    stack_.assign(1, source);
    while (!stack_.empty()) {
      const Member member = stack_.back();
      stack_.pop_back();
      if (states_[exit_of(member)].rank < first_sink_) {
        enter_neighbours(member);
        continue;
      }
      take_path(source, member);
      for (const Member seen : entered_) states_[seen].entered = false;
      return true;
    }
    return false;
  }

  void enter_neighbours(Member member) {
    const std::size_t first = stack_.size();
    const auto enter = [&](Member next) {
      State& state = states_[next];
      if (state.entered) return;
      state.entered = true;
      state.came_from = member;
      entered_.push_back(next);
      stack_.push_back(next);
      // Keeps the most advanced on top.
      const std::size_t top = stack_.size() - 1;
      if (top > first && states_[exit_of(stack_[top - 1])].rank > states_[exit_of(next)].rank) {
        std::swap(stack_[top - 1], stack_[top]);
      }
    };
    const Member exit = exit_of(member);
    for (const Member neighbour : piece_.neighbours(exit)) enter(neighbour);
    enter(exit);  // The search may also back out of a taken member, and so free it.
  }

  void take_path(Member source, Member sink) {
    for (Member member = sink; member != source; member = states_[member].came_from) {
      const Member before = exit_of(states_[member].came_from);
      states_[member].before = before == member ? kNoMember : before;
    }
    states_[source].before = kOutside;
  }

  const Piece& piece_;
  std::vector<State> states_;
  std::vector<Member> sources_;
  Member first_sink_;  // A rank.
  std::vector<Member> stack_;
  std::vector<Member> entered_;
};

}  // namespace

std::optional<std::vector<Member>> find_separator(const Piece& piece, std::size_t most,
                                                  const Hooks& hooks) {
  std::optional<Cut> best;
  for (const Coordinates& axis : axes_of(piece)) {
    std::optional<Cut> cut = DisjointPaths(piece, axis).cut(most, hooks);
    if (!cut || (best && best->cost <= cut->cost)) continue;
    best = std::move(cut);
    // Perfect balance could make up for a third more members, and no more.
    most = std::min(most, best->members.size() * 4 / 3);
  }
  if (!best) return std::nullopt;
  return std::move(best->members);
}

}  // namespace gspdb
