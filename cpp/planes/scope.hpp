// How much of a choice among tied planes is wanted.
#pragma once

#include <cstdint>
#include <span>

namespace critplane {

struct Scope {
  enum class Effort : std::uint8_t {
    rough,       // a tied plane, but no search of a cone or of all planes
    plane_only,  // no flag
    whole,
  };

  Effort effort = Effort::whole;
  std::span<const std::uint8_t> settled;  // if given, the nodes whose planes are left as they are

  [[nodiscard]] bool takes(std::size_t node) const { return settled.empty() || settled[node] == 0; }
};

}  // namespace critplane
