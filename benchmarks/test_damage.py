"""The speed of `damage` beside pyLife's rainflow counter, and its time and memory at size."""

import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pytest

import critplane as cp
from critplane._plans._options import grid_angles, grid_normals
from damage_loads import (
    SAMPLES,
    SLOPE_5,
    STEEL,
    WITH_LIMIT,
    history,
    noise,
    random_cases,
    shaft_cases,
)

# The share of the Nyquist frequency that the noise fills: about 40, 11 and 3 samples a cycle.
BANDWIDTHS = [0.05, 0.2, 1.0]
# Channels, criteria, nodes, and the target in counts of pyLife.
TARGETS = [
    (3, ["findley", "elastic_swt"], 1500, 0.3),
    (6, ["findley", "elastic_swt"], 800, 0.15),
    (1, ["findley", "elastic_swt"], 30_000, 15),
    (3, ["fatemi_socie", "swt"], 200, 0.05),
    (1, ["fatemi_socie", "swt"], 10_000, 3),
]


def four_point(signal):
    rainflow = pytest.importorskip("pylife.stress.rainflow")
    return rainflow.FourPointDetector(recorder=rainflow.LoopValueRecorder()).process(signal)


def processor_time(function):
    start = time.process_time()
    function()
    return time.process_time() - start


def beside_pylife(benchmark, load, channels, *arguments, **options):
    """Times one thread, fixed costs included, in turn with pyLife on one channel, twice."""
    signal = np.ascontiguousarray(channels[:, -1])
    ours, peers, results = [], [], []

    def both():
        peers.append(processor_time(lambda: [bool(four_point(signal)) for _ in range(200)]) / 200)
        ours.append(
            processor_time(
                lambda: results.append(cp.damage(load, *arguments, threads=1, **options))
            )
        )

    benchmark.pedantic(both, rounds=2)
    rate = len(results[0].damage) / min(ours)
    benchmark.extra_info.update(
        nodes_a_second=rate, counts_a_second=1 / min(peers), ratio=rate * min(peers)
    )
    assert np.isfinite(results[0].damage).all()


@pytest.mark.parametrize("kind", ["road", "bursts"])
@pytest.mark.parametrize(
    ("count", "criterion", "nodes", "target"),
    [(count, name, *rest) for count, names, *rest in TARGETS for name in names],
)
def test_speed(benchmark, count, criterion, nodes, target, kind):
    channels = history(kind, count=count)
    load = cp.Superposition(shaft_cases(nodes, count), channels)
    given = cp.criteria.FatemiSocie(k=0.6) if criterion == "fatemi_socie" else criterion
    beside_pylife(benchmark, load, channels, STEEL, given)
    benchmark.extra_info["target"] = target


OTHER_CASES = {
    "20_channels": {"count": 20, "nodes": 80},
    "50_channels": {"count": 50, "nodes": 80},
    "mcdiarmid": {"criterion": "mcdiarmid"},
    "margetin": {"criterion": "margetin", "nodes": 60},
    "margetin_1_channel": {"criterion": "margetin", "count": 1, "nodes": 3000},
    "normal_strain": {"criterion": "normal_strain", "nodes": 50},
    "shear_strain": {"criterion": "shear_strain", "nodes": 50},
    "ince_glinka": {"criterion": "ince_glinka", "nodes": 50},
    "ince_glinka_1_channel": {"criterion": "ince_glinka", "count": 1, "nodes": 3000},
    "brown_miller": {"criterion": "brown_miller", "nodes": 50},
    "morrow": {"criterion": cp.criteria.BrownMiller(morrow=True), "nodes": 30},
    "hoffmann_seeger": {"criterion": "swt", "notch": "hoffmann_seeger", "nodes": 50},
    "notch_at_twice_the_stress": {"criterion": "swt", "scale": 2, "nodes": 40},
    "fatigue_limit": {"material": WITH_LIMIT},
    "slope_5": {"material": SLOPE_5, "nodes": 100},
    "five_events": {"events": 5, "nodes": 100},
    "half_cycles": {"residue": "half"},
    "one_overload": {"kind": "overload"},
    "a_repeated_block": {"kind": "repeated", "nodes": 10},
    "white_noise": {"kind": "white", "nodes": 100},
    "three_sines": {"kind": "sines", "nodes": 20},
    "mean_dominated": {"kind": "preload", "nodes": 10},
    "as_a_history": {"expand": True, "nodes": 20},
}


