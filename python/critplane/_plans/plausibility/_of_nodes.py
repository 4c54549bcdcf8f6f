"""The checks that flag nodes. The kernel raises those that arise within a formula or a search."""

from collections.abc import Callable
from dataclasses import asdict
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from critplane._errors import InputError
from critplane._plans._kernel import evaluate
from critplane._plans._notch import brings_strain
from critplane._plans._plan import NUMBER, Layout
from critplane._plans.plausibility._case import Case, Nodes
from critplane._plans.plausibility._paths import (
    alternating,
    axial_mean,
    deviations,
    has_mean,
    normal_mean,
    span_of_events,
)
from critplane._status import Status
from critplane.criteria import NormalStress
from critplane.loads import Blocks, Floats, Harmonic, History
from critplane.materials import Material

# A mask, or row numbers.
Rows: TypeAlias = NDArray[Any] | None
_CHECKS: dict[Status, Callable[[Nodes], Rows]] = {}


def check_columns(case: Case) -> Layout:
    """What the checks store: how severe a flagged node may really be, and whether a node yields."""
    if case.kind == "damage":
        doubted = len(case.events) > 1 or isinstance(case.events[0].load, Blocks)
        doubted = doubted or bool(case.criterion._support.blind_spots)
    else:
        ties = case.recipe.formula.rule not in ("none", "most_damaging")
        doubted = ties or bool(case.criterion._support.blind_spots)
    columns: Layout = {"possible": NUMBER} if doubted else {}
    if case.material.yield_strength and case.is_elastic:
        columns["yields"] = (np.uint8, ())
    return columns


def flag_nodes(nodes: Nodes) -> None:
    """Runs every check, and adds its flag to the nodes' status."""
    _require_mean_rule(nodes.case)
    columns = nodes.columns
    for name in columns.keys() & {"possible", "yields"}:
        columns[name][...] = 0
    with np.errstate(all="ignore"):
        for flag, check in _CHECKS.items():
            if (rows := check(nodes)) is not None and len(rows := _numbers(rows)):
                columns["status"][rows] |= np.uint32(flag)
        if (rows := _above(nodes, nodes.case.material.yield_strength)) is not None:
            columns["yields"][rows] = 1
        if "possible" in columns and nodes.case.kind != "damage":
            _estimate_possible(nodes)


def _numbers(rows: NDArray[Any]) -> NDArray[np.intp]:
    return np.flatnonzero(rows) if rows.dtype == np.bool_ else rows


def _estimate_possible(nodes: Nodes) -> None:
    case, possible = nodes.case, nodes.columns["possible"]
    flagged = np.flatnonzero(nodes.columns["status"] != 0)
    status = nodes.columns["status"][flagged]
    if len(rows := flagged[status & case.criterion._support.blind_spots.value != 0]):
        possible[rows] = _severity_of(case, nodes.extents["amplitude"][rows])
    if len(rows := flagged[status & Status.NEAR_TIE.value != 0]):
        values = nodes.rerun(case.load[rows], rows, tie=min(2.5 * case.options["tie"], 0.2))
        possible[rows] = np.fmax(possible[rows], values if case.kind == "endurance" else 1 / values)


def _check(flag: Status) -> Callable[[Callable[[Nodes], Rows]], Callable[[Nodes], Rows]]:
    return lambda check: _CHECKS.setdefault(flag, check)


@_check(Status.IMPLAUSIBLE_STRESS)
def _wrong_unit(nodes: Nodes) -> Rows:
    return nodes.extents["size"] > nodes.implausible_stress


@_check(Status.ABOVE_ULTIMATE)
def _above_ultimate(nodes: Nodes) -> Rows:
    if nodes.case.criterion._uses_strain:
        return None
    rows = _above(nodes, nodes.case.material.ultimate_strength)
    # A stress in the wrong unit needs no second warning.
    return (
        rows
        if rows is None
        else rows[nodes.columns["status"][rows] & Status.IMPLAUSIBLE_STRESS.value == 0]
    )


def _above(nodes: Nodes, strength: float | None) -> NDArray[np.intp] | None:
    if strength is None or not nodes.case.is_elastic:
        return None
    return np.flatnonzero(nodes.extents["peak"] > strength * (1 + 1e-6))


@_check(Status.SEVERAL_CYCLES)
def _several_cycles(nodes: Nodes) -> Rows:
    further = nodes.extents.get("further_cycles")
    return None if further is None else further > 0.2


