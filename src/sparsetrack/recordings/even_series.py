"""Make one even series of a file's rows, and say what that took."""

import math
from collections.abc import Iterator

import numpy as np

from sparsetrack.base.arrays import Floats
from sparsetrack.base.spool import Spool
from sparsetrack.recordings.pace import Pace
from sparsetrack.recordings.resampling import Series, grid_over, in_words, joined, resampled
from sparsetrack.recordings.source import Hints, Loaded
from sparsetrack.recordings.timeline import Losses, Timeline, losses_of


def _counted(count: int, noun: str) -> str:
    return f"{count} {noun}s" if count > 1 else f"1 {noun}"


def _align(record: Loaded, signals: list[tuple[Floats, bool]]) -> None:
    """Give the record new values, each of which comes with whether it was held."""
    columns, held = zip(*signals, strict=True)
    record.values, record.aligned = Spool(len(columns)), True
    record.values.append(np.column_stack(columns))
    if names := ", ".join(repr(record.names[signal][:40]) for signal in np.flatnonzero(held)):
        record.notes.append(f"read less often than the output, so held between readings: {names}")


def resample(record: Loaded, signals: list[Series], step: str) -> None:
    """Average the signals, of which the first is the output, over even steps."""
    output, *inputs = signals
    grid = grid_over(output, step)
    y, width = output.means(grid), in_words(grid.step, grid.spelling.second)
    note = f"{len(record.values)} rows were averaged over steps of {width}"
    if empty := np.isnan(y).sum():
        note += f"; {empty} of the {len(grid)} steps have no output"
    if undated := sum(np.isnan(times).sum() for times in output.stamps.chunks()):
        note += f"; {undated} rows without a time were left out"
    record.notes.append(note)
    record.times = Timeline(grid, Pace(grid.step))
    _align(record, [(y, False), *(resampled(u, grid, y) for u in inputs)])


def _notes(pace: Pace, losses: Losses, second: float) -> Iterator[str]:
    """Tell the user how each kind of uneven step was taken."""
    step = in_words(pace.advised_step or pace.step, second)
    if pace.advised_step:
        fault = "many rows share a stamp" if pace.repeats else "the clock is irregular"
        yield (
            f"warning: {fault}, yet rows were taken as evenly spaced; "
            f"--resample {step} averages them over even steps"
        )
        return
    uneven = pace.uneven - pace.backward
    if losses.total:
        lost = pace.lost.sum()
        cut = f" ({losses.total}, with long gaps cut short)" if losses.total < lost else ""
        yield (
            f"rows lost: {lost}, in {_counted(len(pace.gaps), 'gap')} of the clock; "
            f"they count as missing samples{cut}, unless you give --gaps ignore"
        )
    else:  # there are no gaps, or they are ignored
        uneven += len(pace.gaps)
    if pace.pauses:
        holidays = f", and {pace.holidays} taken for holidays" if pace.holidays else ""
        yield (
            f"the clock pauses regularly, as for nights or weekends ({pace.pauses} times"
            f"{holidays}); samples run on across the pauses"
        )
    if pace.summers:
        yield (
            f"gaps of one hour that were taken for the start of summer time: {pace.summers}; "
            f"--resample {step} takes them for lost rows"
        )
    if pace.rounded:
        last_digit = 10 ** math.floor(math.log10(pace.step))
        yield (
            f"{pace.rounded} gaps of one step are so regular that the stamps were taken as rounded "
            f"from a step of {step}; --resample {in_words(last_digit, second)} takes them for "
            "lost rows"
        )
    if pace.backward:
        yield (
            f"warning: the clock goes back {_counted(pace.backward, 'time')}, yet rows were taken "
            "as one series, as they come; if they are only out of order, "
            f"--resample {step} sorts them"
        )
    if uneven:
        yield f"uneven steps in the time column: {uneven} (rows are taken as evenly spaced)"


def join_and_fill(record: Loaded, signals: list[Series], pace: Pace, hints: Hints) -> None:
    """Join the signals to the output's rows, and fill in those that were lost.

    `record` has the rows of the output, which is the first signal, and `pace` is theirs.
    """
    stamps = signals[0].stamps
    if record.values.width < len(signals):
        _align(record, [joined(signal, signals[0], pace.step) for signal in signals])
    if pace.repeats and stamps.backwards:
        record.notes.append(
            "warning: rows that share a stamp were turned round too; if that is wrong, sort them"
        )
    losses = Losses() if hints.gaps == "ignore" else losses_of(pace, len(stamps))
    record.notes.extend(_notes(pace, losses, stamps.spelling.second))
    record.values, record.times = losses.spread(record.values), Timeline(stamps, pace, losses)
