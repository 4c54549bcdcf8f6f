// Bounds on a value and its first two derivatives as the plane turns along a great circle.
// A formula evaluated on these gives its own curvature bound; see docs/methods/search.md.
#pragma once

#include <algorithm>
#include <cmath>
#include <numbers>

#include "loads/cycle.hpp"
#include "loads/plane_values.hpp"
#include "numeric/lanes.hpp"

namespace critplane {

struct Swing {
  double low, high;
  double slope;
  double concavity, convexity;  // the second derivative lies in [-concavity, convexity]
  bool clipped;                 // it may be zero on a whole region of planes

  // No operation keeps track of the rest. A formula sets the last three on its result, if it must.
  bool wanders;   // of a mean stress: it rests on other steps from plane to plane
  bool shared;    // of a shear amplitude: half its slope is the cycle's Shears::amplitude
  bool by_cell;   // no curvature holds for all planes, and the formula gives ceilings
  bool proved;    // false if the bound rests on an allowance
  double corner;  // how far the slope can jump at a top

  Swing() = default;      // uninitialised, as a formula reads few of a node's values
  Swing(double constant)  // NOLINT(google-explicit-constructor)
      : low(constant),
        high(constant),
        slope(0.0),
        concavity(0.0),
        convexity(0.0),
        clipped(false),
        wanders(false),
        shared(false),
        by_cell(false),
        proved(true),
        corner(0.0) {}

  // A component m·An whose deviator is at most `radius`, in root J2.
  static Swing component(double low, double high, double radius) {
    Swing s(low);
    s.high = high;
    s.slope = 2.0 * radius;
    s.concavity = s.convexity = 4.0 * radius;
    return s;
  }

  static Swing by_cells(bool proved) {
    Swing s(0.0);
    s.by_cell = true;
    s.proved = proved;
    return s;
  }

