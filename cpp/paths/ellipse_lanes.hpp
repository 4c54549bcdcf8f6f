// The least enclosing ellipses of several plane paths at once, one in each lane. The method and its
// certificate are those of ellipse.cpp.
#pragma once

#include "paths/circle_lanes.hpp"
#include "paths/ldl_lanes.hpp"

namespace critplane::CRITPLANE_ISA {

template <class Batch>
class EllipseLanes {
 public:
  using Value = Batch::value_type;

  struct Bounds {
    Batch lower, upper;
  };

  // Bounds on the amplitude, as a rule no farther apart than `gap` plus `share` of it. A lane's
  // points from its `count` on repeat its last. No lane's result depends on another's.
  CRITPLANE_FLATTEN Bounds amplitude(std::span<const PointLanes<Batch>> path, const Batch& count,
                                     Value gap, Value share) {
    const Batch size = start(path, count);
    const Batch wanted = gap / size + share;
    Batch lower(1), upper = Batch(1) + thinness_, stalls(0);
    auto active = upper - lower > wanted;
    for (int iteration = 0; iteration < most_iterations && xsimd::any(active); ++iteration) {
      if (iteration > 0) step(upper - lower);
      advance();
      if constexpr (std::is_same_v<Value, double>) {
        for (Row& row : rows_) row.last_weight = select(active, row.weight, row.last_weight);
      }
      const Batch before = upper - lower, low = lower_bound(), high = upper_bound();
      lower = select(active & (low > lower), low, lower);
      const auto tighter = active & (high < upper);
      upper = select(tighter, high, upper);
      const Batch per_level = Batch(1) / level_;
      best_ = choose(tighter,
                     Conic{per_level * shape_.xx, Value(2) * per_level * shape_.xy,
                           per_level * shape_.yy, centre_[0], centre_[1]},
                     best_);
      // Rounding has the upper hand once a narrow gap stops closing.
      const auto stalled = (upper - lower > Value(0.9) * before) & (before < narrow);
      stalls = select(stalled, stalls + Value(1), Batch(0));
      active = active & (upper - lower > wanted) & (stalls < Value(iteration < 10 ? 10 : 4));
    }
    return {size * lower, size * upper};
  }

  // The square of the factor by which the ellipse of the last upper bound must grow to reach a
  // point. NaN if the path was too thin to need one.
  [[nodiscard]] CRITPLANE_INLINE Batch level(const PointLanes<Batch>& point) const {
    const Batch x = dot(point - end_, to_x_) - best_[3], y = dot(point - end_, to_y_) - best_[4];
    return (best_[0] * x + best_[1] * y) * x + best_[2] * y * y;
  }

  // In double precision: how much of the last ellipse a point bears.
  [[nodiscard]] const Batch& weight(std::size_t point) const { return rows_[point].last_weight; }

 private:
  static constexpr int most_iterations = 40;
  static constexpr Value epsilon = std::numeric_limits<Value>::epsilon();
  static constexpr Value narrow = sizeof(Value) == sizeof(float) ? 1e-3 : 1e-7;
  static constexpr Value tiny = sizeof(Value) == sizeof(float) ? 1e-15 : 1e-100;

  // Coefficients of x², xy, y², x, y and 1, or sums of those over the points.
  using Terms = Components<Batch, 6>;

  // Coefficients of x², xy and y² about a centre, and that centre.
  using Conic = Components<Batch, 5>;

  struct Symmetric {
    Batch xx, xy, yy;

    [[nodiscard]] Batch determinant() const { return xx * yy - xy * xy; }
    [[nodiscard]] Symmetric inverse() const {
      const Batch factor = Batch(1) / determinant();
      return {factor * yy, -factor * xy, factor * xx};
    }
  };

  struct Row {
    Batch x, y;  // from the present centre
    Batch slack, weight, inverse_slack;
    Batch live;  // zero for padding
    Batch target, slack_step, weight_step;
    Batch last_weight;  // when its lane stopped

    [[nodiscard]] Batch value(const Terms& c) const {
      return (c[0] * x + c[1] * y + c[3]) * x + ((c[2] * y + c[4]) * y + c[5]);
    }
    void add_to(Terms& sums, const Batch& factor) const {
      const Batch fx = factor * x, fy = factor * y;
      sums = sums + Terms{fx * x, fx * y, fy * y, fx, fy, factor};
    }
  };

