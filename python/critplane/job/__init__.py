"""Job files, from their text to their outputs. The format is public; this package is not."""

from critplane.job._draft import draft_job
from critplane.job._outputs import check_names, check_room, provenance, write_outputs
from critplane.job._schema import read_job
from critplane.job._study import named_inputs, prepare
from critplane.job._table import within

__all__ = [
    "check_names",
    "check_room",
    "draft_job",
    "named_inputs",
    "prepare",
    "provenance",
    "read_job",
    "within",
    "write_outputs",
]
