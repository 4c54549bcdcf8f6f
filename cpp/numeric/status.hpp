// The flags that the kernel raises on a node. The values are those of critplane.Status.
#pragma once

#include <cstdint>

namespace critplane::status {

using Word = std::uint32_t;

constexpr Word ok = 0;
constexpr Word invalid_input = 1;
constexpr Word not_converged = 2;
constexpr Word compressive_mean = 4;
constexpr Word below_one_cycle = 8;
constexpr Word outside_curve = 16;
constexpr Word outside_fit = 32;
constexpr Word negative_radicand = 64;
constexpr Word non_proportional = 128;
constexpr Word not_assessed = 256;
constexpr Word skipped = 512;
constexpr Word implausible_stress = 1024;
constexpr Word implausible_strain = 2048;
constexpr Word near_tie = 4096;
constexpr Word mean_dominated = 131072;
constexpr Word unreliable_sign = 4194304;
constexpr Word mean_at_strength = 8388608;
constexpr Word unproved_search = 268435456;

}  // namespace critplane::status
