// One node's closed cycle, in the simplest form that describes it.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "loads/source.hpp"

namespace critplane {

// A tensor as its five deviator coordinates and, last, its hydrostatic part. Kept apart, a large
// pressure costs the shear no precision.
template <class T>
using SplitOf = Components<T, 6>;
using Split = SplitOf<double>;

inline Split split(const Tensor& tensor) {
  const auto d = deviator_coordinates(tensor);
  return {d[0], d[1], d[2], d[3], d[4], hydrostatic(tensor)};
}

template <class T>
inline Components<T, 5> deviator_of(const SplitOf<T>& s) {
  return {s[0], s[1], s[2], s[3], s[4]};
}

template <class T>
inline TensorOf<T> tensor_of(const SplitOf<T>& s) {
  TensorOf<T> tensor = deviator_from(deviator_of(s));
  for (std::size_t i = 0; i < 3; ++i) tensor[i] += s[5];
  return tensor;
}

// The largest normal component of a deviator, over its root J2.
constexpr double largest_normal = 1.1547005383792517;

enum class Measure : std::uint8_t { circle, ellipse, hull, chord };

// On an ellipse with semi-axes a and b, these give the root of a² + b², and the others give a.
inline bool counts_minor_axis(Measure measure) {
  return measure == Measure::ellipse || measure == Measure::hull;
}

struct Cycle {
  enum class Shape : std::uint8_t {
    proportional,  // a line whose mean and amplitude are multiples of basis()
    line,          // mean ± cos
    ellipse,       // mean + cos·cos ωt + sin·sin ωt
    polygon,       // mean + steps[i]
  };

  alignas(16) Split mean{}, cos{}, sin{};
  double radius = 0.0;       // the deviator stays this near its mean, in root J2
  double mean_radius = 0.0;  // root J2 of the mean
  double peak_radius = 0.0;  // root J2 is never larger
  double hydrostatic_mean = 0.0, hydrostatic_amplitude = 0.0;
  double mean_factor = 0.0;  // of a proportional cycle: its mean over basis()
  Shape shape = Shape::proportional;
  bool moves = false;           // of a proportional cycle: it has an amplitude
  bool nearly_straight = true;  // enough for the methods that assume a line
  // Of a polygon: the second half of its steps, and of its hull, is the negative of the first, as
  // under a harmonic load, with or without yielding. Its mean is then the centre of every measure.
  bool symmetric = false;
  std::vector<Split> steps;
  // A polygon that lies in a plane, as under two channels, has the corners of its convex hull here:
  // as steps, and as coordinates along two orthonormal axes. Otherwise both lists are empty.
  std::vector<Split> hull;
  std::vector<Components<double, 2>> flat;
  std::array<Split, 2> axes{};

  // These return false for a value that is not finite, or too large to square in single precision.
  bool set_parts(const Split& m, const Split& c, const Split& s);
  bool set_sampled(std::span<const Tensor> samples);

  [[nodiscard]] const Split& basis() const { return moves ? cos : mean; }

  // The steps of a polygon that any convex measure of it can depend on.
  [[nodiscard]] std::span<const Split> vertices() const { return hull.empty() ? steps : hull; }

  // The strain of `stress` by Hooke's law.
  void set_elastic_strain(const Cycle& stress, double youngs_modulus, double poisson_ratio);

  [[nodiscard]] bool is_straight() const { return shape <= Shape::line; }

  // No plane's normal amplitude, and no normal component at any instant, is larger than these.
  [[nodiscard]] double normal_bound() const {
    return hydrostatic_amplitude + largest_normal * radius;
  }
  [[nodiscard]] double size() const {
    return normal_bound() + std::abs(hydrostatic_mean) + largest_normal * mean_radius;
  }

  // No plane's shear amplitude is larger.
  [[nodiscard]] double shear_bound(Measure measure) const;

  // A few tensors whose convex hull holds the cycle; its very corners unless it is an ellipse.
  void corners(std::vector<Split>& out) const;
};

struct NodeCycle {
  std::size_t row = 0;
  Cycle stress, strain;
  // These are set only if the block was asked for them.
  Cycle elastic_strain, plastic_strain;
  double non_proportionality = 0.0;
};

}  // namespace critplane
