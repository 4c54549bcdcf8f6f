// Margetin, Ďurka and Chmelko. Their weight on the normal stress is often negative, so the worse
// of its amplitude and its maximum is taken: a tensile mean must not lengthen a life.
#pragma once

#include "criteria/formula.hpp"

namespace critplane::CRITPLANE_ISA::margetin {

using CRITPLANE_ISA::power;

// For the search of a cone, which spends most of its time here. It has none of the special cases of
// a library's logarithm and exponential, and is good to 1e-6.
CRITPLANE_INLINE Floats power(const Floats& base, double exponent) {
  using Bits = xsimd::batch<std::int32_t, Floats::arch_type>;
  constexpr int mantissa_bits = 23;
  const auto bits_of = [](const Floats& x) { return xsimd::bitwise_cast<std::int32_t>(x); };
  // The base is 2^whole times a factor between √½ and √2.
  const Bits bits = bits_of(max(base, Floats(1e-30F)));
  const Bits whole = (bits - bits_of(Floats(0.70710678F))) >> mantissa_bits;
  const Floats factor = xsimd::bitwise_cast<float>(bits - (whole << mantissa_bits));
  const Floats s = (factor - 1.0F) / (factor + 1.0F), s2 = s * s;
  const Floats series = (2.0F + s2 * (2.0F / 3)) + (s2 * s2) * (2.0F / 5 + s2 * (2.0F / 7));
  const Floats log2 = xsimd::to_float(whole) + std::numbers::log2e_v<float> * s * series;

  const Floats y = min(max(static_cast<float>(exponent) * log2, Floats(-120.0F)), Floats(120.0F));
  const Bits rounded = xsimd::nearbyint_as_int(y);
  const Floats r = (y - xsimd::to_float(rounded)) * std::numbers::ln2_v<float>, r2 = r * r;
  const Floats high = (1.0F / 24 + r * (1.0F / 120)) + r2 * (1.0F / 720);
  const Floats rest = (1.0F + r) + r2 * ((0.5F + r * (1.0F / 6)) + r2 * high);
  const Floats result = xsimd::bitwise_cast<float>(bits_of(rest) + (rounded << mantissa_bits));
  return select(base > 1e-30F, result, Floats(0.0F));
}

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
    return square(torsion_strength) * power(2.0 / axial_strength * normal, exponent) -
           square(normal) + square(shear);
  }

  template <class T>
  [[nodiscard]] T parameter(const PlaneValues<T>& on) const {
    return max(radicand(on.normal_amplitude, on.shear_amplitude),
               radicand(positive(on.normal_maximum), on.shear_amplitude));
  }

  Doubles rate(const Doubles& parameter, const PlaneValues<Doubles>& on, Flags& flags) const {
    const Doubles least = min(radicand(on.normal_amplitude, on.shear_amplitude),
                              radicand(positive(on.normal_maximum), on.shear_amplitude));
    flags.raise(least < -1e-12 * square(torsion_strength), status::negative_radicand);
    return rating(select(parameter < 0.0, Doubles(0.0), sqrt(parameter)), flags);
  }
};

}  // namespace critplane::CRITPLANE_ISA::margetin
