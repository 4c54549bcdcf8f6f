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
  static constexpr std::size_t most_steps = 100;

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
    const std::size_t group = steps > 10 ? 5 : 1, groups = (steps + group - 1) / group;
    const std::vector<float>& slope = slopes(groups * group);
    std::array<Batch, most_steps / 5 + 1> middles;
    Batch best(0);
    for (std::size_t i = 0; i < groups; ++i) {
      middles[i] = squared<Batch>(path, slope[i * group + group / 2], diagonal);
      best = max(best, middles[i]);
    }
    // By the same bound, only a group whose middle is high can hold the top.
    const double reach = pi / 4 / static_cast<double>(groups);
    const Batch least = static_cast<Batch::value_type>(0.99999 - reach * reach) * best;
    for (std::size_t i = 0; group > 1 && i < groups; ++i) {
      if (xsimd::none(middles[i] >= least)) continue;
      for (const std::size_t k : {0, 1, 3, 4})
        best = max(best, squared<Batch>(path, slope[i * group + k], diagonal));
    }
    return Batch(0.5) * sqrt(best);
  }

 private:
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
