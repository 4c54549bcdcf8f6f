"""How far the search of `damage` falls short of a dense sweep, and how loose its bound is."""

import math

import numpy as np
import pytest

import critplane as cp
from critplane import _core
from critplane._plans import grid_angles, grid_normals
from damage_loads import SLOPE_5, STEEL, WITH_LIMIT, history, random_cases, shaft_cases

pytestmark = pytest.mark.filterwarnings("ignore::critplane.FatigueWarning")
# A sweep counts every sample on every plane, so the history is not much longer than the least
# that is condensed. The largest cycles then weigh more, and the map of damage is rougher.
SAMPLES = 5000
FATEMI_SOCIE = cp.criteria.FatemiSocie(k=0.6)


def swept(result, load, material):
    """Normals every 2°. Shear every 9°, then every 2° within 6° of its best and the result's.

    The small tolerance turns every shortcut off, the long notch correction too.
    """
    directed = result.criterion._counted.directed
    options = {"grid": 9 if directed else 2, "tolerance": 1e-3}
    coarse = cp.damage(load, material, result.criterion, **options)
    damage = np.array(coarse.damage)
    normals = grid_normals(*[grid_angles("step", 2)] * 2)
    for row in range(len(load) if directed else 0):
        cosines = np.abs(normals @ np.array([coarse.normal[row], result.normal[row]]).T).max(axis=1)
        near = {"grid": normals[cosines > math.cos(math.radians(6))], "grid_step": math.radians(2)}
        near |= {"tolerance": 1e-3, "screen": 0.0}
        fine = _core.sum_damage(result._request(row)._replace(**near), 1)["damage"][0]
        damage[row] = max(damage[row], fine)
    return damage


def check(benchmark, load, material, criterion):
    result = benchmark.pedantic(
        cp.damage, (load, material, criterion), {"screen": 1e-300}, rounds=1
    )
    reference = swept(result, load, material)
    damaged = reference > 0
    shortfall = 1 - result.damage[damaged] / reference[damaged]
    benchmark.extra_info.update(
        damaged_nodes=int(damaged.sum()), worst_shortfall=max(shortfall.max(), 0)
    )
    assert shortfall.max() < 0.02
    assert (reference <= result.bound).all()


