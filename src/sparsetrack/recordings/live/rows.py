"""The values and the stamp in each line, read as those of a whole file are."""

import io
import json
import math
import re
import time
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from itertools import compress

from sparsetrack.base.errors import SparsetrackError
from sparsetrack.recordings.cells import Cell, is_missing, is_word, key
from sparsetrack.recordings.clock import Clock
from sparsetrack.recordings.formats.detect import marked_kind
from sparsetrack.recordings.formats.records import is_json, open_records, record_in
from sparsetrack.recordings.formats.text import MAX_LINE, open_text
from sparsetrack.recordings.layout import Layout, meets
from sparsetrack.recordings.source import HEAD_ROWS, MAX_CELLS, Hints
from sparsetrack.recordings.table import Table

_PATIENCE = 1.0  # seconds of silence after which a start that cannot be read is an error
_NO_ROWS_YET = ("it holds no data", "no row of numbers")  # errors that more lines may mend
_UNIT = re.compile(r"(?<=\w) ?[\[(].*")
_TRUSTED_HEAD = 16  # lines; among fewer, one bad line can seem to change the width


class Warner:
    """Passes warnings on, and can hold back those that were given before."""

    def __init__(self, warn: Callable[[str], None]) -> None:
        self.always, self._given = warn, set[str]()

    def once(self, subject: str, details: str) -> None:
        if subject not in self._given:
            self._given.add(subject)
            self.always(subject + details)


@dataclass(frozen=True)
class Reading:
    """What one row of the input holds."""

    values: list[float]  # of each signal; NaN also where the row belongs to another's tag
    stamp: str


def _harmless(line: str, records: bool) -> str:
    """Return the line, or an empty one if it would spoil the reading of those round it."""
    if records:
        with suppress(ValueError, RecursionError):
            return line if isinstance(json.loads(line), dict) else ""
        return ""
    return "" if len(line) >= MAX_LINE or line.count('"') % 2 else line


def _name(cell: Cell) -> str:
    """Return a column's name without a unit in brackets, which a new header may add or change."""
    name = key(cell)
    return _UNIT.sub("", name) if name.endswith((")", "]")) else name


def _new_header(table: Table, lines: list[str], first: int) -> int:
    """Return the place of the first line from `first` on that is a new header, or else the end.

    A new header repeats more of the old one's names than it holds values. So that a message is not
    taken for one, it must also be as wide as the old one, or half of its words must be old names.
    Less will do if the delimiter is not a space, which would cut any prose into cells.
    """
    header, source = table.layout.header, table.source
    names = {_name(cell) for cell in header if is_word(cell)}
    if not names or source.has_header:
        return len(lines)
    header_in_comment = any(cells[: len(header)] == header for _, cells in source.comments)

    def is_header(line: str) -> bool:
        text = _harmless(line.lstrip("#%/ "), records=False)
        cells = source.split(text) or []
        if cells == header:
            return False
        if len(cells) == 1:  # it may have another delimiter
            cells = [cell.strip('" ') for cell in re.split(r"[,;\t|]", text)]
        if not (repeated := len(names.intersection(map(_name, cells)))):
            return False
        filled = [cell for cell in cells if not is_missing(cell)]
        if repeated <= sum(not is_word(cell) and cell not in header for cell in filled):
            return False
        mostly_names = 2 * repeated >= len(filled)
        if line.lstrip().startswith(("#", "%", "//")):
            # A comment is most often a remark, so it must repeat more of the names.
            return repeated == len(filled) == len(names) > 1 or (header_in_comment and mostly_names)
        if mostly_names or len(filled) == len(header):
            return True
        starts_alike = key(cells[0]) == key(header[0]) != ""
        return source.delimiter != " " and (repeated >= min(2, len(names)) or starts_alike)

    places = range(max(first, 0), len(lines))
    return next((place for place in places if is_header(lines[place])), len(lines))


