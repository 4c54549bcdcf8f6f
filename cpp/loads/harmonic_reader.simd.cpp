#include "loads/harmonic_reader.hpp"

#include "numeric/simd.hpp"

namespace critplane::CRITPLANE_ISA {

CRITPLANE_FLATTEN std::size_t read_harmonics(const LoadSource& source, std::size_t begin,
                                             std::span<NodeCycle> nodes,
                                             std::vector<std::size_t>& invalid) {
  std::size_t size = 0;
  for (std::size_t first = 0; first < nodes.size(); first += Doubles::size) {
    const std::size_t count = std::min(Doubles::size, nodes.size() - first);
    const auto part = [&](const TensorField& field) {
      std::array<Tensor, Doubles::size> tensors;
      for (std::size_t lane = 0; lane < Doubles::size; ++lane)
        tensors[lane] = field.at(begin + first + std::min(lane, count - 1));
      const auto tensor = gather([&](std::size_t lane) { return tensors[lane]; });
      const auto d = deviator_coordinates(tensor);
      return SplitOf<Doubles>{d[0], d[1], d[2], d[3], d[4], hydrostatic(tensor)};
    };
    const HarmonicParts<Doubles> parts(part(source.mean), part(source.cos), part(source.sin));
    for (std::size_t lane = 0; lane < count; ++lane) {
      NodeCycle& node = nodes[size];
      node.row = begin + first + lane;
      if (parts.store(node.stress, [&](const Doubles& lanes) { return lane_of(lanes, lane); })) {
        ++size;
      } else {
        invalid.push_back(node.row);
      }
    }
  }
  return size;
}

}  // namespace critplane::CRITPLANE_ISA
