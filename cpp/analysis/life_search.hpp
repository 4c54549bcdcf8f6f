// The critical plane of a criterion whose weights depend on the life that it gives.
#pragma once

#include <vector>

#include "analysis/life_root.hpp"
#include "criteria/criterion.hpp"
#include "planes/plane_finder.hpp"

namespace critplane::CRITPLANE_ISA {

inline Trial<double> lane_of(const Trial<Doubles>& trial, std::size_t lane) {
  Trial<double> one{{}, lane_of(trial.offset_cos, lane), lane_of(trial.offset_sin, lane)};
  for (std::size_t i = 0; i < one.weights.size(); ++i)
    one.weights[i] = lane_of(trial.weights[i], lane);
  return one;
}

class LifeSearch {
 public:
  // `trials` is the storage behind the problem's trials.
  struct Work {
    const Problem& problem;
    const Criterion& criterion;
    PlaneRule rule;
    PlaneFinder& finder;
    std::span<Trial<double>> trials;
    std::span<CriticalPlane> planes;
    Scope::Effort effort = Scope::Effort::whole;
    const Specification* specification = nullptr;
  };

  // Dinkelbach's iteration: the life on the plane found so far sets the weights of the next
  // search, which can only find a shorter one. Leaves the weights at zero.
  void iterate(const Work& work) {
    constexpr int searches = 4;
    log_reversals_.assign(batches_for<Doubles>(work.planes.size()), Doubles(infinity));
    for (int search = 1; search <= searches; ++search) {
      set_trials(work);
      const auto effort = search < searches ? Scope::Effort::plane_only : work.effort;
      work.finder.find(work.problem, work.rule, work.planes, {effort, {}});
      std::ranges::fill(work.trials, Trial<double>{});
      if (search == searches) return;
      rate_planes(work, [&](std::size_t batch, const Doubles& cycles) {
        log_reversals_[batch] = xsimd::log(2.0 * max(cycles, Doubles(negligible)));
      });
    }
  }

  // The shortest life at which the utilization reaches one, as log reversals for each batch of
  // nodes. NaN where the root was not found. Leaves the planes and weights of that life.
  // The root is found in one of a node's tied frames, and then the frame is chosen anew at that
  // life, until the life stays.
  const std::vector<Doubles>& find_root(const Work& work) {
    constexpr int searches = 100;
    const std::size_t batches = batches_for<Doubles>(work.planes.size());
    if (frames_.size() < batches) frames_ = std::vector<Frames>(batches);
    knees_.clear();
    if (work.specification != nullptr) {
      for (const auto& [name, curve] : work.specification->curves) add_knees(curve, knees_);
    }
    settled_.assign(work.planes.size(), 0);
    const Trial<Doubles> first = work.criterion.trial(0.0);
    std::ranges::fill(work.trials, lane_of(first, 0));
    for_each_batch(work.planes.size(), [&](const auto& item, std::size_t) {
      Frames& frames = frames_[item(0) / Doubles::size];
      frames.resolver.bind(work.problem.subject, item);
      frames.trial = first;
      frames.root = {};
    });
    for (int search = 0; search < searches; ++search) {
      const auto effort = search == 0 ? Scope::Effort::rough : work.effort;
      work.finder.find(work.problem, work.rule, work.planes, {effort, settled_});
      solve_in_frames(work);
      if (!take_lives(work, search > 0)) break;
    }
    log_reversals_.resize(batches);
    for (std::size_t i = 0; i < batches; ++i) log_reversals_[i] = frames_[i].root.result();
    return log_reversals_;
  }

 private:
  // Some nodes, each in the frame that was last chosen for it.
  struct Frames {
    Resolver<Doubles> resolver;
    VectorOf<Doubles> first, toward, normal;
    Components<Doubles, 2> chosen_at;  // the plane's offset at that time
    Trial<Doubles> trial;              // of the root's x
    Doubles utilization;
    LifeRoot root;
  };

