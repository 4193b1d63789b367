"""`sparsetrack columns`: what the reader sees in a file."""

import math
import shlex
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

from sparsetrack.cli.digits import of_range
from sparsetrack.recordings.cells import Cell, is_date, printable, text_of
from sparsetrack.recordings.pipes import naming_the_file
from sparsetrack.recordings.reader import Reader
from sparsetrack.recordings.source import ENDED, Hints
from sparsetrack.recordings.tags import Tags

_MAX_SERIES = 50  # that are listed


@dataclass
class _Tally:
    """What one column holds."""

    length: int = 0
    missing: int = 0
    words: int = 0
    low: float = math.inf
    high: float = -math.inf
    first_word: str = ""
    last_word: str = ""

    def add(self, cell: Cell, reader: Reader) -> None:
        if cell == ENDED:
            return
        self.length += 1
        try:
            value = reader.number(cell)
        except ValueError:
            self.words += 1
            self.last_word = text_of(cell)
            self.first_word = self.first_word or self.last_word
            return
        if math.isnan(value):
            self.missing += 1
        else:
            self.low, self.high = min(self.low, value), max(self.high, value)

    @property
    def extent(self) -> str:
        if self.low <= self.high:
            form = of_range(self.low, self.high)
            words = f", and {self.words} words" if self.words else ""
            return f"{self.low:{form}} to {self.high:{form}}{words}"
        if is_date(self.first_word):
            return printable(f"{self.first_word[:30]} to {self.last_word[:30]}")
        return "text" if self.words else ""


def _series(tags: Tags) -> Iterator[str]:
    """List the series of a long log, each as the condition that --where takes."""
    for name, counts in tags.counts.items():
        lead = "Series" if tags.certain else "Perhaps series"
        yield f"{lead}, for --where: {len(counts)} by {printable(name)[:40]!r}"
        for tag, rows in islice(counts.items(), _MAX_SERIES):
            yield f"  {shlex.quote(printable(f'{name}={tag}')[:200])}: {rows} rows"
        if len(counts) > _MAX_SERIES:
            yield f"  and {len(counts) - _MAX_SERIES} more"


def _name(reader: Reader, column: int) -> str:
    """Return a column's name with its labels, other than those that only shorten it."""
    label, arrays = reader.layout.labels[column], reader.source.columns
    name = "" if label == f"column {column + 1}" else printable(label)[:60]
    aliases = dict.fromkeys(arrays[column].aliases if arrays else ())
    others = [printable(alias)[:30] for alias in aliases if not label.endswith(f".{alias}")]
    return f"{name} (or {', '.join(others)})" if others else name


def describe(path: Path, hints: Hints) -> str:
    """Return a table of the columns, and then the clock, the series and the reader's notes."""
    reader = Reader(path, None, [], hints)
    layout = reader.layout
    tallies = [_Tally() for _ in layout.labels]
    with naming_the_file(path):
        for _, cells in reader.rows(layout.where[0]):
            for tally, cell in zip(tallies, cells, strict=True):
                tally.add(cell, reader)
        tags = reader.tags()
    table: list[tuple[object, ...]] = [("column", "name", "length", "missing", "range")]
    for column, tally in enumerate(tallies):
        table.append((column + 1, _name(reader, column), tally.length, tally.missing, tally.extent))
    widths = [max(len(str(cell)) for cell in cells) for cells in zip(*table, strict=True)]
    form = "{{:>{}}}  {{:<{}}}  {{:>{}}}  {{:>{}}}  {{}}".format(*widths)
    lines = [form.format(*row).rstrip() for row in table]
    lines.append(f"Clock: {layout.describe(layout.clock_columns) or 'none'}")
    if tags:
        lines += _series(tags)
    left_out = [printable(f"left out {reason}") for reason in reader.source.left_out]
    return "\n".join([*lines, *layout.notes, *left_out])
