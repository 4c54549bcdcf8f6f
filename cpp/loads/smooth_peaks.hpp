// The short way to the peaks over time of a harmonic tensor's largest shear or first principal
// value, where all of them are round and well apart. PhaseSearch takes the other cycles.
// A cycle is in each lane. The loops are short, so that the processor overlaps their square roots.
#pragma once

#include <bit>
#include <type_traits>

#include "loads/phase_search.hpp"

namespace critplane::CRITPLANE_ISA {

// The shear is that of the alternating part, and so needs only half the period.
template <bool OfShear>
class SmoothPeaks {
 public:
  struct Peak {
    double cosine, sine, value;
  };

  struct Search {
    Split mean, cos, sin;
    std::size_t node;
    double bend, size;
    // The peaks that stand out at steps of 5.6°. They mean nothing unless it is smooth.
    std::array<Peak, 4> peaks;
    std::size_t count;
    bool smooth;

    [[nodiscard]] Split at(const Peak& peak) const {
      const Split moving = peak.cosine * cos + peak.sine * sin;
      return OfShear ? moving : mean + moving;
    }
  };

  // See PhaseSearch for `bend`. No value is much larger than `size`.
  CRITPLANE_INLINE void add(std::size_t node, const Split& mean, const Split& cos, const Split& sin,
                            double bend, double size) {
    if (count_ == searches_.size()) searches_.emplace_back();
    Search& search = searches_[count_++];
    search.mean = mean;
    search.cos = cos;
    search.sin = sin;
    search.node = node;
    search.bend = bend;
    search.size = size;
    search.count = 0;
    search.smooth = false;
  }

  // Finds the peaks within `share` of the highest, or of `floor` times the size if that is larger.
  void run(double share, double floor) {
    tops_.clear();
    for (std::size_t first = 0; first < count_; first += Floats::size) scan(first, share, floor);
    refine();
  }

  // What was added since the last call. It lasts until the next `add`.
  std::span<const Search> take() { return std::span(searches_).first(std::exchange(count_, 0)); }

 private:
  static constexpr std::size_t phases = 64, half = phases / 2, period = OfShear ? half : phases;
  static constexpr double step = 2.0 * pi / phases;
  // Of single precision, whose eigenvalues lose half their digits where two coincide.
  static constexpr float rounding = 1e-3F;
  static constexpr double least_size = 1e-30;
  static constexpr double spacing = 4e-3;  // of the differences for Newton's step

  template <class T>
  using Quantity = std::conditional_t<OfShear, LargestShear<T>, LargestEigenvalue<T>>;
  using Pair = Components<Floats, 2>;
  using Turn = Components<double, 2>;

  // A step that is higher than its neighbours. The values are over the cycle's size.
  struct Top {
    Search* search;
    std::size_t phase;
    float before, value, after;
  };

  // Three values around each of some tops.
  struct Stencil {
    Components<Doubles, 2> turn;
    Doubles coarse_bend;
    std::array<Quantity<Doubles>, 3> deviatoric;
    std::array<Doubles, 3> hydrostatic;
  };

  // An invariant over time. It has no harmonic above the third.
  struct Series {
    Floats constant{0.0F};
    Pair once{0.0F, 0.0F}, twice{0.0F, 0.0F}, thrice{0.0F, 0.0F};
  };

  template <class T>
  CRITPLANE_INLINE static Components<T, 2> invariants(const SplitOf<T>& s) {
    const auto d = deviator_of(s);
    return {dot(d, d), determinant(deviator_from(d))};
  }

  [[nodiscard]] CRITPLANE_INLINE Pair turn_at(std::size_t phase) const {
    const auto& turn = turns_.single[phase % phases];
    return {Floats(turn[0]), Floats(turn[1])};
  }

  // J2 and J3, from eight even phases.
  [[nodiscard]] std::array<Series, 2> expand(const SplitOf<Floats>& m, const SplitOf<Floats>& c,
                                             const SplitOf<Floats>& s) const {
    std::array<Series, 2> series;
    for (std::size_t i = 0; i < half; i += half / 4) {
      const Pair turn = turn_at(i);
      const auto moving = turn[0] * c + turn[1] * s;
      const Pair up = invariants(OfShear ? moving : m + moving);
      const Pair down = OfShear ? Pair{up[0], -up[1]} : invariants(m - moving);
      for (std::size_t k = 0; k < 2; ++k) {
        const Floats even = 0.25F * (up[k] + down[k]), odd = 0.25F * (up[k] - down[k]);
        series[k].constant += 0.5F * even;
        series[k].once = series[k].once + odd * turn;
        series[k].twice = series[k].twice + even * turn_at(2 * i);
        series[k].thrice = series[k].thrice + odd * turn_at(3 * i);
      }
    }
    return series;
  }

