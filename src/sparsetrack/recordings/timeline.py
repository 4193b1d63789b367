"""Where the samples of an even series lie: in time, and among the rows of the file."""

from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import ArrayLike

from sparsetrack.base.arrays import Floats, Ints, Mask
from sparsetrack.base.spool import Spool, spans
from sparsetrack.recordings.dates import DATE, DAY
from sparsetrack.recordings.pace import LONGEST_GAP, MONTH, Pace
from sparsetrack.recordings.resampling import Grid
from sparsetrack.recordings.stamps import Stamps

_MAX_LOST_PER_ROW = 4  # more would swamp the record, as the gaps between bursts do
_SPARE = 1000  # samples that any record may lose, and that are tried at once for a forecast
_MAX_TRIES = 100  # to find a time that no pause covers


class Losses:
    """Relates the rows of a file to the samples, which also count the rows that it lost."""

    def __init__(self, gaps: ArrayLike = 0, lost: ArrayLike = 0) -> None:
        """Take the row after each gap and the samples lost there. An empty gap is put first."""
        self._rows, lengths = np.append(0, gaps), np.append(0, lost)
        self._ends = self._rows + lengths.cumsum()  # the samples of those rows
        self._starts = self._ends - lengths
        self.total = int(lengths.sum())

    def locate(self, samples: Ints) -> tuple[Ints, Mask]:
        """Return the row of each sample, or the next row if it was lost; and whether it was."""
        gap = np.searchsorted(self._starts, samples, "right") - 1
        beyond = samples - self._ends[gap]
        return self._rows[gap] + beyond.clip(0), beyond < 0

    def start_of(self, row: int) -> int:
        """Return the first sample of the gap before this row."""
        return int(self._starts[np.searchsorted(self._rows, row)])

    def spread(self, values: Spool) -> Spool:
        """Return the values with a row of NaN for each one that was lost."""
        if not self.total:
            return values
        even = Spool(values.width)
        for span in spans(0, len(values) + self.total, 65536):
            rows, lost = self.locate(np.arange(span.start, span.stop))
            part = values[rows[0] : rows[-1] + 1][rows - rows[0]]
            part[lost] = np.nan
            even.append(part)
        return even


def losses_of(pace: Pace, rows: int) -> Losses:
    """Place the lost rows. If they would swamp the others, the longest gaps are cut short."""
    caps = (LONGEST_GAP, 1000, 100, 20)
    fitting = (c for c in caps if pace.lost.clip(0, c).sum() <= _MAX_LOST_PER_ROW * rows + _SPARE)
    return Losses(pace.gaps, pace.lost.clip(0, next(fitting, caps[-1])))


def _months_on(wall: float, months: Ints) -> Floats:
    """Add months to a time of the wall clock. The end of a month stays the end of a month."""
    day = np.datetime64(int(wall // DAY), "D")
    month = day.astype("datetime64[M]")
    firsts, ends = (month + months).astype(day.dtype), (month + months + 1).astype(day.dtype) - 1
    days = ends if day + 1 == month + 1 else np.minimum(firsts + (day - month), ends)
    return np.asarray(days.astype(float) * DAY + wall % DAY)


@dataclass(frozen=True)
class Timeline:
    """The stamp of each sample, also of those that were lost or are yet to come."""

    stamps: Stamps | Grid
    pace: Pace
    losses: Losses = field(default_factory=Losses)

    def by_row(self) -> "Timeline":
        return replace(self, losses=Losses())

    def _after(self, row: int, steps: Ints) -> Floats:
        """Return the times that lie so many steps after a row's."""
        spelling, step = self.stamps.spelling, self.pace.step or np.nan
        (time,) = self.stamps.times(slice(row, row + 1))
        if spelling.kind == DATE and step % MONTH == 0 and not np.isnan(time):
            return _months_on(time + spelling.wall, round(step / MONTH) * steps) - spelling.wall
        return np.asarray(time + step * steps)

    def ahead(self, count: int) -> Floats:
        """Return the next times after the last row's, without those that a pause covers."""
        pace, found, first, batch = self.pace, np.empty(0), 1, count + _SPARE
        while len(found) < count:
            times = self._after(len(self.stamps) - 1, first + np.arange(batch))
            phases = np.nan_to_num(times + self.stamps.spelling.epoch)
            running = np.ones(batch, bool)
            for schedule in pace.schedules:
                running &= ~schedule.covers(phases - pace.step / 2, phases + pace.step / 2)
            if running.any() or first <= _MAX_TRIES * batch:
                times = times[running]
            found, first = np.append(found, times), first + batch
        return found[:count]

    def spell(self, times: Floats) -> list[str]:
        step = self.pace.step
        return self.stamps.spelling.holding(round(step, 6) if step < 1 else 0)(times)

    def __getitem__(self, samples: slice) -> list[str]:
        numbers = np.arange(*samples.indices(len(self.stamps) + self.losses.total))
        if not len(numbers):
            return []
        rows, lost = self.losses.locate(numbers)
        known = self.stamps[rows[0] : rows[-1] + 1]
        texts = [known[row] for row in (rows - rows[0]).tolist()]
        for row in np.unique(rows[lost]).tolist():
            gap = np.flatnonzero(lost & (rows == row))
            steps = numbers[gap] - self.losses.start_of(row) + 1
            texts[gap[0] : gap[-1] + 1] = self.spell(self._after(row - 1, steps))
        return texts
