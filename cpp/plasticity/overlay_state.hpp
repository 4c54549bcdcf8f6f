// An overlay driven by its pseudo stress, in D of the five dimensions of the deviators.
#pragma once

#include <algorithm>
#include <limits>
#include <span>

#include "plasticity/overlay.hpp"

namespace critplane::plasticity {

constexpr double corner_cosine = 0.97;
constexpr double residual_limit = 1e-5;  // relative; it does not add up over increments

template <std::size_t D>
class OverlayState {
 public:
  using Vec = Components<double, D>;

  explicit OverlayState(const Overlay& overlay) : overlay_(&overlay) {}

  // The layers that have been reached, and the plastic strain of each.
  [[nodiscard]] std::span<const Vec> slips() const { return {slip_.data(), reached_}; }

  [[nodiscard]] CorrectionOf<D> correction() const {
    Vec plastic{};
    for (std::size_t i = 0; i < reached_; ++i) {
      plastic = plastic + overlay_->layers[i].share * slip_[i];
    }
    return {pseudo_plastic_ - plastic, plastic};
  }

  // Follows the straight line to `target`, in increments that are small after a corner and grow.
  // They depend on the load alone, as otherwise a cycle could alternate between two sets of them.
  [[nodiscard]] bool move_to(const Vec& target) {
    const Vec line = target - load_;
    double left = length(line);
    if (left <= still * overlay_->knee) return true;
    if constexpr (D == 1) return increment(target, strain_ + line, 0.0);  // exact at any size

    const Vec heading = (1.0 / left) * line;
    bool smooth = dot(heading, heading_) > corner_cosine;
    if (!smooth) run_ = 0.0;
    peak_ = std::max(peak_, length(target));
    while (left > 0.0) {
      double limit = increment_share * std::max(overlay_->knee, std::min(0.5 * run_, peak_));
      limit = smooth ? std::min(limit, growth * size_) : 0.5 * increment_share * overlay_->knee;
      limit = std::max(limit, least_increment * std::max(left, overlay_->knee));
      // Equal steps, halved and doubled, land exactly on the limits. Rounding must not decide.
      constexpr double leeway = 1.0 + 1e-6;
      const double size = left <= leeway * limit ? left : std::min(limit, 0.5 * left);
      left -= size;
      run_ += size;

      // The two-step backward difference formula, which restarts as backward Euler at a corner.
      const double ratio = smooth && size <= leeway * 2.0 * growth * size_ ? size / size_ : 0.0;
      const Vec guess = strain_ + size * heading + ratio * pseudo_plastic_step_;
      if (!increment(target - left * heading, guess, ratio * ratio / (1.0 + 2.0 * ratio))) {
        return false;
      }
      size_ = size;
      smooth = true;
    }
    heading_ = heading;
    return true;
  }

  // Turns the state into its negative, half a period on in a load that does the same.
  void reflect() {
    for (std::size_t i = 0; i < reached_; ++i) {
      slip_[i] = -1.0 * slip_[i];
      slip_step_[i] = -1.0 * slip_step_[i];
    }
    for (Vec* vector : {&load_, &strain_, &pseudo_plastic_, &heading_, &pseudo_plastic_step_}) {
      *vector = -1.0 * *vector;
    }
  }

  // A layer that barely yields keeps its offset, which each reflection then only turns round.
  // Going up to half way back to the state `before` cancels it.
  void damp_offsets(std::span<const Vec> before) {
    for (std::size_t i = 0; i < reached_; ++i) {
      const double nearness = square(overlay_->layers[i].radius) / dot(strain_, strain_);
      const Vec back = (i < before.size() ? before[i] : Vec{}) - slip_[i];
      slip_[i] = slip_[i] + 0.5 * std::min(nearness, 1.0) * back;
    }
  }

 private:
  static constexpr double increment_share = 0.125;  // of the amplitude since the last corner
  static constexpr double least_increment = 1e-3;
  static constexpr double growth = 2.0;
  static constexpr double still = 1e-12;
  static constexpr int most_iterations = 100;

  using Matrix = std::array<Vec, D>;

