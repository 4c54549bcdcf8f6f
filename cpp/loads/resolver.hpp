// Resolves cycles on planes, a node and a plane in each lane.
#pragma once

#include <span>
#include <vector>

#include "loads/block.hpp"
#include "loads/ellipse.hpp"
#include "loads/ellipse_reach.hpp"
#include "loads/plane_values.hpp"
#include "loads/polygon_lanes.hpp"

namespace critplane::CRITPLANE_ISA {

// The stress or the strain of a node in each lane.
template <class Batch>
class CycleLanes {
 public:
  template <class CycleOfLane>
  void bind(const CycleOfLane& cycle, bool sampled) {
    sampled_ = sampled;
    ellipse_.mean = lanes([&](std::size_t lane) -> const Split& { return cycle(lane).mean; });
    if (sampled) {
      polygon_.bind(cycle);
    } else {
      ellipse_.cos = lanes([&](std::size_t lane) -> const Split& { return cycle(lane).cos; });
      ellipse_.sin = lanes([&](std::size_t lane) -> const Split& { return cycle(lane).sin; });
    }
  }

  // With no neighbours to match, a straight cycle takes the short way.
  CRITPLANE_INLINE void bind_one(const Cycle& cycle) {
    sampled_ = cycle.shape == Cycle::Shape::polygon;
    ellipse_.mean = broadcast<Batch>(cycle.mean);
    if (sampled_) {
      polygon_.bind_one(cycle);
    } else {
      ellipse_.cos = broadcast<Batch>(cycle.cos);
      ellipse_.sin = broadcast<Batch>(cycle.sin);
    }
  }

  PathErrors coarsen(double share, Measure measure) {
    return sampled_ ? polygon_.coarsen(share, measure) : PathErrors{};
  }

  CRITPLANE_INLINE Range<Batch> normal(const Planes<Batch>& planes) {
    if (!sampled_) return ellipse_normal(planes);
    const Range<Batch> range = polygon_.normal(planes.normal);
    return {range.amplitude, range.mean + normal_of(ellipse_.mean, planes)};
  }

  CRITPLANE_INLINE Batch shear_amplitude(const Planes<Batch>& planes, Measure measure) {
    if (sampled_) return polygon_.shear_amplitude(planes.along_u, planes.along_v, measure);
    const SemiAxes<Batch> axes = ellipse_axes(planes);
    if (!counts_minor_axis(measure)) return axes.major;
    return sqrt(axes.major * axes.major + axes.minor * axes.minor);
  }

  // These two must follow `shear_amplitude` on the same planes.
  Batch shear_mean(const Planes<Batch>& planes, Measure measure) {
    const PointLanes<Batch> mean = shear_of(ellipse_.mean, planes);
    return sampled_ ? polygon_.shear_centre(mean, measure) : sqrt(dot(mean, mean));
  }

  [[nodiscard]] Batch shear_maximum(const Planes<Batch>& planes) const {
    const PointLanes<Batch> mean = shear_of(ellipse_.mean, planes);
    if (sampled_) return polygon_.shear_reach(mean);
    return ellipse_reach(mean, shear_of(ellipse_.cos, planes), shear_of(ellipse_.sin, planes));
  }

  [[nodiscard]] bool is_sampled() const { return sampled_; }
  PolygonLanes<Batch>& polygon() { return polygon_; }

  CRITPLANE_INLINE void resolve_ellipse(const Planes<Batch>& planes,
                                        PlaneValues<Batch>& out) const {
    ellipse_.squares(planes).finish(out);
  }

  // For a sampled path, half its longest chord and half its width across that chord.
  SemiAxes<Batch> shear_axes(const Planes<Batch>& planes) {
    if (!sampled_) return ellipse_axes(planes);
    const auto [major, minor] = polygon_.shear_axes(planes.along_u, planes.along_v);
    return {major, minor};
  }

 private:
  template <class SplitOfLane>
  CRITPLANE_INLINE static SplitOf<Batch> lanes(const SplitOfLane& value) {
    SplitOf<Batch> result;
    for (std::size_t i = 0; i < 6; ++i) {
      result[i] = fill_lanes<Batch>([&](std::size_t lane) { return value(lane)[i]; });
    }
    return result;
  }

