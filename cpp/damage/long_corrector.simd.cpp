#include "damage/long_corrector.hpp"

#include <memory>
#include <utility>

#include "damage/long_incremental.hpp"
#include "damage/long_path.hpp"
#include "damage/traction_moment.hpp"
#include "numeric/eigen.hpp"
#include "plasticity/masing.hpp"
#include "plasticity/surface.hpp"

namespace critplane::CRITPLANE_ISA::damage {
namespace {

using plasticity::Correction;
using plasticity::Deviator;
using plasticity::LocalState;
using plasticity::to_deviator;

// Times the knee of the cyclic curve. Beyond it the elastic strain drowns in a float's rounding.
constexpr double most_stress = 30.0;

constexpr double rounding = 2e-6;  // of single precision, after some tens of steps

// Appends the outermost values of the stress, as a linear `map` gives them a length.
template <class Map>
void add_outermost_stress(const ElasticHistory& elastic, const Map& map, std::vector<Tensor>& out) {
  std::vector<PathAxis> axes;
  for (std::size_t k = 0; k < map(Tensor{}).size(); ++k) {
    axes.push_back(axis_of(elastic.stress, [&](const Tensor& each) { return map(each)[k]; }));
  }
  std::vector<std::size_t> samples;
  add_outermost(elastic.table, axes, samples);
  for (const std::size_t sample : samples) out.push_back(elastic.stress.at(elastic.table, sample));
}

// The stresses that decide the path's class and its peak.
std::vector<Tensor> deciding_stresses(const ElasticHistory& elastic) {
  const TensorSeries& series = elastic.stress;
  if (series.rank == 0) return {series.mean};
  if (series.rank == 1) {
    return {series.mean + elastic.table.high[0] * series.basis[0],
            series.mean + elastic.table.low[0] * series.basis[0]};
  }
  std::vector<Tensor> found;
  add_outermost_stress(elastic, to_deviator, found);
  if (assess_proportionality(found).deviation > 2.0 * proportional_limit) return found;
  const auto whole = [](Tensor each) {
    for (std::size_t k = 3; k < 6; ++k) each[k] *= std::numbers::sqrt2;
    return each;
  };
  add_outermost_stress(elastic, whole, found);
  const Tensor peak = whole(
      std::ranges::max(found, {}, [](const Tensor& each) { return half_contraction(each, each); }));
  if (!(dot(peak, peak) > 0.0)) return found;
  const auto stray = [&](const Tensor& each) {
    return whole(each) - (dot(whole(each), peak) / dot(peak, peak)) * peak;
  };
  add_outermost_stress(elastic, stray, found);
  return found;
}

// Masing's rule on the load along the direction of the peak.
struct MasingPath {
  PathAxis load;
  MasingTable table;
  bool repeats;

  MasingPath(const ElasticHistory& elastic, const LongCorrector::Choice& choice)
      : load(axis_along(elastic.stress, (1.0 / plasticity::length(choice.peak)) * choice.peak)),
        table(choice.rule, (1.0 / plasticity::length(choice.peak)) * choice.peak,
              plasticity::length(choice.peak)),
        repeats(elastic.repetition != Repetition::once) {}

  // What the table's errors come to in a history that is counted on its samples.
  [[nodiscard]] Shortcut::Doubt doubt(const LongCorrector::Choice& choice) const {
    const MasingTable::Value turn = table.error_of_turn();
    double share = 0.0;
    for (std::size_t cell = 0; cell < table.cells(); ++cell) {
      share = std::max<double>(share, xsimd::reduce_add(table.error_in(cell)) / table.top_of(cell));
    }
    return {lane_of(turn, 0) + lane_of(turn, 1) + rounding * plasticity::length(choice.peak),
            1.2 * share + rounding};
  }

  // Calls write(step, correction). `loads` may be read for a vector past its end.
  template <class Write>
  void follow(std::span<const float> loads, const Write& write) const {
    const float peak = largest_of(loads.data(), loads.size());
    std::vector<plasticity::ReversalOf<float, MasingTable::Value>> open;
    plasticity::follow_with_memory(
        loads.size(), repeats ? place_of(peak, loads.data(), loads.size()) : 0,
        [&](std::size_t step) { return loads[step]; }, open,
        [&](std::size_t step, float now, const auto* origin) {
          const MasingTable::Value value = plasticity::on_branch(table, now, origin);
          write(step, value);
          return value;
        });
  }

