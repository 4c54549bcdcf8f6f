// The shortest life at which a utilization reaches one, as log reversals, a node in each lane.
// The caller evaluates the utilization, and may put another frame's in its place between runs.
#pragma once

#include <span>
#include <vector>

#include "criteria/curves.hpp"

namespace critplane::CRITPLANE_ISA {

// Adds the log reversals at which a curve turns flatter.
inline void add_knees(const Curve& curve, std::vector<double>& knees) {
  const auto& x = curve.log_reversals;
  const auto& y = curve.log_amplitude;
  double before = curve.first_slope;
  for (std::size_t i = 0; i < x.size(); ++i) {
    const double after =
        i + 1 < x.size() ? (y[i + 1] - y[i]) / (x[i + 1] - x[i]) : curve.last_slope;
    if (after > before + 0.01) knees.push_back(x[i]);
    before = after;
  }
}

class LifeRoot {
 public:
  [[nodiscard]] const Doubles& x() const { return x_; }
  [[nodiscard]] bool is_moving() const { return xsimd::any(active_); }
  [[nodiscard]] const Mask& open() const { return open_; }
  // NaN where it has not settled.
  [[nodiscard]] Doubles result() const { return select(open_, Doubles(not_a_number), result_); }

  // Begins a run. A lane that was paused keeps what it knows; the others start from their roots.
  void resume() {
    const auto renew = [&](Doubles& value, double anew) {
      value = select(paused_, value, Doubles(anew));
    };
    renew(bracket_.low, -infinity);
    bracket_.high = infinity;
    renew(bracket_.last_side, 0.0);
    renew(last_x_, not_a_number);
    renew(last_excess_, not_a_number);
    from_root_ = xsimd::isfinite(result_);
    result_ = select(open_, Doubles(not_a_number), result_);
    start_ = x_;
    active_ = open_;
    paused_ = Mask(false);
  }

  // Takes the utilization at x, and moves x on. `kept` is the cosine of the angle by which the
  // plane has turned with the life since the run began. Past 6°, another frame may be the worst:
  // the run pauses there. Past 11°, the stride may have missed a root, and is halved.
  // A utilization can peak at one of the `knees`, so it pauses at those too, if it is near one.
  void advance(const Doubles& utilization, const Doubles& kept, std::span<const double> knees) {
    Mask at_knee(false);
    for (const double knee : knees) at_knee = at_knee | (x_ == knee);
    at_knee = at_knee & (x_ != start_) & (utilization > 0.7) & (utilization < 1.0);
    // On the way down it keeps to its frame, in which alone it knows of a root.
    const Mask stops = active_ & ((kept < 0.995) | at_knee) & (bracket_.high == infinity);
    const Mask too_far = stops & (kept < 0.98) & (abs(x_ - last_x_) > 0.01);
    paused_ = paused_ | (stops & !too_far);
    active_ = active_ & !stops;
    take(utilization);
    for (const double knee : knees)
      x_ = select(active_ & (last_x_ < knee) & (x_ > knee), Doubles(knee), x_);
    x_ = select(too_far, 0.5 * (x_ + last_x_), x_);
    active_ = active_ | too_far;
  }

  // Closes the lanes whose last run ended within `reach` of its start. A root moves up only as a
  // search is no better than its tolerance, which could lead back and forth for ever.
  void settle(double reach) {
    const Doubles move = select(from_root_, start_ - x_, abs(start_ - x_));
    open_ = open_ & (paused_ | (move >= reach));
  }

 private:
  void finish(const Mask& where, const Doubles& value) {
    result_ = select(active_ & where, value, result_);
    active_ = active_ & !where;
  }

  void take(const Doubles& utilization) {
    constexpr double longest = 140.0, shortest = -140.0;  // 1e60 cycles is for ever
    // Less a rounding error, as a load exactly at the fatigue limits lasts for ever.
    const Doubles excess = xsimd::log(max(utilization, Doubles(negligible))) - 1e-12;
    const Mask first = xsimd::isnan(last_x_);
    bracket_.narrow(x_, excess, active_);
    const Mask bracketed = (bracket_.low > -infinity) & (bracket_.high < infinity);
    finish(xsimd::isnan(utilization), not_a_number);
    finish((utilization <= negligible) | (bracket_.low > longest), infinity);
    finish(bracket_.high < shortest, -infinity);
    finish((bracketed | (from_root_ & first)) & (abs(excess) < 1e-11), x_);
    finish(bracket_.high - bracket_.low < 1e-9, x_);

    slope_ = select(active_ & !first, (excess - last_excess_) / (x_ - last_x_), slope_);
    const Doubles step = -excess / slope_, secant = x_ + step;
    const Mask converges = (abs(excess) < 0.5 * abs(last_excess_)) & (secant > bracket_.low) &
                           (secant < bracket_.high);
    const Doubles next =
        select(bracketed, select(converges, secant, bracket_.guess()), marched(excess, step));
    last_x_ = select(active_, x_, last_x_);
    last_excess_ = select(active_, excess, last_excess_);
    x_ = select(active_, next, x_);
  }

  // In strides short of the root for curves of usual slope, and at last only just past it: the
  // plane turns with the life, so the utilization can fall below one again, as past a knee.
  [[nodiscard]] Doubles marched(const Doubles& excess, const Doubles& step) const {
    const Doubles least = select(slope_ > 0.03, Doubles(1.5), 1.0 + 0.1 * abs(x_));
    const Doubles safe = min(max(abs(excess) * (1 / 0.15), least), Doubles(20.0));
    const Doubles stride = select(slope_ > 0.0, min(1.01 * abs(step) + 1e-9, safe), safe);
    return select(excess < 0.0, x_ + stride, x_ - stride);
  }

  Bracket bracket_{-infinity, infinity, 0.0, 0.0};
  Doubles x_{0.0}, start_{0.0}, result_{not_a_number};
  Doubles last_x_{0.0}, last_excess_{0.0}, slope_{0.0};
  Mask open_{true}, active_{false}, paused_{false}, from_root_{false};
};

}  // namespace critplane::CRITPLANE_ISA
