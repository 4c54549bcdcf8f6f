// Rainflow on one signal in double precision, with the extremes of N companions in each cycle's
// span.
//
// The span is the whole loop: from its first reversal until the signal is back at that level,
// between samples if need be. A half cycle that never gets back spans its two reversals. Neither
// reversals nor closing loops can be predicted, so each block is taken in steps without a branch.
#pragma once

#include <bit>

#include "numeric/simd.hpp"
#include "paths/rainflow.hpp"

namespace critplane::CRITPLANE_ISA::damage {

// Of each companion: its largest value, and its least negated.
template <std::size_t N>
struct Extremes {
  using Pair = xsimd::make_sized_batch_t<double, 2>;
  std::array<Pair, N> pairs;

  template <class ValueOf>
  CRITPLANE_INLINE static Extremes of(const ValueOf& value_of) {
    Extremes all;  // NOLINT(*-member-init)
    for (std::size_t k = 0; k < N; ++k) all.pairs[k] = Pair(value_of(k)) ^ Pair(0.0, -0.0);
    return all;
  }
  friend CRITPLANE_INLINE Extremes operator|(Extremes a, const Extremes& b) {
    for (std::size_t k = 0; k < N; ++k) a.pairs[k] = xsimd::max(a.pairs[k], b.pairs[k]);
    return a;
  }
  // A cap of minus infinity forgets them.
  [[nodiscard]] CRITPLANE_INLINE Extremes capped(double cap) const {
    Extremes all;  // NOLINT(*-member-init)
    for (std::size_t k = 0; k < N; ++k) all.pairs[k] = xsimd::min(pairs[k], Pair(cap));
    return all;
  }
};

template <std::size_t N>
class SpanCounter {
 public:
  // The counted signal, and then the companions.
  using Columns = std::array<double*, 1 + N>;

  // read(first, count, Columns) fills a block, and may write a vector past it.
  // sink(RainflowCycle, Extremes<N>) gets the cycles in the order in which they close.
  template <class Read, class Sink>
  void count(const RainflowRoute& route, const Read& read, const Sink& sink) {
    route_ = &route;
    caps_.fill(infinity);
    Columns columns;
    for (std::size_t k = 0; k <= N; ++k) columns[k] = &columns_[k][1];
    const auto keep_last = [this](std::size_t count) {
      for (auto& column : columns_) column[0] = column[count];
    };
    read(route.sample_at(0), 1, columns);
    keep_last(1);
    since_ = at(0);
    route.follow([&](std::size_t first, std::size_t count) {
      read(first, count, columns);
      if (top_ == 0) open(count);
      if (top_ > 0) follow(count, sink);
      keep_last(count);
      step_ += count;
    });
    if (top_ == 0) return;
    follow(0, sink);
    for (std::size_t k = stack_bottom; k < top_; ++k) {
      emit(stack_[k].end, stack_[k + 1].end, 0.5, stack_[k + 1].before, sink);
    }
  }

 private:
  // Below the first reversal lie some that no sample reaches.
  static constexpr std::size_t stack_bottom = 2;
  static constexpr std::size_t slots = rainflow_block + 1;  // slot 0 is the sample before the block
  static constexpr std::size_t window = 16;  // slots that are compared with a level all at once

  // A valley's value is negated, to be treated like a peak.
  struct End {
    double height;
    std::uint32_t step;
    float sign;
  };
  struct Reversal {
    Extremes<N> before;  // since the reversal below
    End end;
  };
  struct Leg {
    Extremes<N> within;
    End end;
    std::uint32_t first, last;  // slots
  };
  struct Loop {
    Extremes<N> span;  // up to the leg that closes it
    End first, second;
    const Leg* leg;
    double count;
  };

  [[nodiscard]] CRITPLANE_INLINE Extremes<N> at(std::size_t slot) const {
    return Extremes<N>::of([&](std::size_t k) { return columns_[1 + k][slot]; });
  }

