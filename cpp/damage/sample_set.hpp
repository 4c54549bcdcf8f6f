// Some of a table's samples.
#pragma once

#include <bit>
#include <cstdint>
#include <span>
#include <vector>

#include "damage/outline.hpp"

namespace critplane {

using Rows = std::vector<std::uint32_t>;

class SampleSet {
 public:
  void clear(std::size_t samples) {
    samples_ = samples;
    bits_.assign(samples / 64 + 1, 0);
  }

  void add(std::size_t sample) { bits_[sample / 64] |= std::uint64_t{1} << (sample % 64); }

  // As a plane turns, a peak moves on to the next sample.
  void add_with_neighbours(std::size_t sample) {
    add(std::max<std::size_t>(sample, 1) - 1);
    add(sample);
    add(std::min(sample + 1, samples_ - 1));
  }

  // In time, with the first and the last sample.
  void list(Rows& rows) {
    add(0);
    add(samples_ - 1);
    rows.clear();
    for (std::size_t word = 0; word < bits_.size(); ++word) {
      for (std::uint64_t bits = bits_[word]; bits != 0; bits &= bits - 1) {
        rows.push_back(static_cast<std::uint32_t>(64 * word + std::countr_zero(bits)));
      }
    }
  }

 private:
  std::vector<std::uint64_t> bits_;
  std::size_t samples_ = 0;
};

inline void gather_rows(const SampleColumns& table, std::span<const std::uint32_t> rows,
                        SampleColumns& out) {
  out.shape(rows.size(), table.rank);
  for (std::size_t j = 0; j < table.rank; ++j) {
    const float* const column = table.column(j);
    std::ranges::transform(rows, out.column(j), [=](std::size_t row) { return column[row]; });
  }
}

}  // namespace critplane
