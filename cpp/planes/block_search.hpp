// SphereSearch's branch and bound for a block of harmonic nodes at once. A level of one node is a
// short chain of steps that wait for each other; a level of the whole block is one even loop.
#pragma once

#include <bit>
#include <vector>

#include "numeric/eigen.hpp"
#include "planes/bound.hpp"
#include "planes/cells.hpp"
#include "planes/quadratic.hpp"

namespace critplane::CRITPLANE_ISA {

class BlockSearch {
 public:
  static bool suits(const Problem& problem, std::size_t node) {
    return problem.subject.is_plain() &&
           problem.block()[node].stress.shape != Cycle::Shape::polygon;
  }

  void run(const Problem& problem, std::span<const std::size_t> nodes) {
    nodes_.clear();
    ellipses_.clear();
    cell_count_ = 0;
    for (std::size_t first = 0; first < nodes.size(); first += Floats::size) {
      const std::span some = nodes.subspan(first, std::min(Floats::size, nodes.size() - first));
      try_roots(*problem.objective, ellipses_.emplace_back(add(problem, some)), first);
    }
    for (int level = 1; level <= last_level && cell_count_ > 0; ++level) {
      split(*problem.objective, level);
      update_best(level);
      keep(level);
    }
    for (const Cell& cell : std::span(cells_).first(cell_count_)) nodes_[cell.node].left = true;
    for (std::size_t first = 0; first < nodes.size(); first += Floats::size)
      polish_from(*problem.objective, first);
  }

  // The unit normal of the best plane of the node in this place. None for a node that
  // has corners, needs deeper levels, or has values that are not finite.
  [[nodiscard]] std::optional<Vector> maximum(std::size_t place) const {
    const Node& node = nodes_[place];
    if (node.left || !std::isfinite(node.best)) return std::nullopt;
    return normalized(node.normal);
  }

 private:
  static constexpr int last_level = 3;
  static constexpr std::size_t each = cells::batches_per_cell;
  static constexpr std::size_t at_once = 36;
  static_assert(cells::roots % at_once == 0 && at_once % 4 == 0);

  // With y, z and x for x, y and z.
  CRITPLANE_INLINE static Ellipse<float> turned(const Ellipse<float>& ellipse) {
    const auto turn = [](const SplitOf<float>& s) -> SplitOf<float> {
      constexpr float sine = 0.5F * std::numbers::sqrt3_v<float>;
      return {-0.5F * s[0] - sine * s[1], sine * s[0] - 0.5F * s[1], s[3], s[4], s[2], s[5]};
    };
    return {turn(ellipse.mean), turn(ellipse.cos), turn(ellipse.sin)};
  }

  struct Node {
    Floats top{0.0F}, top_batch{0.0F};  // this level's best value in each lane, and where it is
    std::array<Ellipse<float>, 3> ellipses;  // as each face of the cube sees it
    float best = 0.0F, goal = 0.0F, drop = 0.0F;
    std::uint32_t best_index = 0;
    int best_level = 0;
    bool left = false;  // to another search
    Bound bound;
    Vector normal{};

    Node(const Problem& problem, std::size_t node, const Ellipse<float>& own, const Shears& shears)
        : ellipses{own, turned(own), turned(turned(own))}, bound(problem, node, shears) {}

    void aim(int level) {
      const double fall = bound.drop(cells::radius(level));
      drop = static_cast<float>(fall);
      goal = static_cast<float>(left || bound.is_reached_by(best) ? infinity
                                                                  : bound.goal(best, level, fall));
      top = -std::numeric_limits<float>::infinity();
    }
  };

  struct Cell {
    std::uint32_t node, index;
    float value, stretch;
  };

  // No less than the largest shear of a tensor whose root J2 is at most `radius`.
  static Floats shear_of(const SplitOf<Floats>& tensor, const Floats& radius) {
    const Floats unit = max(radius, Floats(1e-30F));
    const auto d = (1.0F / unit) * deviator_of(tensor);
    return 1.001F * unit * largest_shear(dot(d, d), determinant(deviator_from(d)));
  }

