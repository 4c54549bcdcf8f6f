// The search under a proportional load. Every plane value then follows from the plane's point in
// Mohr's diagram, and more shear does more damage, so the maximum lies on the outer circle.
#pragma once

#include <numeric>
#include <vector>

#include "numeric/roots.hpp"
#include "planes/bound.hpp"

namespace critplane::CRITPLANE_ISA {

class MohrSearch {
 public:
  // The principal axes are kept for the next criterion, until the block is read anew.
  void forget_block() { nodes_.clear(); }

  // The normal of each node's best plane. NaN on failure.
  std::span<const Vector> maxima(const Problem& problem, const std::vector<std::size_t>& nodes) {
    if (nodes != nodes_) find_axes(problem.block(), nodes);
    if (!solve(*problem.objective)) sweep_all(problem);
    normals_.resize(nodes.size());
    for_each_batch(nodes.size(), [&](const auto& item, std::size_t count) {
      const auto& axes = systems_[item(0) / Doubles::size].vectors;
      const auto turn = gather([&](std::size_t lane) { return turns_[item(lane)]; });
      const auto normal = normalized(turn[0] * axes[0] + turn[1] * axes[2]);
      for (std::size_t lane = 0; lane < count; ++lane) normals_[item(lane)] = lane_of(normal, lane);
    });
    return normals_;
  }

 private:
  // A plane's normal, along the first principal direction and the third.
  using Direction = Components<double, 2>;

  // Even steps from the first principal direction to the third.
  struct Angles {
    double step;
    std::vector<Direction> directions;
    std::vector<std::array<float, 2>> doubled;  // the cosine and sine of twice the angle

    explicit Angles(std::size_t count) : step(pi / 2 / static_cast<double>(count - 1)) {
      for (std::size_t i = 0; i < count; ++i) {
        const double angle = step * static_cast<double>(i);
        directions.push_back({std::cos(angle), std::sin(angle)});
        doubled.push_back(
            {static_cast<float>(std::cos(2 * angle)), static_cast<float>(std::sin(2 * angle))});
      }
    }
  };

  // The best angle so far, and the values beside it.
  struct Top {
    Floats value{-std::numeric_limits<float>::infinity()}, index{0.0F}, before{0.0F}, after{0.0F};
    Floats last{0.0F}, next_index{0.0F}, poison{0.0F};
    Floats::batch_bool_type fresh{false};

    CRITPLANE_INLINE void take(const Floats& next) {
      after = select(fresh, next, after);
      fresh = next >= value;
      before = select(fresh, last, before);
      index = select(fresh, next_index, index);
      value = max(value, next);
      poison += next;
      last = next;
      next_index += 1.0F;
    }
  };

  static constexpr std::size_t fewest = 48;

  static const std::array<Angles, 4>& tables() {
    static const std::array<Angles, 4> all{Angles(fewest), Angles(3 * fewest), Angles(12 * fewest),
                                           Angles(96 * fewest)};
    return all;
  }

  void find_axes(const Block& block, const std::vector<std::size_t>& nodes) {
    nodes_ = nodes;
    systems_.clear();
    circles_.clear();
    turns_.resize(nodes.size());
    for_each_batch(nodes.size(), [&](const auto& item, std::size_t) {
      const auto stress = [&](std::size_t lane) -> const Cycle& {
        return block[nodes[item(lane)]].stress;
      };
      systems_.push_back(eigen_system(tensor_of(
          gather([&](std::size_t lane) -> const Split& { return stress(lane).basis(); }))));
      const auto& values = systems_.back().values;
      circles_.push_back(
          {0.5 * (values[0] + values[2]), 0.5 * (values[0] - values[2]),
           fill_lanes<Doubles>([&](std::size_t lane) { return stress(lane).moves ? 1.0 : 0.0; }),
           fill_lanes<Doubles>([&](std::size_t lane) { return stress(lane).mean_factor; })});
    });
  }

  // False if the objective has no closed form.
  bool solve(const Objective& objective) {
    for (std::size_t first = 0; first < nodes_.size(); first += Doubles::size) {
      const std::optional<Doubles> cosine = objective.top_of(circles_[first / Doubles::size]);
      if (!cosine) return false;
      const Components<Doubles, 2> turn{sqrt(1.0 + *cosine), sqrt(1.0 - *cosine)};
      for (std::size_t i = first; i < std::min(first + Doubles::size, nodes_.size()); ++i)
        turns_[i] = lane_of(turn, i - first);
    }
    return true;
  }

