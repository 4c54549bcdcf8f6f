// Papuga's criterion with both mean stresses: the parameter is the squared utilization.
#pragma once

#include "criteria/formula.hpp"
#include "criteria/formulas/papuga.hpp"
#include "criteria/root_ceiling.hpp"

namespace critplane::CRITPLANE_ISA::papuga_pcn {

struct Formula : FormulaBase {
  static constexpr double degree = 2.0;
  double shear_weight, normal_weight, c, d;

  explicit Formula(const Specification& s)
      : shear_weight(s["shear_weight"]), normal_weight(s["normal_weight"]), c(s["c"]), d(s["d"]) {
    uses.shear_mean = c > 0.0;
  }

  // In units of the limit, so that no product leaves the range of a float.
  template <class T>
  [[nodiscard]] T shear_mean(const PlaneValues<T>& on) const {
    return uses.shear_mean ? (shear_weight * c) * on.shear_mean : T(0);
  }

  template <class T>
  [[nodiscard]] T shear_term(const PlaneValues<T>& on) const {
    const T amplitude = shear_weight * on.shear_amplitude;
    return square(amplitude) + amplitude * shear_mean(on);
  }

  template <class T>
  [[nodiscard]] T normal_term(const PlaneValues<T>& on) const {
    const T& amplitude = on.normal_amplitude;
    return normal_weight * sqrt(amplitude * positive(amplitude + d * on.normal_mean));
  }

  template <class T>
  [[nodiscard]] T parameter(const PlaneValues<T>& on) const {
    return shear_term(on) + normal_term(on);
  }

  // Two cases have an allowance and no proof. The centre of a sampled path's circle can move by
  // the root of the angle. And a negative weight puts the top in the cusp where the root vanishes.
  [[nodiscard]] Swing parameter(const PlaneValues<Swing>& on) const {
    return Swing::by_cells(normal_weight >= 0.0 && !(uses.shear_mean && on.shear_mean.wanders));
  }

  // The two terms at their ceilings, for `combine` to make one of. The normal term counts `weight`
  // times, or more, beside the shear term.
  template <class Weight, class Combine>
  [[nodiscard]] auto ceiling_by(const PlaneValues<Swing>& swings, Weight weight,
                                Combine combine) const {
    const Swing &amplitude = swings.normal_amplitude, &mean = swings.normal_mean;
    const double concavity = shear_term(swings).concavity;
    const Swing shear = shear_weight * swings.shear_amplitude, shear_centre = shear_mean(swings);
    double allowance = max(-normal_weight, 0.0) * (2.0 * amplitude.slope + abs(d) * mean.slope);
    if (uses.shear_mean && swings.shear_mean.wanders) {
      allowance += 1.5 * c * square(shear.high);
    }
    const RootCeiling root(max(normal_weight, 0.0), d, amplitude, mean);
    return [=, this](const PlaneValues<Floats>& on, const Floats& reach) {
      // As in the root, each factor is at most its value here plus its drop.
      const Floats squared = reach * reach;
      const Floats first = shear_weight * on.shear_amplitude + 0.5 * shear.bend() * squared;
      const Floats most = first * (first + shear_mean(on) + 0.5 * shear_centre.bend() * squared) +
                          shear.slope * shear_centre.slope * squared + allowance * reach;
      if (normal_weight < 0.0) return combine(most, normal_term(on));
      return combine(most, root(on, reach, [&](const Floats& r) {
                       return 2.0 * concavity * r / weight(on, r);
                     }));
    };
  }

  [[nodiscard]] auto ceiling(const PlaneValues<Swing>& swings) const {
    return ceiling_by(
        swings, [](const auto& /*on*/, const Floats& /*root*/) { return 1.0F; }, std::plus{});
  }

  // In proportion, the root is a multiple of the normal stress on either side of zero.
  [[nodiscard]] Doubles top_of(const MohrCircle& circle) const {
    return circle.top(
        *this, [&](const PlaneValues<Doubles>& on) { return parameter(on); }, papuga::vertex);
  }

  static Doubles rate(const Doubles& parameter, const PlaneValues<Doubles>& /*on*/,
                      Flags& /*flags*/) {
    return select(parameter < 0.0, Doubles(0.0), sqrt(parameter));
  }
};

}  // namespace critplane::CRITPLANE_ISA::papuga_pcn
