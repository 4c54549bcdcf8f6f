#include "damage/plane_scorer.hpp"

#include <tuple>

#include "damage/lane_counter.hpp"
#include "damage/shells.hpp"
#include "damage/split_stager.hpp"
#include "damage/top_counter.hpp"

namespace critplane::CRITPLANE_ISA::damage {
namespace {

constexpr double steepest = 20.0;  // damage against parameter, on a strain-life curve
// So many loops stay in the fastest cache.
constexpr std::size_t loop_block = 256;

// Doubles that are no more in number than the floats.
using Resolved = xsimd::batch<double, Floats::arch_type>;

template <class Lanes>
CycleValues<Lanes> load(const CycleValues<const float*>& columns, std::size_t first) {
  const auto at = [first](const float* column) { return Lanes::load_unaligned(column + first); };
  return {at(columns.range), at(columns.normal_high), at(columns.normal_low_negated),
          at(columns.strain_high), at(columns.strain_low_negated)};
}

// The criterion does not read the companions that are missing.
template <class Column>
CycleValues<const float*> columns_of(const float* range, const Column* companions,
                                     std::size_t each) {
  const auto column = [&](std::size_t k) { return companions[k < each ? k : 0].data(); };
  return {range, column(0), column(1), column(2), column(3)};
}

}  // namespace

struct PlaneScorer::Batch {
  std::array<Attempt*, 2> attempts;  // and their conjugates
  std::size_t sides, lanes;
};

struct PlaneScorer::Buffers {
  static_assert(most_cycles == LaneCycles<1>::upper_limit);

