"""Each event in the terms that an engineer can act on."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from sparsetrack.arx.hindsight.events import Event, Shift
from sparsetrack.arx.hindsight.responses import NOTICEABLE
from sparsetrack.arx.hindsight.segmentation import Segmentation
from sparsetrack.arx.hindsight.segments import Segment
from sparsetrack.arx.interpolation import known
from sparsetrack.arx.terms import factors
from sparsetrack.base.arrays import Floats
from sparsetrack.cli.conclusions import fitted_segments
from sparsetrack.cli.wording import Words

STUCK = 1e-6  # of the noise on the other side: less is none at all
_ORDER = 2  # the coefficient of a longer lag means little on its own
_REACH = 5000  # samples of the output that describe a side, at most
_FEWEST = 10  # and at least
_PLAIN = 2.0  # standard deviations between two means, or the ratio of two spreads


@dataclass(frozen=True)
class Change:
    """An event, and how the summary and changes.csv tell it."""

    event: Event
    sentence: str
    """What changed, without when."""
    mean: Shift | None
    """The output's, if it plainly moved, and no input's did."""


def _plain_moves(before: Floats, after: Floats) -> tuple[Shift | None, Shift | None]:
    """Return a signal's mean and its spread, each if it plainly moved."""
    sides = known(before), known(after)
    if min(map(len, sides)) < _FEWEST:
        return None, None
    size = max(np.abs(side).max() for side in sides) or 1.0  # extreme units overflow when squared
    means, spreads = size * np.array([((y / size).mean(), (y / size).std()) for y in sides]).T
    mean = Shift("mean", float(means[0]), float(means[1]), 0.0, 0.0)
    spread = Shift("spread", float(spreads[0]), float(spreads[1]), 0.0, 0.0)
    return (
        mean if np.ptp(means) > _PLAIN * spreads.max() else None,
        spread if spreads.max() > _PLAIN * spreads.min() else None,
    )


def _actionable(event: Event, sides: list[Segment]) -> Iterator[Shift]:
    """Yield the event's figures that describe the system, and not merely our fit of it.

    The slowest pole may be negative, or all but cancelled by a zero. So a time constant gives way
    to the time to 63% of the two `sides`, if both have one.
    """
    for shift in (event, *event.also):
        if shift.term:
            if event.kind != "level" and max(lag for _, lag in factors(shift.term)) <= _ORDER:
                yield shift
        elif shift.quantity == "time constant" and shift.input is not None:
            responses = [side.response[shift.input] for side in sides]
            times = [response.time_to_63 for response in responses if not response.unsettled]
            if len(times) == 2 and abs(times[1] - times[0]) > NOTICEABLE * times[0]:
                yield Shift("time to 63%", times[0], times[1], 0.0, 0.0, shift.input)
        elif not shift.quantity.startswith(("autocorrelation", "operating point")):
            yield shift


def _sentence(event: Event, shifts: list[Shift], words: Words) -> str:
    lead = f"{words.shift(shifts[0])}, and " if shifts and shifts[0].quantity == "mean" else ""
    if event.kind == "noise" and event.after < STUCK * event.before:
        return f"{lead}the noise vanished, as when a sensor sticks"
    if event.kind == "noise" and event.before < STUCK * event.after:
        return f"{lead}noise set in, with a spread of {words.values(event)[1]}"
    if not shifts:
        source = "" if event.input is None else f" from {words.signal(1 + event.input)}"
        return f"the {event.kind}{source} changed"
    text = words.shift(shifts[0])
    if event.kind == "dynamics" and not lead:
        text = f"the dynamics changed: {text}"
    others = [
        "{}: {} → {}".format(words.subject(shift).removeprefix("the "), *words.values(shift))
        for shift in shifts[1:3]
    ]
    return f"{text} ({'; '.join(others)})" if others else text


def _doubt(event: Event, words: Words) -> str:
    for shift in event.also:
        if shift.quantity == "operating point":
            return f"; not settled, as {words.shift(shift)}, where a nonlinear plant differs too"
    return "" if event.settled else "; not settled, as the data allow another reading"


def described(found: Segmentation, words: Words) -> list[Change]:
    """Return a description of each of the events, in their order."""
    values, fitted = words.record.values, [segment for _, segment in fitted_segments(found)]
    edges, changes = [0, *(event.sample for event in found.events), len(values)], []
    for first, event, end in zip(edges, found.events, edges[2:], strict=False):
        at = event.sample
        before, after = values[max(first, at - _REACH) : at], values[at : min(end, at + _REACH)]
        (mean, spread), *inputs = map(_plain_moves, before.T, after.T)
        if any(any(moves) for moves in inputs):  # the output may only have followed
            mean = spread = None
        sides = [segment for segment in fitted if at in (segment.start, segment.end)]
        shifts = list(_actionable(event, sides))
        if mean and event.kind in ("dynamics", "noise"):
            shifts.insert(0, mean)
        if spread and not shifts:
            shifts.append(spread)
        changes.append(Change(event, _sentence(event, shifts, words) + _doubt(event, words), mean))
    return changes
