#include "damage/split_stager.hpp"

#include "damage/lane_counter.hpp"
#include "damage/shells.hpp"
#include "damage/split_signals.hpp"
#include "damage/top_counter.hpp"

namespace critplane::CRITPLANE_ISA::damage {
namespace {

// The counter's companions: each signal, and then the negatives of those that need a range.
constexpr std::size_t companions = with_shear_magnitude;
constexpr std::size_t negated(std::size_t signal) { return split::across + signal; }
static_assert(negated(split::plastic_shear) + 1 == companions);

// From the largest of each companion.
template <class Largest>
CRITPLANE_INLINE void set_values(const Largest& largest, PlaneValues<Floats>& values) {
  split::Signals<Floats> high, low;
  for (std::size_t k = 0; k < split::signals; ++k) {
    high[k] = largest(k);
    low[k] = k == split::normal || k == split::across ? Floats(0.0F) : largest(negated(k));
  }
  split::set_values(high, low, values);
}

// One plane's signals, with the same weights in every lane.
class BroadcastSignals {
 public:
  BroadcastSignals(const LaneSignal* signals, std::size_t lane, std::size_t rank) : rank_(rank) {
    for (std::size_t k = 0; k < split::signals; ++k) {
      offsets_[k] = signals[k].offset[lane];
      for (std::size_t j = 0; j < rank; ++j) weights_[j][k] = signals[k].weight[j][lane];
    }
  }

  // At a vector's worth of points.
  [[nodiscard]] CRITPLANE_INLINE split::Signals<Floats> at(const SampleColumns& points,
                                                           std::size_t first) const {
    split::Signals<Floats> sums = offsets_;
    for (std::size_t j = 0; j < rank_; ++j) {
      const Floats values = Floats::load_unaligned(points.column(j) + first);
      for (std::size_t k = 0; k < split::signals; ++k) sums[k] += weights_[j][k] * values;
    }
    return sums;
  }

 private:
  split::Signals<Floats> offsets_;
  std::array<split::Signals<Floats>, most_coordinates> weights_;
  std::size_t rank_;
};

}  // namespace

struct SplitStager::Buffers {
  std::array<LaneSignal, companions> signals{};
  LaneCounter<companions> counter;
};

SplitStager::SplitStager(PlaneValues<Floats>* values, double gate)
    : values_(values), gate_(gate), buffers_(std::make_unique_for_overwrite<Buffers>()) {}

SplitStager::~SplitStager() = default;

void SplitStager::stage(const Digest& digest, const LaneSignal& counted,
                        std::span<const Attempt> planes, const Sink& sink) {
  aim(*digest.history, planes);
  for (std::size_t lane = 0; lane < planes.size(); ++lane) {
    if (const Loops* const loops = digest.loops; loops != nullptr) {
      for_blocks<PlaneScorer::most_cycles>(loops->size(),
                                           [&](std::size_t first, std::size_t count) {
                                             stage_loops(*loops, first, count, lane);
                                             sink(lane, {&loops->counts[first], count});
                                           });
    }
  }
  if (digest.samples != nullptr && !digest.is_top)
    stage_samples(digest, counted, planes.size(), sink);
}

void SplitStager::aim(const NodeHistory& history, std::span<const Attempt> planes) {
  const TensorSeries &stress = history.stress(), &strain = history.strain();
  for (std::size_t lane = 0; lane < planes.size(); ++lane) {
    const split::Plane plane(planes[lane].on, history.elasticity());
    const auto store = [&](const split::Signals<double>& values, const auto& place_in) {
      for (std::size_t k = 0; k < companions; ++k) {
        const double value = k < split::signals ? values[k] : -values[k - split::across];
        place_in(buffers_->signals[k])[lane] = static_cast<float>(value);
      }
    };
    store(plane.of(stress.mean, strain.mean), [](LaneSignal& s) -> auto& { return s.offset; });
    for (std::size_t j = 0; j < stress.rank; ++j) {
      store(plane.of(stress.basis[j], strain.basis[j]),
            [j](LaneSignal& s) -> auto& { return s.weight[j]; });
    }
  }
  // The lanes to spare repeat the last plane.
  const auto repeat = [last = planes.size() - 1](LaneValues& values) {
    std::ranges::fill(std::span(values).subspan(last + 1), values[last]);
  };
  for (LaneSignal& signal : buffers_->signals) {
    repeat(signal.offset);
    std::ranges::for_each(std::span(signal.weight).first(stress.rank), repeat);
  }
}

void SplitStager::stage_samples(const Digest& digest, const LaneSignal& counted, std::size_t lanes,
                                const Sink& sink) {
  check_interrupt();
  const auto stage_cycles = [&](std::size_t lane, const LaneCycles<companions>& cycles) {
    for (std::size_t i = 0; i < cycles.size; i += lane_count) {
      set_values([&](std::size_t k) { return Floats::load_unaligned(&cycles.largest[k][i]); },
                 values_[i / lane_count]);
    }
    sink(lane, {cycles.count.data(), cycles.size});
  };
  buffers_->counter.count(*digest.samples, counted, buffers_->signals.data(), lanes,
                          digest.history->event().residue, gate_, stage_cycles);
}

void SplitStager::stage_loops(const Loops& loops, std::size_t first, std::size_t count,
                              std::size_t lane) {
  const BroadcastSignals signals(buffers_->signals.data(), lane, loops.low.rank);
  for (std::size_t i = 0; i < count; i += lane_count) {
    auto one = signals.at(loops.low, first + i), other = signals.at(loops.high, first + i);
    one[split::across] = split::magnitude(one[split::shear], one[split::across]);
    other[split::across] = split::magnitude(other[split::shear], other[split::across]);
    split::Signals<Floats> high, low;
    for (std::size_t k = 0; k < split::signals; ++k) {
      high[k] = max(one[k], other[k]);
      low[k] = -min(one[k], other[k]);
    }
    split::set_values(high, low, values_[i / lane_count]);
  }
}

void SplitStager::stage_top(TopCounter& counter, std::size_t cycles) {
  if (cycles == 0) return;
  const auto& signals = buffers_->signals;
  std::array<std::array<Floats, TopCounter::most_cycles>, companions> largest;
  for (std::size_t k = 0; k < companions; ++k) {
    counter.find_largest(signals[k], k == split::across ? &signals[split::shear] : nullptr,
                         largest[k].data());
  }
  for (std::size_t row = 0; row < cycles; ++row) {
    set_values([&](std::size_t k) { return largest[k][row]; }, values_[row]);
  }
}

// The two shears along the counted direction turn about where the counted signal does.
void SplitStager::stage_shells(const Shells& shells, std::size_t first_shell,
                               std::size_t first_row) {
  for (std::size_t shell = first_shell, row = first_row; shell < shells.size(); ++shell, ++row) {
    split::Signals<Floats> middle, half;
    for (std::size_t k = 0; k < split::signals; ++k) {
      const ShellWidths signal(shells, buffers_->signals[k]);
      const bool along = k == split::shear || k == split::plastic_shear;
      middle[k] = signal.middle(shell);
      half[k] = 0.5F * signal.width(along ? shells.width : shells.reach, shell);
    }
    auto high = half + middle;
    const Floats u = abs(middle[split::shear]), v = abs(middle[split::across]);
    high[split::across] = max(split::magnitude(u + half[split::shear], v),
                              split::magnitude(u, v + half[split::across]));
    split::set_values(high, half - middle, values_[row]);
  }
}

}  // namespace critplane::CRITPLANE_ISA::damage
