"""Patran's reports: dashes fill the header, and titles tell what its names stand for."""

import re
from functools import lru_cache

from critplane._text import Vendor, blank

#: By the name of a layer.
FACES = {"at z1": "bottom", "at z2": "top", "at center": "middle", "at middle": "middle"}

_ROWS = r"(?:\n[ \t]*+\d[^\n]*+)"
_DASHED = r"\n *+-+[a-z][^\n]*+"
_SOURCES = re.compile(rf"(?i)\n *+-+source id-+load ?case name[^\n]*+({_ROWS}*+)")
_SOURCE = re.compile(r"(?i) *(\d+) +(.*?) +(\(non-layered\)|at \S+|layer \d+) *")
_SUMMARY = re.compile(
    r"(?i)\n *+(?:(?:summary information|min/max values|result sources|_{5,}) *+(?=\n)"
    r"|-+[a-z][^\n]*+(?:\n *+m(?:in|ax):[^\n]*+)++)"
)
_LINE = re.compile(
    rf"(?i)\n *+(?:(result|entity:) ([^\n]*+)"
    rf"|((?:-+[a-z]|(?:source id\W+)?entity id)[^\n]*+(?:{_DASHED})*+)"
    r"((?:\n[ \t]*+[-\d][^\n]*+)*+))"
)
_VALUE = re.compile(r"(?i)component$|mises|principal|^[xyz]{2}$")


def _sources(text: str) -> dict[str, tuple[str, str]]:
    """By its number, the load case and the layer of each source, unless a number has two."""
    lines = [line for table in _SOURCES.findall(text) for line in table.split("\n")[1:]]
    found = {
        (one[1], ("-".join(re.sub(" *= *", "=", one[2]).split()), one[3].lower()))
        for one in map(_SOURCE.fullmatch, lines)
        if one
    }
    return dict(found) if len(dict(found)) == len(found) else {}


def _unwrapped(rows: list[str], width: int) -> list[str]:
    """A row that is wider than the page goes on in the next line, where no id starts it."""
    last = 0
    for index, row in enumerate(rows[1:], 1):
        if "." in "".join(row.split()[:1]) and len(rows[last].split()) < width:
            rows[last], rows[index] = f"{rows[last]} {row}", ""
        else:
            last = index
    return rows


def _with_sources(
    names: list[str], rows: list[str], sources: dict[str, tuple[str, str]]
) -> tuple[list[str], list[str]]:
    """The load case, the face and the ply in place of the first column, which has the source."""
    layers = {layer for _, layer in sources.values()}
    has_faces, has_plies = not layers.isdisjoint(FACES), any("layer " in one for one in layers)
    cells = {
        number: "  ".join(
            [case, *[FACES.get(layer, "mid")] * has_faces, *[layer.replace(" ", "_")] * has_plies]
        ).replace("  middle", "  mid")
        for number, (case, layer) in sources.items()
    }
    parts = (row.strip().partition(" ") for row in rows)
    return (
        ["Load case", *["Face"] * has_faces, *["Body"] * has_plies, *names[1:]],
        [f"{cells.get(number, number)} {rest}" for number, _, rest in parts],
    )


@lru_cache(maxsize=16)
def _names(header: str, result: str, entity: str) -> tuple[str, list[str]]:
    """The delimiter, if it has one, and the names. These say of what, or a strain would pass."""
    result = " ".join(re.findall(r"[A-Za-z]+", re.split(r"(?i),| - layer", result)[0]))
    mark = next((mark for mark in ",;\t" if mark in header.strip()), "")
    cells = header.split(mark) if mark else re.split(r"[-\n]|  ", header)
    return mark, [
        f"{result} {name}".strip()
        if _VALUE.search(name)
        else re.sub("(?i)entity", lambda _: entity, name)
        for name in map(str.strip, cells)
        if name or mark
    ]


def _tidy(text: str) -> str:
    text, said = f"\n{text}", {"result": "", "entity:": "Entity"}
    sources = {}
    if re.search(r"(?i)\n *+-+source id", text):
        sources = _sources(text)
        text = _SOURCES.sub(lambda found: blank(found[0]), text)
        text = _SUMMARY.sub(lambda found: blank(found[0]), text)

    def tidy(found: re.Match[str]) -> str:
        key, rest, header, rows = found.groups()
        if key:
            said[key.lower()] = rest.strip()
            return found[0]
        mark, names = _names(header, said["result"], said["entity:"].partition(" ")[0])
        if not mark and len(rows[1:1000].partition("\n")[0].split()) < len(names):
            rows = "\n".join(["", *_unwrapped(rows.split("\n")[1:], len(names))])
        if sources and not mark and names[0].lower() == "source id":
            names, lines = _with_sources(names, rows.split("\n")[1:], sources)
            rows = "\n".join(["", *lines])
        return "\n" + (mark or "  ").join(names) + blank(header) + rows

    return _LINE.sub(tidy, text)[1:]


PATRAN = Vendor(re.compile(r"entity id-|patran[^\n]{0,80}analysis code"), _tidy)
