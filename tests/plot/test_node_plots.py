"""What the plots of one node draw, against closed forms."""

import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest
from matplotlib.figure import Figure

import critplane as cp
from critplane import _core
from critplane.plot._enclosures import enclosure
from critplane.plot._node import thinned
from critplane.plot._style import number
from report_samples import STEEL

CURVED = replace(STEEL, axial_curve=cp.Basquin(1000, -0.1), torsion_curve=cp.Basquin(700, -0.1))
OF_A_NODE = (
    *("plane_map", "shear_path", "plane_history", "stress_history", "biaxiality"),
    *("principal_angle", "life_curve", "rainflow_matrix", "damage_by_range"),
)


@pytest.fixture
def ax():
    return Figure().add_subplot()


def lines(ax):
    return {line.get_label(): line.get_xydata() for line in ax.lines}


def uniaxial(signal):
    stress = np.zeros((len(signal), 6))
    stress[:, 0] = signal
    return cp.History(stress)


def test_plots_load_lazily_and_leave_matplotlib_as_it_was():
    code = """
import sys, critplane as cp
from critplane import *
assert "matplotlib" not in sys.modules
import matplotlib
matplotlib.use("pdf")
before = dict(matplotlib.rcParams)
cp.plot, cp.report
assert "matplotlib.pyplot" not in sys.modules
assert cp.plot.off_angle().lines
assert dict(matplotlib.rcParams) == before and matplotlib.get_backend() == "pdf"
"""
    subprocess.run([sys.executable, "-c", code], check=True)


def test_plane_map_of_a_uniaxial_load(ax):
    result = cp.endurance(
        cp.Harmonic.bending_torsion([100, 300]), STEEL, cp.criteria.Findley(k=0.3, beta=200)
    )
    assert cp.plot.plane_map(result, ax=ax) is ax
    theta, phi = np.meshgrid(*[np.radians(np.arange(0, 181, 2))] * 2, indexing="ij")

    def exact(theta, phi):
        along = (np.sin(theta) * np.cos(phi)) ** 2
        return 300 * (np.sqrt(along * (1 - along)) + 0.3 * along) / 200

    (image,) = ax.images
    assert np.asarray(image.get_array()) == pytest.approx(exact(theta, phi), abs=1e-5)
    assert (image.origin, list(image.get_extent())) == ("lower", [-1, 181, -1, 181])
    x, y = np.radians(lines(ax)["critical plane"][0])
    assert exact(y, x) == pytest.approx(0.75 * (0.3 + np.hypot(1, 0.3)), rel=1e-3)


def test_the_fracture_plane_is_marked_at_the_principal_direction(ax):
    load = cp.Harmonic.bending_torsion(200, -100, sigma_m=20, tau_m=-10)
    cp.plot.plane_map(cp.endurance(load, STEEL, "liu_mahadevan"), ax=ax)
    assert lines(ax)["fracture plane"][0] == pytest.approx([180 - 22.5, 90], abs=0.1)


def test_a_rotating_shear_is_a_circle_on_its_plane(ax):
    load = cp.Harmonic(mean=[0, 0, 0, 30, 0, 0], cos=[0, 0, 0, 100, 0, 0], sin=[0, 0, 0, 0, 0, 99])
    cp.plot.shear_path(cp.endurance(load, STEEL, cp.criteria.Matake(measure="hull")), ax=ax)
    drawn = lines(ax)
    assert np.ptp(drawn["path"], axis=0) == pytest.approx([198, 200], rel=1e-3)
    corners = drawn["largest rectangle"]
    assert np.linalg.norm(corners[2] - corners[0]) / 2 == pytest.approx(np.hypot(100, 99), rel=1e-3)
    assert "(MPa)" in ax.get_xlabel()


def test_a_strain_criterion_shows_engineering_shear_strain(ax):
    steel = cp.Material.named("SAE 1045")
    result = cp.life(cp.Harmonic.bending_torsion(0, 150), steel, "shear_strain", notch=None)
    cp.plot.shear_path(result, ax=ax)
    radius = np.ptp(lines(ax)["smallest circle"][:, 0]) / 2
    assert radius == pytest.approx(100 * 150 * 2 * 1.3 / 202_000, rel=1e-3)


@pytest.mark.parametrize("steps", [2, 3, 40, 3000])
@pytest.mark.parametrize("width", [0, 1e-3, 0.4])
def test_each_enclosure_has_the_size_that_the_kernel_measures(steps, width):
    path = np.random.default_rng(steps).normal(size=(steps, 2)) @ [[3, 4], [-4 * width, 3 * width]]
    for measure in ("circle", "ellipse", "hull", "chord"):
        figure = enclosure(path, measure)
        half_sides = np.ptp(figure, axis=0) / 2
        size = {
            "circle": half_sides[0],
            "hull": np.linalg.norm(figure[0] - figure[2 % len(figure)]) / 2,
        }
        expected = _core.path_measures(path)[measure]
        assert size.get(measure, np.hypot(*half_sides)) == pytest.approx(expected, rel=2e-3)


def test_histories_of_a_harmonic_load(ax):
    result = cp.endurance(cp.Harmonic.bending_torsion(300, 100, 90, 50), STEEL, "findley")
    drawn = lines(cp.plot.stress_history(result, ax=ax, unit="$k$si"))
    assert list(drawn) == ["σxx", "τxy"]
    assert drawn["σxx"][180] == pytest.approx([180, -250])
    assert drawn["τxy"][90] == pytest.approx([90, 100])
    assert ax.get_ylabel() == r"stress (\$k\$si)"


