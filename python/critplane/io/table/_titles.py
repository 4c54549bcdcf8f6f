"""What solvers and post-processors say above a table: its step, region, faces and axes."""

import re
from dataclasses import dataclass, replace

from critplane._errors import InputError
from critplane._text import COMMA, POINT, Table
from critplane._units import find_stress_unit
from critplane.io.table._patran import FACES
from critplane.mesh import Frame

_NUMBER = r"[+-]?\d+(?:[.,]\d*)?(?:[ED][+-]?\d+)?"
_SOLVERS = {
    "Abaqus": r"field output report|^loc \d+ :",
    "Ansys": r"^print \w+ .*solution per|post1 .*listing|^load step=",
    "COMSOL": r"^%.*comsol|^% ?expressions\b",
    "CalculiX": r"\) ?for set \S+ and time ",
    "Code_Aster": r"^#? ?aster \d|^champ (?:aux|par) ",
    "Patran": r"\bpatran\b.*analysis code",
}
_STEP_LINE = re.compile(
    rf"(?:odb|step|frame|load case):.*|load step=.*|(?:time|freq)=.*"
    rf"|(?:(?:load )?(?:step|case)|lc|time|frame|increment|mode|output set)[ =:#,;]*{_NUMBER}"
    r".{0,100}",
    re.I,
)
_TIME = re.compile(rf"\b(?:time|freq|t) ?[=:] ?({_NUMBER})", re.I)
_UNIT_LINE = re.compile(
    r"(?:stress(?:es)?|units?|^(?:all )?values)(?: are)?(?: in\b)?[ :=,;(\[]+([^\s,;)\]]+)", re.I
)


@dataclass(frozen=True)
class Context:
    """What holds for a table. A title changes only what it mentions."""

    solver: str = ""
    step: tuple[tuple[str, str], ...] = ()
    body: str = ""
    element: int = -1
    #: Abaqus: the descriptions of "Loc 1", "Loc 2", ...
    places: tuple[tuple[int, str], ...] = ()
    #: Ansys: "top", "bottom", "middle" or "top/bottom".
    shell: str = ""
    frame: Frame = "unknown"
    #: Ansys: the item of the PRNSOL command.
    item: str = ""
    stress_unit: str | None = None
    length_unit: str | None = None
    #: COMSOL: how many rows were written.
    rows: int | None = None


def time_in(text: str) -> float | None:
    """The time or frequency that the description of a step mentions."""
    found = _TIME.search(text)
    if found is None:
        return None
    return (COMMA if "," in found[1] else POINT).parse(found[1].rstrip(","))


def read_title(table: Table, context: Context) -> Context:
    for raw in table.title:
        line = " ".join(raw[:1000].split())
        for solver, pattern in _SOLVERS.items():
            if re.search(pattern, line, re.I):
                context = replace(context, solver=solver)
        context = _read_line(line.strip('#%!*" '), context, table)
    return context


def _read_line(line: str, context: Context, table: Table) -> Context:
    def search(pattern: str) -> re.Match[str] | None:
        return re.search(pattern, line, re.I)

    if _STEP_LINE.fullmatch(line):
        topic = re.split(r"[\s=:#,;\d]", line.lower())[0].replace("freq", "time")
        return replace(context, step=tuple((dict(context.step) | {topic: line}).items()))
    if search(r"^source [2-9]$|^loc \d+ :.*\benvelope\b"):
        raise InputError(
            f"{table.path}: {line!r}: a report must hold the tensors of one frame at a time, "
            "without envelopes"
        )
    if found := search(r"\) ?for set (\S+) and time (\S+)"):
        step = found[2].replace("_", " ") if found[2].startswith("mode_") else f"time = {found[2]}"
        return replace(context, body=found[1], step=(("time", step),))
    if context.solver == "Patran" and (found := search(r"^result .* layer (.*)")):
        layer = found[1].strip(",; ").lower()
        other = layer not in FACES and "non-layered" not in layer
        return replace(context, shell=FACES.get(layer, ""), body=found[1] * other)
    if found := search(r"^loc (\d+) : (.*)"):
        places = () if found[1] == "1" else context.places
        return replace(context, places=(*places, (int(found[1]), found[2])))
    if found := search(r"^field output reported at .* for (?:region|part|instance): (.*)"):
        return replace(context, body=found[1])
    if found := search(r"^print (\w+) .*solution per"):
        return replace(context, item=found[1].upper(), element=-1, body="", shell="")
    if search(r"post1 nodal .*listing"):
        return replace(context, element=-1, body="", shell="")
    if found := search(r"^element= ?(\d{1,15})\b"):
        return replace(context, element=int(found[1]))
    if found := search(r"(?:values|results) are in (.*)"):
        axes = found[1].lower()
        if "coord" in axes and re.search("element|layer|solution", axes):
            return replace(context, frame="element")
        if "coord" in axes:
            is_global = re.search(r"global(?! (?:cyl|sph))|system 0$", axes)
            return replace(context, frame="global" if is_global else "cylindrical")
    if found := search(r"^shell .*results .*?(top/bottom|top|bottom|middle)"):
        context = replace(context, shell=found[1].lower())
    if found := search(r"results are .*for material (\d+)"):
        return replace(context, body=f"material {found[1]}")
    if found := search(r"^length unit[:,; ]+(\S+)"):
        return replace(context, length_unit=found[1])
    if (found := search(r"^nodes[:,; ]+(\d{1,15})$")) and context.solver == "COMSOL":
        return replace(context, rows=int(found[1]))
    if (found := _UNIT_LINE.search(line)) and (unit := find_stress_unit(found[1])):
        return replace(context, stress_unit=unit)
    if found := search(r"^units?(?: system)?[ :=,;]+(.*)"):  # "Units: mm, N, MPa"
        units = set(filter(None, map(find_stress_unit, re.split(r"[\s,;-]+", found[1]))))
        if len(units) == 1:
            return replace(context, stress_unit=units.pop())
    return context


def section_point(text: str) -> tuple[int | None, str]:
    """Abaqus's description of a place: the shell face (None in a solid) and its layer, if any."""
    found = re.search(rf"fraction ?= ?({_NUMBER})", text, re.I)
    fraction = POINT.parse(found[1]) if found else None
    side = re.search(r"\b(?:SNEG|SPOS)\b", text, re.I)
    if fraction is None and side:
        fraction = -1.0 if side[0].upper() == "SNEG" else 1.0
    if fraction is None:
        return (0 if re.search(r"\b(?:shell|membrane) ", text, re.I) else None), ""
    layer = re.search(r"layer ?= ?(\d+)", text, re.I)
    depth = [f"layer {layer[1]}"] if layer and layer[1] != "1" else []
    depth += [] if fraction in (-1, 0, 1) else [f"fraction {fraction:g}"]
    return (int(fraction) if abs(fraction) == 1 else 0), ", ".join(depth)