  [[nodiscard]] double size() const { return max(-low, high); }
  [[nodiscard]] double bend() const { return max(concavity, convexity); }
};

// Stands for no bound. Not infinity, which a zero factor would turn into NaN.
constexpr double unbounded_bend = 1e100;

inline Swing operator+(Swing a, const Swing& b) {
  a.low += b.low;
  a.high += b.high;
  a.slope += b.slope;
  a.concavity += b.concavity;
  a.convexity += b.convexity;
  a.clipped = a.clipped || b.clipped;
  return a;
}

inline Swing operator*(double factor, Swing a) {
  if (factor < 0.0) {
    std::swap(a.low, a.high);
    std::swap(a.concavity, a.convexity);
  }
  a.low *= factor;
  a.high *= factor;
  a.slope *= abs(factor);
  a.concavity *= abs(factor);
  a.convexity *= abs(factor);
  return a;
}

inline Swing operator-(const Swing& a, const Swing& b) { return a + -1.0 * b; }

inline Swing operator*(const Swing& a, const Swing& b) {
  const auto bending = [](const Swing& factor, double with, double against) {
    return max(max(factor.high, 0.0) * with, max(-factor.low, 0.0) * against);
  };
  Swing s(0.0);
  s.low = min(min(a.low * b.low, a.low * b.high), min(a.high * b.low, a.high * b.high));
  s.high = max(max(a.low * b.low, a.low * b.high), max(a.high * b.low, a.high * b.high));
  s.slope = a.size() * b.slope + b.size() * a.slope;
  const double mixed = 2.0 * a.slope * b.slope;
  s.concavity = bending(a, b.concavity, b.convexity) + bending(b, a.concavity, a.convexity) + mixed;
  s.convexity = bending(a, b.convexity, b.concavity) + bending(b, a.convexity, a.concavity) + mixed;
  s.clipped = a.clipped || b.clipped;
  return s;
}

// The functions below have twins for lanes, so that one formula serves both.

inline Swing square(const Swing& a) {
  Swing s = a * a;
  s.low = 0.0;
  s.concavity = 2.0 * a.size() * a.bend();  // the squared slope only bends it upward
  return s;
}

inline Swing positive(Swing a) {
  a.clipped = a.clipped || a.low <= 0.0;
  a.low = max(a.low, 0.0);
  a.high = max(a.high, 0.0);
  return a;
}

inline Swing max(const Swing& a, const Swing& b) {
  Swing s(0.0);
  s.low = max(a.low, b.low);
  s.high = max(a.high, b.high);
  s.slope = max(a.slope, b.slope);
  s.concavity = max(a.concavity, b.concavity);
  s.convexity = unbounded_bend;
  s.clipped = a.clipped || b.clipped;
  return s;
}

inline Swing length(const Swing& a, const Swing& b) {
  Swing s = max(a, b);
  s.low = 0.0;
  s.high = sqrt(a.size() * a.size() + b.size() * b.size());
  s.slope = sqrt(a.slope * a.slope + b.slope * b.slope);
  s.concavity = sqrt(a.bend() * a.bend() + b.bend() * b.bend());
  return s;
}

// For a base that is not negative and an exponent of one or more, which makes the power convex.
inline Swing power(const Swing& a, double exponent) {
  const double derivative = exponent * std::pow(a.high, max(exponent, 1.0) - 1.0);
  Swing s = derivative * a;
  s.low = 0.0;
  s.high = std::pow(a.high, exponent);
  s.convexity = unbounded_bend;
  return s;
}

// An amplitude, or a maximum over time, has valleys where another instant takes over. A negative
// weight turns them into crests, across which the slope jumps by this much.
inline double corner_under(double weight, const Swing& amplitude) {
  return 2.0 * max(-weight, 0.0) * amplitude.slope;
}

// How each of a node's plane values can swing.
CRITPLANE_INLINE PlaneValues<Swing> swings_of(const NodeCycle& node, Measure measure,
                                              const Uses& uses) {
  const auto shear = [&](const Cycle& cycle) {
    return Swing::component(0.0, cycle.shear_bound(measure), cycle.shear_bound(measure));
  };
  const auto amplitude = [&](const Cycle& cycle) {
    return Swing::component(0.0, cycle.normal_bound(), cycle.radius);
  };
  const Cycle& stress = node.stress;
  const auto about_mean = [&](double radius, double hydrostatic) {
    const double reach = hydrostatic + largest_normal * radius;
    return Swing::component(stress.hydrostatic_mean - reach, stress.hydrostatic_mean + reach,
                            radius);
  };

  PlaneValues<Swing> values;
  values.shear_amplitude = shear(stress);
  values.normal_amplitude = amplitude(stress);
  values.normal_maximum = about_mean(stress.peak_radius, stress.hydrostatic_amplitude);
  // Without a centre, a polygon's means on a plane rest on steps that depend on the plane.
  const bool wanders = stress.shape == Cycle::Shape::polygon && !stress.symmetric;
  values.normal_mean = wanders ? values.normal_maximum : about_mean(stress.mean_radius, 0.0);
  values.normal_mean.wanders = wanders;
  values.hydrostatic_amplitude = stress.hydrostatic_amplitude;
  if (uses.shear_strain) values.shear_strain_amplitude = 2.0 * shear(node.strain);
  if (uses.normal_strain) values.normal_strain_amplitude = amplitude(node.strain);
  if (uses.non_proportionality) values.non_proportionality = node.non_proportionality;
  if (uses.shear_mean) {
    const double radius = wanders ? stress.peak_radius : stress.mean_radius;
    values.shear_mean = Swing::component(0.0, radius, radius);
    values.shear_mean.wanders = wanders;
  }
  if (uses.split_strain) {
    values.shear_maximum = Swing::component(0.0, stress.peak_radius, stress.peak_radius);
    values.elastic_normal_strain = amplitude(node.elastic_strain);
    values.plastic_normal_strain = amplitude(node.plastic_strain);
    values.plastic_shear_strain = 2.0 * shear(node.plastic_strain);
  }
  return values;
}

// Half the Tresca stress, and not root J2, is how far a component can swing, and it is up to 13 %
// less. These are no less than that of a harmonic cycle's mean, and the root of the summed squares
// of those of its cosine and its sine.
struct Shears {
  double amplitude, mean;
};

// For the values of stress, by a measure that takes an ellipse's major axis.
inline void tighten(PlaneValues<Swing>& values, const Cycle& stress, const Shears& shears) {
  const auto set = [](Swing& swing, double shear) {
    swing.slope = 2.0 * shear;
    swing.concavity = swing.convexity = 4.0 * shear;
  };
  const double amplitude = min(shears.amplitude, stress.radius),
               mean = min(shears.mean, stress.mean_radius);
  values.shear_amplitude.high = amplitude;
  values.shear_amplitude.shared = shears.amplitude <= stress.radius;
  set(values.shear_amplitude, amplitude);
  set(values.normal_amplitude, amplitude);
  set(values.normal_mean, mean);
  set(values.normal_maximum, min(amplitude + mean, stress.peak_radius));
}

// Puts a value's error in the place of its slope. The same rules then give a formula's error.
inline void mark_error(Swing& swing, double error) {
  swing.low -= error;
  swing.high += error;
  swing.slope = error;
}

// A turn about an axis leaves one part of a deviator as it is, and takes two others through one and
// two periods. This is the root J2 that would bend a component as fast along a great circle.
inline double turning_radius(const Split& tensor, const Vector& axis) {
  const auto d = deviator_of(tensor);
  const Vector along = traction(deviator_from(d), axis);
  const double normal = dot(along, axis), once = max(dot(along, along) - normal * normal, 0.0);
  const double twice = max(dot(d, d) - 0.75 * normal * normal - once, 0.0);
  return largest_normal * (0.25 * sqrt(once) + sqrt(twice));
}

// Of the alternating part.
inline double turning_radius(const Cycle& cycle, const Vector& axis) {
  if (cycle.shape != Cycle::Shape::polygon) {
    return turning_radius(cycle.cos, axis) + turning_radius(cycle.sin, axis);
  }
  double radius = 0.0;
  for (const Split& step : cycle.vertices()) radius = max(radius, turning_radius(step, axis));
  return radius;
}

// Replaces the derivatives by those of a turn about `axis`.
inline void confine_to_turns(PlaneValues<Swing>& values, const NodeCycle& node, Measure measure,
                             const Uses& uses, const Vector& axis) {
  const auto set = [](Swing& swing, double radius) {
    swing.slope = swing.concavity = swing.convexity = 4.0 * radius;
  };
  const double both_axes = counts_minor_axis(measure) ? std::numbers::sqrt2 : 1.0;
  const double amplitude = turning_radius(node.stress, axis);
  const double mean = turning_radius(node.stress.mean, axis);
  set(values.shear_amplitude, both_axes * amplitude);
  set(values.normal_amplitude, amplitude);
  set(values.normal_maximum, mean + amplitude);
  set(values.normal_mean, node.stress.shape == Cycle::Shape::polygon ? mean + amplitude : mean);
  if (!uses.strain()) return;
  const double strain = turning_radius(node.strain, axis);
  if (uses.shear_strain) set(values.shear_strain_amplitude, 2.0 * both_axes * strain);
  if (uses.normal_strain) set(values.normal_strain_amplitude, strain);
}

}  // namespace critplane