  // Fits each path into the square [-1, 1]², with its length along x. Gives half that length.
  Batch start(std::span<const PointLanes<Batch>> path, const Batch& count) {
    using circle_detail::Farthest;
    const auto end = Farthest<Batch>(path, path[0]).point;
    const Farthest<Batch> other(path, end);
    const auto axis =
        (Batch(1) / max(sqrt(other.squared_distance), Batch(tiny))) * (other.point - end);
    rows_.resize(path.size());
    Batch length(tiny), low(0), high(0);
    for (std::size_t i = 0; i < path.size(); ++i) {
      const auto offset = path[i] - end;
      rows_[i].x = dot(offset, axis);
      rows_[i].y = offset[1] * axis[0] - offset[0] * axis[1];
      length = max(length, rows_[i].x);
      low = min(low, rows_[i].y);
      high = max(high, rows_[i].y);
    }
    // The path may reach a little behind the end that it was measured from.
    Batch behind(0);
    for (const Row& row : rows_) behind = min(behind, row.x);
    const Batch size = Value(0.5) * (length - behind), width = Value(0.5) * (high - low);
    thinness_ = width / size;
    const Batch per_x = Batch(1) / size, per_y = Batch(1) / max(width, epsilon * size);
    end_ = end;
    to_x_ = per_x * axis;
    to_y_ = {-per_y * axis[1], per_y * axis[0]};
    centre_ = {(behind + size) * per_x, (low + width) * per_y};
    best_.fill(Batch(std::numeric_limits<Value>::quiet_NaN()));
    Batch level(0), index(0);
    for (Row& row : rows_) {
      row.x = (row.x - (behind + size)) * per_x;
      row.y = (row.y - (low + width)) * per_y;
      level = max(level, row.x * row.x + row.y * row.y);
    }
    per_point_ = Batch(1) / count;
    for (Row& row : rows_) {
      row.slack = Value(1.5) * level - (row.x * row.x + row.y * row.y);
      row.live = select(index < count, Batch(1), Batch(0));
      row.weight = row.live * per_point_;
      row.slack_step = row.weight_step = row.last_weight = Batch(0);
      index += Value(1);
    }
    shape_ = {Batch(1), Batch(0), Batch(1)};
    shift_ = {Batch(0), Batch(0)};
    length_ = Batch(0);
    return size;
  }

  // Takes the rows through the last step, and sums what the bounds need.
  void advance() {
    const Batch length = length_, dx = shift_[0], dy = shift_[1];
    const Symmetric m = shape_;
    Terms moments = broadcast<Batch>(Components<double, 6>{});
    Batch level(0), complementarity(0);
    for (Row& row : rows_) {
      row.x -= dx;
      row.y -= dy;
      row.slack += length * row.slack_step;
      row.weight += length * row.weight_step;
      row.inverse_slack = Batch(1) / row.slack;
      row.add_to(moments, row.weight);
      complementarity += row.slack * row.weight;
      level = max(level, (m.xx * row.x + (m.xy + m.xy) * row.y) * row.x + m.yy * row.y * row.y);
    }
    centre_ = centre_ + shift_;
    moments_ = moments;
    level_ = level;
    complementarity_ = complementarity;
  }

  [[nodiscard]] Batch lower_bound() const {
    const Terms m = (Batch(1) / moments_[5]) * moments_;
    const Symmetric c{m[0] - m[3] * m[3], m[1] - m[3] * m[4], m[2] - m[4] * m[4]};
    const Batch area = sqrt(max(c.determinant() - 8 * epsilon * m[0] * m[2], Batch(0)));
    return sqrt(c.xx + thinness_ * (thinness_ * c.yy + Value(2) * area));
  }

  [[nodiscard]] Batch upper_bound() const {
    const Batch determinant = shape_.determinant() - 4 * epsilon * shape_.xx * shape_.yy;
    const Batch trace = (shape_.yy + thinness_ * thinness_ * shape_.xx) / determinant;
    return select((determinant > Value(0)) & (shape_.xx > Value(0)), sqrt(trace * level_),
                  Batch(2));
  }

