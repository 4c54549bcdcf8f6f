// Findley: shear amplitude plus a share of the largest normal stress. On the plane of largest
// shear, and with their own constants, this is also Matake's criterion and McDiarmid's.
#pragma once

#include "criteria/formula.hpp"

namespace critplane::CRITPLANE_ISA::findley {

struct Formula : StressFormula {
  double k;

  explicit Formula(const Specification& s) : StressFormula(s), k(s["k"]) {}

  template <class T>
  [[nodiscard]] T parameter(const PlaneValues<T>& on) const {
    T sum = on.shear_amplitude + k * on.normal_maximum;
    if constexpr (std::is_same_v<T, Swing>) sum.corner = corner_under(k, on.normal_amplitude);
    return sum;
  }

  [[nodiscard]] Doubles top_of(const MohrCircle& circle) const {
    return circle.top(
        *this, [&](const PlaneValues<Doubles>& on) { return parameter(on); },
        [](const Doubles& shear, const Doubles& /*p*/, const Doubles& q) {
          return length(shear, q);
        });
  }
};

}  // namespace critplane::CRITPLANE_ISA::findley
