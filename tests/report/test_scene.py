"""Regions, the reduced surface and the colour scale."""

from dataclasses import replace

import numpy as np
import pytest

import critplane as cp
from critplane.mesh._model import row_positions
from critplane.report._regions import regions
from critplane.report._scale import scale_for
from critplane.report._scene import scene
from critplane.report._surface import surface
from report_samples import STEEL, Page, block, bumps, plate, reversed_load

TWO_PEAKS = bumps(((5, 5, 0), 400), ((24, 10, 0), 300))


def scene_of(model, criterion="findley"):
    results = [cp.endurance(reversed_load(model), STEEL, criterion)]
    return scene(results, model, row_positions(model), regions(results, model, 5))


def test_a_plate_is_seen_from_its_face_whatever_edge_the_hot_spot_is_on():
    found = scene_of(plate(30, 15, TWO_PEAKS))
    for outward in np.eye(3):
        assert abs(found.camera(outward)[2, 2]) > 0.7


def test_hot_spots_are_regions_and_not_neighbours():
    model = plate(30, 15, TWO_PEAKS)
    found = regions([cp.endurance(reversed_load(model), STEEL, "findley")], model, 5)
    assert [model.points[each.row].tolist() for each in found] == [[5, 5, 0], [24, 10, 0]]


@pytest.mark.filterwarnings("ignore:.*above the ultimate strength")
def test_each_criterion_has_its_own_worst_node_in_a_region():
    model = plate(30, 15, TWO_PEAKS)
    mean = np.zeros((len(model), 6))
    # Beside the lower peak, a mean shear that Findley feels and Sines does not.
    beside, lower, upper = 25 * 15 + 10, 24 * 15 + 10, 5 * 15 + 5
    mean[beside, 3] = 800
    results = cp.endurance(cp.Harmonic(mean, model.stress[:, 0]), STEEL, ["sines", "findley"])
    first, second = regions(list(results.values()), model, 1)
    assert (first.row, first.rows) == (beside, (lower, beside))
    assert second.rows == (upper, upper)


def test_with_every_life_infinite_the_most_loaded_regions_are_shown():
    model = plate(30, 15, TWO_PEAKS)
    material = cp.Material(axial_curve=cp.Basquin(2000, -0.1, limit=450))
    result = cp.life(reversed_load(model), material, "elastic_swt")
    assert np.isinf(result.cycles).all()
    assert [each.row for each in regions([result], model, 5)] == [5 * 15 + 5, 24 * 15 + 10]


@pytest.mark.parametrize("shape", ["plate", "block", "cloud"])
def test_reduction_keeps_every_peak_and_the_shape(shape):
    rng = np.random.default_rng(1)
    model = block(40, 30, 20, lambda p: 0) if shape == "block" else plate(150, 90, lambda p: 0)
    if shape == "cloud":
        model = replace(model, cells=())
    severities = rng.random((2, len(model)))
    # Needles one node wide on the face z = 0. The last is beside a higher one.
    face = np.flatnonzero(model.points[:, 2] == 0)
    needles = [*face[[200, 700, 1000, 1001]]]
    severities[0, needles] = 5, 4, 3, 2
    severities[1, face[500]] = 9
    found = surface(model, severities, needles, 1500)
    assert 400 < len(found.vertices) <= 1500
    for row in needles:
        (vertex,) = np.flatnonzero(found.rows[0] == row)
        assert found.vertices[vertex].tolist() == model.points[row].tolist()
    assert face[500] in found.rows[1]
    if shape != "cloud":
        first, second, third = found.vertices[found.triangles].swapaxes(0, 1)
        area = np.linalg.norm(np.cross(second - first, third - first), axis=1).sum() / 2
        exact = 149 * 89 if shape == "plate" else 2 * (39 * 29 + 39 * 19 + 29 * 19)
        assert area == pytest.approx(exact, rel=0.08)


def test_the_disc_lies_in_the_critical_plane():
    found = scene_of(plate(30, 15, TWO_PEAKS), "matake")
    marker = found.markers[0][0]
    spokes = marker.disc - marker.position
    normal = np.cross(spokes[0], spokes[8])
    # The plane of largest shear is at 45° to a uniaxial stress.
    assert abs(normal[0]) / np.linalg.norm(normal) == pytest.approx(np.sqrt(0.5), abs=1e-3)
    assert found.ids[found.values[0].argmax()] == 5 * 15 + 5 + 1


def test_a_plane_in_local_axes_is_not_drawn_in_global_ones():
    found = scene_of(plate(30, 15, TWO_PEAKS, frame="element"))
    assert found.local_axes
    assert [marker.disc for marker in found.markers[0]] == [None, None]


def test_lives_get_a_log_scale_that_ends_at_the_shortest():
    scale = scale_for("life", [np.array([1e3, 1e5, np.inf, np.nan])])
    levels = scale.levels(np.array([0, 1e3, 1e5, 1e7, np.inf]))
    assert levels.tolist() == pytest.approx([1, 1, 0.5, 0, 0])
    assert (0.5, "10⁵") in scale.ticks()


@pytest.mark.unsanitized
def test_two_million_nodes_make_a_small_report_with_the_true_peaks(tmp_path):
    """Every node of a shell is on the surface, which is the hardest case."""
    model = plate(2000, 1000, lambda points: 40 + points[:, 0] / 50)
    needles = {300_400: 480, 1_500_801: 380, 900_107: 300}
    model.stress[list(needles), 0, 0] = list(needles.values())
    path = tmp_path / "large.html"
    cp.endurance(reversed_load(model), STEEL, "crossland", model=model).save(path)
    assert path.stat().st_size < 15e6
    page = Page(path)
    assert [row[-1] for row in page.rows["hot-spots"][1:]] == ["1.200", "0.9500", "0.7500"]
    shown = page.scene
    assert shown["triangles"].max() < len(shown["vertices"]) <= 60_000
    for marker, amplitude in zip(shown["markers"][0], needles.values(), strict=True):
        vertex = np.linalg.norm(shown["vertices"] - marker["position"], axis=1).argmin()
        assert shown["values"][0][vertex] == pytest.approx(amplitude / 400, rel=1e-6)
