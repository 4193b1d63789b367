"""An even series from rows as they come, by the rules for a whole file applied to those so far."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import compress, pairwise

import numpy as np

from sparsetrack.base.arrays import Floats, Mask
from sparsetrack.base.errors import SparsetrackError
from sparsetrack.recordings.cells import is_missing
from sparsetrack.recordings.clock import Clock
from sparsetrack.recordings.dates import LAST_YEAR, SHORT_YEAR
from sparsetrack.recordings.live.rows import Reading, Warner
from sparsetrack.recordings.pace import LONGEST_GAP, SHORTEST_GAP, find_pace, harmless_setback
from sparsetrack.recordings.resampling import (
    MAX_STEPS_FROM_ZERO,
    Grid,
    grid_from,
    in_words,
    mean_of,
    parse_step,
)
from sparsetrack.recordings.source import CHUNK, Hints
from sparsetrack.recordings.stamps import Timekeeper

_WINDOW = 200_000  # the latest rows, by which the clock is judged
_FEWEST_ROWS = 5  # that show anything of a clock
_FEWEST_UNEVEN = 50  # rows; in fewer, a gap or two make a clock seem uneven
_BACKWARDS = 9  # steps back for each one forward: the rows run newest first


@dataclass(frozen=True)
class Samples:
    """The next samples of the even series."""

    values: Floats  # (k, 1 + inputs)
    holes: Mask  # whose missing values may be bridged
    stamps: list[str | None]  # None for a lost row, which gets no line of output


def _follow(keeper: Timekeeper, readings: list[Reading], warn: Warner) -> tuple[Floats, int]:
    """Return the times under each order of a date, and the order that the stamps favour so far."""
    parts, times = keeper.follow([reading.stamp for reading in readings])
    course, order = keeper.course, keeper.course.order
    if course.backward[order] > _BACKWARDS * course.forward[order] + _FEWEST_ROWS:
        raise SparsetrackError("its rows run newest first; use track, or give --no-time")
    if parts[~np.isnan(times[:, order]), SHORT_YEAR].any():
        warn.once(
            "the century is not given",
            f", so the years are taken to lie from {LAST_YEAR - 99} to {LAST_YEAR}",
        )
    return times, order


def _kind(clock: Clock) -> tuple[int, bool, float]:
    """Return what two clocks must share if their times are to be compared."""
    return len(clock.columns), clock.packed, clock.second


class Gaps:
    """Puts a sample with no values in the place of each lost row."""

    def __init__(self, hints: Hints, warn: Warner) -> None:
        self._hints, self._warn = hints, warn
        self._keeper: Timekeeper | None = None
        self._times: list[Floats] = []  # chunks (k, 3) of the latest rows
        self._step = 0.0
        self._due = _FEWEST_ROWS  # rows until the pace is found again, if no gap comes first

    def _lost(self, readings: list[Reading], clock: Clock) -> dict[int, int]:
        """Return the place of each reading that follows a gap, with the rows lost there."""
        if not self._keeper or _kind(self._keeper.clock) != _kind(clock):
            self._keeper = Timekeeper(clock, self._hints.date_order)
            self._times, self._due = [], _FEWEST_ROWS
        keeper, once = self._keeper, self._warn.once
        times, order = _follow(keeper, readings, self._warn)
        for reading in compress(readings, np.isnan(times[:, order])):
            if not is_missing(reading.stamp):
                once("a stamp is not understood", f": {reading.stamp[:40]!r}; such rows are kept")
        last = self._times[-1][-1, order] if self._times else np.nan
        steps = np.diff(times[:, order], prepend=last)
        self._times.append(times)
        self._due -= len(times)
        if (steps < 0).any():
            setbacks = steps < -harmless_setback(self._step, keeper.spelling_so_far())
            for reading in compress(readings, setbacks):
                stamp = reading.stamp[:40]
                once("the clock goes back", f" to {stamp!r}; for several series, give --where")
        if self._due > 0 and not (self._step and (steps >= SHORTEST_GAP * self._step).any()):
            return {}

        self._times = [np.concatenate(self._times)[-_WINDOW - len(times) :]]
        window, spelling = self._times[0][:, order], keeper.spelling_so_far()
        pace = find_pace(lambda: iter([window]), len(window), spelling)
        self._step, self._due = pace.step, min(len(window) // 4 + 1, CHUNK)
        step = in_words(pace.advised_step or pace.step, spelling.second)
        if pace.advised_step and len(window) > _FEWEST_UNEVEN:
            once(
                "the clock is not even",
                f", yet rows are taken as evenly spaced; --resample {step} would average them",
            )
        if pace.summers:
            once(
                "a gap of one hour was taken for the start of summer time",
                f"; --resample {step} takes it for lost rows",
            )
        places = pace.gaps - (len(window) - len(times))
        lost = dict(zip(places[places >= 0].tolist(), pace.lost[places >= 0], strict=True))
        if lost:
            once(
                "rows were lost",
                f" before {readings[min(lost)].stamp[:40]!r}; this gap and later "
                "ones count as missing samples, unless you give --gaps ignore",
            )
        return lost

    def take(self, readings: list[Reading], clock: Clock | None) -> Iterator[Samples]:
        lost = self._lost(readings, clock) if clock and self._hints.gaps != "ignore" else {}
        for first, end in pairwise(sorted({0, *lost, len(readings)})):
            run = readings[first:end]
            values = np.array([reading.values for reading in run])
            if count := min(lost.get(first, 0), LONGEST_GAP):
                empty = np.full((count, values.shape[1]), np.nan)
                yield Samples(empty, np.ones(count, bool), [None] * count)
            yield Samples(values, np.zeros(len(run), bool), [reading.stamp for reading in run])

    def finish(self) -> Iterator[Samples]:
        yield from ()


class Averages:
    """Gives the mean of each signal over each step, which ends when a row of a later one comes."""

    def __init__(self, hints: Hints, width: int, warn: Warner) -> None:
        self._hints, self._warn = hints, warn
        self._step = hints.resample or ""
        parse_step(self._step, 0)  # so that a wrong one is refused before any row comes
        self._keeper: Timekeeper | None = None
        self._grid: Grid | None = None
        self._order = 0  # of the dates, as it seemed when the grid was laid
        self._place = 0  # of the present step on the grid
        self._late = 0  # the number of rows in succession that came after their step
        self._totals = np.zeros((2, width))  # the sum and the count of each signal in that step
        self._latest = np.full(width, np.nan)
        self._fresh = np.zeros(width)  # the steps with an output in which each signal was read

    def _close(self, grid: Grid, until: int) -> Samples:
        """End the present step, and the empty ones before step `until`."""
        count = min(max(until - self._place, 1), 1 + LONGEST_GAP)
        values = np.full((count, len(self._latest)), np.nan)
        values[0] = mean_of(*self._totals)
        self._fresh += ~np.isnan(values[0] + values[0, 0])
        seldom_read = 2 * self._fresh < self._fresh[0]
        values = np.where(np.isnan(values) & seldom_read, self._latest, values)
        times = grid.first + grid.step * (self._place + np.arange(count))
        self._place, self._totals[:] = until, 0
        return Samples(values, np.ones(count, bool), [*grid.spelling(times)])

    def take(self, readings: list[Reading], clock: Clock | None) -> Iterator[Samples]:
        if not clock:
            raise SparsetrackError("--resample needs a clock that can be read; give --time")
        self._keeper = self._keeper or Timekeeper(clock, self._hints.date_order)
        times, order = _follow(self._keeper, readings, self._warn)
        if self._grid and order != self._order:
            raise SparsetrackError("its dates have another order than it seemed; give --date-order")
        for time, reading in zip(times[:, order], readings, strict=True):
            values = np.array(reading.values)
            if not (self._grid or np.isnan(time + values[0])):
                self._grid = grid_from(self._keeper.spelling_so_far(), time, self._step)
                self._order = order
            place = float(self._grid.places(time)) if self._grid else 0.0
            self._late = self._late + 1 if place < self._place else 0
            # After several late rows, it is the clock that was set back.
            if 0 < self._late <= _FEWEST_ROWS or not abs(place) < MAX_STEPS_FROM_ZERO:
                stamp = reading.stamp[:40]
                self._warn.always(f"the row at {stamp!r} is late or has no time; passed over")
                continue
            if self._grid and place != self._place:
                yield self._close(self._grid, int(place))
            self._latest = np.where(np.isnan(values), self._latest, values)
            self._totals += np.nan_to_num(values), ~np.isnan(values)

    def finish(self) -> Iterator[Samples]:
        if self._grid:
            yield self._close(self._grid, self._place + 1)
