#include "damage/shells.hpp"

#include "damage/outermost.hpp"
#include "damage/probes.hpp"
#include "damage/tip_finder.hpp"

namespace critplane::CRITPLANE_ISA::damage {
namespace {

constexpr std::size_t most_sampled = 48;      // of one probe's cycles in one shell
constexpr std::size_t middling_cycles = 150;  // of all together

// What each probe found in one shell.
struct Findings {
  std::vector<Row> chords;      // their mean, in any length
  std::vector<Row> scatters;    // the covariance of their middles, times the probe
  std::vector<double> middles;  // their mean, along the probe
  std::vector<double> powers;   // the sum of the eighth powers of the ranges
  std::vector<std::size_t> cycles;

  explicit Findings(std::size_t probes)
      : chords(probes), scatters(probes), middles(probes), powers(probes), cycles(probes) {}

  void add(const SampleColumns& table, std::span<const SignalCounter::Turn> turns,
           std::span<const SignalCounter::Cycle> found, std::size_t p) {
    cycles[p] = found.size();
    for (const auto& cycle : found) powers[p] += eighth_power(cycle.range);
    const std::size_t stride = 1 + found.size() / most_sampled;
    const std::size_t sampled = (found.size() + stride - 1) / stride;
    const double share = 1.0 / static_cast<double>(sampled);
    Row mean{};
    for (std::size_t i = 0; i < found.size(); i += stride) {
      const SignalCounter::Turn &high = turns[found[i].high], &low = turns[found[i].low];
      const double along = 0.5 * (high.value + low.value);
      middles[p] += share * along;
      for (std::size_t j = 0; j < table.rank; ++j) {
        const double top = table.column(j)[high.sample], bottom = table.column(j)[low.sample];
        chords[p][j] += top - bottom;
        mean[j] += 0.5 * share * (top + bottom);
        scatters[p][j] += 0.5 * share * along * (top + bottom);
      }
    }
    scatters[p] = scatters[p] - middles[p] * mean;
  }

