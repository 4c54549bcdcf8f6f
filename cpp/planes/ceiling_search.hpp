// Branch and bound where no one curvature holds for the whole node. Each cell gets its own ceiling
// from the values on its plane: no maximum inside the cell is higher.
#pragma once

#include <bit>
#include <vector>

#include "planes/bound.hpp"
#include "planes/cells.hpp"
#include "planes/ring_search.hpp"

namespace critplane::CRITPLANE_ISA {

class CeilingSearch {
 public:
  // The best of all planes.
  Maximum maximum(const Problem& problem, std::size_t node, const Bound& bound) {
    start(problem, node, bound, -infinity);
    for (std::size_t i = 0; i < tables_.root_planes.size(); ++i) {
      const Indices roots = counting_ + static_cast<std::uint32_t>(i * Floats::size);
      add(tables_.root_planes[i], sqrt(tables_.root_stretch[i]) * radius(),
          select(roots < Indices(cells::roots), roots, Indices(spare)));
    }
    while (keep() && level_ < cells::deepest_at_corners) split_cells();
    if (!std::isfinite(best_)) return Maximum::failed();
    return {cells::centre(best_index_, best_level_), is_proved()};
  }

  // The best of the planes of a ring, given one `known` with its value.
  Maximum on_ring(const Problem& problem, std::size_t node, const Bound& bound, const Ring& ring,
                  const Vector& known, double value) {
    constexpr std::uint32_t arcs = 16;
    constexpr int deepest_level = 9;
    start(problem, node, bound, value);
    kept_.clear();
    for (std::uint32_t arc = 0; arc < arcs; ++arc) kept_.push_back(arc);
    const auto width = [](int level) { return 2.0 * pi / arcs / std::pow(3.0, level); };
    do {
      const auto step = static_cast<float>(width(++level_));
      add_all(
          3 * kept_.size(), 0.5F * step,
          [&](std::size_t i) { return 3 * kept_[i / 3] + static_cast<std::uint32_t>(i % 3); },
          [&](const auto& index_of) {
            const auto [sine, cosine] = xsimd::sincos(step * (fill_lanes<Floats>(index_of) + 0.5F));
            return broadcast<Floats>(ring.centre) + cosine * broadcast<Floats>(ring.u) +
                   sine * broadcast<Floats>(ring.v);
          });
    } while (keep() && level_ < deepest_level);
    if (!std::isfinite(best_)) return {known, false};
    return {best_index_ == spare ? known : ring.at((best_index_ + 0.5) * width(best_level_)),
            is_proved()};
  }

 private:
  using Indices = xsimd::batch<std::uint32_t, Floats::arch_type>;

  static constexpr std::uint32_t spare = ~0U;  // the index in a lane that holds no cell
  static constexpr std::size_t at_once = 16;

  [[nodiscard]] float radius() const { return static_cast<float>(cells::radius(level_)); }
  [[nodiscard]] bool is_proved() const { return kept_.empty() && proved_; }

  void start(const Problem& problem, std::size_t node, const Bound& bound, double best) {
    resolver_.bind_one(problem.subject, node);
    objective_ = problem.objective;
    bound_ = &bound;
    proved_ = bound.is_proved();
    swings_ = swings(problem, node);
    level_ = 0;
    best_ = static_cast<float>(best);
    best_index_ = spare;
  }

  void split_cells() {
    const int level = level_++;
    const float longest = radius();
    for (const std::uint32_t parent : kept_) {
      const Planes<Floats>* planes = tables_.children_of(parent, level, computed_.data());
      const Floats reach = std::sqrt(tables_.stretch_below(parent, level)) * longest;
      for (std::uint32_t i = 0; i < cells::batches_per_cell; ++i)
        add(planes[i], reach,
            counting_ + static_cast<std::uint32_t>(9 * parent + i * Floats::size));
    }
    // A middle child has its parent's plane, but a lower ceiling.
    add_all(
        kept_.size(), longest, [&](std::size_t i) { return 9 * kept_[i] + cells::middle; },
        [&](const auto& index_of) {
          return tables_.centres_of([&](std::size_t lane) { return index_of(lane) / 9; }, level);
        });
  }

  template <class IndexAt, class Normals>
  void add_all(std::size_t count, float reach, const IndexAt& index_at, const Normals& normals) {
    for (std::size_t first = 0; first < count; first += Floats::size) {
      const auto padded = [&](std::size_t lane) {
        return index_at(std::min(first + lane, count - 1));
      };
      add(Planes<Floats>::from(normals(padded)), reach, fill_lanes<Indices>([&](std::size_t lane) {
            return first + lane < count ? padded(lane) : spare;
          }));
    }
  }

