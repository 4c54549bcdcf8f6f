"""The blocks of a CalculiX .frd file: where they lie, and the numbers in them.

The layout is that of "Result Format" in the CalculiX GraphiX manual.
"""

import codecs
import io
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import partial
from itertools import accumulate
from typing import BinaryIO, NamedTuple, TypeVar

import numpy as np

from critplane._errors import InputError
from critplane.io.frd._text import LineError, element_lines, node_lines, with_numbered_materials
from critplane.mesh import CELL_TYPES, Floats, Integers

ELEMENT_TYPES = dict(
    enumerate(
        (
            *("hexahedron", "wedge", "tetra", "hexahedron20", "wedge15", "tetra10"),
            *("triangle", "triangle6", "quad", "quad8", "line", "line3"),
        ),
        start=1,
    )
)
_NODE_COUNTS = {number: CELL_TYPES[name].nodes for number, name in ELEMENT_TYPES.items()}
_CHUNK = 1 << 18
_LONGEST_LINE = 4096
_END_OF_BLOCK = re.compile(rb"\n -3[ \r]*\n")
_T = TypeVar("_T")


@dataclass
class Block:
    """The data of the nodes, the elements or one result."""

    name: str
    count: int | None
    binary: bool
    wide: bool | None  # labels of ten digits, not five; in binary, double precision
    components: list[str] = field(default_factory=list)
    start: int = 0
    end: int = 0


class Elements(NamedTuple):
    heads: Integers  # label, type, group, material
    sizes: Integers
    nodes: Integers


