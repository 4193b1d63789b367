"""The usual time between samples, and which longer steps are lost rows.

A step of k usual ones has lost k − 1 rows, unless it is a pause: one that the calendar brings
round, as it does nights and weekends, or the hour that summer time skips. Nor are rows lost where
stamps are rounded so coarsely that a step looks double at regular intervals.
"""

import math
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field, replace
from itertools import chain, islice

import numpy as np

from sparsetrack.base.arrays import Floats, Ints, Mask
from sparsetrack.recordings.dates import DAY
from sparsetrack.recordings.spelling import Spelling

HOUR, WEEK, MONTH = DAY / 24, 7 * DAY, 365.25 * DAY / 12
SHORTEST_GAP = 1.7  # usual steps: two, less the jitter
LONGEST_GAP = 10_000  # samples; a longer gap is cut to this
_JITTER = 0.3  # of the usual step
_EVEN = 0.85  # the share of steps that are whole multiples of the usual one, within the jitter
_LONG_GAP = 4.5  # usual steps; over more, the jitter adds up, and any length counts as whole
_SINGLE = 0.4  # the least share of the usual step itself: with fewer, it is chance
_SHORT, _MAX_SHORT = 0.6, 0.1  # of the usual step, and the share of steps that may be shorter
_EXACT = 1e-3  # steps that agree this well differ only by rounding
_PHASES = 336  # of a cycle: the half hours of a week
_CLOSED = 0.8  # the share of cycles in which a pause covers a phase
_PAUSE_BY_CHANCE = 0.03  # how often random losses may pass for a pause
_LONGEST_PAUSE = 10 * DAY  # a weekend with a week's holiday
_LONGEST_HOLIDAY = 5  # days from one row to the next, as at Easter
_SKIPPED = 0.25  # the least share of a cycle, other than a day or a week, that a pause takes
_SPACING_TOLERANCE = 0.15  # rounded stamps look double at intervals that are this much alike
_ALIKE = 0.8  # the share of such intervals, as a true loss may fall between
_ROUNDED_BY_CHANCE = -7  # the logarithm of how often random losses may pass for rounding
_SAMPLED_STEPS = 200_000  # that suffice to find the usual one
_ROUND_SECONDS = [1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 10800, 21600]


def extent(chunks: Iterable[Floats]) -> tuple[float, float]:
    """Return the earliest and the latest time."""
    ends = [edge.reduce(times) for times in chunks for edge in (np.fmin, np.fmax)]
    return float(np.fmin.reduce(ends)), float(np.fmax.reduce(ends))


def usual_step(steps: Floats, dated: bool) -> float:
    """Return the step of a clock that is even but for gaps, or 0 if the clock is not."""
    steps = steps[steps >= 0]
    if not len(steps) or _often_repeat(steps):
        return 0.0
    # With many rows lost, the median is two steps, so a lower quantile is tried too.
    for guess in np.quantile(steps[steps > 0], [0.5, 0.2], method="lower"):
        single = steps[abs(steps / guess - 1) < 0.5]
        usual = single.mean()
        months = round(usual / MONTH) * MONTH
        monthly = dated and months and abs(usual - months) < DAY and np.ptp(single) > DAY / 2
        if monthly:
            usual = months
        ratios = steps / usual
        on_grid = (ratios > _LONG_GAP) | (abs(ratios - np.round(ratios).clip(1)) < _JITTER)
        if (
            on_grid.mean() >= _EVEN
            and len(single) >= _SINGLE * len(steps)
            and np.mean(ratios < _SHORT) < _MAX_SHORT
        ):
            median = np.median(single)
            exact = np.mean(abs(single / median - 1) < _EXACT) > 0.5
            return float(median if exact and not monthly else usual)
    return 0.0


def _often_repeat(steps: Floats) -> bool:
    """Tell whether too many rows share their stamp with the last for the clock to be even."""
    return bool(np.mean(steps == 0) > 1 - _EVEN)


def _round_step(steps: Floats, dated: bool) -> float:
    """Return a round step within which four fifths of these steps fall."""
    least = np.quantile(steps[steps > 0], 0.8) * (1 - 1e-6)  # so that 1.0000001 counts as 1
    choices = 10 ** np.floor(np.log10(least)) * np.array([1, 2, 5, 10])
    if dated and least > 1:
        choices = np.append(_ROUND_SECONDS, [DAY / 2, DAY * np.ceil(least / DAY)])
    return float(next(iter(choices[choices >= least]), least))


