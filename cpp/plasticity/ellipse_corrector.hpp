// The incremental correction of harmonic loads out of phase, for a group of nodes at a time.
#pragma once

#include <vector>

#include "plasticity/ellipse_loops.hpp"
#include "plasticity/path.hpp"

namespace critplane::plasticity {

class EllipseCorrector {
 public:
  struct Node {
    std::size_t row;
    StressEllipse ellipse;
    const Vector* normal;
    std::span<Tensor> stress, strain;  // of harmonic_steps
  };

  // The overlay and the sampler must outlive it.
  EllipseCorrector(const CyclicMaterial& material, const Overlay& overlay,
                   const CycleSampler& sampler)
      : material_(material), overlay_(&overlay), sampler_(&sampler) {}

  // False if the node is not taken on, as its deviator goes along a line or stands still.
  bool add(const Node& node);

  // Corrects the nodes that were added, and gives the rows of those that need the general method.
  const std::vector<std::size_t>& finish();

 private:
  struct Pending {
    Node node;
    std::array<Deviator, 2> axes;
  };

  bool write(const Pending& pending, const EllipseLoop& loop);

  CyclicMaterial material_;
  const Overlay* overlay_;
  const CycleSampler* sampler_;
  std::vector<Pending> pending_;
  std::vector<EllipseLoop> loops_;
  std::vector<EllipseLoop*> yielding_;
  std::vector<std::size_t> left_;
};

}  // namespace critplane::plasticity
