// plasticity::traction_moment of a long history, from its coordinates.
#pragma once

#include "damage/probes.hpp"
#include "damage/series.hpp"
#include "plasticity/surface.hpp"

namespace critplane::CRITPLANE_ISA::damage {

// The integral of the squared stress over the length of its path. The stress is linear in the
// coordinates, so it takes only their second moments, with a constant as the last of them.
inline Tensor traction_moment(const Coordinates& table, const TensorSeries& stress,
                              Repetition repetition) {
  const std::size_t rank = table.rank;
  double size = 1e-300;
  for (const Tensor& each : stress.basis) size = std::max(size, half_contraction(each, each));
  Form products{};
  for (std::size_t j = 0; j < rank; ++j) {
    for (std::size_t k = 0; k < rank; ++k) {
      products[j][k] = half_contraction(stress.basis[j], stress.basis[k]) / size;
    }
  }
  const Form lower = factorised(products, rank, 1e-14).first;
  std::array<Weights, most_coordinates> metric;  // NOLINT(*-member-init): only `rank` are read
  for (std::size_t j = 0; j < rank; ++j) metric[j] = rounded(lower[j]);

  constexpr std::size_t block = 512;
  SignalBlock<block> arcs, early, late, ones;  // NOLINT(*-member-init)
  ones.fill(1.0F);
  std::array<std::array<double, most_coordinates + 1>, most_coordinates + 1> moments{};
  // The last sample is repeated past the end of the table, where the path has no length.
  for_blocks<block>(table.samples, [&](std::size_t first, std::size_t count) {
    const auto at = [](const float* values) { return Floats::load_unaligned(values); };
    const auto column = [&](std::size_t j) {
      return j < rank ? table.column(j) + first : ones.data();
    };
    for (std::size_t t = 0; t < count; t += lane_count) {
      Floats square(0.0F);
      for (std::size_t k = 0; k < rank; ++k) {
        Floats step(0.0F);
        for (std::size_t j = k; j < rank; ++j) {
          const float* const values = table.column(j) + first + t;
          step += metric[j][k] * (at(values + 1) - at(values));
        }
        square += step * step;
      }
      xsimd::sqrt(square).store_aligned(&arcs[t]);
    }
    for (std::size_t j = 0; j <= rank; ++j) {
      for (std::size_t t = 0; t < count; t += lane_count) {
        const Floats from = at(column(j) + t), to = at(column(j) + t + 1);
        (at(&arcs[t]) * (from + from + to)).store_aligned(&early[t]);
        (at(&arcs[t]) * (from + to + to)).store_aligned(&late[t]);
      }
      for (std::size_t k = 0; k <= j; ++k) {
        Floats from(0.0F), to(0.0F);
        const float* const values = column(k);
        for (std::size_t t = 0; t < count; t += lane_count) {
          from += at(&early[t]) * at(values + t);
          to += at(&late[t]) * at(values + t + 1);
        }
        moments[j][k] += xsimd::reduce_add(from + to);
      }
    }
  });

  Tensor sum = plasticity::step_moment(
      repetition == Repetition::once ? Tensor{} : stress.at(table, table.samples - 1),
      stress.at(table, 0));
  constexpr std::array<Vector, 3> axes{{{1.0, 0.0, 0.0}, {0.0, 1.0, 0.0}, {0.0, 0.0, 1.0}}};
  constexpr std::array<std::array<std::size_t, 2>, 6> places{
      {{0, 0}, {1, 1}, {2, 2}, {0, 1}, {1, 2}, {0, 2}}};
  const auto row = [&](std::size_t j, std::size_t i) {
    return traction(j < rank ? stress.basis[j] : stress.mean, axes[i]);
  };
  for (std::size_t j = 0; j <= rank; ++j) {
    for (std::size_t k = 0; k <= j; ++k) {
      const double weight = std::sqrt(size) * moments[j][k] / (k < j ? 6.0 : 12.0);
      for (std::size_t i = 0; i < 6; ++i) {
        const auto [a, b] = places[i];
        sum[i] += weight * (dot(row(j, a), row(k, b)) + dot(row(k, a), row(j, b)));
      }
    }
  }
  return sum;
}

}  // namespace critplane::CRITPLANE_ISA::damage
