// From a mean, a cosine and a sine part to the simplest cycle: for one node, or one in each lane.
#pragma once

#include "loads/step_reader.hpp"
#include "numeric/lanes.hpp"

namespace critplane {

template <class T>
class HarmonicParts {
 public:
  CRITPLANE_INLINE HarmonicParts(const SplitOf<T>& m, SplitOf<T> c, SplitOf<T> s) : mean_(m) {
    using namespace cycle_limits;
    const T deviator_mm = j2(m, m), deviator_ss = j2(s, s), deviator_cs = j2(c, s);
    const T mm = deviator_mm + m[5] * m[5], cc = j2(c, c) + c[5] * c[5];
    const T ss = deviator_ss + s[5] * s[5], cs = deviator_cs + c[5] * s[5];
    const T length = cc + ss, area = cc * ss - cs * cs, zero(0.0), one(1.0);
    const auto round = area > straight * straight * length * length;
    size_ = mm + length;
    excess_area_ = select(round, area - nearly * nearly * length * length, zero);

    // A line lies along the major axis, so that what is dropped does not depend on the time origin.
    const auto turns = select(round, zero, ss) > T(1e-100);
    const T x = select(turns, select(cc >= ss, cc, cs), one);
    const T y = select(turns, select(cc >= ss, cs, ss), zero);
    c = (one / sqrt(x * x + y * y)) * (x * c + y * s);
    s = select(round, one, zero) * s;
    cos_ = c;
    sin_ = s;

    const T deviator_cc = j2(c, c), half = 0.5 * (deviator_cc - deviator_ss);
    const T of_ellipse =
        0.5 * (deviator_cc + deviator_ss) + sqrt(half * half + deviator_cs * deviator_cs);
    const T squared_radius = select(round, of_ellipse, deviator_cc);
    const T with_cos = j2(m, c), with_sin = j2(m, s), mc = dot(m, c);
    radius_ = sqrt(squared_radius);
    mean_radius_ = sqrt(deviator_mm);
    peak_radius_ =
        sqrt(deviator_mm + squared_radius + 2.0 * sqrt(with_cos * with_cos + with_sin * with_sin));
    hydrostatic_amplitude_ = select(round, sqrt(c[5] * c[5] + s[5] * s[5]), abs(c[5]));

    const auto along = mm * length - mc * mc <= straight * straight * mm * length;
    const auto code = [](Cycle::Shape shape) { return T(static_cast<double>(shape)); };
    shape_ = select(round, code(Cycle::Shape::ellipse),
                    select(along, code(Cycle::Shape::proportional), code(Cycle::Shape::line)));
    length_ = length;
    mean_factor_ = select(length > zero, mc, one) / select(length > zero, length, one);
  }

  // `of` picks one node's number from a T. See Cycle::set_parts for the result.
  template <class Pick>
  CRITPLANE_INLINE bool store(Cycle& cycle, const Pick& of) const {
    if (!(of(size_) < cycle_limits::largest_square)) return false;
    for (std::size_t i = 0; i < mean_.size(); ++i) {
      cycle.mean[i] = of(mean_[i]);
      cycle.cos[i] = of(cos_[i]);
      cycle.sin[i] = of(sin_[i]);
    }
    cycle.radius = of(radius_);
    cycle.mean_radius = of(mean_radius_);
    cycle.peak_radius = of(peak_radius_);
    cycle.hydrostatic_mean = of(mean_[5]);
    cycle.hydrostatic_amplitude = of(hydrostatic_amplitude_);
    cycle.mean_factor = of(mean_factor_);
    cycle.shape = static_cast<Cycle::Shape>(static_cast<int>(of(shape_)));
    cycle.moves = of(length_) > 0.0;
    cycle.nearly_straight = of(excess_area_) <= 0.0;
    cycle.symmetric = false;
    return true;
  }

 private:
  SplitOf<T> mean_, cos_, sin_;
  T size_, length_, excess_area_, shape_, mean_factor_;
  T radius_, mean_radius_, peak_radius_, hydrostatic_amplitude_;
};

// Fills the first of `nodes` from the rows from `begin` on, and returns how many of them had usable
// input. The others' rows are added to `invalid`.
CRITPLANE_DECLARE_PER_ISA(std::size_t read_harmonics(const LoadSource& source, std::size_t begin,
                                                     std::span<NodeCycle> nodes,
                                                     std::vector<std::size_t>& invalid))

}  // namespace critplane
