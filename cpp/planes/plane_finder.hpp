// Finds the critical plane of every node of a block, by the search that suits each.
#pragma once

#include <memory>
#include <span>

#include "planes/objective.hpp"
#include "planes/rule.hpp"
#include "planes/scope.hpp"

namespace critplane::CRITPLANE_ISA {

struct CriticalPlane {
  Vector normal;           // NaN if the search failed
  Vector fracture_normal;  // under the fracture rules
  Vector toward;           // and the direction in which the normal is turned from that
  bool near_tie = false;   // a nearly tied plane is more damaging
  bool proved = true;      // that the search missed no plane by more than the tolerance
};

class PlaneFinder {
 public:
  explicit PlaneFinder(const PlaneChoice& choice);
  PlaneFinder(const PlaneFinder&) = delete;
  PlaneFinder& operator=(const PlaneFinder&) = delete;
  ~PlaneFinder();

  // Candidates are kept between criteria, until the block is read anew.
  void forget_block();

  void find(const Problem& problem, PlaneRule rule, std::span<CriticalPlane> planes,
            const Scope& scope = {});

 private:
  class Searches;
  std::unique_ptr<Searches> searches_;
};

}  // namespace critplane::CRITPLANE_ISA