class Rows:
    """Turns lines into readings as they come.

    The layout is found from the head, which is the first lines since the last header, and found
    again each time that the head has doubled.
    """

    def __init__(self, columns: list[str], hints: Hints, warn: Warner) -> None:
        self._columns, self._hints, self._warn = columns, hints, warn
        self.table: Table | None = None
        self.clock: Clock | None = None
        self._head: list[str] = []
        self._waiting: list[str] = []  # for the layout
        self._line = self._above = 0  # the lines done, and those before the head
        self._examined = 0  # the length of the head when its layout was last found
        self._fault = "it holds no data"  # why the head could not be read
        self._heard = time.monotonic()

    def _table_of(self, lines: list[str]) -> Table | None:
        records = "".join(lines).lstrip().startswith("{")
        content = "".join(f"{_harmless(line, records)}\n" for line in lines)
        text = partial(io.StringIO, content)
        try:
            if kind := marked_kind(content[:512].encode()):
                raise SparsetrackError(f"this is not text, but a {kind} file; use track")
            if is_json(text):
                return Table(open_records(text, growing=True), self._columns, self._hints)
            return Table(open_text(text, self._hints.decimal), self._columns, self._hints)
        except SparsetrackError as error:
            self._fault = str(error)
            return None

    def _examine(self) -> None:
        head, self._examined = self._head, len(self._head)
        if re.match(r'\s*\[\s*\{\s*"', "".join(head[:9])):
            raise SparsetrackError("a JSON array is not followed; write a record on each line")
        # Rows under a later header would mislead. The fewest lines that can be read find it.
        starts = (self._table_of(head[: 2**k]) for k in range(1, len(head).bit_length()))
        if rough := self.table or next(filter(None, starts), None):
            head = head[: _new_header(rough, head, rough.layout.start)]
        if not (table := self._table_of(head)):
            return
        resized = self.table and table.layout.width != self.table.layout.width
        if resized and self._examined < _TRUSTED_HEAD:
            return
        tags = None
        with suppress(SparsetrackError):  # a bad line is told of when its turn comes
            tags = None if self._hints.one_series else table.tags()
        for note in table.layout.notes + (tags.warnings() if tags else []):
            text = note.removeprefix("warning: ")  # whose end may change as more rows come
            self._warn.once(self._place() + text[:40], text[40:])
        if len(set(table.layout.where)) > 1 and not self._hints.resample:
            raise SparsetrackError(
                "an input from other rows needs --resample, to say when it is due"
            )
        self.table, self.clock = table, table.layout.clock or self.clock

    def _tell_of_absent_keys(self, layout: Layout, text: str, cells: list[Cell]) -> None:
        """Warn once of each key that a JSON record needs and lacks. A null is no such fault."""
        needed = [column for where in layout.where for column, _ in where]
        for column, where in zip(layout.columns, layout.where, strict=True):
            if meets(cells, where):  # the records of other series may have other keys
                needed += [column, *layout.clock_columns]
        for column in needed:
            if cells[column] == "" and (name := layout.header[column]) not in record_in(text):
                self._warn.once(
                    f"the key {name!r} is absent",
                    f" from line {self._line}; it is taken as missing wherever it is absent",
                )

    def _reading(self, table: Table, cells: list[Cell]) -> Reading | None:
        """Read a row. If only some of its values are bad, it keeps its place with those missing."""
        layout, line = table.layout, self._line
        if table.is_blank(cells):
            kept = self._hints.blank_rows == "missing"
            return Reading([math.nan] * len(layout.columns), "") if kept else None
        cells = table.fitted(line, cells)
        chosen = [meets(cells, where) for where in layout.where]
        if not any(chosen):
            return None
        stamp = table.stamp(line, cells) if layout.clock else ""
        values, faults = [math.nan] * len(chosen), []
        for signal, column in compress(enumerate(layout.columns), chosen):
            try:
                values[signal] = table.value(line, cells, column)
            except SparsetrackError as error:
                faults.append(str(error))
        if faults and all(is_word(cell) or is_missing(cell) for cell in cells) and len(cells) > 1:
            raise SparsetrackError(faults[0])
        if faults:
            self._warn.always(f"{faults[0].partition(';')[0]}; taken as missing")
        return Reading(values, stamp)

    def _read(self, table: Table, lines: list[str]) -> list[Reading]:
        found: list[Reading] = []
        for text in lines:
            self._line += 1
            if self._line - self._above < table.layout.start:
                continue
            try:
                if len(text) > MAX_LINE:
                    raise SparsetrackError(f"it is past the limit of {MAX_LINE:,} characters")
                cells = table.source.split(text)
                if cells is None or cells == table.repeated_header:
                    continue
                if "" in cells and table.source.has_header:  # the lines are JSON
                    self._tell_of_absent_keys(table.layout, text, cells)
                if reading := self._reading(table, cells):
                    found.append(reading)
            except SparsetrackError as error:
                reason = str(error).partition(";")[0]
                place = "" if reason.startswith("line ") else f"line {self._line}: "
                self._warn.always(f"{place}{reason}; passed over")
        return found

    def _receive(self, lines: list[str]) -> None:
        self._waiting += lines
        if lines and self._examined < HEAD_ROWS:
            self._head += lines[: HEAD_ROWS - len(self._head)]
            self._heard = time.monotonic()
            full = len(self._head) == HEAD_ROWS or sum(map(len, self._head)) > 2 * MAX_CELLS
            if full or not self.table or len(self._head) >= 2 * self._examined:
                self._examine()
            if full:
                self._examined = HEAD_ROWS

    def _start_anew(self, layout: Layout) -> None:
        """Begin a new head. A column that was given by its number is now found by its name."""
        names = (layout.labels[column] for column in layout.columns)
        self._columns = [
            name if given.isdigit() and name in layout.header and is_word(name) else given
            for given, name in zip(self._columns, names, strict=True)
        ]
        self.table, self._head, self._examined, self._above = None, [], 0, self._line

    def _lacks_rows(self) -> bool:
        return self._fault.startswith(_NO_ROWS_YET) or (self._above > 0 and len(self._head) == 1)

    def _place(self) -> str:
        return f"from the new header on line {self._above + 1}: " if self._above else ""

    def _error(self) -> SparsetrackError:
        return SparsetrackError(self._place() + self._fault)

    def take(self, lines: list[str]) -> Iterator[list[Reading]]:
        """Yield the readings under each header, also of lines that had to wait for the layout."""
        self._receive(lines)
        while table := self.table:
            lines, self._waiting = self._waiting, []
            end = _new_header(table, lines, self._above + table.layout.start - self._line)
            yield self._read(table, lines[:end])
            if end == len(lines):
                return
            self._start_anew(table.layout)
            self._receive(lines[end:])
        silent = time.monotonic() - self._heard > _PATIENCE and not self._lacks_rows()
        if silent or self._examined >= HEAD_ROWS:
            raise self._error()

    def finish(self) -> None:
        """Raise the error of a head that was never read, unless it is a new header with no rows."""
        if not self.table and not (self._above and self._lacks_rows()):
            raise self._error()
