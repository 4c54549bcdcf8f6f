#include "planes/plane_finder.hpp"

#include <map>

#include "planes/cone_search.hpp"
#include "planes/confined_search.hpp"
#include "planes/free_search.hpp"
#include "planes/principal_frames.hpp"
#include "planes/sorted_candidates.hpp"
#include "planes/tied_ridges.hpp"

namespace critplane::CRITPLANE_ISA {
namespace {

using Freedom = Candidate::Freedom;
constexpr Vector no_plane{not_a_number, not_a_number, not_a_number};
constexpr CriticalPlane nothing_found{no_plane, no_plane, no_plane};

// The quantity by which a rule picks its planes.
struct Selector {
  PlaneRule rule;
  Uses uses{.shear = rule == PlaneRule::largest_shear,
            .shear_strain = rule == PlaneRule::largest_shear_strain,
            .normal_strain = rule == PlaneRule::largest_normal_strain,
            .normal = rule >= PlaneRule::fracture};

  template <class T>
  [[nodiscard]] T parameter(const PlaneValues<T>& on) const {
    if (uses.shear) return on.shear_amplitude;
    if (uses.shear_strain) return on.shear_strain_amplitude;
    return uses.normal_strain ? on.normal_strain_amplitude : on.normal_maximum;
  }
};

}  // namespace

class PlaneFinder::Searches {
 public:
  explicit Searches(const PlaneChoice& choice)
      : choice_(choice), frames_(choice.tie), tied_(choice.tie), ridges_(choice.tie) {}

  void forget_block() {
    for (auto& [key, kept] : kept_) kept.current = false;
    free_search_.forget_block();
  }

  void find(const Problem& problem, PlaneRule rule, std::span<CriticalPlane> planes,
            const Scope& scope) {
    const Block& block = problem.block();
    planes_ = planes;
    for (std::size_t node = 0; node < block.size(); ++node) {
      if (scope.takes(node)) planes[node] = nothing_found;
    }
    free_.clear();
    if (rule != PlaneRule::most_damaging) {
      choose_among(problem, candidates(problem, rule), rule, scope);
      if (!choice_.grid.empty() && rule < PlaneRule::fracture) move_to_grid(problem, rule);
      return;
    }
    for (std::size_t node = 0; node < block.size(); ++node) {
      if (choice_.confines(block[node].row)) {
        take(node, confined_.maximum(problem, choice_, node));
      } else {
        free_.push_back(node);
      }
    }
    search_free(problem);
  }

 private:
  // The two planes of some candidates, and the worse of them.
  struct Sides {
    std::array<VectorOf<Doubles>, 2> normals;
    Doubles value, sign;
  };

  struct Kept {
    Candidates candidates;
    bool current = false;
  };

  const Candidates& candidates(const Problem& problem, PlaneRule rule) {
    Kept& kept = kept_[{rule, rule == PlaneRule::fracture ? Measure{} : problem.subject.measure}];
    if (kept.current) return kept.candidates;
    kept.candidates.clear();
    const ObjectiveOf<Selector> selector(rule);
    const Problem selection = problem.with(selector);
    for (std::size_t node = 0; node < problem.block().size(); ++node) {
      add_candidates(selection, rule, node, kept.candidates);
    }
    frames_.flush(kept.candidates);
    for (const std::size_t node : faint_) {
      auto& all = kept.candidates;
      const auto own = std::ranges::find(all, node, &Candidate::node);
      if (own != all.end()) all.insert(own, {node, Freedom::any_plane, {}, {}, true});
    }
    faint_.clear();
    kept.current = true;
    return kept.candidates;
  }

  void add_candidates(const Problem& selection, PlaneRule rule, std::size_t node, Candidates& out) {
    const NodeCycle& cycle = selection.block()[node];
    const bool of_stress = rule == PlaneRule::largest_shear;
    const Cycle& path = of_stress ? cycle.stress : cycle.strain;
    const bool of_shear = rule != PlaneRule::largest_normal_strain;
    const bool proportional = cycle.stress.shape == Cycle::Shape::proportional;
    const bool by_major_axis =
        path.shape == Cycle::Shape::ellipse && !counts_minor_axis(selection.subject.measure);

    // All planes tie if the amplitude is lost in the noise of the rest.
    const double amplitude = of_shear ? path.radius : path.normal_bound();
    const double noise = choice_.tie * least_scale * path.size();
    const bool is_free = rule < PlaneRule::fracture && !choice_.on_surface(cycle.row);
    if (is_free && amplitude > noise && amplitude <= near_width * noise) faint_.push_back(node);

    if (rule == PlaneRule::fracture) {
      frames_.add_largest_normal(node, cycle.stress, proportional);
    } else if (rule == PlaneRule::fracture_minus) {
      confined_.add_first_in_xy(selection, node, out);
    } else if (choice_.on_surface(cycle.row)) {
      confined_.add_maxima(selection, choice_, node, choice_.tie, out);
    } else if (amplitude <= noise || path.radius <= 1e-6 * path.hydrostatic_amplitude) {
      out.push_back({node, Freedom::any_plane, {}, {}});
    } else if (of_shear && (path.is_straight() || by_major_axis)) {
      frames_.add_largest_shear(node, path, of_stress && proportional);
    } else if (!of_shear && path.shape != Cycle::Shape::polygon) {
      Cycle alternating;
      alternating.set_parts({}, path.cos, path.sin);
      frames_.add_largest_normal(node, alternating, false);
    } else {
      ridges_.add(selection, node, path, of_shear, tied_.add(selection, node, sphere_, out), out);
    }
  }

