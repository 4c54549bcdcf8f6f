#include "damage/damage.hpp"

#include "damage/bound.hpp"
#include "damage/correction_error.hpp"
#include "damage/largest_shear.hpp"

namespace critplane::CRITPLANE_ISA {
namespace damage {
namespace {

// Of the tolerance, for the estimated error of the notch correction.
constexpr double correction_share = 0.5;
// Damage jumps where two peaks trade places. The incremental shortcut moves one against another
// about as much as turning the plane by this angle does. Such a jump may take up more of the
// tolerance, as the exact correction has the same ledge on a plane beside it.
constexpr double correction_angle = 4e-3, share_with_jump = 0.8;
constexpr int most_steps_back = 5;
constexpr double share_of_steps_back = 0.25;

enum class Purpose : std::uint8_t { assess, map, list };

// What the threads of one call share.
struct Job {
  const DamageRequest& request;
  std::unique_ptr<Criterion> criterion = make_criterion(request.criterion);
  std::unique_ptr<Criterion> shear_alone =
      request.traits.largest_shear ? make_criterion(LargestShear::shear_alone(request.criterion))
                                   : nullptr;
  Reading reading{criterion->uses(), request.traits};
  HistoryNeeds needs;
  std::vector<std::shared_ptr<const Outline>> outlines;  // of the events that share one

  Job(const DamageRequest& asked, Purpose purpose, const Control& control)
      : request(asked),
        needs{reading.counted.strain, purpose == Purpose::assess && asked.grid.empty(),
              purpose == Purpose::list, reading.split_strain},
        outlines(asked.events.size()) {
    const std::scoped_lock lock(request.cache->mutex);
    auto& known = request.cache->outlines;
    known.resize(outlines.size());
    parallel_for(outlines.size(), 1, control, [&] {
      return [&](std::size_t i, std::size_t /*end*/) {
        const DamageEvent& event = request.events[i];
        if (!shares_outline(request, event, needs)) return;
        if (!known[i] || (needs.search && !known[i]->serves_search)) {
          known[i] = std::make_shared<Outline>(outline_channels(request, event, needs));
        }
        outlines[i] = known[i];
      };
    });
  }
};

// One thread's node.
class Node {
 public:
  explicit Node(const Job& job)
      : job_(&job),
        workshop_(job.request),
        finder_(job.request, *job.criterion, job.request.traits) {
    const DamageRequest& request = job.request;
    if (job.shear_alone) largest_shear_.emplace(request, *job.shear_alone, finder_);
    if (request.bounds) bound_.emplace(job.reading, request.traits, finder_.scorer());
    for (std::size_t i = 0; i < request.events.size(); ++i) {
      histories_.emplace_back(request, request.events[i], job.needs, job.outlines[i].get());
      if (!job.reading.split_strain) continue;
      const HistoryNeeds samples{job.needs.strain, job.needs.search, true, true};
      sampled_.emplace_back(request, request.events[i], samples, job.outlines[i].get());
    }
  }

  // A count interpolates between samples where a loop closes, which takes the plastic part of a
  // split strain past the loop's tip. Its corrected loops can therefore only guide the search.
  NotchOutcome load(std::size_t row, bool exactly) {
    const NotchOutcome outcome = load(histories_, row, exactly);
    is_guided_ = !has_failed(outcome) && !sampled_.empty() &&
                 std::ranges::any_of(histories_, [](const NodeHistory& history) {
                   return history.source() == NodeHistory::Source::corrected_loops;
                 });
    return is_guided_ ? load(sampled_, row, exactly) : outcome;
  }

  // Once more with the exact notch correction, if its shortcut may be too far off.
  void assess(std::size_t row, const DamageColumns& out) {
    out.exact_notch[row] = !try_to_assess(row, job_->request.exact_notch, out);
    if (out.exact_notch[row]) try_to_assess(row, true, out);
  }

  void map(std::span<const Vector> normals, double* damage) {
    finder_.map(histories(), normals, damage);
  }

  // Those that are counted.
  [[nodiscard]] Histories histories() const { return is_guided_ ? sampled_ : histories_; }

