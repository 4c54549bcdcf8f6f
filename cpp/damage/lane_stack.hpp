// One plane's rainflow stack. Whether a reversal closes a loop cannot be predicted, so the steps
// are written without a branch, on integers that are ordered as the signal is.
#pragma once

#include <vector>

#include "damage/lane_block.hpp"
#include "numeric/ordered_key.hpp"

namespace critplane::CRITPLANE_ISA::damage {

// A plane's cycles, with the largest value of each companion in their spans. A gated one counts 0.
template <std::size_t K>
struct LaneCycles {
  static constexpr std::size_t batch_size = 256;  // they are handed on once there are so many
  static constexpr std::size_t upper_limit = 2 * batch_size;
  std::size_t size = 0;
  std::array<float, upper_limit + lane_count> range{}, count{};
  std::array<std::array<float, upper_limit + lane_count>, K> largest{};
};

template <std::size_t K>
class LaneStack {
 public:
  using Cycles = LaneCycles<K>;

  // Starts at a reversal, from which the signal leaves with the slope's sign.
  void start(std::size_t lane, float value, float slope, bool halves, float least_range) {
    lane_ = lane;
    slope_ = slope;
    halves_ = halves;
    least_range_ = least_range;
    top_ = stack_bottom;
    since_top_.fill(-never);
    std::fill_n(stack_.begin(), stack_bottom, Reversal{key_of(never), since_top_});
    stack_[stack_bottom] = {key_of(-slope * value), since_top_};
    cycles_.size = 0;
  }

  // Follows the signal from slot `begin` through the reversals at `ends`. The last of these is
  // only the end of the block, unless `finished`. Calls sink(const Cycles&) now and then.
  template <class Sink>
  void follow(const LaneBlock<K>& block, std::uint32_t begin, std::span<const std::uint32_t> ends,
              bool finished, const Sink& sink) {
    if (stack_.size() < top_ + block_steps + 4) stack_.resize(2 * stack_.size());
    float slope = slope_;
    const std::size_t lane = lane_;
    Leg* end = legs_.data();
    for (const std::uint32_t slot : ends) {
      end->key = key_of(slope * block[slot].value[lane]);
      end->place = static_cast<std::int32_t>((std::bit_cast<std::uint32_t>(slope) & falling_bit) |
                                             slot << 16U | begin);
      for (std::size_t k = 0; k < K; ++k) end->largest[k] = block[slot].leg[k][lane];
      begin = slot;
      slope = -slope;
      ++end;
    }
    slope_ = -slope;
    // Reaching a level closes a loop only at a reversal, which is the end of any dwell.
    if (!finished) --end[-1].key;

    for (const Leg* leg = legs_.data(); leg != end;) {
      add_cycles(block, halves_ ? close_loops<true>(leg, end) : close_loops<false>(leg, end));
      if (cycles_.size >= Cycles::batch_size) hand_on(sink);
    }
    if (!finished) {
      since_top_ = stack_[top_--].before;
      return;
    }
    for (std::size_t i = stack_bottom; i < top_; ++i) {
      const float range = value_of(stack_[i].key) + value_of(stack_[i + 1].key);
      cycles_.range[cycles_.size] = range;
      cycles_.count[cycles_.size] = range >= least_range_ ? 0.5F : 0.0F;
      for (std::size_t k = 0; k < K; ++k) {
        cycles_.largest[k][cycles_.size] = stack_[i + 1].before[k];
      }
      if (++cycles_.size >= Cycles::batch_size) hand_on(sink);
    }
    hand_on(sink);
  }

 private:
  using Values = std::array<float, K>;
  // Below the first reversal lie some at infinity, which no sample reaches. A step looks three
  // down, also when the first has closed.
  static constexpr std::size_t stack_bottom = 4;

  struct Reversal {
    std::int32_t key;  // of its height: a valley's value is negated, to be treated like a peak
    Values before;     // the largest since the reversal below
  };

  struct Leg {
    std::int32_t key;
    std::int32_t place;  // its first slot, its last from bit 16, and falling_bit
    Values largest;
  };
  static constexpr std::uint32_t falling_bit = 1U << 31U;

  // What add_cycles needs of the loops that close_loops finds.
  struct Loops {
    std::array<std::int32_t, Cycles::batch_size + lane_count> first, second, place;
  };

