"""The text files of data loggers and test rigs, cut down to names, units and rows."""

import csv
import re
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from itertools import zip_longest

from critplane._text import Vendor, blank, is_number, is_unit, name_key

# Lines that start with anything but a number, with the blank ones among them.
_TEXT = re.compile(r'\n(?:(?![ \t,;"]*+(?:[+-]?[.,]?\d|-?(?:nan|inf)\b))[^\n]*\n)+', re.I)
_EMPTY = re.compile(r'[\s,;"]*')
_NAMES_LABEL = re.compile(r"(?:ch|channel|trace|signal|kanal)?names?|channels?|signal|kanal")
_UNITS_LABEL = re.compile(r"[vy]?units?|einheit")
# MTS heads each section with its title and time. One of remarks ends with that title and "End".
_MTS_TITLE = re.compile(r'\n"?([^\W\d][^\t;,:\n"]{0,80}+)[\t;,"]++[^\W\d]{1,20}:"?[\t;,][^\n]*')
_HEAD_LINES = 500


def _delimiter(line: str) -> str:
    return next((mark for mark in "\t;," if mark in line), "\t")


def _cells(line: str) -> list[str]:
    cells = line.split(mark := _delimiter(line))
    if '"' in line:
        with suppress(csv.Error):
            cells = next(csv.reader([line], delimiter=mark, skipinitialspace=True))
    return [cell.strip(' "') for cell in cells]


def _has_units(line: str) -> bool:
    cells = list(filter(None, _cells(line)))
    return 2 * sum(map(is_unit, cells)) >= len(cells)


def _as_units(line: str) -> str:
    """In brackets, any word is known for a unit."""
    cells = (cell.strip("[]") for cell in _cells(line))
    return _delimiter(line).join(f"[{cell}]" if cell else "" for cell in cells)


def _quoted(cell: str) -> str:
    return f'"{cell}"' if re.search("[,;]", cell) else cell


def _with_units(names: str, units: str) -> str:
    """The two lines as one. With its unit, even a serial number is known for a name."""
    pairs = zip_longest(_cells(names), _cells(units), fillvalue="")
    return _delimiter(names).join(
        _quoted(f"{name} [{unit.strip('[]')}]" if unit or is_number(name) else name)
        for name, unit in pairs
    )


def _in_head(tidy: Callable[[list[str], list[int]], None], mark: str, text: str) -> str:
    """`tidy` changes the first lines, given those from the mark on that are not empty."""
    lines = text.split("\n", _HEAD_LINES)
    head = lines[:_HEAD_LINES]
    start = next((i for i, line in enumerate(head) if re.search(mark, line, re.I)), len(head))
    tidy(head, [i for i in range(start, len(head)) if not _EMPTY.fullmatch(head[i])])
    return "\n".join(head + lines[_HEAD_LINES:])


def _campbell(lines: list[str], filled: list[int]) -> None:
    """The station, the names, the units, and how each channel was processed."""
    if len(filled) > 4 and not any(is_number(c) for i in filled[1:4] for c in _cells(lines[i])):
        lines[filled[0]] = lines[filled[3]] = ""
        lines[filled[2]] = _as_units(lines[filled[2]])


def _catman(lines: list[str], filled: list[int]) -> None:
    """The names follow MAXLINES. Units and settings follow them, up to an empty line."""
    last = next((n for n, i in enumerate(filled) if "MAXLINES" in lines[i].upper()), len(filled))
    if len(filled) < last + 4:
        return
    below = range(last + 2, min(last + 9, len(filled) - 1))
    last = next((n - 2 for n in below if _has_units(lines[filled[n]])), last)
    names, units, *rest = filled[last + 1 :]
    if any(map(is_number, _cells(lines[units]))):
        return
    # Some settings are bare numbers, so the rows start after the last line that has none.
    width = len(_cells(lines[names].rstrip("\t;, ")))
    end = max((i for i in rest[:60] if _is_setting(lines[i], width)), default=units)
    gap = next((i for i in range(end, len(lines))[:4] if _EMPTY.fullmatch(lines[i])), end)
    end = gap if units < end and gap < rest[-1] else end
    lines[names] = _with_units(lines[names], lines[units])
    for index in [*filled[: last + 1], *range(names + 1, end + 1)]:
        lines[index] = ""


def _is_setting(line: str, width: int) -> bool:
    cells = _cells(line)
    is_worded = re.search(r"(?i)(?!nan|inf)\b[a-z]{2}|=", line)
    return bool(is_worded) and len(cells) >= width and not any(map(is_number, cells))


def _catman_files(text: str) -> str:
    parts = re.split(r"(?<=\n)(?=HBM_CATMAN)", text) if "\nHBM_CATMAN" in text else [text]
    return "".join(_in_head(_catman, "HBM_CATMAN", part) for part in parts)