class BlockReader:
    """Reads an open file in pieces of a fixed size, so that memory goes to the result alone."""

    def __init__(self, file: BinaryIO) -> None:
        self.file = file
        #: The numbers given to materials that the elements call by name.
        self.materials: dict[str, int] = {}
        self._parsed: dict[int, tuple[Integers, Floats]] = {}
        self.size = file.seek(0, io.SEEK_END)
        file.seek(0)

    def line(self) -> str:
        """The next line that is not blank. There is always one, up to the closing 9999."""
        while line := self.file.readline(_LONGEST_LINE):
            if text := line.rstrip():
                if b"\r " in text:
                    raise self.error("lines must end in LF or CRLF, not in CR alone")
                try:
                    return text.removeprefix(codecs.BOM_UTF8).decode()
                except UnicodeDecodeError:
                    return text.decode("latin-1")
        raise InputError(
            "the file is truncated: it ends without the closing line 9999. "
            "CalculiX may still be running, or may have failed"
        )

    def error(self, cause: str, offset: int | None = None, further_lines: int = 0) -> InputError:
        """An error at the line just read, or so many lines after `offset`."""
        left = self.file.tell() - 1 if offset is None else offset
        self.file.seek(0)
        line = 1 + further_lines
        while left > 0 and (piece := self.file.read(min(left, _CHUNK))):
            line, left = line + piece.count(b"\n"), left - len(piece)
        return InputError(f"line {line}: {cause}")

    def skip(self, block: Block) -> None:
        """Pass over the data of `block`, which starts here, and note its extent."""
        block.start = self.file.tell()
        if not block.binary:
            self._skip_text(block)
        elif block.name == "elements":
            block.end = block.start + sum(4 * words.size for words in self._binary_elements(block))
            self.file.seek(block.end)
        else:
            block.end = block.start + (block.count or 0) * self._record(block).itemsize
            if block.end > self.size:
                raise self._truncated(block)
            self.file.seek(block.end)

    def parse_together(self, blocks: list[Block]) -> None:
        """Parse small blocks ahead, as one text: each would take longer to start than to do."""
        size = sum(block.end - block.start for block in blocks)
        forms = {(block.binary, block.wide, len(block.components)) for block in blocks}
        if len(blocks) < 2 or size > _CHUNK or len(forms) > 1 or blocks[0].binary:
            return
        texts = []
        for block in blocks:
            self.file.seek(block.start)
            texts.append(self.file.read(block.end - block.start).replace(b"\r", b""))
        counts = [text.count(b"\n") for text in texts]
        width, components = 10 if blocks[0].wide else 5, len(blocks[0].components)
        try:
            labels, values = node_lines(b"".join(texts), width, components)
        except LineError:
            return
        if counts == [block.count for block in blocks] and sum(counts) == len(labels):
            for block, count, end in zip(blocks, counts, accumulate(counts), strict=True):
                self._parsed[block.start] = labels[end - count : end], values[end - count : end]

    def node_values(self, block: Block) -> tuple[Integers, Floats]:
        """The labels and values of the coordinates or of a result."""
        count = len(block.components)
        if block.start in self._parsed:
            return self._parsed[block.start]
        if block.binary:
            self.file.seek(block.start)
            records = np.frombuffer(self.file.read(block.end - block.start), self._record(block))
            return records["label"].astype(np.int64), records["values"]
        width = 10 if block.wide else 5
        labels: list[Integers] = [np.empty(0, np.int64)]
        values: list[Floats] = [np.empty((0, count))]
        # After six numbers, a node goes on in a further line.
        further = b"\n -2" + b" " * width

        def parse(text: bytes) -> tuple[Integers, Floats]:
            return node_lines(text.replace(further, b"") if count > 6 else text, width, count)

        for part in self._parse(block, parse):
            labels.append(part[0])
            values.append(part[1])
        found = sum(map(len, labels))
        if block.count not in (None, found):
            raise self._miscounted(block, found)
        return np.concatenate(labels), np.concatenate(values)

    def some_values(self, block: Block, rows: Integers) -> tuple[Integers, Floats] | None:
        """The labels and values of these records, if all the records are of one length."""
        length, rest = divmod(block.end - block.start, block.count or 1)
        if rest or not block.count or len(block.components) > 6:
            return None
        if parsed := self._parsed.get(block.start):
            return parsed[0][rows], parsed[1][rows]
        self.file.seek(block.start)
        data = self.file.read(block.end - block.start)
        if block.binary:
            records = np.frombuffer(data, self._record(block))[rows]
            return records["label"].astype(np.int64), records["values"]
        text = np.frombuffer(data, f"V{length}")[rows].tobytes().replace(b"\r", b"")
        try:
            return node_lines(text, 10 if block.wide else 5, len(block.components))
        except LineError:
            return None

    def elements(self, block: Block) -> Elements:
        """The definitions of the elements, in the file's order."""
        parts = [(np.empty((0, 4), np.int64), np.empty(0, np.int64), np.empty(0, np.int64))]
        if not block.binary:
            parts += self._parse(block, partial(self._element_lines, 10 if block.wide else 5))
        else:
            parts += [
                (words[:, :4], np.full(len(words), words.shape[1] - 4), words[:, 4:].ravel())
                for words in self._binary_elements(block)
            ]
        elements = Elements(*map(np.concatenate, zip(*parts, strict=True)))
        # The header counts a composite shell once, but each of its layers is written.
        if len(elements.heads) < (block.count or 0):
            raise self._miscounted(block, len(elements.heads))
        return elements

    def _element_lines(self, width: int, text: bytes) -> tuple[Integers, Integers, Integers]:
        try:
            return element_lines(text, width)
        except LineError:
            return element_lines(with_numbered_materials(text, width, self.materials), width)

    def _truncated(self, block: Block) -> InputError:
        return InputError(f"the file is truncated or corrupt: it ends inside the {block.name}")

    def _miscounted(self, block: Block, found: int) -> InputError:
        cause = f"the header of the {block.name} promises {block.count:,} records, not {found:,}"
        return self.error(cause, block.start, -1)

    @staticmethod
    def _record(block: Block) -> np.dtype[np.void]:
        number = "<f8" if block.wide else "<f4"
        return np.dtype([("label", "<i4"), ("values", number, (len(block.components),))])

    def _skip_text(self, block: Block) -> None:
        first = self.file.readline(_LONGEST_LINE)
        if block.wide is None:
            block.wide = first[3:13].lstrip().isdigit()
        # Lines of equal length put the end at a known place.
        guess = block.start + (block.count or 0) * len(first)
        self.file.seek(min(guess, self.size) - 1)
        position = guess - 1
        if block.name == "elements" or not _END_OF_BLOCK.match(self.file.read(_LONGEST_LINE)):
            position = block.start - 1
        size = _LONGEST_LINE
        while True:
            self.file.seek(position)
            piece = self.file.read(size + 256)
            if match := _END_OF_BLOCK.search(piece):
                block.end = position + match.start() + 1
                self.file.seek(position + match.end())
                return
            if len(piece) < size:
                raise self._truncated(block)
            position, size = position + size, _CHUNK

    def _parse(self, block: Block, parse: Callable[[bytes], _T]) -> Iterator[_T]:
        position = block.start
        while position < block.end:
            self.file.seek(position)
            text = self.file.read(min(_CHUNK, block.end - position))
            if position + len(text) < block.end:
                text = text[: text.rfind(b"\n -1") + 1]
            try:
                if not text:
                    raise LineError(0, f"not a record of the {block.name}")
                yield parse(text.replace(b"\r", b"") if b"\r" in text else text)
            except LineError as error:
                raise self.error(str(error), position, error.line) from None
            position += len(text)

    def _binary_elements(self, block: Block) -> Iterator[Integers]:
        """Runs of records of one type. They end where text begins, as the count may be too low."""
        position = block.start
        while True:
            self.file.seek(position)
            data = self.file.read(_CHUNK)
            if re.match(rb" -3\r?\n| 9999|    1[PU]|  100C", data):
                return
            words = np.frombuffer(data, "<i4", len(data) // 4)
            if len(words) < 2:
                raise self._truncated(block)
            used, kind, ahead = 0, int(words[1]), 256
            if kind not in _NODE_COUNTS:
                raise InputError(f"element {words[0]} has the unknown type {kind}")
            while kind in _NODE_COUNTS and (
                most := (len(words) - used) // (4 + _NODE_COUNTS[kind])
            ):
                width = 4 + _NODE_COUNTS[kind]
                # Look only a little ahead, in case the types alternate.
                records = words[used : used + min(most, ahead) * width].reshape(-1, width)
                records = records[: np.append(records[:, 1] != kind, True).argmax()]
                ahead = max(8 * len(records), 256)
                yield records.astype(np.int64)
                used += records.size
                kind = int(words[used + 1]) if used + 1 < len(words) else 0
            if used == 0:
                raise self._truncated(block)
            position += 4 * used
