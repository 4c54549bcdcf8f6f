// A tensor in time, as a linear function of some coordinates.
#pragma once

#include <optional>

#include "damage/outline.hpp"
#include "numeric/tensor.hpp"

namespace critplane {

// mean + sum over j of y[t, j] * basis[j], for j below `rank`.
struct TensorSeries {
  Tensor mean{};
  std::array<Tensor, most_coordinates> basis{};
  std::size_t rank = 0;

  [[nodiscard]] Tensor at(const SampleColumns& table, std::size_t sample) const {
    Tensor sum = mean;
    for (std::size_t j = 0; j < rank; ++j) sum = sum + double{table.column(j)[sample]} * basis[j];
    return sum;
  }

  // The weights of the signal dot(resolving, tensor).
  [[nodiscard]] Weights weights(const Tensor& resolving) const {
    Weights found{};
    for (std::size_t j = 0; j < rank; ++j) found[j] = static_cast<float>(dot(resolving, basis[j]));
    return found;
  }
};

// If a series of rank one is at all times a multiple of one tensor: that tensor.
inline std::optional<Tensor> direction_of(const TensorSeries& series) {
  const Tensor& line = series.basis[0];
  if (series.rank != 1 || !(dot(line, line) > 0.0)) return std::nullopt;
  const Tensor across = series.mean - (dot(series.mean, line) / dot(line, line)) * line;
  return dot(across, across) <= 1e-10 * dot(line, line) ? std::optional(line) : std::nullopt;
}

// The series whose columns the coordinates were found from, with tensor_of(a) for column a.
template <class TensorOf>
TensorSeries series_of(const Coordinates& table, const TensorOf& tensor_of) {
  TensorSeries series{.rank = table.rank};
  const std::size_t columns = table.mean.size();
  for (std::size_t a = 0; a < columns; ++a) {
    const Tensor unit = tensor_of(a);
    series.mean = series.mean + table.mean[a] * unit;
    for (std::size_t j = 0; j < table.rank; ++j) {
      series.basis[j] = series.basis[j] + table.loading[j * columns + a] * unit;
    }
  }
  return series;
}

}  // namespace critplane
