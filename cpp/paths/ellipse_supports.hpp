// The least ellipse of a path that has moved a little, from the few points that bore it before.
//
// Its squared amplitude is the largest tr C + 2·√det C over the covariances C of weighted points.
// One Newton step from the old weights leaves an error of fourth order in the move.
#pragma once

#include "paths/circle_lanes.hpp"
#include "paths/ldl_lanes.hpp"

namespace critplane::CRITPLANE_ISA {

class EllipseSupports {
 public:
  static constexpr std::size_t count = 6;
  using Points = std::span<const PointLanes<Doubles>>;
  using Weights = Components<Doubles, count>;

  // False if in any lane the points do not bear this amplitude alone, or the ellipse is too thin.
  bool start(Points points, const Weights& weights, const Doubles& amplitude) {
    weights_ = weights;
    const Spread spread(points, weights_);
    const Doubles per_root = 1.0 / spread.root, squared = spread.squared();
    const Weights excess = spread.excess();
    // The negative Hessian. Its constant holds the sum of the weights, and the slack over the
    // weight holds a point that does not touch at none.
    for (std::size_t i = 0; i < count; ++i) {
      for (std::size_t j = 0; j <= i; ++j) {
        const auto &p = spread.arms[i], &q = spread.arms[j];
        const Doubles area = p[0] * q[1] - p[1] * q[0];
        const Doubles both = spread.adjugate(p, p) * spread.adjugate(q, q) * per_root * per_root;
        factors_[i][j] = squared + 2.0 * dot(p, q) +
                         (2.0 * spread.adjugate(p, q) - area * area + 0.5 * both) * per_root;
      }
      factors_[i][i] += (abs(excess[i]) + 1e-10 * squared) / (weights_[i] + 1e-30);
    }
    factorise_ldl(factors_, Doubles(0.0));
    return xsimd::all((spread.root > 0.005 * squared) &
                      (abs(moved(points) - amplitude) <= 1e-8 * amplitude));
  }

  [[nodiscard]] Doubles moved(Points points) const {
    const Spread before(points, weights_);
    const Weights change = solve_ldl(factors_, before.excess());
    const Doubles after = Spread(points, weights_ + change).squared();
    return sqrt(
        select((dot(change, change) < 1.0) & (after > before.squared()), after, before.squared()));
  }

 private:
  struct Spread {
    std::array<PointLanes<Doubles>, count> arms;  // from the weighted mean
    Doubles xx{0.0}, xy{0.0}, yy{0.0}, root;

    Spread(Points points, Weights weights) {
      Doubles total(0.0);
      for (const Doubles& weight : weights) total += weight;
      weights = (1.0 / total) * weights;
      PointLanes<Doubles> mean{Doubles(0.0), Doubles(0.0)};
      for (std::size_t i = 0; i < count; ++i) mean = mean + weights[i] * points[i];
      for (std::size_t i = 0; i < count; ++i) {
        arms[i] = points[i] - mean;
        xx += weights[i] * arms[i][0] * arms[i][0];
        xy += weights[i] * arms[i][0] * arms[i][1];
        yy += weights[i] * arms[i][1] * arms[i][1];
      }
      root = sqrt(max(xx * yy - xy * xy, Doubles(1e-100)));
    }

    [[nodiscard]] Doubles squared() const { return xx + yy + 2.0 * root; }

    [[nodiscard]] Doubles adjugate(const PointLanes<Doubles>& p,
                                   const PointLanes<Doubles>& q) const {
      return p[0] * (yy * q[0] - xy * q[1]) + p[1] * (xx * q[1] - xy * q[0]);
    }

    // The gain from moving weight to each point: zero on the ellipse, and negative within.
    [[nodiscard]] Weights excess() const {
      const Doubles per_root = 1.0 / root;
      Weights gains;
      for (std::size_t i = 0; i < count; ++i)
        gains[i] = dot(arms[i], arms[i]) + adjugate(arms[i], arms[i]) * per_root - squared();
      return gains;
    }
  };

  Weights weights_;
  std::array<Weights, count> factors_{};
};

}  // namespace critplane::CRITPLANE_ISA
