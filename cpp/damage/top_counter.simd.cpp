#include "damage/top_counter.hpp"

namespace critplane::CRITPLANE_ISA::damage {
namespace {

constexpr std::size_t together = 4;  // steps; the buffers have as many to spare

std::size_t earliest(const Floats& steps) {
  return static_cast<std::size_t>(xsimd::reduce_min(steps));
}
std::size_t latest(const Floats& steps) {
  return static_cast<std::size_t>(xsimd::reduce_max(steps));
}

CRITPLANE_INLINE Floats at(const std::vector<Floats>& lanes, const Floats& steps) {
  const auto whole = xsimd::to_int(steps);
  return fill_lanes<Floats>([&](std::size_t lane) {
    return lane_of(lanes[static_cast<std::size_t>(lane_of(whole, lane))], lane);
  });
}

// Equal samples give equal values, wherever they are.
void project(const SampleColumns& table, const LaneSignal& signal, std::size_t first,
             std::size_t count, Floats* out) {
  const std::size_t rank = table.rank, stride = table.stride;
  const Floats offset = lanes_of(signal.offset);
  const float* const start = table.column(0) + first;
  for (std::size_t t = 0; t < count; t += together) {
    std::array<Floats, together> sums;
    sums.fill(offset);
    for (std::size_t j = 0; j < rank; ++j) {
      const Floats weight = lanes_of(signal.weight[j]);
      for (std::size_t i = 0; i < together; ++i) {
        sums[i] = xsimd::fma(Floats(start[j * stride + t + i]), weight, sums[i]);
      }
    }
    for (std::size_t i = 0; i < together; ++i) out[t + i] = sums[i];
  }
}

CRITPLANE_INLINE Floats negated_where(const Floats::batch_bool_type& where, const Floats& value) {
  return value ^ (xsimd::bitwise_cast(where) & Floats(-0.0F));
}

}  // namespace

std::span<const TopCounter::Cycle> TopCounter::count(const SampleColumns& table,
                                                     const LaneSignal& counted, std::size_t wanted,
                                                     Residue residue) {
  table_ = &table;
  repeats_ = residue == Residue::repeat;
  origin_ = 0;
  steps_ = table.samples;
  if (const std::size_t room = 2 * steps_ + 2 * together; values_.size() < room) {
    for (Lanes* lanes : {&values_, &other_, &companion_}) lanes->resize(room);
    turns_.resize(room);
    move_buffer_.resize(room);
  }
  project_steps(counted, values_);
  Floats high(-never), low(never), highest(0.0F), lowest(0.0F), step(0.0F);
  for (const Floats& value : std::span(values_).first(steps_)) {
    highest = xsimd::select(value > high, step, highest);
    lowest = xsimd::select(value < low, step, lowest);
    high = xsimd::max(high, value);
    low = xsimd::min(low, value);
    step += 1.0F;
  }
  cycles_.clear();
  if (repeats_ && wanted == 1) {
    end_ = Floats(static_cast<float>(steps_ - 1));
    add(highest, lowest, 1.0F);
  } else if (repeats_) {
    open_repeating(highest, lowest);
  } else {
    open_once(highest, lowest, wanted);
  }
  for (std::size_t found = repeats_ ? 1 : 2; found < wanted; ++found) add_next();
  return cycles_;
}

void TopCounter::project_steps(const LaneSignal& signal, Lanes& out) const {
  for (std::size_t done = 0, first = origin_; done < steps_; first = 0) {
    const std::size_t count = std::min(table_->samples - first, steps_ - done);
    project(*table_, signal, first, count, &out[done]);
    done += count;
  }
}

// Each lane goes once around from one of its extremes. All begin where the last has least to wait.
void TopCounter::open_repeating(const Floats& highest, const Floats& lowest) {
  const std::size_t samples = table_->samples;
  const Floats around(static_cast<float>(samples));
  const auto wait = [&](const Floats& until, float from) {
    return until - from + xsimd::select(until < from, around, Floats(0.0F));
  };
  float origin = 0.0F, shortest = never;
  for (std::size_t i = 0; i < 2 * lane_count; ++i) {
    const float from = lane_of(i % 2 == 0 ? highest : lowest, i / 2);
    const float longest = xsimd::reduce_max(xsimd::min(wait(highest, from), wait(lowest, from)));
    origin = longest < shortest ? from : origin;
    shortest = std::min(shortest, longest);
  }
  const Floats first = xsimd::min(wait(highest, origin), wait(lowest, origin));
  const Floats second = xsimd::max(wait(highest, origin), wait(lowest, origin));
  origin_ = static_cast<std::size_t>(origin);
  steps_ = samples + 1 + latest(first);
  end_ = first + around;
  const Floats* const from = values_.data();
  Floats* const to = std::rotate_copy(from, from + origin_, from + samples, other_.data());
  std::copy_n(other_.data(), steps_ - samples, to);
  values_.swap(other_);
  add(first, second, 1.0F);
  find_moves(first);
}

// From each step at which any lane turns to the next. All legs are taken to head for the largest
// cycle's first reversal.
void TopCounter::find_moves(const Floats& begin) {
  const Floats* const values = values_.data();
  std::int32_t* const turns = turns_.data();
  std::size_t size = 0;
  for (std::size_t t = 1, last = steps_ - 1; t < last; ++t) {
    turns[size] = static_cast<std::int32_t>(t);
    size += xsimd::any((values[t] - values[t - 1]) * (values[t + 1] - values[t]) <= 0.0F) ? 1 : 0;
  }
  turns[size++] = static_cast<std::int32_t>(steps_ - 1);
  moves_ = std::span(move_buffer_).first(size);
  const Floats sign = cycles_[0].sign, end = end_;
  Floats before = values[0];
  for (std::size_t i = 0; Move& move : moves_) {
    const Floats step(static_cast<float>(turns[i])), now = values[turns[i]];
    move = {step,
            xsimd::select((step > begin) & (step <= end), sign * (before - now), Floats(0.0F))};
    before = now;
    ++i;
  }
}

// Two more half cycles lie before the largest, and two after it.
void TopCounter::open_once(const Floats& highest, const Floats& lowest, std::size_t wanted) {
  const Floats start(0.0F);
  end_ = Floats(static_cast<float>(steps_ - 1));
  const Floats first = xsimd::min(highest, lowest), second = xsimd::max(highest, lowest);
  add(first, second, 0.5F);
  const Floats sign = cycles_[0].sign;
  find_moves(start);
  turn(cycles_.back());
  const Floats before = farthest(-sign, start, first), after = farthest(sign, second, end_);
  add(before, first, 0.5F);
  add(second, after, 0.5F);
  if (wanted < 2) return;
  add(farthest(sign, start, before), before, 0.5F);
  turn(cycles_.back());
  add(after, farthest(-sign, after, end_), 0.5F);
}

void TopCounter::add(const Floats& first, const Floats& second, float count) {
  const Floats fall = at(values_, first) - at(values_, second);
  cycles_.push_back({first, second, xsimd::copysign(Floats(1.0F), fall), xsimd::abs(fall), count});
}

// The step, from one to another, at which the signal times the sign is largest.
Floats TopCounter::farthest(const Floats& sign, const Floats& from, const Floats& to) const {
  Floats best(-never), place = from, step(xsimd::reduce_min(from));
  for (std::size_t t = earliest(from), last = latest(to); t <= last; ++t, step += 1.0F) {
    const Floats height =
        xsimd::select((step >= from) & (step <= to), sign * values_[t], Floats(-never));
    place = xsimd::select(height > best, step, place);
    best = xsimd::max(best, height);
  }
  return place;
}

// The way between its reversals becomes a leg of the other heading.
void TopCounter::turn(const Cycle& cycle) {
  const Floats first = cycle.first, second = cycle.second;
  for (auto& [step, against] : moves_)
    against = negated_where((step > first) & (step <= second), against);
}

// Turns the last cycle on the way.
void TopCounter::add_next() {
  const Floats zero(0.0F), from = cycles_.back().first, to = cycles_.back().second;
  Floats sum = zero, least = zero, start = zero, best = zero;
  Floats first = zero, second = zero;
  for (Move& move : moves_) {
    const Floats step = move.step;
    move.against = negated_where((step > from) & (step <= to), move.against);
    sum += move.against;
    start = xsimd::select(sum > least, start, step);
    least = xsimd::min(least, sum);
    const auto is_best = sum - least > best;
    first = xsimd::select(is_best, start, first);
    second = xsimd::select(is_best, step, second);
    best = xsimd::max(best, sum - least);
  }
  add(first, second, 1.0F);
}

void TopCounter::find_spans(bool widest) {
  const Floats* const values = values_.data();
  for (Cycle& cycle : cycles_) {
    const bool is_largest = &cycle == cycles_.data();
    cycle.is_whole = widest || (is_largest && repeats_);
    cycle.last = repeats_ ? end_ : cycle.second;
    if (is_largest || widest) continue;
    const Floats sign = cycle.sign, second = cycle.second;
    const Floats level = sign * at(values_, cycle.first);
    Floats step(xsimd::reduce_min(second)), past(never);
    for (std::size_t t = earliest(second); t < steps_ && xsimd::any(past > step);) {
      for (std::size_t i = 0; i < together; ++i, ++t, step += 1.0F) {
        const auto closes = (step > second) & (sign * values[t] > level);
        past = xsimd::min(past, xsimd::select(closes, step, Floats(never)));
      }
    }
    const auto closes = (past <= end_) & (cycle.range > 0.0F);
    cycle.last = xsimd::select(closes, past - 1.0F, cycle.last);
    const Floats from = sign * at(values_, cycle.last), to = sign * at(values_, cycle.last + 1.0F);
    cycle.fraction = xsimd::select(closes, (level - from) / (to - from), Floats(0.0F));
  }
}

void TopCounter::find_largest(const LaneSignal& companion, const LaneSignal* across, Floats* out) {
  project_steps(companion, companion_);
  Floats* const values = companion_.data();
  if (across != nullptr) {
    project_steps(*across, other_);
    for (std::size_t t = 0; t < steps_; ++t) {
      values[t] = xsimd::sqrt(values[t] * values[t] + other_[t] * other_[t]);
    }
  }
  std::array<Floats, together> highest;
  highest.fill(values[0]);
  for (std::size_t t = 0, last = table_->samples - 1; t <= last; t += together) {
    for (std::size_t i = 0; i < together; ++i)
      highest[i] = xsimd::max(highest[i], values[std::min(t + i, last)]);
  }
  for (const Cycle& cycle : cycles_) {
    if (cycle.is_whole) {
      *out++ = xsimd::max(xsimd::max(highest[0], highest[1]), xsimd::max(highest[2], highest[3]));
      continue;
    }
    const Floats first = cycle.first, last = cycle.last, from = at(companion_, last);
    const Floats to = at(companion_, xsimd::min(last + 1.0F, end_));
    std::array<Floats, 2> largest{from + cycle.fraction * (to - from), from};
    Floats step(xsimd::reduce_min(first));
    for (std::size_t t = earliest(first), end = latest(last); t < end;) {
      for (std::size_t i = 0; i < together; ++i, ++t, step += 1.0F) {
        const auto inside = (step >= first) & (step <= last);
        largest[i % 2] = xsimd::max(largest[i % 2], xsimd::select(inside, values[t], from));
      }
    }
    *out++ = xsimd::max(largest[0], largest[1]);
  }
}

}  // namespace critplane::CRITPLANE_ISA::damage
