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
  // every lower one within `band`, relative, that is no ripple. Both are empty on failure. The
  // objective is an amplitude.
  void near_maxima(const Problem& problem, std::size_t node, double band,
                   std::vector<Vector>& equal, std::vector<Vector>& lower) {
    const Bound bound(problem, node);
    equal.clear();
    lower.clear();
    const auto goal = [&] { return best_ * (1.0 - band - 0.1 * exact_tie); };
    for (start(problem, node, 0.5 * exact_tie);; split(problem)) {
      // Along a great circle, the smooth term of an amplitude is a sum of sines of s and 2s that
      // stays within the largest amplitude. By Bernstein's inequality it bends by at most four
      // times that.
      const double angle = cells::radius(level_), share = 2.0 * angle * angle;
      const double drop = min(bound.drop(angle), share * (best_ + 2.0 * error_) / (1.0 - share));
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

  // From the second level on, a cell's siblings are all within a ripple's reach.
  void drop_below_siblings(double drop) {
    std::size_t kept = 0;
    for (std::size_t first = 0, last = 0; first < count_; first = last) {
      float highest = 0.0F;
      for (; last < count_ && cells_[last].index / 9 == cells_[first].index / 9; ++last)
        highest = std::max(highest, cells_[last].value);
      const double least = (highest - error_) * (1.0 - 1.1 * exact_tie);
      for (std::size_t i = first; i < last; ++i) {
        cells_[kept] = cells_[i];
        kept += most(cells_[i], drop) >= least ? 1 : 0;
      }
    }
    count_ = kept;
  }

  // Drops the cells of which every plane has a higher one within a ripple's reach. Leaves the
  // centres of the rest.
  void drop_slopes(double drop) {
    if (level_ > 1) drop_below_siblings(drop);
    centres_.resize(count_);
    for (std::size_t i = 0; i < count_; ++i)
      centres_[i] = tables_.centre_of(cells_[i].index, level_);
    // Any of the cells will do as rivals; fewer only drop less. Cells that are close in the list
    // are mostly close on the sphere, so the highest of a run stands for it.
    const std::size_t run = std::max(std::min<std::size_t>(count_ / 256, 7), count_ / 1024) + 1;
    rivals_.clear();
    for (std::size_t first = 0; first < count_; first += run) {
      std::size_t top = first;
      for (std::size_t i = first + 1; i < std::min(first + run, count_); ++i)
        top = cells_[i].value > cells_[top].value ? i : top;
      const Vector& n = centres_[top];
      rivals_.push_back(
          {static_cast<float>(n[0]), static_cast<float>(n[1]), static_cast<float>(n[2]),
           static_cast<float>((cells_[top].value - error_) * (1.0 - 1.1 * exact_tie))});
    }
    const Floats close(static_cast<float>(std::cos(ripple_reach - cells::radius(level_))));
    std::size_t kept = 0;
    for (std::size_t first = 0; first < count_; first += Floats::size) {
      const auto item = [&](std::size_t lane) { return std::min(first + lane, count_ - 1); };
      VectorOf<Floats> n;
      for (std::size_t k = 0; k < 3; ++k)
        n[k] = fill_lanes<Floats>([&](std::size_t lane) { return centres_[item(lane)][k]; });
      const auto own =
          fill_lanes<Floats>([&](auto lane) { return most(cells_[item(lane)], drop); });
      Floats highest(0.0F);
      for (const auto& [x, y, z, value] : rivals_)
        highest = max(highest, select(abs(x * n[0] + y * n[1] + z * n[2]) > close, Floats(value),
                                      Floats(0.0F)));
      const auto stays = (highest <= own).mask();
      for (std::size_t i = first; i < std::min(first + Floats::size, count_); ++i) {
        cells_[kept] = cells_[i];
        centres_[kept] = centres_[i];
        kept += (stays >> (i - first)) & 1U;
      }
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
  std::vector<std::array<float, 4>> rivals_;  // a normal, and a value that its plane has at least
  std::size_t count_ = 0;
  int level_ = 0, best_level_ = 0;
  std::uint32_t best_index_ = 0;
  float best_ = 0.0F;   // the best plane has at least this value
  float error_ = 0.0F;  // of the present cells' values
  double finest_ = 0.0;

  static_assert(root_batches <= cells_at_once * each);
};

}  // namespace critplane::CRITPLANE_ISA
