// Findley: shear amplitude plus a share of the largest normal stress. On the plane of largest
// shear, and with their own constants, this is also Matake's criterion and McDiarmid's.
#pragma once

#include "criteria/formula.hpp"

namespace critplane::CRITPLANE_ISA::findley {

struct Formula : StressFormula {
  double k, hypotenuse;

  explicit Formula(const Specification& s)
      : StressFormula(s), k(s["k"]), hypotenuse(std::hypot(1.0, k)) {}

  template <class T>
  [[nodiscard]] T parameter(const PlaneValues<T>& on) const {
    T sum = on.shear_amplitude + k * on.normal_maximum;
    if constexpr (std::is_same_v<T, Swing>) {
      sum.corner = corner_under(k, on.normal_amplitude);
      // The shear and the normal stress bend by two coordinates of one Mohr's circle, so not both
      // by its radius. docs/methods/search.md has the proof, which holds within a cell of the top.
      if (on.shear_amplitude.shared && k >= 0.0 && k <= 1.0) {
        sum.concavity = min(sum.concavity, (hypotenuse + 0.0075) * on.shear_amplitude.concavity +
                                               k * on.normal_mean.concavity);
      }
    }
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
