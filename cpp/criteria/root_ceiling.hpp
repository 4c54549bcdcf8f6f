// The ceiling of r = √(x·y), with x a normal amplitude and y = x + d·mean, in a sum T + r whose
// other term has a curvature bound. The root itself has none: see docs/methods/search.md.
#pragma once

#include "criteria/formula.hpp"

namespace critplane::CRITPLANE_ISA {

// At the top of the sum, freeze the instants as for any bound, and turn by h. The slopes of T and r
// cancel, so the top is at most T's ceiling plus r + r'h. And exactly,
//   (r + r'h)² = (x + x'h)(y + y'h) + (D·h)²,  where  D² = r'² − x'y' = ((x'y − xy')/2r)².
// Each bracket is at most its value on the cell's plane, plus its own drop.
class RootCeiling {
 public:
  // Of `weight` times the root.
  RootCeiling(double weight, double d, const Swing& amplitude, const Swing& mean)
      : weight_(weight),
        mean_weight_(weight * d),
        x_slope_(weight * amplitude.slope),
        mean_slope_(weight * abs(d) * mean.slope),
        y_slope_(x_slope_ + mean_slope_),
        x_drop_(0.5 * weight * amplitude.bend()),
        mean_drop_(0.5 * weight * abs(d) * mean.bend()),
        mean_wander_(mean.wanders ? weight * abs(d) * amplitude.slope : 0.0),
        trough_weight_(mean.wanders ? 0.5 * max(d - 1.0, 0.0) : 0.0) {}

  // `steepness` gives the most that r'² can be at the top, where r is at most its argument. As T
  // alone is nowhere above the top, T'² is at most twice T's concavity times r.
  template <class Steepness>
  Floats operator()(const PlaneValues<Floats>& on, const Floats& h,
                    const Steepness& steepness) const {
    const Floats x = weight_ * on.normal_amplitude, mean = mean_weight_ * on.normal_mean,
                 y = x + mean;
    const Floats first = x + x_drop_ * h * h, second = positive(y + (x_drop_ + mean_drop_) * h * h);
    const Floats y_most = y + y_slope_ * h, r_most = sqrt((x + x_slope_ * h) * positive(y_most));

    // The first form of D is small where r is, and the second elsewhere. So with r on either side
    // of any `divide`, one of them holds. r is above it if the cell is far from the root's zeros.
    const Floats half_skew =
        0.5F * (x_slope_ * (abs(mean) + (mean_wander_ + mean_drop_ * h) * h) + mean_slope_ * first);
    const Floats divide = 0.25F * r_most, divide_square = divide * divide;
    const Floats least_square = positive(x - x_slope_ * h) * positive(y - y_slope_ * h);
    const Floats above = half_skew * (half_skew / max(max(least_square, divide_square), tiny_));
    const auto below = [&](const Floats& r) { return steepness(r) + x_slope_ * y_slope_; };
    const Floats d_squared =
        min(select(least_square > divide_square, above, max(above, below(divide))), below(r_most));

    // For d > 1, y falls as the trough of a path without a centre deepens. On the cell's plane,
    // another step may lie lower than the frozen one by twice the slope times h.
    const Floats crest = 2.0F * x_slope_ * h * positive(trough_weight_ * first - 0.5F * second);
    // Where the root is zero throughout the cell, the top is one of T alone.
    return select(y_most > 0.0F, sqrt(first * second + d_squared * h * h + crest), Floats(0.0F));
  }

 private:
  Floats weight_, mean_weight_, x_slope_, mean_slope_, y_slope_, x_drop_, mean_drop_, mean_wander_,
      trough_weight_;
  Floats tiny_{std::numeric_limits<float>::min()};
};

}  // namespace critplane::CRITPLANE_ISA