  static Turn offset(const Problem& problem, PlaneRule rule, std::size_t node) {
    constexpr double half_root = 0.5 * std::numbers::sqrt2;
    if (rule == PlaneRule::largest_normal_strain) return {1.0, 0.0};
    if (rule < PlaneRule::fracture) return {half_root, half_root};
    const Trial<double>& trial = problem.subject.trials[node];
    return {trial.offset_cos, trial.offset_sin};
  }

  // The most damaging of each node's candidates.
  void choose_among(const Problem& problem, const Candidates& all, PlaneRule rule,
                    const Scope& scope) {
    best_.assign(planes_.size(), -infinity);
    nearly_best_.assign(planes_.size(), -infinity);
    sorted_.sort(all, scope);
    for (const Candidate* lone : sorted_.lone()) offer(*lone, 0.0, lone->first, lone->third);
    compare_rivals(problem, rule, sorted_.rivals());
    for (const Candidate* cone : sorted_.cones())
      try_cone(problem, *cone, offset(problem, rule, cone->node));
    nearly_free_.clear();
    for (const Candidate* any : sorted_.free()) {
      auto& nodes = any->near ? nearly_free_ : free_;
      if (nodes.empty() || nodes.back() != any->node) nodes.push_back(any->node);
    }
    for (std::size_t node = 0; node < planes_.size(); ++node) {
      if (!scope.takes(node)) continue;
      CriticalPlane& plane = planes_[node];
      const Turn turn = offset(problem, rule, node);
      const bool is_frame = dot(plane.toward, plane.toward) > 0.5;
      plane.normal = is_frame ? turn[0] * plane.fracture_normal + turn[1] * plane.toward
                              : normalized(plane.fracture_normal);
    }

    if (scope.effort == Scope::Effort::rough) {
      for (const std::size_t node : free_) planes_[node].normal = {1.0, 0.0, 0.0};
    } else {
      search_free(problem);
    }
    for (const std::size_t node : free_) {
      CriticalPlane& plane = planes_[node];
      const Turn turn = offset(problem, rule, node);
      const Vector across = Tangents<double>(plane.normal).u;
      plane.fracture_normal = turn[0] * plane.normal + turn[1] * across;
      plane.toward = turn[1] * plane.normal - turn[0] * across;
      best_[node] = infinity;
    }
    for (const std::size_t node : nearly_free_) {
      if (best_[node] == infinity) continue;
      nearly_best_[node] = value_on(problem, node, normalized(sphere_.maximum(problem, node)));
    }
    // On a fracture plane the objective is a squared utilization.
    const double gain = rule < PlaneRule::fracture ? near_gain : near_gain * (2.0 + near_gain);
    for (std::size_t node = 0; node < planes_.size(); ++node) {
      planes_[node].near_tie |= nearly_best_[node] > best_[node] + gain * abs(best_[node]);
    }
  }

  // Offers the worse side of each.
  void compare_rivals(const Problem& problem, PlaneRule rule,
                      std::span<const Candidate* const> rivals) {
    sides_.resize(batches_for<Doubles>(rivals.size()));
    for_each_batch(rivals.size(), [&](const auto& item, std::size_t) CRITPLANE_FLATTEN {
      std::array<const Candidate*, Doubles::size> of;
      for (std::size_t lane = 0; lane < Doubles::size; ++lane) of[lane] = rivals[item(lane)];
      const auto turn = gather([&](auto lane) { return offset(problem, rule, of[lane]->node); });
      const auto first = turn[0] * gather([&](auto lane) -> auto& { return of[lane]->first; });
      const auto third = turn[1] * gather([&](auto lane) -> auto& { return of[lane]->third; });
      const Doubles unit = 1.0 / sqrt(dot(first, first) + dot(third, third));
      sides_[item(0) / Doubles::size].normals = {unit * (first + third), unit * (first - third)};
    });
    for_each_batch(rivals.size(), [&](const auto& item, std::size_t) {
      Sides& sides = sides_[item(0) / Doubles::size];
      std::array<std::size_t, Doubles::size> nodes;
      for (std::size_t lane = 0; lane < Doubles::size; ++lane)
        nodes[lane] = rivals[item(lane)]->node;
      const Mask has_two = fill_lanes<Doubles>([&](auto lane) {
                             return static_cast<int>(rivals[item(lane)]->freedom);
                           }) != static_cast<int>(Freedom::one_side);
      probe_.bind(problem, [&](std::size_t lane) { return nodes[lane]; });
      const auto values = xsimd::any(has_two)
                              ? probe_(sides.normals)
                              : std::array<Doubles, 2>{probe_(sides.normals[0]), 0.0};
      const Mask second = has_two & (values[1] > values[0]);
      sides.value = select(second, values[1], values[0]);
      sides.sign = select(second, Doubles(-1.0), Doubles(1.0));
    });
    for (std::size_t i = 0; i < rivals.size(); ++i) {
      const Sides& sides = sides_[i / Doubles::size];
      const Candidate& rival = *rivals[i];
      offer(rival, lane_of(sides.value, i % Doubles::size), rival.first,
            lane_of(sides.sign, i % Doubles::size) * rival.third);
    }
  }

