// A node's load as the steps of one closed cycle.
#pragma once

#include <span>
#include <vector>

#include "loads/source.hpp"

namespace critplane {

// Clips an amplitude by at most 1 - cos(π/128) = 0.03 %, and the largest amplitude not at all.
constexpr std::size_t harmonic_steps = 128;

// mean + major·cos + minor·sin, with time counted from the largest amplitude.
struct StressEllipse {
  Tensor mean, major, minor;

  StressEllipse(const LoadSource& load, std::size_t node);

  // To the precision of float32 input.
  [[nodiscard]] bool straight() const {
    return half_contraction(minor, minor) <= 1e-12 * half_contraction(major, major);
  }
};

class CycleSampler {
 public:
  // For a sampled load, `steps` is a multiple of its own, and the steps between are interpolated.
  CycleSampler(const LoadSource& load, std::size_t steps);

  void fetch(std::size_t node, std::span<Tensor> out) const;
  void sample(const StressEllipse& ellipse, std::span<Tensor> out) const;
  [[nodiscard]] double cosine(std::size_t step) const { return phases_[step][0]; }
  [[nodiscard]] double sine(std::size_t step) const { return phases_[step][1]; }

 private:
  const LoadSource* load_;
  std::vector<std::array<double, 2>> phases_;
};

}  // namespace critplane