  CRITPLANE_INLINE static Batch component(const SplitOf<Batch>& s,
                                          const Components<Batch, 5>& weights) {
    return PolygonLanes<Batch>::component(s, weights);
  }

  static PointLanes<Batch> shear_of(const SplitOf<Batch>& s, const Planes<Batch>& planes) {
    return {component(s, planes.along_u), component(s, planes.along_v)};
  }

  CRITPLANE_INLINE static Batch normal_of(const SplitOf<Batch>& s, const Planes<Batch>& planes) {
    return PolygonLanes<Batch>::normal_of(s, planes.normal);
  }

  [[nodiscard]] CRITPLANE_INLINE Range<Batch> ellipse_normal(const Planes<Batch>& planes) const {
    const Batch c = normal_of(ellipse_.cos, planes), s = normal_of(ellipse_.sin, planes);
    return {sqrt(c * c + s * s), normal_of(ellipse_.mean, planes)};
  }

  [[nodiscard]] CRITPLANE_INLINE SemiAxes<Batch> ellipse_axes(const Planes<Batch>& planes) const {
    return ellipse_.squares(planes).axes();
  }

  Ellipse<Batch> ellipse_;  // of a polygon, only the mean
  bool sampled_ = false;
  PolygonLanes<Batch> polygon_;
};

// What a search needs to know of the nodes and the criterion that it works on.
struct Subject {
  const Block* block = nullptr;
  std::span<const Trial<double>> trials;  // one a node, if uses.weights
  Measure measure = Measure::circle;
  Uses uses;

  // Whether the normal stress and the shear ellipse's major axis are all that is wanted.
  [[nodiscard]] bool is_plain() const {
    return !uses.strain() && !uses.weights && !uses.shear_mean && !counts_minor_axis(measure);
  }
};

template <class Batch>
class Resolver {
 public:
  // Puts the block's node node_of(lane) in each lane.
  template <class NodeOfLane>
  void bind(const Subject& subject, const NodeOfLane& node_of) {
    const Block& block = *subject.block;
    const bool sampled = block.is_sampled();
    bind_weights(subject, node_of);
    stress_.bind([&](std::size_t lane) -> const Cycle& { return block[node_of(lane)].stress; },
                 sampled);
    if (uses_.strain()) {
      strain_.bind([&](std::size_t lane) -> const Cycle& { return block[node_of(lane)].strain; },
                   sampled);
    }
    if (uses_.split_strain) {
      std::array<const NodeCycle*, Batch::size> nodes;
      for (std::size_t lane = 0; lane < Batch::size; ++lane) nodes[lane] = &block[node_of(lane)];
      bind_split(nodes, sampled);
    }
  }

  // Puts one node in every lane.
  void bind_one(const Subject& subject, std::size_t node) {
    const NodeCycle& cycle = (*subject.block)[node];
    bind_weights(subject, [&](std::size_t) { return node; });
    stress_.bind_one(cycle.stress);
    if (uses_.strain()) strain_.bind_one(cycle.strain);
    if (uses_.split_strain) {
      elastic_.bind_one(cycle.elastic_strain);
      plastic_.bind_one(cycle.plastic_strain);
    }
  }

  // After bind_one: trades accuracy for speed, as PolygonLanes::coarsen does. Gives the errors of
  // the stress and of the strain. Normal components alone cost too little for that to pay.
  std::array<PathErrors, 2> coarsen(double share) {
    if (uses_.shear_place()) return {};
    return {uses_.shear ? stress_.coarsen(share, measure_) : PathErrors{},
            uses_.shear_strain ? strain_.coarsen(share, measure_) : PathErrors{}};
  }

  // Resolves planes_at(i) into out[i]. The commonest case has a loop without branches or calls.
  template <class PlanesAt>
  CRITPLANE_INLINE void resolve_all(std::size_t count, const PlanesAt& planes_at,
                                    PlaneValues<Batch>* out) {
    if (stress_.is_sampled() || !is_plain_) {
      for (std::size_t i = 0; i < count; ++i) resolve(planes_at(i), out[i]);
      return;
    }
    for (std::size_t i = 0; i < count; ++i) stress_.resolve_ellipse(planes_at(i), out[i]);
  }

