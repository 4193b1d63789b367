"""The stretches of a record whose responses are fitted, and those that the summary gives."""

import math
from collections import Counter
from functools import cache
from itertools import pairwise

from sparsetrack.arx.hindsight.design import Design
from sparsetrack.arx.hindsight.events import Event, is_near
from sparsetrack.arx.hindsight.segmentation import Segmentation
from sparsetrack.arx.hindsight.segments import Segment, fit_segment
from sparsetrack.arx.lags import Lags
from sparsetrack.arx.terms import plain
from sparsetrack.base.spool import Rows

_EARLIER = 3  # stretches that are tried before the last one, at most: each costs a fit
_SEGMENTS = 50  # whose responses are fitted, at most: each costs as much as tracking 3000 samples
_LONG = 100_000  # samples, from which a fifth as many are fitted
STUCK = 1e-6  # of the noise on the other side: less is none at all


def sticks(event: Event) -> bool:
    """Return whether the noise vanished at this event."""
    return event.kind == "noise" and event.after < STUCK * event.before


def fitted_segments(found: Segmentation) -> dict[int, Segment]:
    """Return the segments by number. Of very many, keep only the last and the longest."""
    *others, last = enumerate(found.segments)
    most = _SEGMENTS if last[1].end < _LONG else _SEGMENTS // 5
    others.sort(key=lambda pair: pair[1].start - pair[1].end)
    return dict(sorted([*others[: most - 1], last]))


def _acts(segment: Segment) -> bool:
    return not all(response.no_effect for response in segment.response)


def supported(found: Segmentation, values: Rows, constant: bool) -> list[Segment]:
    """Return for each input the latest stretch between settled changes that shows its response.

    If none does, it is the latest in which the input moved, or else the last.
    """
    last = found.segments[-1]
    kinds = {e.sample: e.kind for e in found.events if e.settled and e.kind != "noise"}
    stuck = [e.sample for e in found.events if sticks(e)]
    *earlier, latest = pairwise([0, *kinds, last.end])
    longest = sorted(earlier, key=lambda span: span[0] - span[1])[:_EARLIER]
    spans = [latest, *sorted(longest, reverse=True)]

    @cache
    def stretch(start: int, end: int) -> Segment:
        parts = [segment for segment in found.segments if start <= segment.start < end]
        if len(parts) == 1 or not parts[-1].linear:
            return parts[-1]
        design = Design(values, Lags(plain(parts[-1].terms)), constant)
        whole = fit_segment(design, start, end, Counter(), math.inf, stepped=False)
        # If the doubtful changes are real, their effects may cancel in one fit to all.
        return parts[-1] if _acts(parts[-1]) and not _acts(whole) else whole

    def chosen(input: int) -> Segment:
        moved = []
        for start, end in spans:
            segment = stretch(start, end)
            response = segment.response[input]
            # A lack of effect overrules an earlier effect only if the plant was seen to change.
            # A reading that is stuck says nothing of the plant.
            changed = kinds.get(start) in ("gain", "dynamics") and not is_near(start, stuck)
            silent = response.no_effect and not changed
            if not segment.linear or not (response.unsettled or silent):
                return segment
            if segment.plant and not response.still:
                moved.append(segment)
        return moved[0] if moved else stretch(*latest)

    return [chosen(input) for input in range(last.n_inputs)]
