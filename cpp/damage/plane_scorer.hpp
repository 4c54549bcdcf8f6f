// A node's damage on many planes, fast and to about 2e-4, for the search.
#pragma once

#include <memory>
#include <span>

#include "damage/damage_table.hpp"
#include "damage/signals.hpp"

namespace critplane::CRITPLANE_ISA::damage {

struct Attempt {
  Orientation on;
  double gain = 1.0;  // the factor on the parameter by which a plane nearby might be worse

  double damage = 0.0;
  double hope = 0.0;       // the damage with that gain
  double parameter = 0.0;  // the largest of any cycle, which ranks the planes without damage
};

// Damage, and among planes without any, how near they come to it.
inline bool is_worse(const Attempt& a, const Attempt& b) {
  return a.damage != b.damage ? a.damage > b.damage : a.parameter > b.parameter;
}

// What is counted of one event: any of samples, loops and the shells from `first_shell` on.
struct Digest {
  static constexpr std::size_t no_shell = std::numeric_limits<std::size_t>::max();
  const NodeHistory* history;
  const SampleColumns* samples = nullptr;
  const Loops* loops = nullptr;
  std::size_t first_shell = no_shell;
  bool is_top = false;  // of the samples, only the cycles that rank before that shell
  // Of those shells' cycles, so many for each factor e in rank get the span of the largest.
  float enclosing = 0.0F;
  bool is_widest = false;  // the counted cycles all get that span

  static Digest whole(const NodeHistory& history) {
    if (history.has_loops()) return {&history, nullptr, &history.loops()};
    return {&history, &history.coordinates()};
  }
};

using Digests = std::span<const Digest>;

// The damage of a history's loops on one plane, by the table.
struct LoopSum {
  double damage = 0.0;
  double error = 0.0;     // at most
  std::size_t worst = 0;  // the loop with the largest parameter
};

class SplitStager;

class PlaneScorer {
 public:
  static constexpr std::size_t most_cycles = 512;  // that `add` takes at once

  // More than a cell of the table, so that the hope which it gives is an upper bound.
  static constexpr double limiting_gain = 1.0 + 0x1p-8 + 1e-4;

  PlaneScorer(const Criterion& criterion, const Reading& reading, double gate);
  PlaneScorer(const PlaneScorer&) = delete;
  PlaneScorer& operator=(const PlaneScorer&) = delete;
  ~PlaneScorer();

  // Scores `attempts`. Any `conjugates` get the conjugate planes' scores, from the same counts.
  void score(Digests digests, std::span<Attempt> attempts, std::span<Attempt> conjugates = {});

  // Adds some cycles. The columns and counts may be read up to a whole vector past the last one.
  void add(const CycleValues<const float*>& cycles, std::span<const float> counts, double repeats,
           Attempt& attempt);

  // The values of the cycles that `add` and `limit_each` take, for those that CycleValues lacks.
  std::span<PlaneValues<Floats>> staged();

  // Sets each cycle's damage to a value that it cannot exceed.
  void limit_each(const CycleValues<const float*>& cycles, std::span<double> damage);

  // Empty for a criterion whose damage depends on more than its parameter. It saves time while the
  // error is below the `allowed` share of the damage.
  std::optional<LoopSum> sum_loops(const NodeHistory& history, const Orientation& on,
                                   double allowed);

 private:
  struct Batch;
  struct Buffers;

  void aim(const NodeHistory& history, const Batch& batch);
  template <std::size_t K>
  void count(const Digest& digest, const Batch& batch);
  SplitStager& split();
  void add_split(const Digest& digest, const Batch& batch);
  void add_ranked(const Digest& digest, const Batch& batch);
  void stage_top(std::size_t cycles, std::size_t first_widest, std::size_t rows, std::size_t side);
  void stage_shells(const Digest& digest, std::size_t first_row, std::size_t side);
  void add_across(std::size_t rows, double repeats, std::span<Attempt> attempts);
  void add_loops(const Digest& digest, const Batch& batch);
  template <std::size_t Rank>
  void stage_loops(const Loops& loops, std::size_t first, std::size_t count, std::size_t side,
                   std::size_t lane);
  void stage(std::size_t first, const CycleValues<Floats>& cycles);
  float find_parameters(std::span<const float> counts);
  void add_staged(std::span<const float> counts, double repeats, Attempt& attempt);
  [[nodiscard]] Doubles exact_damage(std::size_t first) const;
  void add_exactly(std::span<const float> counts, double repeats, Attempt& attempt) const;

  const Criterion* criterion_;
  Reading reading_;
  double gate_;
  bool has_table_;
  DamageTable table_;
  std::unique_ptr<Buffers> buffers_;
  std::unique_ptr<SplitStager> split_;
};

}  // namespace critplane::CRITPLANE_ISA::damage
