#include "damage/bound.hpp"

#include "damage/range_limits.hpp"
#include "damage/reach.hpp"
#include "numeric/eigen.hpp"

namespace critplane::CRITPLANE_ISA::damage {
namespace {

// The normals of the cover are the centres of so many squared cells on three faces of a cube.
constexpr std::size_t cells = 20;
// Every normal is within an angle h of one, and this is 2h². As a plane turns by h from where a
// resolved stress is largest, that falls by at most this share of its tensor's largest shear.
constexpr double cover_loss = 4.0 / (cells * cells);

// Covers the error of a shortcut in the notch correction, which a skipped node has no estimate of.
constexpr double shortcut_margin = 1.1;

using Column = SignalBlock<PlaneScorer::most_cycles>;

// At least its largest shear.
double shear_size(const Tensor& tensor) {
  return std::sqrt(half_contraction(deviator(tensor), deviator(tensor)));
}

// What is left of a strain after Hooke's law has taken its part.
TensorSeries plastic_part(const TensorSeries& strain, const TensorSeries& elastic) {
  TensorSeries rest{.rank = strain.rank};
  for (std::size_t j = 0; j < rest.rank; ++j) rest.basis[j] = strain.basis[j] - elastic.basis[j];
  return rest;
}

// Both are without their means.
TensorSeries elastic_part(const NodeHistory& history) {
  TensorSeries elastic{.rank = history.stress().rank};
  for (std::size_t j = 0; j < elastic.rank; ++j) {
    elastic.basis[j] = history.elasticity().elastic_strain(history.stress().basis[j]);
  }
  return elastic;
}

}  // namespace

// On all planes together, from every sample. Those that a criterion does not read are not set.
struct DamageBound::Limits {
  std::array<double, 2> normal_stress{infinity, infinity};  // its largest, and its least negated
  double normal_strain_range = infinity;
  double shear_maximum = 0.0;
  Reach elastic{}, plastic{};  // strains about their means
};

// A signal with the weights w has ranges of at most ranges[k] * |metric w|, and stays within
// radius * |metric w| of w·centre.
struct DamageBound::Gauge {
  std::array<Weights, most_coordinates> metric{};
  Weights centre{};
  double radius = 0.0;
  std::vector<float> ranges;
};

// Limits to x, the counted signal's |metric w|, and to y, a companion's largest value, on any one
// plane: x + slope[i] * y <= most[i]. Their largest values are seldom on the same plane.
struct DamageBound::Front {
  static constexpr std::size_t size = 8;
  std::array<double, size> slope, most;  // the first slope is zero
  double highest;                        // of y

  [[nodiscard]] double widest_above(double y) const {
    double x = infinity;
    for (std::size_t i = 0; i < size; ++i) x = std::min(x, most[i] - slope[i] * y);
    return std::max(x, 0.0);
  }

