"""What the columns of a stress table hold, judged by their names."""

import re
from dataclasses import dataclass, field, replace

import numpy as np

from critplane._errors import InputError
from critplane._text import Table, name_key
from critplane.io._components import ORDERS, parse_order
from critplane.io._reader import ReadOptions
from critplane.mesh import Field, component_of, field_of, usual_names

_LABEL = "(?:s|ids?|label|number|no|nr|num)?"
_KEYS = {
    "node": rf"(?:node|grid|gridpoint|knoten|noeud){_LABEL}|nid|knotennummer",
    "element": rf"(?:element|elem|elmt|ele|el|cell|maille){_LABEL}|eid|elementnummer",
    "point": rf"(?:int|intpt|integpnt|ip|gp|integrationpoint|gausspoint|elpos){_LABEL}",
    "id": r"ids?|label|number|no|nr|pointid",
    "face": r"(?:shell)?face|sectionpoint",
    "part": r"(?:partinstance|instance|part|body)(?:name|id)?",
    "material": r"material(?:name|id|number)?",
    "source": r"odbname",
    "time": r"(?:step|total)?time|t|zeit|inst",
    **{
        axis: rf"(?:coords?|coordinates?|coordcoor|coor|node|pos|position|points)?{axis}"
        rf"(?:location|coord|coordinate|position)?|(?:coord)?coor{number}|points{number - 1}"
        for number, axis in enumerate("xyz", 1)
    },
}
_KEY = re.compile("|".join(f"(?P<{role}>{names})" for role, names in _KEYS.items()))
_STEP = re.compile(
    r"(?:(?:load|sub|time|result)?(?:step|case)|lc|frame|increment|mode|outputset|lastfall)"
    rf"(?:name|{_LABEL})|numeordre|nomcas"
)
# Ids, where no column is named more plainly.
_PERHAPS_ID = re.compile(
    rf"entity{_LABEL}|vtkoriginal(?:point|cell)ids|(?:pt|point)(?:no|nr|number)"
)
QUANTITY = re.compile(
    r"temp|load|force|angle|mises|princ|prn|stress|strain|tresca|press|disp|thick|^s(?:\d|int|eqv)$",
    re.I,
)
_FEMAP = re.compile(r"(?i)\d\.\.(?:solid|plate|plt)|^(?:solid|plate top|plate bot) x normal stress")
_INDEXED = re.compile(r"(.*?)[\W_]*(\d)[)\]]?")


@dataclass
class Layout:
    #: Role ("node", "x", "time", ...) -> column.
    keys: dict[str, int] = field(default_factory=dict)
    steps: list[int] = field(default_factory=list)
    #: Field -> qualifier ("", "Loc 1", "t=0.5", "top") -> component -> column.
    tensors: dict[Field, dict[str, dict[str, int]]] = field(default_factory=dict)
    #: Columns of numbers that are none of these.
    others: list[int] = field(default_factory=list)
    #: The columns' names, in the spelling that they were judged by.
    names: list[str] = field(default_factory=list)


