"""A reading that freezes, which would otherwise pass for a change in the system."""

from collections.abc import Iterator
from math import sqrt

import numpy as np

from sparsetrack.arx.hindsight.events import Event, event, shift
from sparsetrack.arx.interpolation import known
from sparsetrack.arx.response.intervals import Z95
from sparsetrack.base.arrays import Floats
from sparsetrack.base.spool import Rows, spans

_MIN_FROZEN = 30  # equal readings in a row
_LIVE = 20  # readings before them, by which the noise is judged
_LATEST = 5  # of those, by which the level is judged
_JUMP = 4.0  # times the noise: a reading that moves so far and then rests has reached a limit
_MEDIAN_STEP = 0.954  # the median size of the steps of white noise, in standard deviations
_BLOCK = 65536  # samples that are read at once


def _repeats(signals: Rows) -> Iterator[tuple[int, int]]:
    """Yield the first sample and the end of each long run of equal outputs."""
    start = 0
    for span in spans(1, len(signals), _BLOCK):
        y = signals[span.start - 1 : span.stop][:, 0]
        edges = np.append(start, span.start + np.flatnonzero(y[1:] != y[:-1]))
        for i in np.flatnonzero(np.diff(edges) >= _MIN_FROZEN):
            yield int(edges[i]), int(edges[i + 1])
        start = int(edges[-1])
    if len(signals) - start >= _MIN_FROZEN:
        yield start, len(signals)


def _jitter(readings: Floats) -> float:
    """Return the standard deviation of their noise; 0 if they are smooth, coarse or too few."""
    steps = np.diff(known(readings))
    if len(steps) < _LIVE // 2 or np.mean(steps == 0) > 0.1:
        return 0.0
    turns = np.mean(np.diff(np.sign(steps)) != 0)  # white noise turns at two samples in three
    return float(np.median(np.abs(steps))) / _MEDIAN_STEP if turns >= 0.25 else 0.0


def _noise_event(sample: int, *spreads: float) -> Event:
    noise = shift("noise", spreads, np.multiply(spreads, Z95 / sqrt(2 * _LIVE)))
    return event(sample, "noise", noise.size, noise)


def freezes(signals: Rows) -> tuple[list[slice], list[Event]]:
    """Return the samples at which the output is frozen, and the events of its freezing and thawing.

    A noisy signal is frozen where it repeats its last value exactly, for a long time. Such repeats
    measure nothing, and are predicted so well that they would rule every likelihood. A signal that
    jumps or glides to a value and rests there, such as a flow to 0, is not frozen.
    """
    frozen, events = [], []
    for first, end in _repeats(signals):
        live = signals[max(first - _LIVE, 0) : first + 1][:, 0]
        noise = _jitter(live)
        if not noise or abs(live[-1] - np.median(known(live)[-_LATEST:])) > _JUMP * noise:
            continue
        frozen.append(slice(first + 1, end))
        events.append(_noise_event(first + 1, noise, 0.0))
        if end < len(signals) and (later := _jitter(signals[end : end + _LIVE][:, 0])):
            events.append(_noise_event(end, 0.0, later))
    return frozen, events
