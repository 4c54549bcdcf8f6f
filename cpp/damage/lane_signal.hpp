// A signal on each of several planes, as a weighted sum of the coordinates.
#pragma once

#include "damage/projection.hpp"

namespace critplane::CRITPLANE_ISA::damage {

using LaneValues = std::array<float, lane_count>;

CRITPLANE_INLINE Floats lanes_of(const LaneValues& values) {
  return Floats::load_unaligned(values.data());
}

struct LaneSignal {
  std::array<LaneValues, most_coordinates> weight;
  LaneValues offset;
};

}  // namespace critplane::CRITPLANE_ISA::damage
