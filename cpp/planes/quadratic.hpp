// The objective near a plane as a quadratic, from differences, along its principal directions.
#pragma once

#include "numeric/roots.hpp"
#include "planes/objective.hpp"

namespace critplane::CRITPLANE_ISA {

template <class T>
struct QuadraticOf {
  // In single precision, the values must be of order one.
  static constexpr double tiny = std::is_same_v<T, Doubles> ? 1e-100 : 1e-15;

  struct Direction {
    VectorOf<T> tangent;
    T slope, concavity;

    // Newton's step, no longer than `reach`; that far uphill where there is no top.
    [[nodiscard]] T step(double reach) const {
      return slope / max(max(concavity, abs(slope) * (1.0 / reach)), T(tiny * tiny));
    }
  };

  T value;
  Direction steep, gentle;  // across a ridge and along it

  template <class Function>
  QuadraticOf(Function& probe, const VectorOf<T>& normal, double spacing) {
    const Tangents<T> plane(normal);
    const double shrink = 1.0 / std::sqrt(1.0 + spacing * spacing);
    const VectorOf<T> middle = T(shrink) * normal;
    const VectorOf<T> u = T(shrink * spacing) * plane.u, v = T(shrink * spacing) * plane.v;
    const VectorOf<T> w = T(0.5 * std::numbers::sqrt2) * (u + v);
    const auto at = probe(
        std::array{normal, middle + u, middle - u, middle + v, middle - v, middle + w, middle - w},
        true);
    value = at[0];
    const T east = at[1] - value, west = at[2] - value, north = at[3] - value,
            south = at[4] - value;
    const T diagonal = 2.0 * ((at[5] - value) + (at[6] - value));
    const double per_area = -1.0 / (spacing * spacing);
    const T uu = (east + west) * per_area, vv = (north + south) * per_area;
    const T uv = 0.5 * (diagonal * per_area - uu - vv);
    const T du = (east - west) * (0.5 / spacing), dv = (north - south) * (0.5 / spacing);

    const T half = 0.5 * (uu - vv), radius = sqrt(half * half + uv * uv);
    const T major = abs(half) + radius + tiny;
    const T unit = 1.0 / sqrt(major * major + uv * uv);
    const T c = unit * select(half >= 0.0, major, uv);
    const T s = unit * select(half >= 0.0, uv, major);
    steep = {c * plane.u + s * plane.v, c * du + s * dv, 0.5 * (uu + vv) + radius};
    gentle = {c * plane.v - s * plane.u, c * dv - s * du, 0.5 * (uu + vv) - radius};
  }
};

using Quadratic = QuadraticOf<Doubles>;

// One Newton step, taken only where it gains. It turns a search's tolerance into a far smaller
// error on all but nearly equal maxima.
template <class Function, class T>
inline VectorOf<T> polish(Function& probe, const VectorOf<T>& normal) {
  constexpr double reach = 0.05;
  const QuadraticOf<T> near(probe, normal, std::is_same_v<T, Doubles> ? 2e-3 : 8e-3);
  const auto crest = normalized(normal + near.steep.step(reach) * near.steep.tangent);
  const auto top = normalized(crest + near.gentle.step(reach) * near.gentle.tangent);
  const auto [at_crest, at_top] = probe(std::array{crest, top});
  return choose(at_top > max(at_crest, near.value), top,
                choose(at_crest > near.value, crest, normal));
}

}  // namespace critplane::CRITPLANE_ISA
