"""The plane searches on one thread, as ratios to `plain` on the same loads.

`error` is the larger of two: against the NumPy reference on some nodes, and against a search a
thousand times as strict on many.
"""

import functools
import importlib.util
import subprocess
import tracemalloc
from pathlib import Path

import numpy as np
import pytest
from fields import as_load, harmonic, sampled, spread

import critplane as cp
import reference
from critplane import _core

STEEL = cp.Material(axial_limit=410, torsion_limit=256, ultimate_strength=795, repeated_limit=640)
K, BETA = reference.endurance.findley_constants(410, 256)
FIELDS = ["random", "shaft"]
ROOT = Path(__file__).parents[1]
MILLION = 1_000_000


def worst_error(kind, stress, criterion):
    def error(stress, expected, **options):
        found = cp.endurance(as_load(kind, stress), STEEL, criterion, **options).utilization
        return float(np.max(np.abs(found - expected) / np.maximum(np.abs(expected), 0.1)))

    many, few = spread(stress, 20_000 if kind == "harmonic" else 1000), spread(stress, 12)
    strict = cp.endurance(as_load(kind, many), STEEL, criterion, tolerance=1e-6).utilization
    cycles = [reference.Sinusoid(*s) if kind == "harmonic" else reference.Steps(s) for s in few]
    independent = np.array([reference.utilization(cycle, STEEL, criterion) for cycle in cycles])
    # The reference ties only maxima that are equal.
    return max(error(many, strict), error(few, independent, tie=reference.planes.TIE))


@pytest.fixture
def against_plain(benchmark, plain, seconds):
    def run(kind, stress, criterion, target):
        load = as_load(kind, stress)
        benchmark.pedantic(cp.endurance, (load, STEEL, criterion), {"threads": 1}, rounds=3)
        some = spread(stress, 1000 if kind == "harmonic" else 50)
        baseline = len(some) / seconds(lambda: plain(kind, some, K))
        rate, error = len(stress) / benchmark.stats["min"], worst_error(kind, stress, criterion)
        benchmark.extra_info.update(
            rate=rate, plain=baseline, ratio=rate / baseline, target=target, error=error
        )
        assert error <= 1e-3

    return run


@pytest.mark.parametrize("field", [*FIELDS, "ridges"])
@pytest.mark.parametrize("nodes", [10**4, 10**5, 10**6, 10**7])
def test_findley(against_plain, field, nodes):
    against_plain("harmonic", harmonic(field, nodes), "findley", 120 if field == "ridges" else 160)


@pytest.mark.parametrize("field", [*FIELDS, "ridges"])
@pytest.mark.parametrize(
    "criterion",
    ["matake", "mcdiarmid", "carpinteri_spagnoli", "carpinteri_spagnoli_modified", "liu_mahadevan"],
)
def test_selected_plane(against_plain, field, criterion):
    against_plain("harmonic", harmonic(field, MILLION), criterion, 150)


@pytest.mark.parametrize("field", [*FIELDS, "ridges"])
@pytest.mark.parametrize("criterion", ["papuga", "papuga_pcn"])
def test_the_recommended_pair(benchmark, plain_rate, field, criterion):
    def run(stress, **options):
        return cp.endurance(as_load("harmonic", stress), STEEL, criterion, threads=1, **options)

    stress = harmonic(field, 100_000)
    found = benchmark.pedantic(run, (stress,), rounds=2).utilization[::50]
    strict = run(stress[::50], tolerance=1e-6).utilization
    error = float(np.max((strict - found) / np.maximum(strict, 0.1 * strict.mean())))
    rate = len(stress) / benchmark.stats["min"]
    benchmark.extra_info.update(rate=rate, ratio=rate / plain_rate(), error=error)
    assert error <= 1e-3


@pytest.mark.parametrize("field", FIELDS)
@pytest.mark.parametrize("criterion", reference.ENDURANCE_CRITERIA)
def test_proportional(against_plain, field, criterion):
    amplitude = harmonic(field, MILLION)[:, 1:2]
    against_plain("harmonic", amplitude * np.array([[0.5], [1], [0]]), criterion, 400)


@pytest.mark.parametrize("field", FIELDS)
def test_findley_32_steps(against_plain, field):
    against_plain("sampled", sampled(field, 50_000), "findley", 100)


def test_plain_is_right(benchmark, plain):
    stress = harmonic("random", 2000)
    swept = benchmark(plain, "harmonic", stress, K) / BETA
    shortfall = 1 - swept / cp.endurance(as_load("harmonic", stress), STEEL, "findley").utilization
    benchmark.extra_info.update(rate=len(stress) / benchmark.stats["min"], error=shortfall.max())
    assert shortfall.min() > -1e-3


