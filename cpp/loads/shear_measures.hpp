// The amplitudes of shear paths of order one, a path in each lane: exact, or within a given gap.
#pragma once

#include "loads/cycle.hpp"
#include "numeric/parallel.hpp"
#include "paths/ellipse_supports.hpp"
#include "paths/outer_ellipse.hpp"
#include "paths/width_lanes.hpp"

namespace critplane::CRITPLANE_ISA {

template <class Batch>
class ShearMeasures {
 public:
  using Path = std::span<const PointLanes<Batch>>;
  using Bools = Batch::batch_bool_type;

  static constexpr std::size_t most_supports = EllipseSupports::count;

  // The `gap`, or zero where the exact amplitude of so many points costs no more.
  static double useful_gap(Measure measure, std::size_t points, double gap) {
    if (gap < 2e-5) return 0.0;
    if (measure == Measure::ellipse) return gap;
    // Stopping a circle early saves little on few points, and its error keeps more cells.
    const double least = points > few_points ? 6e-5 : points > 24 ? 0.005 : 1.0;
    if (measure == Measure::circle) return gap > least ? gap : 0.0;
    const std::size_t steps = steps_for(measure, gap);
    const bool by_pairs =
        measure == Measure::chord && points <= std::min(3 * steps + 8, few_points);
    return by_pairs || steps > Rectangles::most_steps ? 0.0 : gap;
  }

  // Whether all lanes hold one cycle, and so may depend on each other.
  void set_alike(bool alike) { alike_ = alike; }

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

  // After `amplitude` with no gap, in double precision: picks the few points that bear it in each
  // lane. False if there are none to stand for the path.
  bool find_supports(Path path, Measure measure, const Batch& amplitude) {
    if constexpr (std::is_same_v<Value, double>) {
      if (measure == Measure::ellipse) return find_heaviest(path, amplitude);
    }
    return measure == Measure::hull || (measure == Measure::chord && path.size() > few_points);
  }

  [[nodiscard]] std::size_t support(std::size_t lane, std::size_t place) const {
    return supports_[lane][place];
  }

  // The amplitude on a plane next to that of `find_supports`, from the supports on it.
  [[nodiscard]] Batch of_supports(Path points, Measure measure) const {
    if constexpr (std::is_same_v<Value, double>) {
      if (measure == Measure::ellipse) return bearing_.moved(points);
    }
    // A chord is a rectangle with no height.
    return half_diagonal<Batch>(points[2] - points[0], points[3] - points[1]);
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
        supports_[lane] = {};
        std::ranges::copy(found.touching, supports_[lane].begin());
        values[lane] = found.half_diagonal;
      } else {
        const Chord<2> found = longest_chord<2>(buffer_);
        supports_[lane] = {found.first, found.first, found.second, found.first};
        values[lane] = 0.5 * found.length;
      }
    }
    return fill_lanes<Batch>([&](std::size_t lane) { return values[lane]; });
  }

  bool find_heaviest(Path path, const Batch& amplitude)
    requires std::is_same_v<Value, double>
  {
    // Each point sinks to its place in a list by falling weight. Spare places weigh nothing.
    EllipseSupports::Weights weights{}, places{};
    for (std::size_t i = 0; i < precise_.size(); ++i) {
      Batch weight = precise_.weight(i), place(static_cast<double>(precise_.index(i)));
      for (std::size_t k = 0; k < most_supports; ++k) {
        const Bools heavier = weight > weights[k];
        const Batch lighter = min(weight, weights[k]),
                    its_place = select(heavier, places[k], place);
        weights[k] = max(weight, weights[k]);
        places[k] = select(heavier, place, places[k]);
        weight = lighter;
        place = its_place;
      }
    }
    std::array<PointLanes<Batch>, most_supports> points;
    for (std::size_t k = 0; k < most_supports; ++k) {
      points[k] = gather([&](std::size_t lane) {
        supports_[lane][k] = static_cast<std::size_t>(lane_of(places[k], lane));
        return lane_of(path[supports_[lane][k]], lane);
      });
    }
    return bearing_.start(points, weights, amplitude);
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
      const auto [lower, upper] = precise_.amplitude(path, count, gap, 1e-9, alike_);
      return mend(path, upper - 0.5 * gap, upper - lower <= gap + 1e-7 * lower,
                  ellipse_amplitude<2>);
    } else {
      if (gap > 0.0) {
        const auto wanted = static_cast<float>(gap);
        const auto [lower, upper] = quick_.amplitude(path, count, 0.99F * wanted, 0.0F, alike_);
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
        const auto [lower, upper] = precise_.amplitude(wide_, widen(count), gap, 1e-7, alike_);
        select(upper - lower <= gap + 2e-7 * lower, 0.5 * (lower + upper), Doubles(not_a_number))
            .store_unaligned(&values[first]);
      }
      const auto found = fill_lanes<Batch>([&](std::size_t lane) { return values[lane]; });
      return mend(path, found, !xsimd::isnan(found), ellipse_amplitude<2>);
    }
  }

  PointLanes<Batch> centre_;
  std::array<std::array<std::size_t, most_supports>, Batch::size> supports_{};
  EllipseSupports bearing_;
  Rectangles rectangles_;
  OuterEllipse<Floats> quick_;
  OuterEllipse<Doubles> precise_;
  std::vector<PointLanes<Doubles>> wide_;
  std::vector<Point<2>> buffer_;
  bool alike_ = false;
};

}  // namespace critplane::CRITPLANE_ISA
