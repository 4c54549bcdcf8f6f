// Branch and bound over all planes, in single precision. A cell is dropped only when the bound
// shows that it cannot hold what is sought.
#pragma once

#include <bit>
#include <vector>

#include "planes/bound.hpp"
#include "planes/ceiling_search.hpp"
#include "planes/cells.hpp"

namespace critplane::CRITPLANE_ISA {

class SphereSearch {
 public:
  static constexpr int tie_level = 3;

  // A plane whose value is within the tolerance of the largest. Its normal has any length.
  Maximum search(const Problem& problem, std::size_t node) {
    const Bound bound(problem, node);
    if (bound.is_by_cell()) return ceilings_.maximum(problem, node, bound);
    for (start(problem, node, 0.2 * problem.tolerance); !std::isnan(best_); split(problem)) {
      const double drop = bound.drop(cells::radius(level_));
      const auto goal = [&] { return bound.goal(best_, level_, drop); };
      // At the deepest level, a smooth top falls by less than the rounding.
      const bool deepest =
          level_ == (bound.is_smooth() ? cells::deepest_level : cells::deepest_at_corners);
      const bool closed = (deepest && bound.is_smooth()) || bound.is_reached_by(best_) ||
                          !keep(goal(), drop) ||
                          (error_ > 0.0F && !sharpen(problem, node, goal, drop));
      if (std::isnan(best_)) break;
      if (closed || deepest || count_ > most_cells) {
        const cells::Position at = cells::position(best_index_, best_level_);
        return {cells::direction(at.face, at.first, at.second), closed && bound.is_proved()};
      }
    }
    return Maximum::failed();
  }

  Vector maximum(const Problem& problem, std::size_t node) { return search(problem, node).normal; }

  // Planes near which lies every maximum that equals the largest, and other planes near which lies
  // every lower one within `band`, relative, that is no ripple. Both are empty on failure.
  void near_maxima(const Problem& problem, std::size_t node, double band,
                   std::vector<Vector>& equal, std::vector<Vector>& lower) {
    const Bound bound(problem, node);
    equal.clear();
    lower.clear();
    const auto goal = [&] { return best_ * (1.0 - band - 0.1 * exact_tie); };
    for (start(problem, node, 0.5 * exact_tie);; split(problem)) {
      const double drop = bound.drop(cells::radius(level_));
      if (!keep(goal(), drop)) return;
      if (error_ > 0.0F && level_ < tie_level && !sharpen(problem, node, goal, drop)) return;
      if (level_ > 0) drop_slopes(drop);
      if (level_ < tie_level) continue;
      for (std::size_t i = 0; i < count_; ++i) {
        const bool reaches = most(cells_[i], drop) >= best_ * (1.0 - 1.1 * exact_tie);
        (reaches ? equal : lower).push_back(centres_[i]);
      }
      return;
    }
  }

 private:
  struct Cell {
    std::uint32_t index;
    float value, stretch;
  };

  static constexpr std::size_t each = cells::batches_per_cell;
  static constexpr std::size_t root_batches = batches_for<Floats>(cells::roots);
  static constexpr std::size_t cells_at_once = 16;
  static constexpr std::size_t most_cells = 700'000;

  // No plane of the cell that is a maximum has a higher value.
  [[nodiscard]] double most(const Cell& cell, double drop) const {
    return cell.value + error_ + drop * cell.stretch;
  }

  // The share of a sampled cycle's radius by which a level may mismeasure it: a part of what the
  // bound has to allow there anyway.
  [[nodiscard]] double roughness(int level) const {
    if (level > 3) return 0.0;
    return level == 0 ? 0.03 : level == 1 ? 0.004 : min(finest_, 4e-4);
  }

  void coarsen(const Problem& problem, std::size_t node, int level) {
    error_ = static_cast<float>(error_of(problem, node, resolver_.coarsen(roughness(level))));
  }

  // Measures the kept cells again, as finely as their children will be, and drops those that then
  // miss the goal. False if none is left.
  template <class Goal>
  bool sharpen(const Problem& problem, std::size_t node, const Goal& goal, double drop) {
    if (roughness(level_ + 1) == roughness(level_)) return true;
    coarsen(problem, node, level_ + 1);
    const auto cell_at = [&](std::size_t place) {
      return cells_[std::min(place, count_ - 1)].index;
    };
    const std::size_t batches = batches_for<Floats>(count_);
    if (values_.size() < batches) values_.resize(batches);
    for (std::size_t i = 0; i < batches; ++i) {
      if (i % 256 == 255) check_interrupt();
      const auto normal = tables_.centres_of(
          [&](std::size_t lane) { return cell_at(i * Floats::size + lane); }, level_);
      resolver_.resolve(Planes<Floats>::from(normal), resolved_[0]);
      problem.objective->parameter({resolved_.data(), 1}, &values_[i]);
    }
    update_best(batches, cell_at);
    const double least = goal();
    std::size_t kept = 0;
    for (std::size_t i = 0; i < count_; ++i) {
      cells_[i].value = lane_of(values_[i / Floats::size], i % Floats::size);
      if (most(cells_[i], drop) >= least) cells_[kept++] = cells_[i];
    }
    count_ = kept;
    return kept > 0 && !std::isnan(best_);
  }

