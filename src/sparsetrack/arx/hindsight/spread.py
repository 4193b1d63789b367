"""Steps in the size of the noise.

They show in the one-step errors. An oscillation that sets in is predictable, and shows only in
the spread of the signal itself; that is no white noise, so there a step must be plain to see.
"""

from collections.abc import Callable, Iterator
from itertools import pairwise
from math import log, sqrt

import numpy as np

from sparsetrack.arx.hindsight.criterion import scale_steps
from sparsetrack.arx.hindsight.events import Event, Shift, event, is_near
from sparsetrack.arx.hindsight.explanations.base import Explanation, Report
from sparsetrack.arx.hindsight.jumps import triples
from sparsetrack.arx.hindsight.record import Record
from sparsetrack.arx.interpolation import known
from sparsetrack.arx.response.intervals import Z95
from sparsetrack.base.arrays import Floats

_RATIO = 1.5  # of standard deviations, from which a step is an event
_CLEAR = 3.0  # standard errors, which heavy tails widen
_BLOCKS, _BLOCK = 5, 6  # on each side of a plain step; and the fewest samples in one
_APART = 2.0  # the ratio between the calmest block of its loud side and the loudest of the other
_CORRELATED = 4  # times the usual penalty of a step, as a signal's samples are not independent
_LOG_VARIANCE = 0.7  # of log σ, times the samples: 0.5 if Gaussian, and more for heavy tails


def _spread(residuals: Floats) -> tuple[float, float]:
    """Return the standard deviation and its 95% margin, for white noise of any kurtosis."""
    values = known(residuals)
    size = float(np.abs(values).max(initial=0))
    if len(values) < 2 or not size:
        return 0.0, 0.0
    squares = ((values - values.mean()) / size) ** 2
    spread = sqrt(squares.mean())
    return size * spread, size * Z95 * float(squares.std()) / (2 * spread * sqrt(len(values)) or 1)


def _plain_steps(signal: Floats, record: Record) -> list[int]:
    """Return the samples at which every part of one side is far louder than any of the other."""
    samples = np.flatnonzero(~np.isnan(signal))
    if len(samples) < 2 * _BLOCKS * _BLOCK:
        return []
    values = signal[samples] - np.median(signal[samples])
    steps = scale_steps(values**2 + record.floor, _CORRELATED * record.place_penalty)
    ranges = []
    for side in np.split(values, steps):
        sizes = np.sqrt([np.var(block) + record.floor for block in np.array_split(side, _BLOCKS)])
        ranges.append((sizes.min(), sizes.max()) if len(side) >= _BLOCKS * _BLOCK else (0, np.inf))
    return [
        int(samples[step])
        for step, (left, right) in zip(steps, pairwise(ranges), strict=True)
        if left[0] > _APART * right[1] or right[0] > _APART * left[1]
    ]


def _confirmed(
    steps: list[int], others: list[int], residuals: Floats, variance: Callable[[slice], float]
) -> Iterator[Event]:
    """Yield an event for each of the `steps` that both the `variance` and the residuals show.

    A side ends at the next step, or at one of the `others`.
    """
    for first, sample, end in triples([0, *sorted({*steps, *others}), len(residuals)]):
        sides = slice(first, sample), slice(sample, end)
        (before, left), (after, right) = (_spread(residuals[side]) for side in sides)
        ratio = log(variance(sides[1]) / variance(sides[0])) / 2
        seen = after > _RATIO * before if ratio > 0 else before > _RATIO * after
        shift = Shift("noise", before, after, left, right)
        if sample in steps and seen and abs(ratio) > log(_RATIO) and shift.size > _CLEAR:
            error = sqrt(_LOG_VARIANCE / (sample - first) + _LOG_VARIANCE / (end - sample))
            yield event(sample, "noise", abs(ratio) / error, shift)


def noise_events(record: Record, best: Explanation, report: Report) -> list[Event]:
    """Return the steps in the noise of the `best` explanation, whose `report` this is.

    A plain step in the signal is placed better than one in the errors, so it is judged first.
    """
    events: list[Event] = []
    if (signal := report.unexplained) is not None:
        events += _confirmed(
            _plain_steps(signal, record),
            [],
            report.residuals,
            lambda side: float(np.nanvar(signal[side])) + record.floor,
        )
    plain = [found.sample for found in events]
    steps = [step for step in best.noise.steps if not is_near(step, plain)]
    events += _confirmed(
        steps, plain, report.residuals, lambda side: float(np.median(best.noise.variance[side]))
    )
    return events
