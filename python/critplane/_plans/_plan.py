"""An analysis, checked and ready to run on any range of nodes."""

import copy
import time
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from functools import cached_property
from typing import Any, ClassVar, Self, TypeAlias

import numpy as np
from numpy.typing import NDArray

from critplane._plans import _options
from critplane.loads import Floats, Load, Stored
from critplane.mesh import Model

Progress: TypeAlias = Callable[[int, int], object]
# Column name -> (type, shape of one row's entry).
Layout: TypeAlias = dict[str, tuple[type[np.generic], tuple[int, ...]]]
Columns: TypeAlias = dict[str, NDArray[Any]]
# The columns under each label, which is a criterion's name.
Tables: TypeAlias = dict[str, Columns]

NUMBER: tuple[type[np.generic], tuple[int, ...]] = (np.float64, ())
VECTOR: tuple[type[np.generic], tuple[int, ...]] = (np.float64, (3,))
CHUNK_BYTES = 24 << 20
_CHUNK_SECONDS = 0.1


class Plan(ABC):
    """Holds everything but the results. It can be pickled, and `run` changes nothing in it.

    Every row's result is independent of the range that it is run in.
    """

    kind: ClassVar[str]
    # Whether a load of Dask arrays gives a result of Dask arrays.
    defers: ClassVar[bool] = True

    def __init__(self, load: Load, model: Model | None, threads: int | None) -> None:
        self.load = _options.checked_load(load, model)
        self.model = model
        self.threads = None if threads is None else _options.thread_count(threads)
        # One for each table of columns. Without `several`, the result is the only table's.
        self.labels: tuple[str, ...] = (self.kind,)
        self.several = False
        self.options: dict[str, Any] = {}
        self.normals: Floats | None = None

    def __len__(self) -> int:
        return len(self.load)

    @abstractmethod
    def layout(self, label: str) -> Layout:
        """The columns that it computes under a label."""

    def stored_layout(self, label: str) -> Layout:
        """Those, and any that its checks add."""
        return self.layout(label)

    @abstractmethod
    def _run_chunk(self, start: int, stop: int, out: Tables) -> None:
        """Fills `out` with rows `start` to `stop`."""

    def bytes_per_node(self) -> int:
        """The memory that one node takes while it is being run."""
        return self.load._bytes_per_node() + 256 * len(self.labels)

    @cached_property
    def layouts(self) -> dict[str, Layout]:
        """Each label's `stored_layout`."""
        return {label: self.stored_layout(label) for label in self.labels}

    def allocate(self, rows: int) -> Tables:
        """Empty columns for so many rows."""
        return {
            label: {
                name: np.empty((rows, *shape), kind)
                for name, (kind, shape) in self.layouts[label].items()
            }
            for label in self.labels
        }

    def run(
        self, start: int = 0, stop: int | None = None, progress: Progress | None = None
    ) -> Tables:
        """The columns of rows `start` to `stop`, computed a chunk at a time."""
        stop = len(self) if stop is None else stop
        tables = self.allocate(stop - start)
        for first, last in self._chunks(start, stop):
            self._run_chunk(first, last, part_of(tables, slice(first - start, last - start)))
            if progress is not None:
                progress(last - start, stop - start)
        return tables

    def row_arrays(self) -> dict[str, Stored]:
        """Every array of the input that has an entry for each node."""
        arrays = {f"load.{name}": array for name, array in self.load._arrays.items()}
        return arrays if self.normals is None else arrays | {"normals": self.normals}

    def over(self, arrays: dict[str, Stored]) -> Self:
        """The same analysis of other `row_arrays`, such as some of their rows. It has no model."""
        other = copy.copy(self)
        other.load = self.load._with({name: arrays[f"load.{name}"] for name in self.load._arrays})
        other.normals, other.model = arrays.get("normals"), None
        return other

    def description(self) -> dict[str, Any]:
        """The plain data that a stored result of this kind needs."""
        return {"several": self.several, "options": self.options}

    def require_load(self) -> None:
        """Raises `InputError` if the load is not at hand."""
        return

    def normals_of(self, rows: slice | NDArray[np.intp]) -> Floats | None:
        """The surface normals of some rows, if any are known."""
        return None if self.normals is None else np.ascontiguousarray(self.normals[rows])

    def _first_chunk(self) -> int:
        """How many nodes surely take less than a second or two."""
        return max((2 << 20) // self.bytes_per_node(), 1)

    def _chunks(self, start: int, stop: int) -> Iterator[tuple[int, int]]:
        """Ranges that grow until they take long enough to keep every thread busy."""
        threads = _options.thread_count(self.threads)
        # Large, as the checks have a fixed cost for each range.
        largest = max(3 * CHUNK_BYTES // self.bytes_per_node(), 1)
        size = min(self._first_chunk() * threads, largest)
        while start < stop:
            began, end = time.perf_counter(), min(start + size, stop)
            yield start, end
            start = end
            if time.perf_counter() - began < _CHUNK_SECONDS * threads:
                size = min(4 * size, largest)


def part_of(tables: Tables, rows: slice) -> Tables:
    """Views of some rows of every column."""
    return {
        label: {name: column[rows] for name, column in columns.items()}
        for label, columns in tables.items()
    }
