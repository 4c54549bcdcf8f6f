"""Stress tables: solvers' listings, post-processors' reports, CSV, xlsx and data frames."""

import re
from collections.abc import Mapping
from copy import deepcopy
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from critplane._errors import InputError, holding_doubts, warn
from critplane._text import Table, name_key, read_sections
from critplane._units import find_stress_unit
from critplane.io._components import parse_order, to_tensors
from critplane.io._invariants import check_invariants, is_main_field
from critplane.io._reader import ReadOptions
from critplane.io.table._columns import Layout, is_femap, name_by_order, read_layout, unnamed_keys
from critplane.io.table._frame import stress_table
from critplane.io.table._ignored import check_ignored
from critplane.io.table._listings import LISTINGS
from critplane.io.table._model import Origin, build_model, location_of
from critplane.io.table._rows import Catalog, Listing, Rows, gather, read_rows
from critplane.io.table._steps import Arranged, arrange, match
from critplane.io.table._tensors import (
    StressUnit,
    choose_strain,
    choose_stress,
    component_column,
    read_tensors,
    stored_invariants,
)
from critplane.mesh import Field, Model

Tables = list[tuple[Listing, Layout]]


def read(path: Path, options: ReadOptions) -> Model:
    return _model(_listings(path, options), str(path), options)


def read_frame(frame: Any, options: ReadOptions) -> Model:
    table = stress_table(frame)
    return replace(_model(_gathered([table]), table.path, options), format="DataFrame")


def _model(listings: list[Listing], path: str, options: ReadOptions) -> Model:
    tables = [(listing, read_layout(listing.table)) for listing in listings]
    catalog, unit = Catalog(), StressUnit()
    if not any(field.kind != "strain" for _, layout in tables for field in layout.tensors):
        tables = _name_components(tables, options)
    fields = list(dict.fromkeys(field for _, layout in tables for field in layout.tensors))
    field = choose_stress(fields, options.field)
    chosen = _holding(tables, field, options)
    pieces = [rows for t in chosen for rows in read_tensors(*t, field, unit, options, catalog)]
    if not pieces:
        raise InputError(f"{path}: the stress columns are empty")
    for table in chosen:
        check_ignored(*table)
    stress = arrange(pieces, catalog, path)

    strain, strain_field = None, choose_strain(fields, options.strain_field, catalog)
    if strain_field is not None:
        try:
            holding = _holding(tables, strain_field, replace(options, location=_at(*chosen[0])))
            strain = _read_strain(holding, strain_field, stress, options, catalog)
        except InputError as error:
            if options.strain_field is not None or options.engineering_shear is not None:
                raise
            catalog.note(f"No strain was read: {error}.")
    used = {field, None if strain is None else strain_field}
    _note_unused(tables, chosen, used, catalog)
    for other in tables:
        if not other[1].tensors and is_main_field(field.name, options):
            _check_against(*other, stress, unit, catalog, options)

    listing, layout = chosen[0]
    model = build_model(stress, Origin.of(chosen), catalog, options)
    return replace(
        model,
        strain=strain,
        stress_unit=unit.name,
        stored_order=tuple(next(iter(layout.tensors[field].values()))),
        field=field.name,
        strain_field=None if strain is None or strain_field is None else strain_field.name,
        fields=tuple(dict.fromkeys([f.name for f in fields] + _other_names(listing, layout))),
    )


def read_components(paths: Mapping[str, Path], options: ReadOptions) -> Model:
    """One file for each component, joined by id."""
    order = parse_order(list(paths))
    catalog, unit = Catalog(), StressUnit()
    parts: list[Arranged] = []
    tables: Tables = []
    seen: dict[tuple[Path, int], str] = {}
    for component, path in zip(order, paths.values(), strict=True):
        pieces = []
        for listing in _listings(path, options):
            table, layout = listing.table, read_layout(listing.table)
            if not table.has_header:
                last = len(table.names) - 1
                layout = Layout(keys=unnamed_keys(table, last, options), others=[last])
            column = component_column(table, layout, component)
            if (other := seen.setdefault((path.resolve(), column), component)) != component:
                raise InputError(f"{path} was given for both {other} and {component}")
            check_ignored(listing, layout, column)
            [rows] = read_rows(listing, layout, [""], catalog)
            factor = unit.factor(table, column, listing.context.stress_unit)
            pieces.append(replace(rows, values=table.numbers(column)[:, None] * factor))
            tables.append((listing, layout))
        parts.append(arrange(pieces, catalog, str(path)))
    first, names = parts[0], list(map(str, paths.values()))
    columns = [
        _aligned(part, first, f"{name} and {names[0]}")
        for part, name in zip(parts, names, strict=True)
    ]
    values = np.concatenate(columns, axis=2)
    stress = to_tensors(values, order, plane_stress=options.plane_stress, notes=catalog.notes)
    model = build_model(first._replace(values=stress), Origin.of(tables), catalog, options)
    return replace(model, stress_unit=unit.name, stored_order=order)