  // L D Lᵀ of Newton's system, whose unknowns are the changes of the constraint's six Terms.
  void factorise(const Symmetric& inverse, const Symmetric& pull) {
    // The sums of stiffness·xⁱ·yʲ, in two sweeps that each fit in the registers.
    std::array<std::array<Batch, 5>, 5> sums;
    const auto sweep = [&]<std::size_t First, std::size_t Last>() {
      for (std::size_t j = First; j <= Last; ++j) sums[j].fill(Batch(0));
      for (const Row& row : rows_) {
        const Batch xx = row.x * row.x;
        const std::array powers{Batch(1), row.x, xx, xx * row.x, xx * xx};
        Batch factor = row.weight * row.inverse_slack;
        for (std::size_t j = 0; j <= Last; ++j, factor *= row.y) {
          for (std::size_t i = 0; j >= First && i + j <= 4; ++i) sums[j][i] += factor * powers[i];
        }
      }
    };
    sweep.template operator()<0, 1>();
    sweep.template operator()<2, 4>();
    constexpr std::array<std::size_t, 6> of_x{2, 1, 0, 1, 0, 0}, of_y{0, 1, 2, 0, 1, 0};
    auto& a = factors_;
    for (std::size_t k = 0; k < 6; ++k) {
      for (std::size_t l = 0; l <= k; ++l) a[k][l] = sums[of_y[k] + of_y[l]][of_x[k] + of_x[l]];
    }
    const Symmetric both{pull.xx + moments_[0], pull.xy + moments_[1], pull.yy + moments_[2]};
    const Batch half(0.5);
    a[0][0] += both.xx * inverse.xx;
    a[1][0] += half * (both.xx * inverse.xy + both.xy * inverse.xx);
    a[1][1] += half * (half * (both.xx * inverse.yy + both.yy * inverse.xx) + both.xy * inverse.xy);
    a[2][0] += both.xy * inverse.xy;
    a[2][1] += half * (both.yy * inverse.xy + both.xy * inverse.yy);
    a[2][2] += both.yy * inverse.yy;
    a[3][3] += half * inverse.xx;
    a[4][3] += half * inverse.xy;
    a[4][4] += half * inverse.yy;
    factorise_ldl(a, Batch(4 * epsilon));
  }

  [[nodiscard]] Terms solve(const Terms& right) const { return solve_ldl(factors_, right); }

  // One step of Mehrotra's predictor and corrector.
  void step(const Batch& gap) {
    const Symmetric inverse = shape_.inverse();
    const Batch thin = thinness_ * thinness_, zero(0), one(1);
    const Symmetric pull{inverse.xx * inverse.xx + thin * inverse.xy * inverse.xy,
                         inverse.xy * (inverse.xx + thin * inverse.yy),
                         inverse.xy * inverse.xy + thin * inverse.yy * inverse.yy};
    factorise(inverse, pull);

    const Terms predicted = solve({pull.xx, pull.xy, pull.yy, zero, zero, one});
    Batch rate = one, cross = zero;
    for (Row& row : rows_) {
      const Batch loss = row.value(predicted) * row.inverse_slack;
      rate = max(rate, max(loss, one - loss));
      row.target = row.weight * loss * (loss - one);
      cross += row.target * row.slack;
    }
    const Batch trial = one / rate;
    const Batch ratio = min(one - trial - trial * trial * cross / complementarity_, one);
    const Batch goal = max(complementarity_ * ratio * ratio, Value(0.01) * gap);

    const Batch barrier = Value(0.5) * goal, share = goal * per_point_;
    Terms right{pull.xx + barrier * inverse.xx,
                pull.xy + barrier * inverse.xy,
                pull.yy + barrier * inverse.yy,
                zero,
                zero,
                one};
    for (Row& row : rows_) {
      row.target = share * row.live * row.inverse_slack + trial * row.target;
      row.add_to(right, -row.target);
    }
    const Terms change = solve(right);
    rate = Batch(0.99);
    for (Row& row : rows_) {
      row.slack_step = -row.value(change);
      const Batch gain = row.slack_step * row.inverse_slack;
      row.weight_step = row.target - row.weight * (one + gain);
      rate = max(rate, max(-gain, -row.weight_step / (row.weight + (one - row.live))));
    }

    // The shape must stay definite: its change may take no eigenvalue more than part of the way.
    const Symmetric d{change[0], Value(0.5) * change[1], change[2]};
    const Batch mean = Value(0.5) * (inverse.xx * d.xx + inverse.yy * d.yy) + inverse.xy * d.xy;
    const Batch fall =
        sqrt(max(mean * mean - d.determinant() * inverse.determinant(), zero)) - mean;
    length_ = Value(0.99) / max(rate, Value(1.4) * fall);
    shape_ = {shape_.xx + length_ * d.xx, shape_.xy + length_ * d.xy, shape_.yy + length_ * d.yy};
    const Symmetric next = shape_.inverse();
    const Batch scale = Value(-0.5) * length_;
    shift_ = {scale * (next.xx * change[3] + next.xy * change[4]),
              scale * (next.xy * change[3] + next.yy * change[4])};
  }

  std::vector<Row> rows_;
  Batch thinness_, per_point_;
  Symmetric shape_;
  PointLanes<Batch> shift_, centre_;
  PointLanes<Batch> end_, to_x_, to_y_;  // the map into the square
  Conic best_;
  Batch length_, level_, complementarity_;
  Terms moments_;
  std::array<Terms, 6> factors_{};  // with the inverse pivots on the diagonal
};

}  // namespace critplane::CRITPLANE_ISA
