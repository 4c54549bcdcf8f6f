"""Sampled and notch-corrected cycles on one thread, as ratios to `plain` on a harmonic load.

The shaft's two channels keep each node's path in a plane; the random field's four do not. The
targets are for the shaft. `error` is the largest of those against a search a hundred times as
strict, and against the NumPy reference: its amplitudes on the planes found, or its whole answer.
"""

import numpy as np
import pytest
from fields import as_load, harmonic, sampled, shaft, spread

import critplane as cp
import reference
from cycle_cases import COMPLETE
from reference.overlay import deviator, matrix, mises, notch_history

pytestmark = pytest.mark.filterwarnings("ignore::critplane.FatigueWarning")
Findley = cp.criteria.Findley
# With the target for 32 steps.
WORK = {
    "findley": (Findley(), 9),
    "papadopoulos": (cp.criteria.Papadopoulos(), 3),
    "matake": (cp.criteria.Matake(), 3),
    "margetin": (cp.criteria.Margetin(), 3),
    "chord": (Findley(measure="chord"), 2),
    "hull": (Findley(measure="hull"), 2),
    "ellipse": (Findley(measure="ellipse"), 0.5),
}
WORK |= {
    f"{name}_{measure}": (cp.criteria.create(name, measure=measure), WORK[measure][1])
    for name in ("matake", "papuga")
    for measure in ("chord", "hull", "ellipse")
}


def assess(load, criterion, **options):
    analyse = cp.endurance if "endurance" in criterion._support.analyses else cp.life
    return analyse(load, COMPLETE, criterion, threads=1, **options)


def against_strict(load, criterion):
    usual, strict = (
        result.parameter if result.kind == "life" else result.utilization
        for result in (assess(load, criterion), assess(load, criterion, tolerance=1e-5))
    )
    return np.max(np.abs(usual - strict) / np.maximum(np.abs(strict), 0.1 * np.median(strict)))


def against_reference(stress, criterion):
    result = assess(cp.History(stress), criterion)
    paths = [reference.Steps(path) for path in stress]
    if criterion.name == "papadopoulos":
        expected = [reference.utilization(path, COMPLETE, "papadopoulos") for path in paths[:2]]
        return np.abs(result.utilization[:2] / expected - 1).max()
    expected = [
        path.shear(normal[None], criterion.measure)[0]
        for path, normal in zip(paths, result.normal, strict=True)
    ]
    return np.abs(result.shear_amplitude / expected - 1).max()


@pytest.fixture
def timed(benchmark, plain_rate):
    def run(load, criterion, target, error):
        benchmark.pedantic(assess, (load, criterion), rounds=3)
        rate = len(load) / benchmark.stats["min"]
        benchmark.extra_info.update(rate=rate, ratio=rate / plain_rate(), error=float(error))
        if target is not None:
            benchmark.extra_info["target"] = target
        assert error <= 1e-3

    return run


@pytest.mark.parametrize("work", WORK)
@pytest.mark.parametrize("field", ["shaft", "random"])
@pytest.mark.parametrize("steps", [32, 360])
def test_cycle(timed, steps, field, work):
    criterion, target = WORK[work]
    target /= 1 if steps == 32 else 4
    stress = spread(sampled(field, len(shaft()), steps), int(2000 * target))
    error = max(
        against_strict(cp.History(spread(stress, len(stress) // 8)), criterion),
        against_reference(spread(stress, 4), criterion),
    )
    timed(cp.History(stress), criterion, target if field == "shaft" else None, error)


@pytest.fixture(scope="module")
def notch_error():
    """Of the von Mises strain amplitude against small steps in NumPy, at three nodes that yield."""
    parts = harmonic("shaft", len(shaft()))
    parts = parts[np.argsort(mises(deviator(matrix(parts[:, 2]))))[[-1, -500, -2000]]]
    result = assess(as_load("harmonic", parts), cp.criteria.create("von_mises_strain"))
    phase = 2 * np.pi * np.arange(3 * 512)[:, None] / 512
    errors = []
    for (_, cos, sin), found in zip(parts, result.parameter, strict=True):
        # The loop's size does not depend on its mean.
        elastic = np.minimum(phase / np.pi, 1) * (cos * np.cos(phase) + sin * np.sin(phase))
        strain = notch_history(elastic, COMPLETE)[1]
        half_chords = deviator(matrix(strain[-256:] - strain[-512:-256])) / 2
        errors.append(abs(found / mises(half_chords).max() - 1))
    return max(errors)


def against_local_history(load, criterion):
    """The reference's amplitudes of the corrected strain, on the planes found."""
    result, errors = assess(load, criterion), []
    for row in range(len(load)):
        strain = reference.Steps(result.local_history(row)[1])
        if criterion.name == "von_mises_strain":
            found, expected = [result.parameter[row]], [3**0.5 * strain.deviator_amplitude()]
        else:
            normal = result.normal[row : row + 1]
            found = [result.shear_strain_amplitude[row], result.normal_strain_amplitude[row]]
            expected = [2 * strain.shear(normal)[0], strain.normal(normal)[0][0]]
        # Of the larger, as a plane of pure shear has no normal strain.
        errors.append(np.abs(np.subtract(found, expected)).max() / max(expected))
    return max(errors)


@pytest.mark.parametrize(
    "name", ["fatemi_socie", "brown_miller", "swt", "von_mises_strain", "ince_glinka"]
)
def test_strain_life_at_90_degrees(timed, benchmark, notch_error, name):
    """With notch="auto". `error` is the search's, and `notch_error` the correction's."""
    criterion, stress = cp.criteria.create(name), harmonic("shaft", len(shaft()))
    error = max(
        against_strict(as_load("harmonic", spread(stress, 1000)), criterion),
        against_local_history(as_load("harmonic", spread(stress, 12)), criterion),
    )
    timed(as_load("harmonic", stress), criterion, 3, error)
    benchmark.extra_info["notch_error"] = notch_error
    assert notch_error <= 0.005
