// The few largest rainflow cycles of a short table, with a signal in each lane and no step that
// depends on one. For those few it is several times as fast as lane_counter.hpp.
//
// The reversals that are known cut the signal into legs. The next cycle is the longest move against
// the heading of any leg, which is the stretch with the largest sum of such steps.
#pragma once

#include <span>
#include <vector>

#include "damage/lane_signal.hpp"
#include "paths/rainflow.hpp"

namespace critplane::CRITPLANE_ISA::damage {

class TopCounter {
 public:
  static constexpr std::size_t most_cycles = 16;  // with the half ones

  // Its places are steps along the count.
  struct Cycle {
    Floats first, second;
    Floats sign;  // of the first reversal's height
    Floats range;
    float count;
    bool is_whole = false;              // its span holds every sample
    Floats last{0.0F}, fraction{0.0F};  // or else ends so far past this step
  };

  // A table that runs once gives its largest half cycles in place of two of the wanted.
  std::span<const Cycle> count(const SampleColumns& table, const LaneSignal& counted,
                               std::size_t wanted, Residue residue);

  [[nodiscard]] std::size_t sample_at(float step) const {
    std::size_t sample = origin_ + static_cast<std::size_t>(step);
    for (int lap = 0; lap < 2; ++lap) sample -= sample >= table_->samples ? table_->samples : 0;
    return sample;
  }

  // With `widest`, all get every sample.
  void find_spans(bool widest);
  // A signal's largest value in each cycle's span. With `across`, it is the magnitude of the two.
  void find_largest(const LaneSignal& companion, const LaneSignal* across, Floats* out);

 private:
  using Lanes = std::vector<Floats>;
  struct Move {
    Floats step;     // at which it ends
    Floats against;  // the heading of its leg
  };

  void project_steps(const LaneSignal& signal, Lanes& out) const;
  void open_repeating(const Floats& highest, const Floats& lowest);
  void open_once(const Floats& highest, const Floats& lowest, std::size_t wanted);
  void find_moves(const Floats& begin);
  void add(const Floats& first, const Floats& second, float count);
  [[nodiscard]] Floats farthest(const Floats& sign, const Floats& from, const Floats& to) const;
  void turn(const Cycle& cycle);
  void add_next();

  const SampleColumns* table_ = nullptr;
  std::size_t origin_ = 0, steps_ = 0;
  bool repeats_ = true;
  Floats end_;            // each lane's last step
  Lanes values_, other_;  // at each step
  std::vector<std::int32_t> turns_;
  std::vector<Move> move_buffer_;
  std::span<Move> moves_;
  Lanes companion_;
  std::vector<Cycle> cycles_;
};

}  // namespace critplane::CRITPLANE_ISA::damage