  // Moves the open lives to their roots. The batches take each step together, so that their long
  // chains of operations overlap.
  CRITPLANE_FLATTEN void solve_in_frames(const Work& work) {
    moving_.clear();
    for_each_batch(work.planes.size(), [&](const auto& item, std::size_t) {
      Frames& frames = frames_[item(0) / Doubles::size];
      if (!xsimd::any(frames.root.open())) return;
      frames.first = gather([&](auto lane) { return work.planes[item(lane)].fracture_normal; });
      frames.toward = gather([&](auto lane) { return work.planes[item(lane)].toward; });
      frames.chosen_at = {frames.trial.offset_cos, frames.trial.offset_sin};
      frames.root.resume();
      moving_.push_back(&frames);
    });
    for (int round = 0; round < 200 && !moving_.empty(); ++round) {
      for (Frames* frames : moving_) rate(work.criterion, *frames);
      for (Frames* frames : moving_) {
        const Components<Doubles, 2> offset{frames->trial.offset_cos, frames->trial.offset_sin};
        frames->root.advance(frames->utilization, dot(offset, frames->chosen_at), knees_);
      }
      std::erase_if(moving_, [](const Frames* frames) { return !frames->root.is_moving(); });
      for (Frames* frames : moving_) frames->trial = work.criterion.trial(frames->root.x());
    }
  }

  static void rate(const Criterion& criterion, Frames& frames) {
    const Trial<Doubles>& trial = frames.trial;
    frames.normal = trial.offset_cos * frames.first + trial.offset_sin * frames.toward;
    PlaneValues<Doubles> on;
    frames.resolver.resolve(Planes<Doubles>::from(frames.normal), on);
    on.weights = trial.weights;
    Flags ignored;
    frames.utilization = criterion.rate(criterion.parameter(on), on, ignored);
  }

  // Gives the open nodes the planes and weights of their lives. False if all have now settled.
  bool take_lives(const Work& work, bool may_settle) {
    bool any_open = false;
    for_each_batch(work.planes.size(), [&](const auto& item, std::size_t count) {
      Frames& frames = frames_[item(0) / Doubles::size];
      // Over so small a move, no other frame gains a tenth of the tolerance.
      if (may_settle) frames.root.settle(0.5 * work.problem.tolerance);
      for (std::size_t lane = 0; lane < count; ++lane) {
        const std::size_t node = item(lane);
        if (settled_[node] != 0) continue;
        work.trials[node] = lane_of(frames.trial, lane);
        work.planes[node].normal = lane_of(frames.normal, lane);
        settled_[node] = is_set(frames.root.open(), lane) ? 0 : 1;
        any_open = any_open || settled_[node] == 0;
      }
    });
    return any_open;
  }

  void set_trials(const Work& work) {
    for_each_batch(work.planes.size(), [&](const auto& item, std::size_t count) {
      const Trial<Doubles> trial = work.criterion.trial(log_reversals_[item(0) / Doubles::size]);
      for (std::size_t lane = 0; lane < count; ++lane)
        work.trials[item(lane)] = lane_of(trial, lane);
    });
  }

  template <class Take>
  void rate_planes(const Work& work, const Take& take) {
    for_each_batch(work.planes.size(), [&](const auto& item, std::size_t) {
      probe_.bind(work.problem, item);
      const Doubles parameter =
          probe_(gather([&](std::size_t lane) { return work.planes[item(lane)].normal; }));
      Flags ignored;
      take(item(0) / Doubles::size, work.criterion.rate(parameter, probe_.values(), ignored));
    });
  }

  Probe probe_;
  std::vector<double> knees_;
  std::vector<Frames> frames_;
  std::vector<Frames*> moving_;
  std::vector<std::uint8_t> settled_;
  std::vector<Doubles> log_reversals_;
};

}  // namespace critplane::CRITPLANE_ISA
