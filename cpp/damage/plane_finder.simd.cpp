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
      usual_{.degree = traits.degree,
             .roughness = traits.monotonic ? 0.2 : 0.6,
             .has_limit = has_limit_,
             .share = share},
      search_(scorer_),
      // A shell just under a fatigue limit has cycles above it.
      digester_(reading_, scorer_, has_limit_ ? 1.0 + 0.08 * traits.degree : 1.0),
      forecaster_(reading_, scorer_, search_, digester_, usual_, request.tolerance, care(),
                  samples_) {}

Tally PlaneFinder::worst(Histories histories, const Domain& domain) {
  summits_.clear();
  const bool all_repeat = std::ranges::all_of(histories, [](const NodeHistory& history) {
    return !history.varies() || history.repeats_itself();
  });
  if (!request_->grid.empty() || !is_long_ || all_repeat) {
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

PlaneFinder::Ledge PlaneFinder::ledge_near(const Orientation& on, const Domain& domain,
                                           double angle) {
  const Domain::Axes axes = domain.axes(on);
  std::vector<Attempt> near{{on}};
  for (const Vector& axis : std::span(axes.about).first(axes.size)) {
    for (const double turn : {angle, -angle}) near.push_back({turned(on, axis, turn)});
  }
  score(near);
  Ledge ledge{0.0, on};
  for (std::size_t k = 0; k < axes.size && near[0].damage > 0.0; ++k) {
    const double ahead = near[1 + 2 * k].damage, behind = near[2 + 2 * k].damage;
    const double jump = std::abs((ahead + behind) / near[0].damage - 2.0);
    if (jump <= ledge.jump) continue;
    ledge = {jump, turned(on, axes.about[k], std::copysign(0.5 * angle, ahead - behind))};
  }
  return ledge;
}

double PlaneFinder::care() const {
  return std::clamp(std::cbrt(0.02 / request_->tolerance), 0.6, 4.0);
}

// A short history has a rougher map of damage, and is cheap to search more closely.
Effort PlaneFinder::whole_effort() const {
  const bool smooth = traits_.monotonic;
  const double shortness = std::cbrt((smooth ? 8e3 : 1e5) / static_cast<double>(samples_));
  const double all = care() * std::clamp(shortness, 1.0, smooth ? 2.0 : 8.0);
  Effort whole =
      usual_.with(0.37 / std::sqrt(all), (share_ < 1.0 ? 18.0 : 9.0) * all, 4.0 * all * all + 1.0,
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
    rough = usual_.with(0.4 / care(), 2.0 * care() + 1.0, 0.0, 0.1 * root);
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
    const Effort near = usual_.with(0.15, 3.0 * care(), 3.0 * care(), 0.1 * root);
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

Tally PlaneFinder::worst_by_condensing(Histories histories, const Domain& domain) {
  Tally best{};
  const auto keep_worse = [&best](Tally tally) {
    if (best.of_event.empty() || is_worse(tally, best)) best = std::move(tally);
  };
  for (bool is_second = false;; is_second = true) {
    Forecast found = forecaster_.run(histories, domain, is_second ? &best : nullptr);
    digests_ = found.digests;
    summits_ = std::move(found.summits);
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
    Effort last = usual_.with(0.15, 2.0 * care(), 2.0 * care() * care(),
                              0.15 * std::sqrt(request_->tolerance));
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
