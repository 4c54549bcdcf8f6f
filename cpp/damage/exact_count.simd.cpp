#include "damage/exact_count.hpp"

#include "damage/span_counter.hpp"
#include "damage/split_signals.hpp"

namespace critplane::CRITPLANE_ISA::damage {
namespace {

// After the counted signal come the normal stress, the shear stress and the normal strain, or else
// the signals of a split strain.
constexpr std::size_t plain_signals = 4, split_signals = 1 + split::signals;

// The processor's own guesses do not keep up with several columns that are read a block at a time.
CRITPLANE_INLINE void prefetch([[maybe_unused]] const double* address) {
#ifdef __GNUC__
  __builtin_prefetch(address);
#endif
}

// Collects cycles, and rates them a batch at a time.
class Rater {
 public:
  // The parameter is taken as `share` of what it is.
  Rater(const CountedPlane& plane, const CycleSink& sink, double share = 1.0)
      : plane_(&plane), sink_(&sink), share_(share), repeats_(plane.history.event().repeats) {
    bare_ = plane.reading.plane_values(CycleValues<Doubles>{0.0, 0.0, 0.0, 0.0, 0.0});
    for (Rating& each : ratings_) {
      each.values = bare_;
      each.values.non_proportionality = plane.history.non_proportionality();
    }
  }

  template <std::size_t N>
  CRITPLANE_INLINE void add(const RainflowCycle& cycle, const Extremes<N>& largest) {
    std::array<double, 2 * N> most;  // NOLINT(*-member-init)
    for (std::size_t k = 0; k < N; ++k) largest.pairs[k].store_unaligned(&most[2 * k]);
    const double range = std::abs(cycle.to - cycle.from);
    RatedCycle& rated = cycles_[size_];
    rated.cycle = {cycle.from, cycle.to, cycle.count * repeats_, cycle.start, cycle.end};
    rated.stresses = {0.5 * (most[0] + most[1]), 0.5 * (most[0] - most[1]), 0.5 * range};
    if constexpr (N == 2 || N == 3) rated.stresses.shear_amplitude = 0.5 * (most[2] + most[3]);
    if constexpr (N == split::signals) {
      rated.stresses.shear_amplitude = 0.5 * (most[2 * split::shear] + most[2 * split::shear + 1]);
      for (std::size_t k = 0; k < 2 * N; ++k) split_[k][size_] = most[k];
    }
    columns_[0][size_] = range;
    for (std::size_t k = 0; k < 2; ++k) {
      columns_[1 + k][size_] = most[k];
      if constexpr (N == 3) columns_[3 + k][size_] = most[4 + k];
    }
    if (++size_ == batch) flush();
  }

  void flush() {
    const Criterion& criterion = plane_->criterion;
    for (std::size_t i = size_; i % Doubles::size != 0; ++i) {
      for (auto& column : columns_) column[i] = column[0];
    }
    const auto cycles_from = [&](std::size_t first) {
      const auto at = [&](std::size_t k) { return Doubles::load_unaligned(&columns_[k][first]); };
      return CycleValues<Doubles>{at(0), at(1), at(2), at(3), at(4)};
    };
    // A loop for each step, so that the long chains of one vector's rating overlap with the next's.
    const std::size_t vectors = batches_for<Doubles>(size_);
    for (std::size_t v = 0; v < vectors; ++v) {
      Rating& each = ratings_[v];
      plane_->reading.set_values(cycles_from(v * Doubles::size), each.values);
      if (plane_->reading.split_strain) set_split(v * Doubles::size, each.values);
      each.parameter = criterion.parameter(each.values);
      each.flags = {};
    }
    for (Rating& each : std::span(ratings_).first(vectors)) {
      each.life = criterion.rate(share_ * each.parameter, each.values, each.flags);
    }
    for (std::size_t v = 0, first = 0; v < vectors; ++v, first += Doubles::size) {
      Rating& each = ratings_[v];
      const Doubles damage = 1.0 / each.life;
      if (!plane_->reading.split_strain) {
        each.flags.raise(
            is_mean_dominated(cycles_from(first), each.parameter, damage >= slight_ * most_),
            status::mean_dominated);
      }
      most_ = max(most_, damage);
      for (std::size_t lane = 0; lane < std::min(Doubles::size, size_ - first); ++lane) {
        RatedCycle& rated = cycles_[first + lane];
        rated.parameter = lane_of(each.parameter, lane);
        rated.damage = rated.cycle.count * lane_of(damage, lane);
        rated.flags = each.flags.words[lane];
      }
    }
    (*sink_)(std::span(cycles_).first(size_));
    size_ = 0;
  }

