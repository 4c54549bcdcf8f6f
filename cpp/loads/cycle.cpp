#include "loads/cycle.hpp"

#include <algorithm>
#include <numbers>

#include "loads/harmonic_reader.hpp"

namespace critplane {

bool Cycle::set_parts(const Split& m, const Split& c, const Split& s) {
  return HarmonicParts<double>(m, c, s).store(*this, [](double value) { return value; });
}

bool Cycle::set_sampled(std::span<const Tensor> samples) {
  return CRITPLANE_DISPATCH(read_steps)(samples, *this);
}

void Cycle::set_elastic_strain(const Cycle& stress, double youngs_modulus, double poisson_ratio) {
  const auto strain = [&](const Split& s) {
    Split result = ((1.0 + poisson_ratio) / youngs_modulus) * s;
    result[5] = (1.0 - 2.0 * poisson_ratio) / youngs_modulus * s[5];
    return result;
  };
  if (stress.shape != Shape::polygon) {
    set_parts(strain(stress.mean), strain(stress.cos), strain(stress.sin));
    return;
  }
  // A linear map keeps the corners of the hull.
  *this = stress;
  mean = strain(mean);
  for (Split& step : steps) step = strain(step);
  axes[0] = unit(strain(axes[0]));
  axes[1] = unit_across(axes[0], strain(axes[1]));
  for (std::size_t i = 0; i < hull.size(); ++i) {
    hull[i] = strain(hull[i]);
    flat[i] = {dot(hull[i], axes[0]), dot(hull[i], axes[1])};
  }
  const Split factors = strain({1.0, 1.0, 1.0, 1.0, 1.0, 1.0});
  for (double* size : {&radius, &mean_radius, &peak_radius}) *size *= abs(factors[0]);
  hydrostatic_mean *= factors[5];
  hydrostatic_amplitude *= abs(factors[5]);
}

double Cycle::shear_bound(Measure measure) const {
  if (is_straight() || !counts_minor_axis(measure)) return radius;
  return shape == Shape::ellipse ? sqrt(j2(cos, cos) + j2(sin, sin)) : std::numbers::sqrt2 * radius;
}

void Cycle::corners(std::vector<Split>& out) const {
  out.clear();
  if (shape == Shape::polygon) {
    for (const Split& step : vertices()) out.push_back(mean + step);
  } else if (is_straight()) {
    out = {mean + cos, mean - cos};
  } else {
    constexpr double side = std::numbers::sqrt2 - 1.0;  // of the octagon around the unit circle
    for (const Split& half :
         {cos + side * sin, side * cos + sin, sin - side * cos, side * sin - cos}) {
      out.push_back(mean + half);
      out.push_back(mean - half);
    }
  }
}

}  // namespace critplane
