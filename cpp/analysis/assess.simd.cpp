#include "analysis/assess.hpp"

#include "analysis/life_search.hpp"
#include "loads/extents.hpp"

namespace critplane::CRITPLANE_ISA {
namespace {

using Criteria = std::vector<std::unique_ptr<Criterion>>;

void write_failure(const Columns& out, std::size_t row, status::Word flags) {
  for (double* column : {out.value, out.parameter, out.normal_amplitude, out.normal_mean,
                         out.shear_amplitude, out.shear_major, out.shear_minor,
                         out.shear_strain_amplitude, out.normal_strain_amplitude}) {
    if (column != nullptr) column[row] = not_a_number;
  }
  for (Vector* column : {out.normal, out.fracture_normal}) {
    if (column != nullptr) column[row].fill(not_a_number);
  }
  out.status[row] = flags;
}

// Of a plane's two normals, the one with φ in [0°, 180°).
VectorOf<Doubles> facing_forward(const VectorOf<Doubles>& n) {
  constexpr double rounding = 1e-9;
  const Doubles y = select(abs(n[1]) > rounding, n[1], Doubles(0.0));
  const Doubles leading = select(y != 0.0, y, select(abs(n[0]) > rounding, n[0], n[2]));
  const Doubles sign = select(leading < 0.0, Doubles(-1.0), Doubles(1.0));
  return {sign * n[0], abs(y), sign * n[2]};
}

Problem problem_of(const Block& block, std::span<const Trial<double>> trials, const Task& task,
                   const Criterion& criterion, const Request& request) {
  return {{&block, trials, task.criterion.measure, criterion.uses()},
          &criterion,
          criterion.degree() * request.planes.tolerance};
}

// Has the block read what only some criteria need.
void prepare(Block& block, const Specification& s, const Uses& uses) {
  if (uses.split_strain) block.split_strain({s["youngs_modulus"], s["poisson_ratio"]});
  if (uses.non_proportionality) block.measure_non_proportionality();
}

// One thread's buffers and its way through a block.
class Assessor {
 public:
  Assessor(const Request& request, const Criteria& criteria)
      : request_(request),
        criteria_(criteria),
        block_(request.load,
               std::ranges::any_of(criteria, [](const auto& c) { return c->uses().strain(); }),
               request.elasticity),
        finder_(request.planes),
        trials_(Block::capacity(request.load)),
        planes_(trials_.size()) {
    for (std::size_t i = 0; i < criteria.size(); ++i) {
      prepare(block_, request.tasks[i].criterion, criteria[i]->uses());
      fixed_trials_.push_back(lane_of(criteria[i]->trial(0.0), 0));
    }
  }

  void run(std::size_t begin, std::size_t end) {
    for (; begin < end; begin += planes_.size()) {
      block_.read(begin, std::min(begin + planes_.size(), end));
      finder_.forget_block();
      write_extents();
      for (std::size_t i = 0; i < criteria_.size(); ++i) {
        const Task& task = request_.tasks[i];
        for (const std::size_t row : block_.invalid_rows()) {
          write_failure(task.columns, row, status::invalid_input);
        }
        if (criteria_[i]->uses().weights) std::ranges::fill(trials_, fixed_trials_[i]);
        const Problem problem = problem_of(block_, trials_, task, *criteria_[i], request_);
        if (task.criterion.rule == PlaneRule::none) {
          assess_nodes(task, *criteria_[i], problem);
        } else {
          assess_planes(task, *criteria_[i], problem);
        }
      }
    }
  }

 private:
  struct Rated {
    Doubles parameter, value;
    Flags flags;
  };

  void write_extents() {
    const ExtentColumns& out = request_.extents;
    const auto fill = [&](float* column, const auto& of_stress) {
      if (column == nullptr) return;
      for (const std::size_t row : block_.invalid_rows())
        column[row] = std::numeric_limits<float>::quiet_NaN();
      for (std::size_t i = 0; i < block_.size(); ++i)
        column[block_[i].row] = static_cast<float>(of_stress(block_[i].stress));
    };
    fill(out.size, [](const Cycle& stress) { return stress.size(); });
    fill(out.peak, [&](const Cycle& stress) { return extents_.peak(stress, out.harmless); });
    fill(out.amplitude, Extents::amplitude);
    fill(out.hydrostatic_mean, Extents::hydrostatic_mean);
    fill(out.further_cycles,
         [&](const Cycle& stress) { return extents_.further_cycles(stress.steps); });
  }

