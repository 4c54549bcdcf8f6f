"""The names and units of the columns, from the lines above the first row."""

import re
from dataclasses import dataclass
from functools import lru_cache
from itertools import pairwise

from critplane._text._dialect import COMMENT, SPACES, Dialect
from critplane._text._numbers import NO_VALUE, TO_ASCII, is_number

RULER = re.compile(r"[\s,;|+]*[-=_*~]{3}[-=_*~\s,;|+:]*")
_COMMENT_MARK = re.compile(r"^\s*(?:[#%!]+(?![,;\t])|//)")
_BRACKETS = re.compile(r"\s*(?:\(((?:[^()]|\([^()]*\))*)\)|\[([^\[\]]*)\])(?=\s*(?:@|$))")
_UNIT = (
    r"[kMG]?Pa|mpa|MPA|[kM]?N\s?/\s?m?m\^?[2²]|[pk]si|bar|[kM]?N|[kM]?N[·*. -]?m?m|lbf|[mµμu]?m"
    r"|[mµμu]?m/m?m|[mµμu]?s|sec|Hz|g|m/s\^?[2²]?|m?V|deg|rad|°C?|rpm|[µμu]ε|microstrain|cycles|%"
)
# A lone letter is as often a name, as in a table of S and N.
_LONG_UNIT = re.compile(
    rf"(?=..)(?:{_UNIT}|daN|kips?|lbs?|kgf?|in|(?:in|ft)[·*. -]?lb[fs]?"
    r"|(?:lbf?|kip)[·*. -]?(?:in|ft)|in/in|mV/V|[mk]?m/[sh]|mA|volts?|°F|deg ?[CF]"
    r"|min|seconds?|segments|counts?|ue|TS|RN)",
    re.I,
)
_BARE_UNIT = re.compile(rf"{_UNIT}|-")
_SETTING = re.compile(r".*(?:=|: ).*")
_WORD_OR_DATE = re.compile(r"[^\W\d_]{4}|\d\d?[./-]\d\d?[./-]\d\d")
_TALLEST = 60
_UNIT_SUFFIX = re.compile(
    rf"(?:\s*/\s*|\s+in\s+|,\s*)({_UNIT})$|[ _]((?i:[kmg]?pa|[pk]si|k?n/m?m\^?[2²]))$"
)
# A word with its brackets.
_GROUP = r"\((?:[^()]|\([^()]*\))*+\)|\[[^\[\]]*+\]"
_WORD = re.compile(rf'(?:"[^"]*+"|{_GROUP}|\S)(?: ?(?:{_GROUP})|\S)*+')
# COMSOL's "solid.sx (Pa) @ t=0.1, p=2" runs on to the next such name.
_BEFORE_AT = re.compile(rf"(?<!\S)\S++(?: (?:{_GROUP}))? @ ")
_NOT_A_HEADER = re.compile(r"\s*print \w+ +\w+ solution per", re.I)
_PHRASE = re.compile(r"\S+(?: \S+)*")
_SECOND_WORDS = re.compile(
    r"label|number|location|id|no\.?|pt|point|stress|strain|\d+|(?:prin|in-p|inv)\S*", re.I
)
_ABAQUS_NAME = re.compile(r"\b[A-Z]+\.[A-Z]+\d\d\b")
# A CalculiX .dat file names the columns inside the title of each table.
_NAMES_IN_TITLE = re.compile(r"\s*[a-z][a-z ]{0,60}\(([^()]{1,200})\) ?for set \S+ and time ", re.I)


@dataclass(frozen=True)
class Header:
    names: tuple[str, ...]
    units: tuple[str | None, ...]
    #: How many of the lines above the first row it takes up.
    height: int
    #: Its other rows that have a cell for each column.
    aliases: tuple[tuple[str, ...], ...] = ()


def is_unit(text: str) -> bool:
    return text != "-" and bool(_BARE_UNIT.fullmatch(text) or _LONG_UNIT.fullmatch(text))


@lru_cache(maxsize=1024)
def split_unit(label: str) -> tuple[str, str | None]:
    """("Stress", "MPa") from "Stress (MPa)", "Stress [MPa]", "Stress in MPa" and the like."""
    label = " ".join(label[:500].translate(TO_ASCII).split())
    if found := _BRACKETS.search(label):
        unit = (found[1] or found[2] or "").strip()
        # The header and a row of units may both state it.
        name = label[: found.start()].removesuffix(f"({unit})").removesuffix(f"[{unit}]")
        return name.rstrip() + label[found.end() :], unit or None
    if found := _UNIT_SUFFIX.search(label):
        return label[: found.start()], found[1] or found[2]
    return label, None


def _uncomment(line: str) -> str:
    return _COMMENT_MARK.sub(lambda mark: " " * len(mark[0]), line)


def _spans(line: str, width: int, edges: tuple[int, ...]) -> list[tuple[int, int]] | None:
    """Where the names stand in a line without delimiters, if there are `width` of them."""
    phrases = [found.span() for found in _PHRASE.finditer(line)]
    if len(phrases) == width:
        return phrases
    starts = [found.start() for found in _BEFORE_AT.finditer(line)]
    words = [found.span() for found in _WORD.finditer(line, 0, min(starts, default=len(line)))]
    words += pairwise([*starts, len(line)])
    if len(words) == width:
        return words
    joined: list[tuple[int, int]] = []
    for start, end in words:
        if joined and _SECOND_WORDS.fullmatch(split_unit(line[start:end])[0]):
            start = joined.pop()[0]
        joined.append((start, end))
    return joined if len(joined) == width else _at_edges(line, edges, width)


