// All planes, as nested cells on three faces of a cube. A face has equal steps in two angles. Each
// cell splits in nine, and the middle child keeps its parent's centre.
#pragma once

#include <bit>
#include <cstdint>
#include <vector>

#include "loads/resolver.hpp"

namespace critplane::CRITPLANE_ISA::cells {

constexpr std::uint32_t per_side = 6;
constexpr std::uint32_t roots = 3 * per_side * per_side;
// Past this level, single precision cannot tell neighbours apart.
constexpr int deepest_level = 6;
// But it can beside a corner. The next level's indices would not fit.
constexpr int deepest_at_corners = 7;
// A cell's index is nine times its parent's plus its place. Place 8 is the middle.
constexpr std::uint32_t middle = 8;
constexpr std::array<int, 9> across{-1, 0, 1, -1, 1, -1, 0, 1, 0};
constexpr std::array<int, 9> along{-1, -1, -1, 0, 0, 1, 1, 1, 0};
constexpr std::size_t batches_per_cell = 8 / Floats::size;

constexpr double width(int level) {
  double angle = pi / 2 / per_side;
  for (int i = 0; i < level; ++i) angle *= 1.0 / 3.0;
  return angle;
}

// No plane of a cell is farther from its centre. The cells at the cube's corners are the longest.
constexpr double radius(int level) { return 0.8165 * width(level); }

struct Position {
  std::uint32_t face;
  double first, second;
};

inline Position position(std::uint32_t index, int level) {
  int first = 0, second = 0, unit = 1;
  for (int i = 0; i < level; ++i, unit *= 3, index /= 9) {
    first += unit * across[index % 9];
    second += unit * along[index % 9];
  }
  const double step = width(level);
  const auto angle = [&](std::uint32_t root, int offset) {
    return (root + 0.5) * width(0) + offset * step - pi / 4;
  };
  return {index / (per_side * per_side), angle(index % per_side, first),
          angle(index / per_side % per_side, second)};
}

// The direction at a position, not normalised.
template <class T>
CRITPLANE_INLINE VectorOf<T> direction(std::uint32_t face, const T& first, const T& second) {
  // Padé approximants of the tangent, good to 2e-8 up to 45°, over a common denominator.
  const auto numerator = [](const T& x) { return x * (T(945) + x * x * (x * x - T(105))); };
  const auto denominator = [](const T& x) { return T(945) + x * x * (T(15) * x * x - T(420)); };
  const T a = numerator(first) * denominator(second), b = numerator(second) * denominator(first);
  const T c = denominator(first) * denominator(second);
  if (face == 0) return {c, a, b};
  return face == 1 ? VectorOf<T>{b, c, a} : VectorOf<T>{a, b, c};
}

inline Vector centre(std::uint32_t index, int level) {
  const Position at = position(index, level);
  return normalized(direction(at.face, at.first, at.second));
}

// The planes of a cell's eight outer children.
CRITPLANE_FLATTEN inline void outer_children(std::uint32_t index, int level, Planes<Floats>* out) {
  const Position at = position(index, level);
  const Floats step(static_cast<float>(width(level + 1)));
  for (std::size_t batch = 0; batch < batches_per_cell; ++batch) {
    const auto angles = [&](double origin, const std::array<int, 9>& offsets) {
      return Floats(static_cast<float>(origin)) + step * fill_lanes<Floats>([&](std::size_t lane) {
                                                    return offsets[batch * Floats::size + lane];
                                                  });
    };
    out[batch] = Planes<Floats>::from(
        normalized(direction(at.face, angles(at.first, across), angles(at.second, along))));
  }
}

// How far a square of this width reaches from its centre: the angle to its farthest corner.
inline double reach(const Position& at, double width) {
  const Vector middle = normalized(direction(at.face, at.first, at.second));
  double sine = 0.0;
  for (const double x : {-0.5 * width, 0.5 * width}) {
    for (const double y : {-0.5 * width, 0.5 * width}) {
      const Vector across =
          cross(middle, normalized(direction(at.face, at.first + x, at.second + y)));
      sine = max(sine, sqrt(dot(across, across)));
    }
  }
  return std::asin(sine);
}

// The squared reach of a cell's descendants, as a share of their level's squared radius. The map
// stretches most at a corner of the cell or the middle of an edge.
inline float stretch(std::uint32_t index, int level) {
  const Position at = position(index, level);
  double most = 0.0;
  for (std::size_t place = 0; place < 9; ++place) {
    const Position edge{at.face, at.first + 0.5 * across[place] * width(level),
                        at.second + 0.5 * along[place] * width(level)};
    most = max(most, 1.002 * reach(edge, width(deepest_level)) / radius(deepest_level));
  }
  return static_cast<float>(min(most * most, 1.0));
}

// The planes of the levels that nearly every search visits.
struct Tables {
  static constexpr int parent_levels = 2;
  std::vector<Planes<Floats>> root_planes;  // spare lanes repeat the last root
  // The roots in fours: one, and its mirror images in x, y and z.
  std::array<Planes<float>, roots / 4> first_of_four;
  std::array<std::uint32_t, roots> in_fours;
  std::array<float, roots> stretch_in_fours;
  std::array<std::vector<Planes<Floats>>, parent_levels> children;

