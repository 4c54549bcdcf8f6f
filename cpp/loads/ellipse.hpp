// Harmonic cycles on planes.
#pragma once

#include "loads/cycle.hpp"
#include "loads/plane_values.hpp"
#include "numeric/simd.hpp"

namespace critplane::CRITPLANE_ISA {

// Planes, as the weights that turn deviator coordinates into normal and shear components.
template <class Batch>
struct Planes {
  Components<Batch, 5> normal, along_u, along_v;

  CRITPLANE_INLINE static Planes from(const VectorOf<Batch>& n) {
    const Tangents<Batch> in_plane(n);
    return {resolving_weights(n, n), resolving_weights(in_plane.u, n),
            resolving_weights(in_plane.v, n)};
  }
};

template <std::size_t N>
CRITPLANE_INLINE Components<float, N> single(const Components<double, N>& value) {
  Components<float, N> rounded;
  for (std::size_t i = 0; i < N; ++i) rounded[i] = static_cast<float>(value[i]);
  return rounded;
}

template <class Batch>
struct SemiAxes {
  Batch major, minor;
};

// What a harmonic cycle does on a plane, short of the square roots. Its shear ellipse is the sum of
// two circles that turn opposite ways, so no difference of squares occurs.
template <class Batch>
struct Squares {
  Batch left, right, normal_amplitude;
  Batch normal_mean;  // not squared

  // From the cosine's and the sine's components along u, v and the normal.
  CRITPLANE_INLINE static Squares of(const Batch& cu, const Batch& cv, const Batch& cn,
                                     const Batch& su, const Batch& sv, const Batch& sn,
                                     const Batch& mean) {
    return {(cu + sv) * (cu + sv) + (cv - su) * (cv - su),
            (cu - sv) * (cu - sv) + (cv + su) * (cv + su), cn * cn + sn * sn, mean};
  }

  [[nodiscard]] CRITPLANE_INLINE SemiAxes<Batch> axes() const {
    const Batch first = sqrt(left), second = sqrt(right);
    return {Batch(0.5) * (first + second), Batch(0.5) * abs(first - second)};
  }

  // The normal stress, and the major axis of the shear.
  CRITPLANE_INLINE void finish(PlaneValues<Batch>& out) const {
    const Batch amplitude = sqrt(normal_amplitude);
    out.shear_amplitude = axes().major;
    out.normal_amplitude = amplitude;
    out.normal_mean = normal_mean;
    out.normal_maximum = amplitude + normal_mean;
  }
};

// A harmonic cycle: one for all lanes, or one in each.
template <class T>
struct Ellipse {
  SplitOf<T> mean, cos, sin;

  template <class Batch>
  [[nodiscard]] CRITPLANE_INLINE Squares<Batch> squares(const Planes<Batch>& planes) const {
    // Coordinate by coordinate, this fits in sixteen registers.
    Batch mn(mean[5]), cn(cos[5]), sn(sin[5]), cu(0), cv(0), su(0), sv(0);
    for (std::size_t i = 0; i < 5; ++i) {
      const auto add = [i](Batch& sum, const Batch& a, const Batch& b) {
        sum = i == 0 ? a * b : xsimd::fma(a, b, sum);
      };
      const Batch c(cos[i]), s(sin[i]);
      const Batch n = planes.normal[i], u = planes.along_u[i], v = planes.along_v[i];
      add(cu, c, u);
      add(cv, c, v);
      add(su, s, u);
      add(sv, s, v);
      cn = xsimd::fma(c, n, cn);
      sn = xsimd::fma(s, n, sn);
      mn = xsimd::fma(Batch(mean[i]), n, mn);
    }
    return Squares<Batch>::of(cu, cv, cn, su, sv, sn, mn);
  }

  // On one plane for all lanes, and on its mirror images in x, y and z. Those only change the signs
  // of the three shear coordinates, so the four share their products.
  CRITPLANE_INLINE void resolve_mirrored(const Planes<float>& plane, PlaneValues<T>* out) const {
    const auto four = [](const SplitOf<T>& s, const Components<float, 5>& w, const T& first) {
      const T diagonal = first + s[1] * w[1], yz = s[3] * w[3];
      const T plus = xsimd::fma(s[2], T(w[2]), diagonal),
              minus = xsimd::fnma(s[2], T(w[2]), diagonal);
      const T sum = xsimd::fma(s[4], T(w[4]), yz), difference = xsimd::fnma(s[4], T(w[4]), yz);
      return std::array{plus + sum, minus + difference, minus - difference, plus - sum};
    };
    const auto shear = [&](const SplitOf<T>& s, const auto& w) { return four(s, w, s[0] * w[0]); };
    const auto normal = [&](const SplitOf<T>& s) {
      return four(s, plane.normal, s[5] + s[0] * plane.normal[0]);
    };
    const auto cu = shear(cos, plane.along_u), sv = shear(sin, plane.along_v),
               cv = shear(cos, plane.along_v), su = shear(sin, plane.along_u);
    const auto cn = normal(cos), sn = normal(sin), mn = normal(mean);
    for (std::size_t i = 0; i < 4; ++i)
      Squares<T>::of(cu[i], cv[i], cn[i], su[i], sv[i], sn[i], mn[i]).finish(out[i]);
  }
};

}  // namespace critplane::CRITPLANE_ISA