  // Adds up to a vector of nodes, and returns them in lanes.
  Ellipse<Floats> add(const Problem& problem, std::span<const std::size_t> nodes) {
    std::array<const Cycle*, Floats::size> cycles;
    std::array<Ellipse<float>, Floats::size> own;
    for (std::size_t lane = 0; lane < Floats::size; ++lane) {
      cycles[lane] = &problem.block()[nodes[std::min(lane, nodes.size() - 1)]].stress;
      own[lane] = {single(cycles[lane]->mean), single(cycles[lane]->cos),
                   single(cycles[lane]->sin)};
    }
    Ellipse<Floats> all;
    for (std::size_t i = 0; i < 6; ++i) {
      all.mean[i] = fill_lanes<Floats>([&](std::size_t lane) { return own[lane].mean[i]; });
      all.cos[i] = fill_lanes<Floats>([&](std::size_t lane) { return own[lane].cos[i]; });
      all.sin[i] = fill_lanes<Floats>([&](std::size_t lane) { return own[lane].sin[i]; });
    }
    const auto radius = fill_lanes<Floats>([&](std::size_t lane) { return cycles[lane]->radius; });
    const Floats cos = shear_of(all.cos, radius), sin = shear_of(all.sin, radius);
    const Floats amplitude = sqrt(cos * cos + sin * sin);
    const Floats mean = shear_of(
        all.mean, fill_lanes<Floats>([&](std::size_t lane) { return cycles[lane]->mean_radius; }));
    for (std::size_t lane = 0; lane < nodes.size(); ++lane) {
      nodes_.emplace_back(problem, nodes[lane], own[lane],
                          Shears{lane_of(amplitude, lane), lane_of(mean, lane)});
    }
    return all;
  }

  // For the nodes from `first` on, one in each lane.
  void try_roots(const Objective& objective, const Ellipse<Floats>& ellipse, std::size_t first) {
    std::array<Floats, cells::roots> values;
    for (std::size_t root = 0; root < cells::roots; root += at_once) {
      for (std::size_t i = 0; i < at_once; i += 4)
        ellipse.resolve_mirrored(tables_.first_of_four[(root + i) / 4], &resolved_[i]);
      objective.parameter(resolved_, &values[root]);
    }

    Floats best = values[0], root(0.0F), best_root(0.0F), poison(0.0F);
    for (const Floats& value : values) {
      best_root = select(value > best, root, best_root);
      best = max(best, value);
      poison = poison | (value * 0.0F);
      root += 1.0F;
    }
    const std::span nodes = std::span(nodes_).subspan(first);
    for (std::size_t lane = 0; lane < nodes.size(); ++lane) {
      Node& node = nodes[lane];
      node.best = lane_of(best, lane);
      node.best_index = tables_.in_fours[static_cast<std::size_t>(lane_of(best_root, lane))];
      node.left = lane_of(poison, lane) != 0.0F || !node.bound.is_smooth() ||
                  node.bound.drop(cells::radius(last_level)) > node.bound.slack(node.best);
      node.aim(0);
    }

    const auto lanes = [&](float Node::* member) {
      return fill_lanes<Floats>([&](std::size_t lane) {
        return lane < nodes.size() ? nodes[lane].*member : not_a_number;
      });
    };
    const Floats goal = lanes(&Node::goal), drop = lanes(&Node::drop);
    make_room(cells_, cell_count_ + nodes.size() * cells::roots);
    Cell* out = &cells_[cell_count_];
    cells::for_each_set<Floats::size>(
        cells::roots,
        [&](std::size_t i) {
          return (values[i] + drop * tables_.stretch_in_fours[i] > goal).mask();
        },
        [&](std::uint32_t place) {
          const std::uint32_t i = place / Floats::size, lane = place % Floats::size;
          *out++ = {static_cast<std::uint32_t>(first) + lane, tables_.in_fours[i],
                    lane_of(values[i], lane), 1.0F};
        });
    cell_count_ = static_cast<std::size_t>(out - cells_.data());
  }

