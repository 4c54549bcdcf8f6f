// The method of overlay_state.hpp and incremental.cpp in single precision, with a loop in each lane
// and one increment for each step.
#include "plasticity/ellipse_loops.hpp"

#include "numeric/simd.hpp"
#include "plasticity/incremental.hpp"
#include "plasticity/overlay_state.hpp"

namespace critplane::CRITPLANE_ISA {
namespace {

using plasticity::most_layers;
using Vec = Components<Floats, 2>;
using Bools = Floats::batch_bool_type;

constexpr std::size_t steps = EllipseLoop::steps;
constexpr int most_iterations = 16;
// Past this strain over the load, single precision cannot tell that an increment has converged.
constexpr float most_softening = 16.0F;

Vec zero() { return {Floats(0.0F), Floats(0.0F)}; }

class Loops {
 public:
  // Stresses are in units of the knee, so that no unit of the user's leaves the range of floats.
  explicit Loops(const plasticity::Overlay& overlay)
      : count_(overlay.count),
        unit_(overlay.knee),
        largest_strain_(static_cast<float>(overlay.largest_strain / unit_)) {
    for (std::size_t i = 0; i < count_; ++i) {
      const auto [radius, share, pseudo_share] = overlay.layers[i];
      layers_[i] = {static_cast<float>(radius / unit_), static_cast<float>(share),
                    static_cast<float>(pseudo_share)};
    }
    for (std::size_t step = 0; step <= steps; ++step) {
      const double phase = pi * static_cast<double>(step) / steps;
      turns_[step] = {static_cast<float>(std::cos(phase)), static_cast<float>(std::sin(phase))};
    }
  }

  void close(std::span<EllipseLoop* const> loops) {
    const auto lanes = [&](double EllipseLoop::* axis) {
      return fill_lanes<Floats>([&](std::size_t lane) {
        return min(loops[std::min(lane, loops.size() - 1)]->*axis / unit_, 1e15);
      });
    };
    major_ = lanes(&EllipseLoop::major);
    minor_ = lanes(&EllipseLoop::minor);
    for (EllipseLoop* loop : loops) loop->closed = false;
    load_first();
    plan_increments();
    for (int pass = 0; pass < plasticity::most_passes && xsimd::any(open_); ++pass) {
      for (std::size_t i = 0; i < reached_; ++i) state_[i].before = state_[i].slip;
      for (std::size_t step = 0; step < steps; ++step) increment(step);
      const auto allowed = static_cast<float>(plasticity::allowed_gap(pass));
      const Bools closed = open_ & (reflect() <= allowed * major_);
      for (std::size_t lane = 0; lane < loops.size(); ++lane) {
        if (is_set(closed, lane)) take(lane, *loops[lane]);
      }
      open_ = open_ & !closed;
      damp_offsets();
    }
  }

 private:
  struct Layer {
    float radius, share, pseudo_share;
  };
  // All zero in the lanes that have not reached the layer, so it adds nothing to their sums.
  struct LayerState {
    Vec start, next, slip, slip_step, before;
  };
  struct Increment {
    Vec load, line;
    Floats ratio, carry;
  };
  struct Response {
    Vec pseudo_plastic;
    Floats xx, xy, yy;  // the consistent tangent
  };

  // Along the major axis. The pseudo-material's curve is concave, so its inverse is the largest of
  // those of its segments.
  void load_first() {
    Floats strain = major_;
    float slope = 1.0F, offset = 0.0F;
    for (const Layer& layer : std::span(layers_).first(count_)) {
      slope -= layer.pseudo_share;
      offset += layer.pseudo_share * layer.radius;
      if (slope > 0.5F / most_softening / most_softening)
        strain = max(strain, (major_ - offset) / slope);
    }
    open_ = strain <= most_softening * major_;
    strain_ = {select(open_, strain, Floats(0.0F)), Floats(0.0F)};
    pseudo_plastic_ = {strain - major_, Floats(0.0F)};
    pseudo_plastic_step_ = zero();
    reached_ = 0;
    reach(strain_);
    for (std::size_t i = 0; i < reached_; ++i)
      state_[i].slip[0] = max(strain_[0] - layers_[i].radius, Floats(0.0F));
  }

