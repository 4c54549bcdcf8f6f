"""MTS RPC III time histories.

The header is a list of 128-byte records (a key of 32 bytes and a value of 96) in blocks of 512.
The samples follow in groups: PTS_PER_GROUP samples of the first channel, then of the next.
"""

import math
import os
from typing import BinaryIO

import numpy as np
from numpy.typing import NDArray

from critplane._errors import InputError
from critplane._text import COMMA, POINT

_BLOCK, _RECORD, _KEY = 512, 128, 32
_HEADER_BLOCK_LIMIT = 1 << 15
_BYTE_ORDERS = {"BINARY": "<", "BINARY_IEEE_LITTLE_END": "<", "BINARY_IEEE_BIG_END": ">"}
_TYPES = {"SHORT_INTEGER": "i2", "FLOATING_POINT": "f4"}


def is_rpc3(stream: BinaryIO) -> bool:
    start = stream.read(_KEY)
    stream.seek(0)
    return start.split(b"\0")[0].rstrip(b" ") == b"FORMAT"


def _text(data: bytes) -> str:
    data = data.split(b"\0")[0]
    try:
        return data.decode().strip()
    except UnicodeDecodeError:
        return data.decode("cp1252", errors="replace").strip()


def _records(data: bytes) -> dict[str, str]:
    records = (data[start : start + _RECORD] for start in range(0, len(data), _RECORD))
    return {_text(record[:_KEY]).upper(): _text(record[_KEY:]) for record in records}


class Rpc3File:
    def __init__(self, stream: BinaryIO, name: str) -> None:
        self._stream, self._name = stream, name
        size = os.fstat(stream.fileno()).st_size
        self._header = _records(stream.read(3 * _RECORD))
        blocks = self._count("NUM_HEADER_BLOCKS")
        self._start = blocks * _BLOCK
        if blocks > _HEADER_BLOCK_LIMIT or self._start > size:
            raise self._error(f"its header of {blocks:,} blocks is cut off or corrupt")
        stream.seek(0)
        self._header = _records(stream.read(min(self._start, self._count("NUM_PARAMS") * _RECORD)))
        self._choice("FILE_TYPE", {"TIME_HISTORY": ""}, "TIME_HISTORY")
        order = self._choice("FORMAT", _BYTE_ORDERS, "")
        self._type = np.dtype(order + self._choice("DATA_TYPE", _TYPES, "SHORT_INTEGER"))

        channels, group = self._count("CHANNELS"), self._count("PTS_PER_GROUP")
        frame = self._count("PTS_PER_FRAME")
        self.samples = self._count("FRAMES") * frame
        self._shape = (-(-self.samples // group), channels, group)
        needed, stored = math.prod(self._shape) * self._type.itemsize, size - self._start
        # A wrong type or count would read as plausible noise.
        if not needed <= stored < needed + max(_BLOCK, needed // self._shape[0]):
            raise self._error(
                f"its header announces {needed:,} bytes of data, but {stored:,} follow"
            )
        if "SAMPLES" in self._header:  # The last frame is padded.
            self.samples = min(self.samples, self._count("SAMPLES"))
        if channels > len(self._header):
            raise self._error(f"its header does not describe its {channels:,} channels")
        self.interval = self._number("DELTA_T")
        if self.interval <= 0:
            raise self._error(f"DELTA_T is {self.interval:g}")
        numbers = range(1, channels + 1)
        self.names = [self._header.get(f"DESC.CHAN_{n}", "").strip('"') for n in numbers]
        self.units = [self._header.get(f"UNITS.CHAN_{n}", "").strip('"') or None for n in numbers]

    def read(self, channels: list[int]) -> NDArray[np.float64]:
        """(samples, channels), each in its unit. They count from 0."""
        scales = [
            self._number(f"SCALE.CHAN_{channel + 1}") if self._type.kind == "i" else 1.0
            for channel in channels
        ]
        groups = np.asarray(np.memmap(self._stream, self._type, "r", self._start, self._shape))
        values = np.empty((self.samples, len(channels)))
        with np.errstate(invalid="ignore", over="ignore"):
            for column, channel, scale in zip(values.T, channels, scales, strict=True):
                np.multiply(groups[:, channel].ravel()[: self.samples], scale, column, dtype=float)
        return values

    def _error(self, cause: str) -> InputError:
        return InputError(f"{self._name}: not a sound RPC III time history: {cause}")

    def _number(self, key: str) -> float:
        if key not in self._header:
            raise self._error(f"its header lacks {key}")
        text = self._header[key]
        number = (COMMA if "," in text else POINT).parse(text)
        if number is None or not math.isfinite(number):
            raise self._error(f"{key} is {text!r}")
        return number

    def _count(self, key: str) -> int:
        number = self._number(key)
        if not 1 <= number < 2**40 or number % 1:
            raise self._error(f"{key} is {self._header[key]!r}")
        return int(number)

    def _choice(self, key: str, choices: dict[str, str], default: str) -> str:
        value = self._header.get(key, default).upper()
        if value not in choices:
            raise self._error(f"{key} is {value!r}; we read {', '.join(choices)}")
        return choices[value]
