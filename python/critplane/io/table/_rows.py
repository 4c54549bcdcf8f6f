"""The rows of a table with what identifies each: step, body, element, node, point and face."""

import re
import unicodedata
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from critplane._errors import InputError
from critplane._text import Table, concatenate, name_key
from critplane.io.table._columns import Layout
from critplane.io.table._titles import Context, read_title, section_point, time_in
from critplane.mesh import FACES, group

Integers = NDArray[np.int64]

_MIDDLE = re.compile(r"\bmid(?:dle)?\b|fraction ?=", re.I)
_SHELLS_IN_OWN_AXES = ("Abaqus", "Code_Aster", "Femap", "Patran")


class Step(NamedTuple):
    label: str
    time: float | None = None
    #: The values of the step's columns, where they are all numbers.
    numbers: tuple[float, ...] = ()
    source: str = ""


@dataclass
class Catalog:
    """The steps and bodies met so far, numbered in that order, and notes for the user."""

    steps: dict[Step, int] = field(default_factory=dict)
    bodies: dict[str, int] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    spellings: dict[str, str] = field(default_factory=dict)
    #: Whether some rows are said to lie on the middle surface of a shell.
    has_middle: bool = False

    def spelling(self, name: str) -> str:
        """The name as it was first written, if only its letter case differs."""
        return self.spellings.setdefault(unicodedata.normalize("NFKC", name).casefold(), name)

    def note(self, text: str) -> None:
        if text not in self.notes:
            self.notes.append(text)


@dataclass
class Listing:
    """All the sections of a file that have the same columns."""

    table: Table
    contexts: list[Context]
    sizes: list[int]

    @property
    def context(self) -> Context:
        return self.contexts[0]

    def per_row(self, values: Sequence[int]) -> Integers:
        if len(set(values)) == 1:
            return np.broadcast_to(np.int64(values[0]), len(self.table))
        return np.repeat(np.array(values, np.int64), self.sizes)


@dataclass
class Rows:
    #: Of "body", "element", "node", "point" and "face", those that the table has.
    keys: dict[str, Integers]
    step: Integers
    lines: Integers
    points: NDArray[np.float64] | None = None
    #: Which rows are in the axes of a shell element.
    shell: NDArray[np.bool_] | None = None
    values: NDArray[Any] = field(default_factory=lambda: np.empty((0, 6)))

    def __len__(self) -> int:
        return len(self.lines)

    def take(self, rows: NDArray[Any]) -> "Rows":
        return Rows(
            {name: key[rows] for name, key in self.keys.items()},
            self.step[rows],
            self.lines[rows],
            None if self.points is None else self.points[rows],
            None if self.shell is None else self.shell[rows],
            self.values[rows],
        )


def gather(sections: Sequence[Table]) -> list[Listing]:
    """Join the pages, regions and steps of a file that share their columns."""
    groups: dict[object, list[tuple[Table, Context]]] = {}
    context = Context()
    for table in sections:
        context = read_title(table, context)
        numeric = tuple(column.dtype for column in table.columns)
        same = replace(context, step=(), body="", element=min(context.element, 0))
        groups.setdefault((table.names, table.units, numeric, same), []).append((table, context))
    listings = []
    for members in groups.values():
        tables, contexts = zip(*members, strict=True)
        listings.append(Listing(concatenate(tables), list(contexts), list(map(len, tables))))
    return listings


def as_codes(column: NDArray[Any]) -> NDArray[Any]:
    if column.dtype != object:
        return column
    numbers = {text: number for number, text in enumerate(dict.fromkeys(column))}
    return np.fromiter(map(numbers.__getitem__, column), np.int64, len(column))


