// The overlay of overlay_state.hpp in single precision, with a path in each lane.
#pragma once

#include "numeric/simd.hpp"
#include "plasticity/overlay.hpp"

namespace critplane::CRITPLANE_ISA {

template <std::size_t D>
class OverlayLanes {
 public:
  using Vec = Components<Floats, D>;

  // All that the material remembers. A layer that has not been reached has no slip.
  struct Memory {
    Vec load, strain;
    std::array<Vec, plasticity::most_layers> slips;
  };

  // No increment of the load is longer than `longest`.
  OverlayLanes(const plasticity::Overlay& overlay, double longest)
      : layer_count_(overlay.count),
        per_increment_(static_cast<float>(1.0 / longest)),
        still_(static_cast<float>(1e-10 * overlay.knee * overlay.knee)) {
    for (std::size_t i = 0; i < layer_count_; ++i) {
      const auto [radius, share, pseudo_share] = overlay.layers[i];
      layers_[i] = {static_cast<float>(radius), static_cast<float>(1.0 / (radius * radius)),
                    static_cast<float>(share), static_cast<float>(pseudo_share)};
    }
    memory_.load = memory_.strain = zero();
    std::fill_n(memory_.slips.begin(), layer_count_, zero());
    add_up_slips();
  }

  [[nodiscard]] const Memory& memory() const { return memory_; }
  [[nodiscard]] std::size_t reached() const { return reached_; }

  void restore(const Memory& memory) {
    memory_ = memory;
    add_up_slips();
    tangent_ = {};
  }

  // The sums are carried from step to step, so their rounding must be cleared now and then.
  void add_up_slips() {
    pseudo_plastic_ = plastic_ = zero();
    for (std::size_t i = 0; i < reached_; ++i) {
      pseudo_plastic_ = pseudo_plastic_ + Floats(layers_[i].pseudo_share) * memory_.slips[i];
      plastic_ = plastic_ + Floats(layers_[i].share) * memory_.slips[i];
    }
  }

  // Follows the straight line to `target`, and gives the total and the plastic strain there.
  [[nodiscard]] bool move_to(const Vec& target, Vec& strain, Vec& plastic) {
    const Vec line = target - memory_.load;
    const Floats square = dot(line, line) * (per_increment_ * per_increment_);
    if (xsimd::any(square >= 1.0F)) {
      const int parts = 1 + static_cast<int>(std::sqrt(xsimd::reduce_max(square)));
      for (int left = parts - 1; left > 0; --left) {
        const Floats back(static_cast<float>(left) / static_cast<float>(parts));
        if (!increment(target - back * line, strain, plastic)) return false;
      }
    }
    memory_.load = target;
    return increment(target, strain, plastic);
  }

 private:
  // What an increment leaves of its load is made up for by the tangent, and then by the next one.
  static constexpr float residual_share = 0.02F;
  static constexpr int most_iterations = 40;

  struct Layer {
    float radius, per_squared_radius, share, pseudo_share;
  };

  static Vec zero() { return broadcast<Floats>(Components<double, D>{}); }

  // The stiffness, with the normals of all yielding layers taken as their mean.
  struct Tangent {
    Vec normal = zero();
    Floats across{1.0F}, along{0.0F};
    Floats real_share{0.0F};  // plastic strain of the material over that of the pseudo-material

    [[nodiscard]] Vec solve(const Vec& load) const {
      return across * (load + (along * dot(normal, load)) * normal);
    }
  };

  struct Slip {
    Vec pseudo = zero(), real = zero();
  };

  CRITPLANE_INLINE bool increment(const Vec& load, Vec& strain, Vec& plastic) {
    if (++increments_ % 16 == 0 && busy_ > 0) --busy_;
    const Vec wanted = load + pseudo_plastic_ - memory_.strain;
    Vec step = choose(dot(tangent_.normal, wanted) > 0.0F, tangent_.solve(wanted), wanted);
    for (int iteration = 0; iteration < most_iterations; ++iteration) {
      const Slip slip = return_to_surfaces(step);
      const Vec residual = wanted + slip.pseudo - step;
      const Vec change = tangent_.solve(residual);
      if (xsimd::all(dot(change, change) <=
                     residual_share * residual_share * dot(step, step) + still_)) {
        memory_.strain = memory_.strain + step;
        pseudo_plastic_ = pseudo_plastic_ + slip.pseudo;
        plastic_ = plastic_ + slip.real;
        strain = memory_.strain + change;
        plastic = plastic_ + tangent_.real_share * (change - residual);
        return true;
      }
      std::copy_n(before_.begin(), busy_, memory_.slips.begin());
      step = step + Floats(iteration < 8 ? 1.0F : 0.5F) * change;
    }
    return false;
  }

