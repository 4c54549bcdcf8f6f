// The search for the most damaged plane: a coarse cover, then climbs from its best planes.
//
// Near a maximum, a plane's parameter falls by at most about 2h² over an angle h. A climb goes on
// while that gain could take it past the best plane so far. That is an estimate, and how near it
// comes is measured.
#pragma once

#include "damage/orientations.hpp"
#include "damage/plane_scorer.hpp"

namespace critplane::CRITPLANE_ISA::damage {

struct Effort {
  double spacing = 0.0;    // of the coarse cover, in radians
  std::size_t climbs = 0;  // the most that start from it
  std::size_t strewn = 0;  // planes around the best, for each axis
  double finest_step = 0.0;
  double degree;       // see CountingTraits
  double roughness;    // allows for ledges, as a slope
  double doubt = 0.0;  // the share by which the scores may misjudge a stress
  bool has_limit;      // damage jumps at a fatigue limit
  double share;        // maxima down to this share of the highest are climbed to their tops
  bool tries_directions = false;
  // If set, the climbs start on the highest planes that are so far apart.
  double starts_apart = 0.0;
  std::array<double, 3> scatters{0.7, 0.25, 0.0};  // how far planes are strewn, in spacings
  // Planes with the most damage that a ledge near them could have. Lines cross these.
  std::span<const Attempt> scanned{};

  [[nodiscard]] Effort with(double new_spacing, double new_climbs, double new_strewn,
                            double new_finest_step) const {
    Effort other = *this;
    other.spacing = new_spacing;
    other.climbs = static_cast<std::size_t>(new_climbs);
    other.strewn = static_cast<std::size_t>(new_strewn);
    other.finest_step = new_finest_step;
    return other;
  }

  [[nodiscard]] double gain(double step) const {
    return 1.0 + degree * (step * (step + roughness) + doubt);
  }
};

// Up to `most` of the planes, in their order, none of them within `apart` of an earlier one.
inline std::vector<Attempt> spread(std::span<const Attempt> planes, const Domain& domain,
                                   double apart, std::size_t most) {
  std::vector<Attempt> kept;
  for (const Attempt& plane : planes) {
    if (kept.size() >= most) break;
    const auto is_near = [&](const Attempt& other) {
      return domain.squared_distance(other.on, plane.on) < apart * apart;
    };
    if (std::ranges::none_of(kept, is_near)) kept.push_back(plane);
  }
  return kept;
}

class Search {
 public:
  explicit Search(PlaneScorer& scorer) : scorer_(&scorer) {}

  Attempt run(Digests digests, const Domain& domain, const Effort& effort) {
    cover(digests, domain, effort);
    return climb_from_cover(effort);
  }

  // The first half of a run. It gives the best plane so far.
  Attempt cover(Digests digests, const Domain& domain, const Effort& effort) {
    if (domain.kind != Domain::Kind::all || effort.spacing != covered_spacing_) {
      domain.cover(effort.spacing, cover_);
    }
    covered_spacing_ = domain.kind == Domain::Kind::all ? effort.spacing : 0.0;
    polls_.clear();
    for (const Orientation& on : cover_) polls_.push_back({on});
    fill_pool(digests, domain, effort, domain.has_conjugates());
    return best_;
  }

  // The second half, whose effort may have another doubt.
  Attempt climb_from_cover(const Effort& effort) {
    effort_ = effort;
    std::erase_if(pool_, [this](const Attempt& attempt) { return !may_win(attempt); });
    start_climbs(false);
    if (effort.has_limit) start_climbs(true);
    climb();
    if (!effort.scanned.empty()) scan();
    if (domain_.kind == Domain::Kind::all || domain_.kind == Domain::Kind::surface) {
      if (domain_.directed && effort.tries_directions) try_directions();
      for (const double radius : effort.scatters) {
        if (effort.strewn > 0 && radius > 0.0) scatter(radius * effort.spacing);
      }
    }
    return best_;
  }

