// The cones and the ridges in time that tie without being level, for a path whose maxima come from
// a search. They are those of a harmonic load, with half a chord of the path for its amplitude.
#pragma once

#include "loads/phase_search.hpp"
#include "loads/step_columns.hpp"
#include "planes/tied_maxima.hpp"

namespace critplane::CRITPLANE_ISA {

class TiedRidges {
 public:
  explicit TiedRidges(double tie) : tie_(tie) {}

  // The objective is the amplitude of `path`: that of its shear, or else of its normal component.
  void add(const Problem& problem, std::size_t node, const Cycle& path, bool of_shear,
           std::span<const TiedMaxima::Summit> summits, Candidates& out) {
    if (summits.empty()) return;
    probe_.bind_one(problem, node);
    work_ = {
        node, &path,     of_shear, counts_minor_axis(problem.subject.measure), summits[0].value,
        &out, out.size()};
    for (const auto& summit : summits)
      add_cone(widest_on(summit.normal), summit.value, summit.fall);
    add_ridge();
  }

 private:
  using Freedom = Candidate::Freedom;

  struct Work {
    std::size_t node;
    const Cycle* path;
    bool of_shear, by_both_axes;
    double best;
    Candidates* out;
    std::size_t first_added;
  };

  struct Instant {
    Split amplitude;
    double value;
  };

  static constexpr std::size_t most_instants = 360;

  // At the narrowest tie, the maxima alone decide.
  [[nodiscard]] bool is_near(double fall) const { return fall > tie_ || tie_ <= exact_tie; }
  [[nodiscard]] bool is_far(double fall) const { return !(fall <= near_width * tie_); }

  [[nodiscard]] Turn turn() const {
    constexpr double half_root = 0.5 * std::numbers::sqrt2;
    return work_.of_shear ? Turn{half_root, half_root} : Turn{1.0, 0.0};
  }

  template <class T>
  [[nodiscard]] T measure(const SplitOf<T>& amplitude) const {
    return work_.of_shear ? half_tresca(amplitude) : first_principal(amplitude);
  }

  // The amplitude that spans the path on a plane.
  [[nodiscard]] Split widest_on(const Vector& normal) {
    const Cycle& path = *work_.path;
    const auto seen = [&](const Split& tensor) {
      const Vector whole = traction(tensor_of(tensor), normal), along = dot(whole, normal) * normal;
      return work_.of_shear ? whole - along : along;
    };
    Split half;
    if (path.shape == Cycle::Shape::polygon) {
      // Two components of the shear, or the normal one.
      const Tangents<double> in_plane(normal);
      const auto u = resolving_weights(work_.of_shear ? in_plane.u : normal, normal);
      const auto v = resolving_weights(work_.of_shear ? in_plane.v : Vector{}, normal);
      const double pressure = work_.of_shear ? 0.0 : 1.0;
      const auto point = [&](const Split& step) {
        return Components<double, 2>{dot(deviator_of(step), u) + pressure * step[5],
                                     dot(deviator_of(step), v)};
      };
      const std::span<const Split> steps = path.vertices();
      points_.resize(steps.size());
      std::ranges::transform(steps, points_.begin(), point);
      const auto farthest_from = [&](const Split& step) -> const Split& {
        const auto origin = point(step);
        std::size_t found = 0;
        double largest = 0.0;
        for (std::size_t i = 0; i < points_.size(); ++i) {
          const double squared = dot(points_[i] - origin, points_[i] - origin);
          found = squared > largest ? i : found;
          largest = max(largest, squared);
        }
        return steps[found];
      };
      const Split end = farthest_from(farthest_from({}));
      half = 0.5 * (end - farthest_from(end));
    } else {
      const Vector c = seen(path.cos), s = seen(path.sin);
      const double phase = 0.5 * std::atan2(2.0 * dot(c, s), dot(c, c) - dot(s, s));
      half = std::cos(phase) * path.cos + std::sin(phase) * path.sin;
    }
    return work_.of_shear || dot(seen(half), normal) >= 0.0 ? half : -1.0 * half;
  }

  // Adds the cone of an amplitude, if all of it is tied with the `value` on its highest plane.
  void add_cone(const Split& amplitude, double value, double fall) {
    const auto [values, vectors] = eigen_system(tensor_of(amplitude));
    const double upper = values[0] - values[1], lower = values[1] - values[2];
    const double scale = work_.of_shear ? upper + lower : values[0];
    if (!work_.of_shear && !is_far(max(fall, (upper + lower) / scale))) {
      work_.out->push_back(
          {work_.node, Freedom::any_plane, {}, {}, is_near(max(fall, (upper + lower) / scale))});
    }
    const bool about_first = work_.of_shear && lower <= upper;
    // The minor axis can fill in what the gap takes from the major.
    const double gap = (about_first ? lower : upper) / scale * (work_.by_both_axes ? 0.25 : 1.0);
    if (is_far(max(fall, gap))) return;
    Candidate cone{work_.node, about_first ? Freedom::about_first : Freedom::about_third,
                   vectors[0], vectors[2]};
    const auto known = [&](const Candidate& other) {
      return other.freedom == cone.freedom && !other.near &&
             abs(dot(other.axis(), cone.axis())) > 1 - 5e-8;
    };
    if (std::ranges::any_of(std::span(*work_.out).subspan(work_.first_added), known)) return;
    fall = max(max(fall, gap), 1.0 - Ring::of(cone, turn()).range(probe_, 16).first / value);
    cone.near = is_near(fall);
    if (!is_far(fall)) work_.out->push_back(cone);
  }

