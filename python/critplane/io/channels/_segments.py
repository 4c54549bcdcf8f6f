"""The one history in a file that has several headers."""

from dataclasses import replace

from critplane._errors import InputError, warn
from critplane._text import Table, concatenate, name_key
from critplane._units import load_factor
from critplane.io.channels._channels import Selection, listed
from critplane.io.channels._table import offers

# Beside a history, a rig may store a few values of the same channels, such as their peaks.
_LEAST_SHARE = 0.75


def join_segments(sections: list[Table], wanted: Selection) -> Table:
    """Segments with the same channels, end to end. Other tables are left out, with a warning."""
    if len(sections) == 1:
        return sections[0]
    groups: dict[tuple[str, ...], list[Table]] = {}
    for section in sections:
        groups.setdefault(tuple(sorted(map(name_key, section.names))), []).append(section)
    tables = [concatenate([_like(one, group[0]) for one in group]) for group in groups.values()]
    names = [one for one in listed(wanted) if isinstance(one, str)]
    fitting = [table for table in tables if all(offers(table, name) for name in names)] or tables
    chosen = max(fitting, key=len)
    if len(chosen) < _LEAST_SHARE * sum(map(len, fitting)):
        raise InputError(
            f"{fitting[1].where(0)}: a table with other columns or units starts here. Choose "
            "channels by names that only one of the tables has, or give each its own file"
        )
    if others := [table for table in tables if table is not chosen]:
        columns = ", ".join(others[0].names[:8]) if others[0].has_header else "no header"
        warn(
            f"{others[0].where(0)}: left out {sum(map(len, others)):,} row(s) with other columns "
            f"({columns}). If they belong to the history, give them its header"
        )
    return chosen


def _like(table: Table, first: Table) -> Table:
    """With the order of columns and the units of the first. Units need not be repeated."""
    keys, wanted = (list(map(name_key, one.names)) for one in (table, first))
    if (keys, table.units) == (wanted, first.units):
        return table
    other = InputError(f"{table.where(0)}: a table with other columns or units starts here")
    if keys != wanted and len(set(keys)) < len(keys):
        raise other
    order = range(len(keys)) if keys == wanted else list(map(keys.index, wanted))
    columns = []
    for index, unit in zip(order, first.units, strict=True):
        column, own = table.columns[index], table.units[index]
        if own != unit and any(table.units):
            factor = load_factor(own, unit) if own and unit and table.is_numeric(index) else None
            if factor is None:
                raise other
            column = column * factor
        columns.append(column)
    odd_cells = tuple(table.odd_cells[index] for index in order)
    return replace(table, columns=tuple(columns), odd_cells=odd_cells)
