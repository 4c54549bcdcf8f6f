"""Columns that were not understood, but may say which place or step a row belongs to."""

import re

import numpy as np

from critplane._errors import warn
from critplane._text import Table, name_key
from critplane.io.table._columns import QUANTITY, Layout, is_label
from critplane.io.table._rows import Listing, as_codes
from critplane.mesh import Integers, group

_SYSTEM = re.compile(r"cid|csys(?:id)?|coord(?:inate)?(?:system|frame)?id")
_HARMLESS = re.compile(r"sectionname|intitule|nomcham|(?:notes?|comments?|remarks?)")


def check_ignored(listing: Listing, layout: Layout, *also_used: int) -> None:
    table, keys = listing.table, layout.keys
    used = {*keys.values(), *layout.steps, *also_used}
    used |= {i for field in layout.tensors.values() for one in field.values() for i in one.values()}
    ignored = [i for i in range(len(table.names)) if i not in used and table.has_header]
    has_ids = bool({"node", "element"} & keys.keys())
    for column in ignored:
        is_system = _SYSTEM.fullmatch(name_key(table.names[column])) and table.is_numeric(column)
        if is_system and has_ids and np.any(table.columns[column] > 0):
            warn(
                f"{table.path}: {table.label(column)} names local coordinate systems, but the "
                "stresses were taken as global: write them in global axes"
            )
    ignored = [i for i in ignored if _may_be_a_key(table, i)]
    ids = table.columns[keys.get("node", keys.get("element", 0))]
    if not ignored or (has_ids and ids.dtype != object and np.all(ids[1:] > ids[:-1])):
        return
    known = [as_codes(table.columns[i]) for i in layout.steps]
    known += [
        as_codes(table.columns[i]) for role, i in keys.items() if role not in "xyz" or not has_ids
    ]
    titles = [(one.step, one.body, one.element) for one in listing.contexts]
    numbers = {title: number for number, title in enumerate(dict.fromkeys(titles))}
    known.append(listing.per_row([numbers[title] for title in titles]))
    first, member = group(*known)
    for column in ignored:
        if what := _likely_role(table, column, layout, member, len(first)):
            warn(
                f"{table.path}: {table.label(column)} was ignored, but may be {what}. If it is, "
                "name it node, element, step or time; if not, remove it"
            )


def _may_be_a_key(table: Table, column: int) -> bool:
    name, values = table.names[column], table.columns[column]
    if _HARMLESS.fullmatch(name_key(name)) or re.search(
        r"(?i)mises|vmis|princ|stress|strain|@", name
    ):
        return False
    return bool(np.any(values != values[0]))


def _likely_role(table: Table, column: int, layout: Layout, member: Integers, places: int) -> str:
    """`member` numbers the `places` that the known columns tell apart."""
    values, is_quantity = as_codes(table.columns[column]), QUANTITY.search(table.names[column])
    has_ids, has_points = {"node", "element"} & layout.keys.keys(), {"x", "y"} <= layout.keys.keys()
    labels = not table.is_numeric(column) or is_label(table, column, least=0)
    distinct = len(np.unique(values))
    if not has_ids and labels and not is_quantity and not table.units[column]:
        steps = [as_codes(table.columns[i]) for i in layout.steps]
        if not has_points or len(group(values, *steps)[0]) == len(table):
            return "an id or a step"
    if not has_ids and not has_points:
        rises = len(values) > 2 and np.all(values[1:] >= values[:-1])
        return "a time" if rises and not is_quantity else ""
    # It tells apart the rows of one place, as steps would.
    pairs = len(group(member, values)[0])
    is_step = distinct <= np.bincount(member).max() or (labels and pairs == len(table))
    return "a step or a time" if pairs > places and is_step else ""
