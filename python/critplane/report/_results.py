"""The report of an analysis."""

import json
from collections.abc import Iterable, Mapping, Sequence
from pathlib import PurePath
from typing import Any

import numpy as np

from critplane._errors import InputError
from critplane._files import PathLike, check_writable
from critplane._plans import check_model
from critplane._results import Result
from critplane.materials import Material
from critplane.mesh import Model, row_positions
from critplane.plot import Node, stress_unit
from critplane.report import _hot_spots, _page, _picture, _scene
from critplane.report._charts import charts
from critplane.report._record import record
from critplane.report._regions import regions
from critplane.report._scale import colour_stops
from critplane.report._verdict import assumptions, merged, verdict
from critplane.report._words import QUANTITIES

_TITLES = {"endurance": "Fatigue limit", "life": "Fatigue life", "damage": "Fatigue damage"}
_HOT_SPOTS = 5
# Of the 3-D view and the plots together, and of the plots alone.
_MOST_BYTES, _MOST_PLOT_BYTES = 13_500_000, 7_000_000


def write_html(
    path: PathLike,
    results: Result | Mapping[str, Result] | Sequence[Result],
    *,
    model: Model | None = None,
    provenance: Mapping[str, Any] | None = None,
) -> None:
    """Write the report of one or more criteria, all of one kind of analysis on the same nodes.

    Args:
        model: The mesh; by default, the one that the analysis was given.
        provenance: Text for the section on repeating the run. "job" is the job file's text and
            "checksums" maps file names to their SHA-256. Any other entry becomes a line.
    """
    results = _checked(results)
    first = results[0]
    model = first.model if model is None else model
    check_model(model, len(first))
    check_writable(path)
    results = [result.compute()._with_model(model) for result in results]

    unit = stress_unit(first, model)
    found = regions(results, model, _HOT_SPOTS)
    positions = scene = None
    if model is not None and model.points is not None and len(model):
        positions = row_positions(model)
        scene = _scene.scene(results, model, positions, found)
    view = None if scene is None else _view(scene)
    room = min(_MOST_BYTES - (view["bytes"] if view else 0), _MOST_PLOT_BYTES)
    nodes = [
        [Node(result, row, unit) for result, row in zip(results, region.rows, strict=True)]
        for region in found
    ]
    with _page.house_style():
        drawn = charts(nodes, room)
    spots = [
        _hot_spots.hot_spot(own, region.row, shown, model, positions)
        for own, region, shown in zip(nodes, found, drawn, strict=True)
    ]
    notes = merged(results, [assumptions(result) for result in results])
    if any(material.name in Material.names() for material in first._plan.materials):
        notes.append(
            "A built-in material has the mean values of published tests on small, smooth "
            "specimens. They are no design values: they allow for no scatter, surface or size."
        )
    files = model.files if model else ()
    _page.write_page(
        path,
        "results.html",
        title=_TITLES[first.kind] + (f" of {PurePath(files[0]).name}" if files else ""),
        kind=first.kind,
        nodes=len(first),
        quantity=QUANTITIES[first.kind],
        verdict=verdict(results, model, positions),
        notes=[*notes, *(model.notes if model else ())],
        view=view,
        meshed=positions is not None,
        connected=bool(model and any(block.type != "vertex" for block in model.cells)),
        length_unit=model.length_unit if model else None,
        spots=spots,
        headings=_hot_spots.headings(first, unit),
        record=record(results, model, unit, provenance or {}),
    )


def _checked(given: object) -> list[Result]:
    if isinstance(given, Mapping):
        given = given.values()
    results: list[Any] = list(given) if isinstance(given, Iterable) else [given]
    if not results or not all(isinstance(result, Result) for result in results):
        raise InputError("a report needs at least one result of endurance, life or damage")
    if len({(result.kind, len(result)) for result in results}) > 1:
        kinds = ", ".join(f"{result.kind} of {len(result):,} nodes" for result in results)
        raise InputError(f"a report is of one kind of analysis on the same nodes, not of {kinds}")
    if len(results[0]) and len({tuple(result._answers_at(0)) for result in results}) > 1:
        raise InputError(
            "in one report, all the results or none have a load_factor, seconds or kilometres"
        )
    return results


def _view(scene: _scene.Scene) -> dict[str, Any]:
    data, script = _scene.payload(scene), _page.plotly_script()
    pictures = [_picture.picture(scene, index) for index in range(len(scene.values))]
    return {
        "scene": scene,
        "data": data,
        "pictures": pictures,
        "bytes": len(script) + len(json.dumps([data, pictures])),
        "size": (_picture.WIDTH, _picture.HEIGHT),
        "colours": ", ".join(colour for _, colour in colour_stops()),
        "has_gaps": bool(np.isnan(scene.values).any()),
        "script": script,
    }
