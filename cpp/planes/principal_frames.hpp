// The largest shear and the fracture plane, found from principal directions with no sweep.
#pragma once

#include <utility>

#include "loads/smooth_peaks.hpp"
#include "planes/candidate.hpp"
#include "planes/objective.hpp"

namespace critplane::CRITPLANE_ISA {

class PrincipalFrames {
 public:
  explicit PrincipalFrames(double tie) : tie_(tie) {}

  // Adds the planes of largest shear amplitude, by the circle measure, of a line or an ellipse.
  // `symmetric` says that conjugate planes do equal damage, as under a proportional load.
  void add_largest_shear(std::size_t node, const Cycle& cycle, bool symmetric) {
    if (cycle.is_straight()) {
      add_instant(cycle.cos, node, 0.0, symmetric ? Ties::shear_in_proportion : Ties::of_shear);
    } else {
      shear_peaks_.add(node, {}, cycle.cos, cycle.sin, cycle.radius, cycle.radius);
    }
  }

  // Adds the frames of the instants at which the first principal value peaks.
  void add_largest_normal(std::size_t node, const Cycle& cycle, bool symmetric) {
    if (cycle.shape == Cycle::Shape::polygon) {
      add_steps(node, cycle);
    } else if (cycle.is_straight()) {
      Line& line = lines_.emplace_back();
      line.mean = cycle.mean;
      line.cos = cycle.cos;
      line.node = node;
      line.bend = cycle.normal_bound();
      line.size = cycle.size();
      line.symmetric = symmetric;
    } else {
      normal_peaks_.add(node, cycle.mean, cycle.cos, cycle.sin, cycle.normal_bound(), cycle.size());
    }
  }

  // Turns what was added into candidates. Those of a node stand together.
  void flush(Candidates& out) {
    add_ends();
    add_peaks(shear_peaks_, half_tresca);
    add_peaks(normal_peaks_, first_principal);
    for (std::size_t first = 0; first < instants_.size(); first += group * Doubles::size) {
      const auto some = std::span(instants_).subspan(
          first, std::min(group * Doubles::size, instants_.size() - first));
      find_systems(some);
      for (std::size_t i = 0; i < some.size(); ++i)
        add_candidates(some[i], systems_[i / Doubles::size], i % Doubles::size, out);
    }
    instants_.clear();
  }

 private:
  using Freedom = Candidate::Freedom;
  using Bands = PhaseSearch::Bands;

  enum class Ties : std::uint8_t {
    shear_in_proportion,
    normal_in_proportion,
    sides,
    if_isotropic,
    of_shear,
    within_gap,
  };

  struct Instant {
    Split tensor;
    std::size_t node;
    double gap;  // principal values this close are tied
    Ties ties;
    bool near = false;
  };

  struct Line {
    Split mean, cos;
    std::size_t node;
    double bend, size;
    bool symmetric;
  };

  // So many batches of instants take each stage of the eigensolver together.
  static constexpr std::size_t group = 8;

  [[nodiscard]] Bands bands(double scale) const {
    return {exact_tie * scale, tie_ * scale, near_width * tie_ * scale};
  }

  [[nodiscard]] Bands bands_at(double peak, double size) const {
    return bands(max(abs(peak), least_scale * size));
  }

  // In place, as a copy would wait for the narrow stores that made the original.
  CRITPLANE_INLINE void add_instant(const Split& tensor, std::size_t node, double gap, Ties ties,
                                    bool near = false) {
    Instant& instant = instants_.emplace_back();
    instant.tensor = tensor;
    instant.node = node;
    instant.gap = gap;
    instant.ties = ties;
    instant.near = near;
  }

