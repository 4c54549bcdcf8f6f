// A block's candidates, listed by the work that each needs.
#pragma once

#include <array>
#include <span>
#include <vector>

#include "planes/candidate.hpp"
#include "planes/scope.hpp"

namespace critplane {

class SortedCandidates {
 public:
  using List = std::span<const Candidate* const>;

  // A node's candidates must stand together. Without branches, as no order of kinds can be
  // foreseen.
  void sort(const Candidates& all, const Scope& scope) {
    const Kind of_cone = scope.effort == Scope::Effort::rough ? rival : cone;
    // By Candidate::Freedom, for one with rivals and for one without.
    const std::array<std::array<Kind, 2>, 5> table{
        {{rival, alone}, {rival, rival}, {of_cone, of_cone}, {of_cone, of_cone}, {any, any}}};
    const unsigned skips_near = scope.effort == Scope::Effort::whole ? 0 : 1;
    const std::size_t count = all.size();
    if (lists_.size() < kinds * count) lists_.resize(kinds * count);
    for (std::size_t kind = 0; kind < kinds; ++kind)
      begins_[kind] = ends_[kind] = lists_.data() + kind * count;
    constexpr std::size_t none = SIZE_MAX;
    std::size_t before = none;
    for (std::size_t i = 0; i < count; ++i) {
      const Candidate& candidate = all[i];
      const std::size_t node = candidate.node, after = i + 1 < count ? all[i + 1].node : none;
      const unsigned is_alone = unsigned{before != node} & unsigned{after != node};
      const unsigned skipped =
          (skips_near & unsigned{candidate.near}) | unsigned{!scope.takes(node)};
      const Candidate**& end = ends_[table[static_cast<std::size_t>(candidate.freedom)][is_alone]];
      *end = &candidate;
      end += 1 - skipped;
      before = node;
    }
  }

  // Single planes that are their node's only candidate.
  [[nodiscard]] List lone() const { return list(alone); }
  // One or two planes each, to be compared.
  [[nodiscard]] List rivals() const { return list(rival); }
  [[nodiscard]] List cones() const { return list(cone); }
  [[nodiscard]] List free() const { return list(any); }

 private:
  enum Kind : std::uint8_t { alone, rival, cone, any };
  static constexpr std::size_t kinds = 4;

  [[nodiscard]] List list(Kind kind) const { return {begins_[kind], ends_[kind]}; }

  std::vector<const Candidate*> lists_;
  std::array<const Candidate**, kinds> begins_{}, ends_{};
};

}  // namespace critplane
