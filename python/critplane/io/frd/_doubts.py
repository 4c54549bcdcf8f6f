"""Ways in which CalculiX writes stresses that are not those of the material."""

import mmap
import re
from pathlib import Path

import numpy as np

from critplane._errors import warn
from critplane.io._doubts import Displacements, check_rotation, rows_in_words, shell_rows
from critplane.mesh import Floats, Integers, Model, blocks, points_of

_ROUND_OFF = 1e-6
_MOST_FILES = 1000
_REMEDY = "solve with OUTPUT=3D on *EL FILE and *NODE FILE"


def check(model: Model, displacements: Displacements, path: Path) -> None:
    cards = _cards(path.with_suffix(".inp"))
    reach = check_rotation(model, displacements)
    rows, _ = shell_rows(model)
    if len(rows) and (_are_shells(model, rows, reach) or "*SHELLSECTION" in cards):
        warn(
            f"the stress of shells is averaged through their thickness "
            f"({rows_in_words(model, rows)}), so their bending is missing: {_REMEDY}"
        )
    if any(blocks(model, 1)):
        _check_lines(model)
    is_local = re.search(r"^\*(?:ELFILE|ELEMENTOUTPUT).*GLOBAL=NO", cards, re.M)
    if is_local and re.search(r"^\*(?:ORIENTATION|SHELLSECTION)", cards, re.M):
        warn(
            f"the deck {path.stem}.inp asks for stresses in local axes, which the result does not "
            "record. They were taken as global, so surface normals do not fit them, and nodes "
            "between two orientations are wrong: solve without GLOBAL=NO"
        )


def _cards(deck: Path) -> str:
    """The keyword lines of the deck beside the result, if there is one, and of what it includes."""
    files, cards = [deck], ""
    for path in files:
        cards += (lines := _keyword_lines(path))
        for name in re.findall(r'(?im)^\*INCLUDE *, *INPUT *= *"?([^"\r\n]+)', lines):
            included = deck.parent / name.strip().replace("\\", "/")
            if included not in files and len(files) < _MOST_FILES:
                files.append(included)
    return cards.upper().replace(" ", "")


def _keyword_lines(path: Path) -> str:
    try:
        if not path.is_file():
            return ""
        with path.open("rb") as file, mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as data:
            first = b"\n" + data[:256].partition(b"\n")[0]
            lines = first + b"".join(re.findall(rb"\n\*[A-Za-z][^\n]{0,256}", data))
    except (OSError, ValueError):
        return ""
    return lines.decode("utf-8", "replace")


def _are_shells(model: Model, rows: Integers, reach: Floats) -> bool:
    """The file has the same cells for plane and axisymmetric elements, which keep to z = 0."""
    assert model.points is not None
    assert model.row_points is not None
    points = model.points[model.row_points[rows]]
    if np.abs(points[:, 2]).max() > _ROUND_OFF * np.ptp(points, axis=0).max():
        return True
    if reach.any() and not any(blocks(model, 3)):
        return bool(reach[2] > _ROUND_OFF * reach.max())
    stress = np.abs(model.stress[rows])
    sizes = stress.max(axis=(0, 1), where=np.isfinite(stress), initial=0)
    return bool(sizes[4:].max() > _ROUND_OFF * sizes.max())


def _check_lines(model: Model) -> None:
    """Beams, trusses, springs and dashpots have the same cells, but only two have a stress."""
    on_line, in_bulk = points_of(model, 1), points_of(model, 2) | points_of(model, 3)
    rows = np.flatnonzero(on_line[model.row_points])
    rows = rows[np.nan_to_num(model.stress[rows]).any(axis=(1, 2))]
    shared = in_bulk[model.row_points][rows]
    if not shared.all():
        warn(
            f"the stress of beams is averaged over their section, or is section forces "
            f"({rows_in_words(model, rows[~shared])}), so bending and torsion are missing: "
            f"{_REMEDY}"
        )
    if shared.any():
        warn(
            "where a spring, dashpot or beam ends on another element, CalculiX counts it in the "
            f"node's mean stress ({rows_in_words(model, rows[shared])}), which may halve that: "
            "give it a node of its own, tied by *EQUATION"
        )