def _at_edges(line: str, edges: tuple[int, ...], width: int) -> list[tuple[int, int]] | None:
    """Names that fill their fields touch, but each still ends where its numbers do."""
    if len(edges) != width or len(line.rstrip()) != edges[-1] or not _ABAQUS_NAME.search(line):
        return None
    spans = list(pairwise((0, *edges)))
    return None if any(line[end - 1].isspace() for _, end in spans) else spans


def _labels(line: str, dialect: Dialect, width: int) -> list[str] | None:
    if _NOT_A_HEADER.match(line):
        return None
    line = _uncomment(line)
    if dialect.delimiter == SPACES:
        spans = _spans(line, width, dialect.edges)
        cells = [line[start:end].strip('" ') for start, end in spans or ()]
    else:
        cells = dialect.split(line)
        while len(cells) > width and not cells[-1]:
            cells.pop()
        if len(cells) == width - 1 and not dialect.numeric[-1]:
            cells.append("")  # The rows end with a delimiter.
        if width > 2 and sum(map(bool, cells)) < 2:
            return None  # A title that a spreadsheet has padded.
    named = [cell for cell in cells if cell]
    if len(cells) != width or any(map(is_number, named)):
        return None
    return None if all(NO_VALUE.fullmatch(cell) for cell in named) else cells


def _second_line(upper: str, lower: str, dialect: Dialect, width: int) -> list[str] | None:
    """The cells of `lower`, if it holds units or the rest of the names in `upper`."""
    lower = _uncomment(lower)
    continues = "@loc" in lower.lower()
    if dialect.delimiter != SPACES:
        cells = (dialect.split(lower) + [""] * width)[:width]
    elif not continues and len(words := lower.split()) == width:
        cells = words
    else:
        spans = _spans(_uncomment(upper), width, dialect.edges) or []
        cells = [""] * len(spans)
        for found in re.finditer(r"(?i)@loc\s*\d+|\S+", lower) if spans else ():
            nearest = min(range(width), key=lambda column: abs(spans[column][1] - found.end()))
            cells[nearest] = f"{cells[nearest]} {found[0]}".strip()
    if continues:
        return cells
    filled = [cell for cell in cells if cell]
    # Columns of dates and marks have no unit, and may have any word in its place.
    measured = [cell for cell, numeric in zip(cells, dialect.numeric, strict=False) if numeric]
    known = sum(map(is_unit, measured))
    sure = any(map(_LONG_UNIT.fullmatch, filled))
    units = sum(
        is_unit(cell)
        or cell == "-"
        or cell[0] + cell[-1] in ("()", "[]")
        or (sure and cell in "SAKG")
        for cell in filled
    )
    are_units = 2 * units > len(filled) or 2 * known > max(len(measured), 4)
    if not are_units or any(map(is_number, filled)):
        return None
    cells = ["" if cell.strip("()[]") == "-" else cell for cell in cells]
    return [cell if not cell or cell[0] in "([" else f"[{cell}]" for cell in cells]


@lru_cache(maxsize=8)
def _parse(lines: tuple[str, ...], dialect: Dialect, width: int) -> Header | None:
    if found := _NAMES_IN_TITLE.match(lines[-1]):
        listed = [name.strip() for name in found[1].split(",")]
        listed = listed if listed[0].lower().startswith("elem") else ["node", *listed]
        return Header(tuple(listed), (None,) * width, 0) if len(listed) == width else None
    rows = [_labels(lines[-1], dialect, width)]
    # Loggers put rows of settings below the names and the units.
    for below, line in pairwise(lines[::-1]):
        if len(rows) > 1 and not all(
            _is_setting(one, dialect, width) for one in (below, lines[-1])
        ):
            break
        rows.append(_labels(line, dialect, width))
    labels, height, has_units = rows[0], 1, False
    for depth, upper in enumerate(rows[1:], 1):
        if upper and (lower := _second_line(lines[-depth - 1], lines[-depth], dialect, width)):
            # Settings may stand in brackets too, so a row of known units counts for more.
            is_sure = any(is_unit(cell[1:-1]) for cell in lower)
            if is_sure or not has_units:
                labels, height = [f"{a} {b}" for a, b in zip(upper, lower, strict=True)], depth + 1
            if is_sure:
                break
            has_units = True
        elif depth == height and upper and all(upper) and labels and _are_settings(labels):
            labels, height = upper, depth + 1
    if labels is None:
        return None
    names, units = zip(*map(split_unit, labels), strict=True)
    aliases = tuple(tuple(row) for row in rows if row)
    return Header(names, tuple(None if unit == "-" else unit for unit in units), height, aliases)


def _is_setting(line: str, dialect: Dialect, width: int) -> bool:
    """Whether the line may stand inside a header, and is neither a title nor a damaged row."""
    cells = dialect.split(line)
    is_worded = width > 1 and all(map(_WORD_OR_DATE.search, filter(None, cells)))
    is_row = any(map(is_number, cells)) or (cells[0].lstrip("+-")[:1].isdigit() and not is_worded)
    return len(cells) >= width and not is_row and not COMMENT.match(line)


def _are_settings(cells: list[str]) -> bool:
    """Whether the cells say how the channels were recorded, rather than which they are."""
    filled = [cell for cell in cells if cell]
    alike = len(filled) > 1 and len(set(filled)) == 1
    return alike or all(_SETTING.fullmatch(cell) and "@" not in cell for cell in filled)


def find_header(lines: list[str], dialect: Dialect, width: int) -> Header | None:
    """The header that ends `lines`, which hold no blank lines or rulers."""
    height = 2 if dialect.delimiter == SPACES else _TALLEST
    return _parse(tuple(lines[-height:]), dialect, width) if lines else None
