#include "plasticity/ellipse_corrector.hpp"

#include <algorithm>

#include "plasticity/incremental.hpp"
#include "plasticity/shakedown.hpp"
#include "plasticity/surface.hpp"

namespace critplane::plasticity {

bool EllipseCorrector::add(const Node& node) {
  const Deviator first = to_deviator(node.ellipse.major), second = to_deviator(node.ellipse.minor);
  const double major = length(first);
  if (!(major > 0.0) || overlay_->count == 0) return false;
  const Deviator along = (1.0 / major) * first;
  const double skew = dot(second, along);
  const Deviator across = second - skew * along;
  const double minor = length(across);
  // Under a pressure that drowns the deviator, these are not its axes.
  const bool are_axes = std::abs(skew) <= 1e-4 * major && minor <= 1.001 * major;
  if (!are_axes || minor <= flat_cycle * major) return false;
  if (loops_.size() == pending_.size()) loops_.emplace_back();
  loops_[pending_.size()].major = major;
  loops_[pending_.size()].minor = minor;
  pending_.push_back({node, {along, (1.0 / minor) * across}});
  return true;
}

const std::vector<std::size_t>& EllipseCorrector::finish() {
  yielding_.clear();
  for (EllipseLoop& loop : std::span(loops_).first(pending_.size())) {
    if (loop.major > overlay_->layers[0].radius) {
      yielding_.push_back(&loop);
    } else {
      loop.closed = true;
      loop.half = {};
      loop.layers = 0;
    }
  }
  std::ranges::sort(yielding_, {}, &EllipseLoop::major);
  CRITPLANE_DISPATCH(close_loops)(*overlay_, yielding_);
  left_.clear();
  for (std::size_t i = 0; i < pending_.size(); ++i) {
    if (!loops_[i].closed || !write(pending_[i], loops_[i])) left_.push_back(pending_[i].node.row);
  }
  pending_.clear();
  return left_;
}

CRITPLANE_FLATTEN bool EllipseCorrector::write(const Pending& pending, const EllipseLoop& loop) {
  constexpr std::size_t half = EllipseLoop::steps;
  const auto& [node, axes] = pending;
  std::array<Point<5>, 2 * half> strains;
  double squared_radius = 0.0;
  for (std::size_t step = 0; step < half; ++step) {
    const double x = loop.major * sampler_->cosine(step) + loop.half[step].pseudo_plastic[0];
    const double y = loop.minor * sampler_->sine(step) + loop.half[step].pseudo_plastic[1];
    squared_radius = std::max(squared_radius, x * x + y * y);
    for (std::size_t k = 0; k < 5; ++k) {
      strains[step][k] = x * pending.axes[0][k] + y * pending.axes[1][k];
      strains[step + half][k] = -strains[step][k];
    }
  }
  std::array<Deviator, most_layers> slips;
  for (std::size_t i = 0; i < loop.layers; ++i)
    slips[i] = loop.slips[i][0] * axes[0] + loop.slips[i][1] * axes[1];
  const auto mean = shake_down(*overlay_, strains, {{}, std::sqrt(squared_radius)},
                               {slips.data(), loop.layers}, to_deviator(node.ellipse.mean));
  if (!mean) return false;

  // The local state is linear in the two phases and in the loop's four coordinates.
  const Deviator surface = surface_direction(traction_moment(node.ellipse, *sampler_), node.normal);
  const auto local = [&](const Tensor& elastic, const Correction& correction) {
    return local_state(material_, surface, elastic, correction);
  };
  const LocalState centre = local(node.ellipse.mean, *mean);
  const std::array parts{local(node.ellipse.major, {}),
                         local(node.ellipse.minor, {}),
                         local({}, {axes[0], {}}),
                         local({}, {axes[1], {}}),
                         local({}, {-1.0 * axes[0], axes[0]}),
                         local({}, {-1.0 * axes[1], axes[1]})};
  for (std::size_t step = 0; step < half; ++step) {
    const auto& [pseudo, plastic] = loop.half[step];
    const std::array<double, 6> weights{
        sampler_->cosine(step), sampler_->sine(step), pseudo[0], pseudo[1], plastic[0], plastic[1]};
    const auto fill = [&](Tensor LocalState::* of, std::span<Tensor> out) {
      Tensor swing{};
      for (std::size_t i = 0; i < parts.size(); ++i) swing = swing + weights[i] * parts[i].*of;
      out[step] = centre.*of + swing;
      out[step + half] = centre.*of - swing;
    };
    fill(&LocalState::stress, node.stress);
    fill(&LocalState::strain, node.strain);
  }
  return is_finite(centre.strain);
}

}  // namespace critplane::plasticity
