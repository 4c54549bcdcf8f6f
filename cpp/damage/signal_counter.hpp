// Rainflow on one repeating signal, in single precision and without companions: what it takes to
// learn which samples matter.
#pragma once

#include <span>

#include "damage/projection.hpp"

namespace critplane::CRITPLANE_ISA::damage {

class SignalCounter {
 public:
  struct Turn {
    float value;
    std::uint32_t sample;
  };
  struct Cycle {
    float range;
    std::uint32_t high, low;  // among the turns
  };

  // After `rank`, a cycle may precede one that is larger by this factor, or by this share of the
  // largest range.
  static constexpr float rank_factor = 1.0F + 0x1p-8F, rank_share = 0x1p-12F;

  // Finds the cycles whose range is at least `gate`.
  void count(const SampleColumns& table, const Weights& weights, float gate);
  // The same for the signal of the last count.
  void recount(float gate);
  // Puts the cycles in the order of falling range.
  void rank();

  [[nodiscard]] std::span<Cycle> cycles() { return cycles_; }
  // Their reversals in time, from the highest around to it again.
  [[nodiscard]] std::span<const Turn> turns() const { return {turns_.data(), turn_count_}; }
  // Of all reversals, up to `most` on either side within this share of the range of its extreme.
  std::span<const Turn> rivals(float share, std::size_t most);
  // Away from a sample either way, the reversals that pass all nearer ones, until they have this
  // range. Among them are those of the smaller loops whose span holds the sample.
  std::span<const Turn> records_about(std::size_t sample, float range);

 private:
  void find_reversals(const SampleColumns& table, const Weights& weights);
  void drop_small_cycles(float gate);

  std::vector<Turn> reversals_, turns_, found_;
  std::size_t first_ = 0, last_ = 0;  // the highest reversal, and its copy a pass later
  std::size_t turn_count_ = 0;
  std::vector<Cycle> cycles_, sorted_;
  std::vector<std::uint32_t> stack_, buckets_;
};

}  // namespace critplane::CRITPLANE_ISA::damage
