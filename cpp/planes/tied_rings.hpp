// Whether a maximum is a ripple, by two rings of planes around it.
#pragma once

#include "planes/bound.hpp"

namespace critplane::CRITPLANE_ISA {

class RippleRings {
 public:
  // The problem must outlive its use here.
  void reset(const Problem& problem, std::size_t node) {
    problem_ = &problem;
    node_ = node;
    bound_ = false;
  }

  // Whether a plane of the rings has a value above `limit`. A rough measure settles most of them,
  // and `probe`, which is bound to the node, the rest.
  bool rise_above(const Vector& normal, double limit, Probe& probe) {
    if (!bound_) {
      resolver_.bind_one(problem_->subject, node_);
      error_ = error_of(*problem_, node_, resolver_.coarsen(roughness));
      bound_ = true;
    }
    const double error = error_ + 1e-5 * limit;
    const Tangents<double> across(normal);
    const auto middle = broadcast<Floats>(normal), u = broadcast<Floats>(across.u),
               v = broadcast<Floats>(across.v);
    unsettled_.clear();
    for (const VectorOf<Floats>& place : places_) {
      const VectorOf<Floats> planes = place[0] * u + place[1] * v + place[2] * middle;
      PlaneValues<Floats> resolved;
      Floats values;
      resolver_.resolve(Planes<Floats>::from(planes), resolved);
      problem_->objective->parameter({&resolved, 1}, &values);
      if (xsimd::any(values > static_cast<float>(limit + error))) return true;
      for (auto bits = (values > static_cast<float>(limit - error)).mask(); bits != 0;
           bits &= bits - 1) {
        const std::size_t lane = std::countr_zero(bits);
        unsettled_.push_back(normalized(
            Vector{lane_of(planes[0], lane), lane_of(planes[1], lane), lane_of(planes[2], lane)}));
      }
    }
    bool rises = false;
    for_each_batch(unsettled_.size(), [&](const auto& item, std::size_t) {
      rises = rises ||
              xsimd::any(probe(gather([&](auto lane) { return unsettled_[item(lane)]; })) > limit);
    });
    return rises;
  }

 private:
  static constexpr std::size_t per_ring = 48;
  static constexpr double roughness = 0.002;
  using Places = std::array<VectorOf<Floats>, 2 * per_ring / Floats::size>;

  static Places places() {
    Places all;
    for (std::size_t i = 0; i < all.size(); ++i) {
      const double angle = i * Floats::size < per_ring ? ripple_reach : 0.5 * ripple_reach;
      const auto [sine, cosine] = xsimd::sincos(fill_lanes<Floats>([&](std::size_t lane) {
        return 2.0 * pi * static_cast<double>(i * Floats::size + lane) / per_ring;
      }));
      const auto radius = static_cast<float>(std::sin(angle));
      all[i] = {radius * cosine, radius * sine, Floats(static_cast<float>(std::cos(angle)))};
    }
    return all;
  }

  Places places_ = places();  // in the frame of the maximum
  Resolver<Floats> resolver_;
  const Problem* problem_ = nullptr;
  std::size_t node_ = 0;
  double error_ = 0.0;
  bool bound_ = false;
  std::vector<Vector> unsettled_;
};

}  // namespace critplane::CRITPLANE_ISA
