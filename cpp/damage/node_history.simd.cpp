#include "damage/node_history.hpp"

#include "damage/coordinates.hpp"
#include "damage/line_cycles.hpp"
#include "damage/shells.hpp"
#include "damage/spectrum.hpp"
#include "loads/path_moment.hpp"

namespace critplane::CRITPLANE_ISA::damage {
namespace {

// In all events together, from which a load is long.
constexpr std::size_t long_load = 4096;
// Below this many samples, a node's own coordinates cost little and may be fewer.
constexpr std::size_t least_shared = 2000, least_shared_of_long_load = 400;
// Making channels uncorrelated takes a time that grows with the square of their number.
constexpr std::size_t most_shared_channels = 200;
// Counts are faster from a copy of the channels by column, which may take up to 64 MB.
constexpr std::size_t most_copied_values = std::size_t{1} << 23U;
// More shared coordinates than these are reduced to each node's own.
constexpr std::size_t most_direct = 6;
// Counts for the limit of a screen: for all nodes, and for one node with few or many samples.
constexpr std::size_t shared_counts = 400, own_counts = 50, own_counts_of_long_load = 4;
// Single precision and the long notch correction are good for this share of the damage.
constexpr double least_shortcut_tolerance = 0.005;
// The correction in double precision holds 200 bytes a sample. With more samples than these, the
// long one is run more closely in its place.
constexpr std::size_t most_exact = 1'000'000;
// Beyond this, a stress is a file's filler, and its square would overflow single precision.
constexpr double value_limit = 1e15;

bool is_corrected(const DamageRequest& request, const DamageEvent& event, HistoryNeeds needs) {
  return needs.strain && !event.load.has_strain() && request.notch != NotchMethod::none;
}

bool takes_shortcuts(const DamageRequest& request, const DamageEvent& event) {
  return request.tolerance >= least_shortcut_tolerance &&
         event.load.steps >= least_shared_of_long_load && is_long(request);
}

bool is_usable(const Tensor& tensor) {
  return std::ranges::all_of(tensor, [](double value) { return std::abs(value) < value_limit; });
}

// By more than the rounding of its mean, as load cases that cancel would.
bool moves(const TensorSeries& series) {
  const double rounding = 1e-26 * dot(series.mean, series.mean);
  return std::ranges::any_of(std::span(series.basis).first(series.rank),
                             [=](const Tensor& tensor) { return dot(tensor, tensor) > rounding; });
}

// Of six columns from `first` on.
TensorSeries components_of(const Coordinates& table, std::size_t first) {
  TensorSeries series{.rank = table.rank};
  std::copy_n(&table.mean[first], 6, series.mean.begin());
  for (std::size_t j = 0; j < table.rank; ++j) {
    std::copy_n(&table.loading[j * table.mean.size() + first], 6, series.basis[j].begin());
  }
  return series;
}

}  // namespace

std::size_t samples_of(const DamageRequest& request) {
  std::size_t samples = 0;
  for (const DamageEvent& event : request.events) samples += event.load.steps;
  return samples;
}

bool is_long(const DamageRequest& request) { return samples_of(request) >= long_load; }

bool shares_outline(const DamageRequest& request, const DamageEvent& event, HistoryNeeds needs) {
  const LoadSource& load = event.load;
  return load.kind == LoadKind::superposition && load.stress.tensors <= most_shared_channels &&
         load.steps >= (is_long(request) ? least_shared_of_long_load : least_shared) &&
         (!is_corrected(request, event, needs) || takes_shortcuts(request, event));
}

Outline outline_channels(const DamageRequest& request, const DamageEvent& event,
                         HistoryNeeds needs) {
  const LoadSource& load = event.load;
  const std::size_t cases = load.stress.tensors;
  const auto read = [&](std::size_t first, std::size_t count, std::span<SampleTable::Column> out) {
    for (std::size_t t = 0; t < count; ++t) {
      for (std::size_t k = 0; k < cases; ++k) out[k][t] = load.channels[(first + t) * cases + k];
    }
  };
  Outline outline;
  outline.serves_search = needs.search;
  if (load.steps * cases <= most_copied_values) {
    outline.channels.resize(load.steps * cases + rainflow_block + Doubles::size);
    for (std::size_t t = 0; t < load.steps; ++t) {
      for (std::size_t k = 0; k < cases; ++k)
        outline.channels[k * load.steps + t] = load.channels[t * cases + k];
    }
  }
  find_coordinates({load.steps, cases, 1, read}, outline.coordinates);
  if (outline.coordinates.rank <= most_direct) {
    SignalCounter counter;
    const Coordinates& table = outline.coordinates;
    const bool is_long_load = is_long(request);
    if (table.rank == 1) count_line(table, event.residue, request.gate, is_long_load, outline.line);
    if (table.rank > 1 && is_long_load && needs.search)
      find_shells(table, event.residue, true, counter, outline.shells);
    if (request.bounds) find_spectrum(table, shared_counts, counter, outline.spectrum);
  }
  return outline;
}

Workshop::Workshop(const DamageRequest& request) {
  if (request.notch == NotchMethod::none) return;
  corrector.emplace(request.material, request.notch);
  long_corrector.emplace(request.material, request.notch);
}

NodeHistory::NodeHistory(const DamageRequest& request, const DamageEvent& event, HistoryNeeds needs,
                         const Outline* shared)
    : request_(&request),
      event_(&event),
      needs_(needs),
      shared_(shared),
      is_long_(is_long(request)),
      takes_shortcuts_(takes_shortcuts(request, event)) {}

NotchOutcome NodeHistory::load(std::size_t row, Workshop& workshop, bool exactly) {
  row_ = row;
  shortcut_.reset();
  source_ = Source::given;
  if (!is_valid()) return {NotchMethod::none, status::invalid_input};
  const bool corrects = is_corrected(*request_, *event_, needs_);
  std::optional<NotchOutcome> outcome;
  // NOLINTBEGIN(bugprone-unchecked-optional-access): a request that corrects has both correctors
  if (!corrects || (takes_shortcuts_ && (!exactly || event_->load.steps > most_exact))) {
    find_series();
    direction_ = event_->load.has_strain() && needs_.strain ? std::nullopt : direction_of(stress_);
    if (!(largest_stress() < value_limit)) return {NotchMethod::none, status::invalid_input};
    outcome = corrects ? correct_long(*workshop.long_corrector, exactly)
                       : NotchOutcome{NotchMethod::none, status::ok};
  }
  if (!outcome) {
    if (!fetch_elastic()) return {NotchMethod::none, status::invalid_input};
    outcome = correct_tensors(*workshop.corrector);
    // NOLINTEND(bugprone-unchecked-optional-access)
    if (has_failed(*outcome)) return *outcome;
    if (!(largest_stress() < value_limit)) return {outcome->method, status::invalid_input};
  }
  if (needs_.strain && !event_->load.has_strain() && source_ == Source::given) {
    strain_.rank = stress_.rank;
    strain_.mean = material().elastic_strain(stress_.mean);
    for (std::size_t j = 0; j < stress_.rank; ++j) {
      strain_.basis[j] = material().elastic_strain(stress_.basis[j]);
    }
  }
  if (!is_shared_ && has_loops()) {
    count_line(own_.coordinates, event_->residue, request_->gate, is_long_, own_.line);
  }
  if (!is_shared_ && request_->bounds) {
    find_spectrum(own_.coordinates, is_long_ ? own_counts_of_long_load : own_counts,
                  workshop.counter, own_.spectrum);
  }
  if (!has_loops()) direction_.reset();
  varies_ = moves(stress_) || moves(strain_);
  if (needs_.strain) read_for_criterion();
  return *outcome;
}

void NodeHistory::read_for_criterion() {
  const Specification& s = request_->criterion;
  if (s.has("youngs_modulus")) elasticity_ = {s["youngs_modulus"], s["poisson_ratio"]};
  non_proportionality_ = 0.0;
  if (!s.has("hardening") || coordinates().rank < 2) return;
  TensorSeries moving = strain_;
  moving.mean = {};
  const auto at = [&](std::size_t sample) {
    return deviator_coordinates(moving.at(coordinates(), sample));
  };
  const std::size_t samples = coordinates().samples;
  PathMoment moment;
  auto last = at(event_->residue == Residue::half ? 0 : samples - 1);
  for (std::size_t sample = 0; sample < samples; ++sample) {
    const auto next = at(sample);
    moment.add(last, next);
    last = next;
  }
  non_proportionality_ = moment.non_proportionality();
}

void NodeHistory::prepare_search(Workshop& workshop) {
  if (is_shared_ || !is_long_ || !needs_.search || own_.coordinates.rank < 2) return;
  if (source_ == Source::corrected_coordinates && shared_ != nullptr &&
      shared_->shells.size() > 0) {
    return transfer_shells(*shared_, own_.coordinates, own_.shells);
  }
  find_shells(own_.coordinates, event_->residue, false, workshop.counter, own_.shells);
}

void NodeHistory::read(std::size_t first, std::span<Tensor> stress,
                       std::span<Tensor> strain) const {
  const LoadSource& load = event_->load;
  if (source_ == Source::corrected_tensors) {
    std::copy_n(&corrected_stress_[first], stress.size(), stress.begin());
    std::copy_n(&corrected_strain_[first], strain.size(), strain.begin());
  } else if (source_ == Source::corrected_coordinates) {
    for (std::size_t i = 0; i < stress.size(); ++i)
      stress[i] = stress_.at(coordinates(), first + i);
    for (std::size_t i = 0; i < strain.size(); ++i)
      strain[i] = strain_.at(coordinates(), first + i);
  } else {
    load.fetch_stress(row_, stress, first);
    if (load.has_strain()) {
      load.fetch_strain(row_, strain, first);
    } else {
      for (std::size_t i = 0; i < strain.size(); ++i)
        strain[i] = material().elastic_strain(stress[i]);
    }
  }
}

Repetition NodeHistory::repetition() const {
  return event_->residue == Residue::repeat ? Repetition::repeating : Repetition::once;
}

const Vector* NodeHistory::surface_normal() const {
  return request_->surface_normals.empty() ? nullptr : &request_->surface_normals[row_];
}

std::optional<NotchOutcome> NodeHistory::correct_long(LongCorrector& corrector, bool closely) {
  const ElasticHistory elastic{coordinates(), stress_, repetition(), surface_normal(),
                               closely || needs_.plastic_strain};
  const LongCorrector::Choice choice = corrector.choose(elastic);
  if (choice.stays_elastic) return choice.outcome;
  std::optional<LocalSeries> local;
  if (choice.outcome.method != NotchMethod::incremental && is_counted_by_loops() && !closely) {
    local = corrector.correct_loops(elastic, choice, shared_->line, own_.line);
  }
  if (local) {
    source_ = Source::corrected_loops;
    elastic_ = &shared_->coordinates;
  } else {
    local = corrector.correct_samples(elastic, choice, is_shared_ ? own_.coordinates : spare_);
    if (!local) return std::nullopt;
    if (!is_shared_) std::swap(own_.coordinates, spare_);
    elastic_ = is_shared_ ? &shared_->coordinates : &spare_;
    source_ = Source::corrected_coordinates;
    is_shared_ = false;
  }
  stress_ = local->stress;
  strain_ = local->strain;
  shortcut_ = std::move(local->shortcut);
  return choice.outcome;
}

NotchOutcome NodeHistory::correct_tensors(NotchCorrector& corrector) {
  const NotchOutcome outcome = corrector.correct(corrected_stress_, repetition(), surface_normal(),
                                                 corrected_stress_, corrected_strain_);
  source_ = Source::corrected_tensors;
  direction_.reset();
  if (!has_failed(outcome)) find_own_coordinates();
  return outcome;
}

double NodeHistory::largest_stress() const {
  const Coordinates& table = coordinates();
  double largest = 0.0;
  for (std::size_t i = 0; i < 6; ++i) {
    double reach = std::abs(stress_.mean[i]);
    for (std::size_t j = 0; j < table.rank; ++j) {
      reach += std::abs(stress_.basis[j][i]) * std::max(table.high[j], -table.low[j]);
    }
    if (std::isnan(reach)) return reach;
    largest = std::max(largest, reach);
  }
  return largest;
}

// In blocks, as even touching the memory of a very long history would delay Ctrl-C.
bool NodeHistory::fetch_elastic() {
  const LoadSource& load = event_->load;
  corrected_stress_.reserve(load.steps);
  corrected_strain_.reserve(load.steps);
  bool usable = true;
  for_blocks<4096>(load.steps, [&](std::size_t first, std::size_t count) {
    corrected_stress_.resize(std::max(first + count, corrected_stress_.size()));
    corrected_strain_.resize(corrected_stress_.size());
    const auto block = std::span(corrected_stress_).subspan(first, count);
    load.fetch_stress(row_, block, first);
    usable = usable && std::ranges::all_of(block, is_usable);
  });
  return usable;
}

bool NodeHistory::is_valid() const {
  const auto all_usable = [this](const TensorField& field) {
    for (std::size_t i = 0; i < field.tensors; ++i) {
      if (!is_usable(field.at(row_, i))) return false;
    }
    return true;
  };
  return all_usable(event_->load.stress) && (!needs_.strain || all_usable(event_->load.strain));
}

void NodeHistory::find_series() {
  if (shared_ == nullptr) return find_own_coordinates();
  is_shared_ = shared_->coordinates.rank <= most_direct;
  if (!is_shared_) return reduce_cases();
  stress_ = series_of(shared_->coordinates, [this](std::size_t k) { return unit_stress(k); });
}

void NodeHistory::reduce_cases() {
  const Coordinates& wide = shared_->coordinates;
  const std::size_t cases = wide.mean.size();
  Tensor mean{};
  std::vector<Tensor> basis(wide.rank);
  for (std::size_t k = 0; k < cases; ++k) {
    const Tensor unit = unit_stress(k);
    mean = mean + wide.mean[k] * unit;
    for (std::size_t j = 0; j < wide.rank; ++j) {
      basis[j] = basis[j] + wide.loading[j * cases + k] * unit;
    }
  }
  reduce_coordinates(wide, mean, basis, own_.coordinates);
  stress_ = components_of(own_.coordinates, 0);
}

void NodeHistory::find_own_coordinates() {
  const bool own_strain = needs_.strain && (event_->load.has_strain() || source_ != Source::given);
  const auto read_rows = [&](std::size_t first, std::size_t count,
                             std::span<SampleTable::Column> out) {
    std::array<Tensor, SampleTable::block_rows> stress;  // NOLINT(*-member-init): filled by read
    std::array<Tensor, SampleTable::block_rows> strain;  // NOLINT(*-member-init)
    read(first, {stress.data(), count}, {strain.data(), own_strain ? count : 0});
    for (std::size_t a = 0; a < out.size(); ++a) {
      const auto& tensors = a < 6 ? stress : strain;
      for (std::size_t t = 0; t < count; ++t) out[a][t] = tensors[t][a % 6];
    }
  };
  is_shared_ = false;
  find_coordinates({event_->load.steps, own_strain ? 12U : 6U, 6, read_rows}, own_.coordinates);
  stress_ = components_of(own_.coordinates, 0);
  if (own_strain) strain_ = components_of(own_.coordinates, 6);
}

}  // namespace critplane::CRITPLANE_ISA::damage
