#include "damage/plane_finder.hpp"

#include "numeric/eigen.hpp"

namespace critplane::CRITPLANE_ISA::damage {
namespace {

// From this many samples on, the map of damage is smooth enough for a coarser last step.
constexpr std::size_t smooth_from = 2000;

bool misjudges(const Attempt& foreseen, const Attempt& counted, double share) {
  const double full = std::min(counted.damage, most_damage);
  return std::abs(std::min(foreseen.damage, most_damage) - full) > share * full;
}

// If all stresses are multiples of one tensor, the worst plane lies on its outer circle of Mohr.
// Yielding can make another of the circles through the largest principal stress the outer one.
std::vector<Domain> circles_of(Histories histories, bool directed) {
  std::optional<Tensor> common;
  bool yields = false;
  for (const NodeHistory& history : histories) {
    if (!history.varies()) continue;
    const std::optional<Tensor>& own = history.direction();
    if (!own) return {};
    if (!common) common = own;
    const double along = dot(*own, *common);
    if (along * along < (1.0 - 1e-10) * dot(*own, *own) * dot(*common, *common)) return {};
    yields = yields || history.source() != NodeHistory::Source::given;
  }
  if (!common) return {};
  const auto [values, axes] = eigen_system(*common);
  const std::size_t largest = values[0] >= -values[2] ? 0 : 2;
  const auto toward = [&, &axes = axes](std::size_t other) {
    return Domain{Domain::Kind::ring,
                  directed,
                  axes[3 - largest - other],
                  {axes[largest], axes[other]},
                  0.5 * pi};
  };
  if (yields) return {toward(2 - largest), toward(1)};
  return {toward(2 - largest)};
}

}  // namespace

PlaneFinder::PlaneFinder(const DamageRequest& request, const Criterion& criterion,
                         const CountingTraits& traits, double share)
    : request_(&request),
      criterion_(&criterion),
      traits_(traits),
      reading_(criterion.uses(), traits),
      share_(share),
      samples_(samples_of(request)),
      is_long_(is_long(request)),
      has_limit_(share == 1.0 && std::ranges::any_of(request.criterion.curves,
                                                     [](const auto& named) {
                                                       return named.second.last_slope > -0.01;
                                                     })),
      scorer_(criterion, reading_, request.gate),
      search_(scorer_),
      // A shell just under a fatigue limit has cycles above it.
      digester_(reading_, scorer_, has_limit_ ? 1.0 + 0.08 * traits.degree : 1.0) {}

Tally PlaneFinder::worst(Histories histories, const Domain& domain) {
  summits_.clear();
  if (!request_->grid.empty() || !is_long_) {
    digests_ = digester_.whole(histories);
    if (domain.kind == Domain::Kind::all && !request_->grid.empty()) {
      return count(histories, best_of_grid().on);
    }
    const Attempt best = search_.run(digests_, domain, whole_effort());
    summits_ = search_.summits();
    return count(histories, best.on);
  }
  const bool has_loops = std::ranges::all_of(histories, [](const NodeHistory& history) {
    return !history.varies() || history.has_loops();
  });
  return has_loops ? worst_by_loops(histories, domain) : worst_by_condensing(histories, domain);
}

std::vector<Attempt> PlaneFinder::summits(Histories histories, const Domain& domain) {
  const Attempt best = worst(histories, domain);
  std::vector<Attempt> found = summits_;
  std::ranges::stable_sort(found, is_worse);
  const double least = found.empty() ? 0.0 : share_ * found.front().damage;
  std::erase_if(found, [&](const Attempt& each) { return each.hope < least; });
  found.insert(found.begin(), best);
  return found;
}

void PlaneFinder::map(Histories histories, std::span<const Vector> normals, double* damage) {
  digests_ = digester_.whole(histories);
  std::vector<Attempt> attempts;
  for (const Vector& normal : normals) {
    attempts.push_back(
        reading_.counted.shear
            ? search_.run(digests_, {Domain::Kind::one_plane, true, normal}, whole_effort())
            : Attempt{with_direction(normal, 0.0)});
  }
  if (!reading_.counted.shear) score(attempts);
  std::ranges::transform(attempts, damage, &Attempt::damage);
}

std::pair<double, Tensor> PlaneFinder::weighted_range(Histories histories, const Orientation& on) {
  double damage = 0.0;
  Tensor sum{};
  for (const NodeHistory& history : histories) {
    if (history.is_counted_by_loops()) {
      const double own = count({&history, 1}, on).damage;
      const Tensor& line = history.stress().basis[0];
      if (own > 0.0) sum = sum + (own / dot(reading_.counted.weights(on), line)) * line;
      damage += own;
      continue;
    }
    count_exactly({*criterion_, reading_, history, on}, request_->gate, [&](auto cycles) {
      for (const RatedCycle& one : cycles) {
        if (one.damage <= 1e-6 * damage) continue;
        std::array<Tensor, 2> ends{};
        history.read(one.cycle.start, {ends.data(), 1}, {});
        history.read(one.cycle.end, {&ends[1], 1}, {});
        damage += one.damage;
        sum = sum + (one.damage / (one.cycle.to - one.cycle.from)) * (ends[1] - ends[0]);
      }
    });
  }
  return {damage, (1.0 / damage) * sum};
}

double PlaneFinder::largest_jump(const Orientation& on, double angle) {
  const Domain::Axes axes = Domain{Domain::Kind::all, reading_.counted.shear}.axes(on);
  std::vector<Attempt> near{{on}};
  for (const Vector& axis : std::span(axes.about).first(axes.size)) {
    for (const double turn : {angle, -angle}) near.push_back({turned(on, axis, turn)});
  }
  score(near);
  double jump = 0.0;
  for (std::size_t i = 1; i < near.size(); i += 2) {
    jump = std::max(jump, std::abs(near[i].damage + near[i + 1].damage - 2.0 * near[0].damage));
  }
  return near[0].damage > 0.0 ? jump / near[0].damage : 0.0;
}

double PlaneFinder::care() const {
  return std::clamp(std::cbrt(0.02 / request_->tolerance), 0.6, 4.0);
}

Effort PlaneFinder::effort(double spacing, double climbs, double strewn, double finest_step) const {
  return {.spacing = spacing,
          .climbs = static_cast<std::size_t>(climbs),
          .strewn = static_cast<std::size_t>(strewn),
          .finest_step = finest_step,
          .degree = traits_.degree,
          .roughness = traits_.monotonic ? 0.2 : 0.6,
          .doubt = 0.0,
          .has_limit = has_limit_,
          .share = share_};
}

// A short history has a rougher map of damage, and is cheap to search more closely.
Effort PlaneFinder::whole_effort() const {
  const bool smooth = traits_.monotonic;
  const double shortness = std::cbrt((smooth ? 8e3 : 1e5) / static_cast<double>(samples_));
  const double all = care() * std::clamp(shortness, 1.0, smooth ? 2.0 : 8.0);
  Effort whole =
      effort(0.37 / std::sqrt(all), (share_ < 1.0 ? 18.0 : 9.0) * all, 4.0 * all * all + 1.0,
             (samples_ < smooth_from ? 0.01 : 0.1) * std::sqrt(request_->tolerance));
  whole.tries_directions = true;
  return whole;
}

// Lanes hold neighbouring planes, whose counts start at much the same sample.
Attempt PlaneFinder::best_of_grid() {
  const std::span<const Vector> grid = request_->grid;
  const double step = request_->grid_step;
  Attempt best{with_direction(grid[0], 0.0)};
  std::array<Attempt, lane_count> attempts{};
  std::size_t waiting = 0;
  const auto flush = [&] {
    check_interrupt();
    score(std::span(attempts).first(waiting));
    for (; waiting > 0; --waiting) {
      const Attempt& attempt = attempts[waiting - 1];
      if (is_worse(attempt, best)) best = attempt;
      if (share_ < 1.0 && attempt.hope >= share_ * best.damage) summits_.push_back(attempt);
    }
  };
  const auto directions =
      static_cast<std::size_t>(reading_.counted.shear ? std::ceil(pi / step - 1e-9) : 1.0);
  const double gain = share_ < 1.0 ? 1.0 + step * step : 1.0;
  for (std::size_t i = 0; i < directions; ++i) {
    for (const Vector& normal : grid) {
      attempts[waiting++] = {with_direction(normal, static_cast<double>(i) * step), gain};
      if (waiting == lane_count) flush();
    }
  }
  flush();
  return best;
}

// An error in the few loops that varies smoothly with the plane costs about its square.
Tally PlaneFinder::worst_by_loops(Histories histories, const Domain& domain) {
  const double root = std::sqrt(request_->tolerance);
  std::vector<Domain> domains;
  if (domain.kind == Domain::Kind::all && traits_.monotonic)
    domains = circles_of(histories, domain.directed);
  Effort rough = whole_effort();
  if (domains.empty()) {
    domains = {domain};
  } else {
    rough = effort(0.4 / care(), 2.0 * care() + 1.0, 0.0, 0.1 * root);
    rough.roughness = 0.0;
  }
  rough.share = share_ * (1.0 - 0.5 * root);
  digests_ = digester_.sketch(histories);
  for (const Domain& each : domains) {
    summits_.push_back(search_.run(digests_, each, rough));
    summits_.insert(summits_.end(), search_.summits().begin(), search_.summits().end());
  }
  std::ranges::stable_sort(summits_, is_worse);
  std::vector<Attempt> rivals = spread(summits_, domain, 0.3, 6);
  const Attempt first = rivals[0];
  Tally best = count(histories, first.on);
  // Mirror images do the very same damage.
  std::erase_if(rivals, [&](const Attempt& each) {
    return each.damage < (1.0 - 0.5 * root) * first.damage ||
           each.damage >= (1.0 - 1e-5) * first.damage;
  });
  // At a fatigue limit, a group of loops crosses all at once.
  if (misjudges(first, best, has_limit_ ? 0.0 : 0.5 * root)) {
    digests_ = digester_.whole(histories);
    const Effort near = effort(0.15, 3.0 * care(), 3.0 * care(), 0.1 * root);
    rivals.clear();
    for (const Domain& each : domains) {
      rivals.push_back(
          each.kind == Domain::Kind::ring
              ? search_.run(digests_, each, rough)
              : search_.run_from(digests_, each, near, spread(summits_, each, 0.15, 16)));
    }
  }
  for (const Attempt& rival : rivals) {
    if (Tally other = count(histories, rival.on); is_worse(other, best)) best = std::move(other);
  }
  return best;
}

// With an `earlier` winner, it is searched twice as closely. The numbers are from trials on noise,
// bursts, overloads and drift; benchmarks/test_damage_accuracy.py measures what they miss.
PlaneFinder::Forecast PlaneFinder::forecast(Histories histories, const Domain& domain,
                                            const Attempt* earlier) {
  const double closer = earlier == nullptr ? 1.0 : 2.0, all = closer * care();
  const double step = std::sqrt(request_->tolerance / 0.02);
  const auto many = [all](double count) { return static_cast<std::size_t>(count * all); };

  Effort survey = effort(0.37 / std::sqrt(all), 0.0, 0.0, 0.05);
  survey.doubt = 0.15 * closer;
  const Attempt sketched = search_.cover(digester_.sketch(histories), domain, survey);
  // Where few cycles do the damage, its map is rough and the shells are unsure, but counts are
  // short.
  const double share = digester_.concentration(sketched), few = std::min(2.0 * share, 1.0);
  // Where they do most of it, a summit is often the edge of a ledge and needs small steps.
  const double rough = std::clamp((share - 0.45) / 0.25, 0.0, 1.0);
  std::vector<Attempt> seeds = search_.hopefuls(0.0, many(20.0 + 22.0 * few));

  survey.climbs = many(4.0 + 3.0 * few);
  survey.starts_apart = survey.spacing;
  survey.roughness = 0.0;
  survey.doubt = closer * (0.03 + 0.02 * few);
  // Between probes that lie far apart, a large cycle or a peak takes more landmarks to catch.
  const bool is_sparse = std::ranges::any_of(histories, [](const NodeHistory& history) {
    return history.varies() && !history.has_loops() && !history.outline().shells.is_dense;
  });
  const std::size_t landmarks = many(48.0 + 48.0 * few + (is_sparse ? 200.0 * rough : 0.0));
  const Attempt surveyed =
      search_.run_from(digester_.landmarks(histories, landmarks), domain, survey, seeds);
  std::vector<Attempt> planes = search_.summits();
  planes.push_back(surveyed);
  seeds = search_.hopefuls(0.15, many(10.0 + 8.0 * few));
  std::ranges::stable_sort(planes, is_worse);
  planes = spread(planes, domain, 0.15, many(8.0));
  seeds.insert(seeds.end(), planes.begin() + 1, planes.end());
  if (earlier != nullptr) {
    seeds.push_back(*earlier);
    planes.insert(planes.begin(), *earlier);
  }

  Digester::Detail detail{2.0 * request_->tolerance / (closer * closer),
                          many(24.0 * closer * closer), samples_, 0.96};
  // Much of such a parameter is from other signals than the counted one, which the shells rank by.
  if (reading_.split_strain) detail.fewest_cycles += samples_ / 400;
  digests_ = digester_.fine(histories, planes, detail);
  Effort nearer =
      effort(0.2, (2.0 + 3.0 * few + 5.0 * rough) * all, (1.0 + few + 3.0 * rough) * all * all,
             (0.035 - 0.02 * few - 0.01 * rough) * step);
  nearer.doubt = 0.004 * closer;
  nearer.share *= 1.0 - 0.3 * rough;
  Forecast found;
  found.coarse =
      search_.run_from(digester_.coarse(planes, {0.08 / all, 16, many(48.0 * all), detail.alike}),
                       domain, nearer, seeds);
  summits_ = search_.summits();
  found.finalists = search_.hopefuls(0.06, many(7.0));
  std::erase_if(found.finalists, [&](const Attempt& each) {
    return each.damage < (1.0 - 0.08 * closer) * found.coarse.damage;
  });

  // A lower summit may only lack its peak of normal stress.
  std::vector<Attempt> rivals = summits_;
  std::ranges::stable_sort(rivals, is_worse);
  rivals.insert(rivals.begin(), found.coarse);
  for (const Attempt& rival : spread(rivals, domain, 0.3, many(3.0))) {
    if (rival.damage < (1.0 - 0.08 * closer) * found.coarse.damage &&
        rival.damage > (1.0 - 0.3 * rough) * found.coarse.damage) {
      found.finalists.push_back(rival);
    }
  }

  detail.alike = 0.985;
  if (!digester_.serves(spread(found.finalists, domain, 0.3, found.finalists.size()),
                        detail.alike)) {
    digests_ = digester_.fine(histories, found.finalists, detail);
  }
  Effort last = effort(0.07, std::max(all, 1.0) + rough, 2.0 * (all - 0.6) + 3.0 * rough * all,
                       (0.02 - 0.014 * rough) * step);
  last.tries_directions = reading_.split_strain;
  found.fine = search_.run_from(digests_, domain, last, found.finalists);
  return found;
}

Tally PlaneFinder::worst_by_condensing(Histories histories, const Domain& domain) {
  Tally best{};
  const auto keep_worse = [&best](Tally tally) {
    if (best.of_event.empty() || is_worse(tally, best)) best = std::move(tally);
  };
  for (bool is_second = false;; is_second = true) {
    Forecast found = forecast(histories, domain, is_second ? &best : nullptr);
    const Tally counted = count(histories, found.fine.on);
    keep_worse(counted);
    // Where the number of cycles decides, it changes in steps that only the whole history shows.
    const bool by_number = counted.flagged(status::mean_dominated) > 0.1 * counted.damage;
    const bool is_unlike_shells = misjudges(found.coarse, counted, 0.4);
    if (!by_number && !is_unlike_shells) {
      if (!misjudges(found.fine, counted, request_->tolerance) &&
          !misjudges(found.coarse, counted, 0.15))
        break;
      if (!is_second) continue;
    }
    digests_ = digester_.whole(histories);
    Effort last =
        effort(0.15, 2.0 * care(), 2.0 * care() * care(), 0.15 * std::sqrt(request_->tolerance));
    last.tries_directions = by_number;
    found.finalists.push_back(best);
    const Attempt whole = is_unlike_shells
                              ? search_.run(digests_, domain, whole_effort())
                              : search_.run_from(digests_, domain, last, found.finalists);
    summits_ = search_.summits();
    keep_worse(count(histories, whole.on));
    break;
  }
  return best;
}

}  // namespace critplane::CRITPLANE_ISA::damage