  // The correction at each turn of a proportional history.
  void follow(const LineCycles& line, const Coordinates& extent,
              std::vector<MasingTable::Value>& out) const {
    out.resize(line.turns.size());
    const float weight = load.weights[0];
    if (!repeats) {
      std::vector<float> loads(line.turns.size() + lane_count);
      std::ranges::transform(line.turns, loads.begin(),
                             [&](float y) { return load.offset + weight * y; });
      return follow({loads.data(), out.size()},
                    [&](std::size_t turn, const MasingTable::Value& value) { out[turn] = value; });
    }
    // The loops hang from the peak, which lies on the curve of first loading.
    const auto middle =
        static_cast<float>(load.offset + 0.5 * weight * (extent.high[0] + extent.low[0]));
    const auto amplitude =
        static_cast<float>(0.5 * std::abs(weight) * (extent.high[0] - extent.low[0]));
    const MasingTable::Value mean = table(middle + amplitude) - table(amplitude);
    MasingTable::Value* const values = out.data();
    const MasingTable::View rise = table.view();
    for (const auto& [turn, origin, way] : line.branches) {
      if (origin == turn) [[unlikely]] {
        values[turn] = mean + rise(weight * way);
      } else {
        values[turn] = values[origin] + 2.0F * rise(weight * way);
      }
    }
  }
};

// Whether the normal stress on the planes that may be critical moves one way along a branch. Far
// beyond yield, and away from a free surface, it can turn back.
bool peaks_at_tips(const MasingPath& path, const TensorSeries& stress, double extent) {
  constexpr int steps = 16;
  const auto [values, axes] = eigen_system(stress.basis[0]);
  const std::size_t largest = values[0] >= -values[2] ? 0 : 2;
  std::vector<Vector> normals{axes[largest], normalized(axes[largest] + axes[1]),
                              normalized(axes[largest] + axes[2 - largest])};
  if (values[2 - largest] / values[largest] < -0.5) normals.push_back(axes[2 - largest]);
  double size = 0.0;
  for (const Vector& n : normals) {
    std::array<double, 5> weights{};
    for (std::size_t j = 0; j < 5; ++j) weights[j] = dot(n, traction(stress.basis[j], n));
    double value = 0.0, travel = 0.0;
    for (int step = 1; step <= steps; ++step) {
      const double y = 0.5 * extent * step / steps;
      const MasingTable::Value added = path.table(static_cast<float>(path.load.weights[0] * y));
      const double next =
          weights[0] * y + weights[1] * lane_of(added, 0) + weights[2] * lane_of(added, 1);
      travel += std::abs(next - std::exchange(value, next));
    }
    size = std::max(size, travel);
    if (travel - std::abs(value) > 2e-3 * size) return false;
  }
  return true;
}

// Loops are counted by their tips. The coordinates are those of correct_loops.
class LoopShortcut final : public Shortcut {
 public:
  explicit LoopShortcut(MasingPath path) : Shortcut({}), path_(std::move(path)) {}

