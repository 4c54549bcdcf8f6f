// The most damaging plane of a tied cone: branch and bound on the turn about its axis.
#pragma once

#include <bit>
#include <utility>
#include <vector>

#include "planes/bound.hpp"
#include "planes/candidate.hpp"

namespace critplane::CRITPLANE_ISA {

class ConeSearch {
 public:
  struct Maximum {
    Vector across;  // where the cone's frame has turned the direction that is not its axis
    double value;
  };

  // Within the tolerance of the largest value, in single precision, unless that is no
  // more than `floor`. NaN on failure. `offset` is the criterion's angle.
  Maximum maximum(const Problem& problem, const Candidate& cone, const Turn& offset, double floor) {
    const bool about_first = cone.freedom == Candidate::Freedom::about_first;
    const Vector& axis = cone.axis();
    const Vector &u = about_first ? cone.third : cone.first, v = cross(axis, u);
    axis_ = broadcast<Floats>(axis);
    radii_ = {broadcast<Floats>(u), broadcast<Floats>(v)};
    tilt_ = broadcast<Floats>(about_first ? offset : Turn{offset[1], offset[0]});
    bind(problem.subject, cone.node);
    const Bound bound(problem, cone.node, &axis);
    best_turn_ = {1.0, 0.0};
    best_ = -infinity;
    // Sixteen arcs, in two halves. Each is split in eight while it may hold a better plane.
    next_.assign({{1.0, 0.0}, {-1.0, 0.0}});
    for (std::size_t level = 0; !next_.empty(); ++level) {
      std::swap(arcs_, next_);
      next_.clear();
      evaluate(problem, level);
      if (!take_best(level)) return {u, not_a_number};
      const double drop = bound.drop(0.5 * spacing(level)), slack = bound.slack(best_);
      // The best arc is split a little further, to leave an error well within the tolerance.
      const double least =
          max(floor - drop, min(best_ + slack - drop, drop > 0.25 * slack ? best_ : infinity));
      if (level + 1 < levels && least <= best_) split(level, static_cast<float>(least));
    }
    // Of half the angle to the parabola's top.
    const double tangent = vertex_ * (0.5 + vertex_ * vertex_ * (1.0 / 24));
    const double unit = 1.0 / (1.0 + tangent * tangent);
    const Turn turn = sum(best_turn_, Turn{2.0 * unit - 1.0, 2.0 * tangent * unit});
    return {turn[0] * u + turn[1] * v, best_};
  }

 private:
  static constexpr std::size_t each = 8 / Floats::size;
  // Past these, single precision cannot tell neighbours apart.
  static constexpr std::size_t levels = 4;
  // So many batches take each step together, and so overlap their long chains of operations.
  static constexpr std::size_t group = 8;

  // From the middle of an arc to those of its eight parts.
  struct Parts {
    std::array<Components<Floats, 2>, each> lanes;
    std::array<Turn, 8> exact;
  };

  static double spacing(std::size_t level) {
    return std::array<double, levels>{pi / 8, pi / 64, pi / 512, pi / 4096}[level];
  }

  template <class T>
  CRITPLANE_INLINE static Components<T, 2> sum(const Components<T, 2>& a,
                                               const Components<T, 2>& b) {
    return {a[0] * b[0] - a[1] * b[1], a[1] * b[0] + a[0] * b[1]};
  }

  // Parts are numbered through all the arcs.
  [[nodiscard]] double value(std::size_t part) const {
    return lane_of(values_[part / Floats::size], part % Floats::size);
  }
  [[nodiscard]] Turn turn_to(std::size_t part, std::size_t level) const {
    return sum(arcs_[part / 8], parts_[level].exact[part % 8]);
  }

  // The weights are the same on every plane. Set once, they leave the resolver its short way.
  CRITPLANE_INLINE void bind(Subject subject, std::size_t node) {
    const bool has_weights = std::exchange(subject.uses.weights, false);
    resolver_.bind_one(subject, node);
    if (!has_weights) return;
    const auto weights = broadcast<Floats>(Components<double, 4>{subject.trials[node].weights});
    const Floats hydrostatic(
        static_cast<float>((*subject.block)[node].stress.hydrostatic_amplitude));
    for (PlaneValues<Floats>& on : resolved_) {
      on.weights = weights;
      on.hydrostatic_amplitude = hydrostatic;
    }
  }

