// The incremental notch correction with one stretch of the history in each lane.
//
// A stretch starts from what the material remembers of all before it. That is first guessed from
// the outermost samples. The stretches are then run again, each from the end of the one before,
// until they join up. The material soon forgets a wrong start, so a second run is mostly short.
#pragma once

#include "damage/outermost.hpp"
#include "plasticity/overlay_lanes.hpp"

namespace critplane::CRITPLANE_ISA::damage {

struct SegmentedPath {
  const SampleColumns& table;
  std::span<const PathAxis> load;
  std::span<const std::size_t> outermost;  // in time
  bool repeats;
  double size;   // of its usual large cycles
  bool closely;  // with smaller increments and gaps
};

inline void set_lane(Floats& lanes, std::size_t lane, float value) {
  std::memcpy(reinterpret_cast<char*>(&lanes) + lane * sizeof value, &value, sizeof value);
}

inline float load_at(const SampleColumns& table, const PathAxis& axis, std::size_t sample) {
  float value = axis.offset;
  for (std::size_t j = 0; j < table.rank; ++j) value += axis.weights[j] * table.column(j)[sample];
  return value;
}

// What the material remembered at some samples of each stretch, to go on from there.
template <std::size_t D>
class Checkpoints {
 public:
  using Vec = OverlayLanes<D>::Vec;
  using Memory = OverlayLanes<D>::Memory;

  // They lie a whole number of blocks apart.
  Checkpoints(std::size_t stretch, std::size_t block)
      : stretch_(stretch),
        spacing_(block * (1 + stretch / (block * most))),
        places_((stretch + spacing_ - 1) / spacing_) {}

  // Is offered the state before each block.
  void offer(std::size_t step, const OverlayLanes<D>& state) {
    if (step % spacing_ != 0) return;
    const Memory& memory = state.memory();
    Place& place = places_[step / spacing_];
    if (const std::size_t size = 2 + state.reached(); place.size < size) {
      if (saved_.empty()) saved_.reserve(places_.size() * (size + 1));
      place = {saved_.size(), size};
      saved_.resize(saved_.size() + size);
    }
    saved_[place.first] = memory.load;
    saved_[place.first + 1] = memory.strain;
    std::copy_n(memory.slips.begin(), state.reached(), saved_.data() + place.first + 2);
  }

  // Sets one lane of a cleared memory to the last but one before a sample, which may lie across a
  // seam. Gives the sample that comes next.
  std::size_t recall(std::size_t sample, std::size_t lane, Memory& memory) const {
    const std::size_t last = sample / stretch_ * places_.size() + sample % stretch_ / spacing_;
    const std::size_t chosen = last - std::min<std::size_t>(last, 1);
    const std::size_t from = chosen / places_.size(), place = chosen % places_.size();
    for (std::size_t i = 0; i < places_[place].size; ++i) {
      Vec& to = i == 0 ? memory.load : i == 1 ? memory.strain : memory.slips[i - 2];
      for (std::size_t k = 0; k < D; ++k)
        set_lane(to[k], lane, lane_of(saved_[places_[place].first + i][k], from));
    }
    return from * stretch_ + place * spacing_;
  }

 private:
  static constexpr std::size_t most = 256;

  std::size_t stretch_, spacing_;
  struct Place {
    std::size_t first = 0, size = 0;
  };
  std::vector<Place> places_;
  std::vector<Vec> saved_;  // at each place: the load, the strain and the slips
};

template <std::size_t D>
class SegmentedRun {
 public:
  SegmentedRun(const plasticity::Overlay& overlay, const SegmentedPath& path)
      : overlay_(&overlay),
        path_(path),
        length_((path.table.samples + lane_count - 1) / lane_count),
        fineness_(path.closely ? 0.25 : 1.0),
        closed_(static_cast<float>(fineness_ * closed_share * path.size)),
        increment_(fineness_ * increment_share * std::max(overlay.knee, 0.35 * path.size)),
        state_(overlay, increment_),
        checkpoints_(length_, block) {}

