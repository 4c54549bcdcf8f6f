"""What the tie of 2 % and the checks of plausibility cost, on one thread.

`tie` is the time of a call over that of the same call at `tie=1e-4`. `checks` is its time over that
of the kernel alone, which then measures no extents. `moved` is the share of the nodes that the
wider tie raises by over 1 %, which is what the time buys. `error` is that of the stress, against a
search a thousand times as strict.

`tie` can be below 1, as only a wide tie may take the short way to the peaks over time.
"""

from dataclasses import replace

import numpy as np
import pytest
from fields import as_load, harmonic, spread

import critplane as cp
from critplane._plans import EndurancePlan, LifePlan

pytestmark = pytest.mark.filterwarnings("ignore::critplane.FatigueWarning")
SLOPE = -0.09
STEEL = replace(
    cp.Material.named("34Cr4"),
    axial_curve=cp.Basquin(1400, SLOPE),
    torsion_curve=cp.Basquin(900, -0.085),
)
PLANS = {"endurance": EndurancePlan, "life": LifePlan}
NODES = 300_000


def stress_of(field):
    if field == "proportional":
        return harmonic("shaft", NODES)[:, 1:2] * np.array([[0.5], [1], [0]])
    return harmonic(field, NODES)


def kernel_alone(kind, load, criterion):
    plan = PLANS[kind](load, STEEL, criterion, tolerance=1e-3, tie=0.02, threads=1)
    layout = plan.layout(criterion)
    columns = {name: np.empty((NODES, *shape), type_) for name, (type_, shape) in layout.items()}
    plan._assess(load, 0, None, {criterion: columns}, measured=False)
    return columns["value"]


@pytest.mark.parametrize("field", ["random", "shaft", "ridges", "proportional"])
@pytest.mark.parametrize(
    ("kind", "criterion"),
    [
        ("endurance", "crossland"),
        ("endurance", "matake"),
        ("endurance", "carpinteri_spagnoli"),
        ("endurance", "liu_mahadevan"),
        ("life", "margetin"),
        ("life", "liu_mahadevan"),
    ],
)
def test_cost_of_ties_and_checks(benchmark, seconds, kind, criterion, field):
    def run(load, **options):
        return getattr(cp, kind)(load, STEEL, criterion, threads=1, **options).value

    def as_stress(load, **options):
        return run(load, **options) ** (SLOPE if kind == "life" else 1)

    stress = stress_of(field)
    load, some = as_load("harmonic", stress), as_load("harmonic", spread(stress, 5000))
    values = benchmark.pedantic(run, (load,), rounds=3)
    time = benchmark.stats["min"]
    found, strict = as_stress(some), as_stress(some, tolerance=1e-6)
    error = float(np.max(np.abs(found - strict) / np.maximum(np.abs(strict), 0.1 * strict.mean())))
    benchmark.extra_info.update(
        rate=NODES / time,
        tie=time / seconds(lambda: run(load, tie=1e-4)),
        checks=time / seconds(lambda: kernel_alone(kind, load, criterion)),
        moved=float(np.mean(found > 1.01 * as_stress(some, tie=1e-4))),
        error=error,
    )
    np.testing.assert_array_equal(values, kernel_alone(kind, load, criterion))
    assert error <= 1e-3
