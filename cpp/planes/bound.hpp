// How far the objective can fall from its maximum, and how much of a fall a search may accept.
#pragma once

#include <vector>

#include "loads/phase_search.hpp"
#include "planes/objective.hpp"

namespace critplane::CRITPLANE_ISA {

CRITPLANE_INLINE PlaneValues<Swing> swings(const Problem& problem, std::size_t node) {
  const Subject& subject = problem.subject;
  PlaneValues<Swing> values = swings_of(problem.block()[node], subject.measure, subject.uses);
  if (subject.uses.weights) std::ranges::copy(subject.trials[node].weights, values.weights.begin());
  return values;
}

// How far the objective may be off, given the errors of the node's stress and strain.
inline double error_of(const Problem& problem, std::size_t node,
                       const std::array<PathErrors, 2>& errors) {
  const auto& [stress, strain] = errors;
  if (stress.shear + stress.normal + strain.shear + strain.normal == 0.0) return 0.0;
  const Subject& subject = problem.subject;
  PlaneValues<Swing> values = swings(problem, node);
  mark_error(values.shear_amplitude, stress.shear);
  mark_error(values.normal_amplitude, stress.normal);
  mark_error(values.normal_mean, stress.normal);
  mark_error(values.normal_maximum, stress.normal);
  if (subject.uses.shear_strain) mark_error(values.shear_strain_amplitude, 2.0 * strain.shear);
  if (subject.uses.normal_strain) mark_error(values.normal_strain_amplitude, strain.normal);
  return problem.objective->parameter(values).slope;
}

// What a search ends with.
struct Maximum {
  Vector normal;       // NaN on failure
  bool proved = true;  // that no plane is better by more than the tolerance

  static Maximum failed() { return {{not_a_number, not_a_number, not_a_number}}; }
};

class Bound {
 public:
  // With an `axis`, the planes only turn about it, and the angles are those of that turn.
  CRITPLANE_INLINE Bound(const Problem& problem, std::size_t node, const Vector* axis = nullptr)
      : tolerance_(problem.tolerance) {
    const Subject& subject = problem.subject;
    const NodeCycle& cycle = problem.block()[node];
    PlaneValues<Swing> values = swings(problem, node);
    if (axis != nullptr) confine_to_turns(values, cycle, subject.measure, subject.uses, *axis);
    evaluate(*problem.objective, values, cycle.stress);
  }

  // Of a plain subject.
  CRITPLANE_INLINE Bound(const Problem& problem, std::size_t node, const Shears& shears)
      : tolerance_(problem.tolerance) {
    const Cycle& stress = problem.block()[node].stress;
    PlaneValues<Swing> values = swings(problem, node);
    tighten(values, stress, shears);
    evaluate(*problem.objective, values, stress);
  }

  // A plane at `angle` from the maximum is at most this much below it.
  template <class T>
  [[nodiscard]] T drop(const T& angle) const {
    // Searches scale this by a cell's squared share of the angle, which is at least a half.
    return (T(0.5 * swing_.concavity) * angle + T(1.5 * swing_.corner)) * angle;
  }

  // A maximum near zero, by cancellation, is found to a share of the stresses instead.
  [[nodiscard]] double slack(double best) const {
    return tolerance_ * max(abs(best), 0.0025 * swing_.concavity);
  }

  // What a cell of this level, which may fall by `drop`, has to promise for a search to split it.
  [[nodiscard]] double goal(double best, int level, double drop) const {
    const double better = best + slack(best);
    // Where the objective is clipped, whole regions are zero and would be split for ever.
    return level >= 3 && swing_.clipped ? max(better, 1.001 * drop) : better;
  }

  [[nodiscard]] bool is_reached_by(double best) const { return swing_.high <= best + slack(best); }
  [[nodiscard]] bool is_by_cell() const { return swing_.by_cell; }  // then `drop` does not hold
  [[nodiscard]] bool is_smooth() const { return !swing_.by_cell && swing_.corner == 0.0; }
  [[nodiscard]] bool is_proved() const { return swing_.proved; }

 private:
  CRITPLANE_INLINE void evaluate(const Objective& objective, PlaneValues<Swing>& values,
                                 const Cycle& stress) {
    swing_ = objective.parameter(values);
    if (swing_.clipped) {
      // Worth the cost here: a node that is never in tension needs no search.
      values.normal_maximum.high = min(values.normal_maximum.high, peak_stress(stress));
      swing_ = objective.parameter(values);
    }
  }

  static double peak_stress(const Cycle& stress) {
    thread_local std::vector<Split> corners;
    stress.corners(corners);
    double peak = -infinity;
    for (const Split& corner : corners) peak = max(peak, first_principal(corner));
    return peak;
  }

  Swing swing_;
  double tolerance_;
};

}  // namespace critplane::CRITPLANE_ISA
