// One over Papuga's safety factor. The shear term grows with the square of the load and the normal
// term with the load, so this is the root of a quadratic, and has a critical plane of its own.
#pragma once

#include "criteria/formula.hpp"
#include "criteria/formulas/papuga.hpp"

namespace critplane::CRITPLANE_ISA::papuga_reserve {

// The root y of y² = A·(1 − cosine²) + y·(p + q·cosine) is largest where the cosine is q·y/2A.
inline Doubles vertex(const Doubles& shear, const Doubles& p, const Doubles& q) {
  return sqrt(positive(4.0 * shear + (p - q) * (p + q))) - p;
}

struct Formula : papuga::Formula {
  using FormulaBase::degree;
  using FormulaBase::rate;
  using papuga::Formula::Formula;

  template <class T>
  [[nodiscard]] T parameter(const PlaneValues<T>& on) const {
    const T half = 0.5 * normal_term(on);
    return with_corner(half + length(half, shear_weight * on.shear_amplitude), on);
  }

  [[nodiscard]] Doubles top_of(const MohrCircle& circle) const {
    return circle.top(
        *this, [&](const PlaneValues<Doubles>& on) { return papuga::Formula::parameter(on); },
        vertex);
  }
};

}  // namespace critplane::CRITPLANE_ISA::papuga_reserve
