// The normal stress on a plane, under a mean-stress rule.
#pragma once

#include "criteria/mean_stress.hpp"

namespace critplane::CRITPLANE_ISA::normal_stress {

// A quotient or a root has no bound on its curvature. So the searches maximise a stand-in that has
// the same level at the amplitude found so far, which is the second weight. The first marks them.
struct Formula : MeanStressFormula {
  using Rule = MeanStress::Rule;
  std::optional<Curve> curve;

  explicit Formula(const Specification& s) : MeanStressFormula(s) {
    uses.weights = !reserve && mean_stress.rule != Rule::none && mean_stress.rule != Rule::fkm;
    dependence = uses.weights ? Dependence::iterated : Dependence::none;
    if (std::isnan(limit)) curve = s.curves.at("curve");
  }

  // Of a utilization, the argument is the logarithm of twice that. It is infinite at first.
  [[nodiscard]] Trial<Doubles> trial(const Doubles& log_reversals) const {
    const Doubles x = min(max(log_reversals, Doubles(-200.0)), Doubles(200.0));
    Doubles level = curve ? amplitude_at(*curve, x) : 0.5 * limit * xsimd::exp(x);
    if (mean_stress.divides()) {
      level = min(level, Doubles(30.0 * mean_stress.strength));
    } else {
      level = select(abs(x) < 200.0, level, Doubles(0.0));
    }
    return {{1.0, level, select(level > 1e-30, 1.0 / level, Doubles(0.0))}, 1.0, 0.0};
  }

  template <class T>
  [[nodiscard]] T stand_in(const PlaneValues<T>& on) const {
    if (mean_stress.divides())
      return on.normal_amplitude + on.weights[1] * mean_stress.taken(on.normal_mean);
    return positive(on.normal_maximum) * on.normal_amplitude;
  }

  // Walker's rule to a power that leaves no exponent below 1, and over its level so far.
  template <class T>
  [[nodiscard]] T powers(const PlaneValues<T>& on) const {
    const T amplitude = on.weights[2] * on.normal_amplitude,
            peak = on.weights[2] * positive(on.normal_maximum);
    const double ratio =
        std::clamp(mean_stress.gamma / (1.0 - mean_stress.gamma + 1e-9), 0.05, 20.0);
    return ratio >= 1.0 ? power(amplitude, ratio) * peak : amplitude * power(peak, 1.0 / ratio);
  }

  template <class T>
  [[nodiscard]] T parameter(const PlaneValues<T>& on) const {
    if (!uses.weights || !xsimd::any(on.weights[0] != T(0))) {
      // A counted cycle of the normal stress has a maximum, but no mean.
      return of(on.normal_amplitude, on.normal_maximum - on.normal_amplitude);
    }
    if (mean_stress.rule != Rule::walker) return stand_in(on);
    return select(on.weights[2] > T(0), powers(on), stand_in(on));
  }

  [[nodiscard]] Swing parameter(const PlaneValues<Swing>& on) const {
    const Swing &amplitude = on.normal_amplitude, &mean = on.normal_mean;
    if (reserve) return mean_stress.reserve(amplitude, mean, limit);
    if (uses.weights)
      return mean_stress.rule == Rule::walker && on.weights[2].high > 0.0 ? powers(on)
                                                                          : stand_in(on);
    const double m = mean_stress.sensitivity, high = (1.0 + m) / (3.0 + m);
    const Swing highest = (3.0 * (1.0 + m) * high) * amplitude;
    Swing bound = highest + m * max(mean, Swing(0.0));
    bound.high = highest.high;
    // FKM's diagram has corners where the mean is once and three times the amplitude. The top can
    // lie on one, unless the mean is too small for that to be the top.
    bound.by_cell = m > 0.0 && (1.0 + m) * mean.high > 0.5 * (1.0 - m) * amplitude.slope;
    return bound;
  }

  // Under FKM's rule. A top on a corner is a smooth top of some blend of the two lines that meet
  // there, so a cell counts every line that may hold somewhere in it.
  [[nodiscard]] auto ceiling(const PlaneValues<Swing>& swings) const {
    const double m = mean_stress.sensitivity, high = (1.0 + m) / (3.0 + m);
    const double last = 3.0 * (1.0 + m) * high, concavity = parameter(swings).concavity;
    const double slope = swings.normal_amplitude.slope, mean_slope = swings.normal_mean.slope;
    return [=](const PlaneValues<Floats>& on, const Floats& reach) {
      const Floats &amplitude = on.normal_amplitude, &mean = on.normal_mean;
      const Floats past_first = mean - amplitude, past_second = mean - 3.0F * amplitude;
      const Floats first = (mean_slope + slope) * reach,
                   second = (mean_slope + 3.0 * slope) * reach;
      Floats most = (1.0 - m) * amplitude;
      const auto count = [&](const auto& where, const Floats& line) {
        most = select(where, max(most, line), most);
      };
      count(past_first <= first, amplitude + m * mean);
      count((past_first >= -first) & (past_second <= second), high * (3.0F * amplitude + m * mean));
      count(past_second >= -second, last * amplitude);
      return min(most + 0.5 * concavity * reach * reach, last * (amplitude + slope * reach));
    };
  }

  // In proportion, all planes in tension have one line of that diagram, and the rest another.
  [[nodiscard]] std::optional<Doubles> top_of(const MohrCircle& circle) const {
    if (mean_stress.rule != Rule::fkm) return std::nullopt;
    return circle.best_of(*this, std::array{Doubles(1.0), Doubles(-1.0)});
  }
};

}  // namespace critplane::CRITPLANE_ISA::normal_stress