  void split(std::size_t level, float least) {
    for (std::size_t i = 0; i < each * arcs_.size(); ++i) {
      for (auto bits = (values_[i] >= least).mask(); bits != 0; bits &= bits - 1)
        next_.emplace_back() = turn_to(i * Floats::size + std::countr_zero(bits), level);
    }
  }

  CRITPLANE_FLATTEN void evaluate(const Problem& problem, std::size_t level) {
    const std::size_t batches = each * arcs_.size();
    if (values_.size() < batches) values_.resize(batches);
    std::array<Planes<Floats>, group> planes;
    for (std::size_t first = 0; first < batches; first += group) {
      const std::size_t count = std::min(group, batches - first);
      for (std::size_t i = 0; i < count; ++i) {
        const auto turn = sum(broadcast<Floats>(arcs_[(first + i) / each]),
                              parts_[level].lanes[(first + i) % each]);
        const auto outward = turn[0] * radii_[0] + turn[1] * radii_[1];
        const auto normal = tilt_[0] * axis_ + tilt_[1] * outward;
        planes[i].normal = resolving_weights(normal, normal);
        planes[i].along_u = resolving_weights(tilt_[0] * outward - tilt_[1] * axis_, normal);
        planes[i].along_v = resolving_weights(turn[0] * radii_[1] - turn[1] * radii_[0], normal);
      }
      resolver_.resolve_all(
          count, [&](std::size_t i) -> const auto& { return planes[i]; }, resolved_.data());
      problem.objective->parameter(std::span(resolved_).first(count), &values_[first]);
    }
  }

  // False if a value is not finite.
  bool take_best(std::size_t level) {
    Floats highest = values_[0], zero = highest * 0.0F;
    for (std::size_t i = 1; i < each * arcs_.size(); ++i) {
      highest = max(highest, values_[i]);
      zero += values_[i] * 0.0F;
    }
    if (xsimd::any(zero != 0.0F)) return false;
    const float high = xsimd::reduce_max(highest);
    vertex_ = 0.0;  // a coarser parabola could lead away from the top
    if (high <= best_) return true;
    std::size_t top = 0;
    for (std::size_t i = each * arcs_.size(); i-- > 0;) {
      const auto bits = (values_[i] == high).mask();
      top = bits != 0 ? i * Floats::size + std::countr_zero(bits) : top;
    }
    best_turn_ = turn_to(top, level);
    best_ = high;
    const std::size_t middle = top / 8 * 8 + std::clamp<std::size_t>(top % 8, 1, 6);
    const double before = value(middle - 1), after = value(middle + 1);
    const double bend = 2.0 * value(middle) - before - after;
    const double shift =
        static_cast<double>(middle) - static_cast<double>(top) + 0.5 * (after - before) / bend;
    vertex_ = bend > 0.0 ? spacing(level) * min(max(shift, -0.5), 0.5) : 0.0;
    return true;
  }

  static const std::array<Parts, levels>& parts() {
    static const std::array<Parts, levels> all = [] {
      std::array<Parts, levels> table;
      for (std::size_t level = 0; level < levels; ++level) {
        auto& [lanes, exact] = table[level];
        for (std::size_t part = 0; part < 8; ++part) {
          const double angle = (static_cast<double>(part) - 3.5) * spacing(level);
          exact[part] = {std::cos(angle), std::sin(angle)};
        }
        for (std::size_t i = 0; i < 2 * each; ++i) {
          const Turn* first = &exact[i / 2 * Floats::size];
          lanes[i / 2][i % 2] = fill_lanes<Floats>([&](auto lane) { return first[lane][i % 2]; });
        }
      }
      return table;
    }();
    return all;
  }

  VectorOf<Floats> axis_;
  std::array<VectorOf<Floats>, 2> radii_;
  Components<Floats, 2> tilt_;  // of the normals from the axis
  std::array<PlaneValues<Floats>, group> resolved_;
  Resolver<Floats> resolver_;
  const std::array<Parts, levels>& parts_ = parts();
  std::vector<Turn> arcs_, next_;  // to their middles
  std::vector<Floats> values_;
  Turn best_turn_{};
  double best_ = 0.0, vertex_ = 0.0;
};

}  // namespace critplane::CRITPLANE_ISA
