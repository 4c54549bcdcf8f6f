"""Stress and strain tensors from a table's columns, with their units and shear convention."""

import re
from collections.abc import Iterable, Sequence

import numpy as np
from numpy.typing import NDArray

from critplane._errors import InputError, warn
from critplane._text import Table, name_key
from critplane._units import find_stress_unit, stress_factor
from critplane.io._components import check_no_stray_shear, to_tensors
from critplane.io._invariants import Stored, check_invariants, find_invariants, is_main_field
from critplane.io._reader import ReadOptions, choose_field
from critplane.io.table._columns import Layout, stray_names
from critplane.io.table._rows import Catalog, Listing, Rows, read_rows
from critplane.mesh import Field, axes_in_brackets, component_of

_STRAIN_UNITS = {"%": 1e-2, "μm/m": 1e-6, "um/m": 1e-6, "με": 1e-6, "ue": 1e-6, "microstrain": 1e-6}
_STRAIN_UNITS |= {"mm/m": 1e-3, "1": 1.0, "": 1.0}
_TOTAL_STRAINS = re.compile(
    r"l?e|ne|epto|strain(?: tensor)?|total strain|(?:solid|shell)\d?\.e(?:gp)?", re.I
)
_ELASTIC_STRAINS = re.compile(r"ee|epel|elastic strain|(?:solid|shell)\d?\.eel", re.I)
_ENGINEERING = re.compile(r"^(?:ep(?:to|el|pl|tt)|le\d\d|([ln]?e|[ep]e)\1\d\d|gamma|γ)|engineering")
_ROWS_AT_ONCE = 1 << 13


class StressUnit:
    """The first unit met, to which every other is converted."""

    def __init__(self) -> None:
        self.name: str | None = None

    def factor(self, table: Table, column: int, default: str | None) -> float:
        unit = table.units[column]
        # Brackets also hold a component, or Abaqus's threshold of averaging.
        if not unit or axes_in_brackets(unit) or unit.lower().startswith("avg"):
            unit = default
        if unit is None:
            return 1.0
        unit = find_stress_unit(unit) or unit
        self.name = self.name or unit
        if unit == self.name:
            return 1.0
        if not (find_stress_unit(unit) and find_stress_unit(self.name)):
            raise InputError(
                f"{table.path}: {table.label(column)} is in {unit!r}, but others in {self.name!r}"
            )
        return stress_factor(unit, self.name)


def _strain_factor(table: Table, column: int) -> float:
    unit = (table.units[column] or "").casefold().replace(" ", "")
    if re.fullmatch(r"(\w+)/\1|avg.*", unit) or axes_in_brackets(unit):
        return 1.0
    if unit not in _STRAIN_UNITS:
        raise InputError(f"{table.path}: {table.label(column)} has the unknown unit {unit!r}")
    return _STRAIN_UNITS[unit]


def choose_stress(fields: Sequence[Field], wanted: str | None) -> Field:
    likely = [field for field in fields if field.kind == "stress"]
    others = [field for field in fields if field.kind != "strain"]
    if wanted is None and len(likely) == 1:
        return likely[0]
    if wanted is not None and wanted.lower() in ("stress", "sigma") and Field("S", "") in fields:
        wanted = "S"
    names = [field.name for field in (fields if wanted else likely or others)]
    return Field(choose_field("stress", wanted, names) or "", "stress")


def choose_strain(fields: Sequence[Field], wanted: str | None, catalog: Catalog) -> Field | None:
    if wanted is not None:
        return Field(choose_field("strain", wanted, (f.name for f in fields)) or "", "strain")
    strains = [field for field in fields if field.kind == "strain"]
    for pattern in (_TOTAL_STRAINS, _ELASTIC_STRAINS):
        found = [field for field in strains if pattern.fullmatch(field.name)]
        if len(found) == 1:
            if pattern is _ELASTIC_STRAINS:
                catalog.note(f"The strain, {found[0].name}, is the elastic part only.")
            return found[0]
    if strains:
        names = ", ".join(field.name for field in strains)
        catalog.note(f"No strain was read; give strain_field to choose among {names}.")
    return None


def _is_engineering(listing: Listing, columns: dict[str, int], given: bool | None) -> bool:
    table, solver = listing.table, listing.context.solver
    shears = [table.names[i] for name, i in columns.items() if name[0] != name[1]]
    stated = {"Abaqus": True, "Ansys": True, "COMSOL": False, "CalculiX": False}.get(solver)
    stated = False if solver == "Code_Aster" else stated
    if shears and all(_ENGINEERING.search(name_key(name)) for name in shears):
        stated = True
    elif shears and all(name.startswith(("solid.", "shell.")) for name in shears):
        stated = False
    if stated is not None and given not in (None, stated):
        kind = "engineering" if stated else "tensor"
        raise InputError(f"{table.path}: engineering_shear is {given}, but this is {kind} strain")
    if stated is None and given is None:
        raise InputError(
            f"{table.path} does not say whether its shear strains are engineering or tensor ones; "
            "give engineering_shear"
        )
    return bool(given if stated is None else stated)


def _empty_rows(table: Table, column: int, marks: tuple[str, ...]) -> NDArray[np.bool_]:
    empty = np.zeros(len(table), bool)
    if table.is_numeric(column):
        cells: Iterable[tuple[int, str]] = table.odd_cells[column].items()
    else:
        cells = enumerate(table.columns[column])
    empty[[row for row, cell in cells if cell.lower() in marks]] = True
    return empty


