// The most damaging of all planes, by the search that suits each node.
#pragma once

#include <vector>

#include "planes/block_search.hpp"
#include "planes/mohr_search.hpp"
#include "planes/quadratic.hpp"
#include "planes/sphere_search.hpp"

namespace critplane::CRITPLANE_ISA {

class FreeSearch {
 public:
  void forget_block() { mohr_.forget_block(); }

  // One for each node of the block, of which those of `nodes` are set, with unit normals.
  std::span<const Maximum> maxima(const Problem& problem, std::span<const std::size_t> nodes) {
    found_.resize(problem.block().size());
    for (auto* list : {&proportional_, &alone_, &together_}) list->clear();
    for (const std::size_t node : nodes) {
      const Cycle& stress = problem.block()[node].stress;
      const bool simple =
          stress.shape == Cycle::Shape::proportional && !problem.subject.uses.strain();
      (simple                              ? proportional_
       : BlockSearch::suits(problem, node) ? together_
                                           : alone_)
          .push_back(node);
    }

    const std::span normals = mohr_.maxima(problem, proportional_);
    for (std::size_t i = 0; i < normals.size(); ++i) found_[proportional_[i]] = {normals[i]};

    block_.run(problem, together_);
    for (std::size_t i = 0; i < together_.size(); ++i) {
      if (const std::optional<Vector> normal = block_.maximum(i)) {
        found_[together_[i]] = {*normal};
      } else {
        alone_.push_back(together_[i]);
      }
    }

    for (const std::size_t node : alone_) found_[node] = sphere_.search(problem, node);
    for_each_batch(alone_.size(), [&](const auto& item, std::size_t count) {
      const auto of = [&](std::size_t lane) -> Vector& {
        return found_[alone_[item(lane)]].normal;
      };
      probe_.bind(problem, [&](std::size_t lane) { return alone_[item(lane)]; });
      const auto normal =
          polish(probe_, normalized(gather([&](std::size_t lane) { return of(lane); })));
      for (std::size_t lane = 0; lane < count; ++lane) of(lane) = lane_of(normal, lane);
    });
    return found_;
  }

 private:
  MohrSearch mohr_;
  BlockSearch block_;
  SphereSearch sphere_;
  Probe probe_;
  std::vector<Maximum> found_;
  std::vector<std::size_t> proportional_, alone_, together_;
};

}  // namespace critplane::CRITPLANE_ISA