  // Adds the planes of every instant, if all of them are tied.
  void add_ridge() {
    if (!find_instants()) return;
    const auto [low, high] = std::ranges::minmax(instants_, {}, &Instant::value);
    double fall = 1.0 - low.value / high.value;
    const std::size_t sides = work_.of_shear ? 2 : 1;
    planes_.clear();
    for_each_batch(instants_.size(), [&](const auto& item, std::size_t count) {
      const auto system = eigen_system(
          tensor_of(gather([&](std::size_t lane) { return instants_[item(lane)].amplitude; })));
      const auto first = Doubles(turn()[0]) * system.vectors[0],
                 third = Doubles(turn()[1]) * system.vectors[2];
      const std::array normals{first + third, first - third};
      const auto values = probe_(normals);
      for (std::size_t lane = 0; lane < count; ++lane) {
        for (std::size_t side = 0; side < sides; ++side) {
          const double value = lane_of(values[side], lane);
          planes_.push_back({lane_of(normals[side], lane), value, 1.0 - value / work_.best});
        }
        fall = max(fall, min(planes_.back().fall, planes_[planes_.size() - sides].fall));
      }
    });
    if (is_far(fall)) return;
    for (std::size_t i = 0; i < planes_.size(); ++i) {
      const double own = max(fall, planes_[i].fall);
      if (is_far(own)) continue;
      work_.out->push_back(Candidate::plane(work_.node, planes_[i].normal, is_near(own)));
      if (i % sides == 0) add_cone(instants_[i / sides].amplitude, planes_[i].value, own);
    }
  }

  // The largest amplitude between a step and any other. Any value below `least` will do for it if
  // it is below that too.
  [[nodiscard]] CRITPLANE_FLATTEN Instant widest_from(std::size_t step, double least) const {
    const Split from = columns_[step];
    const auto lanes = broadcast<Doubles>(from);
    const auto [other, value] = columns_.highest(columns_.size(), [&](std::size_t first) {
      const auto chord = lanes - columns_.load(first);
      // The root of J2 is never less than the shear.
      const Doubles j2 = dot(deviator_of(chord), deviator_of(chord));
      return work_.of_shear && xsimd::all(j2 < 4.0 * least * least) ? Doubles(0.0) : measure(chord);
    });
    return {0.5 * (from - columns_[other]), 0.5 * value};
  }

  // Each instant's largest amplitude. False as soon as two are seen to be far apart.
  bool find_instants() {
    const Cycle& path = *work_.path;
    const bool sampled = path.shape == Cycle::Shape::polygon;
    const std::size_t count = sampled ? std::min(path.steps.size(), most_instants) : most_instants;
    if (sampled) {
      columns_.assign(count, [&](const auto& item) {
        const std::size_t size = path.steps.size();
        return gather([&](std::size_t lane) -> const Split& {
          return path.steps[size == count ? item(lane) : item(lane) * size / count];
        });
      });
    }
    // The shear of the second half of a symmetric path is that of the first.
    const bool halved = work_.of_shear && sampled && path.symmetric && count % 2 == 0;
    const std::size_t distinct = halved ? count / 2 : count;
    instants_.clear();
    double low = infinity, high = 0.0;
    // A prime stride visits them all, and distant ones first.
    for (std::size_t n = 0, i = 0; n < distinct; ++n, i = (i + 1009) % distinct) {
      Instant best{};
      if (sampled) {
        best = widest_from(i, (1.0 - near_width * tie_) * high);
      } else {
        const double phase = pi * static_cast<double>(i) / static_cast<double>(count);
        best.amplitude = std::cos(phase) * path.cos + std::sin(phase) * path.sin;
        best.value = measure(best.amplitude);
      }
      low = min(low, best.value);
      high = max(high, best.value);
      if (is_far(1.0 - low / high)) return false;
      instants_.push_back(best);
    }
    return true;
  }

  double tie_;
  Work work_{};
  Probe probe_;
  StepColumns columns_;
  std::vector<Components<double, 2>> points_;
  std::vector<Instant> instants_;
  std::vector<TiedMaxima::Summit> planes_;
};

}  // namespace critplane::CRITPLANE_ISA
