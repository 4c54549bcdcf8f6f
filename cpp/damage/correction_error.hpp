// An estimate of the share by which the shortcuts of the notch correction change a plane's damage.
//
// A few cycles stand for all of an event. Each is rated three times: between its tips as they were
// counted, on a closer look, and with what even that cannot see added.
#pragma once

#include "damage/tally.hpp"

namespace critplane::CRITPLANE_ISA::damage {

// Some of the few loops, which each stand for the same share of the damage. A signal that turns
// back on a branch matters more to a small loop than to the largest.
inline std::vector<Tally::Leader> sample_loops(const CountedPlane& plane) {
  constexpr double parts = 5.0;
  const Loops& few = plane.history.few_loops();
  std::vector<Tally::Leader> all, chosen;
  all.reserve(few.size());
  double total = 0.0;
  rate_loops(plane, few, 0, few.size(), [&](std::span<const RatedCycle> rated) {
    for (const RatedCycle& one : rated) {
      all.push_back({one.damage, one.cycle.count, 0, one.cycle.start, one.cycle.end});
      total += one.damage;
    }
  });
  if (!(total > 0.0 && total < infinity)) return {};
  double reached = 0.5;
  for (Tally::Leader& loop : all) {
    const double share = loop.damage / total * parts;
    const double hits = std::floor(reached + share) - std::floor(reached);
    reached += share;
    if (hits == 0.0) continue;
    loop.count *= hits / share;
    chosen.push_back(loop);
  }
  return chosen;
}

inline std::vector<Tally::Leader> cycles_to_check(const CountedPlane& plane, const Tally& tally,
                                                  std::size_t event) {
  if (plane.history.source() == NodeHistory::Source::corrected_loops) return sample_loops(plane);
  std::vector<Tally::Leader> cycles;
  for (const Tally::Leader& each : tally.leaders) {
    if (each.event == event && each.damage > 0.0) cycles.push_back(each);
  }
  return cycles;
}

inline std::vector<Tip> tips_of(const NodeHistory& history, std::span<const Tally::Leader> cycles) {
  std::vector<Tip> tips;
  for (const Tally::Leader& cycle : cycles) {
    for (const bool is_end : {false, true}) {
      Tip& tip = tips.emplace_back(Tip{{}, is_end ? cycle.end : cycle.start});
      if (history.source() == NodeHistory::Source::corrected_loops) {
        const SampleColumns& table = is_end ? history.few_loops().high : history.few_loops().low;
        tip.state = {history.stress().at(table, tip.place), history.strain().at(table, tip.place)};
      } else {
        history.read(tip.place, {&tip.state.stress, 1}, {&tip.state.strain, 1});
      }
    }
  }
  return tips;
}

// As a share of the damage of these cycles. NaN if there is no telling.
inline double error_of_cycles(const CountedPlane& plane, std::span<const Tally::Leader> cycles) {
  using plasticity::LocalState;
  const NodeHistory& history = plane.history;
  const Shortcut& shortcut = *history.shortcut();
  const auto damage_of = [&](std::span<const LocalState> states) {
    double sum = 0.0;
    auto cycle = cycles.begin();
    rate_states(plane, states, states.size() / cycles.size(),
                [&](std::span<const RatedCycle> rated) {
                  for (const RatedCycle& one : rated)
                    sum += cycle++->count * one.damage / one.cycle.count;
                });
    return sum;
  };
  const std::vector<Tip> tips = tips_of(history, cycles);
  const std::vector<LocalState> states = shortcut.retrace(history.elastic_coordinates(), tips);
  if (states.empty()) return not_a_number;

  const auto [stress, share] = shortcut.doubt();
  const Tensor offset{stress, stress, stress, 0.0, 0.0, 0.0};
  const Tensor stretch = (0.5 / history.material().youngs_modulus) * offset;
  std::vector<LocalState> widened;
  widened.reserve(2 * states.size());
  for (const LocalState& state : states) {
    for (const double side : {-1.0, 1.0}) {
      widened.push_back(
          {(1.0 + share) * state.stress + offset, (1.0 + share) * state.strain + side * stretch});
    }
  }
  const double counted = damage_of(shortcut.Shortcut::retrace(history.elastic_coordinates(), tips));
  const double closer = damage_of(states);
  return (std::abs(closer - counted) + std::abs(damage_of(widened) - closer)) / counted;
}

// An event that has none of the most damaging cycles is taken to err as the others do.
inline double correction_error(const Criterion& criterion, const Reading& reading,
                               Histories histories, const Tally& tally) {
  if (!(tally.damage > 0.0 && tally.damage < infinity)) return 0.0;
  double affected = 0.0, checked = 0.0, error = 0.0;
  for (std::size_t event = 0; event < histories.size(); ++event) {
    const double share = tally.of_event[event] / tally.damage;
    if (histories[event].shortcut() == nullptr || share == 0.0) continue;
    affected += share;
    const CountedPlane plane{criterion, reading, histories[event], tally.on};
    const std::vector<Tally::Leader> cycles = cycles_to_check(plane, tally, event);
    if (cycles.empty()) continue;
    checked += share;
    error += share * error_of_cycles(plane, cycles);
  }
  if (affected == 0.0) return 0.0;
  error *= affected / checked;
  return std::isnan(error) ? infinity : error;
}

}  // namespace critplane::CRITPLANE_ISA::damage