  // The first principal value of a line peaks at its ends.
  CRITPLANE_FLATTEN void add_ends() {
    peaks_.resize(2 * (lines_.size() + Doubles::size));
    double* const ups = peaks_.data();
    double* const downs = ups + peaks_.size() / 2;
    for_each_batch(lines_.size(), [&](const auto& item, std::size_t) {
      const auto mean = gather([&](auto lane) -> const Split& { return lines_[item(lane)].mean; });
      const auto cos = gather([&](auto lane) -> const Split& { return lines_[item(lane)].cos; });
      first_principal(mean + cos).store_unaligned(ups + item(0));
      first_principal(mean - cos).store_unaligned(downs + item(0));
    });
    for (std::size_t i = 0; i < lines_.size(); ++i) {
      const Line& line = lines_[i];
      const double top = max(ups[i], downs[i]), other = min(ups[i], downs[i]);
      const Bands band = bands_at(top, line.size);
      const bool both = other >= top - band.near;
      // Only if the ends and the middle tie can all the instants tie.
      if (both && !line.symmetric && first_principal(line.mean) >= top - band.near) {
        normal_peaks_.add(line.node, line.mean, line.cos, {}, line.bend, line.size);
        continue;
      }
      const Ties ties = line.symmetric ? Ties::normal_in_proportion : Ties::within_gap;
      const Split toward = std::copysign(1.0, ups[i] - downs[i]) * line.cos;
      add_instant(line.mean + toward, line.node, band.tied, ties);
      if (both)
        add_instant(line.mean - toward, line.node, band.tied, ties, other < top - band.tied);
    }
    lines_.clear();
  }

  template <bool OfShear, class Function>
  void add_peaks(SmoothPeaks<OfShear>& smooth, const Function& function) {
    const Ties ties = OfShear ? Ties::of_shear : Ties::within_gap;
    // Two peaks that it takes for one lie on a cone, which a narrow tie would not hold together.
    if (tie_ >= 0.01) smooth.run(near_width * tie_, least_scale);
    for (const auto& search : smooth.take()) {
      if (!search.smooth || search.count == 0) {
        phase_.run(search.mean, search.cos, search.sin, OfShear, search.bend, bands(search.size),
                   function);
        const Bands band = bands_at(phase_.highest(), search.size);
        // Shear is half a difference of principal values.
        add_phases(band, {{}, search.node, (OfShear ? 2.0 : 1.0) * band.tied, ties}, function);
        continue;
      }
      const auto peaks = std::span(search.peaks).first(search.count);
      double top = -infinity;
      for (const auto& peak : peaks) top = max(top, peak.value);
      const Bands band = bands_at(top, search.size);
      for (const auto& peak : peaks) {
        if (peak.value < top - band.near) continue;
        add_instant(search.at(peak), search.node, band.tied, ties, peak.value < top - band.tied);
      }
    }
  }

  CRITPLANE_FLATTEN void find_systems(std::span<const Instant> some) {
    std::array<EigenSolver<Doubles>, group> all;
    const auto solvers = std::span(all).first(batches_for<Doubles>(some.size()));
    for_each_batch(some.size(), [&](const auto& item, std::size_t) {
      solvers[item(0) / Doubles::size].start(tensor_of(
          gather([&](std::size_t lane) -> const Split& { return some[item(lane)].tensor; })));
    });
    for (auto& solver : solvers) solver.find_value();
    for (auto& solver : solvers) solver.find_axis();
    for (auto& solver : solvers) solver.solve_across();
    for (std::size_t i = 0; i < solvers.size(); ++i) systems_[i] = solvers[i].system();
  }

