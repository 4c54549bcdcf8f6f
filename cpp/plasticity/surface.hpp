// The free surface as the stress itself shows it.
#pragma once

#include <span>

#include "plasticity/cycle_sampler.hpp"
#include "plasticity/path.hpp"

namespace critplane::plasticity {

// The integral of stress·stress over the length of a straight step.
Tensor step_moment(const Tensor& from, const Tensor& to);

// A sum of those, scaled to a trace of 1. For a path that stays at one stress, it is that one's.
Tensor traction_shares(const Tensor& moment, const Tensor& any_stress);

// The mean of stress·stress along the path, scaled to a trace of 1, or zero without stress.
// Resolved on a plane it is that plane's share of the squared traction.
Tensor traction_moment(std::span<const Tensor> path, Repetition repetition);
// The same for the harmonic_steps of an ellipse.
Tensor traction_moment(const StressEllipse& ellipse, const CycleSampler& sampler);

// The deviator of n⊗n, for the direction n whose normal stress yielding leaves alone. That is
// `normal` if its plane is nearly free. Otherwise it is the least loaded direction, or a blend
// where several compete, which under plane stress is the surface's normal again.
Deviator surface_direction(std::span<const Tensor> path, Repetition repetition,
                           const Vector* normal);
Deviator surface_direction(const Tensor& moment, const Vector* normal);

}  // namespace critplane::plasticity