def _start_summer_time(before: Floats, after: Floats, step: float) -> Mask:
    """Mark the gaps of one hour that fall early on a Sunday in spring, north or south."""
    days = np.floor(after / DAY)
    month = days.clip(-1e6, 1e6).astype("datetime64[D]").astype("datetime64[M]").astype(int) % 12
    spring_sunday = np.isin(month + 1, (3, 4, 9, 10)) & (days % 7 == 3)  # day 0 was a Thursday
    night = (before % DAY < 3 * HOUR) | (before < days * DAY)
    return np.asarray(spring_sunday & night & (abs(after - before - step - HOUR) < _JITTER * step))


def harmless_setback(step: float, spelling: Spelling) -> float:
    """Return how far a late stamp or the end of summer time may set a clock back."""
    return max(2 * step, 1.01 * HOUR if spelling.local else 0)


def _phase(times: Floats, cycle: float) -> Ints:
    """Return the first phase at or after each time, counted on through all cycles."""
    return np.asarray(np.ceil((times / cycle * _PHASES).clip(-1e17, 1e17)), np.int64)


@dataclass(frozen=True)
class Schedule:
    """The phases of a cycle, such as a day, at which no samples are taken."""

    cycle: float
    closed: Mask

    def covers(self, first: Floats, last: Floats) -> Mask:
        """Mark the spans from `first` to `last` that hold a closed phase."""
        low, high = _phase(first, self.cycle), _phase(last, self.cycle)
        sums = np.append(0, np.tile(self.closed, 2).cumsum())
        start = low % _PHASES
        return np.asarray(sums[start + (high - low).clip(0, _PHASES)] > sums[start])


def _schedule(first: Floats, last: Floats, cycle: float, span: float, rate: float) -> Schedule:
    """Find the phases that gaps cover in most cycles. The gaps are a share `rate` of the steps."""
    low, high = _phase(first, cycle), _phase(last, cycle)
    turns, rest = np.divmod(high - low, _PHASES)
    start, size = low % _PHASES, 2 * _PHASES
    edges = np.bincount(start, minlength=size) - np.bincount(start + rest, minlength=size)
    # A long outage would cover every phase, and says nothing of any.
    covered = edges.cumsum().reshape(2, -1).sum(0)
    cycles = span / cycle - turns.sum()
    by_chance = min(len(first), _PHASES) * rate ** covered.astype(float)
    return Schedule(
        cycle, (covered >= max(_CLOSED * np.floor(cycles), 2)) & (by_chance < _PAUSE_BY_CHANCE)
    )


@dataclass(frozen=True)
class Pace:
    """The usual step of a clock, and what its other steps were taken for."""

    step: float = 0.0  # in the clock's unit, which is the second for dates; 0 if it is not even
    gaps: Ints = field(default_factory=lambda: np.empty(0, int))  # the row after each loss
    lost: Ints = field(default_factory=lambda: np.empty(0, int))  # the number of rows lost there
    schedules: tuple[Schedule, ...] = ()
    pauses: int = 0
    holidays: int = 0
    summers: int = 0  # gaps that were taken for the start of summer time
    rounded: int = 0  # steps that only look double
    uneven: int = 0  # the other steps that are not the usual one
    backward: int = 0  # of those, the ones that set the clock back by more than is harmless
    advised_step: float = 0.0  # at which to resample a clock that is not even
    repeats: bool = False  # whether the cause is that many rows share their stamp with the last


def _long_steps(chunks: Iterator[Floats], step: float) -> tuple[Ints, Floats, Floats, Floats, int]:
    """Find the steps that are not the usual one.

    Return the row after each gap, the times at its two ends, the number of steps by which each
    lasting setback goes, and how many uneven steps are not gaps. A long step beside a short or a
    backward one is a late stamp, or a wrong one, and no gap.
    """
    times, first_row, uneven, found = np.full(3, np.nan), -3, 0, []
    for chunk in chain(chunks, [np.full(1, np.nan)]):
        # Three times are carried over, so that each step is seen once with both its neighbours.
        first_row += len(times) - 3
        times = np.append(times[-3:], chunk)
        ratios = np.diff(times) / step
        previous, steps, following = ratios[:-2], ratios[1:-1], ratios[2:]
        gaps = np.flatnonzero((steps >= SHORTEST_GAP) & ~(np.fmin(previous, following) < 0.5))
        setbacks = -steps[(steps < 0) & ~(np.fmax(previous, following) > 1 - steps / 2)]
        found.append((first_row + gaps + 2, times[gaps + 1], times[gaps + 2], setbacks))
        uneven += int((abs(steps - 1) > 0.5).sum()) - len(gaps)
    rows, before, after, setbacks = map(np.concatenate, zip(*found, strict=True))
    return rows, before, after, setbacks, uneven


