"""MATLAB files up to version 7."""

import io
import math
import re
import struct
import zlib
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import BinaryIO

from sparsetrack.recordings.formats.arrays import Variables
from sparsetrack.recordings.source import require_within_limit

_HEADER = 128  # bytes, of a MATLAB 5 file
_COMPRESSED = 15
_SPARSE = 5  # the classes below it are cells, structures, objects and text
_COMPLEX = 0x800
_OBJECT = 300  # bytes that Python takes for each array
_WIDE_ELEMENT = 16  # bytes of a complex number, or of a reference to an object


def _elements(file: BinaryIO, tag: struct.Struct) -> Iterator[tuple[int, int]]:
    """Yield the kind and the size of each variable, with the file at its first byte."""
    while len(start := file.read(8)) == 8:
        kind, size = tag.unpack(start)
        end = file.tell() + size
        yield kind, size
        file.seek(end)


def _growth(data: bytes, order: str) -> int:
    """Return the bytes that loading adds: an object for each array, and some wider elements."""
    flags, shape = struct.pack(f"{order}II", 6, 8), struct.pack(f"{order}I", 5)
    size = 0
    for array in re.finditer(re.escape(flags) + b"(.{4}).{4}" + shape + b"(.{4})", data, re.DOTALL):
        kind, length = struct.unpack(f"{order}II", array[1] + array[2])
        axes = struct.unpack_from(f"{order}{min(length // 4, 32)}I", data, array.end())
        size += _OBJECT
        if kind & 0xFF != _SPARSE and (kind & 0xFF < _SPARSE or kind & _COMPLEX):
            size += _WIDE_ELEMENT * math.prod(axes)
        require_within_limit(size)
    return size


def read_matlab(path: Path, found: Variables) -> None:
    from scipy.io import loadmat  # slow to import

    load = partial(loadmat, simplify_cells=found.squeeze, struct_as_record=False)
    with path.open("rb") as file:
        header = file.read(_HEADER)
        if header[-2:] not in (b"IM", b"MI") or 0 in header[:4]:  # version 4
            found.spend(path.stat().st_size)
            found.values = load(path)
            return
        order = "<" if header.endswith(b"IM") else ">"
        tag = struct.Struct(f"{order}II")  # the kind and the size of what follows
        for number, (kind, size) in enumerate(_elements(file, tag), start=1):
            with found.alone(f"variable {number}"):
                require_within_limit(size)
                data = file.read(size)
                if kind == _COMPRESSED:
                    _, stated = tag.unpack(zlib.decompressobj().decompress(data, 8))
                    require_within_limit(found.unpacked + stated)
                    data = zlib.decompressobj().decompress(data, stated + 8)
                else:
                    data = tag.pack(kind, size) + data
                found.spend(len(data) + _growth(data, order))
                data = header + data
                found.values |= load(io.BytesIO(data))
    found.values = {name: value for name, value in found.values.items() if name[:2] != "__"}