def read_layout(table: Table) -> Layout:
    names = usual_names(table.names)
    layout, is_aster = Layout(names=names), "nomcham" in map(name_key, names)
    for column, (name, unit) in enumerate(zip(names, table.units, strict=True)):
        key = name_key(name.partition("@")[0])
        role = named.lastgroup if (named := _KEY.fullmatch(key)) else None
        if key == "point" and table.is_numeric(column):
            role = "point" if {"element", "id"} & layout.keys.keys() else "id"
        if (role == "time" and key == "t" and unit not in (None, "s", "ms")) or (
            role == "time" and "@" in name
        ):
            role = None  # A temperature.
        if key == "inst" and ("time" in layout.keys or not table.is_numeric(column)):
            role = None  # An instance, and not Code_Aster's time.
        if is_aster and key in ("resu", "resultat") and "source" not in layout.keys:
            role = "source"
        if role in layout.keys and role not in "xyz":
            twin = table.label(layout.keys[role])
            raise InputError(f"{table.path}: {twin} and {table.label(column)} both give the {role}")
        if role:
            layout.keys.setdefault(role, column)
        elif (
            _STEP.fullmatch(key)
            or (key in ("load", "loadname") and not table.is_numeric(column))
            or (key in ("setid", "setvalue", "settitle") and is_femap(table))
        ):
            layout.steps.append(column)
        elif found := component_of(name, unit):
            tensor, qualifier, component = found
            columns = layout.tensors.setdefault(tensor, {}).setdefault(qualifier, {})
            if component in columns and tensor.kind:
                raise InputError(
                    f"{table.path}: columns {columns[component] + 1} and {column + 1} ({name!r}) "
                    f"both hold {component}; keep one, or number them as steps: sxx_1, sxx_2"
                )
            columns[component] = column
        elif table.is_numeric(column):
            layout.others.append(column)
    _drop_vectors(table, layout)
    _settle_ids(table, layout)
    return layout


def stray_names(table: Table, layout: Layout, tensor: Field) -> list[str]:
    """The names of the columns that belong to no tensor with an xx, and so may belong to this."""
    strays = list(layout.others)
    for other, groups in layout.tensors.items():
        if other != tensor and (other.kind == "strain") == (tensor.kind == "strain"):
            strays += [i for group in groups.values() if "xx" not in group for i in group.values()]
    return [table.names[column].partition("@")[0] for column in strays]


def _drop_vectors(table: Table, layout: Layout) -> None:
    """Names such as "UX" and "index" end in an axis too, but have no shear to go with it."""
    for tensor, groups in list(layout.tensors.items()):
        components = {component for columns in groups.values() for component in columns}
        shear = any(first != second for first, second in components)  # type: ignore[str-unpack]
        if not tensor.kind and not (shear and len(components) >= 3):
            columns = [i for group in layout.tensors.pop(tensor).values() for i in group.values()]
            layout.others = sorted(layout.others + [i for i in columns if table.is_numeric(i)])


def _settle_ids(table: Table, layout: Layout) -> None:
    keys = layout.keys
    for column in layout.others:
        is_id = _PERHAPS_ID.fullmatch(name_key(table.names[column])) and is_label(table, column, 0)
        if is_id and layout.tensors and not {"id", "node"} & keys.keys():
            keys["id"] = layout.others.pop(layout.others.index(column))
            break
    if "id" in keys and "node" not in keys:
        of_elements = ("point" in keys or is_femap(table)) and "element" not in keys
        keys["element" if of_elements else "node"] = keys.pop("id")
    unnamed = table.has_header and not {"node", "element"} & keys.keys()
    if unnamed and layout.tensors and layout.others[:1] == [0] and is_label(table, 0, least=0):
        # Whole numbers may as well be a temperature or a load.
        quantity = table.units[0] or re.search(r"(?i)temp|load|force|angle|mises", table.names[0])
        if not quantity:
            keys["node"] = layout.others.pop(0)
    ids = keys.get("node", keys.get("element"))
    if ids is not None and "time" in keys and name_key(table.names[keys["time"]]) == "t":
        # With more values than any id has rows, it is a temperature or a thickness.
        _, counts = np.unique(table.columns[ids], return_counts=True)
        times = len(np.unique(table.columns[keys["time"]]))
        if times > counts.max():
            layout.others.append(keys.pop("time"))


def is_femap(table: Table) -> bool:
    """Its stresses are those of elements, in columns such as "60010..Solid X Normal Stress"."""
    return any(map(_FEMAP.search, table.names))


def is_label(table: Table, column: int, least: int = 1) -> bool:
    values = table.columns[column]
    return table.is_numeric(column) and bool(
        np.all((values >= least) & (values == np.rint(values)))
    )