  CRITPLANE_INLINE void add_candidates(const Instant& instant, const EigenSystem<Doubles>& system,
                                       std::size_t lane, Candidates& out) const {
    const auto add = [&](Freedom freedom, bool near) CRITPLANE_FLATTEN -> Candidate& {
      Candidate& next = out.emplace_back();
      next.node = instant.node;
      next.freedom = freedom;
      next.near = near;
      for (std::size_t i = 0; i < 3; ++i) {
        next.first[i] = lane_of(system.vectors[0][i], lane);
        next.third[i] = lane_of(system.vectors[2][i], lane);
      }
      return next;
    };
    const Vector values = lane_of(system.values, lane);
    const Freedom wide = freedom(instant, values, near_width);
    const Freedom tied =
        instant.near || wide <= Freedom::both_sides ? wide : freedom(instant, values, 1.0);
    if (instant.ties <= Ties::normal_in_proportion && tied != Freedom::any_plane) {
      // Where all stresses share their principal directions, a cone's extremes lie toward them.
      add(Freedom::one_side, instant.near);
      const Freedom cone = wide == Freedom::any_plane ? tied : wide;
      const bool about_first = cone == Freedom::about_first;
      const double apart = about_first ? values[1] - values[2] : values[0] - values[1];
      if (cone != Freedom::one_side && apart * tie_ > exact_tie * gap_of(instant, values)) {
        Candidate& other = add(Freedom::one_side, instant.near || cone != tied);
        (about_first ? other.third : other.first) = cross(other.first, other.third);
      }
      if (wide != Freedom::any_plane) return;
    } else {
      add(tied, instant.near);
      drop_repeat(out);
    }
    if (wide == tied) return;
    add(wide, true);
    drop_repeat(out);
  }

  [[nodiscard]] double gap_of(const Instant& instant, const Vector& values) const {
    const bool of_shear =
        instant.ties == Ties::of_shear || instant.ties == Ties::shear_in_proportion;
    return of_shear ? tie_ * (values[0] - values[2]) : instant.gap;
  }

  // With the tie times `width`.
  [[nodiscard]] Freedom freedom(const Instant& instant, const Vector& values, double width) const {
    if (instant.ties == Ties::sides) return Freedom::both_sides;
    const double gap = width * gap_of(instant, values);
    if (values[0] - values[2] <= gap) return Freedom::any_plane;
    if (instant.ties == Ties::if_isotropic) return Freedom::one_side;
    const double upper = values[0] - values[1], lower = values[1] - values[2];
    if (min(upper, lower) > gap) {
      return instant.ties <= Ties::normal_in_proportion ? Freedom::one_side : Freedom::both_sides;
    }
    return lower <= upper ? Freedom::about_first : Freedom::about_third;
  }

  // Instants that differ little, as under a small amplitude, have much the same frame.
  static void drop_repeat(Candidates& out) {
    const Candidate& next = out.back();
    const auto parallel = [&](const Vector& u, const Vector& v) {
      return abs(dot(u, v)) > 1 - (next.near ? 5e-5 : 5e-8);
    };
    for (std::size_t back = 2; back <= std::min<std::size_t>(out.size(), 3); ++back) {
      const Candidate& last = out[out.size() - back];
      if (last.node != next.node) return;
      if (last.freedom != next.freedom || last.near != next.near) continue;
      if (next.freedom == Freedom::any_plane ||
          ((next.freedom == Freedom::about_third || parallel(last.first, next.first)) &&
           (next.freedom == Freedom::about_first || parallel(last.third, next.third)))) {
        out.pop_back();
        return;
      }
    }
  }

  template <class Function>
  void add_phases(const Bands& band, const Instant& instant, const Function& function) {
    const double fall = phase_.fall();
    if (fall > band.exact) {
      for (const auto& peak : phase_.peaks(band.near, function)) {
        add_instant(peak.tensor, instant.node, instant.gap, instant.ties,
                    peak.value < phase_.highest() - band.tied);
      }
    }
    if (fall <= band.tied) {
      add_ridge(instant);
    } else if (fall <= band.near) {
      for (int i = 0; i < phase_.period(); i += 10)
        add_instant(phase_.at(i), instant.node, instant.gap, instant.ties, true);
    }
  }

