// The samples of a long path that lie farthest out, which decide its extent and its peaks.
#pragma once

#include <span>

#include "damage/projection.hpp"

namespace critplane::CRITPLANE_ISA::damage {

// One component of a path.
struct PathAxis {
  Weights weights{};
  float offset = 0.0F;
};

// Of each run of samples, appends the one farthest from zero and the one farthest from that. There
// are at least `runs` of them, unless they would get very short. The path has up to six axes.
inline void add_outermost(const SampleColumns& table, std::span<const PathAxis> axes,
                          std::vector<std::size_t>& out, std::size_t runs = 1) {
  constexpr std::size_t block = 512;
  const std::size_t run = std::clamp<std::size_t>(std::bit_floor(table.samples / runs), 16, block);
  std::array<SignalBlock<block>, 6> path;  // NOLINT(*-member-init): filled by project
  SignalBlock<block> squares;              // NOLINT(*-member-init)
  for_blocks<block>(table.samples, [&](std::size_t first, std::size_t size) {
    for (std::size_t k = 0; k < axes.size(); ++k) {
      project(table, axes[k].weights.data(), axes[k].offset, first, size, path[k].data());
    }
    for (std::size_t begin = 0; begin < size; begin += run) {
      const std::size_t count = std::min(run, size - begin);
      std::array<float, 6> origin{};
      for (int round = 0; round < 2; ++round) {
        for (std::size_t t = 0; t < count; t += lane_count) {
          Floats sum(0.0F);
          for (std::size_t k = 0; k < axes.size(); ++k) {
            const Floats arm = Floats::load_aligned(&path[k][begin + t]) - origin[k];
            sum += arm * arm;
          }
          sum.store_aligned(&squares[t]);
        }
        const std::size_t place =
            begin + place_of(largest_of(squares.data(), count), squares.data(), count);
        for (std::size_t k = 0; k < axes.size(); ++k) origin[k] = path[k][place];
        out.push_back(first + place);
      }
    }
  });
}

}  // namespace critplane::CRITPLANE_ISA::damage