  // NOLINTBEGIN(bugprone-signed-bitwise): masks from the sign stand in for branches
  // Each step either closes a loop or pushes the leg's end. Returns the number of loops, and stops
  // early if there is no room for more.
  template <bool Halves>
  std::size_t close_loops(const Leg*& next, const Leg* end) {
    static constexpr std::array<float, 2> keep_if_closed{-never, never};
    const Leg* leg = next;
    Reversal* top = &stack_[top_];
    const Reversal* const open_end = &stack_[stack_bottom + 1];
    const std::size_t base = cycles_.size;
    Values since = since_top_;
    std::size_t loop = 0;
    if constexpr (Halves) std::fill_n(&cycles_.count[base], Cycles::batch_size, 1.0F);
    // The next step's keys are loaded for either outcome, before this one's is known.
    std::int32_t key = leg->key;
    std::int32_t level = top[-1].key;
    while (leg != end && loop != Cycles::batch_size) {
      const std::int64_t pushes = (std::int64_t{key} - level) >> 63;  // all bits or none
      const auto mask = static_cast<std::int32_t>(pushes);
      loops_.first[loop] = level;
      loops_.second[loop] = top[0].key;
      loops_.place[loop] = leg->place;
      top[1].key = key;
      for (std::size_t k = 0; k < K; ++k) {
        cycles_.largest[k][base + loop] = larger(top[0].before[k], since[k]);
      }
      if (Halves && top == open_end && pushes == 0) [[unlikely]] {
        cycles_.count[base + loop++] = 0.5F;
        top[-1] = top[0];
        level = (--top)[-1].key;
        continue;
      }
      for (std::size_t k = 0; k < K; ++k) {
        const float span = larger(top[0].before[k], since[k]);
        top[1].before[k] = larger(since[k], leg->largest[k]);
        since[k] = smaller(larger(span, top[-1].before[k]), keep_if_closed[1 + pushes]);
      }
      level = choose_key(mask, top[0].key, top[-3].key);
      key = choose_key(mask, leg[1].key, key);
      loop += 1 + pushes;
      leg -= pushes;
      top += (pushes & 3) - 2;
    }
    next = leg;
    top_ = static_cast<std::size_t>(top - stack_.data());
    since_top_ = since;
    return loop;
  }
  // NOLINTEND(bugprone-signed-bitwise)

  // Finds where on its closing leg each loop closes, and takes the companions up to there.
  void add_cycles(const LaneBlock<K>& block, std::size_t loops) {
    using Integers = xsimd::batch<std::int32_t, Floats::arch_type>;
    const auto heights = [](const std::int32_t* keys) {
      const Integers key = Integers::load_unaligned(keys);
      return xsimd::bitwise_cast<float>(key ^ ((key >> 31) & Integers(0x7fffffff)));
    };
    constexpr auto lane_stride = static_cast<std::int32_t>(sizeof(block[0]) / sizeof(float));
    const float* const values = &block[0].value[lane_];
    std::fill_n(&loops_.place[loops], lane_count, 0);
    for (std::size_t i = 0; i < loops; i += lane_count) {
      const Integers place = Integers::load_unaligned(&loops_.place[i]);
      const Floats sign = xsimd::bitwise_cast<float>(place) & Floats(-0.0F);
      const Floats level = heights(&loops_.first[i]);
      Integers low = place & Integers(0xffff);
      Integers high = (place >> 16) & Integers(0x7fff);
      for (int left = xsimd::reduce_max(high - low); left > 1; left = (left + 1) / 2) {
        const Integers middle = (low + high) >> 1;
        const Floats height = Floats::gather(values, middle * lane_stride) ^ sign;
        const auto short_of_it = xsimd::batch_bool_cast<std::int32_t>(height <= level);
        low = xsimd::select(short_of_it, middle, low);
        high = xsimd::select(short_of_it, high, middle);
      }
      low *= lane_stride;
      high *= lane_stride;
      const Floats from = Floats::gather(values, low);
      const Floats rise = xsimd::abs(Floats::gather(values, high) - from);
      const Floats fraction =
          xsimd::select(rise > 0.0F, (level - (from ^ sign)) / rise, Floats(1.0F));
      const std::size_t at = cycles_.size + i;
      for (std::size_t k = 0; k < K; ++k) {
        const float* const companion = &block[0].companion[k][lane_];
        const Floats before = Floats::gather(companion, low);
        const Floats there = before + fraction * (Floats::gather(companion, high) - before);
        const Floats leg = Floats::gather(&block[0].leg[k][lane_], low);
        float* const largest = &cycles_.largest[k][at];
        xsimd::max(Floats::load_unaligned(largest), xsimd::max(leg, there))
            .store_unaligned(largest);
      }
      const Floats range = level + heights(&loops_.second[i]);
      const Floats count = halves_ ? Floats::load_unaligned(&cycles_.count[at]) : Floats(1.0F);
      range.store_unaligned(&cycles_.range[at]);
      xsimd::select(range >= least_range_, count, Floats(0.0F)).store_unaligned(&cycles_.count[at]);
    }
    cycles_.size += loops;
  }

  template <class Sink>
  void hand_on(const Sink& sink) {
    if (cycles_.size > 0) sink(cycles_);
    cycles_.size = 0;
  }

  static float larger(float a, float b) { return a > b ? a : b; }
  static float smaller(float a, float b) { return a < b ? a : b; }

  std::vector<Reversal> stack_ = std::vector<Reversal>(2 * block_steps);
  std::size_t top_ = stack_bottom;
  Values since_top_{};
  std::size_t lane_ = 0;
  float slope_ = 1.0F;
  float least_range_ = 0.0F;
  bool halves_ = false;
  Cycles cycles_;
  std::array<Leg, block_steps + 2> legs_{};
  Loops loops_{};
};

}  // namespace critplane::CRITPLANE_ISA::damage
