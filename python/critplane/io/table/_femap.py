"""Femap's unformatted list, which has a line for each value of each element."""

import re

from critplane._text import Vendor

_VALUE = re.compile(r"(?i) *output vector +(\d+) +- +(\S[^=]{0,80}?) *= *(\S+) *")
_PLACE = re.compile(r"(?i) *(element|node) +(\d+) *")


def _tidy(text: str) -> str:
    """The values of one element become a row, and their names the header above it."""
    lines, place = text.split("\n"), None
    blocks: list[tuple[re.Match[str], list[int]]] = []
    is_open = False
    for index, line in enumerate(lines):
        if found := _PLACE.fullmatch(line):
            place, lines[index], is_open = found, "", False
        elif place and _VALUE.fullmatch(line):
            if not is_open:
                blocks.append((place, []))
            blocks[-1][1].append(index)
            is_open = True
        elif line.strip():
            is_open = False
    for place, indices in blocks:
        values = [found for index in indices if (found := _VALUE.fullmatch(lines[index]))]
        if len(values) > 1:
            for index in indices:
                lines[index] = ""
            lines[indices[0]] = "\t".join([place[1], *(f"{one[1]}..{one[2]}" for one in values)])
            lines[indices[1]] = "\t".join([place[2], *(one[3] for one in values)])
    return "\n".join(lines)


FEMAP = Vendor(re.compile(r"output vector +\d+ +- [^=\n]{1,90}="), _tidy)
