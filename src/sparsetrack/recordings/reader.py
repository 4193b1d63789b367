"""Read the chosen columns of a file, chunk by chunk."""

import shutil
import tempfile
import weakref
from pathlib import Path

import numpy as np

from sparsetrack.base.errors import SparsetrackError
from sparsetrack.base.spool import Spool, spans
from sparsetrack.recordings.codes import warnings_of_codes
from sparsetrack.recordings.even_series import join_and_fill, resample
from sparsetrack.recordings.formats.detect import open_source
from sparsetrack.recordings.layout import Where
from sparsetrack.recordings.pace import Pace, find_pace
from sparsetrack.recordings.pipes import at_rest, naming_the_file
from sparsetrack.recordings.resampling import Series
from sparsetrack.recordings.source import CHUNK, Hints, Loaded, some_rows
from sparsetrack.recordings.stamps import Stamps
from sparsetrack.recordings.table import Table
from sparsetrack.recordings.timeline import Timeline


class Reader(Table):
    """The table in a file, which is read to its end to show it or to load it. Errors name the file.

    With no output `y`, it only looks at the file.
    """

    def __init__(self, path: Path, y: str | None, u: list[str], hints: Hints) -> None:
        self.path, scratch = path, Path(tempfile.mkdtemp())
        weakref.finalize(self, shutil.rmtree, scratch, ignore_errors=True)
        with naming_the_file(path):
            source = open_source(at_rest(path, scratch), hints, scratch)
            super().__init__(source, [] if y is None else [y, *u], hints)

    def _series(self, where: Where, notes: list[str]) -> tuple[Spool, Stamps | None]:
        """Read the signals in these rows. Return their values and stamps, oldest first."""
        layout = self.layout
        signals = [signal for signal, rows in enumerate(layout.where) if rows == where]
        columns = [layout.columns[signal] for signal in signals]
        stamps = Stamps(layout.clock, self.hints.date_order) if layout.clock else None
        spool, rows = Spool(len(signals)), self.rows(where)
        while chunk := some_rows(rows, CHUNK):
            values = [self.value(line, cells, c) for line, cells in chunk for c in columns]
            spool.append(np.reshape(values, (len(chunk), -1)))
            if stamps is not None:
                stamps.add([self.stamp(*row) for row in chunk])
        for column, signal in enumerate(signals):
            notes += warnings_of_codes(layout.names[signal], spool, column)
        if stamps:
            notes += stamps.settle(keep_form=bool(self.source.delimiter))
            if stamps.backwards:
                spool.reverse()
        return spool, stamps

    def require_one_series(self, suspicious: bool = True) -> list[str]:
        """Refuse a file of several series, or return a warning where that is not certain."""
        tags = None if self.hints.one_series else self.tags(suspicious)
        return tags.warnings() if tags else []

    def load(self) -> Loaded:
        """Check the whole file, and keep its values out of memory, oldest first."""
        with naming_the_file(self.path):
            record = self._record()
        values = record.values
        missing = sum(np.isnan(values[span]).sum() for span in spans(0, len(values), CHUNK))
        missing -= record.losses.total * values.width
        # Signals from other rows share the clock, and so would repeat the notes on it.
        record.notes = [f"missing values: {missing}", *dict.fromkeys(record.notes)]
        return record

    def _record(self) -> Loaded:
        layout, hints, notes = self.layout, self.hints, [*self.layout.notes]
        try:
            values, stamps = self._series(layout.where[0], notes)
        except SparsetrackError:
            self.require_one_series()  # several series would be the cause
            raise
        if self.blank_rows_skipped:
            notes.append(
                f"blank rows skipped: {self.blank_rows_skipped} "
                "(with --blank-rows missing they count as samples)"
            )
        pace = find_pace(stamps.chunks, len(stamps), stamps.spelling) if stamps else Pace()
        notes += self.require_one_series(suspicious=pace.uneven > 0)
        times = Timeline(stamps, pace) if stamps else None
        record = Loaded(self.path, layout.names, values, times, notes, self._taken())
        if not (stamps and stamps.understood):
            if hints.resample or values.width < len(layout.columns):
                need = "--resample" if hints.resample else "an input from other rows"
                raise SparsetrackError(f"{need} needs a clock that can be read; give --time")
            return record
        signals, read = [], {layout.where[0]: (values, stamps)}
        for signal, where in enumerate(layout.where):
            if where not in read:
                other_values, other_stamps = self._series(where, notes)
                assert other_stamps
                read[where] = other_values, other_stamps
            signals.append(Series(*read[where], column=layout.where[:signal].count(where)))
        if hints.resample:
            resample(record, signals, hints.resample)
        else:
            join_and_fill(record, signals, pace, hints)
        return record

    def _taken(self) -> str:
        """Say which columns and rows were taken."""
        layout, signals = self.layout, list[str]()
        for column, where in zip(layout.columns, layout.where, strict=True):
            signal = layout.describe([column])
            if where and not (signals and where == layout.where[0]):
                signal += f" where {layout.condition(where)}"
            signals.append(signal)
        output, *inputs = signals
        taken = f"y = {output}; u = {', '.join(inputs)}" if inputs else f"y = {output}"
        clock = layout.describe(layout.clock_columns)
        return f"{taken}; time = {clock}" if clock else f"{taken}; no time column"
