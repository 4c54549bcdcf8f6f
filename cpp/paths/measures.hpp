// Amplitudes of a closed path: the shear vector on a plane (D = 2) or the deviator (D = 5).
// All are thread-safe, and give NaN for an empty path or one that is not finite.
#pragma once

#include <array>
#include <cstddef>
#include <span>

namespace critplane {

template <std::size_t D>
using Point = std::array<double, D>;

template <std::size_t D>
struct Ball {
  Point<D> centre;
  double radius;
};

template <std::size_t D>
struct Chord {
  std::size_t first;  // indices of its ends, first <= second
  std::size_t second;
  double length;
};

// The smallest enclosing circle or hypersphere, exact to rounding.
template <std::size_t D>
Ball<D> enclosing_ball(std::span<const Point<D>> path);

// The least root sum of squares of the semi-axes of an enclosing ellipse or ellipsoid.
// Certified to 1e-7 by a duality gap, as a rule to 1e-10; NaN if it cannot be.
template <std::size_t D>
double ellipse_amplitude(std::span<const Point<D>> path);

// The largest bounding rectangle over its orientations, exact to rounding.
struct Rectangle {
  std::array<std::size_t, 4> touching;  // indices of the points on its sides, counter-clockwise
  double half_diagonal;
};
Rectangle largest_rectangle(std::span<const Point<2>> path);

inline double hull_amplitude(std::span<const Point<2>> path) {
  return largest_rectangle(path).half_diagonal;
}

template <std::size_t D>
Chord<D> longest_chord(std::span<const Point<D>> path);

}  // namespace critplane