  // Along first loading, a signal is the difference of two that only rise. By Masing's rule each of
  // those stays between a loop's tips, so the signal passes them by at most twice the lesser.
  void find_margins(const Loops& loops, std::span<const double> weights,
                    std::span<Margin> out) const override {
    const MasingTable& table = path_.table;
    const double per_load = weights[0] / path_.load.weights[0];
    const auto part = [&](std::size_t k) { return static_cast<float>(weights[1 + k]); };
    const MasingTable::Value entries(part(0), part(1), part(2), part(3));
    const MasingTable::Value sizes = xsimd::abs(entries);
    std::vector<double> beyond(table.cells());
    double last = 0.0, rise = 0.0, fall = 0.0, error = 0.0;
    for (std::size_t cell = table.cells(); cell-- > 0;) {
      const float top = table.top_of(cell);
      for (const float load : {0.955F * top, top}) {
        const double next = per_load * load + xsimd::reduce_add(entries * table(load));
        (next > last ? rise : fall) += std::abs(next - last);
        last = next;
      }
      error = std::max<double>(error, xsimd::reduce_add(sizes * table.error_in(cell)));
      beyond[cell] = 2.0 * std::min(rise, fall) + error;
    }
    const double shift =
        xsimd::reduce_add(sizes * table.error_of_turn()) + rounding * (rise + fall);
    // A loop that stands for a group may be a tenth smaller than its largest.
    const float half = 0.56F * std::abs(path_.load.weights[0]), most = table.top_of(0);
    for (std::size_t i = 0; i < loops.size(); ++i) {
      const float load = half * (loops.high.column(0)[i] - loops.low.column(0)[i]);
      out[i] = {shift, beyond[table.view().cell_of(std::min(load, most))]};
    }
  }

