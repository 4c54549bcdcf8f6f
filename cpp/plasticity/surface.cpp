#include "plasticity/surface.hpp"

namespace critplane::plasticity {
namespace {

// A mesh's boundary also has supports and symmetry planes, which carry more traction than this.
constexpr double free_traction = 0.1;
constexpr double regularisation = 1e-14;

Tensor squared(const Tensor& a) {
  return {a[0] * a[0] + a[3] * a[3] + a[5] * a[5], a[3] * a[3] + a[1] * a[1] + a[4] * a[4],
          a[5] * a[5] + a[4] * a[4] + a[2] * a[2], a[0] * a[3] + a[3] * a[1] + a[5] * a[4],
          a[3] * a[5] + a[1] * a[4] + a[4] * a[2], a[0] * a[5] + a[3] * a[4] + a[5] * a[2]};
}

Tensor dyad(const Vector& n) {
  return {n[0] * n[0], n[1] * n[1], n[2] * n[2], n[0] * n[1], n[1] * n[2], n[0] * n[2]};
}

Tensor with_unit_trace(const Tensor& a) {
  const double trace = a[0] + a[1] + a[2];
  return trace > 1e-300 ? (1.0 / trace) * a : Tensor{};
}

// By L·D·Lᵀ, which unlike cofactors stays accurate when two eigenvalues are near zero.
Tensor regularised_inverse(const Tensor& a) {
  const double first = 1.0 / (a[0] + regularisation);
  const double yx = a[3] * first, zx = a[5] * first;
  const double second = 1.0 / (a[1] + regularisation - yx * a[3]);
  const double coupling = a[4] - zx * a[3], zy = coupling * second;
  const double third = 1.0 / (a[2] + regularisation - zx * a[5] - zy * coupling);
  return first * dyad({1.0, 0.0, 0.0}) + second * dyad({-yx, 1.0, 0.0}) +
         third * dyad({yx * zy - zx, -zy, 1.0});
}

}  // namespace

Tensor step_moment(const Tensor& from, const Tensor& to) {
  const Tensor change = to - from;
  const double arc = std::sqrt(half_contraction(change, change));
  return arc * (squared(0.5 * (to + from)) + (1.0 / 12.0) * squared(change));
}

Tensor traction_shares(const Tensor& moment, const Tensor& any_stress) {
  return with_unit_trace(hydrostatic(moment) > 0.0 ? moment : squared(any_stress));
}

Tensor traction_moment(std::span<const Tensor> path, Repetition repetition) {
  // The exact integral over arc length, so that added steps change nothing.
  Tensor sum{};
  Tensor previous = repetition == Repetition::once ? Tensor{} : path.back();
  for (const Tensor& stress : path) {
    sum = sum + step_moment(previous, stress);
    previous = stress;
  }
  return traction_shares(sum, path.front());
}

Tensor traction_moment(const StressEllipse& ellipse, const CycleSampler& sampler) {
  const auto& [mean, major, minor] = ellipse;
  const double aa = half_contraction(major, major), ab = half_contraction(major, minor),
               bb = half_contraction(minor, minor);
  // The second half of the cycle cancels the products with the mean, and doubles the rest.
  double arcs = 0.0, cc = 0.0, cs = 0.0, ss = 0.0;
  for (std::size_t step = 0; step < harmonic_steps / 2; ++step) {
    const double dc = sampler.cosine(step + 1) - sampler.cosine(step),
                 ds = sampler.sine(step + 1) - sampler.sine(step);
    const double c = sampler.cosine(step) + 0.5 * dc, s = sampler.sine(step) + 0.5 * ds;
    const double arc = std::sqrt(std::max(aa * dc * dc + 2.0 * ab * dc * ds + bb * ds * ds, 0.0));
    arcs += arc;
    cc += arc * (c * c + (1.0 / 12.0) * dc * dc);
    cs += arc * (c * s + (1.0 / 12.0) * dc * ds);
    ss += arc * (s * s + (1.0 / 12.0) * ds * ds);
  }
  return traction_shares(arcs * squared(mean) + (cc - cs) * squared(major) +
                             (ss - cs) * squared(minor) + cs * squared(major + minor),
                         mean);
}

Deviator surface_direction(std::span<const Tensor> path, Repetition repetition,
                           const Vector* normal) {
  return surface_direction(traction_moment(path, repetition), normal);
}

Deviator surface_direction(const Tensor& moment, const Vector* normal) {
  if (normal != nullptr) {
    const Vector unit = normalized(*normal);
    if (dot(unit, traction(moment, unit)) <= free_traction * free_traction) {
      return to_deviator(dyad(unit));
    }
  }
  return to_deviator(with_unit_trace(regularised_inverse(moment)));
}

}  // namespace critplane::plasticity