def _listings(path: Path, options: ReadOptions) -> list[Listing]:
    with path.open("rb") as stream:
        if re.search(rb"(?m)^% (?:Coordinates|Grid)\s*$", stream.read(4096)):
            raise InputError(f"{path}: export from COMSOL with the data format 'Spreadsheet'")
    sections = read_sections(
        path,
        sheet=options.sheet,
        decimal=options.decimal,
        vendors=LISTINGS,
        cell_unit=find_stress_unit,
    )
    return _gathered(sections)


def _gathered(sections: list[Table]) -> list[Listing]:
    """The listings, each with its solver if only the names of its columns tell that."""
    listings = gather(sections)
    for listing in listings:
        keys, solver = set(map(name_key, listing.table.names)), ""
        if {"odbname", "partinstancename"} & keys:
            solver = "Abaqus"
        elif {"nomcham", "numeordre"} & keys:
            solver = "Code_Aster"
        elif is_femap(listing.table):
            solver = "Femap"
        if solver:
            listing.contexts = [replace(each, solver=solver) for each in listing.contexts]
    return listings


def _name_components(tables: Tables, options: ReadOptions) -> Tables:
    """Name the components by their position: Ansys's own in PRNSOL, or else as the user says."""
    if any(layout.tensors for _, layout in tables):
        raise InputError("the table has strains, but no stress (xx, yy, zz, xy, yz, xz)")
    named = []
    for listing, layout in tables:
        table, given = listing.table, options.component_order
        order = given if given is None or isinstance(given, str) else list(given)
        if listing.context.item == "S" and not table.has_header and len(table.names) == 7:
            order = "xx yy zz xy yz xz"
        elif listing.context.item and not table.has_header:
            raise InputError(f"{table.where(0)}: this listing is not that of PRNSOL,S,COMP")
        named.append((listing, name_by_order(table, layout, order, options)))
    return named


def _at(listing: Listing, layout: Layout) -> str:
    return location_of({*layout.keys, *(["element"] if listing.context.element >= 0 else [])})


def _holding(tables: Tables, field: Field, options: ReadOptions) -> Tables:
    holding = [table for table in tables if field in table[1].tensors]
    return [table for table in holding if _at(*table) == options.location] or holding


def _read_strain(
    tables: Tables, field: Field, stress: Arranged, options: ReadOptions, catalog: Catalog
) -> NDArray[np.float64]:
    trial = replace(catalog, notes=list(catalog.notes))
    pieces: list[Rows] = []
    for listing, layout in tables:
        pieces += read_tensors(listing, layout, field, None, options, trial)
    if not pieces:
        raise InputError("its columns are empty")
    path = tables[0][0].table.path
    strain = _aligned(arrange(pieces, trial, path), stress, "the strain and the stress")
    catalog.notes = trial.notes
    return strain


def _aligned(part: Arranged, reference: Arranged, what: str) -> NDArray[np.float64]:
    """The values of `part` in the order of the rows of `reference`."""
    if part.steps != reference.steps:
        raise InputError(f"{what} do not have the same steps")
    rows = match(reference.rows, part.rows, what)
    if len(part.rows) != len(reference.rows) or rows.min() < 0:
        lone = f"; line {reference.rows.lines[rows.argmin()]} of the latter has no partner"
        raise InputError(
            f"{what} do not have the same rows ({len(part.rows):,} and {len(reference.rows):,})"
            + (lone if rows.min() < 0 else "")
        )
    return part.values[rows]


def _check_against(
    listing: Listing,
    layout: Layout,
    stress: Arranged,
    unit: StressUnit,
    catalog: Catalog,
    options: ReadOptions,
) -> None:
    """A table of its own may list von Mises and principal stresses, in the same rows and steps."""
    if not (stored := stored_invariants(listing.table, layout, "", unit)):
        return
    trial = deepcopy(catalog)
    try:
        with holding_doubts():  # They are about values that are not used.
            [rows] = read_rows(listing, layout, [""], trial)
            rows.values = np.column_stack([values for _, values in stored.values()])
            last = _aligned(arrange([rows], trial, ""), stress, "")[:, -1]
    except InputError:
        return
    stored = {kind: (name, last[:, i]) for i, (kind, (name, _)) in enumerate(stored.items())}
    lines = stress.rows.lines
    check_invariants(
        stress.values[:, -1],
        stored,
        lambda row: f"the row of line {lines[row]}",
        options.exchange_yz_xz,
    )


def _other_names(listing: Listing, layout: Layout) -> list[str]:
    names = (listing.table.names[column].partition("@")[0].strip() for column in layout.others)
    return list(filter(None, names))


def _note_unused(tables: Tables, chosen: Tables, used: set[Field | None], catalog: Catalog) -> None:
    for listing, layout in tables:
        table = listing.table
        if any(listing is other for other, _ in chosen) or used & layout.tensors.keys():
            continue
        names = ", ".join(table.names[:8]) if table.has_header else "no header"
        message = f"The table from line {table.lines[0]} ({names}) was not used."
        catalog.note(message)
        if not table.has_header:
            warn(f"{table.path}: {message} If it holds stresses, name its columns")