  CRITPLANE_INLINE void add(const Planes<Floats>& planes, const Floats& reach,
                            const Indices& indices) {
    const std::size_t waiting = waiting_++;
    reaches_[waiting] = reach;
    indices_[rated_ + waiting] = indices;
    resolver_.resolve(planes, resolved_[waiting]);
    if (waiting + 1 == at_once) rate_waiting();
  }

  void rate_waiting() {
    const std::size_t count = std::exchange(waiting_, 0), first = rated_;
    rated_ += count;
    if (first % 256 == 240) check_interrupt();
    if (indices_.size() < rated_ + at_once) {
      indices_.resize(2 * rated_);
      ceilings_.resize(2 * rated_);
    }
    const std::span resolved(resolved_.data(), count);
    std::array<Floats, at_once> values;
    objective_->parameter(resolved, values.data());
    Floats* ceilings = &ceilings_[first];
    if (bound_->is_by_cell()) {
      objective_->ceilings(swings_, resolved, reaches_.data(), ceilings);
    } else {
      for (std::size_t i = 0; i < count; ++i) ceilings[i] = values[i] + bound_->drop(reaches_[i]);
    }

    Floats top(best_), poison(0.0F);
    for (const Floats& value : std::span(values).first(count)) {
      top = max(top, value);
      poison = poison | (value * 0.0F);
    }
    const float highest = xsimd::reduce_max(top);
    if (xsimd::any(poison != 0.0F)) best_ = std::numeric_limits<float>::quiet_NaN();
    if (!(highest > best_)) return;
    // A spare lane repeats one before it.
    std::size_t i = 0;
    while (xsimd::none(values[i] == highest)) ++i;
    best_ = highest;
    best_index_ = lane_of(indices_[first + i], std::countr_zero((values[i] == highest).mask()));
    best_level_ = level_;
  }

  // Keeps the cells of this level that may hold a better plane. False if none.
  bool keep() {
    rate_waiting();
    const std::size_t batches = std::exchange(rated_, 0);
    kept_.clear();
    if (std::isnan(best_)) return false;
    const auto goal = static_cast<float>(best_ + max(bound_->slack(best_), rounding * abs(best_)));
    // A ceiling that has overflowed to NaN shows nothing.
    cells::for_each_set<Floats::size>(
        batches, [&](std::size_t i) { return (!(ceilings_[i] <= goal)).mask(); },
        [&](std::uint32_t i) {
          if (at(indices_, i) != spare) kept_.push_back(i);
        });
    // With no proof to finish, only the most promising cells are worth their cost.
    if (kept_.size() > (proved_ ? most_cells : most_unproved)) {
      proved_ = false;
      std::ranges::nth_element(kept_, kept_.begin() + most_unproved, {}, [&](std::uint32_t i) {
        return std::isnan(at(ceilings_, i)) ? -infinity : -at(ceilings_, i);
      });
      kept_.resize(most_unproved);
    }
    for (std::uint32_t& cell : kept_) cell = at(indices_, cell);
    return !kept_.empty();
  }

  template <class Batch>
  static Batch::value_type at(const std::vector<Batch>& batches, std::uint32_t place) {
    return lane_of(batches[place / Floats::size], place % Floats::size);
  }

  static constexpr std::size_t most_cells = 200'000, most_unproved = 1000;
  static constexpr double rounding = 1e-6;  // of single precision

  const cells::Tables& tables_ = cells::Tables::get();
  const Objective* objective_ = nullptr;
  const Bound* bound_ = nullptr;
  PlaneValues<Swing> swings_;
  Resolver<Floats> resolver_;
  std::array<PlaneValues<Floats>, at_once> resolved_;
  std::array<Floats, at_once> reaches_;
  std::array<Planes<Floats>, cells::batches_per_cell> computed_;
  Indices counting_ = fill_lanes<Indices>(std::identity{});
  std::vector<Floats> ceilings_ = std::vector<Floats>(2 * at_once);
  std::vector<Indices> indices_ = std::vector<Indices>(2 * at_once);
  std::vector<std::uint32_t> kept_;
  std::size_t rated_ = 0, waiting_ = 0;  // batches of this level
  int level_ = 0, best_level_ = 0;
  std::uint32_t best_index_ = spare;
  float best_ = 0.0F;
  bool proved_ = true;
};

}  // namespace critplane::CRITPLANE_ISA