def mixed_cases(nodes, count):
    """Half are of the shaft, and half general."""
    return np.concatenate([shaft_cases(nodes // 2, count), random_cases(nodes // 2, count)])


@pytest.mark.parametrize(("criterion", "nodes"), [("findley", 24), ("elastic_swt", 60)])
@pytest.mark.parametrize("kind", ["road", "bursts", "overload", "drift", "correlated", "limit"])
def test_kinds_of_history(benchmark, kind, criterion, nodes):
    limited = kind == "limit"
    channels = 2 * history("road", SAMPLES) if limited else history(kind, SAMPLES)
    load = cp.Superposition(mixed_cases(nodes, 3), channels)
    check(benchmark, load, WITH_LIMIT if limited else STEEL, criterion)


@pytest.mark.parametrize(("samples", "seeds"), [(10_000, 8), (100_000, 4)])
def test_how_often_a_closer_search_finds_more(benchmark, samples, seeds):
    """Findley against a tenth of the tolerance, on far more nodes than a sweep can take."""

    def shortfalls(kind, seed):
        unit = np.concatenate([shaft_cases(50, 3, seed), random_cases(50, 3, seed)])
        load = cp.Superposition(unit, history(kind, samples, seed=seed))
        usual, closer = (
            cp.damage(load, STEEL, "findley", tolerance=each) for each in (0.02, 0.002)
        )
        return 1 - usual.damage / closer.damage

    kinds = ["road", "bursts", "overload", "drift", "correlated"]
    found = benchmark.pedantic(
        lambda: np.concatenate(
            [shortfalls(k, 1000 + seed) for k in kinds for seed in range(seeds)]
        ),
        rounds=1,
    )
    missed = int((found > 0.02).sum())
    benchmark.extra_info.update(nodes=len(found), missed=missed, worst_shortfall=found.max())
    assert missed < 0.005 * len(found)


@pytest.mark.parametrize(
    ("count", "criterion"),
    [(count, name) for count in (1, 6, 20) for name in ("findley", "elastic_swt")]
    + [(count, each) for count in (1, 3) for each in (FATEMI_SOCIE, "swt")],
    ids=lambda each: str(getattr(each, "name", each)),
)
def test_channels_and_notch_corrections(benchmark, count, criterion):
    load = cp.Superposition(mixed_cases(8, count), history("road", SAMPLES, count))
    check(benchmark, load, STEEL, criterion)


@pytest.mark.parametrize(
    "criterion", [FATEMI_SOCIE, "swt", "ince_glinka"], ids=["fatemi_socie", "swt", "ince_glinka"]
)
@pytest.mark.parametrize(
    ("kind", "count"), [("road", 1), ("road", 3), ("bursts", 3), ("overload", 3), ("drift", 3)]
)
def test_the_error_of_the_long_notch_correction(benchmark, kind, count, criterion):
    """Against the exact correction and count on the same plane, at up to twice the usual stress."""
    unit = mixed_cases(24, count) * np.resize([1, 1.5, 2], 24)[:, np.newaxis, np.newaxis]
    load = cp.Superposition(unit, history(kind, SAMPLES, count, seed=5))
    result = benchmark.pedantic(cp.damage, (load, STEEL, criterion), rounds=1)
    errors, exact = [], 0
    for row in np.flatnonzero(result.damage):
        request, normal = result._request(row), result.normal[row]
        direction = result.direction[row] if result.criterion._counted.directed else normal
        cycles = _core.list_cycles(request._replace(exact_notch=True), normal, direction)
        errors.append(result.damage[row] / cycles["damage"].sum() - 1)
        exact += request.exact_notch
    benchmark.extra_info.update(
        nodes=len(errors), fell_back=exact, least=min(errors), most=max(errors)
    )
    assert np.abs(errors).max() < 0.02


@pytest.mark.parametrize("criterion", ["findley", "margetin", "swt", "brown_miller"])
@pytest.mark.parametrize(("nodes", "samples"), [(20, 32), (3, 500)])
def test_short_histories(benchmark, criterion, nodes, samples):
    channels = history("white" if samples < 100 else "road", samples) + 0.3
    arguments = cp.Superposition(random_cases(nodes, 3), channels), STEEL, criterion
    found = benchmark.pedantic(cp.damage, arguments, {"notch": None, "threads": 1}, rounds=1)
    shortfall = 1 - found.damage / cp.damage(*arguments, notch=None, grid=4).damage
    benchmark.extra_info.update(
        worst_shortfall=max(shortfall.max(), 0), ms_per_node=1e3 * benchmark.stats["min"] / nodes
    )
    assert shortfall.max() < 0.02


@pytest.mark.parametrize(
    ("criterion", "kind", "count", "material"),
    [
        *(("findley", kind, 3, STEEL) for kind in ("road", "bursts", "overload", "drift")),
        *(("findley", "road", count, STEEL) for count in (1, 6, 20)),
        ("findley", "road", 3, SLOPE_5),
        *((name, "road", 3, STEEL) for name in ("elastic_swt", "swt", "brown_miller")),
        *((name, "road", count, STEEL) for name in ("margetin", "ince_glinka") for count in (1, 3)),
        (FATEMI_SOCIE, "road", 3, STEEL),
    ],
    ids=lambda each: {id(STEEL): "steel", id(SLOPE_5): "slope_5"}.get(
        id(each), getattr(each, "name", None)
    ),
)
def test_the_factor_on_the_stress_that_does_the_damage_of_the_bound(
    benchmark, criterion, kind, count, material
):
    unit, channels = shaft_cases(10, count), history(kind, count=count)
    factors = [1, 1.4, 2, 4]
    results = benchmark.pedantic(
        lambda: cp.damage(
            cp.Superposition(np.concatenate([each * unit for each in factors]), channels),
            material,
            criterion,
            screen=1e-300,
        ),
        rounds=1,
    )
    damage = np.log(results.damage).reshape(len(factors), -1).T
    found = [
        np.exp(np.interp(np.log(bound), curve, np.log(factors)))
        for bound, curve in zip(results.bound, damage, strict=False)
    ]
    benchmark.extra_info.update(median=np.median(found), largest=max(found), target=1.3)
    assert min(found) > 1
