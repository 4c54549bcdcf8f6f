// Measures of a whole cycle, for the criteria that choose no plane.
#pragma once

#include <vector>

#include "loads/phase_search.hpp"
#include "loads/resolver.hpp"

namespace critplane::CRITPLANE_ISA {

class NodeMeasures {
 public:
  // The amplitude of the root of J2.
  double deviator_amplitude(const Cycle& cycle, Measure measure) {
    if (cycle.shape != Cycle::Shape::polygon) return cycle.shear_bound(measure);
    if (cycle.symmetric && !counts_minor_axis(measure)) return cycle.radius;
    if (measure == Measure::circle) return enclosing_ball<5>(deviators(cycle)).radius;
    if (measure == Measure::chord) return 0.5 * longest_chord<5>(deviators(cycle)).length;
    return measure == Measure::ellipse ? ellipse_amplitude<5>(deviators(cycle)) : not_a_number;
  }

  // The root of five times the mean, over all planes and the directions in them, of the squared
  // amplitude of the resolved shear.
  double mean_shear_amplitude(const Cycle& cycle) {
    if (cycle.shape != Cycle::Shape::polygon) return cycle.shear_bound(Measure::ellipse);
    const double unit = 1.0 / cycle.radius;
    if (cycle.flat.empty()) {
      path_.clear();
      for (const Split& step : cycle.steps)
        path_.push_back(broadcast<Floats>(unit * deviator_of(step)));
      return cycle.radius * root_mean_square<5>(path_, std::identity{});
    }
    flat_.clear();
    for (const auto& point : cycle.flat) flat_.push_back(broadcast<Floats>(unit * point));
    const auto first = broadcast<Floats>(deviator_of(cycle.axes[0])),
               second = broadcast<Floats>(deviator_of(cycle.axes[1]));
    return cycle.radius * root_mean_square<2>(flat_, [&](const Components<Floats, 5>& weights) {
             return Components<Floats, 2>{dot(first, weights), dot(second, weights)};
           });
  }

  // The peak of half the Tresca stress, taken about the centre of the deviator's hypersphere,
  // plus `weight` times the hydrostatic stress.
  double shakedown_peak(const Cycle& cycle, double weight) {
    Split origin = cycle.mean;
    origin[5] = 0.0;
    if (cycle.shape == Cycle::Shape::polygon && !cycle.symmetric) {
      const Point<5> centre = enclosing_ball<5>(deviators(cycle)).centre;
      for (std::size_t i = 0; i < 5; ++i) origin[i] += centre[i];
    }
    return peak(cycle, origin, cycle.radius + abs(weight) * cycle.hydrostatic_amplitude,
                [&](const auto& s) { return half_tresca(s) + weight * s[5]; });
  }

  // The peak of the shear plus `weight` times the normal stress, on the plane across `axis`.
  double section_peak(const Cycle& cycle, const Vector& axis, double weight) {
    const Tangents<double> in_plane(axis);
    const auto normal = resolving_weights(axis, axis);
    const auto u = resolving_weights(in_plane.u, axis), v = resolving_weights(in_plane.v, axis);
    return peak(cycle, {}, cycle.radius + abs(weight) * cycle.normal_bound(),
                [&]<class T>(const SplitOf<T>& s) {
                  const auto component = [&](const Components<double, 5>& weights) {
                    T sum(0.0);
                    for (std::size_t i = 0; i < 5; ++i) sum += T(weights[i]) * s[i];
                    return sum;
                  };
                  const T along_u = component(u), along_v = component(v);
                  return sqrt(along_u * along_u + along_v * along_v) +
                         weight * (s[5] + component(normal));
                });
  }

 private:
  static constexpr int rings = 26, azimuths = 47;
  static constexpr std::size_t directions = 16;

  struct Slip {
    Components<Floats, 5> weights;
    Floats share;
  };

