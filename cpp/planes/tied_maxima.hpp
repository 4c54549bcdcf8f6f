// The tied maxima of any objective over all planes: separate tops and level ridges, but not slopes.
#pragma once

#include <numeric>
#include <ranges>

#include "planes/candidate.hpp"
#include "planes/quadratic.hpp"
#include "planes/sphere_search.hpp"
#include "planes/tied_chords.hpp"
#include "planes/tied_rings.hpp"

namespace critplane::CRITPLANE_ISA {

class TiedMaxima {
 public:
  // A separate maximum, and the share by which it falls short of the largest.
  struct Summit {
    Vector normal;
    double value, fall;
  };

  explicit TiedMaxima(double tie) : tie_(tie) {}

  // Gives the maxima that were added, the largest first; of a ridge, only its highest plane.
  const std::vector<Summit>& add(const Problem& problem, std::size_t node, SphereSearch& search,
                                 Candidates& out) {
    summits_.clear();
    tops_.clear();
    probe_.bind_one(problem, node);
    rings_.reset(problem, node);
    if (add_from_chords(problem, node, out)) return summits_;
    search.near_maxima(problem, node, near_width * tie_, starts_, lower_starts_);
    if (starts_.empty()) return summits_;
    // An iterative measure is too rough for fine differences.
    const bool rough = problem.subject.measure == Measure::ellipse && problem.block().is_sampled();
    const double spacing = rough ? 2e-3 : 2e-4;
    add_once(tops_, climb(starts_, spacing));
    choose_equal(node, out);
    const double best = tops_[0].value;
    if (!lower_starts_.empty()) climb(lower_starts_, spacing);
    choose_lower(node, best, out);
    return summits_;
  }

 private:
  struct Top {
    Vector start, normal;
    double value;
    bool level;        // it lies on a ridge that varies by no more than rounding
    bool sure = true;  // if not, its value is a lower bound, and it is a top only if that is exact
  };

  // Every top has a start within a cell's radius, so a start that wanders farther is on a slope.
  static constexpr double leash = 4.0 * cells::radius(SphereSearch::tie_level);
  // A finely sampled cycle turns one top into a chain of ripples. Tops this near are one chain.
  static constexpr double link = 0.1;
  static constexpr double shortest_ridge = 0.3;
  static constexpr std::size_t most_summits = 32, most_lower = 2000;

  static bool within(const Vector& a, const Vector& b, double angle) {
    return abs(dot(a, b)) > 1.0 - 0.5 * angle * angle;
  }

  // False if the maxima have to be searched for.
  bool add_from_chords(const Problem& problem, std::size_t node, Candidates& out) {
    const Uses& uses = problem.subject.uses;
    const Cycle& path = uses.shear ? problem.block()[node].stress : problem.block()[node].strain;
    if (!(uses.shear || uses.shear_strain) || !ChordTops::suits(path, problem.subject.measure))
      return false;
    // A few planes stand for a level cone only if the tie is wide enough to take in all of it.
    const std::size_t most_cones = tie_ >= 10.0 * exact_tie ? 64 : 0;
    next_.clear();
    for (const auto& [normal, value, level] : chords_.find(path, near_width * tie_, most_cones)) {
      next_.push_back({normal, normal, uses.shear ? value : 2.0 * value, level, false});
    }
    // Of more, not all would be looked at. A search leaves out the ripples first.
    if (next_.empty() || next_.size() >= most_lower) return false;
    std::ranges::stable_sort(next_, std::greater{}, &Top::value);
    const double best = next_[0].value;
    // Those that equal the largest, and those just below, by which a chain is seen to descend.
    const auto lower = std::ranges::partition_point(
        next_, [&](const Top& top) { return top.value >= best * (1.0 - 3.0 * exact_tie); });
    for_each_batch(static_cast<std::size_t>(lower - next_.begin()),
                   [&](const auto& item, std::size_t count) {
                     check_interrupt();
                     const Doubles whole =
                         probe_(gather([&](std::size_t lane) { return next_[item(lane)].normal; }));
                     for (std::size_t lane = 0; lane < count; ++lane) {
                       Top top = next_[item(lane)];
                       top.sure = is_all_of(top, lane_of(whole, lane));
                       if (top.sure) add_once(tops_, top);
                     }
                   });
    if (tops_.empty()) return false;
    choose_equal(node, out);
    tops_.insert(tops_.end(), lower, next_.end());
    choose_lower(node, best, out);
    return true;
  }

  // On a level cone the shear is not quite along its chord's, and a flat path is measured without
  // what sticks out of its plane.
  static bool is_all_of(const Top& top, double whole) {
    return whole <= top.value * (1.0 + (top.level ? exact_tie : 5e-6));
  }