def _distinct(listing: Listing, titles: list[Any], columns: list[int]) -> tuple[Integers, Integers]:
    """The first row of each distinct title and cells, in the file's order, and each row's rank."""
    numbers = {title: number for number, title in enumerate(dict.fromkeys(titles))}
    keys = [listing.per_row([numbers[title] for title in titles])]
    keys += [as_codes(listing.table.columns[column]) for column in columns]
    keys = [key for key in keys if np.any(key != key[0])]
    if not keys:
        return np.zeros(1, np.int64), np.broadcast_to(np.int64(0), len(listing.table))
    first, member = group(*keys)
    return np.sort(first), np.argsort(np.argsort(first))[member]


def _spread(values: Sequence[int], member: Integers) -> Integers:
    if len(set(values)) == 1:
        return np.broadcast_to(np.int64(values[0]), len(member))
    return np.array(values, np.int64)[member]


def _cell(table: Table, column: int | None, row: int) -> str:
    if column is None:
        return ""
    cell = table.odd_cells[column].get(row, table.columns[column][row])
    return " ".join(cell.split()) if isinstance(cell, str) else f"{cell:.15g}"


def _contexts(listing: Listing, rows: Integers) -> Iterator[tuple[int, Context]]:
    sections = np.searchsorted(np.cumsum(listing.sizes), rows, side="right")
    return zip(rows.tolist(), (listing.contexts[i] for i in sections), strict=True)


def _steps(listing: Listing, layout: Layout, qualifier: str, catalog: Catalog) -> Integers:
    table, time_column = listing.table, layout.keys.get("time")
    columns = layout.steps + ([] if time_column is None else [time_column])
    numeric = [column for column in columns if table.is_numeric(column)]
    for column in numeric:
        if np.isnan(values := table.numbers(column)).any():
            where = table.where(int(np.isnan(values).argmax()))
            raise InputError(f"{where}: {table.label(column)} is not a number")
    source_column = layout.keys.get("source")
    sources = [] if source_column is None else [source_column]
    first, member = _distinct(listing, [c.step for c in listing.contexts], columns + sources)
    codes = []
    for row, context in _contexts(listing, first):
        lines = dict(context.step)
        source = lines.pop("odb", "") + _cell(table, source_column, row)
        parts = [re.sub(r"(?i)^(?:step|frame): ", "", line) for line in lines.values()]
        for column in columns:
            name = f"{table.names[column]} " if column in numeric else ""
            parts.append(name + _cell(table, column, row))
        label = catalog.spelling(", ".join(filter(None, [*parts, qualifier])))
        time = time_in(label)
        if time_column in numeric and time_column is not None:
            time = float(table.columns[time_column][row])
        # Femap has a title beside the number of each set.
        is_numbered = numeric == columns or (numeric and context.solver == "Femap")
        sortable = layout.steps and is_numbered and not lines and not qualifier
        numbers = tuple(float(table.columns[column][row]) for column in numeric)
        step = Step(label, time, numbers if sortable else (), source)
        codes.append(catalog.steps.setdefault(step, len(catalog.steps)))
    return _spread(codes, member)


def _face(table: Table, column: int, row: int) -> tuple[int | None, str]:
    text = _cell(table, column, row)
    is_abaqus = name_key(table.names[column]) == "sectionpoint"
    if text.lower() in FACES:
        return FACES[text.lower()], ""
    if is_abaqus:
        return (0, f"section point {text}") if text.isdigit() else section_point(text)
    if text in ("-1", "0", "1", ""):
        return int(text or 0), ""
    raise InputError(f"{table.where(row)}: the face {text!r} is none of top, bottom, mid, 1, -1, 0")