  // `along` turns a slip's weights into those of the path's coordinates.
  template <std::size_t D, class Along>
  static double root_mean_square(std::span<const Components<Floats, D>> path, const Along& along) {
    const std::vector<Slip>& all = slips();
    // Two slips share each point's loads. Single precision adds up only a ring of planes.
    const std::size_t ring = azimuths * directions / Floats::size;
    double total = 0.0;
    for (std::size_t first = 0; first < all.size(); first += ring) {
      if (path.size() > 1000) check_interrupt();
      Floats sum(0.0F);
      for (std::size_t i = first; i < first + ring; i += 2) {
        const Components<Floats, D> a = along(all[i].weights), b = along(all[i + 1].weights);
        Floats low_a(std::numeric_limits<float>::max()), low_b = low_a, high_a = -low_a,
                                                         high_b = high_a;
        for (const auto& point : path) {
          const Floats on_a = dot(point, a), on_b = dot(point, b);
          low_a = min(low_a, on_a);
          high_a = max(high_a, on_a);
          low_b = min(low_b, on_b);
          high_b = max(high_b, on_b);
        }
        sum += all[i].share * (high_a - low_a) * (high_a - low_a) +
               all[i + 1].share * (high_b - low_b) * (high_b - low_b);
      }
      total += xsimd::reduce_add(sum);
    }
    return sqrt(1.25 * total);
  }

  // The largest value over time of a convex function of the tensor less `origin`.
  template <class Function>
  double peak(const Cycle& cycle, const Split& origin, double bend, const Function& function) {
    const Split mean = cycle.mean - origin;
    if (cycle.is_straight()) return max(function(mean + cycle.cos), function(mean - cycle.cos));
    double highest = -infinity;
    if (cycle.shape == Cycle::Shape::polygon) {
      for (const Split& step : cycle.vertices()) highest = max(highest, function(mean + step));
      return highest;
    }
    phase_.run(mean, cycle.cos, cycle.sin, false, bend, {}, function);
    highest = phase_.highest();
    for (const auto& top : phase_.peaks(0.0, function)) highest = max(highest, top.value);
    return highest;
  }

  std::span<const Point<5>> deviators(const Cycle& cycle) {
    points_.clear();
    for (const Split& step : cycle.vertices()) points_.push_back(deviator_of(step));
    return points_;
  }

  // A product rule over half the sphere: Fejér's in cos θ, even steps in φ and in the direction.
  static const std::vector<Slip>& slips() {
    static const std::vector<Slip> all = [] {
      std::vector<Slip> rule;
      for (int ring = 0; ring < rings / 2; ++ring) {
        const double theta = pi * (ring + 0.5) / rings;
        double weight = 1.0;
        for (int k = 1; k <= rings / 2; ++k)
          weight -= 2.0 * std::cos(2 * k * theta) / (4 * k * k - 1);
        const double share = 2.0 * weight / (rings * azimuths * static_cast<double>(directions));
        for (int azimuth = 0; azimuth < azimuths; ++azimuth) {
          // Staggered, so that the kinks of a polygon's amplitude do not line up with the rule.
          const double phi = 2.0 * pi * (azimuth + 0.382 * ring) / azimuths;
          const Vector normal{std::sin(theta) * std::cos(phi), std::sin(theta) * std::sin(phi),
                              std::cos(theta)};
          const Tangents<double> in_plane(normal);
          for (std::size_t first = 0; first < directions; first += Floats::size) {
            std::array<Components<double, 5>, Floats::size> weights;
            for (std::size_t lane = 0; lane < Floats::size; ++lane) {
              const double turn =
                  pi * (static_cast<double>(first + lane) + 0.618 * azimuth) / directions;
              weights[lane] = resolving_weights(
                  std::cos(turn) * in_plane.u + std::sin(turn) * in_plane.v, normal);
            }
            Slip& slip = rule.emplace_back();
            slip.share = static_cast<float>(share);
            for (std::size_t k = 0; k < 5; ++k)
              slip.weights[k] =
                  fill_lanes<Floats>([&](std::size_t lane) { return weights[lane][k]; });
          }
        }
      }
      return rule;
    }();
    return all;
  }

  PhaseSearch phase_;
  std::vector<Point<5>> points_;
  std::vector<Components<Floats, 5>> path_;
  std::vector<Components<Floats, 2>> flat_;
};

}  // namespace critplane::CRITPLANE_ISA