  // Evaluates the outer children of the cells, a child in each lane.
  void split(const Objective& objective, int level) {
    make_room(values_, cell_count_ * each);
    for (std::size_t first = 0; first < cell_count_; first += at_once / each) {
      const std::size_t count = std::min(at_once / each, cell_count_ - first);
      const Cell* parents = &cells_[first];
      if (level == 1) {
        resolve_on_first_face<0>(parents, count * each);
      } else if (level == 2) {
        resolve_on_first_face<1>(parents, count * each);
      } else {
        for (std::size_t i = 0; i < count; ++i)
          cells::outer_children(parents[i].index, level - 1, &computed_[i * each]);
        resolve(count * each, [&](std::size_t i) {
          return nodes_[parents[i / each].node].ellipses[0].squares(computed_[i]);
        });
      }
      objective.parameter({resolved_.data(), count * each}, &values_[first * each]);
    }
  }

  // The planes of one face stay in the cache, and those of three do not.
  template <int parent_level>
  void resolve_on_first_face(const Cell* parents, std::size_t count) {
    static_assert(parent_level < cells::Tables::parent_levels);
    constexpr std::uint32_t per_face = cells::roots / 3 * (parent_level == 0 ? 1 : 9);
    const Planes<Floats>* planes = tables_.children[parent_level].data();
    const Node* nodes = nodes_.data();
    resolve(count, [=](std::size_t i) CRITPLANE_FLATTEN {
      const Cell& parent = parents[i / each];
      return nodes[parent.node].ellipses[parent.index / per_face].squares(
          planes[parent.index % per_face * each + i % each]);
    });
  }

  // The slow roots of one batch are taken beside the products of the next.
  template <class SquaresAt>
  CRITPLANE_FLATTEN void resolve(std::size_t count, const SquaresAt& squares_at) {
    Squares<Floats> last = squares_at(0);
    for (std::size_t i = 1; i < count; ++i) {
      const Squares<Floats> next = squares_at(i);
      last.finish(resolved_[i - 1]);
      last = next;
    }
    last.finish(resolved_[count - 1]);
  }

  void update_best(int level) {
    Node* nodes = nodes_.data();
    const Cell* parents = cells_.data();
    const Floats* values = values_.data();
    Floats batch(0.0F);
    for (std::size_t i = 0, count = cell_count_ * each; i < count; ++i, batch += 1.0F) {
      Node& node = nodes[parents[i / each].node];
      const Floats top = node.top, value = values[i];
      node.top_batch = select(value > top, batch, node.top_batch);
      node.top = max(top, value);
    }
    for (Node& node : nodes_) {
      const float highest = xsimd::reduce_max(node.top);
      if (highest > node.best) {
        const auto lane =
            static_cast<std::uint32_t>(std::countr_zero((node.top == highest).mask()));
        const auto place =
            static_cast<std::uint32_t>(lane_of(node.top_batch, lane)) * Floats::size + lane;
        node.best = highest;
        node.best_index = parents[place / 8].index * 9 + place % 8;
        node.best_level = level;
      }
      node.aim(level);
    }
  }

  void keep(int level) {
    if (level >= cells::Tables::parent_levels) {
      keep_by([](const Cell& parent, std::size_t, auto lanes) {
        return decltype(lanes)(parent.stretch);
      });
      return;
    }
    const float* stretches = tables_.stretches[level].data();
    keep_by([=]<class T>(const Cell& parent, std::size_t place, T) {
      const float* first = stretches + 9 * parent.index + place;
      if constexpr (std::is_same_v<T, float>) {
        return *first;
      } else {
        return T::load_unaligned(first);
      }
    });
  }