def _add_places(
    rows: Rows, listing: Listing, layout: Layout, place: str | None, catalog: Catalog
) -> None:
    """Set the rows' bodies and faces."""
    table, keys = listing.table, layout.keys
    columns = [keys[role] for role in ("part", "material", "face") if role in keys]
    first, member = _distinct(listing, [c.body for c in listing.contexts], columns)
    bodies, faces, shells = [], [], []
    for row, context in _contexts(listing, first):
        face, depth = FACES.get(context.shell), ""
        if place is not None:
            face, depth = (FACES[place], "") if place in FACES else section_point(place)
        elif "face" in keys:
            face, depth = _face(table, keys["face"], row)
        said = context.shell if place is None else place
        if place is None and "face" in keys:
            said = _cell(table, keys["face"], row)
        catalog.has_middle |= face == 0 and _MIDDLE.search(said) is not None
        names = [context.body, *(_cell(table, keys.get(r), row) for r in ("part", "material"))]
        name = catalog.spelling(", ".join(filter(None, [*names, depth])))
        bodies.append(catalog.bodies.setdefault(name, len(catalog.bodies)))
        faces.append(face or 0)
        shells.append(int(face is not None and context.solver in _SHELLS_IN_OWN_AXES))
    rows.keys["body"] = _spread(bodies, member)
    if any(faces):
        rows.keys["face"] = _spread(faces, member)
    if any(shells):
        rows.shell = _spread(shells, member).astype(bool)


def occurrence(keys: Sequence[NDArray[Any]]) -> tuple[Integers, Integers]:
    """For each row, how many earlier rows have the same keys, and how many rows have in all."""
    _, member = group(*keys)
    counts = np.bincount(member)
    earlier = np.empty(len(member), np.int64)
    starts = np.repeat(np.cumsum(counts) - counts, counts)
    earlier[np.argsort(member, kind="stable")] = np.arange(len(member)) - starts
    return earlier, counts[member]


def _labels(table: Table, column: int) -> Integers:
    """Code_Aster puts a letter before each: N12, M7."""
    cells = table.columns[column]
    found = None if table.is_numeric(column) else re.fullmatch(r"([A-Za-z]{1,2})\d+", cells[0])
    if found and re.fullmatch(rf"(?:{found[1]}\d{{1,15}}\n)*+", "\n".join(cells) + "\n", re.A):
        return np.array([cell[len(found[1]) :] for cell in cells]).astype(np.int64)
    return table.integers(column)


def read_rows(
    listing: Listing, layout: Layout, qualifiers: Sequence[str], catalog: Catalog
) -> Iterator[Rows]:
    """The rows once for each qualifier of a tensor's columns: a shell face, or a step."""
    table, context = listing.table, listing.context
    if context.rows not in (None, len(table)):
        raise InputError(
            f"{table.path}: the header announces {context.rows:,} rows, but there are "
            f"{len(table):,}. The file is cut off; if rows were removed on purpose, remove the "
            "line '% Nodes' too"
        )
    roles = [role for role in ("element", "node", "point") if role in layout.keys]
    labels: dict[str, Integers] = {role: _labels(table, layout.keys[role]) for role in roles}
    if context.element >= 0:
        labels["element"] = listing.per_row([each.element for each in listing.contexts])
    points = None
    if "x" in layout.keys and "y" in layout.keys:
        points = np.zeros((len(table), 3))
        for index, axis in enumerate("xyz"):
            if axis in layout.keys:
                points[:, index] = table.numbers(layout.keys[axis], allow_blank=True)
    for qualifier in qualifiers:
        place = qualifier.lower() if qualifier.lower() in FACES else None
        if found := re.fullmatch(r"loc ?(\d+)", qualifier, re.I):
            place = dict(context.places).get(int(found[1]), "")
            if not place and len(qualifiers) > 1:
                raise InputError(f"{table.path}: the line that describes {qualifier!r} is missing")
        step = _steps(listing, layout, qualifier if place is None else "", catalog)
        rows = Rows(dict(labels), step, table.lines, points)
        _add_places(rows, listing, layout, place, catalog)
        if context.shell == "top/bottom":
            # Ansys lists a shell's node twice, top first, and a solid's once.
            earlier, count = occurrence([step, *rows.keys.values()])
            rows.keys["face"] = np.where(count == 2, 1 - 2 * earlier, 0)
        yield rows
