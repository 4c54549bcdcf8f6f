// The sets of planes and directions that can be searched: where to look first, and how to move.
#pragma once

#include <vector>

#include "damage/signals.hpp"

namespace critplane::CRITPLANE_ISA::damage {

// Turned about a unit axis by about `angle`: Cayley's rotation needs no sine.
inline Orientation turned(const Orientation& on, const Vector& axis, double angle) {
  const double half = 0.5 * angle;
  const auto turn = [&](const Vector& v) {
    const Vector across = cross(axis, v);
    return v + (angle / (1.0 + half * half)) * (across + half * cross(axis, across));
  };
  return {turn(on.normal), turn(on.direction)};
}

inline Orientation rotated(const Orientation& on, const Vector& axis, double angle) {
  const double cos = std::cos(angle), sin = std::sin(angle);
  const auto turn = [&](const Vector& v) {
    return cos * v + sin * cross(axis, v) + (1.0 - cos) * dot(axis, v) * axis;
  };
  return {turn(on.normal), turn(on.direction)};
}

inline Orientation conjugate(const Orientation& on) { return {on.direction, on.normal}; }

inline Orientation with_direction(const Vector& normal, double angle) {
  const Tangents<double> in_plane(normal);
  return {normal, std::cos(angle) * in_plane.u + std::sin(angle) * in_plane.v};
}

struct Domain {
  enum class Kind : std::uint8_t {
    all,
    surface,    // the planes at 90° and 45° to the surface whose normal is `axis`
    one_plane,  // the directions in the plane whose normal is `axis`
    ring,       // `start`, turned about `axis` by up to `arc`
  };
  Kind kind;
  bool directed;  // the direction in the plane matters
  Vector axis{};
  Orientation start{};
  double arc = 0.0;

  // Whether a plane belongs to it, to within about this angle. A ring holds its conjugates too.
  [[nodiscard]] bool holds(const Orientation& on, double within) const {
    const auto tilt = [this](const Vector& v) { return std::abs(dot(v, axis)); };
    const auto is_at = [&](const Vector& v, double cosine) {
      return std::abs(tilt(v) - cosine) < within;
    };
    if (kind == Kind::all) return true;
    if (kind == Kind::one_plane) return is_at(on.normal, 1.0);
    if (kind == Kind::surface) return is_at(on.normal, 0.0) || is_at(on.normal, std::sqrt(0.5));
    return is_at(on.normal, tilt(start.normal)) && is_at(on.direction, tilt(start.direction));
  }

  [[nodiscard]] bool has_conjugates() const { return kind == Kind::all && directed; }

  struct Axes {
    std::array<Vector, 3> about;
    std::size_t size;
  };

  // Turning about these, in this order, stays in the domain.
  [[nodiscard]] Axes axes(const Orientation& on) const {
    if (kind == Kind::one_plane) return {{on.normal}, 1};
    if (kind == Kind::ring) return {{axis}, 1};
    if (kind == Kind::surface) return directed ? Axes{{on.normal, axis}, 2} : Axes{{axis}, 1};
    const Vector third = cross(on.normal, on.direction);
    if (!directed) return {{third, on.direction}, 2};
    // The principal axes of the shear, along which the ridges of a uniaxial load run.
    const double root_half = 0.5 * std::numbers::sqrt2;
    return {{third, root_half * (on.normal + on.direction), root_half * (on.normal - on.direction)},
            3};
  }

  // About the square of the turn from one to the other.
  [[nodiscard]] double squared_distance(const Orientation& a, const Orientation& b) const {
    const double normals = std::abs(dot(a.normal, b.normal));
    if (!directed) return 2.0 - 2.0 * normals;
    const double directions = std::abs(dot(a.direction, b.direction));
    const double thirds =
        normals * directions - std::abs(dot(a.normal, b.direction) * dot(a.direction, b.normal));
    return 3.0 - normals - directions - std::abs(thirds);
  }

  // An even cover, about `spacing` apart. Conjugates are left out where they come with the count.
  void cover(double spacing, std::vector<Orientation>& out) const {
    out.clear();
    if (kind == Kind::all) return cover_all(spacing, out);
    if (kind == Kind::ring) {
      const std::size_t steps = parts(arc, 0.5 * spacing);
      for (std::size_t i = 0; i <= steps; ++i) {
        const double share = static_cast<double>(i) / static_cast<double>(steps);
        out.push_back(rotated(start, axis, share * arc));
      }
      return;
    }
    const auto add_plane = [&](const Vector& normal, double stagger) {
      const std::size_t directions = directed ? parts(pi, spacing) : 1;
      for (std::size_t i = 0; i < directions; ++i) {
        out.push_back(with_direction(
            normal, pi * (static_cast<double>(i) + stagger) / static_cast<double>(directions)));
      }
    };
    if (kind == Kind::one_plane) return add_plane(axis, 0.0);
    const std::size_t upright = parts(pi, spacing);
    for (std::size_t i = 0; i < 2 * upright; ++i) {
      const Vector along =
          with_direction(axis, pi * static_cast<double>(i) / static_cast<double>(upright))
              .direction;
      const double stagger = 0.5 * static_cast<double>(i % 2);
      if (i < upright) add_plane(along, stagger);
      add_plane(normalized(along + axis), stagger);
    }
  }

 private:
  static std::size_t parts(double angle, double spacing) {
    return static_cast<std::size_t>(std::ceil(angle / spacing));
  }

  // A Fibonacci spiral over the hemisphere: of the normal, or of the axis across the shear.
  void cover_all(double spacing, std::vector<Orientation>& out) const {
    const double wide = directed ? 1.4 * spacing : spacing;
    const std::size_t points = parts(2.0 * pi, wide * wide);
    const std::size_t turns = parts(0.5 * pi, spacing);
    for (std::size_t i = 0; i < points; ++i) {
      const auto index = static_cast<double>(i);
      const double z = (index + 0.5) / static_cast<double>(points);
      const double longitude = 2.0 * pi * index / std::numbers::phi;
      const double radius = std::sqrt(1.0 - z * z);
      const Vector point{radius * std::cos(longitude), radius * std::sin(longitude), z};
      if (!directed) out.push_back(with_direction(point, 0.0));
      for (std::size_t k = 0; directed && k < turns; ++k) {
        const double share =
            (static_cast<double>(k) + index * std::numbers::sqrt2) / static_cast<double>(turns);
        const Vector normal = with_direction(point, 0.5 * pi * share).direction;
        out.push_back({normal, cross(point, normal)});
      }
    }
  }
};

}  // namespace critplane::CRITPLANE_ISA::damage
