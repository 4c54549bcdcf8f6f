// From a node's elastic stress to its elastic-plastic stress and strain.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "numeric/status.hpp"
#include "plasticity/masing.hpp"
#include "plasticity/overlay.hpp"
#include "plasticity/proportionality.hpp"

namespace critplane {

// The values are stored in result files. `automatic` is only ever asked for.
enum class NotchMethod : std::uint8_t { none, neuber, hoffmann_seeger, incremental, automatic };

struct NotchOutcome {
  NotchMethod method;
  status::Word status;
};

struct NotchChoice {
  NotchOutcome outcome;
  double constraint;  // see ProportionalRule
};

// The method that a path of this shape gets, and whether it suits it.
NotchChoice choose_correction(NotchMethod asked, const Proportionality& shape);

// Holds buffers that grow to the longest path, so each thread needs its own.
class NotchCorrector {
 public:
  NotchCorrector(const CyclicMaterial& material, NotchMethod method);

  // The steps are joined by straight lines. All three spans have one size, and `stress` may be
  // `elastic`. `normal` may be null or NaN. With invalid_input or not_converged the result is NaN.
  // Time is linear in the number of steps.
  NotchOutcome correct(std::span<const Tensor> elastic, Repetition repetition, const Vector* normal,
                       std::span<Tensor> stress, std::span<Tensor> strain);

  // Empty unless the method may be the incremental one.
  [[nodiscard]] const plasticity::Overlay& overlay() const { return overlay_; }

 private:
  NotchOutcome yield(plasticity::NodePath path, Repetition repetition, const Vector* normal);

  CyclicMaterial material_;
  NotchMethod method_;
  plasticity::NeuberRule neuber_;
  plasticity::Overlay overlay_;
  std::vector<Point<5>> points_;
  std::vector<plasticity::Reversal> reversals_;
};

}  // namespace critplane
