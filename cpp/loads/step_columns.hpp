// The steps of a closed path, coordinate by coordinate, so that successive steps load into lanes.
#pragma once

#include <vector>

#include "loads/cycle.hpp"
#include "numeric/simd.hpp"

namespace critplane::CRITPLANE_ISA {

class StepColumns {
 public:
  using Lanes = SplitOf<Doubles>;

  struct Top {
    std::size_t step;
    double value;
  };

  // lanes_of(item) gives the steps item(lane).
  template <class LanesOf>
  CRITPLANE_INLINE void assign(std::size_t size, const LanesOf& lanes_of) {
    stride_ = size + 2 * Doubles::size;
    if (values_.size() < 6 * stride_) values_.resize(6 * stride_);
    for (std::size_t first = 0; first < size; first += Doubles::size)
      store(first, lanes_of([=](std::size_t lane) { return std::min(first + lane, size - 1); }));
    close(size);
  }

  void assign(std::span<const Split> steps) {
    assign(steps.size(), [&](const auto& item) {
      return gather([&](std::size_t lane) -> const Split& { return steps[item(lane)]; });
    });
  }

  // Ends the path after `size` steps. The lanes past its end go round it again.
  void close(std::size_t size) {
    size_ = size;
    for (std::size_t i = 0; i < Doubles::size; ++i) copy(i, size + i);
  }

  void copy(std::size_t from, std::size_t to) {
    for (std::size_t k = 0; k < 6; ++k) values_[k * stride_ + to] = values_[k * stride_ + from];
  }

  [[nodiscard]] std::size_t size() const { return size_; }

  CRITPLANE_INLINE Split operator[](std::size_t step) const {
    Split one;
    for (std::size_t k = 0; k < 6; ++k) one[k] = values_[k * stride_ + step];
    return one;
  }

  [[nodiscard]] CRITPLANE_INLINE Lanes load(std::size_t first) const {
    Lanes lanes;
    for (std::size_t k = 0; k < 6; ++k)
      lanes[k] = Doubles::load_unaligned(&values_[k * stride_ + first]);
    return lanes;
  }

  CRITPLANE_INLINE void store(std::size_t first, const Lanes& lanes) {
    double* const out = values_.data() + first;
    const std::size_t stride = stride_;
    for (std::size_t k = 0; k < 6; ++k) lanes[k].store_unaligned(out + k * stride);
  }

  // The first step with the largest value(first step of the lanes), among the first `count` steps
  // and those that fill their lanes.
  template <class Value>
  [[nodiscard]] CRITPLANE_INLINE Top highest(std::size_t count, const Value& value) const {
    Doubles best(-infinity), where(0.0), step = fill_lanes<Doubles>([](auto lane) { return lane; });
    for (std::size_t first = 0; first < count; first += Doubles::size) {
      const Doubles here = value(first);
      where = select(here > best, step, where);
      best = max(best, here);
      step += static_cast<double>(Doubles::size);
    }
    const double top = xsimd::reduce_max(best);
    const double found = xsimd::reduce_min(select(best < top, step, where));
    return {static_cast<std::size_t>(found), top};
  }

 private:
  std::vector<double> values_;
  std::size_t size_ = 0, stride_ = 0;
};

}  // namespace critplane::CRITPLANE_ISA