 private:
  // Of several events' notch corrections, the most general is reported.
  NotchOutcome load(std::span<NodeHistory> histories, std::size_t row, bool exactly) {
    NotchOutcome all{NotchMethod::none, status::ok};
    for (NodeHistory& history : histories) {
      const NotchOutcome one = history.load(row, workshop_, exactly);
      if (has_failed(one)) return {one.method, static_cast<status::Word>(one.status & failures)};
      all = {std::max(all.method, one.method), static_cast<status::Word>(all.status | one.status)};
    }
    return all;
  }

  bool try_to_assess(std::size_t row, bool exactly, const DamageColumns& out) {
    const DamageRequest& request = job_->request;
    const std::span shares(out.event_shares + row * histories_.size(), histories_.size());
    std::ranges::fill(shares, not_a_number);
    for (double* column :
         {out.damage, out.bound, out.normal_amplitude, out.normal_mean, out.shear_amplitude}) {
      column[row] = not_a_number;
    }
    out.normal[row].fill(not_a_number);
    out.direction[row].fill(not_a_number);
    const NotchOutcome outcome = load(row, exactly);
    out.notch[row] = outcome.method;
    out.status[row] = outcome.status;
    if (has_failed(outcome)) return true;
    if (bound_) {
      out.bound[row] = bound_->of(histories());
      if (out.bound[row] < request.screen) {
        out.status[row] |= status::skipped;
        return true;
      }
    }
    Tally tally = most_damaged(histories_, row, out.status[row]);
    if (is_guided_) {
      const double foreseen = tally.damage;
      tally = finder_.count(sampled_, tally.on);
      if (std::abs(tally.damage - foreseen) > request.tolerance * tally.damage) {
        Tally closer = most_damaged(sampled_, row, out.status[row]);
        if (is_worse(closer, tally)) tally = std::move(closer);
      }
    }
    const double error = correction_error(*job_->criterion, job_->reading, histories(), tally);
    const bool is_sure =
        error <= correction_share * request.tolerance &&
        (error == 0.0 || outcome.method != NotchMethod::incremental ||
         leave_edge(domain_of(row), share_with_jump * request.tolerance - error, tally));
    report(row, tally, shares, out);
    return is_sure;
  }

  // Steps back from any jump of more than the `allowed` share, if that loses next to nothing.
  bool leave_edge(const Domain& domain, double allowed, Tally& tally) {
    Orientation on = tally.on;
    for (int steps = 0; steps <= most_steps_back; ++steps) {
      const PlaneFinder::Ledge ledge = finder_.ledge_near(on, domain, correction_angle);
      if (ledge.jump <= allowed) {
        if (steps == 0) return true;
        Tally there = finder_.count(histories(), on);
        if (there.damage < (1.0 - share_of_steps_back * job_->request.tolerance) * tally.damage)
          break;
        tally = std::move(there);
        return true;
      }
      if (!job_->request.grid.empty()) break;
      on = ledge.back;
    }
    return false;
  }

  [[nodiscard]] Domain domain_of(std::size_t row) const {
    const DamageRequest& request = job_->request;
    if (request.surface_planes && !std::isnan(request.surface_normals[row][0])) {
      return {Domain::Kind::surface, directed(), request.surface_normals[row]};
    }
    return {Domain::Kind::all, directed()};
  }

  [[nodiscard]] bool directed() const { return job_->reading.counted.shear; }

  Tally most_damaged(std::span<NodeHistory> histories, std::size_t row, status::Word& flags) {
    for (NodeHistory& history : histories) history.prepare_search(workshop_);
    const Domain domain = domain_of(row);
    if (std::ranges::none_of(histories, &NodeHistory::varies)) {
      const Vector any = domain.kind == Domain::Kind::all
                             ? Vector{1.0, 0.0, 0.0}
                             : with_direction(domain.axis, 0.0).direction;
      return finder_.count(histories, with_direction(any, 0.0));
    }
    if (!largest_shear_) return finder_.worst(histories, domain);
    LargestShear::Choice choice = largest_shear_->choose(histories, domain);
    if (choice.near_tie) flags |= status::near_tie;
    return std::move(choice.plane);
  }