def _cycles(usual: float, dated: bool, largest: float) -> list[float]:
    """Return the cycles in which a clock may pause.

    Digits such as 0959 and 1000, or 1999.12 and 2000.01, pause before a power of ten.
    """
    if dated:
        cycles = [12 * MONTH] if usual == MONTH else [DAY, WEEK]
    else:
        decade = 10.0 ** math.floor(math.log10(usual) + 0.01)
        cycles = [10 * decade, 100 * decade, 1000 * decade]
        if usual == 1:  # it may count days
            cycles.append(7.0)
    return [cycle for cycle in cycles if cycle > 2 * usual and largest < 1e14 * usual]


def _are_rounded(doubles: Ints, rows: int, usual: float) -> bool:
    """Tell whether the double steps before these rows come from rounding the stamps.

    The step must be the stamps' last digit, and the double ones too regular for losses. Whole
    numbers that skip with no jitter at all are more likely a count.
    """
    spacings, digit = np.diff(doubles), math.log10(usual)
    if len(spacings) < 3 or digit > 0.01 or abs(digit - round(digit)) > _EXACT:
        return False
    mean = spacings.mean()
    low, high = np.floor((1 - _SPACING_TOLERANCE) * mean), np.ceil((1 + _SPACING_TOLERANCE) * mean)
    alike = spacings[(spacings >= low) & (spacings <= high)]
    if alike.sum() < rows / 2 or (round(digit) == 0 and not np.ptp(spacings)):
        return False
    # A bound on the chance that so many are alike, were rows lost at random.
    n, k, kept = len(spacings), len(alike), 1 - len(doubles) / rows
    ways = math.lgamma(n + 1) - math.lgamma(k + 1) - math.lgamma(n - k + 1)
    log_chance = ways + (k - 1) * math.log(kept ** max(low - 1, 0) - kept**high)
    return k >= _ALIKE * n and log_chance < _ROUNDED_BY_CHANCE


def find_pace(chunks: Callable[[], Iterator[Floats]], rows: int, spelling: Spelling) -> Pace:
    """Find the pace of a clock. `chunks` gives its times, counted from the spelling's start."""
    dated, second = bool(spelling.second), spelling.second or 1.0
    sampled = islice(chunks(), 0, None, 1 + rows // _SAMPLED_STEPS)
    steps = np.concatenate(list(map(np.diff, sampled)))
    steps = steps[~np.isnan(steps)] / second
    if not (steps > 0).any():
        return Pace()
    if not (usual := usual_step(steps, dated)):
        advised = _round_step(steps, dated) * second
        return Pace(uneven=len(steps), advised_step=advised, repeats=_often_repeat(steps))

    step = usual * second
    gaps, before, after, setbacks, uneven = _long_steps(chunks(), step)
    # From here on, the times of a dated clock are seconds of the wall clock.
    before, after = (before + spelling.epoch) / second, (after + spelling.epoch) / second
    lost = np.round((after - before) / usual - 1).clip(1, 1e15).astype(int)
    rounded = (lost == 1) & _are_rounded(gaps[lost == 1], rows, usual)
    gaps, before, after, lost = (column[~rounded] for column in (gaps, before, after, lost))
    first, last, lengths = before + usual / 2, after - usual / 2, after - before
    low, high = np.divide(extent(chunks()), second)
    span = min(high - low, usual * rows + (last - first).sum())  # a clock may wrap
    paused, schedules = np.zeros(len(gaps), bool), []
    for cycle in _cycles(usual, dated, max(-low, high)):
        schedule = _schedule(first, last, cycle, span, len(gaps) / rows)
        skipped = schedule.closed.mean() > _SKIPPED and np.median(lengths) < cycle
        if skipped or (dated and cycle <= WEEK and schedule.closed.any()):
            schedules.append(replace(schedule, cycle=cycle * second))
            longest = max(_LONGEST_PAUSE, cycle) if dated else np.inf
            paused |= schedule.covers(first, last) & (lengths < longest)
    daily = bool(schedules and (usual > 0.9 * DAY if dated else schedules[-1].cycle == 7))
    holiday = ~paused & (lengths < _LONGEST_HOLIDAY * (DAY if dated else 1)) & daily
    summer = ~paused & _start_summer_time(before, after, usual) & spelling.local
    losses = ~(paused | summer | holiday)
    return Pace(
        step * (1 + int(rounded.sum()) / (rows - 1)),
        gaps[losses],
        lost[losses],
        tuple(schedules),
        pauses=paused.sum(),
        holidays=holiday.sum(),
        summers=summer.sum(),
        rounded=rounded.sum(),
        uneven=uneven,
        backward=(setbacks * step > harmless_setback(step, spelling)).sum(),
    )
