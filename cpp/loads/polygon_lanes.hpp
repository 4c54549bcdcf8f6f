// Sampled cycles on planes, about their means: a node and a plane in each lane.
#pragma once

#include "loads/shear_measures.hpp"
#include "paths/simplified_path.hpp"

namespace critplane::CRITPLANE_ISA {

template <class Batch>
struct Range {
  Batch amplitude, mean;
};

// How far a cycle's shear amplitude, and its normal amplitude, mean and maximum, may be off.
struct PathErrors {
  double shear = 0.0, normal = 0.0;
};

template <class Batch>
class PolygonLanes {
 public:
  using Weights = Components<Batch, 5>;

  template <class CycleOfLane>
  void bind(const CycleOfLane& cycle) {
    std::array<std::array<Split, 2>, Batch::size> ends;
    std::array<std::span<const Split>, Batch::size> paths;
    std::size_t count = 0, least = SIZE_MAX;
    for (std::size_t lane = 0; lane < Batch::size; ++lane) {
      const Cycle& own = cycle(lane);
      ends[lane] = {own.cos, -1.0 * own.cos};
      paths[lane] = own.is_straight() ? ends[lane] : own.vertices();
      count = std::max(count, paths[lane].size());
      least = std::min(least, paths[lane].size());
    }
    start(nullptr, fill_lanes<Batch>([&](std::size_t lane) { return cycle(lane).radius; }));
    count_ = fill_lanes<Batch>([&](std::size_t lane) { return paths[lane].size(); });
    symmetric_ = fill_lanes<Batch>([&](std::size_t lane) {
                   return cycle(lane).is_straight() || cycle(lane).symmetric;
                 }) > Batch(0);
    halved_ = least == count && xsimd::all(symmetric_);
    if (halved_) count /= 2;
    resize(count);
    for (std::size_t i = 0; i < count; ++i) {
      std::array<const Split*, Batch::size> step;
      for (std::size_t lane = 0; lane < Batch::size; ++lane) {
        step[lane] = &paths[lane][std::min(i, paths[lane].size() - 1)];
      }
      for (std::size_t k = 0; k < 6; ++k) {
        steps_[i][k] = fill_lanes<Batch>([&](std::size_t lane) { return (*step[lane])[k]; });
      }
    }
  }

  // Puts one polygon in every lane. It must outlive its use here.
  void bind_one(const Cycle& cycle) {
    start(&cycle, lanes(cycle.radius));
    is_flat_ = !cycle.flat.empty();
    if (is_flat_) axes_ = {broadcast<Batch>(cycle.axes[0]), broadcast<Batch>(cycle.axes[1])};
    halved_ = cycle.symmetric;
    symmetric_ = Bools(halved_);
    simplified_.reset(stored_size());
    size_ = 0;
  }

  // After bind_one: lets the shear amplitude be off by half this share of the cycle's radius, for
  // speed. Each call may only ask for more accuracy than the last.
  PathErrors coarsen(double share, Measure measure) {
    const Cycle& cycle = *cycle_;
    const auto points = static_cast<double>(stored_size());
    const double both_axes = counts_minor_axis(measure) ? std::numbers::sqrt2 : 1.0;
    double distance = 0.0;
    // A smooth loop needs about 2/√share points, and finding them has its price.
    if (0.5 * share * points * points > 16.0) {
      const double reach = 0.5 * share * cycle.radius / both_axes;
      distance = is_flat_ ? simplified_.refine<2>(cycle.flat, reach)
                          : simplified_.refine<6>(cycle.steps, reach);
      take(simplified_.size(), [&](std::size_t i) { return simplified_[i]; });
      share *= 0.5;
    } else {
      take_all();
    }
    gap_ = by_reach(measure) ? 0.0 : ShearMeasures<Batch>::useful_gap(measure, whole_size(), share);
    // Fewer points can only give smaller amplitudes, so half of what they may lack is added.
    const double shear = 0.5 * both_axes * distance;
    const double normal = 0.5 * std::sqrt(1.0 + largest_normal * largest_normal) * distance;
    lacking_shear_ = lanes(shear);
    lacking_normal_ = lanes(normal);
    return {shear + 0.5 * gap_ * cycle.radius, normal};
  }

