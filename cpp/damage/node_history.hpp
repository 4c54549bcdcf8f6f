// One node's stress and strain in one event, after any notch correction.
#pragma once

#include <optional>

#include "damage/damage.hpp"
#include "damage/long_corrector.hpp"
#include "damage/signal_counter.hpp"

namespace critplane::CRITPLANE_ISA::damage {

inline constexpr status::Word failures = unsigned{status::invalid_input} | status::not_converged;

inline bool has_failed(const NotchOutcome& outcome) { return (outcome.status & failures) != 0; }

std::size_t samples_of(const DamageRequest& request);

// Whether the search looks at a part of the samples only.
bool is_long(const DamageRequest& request);

struct HistoryNeeds {
  bool strain = false;
  bool search = false;          // the planes will be searched, and not only counted
  bool samples = false;         // the loops of a proportional history will not do
  bool plastic_strain = false;  // it is read alone, which takes a closer correction
};

// The outline of an event's channels for all its nodes, if they are long enough for that to pay.
// Memory then does not grow with the threads.
bool shares_outline(const DamageRequest& request, const DamageEvent& event, HistoryNeeds needs);
Outline outline_channels(const DamageRequest& request, const DamageEvent& event,
                         HistoryNeeds needs);

// The buffers that one thread's histories share.
struct Workshop {
  SignalCounter counter;
  std::optional<NotchCorrector> corrector;
  std::optional<LongCorrector> long_corrector;

  explicit Workshop(const DamageRequest& request);
};

// Holds buffers, so each thread needs its own. The arguments must outlive it.
class NodeHistory {
 public:
  NodeHistory(const DamageRequest& request, const DamageEvent& event, HistoryNeeds needs,
              const Outline* shared);

  // With `exactly`, the notch correction takes no shortcut, if memory allows.
  NotchOutcome load(std::size_t row, Workshop& workshop, bool exactly);
  // Adds what a search needs, and a bound does not.
  void prepare_search(Workshop& workshop);

  // Where the exact values are.
  enum class Source : std::uint8_t {
    given,
    corrected_tensors,
    corrected_coordinates,
    corrected_loops,  // there are no samples, and `read` must not be called
  };
  [[nodiscard]] Source source() const { return source_; }

  // Null unless the notch correction took one.
  [[nodiscard]] const Shortcut* shortcut() const { return shortcut_.get(); }
  // The coordinates that a shortcut started from.
  [[nodiscard]] const Coordinates& elastic_coordinates() const { return *elastic_; }

  // The tensors in double precision, from sample `first` on. `strain` may be empty.
  void read(std::size_t first, std::span<Tensor> stress, std::span<Tensor> strain) const;
  // Of a superposition.
  [[nodiscard]] Tensor unit_stress(std::size_t k) const { return event_->load.stress.at(row_, k); }
  // Null, or as in Outline.
  [[nodiscard]] const double* channel_columns() const {
    return shared_ == nullptr || shared_->channels.empty() ? nullptr : shared_->channels.data();
  }
  [[nodiscard]] const CyclicMaterial& material() const { return request_->material; }
  // These two are zero unless the criterion reads them: the moduli that split a strain, and Itoh's
  // factor of the whole event.
  [[nodiscard]] const CyclicMaterial& elasticity() const { return elasticity_; }
  [[nodiscard]] double non_proportionality() const { return non_proportionality_; }

  [[nodiscard]] const DamageEvent& event() const { return *event_; }
  [[nodiscard]] const Outline& outline() const { return is_shared_ ? *shared_ : own_; }
  [[nodiscard]] const Coordinates& coordinates() const { return outline().coordinates; }
  [[nodiscard]] const TensorSeries& stress() const { return stress_; }
  [[nodiscard]] const TensorSeries& strain() const { return strain_; }
  [[nodiscard]] bool is_shared() const { return is_shared_; }  // its outline, with other nodes
  [[nodiscard]] bool varies() const { return varies_; }

  // After prepare_search: see Shells.
  [[nodiscard]] bool repeats_itself() const {
    return coordinates().rank > 1 && outline().shells.repeats_itself;
  }

  // Whether every plane has the same cycles, which are then these.
  [[nodiscard]] bool has_loops() const { return coordinates().rank == 1; }
  [[nodiscard]] const Loops& loops() const { return line().all; }
  [[nodiscard]] const Loops& few_loops() const { return line().few; }
  // Whether its loops stand in for a count of its samples.
  [[nodiscard]] bool is_counted_by_loops() const {
    return has_loops() && is_shared_ && takes_shortcuts_ && !needs_.samples;
  }
  // If it has loops, and its elastic stress is at all times a multiple of one tensor: that tensor.
  [[nodiscard]] const std::optional<Tensor>& direction() const { return direction_; }

 private:
  [[nodiscard]] const LineCycles& line() const {
    return source_ == Source::corrected_loops ? own_.line : outline().line;
  }
  [[nodiscard]] double largest_stress() const;  // about the largest component
  [[nodiscard]] bool is_valid() const;
  bool fetch_elastic();  // false if a value is of no use
  void find_series();
  void find_own_coordinates();
  void reduce_cases();
  void read_for_criterion();
  std::optional<NotchOutcome> correct_long(LongCorrector& corrector, bool closely);
  NotchOutcome correct_tensors(NotchCorrector& corrector);
  [[nodiscard]] Repetition repetition() const;
  [[nodiscard]] const Vector* surface_normal() const;

  const DamageRequest* request_;
  const DamageEvent* event_;
  HistoryNeeds needs_;
  const Outline* shared_;
  bool is_long_, takes_shortcuts_;
  std::size_t row_ = 0;
  Source source_ = Source::given;
  bool is_shared_ = false, varies_ = false;
  Outline own_;
  Coordinates spare_;  // takes turns with own_'s as the elastic and the corrected table
  TensorSeries stress_, strain_;
  std::unique_ptr<Shortcut> shortcut_;
  const Coordinates* elastic_ = nullptr;
  CyclicMaterial elasticity_;
  double non_proportionality_ = 0.0;
  std::optional<Tensor> direction_;
  std::vector<Tensor> corrected_stress_, corrected_strain_;
};

using Histories = std::span<const NodeHistory>;

}  // namespace critplane::CRITPLANE_ISA::damage