  void assess_planes(const Task& task, const Criterion& criterion, const Problem& problem) {
    // The flag of a near tie is about a plane, and is not wanted without it.
    const auto effort =
        task.columns.normal == nullptr ? Scope::Effort::plane_only : Scope::Effort::whole;
    const LifeSearch::Work work{problem, criterion,      task.criterion.rule,
                                finder_, trials_,        std::span(planes_).first(block_.size()),
                                effort,  &task.criterion};
    const std::vector<Doubles>* roots = nullptr;
    if (criterion.dependence() == Dependence::none) {
      finder_.find(problem, work.rule, work.planes, {effort, {}});
    } else if (criterion.dependence() == Dependence::iterated) {
      life_.iterate(work);
    } else {
      roots = &life_.find_root(work);
    }

    const Problem reported = with_reported_values(problem, task.columns);
    for_each_batch(block_.size(), [&](const auto& item, std::size_t count) {
      const auto normal = gather([&](std::size_t lane) { return planes_[item(lane)].normal; });
      const auto planes = Planes<Doubles>::from(normal);
      probe_.bind(reported, item);
      Rated rated;
      rated.parameter = probe_.at(planes);
      rated.value = criterion.rate(rated.parameter, probe_.values(), rated.flags);
      if (roots != nullptr) {
        rated.value = cycles_from((*roots)[item(0) / Doubles::size], rated.flags);
        for (const auto& [name, curve] : task.criterion.curves)
          flag_range(curve, rated.value, rated.flags);
      }
      rated.value = select(xsimd::isnan(normal[0]), normal[0], rated.value);
      write_plane(task.columns, item(0), count, normal, planes);
      write_rating(task, item(0), count, rated);
    });
  }

  void assess_nodes(const Task& task, const Criterion& criterion, const Problem& problem) {
    const std::optional<Vector> section = criterion.section();
    for_each_batch(block_.size(), [&](const auto& item, std::size_t count) {
      PlaneValues<Doubles> on{};
      on.normal_mean = fill_lanes<Doubles>(
          [&](std::size_t lane) { return block_[item(lane)].stress.hydrostatic_mean; });
      if (section) {
        const auto normal = broadcast<Doubles>(*section);
        const auto planes = Planes<Doubles>::from(normal);
        probe_.bind(problem, item);
        probe_.at(planes);
        on = probe_.values();
        write_plane(task.columns, item(0), count, normal, planes);
      }
      Rated rated;
      rated.parameter = fill_lanes<Doubles>([&](std::size_t lane) {
        if (lane >= count) return 0.0;
        return criterion.of_node({block_[item(lane)], measures_, task.criterion.measure,
                                  lane_of(on.shear_amplitude, lane),
                                  lane_of(on.normal_amplitude, lane), rated.flags.words[lane]});
      });
      rated.value = criterion.rate(rated.parameter, on, rated.flags);
      write_rating(task, item(0), count, rated);
    });
  }

  static Problem with_reported_values(Problem problem, const Columns& out) {
    Uses& uses = problem.subject.uses;
    uses.shear = uses.shear || out.shear_amplitude != nullptr;
    uses.shear_strain = uses.shear_strain || out.shear_strain_amplitude != nullptr;
    uses.normal_strain = uses.normal_strain || out.normal_strain_amplitude != nullptr;
    return problem;
  }

  template <class Value, class Lanes>
  void write(Value* column, std::size_t first, std::size_t count, const Lanes& lanes) const {
    if (column == nullptr) return;
    for (std::size_t lane = 0; lane < count; ++lane)
      column[block_[first + lane].row] = lane_of(lanes, lane);
  }

  // Writes what the probe last resolved.
  void write_plane(const Columns& out, std::size_t first, std::size_t count,
                   const VectorOf<Doubles>& normal, const Planes<Doubles>& planes) {
    if (out.normal == nullptr) return;
    const PlaneValues<Doubles>& on = probe_.values();
    const SemiAxes<Doubles> axes = probe_.stress().shear_axes(planes);
    write(out.normal, first, count, facing_forward(normal));
    write(out.normal_amplitude, first, count, on.normal_amplitude);
    write(out.normal_mean, first, count, on.normal_mean);
    write(out.shear_amplitude, first, count, on.shear_amplitude);
    write(out.shear_major, first, count, axes.major);
    write(out.shear_minor, first, count, axes.minor);
    write(out.shear_strain_amplitude, first, count, on.shear_strain_amplitude);
    write(out.normal_strain_amplitude, first, count, on.normal_strain_amplitude);
    if (out.fracture_normal == nullptr) return;
    write(out.fracture_normal, first, count, facing_forward(gather([&](std::size_t lane) {
            return planes_[first + std::min(lane, count - 1)].fracture_normal;
          })));
  }