  // The two-step backward difference formula, which restarts as backward Euler at a corner.
  void plan_increments() {
    const auto load_at = [&](std::size_t step) {
      return Vec{turns_[step][0] * major_, turns_[step][1] * minor_};
    };
    Vec last = load_at(steps - 1) - load_at(steps);
    for (std::size_t step = 0; step < steps; ++step) {
      const Vec load = load_at(step + 1), line = load - load_at(step);
      const Floats size = sqrt(dot(line, line)), last_size = sqrt(dot(last, last));
      const Bools smooth =
          dot(line, last) > static_cast<float>(plasticity::corner_cosine) * size * last_size;
      const Floats ratio = select(smooth, size / last_size, Floats(0.0F));
      increments_[step] = {load, line, ratio, ratio * ratio / (1.0F + 2.0F * ratio)};
      last = line;
    }
  }

  CRITPLANE_INLINE void reach(const Vec& strain) {
    // With a margin, so that no lane yields in a layer only because another lane has reached it.
    const Floats size = select(open_, 1.001F * dot(strain, strain), Floats(0.0F));
    while (reached_ < count_ &&
           xsimd::any(size > layers_[reached_].radius * layers_[reached_].radius)) {
      state_[reached_++] = {zero(), zero(), zero(), zero(), zero()};
    }
  }

  CRITPLANE_INLINE Response return_to_surfaces(const Vec& strain) {
    Response sum{zero(), Floats(0.0F), Floats(0.0F), Floats(0.0F)};
    Floats diagonal(1.0F);
    for (std::size_t i = 0; i < reached_; ++i) {
      const Layer& layer = layers_[i];
      const Vec trial = strain - state_[i].start;
      const Floats size = dot(trial, trial), per_size = 1.0F / size;
      const Bools yields = size > layer.radius * layer.radius;
      const Floats kept = layer.radius * sqrt(per_size), lost = select(yields, 1.0F - kept, {0.0F});
      const Vec slip = state_[i].start + lost * trial;
      state_[i].next = slip;
      sum.pseudo_plastic = sum.pseudo_plastic + Floats(layer.pseudo_share) * slip;
      diagonal -= layer.pseudo_share * lost;
      const Vec along = select(yields, layer.pseudo_share * kept * per_size, {0.0F}) * trial;
      sum.xx -= along[0] * trial[0];
      sum.xy -= along[0] * trial[1];
      sum.yy -= along[1] * trial[1];
    }
    sum.xx += diagonal;
    sum.yy += diagonal;
    return sum;
  }

  // Newton's method. A lane that has converged keeps its strain while the others go on.
  void increment(std::size_t step) {
    const auto& [load, line, ratio, carry] = increments_[step];
    for (LayerState& layer : std::span(state_).first(reached_))
      layer.start = layer.slip + carry * layer.slip_step;
    constexpr auto limit = static_cast<float>(plasticity::residual_limit);
    const Floats accepted =
        limit * limit * (dot(load, load) + layers_[0].radius * layers_[0].radius);
    Vec strain = strain_ + line + ratio * pseudo_plastic_step_, change = zero();
    Floats best(std::numeric_limits<float>::infinity());
    Response now;
    for (int iteration = 1;; ++iteration) {
      reach(strain);
      now = return_to_surfaces(strain);
      const Vec residual = load + now.pseudo_plastic - strain;
      const Floats error = dot(residual, residual);
      const Bools going = open_ & !(error <= accepted);
      if (xsimd::none(going)) break;
      if (iteration == most_iterations) {
        open_ = open_ & !going;
        break;
      }
      const Vec newton = (1.0F / (now.xx * now.yy - now.xy * now.xy)) *
                         Vec{now.yy * residual[0] - now.xy * residual[1],
                             now.xx * residual[1] - now.xy * residual[0]};
      const Bools gained = error < best;
      best = select(gained, error, best);
      change = choose(gained, newton, Floats(0.5F) * change);
      strain = choose(going, choose(gained, strain + change, strain - change), strain);
    }
    Vec plastic = zero();
    for (std::size_t i = 0; i < reached_; ++i) {
      LayerState& layer = state_[i];
      layer.slip_step = layer.next - layer.slip;
      layer.slip = layer.next;
      plastic = plastic + Floats(layers_[i].share) * layer.next;
    }
    pseudo_plastic_step_ = now.pseudo_plastic - pseudo_plastic_;
    pseudo_plastic_ = now.pseudo_plastic;
    strain_ = load + pseudo_plastic_;
    open_ = open_ & (dot(strain_, strain_) <= largest_strain_ * largest_strain_);
    results_[step] = {pseudo_plastic_, plastic};
  }