  // Fills values_, whose first and last places repeat the other end.
  void sample(const SplitOf<Floats>& m, const SplitOf<Floats>& c, const SplitOf<Floats>& s) {
    const auto [j2, j3] = expand(m, c, s);
    std::array<Quantity<Floats>, period> deviatoric;
    for (std::size_t i = 0; i < half; ++i) {
      const Pair once = turn_at(i), twice = turn_at(2 * i);
      const Floats even2 = j2.constant + dot(j2.twice, twice);
      const Floats odd3 = dot(j3.once, once) + dot(j3.thrice, turn_at(3 * i));
      if constexpr (OfShear) {
        deviatoric[i] = Quantity<Floats>::of(even2, odd3);
      } else {
        const Floats odd2 = dot(j2.once, once), even3 = j3.constant + dot(j3.twice, twice);
        deviatoric[i] = Quantity<Floats>::of(even2 + odd2, even3 + odd3);
        deviatoric[i + half] = Quantity<Floats>::of(even2 - odd2, even3 - odd3);
      }
    }
    for (std::size_t i = 0; i < period; ++i) {
      const Floats value = deviatoric[i].value();
      values_[i + 1] = OfShear ? value : value + m[5] + dot(Pair{c[5], s[5]}, turn_at(i));
    }
    values_[0] = values_[period];
    values_[period + 1] = values_[1];
  }

  // Adds the tops of the cycles from `first` on.
  CRITPLANE_FLATTEN void scan(std::size_t first, double share, double floor) {
    const std::size_t count = std::min(Floats::size, count_ - first);
    std::array<Search*, Floats::size> of;
    for (std::size_t lane = 0; lane < Floats::size; ++lane)
      of[lane] = &searches_[first + std::min(lane, count - 1)];
    const Floats unit =
        1.0F / fill_lanes<Floats>([&](auto lane) { return max(of[lane]->size, least_size); });
    const auto scaled = [&](Split Search::* part) {
      SplitOf<Floats> lanes;
      for (std::size_t i = 0; i < 6; ++i)
        lanes[i] = unit * fill_lanes<Floats>([&](auto lane) { return (of[lane]->*part)[i]; });
      return lanes;
    };
    sample(scaled(&Search::mean), scaled(&Search::cos), scaled(&Search::sin));

    Floats high = values_[0], low = high;
    for (std::size_t i = 1; i < period; ++i) {
      high = max(high, values_[i]);
      low = min(low, values_[i]);
    }
    const Floats bend = unit * fill_lanes<Floats>([&](auto lane) { return of[lane]->bend; });
    const Floats least =
        high - static_cast<float>(share) * max(abs(high), Floats(static_cast<float>(floor))) -
        bend * static_cast<float>(step * step / 8) - rounding;
    for (std::size_t lane = 0; lane < count; ++lane)
      of[lane]->smooth = is_set(low < least, lane) && of[lane]->size > least_size;

    // A byte for each of eight phases, and in it a bit for each lane.
    const std::uint64_t used = ((low < least).mask() & ((1U << count) - 1)) * 0x0101010101010101U;
    for (std::size_t start = 0; start < period; start += 8) {
      std::uint64_t bits = 0;
      for (std::size_t k = 0; k < 8; ++k) {
        const Floats* at = &values_[start + k];
        bits |= ((at[1] >= max(at[0], least)) & (at[1] > at[2])).mask() << (8 * k);
      }
      for (bits &= used; bits != 0; bits &= bits - 1) {
        const std::size_t bit = std::countr_zero(bits), lane = bit % 8;
        Top& top = tops_.emplace_back();
        top.search = of[lane];
        top.phase = start + bit / 8;
        top.before = lane_of(values_[top.phase], lane);
        top.value = lane_of(values_[top.phase + 1], lane);
        top.after = lane_of(values_[top.phase + 2], lane);
      }
    }
  }

  // By an angle of up to a step.
  template <class T>
  CRITPLANE_INLINE static Components<T, 2> turned(const Components<T, 2>& turn, const T& angle) {
    const T squared = angle * angle;
    const T cosine = 1.0 - squared * (0.5 - squared * (1.0 / 24 - squared * (1.0 / 720)));
    const T sine = angle * (1.0 - squared * (1.0 / 6 - squared * (1.0 / 120)));
    return {turn[0] * cosine - turn[1] * sine, turn[1] * cosine + turn[0] * sine};
  }

  // Spare lanes repeat the last top.
  [[nodiscard]] const Top& top_at(std::size_t batch, std::size_t lane) const {
    return tops_[std::min(batch * Doubles::size + lane, tops_.size() - 1)];
  }

