// The few samples of a long history that decide its damage on and near some planes.
#pragma once

#include <numeric>

#include "damage/plane_scorer.hpp"
#include "damage/sample_set.hpp"
#include "damage/shells.hpp"

namespace critplane::CRITPLANE_ISA::damage {

struct Condensed {
  SampleColumns samples;
  Rows landmarks;                              // its rows that matter on the planes around
  std::vector<std::array<Weights, 2>> probes;  // the counted signal and the normal stress
};

class Condenser {
 public:
  // Keeps the landmarks, the reversals of each plane's largest cycles, down to the shell
  // `first_left_out`, and the extremes of the companions between them. Signals whose correlation is
  // above `alike` count as one. `table` has the history's coordinates, at all or some samples.
  void condense(const NodeHistory& history, const SampleColumns& table,
                std::span<const std::uint32_t> landmarks, const Reading& reading,
                std::span<const Attempt> planes, std::size_t first_left_out, double alike,
                bool with_closures, Condensed& out) {
    out.probes.clear();
    kept_.clear(table.samples);
    for (const std::size_t row : landmarks) kept_.add(row);
    const auto weights = [&](const Signal& signal, std::size_t plane) {
      return signal.series(history).weights(signal.weights(planes[plane].on));
    };
    std::vector<bool> done(planes.size());
    for (std::size_t leader = 0; leader < planes.size(); ++leader) {
      if (done[leader]) continue;
      const Weights counted = weights(reading.counted, leader);
      keep_cycles(history.outline().shells, table, counted, first_left_out, with_closures);
      // A companion that is the counted signal peaks at its reversals.
      std::vector<Weights> followed;
      const auto is_followed = [&](const Weights& companion) {
        return std::abs(correlation(companion, counted)) > 0.9999 ||
               std::ranges::any_of(followed, [&](const Weights& other) {
                 return correlation(companion, other) > alike;
               });
      };
      for (std::size_t plane = leader; plane < planes.size(); ++plane) {
        if (done[plane] ||
            (plane > leader &&
             !(std::abs(correlation(weights(reading.counted, plane), counted)) > alike))) {
          continue;
        }
        done[plane] = true;
        // The shear across the counted one adds to the magnitude that a split strain is read with.
        const Orientation& on = planes[plane].on;
        for (std::size_t k = 0; k < reading.companions() + (reading.split_strain ? 2 : 0); ++k) {
          const Weights companion =
              k < reading.companions()
                  ? weights(Reading::companion(k), plane)
                  : history.stress().weights((k % 2 == 0 ? 1.0 : -1.0) *
                                             resolving(cross(on.normal, on.direction), on.normal));
          if (k == 0 && (plane == leader || !is_followed(companion)))
            out.probes.push_back({counted, companion});
          if (is_followed(companion)) continue;
          const std::size_t peak = keep_peaks(table, companion);
          if (k == 0 && reading.counted.shear) {
            for (const auto& record : counter_.records_about(peak, least_range_))
              kept_.add(record.sample);
          }
          followed.push_back(companion);
        }
      }
    }
    kept_.list(rows_);
    gather_rows(table, rows_, out.samples);
    out.landmarks.clear();
    for (const std::size_t row : landmarks) {
      out.landmarks.push_back(
          static_cast<std::uint32_t>(std::ranges::lower_bound(rows_, row) - rows_.begin()));
    }
  }

  // Whether a plane's signals are like those for which the samples were kept.
  static bool serves(const Condensed& kept, const NodeHistory& history, const Reading& reading,
                     const Orientation& on, double alike) {
    const Weights counted = reading.counted.series(history).weights(reading.counted.weights(on));
    const Weights normal = history.stress().weights(Reading::companion(0).weights(on));
    return std::ranges::any_of(kept.probes, [&](const auto& probe) {
      return std::abs(correlation(counted, probe[0])) > alike &&
             !(correlation(normal, probe[1]) < 3.0 * alike - 2.0);
    });
  }

  // The coordinates are uncorrelated. NaN if either signal is still.
  static double correlation(const Weights& a, const Weights& b) {
    const auto product = [](const Weights& x, const Weights& y) {
      return std::inner_product(x.begin(), x.end(), y.begin(), 0.0, std::plus{},
                                [](double p, double q) { return p * q; });
    };
    return product(a, b) / std::sqrt(product(a, a) * product(b, b));
  }

 private:
  static constexpr std::size_t leading_cycles = 2;  // whose reversals keep their neighbours

