#include "loads/source.hpp"

#include <algorithm>
#include <numbers>

namespace critplane {
namespace {

bool all_finite(std::span<const Tensor> tensors) {
  Tensor zero{};
  for (const Tensor& tensor : tensors) zero = zero + 0.0 * tensor;
  return is_finite(zero);
}

}  // namespace

void TensorField::copy(std::size_t node, std::size_t first, std::span<Tensor> out) const {
  const bool packed = data != nullptr && weights == nullptr && !single_precision &&
                      strides[1] == sizeof(Tensor) && strides[2] == sizeof(double);
  if (packed && !out.empty()) {
    std::memcpy(out.data(), address(node, first), out.size_bytes());
    return;
  }
  for (std::size_t i = 0; i < out.size(); ++i) out[i] = at(node, first + i);
}

bool LoadSource::fetch_stress(std::size_t node, std::span<Tensor> out, std::size_t first) const {
  if (kind == LoadKind::harmonic) {
    const Tensor m = mean.at(node), c = cos.at(node), s = sin.at(node);
    const double step = 2.0 * std::numbers::pi / static_cast<double>(out.size());
    for (std::size_t i = 0; i < out.size(); ++i) {
      const double phase = step * static_cast<double>(first + i);
      out[i] = m + std::cos(phase) * c + std::sin(phase) * s;
    }
  } else if (kind == LoadKind::history) {
    stress.copy(node, first, out);
  } else {
    std::ranges::fill(out, Tensor{});
    const std::size_t cases = stress.tensors;
    for (std::size_t k = 0; k < cases; ++k) {
      const Tensor unit = stress.at(node, k);
      for (std::size_t i = 0; i < out.size(); ++i) {
        out[i] = out[i] + channels[(first + i) * cases + k] * unit;
      }
    }
  }
  return all_finite(out);
}

bool LoadSource::fetch_strain(std::size_t node, std::span<Tensor> out, std::size_t first) const {
  strain.copy(node, first, out);
  for (std::size_t i = 0; shear_strain_factor != 1.0 && i < out.size(); ++i) {
    for (std::size_t k = 3; k < 6; ++k) out[i][k] *= shear_strain_factor;
  }
  return all_finite(out);
}

}  // namespace critplane
