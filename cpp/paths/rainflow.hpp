// Rainflow counting after ASTM E1049, without binning. A dwell's reversal is its last sample.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <limits>
#include <span>
#include <vector>

#include "numeric/parallel.hpp"

namespace critplane {

enum class Residue : std::uint8_t {
  repeat,  // the history repeats, so every cycle closes
  half,    // it runs once
};

struct RainflowCycle {
  double from, to;  // the signal at its two reversals
  double count;
  std::size_t start, end;  // their samples; end < start where a cycle wraps around
};

inline constexpr std::size_t rainflow_block = 512;

// The order in which a signal's samples are counted. One that repeats starts and ends at its
// largest magnitude, so that its sign makes no difference, and at the end of any dwell there.
class RainflowRoute {
 public:
  // read(first, values) fills a block, and is not asked for those that are marked as `inner`,
  // which must hold neither extreme. The route of a constant signal is empty.
  template <class Read>
  RainflowRoute(std::size_t samples, Residue residue, double gate, const Read& read,
                const std::vector<bool>& inner = {})
      : samples_(samples), repeats_(residue == Residue::repeat) {
    std::array<double, rainflow_block> values;  // NOLINT(*-member-init): filled by read
    double low = std::numeric_limits<double>::infinity(), high = -low;
    double extreme = 0.0, opening = 0.0;
    std::size_t dwell = 0;
    for_blocks(0, samples, [&](std::size_t begin, std::size_t count) {
      if (begin > 0 && !inner.empty() && inner[begin / rainflow_block]) return;
      read(begin, std::span(values.data(), count));
      if (begin == 0) opening = values[0];
      for (std::size_t i = 0; i < count; ++i) {
        low = std::min(low, values[i]);
        high = std::max(high, values[i]);
        if (low == high) ++dwell;
        if (std::abs(values[i]) >= std::abs(extreme)) [[unlikely]] {
          extreme = values[i];
          first_ = begin + i;
        }
      }
    });
    moves_ = low < high;
    // The dwell may run on into the next pass.
    if (first_ + 1 == samples && opening == extreme) first_ = dwell - 1;
    if (!repeats_) first_ = 0;
    least_range_ = gate * high - gate * low;
  }

  [[nodiscard]] bool empty() const { return !moves_; }
  [[nodiscard]] bool repeats() const { return repeats_; }
  [[nodiscard]] double least_range() const { return least_range_; }

  [[nodiscard]] std::size_t sample_at(std::size_t step) const {
    return first_ + step - (first_ + step < samples_ ? 0 : samples_);
  }

  // Calls visit(first, count) for the samples that follow the one at step 0.
  template <class Visit>
  void follow(const Visit& visit) const {
    for_blocks(first_ + 1, samples_, visit);
    if (repeats_) for_blocks(0, first_ + 1, visit);
  }

 private:
  template <class Visit>
  static void for_blocks(std::size_t begin, std::size_t end, const Visit& visit) {
    // Blocks start at whole multiples, where a column is quickest to read.
    for (std::size_t block = begin / rainflow_block + 1; begin < end; ++block) {
      if (block % 64 == 0) check_interrupt();
      visit(begin, std::min(block * rainflow_block, end) - begin);
      begin = block * rainflow_block;
    }
  }

  std::size_t samples_, first_ = 0;
  bool repeats_, moves_ = false;
  double least_range_ = 0.0;
};

// The cycles of a signal in the order in which they close, less those whose range is below `gate`
// times the largest.
std::vector<RainflowCycle> count_cycles(std::span<const double> signal, Residue residue,
                                        double gate);

}  // namespace critplane
