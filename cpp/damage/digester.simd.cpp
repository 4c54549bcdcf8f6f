#include "damage/digester.hpp"

namespace critplane::CRITPLANE_ISA::damage {
namespace {

// An event of up to so many samples, such as a harmonic one, is not worth condensing.
constexpr std::size_t most_uncondensed = 400;

bool is_brief(const NodeHistory& history) {
  return history.coordinates().samples <= most_uncondensed;
}

}  // namespace

Digests Digester::whole(Histories histories) {
  whole_.clear();
  for (const NodeHistory& history : histories) {
    if (history.varies()) whole_.push_back(Digest::whole(history));
  }
  return whole_;
}

Digests Digester::sketch(Histories histories) {
  sketch_.clear();
  for (const NodeHistory& history : histories) {
    if (!history.varies()) continue;
    sketch_.push_back(history.has_loops() ? Digest{&history, nullptr, &history.few_loops()}
                                          : Digest{&history, nullptr, nullptr, 0});
  }
  return sketch_;
}

Digests Digester::outer(Histories histories, std::size_t shells) {
  const Digests sketched = sketch(histories);
  auto& [digests, kept] = outer_;
  digests.assign(sketched.begin(), sketched.end());
  kept.resize(std::max(kept.size(), digests.size()));
  for (std::size_t i = 0; i < digests.size(); ++i) {
    const NodeHistory& history = *digests[i].history;
    if (history.repeats_itself()) digests[i] = Digest::whole(history);
    if (history.has_loops() || history.repeats_itself()) continue;
    gather_rows(history.coordinates(), history.outline().shells.outer, kept[i].samples);
    digests[i] = top_of(digests[i], kept[i].samples, shells);
  }
  return digests;
}

Digests Digester::landmarks(std::span<const Attempt> planes, std::size_t shells) {
  auto& [digests, kept] = landmarks_;
  digests = outer_.digests;
  kept.resize(std::max(kept.size(), digests.size()));
  for (std::size_t i = 0; i < digests.size(); ++i) {
    const NodeHistory& history = *digests[i].history;
    if (!digests[i].is_top) continue;
    const SampleColumns& table = *digests[i].samples;
    const auto find = [&](const Signal& signal, bool peaks) {
      signals_.clear();
      for (const Attempt& plane : planes) {
        signals_.push_back(signal.series(history).weights(signal.weights(plane.on)));
      }
      tip_finder_.find(table, signals_, rank_of_shell(shells), history.event().residue, peaks,
                       tips_);
    };
    tips_.clear(table.samples);
    find(reading_.counted, false);
    // A counted normal stress has its peaks already.
    if (!reading_.counts_normal_stress()) {
      find(Reading::companion(0), reading_.companions() == 1);
    }
    if (reading_.normal_strain) find(Reading::companion(2), false);
    tips_.list(kept[i].landmarks);
    gather_rows(table, kept[i].landmarks, kept[i].samples);
    for (std::uint32_t& row : kept[i].landmarks) row = history.outline().shells.outer[row];
    digests[i] = top_of(digests[i], kept[i].samples, shells);
  }
  return digests;
}

Digests Digester::fine(Histories histories, std::span<const Attempt> planes, const Detail& detail) {
  const Digests all = whole(histories);
  fine_.digests.assign(all.begin(), all.end());
  condense(planes, detail, landmarks_, fine_);
  return fine_.digests;
}

Digests Digester::coarse(std::span<const Attempt> planes, const Detail& detail) {
  coarse_.digests = fine_.digests;
  for (Digest& digest : coarse_.digests) {
    if (digest.loops != nullptr) digest.loops = &digest.history->few_loops();
  }
  condense(planes, detail, fine_, coarse_);
  return coarse_.digests;
}

Digests Digester::top(std::span<const Attempt> planes, std::size_t shells) {
  top_.digests = coarse_.digests;
  const std::size_t cycles = rank_of_shell(shells);
  condense(planes, {0.0, cycles, cycles, 0.96, reading_.split_strain}, coarse_, top_);
  for (Digest& digest : top_.digests) {
    if (digest.loops == nullptr && !digest.history->repeats_itself())
      digest = top_of(digest, *digest.samples, shells);
  }
  return top_.digests;
}

// The k-th largest loop takes up about 1 / (2k) of the time. The guess is on the high side.
Digest Digester::top_of(const Digest& digest, const SampleColumns& samples,
                        std::size_t shells) const {
  return {digest.history, &samples, nullptr, shells, true, reading_.counted.shear ? 0.8F : 0.0F};
}

void Digester::condense(std::span<const Attempt> planes, const Detail& detail, const Level& before,
                        Level& level) {
  auto& [digests, kept] = level;
  kept.resize(std::max(kept.size(), digests.size()));
  const double allowed = detail.left_out * planes[0].damage / static_cast<double>(digests.size());
  const std::size_t fewest = 1 + (detail.fewest_cycles - 1) / digests.size();
  for (std::size_t i = 0; i < digests.size(); ++i) {
    Digest& digest = digests[i];
    const NodeHistory& history = *digest.history;
    if (history.has_loops() || history.repeats_itself() || is_brief(history)) continue;
    kept[i].landmarks = before.kept[i].landmarks;
    const std::size_t shell = first_left_out(history, planes, allowed, fewest, detail.most_cycles);
    if (shell >= std::min(digest.first_shell, history.outline().shells.size())) continue;
    condenser_.condense(history, *digest.samples, before.kept[i].landmarks, reading_, planes, shell,
                        detail.alike, detail.with_closures, kept[i]);
    digest = {&history, &kept[i].samples, nullptr, shell};
  }
}

// The first shell from which on the event does at most the `allowed` damage on each of the planes.
std::size_t Digester::first_left_out(const NodeHistory& history, std::span<const Attempt> planes,
                                     double allowed, std::size_t fewest_cycles,
                                     std::size_t most_cycles) {
  const Shells& shells = history.outline().shells;
  const auto shell_of = [&](std::size_t rank) {
    const auto found = std::ranges::lower_bound(shells.ranks, rank) - shells.ranks.begin();
    return std::min(static_cast<std::size_t>(found), shells.size());
  };
  std::vector<Attempt> attempts(planes.begin(), planes.end());
  for (Attempt& attempt : attempts) attempt.gain = limit_gain_;
  std::size_t low = shell_of(fewest_cycles), high = shell_of(most_cycles);
  while (low < high) {
    const Digest rest{&history, nullptr, nullptr, (low + high) / 2};
    scorer_->score({&rest, 1}, attempts);
    if (std::ranges::max(attempts, {}, &Attempt::hope).hope > allowed) {
      low = rest.first_shell + 1;
    } else {
      high = rest.first_shell;
    }
  }
  return low;
}

bool Digester::serves(std::span<const Attempt> planes, double alike) const {
  for (std::size_t i = 0; i < fine_.digests.size(); ++i) {
    const Digest& digest = fine_.digests[i];
    const auto is_served = [&](const Attempt& plane) {
      return Condenser::serves(fine_.kept[i], *digest.history, reading_, plane.on, alike);
    };
    if (digest.samples == &fine_.kept[i].samples && !std::ranges::all_of(planes, is_served))
      return false;
  }
  return true;
}

double Digester::rest_of(const Attempt& plane, std::size_t first_shell) {
  std::vector<Digest> without_largest = sketch_;
  for (Digest& digest : without_largest) {
    if (digest.loops == nullptr) digest.first_shell = first_shell;
  }
  Attempt rest{plane.on};
  scorer_->score(without_largest, {&rest, 1});
  return plane.damage > 0.0 ? std::min(rest.damage / plane.damage, 1.0) : 0.0;
}

}  // namespace critplane::CRITPLANE_ISA::damage