  // Up to this y, x may have its largest value.
  [[nodiscard]] double lowest() const {
    double y = highest;
    for (std::size_t i = 1; i < size; ++i) {
      if (slope[i] > 0.0) y = std::min(y, (most[i] - most[0]) / slope[i]);
    }
    return y;
  }
};

DamageBound::DamageBound(const Reading& reading, const CountingTraits& traits, PlaneScorer& scorer)
    : reading_(reading), traits_(traits), scorer_(&scorer) {
  static_assert(3 * cells * cells % lane_count == 0);
  const auto place = [](std::size_t cell) {
    return (2.0 * static_cast<double>(cell) + 1.0) / cells - 1.0;
  };
  for (std::size_t first = 0; first < 3 * cells * cells; first += lane_count) {
    VectorOf<Floats> normal;
    for (std::size_t k = 0; k < 3; ++k) {
      normal[k] = fill_lanes<Floats>([&](std::size_t lane) {
        const std::size_t i = first + lane;
        return std::array{1.0, place(i / 3 % cells), place(i / 3 / cells)}[(i + k) % 3];
      });
    }
    normal = normalized(normal);
    const Tangents<Floats> in_plane(normal);
    cover_.push_back(
        {resolving(normal, normal), resolving(in_plane.u, normal), resolving(in_plane.v, normal)});
  }
}

// A companion strain is taken by its range, and a stress by its value.
DamageBound::Front DamageBound::find_front(const NodeHistory& history, const Gauge& gauge,
                                           const Signal& companion) const {
  const double margin = history.coordinates().margin();
  const TensorSeries &counted = reading_.counted.series(history),
                     &other = companion.series(history);
  const std::size_t rank = counted.rank;
  const double reach = margin * (companion.strain ? gauge.ranges[0] : gauge.radius);
  std::array<Tensor, most_coordinates> xs{}, ys{};
  Tensor mean = other.mean;
  double x_size = 0.0, y_size = 0.0, y_whole = 0.0;
  for (std::size_t i = 0; i < rank; ++i) {
    for (std::size_t j = 0; j < rank; ++j) {
      xs[i] = xs[i] + (margin * reading_.counted.factor * gauge.metric[i][j]) * counted.basis[j];
      ys[i] = ys[i] + (reach * gauge.metric[i][j]) * other.basis[j];
    }
    mean = mean + double{gauge.centre[i]} * other.basis[i];
    x_size = std::hypot(x_size, shear_size(xs[i]));
    y_size = std::hypot(y_size, shear_size(ys[i]));
    y_whole += dot(ys[i], ys[i]);
  }
  if (companion.strain) mean = {};
  // With what covers the rounding of single precision.
  y_size += shear_size(mean) + 1e-3 * std::sqrt(y_whole + dot(mean, mean));

  // In units of their sizes, so that no square leaves the range of a float.
  double x_unit = 1e-300;
  for (const Tensor& each : xs) x_unit = std::max(x_unit, std::sqrt(dot(each, each)));
  x_size += 1e-3 * x_unit;
  const double y_unit = std::max(y_size, 1e-300);
  std::array<TensorOf<Floats>, most_coordinates> x_lanes, y_lanes;
  for (std::size_t i = 0; i < rank; ++i) {
    x_lanes[i] = broadcast<Floats>((1.0 / x_unit) * xs[i]);
    y_lanes[i] = broadcast<Floats>((1.0 / y_unit) * ys[i]);
  }
  const auto mean_lanes = broadcast<Floats>((1.0 / y_unit) * mean);
  constexpr std::array<float, Front::size> tilts{0.0F,  0.1F,  0.22F, 0.36F,
                                                 0.55F, 0.85F, 1.4F,  3.0F};
  const auto scale = static_cast<float>(x_size / x_unit);
  std::array<Floats, Front::size> most;
  most.fill(Floats(-never));
  Floats highest(-never);
  for (const Planes& planes : cover_) {
    Floats uu(0.0F), vv(0.0F), uv(0.0F), yy(0.0F);
    for (std::size_t i = 0; i < rank; ++i) {
      const Floats u = dot(reading_.counted.shear ? planes.first : planes.normal, x_lanes[i]);
      const Floats v = reading_.counted.shear ? dot(planes.second, x_lanes[i]) : Floats(0.0F);
      const Floats across = dot(planes.normal, y_lanes[i]);
      uu += u * u;
      vv += v * v;
      uv += u * v;
      yy += across * across;
    }
    const Floats half = 0.5F * (uu - vv);
    const Floats x = xsimd::sqrt(0.5F * (uu + vv) + xsimd::sqrt(half * half + uv * uv));
    const Floats y = dot(planes.normal, mean_lanes) + xsimd::sqrt(yy);
    for (std::size_t i = 0; i < Front::size; ++i)
      most[i] = xsimd::max(most[i], x + scale * tilts[i] * y);
    highest = xsimd::max(highest, y);
  }
  Front front{{}, {}, y_unit * xsimd::reduce_max(highest) + cover_loss * y_size};
  for (std::size_t i = 0; i < Front::size; ++i) {
    front.slope[i] = double{scale * tilts[i]} * x_unit / y_unit;
    front.most[i] =
        x_unit * xsimd::reduce_max(most[i]) + cover_loss * (x_size + front.slope[i] * y_size);
  }
  return front;
}

// A pass over a shared table would take far longer than the rest of its bound.
DamageBound::Limits DamageBound::find_limits(const NodeHistory& history) const {
  Limits limits;
  if (history.is_shared() && !reading_.split_strain) return limits;
  const Coordinates& table = history.coordinates();
  const Reach stress = reach_of(table, history.stress());
  limits.normal_stress = {stress.high, stress.low_negated};
  limits.shear_maximum = stress.shear;
  if (reading_.split_strain) {
    const TensorSeries elastic = elastic_part(history);
    limits.elastic = reach_of(table, elastic);
    limits.plastic = reach_of(table, plastic_part(history.strain(), elastic));
  } else if (reading_.normal_strain) {
    TensorSeries moving = history.strain();
    moving.mean = {};
    limits.normal_strain_range = 2.0 * reach_of(table, moving).normal_amplitude();
  }
  return limits;
}

// The worst of some stairs that lie outside the front. Side 1 is that of compression.
double DamageBound::of_stairs(const NodeHistory& history, const Gauge& gauge, const Limits& limits,
                              std::size_t side) {
  constexpr int stairs = 12;
  const bool by_strain = reading_.normal_strain && !reading_.split_strain;
  Front front = find_front(history, gauge, Reading::companion(side));
  const double most_stress = front.highest = std::min(front.highest, limits.normal_stress[side]);
  if (by_strain) {
    front = find_front(history, gauge, Reading::companion(2));
    front.highest = std::min(front.highest, limits.normal_strain_range);
  }
  const RangeLimits ranges(history.outline().spectrum.counts, gauge.ranges);
  SignalBlock<RangeLimits::points> range{}, normal{}, negated{}, strain{}, none{};
  std::array<double, RangeLimits::points> damage{};
  const double rise = (front.highest - front.lowest()) / stairs;
  double worst = 0.0;
  for (int stair = 0; stair < (rise > 0.0 ? stairs : 1); ++stair) {
    const double y = front.highest - stair * rise;
    const double x =
        stair + 1 < stairs && rise > 0.0 ? front.widest_above(y - rise) : front.most[0];
    std::ranges::transform(ranges.ranges(), range.begin(), [&](float each) {
      if (!reading_.split_strain) return static_cast<float>(x * each);
      // It is rated by its shear stress, whose elastic strain is the counted less the plastic one.
      const double elastic =
          std::min(x * each + 4.0 * limits.plastic.shear, 4.0 * limits.elastic.shear);
      return static_cast<float>(history.elasticity().three_shear_moduli() / 3.0 * elastic);
    });
    // The mean normal stress is given its maximum too.
    const double stress = by_strain ? most_stress : y, peak = traits_.worst_normal_stress;
    normal.fill(static_cast<float>(peak < 0.0 ? -stress : std::min(stress, peak)));
    negated.fill(-normal[0]);
    strain.fill(static_cast<float>(by_strain ? y : 0.0));
    scorer_->limit_each({range.data(), normal.data(), negated.data(), strain.data(), none.data()},
                        damage);
    const double sum = history.event().repeats * ranges.of(damage);
    if (std::isnan(x + y + sum)) return infinity;
    worst = std::max(worst, sum);
  }
  return worst;
}

// An amplitude of the normal stress is at most the larger of its two sides.
double DamageBound::of_gauge(const NodeHistory& history, const Gauge& gauge, const Limits& limits) {
  const double tension =
      traits_.worst_normal_stress < 0.0 ? 0.0 : of_stairs(history, gauge, limits, 0);
  return traits_.monotonic ? tension : std::max(tension, of_stairs(history, gauge, limits, 1));
}

double DamageBound::of_spectrum(const NodeHistory& history) {
  const Limits limits = find_limits(history);
  if (reading_.split_strain) {
    for (PlaneValues<Floats>& values : scorer_->staged()) {
      values.shear_maximum = static_cast<float>(limits.shear_maximum);
      values.elastic_normal_strain = static_cast<float>(limits.elastic.normal_amplitude());
      values.plastic_normal_strain = static_cast<float>(limits.plastic.normal_amplitude());
      values.plastic_shear_strain = static_cast<float>(2.0 * limits.plastic.shear);
    }
  }
  const Spectrum& spectrum = history.outline().spectrum;
  const Coordinates& table = history.coordinates();
  const double by_metric = of_gauge(
      history, {spectrum.metric, spectrum.centre, spectrum.radius, spectrum.ranges}, limits);
  if (table.rank == 1) return by_metric;

  // The sum of |w[j]| * s[j] is at most the length of w[j] / a[j] times that of a[j] * s[j], for
  // any a. This is the tighter where a node feels few of the coordinates.
  Gauge by_axes{.centre = spectrum.centre, .ranges = std::vector<float>(spectrum.counts.size())};
  const TensorSeries& series = history.stress();
  std::array<double, most_coordinates> sizes{};
  for (std::size_t j = 0; j < table.rank; ++j) {
    sizes[j] = std::sqrt(dot(series.basis[j], series.basis[j])) /
               std::max(spectrum.axis_ranges[j][0], 1e-6F);
  }
  const double largest = std::max(std::ranges::max(sizes), 1e-300);
  for (std::size_t j = 0; j < table.rank; ++j) {
    const auto a = static_cast<float>(std::sqrt(sizes[j] / largest + 1e-6));
    by_axes.metric[j][j] = 1.0F / a;
    by_axes.radius = std::hypot(by_axes.radius, 0.5 * a * (table.high[j] - table.low[j]));
    for (std::size_t k = 0; k < by_axes.ranges.size(); ++k) {
      const float each = a * spectrum.axis_ranges[j][k];
      by_axes.ranges[k] = std::sqrt(by_axes.ranges[k] * by_axes.ranges[k] + each * each);
    }
  }
  return std::min(by_metric, of_gauge(history, by_axes, limits));
}

// Each loop is given the principal values of its own tips.
double DamageBound::of_loops(const NodeHistory& history) {
  const Loops& loops = history.loops();
  const TensorSeries elastic = reading_.split_strain ? elastic_part(history) : TensorSeries{};
  Column range{}, normal{}, negated{}, strain{}, none{};
  std::array<Column, 4> split{};  // as in PlaneValues
  Attempt sum{{}, PlaneScorer::limiting_gain};
  for_blocks<PlaneScorer::most_cycles>(loops.size(), [&](std::size_t first, std::size_t count) {
    for (std::size_t i = 0; i < count; i += Doubles::size) {
      const auto tensor = [&](const TensorSeries& series, const SampleColumns& tips) {
        auto found = broadcast<Doubles>(series.mean);
        for (std::size_t j = 0; j < series.rank; ++j) {
          found = found + Doubles::load_unaligned(tips.column(j) + first + i) *
                              broadcast<Doubles>(series.basis[j]);
        }
        return found;
      };
      const auto principal = [](const TensorOf<Doubles>& whole, double sign) {
        const auto shear = deviator(whole);
        return sign * hydrostatic(whole) +
               largest_eigenvalue(half_contraction(shear, shear), sign * determinant(shear));
      };
      const auto change =
          tensor(history.strain(), loops.high) - tensor(history.strain(), loops.low);
      const auto low = tensor(history.stress(), loops.low),
                 high = tensor(history.stress(), loops.high);
      const Doubles top = max(principal(high, 1.0), principal(low, 1.0));
      const Doubles raised = top + 1e-5 * abs(top);
      if (reading_.split_strain) {
        const auto shear = [](const TensorOf<Doubles>& whole) {
          const auto rest = deviator(whole);
          return largest_shear(half_contraction(rest, rest), determinant(rest));
        };
        const auto amplitude = [&](const TensorOf<Doubles>& way) {
          return 0.5 * max(principal(way, 1.0), principal(way, -1.0));
        };
        const auto hooke = tensor(elastic, loops.high) - tensor(elastic, loops.low);
        shear(high - low).store_unaligned(&range[i]);
        max(shear(high), shear(low)).store_unaligned(&split[0][i]);
        amplitude(hooke).store_unaligned(&split[1][i]);
        amplitude(change - hooke).store_unaligned(&split[2][i]);
        shear(change - hooke).store_unaligned(&split[3][i]);
      } else {
        const Doubles up = principal(change, 1.0), down = principal(change, -1.0);
        (reading_.counted.shear ? up + down : max(up, down)).store_unaligned(&range[i]);
        max(up, down).store_unaligned(&strain[i]);
      }
      raised.store_unaligned(&normal[i]);
      (-raised).store_unaligned(&negated[i]);
    }
    for (std::size_t i = 0; reading_.split_strain && i < count; i += lane_count) {
      PlaneValues<Floats>& values = scorer_->staged()[i / lane_count];
      values.shear_maximum = Floats::load_aligned(&split[0][i]);
      values.elastic_normal_strain = Floats::load_aligned(&split[1][i]);
      values.plastic_normal_strain = Floats::load_aligned(&split[2][i]);
      values.plastic_shear_strain = Floats::load_aligned(&split[3][i]);
    }
    scorer_->add({range.data(), normal.data(), negated.data(), strain.data(), none.data()},
                 {&loops.counts[first], count}, history.event().repeats, sum);
  });
  return sum.hope;
}

double DamageBound::of(Histories histories) {
  double sum = 0.0;
  for (const NodeHistory& history : histories) {
    if (!history.varies()) continue;
    if (reading_.non_proportionality) {
      const auto factor = static_cast<float>(history.non_proportionality());
      for (PlaneValues<Floats>& values : scorer_->staged()) values.non_proportionality = factor;
    }
    const bool by_loops = history.source() == NodeHistory::Source::corrected_loops ||
                          (reading_.split_strain && history.has_loops());
    sum += (history.shortcut() == nullptr ? 1.0 : shortcut_margin) *
           (by_loops ? of_loops(history) : of_spectrum(history));
  }
  return sum < 1e-100 * most_damage ? sum : infinity;
}

}  // namespace critplane::CRITPLANE_ISA::damage
