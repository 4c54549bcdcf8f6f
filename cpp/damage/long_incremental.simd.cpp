#include "damage/long_incremental.hpp"

#include "damage/long_path.hpp"
#include "damage/segmented_run.hpp"
#include "plasticity/shakedown.hpp"

namespace critplane::CRITPLANE_ISA::damage {
namespace {

using plasticity::Correction;
using plasticity::Deviator;
using plasticity::LocalState;
using plasticity::to_deviator;

// Of a path's outermost samples, which give its centre and its mean: see add_outermost.
constexpr std::size_t least_runs = 128;

// The axes of the subspace that holds the deviators, less `origin`; those past its rank are zero.
std::vector<Deviator> subspace_of(const TensorSeries& series, const Deviator& origin) {
  std::vector<Deviator> left{to_deviator(series.mean) - origin}, axes;
  for (std::size_t j = 0; j < series.rank; ++j) left.push_back(to_deviator(series.basis[j]));
  const auto size = [](const Deviator& each) { return plasticity::length(each); };
  const double flat = 1e-6 * size(std::ranges::max(left, {}, size));
  while (axes.size() < 5) {
    const Deviator longest = std::ranges::max(left, {}, size);
    if (!(size(longest) > flat)) break;
    axes.push_back((1.0 / size(longest)) * longest);
    for (Deviator& each : left) each = each - dot(each, axes.back()) * axes.back();
  }
  axes.resize(axes.size() <= 3 ? std::max<std::size_t>(axes.size(), 2) : 5);
  return axes;
}

// The columns of IncrementalPath, and what they stand for.
struct IncrementalColumns {
  std::vector<PathAxis> load;
  PathAxis pressure;
  LocalState constant;
  std::vector<LocalState> units;
};

// Goes over the last cycles before each tip again, in smaller increments.
template <std::size_t D>
class IncrementalShortcut final : public Shortcut {
 public:
  IncrementalShortcut(SegmentedRun<D>& run, IncrementalColumns columns)
      : Shortcut({run.offset(), 0.0}),
        state_(run.state()),
        increment_(static_cast<float>(0.2 * run.increment())),
        checkpoints_(run.take_checkpoints()),
        columns_(std::move(columns)) {}

  [[nodiscard]] std::vector<LocalState> retrace(const Coordinates& table,
                                                std::span<const Tip> tips) const override {
    std::vector<LocalState> states;
    for (std::size_t first = 0; first < tips.size(); first += lane_count) {
      if (!follow(table, tips.subspan(first, std::min(lane_count, tips.size() - first)), states))
        return {};
    }
    return states;
  }

 private:
  // A tip in each lane, which waits there for the others.
  bool follow(const Coordinates& table, std::span<const Tip> tips,
              std::vector<LocalState>& out) const {
    const auto state = std::make_unique<OverlayLanes<D>>(state_);
    typename OverlayLanes<D>::Memory memory{};
    std::array<std::size_t, lane_count> starts{};
    std::size_t steps = 0;
    for (std::size_t lane = 0; lane < tips.size(); ++lane) {
      starts[lane] = checkpoints_.recall(tips[lane].sample, lane, memory);
      steps = std::max(steps, tips[lane].sample - starts[lane] + 1);
    }
    state->restore(memory);
    auto target = memory.load, strain = memory.strain, plastic = memory.strain;
    for (std::size_t step = 0; step < steps; ++step) {
      if (step % 1024 == 1023) check_interrupt();
      for (std::size_t lane = 0; lane < tips.size(); ++lane) {
        const std::size_t sample = std::min(starts[lane] + step, tips[lane].sample);
        for (std::size_t k = 0; k < D; ++k)
          set_lane(target[k], lane, load_at(table, columns_.load[k], sample));
      }
      const auto line = target - state->memory().load;
      const int parts =
          1 + static_cast<int>(std::sqrt(xsimd::reduce_max(dot(line, line))) / increment_);
      for (int left = parts - 1; left >= 0; --left) {
        const Floats back(static_cast<float>(left) / static_cast<float>(parts));
        if (!state->move_to(target - back * line, strain, plastic)) return false;
      }
    }
    for (std::size_t lane = 0; lane < tips.size(); ++lane) {
      LocalState& sum = out.emplace_back(columns_.constant);
      for (std::size_t j = 0; j <= 2 * D; ++j) {
        const double value = j == 2 * D ? load_at(table, columns_.pressure, tips[lane].sample)
                                        : lane_of((j < D ? strain : plastic)[j % D], lane);
        sum = {sum.stress + value * columns_.units[j].stress,
               sum.strain + value * columns_.units[j].strain};
      }
    }
    return true;
  }

