// Rotating calipers: a bounding rectangle turned through a quarter turn around a plane path.
#pragma once

#include <algorithm>
#include <memory>
#include <vector>

#include "paths/points.hpp"

namespace critplane::points {

struct Vertex {
  Point<2> point;
  std::size_t index;  // in the path
};

// Keeps its buffers from one path to the next.
class ConvexHull {
 public:
  // Counter-clockwise from the leftmost vertex, which is repeated at the end. If the path holds the
  // negative of each of its points, the second half is the negative of the first.
  template <class PointAt>
  std::span<const Vertex> of(std::size_t size, const PointAt& point_at) {
    if (below_.size() < size) {
      for (auto* buffer : {&below_, &above_, &spare_}) buffer->resize(size);
      hull_.resize(2 * size + 3);
      turns_.resize(2 * size + 8);
    }
    Vertex left{point_at(0), 0}, right = left;
    for (std::size_t i = 1; i < size; ++i) {
      const Vertex next{point_at(i), i};
      if (before(next, left)) left = next;
      if (before(right, next)) right = next;
    }
    // Half a turn makes the upper side a lower one. From the left end on, a convex path is sorted.
    const auto [dx, dy] = difference(right.point, left.point);
    Vertex *below = below_.data(), *above = above_.data();
    for (std::size_t done = 0, i = left.index; done < size; ++done, i = i + 1 == size ? 0 : i + 1) {
      const auto [x, y] = point_at(i);
      if (dx * (y - left.point[1]) < dy * (x - left.point[0])) *below++ = {{x, y}, i};
      if (dx * (y - right.point[1]) > dy * (x - right.point[0])) *above++ = {{-x, -y}, i};
    }
    Vertex* const middle = chain(left, {below_.data(), below}, right, hull_.data());
    Vertex* const last = chain(turned(right), {above_.data(), above}, turned(left), middle);
    std::transform(middle, last + 1, middle, turned);
    size_ = static_cast<std::size_t>(last + 1 - hull_.data());
    return {hull_.data(), size_};
  }

  // Calls visit(left, bottom, right, top) for every set of the last hull's vertices that the
  // rectangle touches.
  template <class Visit>
  void turn_calipers(Visit visit) {
    // Each side has a run of edges, which point into the first quadrant of its own frame. An edge's
    // number grows with the turn at which the side leaves it, and one more number ends the run.
    constexpr double finished = 2.0;
    double* const turns = turns_.data();
    std::array<std::size_t, 4> at{};
    for (std::size_t side = 0, vertex = 0; side < 4; ++side) {
      at[side] = vertex;
      const double cos = std::array{0.0, 1.0, 0.0, -1.0}[side],
                   sin = std::array{-1.0, 0.0, 1.0, 0.0}[side];
      for (; vertex + 1 < size_; ++vertex) {
        const auto [x, y] = difference(hull_[vertex + 1].point, hull_[vertex].point);
        const double along = cos * x + sin * y, across = cos * y - sin * x;
        if (along < 0.0 || across < 0.0) break;
        turns[vertex + side] = across > 0.0 ? across / (along + across) : 0.0;
      }
      turns[vertex + side] = finished;
    }
    // Sides that leave their vertices at the very same turn may do so together.
    for (auto [left, bottom, right, top] = at;;) {
      visit(hull_[left], hull_[bottom], hull_[right], hull_[top]);
      const double a = turns[left], b = turns[bottom + 1], c = turns[right + 2], d = turns[top + 3];
      const double next = std::min(std::min(a, b), std::min(c, d));
      if (!(next < finished)) return;
      left += static_cast<std::size_t>(a <= next);
      bottom += static_cast<std::size_t>(b <= next);
      right += static_cast<std::size_t>(c <= next);
      top += static_cast<std::size_t>(d <= next);
    }
  }

 private:
  static constexpr auto before = [](const Vertex& a, const Vertex& b) {
    return a.point[0] < b.point[0] || (a.point[0] <= b.point[0] && a.point[1] < b.point[1]);
  };

  static Vertex turned(const Vertex& v) { return {{-v.point[0], -v.point[1]}, v.index}; }

  // From left to right, by merging the runs that a smooth path already has.
  std::span<const Vertex> sorted(std::span<Vertex> vertices) {
    const auto after = [](const Vertex& a, const Vertex& b) { return before(b, a); };
    ends_.clear();
    for (auto first = vertices.begin(); first != vertices.end();) {
      const auto falling = std::is_sorted_until(first, vertices.end(), after);
      std::reverse(first, falling);
      first = std::is_sorted_until(falling - 1, vertices.end(), before);
      ends_.push_back(first - vertices.begin());
    }
    Vertex *from = vertices.data(), *to = spare_.data();
    for (std::size_t runs = ends_.size(); runs > 1; runs = (runs + 1) / 2, std::swap(from, to)) {
      std::ptrdiff_t first = 0;
      for (std::size_t run = 0; run < runs; run += 2) {
        const std::ptrdiff_t middle = ends_[run], last = ends_[std::min(run + 1, runs - 1)];
        std::merge(from + first, from + middle, from + middle, from + last, to + first, before);
        first = ends_[run / 2] = last;
      }
    }
    return {from, vertices.size()};
  }

  // Writes the lower side of the hull from `out` on, and gives the place of its last vertex.
  Vertex* chain(const Vertex& first, std::span<Vertex> between, const Vertex& last, Vertex* out) {
    Vertex* top = out;
    *top = first;
    const auto extend = [&](const Vertex& next) {
      for (; top > out; --top) {
        // Successive edges, not rays from one vertex: a tiny edge keeps its direction.
        const Point<2> in = difference(top->point, top[-1].point);
        const Point<2> on = difference(next.point, top->point);
        if (in[0] * on[1] > in[1] * on[0]) break;
      }
      *++top = next;
    };
    for (const Vertex& vertex : sorted(between)) extend(vertex);
    extend(last);
    return top;
  }

  std::vector<Vertex> below_, above_, spare_, hull_;
  std::vector<std::ptrdiff_t> ends_;
  std::vector<double> turns_;
  std::size_t size_ = 0;
};

// Turns the calipers around a path, in the coordinates of its frame.
template <class Visit>
void turn_calipers(std::span<const Point<2>> path, const UnitFrame<2>& frame, Visit visit) {
  // Behind a pointer, so that the thread is looked up once.
  thread_local const auto storage = std::make_unique<ConvexHull>();
  ConvexHull& hull = *storage;
  hull.of(path.size(), [&](std::size_t i) { return frame(path[i]); });
  hull.turn_calipers(visit);
}

}  // namespace critplane::points