  // With these planes in place of the cover.
  Attempt run_from(Digests digests, const Domain& domain, const Effort& effort,
                   std::span<const Attempt> seeds) {
    polls_.assign(seeds.begin(), seeds.end());
    fill_pool(digests, domain, effort, false);
    return climb_from_cover(effort);
  }

  // The best planes of the last run that are `apart`, of those that may be near the worst of all.
  std::vector<Attempt> hopefuls(double apart, std::size_t most) {
    std::erase_if(tried_, [this](const Attempt& attempt) { return !may_win(attempt); });
    std::ranges::sort(tried_, is_worse);
    if (tried_.empty() || is_worse(best_, tried_.front())) tried_.insert(tried_.begin(), best_);
    return spread(tried_, domain_, apart, most);
  }

  // Where the climbs of the last run arrived.
  [[nodiscard]] const std::vector<Attempt>& summits() const { return summits_; }

 private:
  static constexpr int most_rounds = 60;

  // A hopeful climb follows the damage with the gain of its step, and so finds the small patches
  // on which many cycles just exceed a fatigue limit.
  struct Climb {
    Attempt at;
    double step;
    bool hopeful;
    Domain::Axes axes{};
    std::size_t first_poll = 0;
  };

  static double height(const Attempt& attempt, bool hopeful) {
    return hopeful ? attempt.hope : attempt.damage;
  }
  static bool is_higher(const Attempt& a, const Attempt& b, bool hopeful) {
    return hopeful && a.hope != b.hope ? a.hope > b.hope : is_worse(a, b);
  }

  [[nodiscard]] bool may_win(const Attempt& attempt) const {
    if (attempt.hope > 0.0 || best_.damage > 0.0)
      return attempt.hope >= effort_.share * best_.damage;
    return attempt.parameter * attempt.gain >= best_.parameter;
  }

  void score(std::span<Attempt> attempts, std::span<Attempt> conjugates = {}) {
    scorer_->score(digests_, attempts, conjugates);
    for (const auto& scored : {attempts, conjugates}) {
      for (const Attempt& attempt : scored) {
        if (is_worse(attempt, best_)) best_ = attempt;
        if (effort_.doubt > 0.0 && may_win(attempt)) tried_.push_back(attempt);
      }
    }
  }

  void fill_pool(Digests digests, const Domain& domain, const Effort& effort, bool paired) {
    digests_ = digests;
    domain_ = domain;
    effort_ = effort;
    best_ = {polls_.front().on};
    tried_.clear();
    strewn_ = 0;
    summits_.clear();
    for (Attempt& poll : polls_) poll.gain = effort.gain(effort.spacing);
    leaps_.resize(paired ? polls_.size() : 0);
    score(polls_, leaps_);
    pool_ = polls_;
    pool_.insert(pool_.end(), leaps_.begin(), leaps_.end());
  }

  // Half of the climbs start on the highest planes, and the others on the highest that are left
  // and have no higher neighbour.
  void start_climbs(bool hopeful) {
    if (!hopeful) climbs_.clear();
    std::ranges::sort(pool_,
                      [=](const Attempt& a, const Attempt& b) { return is_higher(a, b, hopeful); });
    if (effort_.starts_apart > 0.0) {
      for (const Attempt& start : spread(pool_, domain_, effort_.starts_apart, effort_.climbs)) {
        climbs_.push_back({start, 0.45 * effort_.spacing, hopeful});
      }
      return;
    }
    const double reach = effort_.spacing * effort_.spacing;
    std::size_t started = 0;
    for (std::size_t i = 0; i < pool_.size() && started < effort_.climbs; ++i) {
      const auto is_near = [&](const Attempt& other) {
        return domain_.squared_distance(other.on, pool_[i].on) < reach;
      };
      if (2 * started >= effort_.climbs && std::ranges::any_of(std::span(pool_).first(i), is_near))
        continue;
      climbs_.push_back({pool_[i], 0.45 * effort_.spacing, hopeful});
      ++started;
    }
  }

  void climb() {
    for (int round = 0; round < most_rounds && !climbs_.empty(); ++round) {
      step_all();
      weed();
    }
    climbs_.clear();
  }

