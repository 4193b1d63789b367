"""A file as a table: its layout, its rows, and the values and the stamp in each."""

import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import dropwhile

import numpy as np

from sparsetrack.base.arrays import LARGEST
from sparsetrack.base.errors import SparsetrackError
from sparsetrack.recordings.cells import (
    UNCALCULATED,
    Cell,
    Row,
    decimal_mark,
    is_missing,
    is_number,
    is_word,
    key,
    read_number,
    text_of,
)
from sparsetrack.recordings.layout import Where, find_layout, meets, padded
from sparsetrack.recordings.source import ENDED, Hints, Source
from sparsetrack.recordings.tags import Tags, find_tags, why_no_rows

MAX_SAMPLES = 100_000_000
_LARGEST_SINGLE = 3e38  # that single precision holds


def _without_words(source: Source, words: set[str]) -> Source:
    """Replace the user's own words for a missing value by one that is known."""

    def cleaned(cells: list[Cell]) -> list[Cell]:
        return ["NA" if isinstance(cell, str) and key(cell) in words else cell for cell in cells]

    def split(text: str) -> list[Cell] | None:
        cells = source.split(text)
        return cells and cleaned(cells)

    return replace(
        source, rows=lambda: ((line, cleaned(cells)) for line, cells in source.rows()), split=split
    )


class Table:
    """The rows of a source, with the columns that are `wanted`: the output, then the inputs."""

    def __init__(self, source: Source, wanted: list[str], hints: Hints) -> None:
        self.blank_rows_skipped = 0  # in the last pass over the file
        missing_words = {key(text) for text in hints.missing if not is_number(text)}
        self._missing_codes: set[float] = set()
        for text in hints.missing:
            with suppress(ValueError):
                code = float(text.replace("−", "-").replace(",", "."))
                self._missing_codes.add(code)
                if abs(code) < _LARGEST_SINGLE:  # the file may hold it in single precision
                    self._missing_codes.add(float(np.float32(code)))
        if missing_words and not source.columns:
            source = _without_words(source, missing_words)
        self.source, self.hints, self.layout = source, hints, find_layout(source, wanted, hints)
        self._mark, self._stated = hints.decimal or ".", bool(hints.decimal)
        if not (hints.decimal or source.has_header):
            columns = self.layout.columns or range(self.layout.width)
            self._mark = decimal_mark(self._body(), columns, dot_is_safe=source.delimiter != ";")
        # A header of words may come again, as where files were joined.
        header = self.layout.header
        self.repeated_header = header if any(map(is_word, header)) else None

    def _body(self) -> Iterator[Row]:
        """Return the rows from the first sample on."""
        layout, only = self.layout, self.source.only
        if only and layout.columns:
            tags = [column for where in layout.where for column, _ in where]
            rows = only(layout.columns + tags + layout.clock_columns)
        else:
            rows = self.source.rows()
        return dropwhile(lambda row: row[0] < layout.start, rows)

    def samples(self) -> Iterator[Row]:
        """Yield the rows that are samples, each as wide as the header."""
        width, policy = self.layout.width, self.hints.blank_rows
        self.blank_rows_skipped = blanks = first_blank = 0
        for line, cells in self._body():
            if cells == self.repeated_header:
                continue
            if self.is_blank(cells):
                if not blanks:
                    first_blank = line
                blanks += 1
                continue
            if blanks:  # they lie between samples; those at the end of the file mean nothing
                if policy == "missing":
                    yield from [(first_blank, padded([], width))] * blanks
                elif policy is None and width == 1:
                    raise SparsetrackError(
                        f"line {first_blank} is blank, which in one column may be a missing value; "
                        "give --blank-rows skip or --blank-rows missing"
                    )
                else:
                    self.blank_rows_skipped += blanks
                blanks = 0
            yield line, cells if len(cells) == width else self.fitted(line, cells)

    def rows(self, where: Where) -> Iterator[Row]:
        """Yield the rows that meet the conditions. It is an error if none does."""
        count = 0
        for row in self.samples():
            if not where or meets(row[1], where):
                if (count := count + 1) > MAX_SAMPLES:
                    raise SparsetrackError(f"it is past the limit of {MAX_SAMPLES:,} samples")
                yield row
        if not count:
            raise SparsetrackError(why_no_rows(self.layout, where, self.samples()))

    def tags(self, suspicious: bool = True) -> Tags | None:
        """Find the columns that tell several series apart. Files of arrays have none."""
        if self.source.columns:
            return None
        return find_tags(self.layout, self.rows(self.layout.where[0]), self.number, suspicious)

    def is_blank(self, cells: list[Cell]) -> bool:
        # A lone "" is how a program writes a missing value in a file of one column.
        if cells and (self.source.has_header or str(cells[0]).strip() or self.layout.width == 1):
            return False
        return not any(map(text_of, cells))

    def fitted(self, line: int, cells: list[Cell]) -> list[Cell]:
        """Make a row as wide as the header, if that loses nothing and makes up no chosen cell."""
        width, delimiter = self.layout.width, self.source.delimiter
        needed = width if delimiter == " " else max(self.layout.columns, default=0) + 1
        if (delimiter and len(cells) < needed) or any(map(text_of, cells[width:])):
            raise SparsetrackError(f"line {line} has {len(cells)} cells, not {width}")
        return padded(cells, width)

    def number(self, cell: Cell) -> float:
        """Return the value, or NaN for a missing one. Raise ValueError with the reason."""
        value = read_number(cell, self._mark, self._stated)
        return math.nan if value in self._missing_codes else value

    def value(self, line: int, cells: list[Cell], column: int) -> float:
        """Return the number in a column of a row, or raise an error that says where it is not."""
        cell = cells[column]
        try:
            value = self.number(cell)
            if abs(value) > LARGEST:
                raise ValueError(
                    f"is past the limit of ±{LARGEST:g}; "
                    "if it marks a missing value, give it to --missing"
                )
        except ValueError as error:
            name = self.layout.labels[column]
            if cell == ENDED:
                raise SparsetrackError(
                    f"{name!r} has {line - 1} values, fewer than another chosen column"
                ) from None
            shown = "the cell" if cell == UNCALCULATED else repr(str(cell)[:40])
            raise SparsetrackError(f"line {line}: {shown} in {name!r} {error}") from None
        return value

    def stamp(self, line: int, cells: list[Cell]) -> str:
        """Return the text of a row's stamp, which must hold a digit or be missing."""
        assert self.layout.clock
        text = self.layout.clock.text(cells)
        if text[:1].isdigit() or any(map(str.isdigit, text)) or is_missing(text):
            comma = self._mark == "," and "." not in text and is_number(text)
            return text.replace(",", ".") if comma else text
        if text == UNCALCULATED:
            return ""
        raise SparsetrackError(f"line {line}: {text[:40]!r} stands in the time column")