  void report(std::size_t row, const Tally& tally, std::span<double> shares,
              const DamageColumns& out) const {
    if (std::isnan(tally.damage)) {
      out.status[row] |= status::not_converged;
      return;
    }
    const auto endless = static_cast<double>(std::ranges::count(tally.of_event, infinity));
    std::ranges::transform(tally.of_event, shares.begin(), [&](double own) {
      if (std::isinf(own)) return 1.0 / endless;
      return own > 0.0 ? own / tally.damage : 0.0;
    });
    out.status[row] |= tally.flags();
    out.damage[row] = tally.damage;
    // Turning both keeps the sign of the shear.
    const Orientation& on = tally.on;
    const double side =
        on.normal[1] < 0.0 || (on.normal[1] == 0.0 && on.normal[0] < 0.0) ? -1.0 : 1.0;
    out.normal[row] = side * on.normal;
    out.normal_amplitude[row] = tally.worst.stresses.normal_amplitude;
    out.normal_mean[row] = tally.worst.stresses.normal_mean;
    if (!directed()) return;
    out.direction[row] = side * on.direction;
    out.shear_amplitude[row] = tally.worst.stresses.shear_amplitude;
  }

  const Job* job_;
  Workshop workshop_;
  PlaneFinder finder_;
  std::optional<LargestShear> largest_shear_;
  std::optional<DamageBound> bound_;
  std::vector<NodeHistory> histories_, sampled_;  // the latter only for a split strain
  bool is_guided_ = false;
};

// Calls visit(job, histories) for the first node, unless it has no result.
template <class Visit>
void with_first_node(const DamageRequest& request, const Control& control, const Visit& visit) {
  const Job job(request, Purpose::list, control);
  parallel_for(1, 1, control, [&] {
    return [&](std::size_t row, std::size_t /*end*/) {
      const auto node = std::make_unique<Node>(job);
      if (!has_failed(node->load(row, request.exact_notch))) visit(job, node->histories());
    };
  });
}

}  // namespace
}  // namespace damage

void sum_damage(const DamageRequest& request, const DamageColumns& columns,
                const Control& control) {
  const damage::Job job(request, damage::Purpose::assess, control);
  parallel_for(request.events.front().load.nodes, 1, control, [&] {
    return [&, node = std::make_shared<damage::Node>(job)](std::size_t row, std::size_t /*end*/) {
      node->assess(row, columns);
    };
  });
}

void map_damage(const DamageRequest& request, double* out, const Control& control) {
  const damage::Job job(request, damage::Purpose::map, control);
  std::fill_n(out, request.grid.size(), not_a_number);
  parallel_for(request.grid.size(), damage::lane_count, control, [&] {
    const auto node = std::make_shared<damage::Node>(job);
    const bool failed = damage::has_failed(node->load(0, request.exact_notch));
    return [&, node, failed](std::size_t begin, std::size_t end) {
      if (!failed) node->map(request.grid.subspan(begin, end - begin), out + begin);
    };
  });
}

std::vector<DamagingCycle> list_cycles(const DamageRequest& request, const Vector& normal,
                                       const Vector& direction, const Control& control) {
  std::vector<DamagingCycle> cycles;
  damage::with_first_node(
      request, control, [&](const damage::Job& job, damage::Histories histories) {
        for (std::size_t event = 0; event < histories.size(); ++event) {
          const damage::CountedPlane plane{
              *job.criterion, job.reading, histories[event], {normal, direction}};
          damage::count_exactly(plane, request.gate, [&](std::span<const damage::RatedCycle> some) {
            for (const auto& rated : some)
              cycles.push_back({rated.cycle, rated.parameter, rated.damage, event});
          });
        }
      });
  return cycles;
}

void read_history(const DamageRequest& request, std::size_t event, std::span<Tensor> stress,
                  std::span<Tensor> strain, const Control& control) {
  for (const auto tensors : {stress, strain}) {
    for (Tensor& tensor : tensors) tensor.fill(not_a_number);
  }
  damage::with_first_node(request, control,
                          [&](const damage::Job& /*job*/, damage::Histories histories) {
                            histories[event].read(0, stress, strain);
                          });
}

}  // namespace critplane::CRITPLANE_ISA