def name_by_order(
    table: Table, layout: Layout, order: str | list[str] | None, options: ReadOptions
) -> Layout:
    """The layout of a table that does not name its components, given their order."""
    width = len(table.names)
    layout = replace(layout, others=_indexed_stress(table, layout) or layout.others)
    if order is None:
        what = f"its columns are {', '.join(map(repr, table.names[:12]))}"
        if table.has_header and len(layout.others) not in (3, 4, 6, 9):
            raise InputError(
                f"{table.path}: no whole stress tensor (xx, yy, zz, xy, yz, xz): {what}, and none "
                "names a component. Export all six, in one file or in one file each, given as "
                "{'xx': file, 'yy': file, ...}"
            )
        raise InputError(
            f"{table.path}: {what if table.has_header else 'there is no header'}, so the order of "
            "the components (xx, yy, zz, xy, yz, xz) is not determined; give component_order as a "
            f"list such as 'xx yy zz xy yz xz' or one of {', '.join(ORDERS)}"
        )
    if table.has_header:
        columns = layout.others
        if (
            len(columns) == len(parse_order(order)) + 1
            and columns[0] == 0
            and is_label(table, 0, 0)
        ):
            layout = replace(layout, keys={"node": 0} | layout.keys)
            columns = columns[1:]
        derived = re.compile(r"mises|princ|seqv|equivalent|tresca|^sint$", re.I)
        if wrong := [table.names[i] for i in columns if derived.search(table.names[i])]:
            raise InputError(f"{table.path}: {wrong[0]!r} is not a component of the stress tensor")
        components = parse_order(order, len(columns))
    else:
        components = parse_order(order)
        extra = width - len(components)
        layout = Layout(keys=unnamed_keys(table, extra, options))
        columns = list(range(extra, width))
        _check_first_component(table, extra, order)
    return replace(
        layout, tensors={Field("S", "stress"): {"": dict(zip(components, columns, strict=True))}}
    )


def _indexed_stress(table: Table, layout: Layout) -> list[int]:
    """The columns "stress:0" to "stress:5", by index, among the others that ParaView exports."""
    families: dict[str, dict[int, int]] = {}
    for column in layout.others:
        if found := _INDEXED.fullmatch(table.names[column]):
            families.setdefault(found[1], {})[int(found[2])] = column
    stresses = [
        [family[index] for index in sorted(family)]
        for stem, family in families.items()
        if len(family) in (6, 9) and field_of(stem, "xx").kind == "stress"
    ]
    return stresses[0] if len(stresses) == 1 else []


def unnamed_keys(table: Table, count: int, options: ReadOptions) -> dict[str, int]:
    """The roles of the first `count` columns of a table without a header."""
    if not 0 <= count <= 2 or not all(is_label(table, i, least=0) for i in range(count)):
        width = len(table.names)
        raise InputError(
            f"{table.path}: {width} columns without a header are not up to two ids followed by "
            f"{width - count} component(s). Add a line that names them, such as: node sxx syy szz "
            "sxy syz sxz"
        )
    if count < 2:
        return {"element" if options.location == "element" else "node": 0} if count else {}
    if options.location not in ("element_node", "integration_point"):
        raise InputError(
            f"{table.path}: two columns of ids without a header. Name the columns, or give "
            "location 'element_node' (element, then node) or 'integration_point' (element, then "
            "point)"
        )
    return {"element": 0, "node" if options.location == "element_node" else "point": 1}


def _check_first_component(table: Table, column: int, order: str | list[str]) -> None:
    """Two ids and five values are as wide as one id and six."""
    if isinstance(order, str) and order.lower() in ORDERS and len(table) > 2:
        values = [table.numbers(i) for i in range(column, len(table.names))]
        fractions = any(np.any(other != np.rint(other)) for other in values[1:])
        if fractions and is_label(table, column) and np.ptp(values[0]) > 0:
            raise InputError(
                f"{table.path}: column {column + 1} looks like ids, not like the first of six "
                "components. Name the columns, or list the components in component_order"
            )
