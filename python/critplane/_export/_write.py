"""Choosing the writer by a file's suffix."""

import json
from collections.abc import Sequence
from pathlib import Path

from critplane._errors import InputError, unknown
from critplane._export._csv import write_csv
from critplane._export._npz import write_npz
from critplane._export._vtu import write_vtu
from critplane._files import PathLike, atomic_path, check_writable
from critplane._plans import thread_count
from critplane._results import Result, labelled_columns, summary
from critplane.mesh import Model

# `report` writes the .html.
SUFFIXES = (".csv", ".vtu", ".html", ".json", ".npz")


def check_output(path: PathLike) -> None:
    """Refuses a file of unknown format, or that cannot be written."""
    suffix = Path(path).suffix.lower()
    if suffix not in SUFFIXES:
        raise unknown(f"output format of {path}:", suffix, SUFFIXES)
    check_writable(path)


def write(path: PathLike, results: Sequence[Result], model: Model | None) -> None:
    """Writes computed results as .csv, .vtu, .json or .npz."""
    suffix = Path(path).suffix.lower()
    ((head, ids),) = results[0]._labels(model).items()
    if suffix == ".csv":
        threads = thread_count(results[0]._plan.threads)
        write_csv(path, ids, labelled_columns(results), model, threads, head)
    elif suffix == ".vtu":
        if model is None:
            raise InputError(f"{path} needs the mesh: give model= to save, or to the analysis")
        write_vtu(path, model, labelled_columns(results))
    elif suffix == ".json":
        with atomic_path(path) as temporary:
            text = json.dumps(summary(results, model), indent=2, allow_nan=False)
            temporary.write_text(text + "\n", encoding="utf-8", newline="\n")
    else:
        write_npz(path, {head: ids} | labelled_columns(results))
