"""The plots of the hot spots, as many as fit in the file."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple

from matplotlib.axes import Axes

from critplane import plot
from critplane.analysis import multiaxiality
from critplane.loads import Vibration
from critplane.plot import Node
from critplane.report._page import DPI, Chart, drawing
from critplane.report._rulers import RuledFigure

# Leaves room for the labels of a colour bar.
_WITH_BAR = (0.62, 0.45, 0.72, 0.26)
_OF_THE_STRESS = (plot.stress_history, plot.biaxiality, plot.principal_angle)


class Shown(NamedTuple):
    """A chart, and the indices of the criteria that it is shown for."""

    criteria: list[int]
    chart: Chart


def charts(nodes: Sequence[Sequence[Node]], room: float) -> list[list[Shown]]:
    """For each hot spot, the charts of its nodes, one a criterion, in about `room` bytes.

    Each criterion's worst hot spot is drawn first. Criteria at the same node share the charts of
    its stress, which follow their own.
    """
    own: list[list[Shown]] = [[] for _ in nodes]
    shared: list[dict[tuple[int, ...], Shown]] = [{} for _ in nodes]
    for spot, criterion in _by_urgency(nodes):
        node = nodes[spot][criterion]
        vibrates = isinstance(node.load, Vibration)
        drawn = _vibration_charts(node) if vibrates else _criterion_charts(node)
        own[spot] += [Shown([criterion], chart) for chart in drawn]
        for order, function in enumerate([plot.input_spectrum] if vibrates else _OF_THE_STRESS):
            corrected = node.result.criterion._uses_strain and function is plot.stress_history
            key = order, node.row, node.event, id(node.result._plan), corrected
            if key not in shared[spot]:
                drawn.append(_stress_chart(node, function))
                shared[spot][key] = Shown([], drawn[-1])
            shared[spot][key].criteria.append(criterion)
        room -= sum(len(chart.source) for chart in drawn)
        if room <= 0:
            break
    return [
        first + [rest[key] for key in sorted(rest)] for first, rest in zip(own, shared, strict=True)
    ]


def _by_urgency(nodes: Sequence[Sequence[Node]]) -> list[tuple[int, int]]:
    """The pairs (hot spot, criterion) that have a value."""
    ranked = []
    for criterion, column in enumerate(zip(*nodes, strict=True)):
        sign = 1 if column[0].result.kind == "life" else -1
        values = [(sign * n.result.value[n.row], i) for i, n in enumerate(column) if n.has_value]
        ranked += [(rank, *pair, criterion) for rank, pair in enumerate(sorted(values))]
    return [(spot, criterion) for _, _, spot, criterion in sorted(ranked)]


def _drawn(node: Node, function: Callable[..., Axes]) -> str:
    draw = partial(function, node.result, node.row, unit=node.unit)
    # A smooth map needs few pixels, and packing them is half of its time.
    figure = partial(RuledFigure, dpi=72 if function is plot.plane_map else DPI)
    if function in (plot.plane_map, plot.rainflow_matrix):
        return drawing(draw, margins=_WITH_BAR, make=figure)
    return drawing(draw, make=figure)


def _criterion_charts(node: Node) -> list[Chart]:
    kind = node.result.kind
    wanted: list[tuple[str, Callable[..., Axes], str]] = []
    if node.has_plane:
        rule = "most_damaging" if kind == "damage" else node.result._formula(node.row).rule
        if rule != "none":
            wanted.append(("Over all planes", plot.plane_map, _choice(node, rule)))
        # On a principal plane the path would be a point. A count of normal stress has no shear.
        shear, normal = node.result.shear_amplitude, node.result.normal_amplitude
        principal = not shear[node.row] >= 0.05 * normal[node.row]
        if not principal:
            wanted.append(("Shear path on the critical plane", plot.shear_path, ""))
        if principal or kind == "endurance":
            wanted.append(("Stresses on the critical plane", plot.plane_history, ""))
    if kind != "endurance":
        curve = "strain-life" if node.result.criterion._uses_strain else "S-N"
        wanted.append((f"On the {curve} curve", plot.life_curve, ""))
    if kind == "damage":
        wanted.append(("Rainflow matrix", plot.rainflow_matrix, ""))
        wanted.append(("Damage by cycle size", plot.damage_by_range, ""))
    return [Chart(title, _drawn(node, function), caption) for title, function, caption in wanted]


def _vibration_charts(node: Node) -> list[Chart]:
    wanted = [("Over all planes", plot.plane_map, _choice(node, ""))] * node.has_plane
    wanted.append(("Stress spectrum", plot.stress_spectrum, ""))
    if node.result.mode_shares(node.row, node.event):
        wanted.append(("What makes that stress", plot.mode_shares, ""))
    return [Chart(title, _drawn(node, function), caption) for title, function, caption in wanted]


def _choice(node: Node, rule: str) -> str:
    """Why the critical plane may not be at the top of the map."""
    if node.result.options.get("planes") == "surface":
        return "Only planes that the surface allows were tried."
    if grid := node.result.options.get("grid"):
        return f"Only planes on a grid of {grid:g}° were tried."
    if rule.startswith("fracture"):
        return "The plane is turned from the fracture plane, not sought on this map."
    if rule.startswith("largest"):
        quantity = rule.replace("_", " ")
        return f"The plane is that of {quantity} amplitude, not the top of this map."
    return ""


def _stress_chart(node: Node, function: Callable[..., Axes]) -> Chart:
    source = _drawn(node, function)
    if function is plot.stress_history:
        corrected = node.result.criterion._uses_strain and node.result.options.get("notch")
        return Chart("Stress history", source, "After the notch correction." * bool(corrected))
    if function is plot.input_spectrum:
        return Chart("Input", source, "")
    if function is plot.biaxiality:
        return Chart("Biaxiality", source, "−1 is pure shear, 0 uniaxial, 1 equibiaxial.")
    state = str(multiaxiality(node.load, threads=1).classes[0])
    return Chart("Principal direction", source, f"The stress is {state.replace('_', '-')}.")