@_check(Status.CAPTURED_PLANE)
def _captured_plane(nodes: Nodes) -> Rows:
    case = nodes.case
    if Status.CAPTURED_PLANE not in case.criterion._support.blind_spots:
        return None
    # Without a mean, the equivalent stress is seldom over 1.1 times the von Mises amplitude.
    most = float(1.1 * max(1, _strength_ratio(case) / np.sqrt(3)))
    value, amplitude = nodes.columns["value"], nodes.extents["amplitude"]
    # A life has its equivalent stress as its parameter, unless it is infinite.
    known = nodes.columns["parameter"] if case.kind == "life" else value
    unit = 1.0 if case.kind == "life" else float(_equivalent_stress(case, np.ones(1))[0])
    rows = np.flatnonzero(~(known >= 0.8 * most / unit * amplitude))
    stress, amplitude = _equivalent_stress(case, value[rows]), amplitude[rows]
    # Compression may well lower it, but not by half, where the fracture plane is steadily pulled.
    hydrostatic = nodes.extents["hydrostatic_mean"][rows]
    share = np.clip(0.8 + 1.5 * hydrostatic, 0.5, 0.8)
    doubted = stress < share * most * amplitude
    if (pressed := doubted & (hydrostatic < -1e-3)).any():
        some = rows[pressed]
        pull = normal_mean(case.load[some], nodes.columns["fracture_normal"][some])
        doubted[pressed] = pull > 0.25 * amplitude[pressed]
    if not len(rows := rows[doubted]):
        return None
    without = _equivalent_stress(case, nodes.rerun(alternating(case.load[rows]), rows))
    return np.asarray(rows[stress[doubted] < share[doubted] * without])


def _strength_ratio(case: Case) -> float:
    """Axial over torsion; of two curves, the largest between 10³ and 10⁸ cycles."""
    if case.kind == "endurance":
        axial, torsion = case.criterion._need(case.material, "axial_limit", "torsion_limit")
        return float(axial / torsion)
    axial, torsion = case.criterion._need(case.material, "axial_curve", "torsion_curve")
    return float(np.max(axial.amplitude([1e3, 1e8]) / torsion.amplitude([1e3, 1e8])))


@_check(Status.ESTIMATED_CURVE)
def _estimated_curve(nodes: Nodes) -> Rows:
    case, value = nodes.case, nodes.columns["value"]
    if (
        case.kind == "endurance"
        or case.criterion._uses_strain
        or "axial_curve" not in case.material.estimated
    ):
        return None
    if case.recipe.formula.name == "findley":
        return None
    return np.isfinite(value) if case.kind == "life" else value > 0


@_check(Status.MEAN_UNDERRATED)
def _mean_underrated(nodes: Nodes) -> Rows:
    """By the material's M, two axial loads are equally severe: one reversed, and one repeated."""
    case, sensitivity = nodes.case, nodes.case.material.mean_stress_sensitivity
    if not sensitivity or case.criterion._uses_strain or case.material._is_weld:
        return None
    mean, amplitude = axial_mean(case.events)
    if not (pulled := mean > 0.1 * amplitude).any():
        return None
    effective = case.material._effective()
    curve = effective.axial_curve or effective.torsion_curve
    level = (
        float(curve.amplitude(3e5))
        if curve and case.kind != "endurance"
        else effective.axial_limit or effective.torsion_limit or 1.0
    )
    repeated = level / (1 + sensitivity)
    tests = Harmonic.bending_torsion([level, repeated], sigma_m=[0, repeated])
    first, second = nodes.rerun(
        tests, np.zeros(2, np.intp), supported=False, planes="all", grid=None
    )
    share = second / first if case.kind != "life" else first / second
    return pulled if share < (0.97 if case.kind == "endurance" else 0.8) else None


def _require_mean_rule(case: Case) -> None:
    if case.recipe.formula.constants.get("needs_no_mean") and has_mean(case.events):
        raise InputError(
            f"the load has a mean stress, so {case.criterion.name} needs a rule for it: give its "
            "mean_stress ('goodman', 'fkm', 'none' and others), or the material's "
            "mean_stress_sensitivity"
        )


@_check(Status.OFF_SECTION)
def _off_section(nodes: Nodes) -> Rows:
    case, on = nodes.case, nodes.columns
    if Status.OFF_SECTION not in case.criterion._support.blind_spots:
        return None
    if case.recipe.switch is not None:
        on = {name: np.empty_like(column) for name, column in on.items()}
        evaluate(case.load, [(case.recipe.switch[0], on)])
    carried = np.sqrt(on["normal_amplitude"] ** 2 + 3 * on["shear_amplitude"] ** 2)
    return carried < 0.8 * nodes.extents["amplitude"]  # type: ignore[no-any-return]


