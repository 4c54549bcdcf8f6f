// The pseudo stress method (Köttgen, Barkey and Socie 1995). The elastic stress drives a
// pseudo-material, whose strain is the local strain; that strain drives the real material.
#pragma once

#include <algorithm>
#include <vector>

#include "plasticity/overlay.hpp"
#include "plasticity/path.hpp"

namespace critplane::plasticity {

// What sticks out of a cycle by less than this share of its size stays elastic. It is above a
// file's rounding.
constexpr double flat_cycle = 1e-3;
constexpr int most_passes = 100;

// A loop is closed when its layers end where they began, to this part of its size. A layer that
// barely yields creeps for long, so the demand eases.
inline double allowed_gap(int pass) { return 1e-4 * std::min(1.0 + pass, 10.0); }

// False if an increment or the cycle does not converge. `points` is a buffer.
bool correct_incrementally(const Overlay& overlay, const NodePath& path, Repetition repetition,
                           std::vector<Point<5>>& points);

}  // namespace critplane::plasticity
