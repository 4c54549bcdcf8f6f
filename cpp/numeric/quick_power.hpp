// A power without the special cases of a library's logarithm and exponential, which take half of
// their time. It is good to a few roundings of its logarithm, in lanes of either precision.
#pragma once

#include <cstdint>
#include <type_traits>

#include "numeric/simd.hpp"

namespace critplane::CRITPLANE_ISA {

namespace quick_power_detail {

// The sum of coefficient(i)·x^i over an even number of terms, as two chains that overlap.
template <std::size_t Terms, class Batch, class Coefficient>
CRITPLANE_INLINE Batch series(const Batch& x, Coefficient /*coefficient*/) {
  constexpr auto table = []<std::size_t... i>(std::index_sequence<i...>) {
    return std::array{static_cast<Batch::value_type>(Coefficient{}(i))...};
  }(std::make_index_sequence<Terms>{});
  const Batch squared = x * x;
  Batch even(table[Terms - 2]), odd(table[Terms - 1]);
  for (std::size_t i = Terms - 2; i > 0; i -= 2) {
    even = even * squared + table[i - 2];
    odd = odd * squared + table[i - 1];
  }
  return even + odd * x;
}

// Of log2((1 + s)/(1 - s))/s, in s².
struct OfLogarithm {
  constexpr double operator()(std::size_t i) const {
    return 2.0 * std::numbers::log2e / static_cast<double>(2 * i + 1);
  }
};

// Of 2^x.
struct OfExponential {
  constexpr double operator()(std::size_t i) const {
    return i == 0 ? 1.0 : (*this)(i - 1) * std::numbers::ln2 / static_cast<double>(i);
  }
};

}  // namespace quick_power_detail

// Zero for a base of 1e-30 or less, and never infinite or subnormal.
template <class Batch>
CRITPLANE_INLINE Batch quick_power(const Batch& base, double exponent) {
  using namespace quick_power_detail;
  using Value = Batch::value_type;
  using Limits = std::numeric_limits<Value>;
  constexpr bool single = std::is_same_v<Value, float>;
  using Word = std::conditional_t<single, std::uint32_t, std::uint64_t>;
  constexpr int shift = Limits::digits - 1;
  // The low bits of this number's mantissa count whole numbers.
  constexpr auto counter = static_cast<Value>(Word{3} << unsigned{shift - 1});
  constexpr auto bias = static_cast<Value>(Limits::max_exponent - 1);
  const auto bits = [](const Batch& x) { return xsimd::bitwise_cast<Word>(x); };
  const Batch least(static_cast<Value>(1e-30)), one(1);

  // The base is a power of two times a factor between √½ and √2.
  const auto given = bits(max(base, least)) + bits(one);
  const auto biased = (given - bits(Batch(std::numbers::sqrt2_v<Value> / 2))) >> shift;
  const Batch factor = xsimd::bitwise_cast<Value>(given - (biased << shift));
  const Batch whole = xsimd::bitwise_cast<Value>(biased + bits(Batch(counter))) - (counter + bias);
  const Batch s = (factor - one) / (factor + one);
  const Batch logarithm = whole + s * series<(single ? 4 : 10)>(s * s, OfLogarithm{});

  const Batch most(bias - 2);
  const Batch y = min(max(static_cast<Value>(exponent) * logarithm, -most), most);
  const Batch counted = y + counter;
  const Batch rest = series<(single ? 8 : 14)>(y - (counted - counter), OfExponential{});
  const Batch power = xsimd::bitwise_cast<Value>(bits(rest) + (bits(counted) << shift));
  return select(base > least, power, Batch(0));
}

}  // namespace critplane::CRITPLANE_ISA
