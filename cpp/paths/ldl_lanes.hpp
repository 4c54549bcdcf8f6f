// Small symmetric systems that are positive semidefinite, one in each lane.
#pragma once

#include "numeric/simd.hpp"

namespace critplane::CRITPLANE_ISA {

// Turns the lower triangle into L D Lᵀ, with the inverse pivots on the diagonal. An unknown whose
// pivot is no more than `least` times its diagonal is left out.
template <class Batch, std::size_t N>
CRITPLANE_INLINE void factorise_ldl(std::array<Components<Batch, N>, N>& a, const Batch& least) {
  for (std::size_t i = 0; i < N; ++i) {
    Components<Batch, N> row = a[i];
    const Batch floor = least * row[i];
    for (std::size_t j = 0; j <= i; ++j) {
      for (std::size_t k = 0; k < j; ++k) row[j] -= row[k] * a[j][k];
      if (j < i) a[i][j] = row[j] * a[j][j];
    }
    a[i][i] = select(row[i] > floor, Batch(1) / row[i], Batch(0));
  }
}

template <class Batch, std::size_t N>
CRITPLANE_INLINE Components<Batch, N> solve_ldl(const std::array<Components<Batch, N>, N>& factors,
                                                Components<Batch, N> x) {
  for (std::size_t i = 0; i < N; ++i) {
    for (std::size_t k = 0; k < i; ++k) x[i] -= factors[i][k] * x[k];
  }
  for (std::size_t i = N; i-- > 0;) {
    x[i] *= factors[i][i];
    for (std::size_t k = i + 1; k < N; ++k) x[i] -= factors[k][i] * x[k];
  }
  return x;
}

}  // namespace critplane::CRITPLANE_ISA