  // The first sample at which the signal is back beyond a cycle's first reversal.
  [[nodiscard]] std::size_t closure_of(const SampleColumns& table, const Weights& counted,
                                       const SignalCounter::Cycle& cycle) const {
    constexpr std::size_t block = 64;
    const auto turns = counter_.turns();
    const float sign = cycle.high < cycle.low ? 1.0F : -1.0F;
    const auto [first, second] = std::minmax(cycle.high, cycle.low);
    const float level = sign * turns[first].value;
    std::size_t end = second + 1;
    while (end + 2 < turns.size() && sign * turns[end].value < level) end += 2;
    const std::size_t last = turns[std::min(end, turns.size() - 1)].sample;
    SignalBlock<block> signal;  // NOLINT(*-member-init): filled by project
    for (std::size_t from = turns[end - 1].sample;; from %= table.samples) {
      const std::size_t count = std::min(block, (from <= last ? last + 1 : table.samples) - from);
      project(table, counted.data(), 0.0F, from, count, signal.data());
      for (std::size_t t = 0; t < count; ++t, ++from) {
        if (sign * signal[t] >= level || from == last) return from;
      }
    }
  }

  // Leaves their samples in reversals_, in time. Between distant samples, the values where a loop
  // closes are far off, which matters to a criterion that reads the ranges of many signals.
  void keep_cycles(const Shells& shells, const SampleColumns& table, const Weights& counted,
                   std::size_t first_left_out, bool with_closures) {
    const std::size_t wanted = shells.ranks[first_left_out];
    LaneSignal lanes;  // NOLINT(*-member-init): only `rank` weights are read
    for (std::size_t j = 0; j < table.rank; ++j) lanes.weight[j].fill(counted[j]);
    const float expected =
        lane_of(ShellWidths(shells, lanes).width(shells.width, first_left_out), 0);
    counter_.count(table, counted, 0.9F * expected);
    if (counter_.cycles().size() < wanted) counter_.recount(0.0F);
    auto cycles = counter_.cycles();
    if (cycles.size() > wanted) {
      std::ranges::nth_element(cycles, cycles.begin() + static_cast<std::ptrdiff_t>(wanted),
                               std::greater{}, &SignalCounter::Cycle::range);
      cycles = cycles.first(wanted);
    }
    least_range_ =
        cycles.empty() ? 0.0F : std::ranges::min(cycles, {}, &SignalCounter::Cycle::range).range;
    const auto turns = counter_.turns();
    const std::size_t leading = std::min(leading_cycles, cycles.size());
    std::ranges::nth_element(cycles, cycles.begin() + static_cast<std::ptrdiff_t>(leading),
                             std::greater{}, &SignalCounter::Cycle::range);
    for (const auto& cycle : cycles.first(leading)) {
      kept_.add_with_neighbours(turns[cycle.high].sample);
      kept_.add_with_neighbours(turns[cycle.low].sample);
    }
    // On a drifting mean, they end no large cycle until the plane turns.
    for (const auto& rival : counter_.rivals(0.12F, 12)) kept_.add(rival.sample);
    chosen_.assign(turns.size(), 0);
    for (const auto& cycle : cycles) chosen_[cycle.high] = chosen_[cycle.low] = 1;
    reversals_.clear();
    for (std::size_t i = 0; i < turns.size(); ++i) {
      if (chosen_[i] != 0) reversals_.push_back(turns[i].sample);
    }
    std::ranges::rotate(reversals_, std::ranges::min_element(reversals_));
    if (with_closures) {
      for (const auto& cycle : cycles) {
        const std::size_t sample = closure_of(table, counted, cycle);
        kept_.add(sample);
        kept_.add(std::max<std::size_t>(sample, 1) - 1);
      }
    }
    for (const std::size_t sample : reversals_) kept_.add(sample);
    reversals_.push_back(table.samples);
  }

  // The highest sample from each reversal to the next.
  std::size_t keep_peaks(const SampleColumns& table, const Weights& companion) {
    constexpr std::size_t block = 2048;
    SignalBlock<block> signal;  // NOLINT(*-member-init): filled by project
    auto leg_end = reversals_.begin();
    float highest = -never;
    std::size_t peak = 0;
    std::pair<float, std::size_t> summit{-never, 0};
    for_blocks<block>(table.samples, [&](std::size_t first, std::size_t count) {
      project(table, companion.data(), 0.0F, first, count, signal.data());
      for (std::size_t from = first; from < first + count;) {
        const std::size_t to = std::min(*leg_end, first + count);
        const float* const values = &signal[from - first];
        if (const float top = largest_of(values, to - from); top > highest) {
          highest = top;
          peak = from + place_of(top, values, to - from);
        }
        if (to == *leg_end) {
          kept_.add(peak);
          summit = std::max(summit, {highest, peak});
          highest = -never;
          ++leg_end;
        }
        from = to;
      }
    });
    kept_.add_with_neighbours(summit.second);
    return summit.second;
  }

  SignalCounter counter_;
  SampleSet kept_;
  float least_range_ = 0.0F;  // of the last cycles that were kept
  std::vector<std::uint8_t> chosen_;
  std::vector<std::size_t> reversals_;
  Rows rows_;
};

}  // namespace critplane::CRITPLANE_ISA::damage
