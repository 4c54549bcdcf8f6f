// A load as the caller holds it. Nothing is copied until one node is asked for.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <span>

#include "numeric/tensor.hpp"

namespace critplane {

// A (nodes, tensors, 6) array of float or double with any strides. Without data it is all zero.
struct TensorField {
  const char* data = nullptr;
  std::size_t tensors = 0;
  std::array<std::ptrdiff_t, 3> strides{};  // in bytes
  bool single_precision = false;
  // If set, a node has one tensor: the sum of its stored ones, each times its weight.
  const double* weights = nullptr;

  [[nodiscard]] Tensor at(std::size_t node, std::size_t index = 0) const {
    if (data == nullptr) return {};
    if (weights == nullptr) return stored(node, index);
    Tensor sum{};
    for (std::size_t i = 0; i < tensors; ++i) sum = sum + weights[i] * stored(node, i);
    return sum;
  }

  // A node's tensors from `first` on.
  void copy(std::size_t node, std::size_t first, std::span<Tensor> out) const;

 private:
  [[nodiscard]] const char* address(std::size_t node, std::size_t index) const {
    return data + static_cast<std::ptrdiff_t>(node) * strides[0] +
           static_cast<std::ptrdiff_t>(index) * strides[1];
  }

  [[nodiscard]] Tensor stored(std::size_t node, std::size_t index) const {
    const char* first = address(node, index);
    return single_precision ? read<float>(first) : read<double>(first);
  }

  template <class Stored>
  [[nodiscard]] Tensor read(const char* first) const {
    Tensor tensor;
    for (std::size_t i = 0; i < 6; ++i) {
      Stored value;  // memcpy, as a mapped file need not be aligned
      std::memcpy(&value, first + static_cast<std::ptrdiff_t>(i) * strides[2], sizeof value);
      tensor[i] = value;
    }
    return tensor;
  }
};

enum class LoadKind : std::uint8_t { harmonic, history, superposition };

struct LoadSource {
  LoadKind kind = LoadKind::harmonic;
  std::size_t nodes = 0;
  std::size_t steps = 0;  // zero for a harmonic load

  TensorField mean, cos, sin;        // harmonic: mean + cos·cos ωt + sin·sin ωt
  TensorField stress;                // history: one tensor a step; superposition: one a load case
  TensorField strain;                // history only, and optional
  double shear_strain_factor = 1.0;  // 0.5 where `strain` holds engineering shear strain
  const double* channels = nullptr;  // superposition: (steps, cases), row by row

  [[nodiscard]] bool has_strain() const { return strain.data != nullptr; }

  // Fills `out` with a node's stress from step `first` on. A harmonic load is sampled at
  // out.size() even phases. False if any value is NaN or infinite.
  bool fetch_stress(std::size_t node, std::span<Tensor> out, std::size_t first = 0) const;
  bool fetch_strain(std::size_t node, std::span<Tensor> out, std::size_t first = 0) const;
};

}  // namespace critplane