  // The same, for planes that lie next to the first.
  template <class PlanesAt>
  CRITPLANE_INLINE void resolve_around(std::size_t count, const PlanesAt& planes_at,
                                       PlaneValues<Batch>* out) {
    CycleLanes<Batch>& sheared = uses_.shear ? stress_ : strain_;
    if (!(uses_.shear || uses_.shear_strain) || !sheared.is_sampled() || uses_.shear_place()) {
      resolve_all(count, planes_at, out);
      return;
    }
    for (std::size_t i = 0; i < count; ++i) {
      resolve(planes_at(i), out[i]);
      if (i == 0) sheared.polygon().focus();
    }
    sheared.polygon().end_focus();
  }

  void resolve(const Planes<Batch>& planes, PlaneValues<Batch>& out) {
    if (uses_.normal) {
      const Range<Batch> normal = stress_.normal(planes);
      out.normal_amplitude = normal.amplitude;
      out.normal_mean = normal.mean;
      out.normal_maximum = normal.amplitude + normal.mean;
    }
    if (uses_.shear) out.shear_amplitude = stress_.shear_amplitude(planes, measure_);
    if (uses_.strain() || uses_.weights || uses_.shear_mean) resolve_rest(planes, out);
  }

  CycleLanes<Batch>& stress() { return stress_; }

 private:
  template <class NodeOfLane>
  CRITPLANE_INLINE void bind_weights(const Subject& subject, const NodeOfLane& node_of) {
    const Block& block = *subject.block;
    uses_ = subject.uses;
    measure_ = subject.measure;
    is_plain_ = subject.is_plain();
    if (uses_.non_proportionality) {
      non_proportionality_ = fill_lanes<Batch>(
          [&](std::size_t lane) { return block[node_of(lane)].non_proportionality; });
    }
    if (!uses_.weights) return;
    hydrostatic_amplitude_ = fill_lanes<Batch>(
        [&](std::size_t lane) { return block[node_of(lane)].stress.hydrostatic_amplitude; });
    for (std::size_t i = 0; i < weights_.size(); ++i) {
      weights_[i] = fill_lanes<Batch>(
          [&](std::size_t lane) { return subject.trials[node_of(lane)].weights[i]; });
    }
  }

  void bind_split(const std::array<const NodeCycle*, Batch::size>& nodes, bool sampled) {
    for (const bool elastic : {true, false}) {
      const auto part = elastic ? &NodeCycle::elastic_strain : &NodeCycle::plastic_strain;
      (elastic ? elastic_ : plastic_)
          .bind([&](std::size_t lane) -> const Cycle& { return nodes[lane]->*part; }, sampled);
    }
  }

  void resolve_rest(const Planes<Batch>& planes, PlaneValues<Batch>& out) {
    if (uses_.shear_mean) out.shear_mean = stress_.shear_mean(planes, measure_);
    if (uses_.split_strain) {
      out.shear_maximum = stress_.shear_maximum(planes);
      out.elastic_normal_strain = elastic_.normal(planes).amplitude;
      out.plastic_normal_strain = plastic_.normal(planes).amplitude;
      out.plastic_shear_strain = Batch(2) * plastic_.shear_amplitude(planes, measure_);
    }
    if (uses_.non_proportionality) out.non_proportionality = non_proportionality_;
    if (uses_.shear_strain) {
      out.shear_strain_amplitude = Batch(2) * strain_.shear_amplitude(planes, measure_);
    }
    if (uses_.normal_strain) out.normal_strain_amplitude = strain_.normal(planes).amplitude;
    if (uses_.weights) {
      out.hydrostatic_amplitude = hydrostatic_amplitude_;
      out.weights = weights_;
    }
  }

  CycleLanes<Batch> stress_, strain_, elastic_, plastic_;
  Uses uses_;
  Measure measure_ = Measure::circle;
  bool is_plain_ = false;
  Batch hydrostatic_amplitude_, non_proportionality_;
  std::array<Batch, 4> weights_;
};

}  // namespace critplane::CRITPLANE_ISA
