"""Workbooks, and files of named arrays."""

import warnings
import zipfile
from collections.abc import Iterator
from contextlib import closing, contextmanager
from datetime import datetime, time
from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np

from sparsetrack.errors import SparsetrackError
from sparsetrack.recordings.cells import Cell, Row, is_number
from sparsetrack.recordings.source import ENDED, HEAD, MAX_BYTES, Hints, Source

_MAX_COLUMNS = 1000


@contextmanager
def _reading(kind: str) -> Iterator[None]:
    """The libraries raise errors of many kinds on a damaged file."""
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except SparsetrackError:
        raise
    except Exception as error:
        raise SparsetrackError(f"cannot be read as {kind}: {error}") from None


def _limit(size: int) -> None:
    if size > MAX_BYTES:
        raise SparsetrackError(
            f"it unpacks to {size:,} bytes, past the limit of {MAX_BYTES:,}; save it as CSV"
        )


def _cell(value: Any) -> Cell:
    if isinstance(value, int | float):
        return float(value)
    if isinstance(value, datetime) and value.time() == time():
        value = value.date()
    return "" if value is None else str(value)


def _sheet_rows(sheet: Any) -> Iterator[Row]:
    sheet.reset_dimensions()  # some programs record a wrong size
    for number, values in enumerate(sheet.iter_rows(values_only=True), start=1):
        cells = [_cell(value) for value in values]
        if not (cells and isinstance(cells[0], str) and cells[0].startswith("# ")):
            yield number, cells if any(cell != "" for cell in cells) else []


def _open_workbook(path: Path, wanted: str | None) -> Source:
    import openpyxl

    @contextmanager
    def workbook() -> Iterator[Any]:
        with (
            _reading("a workbook"),
            path.open("rb") as file,
            closing(openpyxl.load_workbook(file, read_only=True, data_only=True)) as book,
        ):
            yield book

    with workbook() as book:
        titles = [sheet.title for sheet in book.worksheets]
        if wanted is None:
            found = [
                title
                for title in titles
                if any(
                    is_number(c) for _, row in islice(_sheet_rows(book[title]), HEAD) for c in row
                )
            ] or titles[:1]
        else:
            found = [title for title in titles if title.casefold() == wanted.casefold()]
    if len(found) != 1:
        problem = "several sheets hold numbers" if found else f"there is no sheet {wanted!r}"
        raise SparsetrackError(f"{problem}; give --sheet one of: {', '.join(map(repr, titles))}")

    def rows() -> Iterator[Row]:
        with workbook() as book:
            yield from _sheet_rows(book[found[0]])

    return Source(rows)


def _columns(name: str, value: Any) -> Iterator[tuple[str, Any]]:
    """The vectors in a variable: itself, a matrix's columns, or those of a structure's fields."""
    if isinstance(value, dict) or getattr(getattr(value, "dtype", None), "names", None):
        for key in value if isinstance(value, dict) else value.dtype.names:
            yield from _columns(key, value[key])
        return
    array = np.squeeze(value) if isinstance(value, np.ndarray) else np.empty(())
    if array.dtype.kind not in "fiubcM":
        return
    if array.ndim == 1:
        yield name, array
    elif array.ndim == 2:
        vectors = array.T if array.shape[0] >= array.shape[1] else array
        yield from ((f"{name}{i + 1}", vector) for i, vector in enumerate(vectors[:_MAX_COLUMNS]))


def _open_arrays(variables: dict[str, Any]) -> Source:
    """Side by side under their names. A shorter vector ends early, which its reader is told."""
    columns = list(_columns("", variables))
    if not columns:
        raise SparsetrackError("it holds no vector or matrix of numbers")

    def rows() -> Iterator[Row]:
        yield 0, [name for name, _ in columns]
        longest = max(len(vector) for _, vector in columns)
        for start in range(0, longest, 4096):
            size = min(4096, longest - start)
            parts = [vector[start : start + size] for _, vector in columns]
            lists = [p.astype(str if p.dtype.kind in "cM" else float).tolist() for p in parts]
            padded = [values + [ENDED] * (size - len(values)) for values in lists]
            yield from enumerate(map(list, zip(*padded, strict=True)), start=start + 1)

    return Source(rows, named=True)


def open_binary(path: Path, hints: Hints) -> Source | None:
    """None for a text file. The format is told by the first bytes, not by the name."""
    with path.open("rb") as file:
        start = file.read(8)
    if start.startswith(b"\xd0\xcf\x11\xe0"):
        raise SparsetrackError("old or encrypted Excel files are not read; save it as .xlsx or CSV")
    if start.startswith(b"PK\x03\x04"):
        with _reading("a zip archive"), zipfile.ZipFile(path) as archive:
            _limit(sum(member.file_size for member in archive.infolist()))
            names = archive.namelist()
        if not all(name.endswith(".npy") for name in names):
            return _open_workbook(path, hints.sheet)
        with _reading("NumPy arrays"), np.load(path, allow_pickle=False) as arrays:
            return _open_arrays(dict(arrays))
    if start.startswith(b"\x93NUMPY"):
        with _reading("a NumPy array"):
            return _open_arrays({"column": np.asarray(np.load(path, mmap_mode="r"))})
    if start == b"MATLAB 7":
        with path.open("rb") as file:
            if b"MAT-file" in file.read(32):
                raise SparsetrackError("MATLAB 7.3 files are not read; save it with -v7")
    if start == b"MATLAB 5" or path.suffix.lower() == ".mat":
        from scipy.io import loadmat, whosmat

        with _reading("a MATLAB file"), path.open("rb") as file:
            _limit(max(path.stat().st_size, sum(8 * int(np.prod(s)) for _, s, _ in whosmat(file))))
            return _open_arrays(loadmat(file, simplify_cells=True))
    return None