  // Writes the total strain to the first D columns of `out`, and the plastic strain to the next.
  bool run(SampleColumns& out) {
    if (!guess_starts()) return false;
    for (int pass = 0; pass < most_passes; ++pass) {
      start_ = state_.memory();
      const Outcome outcome = follow(out, pass > 0);
      if (outcome != Outcome::ended) return outcome == Outcome::rejoined;
      gap_ = hand_on();
      if (gap_ <= closed_) return true;
      // A layer that barely yields creeps for long.
      closed_ *= 1.5F;
    }
    return false;
  }

  // Where the history starts.
  [[nodiscard]] std::vector<Components<double, D>> slips() const {
    std::vector<Components<double, D>> found(state_.reached());
    for (std::size_t i = 0; i < found.size(); ++i) {
      for (std::size_t k = 0; k < D; ++k) found[i][k] = lane_of(start_.slips[i][k], 0);
    }
    return found;
  }

  [[nodiscard]] const OverlayLanes<D>& state() const { return state_; }
  [[nodiscard]] double increment() const { return increment_; }  // the longest of the load
  // About the offset that the seams leave in a stretch. A jump at a seam soon fades, but for the
  // part that lies in the layers which barely yield.
  [[nodiscard]] double offset() const {
    return 0.25 * std::min<double>(gap_, fineness_ * closed_share * path_.size);
  }
  [[nodiscard]] Checkpoints<D> take_checkpoints() { return std::move(checkpoints_); }

 private:
  using Vec = OverlayLanes<D>::Vec;
  using Memory = OverlayLanes<D>::Memory;
  static constexpr std::size_t block = 64;
  static constexpr double closed_share = 2e-3;    // of the size, for the stress at a seam
  static constexpr double increment_share = 0.6;  // of the stress at which the main layers yield
  static constexpr int most_passes = 8;
  static constexpr std::size_t unloaded = std::numeric_limits<std::size_t>::max();

  enum class Outcome : std::uint8_t { failed, rejoined, ended };

  template <class SampleOfLane>
  bool jump_to(const SampleOfLane& sample_of) {
    Vec target, strain, plastic;
    for (std::size_t lane = 0; lane < lane_count; ++lane) {
      const std::size_t sample = sample_of(lane);
      for (std::size_t k = 0; k < D; ++k) {
        set_lane(target[k], lane,
                 sample == unloaded ? 0.0F : load_at(path_.table, path_.load[k], sample));
      }
    }
    return state_.move_to(target, strain, plastic);
  }

  // All lanes take the same way, so that their slowest layers agree, and each stops at its start.
  bool guess_starts() {
    const auto samples = path_.outermost;
    for (int round = path_.repeats ? 0 : 1; round < 2; ++round) {
      std::array<std::size_t, lane_count> reached;  // NOLINT(*-member-init)
      reached.fill(path_.repeats ? samples.back() : unloaded);
      for (std::size_t i = 0; i < samples.size(); ++i) {
        if (i % 1024 == 1023) check_interrupt();
        for (std::size_t lane = 0; lane < lane_count; ++lane) {
          if (round == 0 || samples[i] < lane * length_) reached[lane] = samples[i];
        }
        if (!jump_to([&](std::size_t lane) { return reached[lane]; })) return false;
      }
    }
    return jump_to([&](std::size_t lane) {
      if (lane > 0) return lane * length_ - 1;
      return path_.repeats ? path_.table.samples - 1 : unloaded;
    });
  }

  // A block of each stretch, turned from time along the lanes to a stretch in each.
  void read_loads(std::size_t first) {
    std::array<SignalBlock<block>, lane_count> signals;  // NOLINT(*-member-init)
    for (std::size_t k = 0; k < D; ++k) {
      const PathAxis& axis = path_.load[k];
      for (std::size_t lane = 0; lane < lane_count; ++lane) {
        project(path_.table, axis.weights.data(), axis.offset, lane * length_ + first,
                std::min(block, length_ - first), signals[lane].data());
      }
      for (std::size_t t = 0; t < std::min(block, length_ - first); t += lane_count) {
        std::array<Floats, lane_count> square;
        for (std::size_t i = 0; i < lane_count; ++i)
          square[i] = Floats::load_aligned(&signals[i][t]);
        xsimd::transpose(square.data(), square.data() + lane_count);
        for (std::size_t i = 0; i < lane_count; ++i) loads_[t + i][k] = square[i];
      }
    }
  }