  // Every instant ties. Where principal values only touch, the cone belongs to the instant of
  // touching, and not to the slope around it.
  void add_ridge(const Instant& like) {
    const auto period = static_cast<std::size_t>(phase_.period());
    gaps_.resize(period);
    spreads_.resize(period);
    const std::size_t first = instants_.size();
    for (int i = 0; i < phase_.period(); ++i)
      add_instant(phase_.at(i), like.node, like.gap, like.ties);
    const auto ridge = std::span(instants_).subspan(first);
    for_each_batch(period, [&](const auto& item, std::size_t) CRITPLANE_FLATTEN {
      const auto d =
          deviator_of(gather([&](auto lane) -> const Split& { return ridge[item(lane)].tensor; }));
      const Doubles j2 = dot(d, d), j3 = abs(determinant(deviator_from(d)));
      // With J3 positive, the lower two values are the closer.
      const Doubles high = largest_eigenvalue(j2, j3), low = -largest_eigenvalue(j2, -j3);
      (-high - 2.0 * low).store_unaligned(&gaps_[item(0)]);
      (high - low).store_unaligned(&spreads_[item(0)]);
    });
    const bool lasting =
        std::ranges::count_if(gaps_, [&](double g) { return g <= like.gap; }) > phase_.period() / 8;
    if (!lasting) {
      for (Instant& instant : ridge) instant.ties = Ties::sides;
      add_closest(gaps_, like);
    }
    // Where the tensor passes this near to isotropy, its frame swings through every direction.
    const double swing = 10.0 * exact_tie * std::ranges::max(spreads_);
    add_closest(spreads_, {{}, like.node, max(like.gap, swing), Ties::if_isotropic});
  }

  // Adds the instants, between the steps, at which a difference of principal values is least.
  void add_closest(const std::vector<double>& differences, Instant instant) {
    const int period = phase_.period();
    for (int i = 0; i < period; ++i) {
      const double before = differences[(i + period - 1) % period],
                   after = differences[(i + 1) % period];
      if (differences[i] > before || differences[i] >= after) continue;
      // A crossing is a corner, which squares turn into a parabola. A touch is one already.
      const double rise = 0.5 * (before + after) - differences[i];
      const bool crossing = rise > 1e-3 * spreads_[(i + period / 4) % period];
      const auto depth = [&](double g) { return crossing ? -g * g : -g; };
      instant.tensor =
          phase_.at(i, vertex_offset(depth(before), depth(differences[i]), depth(after)));
      instants_.push_back(instant);
    }
  }

  void add_steps(std::size_t node, const Cycle& cycle) {
    const std::size_t count = cycle.steps.size();
    peaks_.resize(count + Doubles::size);
    for_each_batch(count, [&](const auto& item, std::size_t) {
      first_principal(gather([&](std::size_t lane) {
        return cycle.mean + cycle.steps[item(lane)];
      })).store_unaligned(&peaks_[item(0)]);
    });
    const auto [low, high] = std::ranges::minmax(std::span(peaks_).first(count));
    const Bands band = bands_at(high, cycle.size());
    // A step is slope, and no peak, if a higher neighbour's stress is nearly its own.
    const auto is_below = [&](std::size_t i, std::size_t neighbour) {
      const Split change = cycle.steps[neighbour] - cycle.steps[i];
      const double reach = 0.25 * (cycle.radius + cycle.hydrostatic_amplitude);
      return peaks_[neighbour] > peaks_[i] + 1e-4 * band.exact &&
             dot(change, change) < reach * reach;
    };
    for (std::size_t i = 0; i < count; ++i) {
      if (peaks_[i] < high - band.near) continue;
      const bool slope = is_below(i, (i + 1) % count) || is_below(i, (i + count - 1) % count);
      const double fall = high - (slope ? low : peaks_[i]);
      if (fall > band.near) continue;
      add_instant(cycle.mean + cycle.steps[i], node, band.tied, Ties::within_gap, fall > band.tied);
    }
  }

  std::array<EigenSystem<Doubles>, group> systems_;
  SmoothPeaks<true> shear_peaks_;
  SmoothPeaks<false> normal_peaks_;
  PhaseSearch phase_;
  double tie_;
  std::vector<Line> lines_;
  std::vector<Instant> instants_;
  std::vector<double> gaps_, spreads_, peaks_;
};

}  // namespace critplane::CRITPLANE_ISA