  OverlayLanes<D> state_;  // it knows which layers were reached
  float increment_;
  Checkpoints<D> checkpoints_;
  IncrementalColumns columns_;
};

// As plasticity/incremental.cpp: a repeating history cycles about its centre, and gets its mean
// afterwards. The columns are the total strain, the plastic strain and a pressure.
class IncrementalPath {
 public:
  IncrementalPath(const ElasticHistory& elastic, const plasticity::Overlay& overlay)
      : elastic_(&elastic), overlay_(&overlay), repeats_(elastic.repetition != Repetition::once) {
    const TensorSeries& series = elastic.stress;
    const Deviator mean = to_deviator(series.mean);
    axes_ = subspace_of(series, repeats_ ? mean : Deviator{});
    aim(mean);
    add_outermost(elastic.table, load_, outermost_, least_runs);
    std::ranges::sort(outermost_);
    std::vector<Point<5>> points;
    points.reserve(outermost_.size());
    for (const std::size_t sample : outermost_) {
      points.push_back(to_deviator(series.at(elastic.table, sample)));
    }
    const plasticity::Extent extent = plasticity::extent_of(points);
    double variance = 0.0;
    for (std::size_t j = 0; j < series.rank; ++j) {
      variance += dot(to_deviator(series.basis[j]), to_deviator(series.basis[j]));
    }
    size_ = std::clamp(4.0 * std::sqrt(variance), 0.1 * extent.radius, extent.radius);
    size_ = std::max(size_, 0.01 * overlay.knee);
    centre_ = repeats_ ? extent.centre : Deviator{};
    aim(centre_);
    // The nearer ones leave little trace.
    std::vector<double> distances;
    distances.reserve(points.size());
    for (const Point<5>& point : points) {
      distances.push_back(plasticity::length(Deviator{point} - centre_));
    }
    std::vector<double> sorted = distances;
    const auto cut = sorted.begin() + static_cast<std::ptrdiff_t>(
                                          std::min(sorted.size() - 1, 24 + sorted.size() / 6));
    std::ranges::nth_element(sorted, cut, std::greater{});
    std::size_t kept = 0;
    for (std::size_t i = 0; i < points.size(); ++i) {
      if (distances[i] >= *cut) outermost_[kept++] = outermost_[i];
    }
    outermost_.resize(kept);
  }

  std::optional<LocalSeries> correct(const CyclicMaterial& material, const Deviator& surface,
                                     Coordinates& out) {
    if (axes_.size() == 2) return correct<2>(material, surface, out);
    return axes_.size() == 3 ? correct<3>(material, surface, out)
                             : correct<5>(material, surface, out);
  }

 private:
  template <std::size_t D>
  std::optional<LocalSeries> correct(const CyclicMaterial& material, const Deviator& surface,
                                     Coordinates& out) {
    out.shape(elastic_->table.samples, 2 * D + 1);
    const auto segments = std::make_unique<SegmentedRun<D>>(
        *overlay_,
        SegmentedPath{elastic_->table, load_, outermost_, repeats_, size_, elastic_->closely});
    if (!segments->run(out)) return std::nullopt;
    for (const auto& reduced : segments->slips()) {
      Deviator& slip = slips_.emplace_back(Deviator{});
      for (std::size_t k = 0; k < D; ++k) slip = slip + reduced[k] * axes_[k];
    }
    out.shape(out.samples, D);
    const std::optional<Correction> mean = repeats_ ? settle(out) : Correction{};
    out.shape(out.samples, 2 * D + 1);
    if (!mean) return std::nullopt;

    const auto local = [&](const Tensor& stress, const Correction& correction) {
      return plasticity::local_state(material, surface, stress, correction);
    };
    // Without its deviator, the elastic stress leaves only this pressure.
    PathAxis pressure = axis_of(elastic_->stress, [&](const Tensor& each) {
      return hydrostatic(local(each, {-1.0 * to_deviator(each), {}}).stress);
    });
    pressure.offset = 0.0F;
    project(elastic_->table, pressure.weights.data(), 0.0F, 0, out.samples, out.column(2 * D));
    std::vector<LocalState> units;
    units.reserve(out.rank);
    for (const Deviator& axis : axes_) units.push_back(local({}, {axis, {}}));
    for (const Deviator& axis : axes_) units.push_back(local({}, {-1.0 * axis, axis}));
    units.push_back(local({1.0, 1.0, 1.0, 0.0, 0.0, 0.0}, {}));
    const Tensor& at_rest = elastic_->stress.mean;
    const LocalState constant =
        local(at_rest, *mean + Correction{centre_ - to_deviator(at_rest), {}});
    LocalSeries series = to_series(out, constant, units);
    series.shortcut = std::make_unique<IncrementalShortcut<D>>(
        *segments, IncrementalColumns{load_, pressure, constant, std::move(units)});
    return series;
  }

  void aim(const Deviator& origin) {
    load_.clear();
    for (const Deviator& axis : axes_) {
      load_.push_back(axis_along(elastic_->stress, axis));
      load_.back().offset =
          static_cast<float>(dot(to_deviator(elastic_->stress.mean) - origin, axis));
    }
  }

  // The layers touch the loop where it is farthest from its centre, or from the unloaded state.
  [[nodiscard]] std::optional<Correction> settle(const SampleColumns& table) const {
    std::vector<std::size_t> samples;
    for (const double share : {0.0, 1.0}) {
      std::vector<PathAxis> strain(axes_.size());
      for (std::size_t k = 0; k < axes_.size(); ++k) {
        strain[k].weights[k] = 1.0F;
        strain[k].offset = static_cast<float>(share * dot(centre_, axes_[k]));
      }
      add_outermost(table, strain, samples, least_runs);
    }
    std::vector<Point<5>> loop;
    for (const std::size_t sample : samples) {
      Deviator strain{};
      for (std::size_t k = 0; k < axes_.size(); ++k) {
        strain = strain + double{table.column(k)[sample]} * axes_[k];
      }
      loop.push_back(strain);
    }
    return plasticity::shake_down(*overlay_, loop, slips_, centre_);
  }

  const ElasticHistory* elastic_;
  const plasticity::Overlay* overlay_;
  bool repeats_;
  std::vector<Deviator> axes_, slips_;
  std::vector<PathAxis> load_;
  std::vector<std::size_t> outermost_;
  Deviator centre_{};
  double size_ = 0.0;
};

}  // namespace

std::optional<LocalSeries> correct_incrementally(const ElasticHistory& elastic,
                                                 const plasticity::Overlay& overlay,
                                                 const CyclicMaterial& material,
                                                 const Deviator& surface, Coordinates& out) {
  return IncrementalPath(elastic, overlay).correct(material, surface, out);
}

}  // namespace critplane::CRITPLANE_ISA::damage
