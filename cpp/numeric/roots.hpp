// Bracketed roots and maxima, a problem in each lane. No lane's result depends on another's.
#pragma once

#include "numeric/quick_power.hpp"

namespace critplane::CRITPLANE_ISA {

using Mask = Doubles::batch_bool_type;

// Where the parabola through three evenly spaced values has its top, in steps from the middle one.
template <class T>
inline T vertex_offset(const T& before, const T& middle, const T& after) {
  const T bend = (middle - before) + (middle - after);
  const T offset = T(0.5) * (after - before) / select(bend > T(0), bend, T(1));
  return select(bend > T(0), min(max(offset, T(-1)), T(1)), T(0));
}

// The x at which a·exp(b·x) + c·exp(d·x) = y, for positive a, c and y and negative b and d.
// The root lies between where the larger term alone is y and where both are at most y/2. Halley's
// steps are kept in that bracket. NaN if they do not converge.
inline Doubles solve_power_sum(const Doubles& a, double b, const Doubles& c, double d,
                               const Doubles& y) {
  const Doubles first = quick_log(a / y), second = quick_log(c / y);
  const auto where_terms_fall_by = [&](double fall) {
    return max((first + fall) * (-1.0 / b), (second + fall) * (-1.0 / d));
  };
  const Doubles low = where_terms_fall_by(0.0), high = where_terms_fall_by(std::numbers::ln2);
  Doubles x = low;
  Mask active(true);
  for (int round = 0; round < 100 && xsimd::any(active); ++round) {
    const Doubles p = quick_exp(first + b * x), q = quick_exp(second + d * x);
    const Doubles excess = p + q - 1.0, slope = b * p + d * q, bend = b * b * p + d * d * q;
    // At most four of Newton's steps, should the curvature mislead far from the root.
    const Doubles step =
        -excess * slope / max(slope * slope - 0.5 * excess * bend, 0.25 * slope * slope);
    x = select(active, min(max(x + step, low), high), x);
    // Convergence is cubic: the next step would be about 1e-12.
    active = active & (abs(step) > 2e-4);
  }
  return select(active, Doubles(not_a_number), x);
}

// A root of a rising function between two points where it has opposite signs, by the Illinois
// method. The caller evaluates the function, so that one evaluation can serve many brackets.
struct Bracket {
  Doubles low, high, at_low, at_high;
  Doubles last_side{0.0};

  [[nodiscard]] Doubles guess() const {
    const Doubles secant = (low * at_high - high * at_low) / (at_high - at_low);
    return select((secant >= low) & (secant <= high), secant, 0.5 * (low + high));
  }

  void narrow(const Doubles& x, const Doubles& value, const Mask& active) {
    const Mask above = active & (value >= 0.0), below = active & (value < 0.0);
    at_low = select(below, value, select(above & (last_side > 0.0), 0.5 * at_low, at_low));
    at_high = select(above, value, select(below & (last_side < 0.0), 0.5 * at_high, at_high));
    low = select(below, x, low);
    high = select(above, x, high);
    last_side = select(above, Doubles(1.0), select(below, Doubles(-1.0), last_side));
  }
};

}  // namespace critplane::CRITPLANE_ISA