  // Newton's method for the strain at which the layers carry `load`. Each layer first goes on by
  // `carry` times its last slip.
  bool increment(const Vec& load, Vec strain, double carry) {
    for (std::size_t i = 0; i < reached_; ++i) start_[i] = slip_[i] + carry * slip_step_[i];
    const double scale = dot(load, load) + square(overlay_->layers[0].radius);
    double best = std::numeric_limits<double>::infinity();
    Vec step{};
    for (int iteration = 0; iteration < most_iterations; ++iteration) {
      reach(strain);
      const Vec pseudo_plastic = return_to_surfaces(strain);
      const Vec residual = load + pseudo_plastic - strain;
      const double error = dot(residual, residual);
      if (error <= square(D == 1 ? square(residual_limit) : residual_limit) * scale) {
        accept(load, strain, pseudo_plastic);
        return dot(strain, strain) <= square(overlay_->largest_strain);
      }
      if (error < best) {
        best = error;
        step = solve(stiffness(strain), residual);
        strain = strain + step;
      } else {
        step = 0.5 * step;
        strain = strain - step;
      }
    }
    return false;
  }

  void reach(const Vec& strain) {
    const double size = dot(strain, strain);
    for (; reached_ < overlay_->count && square(overlay_->layers[reached_].radius) < size;
         ++reached_) {
      slip_[reached_] = start_[reached_] = Vec{};
    }
  }

  // Radial return of every layer. Gives the plastic strain of the pseudo-material.
  Vec return_to_surfaces(const Vec& strain) {
    Vec sum{};
    for (std::size_t i = 0; i < reached_; ++i) {
      const Layer& layer = overlay_->layers[i];
      const Vec trial = strain - start_[i];
      const double size = dot(trial, trial);
      kept_[i] = size > square(layer.radius) ? layer.radius / std::sqrt(size) : 1.0;
      sum = sum + layer.pseudo_share * (start_[i] + (1.0 - kept_[i]) * trial);
    }
    return sum;
  }

  // The lower triangle of the consistent tangent.
  [[nodiscard]] Matrix stiffness(const Vec& strain) const {
    Matrix matrix{};
    double diagonal = 1.0;
    for (std::size_t i = 0; i < reached_; ++i) {
      if (kept_[i] == 1.0) continue;
      const Layer& layer = overlay_->layers[i];
      const Vec normal = (kept_[i] / layer.radius) * (strain - start_[i]);
      diagonal -= layer.pseudo_share * (1.0 - kept_[i]);
      for (std::size_t row = 0; row < D; ++row) {
        const double factor = layer.pseudo_share * kept_[i] * normal[row];
        for (std::size_t col = 0; col <= row; ++col) matrix[row][col] -= factor * normal[col];
      }
    }
    for (std::size_t row = 0; row < D; ++row) matrix[row][row] += diagonal;
    return matrix;
  }

  // Elimination without pivoting: the share that never yields keeps the matrix positive definite.
  static Vec solve(Matrix matrix, Vec right) {
    for (std::size_t k = 0; k < D; ++k) {
      matrix[k][k] = 1.0 / matrix[k][k];
      for (std::size_t row = k + 1; row < D; ++row) {
        const double factor = matrix[row][k] * matrix[k][k];
        for (std::size_t col = k + 1; col <= row; ++col) {
          matrix[row][col] -= factor * matrix[col][k];
        }
        right[row] -= factor * right[k];
      }
    }
    for (std::size_t k = D; k-- > 0;) {
      for (std::size_t row = k + 1; row < D; ++row) right[k] -= matrix[row][k] * right[row];
      right[k] *= matrix[k][k];
    }
    return right;
  }

  void accept(const Vec& load, const Vec& strain, const Vec& pseudo_plastic) {
    for (std::size_t i = 0; i < reached_; ++i) {
      const Vec slip = start_[i] + (1.0 - kept_[i]) * (strain - start_[i]);
      slip_step_[i] = slip - slip_[i];
      slip_[i] = slip;
    }
    pseudo_plastic_step_ = pseudo_plastic - pseudo_plastic_;
    pseudo_plastic_ = pseudo_plastic;
    strain_ = load + pseudo_plastic;
    load_ = load;
  }

  static double square(double value) { return value * value; }

  const Overlay* overlay_;
  Vec load_{}, strain_{}, pseudo_plastic_{};
  Vec heading_{}, pseudo_plastic_step_{};  // of the last increment
  double size_ = 0.0, run_ = 0.0, peak_ = 0.0;
  std::size_t reached_ = 0;
  // Set as layers are reached, which spares a lightly loaded node the cost of clearing them.
  std::array<Vec, most_layers> slip_, slip_step_, start_;
  std::array<double, most_layers> kept_;
};

}  // namespace critplane::plasticity
