// The amplitudes of shear paths of order one, a path in each lane: exact, or within a given gap.
#pragma once

#include "loads/cycle.hpp"
#include "numeric/parallel.hpp"
#include "paths/ellipse_lanes.hpp"
#include "paths/width_lanes.hpp"

namespace critplane::CRITPLANE_ISA {

template <class Batch>
class ShearMeasures {
 public:
  using Path = std::span<const PointLanes<Batch>>;
  using Bools = Batch::batch_bool_type;

  // The `gap`, or zero where the exact amplitude of so many points costs no more.
  static double useful_gap(Measure measure, std::size_t points, double gap) {
    if (gap < 2e-5) return 0.0;
    if (measure == Measure::ellipse) return gap;
    if (measure == Measure::circle) return gap > (points > few_points ? 6e-5 : 1e-3) ? gap : 0.0;
    const std::size_t steps = steps_for(measure, gap);
    const bool by_pairs =
        measure == Measure::chord && points <= std::min(3 * steps + 8, few_points);
    return by_pairs || steps > Rectangles::most_steps ? 0.0 : gap;
  }

  // Within half the gap, for paths within the unit circle. A lane's points from its `count` on
  // repeat its last. With no gap, no lane's result depends on another's.
  Batch amplitude(Path path, const Batch& count, Measure measure, double gap) {
    const Batch half_gap(static_cast<Value>(0.5 * gap));
    if (measure == Measure::circle) {
      return enclosing_radius<Batch>(path, half_gap + half_gap, centre_, buffer_) + half_gap;
    }
    check_interrupt();
    if (measure == Measure::ellipse) return ellipse(path, count, gap);
    if (gap > 0.0) {
      const bool diagonal = measure == Measure::hull;
      return rectangles_.largest<Batch>(path, steps_for(measure, gap), diagonal) + half_gap;
    }
    if (measure == Measure::hull) return by_supports(path, count, measure, Bools(true));
    const auto is_long = count > static_cast<Value>(few_points);
    if (xsimd::all(is_long)) return by_supports(path, count, measure, is_long);
    const Batch by_pairs = half_chord<Batch>(path.first(std::min(path.size(), few_points)));
    if (xsimd::none(is_long)) return by_pairs;
    return select(is_long, by_supports(path, count, measure, is_long), by_pairs);
  }

  // The circle and the chord of paths that also hold the negative of each point.
  static Batch reach(Path path) {
    Batch most(0);
    for (const auto& point : path) most = max(most, dot(point, point));
    return sqrt(most);
  }

  // Whether `amplitude` with no gap leaves `supports`, for paths of so many points.
  static bool finds_supports(Measure measure, std::size_t points) {
    return measure == Measure::hull || (measure == Measure::chord && points > few_points);
  }

  // The points that the left, bottom, right and top of a lane's last rectangle touch. A chord is a
  // rectangle with no height.
  [[nodiscard]] const std::array<std::size_t, 4>& supports(std::size_t lane) const {
    return supports_[lane];
  }

  // Of the circle last found.
  [[nodiscard]] const PointLanes<Batch>& centre() const { return centre_; }

  // The indices of the points that all but touch a circle around them, in any lane.
  static void touching(Path path, const PointLanes<Batch>& centre, const Batch& radius,
                       std::vector<std::size_t>& indices) {
    const Batch least = static_cast<Value>(0.999) * radius * radius;
    for (std::size_t i = 0; i < path.size(); ++i) {
      if (xsimd::any(dot(path[i] - centre, path[i] - centre) >= least)) indices.push_back(i);
    }
  }

  // Half the longest chord, and half the width across it.
  std::pair<Batch, Batch> axes(Path path, const Bools& symmetric) {
    const circle_detail::Farthest<Batch> end(path, {Batch(0), Batch(0)});
    const Batch length = sqrt(end.squared_distance);
    Batch width(0);
    for (const auto& p : path) width = max(width, abs(end.point[0] * p[1] - end.point[1] * p[0]));
    width = select(length > Batch(0), width / length, Batch(0));
    std::array<Point<2>, Batch::size> axes{};
    for (std::size_t lane = 0; lane < Batch::size; ++lane) {
      if (is_set(symmetric, lane)) {
        axes[lane] = {lane_of(length, lane), lane_of(width, lane)};
        continue;
      }
      const auto points = lane_path<Batch>(path, lane, buffer_);
      const Chord<2> chord = longest_chord<2>(points);
      if (chord.length == 0.0) continue;
      const Point<2>&a = points[chord.first], &b = points[chord.second];
      double low = 0.0, high = 0.0;
      for (const Point<2>& p : points) {
        const double across = (b[0] - a[0]) * (p[1] - a[1]) - (b[1] - a[1]) * (p[0] - a[0]);
        low = min(low, across);
        high = max(high, across);
      }
      axes[lane] = {0.5 * chord.length, 0.5 * (high - low) / chord.length};
    }
    return {fill_lanes<Batch>([&](std::size_t lane) { return axes[lane][0]; }),
            fill_lanes<Batch>([&](std::size_t lane) { return axes[lane][1]; })};
  }