  // Which layers yield cannot be predicted, so all up to the last that did of late are taken.
  CRITPLANE_INLINE void find_busy_layers(const Vec& strain) {
    const auto load_of = [&](std::size_t i) {
      const Vec trial = strain - memory_.slips[i];
      return dot(trial, trial) * layers_[i].per_squared_radius;
    };
    Floats most(0.0F);
    for (std::size_t i = busy_; i < reached_; ++i) most = xsimd::max(most, load_of(i));
    if (!xsimd::any(most > 1.0F)) return;
    std::size_t busy = reached_;
    while (busy > busy_ && !xsimd::any(load_of(busy - 1) > 1.0F)) --busy;
    busy_ = busy;
  }

  // A layer's stress turns toward the step as it yields. Returning from a trial stress that is
  // taken further along the step matches that to second order, where a radial return does to first.
  CRITPLANE_INLINE Slip return_to_surfaces(const Vec& step) {
    const Vec strain = memory_.strain + step;
    const Floats size = dot(strain, strain);
    while (reached_ < layer_count_ &&
           xsimd::any(size * layers_[reached_].per_squared_radius > 1.0F)) {
      ++reached_;
    }
    find_busy_layers(strain);
    // In short loops, so that the processor can overlap the roots of several layers.
    const std::size_t busy = busy_;
    for (std::size_t i = 0; i < busy; ++i) {
      const Vec trial = strain - memory_.slips[i];
      const Floats excess = dot(trial, trial) * layers_[i].per_squared_radius - 1.0F;
      const Vec further = trial + (0.25F * excess) * step;
      onward_[i] = 0.25F * excess;
      inverses_[i] = dot(further, further) + still_;
    }
    for (std::size_t i = 0; i < busy; ++i) inverses_[i] = 1.0F / xsimd::sqrt(inverses_[i]);
    Slip sum;
    Vec normal = zero();
    Floats pseudo(0.0F), real(0.0F), softening(0.0F);
    for (std::size_t i = 0; i < busy; ++i) {
      const Layer& layer = layers_[i];
      const Vec before = memory_.slips[i], trial = strain - before;
      const Vec further = trial + onward_[i] * step;
      const Floats yields = xsimd::bitwise_cast(onward_[i] > 0.0F);
      const Floats on = yields & Floats(1.0F), inverse = yields & inverses_[i];
      const Floats kept = layer.radius * inverse;
      const Vec slip = on * trial - kept * further;
      before_[i] = before;
      memory_.slips[i] = before + slip;
      sum.pseudo = sum.pseudo + Floats(layer.pseudo_share) * slip;
      sum.real = sum.real + Floats(layer.share) * slip;
      normal = normal + (layer.pseudo_share * inverse) * further;
      pseudo += on * layer.pseudo_share;
      real += on * layer.share;
      softening += layer.pseudo_share * (on - kept);
    }
    const Floats per_pseudo = 1.0F / (pseudo + 1e-12F);
    const Floats along = (pseudo - softening) * per_pseudo * per_pseudo;
    tangent_ = {normal, 1.0F / (1.0F - softening),
                along / (1.0F - softening - along * dot(normal, normal)), real * per_pseudo};
    return sum;
  }

  Memory memory_;
  Vec pseudo_plastic_, plastic_;
  Tangent tangent_;
  std::array<Vec, plasticity::most_layers> before_;  // the slips, in case a step is taken back
  std::array<Floats, plasticity::most_layers> onward_, inverses_;
  std::array<Layer, plasticity::most_layers> layers_{};
  std::size_t layer_count_, reached_ = 0, busy_ = 0, increments_ = 0;
  float per_increment_, still_;
};

}  // namespace critplane::CRITPLANE_ISA