 private:
  static constexpr std::size_t batch = 64;

  struct Rating {
    PlaneValues<Doubles> values;
    Doubles parameter, life;
    Flags flags;
  };

  // Among some cycles, those whose own amplitude is under a tenth of their parameter, and whose
  // mean stress alone makes up most of it. Their damage depends on little but their number.
  Mask is_mean_dominated(const CycleValues<Doubles>& cycle, const Doubles& parameter, Mask among) {
    const Doubles zero(0.0);
    const Reading& reading = plane_->reading;
    const auto of = [&](const CycleValues<Doubles>& part) {
      reading.set_values(part, bare_);
      return plane_->criterion.parameter(bare_);
    };
    among = among & (of({cycle.range, zero, zero, zero, zero}) < reading.little * parameter);
    if (!xsimd::any(among)) return among;
    const Doubles mean = 0.5 * (cycle.normal_high - cycle.normal_low_negated);
    return among & (of({zero, mean, -mean, zero, zero}) > reading.most * parameter);
  }

  void set_split(std::size_t first, PlaneValues<Doubles>& values) const {
    const auto at = [&](std::size_t k) {
      return fill_lanes<Doubles>(
          [&](std::size_t lane) { return split_[k][std::min(first + lane, size_ - 1)]; });
    };
    split::Signals<Doubles> high, low;
    for (std::size_t k = 0; k < split::signals; ++k) {
      high[k] = at(2 * k);
      low[k] = at(2 * k + 1);
    }
    split::set_values(high, low, values);
  }

  const CountedPlane* plane_;
  const CycleSink* sink_;
  double share_, repeats_;
  // Cycles that do this share of the most damage so far cannot add up to a thousandth of it.
  double slight_ = 1e-3 / static_cast<double>(plane_->history.event().load.steps);
  Doubles most_{0.0};
  PlaneValues<Doubles> bare_;
  std::size_t size_ = 0;
  std::array<Rating, batch / Doubles::size> ratings_;
  std::array<RatedCycle, batch> cycles_;
  std::array<std::array<double, batch>, 5> columns_{};  // as in CycleValues
  std::array<std::array<double, batch>, std::size_t{2} * split::signals> split_;
};

// The signals on a plane, at any samples.
template <std::size_t M>
class PlaneSignals {
 public:
  using Signals = Components<double, M>;

  PlaneSignals(const CountedPlane& plane, const Tensor& counted)
      : history_(&plane.history),
        counted_(counted),
        normal_(resolving(plane.on.normal, plane.on.normal)),
        shear_(resolving(plane.on.direction, plane.on.normal)),
        split_(plane.on, plane.history.elasticity()),
        strained_(plane.reading.counted.strain) {
    const LoadSource& load = history_->event().load;
    if (history_->source() == NodeHistory::Source::given && load.kind == LoadKind::superposition) {
      for (std::size_t k = 0; k < load.stress.tensors; ++k) {
        const Tensor unit = history_->unit_stress(k);
        weights_.push_back(of(unit, strained_ ? history_->material().elastic_strain(unit) : unit));
      }
    }
  }

  [[nodiscard]] Signals of(const Tensor& stress, const Tensor& strain) const {
    if constexpr (M == split_signals) {
      Signals all{dot(counted_, strain)};
      std::ranges::copy(split_.of(stress, strain), all.begin() + 1);
      return all;
    } else {
      return {dot(counted_, strained_ ? strain : stress), dot(normal_, stress), dot(shear_, stress),
              strained_ ? dot(normal_, strain) : 0.0};
    }
  }

