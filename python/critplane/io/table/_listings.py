"""Solvers' listings that are no plain tables, cut down to titles, names and rows."""

import re

from critplane._errors import InputError, warn
from critplane._text import Vendor, blank
from critplane.io.table._aster import ASTER_RESULT, ASTER_TABLE
from critplane.io.table._femap import FEMAP
from critplane.io.table._patran import PATRAN

_CALCULIX_TITLE = re.compile(
    r"\n *+(?=[a-z])(?:[^\n]*?(?:for set |and time )|(?:[a-z] ){3}|increment )[^\n]*", re.I
)


def _calculix(text: str) -> str:
    """Only the prints of S and E stay. The mechanical strain is the one that does damage."""
    text = f"\n{text}"
    titles = list(_CALCULIX_TITLE.finditer(text))
    names = [title[0].partition("(")[0].strip().lower() for title in titles]
    if "stresses" not in names:
        raise InputError("this CalculiX listing has no stresses; ask for S under *EL PRINT")
    wanted = ("stresses", "mechanical strains" if "mechanical strains" in names else "strains")
    parts = [text[: titles[0].start()]]
    ends = [title.start() for title in titles[1:]] + [len(text)]
    mode, printed = "", set[str]()
    for title, name, end in zip(titles, names, ends, strict=True):
        block, word = text[title.start() : end], name.replace(" ", "")
        if found := re.fullmatch(r"eigenvaluenumber(\d+)", word):
            mode, printed = found[1], set()
        elif word.startswith("participationfactorsforfreq"):
            warn(
                "the listing has a steady-state response, whose real and imaginary parts were read "
                "as two steps in time: read the .frd, which pairs them"
            )
        elif mode:
            # Nothing marks the end of the last mode, but that a print comes again or time moves.
            times = {one.split()[-1] for one in (*printed, title[0])}
            mode = "" if title[0] in printed or len(times) > 1 else mode
            printed.add(title[0])
        if mode:
            block = re.sub(r"(?i)and time +\S+", f"and time mode_{mode}", block, count=1)
        parts.append(block if name in wanted else blank(block))
    return "".join(parts)[1:]


LISTINGS = (
    Vendor(re.compile(r" for set \S+ and time "), _calculix),
    PATRAN,
    ASTER_TABLE,
    ASTER_RESULT,
    FEMAP,
)