  void centre_stencil(std::size_t batch) {
    const auto lanes = [&](float Top::* part) {
      return fill_lanes<Doubles>([&](auto lane) { return top_at(batch, lane).*part; });
    };
    const Doubles before = lanes(&Top::before), value = lanes(&Top::value),
                  after = lanes(&Top::after);
    const Doubles size =
        fill_lanes<Doubles>([&](auto lane) { return top_at(batch, lane).search->size; });
    stencils_[batch].coarse_bend = (2.0 * value - before - after) * size * (1.0 / (step * step));
    stencils_[batch].turn =
        turned(gather([&](auto lane) { return turns_.exact[top_at(batch, lane).phase]; }),
               step * vertex_offset(before, value, after));
  }

  void fill_stencil(std::size_t batch) {
    std::array<const Search*, Doubles::size> of;
    for (std::size_t lane = 0; lane < Doubles::size; ++lane) of[lane] = top_at(batch, lane).search;
    const auto lanes = [&](Split Search::* part) {
      return gather([&](auto lane) -> const Split& { return of[lane]->*part; });
    };
    const auto m = lanes(&Search::mean), c = lanes(&Search::cos), s = lanes(&Search::sin);
    Stencil& stencil = stencils_[batch];
    for (std::size_t i = 0; i < 3; ++i) {
      const Turn shift = turned(Turn{1.0, 0.0}, spacing * (static_cast<double>(i) - 1.0));
      const auto& turn = stencil.turn;
      const auto moving = (turn[0] * shift[0] - turn[1] * shift[1]) * c +
                          (turn[1] * shift[0] + turn[0] * shift[1]) * s;
      const auto tensor = OfShear ? moving : m + moving;
      const auto j = invariants(tensor);
      stencil.deviatoric[i] = Quantity<Doubles>::of(j[0], j[1]);
      stencil.hydrostatic[i] = OfShear ? Doubles(0.0) : tensor[5];
    }
  }

  // One Newton step in double precision. A cycle is not smooth if a peak is flat, or bends
  // otherwise than the steps around it do, as where it is the twin of another across a corner.
  void take_step(std::size_t batch) {
    const Stencil& stencil = stencils_[batch];
    std::array<Doubles, 3> value;
    for (std::size_t i = 0; i < 3; ++i)
      value[i] = stencil.deviatoric[i].value() + stencil.hydrostatic[i];
    const Doubles bend = (2.0 * value[1] - value[0] - value[2]) * (1.0 / (spacing * spacing));
    const Doubles slope = (value[2] - value[0]) * (0.5 / spacing), move = slope / bend;
    const auto turn = turned(stencil.turn, move);
    const Doubles height = value[1] + 0.5 * slope * move;
    const Doubles most =
        fill_lanes<Doubles>([&](auto lane) { return top_at(batch, lane).search->bend; });
    const Mask is_round = (stencil.coarse_bend >= 0.05 * most) & (abs(move) <= spacing) &
                          (abs(bend - stencil.coarse_bend) <= 0.05 * bend);
    const std::size_t count = std::min(Doubles::size, tops_.size() - batch * Doubles::size);
    for (std::size_t lane = 0; lane < count; ++lane) {
      Search& search = *top_at(batch, lane).search;
      if (search.count == search.peaks.size() || !is_set(is_round, lane)) {
        search.smooth = false;
        continue;
      }
      search.peaks[search.count++] = {lane_of(turn[0], lane), lane_of(turn[1], lane),
                                      lane_of(height, lane)};
    }
  }

  CRITPLANE_FLATTEN void refine() {
    const std::size_t batches = batches_for<Doubles>(tops_.size());
    if (stencils_.size() < batches) stencils_.resize(batches);
    for (std::size_t i = 0; i < batches; ++i) centre_stencil(i);
    for (std::size_t i = 0; i < batches; ++i) fill_stencil(i);
    for (std::size_t i = 0; i < batches; ++i) take_step(i);
  }

  struct Turns {
    std::array<Turn, phases> exact;
    std::array<std::array<float, 2>, phases> single;
  };

  static const Turns& turns() {
    static const Turns all = [] {
      Turns table;
      for (std::size_t i = 0; i < phases; ++i) {
        const double angle = static_cast<double>(i) * step;
        const Turn& turn = table.exact[i] = {std::cos(angle), std::sin(angle)};
        table.single[i] = {static_cast<float>(turn[0]), static_cast<float>(turn[1])};
      }
      return table;
    }();
    return all;
  }

  std::array<Floats, period + 2> values_;
  const Turns& turns_ = turns();
  std::vector<Search> searches_;
  std::size_t count_ = 0;
  std::vector<Top> tops_;
  std::vector<Stencil> stencils_;
};

}  // namespace critplane::CRITPLANE_ISA