 private:
  using Value = Batch::value_type;

  static constexpr std::size_t few_points = 96;

  static std::size_t steps_for(Measure measure, double gap) {
    return Rectangles::steps_for(measure == Measure::hull ? gap / std::numbers::sqrt2 : gap);
  }

  // The hull or the chord of the `wanted` lanes, one at a time.
  Batch by_supports(Path path, const Batch& count, Measure measure, const Bools& wanted) {
    std::array<double, Batch::size> values{};
    for (std::size_t lane = 0; lane < Batch::size; ++lane) {
      if (!is_set(wanted, lane)) continue;
      buffer_.resize(static_cast<std::size_t>(lane_of(count, lane)));
      for (std::size_t i = 0; i < buffer_.size(); ++i)
        buffer_[i] = {lane_of(path[i][0], lane), lane_of(path[i][1], lane)};
      if (measure == Measure::hull) {
        const Rectangle found = largest_rectangle(buffer_);
        supports_[lane] = found.touching;
        values[lane] = found.half_diagonal;
      } else {
        const Chord<2> found = longest_chord<2>(buffer_);
        supports_[lane] = {found.first, found.first, found.second, found.first};
        values[lane] = 0.5 * found.length;
      }
    }
    return fill_lanes<Batch>([&](std::size_t lane) { return values[lane]; });
  }

  // Keeps the values that are `good`, and measures the other lanes' paths.
  template <class Scalar>
  Batch mend(Path path, const Batch& values, const Bools& good, const Scalar& scalar) {
    if (xsimd::all(good)) return values;
    return fill_lanes<Batch>([&](std::size_t lane) -> double {
      if (is_set(good, lane)) return lane_of(values, lane);
      return scalar(lane_path<Batch>(path, lane, buffer_));
    });
  }

  Batch ellipse(Path path, const Batch& count, double gap) {
    if constexpr (std::is_same_v<Value, double>) {
      const auto [lower, upper] = precise_.amplitude(path, count, gap, 1e-9);
      return mend(path, upper - 0.5 * gap, upper - lower <= gap + 1e-7 * lower,
                  ellipse_amplitude<2>);
    } else {
      if (gap > 0.0) {
        const auto wanted = static_cast<float>(gap);
        const auto [lower, upper] = quick_.amplitude(path, count, 0.99F * wanted, 0.0F);
        if (xsimd::all(upper - lower <= wanted)) return 0.5F * (lower + upper);
      }
      std::array<double, Batch::size> values{};
      wide_.resize(path.size());
      for (std::size_t first = 0; first < Batch::size; first += Doubles::size) {
        const auto widen = [&](const Batch& lanes) {
          return fill_lanes<Doubles>(
              [&](std::size_t lane) { return lane_of(lanes, first + lane); });
        };
        for (std::size_t i = 0; i < path.size(); ++i) {
          wide_[i] = {widen(path[i][0]), widen(path[i][1])};
        }
        const auto [lower, upper] = precise_.amplitude(wide_, widen(count), gap, 1e-7);
        select(upper - lower <= gap + 2e-7 * lower, 0.5 * (lower + upper), Doubles(not_a_number))
            .store_unaligned(&values[first]);
      }
      const auto found = fill_lanes<Batch>([&](std::size_t lane) { return values[lane]; });
      return mend(path, found, !xsimd::isnan(found), ellipse_amplitude<2>);
    }
  }

  PointLanes<Batch> centre_;
  std::array<std::array<std::size_t, 4>, Batch::size> supports_{};
  Rectangles rectangles_;
  EllipseLanes<Floats> quick_;
  EllipseLanes<Doubles> precise_;
  std::vector<PointLanes<Doubles>> wide_;
  std::vector<Point<2>> buffer_;
};

}  // namespace critplane::CRITPLANE_ISA
