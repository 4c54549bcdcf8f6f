// The incremental notch correction of a long history.
#pragma once

#include <optional>

#include "damage/shortcut.hpp"
#include "plasticity/overlay.hpp"

namespace critplane::CRITPLANE_ISA::damage {

// Empty if it does not converge.
std::optional<LocalSeries> correct_incrementally(const ElasticHistory& elastic,
                                                 const plasticity::Overlay& overlay,
                                                 const CyclicMaterial& material,
                                                 const plasticity::Deviator& surface,
                                                 Coordinates& out);

}  // namespace critplane::CRITPLANE_ISA::damage