  // Keeps the children that could reach their node's goal. `stretch` gives that of the child in a
  // place, or in lanes those from there on.
  template <class Stretch>
  void keep_by(const Stretch& stretch) {
    make_room(kept_, 9 * cell_count_);
    Cell* out = kept_.data();
    const Cell* parents = cells_.data();
    const Node* nodes = nodes_.data();
    const Floats* values = values_.data();
    const auto reaches = [&]<class T>(const Cell& parent, std::size_t place, const T& value) {
      const Node& node = nodes[parent.node];
      return value + node.drop * stretch(parent, place, value) > node.goal;
    };
    const auto add = [&](const Cell& parent, std::uint32_t place, float value) {
      *out++ = {parent.node, parent.index * 9 + place, value, stretch(parent, place, value)};
    };
    cells::for_each_set<Floats::size>(
        cell_count_ * each,
        [&](std::size_t i) {
          return reaches(parents[i / each], i % each * Floats::size, values[i]).mask();
        },
        [&](std::uint32_t i) {
          add(parents[i / 8], i % 8, lane_of(values[i / Floats::size], i % Floats::size));
        });
    cells::for_each_set<1>(
        cell_count_,
        [&](std::size_t i) -> std::uint64_t {
          return reaches(parents[i], cells::middle, parents[i].value) ? 1 : 0;
        },
        [&](std::uint32_t i) { add(parents[i], cells::middle, parents[i].value); });
    cell_count_ = static_cast<std::size_t>(out - kept_.data());
    std::swap(cells_, kept_);
  }

  // The Newton step, for a vector of nodes.
  CRITPLANE_FLATTEN void polish_from(const Objective& objective, std::size_t first) {
    const std::span nodes =
        std::span(nodes_).subspan(first, std::min(Floats::size, nodes_.size() - first));
    const auto of = [&](std::size_t lane) -> const Node& {
      return nodes[std::min(lane, nodes.size() - 1)];
    };
    for (Node& node : nodes) node.normal = tables_.centre_of(node.best_index, node.best_level);
    VectorOf<Floats> normal;
    for (std::size_t k = 0; k < 3; ++k)
      normal[k] = fill_lanes<Floats>([&](std::size_t lane) { return of(lane).normal[k]; });
    const Floats unit = 1.0F / fill_lanes<Floats>([&](std::size_t lane) {
                          return abs(of(lane).best) + of(lane).bound.drop(1.0) + 1e-30;
                        });
    const Ellipse<Floats>& ellipse = ellipses_[first / Floats::size];
    auto probe = [&]<std::size_t N>(const std::array<VectorOf<Floats>, N>& normals, bool = false) {
      for (std::size_t i = 0; i < N; ++i)
        ellipse.squares(Planes<Floats>::from(normals[i])).finish(resolved_[i]);
      std::array<Floats, N> values;
      objective.parameter({resolved_.data(), N}, values.data());
      for (Floats& value : values) value *= unit;
      return values;
    };
    normal = polish(probe, normal);
    for (std::size_t lane = 0; lane < nodes.size(); ++lane) {
      for (std::size_t k = 0; k < 3; ++k) nodes[lane].normal[k] = lane_of(normal[k], lane);
    }
  }

  template <class T>
  static void make_room(std::vector<T>& list, std::size_t size) {
    if (list.size() < size) list.resize(size);
  }

  const cells::Tables& tables_ = cells::Tables::get();
  std::vector<Node> nodes_;
  std::vector<Ellipse<Floats>> ellipses_;  // of the same nodes, in lanes
  std::vector<Cell> cells_, kept_;
  std::size_t cell_count_ = 0;
  std::vector<Floats> values_;
  std::array<PlaneValues<Floats>, at_once> resolved_;
  std::array<Planes<Floats>, at_once> computed_;
};

}  // namespace critplane::CRITPLANE_ISA
