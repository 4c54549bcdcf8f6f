// The kernel's entry points for long histories: rainflow and Miner's sum on the most damaged plane.
#pragma once

#include <limits>
#include <memory>
#include <mutex>
#include <span>
#include <vector>

#include "criteria/specification.hpp"
#include "numeric/instruction_set.hpp"
#include "paths/rainflow.hpp"
#include "plasticity/notch.hpp"

namespace critplane {

struct DamageEvent {
  LoadSource load;  // a history or a superposition
  double repeats = 1.0;
  Residue residue = Residue::repeat;
};

// What counting must know of a criterion, beyond the values that its formula uses.
struct CountingTraits {
  bool least_normal_stress = false;  // it reads Na or Nm in a cycle of another signal
  bool monotonic = true;             // its damage never falls as a plane value grows
  double degree = 1.0;               // the power of the load that its parameter grows with
  bool largest_shear = false;        // it holds only on the planes of largest shear
  // Damage rises with the normal stress up to here, and falls beyond. Negative if it always falls.
  double worst_normal_stress = std::numeric_limits<double>::infinity();
};

struct Outline;

// What calls learn of each event's channels, for later calls on other nodes and criteria. They must
// have the same channels, residues, gate and `bounds`.
struct ChannelCache {
  std::mutex mutex;
  std::vector<std::shared_ptr<const Outline>> outlines;
};

struct DamageRequest {
  std::vector<DamageEvent> events;  // of the same nodes
  Specification criterion;
  CountingTraits traits;
  CyclicMaterial material;  // for the events that need a strain and bring none
  NotchMethod notch = NotchMethod::none;
  std::span<const Vector> surface_normals;  // a row's, or NaN; may be empty
  bool surface_planes = false;              // search only at 90° and 45° to those normals
  std::span<const Vector> grid;             // if not empty, the only planes
  double grid_step = 0.0;                   // between the directions on them, in radians
  double tolerance = 0.02;
  double tie = 0.02;
  double gate = 0.0;
  bool bounds = false;       // each node gets its bound
  double screen = 0.0;       // a node whose bound is below this is skipped
  bool exact_notch = false;  // the notch correction takes no shortcut
  ChannelCache* cache = nullptr;
};

// The stresses on the critical plane in one cycle. Shear is along the critical direction.
struct CycleStresses {
  double normal_amplitude, normal_mean, shear_amplitude;
};

// An entry for each row.
struct DamageColumns {
  double* damage;
  double* bound;
  double* event_shares;  // (rows, events)
  Vector* normal;
  Vector* direction;
  double* normal_amplitude;  // these three in the most damaging cycle
  double* normal_mean;
  double* shear_amplitude;
  NotchMethod* notch;
  bool* exact_notch;  // a shortcut in the notch correction was tried and dropped
  status::Word* status;
};

struct DamagingCycle {
  RainflowCycle cycle;  // its count includes the event's repeats, as does its damage
  double parameter, damage;
  std::size_t event;
};

CRITPLANE_DECLARE_PER_ISA(void sum_damage(const DamageRequest& request,
                                          const DamageColumns& columns, const Control& control))

// The first node's damage on each plane of the grid, in that plane's worst direction.
CRITPLANE_DECLARE_PER_ISA(void map_damage(const DamageRequest& request, double* out,
                                          const Control& control))

// The first node's cycles on one plane.
CRITPLANE_DECLARE_PER_ISA(std::vector<DamagingCycle> list_cycles(const DamageRequest& request,
                                                                 const Vector& normal,
                                                                 const Vector& direction,
                                                                 const Control& control))

// The first node's stress and strain in one event, as they are counted. NaN if it has no result.
CRITPLANE_DECLARE_PER_ISA(void read_history(const DamageRequest& request, std::size_t event,
                                            std::span<Tensor> stress, std::span<Tensor> strain,
                                            const Control& control))

}  // namespace critplane
