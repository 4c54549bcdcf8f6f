// The least ellipses of long plane paths, from their outer points alone. Fewer points give a lower
// bound, and their ellipse gives an upper one once it is grown to hold them all.
#pragma once

#include "paths/ellipse_lanes.hpp"

namespace critplane::CRITPLANE_ISA {

template <class Batch>
class OuterEllipse {
 public:
  using Value = Batch::value_type;
  using Path = std::span<const PointLanes<Batch>>;
  using Bounds = EllipseLanes<Batch>::Bounds;

  // As EllipseLanes::amplitude. The lanes share their choice of points only if they are `alike`.
  Bounds amplitude(Path path, const Batch& count, Value gap, Value share, bool alike) {
    chosen_.clear();
    if (alike && path.size() >= long_path && choose_outer(path)) {
      const Bounds some = solve_chosen(path, gap, share);
      Batch level(0);
      for (const auto& point : path) level = max(lanes_.level(point), level);
      const Batch upper = some.upper * sqrt(max(level, Batch(1)));
      const Batch allowed = gap + (share + rounding) * some.upper;
      if (xsimd::all((level > Value(0.5)) & (upper - some.lower <= allowed)))
        return {some.lower, upper};
      chosen_.clear();
    }
    size_ = path.size();
    return lanes_.amplitude(path, count, gap, share);
  }

  // The points that the last ellipse was found from: their places in the path, and their weights.
  [[nodiscard]] std::size_t size() const { return size_; }
  [[nodiscard]] std::size_t index(std::size_t i) const { return chosen_.empty() ? i : chosen_[i]; }
  [[nodiscard]] const Batch& weight(std::size_t i) const { return lanes_.weight(i); }

 private:
  static constexpr std::size_t long_path = 48, sketch_points = 16;
  static constexpr Value rounding = 8 * std::numeric_limits<Value>::epsilon();

  Bounds solve_chosen(Path path, Value gap, Value share) {
    size_ = chosen_.size();
    points_.resize(size_);
    for (std::size_t i = 0; i < size_; ++i) points_[i] = path[chosen_[i]];
    return lanes_.amplitude(points_, Batch(static_cast<Value>(size_)), gap, share);
  }

  // The points of a sketch, and all that lie near or beyond its ellipse. False if that is most.
  bool choose_outer(Path path) {
    const std::size_t stride = path.size() / sketch_points;
    for (std::size_t i = 0; i < path.size(); i += stride) chosen_.push_back(i);
    solve_chosen(path, Value(0), Value(0.003));
    chosen_.clear();
    for (std::size_t i = 0, next = 0; i < path.size(); ++i) {
      if (i == next || !xsimd::all(lanes_.level(path[i]) < Value(0.97))) chosen_.push_back(i);
      if (i == next) next += 2 * stride;
    }
    if (4 * chosen_.size() <= 3 * path.size()) return true;
    chosen_.clear();
    return false;
  }

  EllipseLanes<Batch> lanes_;
  std::vector<std::size_t> chosen_;
  std::vector<PointLanes<Batch>> points_;
  std::size_t size_ = 0;
};

}  // namespace critplane::CRITPLANE_ISA
