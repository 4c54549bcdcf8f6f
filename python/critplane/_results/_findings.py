"""Which of a result's flags bear on its verdict."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from critplane._lazy import row_blocks
from critplane._plans import Columns
from critplane._status import MEANINGS, Status
from critplane.loads import Floats


class Finding(NamedTuple):
    """A flag that occurs, and the number of its nodes.

    `row` is the one that may be the most severe, and `level` how severe. `worst` is the largest
    severity that the result shows.
    """

    flag: Status
    nodes: int
    row: int
    level: float
    worst: float = np.nan
    counts: bool = False

    def text(self, total: int, place: str) -> str:
        """As a warning, or as a note if it does not count."""
        meaning, one = MEANINGS[self.flag], self.nodes == 1
        text = f"{self.nodes:,} of {total:,} nodes {'has' if one else 'have'} {meaning.cause}"
        if self.counts:
            return f"{text} ({'' if one else 'such as '}{place}). {meaning.remedy}"
        if meaning.counts == "noted":
            return f"{text}. {meaning.remedy}"
        return f"{text}; this has no bearing on the worst node"


def findings(columns: Columns, severity: Callable[[slice], Floats], near: float) -> list[Finding]:
    """A node is near the worst at `near` times the worst's severity, or the limit's, which is 1."""
    status = columns["status"]
    found: dict[Status, Finding] = {}
    for rows in row_blocks(status):
        words = np.asarray(status[rows])
        if not (present := Status(int(np.bitwise_or.reduce(words)))):
            continue
        flagged = np.flatnonzero(words)
        words, shown = words[flagged], severity(rows)[flagged]
        possible = columns["possible"][rows][flagged] if "possible" in columns else np.inf
        for flag in present:
            own = words & words.dtype.type(flag) != 0
            levels = _levels(flag, shown, possible)[own]
            row = rows.start + flagged[own][levels.argmax()]
            new = Finding(flag, len(levels), int(row), float(levels.max()))
            if old := found.get(flag):
                top = new if new.level > old.level else old
                new = top._replace(nodes=old.nodes + new.nodes)
            found[flag] = new
    if not found:
        return []
    worst = max(np.fmax.reduce(severity(rows), initial=-np.inf) for rows in row_blocks(status))
    top = min(worst, 1.0)
    close, least = top - (1 - near) * abs(top), {"rival": top, "asked": np.nan, "noted": np.nan}
    return [
        each._replace(
            worst=worst, counts=bool(each.level >= least.get(MEANINGS[flag].counts, close))
        )
        for flag, each in sorted(found.items())
    ]


def _levels(flag: Status, shown: Floats, possible: Floats | float) -> Floats:
    """How severe the nodes may be, if they have this flag."""
    counts = MEANINGS[flag].counts
    others = {"anywhere": np.inf, "asked": np.inf, "worst": -np.inf}
    return np.fmax(shown, others.get(counts, possible))
