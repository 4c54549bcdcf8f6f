// Papuga: the parameter is the squared utilization.
#pragma once

#include "criteria/formula.hpp"

namespace critplane::CRITPLANE_ISA::papuga {

// Where A·(1 − cosine²) + p + q·cosine is largest; see MohrCircle::top.
inline Doubles vertex(const Doubles& shear, const Doubles& /*p*/, const Doubles& /*q*/) {
  return 2.0 * shear;
}

struct Formula : FormulaBase {
  static constexpr double degree = 2.0;
  double shear_weight, normal_weight, mean_share;

  explicit Formula(const Specification& s)
      : shear_weight(s["shear_weight"]),
        normal_weight(s["normal_weight"]),
        mean_share(s["mean_share"]) {}

  template <class T>
  [[nodiscard]] T normal_term(const PlaneValues<T>& on) const {
    return normal_weight *
           ((1.0 - mean_share) * on.normal_amplitude + mean_share * on.normal_maximum);
  }

  template <class T>
  [[nodiscard]] T parameter(const PlaneValues<T>& on) const {
    return with_corner(square(shear_weight * on.shear_amplitude) + normal_term(on), on);
  }

  template <class T>
  [[nodiscard]] T with_corner(T value, [[maybe_unused]] const PlaneValues<T>& on) const {
    if constexpr (std::is_same_v<T, Swing>)
      value.corner = corner_under(normal_weight, on.normal_amplitude);
    return value;
  }

  [[nodiscard]] Doubles top_of(const MohrCircle& circle) const {
    return circle.top(*this, [&](const PlaneValues<Doubles>& on) { return parameter(on); }, vertex);
  }

  static Doubles rate(const Doubles& parameter, const PlaneValues<Doubles>& /*on*/, Flags& flags) {
    flags.raise(parameter < -1e-12, status::negative_radicand);
    return select(parameter < 0.0, Doubles(0.0), sqrt(parameter));
  }
};

}  // namespace critplane::CRITPLANE_ISA::papuga
