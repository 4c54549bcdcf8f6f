// A node's first loading along one axis, as a table over the bits of a float.
#pragma once

#include <bit>
#include <cstdint>
#include <vector>

#include "numeric/simd.hpp"
#include "plasticity/neuber.hpp"

namespace critplane::CRITPLANE_ISA {

class MasingTable {
 public:
  // A correction's stress along the axis and across it, and then its plastic strain.
  using Value = xsimd::make_sized_batch_t<float, 4>;

  // For loads up to `largest`, along a unit axis.
  MasingTable(const plasticity::ProportionalRule& rule, const plasticity::Deviator& axis,
              double largest)
      : axis_(axis), across_(rule.surface - dot(rule.surface, axis) * axis) {
    const double size = plasticity::length(across_);
    across_ = (size > 1e-9 ? 1.0 / size : 0.0) * across_;
    const auto per_load = [&](std::uint32_t bits) {
      const double load = std::bit_cast<float>(bits);
      const auto [stress, plastic] = (1.0 / load) * rule(load * axis);
      const auto part = [](const auto& a, const auto& b) { return static_cast<float>(dot(a, b)); };
      return Value(part(stress, axis_), part(stress, across_), part(plastic, axis_),
                   part(plastic, across_));
    };
    top_ = std::bit_cast<std::uint32_t>(std::max(static_cast<float>(1.001 * largest), 1e-20F)) >>
           shift;
    cells_.reserve(64);
    errors_.reserve(64);
    // A parabola for each cell, from the top down to where nothing yields.
    Value high = per_load((top_ + 1) << shift);
    for (std::uint32_t cell = top_; lane_of(high, 2) > 1e-5F && cells_.size() < most_cells;
         --cell) {
      const Value low = per_load(cell << shift);
      const Value middle = per_load((2 * cell + 1) << (shift - 1));
      const Value bend = 2.0F * (low + high) - 4.0F * middle;
      cells_.push_back({low, high - low - bend, bend});
      high = low;
      // The next term of a smooth rule is cubic, and errs most about here. Half as much again
      // covers those after it.
      const std::uint32_t bits = (cell << shift) + cell_mask / 5;
      const float load = std::bit_cast<float>(bits);
      errors_.push_back(1.5F * xsimd::abs(load * per_load(bits) - (*this)(load)));
    }
    errors_.push_back(xsimd::abs(high) * top_of(cells_.size()));
    cells_.push_back({Value(0.0F), Value(0.0F), Value(0.0F)});
  }

  // A copy of this stays in registers through a loop that writes values.
  struct View {
    const std::array<Value, 3>* cells;
    std::uint32_t top, last;

    [[nodiscard]] CRITPLANE_INLINE std::size_t cell_of(float load) const {
      return std::min(top - ((std::bit_cast<std::uint32_t>(load) << 1U) >> (shift + 1)), last);
    }
    CRITPLANE_INLINE Value operator()(float load) const {
      const auto& [low, slope, bend] = cells[cell_of(load)];
      const auto place = static_cast<std::int32_t>(std::bit_cast<std::uint32_t>(load) & cell_mask);
      const float along = static_cast<float>(place) / (cell_mask + 1);
      return load * (low + along * (slope + along * bend));
    }
  };

  [[nodiscard]] CRITPLANE_INLINE View view() const {
    return {cells_.data(), top_, static_cast<std::uint32_t>(cells_.size() - 1)};
  }
  CRITPLANE_INLINE Value operator()(float load) const { return view()(load); }

  // The cells run from the largest loads down to zero.
  [[nodiscard]] std::size_t cells() const { return cells_.size(); }
  [[nodiscard]] float top_of(std::size_t cell) const {
    return std::bit_cast<float>(((top_ + 1 - static_cast<std::uint32_t>(cell)) << shift) - 1);
  }
  // At most, for each entry of a value in that cell.
  [[nodiscard]] const Value& error_in(std::size_t cell) const { return errors_[cell]; }

  // The same for a turn of a history. Its value is a sum over nested branches, each doubled and of
  // the other sign than the last, so their errors add up to no more than the error's own rises:
  // two in each cell. The peak that they hang from adds two more values.
  [[nodiscard]] Value error_of_turn() const {
    Value sum(0.0F), largest(0.0F);
    for (const Value& error : errors_) {
      sum += error;
      largest = xsimd::max(largest, error);
    }
    return 4.0F * (sum + largest);
  }

  // What one unit of a value's entry stands for.
  [[nodiscard]] plasticity::Correction unit(std::size_t entry) const {
    const plasticity::Deviator& direction = entry % 2 == 0 ? axis_ : across_;
    return entry < 2 ? plasticity::Correction{direction, {}}
                     : plasticity::Correction{{}, direction};
  }

 private:
  static constexpr std::uint32_t shift = 20;  // 8 cells an octave
  static constexpr std::uint32_t cell_mask = (1U << shift) - 1;
  static constexpr std::size_t most_cells = 8 * 40;

  plasticity::Deviator axis_, across_;
  std::uint32_t top_;
  std::vector<std::array<Value, 3>> cells_;
  std::vector<Value> errors_;
};

}  // namespace critplane::CRITPLANE_ISA
