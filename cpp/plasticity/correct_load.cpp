#include "plasticity/correct_load.hpp"

#include <algorithm>
#include <memory>

#include "plasticity/cycle_sampler.hpp"
#include "plasticity/ellipse_corrector.hpp"

namespace critplane {
namespace {

// Only the tips need correcting.
NotchOutcome correct_straight(NotchCorrector& corrector, const CycleSampler& sampler,
                              const StressEllipse& line, const Vector* normal,
                              std::span<Tensor> stress, std::span<Tensor> strain) {
  std::array<Tensor, 2> tips{line.mean + line.major, line.mean - line.major}, strains{};
  const NotchOutcome outcome = corrector.correct(tips, Repetition::cycle, normal, tips, strains);
  for (std::size_t step = 0; step < stress.size(); ++step) {
    const double first = 0.5 + 0.5 * sampler.cosine(step);
    stress[step] = first * tips[0] + (1.0 - first) * tips[1];
    strain[step] = first * strains[0] + (1.0 - first) * strains[1];
  }
  return outcome;
}

// Enough nodes to fill the lanes with loops of like size.
constexpr std::size_t ellipses_at_once = 64;

// One thread's buffers and its way through a range of nodes.
class LoadCorrector {
 public:
  struct Job {
    const LoadSource& load;
    const CyclicMaterial& material;
    NotchMethod method;
    Repetition repetition;
    const Vector* normals;
    const CycleSampler& sampler;
    const CorrectedLoad& out;
  };

  explicit LoadCorrector(const Job& job)
      : job_(job),
        general_(job.material, job.method),
        ellipses_(job.material, general_.overlay(), job.sampler) {}

  void run(std::size_t begin, std::size_t end) {
    for (std::size_t node = begin; node < end; ++node) {
      record(node, correct(node));
      if ((node + 1 - begin) % ellipses_at_once != 0 && node + 1 < end) continue;
      for (const std::size_t left : ellipses_.finish()) record(left, correct_steps(left));
    }
  }

 private:
  [[nodiscard]] std::span<Tensor> steps_of(Tensor* all, std::size_t node) const {
    return {all + node * job_.out.steps, job_.out.steps};
  }
  [[nodiscard]] const Vector* normal_of(std::size_t node) const {
    return job_.normals == nullptr ? nullptr : job_.normals + node;
  }

  void record(std::size_t node, const NotchOutcome& outcome) const {
    job_.out.method[node] = static_cast<std::uint8_t>(outcome.method);
    job_.out.status[node] = outcome.status;
  }

  NotchOutcome correct(std::size_t node) {
    if (job_.load.kind != LoadKind::harmonic) return correct_steps(node);
    const std::span stress = steps_of(job_.out.stress, node),
                    strain = steps_of(job_.out.strain, node);
    const StressEllipse ellipse(job_.load, node);
    if (ellipse.straight()) {
      return correct_straight(general_, job_.sampler, ellipse, normal_of(node), stress, strain);
    }
    if (job_.repetition == Repetition::cycle && stress.size() == harmonic_steps) {
      job_.sampler.sample(ellipse, stress);
      const auto outcome = choose_correction(job_.method, assess_proportionality(stress)).outcome;
      if (outcome.method == NotchMethod::incremental && outcome.status == status::ok &&
          ellipses_.add({node, ellipse, normal_of(node), stress, strain})) {
        return outcome;
      }
    }
    return correct_steps(node);
  }

  NotchOutcome correct_steps(std::size_t node) {
    const std::span stress = steps_of(job_.out.stress, node);
    job_.sampler.fetch(node, stress);
    return general_.correct(stress, job_.repetition, normal_of(node), stress,
                            steps_of(job_.out.strain, node));
  }

  Job job_;
  NotchCorrector general_;
  plasticity::EllipseCorrector ellipses_;
};

}  // namespace

bool all_straight(const LoadSource& load) {
  if (load.sin.data == nullptr) return true;
  for (std::size_t node = 0; node < load.nodes; ++node) {
    const StressEllipse ellipse(load, node);
    if (!ellipse.straight() && is_finite(ellipse.minor)) return false;
  }
  return true;
}

void correct_load(const LoadSource& load, const CyclicMaterial& material, NotchMethod method,
                  Repetition repetition, const Vector* normals, const Control& control,
                  const CorrectedLoad& out) {
  const CycleSampler sampler(load, out.steps);
  const LoadCorrector::Job job{load, material, method, repetition, normals, sampler, out};
  const std::size_t least = load.kind == LoadKind::harmonic ? ellipses_at_once : 1;
  const std::size_t grain = std::clamp<std::size_t>(2048 / out.steps, least, 256);
  parallel_for(load.nodes, grain, control, [&]() -> RangeWorker {
    return [corrector = std::make_shared<LoadCorrector>(job)](std::size_t begin, std::size_t end) {
      corrector->run(begin, end);
    };
  });
}

}  // namespace critplane
