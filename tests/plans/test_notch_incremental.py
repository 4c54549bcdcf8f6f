"""The incremental correction against brute force, Hoffmann-Seeger and CalculiX."""

import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from critplane._plans._notch import correct
from critplane.loads import Harmonic, History
from reference.notch import STEEL, cyclic_strain, refine, strain_amplitudes
from reference.overlay import deviator, matrix, mises, notch_history, tube_cycle

SHAFT = json.loads((Path(__file__).parents[1] / "reference" / "plastic_shaft.json").read_text())


def assert_same_path(found, expected, tolerance):
    """To a part of each node's largest amplitude."""
    amplitude = np.ptp(expected, axis=-2, keepdims=True).max(axis=-1, keepdims=True) / 2
    assert_allclose(found / amplitude, expected / amplitude, rtol=0, atol=tolerance)


def test_on_proportional_loads_it_is_neuber():
    rng = np.random.default_rng(2)
    unit = rng.normal(size=(200, 6)) * np.geomspace(20, 500, 200)[:, None]
    load = Harmonic(rng.uniform(-1, 1, (200, 1)) * unit, unit)
    found, expected = (correct(load, STEEL, method).load for method in ("incremental", "neuber"))
    assert_same_path(found.stress, expected.stress, 0.005)
    assert_allclose(np.ptp(found.strain, axis=1), np.ptp(expected.strain, axis=1), 0.002, 1e-6)


@pytest.mark.parametrize("ratio", np.linspace(-1, 1, 21))
def test_on_proportional_loads_it_is_close_to_hoffmann_seeger(ratio):
    load = Harmonic(cos=np.outer([300, 600, 900], [1, ratio, 0, 0, 0, 0]))
    found, expected = (correct(load, STEEL, m).load for m in ("incremental", "hoffmann_seeger"))
    # They share the equivalent stress, and differ in how it divides between the two directions.
    equivalent = [mises(deviator(matrix(local.stress))) for local in (found, expected)]
    assert_allclose(*equivalent, rtol=0.002)
    assert_allclose(found.stress[..., 0], expected.stress[..., 0], rtol=0.1)
    for ours, theirs in zip(found.strain, expected.strain, strict=True):
        assert_allclose(strain_amplitudes(ours), strain_amplitudes(theirs), rtol=0.1)


@pytest.mark.parametrize("case", SHAFT["cases"], ids=lambda c: f"{c['bending']}-{c['phase']}")
def test_against_the_elastic_plastic_shaft(case):
    """The bounds are the accuracy that docs/methods/notch.md states."""
    moments = [case["bending"], case["torsion"]]
    load = Harmonic.from_cases(SHAFT["unit_stress"], moments, [0, case["phase"]])
    expected = np.array(list(case["amplitudes"].values()))

    def errors(method):
        local = correct(load, STEEL, method).load
        components = [
            np.ptp(path[0, :, [0, 5]], axis=1) / 2 for path in (local.stress, local.strain)
        ]
        return np.concatenate([*components, strain_amplitudes(local.strain[0])]) / expected - 1

    assert abs(errors("incremental")).max() < (0.15 if case["phase"] else 0.1)
    assert abs(errors(None)).min() > 0.15  # so the run is well past yield


def test_an_irregular_history_agrees_with_brute_force():
    corners = np.random.default_rng(3).normal(size=(7, 6)) * [350, 150, 0, 200, 0, 0]
    corners[0] = 0
    stress, strain = notch_history(refine(corners, 150), STEEL)
    found = correct(History(corners), STEEL, "incremental", repetition="once").load
    assert_same_path(found.stress[0], stress[::150], 0.005)
    assert_same_path(found.strain[0], strain[::150], 0.005)


def test_a_cycle_at_90_degrees_agrees_with_brute_force():
    load = Harmonic.bending_torsion(600, 300, 90)
    phase = 2 * np.pi * np.arange(3 * 512)[:, None] / 512
    elastic = np.minimum(phase / np.pi, 1) * (load.cos * np.cos(phase) + load.sin * np.sin(phase))
    stress, strain = notch_history(elastic, STEEL)
    found = correct(load, STEEL, "incremental").load
    assert_same_path(found.stress[0], stress[-512::4], 0.005)
    assert_same_path(found.strain[0], strain[-512::4], 0.005)


