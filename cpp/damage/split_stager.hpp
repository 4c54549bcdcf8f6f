// The cycles of a digest on several planes, for a criterion that reads the signals of
// split_signals.hpp.
#pragma once

#include <functional>

#include "damage/plane_scorer.hpp"

namespace critplane::CRITPLANE_ISA::damage {

struct LaneSignal;
class TopCounter;

class SplitStager {
 public:
  // Is called whenever `values` holds some cycles of one plane.
  using Sink = std::function<void(std::size_t lane, std::span<const float> counts)>;

  // `values` has room for PlaneScorer::most_cycles.
  SplitStager(PlaneValues<Floats>* values, double gate);
  SplitStager(const SplitStager&) = delete;
  SplitStager& operator=(const SplitStager&) = delete;
  ~SplitStager();

  // Its loops and samples. Takes at most a plane for each lane.
  void stage(const Digest& digest, const LaneSignal& counted, std::span<const Attempt> planes,
             const Sink& sink);

  // Sets the planes for the functions below.
  void aim(const NodeHistory& history, std::span<const Attempt> planes);
  // Up to PlaneScorer::most_cycles, on one of them.
  void stage_loops(const Loops& loops, std::size_t first, std::size_t count, std::size_t lane);
  // These put a plane in each lane, and a cycle or shell in each row.
  void stage_top(TopCounter& counter, std::size_t cycles);
  void stage_shells(const Shells& shells, std::size_t first_shell, std::size_t first_row);

 private:
  struct Buffers;

  void stage_samples(const Digest& digest, const LaneSignal& counted, std::size_t lanes,
                     const Sink& sink);

  PlaneValues<Floats>* values_;
  double gate_;
  std::unique_ptr<Buffers> buffers_;
};

}  // namespace critplane::CRITPLANE_ISA::damage
