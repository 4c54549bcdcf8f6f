// The mean stress and strain at which a cycle settles.
//
// The shape of a stabilised loop does not depend on its mean: layers that yield in every cycle
// forget it, and the others respond elastically. Those others keep a plastic strain that depends
// on how the load was first applied. Each is given the least with which it stays elastic, as in
// Zarka's method. That is where ratcheting ends if the load is raised slowly, and Masing's result
// under a proportional load. It does not depend on the step at which the cycle starts.
#pragma once

#include <optional>
#include <span>

#include "plasticity/overlay.hpp"
#include "plasticity/path.hpp"

namespace critplane::plasticity {

// What to add to a stabilised loop, with total strains `loop` and with `slips` in its layers, when
// its pseudo stress is moved by `mean`. Empty if the iteration fails.
std::optional<Correction> shake_down(const Overlay& overlay, std::span<const Point<5>> loop,
                                     std::span<const Deviator> slips, const Deviator& mean);
// The same, where the smallest ball around the loop is known.
std::optional<Correction> shake_down(const Overlay& overlay, std::span<const Point<5>> loop,
                                     const Extent& extent, std::span<const Deviator> slips,
                                     const Deviator& mean);

}  // namespace critplane::plasticity
