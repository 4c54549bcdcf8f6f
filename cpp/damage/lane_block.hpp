// The signals of several planes, one to a lane, over a block of samples.
#pragma once

#include <bit>
#include <cstdint>
#include <span>

#include "damage/lane_signal.hpp"

namespace critplane::CRITPLANE_ISA::damage {

inline constexpr std::size_t block_steps = 256;

// With so many companions, the sixth stands for the magnitude of itself and the second together.
inline constexpr std::size_t with_shear_magnitude = 10;

// One counted signal, less its offset, and K companions.
template <std::size_t K>
class LaneBlock {
 public:
  struct alignas(Floats) Slot {
    LaneValues value;
    std::array<LaneValues, K> leg;  // the largest since the last reversal, or since slot 0
    std::array<LaneValues, K> companion;
  };

  struct Limits {
    LaneValues low, high;
    std::array<std::size_t, lane_count> low_run, high_run;  // the last run of samples that holds it
  };

  void aim(const SampleColumns& table, const LaneSignal& counted, const LaneSignal* companions) {
    table_ = &table;
    stride_ = table.stride;
    for (std::size_t k = 0; k <= K; ++k) {
      const LaneSignal& signal = k == 0 ? counted : companions[k - 1];
      offsets_[k] = k == 0 ? Floats(0.0F) : Floats::load_unaligned(signal.offset.data());
      for (std::size_t j = 0; j < table.rank; ++j) {
        weights_[j][k] = Floats::load_unaligned(signal.weight[j].data());
      }
    }
  }

  [[nodiscard]] float value_at(std::size_t sample, std::size_t lane) const {
    return lane_of(project<0, 0>(row_at(sample))[0], lane);
  }

  [[nodiscard]] Limits extremes() const {
    if (table_->rank == 2) return extremes_of_rank<2>();
    return table_->rank == 3 ? extremes_of_rank<3>() : extremes_of_rank<0>();
  }

  [[nodiscard]] std::size_t last_sample_at(float value, std::size_t run, std::size_t lane) const {
    std::size_t sample = std::min(run + run_length, table_->samples) - 1;
    while (sample > run && value_at(sample, lane) != value) --sample;
    return sample;
  }

  // Goes to a sample, which each lane is taken to have reached with the given slope.
  void open(std::size_t sample, const LaneValues& slope) {
    last_ = project<0, K>(row_at(sample));
    falling_ = Floats::load_unaligned(slope.data()) < Floats(0.0F);
    next_ = row_at(sample);
  }

  // Slot 0 gets the present sample and the others the next ones, around the end of the table.
  void advance(std::size_t steps) {
    steps_ = steps;
    if (table_->rank == 2) return fill<2>();
    return table_->rank == 3 ? fill<3>() : fill<0>();
  }

  [[nodiscard]] const Slot& operator[](std::size_t slot) const { return slots_[slot]; }

  // The slots at which a lane turns, with room for one more. They last until the next call.
  std::span<std::uint32_t> reversals(std::size_t lane) {
    using Bytes = xsimd::batch<std::uint8_t, Floats::arch_type>;
    const Bytes bit(static_cast<std::uint8_t>(1U << lane));
    std::uint32_t* out = reversals_.data();
    for (std::uint32_t base = 0; base < steps_; base += 64) {
      std::uint64_t bits = 0;
      for (std::size_t part = 0; part < 64; part += Bytes::size) {
        const auto set = (Bytes::load_unaligned(&turns_[base + part]) & bit) == bit;
        bits |= (set.mask() & ((std::uint64_t{1} << Bytes::size) - 1)) << part;
      }
      // Writing past the last one is cheaper than a loop whose end is hard to predict.
      std::uint32_t* const end = out + std::popcount(bits);
      while (out < end) {
        for (std::size_t i = 0; i < 8; ++i, bits &= bits - 1) {
          *out++ = base + static_cast<std::uint32_t>(std::countr_zero(bits));
        }
      }
      out = end;
    }
    return {reversals_.data(), out};
  }

 private:
  static constexpr std::size_t run_length = 64;

  [[nodiscard]] const float* row_at(std::size_t sample) const {
    return table_->values.data() + sample;
  }

