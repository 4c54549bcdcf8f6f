// What is worked out once from a table of samples, and then serves every plane. The channels of a
// superposition have one outline for all nodes.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <vector>

namespace critplane {

// Six components of stress and six of strain.
inline constexpr std::size_t most_coordinates = 12;
// Of a signal on the coordinates.
using Weights = std::array<float, most_coordinates>;

// Columns in single precision. Each may be read and written for `padding` entries past its end.
struct SampleColumns {
  static constexpr std::size_t padding = 96;
  std::size_t samples = 0, rank = 0, stride = 0;
  std::vector<float> values;

  // With as many samples as before, the columns keep their values.
  void shape(std::size_t new_samples, std::size_t new_rank) {
    samples = new_samples;
    rank = new_rank;
    stride = (samples / 16 + 1) * 16 + padding;
    if (values.size() < rank * stride) values.resize(rank * stride);
  }
  void pad_with_last_sample() {
    for (std::size_t j = 0; j < rank; ++j) {
      std::fill(column(j) + samples, column(j + 1), column(j)[samples - 1]);
    }
  }
  [[nodiscard]] const float* column(std::size_t j) const { return values.data() + j * stride; }
  float* column(std::size_t j) { return values.data() + j * stride; }
};

// A table in the fewest uncorrelated coordinates y, each of unit variance:
// entry(t, a) = mean[a] + sum over j of y[t, j] * loading[j * mean.size() + a].
// The rank is zero for a constant table, and one for a proportional one.
struct Coordinates : SampleColumns {
  static constexpr double dependent = 1e-6;  // a smaller share of a column is left out
  std::vector<double> mean, loading;
  std::vector<double> low, high;  // of each coordinate

  // The factor that covers rounding, and what was left out, in a bound.
  [[nodiscard]] double margin() const {
    return 1.0001 + 8.0 * dependent * std::sqrt(static_cast<double>(samples));
  }
};

// Cycles that every plane has, by the coordinates of their two tips.
struct Loops {
  SampleColumns low, high;
  std::vector<float> counts;

  [[nodiscard]] std::size_t size() const { return low.samples; }
  void shape(std::size_t loops, std::size_t rank) {
    low.shape(loops, rank);
    high.shape(loops, rank);
    counts.assign(low.stride, 0.0F);
  }
};

// The cycles of a table of rank one. The others than `all` are set only for a long one.
struct LineCycles {
  Loops all;                            // in groups of like range and mean
  Loops few;                            // the mean of each group, which stands for it in a search
  std::vector<std::size_t> group_ends;  // in `all`
  std::vector<float> shares;            // of each loop in its group's mean; padded
  std::vector<float> turns;             // the reversals in time, from the first sample on
  std::vector<std::array<std::uint32_t, 2>> tips;  // of each loop, low and high, among the turns

  // By Masing's rule for a history that repeats, in the order in which it follows the turns.
  struct Branch {
    std::uint32_t turn, origin;  // a branch of first loading is its own origin
    float load;                  // half the way from the origin, or the way from the middle
  };
  std::vector<Branch> branches;
};

// An estimate of any signal's cycles. Those of rank ranks[b] up to ranks[b + 1] by range reach
// about as far as shell b: the hull of an ellipsoid and of a few chords that stick out of it.
// Each row has an entry for each shell.
struct Shells {
  static constexpr std::size_t chords = 6;
  std::vector<std::size_t> ranks;
  std::vector<float> counts;
  SampleColumns centre;
  SampleColumns width, reach;  // lower triangles of quadratic forms; reach covers drifting means
  SampleColumns chord;         // each chord's coordinates in turn
  // The samples that end some cycles of middling size.
  std::vector<std::array<std::uint32_t, 2>> middling;
  // In time: those that end any signal's largest cycles, as far as probes can tell.
  std::vector<std::uint32_t> outer;
  // Many of its largest cycles are alike, as where a short block is repeated. Shells then stand for
  // them badly.
  bool repeats_itself = false;

  [[nodiscard]] std::size_t size() const { return centre.samples; }
};

// A limit to any signal's cycles, in steps of falling range. With weights w, the `counts[k]` cycles
// of step k have a range of at most ranges[k] * |metric w|, and of at most the sum over j of
// |w[j]| * axis_ranges[j][k]. The signal stays within radius * |metric w| of w·centre.
struct Spectrum {
  std::vector<float> counts, ranges;
  std::vector<std::vector<float>> axis_ranges;
  std::array<Weights, most_coordinates> metric{};
  Weights centre{};
  double radius = 0.0;
};

struct Outline {
  std::vector<double>
      channels;  // each one's samples together, and some to spare; empty if too many
  Coordinates coordinates;
  LineCycles line;  // at rank one
  Shells shells;    // at a higher rank, if the load is long and its planes are searched
  bool serves_search = false;
  Spectrum spectrum;
};

}  // namespace critplane