  Range<Batch> normal(const Weights& weights) {
    if (size_ == 0) take_all();
    if (size_ > 256) check_interrupt();
    Batch low(std::numeric_limits<typename Batch::value_type>::max()), high = -low;
    const auto include = [&](const Batch& value) {
      low = min(low, value);
      high = max(high, value);
    };
    if (is_flat_) {
      const PointLanes<Batch> w{normal_of(axes_[0], weights), normal_of(axes_[1], weights)};
      for (const auto& point : std::span(flat_).first(size_)) include(dot(point, w));
    } else {
      for (const auto& step : std::span(steps_).first(size_)) include(normal_of(step, weights));
    }
    if (halved_) return {max(high, -low) + lacking_normal_, Batch(0)};
    return {Batch(0.5) * (high - low) + lacking_normal_, Batch(0.5) * (high + low)};
  }

  Batch shear_amplitude(const Weights& along_u, const Weights& along_v, Measure measure) {
    const auto path = trace(along_u, along_v);
    measure_ = measure;
    if (frozen_) return scale_ * measures_.of_supports(path, measure);
    const bool any_reach = !counts_minor_axis(measure) && xsimd::any(symmetric_);
    amplitude_ = any_reach ? ShearMeasures<Batch>::reach(path) : Batch(0);
    if (!by_reach(measure)) {
      const Batch general = measures_.amplitude(whole(path), count_, measure, gap_);
      amplitude_ = any_reach ? select(symmetric_, amplitude_, general) : general;
    }
    return scale_ * amplitude_ + lacking_shear_;
  }

  // These two are of the path that `shear_amplitude` last measured, moved by `offset`: how far the
  // centre of its circle lies from the origin, and how far its farthest point does.
  Batch shear_centre(const PointLanes<Batch>& offset, Measure measure) {
    if (measure != Measure::circle && !halved_) {
      measures_.amplitude(std::span(path_).first(size_), count_, Measure::circle, 0.0);
    }
    const PointLanes<Batch> centre = offset + scale_ * circle_centre();
    return sqrt(dot(centre, centre));
  }

  [[nodiscard]] Batch shear_reach(const PointLanes<Batch>& offset) const {
    Batch most(0);
    for (std::size_t side = 0; side < (halved_ ? 2U : 1U); ++side) {
      const Batch scale = side == 0 ? scale_ : -scale_;
      for (const auto& point : std::span(path_).first(size_)) {
        const PointLanes<Batch> shear = offset + scale * point;
        most = max(most, dot(shear, shear));
      }
    }
    return sqrt(most);
  }

  // After bind_one and an exact amplitude: measures the shear by the points that bear that
  // amplitude alone, which is right for planes next to the last.
  void focus() {
    if (cycle_ == nullptr) return;
    if (measure_ == Measure::circle || by_reach(measure_)) {
      ShearMeasures<Batch>::touching(std::span(path_).first(size_), circle_centre(), amplitude_,
                                     focus_);
    } else if (gap_ == 0.0 && measures_.find_supports(std::span(path_).first(whole_size()),
                                                      measure_, amplitude_)) {
      freeze_supports();
    }
  }
  void end_focus() {
    focus_.clear();
    frozen_ = false;
  }

  // Half the shear path's longest chord, and half its width across that chord.
  std::pair<Batch, Batch> shear_axes(const Weights& along_u, const Weights& along_v) {
    const auto [major, minor] = measures_.axes(trace(along_u, along_v), symmetric_);
    return {scale_ * major, scale_ * minor};
  }

  CRITPLANE_INLINE static Batch component(const SplitOf<Batch>& s, const Weights& w) {
    return s[0] * w[0] + s[1] * w[1] + s[2] * w[2] + s[3] * w[3] + s[4] * w[4];
  }

  CRITPLANE_INLINE static Batch normal_of(const SplitOf<Batch>& s, const Weights& w) {
    return s[5] + s[0] * w[0] + s[1] * w[1] + s[2] * w[2] + s[3] * w[3] + s[4] * w[4];
  }

 private:
  using Bools = Batch::batch_bool_type;
  using Path = std::span<const PointLanes<Batch>>;

  static constexpr std::size_t most_supports = ShearMeasures<Batch>::most_supports;

  static Batch lanes(double value) { return Batch(static_cast<Batch::value_type>(value)); }

  void start(const Cycle* cycle, const Batch& radius) {
    cycle_ = cycle;
    measures_.set_alike(cycle != nullptr);
    is_flat_ = false;
    scale_ = max(radius, lanes(1e-30));
    shrink_ = Batch(1) / scale_;
    end_focus();
    gap_ = 0.0;
    lacking_shear_ = lacking_normal_ = Batch(0);
  }

  [[nodiscard]] std::size_t stored_size() const {
    return cycle_->vertices().size() / (halved_ ? 2 : 1);
  }
  [[nodiscard]] std::size_t whole_size() const { return halved_ ? 2 * size_ : size_; }
  [[nodiscard]] bool by_reach(Measure measure) const {
    return halved_ && !counts_minor_axis(measure);
  }

