// What the files in formulas/ are written with. Each defines a struct Formula, in a namespace of
// the file's name, on one of the bases below. See docs/development/architecture.md.
#pragma once

#include "criteria/criterion.hpp"

namespace critplane::CRITPLANE_ISA {

// The twins of these for Swing are in planes/swing.hpp.
template <class T>
inline T square(const T& x) {
  return x * x;
}

template <class T>
inline T positive(const T& x) {
  return max(x, T(0));
}

template <class T>
inline T length(const T& x, const T& y) {
  return sqrt(x * x + y * y);
}

template <class T>
inline T power(const T& base, double exponent) {
  const T least(1e-30);
  return select(base > least, xsimd::exp(T(exponent) * xsimd::log(max(base, least))), T(0));
}

// The defaults, which a formula hides with members of its own.
struct FormulaBase {
  Uses uses{.shear = true};
  Dependence dependence = Dependence::none;
  std::optional<Vector> section;
  static constexpr double degree = 1.0;

  template <class T>
  [[nodiscard]] static T parameter(const PlaneValues<T>& /*on*/) {
    return T(not_a_number);
  }
  [[nodiscard]] static double of_node(const WholeNode& /*node*/) { return not_a_number; }
  [[nodiscard]] static Trial<Doubles> trial(const Doubles& /*log_reversals*/) { return {}; }
  static Doubles rate(const Doubles& parameter, const PlaneValues<Doubles>& /*on*/,
                      Flags& /*flags*/) {
    return parameter;
  }
};

// The parameter is a stress, set against a limit or an S-N curve.
struct StressFormula : FormulaBase {
  StressRating rating;

  explicit StressFormula(const Specification& s) : rating(s) {}

  Doubles rate(const Doubles& parameter, const PlaneValues<Doubles>& /*on*/, Flags& flags) const {
    return rating(parameter, flags);
  }
};

// The parameter is set against a strain-life curve, perhaps with Morrow's mean stress.
struct StrainFormula : FormulaBase {
  StrainRating rating;
  double hardening;  // Itoh's α

  StrainFormula(const Specification& s, Uses strains)
      : rating(s), hardening(s.has("hardening") ? s["hardening"] : 0.0) {
    uses = strains;
    uses.non_proportionality = hardening > 0.0;
    uses.weights = rating.has_mean_term();
    dependence = uses.weights ? Dependence::iterated : Dependence::none;
  }

  // The largest normal stress, with what a path out of phase adds to it in tension.
  template <class T>
  [[nodiscard]] T hardened_maximum(const PlaneValues<T>& on) const {
    if (!uses.non_proportionality) return on.normal_maximum;
    return on.normal_maximum + (hardening * on.non_proportionality) * positive(on.normal_maximum);
  }

  template <class T>
  [[nodiscard]] T with_mean(const T& amplitude, const PlaneValues<T>& on) const {
    if (!uses.weights) return amplitude;
    T sum = amplitude + on.weights[0] * on.normal_mean;
    if constexpr (std::is_same_v<T, Swing>) {
      // Half of the mean is the least normal stress, which has crests.
      if (on.normal_mean.wanders)
        sum.corner = corner_under(-0.5 * on.weights[0].size(), on.normal_amplitude);
    }
    return sum;
  }

  [[nodiscard]] Trial<Doubles> trial(const Doubles& log_reversals) const {
    return {{rating.mean_weight_at(log_reversals)}, 1.0, 0.0};
  }

  Doubles rate(const Doubles& parameter, const PlaneValues<Doubles>& on, Flags& flags) const {
    return rating(parameter, on.normal_mean, flags);
  }
};

// The parameter is the squared utilization on a plane at an angle to the fracture plane. Weights
// and angle follow from the axial and torsion strengths: two limits, or two curves at the life.
struct FractureFormula : FormulaBase {
  Curve axial, torsion;

  explicit FractureFormula(const Specification& s)
      : axial(s.curves.at("axial")), torsion(s.curves.at("torsion")) {
    uses.weights = true;
    dependence = s.has("finite_life") ? Dependence::root : Dependence::none;
  }

  // `normal_term` is the one that should fall with a compressive mean, but is squared.
  static Doubles root_of(const Doubles& parameter, const Doubles& normal_term, Flags& flags) {
    const Doubles utilization = sqrt(parameter);
    flags.raise(normal_term < -1e-3 * utilization, status::compressive_mean);
    return utilization;
  }
};

}  // namespace critplane::CRITPLANE_ISA
