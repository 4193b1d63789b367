"""Named arrays, side by side as columns: those of MATLAB, HDF5, NumPy and WAV files."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from sparsetrack.base.errors import SparsetrackError
from sparsetrack.base.spool import spans
from sparsetrack.recordings.cells import EXACT, Row
from sparsetrack.recordings.source import (
    CHUNK,
    ENDED,
    MAX_CELLS,
    Column,
    Source,
    reading,
    require_within_limit,
)

_MAX_COLUMNS = 1000  # of one matrix


@dataclass
class Variables:
    """The variables of a file, as arrays inside dicts and lists.

    Each is read alone, so one that cannot be read, or is too large, blocks no other.
    """

    values: dict[str, Any] = field(default_factory=dict)
    left_out: list[str] = field(default_factory=list)
    """This gives the reason for each variable that could not be read."""
    unpacked: int = 0  # bytes
    squeeze: bool = True
    """If true, MATLAB's axes of length 1 are dropped, and its structures are made plain."""

    def spend(self, size: int) -> None:
        """Count so many more bytes against the limit, before they are read."""
        require_within_limit(self.unpacked + size)
        self.unpacked += size

    @contextmanager
    def alone(self, label: str) -> Iterator[None]:
        """Surround the reading of one variable. If that fails, note why, and go on."""
        try:
            with reading("an array"):
                yield
        except SparsetrackError as error:
            self.left_out.append(f"{label}: {error}")


@dataclass(frozen=True)
class Leaf:
    """An array of numbers inside a variable."""

    path: tuple[str, ...]  # the variable, then the fields
    array: Any
    labels: tuple[str, ...] = ()  # other names
    listed: bool = False  # whether it lies in a cell or in an array of structures


def _signals(path: tuple[str, ...], signals: Any, listed: bool) -> Iterator[Leaf]:
    """Yield the arrays of Simulink's "structure with time".

    Each signal also goes by its label, and a lone one by the name of the whole structure.
    """
    many = isinstance(signals, list)
    for number, signal in enumerate(signals if many else [signals], start=1):
        place, label = (*path, f"signals({number})" if many else "signals"), signal.get("label")
        names = (label.strip(), label.strip("<> ")) if isinstance(label, str) else tuple[str, ...]()
        if not many or len(signals) == 1:
            names += (".".join(path), *path[-1:])
        for leaf in leaves(place, signal, listed or many):
            yield replace(leaf, labels=names) if leaf.path == (*place, "values") else leaf


def _is_signals(value: Any) -> bool:
    entries = value if isinstance(value, list) else [value]
    return bool(entries) and all(isinstance(entry, dict) and "values" in entry for entry in entries)


def leaves(path: tuple[str, ...], value: Any, listed: bool = False) -> Iterator[Leaf]:
    """Yield the arrays of numbers inside a variable."""
    if type(value).__name__.startswith("Matlab"):  # an object or a function handle
        return
    if hasattr(value, "toarray") and min(value.shape) == 1:  # a sparse vector
        require_within_limit(8 * max(value.shape))
        value, listed = value.toarray(), True
    if hasattr(value, "_fieldnames"):
        value = {key: getattr(value, key) for key in value._fieldnames}
    if isinstance(value, np.ndarray) and value.dtype.names:
        value = {key: value[key] for key in value.dtype.names}
    if isinstance(value, np.ndarray) and value.dtype.kind == "O":
        value = list(value.ravel("F"))
    if isinstance(value, dict):
        for key, inner in value.items():
            if key == "signals" and _is_signals(inner):
                yield from _signals(path, inner, listed)
            else:
                yield from leaves((*path, key), inner, listed)
    elif isinstance(value, list) and path:
        if len(value) > 1 and all(isinstance(entry, int | float) for entry in value):
            yield Leaf(path, np.array(value), listed=True)
        for number, inner in enumerate(value[:_MAX_COLUMNS], start=1):
            structure = isinstance(inner, dict) or hasattr(inner, "_fieldnames")
            place = f"({number})" if structure else f"{{{number}}}"
            yield from leaves((*path[:-1], path[-1] + place), inner, True)
    elif isinstance(value, np.ndarray) and value.dtype.kind in "fiubcM":
        yield Leaf(path, value, listed=listed)


def _columns(leaf: Leaf) -> Iterator[Column]:
    """Yield a vector, or the columns of a matrix, with time along its longer side."""
    array = np.squeeze(leaf.array)
    if array.ndim not in (1, 2) or not array.size:
        return
    matrix = array.T if array.shape[0] >= array.shape[-1] else array
    short = [".".join(leaf.path[start:]) for start in range(1, len(leaf.path))]
    for i, vector in enumerate(np.atleast_2d(matrix)[:_MAX_COLUMNS]):
        suffix = str(i + 1) if array.ndim == 2 else ""
        aliases = tuple(name + suffix for name in (*short, *leaf.labels) if name)
        yield Column(".".join(leaf.path) + suffix, vector, aliases, leaf.listed)


def open_arrays(variables: Variables) -> Source:
    """Put the vectors side by side. The cells below the end of a shorter one are ENDED."""
    found = sorted(leaves((), variables.values), key=lambda leaf: leaf.listed)
    columns = [column for leaf in found for column in _columns(leaf)]
    if not columns:
        raise SparsetrackError(
            "; ".join(["it holds no vector or matrix of numbers", *variables.left_out[:1]])
        )

    def rows(used: Sequence[int] = range(len(columns))) -> Iterator[Row]:
        yield 0, [column.name for column in columns]
        longest = max(len(columns[j].values) for j in used)
        for span in spans(0, longest, max(min(CHUNK, MAX_CELLS // len(used)), 1)):
            size = span.stop - span.start
            cells: list[list[Any]] = [[ENDED] * size] * len(columns)
            for j in used:
                part = columns[j].values[span]
                too_long = part.dtype.kind in "iu" and part.max(initial=0) > EXACT
                as_text = too_long or part.dtype.kind in "cM"  # complex numbers and dates
                cells[j] = part.astype(str if as_text else float).tolist()
                cells[j] += [ENDED] * (size - len(part))
            yield from enumerate(map(list, zip(*cells, strict=True)), start=span.start + 1)

    return Source(rows, has_header=True, columns=columns, only=rows, left_out=variables.left_out)