  double value_on(const Problem& problem, std::size_t node, const Vector& normal) {
    probe_.bind_one(problem, node);
    return lane_of(probe_(broadcast<Doubles>(normal)), 0);
  }

  // Replaces each plane by the grid's own choice, or by the grid's plane nearest to it if that lies
  // elsewhere and is more damaging.
  void move_to_grid(const Problem& problem, PlaneRule rule) {
    const ObjectiveOf<Selector> selector(rule);
    for (std::size_t node = 0; node < planes_.size(); ++node) {
      const Vector tied = std::exchange(planes_[node].normal, no_plane);
      const auto nearness = [&](const Vector& normal) { return abs(dot(normal, tied)); };
      const Vector nearest = std::ranges::max(choice_.grid, {}, nearness);
      confined_maxima_.clear();
      confined_.add_maxima(problem.with(selector), choice_, node, exact_tie, confined_maxima_);
      const double step = pi / sqrt(static_cast<double>(choice_.grid.size()));
      const auto is_beside = [&](const Candidate& own) {
        return nearness(own.first) > std::cos(min(ripple_reach + 2.0 * step, 0.7));
      };
      if (choice_.tie > exact_tie && std::ranges::none_of(confined_maxima_, is_beside)) {
        confined_maxima_.push_back(Candidate::plane(node, nearest));
      }
      best_[node] = -infinity;
      for (const Candidate& found : confined_maxima_) {
        if (offer(found, value_on(problem, node, found.first), no_plane, no_plane))
          planes_[node].normal = found.first;
      }
    }
  }

  // True if this frame is now the node's.
  CRITPLANE_INLINE bool offer(const Candidate& candidate, double value, const Vector& first,
                              const Vector& toward) {
    const std::size_t node = candidate.node;
    if (candidate.near) nearly_best_[node] = max(value, nearly_best_[node]);
    if (candidate.near || !(value > best_[node])) return false;
    best_[node] = value;
    for (std::size_t i = 0; i < 3; ++i) {
      planes_[node].fracture_normal[i] = first[i];
      planes_[node].toward[i] = toward[i];
    }
    return true;
  }

  void try_cone(Problem problem, const Candidate& cone, const Turn& turn) {
    check_interrupt();
    if (cone.near) problem.tolerance = max(problem.tolerance, 0.1 * near_gain);
    // Below this, it changes neither the plane nor the flag.
    const double floor =
        best_[cone.node] * (cone.near && best_[cone.node] > 0.0 ? 1.0 + near_gain : 1.0);
    const auto [across, value] = cone_.maximum(problem, cone, turn, floor);
    const bool about_first = cone.freedom == Freedom::about_first;
    offer(cone, value, about_first ? cone.first : across, about_first ? across : cone.third);
  }

  // The most damaging of all planes, for the nodes in free_.
  void search_free(const Problem& problem) {
    if (free_.empty()) return;
    const std::span found = free_search_.maxima(problem, free_);
    for (const std::size_t node : free_) take(node, found[node]);
  }

  void take(std::size_t node, const Maximum& found) {
    planes_[node].normal = found.normal;
    planes_[node].proved = found.proved;
  }

  const PlaneChoice& choice_;
  SphereSearch sphere_;
  FreeSearch free_search_;
  ConeSearch cone_;
  ConfinedSearch confined_;
  PrincipalFrames frames_;
  TiedMaxima tied_;
  TiedRidges ridges_;
  Probe probe_;

  std::map<std::pair<PlaneRule, Measure>, Kept> kept_;
  Candidates confined_maxima_;
  std::span<CriticalPlane> planes_;
  SortedCandidates sorted_;
  std::vector<Sides> sides_;
  std::vector<double> best_, nearly_best_;
  std::vector<std::size_t> faint_, free_, nearly_free_;
};

PlaneFinder::PlaneFinder(const PlaneChoice& choice)
    : searches_(std::make_unique<Searches>(choice)) {}

PlaneFinder::~PlaneFinder() = default;

void PlaneFinder::forget_block() { searches_->forget_block(); }

void PlaneFinder::find(const Problem& problem, PlaneRule rule, std::span<CriticalPlane> planes,
                       const Scope& scope) {
  searches_->find(problem, rule, planes, scope);
}

}  // namespace critplane::CRITPLANE_ISA
