// What a search counts of a node's events: all of them, or less at each of several levels.
#pragma once

#include "damage/condenser.hpp"
#include "damage/tip_finder.hpp"

namespace critplane::CRITPLANE_ISA::damage {

// Each of its results lasts until that level is asked for again.
class Digester {
 public:
  // How much is kept, for the planes that may be the worst.
  struct Detail {
    double left_out;  // the share of the damage that the shells may stand for
    std::size_t fewest_cycles, most_cycles;
    double alike;  // see Condenser
    bool with_closures;
  };

  // Cycles that would do damage with `limit_gain` on their parameter are kept too.
  Digester(const Reading& reading, PlaneScorer& scorer, double limit_gain)
      : reading_(reading), scorer_(&scorer), limit_gain_(limit_gain) {}

  Digests whole(Histories histories);
  // Shells and few loops: no samples at all.
  Digests sketch(Histories histories);
  // With the outer samples in the place of so many shells. They serve any plane.
  Digests outer(Histories histories, std::size_t shells);
  // The same with only the landmarks: those of them that matter on these planes.
  Digests landmarks(std::span<const Attempt> planes, std::size_t shells);
  // The landmarks and the planes' largest cycles. The first plane is the worst so far.
  Digests fine(Histories histories, std::span<const Attempt> planes, const Detail& detail);
  // A part of the fine level.
  Digests coarse(std::span<const Attempt> planes, const Detail& detail);
  // A part of the coarse level, of which only the cycles of so many shells are counted.
  Digests top(std::span<const Attempt> planes, std::size_t shells);

  // Whether the fine level was made for signals like those of these planes.
  [[nodiscard]] bool serves(std::span<const Attempt> planes, double alike) const;
  // The share of a plane's damage that is left from a shell on, by the sketch.
  double rest_of(const Attempt& plane, std::size_t first_shell);

 private:
  struct Level {
    std::vector<Digest> digests;
    std::vector<Condensed> kept;
  };

  void condense(std::span<const Attempt> planes, const Detail& detail, const Level& before,
                Level& level);
  [[nodiscard]] Digest top_of(const Digest& digest, const SampleColumns& samples,
                              std::size_t shells) const;
  std::size_t first_left_out(const NodeHistory& history, std::span<const Attempt> planes,
                             double allowed, std::size_t fewest_cycles, std::size_t most_cycles);

  Reading reading_;
  PlaneScorer* scorer_;
  double limit_gain_;
  Condenser condenser_;
  std::vector<Digest> whole_, sketch_;
  Level outer_, landmarks_, fine_, coarse_, top_;
  TipFinder tip_finder_;
  SampleSet tips_;
  std::vector<Weights> signals_;
};

}  // namespace critplane::CRITPLANE_ISA::damage
