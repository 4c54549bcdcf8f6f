"""The stress table in a data frame, whose index holds ids and steps, as pyLife's does."""

import re
from typing import Any

from critplane._text import Table, frame_columns, frame_table, index_columns
from critplane.mesh import component_of


def stress_table(frame: Any) -> Table:
    if _has_components_as_rows(frame):
        frame = (frame if hasattr(frame, "columns") else frame.to_frame()).T
    columns = [(_component_first(label), column) for label, column in frame_columns(frame)]
    index = index_columns(frame, "")
    kind = getattr(getattr(getattr(frame, "index", None), "dtype", None), "kind", "")
    if not index and kind in ("f", "m", "M"):
        index = index_columns(frame, "time")
    elif not index and kind in ("i", "u") and any(label for label, _ in columns):
        # Unless a column has the ids, they are the index.
        named = any(re.match(r"(?i)node|elem|id|grid|entity|label", label) for label, _ in columns)
        has_steps = any(re.search(r"(?i)step|case|time", label) for label, _ in columns)
        index = (
            [] if named or (has_steps and frame.index.is_unique) else index_columns(frame, "node")
        )
    elif not index and kind == "O":
        index = index_columns(frame, "the index")
    labels = {label for label, _ in columns}
    return frame_table([level for level in index if level[0] not in labels] + columns)


def _has_components_as_rows(frame: Any) -> bool:
    """So has one row that was taken out of a frame."""
    labels = getattr(frame, "index", ())[:30]
    found = (component_of(label) for label in labels if isinstance(label, str))
    return {"xx", "yy", "xy"} <= {one[2] for one in found if one and one[0].kind}


def _component_first(label: str) -> str:
    """Of two levels of a label, either may be the step."""
    first, _, second = label.partition("@")
    found = component_of(second) if second else None
    return f"{second}@{first}" if found and found[0].kind else label
