// An estimate of any signal's cycles, without a count: see Shells.
#pragma once

#include "damage/lane_signal.hpp"
#include "damage/signal_counter.hpp"
#include "paths/rainflow.hpp"

namespace critplane::CRITPLANE_ISA::damage {

// Of its first cycle: 0, 1, 2, 3, 4, 6, 12, 24, ...
constexpr std::size_t rank_of_shell(std::size_t shell) {
  return shell <= 4 ? shell : std::size_t{6} << (shell - 5);
}

// From counts along 10 to 20 directions, or up to 120 if the table is `shared` by many nodes.
void find_shells(const SampleColumns& table, Residue residue, bool shared, SignalCounter& counter,
                 Shells& out);

// The shells of a table that is nearly a linear function of another, from that one's.
void transfer_shells(const Outline& known, const SampleColumns& table, Shells& out);

// How wide the shells are along a signal in each lane.
class ShellWidths {
 public:
  ShellWidths(const Shells& shells, const LaneSignal& signal)
      : shells_(&shells), signal_(&signal), rank_(shells.centre.rank) {}

  // By the form `width` or `reach`.
  [[nodiscard]] CRITPLANE_INLINE Floats width(const SampleColumns& form, std::size_t shell) const {
    const std::size_t stride = form.stride;
    const float *entry = form.column(0) + shell, *ends = shells_->chord.column(0) + shell;
    Floats square(0.0F);
    std::array<Floats, Shells::chords> chords;
    chords.fill(square);
    for (std::size_t j = 0; j < rank_; ++j, ends += stride) {
      Floats sum(0.0F);
      for (std::size_t k = 0; k <= j; ++k, entry += stride) sum += *entry * weight(k);
      square += sum * weight(j);
      for (std::size_t c = 0; c < Shells::chords; ++c)
        chords[c] += ends[c * rank_ * stride] * weight(j);
    }
    for (const Floats& chord : chords) square = xsimd::max(square, chord * chord);
    return xsimd::sqrt(square);
  }

  [[nodiscard]] CRITPLANE_INLINE Floats middle(std::size_t shell) const {
    Floats sum = lanes_of(signal_->offset);
    for (std::size_t j = 0; j < rank_; ++j) sum += shells_->centre.column(j)[shell] * weight(j);
    return sum;
  }

 private:
  [[nodiscard]] Floats weight(std::size_t j) const { return lanes_of(signal_->weight[j]); }

  const Shells* shells_;
  const LaneSignal* signal_;
  std::size_t rank_;
};

}  // namespace critplane::CRITPLANE_ISA::damage
