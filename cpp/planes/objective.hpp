// The quantity that a search maximises. Searches know criteria through this and nothing else.
#pragma once

#include <optional>
#include <span>
#include <stdexcept>

#include "loads/resolver.hpp"
#include "numeric/tie.hpp"
#include "planes/mohr_circle.hpp"
#include "planes/swing.hpp"

namespace critplane::CRITPLANE_ISA {

class Objective {
 public:
  Objective() = default;
  Objective(const Objective&) = delete;
  Objective& operator=(const Objective&) = delete;
  virtual ~Objective() = default;

  [[nodiscard]] virtual Uses uses() const = 0;
  virtual void parameter(std::span<const PlaneValues<Floats>> values, Floats* out) const = 0;
  [[nodiscard]] virtual Doubles parameter(const PlaneValues<Doubles>& values) const = 0;
  [[nodiscard]] virtual Swing parameter(const PlaneValues<Swing>& values) const = 0;

  // Where that Swing is `by_cell`: for each plane, a value that the largest over all planes does
  // not exceed if it lies within the plane's `reach`, an angle.
  virtual void ceilings(const PlaneValues<Swing>& swings,
                        std::span<const PlaneValues<Floats>> values, const Floats* reach,
                        Floats* out) const = 0;

  // The best plane under a proportional load, if it has a closed form.
  [[nodiscard]] virtual std::optional<Doubles> top_of(const MohrCircle& circle) const = 0;
};

// Makes an Objective of a type with `uses` and a template `parameter`, and perhaps with `ceiling`
// and `top_of`.
template <class Formula, class Base = Objective>
class ObjectiveOf : public Base {
 public:
  template <class... Arguments>
  explicit ObjectiveOf(const Arguments&... arguments) : formula_{arguments...} {}

  [[nodiscard]] Uses uses() const final { return formula_.uses; }
  CRITPLANE_FLATTEN void parameter(std::span<const PlaneValues<Floats>> values,
                                   Floats* __restrict out) const final {
    for (std::size_t i = 0; i < values.size(); ++i) out[i] = formula_.parameter(values[i]);
  }
  [[nodiscard]] CRITPLANE_FLATTEN Doubles
  parameter(const PlaneValues<Doubles>& values) const final {
    return formula_.parameter(values);
  }
  [[nodiscard]] CRITPLANE_FLATTEN Swing parameter(const PlaneValues<Swing>& values) const final {
    return formula_.parameter(values);
  }

  CRITPLANE_FLATTEN void ceilings([[maybe_unused]] const PlaneValues<Swing>& swings,
                                  [[maybe_unused]] std::span<const PlaneValues<Floats>> values,
                                  [[maybe_unused]] const Floats* reach,
                                  [[maybe_unused]] Floats* __restrict out) const final {
    if constexpr (requires { formula_.ceiling(swings); }) {
      const auto ceiling = formula_.ceiling(swings);
      for (std::size_t i = 0; i < values.size(); ++i) out[i] = ceiling(values[i], reach[i]);
    } else {
      throw std::logic_error("the formula is bounded by cell, and has no ceiling");
    }
  }

  [[nodiscard]] CRITPLANE_FLATTEN std::optional<Doubles> top_of(
      [[maybe_unused]] const MohrCircle& circle) const final {
    if constexpr (requires { formula_.top_of(circle); }) {
      return formula_.top_of(circle);
    } else {
      return std::nullopt;
    }
  }

 protected:
  Formula formula_;
};

// An objective on a block's nodes, to be maximised within a relative tolerance.
struct Problem {
  Subject subject;
  const Objective* objective = nullptr;
  double tolerance = 1e-3;

  [[nodiscard]] const Block& block() const { return *subject.block; }

  [[nodiscard]] Problem with(const Objective& other) const {
    return {{subject.block, subject.trials, subject.measure, other.uses()}, &other, tolerance};
  }
};

// The objective in double precision, on any planes.
class Probe {
 public:
  template <class NodeOfLane>
  void bind(const Problem& problem, const NodeOfLane& node_of) {
    objective_ = problem.objective;
    resolver_.bind(problem.subject, node_of);
  }

  void bind_one(const Problem& problem, std::size_t node) {
    objective_ = problem.objective;
    resolver_.bind_one(problem.subject, node);
  }

  Doubles operator()(const VectorOf<Doubles>& normal) { return at(Planes<Doubles>::from(normal)); }

  Doubles at(const Planes<Doubles>& planes) {
    resolver_.resolve_all(1, [&](std::size_t) -> const auto& { return planes; }, &values_);
    return objective_->parameter(values_);
  }

  // Several sets of planes at once, whose long chains of operations then overlap. If they are
  // `close`, all lie next to the first, as for differences.
  template <std::size_t N>
  std::array<Doubles, N> operator()(const std::array<VectorOf<Doubles>, N>& normals,
                                    bool close = false) {
    std::array<PlaneValues<Doubles>, N> values;
    const auto planes_at = [&](std::size_t i)
                               CRITPLANE_FLATTEN { return Planes<Doubles>::from(normals[i]); };
    if (close) {
      resolver_.resolve_around(N, planes_at, values.data());
    } else {
      resolver_.resolve_all(N, planes_at, values.data());
    }
    std::array<Doubles, N> parameters;
    for (std::size_t i = 0; i < N; ++i) parameters[i] = objective_->parameter(values[i]);
    return parameters;
  }

  // On the planes last asked for.
  [[nodiscard]] const PlaneValues<Doubles>& values() const { return values_; }
  CycleLanes<Doubles>& stress() { return resolver_.stress(); }

 private:
  Resolver<Doubles> resolver_;
  PlaneValues<Doubles> values_{};
  const Objective* objective_ = nullptr;
};

// Calls visit(item_of, count) for each lane-full of `size` items. Spare lanes repeat the last item.
template <class Visit>
inline void for_each_batch(std::size_t size, const Visit& visit) {
  for (std::size_t first = 0; first < size; first += Doubles::size) {
    const auto item_of = [=](std::size_t lane) { return std::min(first + lane, size - 1); };
    visit(item_of, std::min(Doubles::size, size - first));
  }
}

}  // namespace critplane::CRITPLANE_ISA
