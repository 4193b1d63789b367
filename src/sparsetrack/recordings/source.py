"""What every file format is turned into, and what a user may say of a file."""

import warnings
from collections.abc import Callable, Iterator, Mapping, Sequence, Sized
from contextlib import contextmanager
from dataclasses import dataclass, field, fields
from importlib import import_module
from itertools import islice
from pathlib import Path
from typing import Any, TypeVar

import numpy as np

from sparsetrack.base.arrays import Mask
from sparsetrack.base.errors import SparsetrackError
from sparsetrack.base.spool import Spool
from sparsetrack.recordings.cells import Cell, Row
from sparsetrack.recordings.pace import MONTH
from sparsetrack.recordings.timeline import Losses, Timeline

T = TypeVar("T", bound=Sized)
HEAD_ROWS = 500  # from which the layout of a file is worked out
CHUNK = 4096  # rows that are handled at once
MAX_CELLS = 1_000_000  # that are held at once, however wide the rows
MAX_BYTES = 500_000_000  # to which an archive, a workbook or a file of arrays may unpack
_FEWEST_ROWS = 8  # of a chunk, however wide: a header and some data
NO_TIME = "\0"
ENDED = "\0"
"""The cell below the end of an array that is shorter than others in its file."""


@dataclass(frozen=True)
class Hints:
    """What the user says of a file, in the options of the commands."""

    decimal: str | None = None
    encoding: str | None = None
    sheet: str | None = None
    blank_rows: str | None = None  # "skip" or "missing"
    time: str | None = None  # a column, or NO_TIME; None looks for one
    missing: Sequence[str] = ()
    date_order: str | None = None
    member: str | None = None
    where: Sequence[str] = ()  # each COLUMN=VALUE
    one_series: bool = False
    gaps: str = "missing"  # or "ignore"
    resample: str | None = None


def hints_of(options: Mapping[str, Any]) -> Hints:
    """Pick the hints from a command's options or a config. A `time` of False or "none" is none."""
    given = {hint.name: options[hint.name] for hint in fields(Hints) if hint.name in options}
    if given["time"] in (False, "none"):
        given["time"] = NO_TIME
    return Hints(**given)


@dataclass(frozen=True)
class Column:
    """A vector of a file of arrays."""

    name: str
    values: Any
    aliases: tuple[str, ...]
    listed: bool  # whether it lies in a cell or an array of structures; those yield to the others


@dataclass(frozen=True)
class Source:
    """A file of any format, as rows of cells."""

    rows: Callable[[], Iterator[Row]]
    """This reads the file from its start, without comments. A blank line has no cells."""
    comments: list[Row] = field(default_factory=list)
    """The comments near the top are split like rows, as one of them may be the header."""
    delimiter: str | None = None
    """A space stands for any run of white space."""
    has_header: bool = False
    """This is true if the first row is known to be the header, and all others data."""
    columns: list[Column] = field(default_factory=list)
    only: Callable[[list[int]], Iterator[Row]] | None = None
    """This is `rows` with only the given columns filled in, as a workspace may hold far more."""
    left_out: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    split: Callable[[str], list[Cell] | None] = lambda line: None
    """Where a row is a line, this returns the cells of one more line, or None for a comment."""


@dataclass
class Loaded:
    """The chosen columns of a file as an even series, oldest sample first.

    A row that the file lost is a sample with no values, so samples and rows may differ.
    """

    path: Path
    names: list[str]  # the output, then the inputs
    values: Spool  # NaN where missing
    times: Timeline | None
    notes: list[str]  # for the user; the first counts the missing values
    taken: str  # which columns, in words
    aligned: bool = False
    """This is true if it was resampled or joined, which leaves holes that the file has not."""

    @property
    def step(self) -> tuple[float, str] | None:
        """The time between samples, in "s", "month", "year" or "" (unknown); None if uneven."""
        if not (self.times and (step := self.times.pace.step)):
            return None
        second = self.times.stamps.spelling.second
        if second and (months := step / second / MONTH) % 1 == 0:
            return (months / 12, "year") if months % 12 == 0 else (months, "month")
        return float(f"{step / (second or 1):.6g}"), "s" if second else ""

    @property
    def losses(self) -> Losses:
        return self.times.losses if self.times else Losses()

    def row(self, sample: int) -> int:
        """Return the sample's row in the file, from 0; for a lost sample, the next row."""
        return int(self.losses.locate(np.array([sample]))[0][0])

    def holes(self, span: slice) -> Mask:
        """Mark the samples whose missing values may be bridged."""
        return self.losses.locate(np.arange(span.start, span.stop))[1] | self.aligned


def some_rows(
    rows: Iterator[tuple[int, T]], count: int, room: int = MAX_CELLS
) -> list[tuple[int, T]]:
    """Take the next `count` numbered rows, or fewer if their cells or characters fill the room."""
    taken = []
    for row in islice(rows, count):
        taken.append(row)
        room -= len(row[1])
        if room < 0 and len(taken) >= _FEWEST_ROWS:
            break
    return taken


def require_within_limit(size: int) -> None:
    if size > MAX_BYTES:
        raise SparsetrackError(
            f"it unpacks past the limit of {MAX_BYTES:,} bytes; plain text files have no such limit"
        )


@contextmanager
def reading(kind: str) -> Iterator[None]:
    """Give one clear error in place of the many kinds that libraries raise on a damaged file."""
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except SparsetrackError:
        raise
    except Exception as error:
        raise SparsetrackError(f"cannot be read as {kind}: {error}") from None


def import_extra(library: str, what: str, name: str) -> Any:
    """Import a heavy reader, which is installed only on request."""
    try:
        return import_module(library)
    except ImportError:
        package = library.split(".")[0]
        raise SparsetrackError(
            f"{what} need the extra sparsetrack[{name}]; add it with: pip install {package}"
        ) from None