  // Turns the state into its negative. Gives how far the layers then are from where they began.
  Floats reflect() {
    for (Vec* vector : {&strain_, &pseudo_plastic_, &pseudo_plastic_step_})
      *vector = zero() - *vector;
    Floats gap(0.0F);
    for (std::size_t i = 0; i < reached_; ++i) {
      LayerState& layer = state_[i];
      layer.slip = zero() - layer.slip;
      layer.slip_step = zero() - layer.slip_step;
      const Vec apart = layer.slip - layer.before;
      gap += layers_[i].pseudo_share * sqrt(dot(apart, apart));
    }
    return gap;
  }

  // See OverlayState::damp_offsets.
  void damp_offsets() {
    const Floats per_size = 1.0F / dot(strain_, strain_);
    for (std::size_t i = 0; i < reached_; ++i) {
      const Floats nearness = min(layers_[i].radius * layers_[i].radius * per_size, Floats(1.0F));
      state_[i].slip = state_[i].slip + (0.5F * nearness) * (state_[i].before - state_[i].slip);
    }
  }

  void take(std::size_t lane, EllipseLoop& loop) const {
    const auto pair = [&](const Vec& lanes, double sign) {
      return EllipseLoop::Pair{static_cast<float>(sign * unit_ * lane_of(lanes[0], lane)),
                               static_cast<float>(sign * unit_ * lane_of(lanes[1], lane))};
    };
    for (std::size_t step = 0; step < steps; ++step) {
      // The last increment ends opposite step 0.
      const double sign = step == 0 ? -1.0 : 1.0;
      const auto& [pseudo_plastic, plastic] = results_[(step + steps - 1) % steps];
      loop.half[step] = {pair(pseudo_plastic, sign), pair(plastic, sign)};
    }
    for (std::size_t i = 0; i < reached_; ++i) loop.slips[i] = pair(state_[i].slip, 1.0);
    loop.layers = reached_;
    loop.closed = true;
  }

  Floats major_, minor_;
  Bools open_;  // the lanes that have neither closed nor failed
  Vec strain_, pseudo_plastic_, pseudo_plastic_step_;
  std::array<LayerState, most_layers> state_;
  std::array<Increment, steps> increments_;
  std::array<std::array<Vec, 2>, steps> results_;
  std::array<Layer, most_layers> layers_{};
  std::array<std::array<float, 2>, steps + 1> turns_{};
  std::size_t count_, reached_ = 0;
  double unit_;
  float largest_strain_;
};

}  // namespace

void close_loops(const plasticity::Overlay& overlay, std::span<EllipseLoop* const> loops) {
  if (loops.empty()) return;
  Loops lanes(overlay);
  for (std::size_t first = 0; first < loops.size(); first += Floats::size)
    lanes.close(loops.subspan(first, std::min(Floats::size, loops.size() - first)));
}

}  // namespace critplane::CRITPLANE_ISA