@pytest.mark.parametrize(
    ("mean", "sin"),
    [
        ([0, 0, 0, 200, 0, 0], [0] * 6),
        ([200, 0, 0, 200, 0, 0], [0] * 6),
        ([-300, 100, 0, 100, 0, 0], [0, 0, 0, 150, 0, 0]),
    ],
)
def test_the_mean_is_where_ratcheting_ends_under_a_slowly_raised_load(mean, sin):
    phase = 2 * np.pi * np.arange(64)[:, None] / 64
    cycle = mean + np.cos(phase) * [400, 50, 0, 0, 0, 0] + np.sin(phase) * sin
    run = np.tile(cycle, (1100, 1)) * np.minimum(np.arange(1100 * 64) / (1000 * 64), 1)[:, None]
    cycled = correct(History(run), STEEL, "incremental", repetition="once").load
    found = correct(History(cycle), STEEL, "incremental", repetition="repeating").load
    assert_same_path(found.stress[0], cycled.stress[0, -64:], 0.005)
    assert_same_path(found.strain[0], cycled.strain[0, -64:], 0.005)
    tips = correct(History(cycle), STEEL, "incremental").load.stress[0, ::32]
    assert_same_path(tips, cycled.stress[0, -64::32], 0.005)


@pytest.mark.parametrize("corners", [3, 4, 8])
def test_sampling_does_not_matter(corners):
    path = np.random.default_rng(corners).normal(size=(12, corners, 6))
    path *= np.geomspace(40, 400, 12)[:, None, None]
    fine = correct(History(refine(path, 192)), STEEL, "incremental").load
    coarse = correct(History(path), STEEL, "incremental", repetition="repeating").load
    assert_same_path(coarse.stress, fine.stress[:, ::192], 0.003)
    assert_same_path(coarse.strain, fine.strain[:, ::192], 0.003)
    # A cycle comes back with steps between its corners, where the path bends.
    cycle = correct(History(path), STEEL, "incremental").load
    for ours, theirs in zip(cycle.strain, fine.strain, strict=True):
        assert_allclose(strain_amplitudes(ours), strain_amplitudes(theirs[::8]), rtol=0.003)


def test_random_cycles_converge_and_dissipate():
    rng = np.random.default_rng(4)
    size = np.geomspace(30, 1500, 150)[:, None]
    polygons = History(rng.normal(size=(150, 3, 6)) * size[:, None])
    for load in (Harmonic(*rng.normal(size=(3, 150, 6)) * size), polygons):
        local, _, status = correct(load, STEEL, "incremental")
        assert not status.any()
        step = np.roll(local.strain, -1, axis=1) - np.roll(local.strain, 1, axis=1)
        assert (np.einsum("nsk,nsk,k->n", local.stress, step, [1, 1, 1, 2, 2, 2]) > -1e-9).all()


def test_the_reference_tube_follows_the_cyclic_curve():
    axial = cyclic_strain(400) * np.array([1, 0, -1, 0])
    stress, _ = tube_cycle(axial, 0 * axial, STEEL)
    assert_allclose(stress[0], [400, 0, 0, 0, 0, 0], atol=0.4)


def ellipses(count, seed):
    """(count, 3, 6) from elastic to far past yield, and from circles to nearly lines."""
    rng = np.random.default_rng(seed)
    parts = rng.normal(size=(count, 3, 6)) * np.geomspace(3, 900, count)[:, None, None]
    parts[::2, 2] *= 10 ** rng.uniform(-3.5, 0, (len(parts[::2]), 1))
    return parts


def test_a_harmonic_load_in_lanes_is_its_samples_one_by_one():
    load = Harmonic(*ellipses(150, 5).swapaxes(0, 1))
    found = correct(load, STEEL, "incremental")
    expected = correct(History(correct(load, STEEL, None).load.stress), STEEL, "incremental")
    assert not found.status.any()
    assert_same_path(found.load.stress, expected.load.stress, 0.001)
    assert_same_path(found.load.strain, expected.load.strain, 0.001)


def test_neighbours_in_the_lanes_change_no_bit():
    parts = ellipses(90, 6)
    parts[7] *= 1e9
    parts[20, 1, 0] = np.nan
    parts[-1] *= 20  # too soft for single precision
    together = correct(Harmonic(*parts.swapaxes(0, 1)), STEEL, "auto", threads=2)
    assert np.flatnonzero(together.status).tolist() == [7, 20]
    for rows in [*np.random.default_rng(0).permutation(90).reshape(9, 10), [60], [89]]:
        apart = correct(Harmonic(*parts[rows].swapaxes(0, 1)), STEEL, "auto").load
        assert_array_equal(apart.stress, together.load.stress[rows])
        assert_array_equal(apart.strain, together.load.strain[rows])


@pytest.mark.parametrize("unit", ["Pa", "GPa"])
def test_the_lanes_take_any_unit(unit):
    parts, material = ellipses(24, 7).swapaxes(0, 1), replace(STEEL, unit="MPa").to_unit(unit)
    factor = material.youngs_modulus / STEEL.youngs_modulus
    found = correct(Harmonic(*factor * parts), material, "incremental").load
    assert_same_path(
        found.strain, correct(Harmonic(*parts), STEEL, "incremental").load.strain, 1e-4
    )