  // Damage jumps where two peaks trade places and the cycles' spans change. A climb can stop at
  // such a ledge, so planes strewn around the best one get a try too.
  void scatter(double radius) {
    constexpr std::array irrational{0.8191725134, 0.6710436067, 0.5497004779};
    const Domain::Axes axes = domain_.axes(best_.on);
    polls_.clear();
    while (polls_.size() < effort_.strewn * axes.size) {
      Orientation on = best_.on;
      ++strewn_;
      for (std::size_t k = 0; k < axes.size; ++k) {
        const double place = 0.5 + static_cast<double>(strewn_) * irrational[k];
        on = turned(on, axes.about[k], radius * (2.0 * (place - std::floor(place)) - 1.0));
      }
      polls_.push_back({on, effort_.gain(0.4 * radius)});
    }
    climb_from_polls(0.3 * radius);
  }

  // A ledge can be a thin sheet on the slope of a summit. A line along each axis crosses it.
  void scan() {
    constexpr double step = 0.04;
    constexpr std::size_t most_climbs = 5;
    pool_.clear();
    const double least = 1.015 * best_.damage;
    for (const Attempt& centre : effort_.scanned) {
      if (centre.damage < least) continue;
      const Domain::Axes axes = domain_.axes(centre.on);
      for (std::size_t k = 0; k < axes.size; ++k) {
        // The signal changes fastest about the first axis.
        scan_line(centre.on, axes.about[k], k == 0 ? 0.22 : 0.5);
      }
    }
    std::erase_if(pool_, [this](const Attempt& attempt) { return !may_win(attempt); });
    std::ranges::sort(pool_, is_worse);
    for (const Attempt& start : spread(pool_, domain_, step, most_climbs)) {
      climbs_.push_back({start, step, false});
    }
    climb();
  }

  // Adds its peaks to the pool, but for one in the middle.
  void scan_line(const Orientation& centre, const Vector& axis, double reach) {
    constexpr std::size_t count = 24, middle = count / 2;
    polls_.clear();
    for (std::size_t i = 0; i < count; ++i) {
      const double angle = reach * (static_cast<double>(i) / middle - 1.0);
      polls_.push_back({turned(centre, axis, angle), effort_.gain(0.08)});
    }
    score(polls_);
    for (std::size_t i = 0; i < count; ++i) {
      if (i != middle && (i == 0 || is_worse(polls_[i], polls_[i - 1])) &&
          (i + 1 == count || is_worse(polls_[i], polls_[i + 1]))) {
        pool_.push_back(polls_[i]);
      }
    }
  }

  // Where the normal stress does most of the damage, the direction decides mainly how many cycles
  // there are, and that changes in steps all around the plane.
  void try_directions() {
    const Vector normal = best_.on.normal;
    const double step = pi / static_cast<double>(effort_.strewn + 3);
    polls_.clear();
    for (std::size_t i = 0; i < effort_.strewn + 3; ++i) {
      polls_.push_back(
          {with_direction(normal, static_cast<double>(i) * step), effort_.gain(0.5 * step)});
    }
    climb_from_polls(0.2 * effort_.spacing);
  }

  void climb_from_polls(double step) {
    score(polls_);
    std::ranges::sort(polls_, is_worse);
    for (const Attempt& poll : std::span(polls_).first(1 + effort_.climbs / 8)) {
      if (may_win(poll) && (effort_.tries_directions || step >= effort_.finest_step))
        climbs_.push_back({poll, step, false});
    }
    climb();
  }