  // Gives the most by which a value in `out` changes.
  float write_results(std::size_t first, std::size_t count, SampleColumns& out) const {
    Floats gap(0.0F);
    for (std::size_t j = 0; j < 2 * D; ++j) {
      for (std::size_t t = 0; t < count; t += lane_count) {
        std::array<Floats, lane_count> square;
        for (std::size_t i = 0; i < lane_count; ++i) square[i] = results_[t + i][j / D][j % D];
        xsimd::transpose(square.data(), square.data() + lane_count);
        const auto inside = lane_numbers() < static_cast<float>(count - t);
        float* values = out.column(j) + first + t;
        for (std::size_t lane = 0; lane < lane_count; ++lane, values += length_) {
          const Floats old = Floats::load_unaligned(values);
          const Floats found = xsimd::select(inside, square[lane], old);
          gap = xsimd::max(gap, xsimd::abs(found - old));
          found.store_unaligned(values);
        }
      }
    }
    return xsimd::reduce_max(gap);
  }

  // With `compare`, it stops where all lanes are back on the values that `out` has.
  Outcome follow(SampleColumns& out, bool compare) {
    for (std::size_t first = 0; first < length_; first += block) {
      if (first / block % 64 == 63) check_interrupt();
      const std::size_t count = std::min(block, length_ - first);
      checkpoints_.offer(first, state_);
      read_loads(first);
      for (std::size_t t = 0; t < count; ++t) {
        if (!state_.move_to(loads_[t], results_[t][0], results_[t][1])) return Outcome::failed;
      }
      state_.add_up_slips();
      if (const float gap = write_results(first, count, out); compare && gap <= closed_) {
        gap_ = gap;
        return Outcome::rejoined;
      }
    }
    return Outcome::ended;
  }

  // Starts each lane where the one before it ended. A layer that did not yield there passes on
  // what it is given. Returns the most by which a lane's stress changes.
  float hand_on() {
    const Memory& end = state_.memory();
    Memory next = start_;
    const auto copy = [](Vec& to, std::size_t lane, const Vec& from) {
      const std::size_t before = (lane + lane_count - 1) % lane_count;
      for (std::size_t k = 0; k < D; ++k) set_lane(to[k], lane, lane_of(from[k], before));
    };
    const std::size_t last = path_.repeats ? 2 * lane_count : lane_count;
    for (std::size_t turn = 1; turn < last; ++turn) {
      copy(next.load, turn % lane_count, end.load);
      copy(next.strain, turn % lane_count, end.strain);
    }
    Floats gap(0.0F);
    for (std::size_t i = 0; i < state_.reached(); ++i) {
      const Vec moved = end.slips[i] - start_.slips[i];
      const auto yielded = dot(moved, moved) > 0.0F;
      for (std::size_t turn = 1; turn < last; ++turn) {
        const bool changed = is_set(yielded, (turn - 1) % lane_count);
        copy(next.slips[i], turn % lane_count, changed ? end.slips[i] : next.slips[i]);
      }
      const Vec change = next.slips[i] - start_.slips[i];
      gap += static_cast<float>(overlay_->layers[i].share) * xsimd::sqrt(dot(change, change));
    }
    state_.restore(next);
    return xsimd::reduce_max(gap);
  }

  const plasticity::Overlay* overlay_;
  SegmentedPath path_;
  std::size_t length_;  // of a stretch; the last ends in the table's padding
  double fineness_;
  float closed_, gap_ = 0.0F;
  double increment_;
  OverlayLanes<D> state_;
  Checkpoints<D> checkpoints_;
  Memory start_;
  std::array<Vec, block> loads_;
  std::array<std::array<Vec, 2>, block> results_{};
};

}  // namespace critplane::CRITPLANE_ISA::damage
