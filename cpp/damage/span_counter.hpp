// Rainflow on one signal in double precision, with the extremes of N companions in each cycle's
// span.
//
// The span is the whole loop: from its first reversal until the signal is back at that level,
// between samples if need be. A half cycle that never gets back spans its two reversals. Neither
// reversals nor closing loops can be predicted, so each block is taken in steps without a branch.
#pragma once

#include <bit>

#include "numeric/ordered_key.hpp"
#include "numeric/simd.hpp"
#include "paths/rainflow.hpp"

namespace critplane::CRITPLANE_ISA::damage {

// Of each companion: its largest value, and its least negated.
template <std::size_t N>
struct Extremes {
  using Pair = xsimd::make_sized_batch_t<double, 2>;
  std::array<Pair, N> pairs;

  template <class Companion>
  CRITPLANE_INLINE static Extremes of(const Companion& companion) {
    Extremes all;  // NOLINT(*-member-init)
    for (std::size_t k = 0; k < N; ++k) all.pairs[k] = Pair(companion(k)) ^ Pair(0.0, -0.0);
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
      const double sign = ((top_ - k) % 2 == 0) == rising_ ? 1.0 : -1.0;
      emit(stack_[k].end, stack_[k + 1].end, sign, 0.5, stack_[k + 1].before, sink);
    }
  }

 private:
  // Below the first reversal lie some that no sample reaches. A step looks three down, also when
  // the first has closed.
  static constexpr std::size_t stack_bottom = 4;
  static constexpr std::size_t slots = rainflow_block + 1;  // slot 0 is the sample before the block
  static constexpr std::size_t window = 24;  // slots that are compared with a level all at once
  static constexpr std::size_t chains = std::max<std::size_t>(4 / N, 1);

