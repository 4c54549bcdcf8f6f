// From a node's samples to its cycle, with a step in each lane.
#pragma once

#include "loads/cycle.hpp"
#include "numeric/instruction_set.hpp"

namespace critplane {

namespace cycle_limits {

// A path this thin is straight, and likewise flat or symmetric. The rounding of single-precision
// input stays below it.
constexpr double straight = 1e-6;
constexpr double nearly = 0.05;
constexpr double largest_square = 1e34;

}  // namespace cycle_limits

template <class T>
CRITPLANE_INLINE T j2(const SplitOf<T>& a, const SplitOf<T>& b) {
  return dot(deviator_of(a), deviator_of(b));
}

inline Split unit(const Split& s) { return (1.0 / std::sqrt(dot(s, s) + 1e-300)) * s; }

// A unit vector across the unit vector `first`, toward `other`.
inline Split unit_across(const Split& first, const Split& other) {
  // Twice, as the first pass cancels on a thin path.
  const Split rest = other - dot(other, first) * first;
  return unit(rest - dot(rest, first) * first);
}

// See Cycle::set_sampled.
CRITPLANE_DECLARE_PER_ISA(bool read_steps(std::span<const Tensor> samples, Cycle& cycle))

}  // namespace critplane