  std::array<PlaneValues<Floats>, batches_for<Floats>(most_cycles)>
      values{};  // of the staged cycles
  std::array<Floats, batches_for<Floats>(most_cycles)> parameters;
  SignalBlock<most_cycles> counts{};
  // With a plane in each lane.
  std::array<Floats, batches_for<Floats>(most_cycles)> row_ranges, row_counts;
  TopCounter top;
  LaneSignal counted{};
  std::array<LaneSignal, 8> companions{};
  std::tuple<std::unique_ptr<LaneCounter<1>>, std::unique_ptr<LaneCounter<2>>,
             std::unique_ptr<LaneCounter<4>>, std::unique_ptr<LaneCounter<8>>>
      counters;
};

PlaneScorer::PlaneScorer(const Criterion& criterion, const Reading& reading, double gate)
    : criterion_(&criterion),
      reading_(reading),
      gate_(gate),
      has_table_(!criterion.uses().weights),
      table_(criterion),
      buffers_(std::make_unique_for_overwrite<Buffers>()) {}

PlaneScorer::~PlaneScorer() = default;

void PlaneScorer::score(Digests digests, std::span<Attempt> attempts,
                        std::span<Attempt> conjugates) {
  for (std::size_t i = 0; i < attempts.size(); ++i) {
    const Orientation& on = attempts[i].on;
    attempts[i] = {on, attempts[i].gain};
    if (!conjugates.empty()) conjugates[i] = {{on.direction, on.normal}, attempts[i].gain};
  }
  for (std::size_t first = 0; first < attempts.size(); first += lane_count) {
    if (first / lane_count % 8 == 7) check_interrupt();
    const Batch batch{{&attempts[first], conjugates.empty() ? nullptr : &conjugates[first]},
                      conjugates.empty() ? 1U : 2U,
                      std::min(lane_count, attempts.size() - first)};
    for (const Digest& digest : digests) {
      aim(*digest.history, batch);
      add_ranked(digest, batch);
      if (reading_.split_strain) {
        add_split(digest, batch);
        continue;
      }
      if (digest.loops != nullptr) add_loops(digest, batch);
      if (digest.samples == nullptr || digest.is_top) continue;
      check_interrupt();
      switch (batch.sides * reading_.companions()) {
        case 1:
          count<1>(digest, batch);
          break;
        case 2:
          count<2>(digest, batch);
          break;
        case 4:
          count<4>(digest, batch);
          break;
        default:
          count<8>(digest, batch);
      }
    }
  }
}

void PlaneScorer::aim(const NodeHistory& history, const Batch& batch) {
  const auto set = [&](LaneSignal& lanes, const Signal& signal, const Attempt* attempts) {
    const TensorSeries& series = signal.series(history);
    for (std::size_t first = 0; first < lane_count; first += Resolved::size) {
      const auto vectors = [&](const Vector Orientation::* which) {
        VectorOf<Resolved> found;
        for (std::size_t k = 0; k < 3; ++k) {
          found[k] = fill_lanes<Resolved>([&](std::size_t lane) {
            return (attempts[std::min(first + lane, batch.lanes - 1)].on.*which)[k];
          });
        }
        return found;
      };
      const auto normal = vectors(&Orientation::normal);
      const auto weights =
          Resolved(signal.factor) *
          resolving(signal.shear ? vectors(&Orientation::direction) : normal, normal);
      const auto store = [&](const Tensor& tensor, LaneValues& out) {
        const Resolved values = dot(weights, broadcast<Resolved>(tensor));
        for (std::size_t lane = 0; lane < Resolved::size; ++lane) {
          out[first + lane] = static_cast<float>(lane_of(values, lane));
        }
      };
      store(series.mean, lanes.offset);
      for (std::size_t j = 0; j < series.rank; ++j) store(series.basis[j], lanes.weight[j]);
    }
  };
  set(buffers_->counted, reading_.counted, batch.attempts[0]);
  if (reading_.split_strain) return;
  if (reading_.non_proportionality) {
    const Floats factor(static_cast<float>(history.non_proportionality()));
    for (PlaneValues<Floats>& values : buffers_->values) values.non_proportionality = factor;
  }
  const std::size_t each = reading_.companions();
  for (std::size_t side = 0; side < batch.sides; ++side) {
    for (std::size_t k = 0; k < each; ++k) {
      set(buffers_->companions[side * each + k], Reading::companion(k), batch.attempts[side]);
    }
  }
}

template <std::size_t K>
void PlaneScorer::count(const Digest& digest, const Batch& batch) {
  auto& counter = std::get<std::unique_ptr<LaneCounter<K>>>(buffers_->counters);
  if (!counter) counter = std::make_unique_for_overwrite<LaneCounter<K>>();
  const DamageEvent& event = digest.history->event();
  const auto sink = [&](std::size_t lane, const LaneCycles<K>& cycles) {
    const std::size_t each = reading_.companions();
    for (std::size_t side = 0; side < batch.sides; ++side) {
      add(columns_of(cycles.range.data(), &cycles.largest[side * each], each),
          {cycles.count.data(), cycles.size}, event.repeats, batch.attempts[side][lane]);
    }
  };
  counter->count(*digest.samples, buffers_->counted, buffers_->companions.data(), batch.lanes,
                 event.residue, gate_, sink);
}

CRITPLANE_INLINE void PlaneScorer::stage(std::size_t first, const CycleValues<Floats>& cycles) {
  reading_.set_values(cycles, buffers_->values[first / lane_count]);
}

std::span<PlaneValues<Floats>> PlaneScorer::staged() { return buffers_->values; }

SplitStager& PlaneScorer::split() {
  if (!split_) split_ = std::make_unique<SplitStager>(buffers_->values.data(), gate_);
  return *split_;
}

void PlaneScorer::add_split(const Digest& digest, const Batch& batch) {
  if (digest.loops == nullptr && (digest.samples == nullptr || digest.is_top)) return;
  for (Attempt* const attempts : std::span(batch.attempts).first(batch.sides)) {
    split().stage(digest, buffers_->counted, {attempts, batch.lanes},
                  [&](std::size_t lane, std::span<const float> counts) {
                    add_staged(counts, digest.history->event().repeats, attempts[lane]);
                  });
  }
}

// The largest cycles and the shells, a row for each.
void PlaneScorer::add_ranked(const Digest& digest, const Batch& batch) {
  const Shells& shells = digest.history->outline().shells;
  const DamageEvent& event = digest.history->event();
  if (digest.first_shell == Digest::no_shell) return;
  Buffers& b = *buffers_;
  const std::size_t first = std::min(digest.first_shell, shells.size());
  std::size_t rows = 0;
  if (digest.is_top) {
    for (const auto& cycle :
         b.top.count(*digest.samples, b.counted, shells.ranks[first], event.residue)) {
      b.row_ranges[rows] = cycle.range;
      b.row_counts[rows++] = cycle.count;
    }
    b.top.find_spans(digest.is_widest);
  }
  const std::size_t cycles = rows;
  const ShellWidths counted(shells, b.counted);
  for (std::size_t shell = first; shell < shells.size(); ++shell) {
    b.row_ranges[rows] = counted.width(shells.width, shell);
    b.row_counts[rows++] = shells.counts[shell];
  }
  const std::size_t first_widest = rows;
  for (std::size_t shell = first + 1; digest.enclosing > 0.0F && shell < shells.size();
       shell += 2) {
    const auto ranks = [&](std::size_t which) { return static_cast<float>(shells.ranks[which]); };
    const float count = std::min(shells.counts[shell],
                                 digest.enclosing * std::log(ranks(shell + 1) / ranks(shell - 1)));
    b.row_ranges[rows] = b.row_ranges[cycles + shell - first];
    b.row_counts[cycles + shell - first] -= count;
    b.row_counts[rows++] = count;
  }
  if (rows == 0) return;
  const Floats least = gate_ > 0.0
                           ? static_cast<float>(gate_) *
                                 (digest.is_top ? b.row_ranges[0] : counted.width(shells.width, 0))
                           : Floats(0.0F);
  for (std::size_t row = 0; row < rows; ++row) {
    const auto counts = (b.row_ranges[row] >= least) & (b.row_ranges[row] > 0.0F);
    b.row_counts[row] = xsimd::select(counts, b.row_counts[row], Floats(0.0F));
  }
  for (std::size_t side = 0; side < batch.sides; ++side) {
    const std::span attempts(batch.attempts[side], batch.lanes);
    if (reading_.split_strain) {
      split().aim(*digest.history, attempts);
      split().stage_top(b.top, cycles);
      split().stage_shells(shells, first, cycles);
      for (std::size_t row = first_widest; row < rows; ++row) {
        const Floats share = b.row_ranges[row] / xsimd::max(b.row_ranges[0], Floats(1e-30F));
        b.values[row] = b.values[0];
        b.values[row].shear_amplitude *= share;
        b.values[row].plastic_shear_strain *= share * share;
      }
    } else {
      stage_top(cycles, first_widest, rows, side);
      stage_shells(digest, cycles, side);
    }
    add_across(rows, event.repeats, attempts);
  }
}

void PlaneScorer::stage_top(std::size_t cycles, std::size_t first_widest, std::size_t rows,
                            std::size_t side) {
  if (cycles == 0) return;
  const std::size_t each = reading_.companions();
  std::array<std::array<Floats, TopCounter::most_cycles>, 4> largest;
  for (std::size_t k = 0; k < each; ++k) {
    buffers_->top.find_largest(buffers_->companions[side * each + k], nullptr, largest[k].data());
  }
  const auto stage_row = [&](std::size_t row, std::size_t span) {
    const auto of = [&](std::size_t k) { return largest[k < each ? k : 0][span]; };
    stage(row * lane_count, {buffers_->row_ranges[row], of(0), of(1), of(2), of(3)});
  };
  for (std::size_t row = 0; row < cycles; ++row) stage_row(row, row);
  for (std::size_t row = first_widest; row < rows; ++row) stage_row(row, 0);
}

void PlaneScorer::stage_shells(const Digest& digest, std::size_t first_row, std::size_t side) {
  const Shells& shells = digest.history->outline().shells;
  const std::size_t each = reading_.companions();
  const LaneSignal* const companions = &buffers_->companions[side * each];
  for (std::size_t shell = digest.first_shell, row = first_row; shell < shells.size();
       ++shell, ++row) {
    const auto extremes = [&](std::size_t k) {
      const ShellWidths signal(shells, companions[k]);
      const Floats middle = signal.middle(shell), reach = 0.5F * signal.width(shells.reach, shell);
      return std::array{reach + middle, reach - middle};
    };
    const auto stress = extremes(0), strain = each > 2 ? extremes(2) : stress;
    stage(row * lane_count,
          {buffers_->row_ranges[row], stress[0], stress[1], strain[0], strain[1]});
  }
}

// The staged rows, each lane to its own plane.
void PlaneScorer::add_across(std::size_t rows, double repeats, std::span<Attempt> attempts) {
  Buffers& b = *buffers_;
  if (!has_table_) {
    for (std::size_t row = 0; row < rows; ++row) {
      for (std::size_t first = 0; first < attempts.size(); first += Doubles::size) {
        const Doubles damage = exact_damage(row * lane_count + first);
        for (std::size_t i = first; i < std::min(first + Doubles::size, attempts.size()); ++i) {
          attempts[i].damage +=
              repeats * lane_of(b.row_counts[row], i) * lane_of(damage, i - first);
        }
      }
    }
    for (Attempt& attempt : attempts)
      attempt.hope = attempt.damage * std::pow(attempt.gain, steepest);
    return;
  }
  criterion_->parameter(std::span(b.values.data(), rows), b.parameters.data());
  const Floats zero(0.0F);
  Floats tops = zero;
  for (std::size_t row = 0; row < rows; ++row) {
    Floats& found = b.parameters[row];
    found = xsimd::select((b.row_counts[row] > zero) & (found > zero), found, zero);
    tops = xsimd::max(tops, found = xsimd::min(found, Floats(DamageTable::upper_limit)));
  }
  for (std::size_t lane = 0; lane < attempts.size(); ++lane) {
    attempts[lane].parameter = std::max<double>(attempts[lane].parameter, lane_of(tops, lane));
  }
  const auto gains = fill_lanes<Floats>(
      [&](std::size_t lane) { return attempts[std::min(lane, attempts.size() - 1)].gain; });
  const float threshold = table_.threshold(), highest = xsimd::reduce_max(tops * gains);
  if (highest < threshold) return;
  const float floor = highest * DamageTable::table_depth;
  table_.cover(floor, highest);
  std::array<double, lane_count> damage{}, hope{};
  for (std::size_t row = 0; row < rows; ++row) {
    const Floats found = b.parameters[row], count = b.row_counts[row];
    const Floats parameter = xsimd::max(found, Floats(floor));
    const Floats raised = xsimd::max(found * gains, Floats(floor));
    const Floats real = xsimd::select(found >= threshold, count, zero);
    const Floats hoped = xsimd::select(found * gains >= threshold, count, zero);
    for (std::size_t lane = 0; lane < lane_count; ++lane) {
      damage[lane] += lane_of(real, lane) * table_.at(lane_of(parameter, lane));
      hope[lane] += lane_of(hoped, lane) * table_.roughly_at(lane_of(raised, lane));
    }
  }
  for (std::size_t lane = 0; lane < attempts.size(); ++lane) {
    attempts[lane].damage += repeats * damage[lane];
    attempts[lane].hope += repeats * std::max(damage[lane], hope[lane]);
  }
}

// Rank 0 stands for any.
template <std::size_t Rank>
void PlaneScorer::stage_loops(const Loops& loops, std::size_t first, std::size_t count,
                              std::size_t side, std::size_t lane) {
  if (Rank == 0 && loops.low.rank == 1) return stage_loops<1>(loops, first, count, side, lane);
  const std::size_t each = reading_.companions(), rank = Rank > 0 ? Rank : loops.low.rank;
  const std::size_t stride = loops.low.stride;
  const LaneSignal* const companions = &buffers_->companions[side * each];
  const std::array<const LaneSignal*, 3> signals{&buffers_->counted, companions,
                                                 companions + (each > 2 ? 2 : 0)};
  std::array<std::array<Floats, 3>, Rank == 0 ? most_coordinates : Rank> weights;
  for (std::size_t j = 0; j < rank; ++j) {
    for (std::size_t k = 0; k < 3; ++k) weights[j][k] = signals[k]->weight[j][lane];
  }
  const std::array<Floats, 3> offsets{0.0F, signals[1]->offset[lane], signals[2]->offset[lane]};
  const float *const lows = loops.low.column(0) + first, *const highs =
                                                             loops.high.column(0) + first;
  const Reading reading = reading_;
  PlaneValues<Floats>* out = buffers_->values.data();
  for (std::size_t i = 0; i < count; i += lane_count) {
    std::array<Floats, 3> low, high;
    for (std::size_t k = 0; k < 3; ++k) low[k] = high[k] = offsets[k];
    for (std::size_t j = 0; j < rank; ++j) {
      for (std::size_t k = 0; k < 3; ++k) {
        low[k] += weights[j][k] * Floats::load_unaligned(lows + j * stride + i);
        high[k] += weights[j][k] * Floats::load_unaligned(highs + j * stride + i);
      }
    }
    reading.set_values<Floats>({abs(high[0] - low[0]), max(low[1], high[1]), -min(low[1], high[1]),
                                max(low[2], high[2]), -min(low[2], high[2])},
                               *out++);
  }
}

void PlaneScorer::add_loops(const Digest& digest, const Batch& batch) {
  const Loops& loops = *digest.loops;
  for_blocks<loop_block>(loops.size(), [&](std::size_t first, std::size_t count) {
    for (std::size_t side = 0; side < batch.sides; ++side) {
      for (std::size_t lane = 0; lane < batch.lanes; ++lane) {
        stage_loops<0>(loops, first, count, side, lane);
        add_staged({&loops.counts[first], count}, digest.history->event().repeats,
                   batch.attempts[side][lane]);
      }
    }
  });
}

// Zero for the cycles that do not count. Gives the largest.
float PlaneScorer::find_parameters(std::span<const float> counts) {
  Floats* const parameters = buffers_->parameters.data();
  const std::size_t batches = batches_for<Floats>(counts.size());
  criterion_->parameter(std::span(buffers_->values.data(), batches), parameters);
  Floats largest(0.0F);
  if (const std::size_t last = counts.size() % lane_count; last > 0) {
    parameters[batches - 1] =
        xsimd::select(lane_numbers() < static_cast<float>(last), parameters[batches - 1], largest);
  }
  for (std::size_t b = 0; b < batches; ++b) {
    const auto counted =
        (Floats::load_unaligned(counts.data() + b * lane_count) > 0.0F) & (parameters[b] > 0.0F);
    const Floats parameter = xsimd::select(counted, parameters[b], Floats(0.0F));
    parameters[b] = parameter;
    largest = xsimd::max(largest, parameter);
  }
  return std::min(xsimd::reduce_max(largest), DamageTable::upper_limit);
}

void PlaneScorer::add(const CycleValues<const float*>& cycles, std::span<const float> counts,
                      double repeats, Attempt& attempt) {
  for (std::size_t i = 0; i < counts.size(); i += lane_count) stage(i, load<Floats>(cycles, i));
  add_staged(counts, repeats, attempt);
}

void PlaneScorer::add_staged(std::span<const float> counts, double repeats, Attempt& attempt) {
  if (!has_table_) return add_exactly(counts, repeats, attempt);
  const float top = find_parameters(counts);
  attempt.parameter = std::max<double>(attempt.parameter, top);
  const auto gain = static_cast<float>(attempt.gain);
  const float threshold = table_.threshold();
  if (top * gain < threshold) return;
  const float floor = top * DamageTable::table_depth;
  table_.cover(floor, top * gain);

  std::array<double, 4> sums{};  // two each of damage and hope, to halve the chains of additions
  for (std::size_t b = 0; b < batches_for<Floats>(counts.size()); ++b) {
    const Floats& found = buffers_->parameters[b];
    const Floats count = Floats::load_unaligned(counts.data() + b * lane_count);
    const Floats parameter = xsimd::clip(found, Floats(floor), Floats(top));
    const Floats raised = parameter * gain;
    const Floats real = xsimd::select(found >= threshold, count, Floats(0.0F));
    const Floats hoped = xsimd::select(found * gain >= threshold, count, Floats(0.0F));
    for (std::size_t lane = 0; lane < lane_count; ++lane) {
      sums[lane % 2] += lane_of(real, lane) * table_.at(lane_of(parameter, lane));
    }
    for (std::size_t lane = 0; gain > 1.0F && lane < lane_count; ++lane) {
      sums[2 + lane % 2] += lane_of(hoped, lane) * table_.roughly_at(lane_of(raised, lane));
    }
  }
  attempt.damage += repeats * (sums[0] + sums[1]);
  attempt.hope += repeats * std::max(sums[0] + sums[1], sums[2] + sums[3]);
}

// Of some staged cycles. With Morrow's term, damage depends on more than the parameter and has no
// table.
Doubles PlaneScorer::exact_damage(std::size_t first) const {
  using Staged = PlaneValues<Floats>;
  const auto widened = [&](const Floats Staged::* which) {
    return fill_lanes<Doubles>([&](std::size_t lane) {
      return lane_of(buffers_->values[first / lane_count].*which, first % lane_count + lane);
    });
  };
  PlaneValues<Doubles> values{};
  values.shear_amplitude = widened(&Staged::shear_amplitude);
  values.normal_amplitude = widened(&Staged::normal_amplitude);
  values.normal_mean = widened(&Staged::normal_mean);
  values.normal_maximum = widened(&Staged::normal_maximum);
  values.shear_strain_amplitude = widened(&Staged::shear_strain_amplitude);
  values.normal_strain_amplitude = widened(&Staged::normal_strain_amplitude);
  Flags ignored;
  return min(1.0 / criterion_->rate(criterion_->parameter(values), values, ignored),
             Doubles(most_damage));
}

void PlaneScorer::add_exactly(std::span<const float> counts, double repeats,
                              Attempt& attempt) const {
  for (std::size_t i = 0; i < counts.size(); i += Doubles::size) {
    const Doubles damage = exact_damage(i);
    for (std::size_t lane = 0; lane < std::min(Doubles::size, counts.size() - i); ++lane) {
      attempt.damage += repeats * counts[i + lane] * lane_of(damage, lane);
    }
  }
  attempt.hope = attempt.damage * std::pow(attempt.gain, steepest);
}

void PlaneScorer::limit_each(const CycleValues<const float*>& cycles, std::span<double> damage) {
  const std::size_t count = damage.size();
  for (std::size_t i = 0; i < count; i += lane_count) stage(i, load<Floats>(cycles, i));
  if (!has_table_) {
    const double gain = std::pow(limiting_gain, steepest);
    for (std::size_t i = 0; i < count; i += Doubles::size) {
      const Doubles some = gain * exact_damage(i);
      for (std::size_t k = i; k < std::min(i + Doubles::size, count); ++k)
        damage[k] = lane_of(some, k - i);
    }
    return;
  }
  std::fill_n(buffers_->counts.begin(), count, 1.0F);
  const auto gain = static_cast<float>(limiting_gain);
  const float top = gain * find_parameters({buffers_->counts.data(), count});
  const float floor = std::max(top * DamageTable::table_depth, DamageTable::lower_limit);
  table_.cover(floor, std::max(top, floor));
  for (std::size_t i = 0; i < count; ++i) {
    const float raised =
        std::min(gain * lane_of(buffers_->parameters[i / lane_count], i % lane_count), top);
    damage[i] = raised < table_.threshold() ? 0.0 : table_.roughly_at(std::max(raised, floor));
  }
}

std::optional<LoopSum> PlaneScorer::sum_loops(const NodeHistory& history, const Orientation& on,
                                              double allowed) {
  if (!has_table_) return std::nullopt;
  Attempt plane{on};
  aim(history, {{&plane, nullptr}, 1, 1});
  if (reading_.split_strain) split().aim(history, {&plane, 1});
  const Loops& loops = history.loops();
  const float threshold = table_.threshold() / static_cast<float>(single_precision_share);
  LoopSum sum;
  float largest = -1.0F;
  for_blocks<loop_block>(loops.size(), [&](std::size_t first, std::size_t count) {
    const float* const counts = &loops.counts[first];
    if (reading_.split_strain) {
      split().stage_loops(loops, first, count, 0);
    } else {
      stage_loops<0>(loops, first, count, 0, 0);
    }
    const float top = find_parameters({counts, count});
    auto* const parameters = reinterpret_cast<float*>(buffers_->parameters.data());
    if (top > largest) sum.worst = first + place_of(top, parameters, count);
    largest = std::max(largest, top);
    if (top < threshold) return;
    const float floor = top * DamageTable::table_depth;
    table_.cover(floor, top);
    // Where all of a block does next to nothing, an eighth of it stands for the rest.
    const double most = history.event().repeats * static_cast<double>(count) *
                        (table_.at(top) + table_.error_at(top));
    const bool slight = count == loop_block && most < 0.5 * (allowed * sum.damage - sum.error);
    const std::size_t stride = slight ? 8 : 1;
    std::array<double, 4> sums{};
    for (std::size_t b = 0; b < batches_for<Floats>(count); b += stride) {
      const Floats& found = buffers_->parameters[b];
      const Floats parameter = xsimd::clip(found, Floats(floor), Floats(top));
      const Floats real = xsimd::select(
          found >= threshold, Floats::load_unaligned(counts + b * lane_count), Floats(0.0F));
      for (std::size_t lane = 0; lane < lane_count; ++lane) {
        const double weight = lane_of(real, lane);
        sums[lane % 2] += weight * table_.at(lane_of(parameter, lane));
        sums[2 + lane % 2] += weight * table_.error_at(lane_of(parameter, lane));
      }
    }
    sum.damage += history.event().repeats * static_cast<double>(stride) * (sums[0] + sums[1]);
    sum.error += slight ? most : history.event().repeats * (sums[2] + sums[3]);
  });
  return sum;
}

}  // namespace critplane::CRITPLANE_ISA::damage