  void write_rating(const Task& task, std::size_t first, std::size_t count,
                    const Rated& rated) const {
    write(task.columns.value, first, count, rated.value);
    write(task.columns.parameter, first, count, rated.parameter);
    for (std::size_t lane = 0; lane < count; ++lane) {
      const NodeCycle& node = block_[first + lane];
      status::Word flags = rated.flags.words[lane];
      if (task.criterion.proportional_only && !node.strain.nearly_straight) {
        flags |= status::non_proportional;
      }
      if (task.criterion.rule != PlaneRule::none && planes_[first + lane].near_tie)
        flags |= status::near_tie;
      if (task.criterion.rule != PlaneRule::none && !planes_[first + lane].proved)
        flags |= status::unproved_search;
      task.columns.status[node.row] = flags;
      if (std::isnan(lane_of(rated.value, lane))) {
        write_failure(task.columns, node.row, status::not_converged);
      }
    }
  }

  const Request& request_;
  const Criteria& criteria_;
  Block block_;
  PlaneFinder finder_;
  LifeSearch life_;
  NodeMeasures measures_;
  Extents extents_;
  Probe probe_;
  std::vector<Trial<double>> trials_, fixed_trials_;
  std::vector<CriticalPlane> planes_;
};

}  // namespace

void assess(const Request& request, const Control& control) {
  Criteria criteria;
  for (const Task& task : request.tasks) criteria.push_back(make_criterion(task.criterion));
  const std::size_t grain = Block::capacity(request.load) * (request.load.steps == 0 ? 4 : 1);
  parallel_for(request.load.nodes, grain, control, [&]() -> RangeWorker {
    return [assessor = std::make_shared<Assessor>(request, criteria)](
               std::size_t begin, std::size_t end) { assessor->run(begin, end); };
  });
}

void map_planes(const Request& request, double cycles, const Control& control) {
  const Task& task = request.tasks.at(0);
  const auto criterion = make_criterion(task.criterion);
  const std::span<const Vector> grid = request.planes.grid;
  Block block(request.load, criterion->uses().strain(), request.elasticity);
  prepare(block, task.criterion, criterion->uses());
  block.read(0, std::min<std::size_t>(request.load.nodes, 1));
  const bool at_life = criterion->dependence() != Dependence::iterated;
  const Trial<double> trial =
      at_life ? lane_of(criterion->trial(std::log(2.0 * cycles)), 0) : Trial<double>{};

  parallel_for(grid.size(), 256, control, [&]() -> RangeWorker {
    return [&, probe = std::make_shared<Probe>()](std::size_t begin, std::size_t end) {
      if (block.size() == 0) {
        for (std::size_t i = begin; i < end; ++i)
          write_failure(task.columns, i, status::invalid_input);
        return;
      }
      probe->bind_one(problem_of(block, {&trial, 1}, task, *criterion, request), 0);
      for_each_batch(end - begin, [&](const auto& item, std::size_t count) {
        const Doubles parameter =
            (*probe)(gather([&](auto lane) { return grid[begin + item(lane)]; }));
        Flags flags;
        const Doubles value = criterion->rate(parameter, probe->values(), flags);
        for (std::size_t lane = 0; lane < count; ++lane) {
          task.columns.parameter[begin + item(lane)] = lane_of(parameter, lane);
          task.columns.value[begin + item(lane)] = lane_of(value, lane);
          task.columns.status[begin + item(lane)] = flags.words[lane];
        }
      });
    };
  });
}

void rate_parameters(const Specification& criterion, std::span<const double> parameters,
                     double mean_stress, double* values, const Control& control) {
  const auto formula = make_criterion(criterion);
  PlaneValues<Doubles> on{};
  on.normal_mean = mean_stress;
  parallel_for(parameters.size(), 4096, control, [&]() -> RangeWorker {
    return [&](std::size_t begin, std::size_t end) {
      for_each_batch(end - begin, [&](const auto& item, std::size_t count) {
        Flags ignored;
        const Doubles value = formula->rate(
            fill_lanes<Doubles>([&](auto lane) { return parameters[begin + item(lane)]; }), on,
            ignored);
        for (std::size_t lane = 0; lane < count; ++lane)
          values[begin + item(lane)] = lane_of(value, lane);
      });
    };
  });
}

}  // namespace critplane::CRITPLANE_ISA
