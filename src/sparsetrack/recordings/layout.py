"""Where a file's samples start, and which of its columns are the wanted ones and the clock."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from sparsetrack.base.errors import SparsetrackError
from sparsetrack.recordings.cells import Cell, Row, key, printable, text_of
from sparsetrack.recordings.clock import Clock, clock_at, merit
from sparsetrack.recordings.header import Top, find_top, width_of
from sparsetrack.recordings.source import HEAD_ROWS, NO_TIME, Hints, Source, some_rows

BY_NAME = "name:"
"""This stands before a name that could be taken for a number."""
Where = tuple[tuple[int, str], ...]
"""Conditions on a row are columns, each with the value that the row must have there."""


def _same(cell: Cell, value: str) -> bool:
    """Compare as text, except that 1.0 is the tag 1."""
    if (text := text_of(cell)) == value:
        return True
    try:
        return "." in text + value and float(text) == float(value) == int(float(value))
    except (ValueError, OverflowError):
        return False


def meets(cells: list[Cell], where: Where) -> bool:
    return all(_same(cells[column], value) for column, value in where)


def padded(cells: list[Cell], width: int) -> list[Cell]:
    """Cut a row to this width, or fill it with empty cells."""
    return [*cells, *[""] * width][:width]


@dataclass(frozen=True)
class Layout:
    """Where a file holds what the user asked for."""

    start: int  # the line of the first sample
    labels: list[str]  # of every column
    columns: list[int]  # the output, then the inputs
    names: list[str]  # of those: a nested array keeps the short name that it was asked by
    clock: Clock | None
    notes: list[str]
    where: list[Where]  # the rows of each of `columns`; with none, those that the user asked for
    head: list[list[Cell]]  # the first samples
    header: list[Cell]

    @property
    def width(self) -> int:
        return len(self.labels)

    @property
    def clock_columns(self) -> list[int]:
        return self.clock.columns if self.clock else []

    def describe(self, columns: list[int]) -> str:
        """Name these columns for the user, each with its number."""
        names = {f"column {c + 1}": printable(self.labels[c])[:40] for c in columns}
        return " and ".join(
            number if name == number else f"{name!r} ({number})" for number, name in names.items()
        )

    def condition(self, where: Where) -> str:
        return " and ".join(printable(f"{self.labels[c][:40]}={value[:60]}") for c, value in where)


@dataclass(frozen=True)
class _Chooser:
    """Finds the columns that the user means by a name or a number."""

    source: Source
    header: list[str]
    width: int
    names_first: bool  # whether a column headed 2 is meant by 2, before the second one
    notes: list[str]

    def _called(self, name: str) -> list[int]:
        """Return the columns with this name. An exact match comes first, and an alias last."""
        arrays = self.source.columns
        ranks = (
            [(text,) for text in self.header],
            [() if array.listed else array.aliases for array in arrays],
            [array.aliases for array in arrays],
        )
        for normal in (str.strip, key):
            for names in ranks:
                found = [i for i, known in enumerate(names) if normal(name) in map(normal, known)]
                if found and name.strip():
                    return found
        return []

    def column(self, wanted: str) -> int:
        found = self._called(wanted) or self._called(wanted.removeprefix(BY_NAME))
        number = int(wanted) if re.fullmatch(r"\s*[0-9]{1,9}\s*", wanted) else 0
        if 1 <= number <= self.width and found != [number - 1]:
            if not found:
                return number - 1
            by_name = f"the one headed {number} (column {found[0] + 1})"
            if not self.names_first:
                self.notes.append(
                    f"warning: {number} was taken as column {number}; for {by_name}, "
                    f"give {BY_NAME}{number}"
                )
                return number - 1
            self.notes.append(f"warning: {number} was taken as {by_name}, not column {number}")
        if len(found) > 1:
            numbers = " and ".join(str(i + 1) for i in found)
            full_names = sorted({self.header[i] for i in found})
            fix = f", or one of {', '.join(map(repr, full_names))}" if len(full_names) > 1 else ""
            raise SparsetrackError(
                f"columns {numbers} are both called {wanted!r}; give a number{fix}"
            )
        if not found:
            raise SparsetrackError(f"there is no column {wanted!r}; {self._choice()}")
        return found[0]

    def condition(self, text: str) -> tuple[int, str]:
        name, equals, value = text.partition("=")
        if not equals:
            raise SparsetrackError(f"--where takes COLUMN=VALUE, not {text!r}")
        return self.column(name), value.strip()

    def signal(self, wanted: str, output: int | None) -> tuple[int, dict[int, str]]:
        """Return the column that is meant by COLUMN, COLUMN@TAG=VALUE or TAG=VALUE, and its rows.

        The last form means the column of the `output`.
        """
        if "=" not in wanted or self._called(wanted.removeprefix(BY_NAME)):
            return self.column(wanted), {}
        name, at, tag = wanted.partition("=")[0].rpartition("@")
        condition = dict([self.condition(wanted[len(name + at) :])])
        if name:
            return self.column(name), condition
        if output is None:
            raise SparsetrackError(f"give the output's column to --y, and {tag}=… to --where")
        return output, condition

    def _choice(self) -> str:
        if not self.header:
            return f"it has no header, so give a number from 1 to {self.width}"
        found = ", ".join(map(repr, self.header[:50]))
        if len(self.header) > 50:
            found += ", …"
        return "; left out ".join([f"found {found}", *self.source.left_out[:2]])


def _name_parts(name: str) -> set[str]:
    return set(re.split(r"[\W_]+", name))


def _find_clock(
    source: Source, labels: list[str], taken: list[int], rows: list[list[Cell]]
) -> Clock | None:
    """Return the best clock among the columns that are not `taken`, the first by the output."""
    free, arrays = [column for column in range(len(labels)) if column not in taken], source.columns
    if arrays:
        if taken:
            free = [c for c in free if len(arrays[c].values) == len(arrays[taken[0]].values)]
            # Of equally good clocks, `time_slow` goes with `y_slow`.
            free.sort(key=lambda c: -len(_name_parts(labels[c]) & _name_parts(labels[taken[0]])))
        labels = [label.rpartition(".")[2] for label in labels]
    best, clock = None, None
    for column in free:
        filled_rows = rows[: len(arrays[column].values)] if arrays else rows
        if (score := merit(column, labels, filled_rows)) and (not best or score > best):
            best, clock = score, clock_at(column, labels, filled_rows)
    return clock


def _signals(
    chooser: _Chooser, wanted: list[str], conditions: Sequence[str]
) -> tuple[list[int], list[Where]]:
    """Return the column and the rows of each signal. An input inherits the output's conditions."""
    asked = list(map(chooser.condition, conditions))
    inherited = dict(asked)
    if len(inherited) < len(set(asked)):
        raise SparsetrackError(
            "--where asks for two values of one column; "
            "to take an input from other rows, give --u COLUMN=VALUE"
        )
    columns: list[int] = []
    where = []
    for name in wanted:
        column, condition = chooser.signal(name, columns[0] if columns else None)
        if not columns:
            inherited |= condition
        elif column == columns[0] and inherited | condition == inherited:
            raise SparsetrackError(f"the output column {wanted[0]!r} is also given as an input")
        columns.append(column)
        where.append(tuple((inherited | condition).items()))
    return columns, where or [tuple(inherited.items())]


