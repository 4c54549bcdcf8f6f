// Integers that are ordered as floating-point numbers are. A choice by their comparison needs no
// branch.
#pragma once

#include <bit>
#include <cstdint>
#include <limits>
#include <type_traits>

namespace critplane {

// NOLINTBEGIN(bugprone-signed-bitwise): masks from the sign stand in for branches
template <class Key>
constexpr Key flip_if_negative(Key bits) {
  return bits ^ ((bits >> std::numeric_limits<Key>::digits) & std::numeric_limits<Key>::max());
}

// The mask has all bits set, or none.
template <class Key>
constexpr Key choose_key(Key mask, Key if_set, Key otherwise) {
  return otherwise ^ ((if_set ^ otherwise) & mask);
}
// NOLINTEND(bugprone-signed-bitwise)

// Adding zero makes a negative zero positive.
inline std::int32_t key_of(float value) {
  return flip_if_negative(std::bit_cast<std::int32_t>(value + 0.0F));
}
inline std::int64_t key_of(double value) {
  return flip_if_negative(std::bit_cast<std::int64_t>(value + 0.0));
}

inline float value_of(std::int32_t key) { return std::bit_cast<float>(flip_if_negative(key)); }
inline double value_of(std::int64_t key) { return std::bit_cast<double>(flip_if_negative(key)); }

}  // namespace critplane