  // Each climb tries a step either way about each axis, and then the top of the parabolas.
  void step_all() {
    polls_.clear();
    for (Climb& climb : climbs_) {
      const double gain = effort_.gain(climb.step);
      climb.axes = domain_.axes(climb.at.on);
      climb.first_poll = polls_.size();
      for (std::size_t k = 0; k < climb.axes.size; ++k) {
        for (const double angle : {climb.step, -climb.step}) {
          polls_.push_back({turned(climb.at.on, climb.axes.about[k], angle), gain});
        }
      }
      if (climb.hopeful) polls_.push_back({climb.at.on, gain});
    }
    score(polls_);
    leaps_.clear();
    for (Climb& climb : climbs_) {
      if (climb.hopeful) climb.at = polls_[climb.first_poll + 2 * climb.axes.size];
      leaps_.push_back({leap(climb), effort_.gain(climb.step)});
    }
    score(leaps_);
    for (std::size_t i = 0; i < climbs_.size(); ++i) {
      Climb& climb = climbs_[i];
      const Attempt* highest = &leaps_[i];
      for (const Attempt& poll : std::span(polls_).subspan(climb.first_poll, 2 * climb.axes.size)) {
        if (is_higher(poll, *highest, climb.hopeful)) highest = &poll;
      }
      double moved = 0.0;
      const double before = height(climb.at, climb.hopeful);
      if (is_higher(*highest, climb.at, climb.hopeful)) {
        moved = domain_.squared_distance(climb.at.on, highest->on);
        climb.at = *highest;
      } else if (!climb.hopeful) {
        climb.at.hope = hope_with(climb.at, *highest);
        climb.at.gain = highest->gain;
      }
      // A long move along a level ridge is no reason to keep the step.
      const bool rose =
          height(climb.at, climb.hopeful) > before * (1.0 + 0.2 * climb.step * climb.step);
      if (!rose || moved < 0.8 * climb.step * climb.step) climb.step *= 0.5;
    }
  }

  // An attempt's hope under the smaller gain of a neighbour.
  static double hope_with(const Attempt& attempt, const Attempt& neighbour) {
    if (!(neighbour.damage > 0.0)) return attempt.hope;
    return std::min(attempt.hope, attempt.damage * (neighbour.hope / neighbour.damage));
  }

  [[nodiscard]] Orientation leap(const Climb& climb) const {
    const bool damaged = height(climb.at, climb.hopeful) > 0.0;
    const auto level = [&](const Attempt& attempt) {
      return std::log(
          std::max(damaged ? height(attempt, climb.hopeful) : attempt.parameter, 1e-300));
    };
    const double middle = level(climb.at);
    Orientation on = climb.at.on;
    for (std::size_t k = 0; k < climb.axes.size; ++k) {
      const double ahead = level(polls_[climb.first_poll + 2 * k]);
      const double behind = level(polls_[climb.first_poll + 2 * k + 1]);
      const double bend = std::max(2.0 * middle - ahead - behind, 1e-12);
      const double steps = std::clamp(0.5 * (ahead - behind) / bend, -1.5, 1.5);
      on = turned(on, climb.axes.about[k], steps * climb.step);
    }
    return on;
  }

  // Ends the climbs that have arrived, cannot win, or have met a higher one.
  void weed() {
    std::ranges::stable_sort(climbs_, [](const Climb& a, const Climb& b) {
      return a.hopeful != b.hopeful ? b.hopeful : is_higher(a.at, b.at, a.hopeful);
    });
    std::size_t kept = 0;
    for (const Climb& climb : climbs_) {
      const auto has_met = [&](const Climb& other) {
        return other.hopeful == climb.hopeful &&
               domain_.squared_distance(other.at.on, climb.at.on) < 0.5 * climb.step * climb.step;
      };
      if (!may_win(climb.at) || std::ranges::any_of(std::span(climbs_).first(kept), has_met)) {
        continue;
      }
      if (climb.step < effort_.finest_step) {
        summits_.push_back(climb.at);
      } else {
        climbs_[kept++] = climb;
      }
    }
    climbs_.resize(kept);
  }

  PlaneScorer* scorer_;
  Effort effort_{};
  Digests digests_;
  double covered_spacing_ = 0.0;  // if the cover is of all planes
  Domain domain_{};
  Attempt best_{};
  std::size_t strewn_ = 0;
  std::vector<Orientation> cover_;
  std::vector<Attempt> pool_, polls_, leaps_, summits_, tried_;
  std::vector<Climb> climbs_;
};

}  // namespace critplane::CRITPLANE_ISA::damage
