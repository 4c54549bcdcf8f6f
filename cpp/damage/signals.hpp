// The signals on a plane, and which of them a criterion counts and reads.
#pragma once

#include <vector>

#include "criteria/criterion.hpp"
#include "damage/node_history.hpp"

namespace critplane::CRITPLANE_ISA::damage {

// A parameter from single precision is rated as this share of itself, so that rounding does not
// lift a load that is at a fatigue limit above it.
inline constexpr double single_precision_share = 1.0 - 5e-7;

// A plane and a direction in it. Swapped, they are the conjugate plane, which has the same shear.
struct Orientation {
  Vector normal, direction;
};

// dot(resolving(m, n), A) is m·An.
template <class T>
CRITPLANE_INLINE TensorOf<T> resolving(const VectorOf<T>& m, const VectorOf<T>& n) {
  return {m[0] * n[0],
          m[1] * n[1],
          m[2] * n[2],
          m[0] * n[1] + m[1] * n[0],
          m[1] * n[2] + m[2] * n[1],
          m[0] * n[2] + m[2] * n[0]};
}

struct Signal {
  bool shear = false;
  bool strain = false;
  double factor = 1.0;

  [[nodiscard]] Tensor weights(const Orientation& on) const {
    return factor * resolving(shear ? on.direction : on.normal, on.normal);
  }
  [[nodiscard]] const TensorSeries& series(const NodeHistory& history) const {
    return strain ? history.strain() : history.stress();
  }
};

// What one cycle gives: the counted signal's range, and the largest of each companion in its span.
template <class T>
struct CycleValues {
  T range;
  T normal_high, normal_low_negated, strain_high, strain_low_negated;
};

struct Reading {
  Signal counted;
  bool least_normal_stress;
  bool normal_strain;                      // beside a counted shear
  bool split_strain, non_proportionality;  // as in Uses
  double little, most;  // a tenth and three quarters of a stress, as shares of the parameter

  Reading(const Uses& uses, const CountingTraits& traits)
      : counted{uses.shear || uses.shear_strain, uses.strain(),
                uses.shear_strain || uses.split_strain ? 2.0 : 1.0},
        least_normal_stress(traits.least_normal_stress),
        normal_strain(uses.split_strain || (uses.shear_strain && uses.normal_strain)),
        split_strain(uses.split_strain),
        non_proportionality(uses.non_proportionality),
        little(std::pow(0.1, traits.degree)),
        most(std::pow(0.75, traits.degree)) {}

  [[nodiscard]] bool counts_normal_stress() const { return !counted.shear && !counted.strain; }

  // The companions, in the order of CycleValues. The criterion reads the first `companions()`.
  static Signal companion(std::size_t k) { return {false, k >= 2, k % 2 == 0 ? 1.0 : -1.0}; }
  [[nodiscard]] std::size_t companions() const {
    if (normal_strain) return 4;
    return least_normal_stress ? 2 : 1;
  }

  // Leaves the values alone that no counted criterion reads.
  template <class T>
  CRITPLANE_INLINE void set_values(const CycleValues<T>& cycle, PlaneValues<T>& on) const {
    const T half(0.5);
    const T amplitude = half * cycle.range;
    on.shear_amplitude = on.shear_strain_amplitude = amplitude;
    on.normal_amplitude =
        counts_normal_stress() ? amplitude : half * (cycle.normal_high + cycle.normal_low_negated);
    on.normal_mean = half * (cycle.normal_high - cycle.normal_low_negated);
    on.normal_maximum = cycle.normal_high;
    on.normal_strain_amplitude =
        counted.shear ? half * (cycle.strain_high + cycle.strain_low_negated) : amplitude;
  }

  template <class T>
  [[nodiscard]] CRITPLANE_INLINE PlaneValues<T> plane_values(const CycleValues<T>& cycle) const {
    PlaneValues<T> on;
    on.hydrostatic_amplitude = on.non_proportionality = T(0);
    on.weights.fill(T(0));
    set_values(cycle, on);
    return on;
  }
};

}  // namespace critplane::CRITPLANE_ISA::damage
