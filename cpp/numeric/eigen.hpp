// Eigenvalues and eigenvectors of symmetric 3x3 tensors, without branches or trigonometry.
#pragma once

#include <array>

#include "numeric/lanes.hpp"

namespace critplane {

namespace eigen_detail {

// Chebyshev interpolants on [0, 1], good to 2e-11, of cos(2/3·acos y) and cos(1/3·acos y).
constexpr std::array two_thirds{
    0.500000000012196,     0.5773502656666738,    -0.11111094068297099,  0.05345508798492974,
    -0.03288889265908187,  0.022668847564858655,  -0.016282508024270708, 0.011230742407709236,
    -0.006687300071462233, 0.0030293672219462073, -8.874413227507222e-4, 1.2277190883954367e-4};
constexpr std::array one_third{0.8660254037904108,    0.16666666494132884,    -0.04811243895944112,
                               0.024689756154297512,  -0.015575895223789438,  0.010876215647423729,
                               -0.007871804369149988, 0.005454368842038091,   -0.003256547335619567,
                               0.0014775554542817797, -4.3325145573665697e-4, 5.997251719236374e-5};

// Estrin's scheme: a shorter chain of dependent operations than Horner's.
template <class T>
CRITPLANE_INLINE T polynomial(const std::array<double, 12>& c, const T& y) {
  const T y2 = y * y, y4 = y2 * y2;
  const auto cubic = [&](std::size_t i) {
    return (T(c[i]) + T(c[i + 1]) * y) + (T(c[i + 2]) + T(c[i + 3]) * y) * y2;
  };
  return cubic(0) + (cubic(4) + cubic(8) * y4) * y4;
}

constexpr double tiny = 1e-300;

// Keeps a zero deviator from being divided by, in lanes of either precision.
template <class T>
constexpr double least_divisor = tiny;
template <class T>
  requires(sizeof(typename T::value_type) == sizeof(float))
constexpr double least_divisor<T> = 1e-36;

}  // namespace eigen_detail

// Each of the following comes in stages, and as one function. A loop that takes many tensors
// through one stage is short enough for the processor to overlap their square roots.

// The largest eigenvalue of a deviator, from its invariants.
template <class T>
struct LargestEigenvalue {
  T radius, cosine;

  CRITPLANE_INLINE static LargestEigenvalue of(const T& j2, const T& j3) {
    const T radius = sqrt(max(j2, T(0)) * T(4.0 / 3.0));
    const T half_cosine =
        T(2) * j3 / (radius * radius * radius + T(eigen_detail::least_divisor<T>));
    return {radius, sqrt(min(max(T(0.5) + half_cosine, T(0)), T(1)))};
  }

  [[nodiscard]] CRITPLANE_INLINE T value() const {
    return radius * eigen_detail::polynomial(eigen_detail::two_thirds, cosine);
  }
};

template <class T>
CRITPLANE_INLINE T largest_eigenvalue(const T& j2, const T& j3) {
  return LargestEigenvalue<T>::of(j2, j3).value();
}

// Half the difference of the extreme eigenvalues, from the deviator's invariants.
template <class T>
struct LargestShear {
  T radius, sine;

  CRITPLANE_INLINE static LargestShear of(const T& j2, const T& j3) {
    const T positive = max(j2, T(0));
    const T squared_cosine =
        T(6.75) * j3 * j3 / (positive * positive * positive + T(eigen_detail::least_divisor<T>));
    return {sqrt(positive), sqrt(max(T(1) - squared_cosine, T(0)))};
  }