  // For each of the history's coordinates, and then for its mean.
  [[nodiscard]] std::array<Signals, most_coordinates + 1> of_series() const {
    const TensorSeries &stress = history_->stress(), &strain = history_->strain();
    std::array<Signals, most_coordinates + 1> all{};
    for (std::size_t j = 0; j < stress.rank; ++j) all[j] = of(stress.basis[j], strain.basis[j]);
    all.back() = of(stress.mean, strain.mean);
    return all;
  }

  // The first N signals. Each column has room for a whole block.
  template <std::size_t N>
  void read(std::size_t first, std::size_t count, const std::array<double*, N>& out) const {
    if (!weights_.empty()) {
      const std::size_t cases = weights_.size();
      const LoadSource& load = history_->event().load;
      if (const double* const columns = history_->channel_columns(); columns != nullptr) {
        const auto channel = [columns, first, steps = load.steps](std::size_t t, std::size_t k) {
          const double* const values = columns + k * steps + first + t;
          prefetch(values + rainflow_block);
          return Doubles::load_unaligned(values);
        };
        return combine(channel, count, weights_, {}, out);
      }
      const auto channel = [=, rows = load.channels + first * cases](std::size_t t, std::size_t k) {
        return fill_lanes<Doubles>(
            [&](std::size_t lane) { return rows[std::min(t + lane, count - 1) * cases + k]; });
      };
      return combine(channel, count, weights_, {}, out);
    }
    if (history_->source() == NodeHistory::Source::corrected_coordinates) {
      const Coordinates& table = history_->coordinates();
      const auto all = of_series();
      const auto coordinate = [&](std::size_t t, std::size_t j) {
        const float* const values = table.column(j) + first + t;
        return fill_lanes<Doubles>([=](std::size_t lane) { return values[lane]; });
      };
      return combine(coordinate, count, {all.data(), table.rank}, all.back(), out);
    }
    std::array<Tensor, rainflow_block> stress;  // NOLINT(*-member-init): filled by read
    std::array<Tensor, rainflow_block> strain;  // NOLINT(*-member-init)
    history_->read(first, {stress.data(), count}, {strain.data(), strained_ ? count : 0});
    for (std::size_t t = 0; t < count; ++t) {
      const Signals signals = of(stress[t], strain[t]);
      for (std::size_t i = 0; i < N; ++i) out[i][t] = signals[i];
    }
  }

 private:
  // Every sample takes the same steps, so that equal ones give equal signals.
  template <std::size_t N, class Column>
  CRITPLANE_INLINE static void combine(const Column& column, std::size_t count,
                                       std::span<const Signals> weights, const Signals& offset,
                                       const std::array<double*, N> out) {
    const auto take = [&]<std::size_t Vectors>(std::size_t t) {
      std::array<std::array<Doubles, N>, Vectors> sums;
      for (auto& sum : sums) std::copy_n(offset.begin(), N, sum.begin());
      for (std::size_t k = 0; k < weights.size(); ++k) {
        for (std::size_t v = 0; v < Vectors; ++v) {
          const Doubles values = column(t + v * Doubles::size, k);
          for (std::size_t i = 0; i < N; ++i)
            sums[v][i] = xsimd::fma(values, Doubles(weights[k][i]), sums[v][i]);
        }
      }
      for (std::size_t v = 0; v < Vectors; ++v) {
        for (std::size_t i = 0; i < N; ++i)
          sums[v][i].store_unaligned(out[i] + t + v * Doubles::size);
      }
    };
    constexpr std::size_t vectors = std::max<std::size_t>(std::bit_floor(12 / N), 1);
    std::size_t t = 0;
    for (; t + vectors * Doubles::size <= count; t += vectors * Doubles::size)
      take.template operator()<vectors>(t);
    for (; t < count; t += Doubles::size) take.template operator()<1>(t);
  }

