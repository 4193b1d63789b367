"""Two faults of a sensor that would pass for changes: a coarse unit, and a reading that freezes."""

from collections.abc import Iterator
from math import sqrt

import numpy as np
from scipy.ndimage import median_filter

from sparsetrack.arx.hindsight.events import Event, event, shift
from sparsetrack.arx.interpolation import known
from sparsetrack.arx.response.data import coarse_tick
from sparsetrack.arx.response.intervals import Z95
from sparsetrack.base.arrays import Floats, Mask
from sparsetrack.base.spool import Rows, spans

_MIN_UNIT_STEPS = 10  # a few equal steps may be real ones
_JITTER = 0.1  # of a unit: how far a reading may be from its multiple
_ON_THE_GRID = 0.9  # the share of steps that must be such multiples
_RUNGS = 9  # neighbouring levels, over which an uneven unit hardly changes
_MIN_FROZEN = 30  # equal readings in a row
_LIVE = 20  # readings before them, by which the noise is judged
_LATEST = 5  # of those, by which the level is judged
_JUMP = 4.0  # times the noise: a reading that moves so far and then rests has reached a limit
_MEDIAN_STEP = 0.954  # the median size of the steps of white noise, in standard deviations
_BLOCK = 65536  # samples that are read at once


def resolution(y: Floats, driven: bool = False) -> float:
    """Return the sensor's unit, or 0 if it is fine. Of an uneven unit, return a large value.

    A few equal steps may be real ones. If an input has `driven` y, they are more likely the ticks
    of a smooth response.
    """
    readings = known(y)
    if driven and (tick := coarse_tick(readings)):
        return tick
    even = _even_unit(readings)
    if even and _are_whole(np.diff(np.unique(readings)) / even).all():
        return even
    return max(even, _uneven_unit(readings))


def _are_whole(numbers: Floats, tolerance: float = _JITTER) -> Mask:
    return np.asarray(np.abs(numbers - np.round(numbers)) < tolerance)


def _uneven_unit(y: Floats) -> float:
    """Return the unit of a converter whose counts went through a curve, as a thermistor's do.

    Its readings lie on a ladder whose rungs draw apart slowly. Counted in rungs, the unit is 1.
    """
    if not (np.diff(y) == 0).any():
        return 0.0
    levels, places = np.unique(y, return_inverse=True)
    if len(levels) <= _MIN_UNIT_STEPS:
        return 0.0
    gaps = np.diff(levels)
    units = median_filter(gaps, _RUNGS, mode="mirror")
    if _are_whole(gaps / units, 2 * _JITTER).mean() < _ON_THE_GRID:
        return 0.0
    rungs = np.maximum(np.round(gaps / units), 1)
    if _even_unit(np.append(0, rungs.cumsum())[places]) != 1:
        return 0.0
    return float(np.quantile(units[np.minimum(places, len(units) - 1)], 0.95))


def _even_unit(y: Floats) -> float:
    """Return the unit that nearly all steps of y are multiples of, or 0 if there is none.

    A unit is believed if the signal flickers by it, or climbs through many of them: a clean
    square wave has none.
    """
    steps = np.diff(y)
    sizes = np.sort(np.abs(steps))
    if len(sizes) < _MIN_UNIT_STEPS or not sizes[-_MIN_UNIT_STEPS]:
        return 0.0
    # The smallest steps that carry a tenth of the movement; jitter and outliers carry no vote.
    movement = np.minimum(sizes, sizes[-_MIN_UNIT_STEPS]).cumsum()
    typical = float(sizes[np.searchsorted(movement, movement[-1] / 10)])
    least = float(sizes[sizes > 0][0])
    for unit in (least, typical) if least > typical / 100 else (typical,):
        multiples = np.round(steps / unit)
        single = np.flatnonzero(np.abs(multiples) == 1)
        if len(single) < _MIN_UNIT_STEPS or _are_whole(steps / unit).mean() < _ON_THE_GRID:
            continue
        flickers = (np.diff(single) <= 3) & (np.diff(multiples[single]) != 0)
        climbs = np.ptp(multiples.cumsum()) > 4 and (steps == 0).any()
        if flickers.sum() >= 3 or climbs:
            return unit
    return 0.0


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
