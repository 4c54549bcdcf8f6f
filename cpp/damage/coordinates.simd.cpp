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

// Of some columns in single precision.
struct Moments {
  std::array<double, most_coordinates> mean{};
  std::array<std::array<double, most_coordinates>, most_coordinates> covariance{};  // lower half
};

// Each block is summed about its own mean, and then joined to the others.
Moments moments_of(const SampleColumns& table) {
  constexpr std::size_t rows = 512;
  std::array<SignalBlock<rows>, most_coordinates> block;  // NOLINT(*-member-init)
  Moments all;
  for_blocks<rows>(table.samples, [&](std::size_t first, std::size_t count) {
    const auto known = static_cast<double>(first), added = static_cast<double>(count);
    std::array<double, most_coordinates> shift{};
    for (std::size_t a = 0; a < table.rank; ++a) {
      const float* const values = table.column(a) + first;
      const float base = values[0];
      Floats sum(0.0F);
      std::size_t summed = 0;
      for (; summed + lane_count <= count; summed += lane_count)
        sum += Floats::load_unaligned(values + summed) - base;
      float total = xsimd::reduce_add(sum);
      for (; summed < count; ++summed) total += values[summed] - base;
      const float mean = base + total / static_cast<float>(count);
      std::transform(values, values + count, block[a].begin(),
                     [=](float each) { return each - mean; });
      std::fill_n(&block[a][count], lane_count, 0.0F);
      shift[a] = mean - all.mean[a];
      all.mean[a] += shift[a] * added / (known + added);
      // Four columns at once, whose chains of additions overlap.
      for (std::size_t b = 0; b <= a; b += 4) {
        std::array<Floats, 4> sums;
        sums.fill(Floats(0.0F));
        for (std::size_t t = 0; t < count; t += lane_count) {
          const Floats own = Floats::load_aligned(&block[a][t]);
          for (std::size_t i = 0; i < 4; ++i)
            sums[i] += own * Floats::load_aligned(&block[std::min(b + i, a)][t]);
        }
        for (std::size_t i = 0; i < 4 && b + i <= a; ++i) {
          all.covariance[a][b + i] += xsimd::reduce_add(sums[i]) +
                                      shift[a] * shift[b + i] * known * added / (known + added);
        }
      }
    }
  });
  for (auto& row : all.covariance) {
    for (double& entry : row) entry /= static_cast<double>(table.samples);
  }
  return all;
}

}  // namespace

void decorrelate(Coordinates& table) {
  constexpr double least_share = 1e-5;  // of a column's variance, for its pivot
  const std::size_t columns = table.rank;
  const auto [mean, covariance] = moments_of(table);
  double largest = 0.0;
  for (std::size_t a = 0; a < columns; ++a) largest = std::max(largest, covariance[a][a]);
  std::vector<std::size_t> kept;
  Numbers& factor = table.loading;
  factor.clear();
  for (std::size_t a = 0; a < columns; ++a) {
    if (!(covariance[a][a] > std::pow(dependent, 3) * largest)) continue;
    Numbers row(columns);
    for (std::size_t b = a; b < columns; ++b) {
      row[b] = covariance[b][a];
      for (std::size_t j = 0; j < kept.size(); ++j)
        row[b] -= factor[j * columns + a] * factor[j * columns + b];
    }
    row[a] = std::max(row[a], least_share * covariance[a][a]);
    const double inverse = 1.0 / std::sqrt(row[a]);
    for (const double entry : row) factor.push_back(static_cast<float>(inverse * entry));
    kept.push_back(a);
  }
  table.mean.resize(columns);
  for (std::size_t a = 0; a < columns; ++a) table.mean[a] = static_cast<float>(mean[a]);

  constexpr std::size_t rows = 512, together = 4;
  for_blocks<rows>(table.samples, [&](std::size_t first, std::size_t count) {
    for (std::size_t j = 0; j < kept.size(); ++j) {
      const std::size_t a = kept[j], stride = table.stride;
      Weights weights{};
      for (std::size_t i = 0; i <= j; ++i) weights[i] = static_cast<float>(factor[i * columns + a]);
      const Floats middle(static_cast<float>(table.mean[a])), inverse(1.0F / weights[j]);
      float* const start = table.column(0) + first;
      for (std::size_t t = 0; t < count; t += together * lane_count) {
        const auto place = [&](std::size_t column, std::size_t v) {
          return start + column * stride + t + v * lane_count;
        };
        std::array<Floats, together> rest;
        for (std::size_t v = 0; v < together; ++v)
          rest[v] = Floats::load_unaligned(place(a, v)) - middle;
        for (std::size_t i = 0; i < j; ++i) {
          for (std::size_t v = 0; v < together; ++v)
            rest[v] = xsimd::fnma(Floats(weights[i]), Floats::load_unaligned(place(i, v)), rest[v]);
        }
        for (std::size_t v = 0; v < together; ++v) (rest[v] * inverse).store_unaligned(place(j, v));
      }
    }
  });
  table.shape(table.samples, kept.size());
  finish(table);
}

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
