// The worst plane of a long load, from ever more of its samples on ever fewer planes.
//
// The numbers are from trials on noise, bursts, overloads and drift, and were checked on others.
// benchmarks/test_damage_accuracy.py measures what they miss.
#pragma once

#include "damage/digester.hpp"
#include "damage/search.hpp"

namespace critplane::CRITPLANE_ISA::damage {

struct Forecast {
  Attempt coarse, fine;  // the worst on each of these levels
  std::vector<Attempt> finalists, summits;
  Digests digests;  // the fine level
};

class Forecaster {
 public:
  // `usual` has the effort's settings that no step changes.
  Forecaster(const Reading& reading, PlaneScorer& scorer, Search& search, Digester& digester,
             const Effort& usual, double tolerance, double care, std::size_t samples)
      : scorer_(&scorer),
        search_(&search),
        digester_(&digester),
        usual_(usual),
        splits_strain_(reading.split_strain),
        // A counted normal stress peaks at a reversal, whatever the span.
        has_ledges_(!reading.counts_normal_stress()),
        tolerance_(tolerance),
        step_(std::sqrt(tolerance / 0.02)),
        // A shorter history has a rougher map of damage, and lower summits are easier to miss.
        care_(care * (usual.share < 1.0 ? 1.6 : 1.0) *
              std::clamp(std::pow(1e5 / static_cast<double>(samples), 0.12), 1.0, 1.35)),
        samples_(samples) {}

  // With an `earlier` winner, it is searched twice as closely.
  Forecast run(Histories histories, const Domain& domain, const Attempt* earlier) {
    domain_ = domain;
    closer_ = earlier == nullptr ? 1.0 : 2.0;
    Survey survey = take_survey(histories);
    // As after an overload, whose peak of normal stress any loop may hold.
    if (closer_ == 1.0 && (survey.ledge > 0.4 || survey.nested > most_nested)) {
      closer_ = 2.0;
      survey = take_survey(histories);
    }
    if (earlier != nullptr) {
      survey.seeds.push_back(*earlier);
      survey.summits.insert(survey.summits.begin(), *earlier);
    }
    Digester::Detail detail{2.5 * tolerance_ / (closer_ * closer_), many(36.0 * closer_ * closer_),
                            samples_, 0.96, splits_strain_ || earlier != nullptr};
    // The shells rank by the counted signal, and much of such a parameter is from others.
    if (splits_strain_) detail.fewest_cycles += samples_ / 400;
    Forecast found;
    found.digests = digester_->fine(histories, survey.summits, detail);

    const Digests coarse = digester_->coarse(
        survey.summits, {0.08 / all(), 24, many(24.0), detail.alike, detail.with_closures});
    if (survey.roughness() > 0.0) find_ledges(survey, coarse);
    Effort nearer =
        effort(0.25, wants_ties() ? 16.0 : 3.0, usual_.has_limit ? 4.0 : 0.0, 0.013 * step_, 0.004);
    nearer.roughness = 0.28;
    if (wants_ties()) nearer.starts_apart = 0.1;
    found.coarse = search_->run_from(coarse, domain, nearer, survey.seeds);
    found.summits = search_->summits();
    found.finalists = search_->hopefuls(0.06, many(4.0 + 3.0 * survey.roughness()));
    std::erase_if(found.finalists, [&](const Attempt& each) {
      return each.damage < (1.0 - 0.08 * closer_) * found.coarse.damage;
    });

    detail.alike = 0.985;
    if (!digester_->serves(spread(found.finalists, domain, 0.3, found.finalists.size()),
                           detail.alike)) {
      found.digests = digester_->fine(histories, found.finalists, detail);
    }
    Effort last = effort(0.05, 0.0, 0.0, (0.02 - 0.01 * survey.roughness()) * step_, 0.0);
    last.climbs = std::max<std::size_t>(many(1.0), 1);
    last.strewn = static_cast<std::size_t>(std::max(2.0 * (all() - 0.6), 0.0));
    last.tries_directions = splits_strain_;
    found.fine = search_->run_from(found.digests, domain, last, found.finalists);
    return found;
  }

 private:
  static constexpr std::size_t few_shells = 5, more_shells = 6;  // of 6 cycles, and of 12
  static constexpr double least_ledge = 0.03, most_nested = 0.1;

  // The shares are of the highest damage.
  struct Survey {
    std::vector<Attempt> summits, seeds;
    std::vector<Attempt> widest;  // the seeds, if the largest cycles all had the longest span
    double ledge = 0.0;           // the share that a change of spans could add
    double nested = 0.0;          // that of smaller loops around the peak of the normal stress
    double rest = 0.0;            // that of the shells

    [[nodiscard]] double roughness() const {
      return std::clamp((ledge - least_ledge) / 0.14, 0.0, 1.0);
    }
  };

  [[nodiscard]] double all() const { return closer_ * care_; }
  [[nodiscard]] bool wants_ties() const { return usual_.share < 1.0; }

  [[nodiscard]] std::size_t many(double count) const {
    return static_cast<std::size_t>(count * all());
  }

  [[nodiscard]] Effort effort(double spacing, double climbs, double strewn, double finest_step,
                              double doubt) const {
    Effort some = usual_.with(spacing, climbs * all(), strewn * all() * all(), finest_step);
    some.doubt = doubt * closer_;
    return some;
  }

