// From a damage parameter to a utilization or a life.
#pragma once

#include <optional>

#include "criteria/flags.hpp"
#include "criteria/specification.hpp"
#include "numeric/quick_power.hpp"

namespace critplane::CRITPLANE_ISA {

// A parameter this small does no damage. It also keeps subnormal numbers from xsimd's logarithm.
constexpr double negligible = 1e-200;

inline Doubles cycles_from(const Doubles& log_reversals, Flags& flags) {
  // Rounding must not flag a life of exactly one cycle.
  flags.raise(log_reversals < std::numbers::ln2 - 1e-12, status::below_one_cycle);
  return select(xsimd::isnan(log_reversals), log_reversals, 0.5 * quick_exp(log_reversals));
}

inline void flag_range(const Curve& curve, const Doubles& cycles, Flags& flags) {
  const Mask beyond = (cycles > curve.most_cycles * (1 + 1e-9)) & (cycles < infinity);
  flags.raise(beyond | (cycles < curve.fewest_cycles * (1 - 1e-9)), status::outside_curve);
}

inline Doubles amplitude_at(const Curve& curve, const Doubles& log_reversals) {
  const auto& x = curve.log_reversals;
  const auto& y = curve.log_amplitude;
  Doubles result = y[0] + curve.first_slope * (log_reversals - x[0]);
  for (std::size_t i = 0; i < x.size(); ++i) {
    const double slope =
        i + 1 < x.size() ? (y[i + 1] - y[i]) / (x[i + 1] - x[i]) : curve.last_slope;
    result = select(log_reversals >= x[i], y[i] + slope * (log_reversals - x[i]), result);
  }
  return xsimd::exp(result);
}

inline Doubles life_at(const Curve& curve, const Doubles& amplitude, Flags& flags) {
  const auto& x = curve.log_reversals;
  const auto& y = curve.log_amplitude;
  const Doubles level = quick_log(max(amplitude, Doubles(negligible)));
  Doubles result = x[0] + (level - y[0]) * (1.0 / curve.first_slope);
  for (std::size_t i = 0; i < x.size(); ++i) {
    const double slope =
        i + 1 < x.size() ? (y[i + 1] - y[i]) / (x[i + 1] - x[i]) : curve.last_slope;
    // Within rounding of a fatigue limit, a load is at the limit and does no damage.
    result = slope == 0.0 ? select(level <= y[i] + 1e-12, Doubles(infinity), result)
                          : select(level <= y[i], x[i] + (level - y[i]) * (1.0 / slope), result);
  }
  result = select(amplitude <= negligible, Doubles(infinity), result);
  const Doubles cycles = cycles_from(select(xsimd::isnan(amplitude), amplitude, result), flags);
  flag_range(curve, cycles, flags);
  return cycles;
}

// Rates a parameter by the constant "limit" if there is one, else by the curve "curve" times the
// constant "curve_factor".
class StressRating {
 public:
  explicit StressRating(const Specification& s)
      : divisor_(s[s.has("limit") ? "limit" : "curve_factor"]) {
    if (!s.has("limit")) curve_ = s.curves.at("curve");
  }

  Doubles operator()(const Doubles& parameter, Flags& flags) const {
    return curve_ ? life_at(*curve_, parameter / divisor_, flags) : parameter / divisor_;
  }

 private:
  double divisor_;
  std::optional<Curve> curve_;
};

// parameter = (elastic - mean_weight·mean stress)·(2N)^b + plastic·(2N)^c
class StrainRating {
 public:
  explicit StrainRating(const Specification& s)
      : elastic_(s["elastic"]),
        b_(s["b"]),
        plastic_(s["plastic"]),
        c_(s["c"]),
        mean_weight_(s["mean_weight"]) {}

  Doubles operator()(const Doubles& parameter, const Doubles& mean_stress, Flags& flags) const {
    const Doubles elastic =
        has_mean_term() ? elastic_ - mean_weight_ * mean_stress : Doubles(elastic_);
    const Mask damages = parameter > negligible, holds = elastic > 0.0;
    Doubles x = solve_power_sum(select(holds, elastic, Doubles(1.0)), b_, plastic_, c_,
                                select(damages, parameter, Doubles(1.0)));
    // A mean stress above the fatigue strength leaves no life at all.
    x = select(damages, select(holds, x, Doubles(-infinity)), Doubles(infinity));
    return cycles_from(select(xsimd::isnan(parameter), parameter, x), flags);
  }

  [[nodiscard]] bool has_mean_term() const { return mean_weight_ != 0.0; }

  // The mean term's factor at a given life, when it is moved to the left side.
  [[nodiscard]] Doubles mean_weight_at(const Doubles& log_reversals) const {
    return mean_weight_ * xsimd::exp(b_ * max(log_reversals, Doubles(-20.0)));
  }

 private:
  double elastic_, b_, plastic_, c_, mean_weight_;
};

}  // namespace critplane::CRITPLANE_ISA
