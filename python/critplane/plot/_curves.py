"""A node on its fatigue curve, and the cycles that were counted there."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import LogNorm

from critplane._errors import InputError
from critplane._results import Result
from critplane.loads import Floats, Vibration
from critplane.plot import _style
from critplane.plot._node import Node

_NO_CYCLES = "No cycle was counted at this node."


def life_curve(
    result: Result, row: int | None = None, *, ax: Axes | None = None, unit: str | None = None
) -> Axes:
    """The S-N or strain-life curve, with the node on it; for `damage`, with its spectrum."""
    node = Node(result, row, unit)
    node.require("life or damage", "life_curve")
    ax = _style.axes(ax)
    if not node.has_value:
        return _style.say(ax, "This node has no result.")
    cycles, curve = node.result.life_curve(node.row)
    # A mean stress can use up the curve, which then ends.
    drawn = curve > 1e-30
    if not drawn.any():
        return _style.say(ax, "The mean stress leaves no fatigue strength.")
    cycles, curve = cycles[drawn], node.on_axis(curve[drawn])
    ax.loglog(cycles, curve, color=_style.BLUE, label="fatigue curve")
    left, right, low, high = cycles[0], cycles[-1], curve.min(), curve.max()
    if result.kind == "life":
        level = _mark_life(ax, node, left, right)
        low, high = min(low, level or low), max(high, level)
    elif (spectrum := _spectrum(node)) is not None:
        counts, levels = spectrum
        ax.step(
            counts,
            levels,
            where="pre",
            color=_style.VERMILION,
            label="one pass, cumulative",
        )
        left, right = min(left, counts[0]), max(right, counts[-1])
        low, high = min(low, levels[0] / 4), max(high, levels[0])
    low, high = low / 1.25, high * 1.25
    ax.set(xlim=(left, right), ylim=(low, high))
    _style.log_ticks(ax.xaxis, left, right)
    _style.log_ticks(ax.yaxis, low, high)
    label = "life (cycles)" if result.kind == "life" else "cycles"
    return _style.finish(ax, label, node.parameter_label(), 2)


def _mark_life(ax: Axes, node: Node, left: float, right: float) -> float:
    """Returns the node's parameter, or 0 if it has none that a log axis can show."""
    life = float(node.result.value[node.row])
    level = float(node.on_axis(node.result.parameter[node.row]))
    if not 0 < level < np.inf:
        ax.plot([], [], " ", label="no damage at this node" if life else "no life at this node")
        return 0.0
    if 0 < life < np.inf:
        ax.plot([left, life], [level, level], ":", color=_style.VERMILION)
        ax.plot(life, level, "o", color=_style.VERMILION, label=f"{_style.number(life, 3)} cycles")
    else:
        label = "this node: " + ("infinite life" if life else "no life")
        ax.plot([left, right], [level, level], "--", color=_style.VERMILION, label=label)
    return level


def _spectrum(node: Node) -> tuple[Floats, Floats] | None:
    """How many cycles reach each level of the parameter, from the highest down."""
    if isinstance(node.load, Vibration):
        return None
    counted = node.result.counted_cycles(node.row)
    order = np.argsort(-counted.parameter)[: np.count_nonzero(counted.parameter > 0)]
    if len(order) == 0:
        return None
    kept = np.unique(np.geomspace(1, len(order), 400).round().astype(np.intp)) - 1
    counts = np.cumsum(counted.count[order])[kept]
    levels = node.on_axis(counted.parameter[order][kept])
    return np.append(counts[0] / 2, counts), np.append(levels[0], levels)


def rainflow_matrix(
    result: Result,
    row: int | None = None,
    *,
    ax: Axes | None = None,
    unit: str | None = None,
    bins: int = 24,
) -> Axes:
    """How many cycles of each range and mean one pass holds, on the critical plane."""
    node, counted = _counted(result, row, unit, bins, "rainflow_matrix")
    ax = _style.axes(ax)
    if counted is None:
        return _style.say(ax, _NO_CYCLES)
    name, unit, scale = _quantity(node, counted)
    sizes, means = scale * counted.range, scale * counted.mean
    middle, reach = (means.min() + means.max()) / 2, max(np.ptp(means) * 0.501, sizes.max() / 8)
    edges = np.linspace(0, sizes.max(), bins + 1), middle + np.linspace(-reach, reach, bins + 1)
    counts = np.histogram2d(sizes, means, edges, weights=counted.count)[0]
    low = counts[counts > 0].min()
    high = max(counts.max(), 10 * low)
    mesh = ax.pcolormesh(
        *edges,
        np.ma.masked_equal(counts.T, 0),
        cmap=_style.COLOUR_MAP,
        norm=LogNorm(low, high),
        rasterized=True,
    )
    bar = ax.figure.colorbar(mesh, ax=ax, label="cycles per pass", pad=0.03, fraction=0.06)
    _style.log_ticks(bar.ax.yaxis, low, high)
    labels = (_style.with_unit(f"{name} {part}", unit) for part in ("range", "mean"))
    return _style.finish(ax, next(labels), next(labels))


def damage_by_range(
    result: Result,
    row: int | None = None,
    *,
    ax: Axes | None = None,
    unit: str | None = None,
    bins: int = 24,
) -> Axes:
    """The share of the damage that the cycles of each size do, beside their share of the count."""
    node, counted = _counted(result, row, unit, bins, "damage_by_range")
    ax = _style.axes(ax)
    if counted is None:
        return _style.say(ax, _NO_CYCLES)
    name, unit, scale = _quantity(node, counted)
    sizes = scale * counted.range
    edges = np.linspace(0, sizes.max(), bins + 1)

    def shares(weights: Floats) -> Floats:
        # Beside a cycle that breaks the part at once, the others have no share.
        weights = np.isinf(weights) * 1.0 if np.isinf(weights).any() else weights
        total = weights.sum() or 1
        return np.histogram(sizes, edges, weights=100 * weights / total)[0].astype(np.float64)

    label = "damage" if counted.damage.any() else "damage: none"
    ax.stairs(shares(counted.damage), edges, fill=True, color=_style.ORANGE, label=label)
    ax.stairs(shares(counted.count), edges, color=_style.BLUE, linewidth=1.4, label="cycles")
    return _style.finish(ax, _style.with_unit(f"{name} range", unit), "share of the total (%)", 2)


def _counted(
    result: Result, row: int | None, unit: str | None, bins: int, plot: str
) -> tuple[Node, Any]:
    """The node and its cycles; None for those if there are none."""
    node = Node(result, row, unit)
    node.require("damage", plot)
    if isinstance(bins, bool) or not isinstance(bins, int | np.integer) or not 1 <= bins <= 1000:
        raise InputError(f"bins must be a whole number from 1 to 1000, not {bins!r}")
    if not node.has_value:
        return node, None
    counted = node.result.counted_cycles(node.row)
    return node, counted if (counted.range * counted.count).any() else None


def _quantity(node: Node, counted: Any) -> tuple[str, str | None, float]:
    """The name of what was counted, its unit on an axis, and the factor to that unit."""
    name = str(counted.quantity)
    return (name, "%", 100.0) if "strain" in name else (name, node.unit, 1.0)
