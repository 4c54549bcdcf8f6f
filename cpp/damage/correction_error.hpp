// The share by which the shortcuts of the notch correction may change a plane's damage.
//
// Where loops replace the count, this follows from limits to each signal. Where the samples are
// counted it is an estimate, from a few cycles that stand for all of an event. Each is rated three
// times: between its tips as they were counted, on a closer look, and with what even that cannot
// see added.
#pragma once

#include "damage/tally.hpp"

namespace critplane::CRITPLANE_ISA::damage {

inline double error_of_loops(const CountedPlane& plane) {
  const Loops& few = plane.history.few_loops();
  const auto add_to = [](double& sum) {
    return [&sum](std::span<const RatedCycle> rated) {
      for (const RatedCycle& one : rated) sum += one.damage;
    };
  };
  double counted = 0.0, widened = 0.0;
  rate_loops(plane, few, 0, few.size(), add_to(counted));
  rate_widened_loops(plane, few, add_to(widened));
  return std::abs(widened - counted) / counted;
}

inline std::vector<Tally::Leader> cycles_to_check(const Tally& tally, std::size_t event) {
  std::vector<Tally::Leader> cycles;
  for (const Tally::Leader& each : tally.leaders) {
    if (each.event == event && each.damage > 0.0) cycles.push_back(each);
  }
  return cycles;
}

inline std::vector<Tip> tips_of(const NodeHistory& history, std::span<const Tally::Leader> cycles) {
  std::vector<Tip> tips;
  for (const Tally::Leader& cycle : cycles) {
    for (const std::size_t sample : {cycle.start, cycle.end}) {
      Tip& tip = tips.emplace_back(Tip{{}, sample});
      history.read(sample, {&tip.state.stress, 1}, {&tip.state.strain, 1});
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
    const bool by_loops = histories[event].source() == NodeHistory::Source::corrected_loops;
    const std::vector<Tally::Leader> cycles = cycles_to_check(tally, event);
    if (!by_loops && cycles.empty()) continue;
    checked += share;
    error += share * (by_loops ? error_of_loops(plane) : error_of_cycles(plane, cycles));
  }
  if (affected == 0.0) return 0.0;
  error *= affected / checked;
  return std::isnan(error) ? infinity : error;
}

}  // namespace critplane::CRITPLANE_ISA::damage
