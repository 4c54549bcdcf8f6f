"""What the report says and shows of each hot spot."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from critplane._results import Result
from critplane._status import Status
from critplane.loads import Floats, Vibration
from critplane.mesh import Model
from critplane.plot import Node, number
from critplane.report._charts import Shown
from critplane.report._words import (
    coordinates,
    counted,
    criterion_title,
    place,
    value_at,
    value_text,
)

_MOST_NAMES = 6


class Entry(NamedTuple):
    """One criterion at its worst node in a region. `cells` match `headings`."""

    title: str
    place: str
    value: str
    failing: bool
    cells: list[str]
    flags: str
    remarks: list[str]


class HotSpot(NamedTuple):
    place: str
    position: str
    sets: str
    entries: list[Entry]
    charts: list[Shown]


def headings(result: Result, unit: str | None) -> list[str]:
    """Of the table of a hot spot, after the criterion, the node and the value."""
    margin = {"endurance": ["safety factor"], "damage": ["passes"]}.get(result.kind, [])
    margin += [name.replace("_", " ") for name in (result._answers_at(0) if len(result) else ())]
    suffix = f" ({unit})" if unit else ""
    return [
        *margin,
        "θ (°)",
        "φ (°)",
        "normal x, y, z",
        *(name + suffix for name in ("Ca", "Na", "Nm")),
    ]


def hot_spot(
    nodes: Sequence[Node],
    row: int,
    charts: list[Shown],
    model: Model | None,
    positions: Floats | None,
) -> HotSpot:
    """`nodes` are each criterion's worst in a region, and `row` is the worst of them."""
    position = sets = ""
    if positions is not None and np.isfinite(point := positions[row]).all():
        position = coordinates(point)
    if model is not None:
        sets = _listed([name for name, rows in model.sets.items() if row in rows])
    plotted = {index for shown in charts for index in shown.criteria}
    entries = [_entry(node, model, index in plotted) for index, node in enumerate(nodes)]
    return HotSpot(place(model, row), position, sets, entries, charts)


def _listed(names: list[str]) -> str:
    more = f" and {len(names) - _MOST_NAMES:,} more" if len(names) > _MOST_NAMES else ""
    return ", ".join(names[:_MOST_NAMES]) + more


def _fixed(value: float, decimals: int) -> str:
    return "–" if np.isnan(value) else f"{value:z.{decimals}f}".replace("-", "−")


def _entry(node: Node, model: Model | None, plotted: bool) -> Entry:
    result, row = node.result, node.row
    value, cells = value_at(result, row), []
    if result.kind == "endurance":
        cells.append(value_text("endurance", float(result.safety_factor[row])))
    elif result.kind == "damage":
        cells.append(value_text("damage", float(result._at(row).repeats[0])))
    cells += [
        value_text("endurance" if name == "load_factor" else "life", each)
        for name, each in result._answers_at(row).items()
    ]
    x, y, z = node.normal
    angles = np.degrees([np.arccos(np.clip(z, -1, 1)), np.arctan2(y, x) if y else 0.0])
    cells += [_fixed(angle, 1) for angle in angles]
    cells.append(", ".join(_fixed(part, 3) for part in node.normal) if node.has_plane else "–")
    columns = result.shear_amplitude, result.normal_amplitude, result.normal_mean
    stresses = np.array([column[row] for column in columns])
    stresses[np.abs(stresses) < 1e-4 * np.abs(stresses).max()] = 0
    cells += map(number, stresses.tolist())
    flags = (str(flag.name).lower().replace("_", " ") for flag in Status(int(result.status[row])))
    return Entry(
        criterion_title(result.label),
        place(model, row),
        value_text(result.kind, value),
        bool(result._at(row).severity[0] > 1),
        cells,
        ", ".join(flags),
        _remarks(node, plotted) if node.has_value else ["It has no value here."],
    )


def _support(result: Result, row: int) -> str:
    method, gradient = result.options["support"], float(result.stress_gradient[row])
    factor, depth = float(result.support_factor[row]), float(result.support_depth[row])
    if not (factor > 1 or depth > 0):
        return "Notch support: none at this node."
    given = {
        "gradient": f"the strength is multiplied by {factor:.3f}",
        "point": f"the stresses are those {depth:.3g} mm further in",
        "line": f"the stresses are the mean over the next {depth:.3g} mm inward",
    }[method]
    if np.isnan(gradient):
        return f"Notch support, from the surface above this node: {given}."
    return f"Notch support: {given}. The relative stress gradient is {gradient:.3g}/mm."


def _remarks(node: Node, plotted: bool) -> list[str]:
    result, row, remarks = node.result, node.row, []
    plan = result._plan
    if len(plan.materials) > 1 and (zone := plan.zone_of(row)) >= 0:
        remarks.append(f"Material: {plan.materials[zone].name or f'number {zone + 1}'}.")
    if "notch" in result._columns and result.criterion._uses_strain:
        remarks.append(f"Notch correction: {str(result.notch[row]).replace('_', '-')}.")
    if "support" in result.options:
        remarks.append(_support(result, row))
    if result.kind == "damage" and len(names := result.event_names) > 1:
        shares = np.nan_to_num(result.event_shares[row])
        plots = "Spectra" if isinstance(node.load, Vibration) else "Histories"
        parts = [f"{names[index]} {shares[index]:.1%}" for index in np.argsort(-shares)]
        remarks.append(
            f"Damage by event, of {counted(len(names), 'event')}: {_listed(parts)}. "
            f"{plots} are those of {names[node.event]}."
        )
    if "rms" in result._columns:
        remarks.append(f"Root mean square of the von Mises stress: {number(result.rms[row])}.")
    if "normal" not in result._columns:
        remarks.append("This criterion has no critical plane.")
    if not plotted:
        remarks.append(
            "The plots are left out, to keep this file small. A report of fewer criteria has "
            f"them, and so has critplane.plot, for row {row}."
        )
    return remarks
