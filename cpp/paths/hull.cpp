// The largest bounding rectangle of a plane path.
#include "paths/calipers.hpp"
#include "paths/measures.hpp"

namespace critplane {

Rectangle largest_rectangle(std::span<const Point<2>> path) {
  using points::Vertex;
  const points::UnitFrame<2> frame(path);
  if (!frame.valid()) return {{}, points::no_value};
  // While the same four vertices touch, the squared diagonal is a quadratic form in the rectangle's
  // direction. At other directions the form is below the true value, so its top eigenvalue is safe.
  double largest = 0.0;
  std::array<std::size_t, 4> touching{};
  points::turn_calipers(
      path, frame,
      [&](const Vertex& left, const Vertex& bottom, const Vertex& right, const Vertex& top) {
        const Point<2> width = points::difference(right.point, left.point);
        const Point<2> height = points::difference(top.point, bottom.point);
        const double xx = width[0] * width[0] + height[1] * height[1];
        const double yy = width[1] * width[1] + height[0] * height[0];
        const double xy = width[0] * width[1] - height[0] * height[1];
        if (xx <= largest && yy <= largest && xy * xy <= (largest - xx) * (largest - yy)) return;
        const double half = 0.5 * (xx - yy);
        largest = 0.5 * (xx + yy) + std::sqrt(half * half + xy * xy);
        touching = {left.index, bottom.index, right.index, top.index};
      });
  return {touching, 0.5 * frame.size() * std::sqrt(largest)};
}

}  // namespace critplane