def _values(
    listing: Listing, columns: dict[str, int], shell: NDArray[np.bool_] | None
) -> tuple[NDArray[np.float64], NDArray[np.bool_]]:
    """The components side by side, and which rows have none at all."""
    table, is_aster = listing.table, listing.context.solver == "Code_Aster"
    marks = ("", "-") if is_aster else ("", "novalue")
    empties = {name: _empty_rows(table, column, marks) for name, column in columns.items()}
    absent = np.logical_and.reduce(list(empties.values()))
    arrays = []
    for name, column in columns.items():
        # Abaqus has no out-of-plane components for the shells in a report with solids.
        allowed = absent | shell if shell is not None and "z" in name else absent
        array = table.numbers(column, skip=empties[name] & allowed)
        arrays.append(np.where(empties[name], 0.0, array) if empties[name].any() else array)
    values = np.empty((len(table), len(columns)))
    for start in range(0, len(table), _ROWS_AT_ONCE):  # so that each part stays in the cache
        part = slice(start, start + _ROWS_AT_ONCE)
        np.stack([array[part] for array in arrays], axis=1, out=values[part])
    return values, absent


def read_tensors(
    listing: Listing,
    layout: Layout,
    field: Field,
    unit: StressUnit | None,
    options: ReadOptions,
    catalog: Catalog,
) -> Iterable[Rows]:
    """The rows of a stress, or without `unit` of a strain, for each face or step in the columns."""
    table, groups = listing.table, layout.tensors[field]
    pieces = read_rows(listing, layout, list(groups), catalog)
    for (qualifier, stored), rows in zip(groups.items(), pieces, strict=True):
        columns = dict(sorted(stored.items(), key=lambda item: _rank(item[0])))
        check_no_stray_shear(field.name, columns, stray_names(table, layout, field))
        values, absent = _values(listing, columns, rows.shell)
        for index, column in enumerate(columns.values()):
            if unit is None:
                factor = _strain_factor(table, column)
            else:
                factor = unit.factor(table, column, listing.context.stress_unit)
            if factor != 1:
                with np.errstate(over="ignore"):
                    values[:, index] *= factor
        shells = rows.shell is not None and bool(rows.shell.all())
        engineering = unit is None and _is_engineering(listing, columns, options.engineering_shear)
        rows.values = to_tensors(
            values,
            list(columns),
            what="the strain" if unit is None else "the stress",
            engineering_shear=engineering,
            plane_stress=unit is not None and (options.plane_stress or shells),
            notes=catalog.notes,
        )
        if unit is None and rows.shell is not None and not rows.values[rows.shell, 2].any():
            raise InputError("Abaqus does not report the strain through the thickness of shells")
        if unit is not None and is_main_field(field.name, options):
            rows.values[absent] = np.nan
            beside = stored_invariants(table, layout, qualifier, unit)
            check_invariants(rows.values, beside, table.place, options.exchange_yz_xz)
        if engineering:
            catalog.note("Engineering shear strains were halved to tensor components.")
        if absent.any():
            message = (
                f"{absent.sum():,} row(s) without any value were left out, the first on line "
                f"{table.lines[absent.argmax()]}."
            )
            catalog.note(message)
            if listing.context.solver not in ("Abaqus", "Code_Aster"):
                warn(f"{table.path}: {message} Fill them in, or remove them")
        if not absent.all():
            yield rows.take(~absent) if absent.any() else rows


def stored_invariants(table: Table, layout: Layout, qualifier: str, unit: StressUnit) -> Stored:
    """The table's von Mises and principal stresses, in the unit of the components."""
    beside = {}
    for column, label in enumerate(layout.names):
        name, _, after = label.partition("@")
        if after.strip() == qualifier and table.is_numeric(column):
            beside[name] = column
    stored = {}
    for kind, name in find_invariants(beside).items():
        own, values = find_stress_unit(table.units[beside[name]] or ""), table.columns[beside[name]]
        if own and unit.name and own != unit.name and find_stress_unit(unit.name):
            with np.errstate(over="ignore"):
                values = values * stress_factor(own, unit.name)
        stored[kind] = table.names[beside[name]], values
    return stored


def _rank(component: str) -> int:
    order = ("xx", "yy", "zz", "xy", "yz", "xz")
    return order.index(component) if component in order else len(order)


def component_column(table: Table, layout: Layout, component: str) -> int:
    """The column that holds `component`, in a file that was given for it."""
    named = {
        frozenset(name): column
        for field, groups in layout.tensors.items()
        for columns in groups.values()
        for name, column in columns.items()
        if field.kind != "strain"
    }
    if sum(len(groups) for field, groups in layout.tensors.items() if field.kind != "strain") > 1:
        raise InputError(f"{table.path}: holds several stresses; give one file for each component")
    if frozenset(component) in named:
        return named[frozenset(component)]
    columns = list(named.values()) or layout.others
    if len(columns) != 1:
        raise InputError(f"{table.path}: it is not clear which column holds {component}")
    name = table.names[columns[0]]
    opposite = "shear|schub" if component[0] == component[1] else "normal"
    wrong = rf"{opposite}|mises|princ|equivalent|intensity|strain|deformation|maximum|vergleich"
    if named or component_of(name) or re.search(wrong, name, re.I):
        raise InputError(f"{table.path} was given for {component}, but it holds {name!r}")
    return columns[0]
