// Margetin, Ďurka and Chmelko. Their weight on the normal stress is often negative, so the worse
// of its amplitude and its maximum is taken: a tensile mean must not lengthen a life.
#pragma once

#include "criteria/formula.hpp"
#include "numeric/quick_power.hpp"

namespace critplane::CRITPLANE_ISA::margetin {

struct Formula : StressFormula {
  double axial_strength, torsion_strength, exponent;

  explicit Formula(const Specification& s)
      : StressFormula(s),
        axial_strength(s["axial_strength"]),
        torsion_strength(s["torsion_strength"]),
        exponent(s["exponent"]) {}

  // k·σ² + Ca², with k multiplied out so that σ = 0 is no special case.
  template <class T>
  [[nodiscard]] T radicand(const T& normal, const T& shear) const {
    return square(torsion_strength) * quick_power<T>(2.0 / axial_strength * normal, exponent) -
           square(normal) + square(shear);
  }

  // The two terms in σ largely cancel. Where their sum rises at every σ, it is bounded as one.
  [[nodiscard]] Swing radicand(const Swing& normal, const Swing& shear) const {
    const double top = normal.high, scale = square(torsion_strength);
    const double first = scale * std::pow(2.0 / axial_strength * top, exponent);
    const double slope = exponent * first / top;  // of the first term, at the top
    if (!(exponent >= 1.0 && exponent <= 2.0 && slope >= 2.0 * top)) {
      return scale * power(2.0 / axial_strength * normal, exponent) - square(normal) +
             square(shear);
    }
    // At a share t of the top, the sum's slope is slope·t^(exponent - 1) - 2·top·t.
    Swing sum = (slope - 2.0 * top * (exponent - 1.0)) * normal;
    sum.low = 0.0;
    sum.high = first - square(top);
    sum.concavity += max(2.0 - (exponent - 1.0) * slope / top, 0.0) * square(normal.slope);
    sum.convexity = unbounded_bend;
    return sum + square(shear);
  }

  template <class T>
  [[nodiscard]] T parameter(const PlaneValues<T>& on) const {
    T worse = max(radicand(on.normal_amplitude, on.shear_amplitude),
                  radicand(positive(on.normal_maximum), on.shear_amplitude));
    if constexpr (std::is_same_v<T, Swing>) {
      // Only without a shear are whole regions level.
      worse.clipped = worse.clipped && on.shear_amplitude.high < 0.1 * on.normal_maximum.size();
    }
    return worse;
  }

  Doubles rate(const Doubles& parameter, const PlaneValues<Doubles>& on, Flags& flags) const {
    const Doubles least = min(radicand(on.normal_amplitude, on.shear_amplitude),
                              radicand(positive(on.normal_maximum), on.shear_amplitude));
    flags.raise(least < -1e-12 * square(torsion_strength), status::negative_radicand);
    return rating(select(parameter < 0.0, Doubles(0.0), sqrt(parameter)), flags);
  }
};

}  // namespace critplane::CRITPLANE_ISA::margetin