  const NodeHistory* history_;
  Tensor counted_, normal_, shear_;
  split::Plane split_;
  bool strained_;
  std::vector<Signals> weights_;  // of each channel of a superposition
};

// For each block of a long count, whether it surely holds neither extreme of the signal.
std::vector<bool> find_inner_blocks(const Coordinates& table, const TensorSeries& series,
                                    const Tensor& counted) {
  const Weights weights = series.weights(counted);
  SignalBlock<rainflow_block> signal;  // NOLINT(*-member-init): filled by project
  std::vector<std::array<float, 2>> reaches;
  std::array<float, 2> farthest{-never, -never};
  for_blocks<rainflow_block>(table.samples, [&](std::size_t first, std::size_t count) {
    project(table, weights.data(), 0.0F, first, count, signal.data());
    reaches.push_back({largest_of(signal.data(), count), largest_of(signal.data(), count, -1.0F)});
    for (std::size_t k = 0; k < 2; ++k) farthest[k] = std::max(farthest[k], reaches.back()[k]);
  });
  double doubt = 0.0;
  for (std::size_t j = 0; j < table.rank; ++j) {
    const double size = std::sqrt(dot(counted, counted) * dot(series.basis[j], series.basis[j]));
    doubt += (table.margin() - 1.0) * size * (table.high[j] - table.low[j]);
  }
  std::vector<bool> inner;
  inner.reserve(reaches.size());
  for (const auto& [high, low] : reaches) {
    inner.push_back(high < farthest[0] - doubt && low < farthest[1] - doubt);
  }
  return inner;
}

template <std::size_t N>
void count_with(const CountedPlane& plane, double gate, const CycleSink& sink) {
  // Below this fraction of the largest range, a cycle is the rounding of double precision.
  constexpr double rounding_share = 1e-12;
  const NodeHistory& history = plane.history;

  // A proportional history is counted along its own line, as in the search, so that it has its
  // cycles also on a plane where the counted signal happens to be still.
  Tensor counted = plane.reading.counted.weights(plane.on);
  double factor = 1.0;
  double offset = 0.0;
  const TensorSeries& series = plane.reading.counted.series(history);
  if (const Tensor& line = series.basis[0]; history.has_loops() && dot(line, line) > 0.0) {
    factor = dot(counted, line) / dot(line, line);
    offset = dot(counted, series.mean) - factor * dot(line, series.mean);
    counted = line;
  }

  const PlaneSignals<std::max(plain_signals, 1 + N)> signals(plane, counted);
  const DamageEvent& event = history.event();
  const RainflowRoute route(
      event.load.steps, event.residue, std::max(gate, rounding_share),
      [&](std::size_t first, std::span<double> block) {
        signals.template read<1>(first, block.size(), {block.data()});
      },
      event.load.steps > 8 * rainflow_block
          ? find_inner_blocks(history.coordinates(), series, counted)
          : std::vector<bool>());
  if (route.empty()) return;
  Rater rater(plane, sink);
  std::make_unique_for_overwrite<SpanCounter<N>>()->count(
      route,
      [&](std::size_t first, std::size_t count, const auto& columns) {
        signals.read(first, count, columns);
        if constexpr (N == split::signals) {
          double* const across = columns[1 + split::across];
          for (std::size_t t = 0; t < count; ++t)
            across[t] = split::magnitude(columns[1 + split::shear][t], across[t]);
        }
      },
      [&](const RainflowCycle& cycle, const Extremes<N>& largest) {
        rater.add({offset + factor * cycle.from, offset + factor * cycle.to, cycle.count,
                   cycle.start, cycle.end},
                  largest);
      });
  rater.flush();
}

template <std::size_t M>
using SeriesWeights = std::array<Components<double, M>, most_coordinates + 1>;

template <std::size_t M>
CRITPLANE_INLINE Components<double, M> signals_at(const SeriesWeights<M>& weights,
                                                  const SampleColumns& tips, std::size_t i) {
  auto sum = weights.back();
  for (std::size_t j = 0; j < tips.rank; ++j) sum = sum + double{tips.column(j)[i]} * weights[j];
  if constexpr (M == split_signals)
    sum.back() = split::magnitude(sum[1 + split::shear], sum.back());
  return sum;
}

template <std::size_t M>
CRITPLANE_INLINE Extremes<M - 1> companions_of(const Components<double, M>& signals) {
  return Extremes<M - 1>::of([&](std::size_t k) { return signals[1 + k]; });
}

template <std::size_t M>
void rate_loops_with(const CountedPlane& plane, const Loops& loops, std::size_t first,
                     std::size_t end, const CycleSink& sink) {
  const auto weights = PlaneSignals<M>(plane, plane.reading.counted.weights(plane.on)).of_series();
  Rater rater(plane, sink, single_precision_share);
  for (std::size_t i = first; i < end; ++i) {
    if (i % 65536 == 65535) check_interrupt();
    const auto low = signals_at<M>(weights, loops.low, i),
               high = signals_at<M>(weights, loops.high, i);
    rater.add({low[0], high[0], loops.counts[i], i, i}, companions_of(low) | companions_of(high));
  }
  rater.flush();
}

template <std::size_t M>
void rate_states_with(const CountedPlane& plane, std::span<const plasticity::LocalState> states,
                      std::size_t each, const CycleSink& sink) {
  const PlaneSignals<M> signals(plane, plane.reading.counted.weights(plane.on));
  Rater rater(plane, sink);
  for (; !states.empty(); states = states.subspan(each)) {
    double low = infinity, high = -infinity;
    std::optional<Extremes<M - 1>> span;
    for (const auto& [stress, strain] : states.first(each)) {
      auto at = signals.of(stress, strain);
      if constexpr (M == split_signals)
        at.back() = split::magnitude(at[1 + split::shear], at.back());
      low = std::min(low, at[0]);
      high = std::max(high, at[0]);
      const auto here = companions_of(at);
      span = span.value_or(here) | here;
    }
    if (span) rater.add({low, high, 1.0, 0, 0}, *span);
  }
  rater.flush();
}

}  // namespace

void rate_states(const CountedPlane& plane, std::span<const plasticity::LocalState> states,
                 std::size_t each, const CycleSink& sink) {
  if (plane.reading.split_strain) return rate_states_with<split_signals>(plane, states, each, sink);
  rate_states_with<plain_signals>(plane, states, each, sink);
}

// The normal stress is raised, and the ranges of the strains are widened.
void rate_widened_loops(const CountedPlane& plane, const Loops& loops, const CycleSink& sink) {
  constexpr std::size_t counted = 0, stress = 1, strain = 3;
  const auto weights =
      PlaneSignals<plain_signals>(plane, plane.reading.counted.weights(plane.on)).of_series();
  std::array<std::vector<Shortcut::Margin>, plain_signals> margins;
  for (const std::size_t k : {counted, stress, strain}) {
    margins[k].resize(loops.size());
    if (k == strain && !plane.reading.normal_strain) continue;
    std::array<double, most_coordinates> own{};
    for (std::size_t j = 0; j < own.size(); ++j) own[j] = weights[j][k];
    plane.history.shortcut()->find_margins(loops, own, margins[k]);
  }
  Rater rater(plane, sink, single_precision_share);
  for (std::size_t i = 0; i < loops.size(); ++i) {
    auto low = signals_at(weights, loops.low, i), high = signals_at(weights, loops.high, i);
    for (const std::size_t k : {counted, strain})
      high[k] += std::copysign(2.0 * margins[k][i].beyond, high[k] - low[k]);
    for (auto* tip : {&low, &high})
      (*tip)[stress] += margins[stress][i].shift + margins[stress][i].beyond;
    rater.add({low[0], high[0], loops.counts[i], i, i}, companions_of(low) | companions_of(high));
  }
  rater.flush();
}

void count_exactly(const CountedPlane& plane, double gate, const CycleSink& sink) {
  if (!plane.history.varies()) return;
  if (plane.reading.split_strain) return count_with<split::signals>(plane, gate, sink);
  if (plane.reading.normal_strain) return count_with<3>(plane, gate, sink);
  const Signal& counted = plane.reading.counted;
  if (counted.strain && counted.shear) return count_with<2>(plane, gate, sink);
  count_with<1>(plane, gate, sink);
}

void rate_loops(const CountedPlane& plane, const Loops& loops, std::size_t first, std::size_t end,
                const CycleSink& sink) {
  if (plane.reading.split_strain) {
    return rate_loops_with<split_signals>(plane, loops, first, end, sink);
  }
  rate_loops_with<plain_signals>(plane, loops, first, end, sink);
}

}  // namespace critplane::CRITPLANE_ISA::damage
