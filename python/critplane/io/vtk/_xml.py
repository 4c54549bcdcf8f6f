"""VTK's XML files: .vtu in every encoding, and the lists in .pvtu and .pvd."""

import binascii
import codecs
import lzma
import re
import zlib
from functools import partial
from pathlib import Path
from typing import Any
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

import numpy as np
from numpy.typing import NDArray

from critplane._errors import InputError
from critplane.io._reader import check_size, require
from critplane.io.vtk._grid import Array, Grid, add_array, join_pieces, text_numbers

_TYPES = {
    f"{name}{bits}": f"{name[0].lower()}{bits // 8}"
    for name, sizes in (("Int", (8, 16, 32, 64)), ("UInt", (8, 16, 32, 64)), ("Float", (32, 64)))
    for bits in sizes
}
_APPENDED = re.compile(rb"<AppendedData([^>]{0,200})>\s*_")
_MAX_COMPONENTS = 10_000


class Document:
    """A parsed file. Appended data may be raw bytes, so it is cut off before the XML is read."""

    def __init__(self, path: Path) -> None:
        data = path.read_bytes()
        if data[:2] in (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE):
            data = re.sub(rb"^\s*<\?xml[^>]*>", b"", data.decode("utf-16").encode())
        self.appended, self.raw = memoryview(b""), False
        if match := _APPENDED.search(data):
            if b"</VTKFile>" not in data[-4096:]:
                raise InputError("the file is truncated: it ends inside its appended data")
            self.appended, self.raw = memoryview(data)[match.end() :], b"raw" in match[1]
            data = data[: match.start()] + b"</VTKFile>"
        if b"<!ENTITY" in data:
            raise InputError("XML entities are not part of a VTK file")
        parser = ElementTree.XMLParser()
        try:
            data = data.lstrip()
            for start in range(0, len(data), 1 << 24):
                parser.feed(data[start : start + (1 << 24)])
            self.root: Element = parser.close()
        except (ElementTree.ParseError, LookupError) as error:
            raise InputError(f"the XML is truncated or corrupt: {error}") from None
        if self.root.tag != "VTKFile":
            raise InputError(f"this is XML, but <{self.root.tag}> is not a VTK file")
        self.type = self.root.get("type", "")
        self.order = ">" if self.root.get("byte_order") == "BigEndian" else "<"
        self.word = self._dtype(self.root.get("header_type", "UInt32"))
        self.compressor = self.root.get("compressor", "")

    def grid(self) -> Grid:
        """The unstructured grid of a .vtu."""
        if self.type != "UnstructuredGrid":
            raise InputError(f"a VTK {self.type} is not read; save it as an unstructured grid")
        grid = join_pieces([self._piece(piece) for piece in self.root.iterfind("*/Piece")])
        grid.field_data = self._arrays(self.root, "*/FieldData", None)
        return grid

    def _dtype(self, name: str) -> np.dtype[Any]:
        if name not in _TYPES:
            raise InputError(f"{name!r} is not one of VTK's types of number")
        return np.dtype(self.order + _TYPES[name])

    def _piece(self, piece: Element) -> Grid:
        points, cells = (_count(piece, f"NumberOf{what}") for what in ("Points", "Cells"))

        def needed(where: str, tuples: int, components: int = 1) -> NDArray[Any]:
            if tuples == 0:
                return np.empty((0, components), np.int64)
            element = piece.find(where)
            if element is None:
                raise InputError(f"the grid lacks {where}")
            return self._values(element, tuples, components)

        def cell_array(name: str, tuples: int) -> NDArray[np.int64]:
            return needed(f"Cells/DataArray[@Name='{name}']", tuples)[:, 0].astype(np.int64)

        offsets = np.concatenate([[0], cell_array("offsets", cells)])
        return Grid(
            needed("Points/DataArray", points, 3).astype(np.float64),
            cell_array("connectivity", int(offsets[-1])),
            offsets,
            cell_array("types", cells),
            self._arrays(piece, "PointData", points),
            self._arrays(piece, "CellData", cells),
        )

    def _arrays(self, parent: Element, section: str, tuples: int | None) -> dict[str, Array]:
        arrays: dict[str, Array] = {}
        for element in parent.iterfind(f"{section}/DataArray"):
            components = _count(element, "NumberOfComponents", "1")
            if element.get("type") not in _TYPES or not 0 < components <= _MAX_COMPONENTS:
                continue
            names = ("",) * components
            if "ComponentName" in "".join(element.attrib):
                names = tuple(element.get(f"ComponentName{i}", "") for i in range(components))
            count = _count(element, "NumberOfTuples", "0") if tuples is None else tuples
            load = partial(self._values, element, count, components)
            add_array(arrays, element.get("Name", ""), Array(components, names, load))
        return arrays

    def _values(self, element: Element, tuples: int, components: int) -> NDArray[Any]:
        what = f"array {element.get('Name', 'Points')!r}"
        dtype = self._dtype(element.get("type", ""))
        check_size(what, tuples, components, itemsize=dtype.itemsize)
        form = element.get("format", "ascii")
        # The data may follow a child, such as an InformationKey.
        text = "".join([element.text or "", *(child.tail or "" for child in element)]).encode()
        if form == "ascii":
            values = text_numbers(text, 0, None, dtype, what)[0]
        else:
            if form == "appended":
                source, raw = self.appended[_count(element, "offset") :], self.raw
            else:
                source, raw = memoryview(text.translate(None, b" \t\r\n")), False
            try:
                data = self._bytes(source, raw, tuples * components * dtype.itemsize)
            except (ValueError, zlib.error, lzma.LZMAError) as error:
                raise InputError(f"{what} cannot be decoded: {error}") from None
            values = np.frombuffer(data, dtype).astype(dtype.newbyteorder("="))
        if len(values) != tuples * components:
            raise InputError(f"{what} has {len(values):,} values, not {tuples * components:,}")
        return values.reshape(tuples, components)

    def _bytes(self, source: memoryview, raw: bool, size: int) -> memoryview:
        """The `size` bytes of an array, after its header of lengths."""

        def take(start: int, count: int) -> tuple[memoryview, int]:
            end = start + (count if raw else -(-count // 3) * 4)
            part = source[start:end]
            if not raw and end <= len(source):
                part = memoryview(binascii.a2b_base64(part, strict_mode=True))
            if len(part) < count or end > len(source):
                raise ValueError("it is truncated")
            return part[:count], end

        def words(count: int) -> tuple[list[int], int]:
            part, end = take(0, count * self.word.itemsize)
            return np.frombuffer(part, self.word).tolist(), end

        if not self.compressor:
            (length,), end = words(1)
            _check_length(length, size)
            # Some writers encode the header and the data as one stream, others as two.
            if raw or source[end - 1] == ord("="):
                return take(end, size)[0]
            return take(0, self.word.itemsize + size)[0][self.word.itemsize :]
        (blocks, full, last), _ = words(3)
        _check_length(blocks * full - (full - last if last and blocks else 0), size)
        header, end = words(3 + blocks)
        packed, _ = take(end, sum(header[3:]))
        data, start = bytearray(), 0
        for length in header[3:]:
            expected = min(full, size - len(data))
            block = self._decompress(packed[start : start + length], expected)
            _check_length(len(block), expected)
            data += block
            start += length
        return memoryview(data)

    def _decompress(self, packed: memoryview, size: int) -> bytes:
        if self.compressor == "vtkLZ4DataCompressor":
            check_size("a block", size, itemsize=1, stored_bytes=len(packed))
            return bytes(require("lz4.block", extra="lz4").decompress(packed, size))
        decoders = {
            "vtkZLibDataCompressor": zlib.decompressobj,
            "vtkLZMADataCompressor": partial(lzma.LZMADecompressor, memlimit=1 << 28),
        }
        if self.compressor not in decoders:
            raise ValueError(f"the compressor {self.compressor!r} is unknown")
        decoder: Any = decoders[self.compressor]()  # type: ignore[operator]
        block: bytes = decoder.decompress(packed, size + 1)
        if not decoder.eof:
            raise ValueError("a compressed block is corrupt")
        return block


def _count(element: Element, attribute: str, default: str = "") -> int:
    text = element.get(attribute, "").strip() or default
    if not text.isdecimal() or len(text) > 18:
        raise InputError(f"{attribute} of a <{element.tag}> must be a count, not {text[:30]!r}")
    return int(text)


def _check_length(found: int, expected: int) -> None:
    if found != expected:
        raise ValueError(f"it holds {found:,} bytes where the grid needs {expected:,}")