  // Adds the tops that the starts lead to. Gives the highest plane that was met.
  Top climb(const std::vector<Vector>& starts, double spacing) {
    climbing_.clear();
    for (const Vector& start : starts) climbing_.push_back({start, start, -infinity, false});
    Top highest = climbing_[0];
    constexpr int rounds = 16;
    for (int round = 1; !climbing_.empty(); ++round) {
      next_.clear();
      for_each_batch(climbing_.size(), [&](const auto& item, std::size_t count) {
        check_interrupt();
        const auto normal = gather([&](std::size_t lane) { return climbing_[item(lane)].normal; });
        const Quadratic near(probe_, normal, spacing);
        const auto& [steep, gentle] = std::tie(near.steep, near.gentle);
        // Off the crest of a curved ridge, the slope across it falsifies the curvature along it.
        const Mask on_crest = abs(steep.slope) <= 1e-6 * near.value;
        const Mask trusted = on_crest | (abs(steep.slope) < 0.1 * abs(gentle.concavity));
        // The whole variation of a cone at 45° that has this slope and curvature here.
        const Doubles variation =
            sqrt(0.5 * gentle.slope * gentle.slope + gentle.concavity * gentle.concavity / 16.0);
        const Mask level = on_crest & (variation <= exact_tie * near.value);
        const Doubles along = select(trusted & !level, gentle.step(leash / 2), Doubles(0.0));
        const Mask arrived = on_crest & (abs(along) < 2e-5);
        const auto moved =
            normalized(normal + steep.step(leash / 2) * steep.tangent + along * gentle.tangent);

        for (std::size_t lane = 0; lane < count; ++lane) {
          Top top = climbing_[item(lane)];
          top.value = lane_of(near.value, lane);
          top.level = is_set(level, lane);
          if (top.value > highest.value) highest = top;
          if (is_set(arrived, lane) || round == rounds) {
            add_once(tops_, top);
            continue;
          }
          top.normal = lane_of(moved, lane);
          if (within(top.normal, top.start, leash)) go_on(top);
        }
      });
      std::swap(climbing_, next_);
    }
    return highest;
  }

  // Climbers that have met go on as one, on the leash of the nearer start.
  void go_on(const Top& top) {
    for (Top& other :
         std::span(next_).last(std::min<std::size_t>(next_.size(), 16)) | std::views::reverse) {
      if (!within(other.normal, top.normal, 1e-3)) continue;
      if (abs(dot(top.start, top.normal)) > abs(dot(other.start, top.normal))) other = top;
      return;
    }
    next_.push_back(top);
  }

  // Starts come in the order of their cells, so those that reach one top are mostly close in line.
  static void add_once(std::vector<Top>& tops, const Top& top) {
    for (Top& other : std::span(tops).last(std::min<std::size_t>(tops.size(), 32))) {
      if (within(other.normal, top.normal, 2e-4)) {
        if (top.value > other.value) other = top;
        return;
      }
    }
    tops.push_back(top);
  }

  void choose_equal(std::size_t node, Candidates& out) {
    std::ranges::stable_sort(tops_, std::greater{}, &Top::value);
    const double least = tops_[0].value * (1.0 - exact_tie);
    const auto tied = static_cast<std::size_t>(
        std::ranges::count_if(tops_, [&](const Top& top) { return top.value >= least; }));
    // So many tops are a plateau, and telling its chains apart would take long.
    const bool plateau = tied > 5000;

    visited_.assign(tied, false);
    for (std::size_t highest = 0; highest < tied; ++highest) {
      if (visited_[highest]) continue;
      const bool ridge = plateau ? (chain_ = {highest}, true) : follow_chain(highest, tied);
      if (summits_.size() < most_summits)
        summits_.push_back({tops_[highest].normal, tops_[highest].value, 0.0});
      for (const std::size_t i : chain_) {
        if (ridge || tops_[i].level || tops_[i].value >= tops_[highest].value * (1.0 - 1e-9)) {
          out.push_back(Candidate::plane(node, tops_[i].normal));
        }
      }
    }
  }

  void choose_lower(std::size_t node, double best, Candidates& out) {
    std::ranges::stable_sort(tops_, std::greater{}, &Top::value);
    const std::size_t stride = tops_.size() / most_lower + 1;
    for (std::size_t i = 0; i < tops_.size(); i += stride) {
      const Top& top = tops_[i];
      const double fall = 1.0 - top.value / best;
      if (fall <= exact_tie || !(fall <= near_width * tie_) || is_ripple(i)) continue;
      out.push_back(Candidate::plane(node, top.normal, fall > tie_));
      if (summits_.size() < most_summits) summits_.push_back({top.normal, top.value, fall});
    }
  }

  bool is_ripple(std::size_t i) {
    const Top& top = tops_[i];
    const double higher = top.value * (1.0 + (top.level ? exact_tie : 1e-9));
    for (std::size_t k = 0; k < i && tops_[k].value > higher; ++k) {
      if (within(tops_[k].normal, top.normal, ripple_reach)) return true;
    }
    if (!top.sure && !is_all_of(top, lane_of(probe_(broadcast<Doubles>(top.normal)), 0)))
      return true;
    return rings_.rise_above(top.normal, top.value * (1.0 + exact_tie), probe_);
  }

  // Collects the tied tops linked to one. True if they are a ridge: long, and leading to no lower
  // top.
  bool follow_chain(std::size_t highest, std::size_t tied) {
    chain_ = {highest};
    visited_[highest] = true;
    bool descends = false, is_long = false;
    for (std::size_t k = 0; k < chain_.size(); ++k) {
      const Vector& normal = tops_[chain_[k]].normal;
      is_long = is_long || !within(normal, tops_[highest].normal, shortest_ridge);
      for (std::size_t i = 0; i < tops_.size(); ++i) {
        if ((i < tied && visited_[i]) || !within(normal, tops_[i].normal, link)) continue;
        descends = descends || i >= tied;
        if (i < tied) {
          visited_[i] = true;
          chain_.push_back(i);
        }
      }
    }
    return is_long && !descends;
  }

  double tie_;
  Probe probe_;
  ChordTops chords_;
  RippleRings rings_;
  std::vector<Summit> summits_;
  std::vector<Vector> starts_, lower_starts_;
  std::vector<Top> climbing_, next_, tops_;
  std::vector<std::size_t> chain_;
  std::vector<bool> visited_;
};

}  // namespace critplane::CRITPLANE_ISA
