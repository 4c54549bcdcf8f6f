// The chords and the widths of several plane paths at once, one in each lane.
#pragma once

#include "paths/circle_lanes.hpp"

namespace critplane::CRITPLANE_ISA {

// Half the longest chord, from every pair of points.
template <class Batch>
Batch half_chord(std::span<const PointLanes<Batch>> path) {
  Batch longest(0);
  for (std::size_t i = 1; i < path.size(); ++i) {
    Batch from_here(0);
    for (const auto& other : path.first(i)) {
      const auto chord = other - path[i];
      from_here = max(from_here, dot(chord, chord));
    }
    longest = max(longest, from_here);
  }
  return Batch(0.5) * sqrt(longest);
}

// Half the longest diagonal of the rectangles that are as wide and as high as these two chords, at
// any orientation. See hull.cpp.
template <class Batch>
Batch half_diagonal(const PointLanes<Batch>& width, const PointLanes<Batch>& height) {
  const Batch xx = width[0] * width[0] + height[1] * height[1];
  const Batch yy = width[1] * width[1] + height[0] * height[0];
  const Batch xy = width[0] * width[1] - height[0] * height[1], half = Batch(0.5) * (xx - yy);
  return Batch(0.5) * sqrt(Batch(0.5) * (xx + yy) + sqrt(half * half + xy * xy));
}

// The bounding rectangles of a path, at even steps of a quarter turn.
class Rectangles {
 public:
  static constexpr std::size_t most_steps = 200;

  // The best of so many steps falls short of the best of all rectangles by at most this share,
  // in its longer side and in its diagonal: either is at least its top value times the cosine of
  // the angle from there.
  static std::size_t steps_for(double share) {
    const double steps = pi / 4 / std::sqrt(2.0 * share);
    return static_cast<std::size_t>(min(steps, static_cast<double>(most_steps))) + 1;
  }

  // Half the longest diagonal, or half the longest side.
  template <class Batch>
  Batch largest(std::span<const PointLanes<Batch>> path, std::size_t steps, bool diagonal) {
    // A few wide arcs are split in three, over and over. By the same bound, only an arc whose
    // middle is high can hold the top.
    std::size_t width = 1;
    while (steps > widest_arcs * width) width *= 3;
    const std::size_t arcs = (steps + width - 1) / width;
    const std::vector<float>& slope = slopes(arcs * width);
    std::array<Batch, most_slopes> values;
    std::array<std::array<std::size_t, most_slopes>, 2> lists;
    std::size_t *middles = lists[0].data(), *next = lists[1].data(), count = arcs;
    Batch best(0);
    const auto measure = [&](std::size_t at) {
      values[at] = squared<Batch>(path, slope[at], diagonal);
      best = max(best, values[at]);
    };
    for (std::size_t i = 0; i < arcs; ++i) measure(middles[i] = i * width + width / 2);
    for (double reach = pi / 4 / static_cast<double>(arcs); width > 1; reach /= 3.0) {
      const Batch least = static_cast<Batch::value_type>(0.99999 - reach * reach) * best;
      std::size_t kept = 0;
      for (const std::size_t at : std::span(middles, count)) {
        next[kept] = at;
        kept += xsimd::any(values[at] >= least) ? 1 : 0;
      }
      width /= 3;
      for (std::size_t i = 0; i < kept; ++i) {
        measure(next[kept + 2 * i] = next[i] - width);
        measure(next[kept + 2 * i + 1] = next[i] + width);
      }
      count = 3 * kept;
      std::swap(middles, next);
    }
    return Batch(0.5) * sqrt(best);
  }

 private:
  static constexpr std::size_t widest_arcs = 9, most_slopes = 27 * widest_arcs;
  static_assert(most_steps < most_slopes);

  template <class Batch>
  static Batch squared(std::span<const PointLanes<Batch>> path, float turn, bool diagonal) {
    using Value = Batch::value_type;
    const Batch slope(static_cast<Value>(turn));
    Batch left(std::numeric_limits<Value>::max()), bottom = left, right = -left, top = right;
    for (const auto& point : path) {
      const Batch x = point[0] + slope * point[1], y = point[1] - slope * point[0];
      left = min(left, x);
      right = max(right, x);
      bottom = min(bottom, y);
      top = max(top, y);
    }
    const Batch a = (right - left) * (right - left), b = (top - bottom) * (top - bottom);
    return (diagonal ? a + b : max(a, b)) / (Batch(1) + slope * slope);
  }

  const std::vector<float>& slopes(std::size_t steps) {
    if (slopes_.size() <= steps) slopes_.resize(steps + 1);
    std::vector<float>& all = slopes_[steps];
    while (all.size() < steps) {
      const double share = (static_cast<double>(all.size()) + 0.5) / static_cast<double>(steps);
      all.push_back(static_cast<float>(std::tan(pi / 2 * (share - 0.5))));
    }
    return all;
  }

  std::vector<std::vector<float>> slopes_;
};

}  // namespace critplane::CRITPLANE_ISA
