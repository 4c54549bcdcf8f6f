// Searches that may not try every plane: a fixed grid, a surface's planes, or the x-y plane.
#pragma once

#include "planes/candidate.hpp"
#include "planes/ceiling_search.hpp"
#include "planes/ring_search.hpp"
#include "planes/rule.hpp"

namespace critplane::CRITPLANE_ISA {

class ConfinedSearch {
 public:
  // Adds the allowed planes that tie for the largest objective; with a `tie` of zero, just one.
  void add_maxima(const Problem& problem, const PlaneChoice& choice, std::size_t node, double tie,
                  Candidates& out) {
    probe_.bind_one(problem, node);
    found_.clear();
    if (choice.grid.empty()) {
      for (const Ring& ring : rings(problem, choice, node)) {
        if (!try_ring(ring, problem.tolerance, near_width * tie)) return;
      }
    } else if (!try_grid(choice.grid)) {
      return;
    }
    const double best = std::ranges::max(found_, {}, &Found::value).value;
    for (const Found& found : found_) {
      // Most of a grid's high planes are slope. Which others tie is known from the free search.
      const double fall = best - found.value,
                   width = choice.grid.empty() ? near_width * tie : min(tie, exact_tie);
      if (fall > width * abs(best)) continue;
      out.push_back(Candidate::plane(node, found.normal, fall > tie * abs(best)));
      if (tie == 0.0) return;
    }
  }

  // The most damaging of the allowed planes.
  Maximum maximum(const Problem& problem, const PlaneChoice& choice, std::size_t node) {
    one_.clear();
    add_maxima(problem, choice, node, 0.0, one_);
    if (one_.empty()) return Maximum::failed();
    Maximum best{one_[0].first};
    if (!choice.grid.empty()) return best;

    const Bound bound(problem, node);
    double value = std::ranges::max(found_, {}, &Found::value).value;
    // The samples of the rings prove most maxima. A sharp one needs more.
    if (!bound.is_by_cell() &&
        (bound.drop(0.5 * ring_.angle(1)) <= bound.slack(value) || bound.is_reached_by(value))) {
      return {best.normal, bound.is_proved()};
    }
    for (const Ring& ring : rings(problem, choice, node)) {
      const Maximum next = ceilings_.on_ring(problem, node, bound, ring, best.normal, value);
      best = {next.normal, best.proved && next.proved};
      value = lane_of(probe_(broadcast<Doubles>(best.normal)), 0);
    }
    return best;
  }

  // Adds the first maximum of the objective over the normals (sin φ, cos φ, 0) for φ from 0,
  // to be turned toward smaller φ.
  void add_first_in_xy(const Problem& problem, std::size_t node, Candidates& out) {
    probe_.bind_one(problem, node);
    const Ring ring{{}, {0.0, 1.0, 0.0}, {1.0, 0.0, 0.0}};
    const auto& maxima = ring_.maxima(probe_, ring, problem.tolerance, 0.0);
    if (maxima.empty()) return;
    const double least = maxima[0].value - exact_tie * abs(maxima[0].value);
    double first = ring_.lowest() >= least ? 0.0 : pi;
    for (const auto& maximum : maxima) {
      constexpr double rounding = 1e-4;  // a maximum at 0 may come out just short of 180°
      const double angle = std::fmod(maximum.angle + pi + rounding, pi) - rounding;
      if (maximum.value >= least) first = min(first, angle);
    }
    out.push_back({node, Candidate::Freedom::one_side, ring.at(first), ring.at(first - pi / 2)});
  }

 private:
  struct Found {
    Vector normal;
    double value;
  };

  // The planes at 90° and at 45° to the surface.
  static std::array<Ring, 2> rings(const Problem& problem, const PlaneChoice& choice,
                                   std::size_t node) {
    constexpr double half_root = 0.5 * std::numbers::sqrt2;
    const Vector& axis = choice.surface_normals[problem.block()[node].row];
    const Vector start = Tangents<double>(axis).u;
    return {Ring::about(axis, start, 0.0, 1.0), Ring::about(axis, start, half_root, half_root)};
  }

  bool try_ring(const Ring& ring, double tolerance, double band) {
    const auto& maxima = ring_.maxima(probe_, ring, tolerance, band);
    if (maxima.empty()) return false;
    for (const auto& maximum : maxima) found_.push_back({ring.at(maximum.angle), maximum.value});
    const double top = maxima[0].value;
    for (std::size_t i = 0;
         band > 0.0 && top - ring_.lowest() <= band * abs(top) && i < ring_.samples(); ++i) {
      // A ridge ties as a whole, so by its lowest plane.
      found_.push_back({ring.at(ring_.angle(i)), ring_.lowest()});
    }
    return true;
  }

  bool try_grid(std::span<const Vector> grid) {
    check_interrupt();
    bool finite = true;
    for_each_batch(grid.size(), [&](const auto& item, std::size_t count) {
      const Doubles value = probe_(gather([&](std::size_t lane) { return grid[item(lane)]; }));
      finite = finite && xsimd::all(xsimd::isfinite(value));
      for (std::size_t lane = 0; lane < count; ++lane) {
        found_.push_back({grid[item(lane)], lane_of(value, lane)});
      }
    });
    return finite;
  }

  Probe probe_;
  RingSearch ring_;
  CeilingSearch ceilings_;
  Candidates one_;
  std::vector<Found> found_;
};

}  // namespace critplane::CRITPLANE_ISA
