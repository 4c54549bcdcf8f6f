#include "damage/line_cycles.hpp"

#include "plasticity/masing.hpp"

namespace critplane {
namespace {

double range_of(const RainflowCycle& cycle) { return std::abs(cycle.to - cycle.from); }

// Sorts the cycles into bands of range, and each band into thirds by mean.
std::vector<std::size_t> group(std::vector<RainflowCycle>& cycles) {
  std::ranges::stable_sort(cycles, std::greater{}, range_of);
  std::vector<std::size_t> ends;
  for (std::size_t first = 0, end = 0; first < cycles.size(); first = end) {
    check_interrupt();
    const std::size_t most = std::min(first + 1 + first / 2, cycles.size());
    const double top = range_of(cycles[first]);
    const double least = top > 0.25 * range_of(cycles[0]) ? 0.9 * top : 0.0;
    for (end = first + 1; end < most && range_of(cycles[end]) >= least;) ++end;
    const auto band = std::span(cycles).subspan(first, end - first);
    std::ranges::stable_sort(band, {},
                             [](const RainflowCycle& each) { return each.from + each.to; });
    const std::size_t parts = std::min<std::size_t>(band.size(), 3);
    for (std::size_t part = 1; part <= parts; ++part) {
      ends.push_back(first + band.size() * part / parts);
    }
  }
  return ends;
}

// With these shares, a group's mean range is near the one that does its damage at a slope of 8.
void average_groups(std::span<const RainflowCycle> cycles, LineCycles& line) {
  line.few.shape(line.group_ends.size(), 1);
  line.shares.assign(line.all.low.stride, 0.0F);
  for (std::size_t g = 0, first = 0; g < line.few.size(); first = line.group_ends[g++]) {
    const auto weight = [&](std::size_t i) {
      return cycles[i].count * std::pow(range_of(cycles[i]), 3.5);
    };
    double total = 0.0, count = 0.0, low = 0.0, high = 0.0;
    for (std::size_t i = first; i < line.group_ends[g]; ++i) total += weight(i);
    for (std::size_t i = first; i < line.group_ends[g]; ++i) {
      const double share = weight(i) / total;
      line.shares[i] = static_cast<float>(share);
      count += cycles[i].count;
      low += share * line.all.low.values[i];
      high += share * line.all.high.values[i];
    }
    line.few.counts[g] = static_cast<float>(count);
    line.few.low.values[g] = static_cast<float>(low);
    line.few.high.values[g] = static_cast<float>(high);
  }
}

// The first and last sample, and every reversal; at a dwell, its last sample.
std::vector<std::size_t> find_turns(std::span<const float> signal) {
  std::vector<std::size_t> turns{0};
  float heading = 0.0F;
  for (std::size_t t = 1; t < signal.size(); ++t) {
    const float step = signal[t] - signal[t - 1];
    if (step == 0.0F) continue;
    if (t > 1 && std::copysign(1.0F, step) != heading) turns.push_back(t - 1);
    heading = std::copysign(1.0F, step);
  }
  turns.push_back(signal.size() - 1);
  return turns;
}

void locate_tips(std::span<const float> signal, std::span<const RainflowCycle> cycles,
                 LineCycles& line) {
  const std::vector<std::size_t> turns = find_turns(signal);
  line.turns.clear();
  for (const std::size_t sample : turns) line.turns.push_back(signal[sample]);
  const auto place = [&](std::size_t sample) {
    return static_cast<std::uint32_t>(std::ranges::lower_bound(turns, sample) - turns.begin());
  };
  line.tips.clear();
  for (const RainflowCycle& cycle : cycles) {
    line.tips.push_back({place(cycle.start), place(cycle.end)});
    if (cycle.from > cycle.to) std::ranges::reverse(line.tips.back());
  }
}

void find_branches(LineCycles& line) {
  const auto [low, high] = std::ranges::minmax_element(line.turns);
  const float middle = 0.5F * (*low + *high);
  using Reversal = plasticity::ReversalOf<float, std::uint32_t>;
  std::vector<Reversal> open;
  line.branches.clear();
  plasticity::follow_with_memory(
      line.turns.size(), static_cast<std::size_t>(high - line.turns.begin()),
      [&](std::size_t turn) { return line.turns[turn] - middle; }, open,
      [&](std::size_t step, float load, const Reversal* origin) {
        const auto turn = static_cast<std::uint32_t>(step);
        line.branches.push_back(
            origin == nullptr
                ? LineCycles::Branch{turn, turn, load}
                : LineCycles::Branch{turn, origin->value, 0.5F * (load - origin->load)});
        return turn;
      });
}

}  // namespace

void count_line(const SampleColumns& table, Residue residue, double gate, bool is_long,
                LineCycles& out) {
  const std::span signal(table.column(0), table.samples);
  auto cycles = count_cycles(std::vector<double>(signal.begin(), signal.end()), residue, gate);
  if (is_long) out.group_ends = group(cycles);
  out.all.shape(cycles.size(), 1);
  for (std::size_t i = 0; i < cycles.size(); ++i) {
    out.all.low.values[i] = static_cast<float>(std::min(cycles[i].from, cycles[i].to));
    out.all.high.values[i] = static_cast<float>(std::max(cycles[i].from, cycles[i].to));
    out.all.counts[i] = static_cast<float>(cycles[i].count);
  }
  if (!is_long) return;
  average_groups(cycles, out);
  locate_tips(signal, cycles, out);
  find_branches(out);
}

}  // namespace critplane
