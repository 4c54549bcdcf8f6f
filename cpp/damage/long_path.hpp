// What the notch corrections of a long history share.
#pragma once

#include "damage/coordinates.hpp"
#include "damage/outermost.hpp"
#include "damage/shortcut.hpp"

namespace critplane::CRITPLANE_ISA::damage {

// The component of the stress that a linear function takes.
template <class Linear>
PathAxis axis_of(const TensorSeries& series, const Linear& part) {
  PathAxis axis{.offset = static_cast<float>(part(series.mean))};
  for (std::size_t j = 0; j < series.rank; ++j)
    axis.weights[j] = static_cast<float>(part(series.basis[j]));
  return axis;
}

inline PathAxis axis_along(const TensorSeries& series, const plasticity::Deviator& direction) {
  return axis_of(series,
                 [&](const Tensor& each) { return dot(plasticity::to_deviator(each), direction); });
}

// Makes the columns of `table` uncorrelated, in place. unit(a) is what column a stands for.
inline LocalSeries to_series(Coordinates& table, const plasticity::LocalState& constant,
                             std::span<const plasticity::LocalState> units) {
  decorrelate(table);
  LocalSeries local{series_of(table, [&](std::size_t a) { return units[a].stress; }),
                    series_of(table, [&](std::size_t a) { return units[a].strain; })};
  local.stress.mean = local.stress.mean + constant.stress;
  local.strain.mean = local.strain.mean + constant.strain;
  return local;
}

}  // namespace critplane::CRITPLANE_ISA::damage