@_check(Status.IMPLAUSIBLE_STRAIN)
def _no_total_strain(nodes: Nodes) -> Rows:
    if not (loads := _with_own_strain(nodes.case)):
        return None
    rows = np.zeros(len(nodes.case.load), bool)
    for load in loads:
        strain = History(load.strain)._largest_components().max(axis=1)
        elastic = load._largest_components().max(axis=1) / (
            nodes.case.material.youngs_modulus or np.inf
        )
        implausible = (strain > 0.2) | ((elastic > 1e-4) & (strain < elastic / 50))
        rows |= implausible & (strain + elastic < 1e10)  # else it is invalid, and flagged as such
    return rows


@_check(Status.STRAIN_MISMATCH)
def _strain_without_stress(nodes: Nodes) -> Rows:
    """Plasticity changes no volume and only adds to the shear. Heat changes the volume."""
    if not (loads := _with_own_strain(nodes.case)):
        return None
    material, rows = nodes.case.material, np.zeros(len(nodes.case.load), bool)
    ratio = 0.3 if material.poisson_ratio is None else material.poisson_ratio
    modulus = material.youngs_modulus or 2 * (1 + ratio) * (material.shear_modulus or np.nan)
    for load in loads:
        pressure, shear = deviations(load.stress)
        swelling, distortion = deviations(load.strain, load._shear_strain_factor)
        extra = np.ptp(swelling - (1 - 2 * ratio) / modulus * pressure, axis=1) / 2
        elastic = (1 + ratio) / modulus * shear
        rows |= extra > np.maximum(5e-5, 0.15 * distortion)
        rows |= (elastic > 1e-4) & (distortion < 0.7 * elastic)
    other = Status.INVALID_INPUT | Status.IMPLAUSIBLE_STRAIN | Status.IMPLAUSIBLE_STRESS
    return rows & (nodes.columns["status"] & other.value == 0) if rows.any() else None


def _with_own_strain(case: Case) -> list[History]:
    events = case.events if case.criterion._uses_strain else ()
    return [event.load for event in events if brings_strain(event.load)]


@_check(Status.BETWEEN_EVENTS)
def _between_events(nodes: Nodes) -> Rows:
    if nodes.case.kind != "damage" or len(events := nodes.case.events) < 2:
        return None
    cycle, excess = span_of_events([event.load for event in events])
    if not len(rows := np.flatnonzero(excess > 1.1)):
        return None
    damage = nodes.columns["value"][rows]
    if "bound" in nodes.columns:
        damage = np.where(np.isnan(damage), nodes.columns["bound"][rows], damage)
    missed = nodes.rerun(cycle[rows], rows)
    _may_reach(nodes, rows, damage + missed)
    return rows[missed > 0.1 * damage]


@_check(Status.UNRELIABLE_SIGN)
def _hidden_damage(nodes: Nodes) -> Rows:
    """The kernel has flagged them. How much they may hide is told by the stress on a plane."""
    if nodes.case.kind != "damage":
        return None
    if len(rows := np.flatnonzero(nodes.columns["status"] & np.uint32(Status.UNRELIABLE_SIGN))):
        on_planes = NormalStress(**asdict(nodes.case.criterion))
        _may_reach(nodes, rows, nodes.rerun(None, rows, criterion=on_planes, screen=1.0))
    return None


def _may_reach(nodes: Nodes, rows: NDArray[np.intp], damage: Floats) -> None:
    possible = nodes.columns["possible"]
    possible[rows] = np.fmax(possible[rows], damage / nodes.case.allowable)


def _axial_strength(material: Material, cycles: Floats) -> Floats:
    curve = material._effective()._require("axial_curve", "life")
    strength: Floats = curve.amplitude(np.clip(np.nan_to_num(cycles, nan=1e-60), 1e-60, 1e60))
    return strength


def _equivalent_stress(case: Case, values: Floats) -> Floats:
    """The fully reversed axial stress that has each utilization or life."""
    if case.kind == "endurance":
        return values * (case.material._effective().axial_limit or np.nan)
    # How far below a fatigue limit a node lies is not known.
    return _axial_strength(case.material, values) * np.where(np.isinf(values), 0.8, 1.0)


def _severity_of(case: Case, amplitude: NDArray[Any]) -> Floats:
    """Of a fully reversed stress with this von Mises amplitude."""
    material = case.material._effective()
    if case.kind == "endurance":
        return amplitude / (material.axial_limit or np.nan)
    torsion = material.torsion_curve or (material.ssf and material.ssf.torsion_curve)
    curve = material.axial_curve or torsion
    assert curve
    return 1 / curve.cycles(np.nan_to_num(amplitude) / (1 if material.axial_curve else np.sqrt(3)))