  // The key is of its height. A valley's value is negated, to be treated like a peak.
  struct alignas(16) End {
    std::int64_t key;
    std::size_t step;
  };
  struct Reversal {
    Extremes<N> before;  // since the reversal below
    End end;
  };
  struct Leg {
    Extremes<N> within;
    End end;
    double sign;
    std::uint32_t first, last;  // slots
  };
  struct Loop {
    Extremes<N> span;  // up to the leg that closes it
    End first, second;
    const Leg* leg;
    std::uint32_t closure;  // the last slot that is not past its level
    float count;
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
      stack_.assign(stack_bottom, {since_, {key_of(infinity), 0}});
      stack_.push_back({since_, {key_of(rising_ ? -signal[0] : signal[0]), 0}});
      top_ = stack_bottom;
      return;
    }
  }

  // Lists the slots at which the signal turns, and then the last slot. Gives their number.
  std::size_t find_ends(std::size_t count) {
    constexpr std::size_t word = 64;
    std::uint32_t* out = ends_.data();
    std::uint64_t rising = rising_ ? 1 : 0;
    for (std::size_t base = 0; base < count; base += word) {
      const std::size_t size = std::min(count - base, word);
      const double* const signal = &columns_[0][base];
      std::uint64_t rises = 0;
      Doubles::batch_bool_type level(false);
      for (std::size_t t = 0; t < word; t += Doubles::size) {
        const auto from = Doubles::load_unaligned(signal + t);
        const auto to = Doubles::load_unaligned(signal + t + 1);
        rises |= (to > from).mask() << t;
        level = level | (to == from);
      }
      if (xsimd::any(level)) [[unlikely]] {
        std::uint64_t still = 0;
        for (std::size_t t = 0; t < word; t += Doubles::size) {
          const auto from = Doubles::load_unaligned(signal + t);
          still |= (Doubles::load_unaligned(signal + t + 1) == from).mask() << t;
        }
        // A level step keeps the heading, as a sum passes on its carry.
        rises |= still & ~((rises | still) + rises + rising);
      }
      std::uint64_t bits = (rises ^ (rises << 1U | rising)) & (~std::uint64_t{0} >> (word - size));
      rising = (rises >> (size - 1)) & 1U;
      std::uint32_t* const end = out + std::popcount(bits);
      do {
        for (std::size_t i = 0; i < 9; ++i, bits &= bits - 1) {
          *out++ = static_cast<std::uint32_t>(base + std::countr_zero(bits));
        }
      } while (out < end);
      out = end;
    }
    rising_ = rising != 0;
    *out++ = static_cast<std::uint32_t>(count);
    return static_cast<std::size_t>(out - ends_.data());
  }

  // Each slot waits for the one before it, so several chains run at once. All but the first start
  // at a reversal. One that runs on into the next finds the same values there.
  void find_extremes_so_far(std::size_t legs) {
    std::array<std::size_t, chains + 1> starts{};
    std::size_t longest = 0;
    for (std::size_t c = 1; c <= chains; ++c) {
      starts[c] = ends_[(legs - 1) * c / chains];
      longest = std::max(longest, starts[c] - starts[c - 1]);
    }
    so_far_[0] = at(0);
    // One variable for each, which keeps them in registers.
    [&]<std::size_t... c>(std::index_sequence<c...>) {
      [&](auto... running) {
        const auto step = [this](std::size_t slot, Extremes<N>& each) {
          so_far_[slot + 1] = each = each.capped(caps_[slot]) | at(slot + 1);
        };
        for (std::size_t t = 0; t < longest; ++t) (step(starts[c] + t, running), ...);
      }(at(starts[c])...);
    }(std::make_index_sequence<chains>{});
  }

  std::size_t find_legs(std::size_t count) {
    double sign = rising_ ? 1.0 : -1.0;
    const std::size_t legs = find_ends(count), step = step_;
    for (std::size_t i = 0; i < legs; ++i) caps_[ends_[i]] = -infinity;
    find_extremes_so_far(legs);
    std::uint32_t first = 0;
    for (std::size_t i = 0; i < legs; ++i, sign = -sign) {
      const std::uint32_t last = ends_[i];
      caps_[last] = infinity;
      legs_[i] = {at(first) | so_far_[last],
                  {key_of(sign * columns_[0][last]), step + last},
                  sign,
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
    if (count > 0) --legs_[end - leg - 1].end.key;
    while (leg != end) {
      const std::span loops = std::span(loops_).first(
          route_->repeats() ? close_loops<false>(leg, end) : close_loops<true>(leg, end));
      for (Loop& loop : loops) loop.closure = closure_of(value_of(loop.first.key), *loop.leg);
      for (const Loop& loop : loops) {
        emit(loop.first, loop.second, loop.leg->sign, loop.count, loop.span | closing(loop), sink);
      }
    }
    if (count > 0) since_ = stack_[top_--].before;
  }

  // Each step either closes a loop or pushes a leg's end. Gives the number of loops.
  template <bool Halves>
  std::size_t close_loops(const Leg*& next, const Leg* end) {
    static constexpr std::array<double, 2> cap_if_closed{-infinity, infinity};
    const Leg* leg = next;
    Reversal* top = &stack_[top_];
    const Reversal* const open_end = &stack_[stack_bottom + 1];
    Extremes<N> since = since_;  // from the top reversal to the start of the leg
    Loop* loop = loops_.data();
    // The next step's keys are loaded for either outcome, before this one's is known.
    std::int64_t key = leg->end.key, level = top[-1].end.key;
    while (leg != end && loop != loops_.data() + loops_.size()) {
      const std::int64_t closes = key >= level ? 1 : 0;
      const Extremes<N> span = top[0].before | since;
      loop->span = span;
      std::memcpy(&loop->first, &top[-1].end, sizeof(End));
      std::memcpy(&loop->second, &top[0].end, sizeof(End));
      loop->leg = leg;
      loop->count = 1.0F;
      if (Halves && top == open_end && closes != 0) [[unlikely]] {
        loop++->count = 0.5F;
        top[-1] = top[0];
        level = (--top)[-1].end.key;
        continue;
      }
      top[1].before = since | leg->within;
      std::memcpy(&top[1].end, &leg->end, sizeof(End));
      since = (span | top[-1].before).capped(cap_if_closed[closes]);
      level = choose_key(-closes, top[-3].end.key, top[0].end.key);
      key = choose_key(-closes, key, leg[1].end.key);
      loop += closes;
      leg += 1 - closes;
      top += 1 - 3 * closes;
    }
    next = leg;
    top_ = static_cast<std::size_t>(top - stack_.data());
    since_ = since;
    return static_cast<std::size_t>(loop - loops_.data());
  }

  [[nodiscard]] CRITPLANE_INLINE std::uint32_t closure_of(double level, const Leg& leg) const {
    std::size_t low = leg.first;
    if (leg.last - leg.first > window) [[unlikely]] {
      while (low + window < leg.last && leg.sign * columns_[0][low + window] <= level)
        low += window;
    }
    std::uint64_t beyond = std::uint64_t{1} << std::min<std::size_t>(leg.last - low, window);
    const Doubles sign(leg.sign);
    for (std::size_t t = 0; t < window; t += Doubles::size) {
      beyond |= (sign * Doubles::load_unaligned(&columns_[0][low + 1 + t]) > level).mask() << t;
    }
    return static_cast<std::uint32_t>(low + std::countr_zero(beyond));
  }

  // The extremes on the leg that closes a loop, until it does.
  [[nodiscard]] CRITPLANE_INLINE Extremes<N> closing(const Loop& loop) const {
    static constexpr std::array<double, 2> cap_if_moved{-infinity, infinity};
    const Leg& leg = *loop.leg;
    const std::size_t low = loop.closure, high = std::min<std::size_t>(low + 1, leg.last);
    const double from = leg.sign * columns_[0][low], rise = leg.sign * columns_[0][high] - from;
    const double fraction = min((value_of(loop.first.key) - from) / max(rise, 1e-300), 1.0);
    const auto there = Extremes<N>::of([&](std::size_t k) {
      return columns_[1 + k][low] + fraction * (columns_[1 + k][high] - columns_[1 + k][low]);
    });
    // At the leg's first slot, so_far_ is still of the leg before.
    return at(leg.first) | there | so_far_[low].capped(cap_if_moved[low > leg.first ? 1 : 0]);
  }

  // The sign is that of the first end's height.
  template <class Sink>
  CRITPLANE_INLINE void emit(const End& first, const End& second, double sign, double count,
                             const Extremes<N>& span, const Sink& sink) const {
    const double from = value_of(first.key), to = value_of(second.key);
    if (from + to < route_->least_range()) return;
    sink(RainflowCycle{sign * from, -sign * to, count, route_->sample_at(first.step),
                       route_->sample_at(second.step)},
         span);
  }

  Extremes<N> since_;
  std::array<Extremes<N>, 2 * slots> so_far_;  // since the last reversal, without it
  std::array<Leg, slots + 1> legs_{};
  std::array<Loop, 64> loops_;
  // Slot 1, from which it is filled, is aligned.
  struct alignas(Doubles) Column {
    std::array<double, Doubles::size - 1> unused;
    std::array<double, 2 * slots + 6> slot;
    CRITPLANE_INLINE double& operator[](std::size_t i) { return slot[i]; }
    CRITPLANE_INLINE const double& operator[](std::size_t i) const { return slot[i]; }
  };
  std::array<Column, 1 + N> columns_{};
  std::array<double, 2 * slots> caps_;
  std::array<std::uint32_t, slots + 12> ends_;
  std::vector<Reversal> stack_;
  const RainflowRoute* route_ = nullptr;
  std::size_t top_ = 0;   // zero until the signal first moves
  std::size_t step_ = 0;  // of slot 0
  bool rising_ = false;
};

}  // namespace critplane::CRITPLANE_ISA::damage
