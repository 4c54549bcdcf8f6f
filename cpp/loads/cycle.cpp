#include "loads/cycle.hpp"

#include <algorithm>
#include <numbers>

#include "loads/step_reader.hpp"
#include "numeric/lanes.hpp"

namespace critplane {
namespace {

using namespace cycle_limits;

double j2(const Split& a, const Split& b) { return dot(deviator_of(a), deviator_of(b)); }

}  // namespace

CRITPLANE_FLATTEN bool Cycle::set_harmonic(const Tensor& mean_part, const Tensor& cos_part,
                                           const Tensor& sin_part) {
  return set_parts(split(mean_part), split(cos_part), split(sin_part));
}

// By value, and never reading a member back: a load that straddles two fresh stores stalls.
bool Cycle::set_parts(Split m, Split c, Split s) {
  double deviator_cc = j2(c, c);
  const double deviator_mm = j2(m, m), deviator_ss = j2(s, s), deviator_cs = j2(c, s);
  const double mm = deviator_mm + m[5] * m[5], cc = deviator_cc + c[5] * c[5];
  const double ss = deviator_ss + s[5] * s[5], cs = deviator_cs + c[5] * s[5];
  if (!(mm + cc + ss < largest_square)) return false;

  double squared_radius = 0.0;
  const double length = cc + ss, area = cc * ss - cs * cs;
  if (area > straight * straight * length * length) {
    shape = Shape::ellipse;
    nearly_straight = area <= nearly * nearly * length * length;
    const double half = 0.5 * (deviator_cc - deviator_ss);
    squared_radius =
        0.5 * (deviator_cc + deviator_ss) + sqrt(half * half + deviator_cs * deviator_cs);
    hydrostatic_amplitude = sqrt(c[5] * c[5] + s[5] * s[5]);
  } else {
    if (ss > 1e-100) {
      // Along the major axis, so that what is dropped does not depend on the origin of time.
      const double x = cc >= ss ? cc : cs, y = cc >= ss ? cs : ss;
      c = (1.0 / sqrt(x * x + y * y)) * (x * c + y * s);
      deviator_cc = j2(c, c);
    }
    s = {};
    nearly_straight = true;
    squared_radius = deviator_cc;
    hydrostatic_amplitude = abs(c[5]);

    const double mc = dot(m, c);
    const bool along = mm * length - mc * mc <= straight * straight * mm * length;
    shape = along ? Shape::proportional : Shape::line;
    moves = length > 0.0;
    mean_factor = length > 0.0 ? mc / length : 1.0;
  }
  const double with_cos = j2(m, c), with_sin = j2(m, s);
  radius = sqrt(squared_radius);
  peak_radius =
      sqrt(deviator_mm + squared_radius + 2.0 * sqrt(with_cos * with_cos + with_sin * with_sin));
  symmetric = false;
  mean = m;
  cos = c;
  sin = s;
  mean_radius = sqrt(deviator_mm);
  hydrostatic_mean = m[5];
  return true;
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