  template <class Change>
  static std::vector<Digest> changed(Digests digests, const Change& change) {
    std::vector<Digest> copies(digests.begin(), digests.end());
    std::ranges::for_each(copies, change);
    return copies;
  }
  static std::vector<Digest> widened(Digests digests) {
    return changed(digests, [](Digest& each) { each.is_widest = true; });
  }

  void weigh_spans(Digests landmarks, double highest, Survey& survey) {
    std::vector<Attempt> unnested = survey.seeds;
    scorer_->score(widened(landmarks), survey.widest);
    scorer_->score(changed(landmarks, [](Digest& each) { each.enclosing = 0.0F; }), unnested);
    for (std::size_t i = 0; i < unnested.size(); ++i) {
      survey.ledge = std::max(survey.ledge, survey.widest[i].damage / highest - 1.0);
      survey.nested =
          std::max(survey.nested, (survey.seeds[i].damage - unnested[i].damage) / highest);
    }
  }

  // All planes on the outer samples, and then climbs on the landmarks of the best.
  Survey take_survey(Histories histories) {
    Effort wide = effort(0.4 / std::sqrt(all()), 8.0, 0.0, 0.055, 0.065);
    search_->cover(digester_->outer(histories, 1), domain_, wide);
    const std::vector<Attempt> starts = search_->hopefuls(0.0, many(wants_ties() ? 64.0 : 24.0));
    wide.starts_apart = (wants_ties() ? 0.5 : 1.0) * wide.spacing;
    wide.climbs *= wants_ties() ? 4 : 1;
    wide.roughness = 0.06;
    wide.doubt = 0.035 * closer_;
    const Attempt best =
        search_->run_from(digester_->landmarks(starts, few_shells), domain_, wide, starts);
    Survey survey{search_->summits(), search_->hopefuls(0.15, many(8.0)), {}};
    survey.summits.push_back(best);
    std::ranges::stable_sort(survey.summits, is_worse);
    survey.summits = spread(survey.summits, domain_, 0.15, many(wants_ties() ? 16.0 : 8.0));

    const Digests landmarks = digester_->landmarks(survey.seeds, few_shells);
    survey.widest = survey.seeds;
    if (has_ledges_ && best.damage > 0.0) weigh_spans(landmarks, best.damage, survey);
    survey.rest = digester_->rest_of(best, few_shells);
    survey.ledge += std::max(survey.nested - 0.05, 0.0);
    if (usual_.has_limit) survey.ledge = std::max(survey.ledge, 0.15);
    survey.seeds.insert(survey.seeds.end(), survey.summits.begin() + 1, survey.summits.end());
    // That share is a guess, so a slope may turn out to be a summit.
    if (survey.nested > most_nested) {
      std::ranges::copy(survey.seeds, std::back_inserter(survey.summits));
      survey.summits = spread(survey.summits, domain_, 0.3, many(4.0));
    }
    return survey;
  }

  // Damage jumps where two peaks trade places, as spans then gain or lose a peak of the normal
  // stress. With the longest spans it is smooth and higher, and its summits show where to look.
  // Replaces the seeds.
  void find_ledges(Survey& survey, Digests coarse) {
    const double rough = survey.roughness();
    const bool needs_more = survey.rest * (1.0 + 4.0 * survey.ledge) > 0.14;
    const Digests top = digester_->top(survey.summits, needs_more ? more_shells : few_shells);
    Effort smooth = effort(0.2, 3.0, 0.0, 0.03, 0.0);
    smooth.roughness = 0.0;
    smooth.share = 1.0 / (1.0 + survey.ledge);
    smooth.starts_apart = 0.15;
    const Attempt highest = search_->run_from(widened(top), domain_, smooth, survey.widest);
    std::vector<Attempt> centres = search_->summits();
    centres.push_back(highest);
    std::ranges::stable_sort(centres, is_worse);
    centres = spread(centres, domain_, 0.15, many(1.0 + rough));
    survey.seeds.insert(survey.seeds.end(), centres.begin(), centres.end());

    // Those small loops are only guessed at by the top level, and have many ledges of their own.
    const bool is_nested = survey.nested > most_nested;
    Effort close = effort(0.12, 1.4 + 8.0 * rough, (is_nested ? 9.0 : 4.5) * (1.0 + rough),
                          (0.003 + 0.02 * survey.rest) * step_, 0.002 + 0.028 * survey.rest);
    close.share *= 0.9;
    close.scanned = centres;
    close.scatters = {0.4, 0.17, 0.045};
    search_->run_from(is_nested ? coarse : top, domain_, close, survey.seeds);
    survey.seeds = search_->hopefuls(0.06, many(6.0));
    std::ranges::copy(spread(survey.summits, domain_, 0.2, 4), std::back_inserter(survey.seeds));
  }

  PlaneScorer* scorer_;
  Search* search_;
  Digester* digester_;
  Effort usual_;
  bool splits_strain_, has_ledges_;
  double tolerance_, step_, care_;
  std::size_t samples_;
  Domain domain_{};
  double closer_ = 1.0;  // this run's factor on the effort
};

}  // namespace critplane::CRITPLANE_ISA::damage
