#include "plasticity/shakedown.hpp"

#include <algorithm>
#include <utility>

namespace critplane::plasticity {
namespace {

constexpr double settled_within = 1e-6;
constexpr double outside_margin = 1e-4;  // of a radius
constexpr double accepted = 1e-3;
constexpr int most_rounds = 40;
constexpr int most_sweeps = 200;

// The point nearest to zero that is within a radius of every strain of the moved loop. It is a
// weighted mean of zero and a few contact points, whose weights are found one at a time.
class LeastSlip {
 public:
  void clear() {
    size_ = 0;
    total_ = 0.0;
    moment_ = {};
  }

  [[nodiscard]] Deviator at(const Deviator& shift) const { return offset() + following() * shift; }
  [[nodiscard]] Deviator offset() const { return (1.0 / (1.0 + total_)) * moment_; }
  [[nodiscard]] double following() const { return total_ / (1.0 + total_); }

  void sweep(const Deviator& shift, double radius) {
    for (std::size_t k = 0; k < size_; ++k) {
      reweigh(k, 0.0);
      const double distance = length(at(shift) - shift - points_[k]);
      reweigh(k, (1.0 + total_) * std::max(distance / radius - 1.0, 0.0));
    }
    if (size_ >= 2) settle_pair(shift, radius);
  }

  // Takes in the strain that lies farthest outside. False if there is no new one.
  bool extend(std::span<const Point<5>> loop, const Deviator& shift, double radius) {
    const Deviator centre = at(shift) - shift;
    Deviator farthest{};
    double largest = 0.0;
    for (const Point<5>& point : loop) {
      const Deviator arm = Deviator{point} - centre;
      if (dot(arm, arm) > largest) {
        largest = dot(arm, arm);
        farthest = Deviator{point};
      }
    }
    if (std::sqrt(largest) <= radius * (1.0 + outside_margin)) return false;
    for (std::size_t k = 0; k < size_; ++k) {
      if (points_[k] == farthest) return false;
    }
    std::size_t place = size_;
    if (size_ < points_.size()) {
      weights_[size_++] = 0.0;
    } else {
      place = static_cast<std::size_t>(std::ranges::min_element(weights_) - weights_.begin());
      reweigh(place, 0.0);
    }
    points_[place] = farthest;
    return true;
  }

 private:
  // Contacts at opposite ends of a loop undo each other's steps, so the two heaviest are solved
  // together: the point then lies on the rim where their spheres meet.
  void settle_pair(const Deviator& shift, double radius) {
    std::size_t a = 0, b = 1;
    for (std::size_t k = 1; k < size_; ++k) {
      if (weights_[k] > weights_[a]) {
        b = std::exchange(a, k);
      } else if (weights_[k] > weights_[b]) {
        b = k;
      }
    }
    const Deviator half = 0.5 * (points_[a] - points_[b]);
    const double rim_square = radius * radius - dot(half, half);
    if (weights_[b] == 0.0 || rim_square <= 1e-12 * radius * radius) return;

    const double rest = 1.0 + total_ - weights_[a] - weights_[b];
    const Deviator others = moment_ - weights_[a] * points_[a] - weights_[b] * points_[b] - shift;
    const Deviator pull = others - rest * (points_[b] + half);
    const double along = dot(pull, half) / dot(half, half);
    const double sum = length(pull - along * half) / std::sqrt(rim_square) - rest;
    if (sum < std::abs(along)) return;
    reweigh(a, 0.5 * (sum - along));
    reweigh(b, 0.5 * (sum + along));
  }

  void reweigh(std::size_t k, double weight) {
    total_ += weight - weights_[k];
    moment_ = moment_ + (weight - weights_[k]) * points_[k];
    weights_[k] = weight;
  }

  std::array<Deviator, 10> points_;
  std::array<double, 10> weights_;
  std::size_t size_;
  double total_;
  Deviator moment_;
};

class Shakedown {
 public:
  Shakedown(const Overlay& overlay, std::span<const Point<5>> loop, const Extent& extent,
            std::span<const Deviator> slips, const Deviator& mean)
      : overlay_(&overlay), loop_(loop), extent_(extent), load_(mean) {
    for (; first_ < overlay.count && overlay.layers[first_].radius < extent_.radius; ++first_) {
      stiffness_ -= overlay.layers[first_].pseudo_share;
      yielding_share_ += overlay.layers[first_].share;
    }
    for (std::size_t i = first_; i < slips.size(); ++i) {
      load_ = load_ - overlay.layers[i].pseudo_share * slips[i];
      old_plastic_ = old_plastic_ + overlay.layers[i].share * slips[i];
    }
    end_ = first_;
    shift_ = (1.0 / stiffness_) * load_;
  }

  bool solve() {
    double change = 0.0;
    for (int round = 0; round < most_rounds; ++round) {
      if (!extend()) return change <= accepted && reach() <= overlay_->largest_strain;
      for (int sweep = 0; sweep < most_sweeps; ++sweep) {
        change = balance();
        if (change <= settled_within) break;
      }
    }
    return false;
  }

  [[nodiscard]] Correction correction(const Deviator& mean) const {
    Deviator plastic = yielding_share_ * shift_ - old_plastic_;
    for (std::size_t i = first_; i < end_; ++i) {
      plastic = plastic + overlay_->layers[i].share * least_[i].at(shift_);
    }
    return {shift_ - mean - plastic, plastic};
  }

 private:
  [[nodiscard]] double reach() const { return length(extent_.centre + shift_) + extent_.radius; }

  bool extend() {
    const double farthest = reach();
    while (end_ < overlay_->count && overlay_->layers[end_].radius < farthest) {
      least_[end_++].clear();
    }
    bool extended = false;
    for (std::size_t i = first_; i < end_; ++i) {
      extended |= least_[i].extend(loop_, shift_, overlay_->layers[i].radius);
    }
    return extended;
  }

  // New weights, then the shift at which the layers carry the mean. Gives the relative change.
  double balance() {
    Deviator load = load_;
    double stiffness = stiffness_, moved = 0.0;
    for (std::size_t i = first_; i < end_; ++i) {
      const Layer& layer = overlay_->layers[i];
      const Deviator before = least_[i].at(shift_);
      least_[i].sweep(shift_, layer.radius);
      moved += layer.pseudo_share * length(least_[i].at(shift_) - before);
      load = load + layer.pseudo_share * least_[i].offset();
      stiffness -= layer.pseudo_share * least_[i].following();
    }
    shift_ = (1.0 / stiffness) * load;
    return moved / (stiffness * reach());
  }

  const Overlay* overlay_;
  std::span<const Point<5>> loop_;
  Extent extent_;
  Deviator load_, shift_{}, old_plastic_{};
  double stiffness_ = 1.0, yielding_share_ = 0.0;
  std::size_t first_ = 0, end_ = 0;  // the layers that yield on the way but not in the loop
  std::array<LeastSlip, most_layers> least_;
};

}  // namespace

std::optional<Correction> shake_down(const Overlay& overlay, std::span<const Point<5>> loop,
                                     std::span<const Deviator> slips, const Deviator& mean) {
  return shake_down(overlay, loop, extent_of(loop), slips, mean);
}

std::optional<Correction> shake_down(const Overlay& overlay, std::span<const Point<5>> loop,
                                     const Extent& extent, std::span<const Deviator> slips,
                                     const Deviator& mean) {
  Shakedown shakedown(overlay, loop, extent, slips, mean);
  if (!shakedown.solve()) return std::nullopt;
  return shakedown.correction(mean);
}

}  // namespace critplane::plasticity