  void start(const Problem& problem, std::size_t node, double finest) {
    resolver_.bind_one(problem.subject, node);
    finest_ = finest;
    error_ = 0.0F;
    if (problem.block().is_sampled()) coarsen(problem, node, 0);
    level_ = 0;
    count_ = 0;
    best_ = -std::numeric_limits<float>::infinity();
    const Planes<Floats>* planes = tables_.root_planes.data();
    resolver_.resolve_all(
        root_batches, [=](std::size_t i) -> const auto& { return planes[i]; }, resolved_.data());
    problem.objective->parameter({resolved_.data(), root_batches}, values_.data());
    update_best(root_batches,
                [](std::uint32_t place) { return std::min(place, cells::roots - 1); });
  }

  // Evaluates the outer children of the kept cells.
  void split(const Problem& problem) {
    if (values_.size() < count_ * each) values_.resize(count_ * each);
    for (std::size_t first = 0; first < count_; first += cells_at_once) {
      if (first > 0 && first % 256 == 0) check_interrupt();
      const std::size_t count = std::min(cells_at_once, count_ - first);
      const Cell* parents = &cells_[first];
      if (level_ < cells::Tables::parent_levels) {
        const Planes<Floats>* planes = tables_.children[level_].data();
        resolver_.resolve_all(
            count * each,
            [=](std::size_t i) -> const auto& {
              return planes[parents[i / each].index * each + i % each];
            },
            resolved_.data());
      } else {
        for (std::size_t i = 0; i < count; ++i)
          cells::outer_children(parents[i].index, level_, &computed_[i * each]);
        resolver_.resolve_all(
            count * each, [&](std::size_t i) -> const auto& { return computed_[i]; },
            resolved_.data());
      }
      problem.objective->parameter({resolved_.data(), count * each}, &values_[first * each]);
    }
    ++level_;
    update_best(count_ * each,
                [&](std::uint32_t place) { return cells_[place / 8].index * 9 + place % 8; });
  }

  template <class IndexAt>
  CRITPLANE_INLINE void update_best(std::size_t batches, const IndexAt& index_at) {
    Floats best = values_[0], batch(0.0F), best_batch(0.0F), poison(0.0F);
    for (std::size_t i = 0; i < batches; ++i, batch += 1.0F) {
      best_batch = select(values_[i] > best, batch, best_batch);
      best = max(best, values_[i]);
      poison = poison | (values_[i] * 0.0F);
    }
    // One value that is not finite spoils the bound.
    if (xsimd::any(poison != 0.0F)) {
      best_ = std::numeric_limits<float>::quiet_NaN();
      return;
    }
    const float highest = xsimd::reduce_max(best);
    if (highest - error_ <= best_) return;
    const auto lane = static_cast<std::uint32_t>(std::countr_zero((best == highest).mask()));
    best_index_ =
        index_at(static_cast<std::uint32_t>(lane_of(best_batch, lane)) * Floats::size + lane);
    best_level_ = level_;
    best_ = highest - error_;
  }

  // Keeps the cells of this level that could reach the goal, the longest by `drop`. False if none.
  bool keep(double exact_goal, double exact_drop) {
    const auto goal = static_cast<float>(exact_goal) - error_,
               drop = static_cast<float>(exact_drop);
    const std::size_t room = std::max<std::size_t>(9 * count_, cells::roots) + 1;
    if (kept_.size() < room) kept_.resize(room);
    Cell* out = kept_.data();
    const Cell* parents = cells_.data();
    const float* stretches =
        level_ < cells::Tables::parent_levels ? tables_.stretches[level_].data() : nullptr;
    const auto cell = [&](std::uint32_t index, float value, float inherited) {
      return Cell{index, value, stretches == nullptr ? inherited : stretches[index]};
    };

    if (level_ == 0) {
      const Floats* stretch = tables_.root_stretch.data();
      for_each_reaching(
          root_batches, [&](std::size_t i) { return goal - drop * stretch[i]; },
          [&](std::uint32_t place, float value) { *out++ = cell(place, value, 1.0F); });
    }
    for (const Cell& parent : std::span(parents, count_)) {
      *out = cell(parent.index * 9 + cells::middle, parent.value, parent.stretch);
      out += parent.value >= goal - drop * parent.stretch ? 1 : 0;
    }
    for_each_reaching(
        count_ * each,
        [&](std::size_t i) { return Floats(goal - drop * parents[i / each].stretch); },
        [&](std::uint32_t place, float value) {
          const Cell& parent = parents[place / 8];
          *out++ = cell(parent.index * 9 + place % 8, value, parent.stretch);
        });
    count_ = static_cast<std::size_t>(out - kept_.data());
    std::swap(cells_, kept_);
    return count_ > 0;
  }

