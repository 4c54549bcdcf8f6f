// The planes on which half the longest chord of a sampled path's shear may have a maximum. At a
// maximum, the chord's own shear has one too: the plane is one of largest shear for that pair of
// steps. So no planes need to be swept.
#pragma once

#include "loads/phase_search.hpp"
#include "loads/step_columns.hpp"
#include "planes/ring_search.hpp"

namespace critplane::CRITPLANE_ISA {

class ChordTops {
 public:
  // The measure is at least `value` on the plane, and the plane is a maximum if it is no more.
  struct Top {
    Vector normal;
    double value;
    bool level;  // it is one of a cone's
  };

  // The smallest circle around a symmetric path has the longest chord for its diameter.
  static bool suits(const Cycle& path, Measure measure) {
    if (path.shape != Cycle::Shape::polygon || counts_minor_axis(measure)) return false;
    return path.symmetric || (measure == Measure::chord && path.vertices().size() <= most_steps);
  }

  // Holds every maximum within `band`, relative, of the largest, and of a level cone some planes
  // all round. Empty if there are more than `most_cones` of those.
  const std::vector<Top>& find(const Cycle& path, double band, std::size_t most_cones) {
    steps_ = path.vertices();
    find_chords(path.symmetric, 1.0 - band);
    tops_.clear();
    std::size_t cones = 0;
    for_each_batch(chords_.size(), [&](const auto& item, std::size_t count) {
      const auto [values, vectors] = eigen_system(tensor_of(gather([&](std::size_t lane) {
        return steps_[chords_[item(lane)].to] - steps_[chords_[item(lane)].from];
      })));
      for (std::size_t lane = 0; lane < count; ++lane) {
        const Pair& chord = chords_[item(lane)];
        const Vector own = lane_of(values, lane);
        const Vector first = lane_of(vectors[0], lane), third = lane_of(vectors[2], lane);
        const double upper = own[0] - own[1], lower = own[1] - own[2];
        const bool level = min(upper, lower) <= exact_tie * (upper + lower);
        const double value = 0.25 * (upper + lower);
        if (!level) {
          add_conjugates(chord, first, third, value, false);
        } else if (++cones <= most_cones) {
          const bool about_first = lower <= upper;
          const Ring ring =
              Ring::about(about_first ? first : third, about_first ? third : first, 0, 1);
          for (std::size_t i = 0; i < cone_steps; ++i) {
            const double angle = pi * static_cast<double>(i) / cone_steps;
            const Vector turned = ring.at(angle);
            const double lost = 0.25 * min(upper, lower) * std::pow(std::sin(angle), 2);
            add_conjugates(chord, about_first ? first : turned, about_first ? turned : third,
                           value - lost, true);
          }
        }
      }
    });
    if (cones > most_cones) tops_.clear();
    return tops_;
  }

 private:
  struct Pair {
    std::size_t from, to;
    double shear;  // of the whole chord
  };

  static constexpr std::size_t most_steps = 1024;  // beyond, a sweep costs less than all pairs
  static constexpr std::size_t cone_steps = 32;

  // The chords whose largest shear is at least `share` of the largest of all.
  void find_chords(bool symmetric, double share) {
    const std::size_t size = steps_.size(), half = size / 2;
    columns_.assign(symmetric ? steps_.first(half) : steps_);
    chords_.clear();
    double best = 0.0;
    const auto offer = [&](const StepColumns::Lanes& chords, const auto& keep) {
      // The root of J2 is never less than the shear.
      const double least = share * best;
      if (xsimd::none(dot(deviator_of(chords), deviator_of(chords)) >= least * least)) return;
      const Doubles shear = half_tresca(chords);
      best = max(best, xsimd::reduce_max(shear));
      for (auto bits = (shear >= share * best).mask(); bits != 0; bits &= bits - 1) {
        const std::size_t lane = std::countr_zero(bits);
        keep(lane, lane_of(shear, lane));
      }
    };
    for (std::size_t first = 0; symmetric && first < half; first += Doubles::size) {
      offer(Doubles(2.0) * columns_.load(first), [&](std::size_t lane, double shear) {
        if (first + lane < half) chords_.push_back({first + lane + half, first + lane, shear});
      });
    }
    // Each step with the one so many places on. Those far apart come first, and raise the bar.
    for (std::size_t apart = half; !symmetric && apart > 0; --apart) {
      const std::size_t count = 2 * apart == size ? half : size;
      for (std::size_t first = 0; first < count; first += Doubles::size) {
        const std::size_t other = first + apart - (first + apart >= size ? size : 0);
        offer(columns_.load(other) - columns_.load(first), [&](std::size_t lane, double shear) {
          if (first + lane < count) chords_.push_back({first + lane, (other + lane) % size, shear});
        });
      }
    }
    std::erase_if(chords_, [&](const Pair& chord) { return chord.shear < share * best; });
  }

  // Unless a step next to one of the chord's ends makes it longer on these planes.
  void add_conjugates(const Pair& chord, const Vector& first, const Vector& third, double value,
                      bool level) {
    constexpr double half_root = 0.5 * std::numbers::sqrt2;
    const Vector one = half_root * (first + third), other = half_root * (first - third);
    const auto weights = resolving_weights(one, other);
    const auto is_end = [&](std::size_t step, double sign) {
      const std::size_t last = steps_.size() - 1;
      const auto gain = [&](std::size_t next) {
        return sign * dot(deviator_of(steps_[next] - steps_[step]), weights);
      };
      return max(gain(step == 0 ? last : step - 1), gain(step == last ? 0 : step + 1)) <=
             1e-9 * value;
    };
    if (!is_end(chord.to, 1.0) || !is_end(chord.from, -1.0)) return;
    tops_.push_back({one, value, level});
    tops_.push_back({other, value, level});
  }

  std::span<const Split> steps_;
  StepColumns columns_;
  std::vector<Pair> chords_;
  std::vector<Top> tops_;
};

}  // namespace critplane::CRITPLANE_ISA
