// A node's damage on one plane, counted on the whole history. Every reported number comes from
// here.
#pragma once

#include "damage/exact_count.hpp"
#include "damage/plane_scorer.hpp"

namespace critplane::CRITPLANE_ISA::damage {

struct Tally : Attempt {
  std::vector<double> of_event{};
  std::array<double, 32> of_flag{};  // the damage of the cycles that raised each bit
  RatedCycle worst{};

  // The most damaging cycles of the events that took a shortcut in their notch correction.
  struct Leader {
    double damage = 0.0, count = 0.0;
    std::size_t event = 0, start = 0, end = 0;
  };
  std::array<Leader, 8> leaders{};  // in falling order
  bool notes_leaders = false;

  // The share of the damage from which the node gets a flag of its cycles.
  static double least_share(status::Word flag) {
    if (flag == status::below_one_cycle) return 0.0;
    return flag == status::mean_dominated ? 0.5 : 0.01;
  }

  [[nodiscard]] double flagged(status::Word flag) const { return of_flag[std::countr_zero(flag)]; }

  [[nodiscard]] status::Word flags() const {
    status::Word word = worst.flags & ~status::mean_dominated;
    for (status::Word flag = 1; flag != 0; flag <<= 1U) {
      if (flagged(flag) > 0.0 &&
          (least_share(flag) == 0.0 || flagged(flag) > least_share(flag) * damage)) {
        word |= flag;
      }
    }
    return word;
  }

  void note_worst(const RatedCycle& rated) {
    const auto rank = [](const RatedCycle& each) {
      return std::pair(each.damage, std::abs(each.cycle.to - each.cycle.from));
    };
    if (rated.damage >= worst.damage && rank(rated) > rank(worst)) worst = rated;
    parameter = std::max(parameter, rated.parameter);
    if (notes_leaders && rated.damage > leaders.back().damage) [[unlikely]] {
      const RainflowCycle& cycle = rated.cycle;
      leaders.back() = {rated.damage, cycle.count, of_event.size() - 1, cycle.start, cycle.end};
      for (std::size_t i = leaders.size() - 1; i > 0 && rated.damage > leaders[i - 1].damage; --i) {
        std::swap(leaders[i], leaders[i - 1]);
      }
    }
  }

  void add(std::span<const RatedCycle> cycles) {
    double sum = 0.0;
    for (const RatedCycle& rated : cycles) {
      sum += rated.damage;
      for (unsigned bits = rated.flags; bits != 0; bits &= bits - 1) {
        of_flag[std::countr_zero(bits)] += rated.damage;
      }
      note_worst(rated);
    }
    of_event.back() += sum;
    damage += sum;
  }
};

// The table rates every loop, with an error that it knows, and the few loops give the flags. False,
// with nothing added, if that error is above `most_error` of the damage or a flag is in doubt.
inline bool add_loops_by_table(const CountedPlane& plane, PlaneScorer& scorer, double most_error,
                               Tally& tally) {
  const std::optional<LoopSum> sum = scorer.sum_loops(plane.history, plane.on, 0.8 * most_error);
  if (!sum || !(sum->error <= most_error * sum->damage) || sum->damage > 1e-100 * most_damage)
    return false;
  const Loops& few = plane.history.few_loops();
  Tally rough{{}, {0.0}};
  rate_loops(plane, few, 0, few.size(), [&](auto cycles) { rough.add(cycles); });
  for (status::Word flag = 1; flag != 0; flag <<= 1U) {
    if (rough.flagged(flag) == 0.0) continue;
    const double share = rough.flagged(flag) / rough.damage, least = Tally::least_share(flag);
    if (share > 0.25 * least && share < std::min(4.0 * least, 0.8)) return false;
  }
  for (std::size_t bit = 0; rough.damage > 0.0 && bit < tally.of_flag.size(); ++bit) {
    tally.of_flag[bit] += sum->damage * (rough.of_flag[bit] / rough.damage);
  }
  const Loops& all = plane.history.loops();
  rate_loops(plane, all, sum->worst, std::min(sum->worst + 1, all.size()), [&](auto cycles) {
    for (const RatedCycle& rated : cycles) tally.note_worst(rated);
  });
  tally.of_event.back() = sum->damage;
  tally.damage += sum->damage;
  return true;
}

inline Tally count_plane(const DamageRequest& request, const Criterion& criterion,
                         const Reading& reading, PlaneScorer& scorer, Histories histories,
                         const Orientation& on) {
  Tally tally{{on}};
  const CycleSink add = [&](std::span<const RatedCycle> cycles) { tally.add(cycles); };
  for (const NodeHistory& history : histories) {
    tally.of_event.push_back(0.0);
    if (!history.varies()) continue;
    tally.notes_leaders = history.shortcut() != nullptr;
    const CountedPlane plane{criterion, reading, history, on};
    if (!history.is_counted_by_loops()) {
      count_exactly(plane, request.gate, add);
    } else if (!add_loops_by_table(plane, scorer, 0.1 * request.tolerance, tally)) {
      rate_loops(plane, history.loops(), 0, history.loops().size(), add);
    }
  }
  tally.hope = tally.damage;
  return tally;
}

}  // namespace critplane::CRITPLANE_ISA::damage