  // Waits for the signal to move.
  void open(std::size_t count) {
    const auto& signal = columns_[0];
    for (std::size_t slot = 1; slot <= count; ++slot) {
      if (signal[slot] == signal[0]) {
        since_ = since_ | at(slot);
        continue;
      }
      rising_ = signal[slot] > signal[0];
      const float sign = rising_ ? -1.0F : 1.0F;
      stack_.assign(stack_bottom, {since_, {infinity, 0, 0.0F}});
      stack_.push_back({since_, {sign * signal[0], 0, sign}});
      top_ = stack_bottom;
      return;
    }
  }

  // Lists the slots at which the signal turns, and then the last slot. Gives their number.
  std::size_t find_ends(std::size_t count) {
    std::uint32_t* out = ends_.data();
    for (std::size_t base = 0; base < count; base += 32) {
      const std::size_t size = std::min<std::size_t>(count - base, 32);
      std::uint64_t up = 0, down = 0;
      for (std::size_t t = 0; t < size; t += Doubles::size) {
        const auto from = Doubles::load_unaligned(&columns_[0][base + t]);
        const auto to = Doubles::load_unaligned(&columns_[0][base + t + 1]);
        up |= (to > from).mask() << t;
        down |= (to < from).mask() << t;
      }
      // A level step keeps the heading, as a sum passes on its carry.
      const std::uint64_t rose = (~down + up + (rising_ ? 1U : 0U)) ^ ~down ^ up;
      rising_ = ((rose >> size) & 1U) != 0;
      std::uint64_t bits = (rose ^ (rose >> 1U)) & ((std::uint64_t{1} << size) - 1);
      std::uint32_t* const end = out + std::popcount(bits);
      do {
        for (std::size_t i = 0; i < 6; ++i, bits &= bits - 1) {
          *out++ = static_cast<std::uint32_t>(base + std::countr_zero(bits));
        }
      } while (out < end);
      out = end;
    }
    *out++ = static_cast<std::uint32_t>(count);
    return static_cast<std::size_t>(out - ends_.data());
  }

  std::size_t find_legs(std::size_t count) {
    float sign = rising_ ? 1.0F : -1.0F;
    const std::size_t legs = find_ends(count);
    for (std::size_t i = 0; i < legs; ++i) caps_[ends_[i]] = -infinity;
    Extremes<N> running = so_far_[0] = at(0);
    for (std::size_t slot = 1; slot <= count; ++slot) {
      so_far_[slot] = running = running.capped(caps_[slot - 1]) | at(slot);
    }
    std::uint32_t first = 0;
    for (std::size_t i = 0; i < legs; ++i, sign = -sign) {
      const std::uint32_t last = ends_[i];
      caps_[last] = infinity;
      legs_[i] = {at(first) | so_far_[last],
                  {sign * columns_[0][last], static_cast<std::uint32_t>(step_ + last), sign},
                  first,
                  last};
      first = last;
    }
    return legs;
  }

  // With no samples, the signal has ended.
  template <class Sink>
  void follow(std::size_t count, const Sink& sink) {
    const Leg* leg = legs_.data();
    const Leg* const end = leg + find_legs(count);
    if (stack_.size() < top_ + count + 3) stack_.resize(2 * top_ + count + 3);
    // Reaching a level closes a loop only at a reversal, which is the end of any dwell.
    double& unfinished = legs_[end - leg - 1].end.height;
    if (count > 0) unfinished = std::nextafter(unfinished, -infinity);
    while (leg != end) {
      for (const Loop& loop : std::span(loops_).first(close_loops(leg, end))) {
        emit(loop.first, loop.second, loop.count, loop.span | up_to(loop.first.height, *loop.leg),
             sink);
      }
    }
    if (count > 0) since_ = stack_[top_--].before;
  }

