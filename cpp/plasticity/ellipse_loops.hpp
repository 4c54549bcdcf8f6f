// The stabilised loops of elastic deviators that go round ellipses about zero, several at once.
// Such a loop depends on the two semi-axes alone.
#pragma once

#include <span>

#include "numeric/instruction_set.hpp"
#include "plasticity/cycle_sampler.hpp"
#include "plasticity/overlay.hpp"

namespace critplane {

struct EllipseLoop {
  static constexpr std::size_t steps = harmonic_steps / 2;  // the other half is their negative
  using Pair = std::array<float, 2>;                        // along the major and the minor axis

  struct Step {
    Pair pseudo_plastic, plastic;
  };

  double major, minor;

  bool closed;  // if not, the rest is not set, and the loop needs the general method
  std::array<Step, steps> half;
  std::array<Pair, plasticity::most_layers> slips;
  std::size_t layers;
};

// Fastest if the loops are in order of size. No loop depends on another.
CRITPLANE_DECLARE_PER_ISA(void close_loops(const plasticity::Overlay& overlay,
                                           std::span<EllipseLoop* const> loops))

}  // namespace critplane
