// The samples of a short table that end the largest cycles of some signals.
#pragma once

#include "damage/sample_set.hpp"
#include "damage/top_counter.hpp"

namespace critplane::CRITPLANE_ISA::damage {

class TipFinder {
 public:
  // Adds the reversals of so many cycles of each signal, or only their `peaks`.
  void find(const SampleColumns& table, std::span<const Weights> signals, std::size_t cycles,
            Residue residue, bool peaks, SampleSet& out) {
    for (std::size_t first = 0; first < signals.size(); first += lane_count) {
      check_interrupt();
      LaneSignal lanes;  // NOLINT(*-member-init): only `rank` are read
      lanes.offset.fill(0.0F);
      for (std::size_t lane = 0; lane < lane_count; ++lane) {
        const Weights& weights = signals[std::min(first + lane, signals.size() - 1)];
        for (std::size_t j = 0; j < table.rank; ++j) lanes.weight[j][lane] = weights[j];
      }
      for (const TopCounter::Cycle& cycle : counter_.count(table, lanes, cycles, residue)) {
        const auto falls = cycle.sign > 0.0F;
        const Floats peak = xsimd::select(falls, cycle.first, cycle.second);
        const Floats valley = xsimd::select(falls, cycle.second, cycle.first);
        for (std::size_t lane = 0; lane < lane_count; ++lane) {
          out.add(counter_.sample_at(lane_of(peak, lane)));
          if (!peaks) out.add(counter_.sample_at(lane_of(valley, lane)));
        }
      }
    }
  }

 private:
  TopCounter counter_;
};

}  // namespace critplane::CRITPLANE_ISA::damage
