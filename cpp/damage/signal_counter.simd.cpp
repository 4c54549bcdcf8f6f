#include "damage/signal_counter.hpp"

#include <numeric>

namespace critplane::CRITPLANE_ISA::damage {

void SignalCounter::count(const SampleColumns& table, const Weights& weights, float gate) {
  find_reversals(table, weights);
  recount(gate);
}

// A level step counts as falling, which only adds cycles of no range.
void SignalCounter::find_reversals(const SampleColumns& table, const Weights& weights) {
  constexpr std::size_t block = 1024;
  SignalBlock<block + 64> signal{};
  const auto value_at = [&](std::size_t sample) {
    project(table, weights.data(), 0.0F, sample, 1, signal.data());
    return signal[0];
  };
  const float opening = value_at(0);
  std::uint64_t rose = opening > value_at(table.samples - 1) ? 1 : 0;
  std::size_t size = 0;
  float highest = -never;
  std::size_t highest_block = 0;
  for_blocks<block>(table.samples, [&](std::size_t first, std::size_t count) {
    if (reversals_.size() < size + block + 8) reversals_.resize(size + size / 2 + block + 8);
    project(table, weights.data(), 0.0F, first, count + 1, signal.data());
    if (first + count == table.samples) signal[count] = opening;
    if (const float top = largest_of(signal.data(), count); top > highest) {
      highest = top;
      highest_block = size;
    }
    Turn* out = &reversals_[size];
    for (std::size_t base = 0; base < count; base += 64) {
      std::uint64_t rises = 0;
      for (std::size_t t = 0; t < 64; t += lane_count) {
        const float* const at = &signal[base + t];
        rises |= (Floats::load_unaligned(at + 1) > Floats::load_aligned(at)).mask() << t;
      }
      std::uint64_t bits = rises ^ (rises << 1U | rose);
      rose = rises >> 63U;
      if (count - base < 64) bits &= (std::uint64_t{1} << (count - base)) - 1;
      // Writing past the last one is cheaper than a loop whose end is hard to predict.
      Turn* const end = out + std::popcount(bits);
      while (out < end) {
        for (std::size_t i = 0; i < 8; ++i, bits &= bits - 1) {
          const std::size_t t = base + static_cast<std::size_t>(std::countr_zero(bits));
          *out++ = {signal[t], static_cast<std::uint32_t>(first + t)};
        }
      }
      out = end;
    }
    size = static_cast<std::size_t>(out - reversals_.data());
  });
  // A level top that runs on from the last sample has its reversal there.
  first_ = highest_block;
  while (first_ < size && reversals_[first_].value != highest) ++first_;
  if (first_ == size) {
    first_ = last_ = 0;
    return;
  }
  last_ = first_ + size;
  if (reversals_.size() <= last_) reversals_.resize(last_ + 1);
  std::copy_n(reversals_.begin(), first_ + 1,
              reversals_.begin() + static_cast<std::ptrdiff_t>(size));
}

// The racetrack filter: a reversal stands once the signal has moved back from it by the gate.
void SignalCounter::drop_small_cycles(float gate) {
  if (turns_.size() <= last_ - first_) turns_.resize(last_ - first_ + 1);
  Turn* out = turns_.data();
  const Turn* const end = &reversals_[last_];
  const Turn* pending = &reversals_[first_];
  const Turn* next = pending + 1;
  float sign = 1.0F;  // of the pending reversal's height
  float height = pending->value;
  while (next < end) {
    if (height - sign * next->value >= gate) {
      *out++ = *pending;
      pending = next++;
      sign = -sign;
      height = sign * pending->value;
    } else {
      const float rival = sign * next[1].value;
      pending = rival > height ? next + 1 : pending;
      height = std::max(height, rival);
      next += 2;
    }
  }
  if (sign < 0.0F) *out++ = *pending;
  *out++ = *end;
  turn_count_ = static_cast<std::size_t>(out - turns_.data());
}

void SignalCounter::recount(float gate) {
  cycles_.clear();
  turn_count_ = 0;
  if (first_ == last_) return;
  drop_small_cycles(gate);
  check_interrupt();
  cycles_.resize(turn_count_ / 2);
  if (stack_.size() < turn_count_) stack_.resize(turn_count_);
  // Peaks have the even places.
  Cycle* cycle = cycles_.data();
  std::uint32_t* const bottom = stack_.data();
  std::uint32_t* top = bottom;
  const Turn* const turns = turns_.data();
  for (std::uint32_t k = 0; k < turn_count_; ++k) {
    const float sign = k % 2 == 0 ? 1.0F : -1.0F;
    const float height = sign * turns[k].value;
    for (; top - bottom >= 2 && height >= sign * turns[top[-2]].value; top -= 2) {
      const std::uint32_t high = top[static_cast<int>(k % 2) - 2];
      const std::uint32_t low = top[-1 - static_cast<int>(k % 2)];
      *cycle++ = {turns[high].value - turns[low].value, high, low};
    }
    *top++ = k;
  }
}

std::span<const SignalCounter::Turn> SignalCounter::rivals(float share, std::size_t most) {
  found_.clear();
  if (turn_count_ == 0) return {};
  const auto [low, high] = std::ranges::minmax(turns(), {}, &Turn::value);
  const float margin = share * (high.value - low.value);
  // Peaks and valleys take turns.
  for (std::size_t side = 0; side < 2; ++side) {
    const float sign = side == 0 ? 1.0F : -1.0F;
    const float level = (side == 0 ? high.value : -low.value) - margin;
    const std::size_t known = found_.size();
    const Turn* const reversals = reversals_.data();
    for (std::size_t i = first_ + side, last = last_; i < last; i += 2) {
      if (sign * reversals[i].value >= level) [[unlikely]]
        found_.push_back(reversals[i]);
    }
    if (found_.size() <= known + most) continue;
    const auto found = std::span(found_).subspan(known);
    std::ranges::nth_element(found, found.begin() + static_cast<std::ptrdiff_t>(most),
                             std::greater{}, [=](const Turn& turn) { return sign * turn.value; });
    found_.resize(known + most);
  }
  return found_;
}

std::span<const SignalCounter::Turn> SignalCounter::records_about(std::size_t sample, float range) {
  found_.clear();
  const std::size_t size = last_ - first_;
  const auto all = std::span(reversals_).first(size);
  const auto next = static_cast<std::size_t>(
      std::ranges::lower_bound(all, sample, {}, &Turn::sample) - all.begin());
  for (const bool onward : {false, true}) {
    float low = never, high = -never;
    for (std::size_t i = 0; i < size && high - low < range; ++i) {
      const std::size_t place = onward ? next + i : next + size - 1 - i;
      const Turn& turn = all[place - (place < size ? 0 : size)];
      if (turn.value >= low && turn.value <= high) continue;
      low = std::min(low, turn.value);
      high = std::max(high, turn.value);
      found_.push_back(turn);
    }
  }
  return found_;
}

// A counting sort on the leading bits of the range.
void SignalCounter::rank() {
  constexpr std::uint32_t shift = 15, last_bucket = 12 * 256 + 1;
  if (cycles_.size() < 200) {
    std::ranges::stable_sort(cycles_, std::greater{}, &Cycle::range);
    return;
  }
  const auto bits = [](const Cycle& cycle) {
    return std::bit_cast<std::uint32_t>(std::abs(cycle.range)) >> shift;
  };
  std::uint32_t top = 0;
  for (const Cycle& cycle : cycles_) top = std::max(top, bits(cycle));
  const auto bucket = [&](const Cycle& cycle) { return std::min(top - bits(cycle), last_bucket); };
  buckets_.assign(last_bucket + 1, 0);
  for (const Cycle& cycle : cycles_) ++buckets_[bucket(cycle)];
  std::exclusive_scan(buckets_.begin(), buckets_.end(), buckets_.begin(), 0U);
  sorted_.resize(cycles_.size());
  for (const Cycle& cycle : cycles_) sorted_[buckets_[bucket(cycle)]++] = cycle;
  cycles_.swap(sorted_);
}

}  // namespace critplane::CRITPLANE_ISA::damage
