// From a table of samples to the coordinates that the search counts in place of the tensors.
#pragma once

#include <functional>
#include <span>

#include "damage/projection.hpp"

namespace critplane::CRITPLANE_ISA::damage {

struct SampleTable {
  static constexpr std::size_t block_rows = 128;  // the most rows that are read at once
  using Column = std::array<double, block_rows>;
  std::size_t samples;
  std::size_t columns;
  std::size_t group;  // this many columns in a row share a unit
  std::function<void(std::size_t first, std::size_t count, std::span<Column> out)> read;
};

void find_coordinates(const SampleTable& table, Coordinates& out);

// The same in place, for columns of one unit, and in single precision. That cannot tell whether a
// column follows from the others, so one that all but does is kept, with a small variance.
void decorrelate(Coordinates& table);

// The same for the tensor mean + sum over j of wide[t, j] * basis[j], which needs at most six.
void reduce_coordinates(const Coordinates& wide, const Tensor& mean, std::span<const Tensor> basis,
                        Coordinates& out);

}  // namespace critplane::CRITPLANE_ISA::damage