  // The point whose place along each probe that has cycles comes nearest to their middle.
  [[nodiscard]] Row centre(std::size_t rank, std::span<const Row> probes) const {
    Row sum{}, moment{};
    for (std::size_t p = 0; p < probes.size(); ++p) {
      for (std::size_t j = 0; cycles[p] > 0 && j < rank; ++j) {
        sum[j] += middles[p] * probes[p][j];
        moment[j] += probes[p][j] * probes[p][j];
      }
    }
    for (std::size_t j = 0; j < rank; ++j) sum[j] /= std::max(moment[j], 1.0);
    return sum;
  }
};

void shape(Shells& shells, std::size_t size, std::size_t rank) {
  shells.centre.shape(size, rank);
  shells.width.shape(size, rank * (rank + 1) / 2);
  shells.reach.shape(size, shells.width.rank);
  shells.chord.shape(size, rank * Shells::chords);
  shells.counts.assign(shells.centre.stride, 0.0F);
}

void store_row(const Row& row, std::size_t rank, std::size_t first, std::size_t shell,
               SampleColumns& out) {
  for (std::size_t j = 0; j < rank; ++j) out.column(first + j)[shell] = static_cast<float>(row[j]);
}

void store_form(const Form& form, std::size_t rank, std::size_t shell, SampleColumns& out) {
  for (std::size_t j = 0, row = 0; j < rank; ++j) {
    for (std::size_t k = 0; k <= j; ++k) {
      out.column(row++)[shell] = static_cast<float>((k < j ? 2.0 : 1.0) * form[j][k]);
    }
  }
}

// The ellipsoid, shrunk until it claims little more than any probe found, as in a box it would.
Form inscribed(std::size_t rank, std::span<const Row> probes, std::span<const Row> chords,
               double cycles) {
  const double scatter = 1.08 + 0.25 / std::sqrt(cycles);  // of a probe's squared range, by chance
  Form form = fit_ellipsoid(rank, probes, chords);
  double factor = 1.0;
  for (std::size_t p = 0; p < probes.size(); ++p) {
    const double found = dot(probes[p], chords[p]), fitted = squared_width(form, rank, probes[p]);
    if (4.0 * found * found > fitted && fitted > 0.0) {
      factor = std::min(factor, scatter * found * found / fitted);
    }
  }
  for (Row& row : form) row = factor * row;
  return form;
}

// Takes in turn the chord that stands out most from the shell so far.
void choose_chords(const Form& form, std::span<const Row> probes, std::span<const Row> chords,
                   std::size_t shell, Shells& out) {
  const std::size_t rank = out.centre.rank;
  std::vector<double> excess;
  for (std::size_t p = 0; p < probes.size(); ++p) {
    const double fitted = std::sqrt(std::max(squared_width(form, rank, probes[p]), 0.0));
    excess.push_back(dot(probes[p], chords[p]) - fitted);
  }
  for (std::size_t c = 0; c < Shells::chords; ++c) {
    const Row& chosen = chords[std::ranges::max_element(excess) - excess.begin()];
    store_row(chosen, rank, c * rank, shell, out.chord);
    for (std::size_t p = 0; p < probes.size(); ++p) {
      excess[p] = std::min(excess[p], dot(probes[p], chords[p]) - std::abs(dot(probes[p], chosen)));
    }
  }
}

void store(Findings& found, std::span<const Row> probes, std::size_t shell, Shells& out) {
  // The cycles on the highest means do the most damage, so the means' spread adds to the reach.
  constexpr double spread_weight = 18.0;
  const std::size_t rank = out.centre.rank;
  const auto cycles = static_cast<double>(std::ranges::max(found.cycles));
  for (std::size_t p = 0; p < probes.size(); ++p) {
    const double along = dot(probes[p], found.chords[p]);
    const double range = std::pow(found.powers[p] / cycles, 0.125);
    found.chords[p] = (along > 0.0 ? range / along : 0.0) * found.chords[p];
  }
  const Form form = inscribed(rank, probes, found.chords, cycles);
  Form reach = fit_form(rank, probes, found.scatters);
  for (std::size_t j = 0; j < rank; ++j) reach[j] = form[j] + spread_weight * reach[j];
  out.counts[shell] = static_cast<float>(cycles);
  store_row(found.centre(rank, probes), rank, 0, shell, out.centre);
  store_form(form, rank, shell, out.width);
  store_form(reach, rank, shell, out.reach);
  choose_chords(form, probes, found.chords, shell, out);
}

// Evenly spread, and the same on every system. The logistic quantile is near the normal one.
std::vector<Weights> scattered_directions(std::size_t rank, std::size_t count) {
  constexpr Row primes{2, 3, 5, 7, 11, 13, 17, 19, 23, 29, 31, 37};
  std::vector<Weights> directions(count);
  for (std::size_t i = 0; i < count; ++i) {
    for (std::size_t j = 0; j < rank; ++j) {
      const double share = std::fmod(static_cast<double>(i + 1) * std::sqrt(primes[j]), 1.0);
      directions[i][j] = static_cast<float>(std::log(share / (1.0 - share)));
    }
  }
  return directions;
}

// Of many samples, keeps those that end the largest cycles along many more directions.
void thin_out(const SampleColumns& table, Residue residue, Rows& rows) {
  SampleColumns part;
  gather_rows(table, rows, part);
  SampleSet tips;
  tips.clear(rows.size());
  const auto count = 24 * table.rank * table.rank;
  TipFinder().find(part, scattered_directions(table.rank, count), 6, residue, false, tips);
  Rows kept;
  tips.list(kept);
  for (std::uint32_t& row : kept) row = rows[row];
  rows = std::move(kept);
}

}  // namespace

void find_shells(const SampleColumns& table, Residue residue, bool shared, SignalCounter& counter,
                 Shells& out) {
  constexpr float rounding = 1e-5F;  // the coordinates have unit variance
  const std::vector<Row> probes = shared && table.rank <= 3
                                      ? cube_directions(table.rank, table.rank == 2 ? 6 : 2, 3)
                                      : probe_directions(table.rank, shared ? 6 : 3);
  std::vector<Findings> findings;
  out.ranks = {0};
  out.middling.clear();
  SampleSet outer;
  outer.clear(table.samples);
  std::vector<PathAxis> axes(std::min<std::size_t>(table.rank, 6));
  for (std::size_t j = 0; j < axes.size(); ++j) axes[j].weights[j] = 1.0F;
  std::vector<std::size_t> outermost;
  add_outermost(table, axes, outermost, shared ? 2000 : 500);
  for (const std::size_t sample : outermost) outer.add(sample);
  for (std::size_t p = 0; p < probes.size(); ++p) {
    counter.count(table, rounded(probes[p]), rounding);
    counter.rank();
    const auto cycles = counter.cycles();
    const auto tips_of = [&](std::size_t i) {
      return std::array{counter.turns()[cycles[i].high].sample,
                        counter.turns()[cycles[i].low].sample};
    };
    for (std::size_t i = 0; i < std::min<std::size_t>(shared ? 48 : 12, cycles.size()); ++i) {
      for (const std::size_t sample : tips_of(i)) outer.add_with_neighbours(sample);
    }
    if (const std::size_t rank = 3 + cycles.size() / 100; p == 0) {
      out.repeats_itself = rank < cycles.size() && cycles[rank].range > 0.999F * cycles[0].range;
    }
    const std::size_t middle = cycles.size() / 60, each = 1 + middling_cycles / probes.size();
    for (std::size_t i = middle; i < std::min(middle + each, cycles.size()); ++i) {
      out.middling.push_back(tips_of(i));
    }
    for (std::size_t shell = 0; out.ranks[shell] < cycles.size(); ++shell) {
      if (shell == findings.size()) {
        findings.emplace_back(probes.size());
        out.ranks.push_back(rank_of_shell(out.ranks.size()));
      }
      const auto these = cycles.first(std::min(out.ranks[shell + 1], cycles.size()));
      findings[shell].add(table, counter.turns(), these.subspan(out.ranks[shell]), p);
    }
  }
  outer.list(out.outer);
  if (shared) thin_out(table, residue, out.outer);
  shape(out, findings.size(), table.rank);
  for (std::size_t shell = 0; shell < findings.size(); ++shell)
    store(findings[shell], probes, shell, out);
}

void transfer_shells(const Outline& known, const SampleColumns& table, Shells& out) {
  const Shells& shells = known.shells;
  const std::size_t from = known.coordinates.rank, rank = table.rank;
  // Least squares on the middling cycles, with a constant as the last of the known coordinates.
  Form moments{}, products{}, images{};
  for (std::size_t i = 0; i < 2 * shells.middling.size(); ++i) {
    const std::size_t sample = shells.middling[i / 2][i % 2];
    Row given = sample_at(known.coordinates, sample);
    given[from] = 1.0;
    const Row wanted = sample_at(table, sample);
    for (std::size_t j = 0; j <= from; ++j) {
      moments[j] = moments[j] + given[j] * given;
      products[j] = products[j] + given[j] * wanted;
    }
  }
  const Form inverse = factorised(moments, from + 1, 1e-9).second;
  for (std::size_t i = 0; i <= from; ++i) {
    Row half{};
    for (std::size_t k = 0; k <= i; ++k) half = half + inverse[i][k] * products[k];
    for (std::size_t j = 0; j <= i; ++j) images[j] = images[j] + inverse[i][j] * half;
  }

  shape(out, shells.size(), rank);
  out.ranks = shells.ranks;
  out.counts = shells.counts;
  out.outer = shells.outer;
  out.repeats_itself = shells.repeats_itself;
  for (std::size_t shell = 0; shell < shells.size(); ++shell) {
    const auto image = [&](const SampleColumns& rows, std::size_t first, std::size_t size) {
      Row sum{};
      for (std::size_t j = 0; j < size; ++j)
        sum = sum + double{rows.column(first + j)[shell]} * images[j];
      return sum;
    };
    store_row(images[from] + image(shells.centre, 0, from), rank, 0, shell, out.centre);
    for (std::size_t c = 0; c < Shells::chords; ++c) {
      store_row(image(shells.chord, c * from, from), rank, c * rank, shell, out.chord);
    }
    for (const auto& [given, wanted] :
         {std::pair(&shells.width, &out.width), std::pair(&shells.reach, &out.reach)}) {
      Form form{};
      for (std::size_t j = 0; j < from; ++j) {
        const Row other = 0.5 * image(*given, j * (j + 1) / 2, j + 1);
        for (std::size_t k = 0; k < rank; ++k)
          form[k] = form[k] + images[j][k] * other + other[k] * images[j];
      }
      store_form(form, rank, shell, *wanted);
    }
  }
}

}  // namespace critplane::CRITPLANE_ISA::damage
