// An upper bound of a node's damage on all planes, without a count on any.
//
// Every cycle is given the largest range that its rank allows, and the companions' largest values
// of the whole history, or else their most damaging ones.
#pragma once

#include "damage/plane_scorer.hpp"

namespace critplane::CRITPLANE_ISA::damage {

class DamageBound {
 public:
  DamageBound(const Reading& reading, const CountingTraits& traits, PlaneScorer& scorer);

  double of(Histories histories);

 private:
  struct Gauge;
  struct Front;
  struct Limits;

  // What resolves a tensor across some planes, and along two directions in them.
  struct Planes {
    TensorOf<Floats> normal, first, second;
  };

  [[nodiscard]] Front find_front(const NodeHistory& history, const Gauge& gauge,
                                 const Signal& companion) const;
  [[nodiscard]] Limits find_limits(const NodeHistory& history) const;
  double of_stairs(const NodeHistory& history, const Gauge& gauge, const Limits& limits,
                   std::size_t side);
  double of_gauge(const NodeHistory& history, const Gauge& gauge, const Limits& limits);
  double of_spectrum(const NodeHistory& history);
  double of_loops(const NodeHistory& history);

  Reading reading_;
  CountingTraits traits_;
  PlaneScorer* scorer_;
  std::vector<Planes> cover_;
};

}  // namespace critplane::CRITPLANE_ISA::damage