  // Each step either closes a loop or pushes a leg's end. Gives the number of loops.
  std::size_t close_loops(const Leg*& next, const Leg* end) {
    static constexpr std::array<double, 2> cap_if_closed{-infinity, infinity};
    const Leg* leg = next;
    Reversal* top = &stack_[top_];
    const Reversal* const open_end = route_->repeats() ? nullptr : &stack_[stack_bottom + 1];
    Extremes<N> since = since_;  // from the top reversal to the start of the leg
    Loop* loop = loops_.data();
    while (leg != end && loop != loops_.data() + loops_.size()) {
      const std::ptrdiff_t closes = leg->end.height >= top[-1].end.height ? 1 : 0;
      const Extremes<N> span = top[0].before | since;
      *loop = {span, top[-1].end, top[0].end, leg, 1.0};
      if (top == open_end) [[unlikely]] {
        if (closes != 0) {
          loop++->count = 0.5;
          top[-1] = top[0];
          --top;
          continue;
        }
      }
      top[1] = {since | leg->within, leg->end};
      since = (span | top[-1].before).capped(cap_if_closed[closes]);
      loop += closes;
      leg += 1 - closes;
      top += 1 - 3 * closes;
    }
    next = leg;
    top_ = static_cast<std::size_t>(top - stack_.data());
    since_ = since;
    return static_cast<std::size_t>(loop - loops_.data());
  }

  // The extremes on a leg until it passes a height.
  [[nodiscard]] CRITPLANE_INLINE Extremes<N> up_to(double level, const Leg& leg) const {
    const auto height = [&](std::size_t slot) { return leg.end.sign * columns_[0][slot]; };
    std::size_t low = leg.first;
    const auto try_step = [&](std::size_t step) {
      const std::size_t slot = std::min<std::size_t>(low + step, leg.last);
      low += (slot - low) & (0 - static_cast<std::size_t>(height(slot) <= level));
    };
    if (leg.last - leg.first >= window) {
      for (std::size_t step = rainflow_block; step >= window; step /= 2) try_step(step);
    }
    std::uint64_t beyond = std::uint64_t{1} << std::min<std::size_t>(leg.last - low, window);
    const Doubles sign(leg.end.sign);
    for (std::size_t t = 0; t < window; t += Doubles::size) {
      beyond |= (sign * Doubles::load_unaligned(&columns_[0][low + 1 + t]) > level).mask() << t;
    }
    low += static_cast<std::size_t>(std::countr_zero(beyond));
    const std::size_t high = std::min<std::size_t>(low + 1, leg.last);
    const double fraction = (level - height(low)) / max(height(high) - height(low), 1e-300);
    const auto there = Extremes<N>::of([&](std::size_t k) {
      return columns_[1 + k][low] +
             min(fraction, 1.0) * (columns_[1 + k][high] - columns_[1 + k][low]);
    });
    // At the leg's first slot, so_far_ is still of the leg before.
    return at(leg.first) | there | so_far_[low].capped(low > leg.first ? infinity : -infinity);
  }

  template <class Sink>
  CRITPLANE_INLINE void emit(const End& first, const End& second, double count,
                             const Extremes<N>& span, const Sink& sink) const {
    if (first.height + second.height < route_->least_range()) return;
    sink(RainflowCycle{first.sign * first.height, second.sign * second.height, count,
                       route_->sample_at(first.step), route_->sample_at(second.step)},
         span);
  }

  Extremes<N> since_;
  std::array<Extremes<N>, slots> so_far_;  // since the last reversal, without it
  std::array<Leg, slots> legs_;
  std::array<Loop, 64> loops_;
  std::array<std::array<double, slots + window + Doubles::size>, 1 + N> columns_{};
  std::array<double, slots> caps_;
  std::array<std::uint32_t, slots + 8> ends_;
  std::vector<Reversal> stack_;
  const RainflowRoute* route_ = nullptr;
  std::size_t top_ = 0;   // zero until the signal first moves
  std::size_t step_ = 0;  // of slot 0
  bool rising_ = false;
};

}  // namespace critplane::CRITPLANE_ISA::damage
