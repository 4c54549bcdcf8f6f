#include "loads/step_reader.hpp"

#include <memory>

#include "loads/step_columns.hpp"
#include "paths/calipers.hpp"

namespace critplane::CRITPLANE_ISA {
namespace {

using namespace cycle_limits;
using Lanes = StepColumns::Lanes;

class StepReader {
 public:
  CRITPLANE_FLATTEN bool read(std::span<const Tensor> samples, Cycle& cycle) {
    if (!take(samples)) return false;
    drop_dwells();
    const bool symmetric = is_symmetric();
    Split centre, half;
    if (symmetric) {
      centre = middle();
      count_ = steps_.size() / 2;
      replace([&](std::size_t i) { return Doubles(0.5) * (at(i) - at(i + count_)); });
      half = farthest_from({});
    } else {
      count_ = steps_.size();
      const Split first = farthest_from(steps_[0]), second = farthest_from(first);
      centre = 0.5 * (first + second);
      half = 0.5 * (second - first);
      const Lanes origin = broadcast<Doubles>(centre);
      replace([&](std::size_t i) { return at(i) - origin; });
    }
    write_steps(symmetric, cycle.steps);

    const Split along = unit(half);
    const Lanes axis = broadcast<Doubles>(along);
    const auto [widest, across] = steps_.highest(count_, [&](std::size_t i) {
      const Lanes step = at(i);
      const Doubles x = dot(step, axis);
      return dot(step, step) - x * x;
    });
    const double length = dot(half, half);
    if (length < 1e-280 || across <= straight * straight * length)
      return cycle.set_parts(centre, half, {});

    cycle.shape = Cycle::Shape::polygon;
    cycle.symmetric = symmetric;
    cycle.nearly_straight = across <= nearly * nearly * length;
    cycle.mean = centre;
    cycle.cos = cycle.sin = {};
    cycle.axes = {along, unit_across(along, steps_[widest])};
    cycle.hull.clear();
    cycle.flat.clear();
    if (describe(cycle)) find_hull(cycle);
    return true;
  }

 private:
  [[nodiscard]] Lanes at(std::size_t first) const { return steps_.load(first); }

  bool take(std::span<const Tensor> samples) {
    Doubles::batch_bool_type moderate(true);
    steps_.assign(samples.size(), [&](const auto& item) {
      const auto tensor = gather([&](auto lane) -> const Tensor& { return samples[item(lane)]; });
      const auto d = deviator_coordinates(tensor);
      const Lanes step{d[0], d[1], d[2], d[3], d[4], hydrostatic(tensor)};
      moderate = moderate & (dot(step, step) < largest_square);
      return step;
    });
    return xsimd::all(moderate);
  }

  void drop_dwells() {
    bool dwells = false;
    for (std::size_t i = 0; i < steps_.size(); i += Doubles::size) {
      const Lanes move = at(i + 1) - at(i);
      dwells = dwells || xsimd::any(dot(move, move) == 0.0);
    }
    if (!dwells) return;
    std::size_t count = 1;
    for (std::size_t i = 1; i < steps_.size(); ++i) {
      if (steps_[i] != steps_[count - 1]) steps_.copy(i, count++);
    }
    steps_.close(count > 1 && steps_[count - 1] == steps_[0] ? count - 1 : count);
  }

  [[nodiscard]] Split middle() const { return 0.5 * (steps_[0] + steps_[steps_.size() / 2]); }

  // Against the deviator alone, which a large swing of pressure must not drown.
  [[nodiscard]] bool is_symmetric() const {
    const std::size_t half = steps_.size() / 2;
    if (steps_.size() % 2 != 0 || half < 2) return false;
    const Lanes twice = broadcast<Doubles>(2.0 * middle());
    Doubles stray(0.0), size(0.0);
    for (std::size_t i = 0; i < half; i += Doubles::size) {
      const Lanes sum = at(i) + at(i + half) - twice, chord = at(i) - at(i + half);
      stray = max(stray, dot(sum, sum));
      size = max(size, j2(chord, chord));
    }
    return xsimd::reduce_max(stray) <= straight * straight * xsimd::reduce_max(size);
  }

