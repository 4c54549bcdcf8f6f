#include "loads/block.hpp"

#include <algorithm>
#include <stdexcept>

#include "loads/harmonic_reader.hpp"
#include "loads/path_moment.hpp"

namespace critplane {

Block::Block(const LoadSource& source, bool wants_strain, std::optional<Elasticity> elasticity)
    : source_(source),
      wants_strain_(wants_strain),
      elasticity_(elasticity),
      samples_(source.steps) {
  if (wants_strain && !source.has_strain() && !elasticity) {
    throw std::invalid_argument("strain is needed, and there is neither a field nor elasticity");
  }
}

std::size_t Block::capacity(const LoadSource& source) {
  // Whole vectors of nodes, unless one node is much work.
  const std::size_t steps = std::max<std::size_t>(source.steps, 1);
  return steps > 1024 ? 1 : 8 * std::clamp<std::size_t>(256 / steps, 1, 4);
}

void Block::read(std::size_t begin, std::size_t end) {
  if (nodes_.size() < end - begin) nodes_.resize(end - begin);
  size_ = 0;
  invalid_rows_.clear();
  if (!is_sampled()) {
    size_ = CRITPLANE_DISPATCH(read_harmonics)(source_, begin, std::span(nodes_).first(end - begin),
                                               invalid_rows_);
    for (std::size_t i = 0; wants_strain_ && i < size_; ++i) read_strain(nodes_[i]);
    return;
  }
  for (std::size_t row = begin; row < end; ++row) {
    nodes_[size_].row = row;
    if (read_node(nodes_[size_])) {
      ++size_;
    } else {
      invalid_rows_.push_back(row);
    }
  }
}

CRITPLANE_FLATTEN bool Block::read_node(NodeCycle& node) {
  const bool valid = source_.fetch_stress(node.row, samples_) && node.stress.set_sampled(samples_);
  return valid && (!wants_strain_ || read_strain(node));
}

bool Block::read_strain(NodeCycle& node) {
  const std::size_t row = node.row;
  if (split_by_) stresses_ = samples_;
  if (source_.has_strain()) {
    if (!source_.fetch_strain(row, samples_) || !node.strain.set_sampled(samples_)) return false;
  } else if (elasticity_) {
    node.strain.set_elastic_strain(node.stress, elasticity_->youngs_modulus,
                                   elasticity_->poisson_ratio);
  }
  if (measures_path_) node.non_proportionality = non_proportionality(node.strain);
  return !split_by_ || read_split(node, *split_by_);
}

bool Block::read_split(NodeCycle& node, const Elasticity& elasticity) {
  const auto [modulus, ratio] = elasticity;
  node.elastic_strain.set_elastic_strain(node.stress, modulus, ratio);
  double largest = 0.0;
  for (std::size_t step = 0; source_.has_strain() && step < samples_.size(); ++step) {
    Tensor& rest = samples_[step];
    rest = rest - ((1.0 + ratio) / modulus) * stresses_[step];
    const double lateral = 3.0 * ratio / modulus * hydrostatic(stresses_[step]);
    for (std::size_t i = 0; i < 3; ++i) rest[i] += lateral;
    largest = std::max(largest, dot(rest, rest));
  }
  // Rounding would make a path of many corners, which is slow to measure.
  const bool yields = std::sqrt(largest) > 1e-10 * node.elastic_strain.size();
  return yields ? node.plastic_strain.set_sampled(samples_)
                : node.plastic_strain.set_parts({}, {}, {});
}

}  // namespace critplane
