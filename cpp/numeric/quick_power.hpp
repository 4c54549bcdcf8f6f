// Logarithms, exponentials and powers without a library's special cases, which take half of its
// time. A power is good to a few roundings of its logarithm, in lanes of either precision.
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

template <class Batch>
struct Format {
  using Value = Batch::value_type;
  static constexpr bool single = std::is_same_v<Value, float>;
  using Word = std::conditional_t<single, std::uint32_t, std::uint64_t>;
  static constexpr int shift = std::numeric_limits<Value>::digits - 1;
  // The low bits of this number's mantissa count whole numbers.
  static constexpr auto counter = static_cast<Value>(Word{3} << unsigned{shift - 1});
  static constexpr auto bias = static_cast<Value>(std::numeric_limits<Value>::max_exponent - 1);

  CRITPLANE_INLINE static auto bits(const Batch& x) { return xsimd::bitwise_cast<Word>(x); }
  CRITPLANE_INLINE static Batch number(const xsimd::batch<Word, typename Batch::arch_type>& x) {
    return xsimd::bitwise_cast<Value>(x);
  }
};

}  // namespace quick_power_detail

// Of a positive number that is neither infinite nor subnormal.
template <class Batch>
CRITPLANE_INLINE Batch quick_log2(const Batch& x) {
  using namespace quick_power_detail;
  using F = Format<Batch>;
  const Batch one(1);
  // It is a power of two times a factor between √½ and √2.
  const auto given = F::bits(x) + F::bits(one);
  const auto biased =
      (given - F::bits(Batch(std::numbers::sqrt2_v<typename F::Value> / 2))) >> F::shift;
  const Batch factor = F::number(given - (biased << F::shift));
  const Batch whole = F::number(biased + F::bits(Batch(F::counter))) - (F::counter + F::bias);
  const Batch s = (factor - one) / (factor + one);
  return whole + s * series<(F::single ? 4 : 10)>(s * s, OfLogarithm{});
}

// Never infinite or subnormal.
template <class Batch>
CRITPLANE_INLINE Batch quick_exp2(const Batch& x) {
  using namespace quick_power_detail;
  using F = Format<Batch>;
  const Batch most(F::bias - 2);
  const Batch y = min(max(x, -most), most);
  const Batch counted = y + F::counter;
  const Batch rest = series<(F::single ? 8 : 14)>(y - (counted - F::counter), OfExponential{});
  return F::number(F::bits(rest) + (F::bits(counted) << F::shift));
}

// Zero for a base of 1e-30 or less, and never infinite or subnormal.
template <class Batch>
CRITPLANE_INLINE Batch quick_power(const Batch& base, double exponent) {
  using Value = Batch::value_type;
  const Batch least(static_cast<Value>(1e-30));
  const Batch power = quick_exp2(static_cast<Value>(exponent) * quick_log2(max(base, least)));
  return select(base > least, power, Batch(0));
}

// These two leave the rare values near the ends of the range, and NaN, to the library.
CRITPLANE_INLINE Doubles quick_log(const Doubles& x) {
  const auto is_usual = (x > 1e-300) & (x < 1e300);
  const Doubles found = std::numbers::ln2 * quick_log2(x);
  return xsimd::all(is_usual) ? found : select(is_usual, found, xsimd::log(x));
}

CRITPLANE_INLINE Doubles quick_exp(const Doubles& x) {
  const auto is_usual = abs(x) < 690.0;
  const Doubles found = quick_exp2(std::numbers::log2e * x);
  return xsimd::all(is_usual) ? found : select(is_usual, found, xsimd::exp(x));
}

}  // namespace critplane::CRITPLANE_ISA
