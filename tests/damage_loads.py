"""Long histories, nodes and materials for the tests and benchmarks of `damage`."""

from dataclasses import replace
from functools import cache
from importlib.resources import files

import numpy as np
from scipy.signal import butter, lfilter

import critplane as cp

SAMPLES = 100_000
STEEL = cp.Material(
    axial_limit=410,
    torsion_limit=256,
    ultimate_strength=795,
    yield_strength=500,
    youngs_modulus=205_000,
    poisson_ratio=0.29,
    axial_curve=cp.Basquin(1400, -0.09),
    torsion_curve=cp.Basquin(900, -0.085),
    axial_strain_curve=cp.CoffinManson(948, -0.092, 0.26, -0.445),
    torsion_strain_curve=cp.CoffinManson(505, -0.097, 0.413, -0.445),
    cyclic_curve=cp.RambergOsgood(1258, 0.208),
)
WITH_LIMIT = replace(
    STEEL,
    axial_curve=cp.Basquin(1400, -0.09, limit=300),
    torsion_curve=cp.Basquin(900, -0.085, limit=200),
)
SLOPE_5 = replace(STEEL, axial_curve=cp.Basquin(5000, -0.2), torsion_curve=cp.Basquin(3000, -0.2))


def noise(samples, count=3, bandwidth=0.12, seed=0):
    """Gaussian, of unit variance, and low-passed at this share of the Nyquist frequency."""
    values = np.random.default_rng(seed).normal(size=(samples + 200, count))
    if bandwidth < 1:
        values = lfilter(*butter(4, bandwidth), values, axis=0)
    return values[200:] / values[200:].std()


def history(kind, samples=SAMPLES, count=3, seed=0):
    """Channels whose largest value is 4 to 7."""
    rng = np.random.default_rng([seed, 1])
    road = noise(samples, count, seed=seed)
    time = np.arange(samples)[:, np.newaxis]
    if kind == "bursts":  # each channel has six of its own, on a quiet road
        middles = rng.uniform(0, samples, (6, 1, count))
        bumps = np.exp(-(((time - middles) / (0.004 * samples)) ** 2))
        return road * (0.3 + (rng.uniform(0.8, 1.6, middles.shape) * bumps).max(axis=0))
    if kind == "overload":  # which does about as much damage as all the rest
        since = np.maximum(time - rng.integers(samples), 0)
        direction = rng.normal(size=count)
        pulse = np.sin(since / 4) * np.exp(-since / 15)
        return 0.8 * road + 10 * pulse * direction / np.linalg.norm(direction)
    if kind == "drift":
        slow = np.sin(2 * np.pi * (time / samples * rng.uniform(0.3, 3, count) + rng.random(count)))
        return 0.7 * road + 2 * slow
    if kind == "correlated":
        return 0.95 * road[:, :1] + 0.3 * road @ rng.normal(size=(count, count)) / count**0.5
    if kind == "two_rates":  # a slow channel, and smaller fast ones
        return np.c_[1.3 * noise(samples, 1, 0.004, seed + 1), 0.8 * noise(samples, count - 1, 0.3)]
    if kind == "sines":
        return 2.5 * np.sin(time * rng.uniform(0.05, 0.4, count) + rng.random(count))
    if kind == "repeated":
        return np.resize(road[:200], road.shape)
    if kind == "white":
        return noise(samples, count, 1, seed)
    if kind == "preload":  # a steady channel, beside a small road
        return np.c_[np.full(samples, 4), 0.02 * road[:, 1:]]
    assert kind == "road"
    return road


@cache
def shaft():
    """The demo's bending and torsion, (nodes, 2, 6), with a largest component of one each."""
    stress = np.asarray(cp.read(files("critplane") / "data/demo/shaft.frd").stress, np.float64)
    return stress / np.abs(stress).max(axis=(0, 2), keepdims=True)


def shaft_cases(nodes, count, seed=0):
    """Nodes of the shaft. Beyond the second, a load case is its bending or torsion at another node.

    Under `history`, the worst nodes reach an elastic stress of about 600 MPa.
    """
    rng = np.random.default_rng(seed)
    unit = shaft()
    size = np.linalg.norm(unit, axis=(1, 2))
    order = np.argsort(size)
    place = rng.integers(len(unit), size=(nodes, 1))
    # Of like size, so that there are as many lightly loaded nodes as in the shaft.
    others = np.clip(place + rng.integers(-50, 51, size=(nodes, count)), 0, len(unit) - 1)
    others[:, :2] = place
    weights = np.where(np.arange(count) % 2, 55, 110) * np.where(np.arange(count) < 2, 1, 0.5)
    return unit[order[others], np.arange(count) % 2] * (weights / max(count / 3, 1) ** 0.5)[:, None]


def random_cases(nodes, count, seed=0):
    """General tensors, which have more maxima than a real part's."""
    return np.random.default_rng(seed).normal(scale=55 / count**0.5, size=(nodes, count, 6))
