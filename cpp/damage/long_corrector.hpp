// The notch corrections of plasticity/notch.hpp for a long history: the same rules in single
// precision, from coordinates to coordinates.
#pragma once

#include <optional>

#include "damage/projection.hpp"
#include "damage/shortcut.hpp"
#include "plasticity/masing_table.hpp"
#include "plasticity/notch.hpp"

namespace critplane::CRITPLANE_ISA::damage {

class LongCorrector {
 public:
  struct Choice {
    NotchOutcome outcome;
    plasticity::ProportionalRule rule;  // its surface serves every method
    plasticity::Deviator peak;          // the largest elastic deviator
    bool stays_elastic;
  };

  LongCorrector(const CyclicMaterial& material, NotchMethod method);

  [[nodiscard]] Choice choose(const ElasticHistory& elastic) const;

  // Empty if it does not converge, or the stress is too far beyond yield for single precision.
  std::optional<LocalSeries> correct_samples(const ElasticHistory& elastic, const Choice& choice,
                                             Coordinates& out);

  // Under Masing's rule, a proportional history keeps its loops. Sets `all` and `few` of `out`.
  // Empty if the tips of the loops would not hold their extremes.
  std::optional<LocalSeries> correct_loops(const ElasticHistory& elastic, const Choice& choice,
                                           const LineCycles& line, LineCycles& out);

 private:
  CyclicMaterial material_;
  NotchMethod method_;
  plasticity::NeuberRule neuber_;
  plasticity::Overlay overlay_;
  std::vector<MasingTable::Value> at_turns_;
};

}  // namespace critplane::CRITPLANE_ISA::damage