  std::vector<Floats> root_stretch;  // of the roots themselves; NaN keeps the spare lanes out
  std::array<std::vector<float>, parent_levels> stretches;

  std::array<std::vector<Vector>, parent_levels + 1> centres;

  [[nodiscard]] Vector centre_of(std::uint32_t index, int level) const {
    return level <= parent_levels ? centres[level][index] : centre(index, level);
  }

  template <class IndexOf>
  [[nodiscard]] VectorOf<Floats> centres_of(const IndexOf& index_of, int level) const {
    std::array<Vector, Floats::size> each;
    for (std::size_t lane = 0; lane < Floats::size; ++lane)
      each[lane] = centre_of(index_of(lane), level);
    VectorOf<Floats> normal;
    for (std::size_t k = 0; k < 3; ++k)
      normal[k] = fill_lanes<Floats>([&](std::size_t lane) { return each[lane][k]; });
    return normal;
  }

  // The planes of a cell's outer children: those of the table, or else computed into `room`.
  const Planes<Floats>* children_of(std::uint32_t index, int level, Planes<Floats>* room) const {
    if (level < parent_levels) return &children[level][index * batches_per_cell];
    outer_children(index, level, room);
    return room;
  }

  [[nodiscard]] float stretch_below(std::uint32_t index, int level) const {
    for (; level >= parent_levels; --level) index /= 9;
    return stretches[level][index];
  }

  Tables() {
    for (std::size_t first = 0; first < roots; first += Floats::size) {
      const auto root = [&](std::size_t lane) {
        return std::min(static_cast<std::uint32_t>(first + lane), roots - 1);
      };
      root_stretch.push_back(fill_lanes<Floats>([&](std::size_t lane) {
        const bool spare = first + lane >= roots;
        return spare ? not_a_number
                     : std::pow(reach(position(root(lane), 0), width(0)) / radius(0), 2);
      }));
      VectorOf<Floats> normal;
      for (std::size_t i = 0; i < 3; ++i) {
        normal[i] = fill_lanes<Floats>([&](std::size_t lane) { return centre(root(lane), 0)[i]; });
      }
      root_planes.push_back(Planes<Floats>::from(normal));
    }
    std::uint32_t parents = roots;
    for (int level = 0; level < parent_levels; ++level, parents *= 9) {
      children[level].resize(parents * batches_per_cell);
      for (std::uint32_t index = 0; index < parents; ++index) {
        outer_children(index, level, &children[level][index * batches_per_cell]);
        stretches[level].push_back(stretch(index, level));
      }
    }
    parents = roots;
    for (int level = 0; level <= parent_levels; ++level, parents *= 9) {
      for (std::uint32_t index = 0; index < parents; ++index)
        centres[level].push_back(centre(index, level));
    }
    group_roots();
  }

  void group_roots() {
    std::size_t count = 0;
    for (std::uint32_t root = 0; root < roots; ++root) {
      const Vector& normal = centres[0][root];
      if (std::ranges::min(normal) < 0.0) continue;
      const auto planes = Planes<double>::from(normal);
      first_of_four[count / 4] = {single(planes.normal), single(planes.along_u),
                                  single(planes.along_v)};
      in_fours[count++] = root;
      for (std::size_t axis = 0; axis < 3; ++axis) {
        Vector image = normal;
        image[axis] = -image[axis];
        const auto nearness = [&](const Vector& other) { return abs(dot(other, image)); };
        in_fours[count++] = static_cast<std::uint32_t>(
            std::ranges::max_element(centres[0], {}, nearness) - centres[0].begin());
      }
    }
    for (std::size_t i = 0; i < roots; ++i) {
      stretch_in_fours[i] =
          lane_of(root_stretch[in_fours[i] / Floats::size], in_fours[i] % Floats::size);
    }
  }

  static const Tables& get() {
    static const Tables tables;
    return tables;
  }
};

// Calls visit(i·width + bit) for each bit that is set in mask_of(i). Masks are gathered in words,
// so that the unpredictable loop ends seldom.
template <std::size_t width, class MaskOf, class Visit>
CRITPLANE_INLINE void for_each_set(std::size_t masks, const MaskOf& mask_of, const Visit& visit) {
  for (std::size_t first = 0; first < masks; first += 64 / width) {
    std::uint64_t word = 0;
    for (std::size_t i = std::min(first + 64 / width, masks); i-- > first;)
      word = (word << width) | mask_of(i);
    for (; word != 0; word &= word - 1)
      visit(static_cast<std::uint32_t>(first * width + std::countr_zero(word)));
  }
}

}  // namespace critplane::CRITPLANE_ISA::cells