@pytest.mark.filterwarnings("ignore::critplane.FatigueWarning")
@pytest.mark.parametrize("name", OTHER_CASES)
def test_speed_of_other_cases(benchmark, name):
    """Each differs from Findley on three channels of road in one thing."""
    options = dict(OTHER_CASES[name])
    count, events = options.pop("count", 3), options.pop("events", 0)
    unit = options.pop("scale", 1) * shaft_cases(options.pop("nodes", 250), count)
    channels = history(options.pop("kind", "road"), count=count)
    load = cp.Superposition(unit, channels)
    if options.pop("expand", False):
        load = cp.History(channels @ unit)
    if events:
        load = [cp.Event(cp.Superposition(unit, part)) for part in np.split(channels, events)]
    arguments = options.pop("material", STEEL), options.pop("criterion", "findley")
    beside_pylife(benchmark, load, channels, *arguments, **options)


@pytest.mark.parametrize("bandwidth", BANDWIDTHS)
@pytest.mark.parametrize(("criterion", "step"), [("findley", 15), ("elastic_swt", 5)])
def test_unpruned_sweep(benchmark, seconds, criterion, step, bandwidth):
    """Ours also resolves the signals, takes Nmax in each cycle and sums the damage."""
    load = cp.Superposition(random_cases(1, 3), noise(SAMPLES, 3, bandwidth))
    result = benchmark.pedantic(
        cp.damage, (load, STEEL, criterion), {"grid": step, "threads": 1}, rounds=3
    )
    angles = grid_angles("step", step)
    normals = grid_normals(angles, angles)
    swept = len(normals) * (len(angles) if criterion == "findley" else 1)

    # pyLife gets the signals of 60 of those planes, ready made.
    rng = np.random.default_rng(2)
    normal = along = rng.permutation(normals)[:60]
    if criterion == "findley":
        along = np.cross(normal, rng.normal(size=normal.shape))
    matrices = load.unit_stress[0][:, [0, 3, 5, 3, 1, 4, 5, 4, 2]].reshape(3, 3, 3)
    signals = np.einsum("pi,cij,pj->pc", along, matrices, normal) @ load.channels.T
    peer = seconds(lambda: [bool(four_point(signal)) for signal in signals]) / len(signals)
    ours = benchmark.stats["min"] / swept
    benchmark.extra_info.update(
        ratio=peer / ours,
        target=2,
        ns_per_plane_sample=ours / SAMPLES * 1e9,
        pylife_ns=peer / SAMPLES * 1e9,
    )
    assert result.damage[0] > 0


@pytest.mark.parametrize("bandwidth", BANDWIDTHS)
def test_rainflow_of_one_signal(benchmark, seconds, bandwidth):
    signal = np.ascontiguousarray(noise(SAMPLES, 1, bandwidth)[:, 0])
    cycles = benchmark(cp.rainflow, signal, residue="half")
    loops = four_point(signal).recorder
    benchmark.extra_info["ratio"] = seconds(lambda: four_point(signal), 20) / benchmark.stats["min"]
    theirs = np.abs(np.subtract(loops.values_from, loops.values_to))
    assert np.array_equal(np.sort(cycles.range[cycles.count == 1]), np.sort(theirs))


@pytest.mark.parametrize(("count", "nodes"), [(3, 100), (1, 5000)])
def test_time_is_linear(benchmark, count, nodes):
    def time_of(nodes, samples):
        load = cp.Superposition(shaft_cases(nodes, count), history("road", samples, count))
        return processor_time(lambda: cp.damage(load, STEEL, "findley", threads=1))

    base = benchmark.pedantic(time_of, (nodes, SAMPLES), rounds=1)
    growth = {
        "at_ten_times_the_nodes": time_of(10 * nodes, SAMPLES) / base,
        "at_ten_times_the_samples": time_of(nodes, 10 * SAMPLES) / base,
    }
    benchmark.extra_info.update(growth)
    assert max(growth.values()) < 20


MEMORY_SCRIPT = """
import re, sys
from pathlib import Path
import critplane as cp
from damage_loads import STEEL, history, random_cases
load = cp.Superposition(random_cases(2, 3), history("road", 10_000_000))
Path("/proc/self/clear_refs").write_text("5")
assert (cp.damage(load, STEEL, sys.argv[1], screen="auto", threads=2).bound > 0).all()
print(int(re.search(r"VmHWM:\\s+(\\d+)", Path("/proc/self/status").read_text())[1]) / 1024)
"""


@pytest.mark.skipif(sys.platform != "linux", reason="reads the peak memory from /proc")
@pytest.mark.parametrize("criterion", ["findley", "swt"])
def test_memory_of_ten_million_samples(benchmark, criterion):
    """The whole process, with its 240 MB of channels, on two threads."""
    command = [sys.executable, "-c", MEMORY_SCRIPT, criterion]
    options = {"capture_output": True, "check": True, "cwd": Path(__file__).parents[1] / "tests"}
    megabytes = float(benchmark.pedantic(subprocess.run, (command,), options, rounds=1).stdout)
    benchmark.extra_info.update(megabytes=megabytes, seconds=benchmark.stats["min"])
    assert megabytes < 2000