  // Drops the cells of which every plane has a higher one within a ripple's reach. Leaves the
  // centres of the rest.
  void drop_slopes(double drop) {
    centres_.resize(count_);
    for (std::size_t i = 0; i < count_; ++i)
      centres_[i] = tables_.centre_of(cells_[i].index, level_);
    // Any of the cells will do as rivals; fewer only drop less.
    const std::size_t stride = count_ / 1024 + 1, count = (count_ + stride - 1) / stride;
    rivals_.resize(batches_for<Floats>(count));
    tallest_.resize(rivals_.size());
    for (std::size_t batch = 0; batch < rivals_.size(); ++batch) {
      std::array<std::array<float, Floats::size>, 4> parts;
      for (std::size_t lane = 0; lane < Floats::size; ++lane) {
        const std::size_t i = stride * std::min(batch * Floats::size + lane, count - 1);
        for (std::size_t k = 0; k < 3; ++k) parts[k][lane] = static_cast<float>(centres_[i][k]);
        parts[3][lane] = static_cast<float>((cells_[i].value - error_) * (1.0 - 1.1 * exact_tie));
      }
      for (std::size_t k = 0; k < 4; ++k)
        rivals_[batch][k] = Floats::load_unaligned(parts[k].data());
      tallest_[batch] = std::ranges::max(parts[3]);
    }
    const Floats close(static_cast<float>(std::cos(ripple_reach - cells::radius(level_))));
    std::size_t kept = 0, winner = 0;
    for (std::size_t i = 0; i < count_; ++i) {
      const auto n = broadcast<Floats>(centres_[i]);
      const auto own = static_cast<float>(most(cells_[i], drop));
      const auto beats = [&](std::size_t batch) {
        const Components<Floats, 4>& rival = rivals_[batch];
        return xsimd::any((rival[3] > own) &
                          (abs(rival[0] * n[0] + rival[1] * n[1] + rival[2] * n[2]) > close));
      };
      // Cells that are close in the list are mostly close on the sphere, and lose to one rival.
      bool beaten = own < best_ && beats(winner);
      for (std::size_t batch = 0; own < best_ && !beaten && batch < rivals_.size(); ++batch) {
        beaten = tallest_[batch] > own && beats(batch);
        winner = beaten ? batch : winner;
      }
      if (beaten) continue;
      cells_[kept] = cells_[i];
      centres_[kept++] = centres_[i];
    }
    count_ = kept;
  }

  // Visits the values that reach their batch's threshold.
  template <class Threshold, class Visit>
  CRITPLANE_INLINE void for_each_reaching(std::size_t batches, const Threshold& threshold,
                                          const Visit& visit) const {
    const Floats* values = values_.data();
    const auto reaches = [&](std::size_t i) { return (values[i] >= threshold(i)).mask(); };
    cells::for_each_set<Floats::size>(batches, reaches, [&](std::uint32_t place) {
      visit(place, lane_of(values[place / Floats::size], place % Floats::size));
    });
  }

  const cells::Tables& tables_ = cells::Tables::get();
  CeilingSearch ceilings_;
  Resolver<Floats> resolver_;
  std::array<PlaneValues<Floats>, cells_at_once * each> resolved_;
  std::array<Planes<Floats>, cells_at_once * each> computed_;
  std::vector<Floats> values_ = std::vector<Floats>(root_batches);
  std::vector<Cell> cells_, kept_;
  std::vector<Vector> centres_;
  std::vector<Components<Floats, 4>> rivals_;
  std::vector<float> tallest_;  // of each batch of rivals
  std::size_t count_ = 0;
  int level_ = 0, best_level_ = 0;
  std::uint32_t best_index_ = 0;
  float best_ = 0.0F;   // the best plane has at least this value
  float error_ = 0.0F;  // of the present cells' values
  double finest_ = 0.0;

  static_assert(root_batches <= cells_at_once * each);
};

}  // namespace critplane::CRITPLANE_ISA