  [[nodiscard]] CRITPLANE_INLINE T value() const {
    return radius * eigen_detail::polynomial(eigen_detail::one_third, sine);
  }
};

template <class T>
CRITPLANE_INLINE T largest_shear(const T& j2, const T& j3) {
  return LargestShear<T>::of(j2, j3).value();
}

template <class T>
struct EigenSystem {
  VectorOf<T> values;                  // descending
  std::array<VectorOf<T>, 3> vectors;  // orthonormal, also where values coincide
};

// Finds the eigenvalue that lies apart from the other two, which is always well conditioned, and
// solves a 2x2 problem across its vector.
template <class T>
class EigenSolver {
 public:
  CRITPLANE_INLINE void start(const TensorOf<T>& tensor) {
    using eigen_detail::tiny;
    const TensorOf<T> d = deviator(tensor);
    const T j2 = half_contraction(d, d);
    mean_ = hydrostatic(tensor);
    size_ = sqrt(j2 * T(1.0 / 3.0));
    const TensorOf<T> any_deviator{T(2), T(-1), T(-1), T(0), T(0), T(0)};
    deviator_ = choose(j2 > T(tiny), (T(1) / max(size_, T(tiny))) * d, any_deviator);
  }

  CRITPLANE_INLINE void find_value() {
    using namespace eigen_detail;
    const T j3 = determinant(deviator_);
    const T magnitude = T(2) * polynomial(two_thirds, sqrt(T(0.5) + T(0.25) * abs(j3)));
    apart_ = select(j3 >= T(0), magnitude, -magnitude);
  }

  CRITPLANE_INLINE void find_axis() {
    // Every column of the adjugate of d - apart·I lies along the vector; take the longest.
    const TensorOf<T>& d = deviator_;
    const T xx = d[0] - apart_, yy = d[1] - apart_, zz = d[2] - apart_;
    const TensorOf<T> adjugate{yy * zz - d[4] * d[4],   xx * zz - d[5] * d[5],
                               xx * yy - d[3] * d[3],   d[4] * d[5] - d[3] * zz,
                               d[3] * d[5] - d[4] * xx, d[3] * d[4] - d[5] * yy};
    VectorOf<T> column =
        choose(adjugate[0] >= adjugate[1], VectorOf<T>{adjugate[0], adjugate[3], adjugate[5]},
               VectorOf<T>{adjugate[3], adjugate[1], adjugate[4]});
    column = choose(adjugate[2] > max(adjugate[0], adjugate[1]),
                    VectorOf<T>{adjugate[5], adjugate[4], adjugate[2]}, column);
    axis_ = normalized(column);
  }

  CRITPLANE_INLINE void solve_across() {
    const Tangents<T> across(axis_);
    const VectorOf<T> on_u = traction(deviator_, across.u);
    const T half = dot(on_u, across.u) + T(0.5) * apart_, shear = dot(on_u, across.v);
    radius_ = sqrt(half * half + shear * shear);
    const T major = abs(half) + radius_ + T(1e-100);
    const auto along_u = half >= T(0);
    upper_ = select(along_u, major, shear) * across.u + select(along_u, shear, major) * across.v;
  }

  [[nodiscard]] CRITPLANE_INLINE EigenSystem<T> system() const {
    const VectorOf<T> upper = normalized(upper_), lower = cross(axis_, upper);
    const T a = mean_ + size_ * apart_, centre = T(-0.5) * apart_;
    const T high = mean_ + size_ * (centre + radius_), low = mean_ + size_ * (centre - radius_);
    const auto first_apart = apart_ > T(0);
    return {choose(first_apart, VectorOf<T>{a, high, low}, VectorOf<T>{high, low, a}),
            {choose(first_apart, axis_, upper), choose(first_apart, upper, lower),
             choose(first_apart, lower, axis_)}};
  }

 private:
  TensorOf<T> deviator_;  // over its size
  VectorOf<T> axis_, upper_;
  T mean_, size_, apart_, radius_;
};

template <class T>
inline EigenSystem<T> eigen_system(const TensorOf<T>& tensor) {
  EigenSolver<T> solver;
  solver.start(tensor);
  solver.find_value();
  solver.find_axis();
  solver.solve_across();
  return solver.system();
}

}  // namespace critplane