 private:
  MasingPath path_;
};

// The columns are the four of the correction, and the elastic coordinates.
LocalSeries correct_by_masing(const ElasticHistory& elastic, const LongCorrector::Choice& choice,
                              const CyclicMaterial& material, Coordinates& out) {
  const MasingPath path(elastic, choice);
  const std::size_t samples = elastic.table.samples, rank = elastic.table.rank;
  out.shape(samples, 4 + rank);
  float* const loads = out.column(4);
  project(elastic.table, path.load.weights.data(), path.load.offset, 0, samples, loads);
  path.follow({loads, samples}, [&](std::size_t step, const MasingTable::Value& value) {
    for (std::size_t k = 0; k < 4; ++k) out.column(k)[step] = lane_of(value, k);
  });
  const auto local = [&](const Tensor& stress, const Correction& correction) {
    return plasticity::local_state(material, choice.rule.surface, stress, correction);
  };
  std::vector<LocalState> units;
  units.reserve(out.rank);
  for (std::size_t k = 0; k < 4; ++k) units.push_back(local({}, path.table.unit(k)));
  for (std::size_t j = 0; j < rank; ++j) {
    // All columns are to be in units of stress.
    const Tensor& basis = elastic.stress.basis[j];
    const auto size = static_cast<float>(std::sqrt(dot(basis, basis)));
    std::transform(elastic.table.column(j), elastic.table.column(j) + samples, out.column(4 + j),
                   [=](float value) { return size * value; });
    units.push_back(local((size > 0.0F ? 1.0 / size : 0.0) * basis, {}));
  }
  LocalSeries series = to_series(out, local(elastic.stress.mean, {}), units);
  series.shortcut = std::make_unique<Shortcut>(path.doubt(choice));
  return series;
}

}  // namespace

LongCorrector::LongCorrector(const CyclicMaterial& material, NotchMethod method)
    : material_(material),
      method_(method),
      neuber_(material),
      overlay_(plasticity::fit_overlay(material)) {}

LongCorrector::Choice LongCorrector::choose(const ElasticHistory& elastic) const {
  const std::vector<Tensor> stresses = deciding_stresses(elastic);
  const auto [outcome, constraint] = choose_correction(method_, assess_proportionality(stresses));
  Choice choice{outcome, {&neuber_, {}, constraint}, {}, false};
  for (const Tensor& stress : stresses) {
    const Deviator each = to_deviator(stress);
    if (dot(each, each) > dot(choice.peak, choice.peak) * (1.0 + 1e-12)) choice.peak = each;
  }
  const bool layered = outcome.method == NotchMethod::incremental && overlay_.count > 0;
  choice.stays_elastic = plasticity::length(choice.peak) <=
                         (layered ? overlay_.layers[0].radius : 1e-12 * overlay_.knee);
  if (choice.stays_elastic) return choice;
  // Along one line through zero, every path has the same shares.
  const Tensor moment = elastic.table.rank == 0 || direction_of(elastic.stress)
                            ? plasticity::step_moment(stresses.front(), stresses.back())
                            : traction_moment(elastic.table, elastic.stress, elastic.repetition);
  choice.rule.surface = plasticity::surface_direction(
      plasticity::traction_shares(moment, stresses.front()), elastic.normal);
  return choice;
}

std::optional<LocalSeries> LongCorrector::correct_samples(const ElasticHistory& elastic,
                                                          const Choice& choice, Coordinates& out) {
  if (elastic.table.rank == 0) return std::nullopt;
  if (choice.outcome.method != NotchMethod::incremental) {
    return correct_by_masing(elastic, choice, material_, out);
  }
  if (overlay_.count == 0 || plasticity::length(choice.peak) > most_stress * overlay_.knee) {
    return std::nullopt;
  }
  return correct_incrementally(elastic, overlay_, material_, choice.rule.surface, out);
}

// The coordinates are the elastic one, and the four of the correction.
std::optional<LocalSeries> LongCorrector::correct_loops(const ElasticHistory& elastic,
                                                        const Choice& choice,
                                                        const LineCycles& line, LineCycles& out) {
  MasingPath path(elastic, choice);
  LocalSeries local{{.rank = 5}, {.rank = 5}};
  const auto set = [&](Tensor& stress, Tensor& strain, const Tensor& given,
                       const Correction& added) {
    const LocalState state = plasticity::local_state(material_, choice.rule.surface, given, added);
    stress = state.stress;
    strain = state.strain;
  };
  set(local.stress.mean, local.strain.mean, elastic.stress.mean, {});
  set(local.stress.basis[0], local.strain.basis[0], elastic.stress.basis[0], {});
  for (std::size_t k = 0; k < 4; ++k) {
    set(local.stress.basis[1 + k], local.strain.basis[1 + k], {}, path.table.unit(k));
  }
  if (!peaks_at_tips(path, local.stress, elastic.table.high[0] - elastic.table.low[0]))
    return std::nullopt;
  path.follow(line, elastic.table, at_turns_);

  for (const auto& [from, to] : {std::pair(&line.all, &out.all), std::pair(&line.few, &out.few)}) {
    if (to->low.rank == 5) continue;  // what does not depend on the node is there already
    to->shape(from->size(), 5);
    to->counts = from->counts;
    std::copy_n(from->low.column(0), from->size(), to->low.column(0));
    std::copy_n(from->high.column(0), from->size(), to->high.column(0));
  }
  for (std::size_t tip = 0; tip < 2; ++tip) {
    SampleColumns& all = tip == 0 ? out.all.low : out.all.high;
    SampleColumns& few = tip == 0 ? out.few.low : out.few.high;
    using Value = MasingTable::Value;
    const Value* const values = at_turns_.data();
    const std::size_t loops = all.samples, stride = all.stride;
    const auto* const tips = line.tips.data();
    float* const columns = all.column(1);
    for (std::size_t i = 0; i < loops; i += Value::size) {
      std::array<Value, Value::size> square;
      for (std::size_t k = 0; k < Value::size; ++k)
        square[k] = values[tips[std::min(i + k, loops - 1)][tip]];
      xsimd::transpose(square.data(), square.data() + Value::size);
      for (std::size_t k = 0; k < Value::size; ++k)
        square[k].store_unaligned(columns + k * stride + i);
    }
    for (std::size_t g = 0, first = 0; g < few.samples; first = line.group_ends[g++]) {
      std::array<Floats, 4> sums;
      sums.fill(Floats(0.0F));
      for (std::size_t i = first, end = line.group_ends[g]; i < end; i += lane_count) {
        const auto inside = lane_numbers() < static_cast<float>(end - i);
        const Floats shares =
            xsimd::select(inside, Floats::load_unaligned(&line.shares[i]), Floats(0.0F));
        for (std::size_t k = 0; k < 4; ++k)
          sums[k] += shares * Floats::load_unaligned(columns + k * stride + i);
      }
      for (std::size_t k = 0; k < 4; ++k) few.column(1 + k)[g] = xsimd::reduce_add(sums[k]);
    }
  }
  local.shortcut = std::make_unique<LoopShortcut>(std::move(path));
  return local;
}

}  // namespace critplane::CRITPLANE_ISA::damage
