"""Which plane is critical, and what the shear does on it."""

import numpy as np
from matplotlib.axes import Axes

from critplane._results import Result
from critplane.loads import Floats
from critplane.plot import _style
from critplane.plot._enclosures import enclosure
from critplane.plot._node import Node, on_plane, plane_axes, thinned

_ENCLOSURES = {
    "circle": "smallest circle",
    "ellipse": "smallest ellipse",
    "hull": "largest rectangle",
    "chord": "longest chord",
}
# (most steps in the cycle, degrees between planes): a map stays under a second or so.
_MAP_STEPS = ((16, 2.0), (1_000, 3.0), (10_000, 6.0), (np.inf, 12.0))


def plane_map(
    result: Result, row: int | None = None, *, ax: Axes | None = None, unit: str | None = None
) -> Axes:
    """The criterion on every plane, by the angles θ and φ of the normal, and the critical one."""
    node, ax = Node(result, row, unit), _style.axes(ax)
    if not node.has_value:
        return _style.say(ax, "This node has no result.")
    if result.kind == "damage":
        found = node.result.plane_map(node.row)
    else:
        step = next(step for most, step in _MAP_STEPS if node.load._steps() <= most)
        found = node.result.plane_map(node.row, step)
    if found is None:
        return _style.say(ax, "This criterion does not choose a plane.")
    theta, _, values = found
    label = _map_label(node)
    if label is None:
        label, values = node.parameter_label(), node.on_axis(values)
    step = float(theta[1] - theta[0])
    if np.isclose(theta[-1] + step, 180):
        # The far edges show the same planes as the near ones.
        values = np.vstack([values, values[0]])
        values = np.column_stack([values, values[::-1, 0]])
    edges = (-step / 2, (len(values) - 0.5) * step)
    image = ax.imshow(
        values,
        _style.COLOUR_MAP,
        origin="lower",
        extent=(*edges, *edges),
        aspect="auto",
        interpolation="bilinear",
    )
    ax.figure.colorbar(image, ax=ax, label=label, pad=0.03, fraction=0.06)
    if result.kind != "damage":
        _mark(ax, node.result.fracture_normal[node.row], "fracture plane", "s", "white")
    _mark(ax, node.normal, "critical plane", "o", _style.VERMILION)
    ticks = range(0, 181, 45)
    ax.set(xlim=(0, 180), ylim=(0, 180), xticks=ticks, yticks=ticks)
    ax.set(xlabel="φ, about z from x (°)", ylabel="θ, from z (°)")
    _style.legend(ax, 2)
    return ax


def _map_label(node: Node) -> str | None:
    """None for a map of the parameter."""
    if node.result.kind == "endurance":
        return "utilization (–)"
    if node.result.kind == "damage":
        return "damage per pass (–)"
    if np.isfinite(node.result.fracture_normal[node.row]).all():
        return "utilization at this life (–)"
    return None


def _mark(ax: Axes, normal: Floats, label: str, marker: str, colour: str) -> None:
    if not np.isfinite(normal).all():
        return
    x, y, z = -normal if (normal[1], normal[0]) < (0, 0) else normal
    angles = np.degrees([np.arctan2(abs(y), x) if y else 0.0, np.arccos(np.clip(z, -1, 1))])
    ax.plot(*angles, marker, color=colour, mec="black", ms=7, label=label, clip_on=False, zorder=5)


def shear_path(
    result: Result, row: int | None = None, *, ax: Axes | None = None, unit: str | None = None
) -> Axes:
    """The path of the shear vector on the critical plane, in the figure that measures it.

    It is the engineering shear strain for a strain-life criterion. A result of `damage` shows the
    direction along which the shear was counted.
    """
    node, ax = Node(result, row, unit), _style.axes(ax)
    if not node.has_plane:
        return _style.say(ax, "This node has no critical plane.")
    stress, strain = node.local_history()
    if result.criterion._uses_strain and strain is not None:
        name, unit, path = "shear strain", "%", 200 * on_plane(strain, node.normal)[1]
    else:
        name, unit, path = "shear stress", node.unit, on_plane(stress, node.normal)[1]

    drawn = path[thinned(path)]
    long = len(drawn) > 1000
    if result.kind != "damage":
        drawn = np.vstack([drawn, drawn[:1]])
    width = 0.4 if long else 1.6
    ax.plot(*drawn.T, color=_style.BLUE, linewidth=width, label="path", rasterized=long)
    measure = getattr(result.criterion, "measure", "circle")
    figure = enclosure(path, "circle" if result.kind == "damage" else measure)
    label = _ENCLOSURES["circle" if result.kind == "damage" else measure]
    ax.plot(*figure.T, "--", color=_style.VERMILION, linewidth=1.2, label=label)
    centre = (figure.min(axis=0) + figure.max(axis=0)) / 2
    ax.plot(*centre, "+", color=_style.VERMILION)
    reach = np.ptp(np.vstack([figure, drawn]), axis=0).max() / 2
    if result.kind == "damage":
        along = plane_axes(node.normal) @ node.result.direction[node.row]
        if np.hypot(*along) > 0.5:
            ends = centre + reach * np.outer([-1, 1], along)
            ax.plot(*ends.T, "-.", color="black", linewidth=1, label="counted direction")
    # Rounding is not a path: on a principal plane, show a point on the scale of the load.
    scale = 200 * strain if unit == "%" and strain is not None else stress
    if reach < 1e-3 * np.abs(scale).max():
        ax.update_datalim(centre + np.abs(scale).max() * np.array([[-0.5], [0.5]]))
    ax.set_aspect("equal", adjustable="datalim")
    labels = (_style.with_unit(f"{name} along {angle}", unit) for angle in "θφ")
    return _style.finish(ax, next(labels), next(labels), 3)