  void sweep_all(const Problem& problem) {
    pending_.resize(nodes_.size());
    std::iota(pending_.begin(), pending_.end(), 0);
    for (const Angles& angles : tables_) {
      std::swap(trying_, pending_);
      pending_.clear();
      for (std::size_t first = 0; first < trying_.size(); first += Floats::size) {
        sweep(problem, angles,
              std::span(trying_).subspan(first, std::min(Floats::size, trying_.size() - first)));
      }
    }
  }

  // Tries the angles on a node in each lane. Those that need finer ones stay pending.
  void sweep(const Problem& problem, const Angles& angles, std::span<const std::size_t> items) {
    const Top top = evaluate(problem, angles, items);
    const auto last = static_cast<float>(angles.directions.size() - 1);
    const Floats offset = select((top.index > 0.0F) & (top.index < last),
                                 vertex_offset(top.before, top.value, top.after), Floats(0.0F));
    for (std::size_t lane = 0; lane < items.size(); ++lane) {
      Direction& found = turns_[items[lane]];
      const double best = lane_of(top.value, lane);
      if (!std::isfinite(best) || std::isnan(lane_of(top.poison, lane))) {
        found = {not_a_number, not_a_number};
        continue;
      }
      const Direction& nearest =
          angles.directions[static_cast<std::size_t>(lane_of(top.index, lane))];
      const double turn = angles.step * lane_of(offset, lane);
      found = {nearest[0] - turn * nearest[1], nearest[1] + turn * nearest[0]};
      const Bound bound(problem, nodes_[items[lane]]);
      if (bound.drop(0.5 * angles.step) > bound.slack(best) && !bound.is_reached_by(best))
        pending_.push_back(items[lane]);
    }
  }

  Top evaluate(const Problem& problem, const Angles& angles, std::span<const std::size_t> items) {
    const auto lanes = [&](const auto& of_item) {
      return fill_lanes<Floats>(
          [&](std::size_t lane) { return of_item(items[std::min(lane, items.size() - 1)]); });
    };
    const auto part = [&](Doubles MohrCircle::* member) {
      return lanes([&](std::size_t i) {
        return lane_of(circles_[i / Doubles::size].*member, i % Doubles::size);
      });
    };
    const Floats centre = part(&MohrCircle::centre), radius = part(&MohrCircle::radius),
                 amplitude = part(&MohrCircle::amplitude), mean = part(&MohrCircle::mean);
    if (problem.subject.uses.weights) {
      PlaneValues<Floats>& own = resolved_[0];
      own.hydrostatic_amplitude = lanes(
          [&](std::size_t i) { return problem.block()[nodes_[i]].stress.hydrostatic_amplitude; });
      for (std::size_t k = 0; k < own.weights.size(); ++k)
        own.weights[k] =
            lanes([&](std::size_t i) { return problem.subject.trials[nodes_[i]].weights[k]; });
      for (PlaneValues<Floats>& other : std::span(resolved_).subspan(1)) {
        other.hydrostatic_amplitude = own.hydrostatic_amplitude;
        other.weights = own.weights;
      }
    }

    Top top;
    for (std::size_t first = 0; first < angles.doubled.size(); first += fewest) {
      const auto* doubled = &angles.doubled[first];
      for (PlaneValues<Floats>& out : resolved_) {
        const auto [cosine, sine] = *doubled++;
        const Floats normal = centre + radius * cosine;
        out.shear_amplitude = amplitude * radius * sine;
        out.normal_amplitude = amplitude * abs(normal);
        out.normal_mean = mean * normal;
        out.normal_maximum = out.normal_amplitude + out.normal_mean;
      }
      for (std::size_t i = 0; problem.subject.uses.shear_mean && i < fewest; ++i) {
        resolved_[i].shear_mean = abs(mean) * radius * angles.doubled[first + i][1];
      }
      problem.objective->parameter(resolved_, values_.data());
      for (const Floats& value : values_) top.take(value);
    }
    return top;
  }

  const std::array<Angles, 4>& tables_ = tables();
  std::vector<std::size_t> nodes_, pending_, trying_;
  std::vector<EigenSystem<Doubles>> systems_;
  std::vector<MohrCircle> circles_;
  std::vector<Direction> turns_;
  std::vector<Vector> normals_;
  std::array<PlaneValues<Floats>, fewest> resolved_;
  std::array<Floats, fewest> values_;
};

}  // namespace critplane::CRITPLANE_ISA
