#include "plasticity/incremental.hpp"

#include <algorithm>

#include "plasticity/overlay_state.hpp"
#include "plasticity/shakedown.hpp"

namespace critplane::plasticity {
namespace {

constexpr double flat_within = 1e-6;  // of the path's size; what sticks out less stays elastic
// Passes over more steps are dear, and get the widest gap at once.
constexpr std::size_t long_history = 1000;

// The subspace that holds a path. Most paths need two or three of the five dimensions.
struct Subspace {
  std::array<Deviator, 5> axes{};
  std::size_t rank = 0;
  std::size_t farthest_step = 0;

  Subspace(std::span<const Point<5>> points, const Deviator& origin, double flat) {
    double negligible = 0.0;
    for (; rank < axes.size(); ++rank) {
      double largest = negligible;
      for (std::size_t step = 0; step < points.size(); ++step) {
        Deviator rest = Deviator{points[step]} - origin;
        for (std::size_t k = 0; k < rank; ++k) rest = rest - dot(rest, axes[k]) * axes[k];
        if (dot(rest, rest) > largest * (1.0 + 1e-9)) {
          largest = dot(rest, rest);
          axes[rank] = rest;
          if (rank == 0) farthest_step = step;
        }
      }
      if (largest == negligible) break;
      axes[rank] = (1.0 / std::sqrt(largest)) * axes[rank];
      if (rank == 0) negligible = flat * flat * largest;
    }
  }

  template <std::size_t D>
  [[nodiscard]] Components<double, D> reduce(const Deviator& vector) const {
    Components<double, D> reduced;
    for (std::size_t k = 0; k < D; ++k) reduced[k] = dot(vector, axes[k]);
    return reduced;
  }

  template <std::size_t D>
  [[nodiscard]] Deviator expand(const Components<double, D>& reduced) const {
    Deviator vector{};
    for (std::size_t k = 0; k < D; ++k) vector = vector + reduced[k] * axes[k];
    return vector;
  }
};

template <std::size_t D>
class Run {
 public:
  Run(const Overlay& overlay, const NodePath& path, const Subspace& space, const Extent& extent)
      : overlay_(&overlay), path_(&path), space_(&space), extent_(extent), state_(overlay) {}

  bool once() {
    for (std::size_t step = 0; step < path_->size(); ++step) {
      if (!move_to(step)) return false;
      path_->write(step, correction());
    }
    return true;
  }

  // Cycles about zero, where nothing ratchets, and adds the mean afterwards. Until then `strains`
  // holds the total strain, and the path's strain buffer the plastic strain.
  bool stabilised(std::span<Point<5>> strains, bool straight) {
    if (!move_to(space_->farthest_step)) return false;
    if (straight) {
      join_tips(strains);
    } else if (!close_loop(strains)) {
      return false;
    }
    std::array<Deviator, most_layers> slips;
    const std::size_t layers = state_.slips().size();
    for (std::size_t i = 0; i < layers; ++i) slips[i] = space_->expand(state_.slips()[i]);
    const auto mean = shake_down(*overlay_, strains, {slips.data(), layers}, extent_.centre);
    if (!mean) return false;
    for (std::size_t step = 0; step < path_->size(); ++step) {
      Deviator plastic;
      std::copy_n(path_->strain[step].begin(), plastic.size(), plastic.begin());
      path_->write(step,
                   *mean + Correction{Deviator{strains[step]} - plastic - load(step), plastic});
    }
    return true;
  }

 private:
  [[nodiscard]] Deviator load(std::size_t step) const {
    return path_->pseudo_stress(step) - extent_.centre;
  }

  bool move_to(std::size_t step) {
    allow_interrupt(step);
    return state_.move_to(space_->template reduce<D>(load(step)));
  }

  [[nodiscard]] Correction correction() const {
    const CorrectionOf<D> reduced = state_.correction();
    return {space_->expand(reduced.stress), space_->expand(reduced.plastic_strain)};
  }

  void record(std::span<Point<5>> strains, std::size_t step, const Correction& now) const {
    strains[step] = load(step) + now.stress + now.plastic_strain;
    std::ranges::copy(now.plastic_strain, path_->strain[step].begin());
  }

  // On a line the first loading already ends at the tip of the stabilised loop.
  void join_tips(std::span<Point<5>> strains) const {
    const Correction tip = correction();
    for (std::size_t step = 0; step < path_->size(); ++step) {
      const double along = dot(load(step), space_->axes[0]);
      record(strains, step, (space_->rank == 0 ? 0.0 : along / extent_.radius) * tip);
    }
  }

  // As a harmonic load is: then half a cycle tells all.
  [[nodiscard]] bool antisymmetric() const {
    const std::size_t half = path_->size() / 2;
    for (std::size_t step = 0; step < half; ++step) {
      const Deviator sum = load(step) + load(step + half);
      if (dot(sum, sum) > flat_within * flat_within * extent_.radius * extent_.radius) return false;
    }
    return path_->size() % 2 == 0;
  }

  bool close_loop(std::span<Point<5>> strains) {
    const bool halved = antisymmetric();
    std::array<Components<double, D>, most_layers> before;
    for (int pass = 0; pass < most_passes; ++pass) {
      const std::size_t known = state_.slips().size();
      std::ranges::copy(state_.slips(), before.begin());
      if (!go_round(strains, halved)) return false;
      if (halved) state_.reflect();
      double gap = 0.0;
      for (std::size_t i = 0; i < state_.slips().size(); ++i) {
        const auto& slip = state_.slips()[i];
        gap += overlay_->layers[i].pseudo_share * length(i < known ? slip - before[i] : slip);
      }
      const double allowed = allowed_gap(path_->size() > long_history ? most_passes : pass);
      if (gap <= allowed * extent_.radius) return true;
      if (halved) state_.damp_offsets({before.data(), known});
    }
    return false;
  }

  bool go_round(std::span<Point<5>> strains, bool halved) {
    const std::size_t size = path_->size(), count = halved ? size / 2 : size;
    std::size_t step = space_->farthest_step;
    for (std::size_t done = 0; done < count; ++done) {
      if (++step == size) step = 0;
      if (!move_to(step)) return false;
      const Correction now = correction();
      record(strains, step, now);
      if (halved) record(strains, (step + count) % size, -1.0 * now);
    }
    return true;
  }

  const Overlay* overlay_;
  const NodePath* path_;
  const Subspace* space_;
  Extent extent_;
  OverlayState<D> state_;
};

}  // namespace

bool correct_incrementally(const Overlay& overlay, const NodePath& path, Repetition repetition,
                           std::vector<Point<5>>& points) {
  Extent extent = extent_of(path, points);
  if (!std::isfinite(extent.radius) || overlay.count == 0) return false;
  if (repetition == Repetition::once) extent.centre = {};
  const bool cycle = repetition == Repetition::cycle;
  const Subspace space(points, extent.centre, cycle ? flat_cycle : flat_within);
  const auto run = [&]<std::size_t D>() {
    Run<D> one(overlay, path, space, extent);
    return repetition == Repetition::once ? one.once() : one.stabilised(points, cycle && D == 1);
  };
  if (space.rank <= 1) return run.operator()<1>();
  if (space.rank == 2) return run.operator()<2>();
  return space.rank == 3 ? run.operator()<3>() : run.operator()<5>();
}

}  // namespace critplane::plasticity