  // Rank 0 stands for any. Equal samples must give equal values everywhere, hence the explicit fma.
  template <std::size_t Rank, std::size_t Companions>
  std::array<Floats, Companions + 1> project(const float* row) const {
    std::array<Floats, Companions + 1> sums;
    for (std::size_t k = 0; k <= Companions; ++k) sums[k] = offsets_[k];
    for (std::size_t j = 0; j < (Rank > 0 ? Rank : table_->rank); ++j) {
      const Floats y(row[j * stride_]);
      for (std::size_t k = 0; k <= Companions; ++k) {
        sums[k] = xsimd::fma(y, weights_[j][k], sums[k]);
      }
    }
    if constexpr (Companions == with_shear_magnitude) {
      sums[6] = xsimd::sqrt(xsimd::fma(sums[2], sums[2], sums[6] * sums[6]));
    }
    return sums;
  }

  template <std::size_t Rank>
  [[nodiscard]] Limits extremes_of_rank() const {
    Limits found{};
    Floats low(never);
    Floats high(-never);
    for (std::size_t run = 0; run < table_->samples; run += run_length) {
      Floats run_low(never);
      Floats run_high(-never);
      for (std::size_t t = run; t < std::min(run + run_length, table_->samples); ++t) {
        const Floats value = project<Rank, 0>(row_at(t))[0];
        run_low = xsimd::min(run_low, value);
        run_high = xsimd::max(run_high, value);
      }
      for (auto mask = (run_low <= low).mask(); mask != 0; mask &= mask - 1) {
        found.low_run[std::countr_zero(mask)] = run;
      }
      for (auto mask = (run_high >= high).mask(); mask != 0; mask &= mask - 1) {
        found.high_run[std::countr_zero(mask)] = run;
      }
      low = xsimd::min(low, run_low);
      high = xsimd::max(high, run_high);
    }
    low.store_unaligned(found.low.data());
    high.store_unaligned(found.high.data());
    return found;
  }

  template <std::size_t Rank>
  void fill() {
    const std::size_t steps = steps_;
    const float* const begin = row_at(0);
    const float* const end = row_at(table_->samples);
    const float* row = next_;
    auto last = last_;
    auto falling = falling_;
    auto leg = last;
    const auto store = [&](Slot& slot) {
      last[0].store_aligned(slot.value.data());
      for (std::size_t k = 0; k < K; ++k) {
        leg[k + 1].store_aligned(slot.leg[k].data());
        last[k + 1].store_aligned(slot.companion[k].data());
      }
    };
    store(slots_[0]);
    for (std::size_t slot = 0; slot < steps; ++slot) {
      row = row + 1 == end ? begin : row + 1;
      const auto now = project<Rank, K>(row);
      const auto falls = (now[0] < last[0]) | ((now[0] == last[0]) & falling);
      const auto turned = falls ^ falling;
      turns_[slot] = static_cast<std::uint8_t>(turned.mask());
      for (std::size_t k = 1; k <= K; ++k) {
        leg[k] = xsimd::max(xsimd::select(turned, last[k], leg[k]), now[k]);
      }
      falling = falls;
      for (std::size_t k = 0; k <= K; ++k) last[k] = now[k];
      store(slots_[slot + 1]);
    }
    std::fill_n(turns_.data() + steps, 64, 0);
    for (std::size_t k = 0; k <= K; ++k) last_[k] = last[k];
    falling_ = falling;
    next_ = row;
  }

  std::array<std::array<Floats, K + 1>, most_coordinates> weights_;
  std::array<Floats, K + 1> offsets_;
  std::array<Floats, K + 1> last_;
  Floats::batch_bool_type falling_;
  std::array<Slot, block_steps + 1> slots_;
  std::array<std::uint8_t, block_steps + 64> turns_;  // a bit for each lane that turns at the slot
  std::array<std::uint32_t, block_steps + 16> reversals_;
  const SampleColumns* table_ = nullptr;
  const float* next_ = nullptr;
  std::size_t stride_ = 0, steps_ = 0;
};

}  // namespace critplane::CRITPLANE_ISA::damage