def test_stresses_on_the_plane_of_largest_shear(ax):
    result = cp.endurance(cp.Harmonic.bending_torsion(300, sigma_m=100), STEEL, "matake")
    normal, *shear = (line[0, 1] for line in lines(cp.plot.plane_history(result, ax=ax)).values())
    assert (normal, np.hypot(*shear)) == pytest.approx((200, 200), rel=1e-3)


@pytest.mark.parametrize(
    ("sigma", "tau", "ratio", "angle"), [(300, 0, 0, 0), (300, 200, -0.25, 26.565)]
)
def test_a_proportional_load_keeps_its_ratio_and_angle(sigma, tau, ratio, angle):
    load = cp.Harmonic.bending_torsion(sigma, tau)
    result = cp.endurance(load, STEEL, "findley", normals=(0, 0, 1))
    for function, expected in ((cp.plot.biaxiality, ratio), (cp.plot.principal_angle, angle)):
        stress, values = lines(function(result, ax=Figure().add_subplot()))["each instant"].T
        assert values == pytest.approx(expected, abs=1e-3)
        assert stress.max() == pytest.approx(sigma / 2 + np.hypot(sigma / 2, tau))


def test_a_life_lies_on_its_curve(ax):
    result = cp.life(cp.Harmonic.bending_torsion(500), CURVED, "elastic_swt")
    drawn = lines(cp.plot.life_curve(result, ax=ax))
    assert drawn["512 cycles"][0] == pytest.approx([512, 500], rel=5e-3)
    cycles, parameter = drawn["fatigue curve"].T
    assert parameter == pytest.approx(1000 * (2 * cycles) ** -0.1, rel=1e-6)
    assert ax.get_ylabel() == "√(Nmax·Na) (MPa)"
    planes = cp.plot.plane_map(result, ax=Figure().add_subplot())
    assert planes.images[0].get_array().max() == pytest.approx(500)


def test_counted_cycles():
    """One cycle of amplitude 500 and three of 250: the large one does 2¹⁰ times the damage."""
    result = cp.damage(uniaxial([500, -500, *[250, -250] * 3]), CURVED, "elastic_swt")
    matrix, shares, curve = Figure().subplots(3)
    counts = cp.plot.rainflow_matrix(result, ax=matrix, bins=3).collections[0].get_array()
    assert counts.filled(0).reshape(3, 3).tolist() == [[0, 0, 0], [0, 3, 1], [0, 0, 0]]
    assert matrix.get_xlabel() == "normal stress range (MPa)"
    damage, cycles = cp.plot.damage_by_range(result, ax=shares, bins=3).patches
    assert damage.get_data().values == pytest.approx(np.array([0, 3, 1024]) / 10.27, rel=1e-3)
    assert cycles.get_data().values == pytest.approx([0, 75, 25])
    spectrum = lines(cp.plot.life_curve(result, ax=curve))["one pass, cumulative"]
    assert spectrum[[1, -1]] == pytest.approx(np.array([[1, 500], [4, 250]]), rel=1e-2)


@pytest.mark.filterwarnings("ignore::critplane.FatigueWarning")
@pytest.mark.parametrize("amplitude", [0, np.nan, 1e5])
@pytest.mark.parametrize("run", [cp.life, cp.damage])
def test_odd_nodes_can_be_drawn(run, amplitude):
    result = run(uniaxial([amplitude, -amplitude]), CURVED, "findley")
    for name in OF_A_NODE[: None if run is cp.damage else -2]:
        ax = getattr(cp.plot, name)(result, 0, ax=Figure().add_subplot())
        assert ax.texts or (ax.get_xlabel() and np.isfinite([ax.get_xlim(), ax.get_ylim()]).all())
        assert ax.texts or not np.isnan(amplitude)


def test_thinning_keeps_a_spike():
    signal = np.sin(np.arange(100_001.0))[:, None]
    signal[[54_321, -1]] = [[9], [-9]]
    kept = thinned(signal)
    assert len(kept) < 4000
    assert {54_321, 100_000} <= set(kept)


def test_numbers():
    values = 0.94732, 14_949.0, 999_960.0, -1.2e-5, np.inf, np.nan, 0
    texts = ["0.9473", "14,950", "1.000×10⁶", "−1.200×10⁻⁵", "∞", "–", "0"]
    assert [number(value) for value in values] == texts


def test_bad_calls(ax):
    results = cp.endurance(cp.Harmonic.bending_torsion(300), STEEL, ["findley"])
    result = results["findley"]
    for call, cause in (
        (lambda: cp.plot.plane_map(results, ax=ax), r"results\['findley'\]"),
        (lambda: cp.plot.plane_map(result.value, ax=ax), "not ndarray"),
        (lambda: cp.plot.plane_map(result, 1, ax=ax), "row must be"),
        (lambda: cp.plot.plane_map(result, ax=[ax]), "one matplotlib Axes"),
        (lambda: cp.plot.life_curve(result, ax=ax), "life or damage, not of endurance"),
        (lambda: cp.plot.rainflow_matrix(result, ax=ax), "of damage"),
    ):
        with pytest.raises(cp.InputError, match=cause):
            call()


def test_a_long_scatter_keeps_both_its_middle_and_a_stray_instant(ax):
    stress = np.zeros((60_000, 6))
    stress[:, 0] = np.random.default_rng(0).uniform(-100, 100, len(stress))
    stress[777] = 0, 0, 0, 90, 0, 0
    result = cp.damage(cp.History(stress), CURVED, "elastic_swt", grid=90)
    sizes, ratios = lines(cp.plot.biaxiality(result, ax=ax))["each instant"].T
    assert len(sizes) < 200
    assert ratios.min() == pytest.approx(-1)
    assert np.diff(np.sort(sizes[sizes > 0])).max() < 3
