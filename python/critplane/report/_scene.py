"""The part with its hot spots and their planes: what the 3-D view and the still picture show."""

import base64
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from critplane._results import Result
from critplane.loads import Floats
from critplane.mesh import Model, at_nodes, local_rows
from critplane.plot import plane_axes
from critplane.report._regions import Region
from critplane.report._scale import NO_VALUE, Scale, colour_stops, scale_for
from critplane.report._surface import Surface, surface
from critplane.report._verdict import failed_rows

# Before encoding. A vertex takes its position, two triangles, an id, and a value a criterion.
_SURFACE_BYTES = 2_800_000
_MOST_VERTICES = 60_000
_MOST_CROSSES = 500
_DISC_RADIUS = 0.13
_FLAT = 0.1


class Marker(NamedTuple):
    """One criterion's worst node in a region. `disc` is the rim of its plane, if it has one."""

    number: int
    position: Floats
    outward: Floats
    disc: Floats | None


class Scene(NamedTuple):
    """Positions are scaled into the unit sphere. `values` and `markers` go by criterion."""

    surface: Surface
    values: Floats
    scale: Scale
    markers: list[list[Marker]]
    failed: Floats
    ids: Floats | None
    local_axes: bool

    def camera(self, outward: Floats) -> Floats:
        """Rows: right, up, and toward the eye, which looks at a surface of this normal."""
        sizes = np.ptp(self.surface.vertices, axis=0)
        thinnest, *others = np.eye(3)[np.argsort(sizes)]
        if sizes.min() < _FLAT * np.median(sizes) and abs(outward @ thinnest) < 0.9:
            # Seen from its edge, a plate or a section would be a line.
            outward = _unit(thinnest * (1 if outward @ thinnest > -0.01 else -1) + 0.3 * outward)
        long_axis = next(axis for axis in [*others[::-1], thinnest] if abs(outward @ axis) < 0.95)
        across = np.cross(outward, long_axis)
        across = _unit(across) * np.sign(across[np.abs(across).argmax()])
        # Askew both ways, as a critical plane is often square to the surface. At a fillet, the
        # normal leans away from the shoulder that could hide it.
        lean = outward @ long_axis
        if abs(lean) < 0.01:
            # On a flat, look from the end that has no leg or flange standing on it.
            lean = -self.surface.vertices[(self.surface.vertices @ outward).argmax()] @ long_axis
        along = long_axis * (1 if lean >= 0 else -1)
        eye = _unit(outward + 0.4 * across + 0.45 * along)
        up = _unit(across - (across @ eye) * eye)
        return np.array([np.cross(up, eye), up, eye])

    def overview(self, criterion: int) -> Floats:
        """The camera that faces the first hot spot."""
        if self.markers[criterion]:
            return self.camera(self.markers[criterion][0].outward)
        return self.camera(np.eye(3)[np.ptp(self.surface.vertices, axis=0).argmin()])


def scene(
    results: Sequence[Result], model: Model, positions: Floats, regions: Sequence[Region]
) -> Scene | None:
    """None if the model has no coordinates. `positions` are those of its rows."""
    severities = [np.asarray(result.severity, np.float64) for result in results]
    most = min(_SURFACE_BYTES // (32 + 4 * len(results)), _MOST_VERTICES)
    found = surface(model, severities, [row for each in regions for row in each.rows], most)
    if found is None:
        return None
    low, high = found.vertices.min(axis=0), found.vertices.max(axis=0)
    centre, radius = (low + high) / 2, float(np.linalg.norm(high - low)) / 2 or 1.0
    found = found._replace(vertices=(found.vertices - centre) / radius)
    values = [np.asarray(result.value, np.float64) for result in results]
    shown = np.array([np.append(v, np.nan)[r] for v, r in zip(values, found.rows, strict=True)])

    local = local_rows(model)
    markers: list[list[Marker]] = [[] for _ in results]
    for number, region in enumerate(regions, 1):
        for result, own, row in zip(results, markers, region.rows, strict=True):
            position = (positions[row] - centre) / radius
            if np.isfinite(position).all():
                # A normal in an element's own axes would be drawn the wrong way.
                disc = None if local[row] else _disc(position, np.asarray(result.normal[row]))
                own.append(Marker(number, position, _outward(found, position), disc))

    failed = positions[failed_rows(results)]
    failed = failed[np.isfinite(failed).all(axis=1)]
    failed = failed[:: max(-(-len(failed) // _MOST_CROSSES), 1)]
    exact = found.full_size == len(found.vertices) and at_nodes(model)
    return Scene(
        found,
        shown,
        scale_for(results[0].kind, values),
        markers,
        (failed - centre) / radius,
        np.asarray(model.ids)[found.rows[0]].astype(np.float64) if exact else None,
        bool(any(local[row] for region in regions for row in region.rows)),
    )


def payload(scene: Scene) -> dict[str, Any]:
    """The scene for the page's script. It holds numbers only, and none of the user's text."""
    return {
        "vertices": _packed(scene.surface.vertices.T, "<f4"),
        "triangles": _packed(scene.surface.triangles.T, "<u2"),
        "values": [_packed(values, "<f4") for values in scene.values],
        "ids": None if scene.ids is None else _packed(scene.ids, "<f8"),
        "scale": scene.scale._asdict() | {"colours": colour_stops(), "noValue": NO_VALUE},
        "failed": _listed(scene.failed.T),
        "overview": [_listed(scene.overview(index)) for index in range(len(scene.values))],
        "markers": [
            [
                {
                    "number": marker.number,
                    "position": _listed(marker.position),
                    "outward": _listed(marker.outward),
                    "camera": _listed(scene.camera(marker.outward)),
                    "disc": None if marker.disc is None else _listed(marker.disc.T),
                }
                for marker in markers
            ]
            for markers in scene.markers
        ],
    }


def _packed(array: Any, kind: str) -> str:
    with np.errstate(over="ignore"):
        return base64.b64encode(np.ascontiguousarray(array, kind).tobytes()).decode()


def _listed(array: Floats) -> Any:
    return np.round(array, 5).tolist()


def _unit(vector: Floats) -> Floats:
    unit: Floats = vector / np.linalg.norm(vector)
    return unit


def _disc(position: Floats, normal: Floats) -> Floats | None:
    if not np.isfinite(normal).all():
        return None
    turn = np.linspace(0, 2 * np.pi, 33)
    rim: Floats = np.stack([np.cos(turn), np.sin(turn)], axis=1) @ plane_axes(normal)
    return position + _DISC_RADIUS * rim


def _outward(surface: Surface, position: Floats) -> Floats:
    """The normal of the surface nearby, or for a cloud the way out from its longest axis."""
    distances = np.linalg.norm(surface.vertices - position, axis=1)
    sizes = np.ptp(surface.vertices, axis=0)
    radial = np.where(np.arange(3) == sizes.argmax(), 0, position)
    thinnest = np.eye(3)[sizes.argmin()]
    if sizes.min() < 0.05:
        radial = thinnest
    options = surface.normals[distances.argmin()], radial, thinnest
    return _unit(next(option for option in options if np.linalg.norm(option) > 1e-6))
