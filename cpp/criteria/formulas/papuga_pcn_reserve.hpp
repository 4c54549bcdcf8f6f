// One over the safety factor of papuga_pcn, which is the root of a quadratic as in papuga_reserve.
#pragma once

#include "criteria/formula.hpp"
#include "criteria/formulas/papuga_pcn.hpp"
#include "criteria/formulas/papuga_reserve.hpp"

namespace critplane::CRITPLANE_ISA::papuga_pcn_reserve {

struct Formula : papuga_pcn::Formula {
  using FormulaBase::degree;
  using FormulaBase::rate;
  using papuga_pcn::Formula::Formula;

  template <class T>
  [[nodiscard]] static T root_of(const T& shear, const T& normal) {
    const T half = 0.5 * normal;
    return half + sqrt(square(half) + shear);
  }

  template <class T>
  [[nodiscard]] T parameter(const PlaneValues<T>& on) const {
    return root_of(shear_term(on), normal_term(on));
  }

  [[nodiscard]] Swing parameter(const PlaneValues<Swing>& on) const {
    return papuga_pcn::Formula::parameter(on);
  }

  // The plane of the largest root y also has the largest shear term plus y times the normal term.
  // And y is no less than the normal term there, or than the root of the shear term on any plane.
  [[nodiscard]] auto ceiling(const PlaneValues<Swing>& swings) const {
    const auto weight = [this](const PlaneValues<Floats>& on, const Floats& normal) {
      return max(max(shear_weight * on.shear_amplitude, normal), Floats(1e-30F));
    };
    return ceiling_by(swings, weight, [](const Floats& shear, const Floats& normal) {
      return root_of(shear, normal);
    });
  }

  [[nodiscard]] Doubles top_of(const MohrCircle& circle) const {
    return circle.top(
        *this, [&](const PlaneValues<Doubles>& on) { return papuga_pcn::Formula::parameter(on); },
        papuga_reserve::vertex);
  }
};

}  // namespace critplane::CRITPLANE_ISA::papuga_pcn_reserve