def _may_be_names(cells: list[str]) -> bool:
    is_setting = re.match(r"(?i)comment|descr|sensor|mode|type|[hx]?unit", "".join(cells[:1]))
    are_words = all(cell[0].isalpha() for cell in cells)
    return not is_setting and are_words and len(set(cells)) == len(cells) > 1


def _labelled(lines: list[str], filled: list[int]) -> None:
    """The first cell of each line of the header says what it has: names, units or a setting."""
    labels = {index: name_key(_cells(lines[index])[0]) for index in filled[:100]}
    units = next((i for i, label in labels.items() if _UNITS_LABEL.fullmatch(label)), None)
    names = next((i for i, label in labels.items() if _NAMES_LABEL.fullmatch(label)), None)
    if units is None or names is None or not _has_units(lines[units]):
        return
    below = (i for i in labels if i > max(names, units))
    start = next((i for i in below if not re.match(r"(?!nan|inf)[^\W\d_]{3}", labels[i])), None)
    if start is None or not is_number(_cells(lines[start])[0] or "0"):
        return
    above = {i: list(filter(None, _cells(lines[i]))) for i in labels if i < start}
    if any(cells[1:] and all(map(is_number, cells)) for cells in above.values()):
        return
    # Under "Name" and "Unit" among a file's remarks, a header of the usual kind may follow.
    if any(_may_be_names(cells) for i, cells in above.items() if i > max(names, units)):
        return
    mark, channels = _delimiter(lines[names]), _cells(lines[names])[1:]
    is_timed = any(re.search("(?i)time|zeit", name) for name in channels)
    first = "" if not labels[start] else "index" if is_timed else "t"
    header = _with_units(
        mark.join([first, *map(_quoted, channels)]), mark + lines[units].partition(mark)[2]
    )
    lines[:start] = [""] * (start - 1) + [header]


def _in_segments(tidy: Callable[[list[str]], list[str]], text: str) -> str:
    """`tidy` gives the header of the lines of text before each run of rows."""

    def header(found: re.Match[str]) -> str:
        kept = tidy([line for line in found[0].split("\n") if not _EMPTY.fullmatch(line)])
        return "\n" * (found[0].count("\n") - len(kept)) + "".join(f"{line}\n" for line in kept)

    return _TEXT.sub(header, f"\n{text}")[1:]


def _mts(lines: list[str]) -> list[str]:
    """Labelled values such as "Time:", and then the names and the units."""
    lines = [line for line in lines if not re.search(r"(?i)^\W*MTS793|[a-z]:\W", f"{line} ")]
    if len(lines) < 2 or len(_cells(lines[-1])) < 2 or any(map(is_number, _cells(lines[-1]))):
        return lines
    # A row whose first cell is damaged must not go with the titles.
    rows = [line for line in lines[:-2] if any(map(is_number, _cells(line)))]
    return [*rows, _with_units(*lines[-2:])]


def _mts_file(text: str) -> str:
    """What the operator has typed may look like anything."""
    parts, start = list[str](), 0
    for title in _MTS_TITLE.finditer(text):
        near = text[title.end() : title.end() + 4096]
        end = re.search(rf'(?i)\n"?{re.escape(title[1].strip())} (?:end|ende|fin)\b.*', near)
        if end and title.start() >= start and not _MTS_TITLE.search(near, 0, end.start()):
            remarks = text[title.start() : title.end() + end.end()]
            parts += text[start : title.start()], blank(remarks)
            start = title.end() + end.end()
    return _in_segments(_mts, "".join([*parts, text[start:]]))


def _labview(lines: list[str]) -> list[str]:
    """Settings up to ***End_of_Header***, of which one has the units; and then the names."""
    ends = [i for i, line in enumerate(lines) if "***end_of_header***" in line.lower()]
    if not ends:
        return lines
    rest = lines[ends[-1] + 1 :]
    units = [line for line in lines if _cells(line)[0].lower() == "y_unit_label"]
    if len(rest) == 1 and units:
        rest.append(_as_units(re.sub("(?i)y_unit_label", "", units[-1])))
    return rest


def _vendor(mark: str, tidy: Callable[[str], str]) -> Vendor:
    return Vendor(re.compile(rf'\A(?:[^\n]*\n){{0,9}}?"?{mark.lower()}'), tidy)


LOGGERS = (
    _vendor(r"TOA5\b", partial(_in_head, _campbell, "TOA5")),
    _vendor("HBM_CATMAN_DATAFILE", _catman_files),
    _vendor(r"MTS793\b", _mts_file),
    _vendor("LabVIEW Measurement", partial(_in_segments, _labview)),
    Vendor(
        re.compile(rf'\n"?(?:{_UNITS_LABEL.pattern})"?[\t;,]'), partial(_in_head, _labelled, "")
    ),
)