  [[nodiscard]] PointLanes<Batch> circle_centre() const {
    const PointLanes<Batch> origin{Batch(0), Batch(0)};
    return halved_ ? origin : choose(symmetric_, origin, measures_.centre());
  }

  // The path last traced, with its other half.
  Path whole(Path traced) {
    if (!halved_) return traced;
    for (std::size_t i = 0; i < size_; ++i) path_[size_ + i] = {-path_[i][0], -path_[i][1]};
    return std::span(path_).first(2 * size_);
  }

  // Gives each lane the steps that bear its own amplitude.
  void freeze_supports() {
    const auto pick = [&](const auto& points, auto& out) {
      for (std::size_t side = 0; side < out.size(); ++side) {
        for (std::size_t k = 0; k < out[side].size(); ++k) {
          out[side][k] = fill_lanes<Batch>([&](std::size_t lane) {
            const std::size_t i = measures_.support(lane, side);
            return i < size_ ? lane_of(points[i][k], 0) : -lane_of(points[i - size_][k], 0);
          });
        }
      }
    };
    if (is_flat_) {
      pick(flat_, flat_supports_);
    } else {
      pick(steps_, supports_);
    }
    frozen_ = true;
  }

  void resize(std::size_t size) {
    size_ = size;
    path_.resize(std::max({path_.size(), whole_size(), most_supports}));
    if (is_flat_ && flat_.size() < size) flat_.resize(size);
    if (!is_flat_ && steps_.size() < size) steps_.resize(size);
  }

  template <class IndexOf>
  void take(std::size_t size, const IndexOf& index_of) {
    resize(size);
    count_ = lanes(static_cast<double>(whole_size()));
    for (std::size_t i = 0; i < size; ++i) {
      if (is_flat_) {
        flat_[i] = broadcast<Batch>(cycle_->flat[index_of(i)]);
      } else {
        steps_[i] = broadcast<Batch>(cycle_->steps[index_of(i)]);
      }
    }
  }

  void take_all() {
    const std::size_t size = stored_size();
    if (size_ != size) take(size, std::identity{});
  }

  // The shear path, over the cycle's radius.
  Path trace(const Weights& along_u, const Weights& along_v) {
    if (size_ == 0) take_all();
    const Weights u = shrink_ * along_u, v = shrink_ * along_v;
    const std::span path = std::span(path_).first(frozen_          ? most_supports
                                                  : focus_.empty() ? size_
                                                                   : focus_.size());
    const auto fill = [&](const auto* points, const auto& shear_of) {
      if (focus_.empty()) {
        for (auto& shear : path) shear = shear_of(*points++);
      } else {
        for (std::size_t i = 0; i < path.size(); ++i) path[i] = shear_of(points[focus_[i]]);
      }
    };
    if (is_flat_) {
      const PointLanes<Batch> to_u{component(axes_[0], u), component(axes_[1], u)};
      const PointLanes<Batch> to_v{component(axes_[0], v), component(axes_[1], v)};
      fill(frozen_ ? flat_supports_.data() : flat_.data(), [&](const PointLanes<Batch>& point) {
        return PointLanes<Batch>{dot(point, to_u), dot(point, to_v)};
      });
    } else {
      fill(frozen_ ? supports_.data() : steps_.data(), [&](const SplitOf<Batch>& step) {
        return PointLanes<Batch>{component(step, u), component(step, v)};
      });
    }
    return path;
  }

  Batch scale_, shrink_, count_, lacking_shear_, lacking_normal_;
  Batch amplitude_;  // the last, over the cycle's radius
  Bools symmetric_;
  std::array<SplitOf<Batch>, 2> axes_;
  std::array<SplitOf<Batch>, most_supports> supports_;
  std::array<PointLanes<Batch>, most_supports> flat_supports_;
  ShearMeasures<Batch> measures_;
  const Cycle* cycle_ = nullptr;
  std::size_t size_ = 0;  // the points in use; zero until the first are wanted
  double gap_ = 0.0;
  std::vector<SplitOf<Batch>> steps_;
  std::vector<PointLanes<Batch>> flat_, path_;
  std::vector<std::size_t> focus_;
  SimplifiedPath simplified_;
  Measure measure_ = Measure::circle;
  bool is_flat_ = false;
  bool halved_ = false;  // every lane is symmetric, and only the first half of its points is held
  bool frozen_ = false;  // the supports stand for the path
};

}  // namespace critplane::CRITPLANE_ISA
