// One criterion's worst plane at a node.
//
// A short load is searched whole. A long one is searched by the Forecaster. The winner is counted
// in full, and the search is repeated more closely if that count is not as foreseen.
#pragma once

#include "damage/forecaster.hpp"
#include "damage/tally.hpp"

namespace critplane::CRITPLANE_ISA::damage {

// Holds buffers, so each thread needs its own.
class PlaneFinder {
 public:
  // With a `share` below one, the maxima down to that share of the highest are wanted too.
  PlaneFinder(const DamageRequest& request, const Criterion& criterion,
              const CountingTraits& traits, double share = 1.0);

  Tally worst(Histories histories, const Domain& domain);

  // Planes at or near each of the highest maxima, the highest first.
  std::vector<Attempt> summits(Histories histories, const Domain& domain);

  // The damage on each plane in its worst direction, from the whole histories.
  void map(Histories histories, std::span<const Vector> normals, double* damage);

  // Scores planes on as much of the histories as the last search ended with.
  void score(std::span<Attempt> attempts) { scorer_.score(digests_, attempts); }

  struct Ledge {
    double jump;       // as a share of the damage
    Orientation back;  // a plane a little farther from its edge
  };
  // By the same scores, the most by which damage jumps within a small angle of a plane.
  Ledge ledge_near(const Orientation& on, const Domain& domain, double angle);

  Tally count(Histories histories, const Orientation& on) {
    return count_plane(*request_, *criterion_, reading_, scorer_, histories, on);
  }

  // The damage, and the mean of the cycles' ranges of stress, each scaled to its damage.
  std::pair<double, Tensor> weighted_range(Histories histories, const Orientation& on);

  PlaneScorer& scorer() { return scorer_; }

 private:
  [[nodiscard]] double care() const;
  [[nodiscard]] Effort whole_effort() const;
  Attempt best_of_grid();
  Tally worst_by_loops(Histories histories, const Domain& domain);
  Tally worst_by_condensing(Histories histories, const Domain& domain);

  const DamageRequest* request_;
  const Criterion* criterion_;
  CountingTraits traits_;
  Reading reading_;
  double share_;
  std::size_t samples_;
  bool is_long_, has_limit_;
  PlaneScorer scorer_;
  Effort usual_;
  Search search_;
  Digester digester_;
  Forecaster forecaster_;
  Digests digests_;
  std::vector<Attempt> summits_;
};

}  // namespace critplane::CRITPLANE_ISA::damage
