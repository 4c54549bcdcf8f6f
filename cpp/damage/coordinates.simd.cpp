#include "damage/coordinates.hpp"

#include <numeric>

namespace critplane::CRITPLANE_ISA::damage {
namespace {

using Column = SampleTable::Column;
using Numbers = std::vector<double>;

// The relative size at which a variation is the rounding of double precision.
constexpr double constant_within = 1e-13;
constexpr double dependent = Coordinates::dependent;

Doubles lanes_at(const Column& column, std::size_t t) {
  return Doubles::load_unaligned(&column[t]);
}

// Calls visit(first, count). The last vector of each column is filled up with `filler(column)`.
template <class Filler, class Visit>
void read_blocks(const SampleTable& table, std::span<Column> block, const Filler& filler,
                 const Visit& visit) {
  for_blocks<SampleTable::block_rows>(table.samples, [&](std::size_t first, std::size_t count) {
    table.read(first, count, block);
    for (std::size_t a = 0; count % Doubles::size != 0 && a < block.size(); ++a) {
      std::fill_n(&block[a][count], Doubles::size - count % Doubles::size, filler(a));
    }
    visit(first, count);
  });
}

Numbers largest_of_group(const SampleTable& table, Numbers values) {
  for (std::size_t first = 0; first < table.columns; first += table.group) {
    const auto group = std::span(values).subspan(first, table.group);
    std::ranges::fill(group, std::ranges::max(group));
  }
  return values;
}

// Sets the means. Gives what brings a column's deviation to about one; zero if it is constant.
Numbers find_scales(const SampleTable& table, std::span<Column> block, Numbers& mean) {
  const double share = 1.0 / static_cast<double>(table.samples);
  Numbers low(table.columns, infinity), high(table.columns, -infinity);
  mean.assign(table.columns, 0.0);
  const auto first_row = [&](std::size_t a) { return block[a][0]; };
  read_blocks(table, block, first_row, [&](std::size_t /*first*/, std::size_t count) {
    for (std::size_t a = 0; a < table.columns; ++a) {
      const double base = block[a][0];
      Doubles sum(0.0), least(low[a]), most(high[a]);
      for (std::size_t t = 0; t < count; t += Doubles::size) {
        sum += lanes_at(block[a], t) - base;
        least = xsimd::min(least, lanes_at(block[a], t));
        most = xsimd::max(most, lanes_at(block[a], t));
      }
      mean[a] += share * xsimd::reduce_add(sum) + share * static_cast<double>(count) * base;
      low[a] = xsimd::reduce_min(least);
      high[a] = xsimd::reduce_max(most);
    }
  });
  Numbers range(table.columns);
  for (std::size_t a = 0; a < table.columns; ++a) {
    const double magnitude = std::max({high[a], -low[a], 1e-280});
    if (high[a] - low[a] > constant_within * magnitude) range[a] = high[a] - low[a];
  }
  Numbers scale = largest_of_group(table, range);
  for (std::size_t a = 0; a < table.columns; ++a) scale[a] = range[a] > 0.0 ? 1.0 / scale[a] : 0.0;
  return scale;
}

// Summing by blocks keeps the rounding of a long table small.
Numbers find_covariance(const SampleTable& table, std::span<Column> block, const Numbers& mean,
                        const Numbers& scale) {
  const std::size_t columns = table.columns;
  const double share = 1.0 / static_cast<double>(table.samples);
  Numbers covariance(columns * columns);
  const auto at_mean = [&](std::size_t a) { return mean[a]; };
  read_blocks(table, block, at_mean, [&](std::size_t /*first*/, std::size_t count) {
    for (std::size_t a = 0; a < columns; ++a) {
      for (std::size_t t = 0; t < count; t += Doubles::size) {
        ((lanes_at(block[a], t) - mean[a]) * scale[a]).store_unaligned(&block[a][t]);
      }
      // Four columns at once, whose chains of additions overlap.
      for (std::size_t b = 0; scale[a] > 0.0 && b <= a; b += 4) {
        std::array<Doubles, 4> sums;
        sums.fill(Doubles(0.0));
        for (std::size_t t = 0; t < count; t += Doubles::size) {
          for (std::size_t i = 0; i < 4; ++i) {
            sums[i] += lanes_at(block[a], t) * lanes_at(block[std::min(b + i, a)], t);
          }
        }
        for (std::size_t i = 0; i < 4 && b + i <= a; ++i) {
          covariance[a * columns + b + i] += share * xsimd::reduce_add(sums[i]);
          covariance[(b + i) * columns + a] = covariance[a * columns + b + i];
        }
      }
    }
  });
  return covariance;
}

// Cholesky's factorisation with pivots: each coordinate is what is left of one column.
std::vector<std::size_t> factorise(const SampleTable& table, Numbers left, Numbers& factor) {
  const std::size_t columns = table.columns;
  Numbers variance(columns);
  for (std::size_t a = 0; a < columns; ++a) variance[a] = left[a * columns + a];
  variance = largest_of_group(table, variance);
  std::vector<std::size_t> pivots;
  factor.clear();
  while (pivots.size() < columns) {
    double largest = 0.0;
    std::size_t pivot = 0;
    for (std::size_t a = 0; a < columns; ++a) {
      if (!(left[a * columns + a] > largest * variance[a])) continue;
      largest = left[a * columns + a] / variance[a];
      pivot = a;
    }
    if (largest < dependent * dependent) break;
    const double deviation = std::sqrt(left[pivot * columns + pivot]);
    for (std::size_t a = 0; a < columns; ++a)
      factor.push_back(left[pivot * columns + a] / deviation);
    const double* const row = &factor[pivots.size() * columns];
    for (std::size_t a = 0; a < columns; ++a) {
      for (std::size_t b = 0; b < columns; ++b) left[a * columns + b] -= row[a] * row[b];
    }
    pivots.push_back(pivot);
  }
  return pivots;
}

void finish(Coordinates& table) {
  table.pad_with_last_sample();
  table.low.resize(table.rank);
  table.high.resize(table.rank);
  for (std::size_t j = 0; j < table.rank; ++j) {
    table.low[j] = std::min(-largest_of(table.column(j), table.samples, -1.0F), 0.0F);
    table.high[j] = std::max(largest_of(table.column(j), table.samples), 0.0F);
  }
}

}  // namespace

void find_coordinates(const SampleTable& table, Coordinates& out) {
  const std::size_t columns = table.columns;
  std::array<Column, most_coordinates> narrow;  // NOLINT(*-member-init): filled by read
  std::vector<Column> wide(columns > narrow.size() ? columns : 0);
  const std::span block(wide.empty() ? narrow.data() : wide.data(), columns);

  const Numbers scale = find_scales(table, block, out.mean);
  Numbers& factor = out.loading;
  const auto pivots = factorise(table, find_covariance(table, block, out.mean, scale), factor);
  out.shape(table.samples, pivots.size());
  const auto at_mean = [&](std::size_t a) { return out.mean[a]; };
  read_blocks(table, block, at_mean, [&](std::size_t first, std::size_t count) {
    for (std::size_t j = 0; j < out.rank; ++j) {
      const std::size_t a = pivots[j];
      const double inverse = 1.0 / factor[j * columns + a];
      for (std::size_t t = 0; t < count; t += Doubles::size) {
        Doubles rest = (lanes_at(block[a], t) - out.mean[a]) * scale[a];
        for (std::size_t i = 0; i < j; ++i) {
          rest -= factor[i * columns + a] * lanes_at(block[pivots[i]], t);
        }
        (rest * inverse).store_unaligned(&block[a][t]);
      }
      std::transform(block[a].begin(), block[a].begin() + static_cast<std::ptrdiff_t>(count),
                     out.column(j) + first, [](double y) { return static_cast<float>(y); });
    }
  });
  for (std::size_t i = 0; i < factor.size(); ++i) {
    factor[i] = scale[i % columns] > 0.0 ? factor[i] / scale[i % columns] : 0.0;
  }
  finish(out);
}

// Gram and Schmidt's process on the components, as weights of the wide coordinates.
void reduce_coordinates(const Coordinates& wide, const Tensor& mean, std::span<const Tensor> basis,
                        Coordinates& out) {
  std::vector<Tensor> left(basis.begin(), basis.end());
  std::vector<float> weights;
  out.mean.assign(mean.begin(), mean.end());
  out.loading.clear();
  double negligible = 0.0;
  for (std::size_t rank = 0; rank < 6; ++rank) {
    Tensor variance{};
    for (const Tensor& each : left) {
      for (std::size_t a = 0; a < 6; ++a) variance[a] += each[a] * each[a];
    }
    const auto pivot =
        static_cast<std::size_t>(std::ranges::max_element(variance) - variance.begin());
    if (!(variance[pivot] > negligible)) break;
    if (rank == 0) negligible = dependent * dependent * variance[pivot];
    const double inverse = 1.0 / std::sqrt(variance[pivot]);
    Tensor loading{};
    for (const Tensor& each : left) loading = loading + (inverse * each[pivot]) * each;
    for (Tensor& each : left) {
      weights.push_back(static_cast<float>(inverse * each[pivot]));
      each = each - (inverse * each[pivot]) * loading;
    }
    out.loading.insert(out.loading.end(), loading.begin(), loading.end());
  }
  out.shape(wide.samples, out.loading.size() / 6);
  for_blocks<512>(wide.samples, [&](std::size_t first, std::size_t count) {
    for (std::size_t j = 0; j < out.rank; ++j) {
      project(wide, &weights[j * wide.rank], 0.0F, first, count, out.column(j) + first);
    }
  });
  finish(out);
}

}  // namespace critplane::CRITPLANE_ISA::damage
