// What a notch correction of a long history offers beside its result: a way to judge its error.
#pragma once

#include <memory>
#include <span>

#include "damage/series.hpp"
#include "plasticity/path.hpp"

namespace critplane::CRITPLANE_ISA::damage {

struct ElasticHistory {
  const Coordinates& table;
  const TensorSeries& stress;
  Repetition repetition;
  const Vector* normal;  // may be null or NaN
  bool closely;          // its error is to be small, at some cost
};

// A reversal of a cycle, as it was counted.
struct Tip {
  plasticity::LocalState state;
  std::size_t sample;
};

class Shortcut {
 public:
  // The errors that `retrace` does not show: a stress, and a share of all stresses and strains.
  struct Doubt {
    double stress = 0.0, share = 0.0;
  };

  explicit Shortcut(const Doubt& doubt) : doubt_(doubt) {}
  Shortcut(const Shortcut&) = delete;
  Shortcut& operator=(const Shortcut&) = delete;
  virtual ~Shortcut() = default;

  // The state at each tip, on a closer look. Empty if that fails. `table` has the coordinates of
  // the elastic stress.
  [[nodiscard]] virtual std::vector<plasticity::LocalState> retrace(
      const Coordinates& /*table*/, std::span<const Tip> tips) const {
    std::vector<plasticity::LocalState> states;
    states.reserve(tips.size());
    for (const Tip& tip : tips) states.push_back(tip.state);
    return states;
  }

  // Of a signal in one loop: how far its tips may both be off, and how far it may get beyond them.
  struct Margin {
    double shift, beyond;
  };
  // Where loops replace the samples: for each, the margin of the signal with these weights.
  virtual void find_margins(const Loops& /*loops*/, std::span<const double> /*weights*/,
                            std::span<Margin> /*out*/) const {}

  [[nodiscard]] const Doubt& doubt() const { return doubt_; }

 private:
  Doubt doubt_;
};

struct LocalSeries {
  TensorSeries stress, strain;
  std::unique_ptr<Shortcut> shortcut{};
};

}  // namespace critplane::CRITPLANE_ISA::damage