def test_numpy_sweep(benchmark, plain):
    """The same grid as `plain`, as matrix products over many nodes at once."""
    theta, phi = np.radians(np.mgrid[0:180:2, 0:180:2]).reshape(2, -1)
    n = np.array([np.sin(theta) * np.cos(phi), np.sin(theta) * np.sin(phi), np.cos(theta)])
    v = np.array([-np.sin(phi), np.cos(phi), 0 * phi])
    i, j = np.array([[0, 1, 2, 0, 1, 0], [0, 1, 2, 1, 2, 2]])
    normal, along_u, along_v = (
        (m[i] * n[j] + m[j] * n[i]) / (1 + (i == j))[:, None]
        for m in (n, np.cross(v, n, axis=0), v)
    )

    def sweep(mean, cos, sin):
        cu, cv, su, sv = cos @ along_u, cos @ along_v, sin @ along_u, sin @ along_v
        shear = np.sqrt((cu + sv) ** 2 + (cv - su) ** 2) + np.sqrt((cu - sv) ** 2 + (cv + su) ** 2)
        peak = mean @ normal + np.sqrt((cos @ normal) ** 2 + (sin @ normal) ** 2)
        return (shear / 2 + K * peak).max(axis=1)

    stress = harmonic("random", 1000)
    parts = [part.transpose(1, 0, 2) for part in np.split(stress, 250)]
    swept = benchmark(lambda: np.concatenate([sweep(*part) for part in parts]))
    benchmark.extra_info["rate"] = len(stress) / benchmark.stats["min"]
    np.testing.assert_allclose(swept, plain("harmonic", stress, K), rtol=1e-6)


@pytest.mark.parametrize("field", FIELDS)
def test_two_threads(benchmark, seconds, field):
    run = functools.partial(
        cp.endurance, as_load("harmonic", harmonic(field, 3 * MILLION)), STEEL, "findley"
    )
    result = benchmark.pedantic(run, kwargs={"threads": 2}, rounds=5)
    ratio = seconds(lambda: run(threads=1), rounds=5) / benchmark.stats["min"]
    benchmark.extra_info.update(rate=3 * MILLION / benchmark.stats["min"], ratio=ratio, target=1.8)
    np.testing.assert_array_equal(result.utilization, run(threads=1).utilization)


def test_criteria_share_work(benchmark, seconds):
    load, names = (
        as_load("harmonic", harmonic("shaft", MILLION)),
        list(reference.ENDURANCE_CRITERIA),
    )
    results = benchmark.pedantic(cp.endurance, (load, STEEL, names), {"threads": 1}, rounds=2)
    apart = seconds(
        lambda: [cp.endurance(load, STEEL, name, threads=1) for name in names], rounds=2
    )
    benchmark.extra_info.update(
        rate=MILLION / benchmark.stats["min"], ratio=apart / benchmark.stats["min"]
    )
    assert list(results) == names


def test_one_node(benchmark):
    load = as_load("harmonic", harmonic("random", 1))
    result = benchmark(cp.endurance, load, STEEL, "findley")
    benchmark.extra_info["microseconds"] = 1e6 * benchmark.stats["median"]
    assert result.utilization[0] > 0


@pytest.mark.parametrize("nodes", [10**6, 10**7])
def test_memory(benchmark, nodes):
    """What Python and NumPy hold at the peak, beyond the input and the result."""
    load = cp.Harmonic.from_components(harmonic("random", nodes)[:, 0], [0, 10, 20, 30, 40, 50])
    tracemalloc.start()
    result = benchmark.pedantic(cp.endurance, (load, STEEL, "findley"), rounds=1)
    kept, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    benchmark.extra_info.update(megabytes=(peak - kept) / 1e6, target=100)
    assert len(result) == nodes


def test_inner_loop(benchmark, compile_native, tmp_path):
    pythran = Path(importlib.util.find_spec("pythran").submodule_search_locations[0])
    (tmp_path / "xsimd").symlink_to(next(pythran.rglob("xsimd.hpp")).parent)
    kernel = ROOT / "cpp"
    sources = [
        *kernel.glob("loads/*.cpp"),
        *kernel.glob("paths/*.cpp"),
        kernel / "numeric" / "parallel.cpp",
    ]
    flags = [
        "-fno-math-errno",
        "-ffp-contract=fast",
        "-pthread",
        "-DCRITPLANE_ISA=native",
        f"-I{kernel}",
        f"-I{tmp_path}",
    ]
    program = compile_native("inner_loop", *flags, ROOT / "benchmarks" / "inner_loop.cpp", *sources)
    search, peak = map(float, benchmark.pedantic(subprocess.check_output, ([program],)).split())
    benchmark.extra_info.update(
        gigaflops=search, peak=peak, ratio=search / peak, set=_core.active_instruction_set()
    )
    assert 0 < search < peak
