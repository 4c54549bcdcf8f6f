// The outer circle of Mohr's diagram under a proportional load, and its top in closed form.
#pragma once

#include "loads/plane_values.hpp"
#include "numeric/roots.hpp"

namespace critplane::CRITPLANE_ISA {

// A node in each lane. A plane is given by the cosine of twice its angle from the first principal
// direction.
struct MohrCircle {
  Doubles centre, radius;   // of the basis tensor
  Doubles amplitude, mean;  // the factors on it

  [[nodiscard]] PlaneValues<Doubles> values(const Doubles& shear, const Doubles& normal) const {
    PlaneValues<Doubles> on{};
    on.shear_amplitude = amplitude * shear;
    on.shear_mean = abs(mean) * shear;
    on.normal_amplitude = amplitude * abs(normal);
    on.normal_mean = mean * normal;
    on.normal_maximum = on.normal_amplitude + on.normal_mean;
    return on;
  }

  // The one of these planes on which the formula's parameter is largest.
  template <class Formula, std::size_t N>
  [[nodiscard]] Doubles best_of(const Formula& formula,
                                const std::array<Doubles, N>& cosines) const {
    Doubles best(-infinity), found(not_a_number);
    for (const Doubles& cosine : cosines) {
      const Doubles value = formula.parameter(
          values(radius * sqrt((1.0 - cosine) * (1.0 + cosine)), centre + radius * cosine));
      found = select(value > best, cosine, found);
      best = max(best, value);
    }
    return found;
  }

  // The top of a formula that rests on a `sum` of a shear term and a normal term. The normal term
  // is p + q·cosine on either side of zero, so the top is that of one side, or else at the zero.
  // It lies at q/vertex(shear, p, q), if that is a cosine, for the largest shear term `shear`.
  template <class Formula, class Sum, class Vertex>
  [[nodiscard]] Doubles top(const Formula& formula, const Sum& sum, const Vertex& vertex) const {
    const auto cosine_of = [](const Doubles& x, const Doubles& length) {
      return x / max(max(length, abs(x)), Doubles(1e-300));
    };
    const Doubles shear = sum(values(radius, 0.0));
    const auto side = [&](double sign) {
      const Doubles slope = sign * sum(values(0.0, sign)), q = slope * radius;
      return cosine_of(q, vertex(shear, slope * centre, q));
    };
    return best_of(formula, std::array{side(1.0), side(-1.0), cosine_of(-centre, radius)});
  }
};

}  // namespace critplane::CRITPLANE_ISA