def _header_notes(top: Top, rows: list[Row]) -> Iterator[str]:
    """Say what was assumed of the header, and of the rows between it and the data."""
    if not top.header:
        return
    if top.numeric_names:
        yield f"line {top.header[0]} was taken for the header"
    starts = {line: key(cells[0]) for line, cells in rows[: top.first] if line > top.header[0]}
    if len(starts) == 1:
        yield f"line {min(starts)}, below the header, was taken for units"
    elif starts:
        lines = f"lines {min(starts)} to {max(starts)}, below the header,"
        # Each setting has a name of its own; rows that repeat one word are samples with no values.
        if len(starts) > max(2, len(set(starts.values()))):
            raise SparsetrackError(
                f"{lines} are not numbers; "
                "if a word there marks a missing value, give it to --missing"
            )
        yield f"{lines} were taken for units and settings"


def _with_tags(names: list[str], columns: list[int], where: list[Where]) -> list[str]:
    """Name each series of a long log by the tags that set it apart from the others."""
    tagged = []
    for name, conditions in zip(names, where, strict=False):
        tags = [tag for c, tag in conditions if any((c, tag) not in other for other in where)]
        if not tags or len(set(columns)) > 1:
            tags.append(name)
        tagged.append(" ".join(tags))
    return tagged


def find_layout(source: Source, wanted: list[str], hints: Hints) -> Layout:
    """Work out the layout from the first rows. `wanted` names the output, then the inputs."""
    rows = some_rows(source.rows(), HEAD_ROWS)
    if source.has_header:
        top = Top(rows[0], 1, len(rows[0][1]))
    elif rows := [row for row in rows if width_of(row[1])]:
        top = find_top(source, rows, [name.removeprefix(BY_NAME) for name in wanted])
    if not rows or top.first == len(rows):
        raise SparsetrackError("it holds no data")
    start, (line, header) = rows[top.first][0], top.header or (0, [])
    if not source.has_header:
        header = header[: width_of(header)]
    names = [f"{cell:g}" if isinstance(cell, float) else cell.strip() for cell in header]
    width = len(names) or top.width
    if width < top.width or (source.delimiter == " " and width > top.width):
        raise SparsetrackError(
            f"line {line} names {width} columns, but the rows below have {top.width}"
        )
    notes = [*source.notes, *_header_notes(top, rows)]

    chooser = _Chooser(source, names, width, not top.numeric_names, notes)
    columns, where = _signals(chooser, wanted, hints.where)
    labels = [names[c] if names and names[c] else f"column {c + 1}" for c in range(width)]
    arrays, rows = source.columns, rows[top.first :]
    if where[0] and not arrays:
        body = (row for row in source.rows() if row[0] >= start and len(row[1]) >= width)
        rows = some_rows((row for row in body if meets(row[1], where[0])), HEAD_ROWS) or rows
    samples = [padded(cells, width) for _, cells in rows]

    clock = None
    if hints.time is None:
        clock = _find_clock(source, labels, columns, samples)
    elif hints.time != NO_TIME:
        clock = clock_at(chooser.column(hints.time), labels, samples)
        lengths = [len(arrays[c].values) for c in (clock.column, *columns[:1]) if arrays]
        if len(set(lengths)) > 1:
            raise SparsetrackError(
                f"the clock {hints.time!r} has {lengths[0]} values, the output {lengths[1]}"
            )
    signals = [
        name if arrays and name in arrays[column].aliases else labels[column]
        for name, column in zip(wanted, columns, strict=True)
    ]
    signals = _with_tags(signals, columns, where)
    return Layout(start, labels, columns, signals, clock, notes, where, samples, header)
