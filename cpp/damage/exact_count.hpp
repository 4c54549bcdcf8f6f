// The cycles on one plane and their damage, in double precision from the load as it was given.
#pragma once

#include <functional>

#include "damage/signals.hpp"

namespace critplane::CRITPLANE_ISA::damage {

struct RatedCycle {
  RainflowCycle cycle;  // its count includes the event's repeats, as does its damage
  double parameter, damage;
  CycleStresses stresses;
  status::Word flags;
};

using CycleSink = std::function<void(std::span<const RatedCycle>)>;

// One plane of one event, under a criterion.
struct CountedPlane {
  const Criterion& criterion;
  const Reading& reading;
  const NodeHistory& history;
  Orientation on;
};

// Hands on every cycle, some at a time.
void count_exactly(const CountedPlane& plane, double gate, const CycleSink& sink);

// The same for the history's loops from `first` to `end`. Their places stand in for their samples.
void rate_loops(const CountedPlane& plane, const Loops& loops, std::size_t first, std::size_t end,
                const CycleSink& sink);

// The same for all of some loops, with each signal at the far side of its Shortcut::Margin.
void rate_widened_loops(const CountedPlane& plane, const Loops& loops, const CycleSink& sink);

// The same for cycles that each pass through `each` of the states, in any order.
void rate_states(const CountedPlane& plane, std::span<const plasticity::LocalState> states,
                 std::size_t each, const CycleSink& sink);

}  // namespace critplane::CRITPLANE_ISA::damage
