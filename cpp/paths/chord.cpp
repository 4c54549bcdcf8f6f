// The longest chord of a path: by calipers on a plane, by pairs of index ranges in five dimensions.
#include <vector>

#include "paths/calipers.hpp"
#include "paths/measures.hpp"

namespace critplane {
namespace {

using points::squared_distance;

constexpr std::size_t short_path = 64;  // up to here, trying every pair is fastest

struct Longest {
  std::size_t first = 0;
  std::size_t second = 0;
  double squared_length = 0.0;

  void offer(std::size_t a, std::size_t b, double candidate) {
    if (candidate > squared_length) *this = {std::min(a, b), std::max(a, b), candidate};
  }
};

template <std::size_t D>
Longest of_all_pairs(std::span<const Point<D>> path, const points::UnitFrame<D>& frame) {
  std::array<Point<D>, short_path> unit;  // NOLINT(*-member-init): filled as far as it is read
  Longest longest;
  for (std::size_t i = 0; i < path.size(); ++i) {
    unit[i] = frame(path[i]);
    for (std::size_t j = 0; j < i; ++j) longest.offer(j, i, squared_distance(unit[i], unit[j]));
  }
  return longest;
}

Longest of_long_path(std::span<const Point<2>> path, const points::UnitFrame<2>& frame) {
  using points::Vertex;
  Longest longest;
  points::turn_calipers(
      path, frame,
      [&](const Vertex& left, const Vertex& bottom, const Vertex& right, const Vertex& top) {
        longest.offer(left.index, right.index, squared_distance(left.point, right.point));
        longest.offer(bottom.index, top.index, squared_distance(bottom.point, top.point));
      });
  return longest;
}

// Two runs of points are compared only if the balls around them leave room for a longer chord.
Longest of_long_path(std::span<const Point<5>> path, const points::UnitFrame<5>& frame) {
  struct Run {
    std::size_t begin, end;
    Point<5> centre;
    double radius;
  };
  struct Candidate {
    Point<5> point;
    std::size_t index;
  };
  thread_local std::vector<Candidate> outer_storage;
  thread_local std::vector<Run> run_storage;
  std::vector<Candidate>& outer = outer_storage;
  std::vector<Run>& runs = run_storage;

  Longest longest;
  for (std::size_t hop = 0, from = 0; hop < 3; ++hop) {
    const Point<5> start = frame(path[from]);
    for (std::size_t i = 0; i < path.size(); ++i) {
      longest.offer(from, i, squared_distance(start, frame(path[i])));
    }
    from = longest.first == from ? longest.second : longest.first;
  }
  // An end of a longer chord is at least this far from the middle of that one.
  Point<5> middle{};
  points::add_scaled(middle, 0.5, frame(path[longest.first]));
  points::add_scaled(middle, 0.5, frame(path[longest.second]));
  double reach = 0.0;
  for (const auto& point : path) reach = std::max(reach, squared_distance(frame(point), middle));
  const double least = std::sqrt(longest.squared_length) - std::sqrt(reach);
  outer.clear();
  for (std::size_t i = 0; i < path.size(); ++i) {
    const Point<5> point = frame(path[i]);
    if (std::sqrt(squared_distance(point, middle)) > least) outer.push_back({point, i});
  }

  runs.clear();
  const auto length = static_cast<std::size_t>(0.2 * std::sqrt(outer.size())) + 8;
  for (std::size_t begin = 0; begin < outer.size(); begin += length) {
    const std::size_t end = std::min(begin + length, outer.size());
    const Point<5>& centre = outer[(begin + end) / 2].point;
    double squared = 0.0;
    for (std::size_t i = begin; i < end; ++i) {
      squared = std::max(squared, squared_distance(outer[i].point, centre));
    }
    runs.push_back({begin, end, centre, std::sqrt(squared)});
  }
  for (std::size_t a = 0; a < runs.size(); ++a) {
    for (std::size_t b = 0; b <= a; ++b) {
      const double bound = std::sqrt(squared_distance(runs[a].centre, runs[b].centre)) +
                           runs[a].radius + runs[b].radius;
      if (bound * bound <= longest.squared_length) continue;
      for (std::size_t i = runs[a].begin; i < runs[a].end; ++i) {
        for (std::size_t j = runs[b].begin; j < runs[b].end; ++j) {
          longest.offer(outer[i].index, outer[j].index,
                        squared_distance(outer[i].point, outer[j].point));
        }
      }
    }
  }
  return longest;
}

}  // namespace

template <std::size_t D>
Chord<D> longest_chord(std::span<const Point<D>> path) {
  const points::UnitFrame<D> frame(path);
  if (!frame.valid()) return {0, 0, points::no_value};
  const Longest longest =
      path.size() <= short_path ? of_all_pairs(path, frame) : of_long_path(path, frame);
  return {longest.first, longest.second, frame.size() * std::sqrt(longest.squared_length)};
}

template Chord<2> longest_chord<2>(std::span<const Point<2>>);
template Chord<5> longest_chord<5>(std::span<const Point<5>>);

}  // namespace critplane
