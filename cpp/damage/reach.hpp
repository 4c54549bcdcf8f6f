// How far a tensor gets on any plane, at any sample.
#pragma once

#include "damage/projection.hpp"
#include "damage/series.hpp"
#include "numeric/eigen.hpp"

namespace critplane::CRITPLANE_ISA::damage {

// Upper limits, which cover the rounding of single precision.
struct Reach {
  double high, low_negated;  // of the normal component
  double shear;

  [[nodiscard]] double normal_amplitude() const { return 0.5 * (high + low_negated); }
};

inline Reach reach_of(const Coordinates& table, const TensorSeries& series) {
  const auto length = [](const Tensor& each) {
    return std::sqrt(2.0 * half_contraction(each, each));
  };
  double unit = std::max(length(series.mean), 1e-300);
  for (std::size_t j = 0; j < table.rank; ++j) unit = std::max(unit, length(series.basis[j]));
  const auto mean = broadcast<Floats>((1.0 / unit) * series.mean);
  std::array<TensorOf<Floats>, most_coordinates> basis;
  for (std::size_t j = 0; j < table.rank; ++j)
    basis[j] = broadcast<Floats>((1.0 / unit) * series.basis[j]);

  float high = -never, low = -never, shear = 0.0F;
  // The last sample is repeated past the end of the table.
  for_blocks<4096>(table.samples, [&](std::size_t first, std::size_t count) {
    for (std::size_t t = first; t < first + count; t += lane_count) {
      auto whole = mean;
      for (std::size_t j = 0; j < table.rank; ++j) {
        whole = whole + Floats::load_unaligned(table.column(j) + t) * basis[j];
      }
      const auto rest = deviator(whole);
      const Floats middle = hydrostatic(whole), j2 = half_contraction(rest, rest);
      const Floats size = xsimd::sqrt(j2), most = 1.1548F * size;
      if (!xsimd::any((most + middle > high) | (most - middle > low) | (size > shear))) continue;
      const Floats j3 = determinant(rest);
      high = std::max(high, xsimd::reduce_max(largest_eigenvalue(j2, j3) + middle));
      low = std::max(low, xsimd::reduce_max(largest_eigenvalue(j2, -j3) - middle));
      shear = std::max(shear, xsimd::reduce_max(largest_shear(j2, j3)));
    }
  });
  const double margin = (table.margin() - 1.0 + 1e-3) * std::max({high, low, 1.0F});
  return {unit * (high + margin), unit * (low + margin), unit * (shear + margin)};
}

}  // namespace critplane::CRITPLANE_ISA::damage