  template <class LanesAt>
  void replace(const LanesAt& lanes_at) {
    for (std::size_t i = 0; i < count_; i += Doubles::size) steps_.store(i, lanes_at(i));
  }

  [[nodiscard]] Split farthest_from(const Split& point) const {
    const Lanes origin = broadcast<Doubles>(point);
    const auto squared = [&](std::size_t i) { return dot(at(i) - origin, at(i) - origin); };
    return steps_[steps_.highest(count_, squared).step];
  }

  void write_steps(bool symmetric, std::vector<Split>& out) const {
    out.resize(steps_.size());
    for (std::size_t i = 0; i < count_; ++i) out[i] = steps_[i];
    for (std::size_t i = 0; symmetric && i < count_; ++i) out[count_ + i] = -1.0 * out[i];
  }

  // Sets the sizes, and leaves the steps' coordinates along the axes. True if those are all of it.
  bool describe(Cycle& cycle) {
    for (auto* coordinates : {&x_, &y_}) coordinates->resize(steps_.size() + Doubles::size);
    const Lanes first = broadcast<Doubles>(cycle.axes[0]),
                second = broadcast<Doubles>(cycle.axes[1]),
                twice = broadcast<Doubles>(2.0 * cycle.mean);
    Doubles size(0.0), beyond(0.0), gain(-infinity), lows(infinity), highs(-infinity);
    for (std::size_t i = 0; i < count_; i += Doubles::size) {
      const Lanes step = at(i);
      const Doubles x = dot(step, first), y = dot(step, second), shear = j2(step, step);
      const Doubles whole = shear + step[5] * step[5], with_mean = j2(twice, step);
      size = max(size, shear);
      beyond = max(beyond, whole - x * x - y * y + 1e-15 * whole);
      gain = max(gain, shear + (cycle.symmetric ? abs(with_mean) : with_mean));
      lows = min(lows, step[5]);
      highs = max(highs, step[5]);
      x.store_unaligned(&x_[i]);
      y.store_unaligned(&y_[i]);
    }
    const double high = xsimd::reduce_max(cycle.symmetric ? max(highs, -lows) : highs);
    const double low = cycle.symmetric ? -high : xsimd::reduce_min(lows);
    const double squared_radius = xsimd::reduce_max(size), mean = j2(cycle.mean, cycle.mean);
    cycle.radius = sqrt(squared_radius);
    cycle.peak_radius = sqrt(mean + xsimd::reduce_max(gain));
    cycle.mean_radius = sqrt(mean);
    cycle.hydrostatic_mean = cycle.mean[5] + 0.5 * (high + low);
    cycle.hydrostatic_amplitude = 0.5 * (high - low);
    return xsimd::reduce_max(beyond) <= straight * straight * squared_radius;
  }

  void find_hull(Cycle& cycle) {
    for (std::size_t i = 0; cycle.symmetric && i < count_; ++i) {
      x_[count_ + i] = -x_[i];
      y_[count_ + i] = -y_[i];
    }
    const double *x = x_.data(), *y = y_.data();
    const auto corners =
        hull_.of(steps_.size(), [=](std::size_t i) { return Point<2>{x[i], y[i]}; }).subspan(1);
    cycle.hull.resize(corners.size());
    cycle.flat.resize(corners.size());
    const std::size_t own = cycle.symmetric ? corners.size() / 2 : corners.size();
    for (std::size_t i = 0; i < corners.size(); ++i) {
      cycle.hull[i] = i < own ? cycle.steps[corners[i].index] : -1.0 * cycle.hull[i - own];
      cycle.flat[i] = {corners[i].point};
    }
  }

  StepColumns steps_;
  std::size_t count_ = 0;  // the steps that tell all: half of them if the path is symmetric
  std::vector<double> x_, y_;
  points::ConvexHull hull_;
};

}  // namespace

bool read_steps(std::span<const Tensor> samples, Cycle& cycle) {
  // Behind a pointer, so that the thread is looked up once.
  thread_local const auto reader = std::make_unique<StepReader>();
  return reader->read(samples, cycle);
}

}  // namespace critplane::CRITPLANE_ISA
