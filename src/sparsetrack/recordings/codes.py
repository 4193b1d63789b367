"""Values that look like a code for a missing one, such as −999."""

import re
from itertools import product

import numpy as np

from sparsetrack.base.arrays import Floats
from sparsetrack.base.spool import Spool, spans
from sparsetrack.recordings.source import CHUNK

_KEPT = 24  # distinct values at each end of the range
_MAX_CODES = 3  # at each end
_SAME_LEVEL = 0.01  # of the range: values so close together are one level of the signal
_LEAST_NINES = 90  # a value such as 9.99 is an ordinary reading
_SPACINGS = 30  # of the nearest readings: a gap that no tail of a distribution leaves
_FAR = 10  # times the range: so far off, even a single value is suspect
_ODD_GAP = 0.1  # of the range: the gap that suffices for a value that looks like a code
# These are rows of nines, an instrument's overflow, and the ends of 16 bits.
_USUAL_CODE = re.compile(r"-?9\.9{2,}0*e.*|-?9\.9[01]0*e\+37|-?(3\.276[78]0*|6\.55350*)e\+04")


def _extremes(values: Spool, column: int) -> tuple[Floats, Floats]:
    """Return the least and the greatest values of a signal, and how often each occurs."""
    kept, counts = np.empty((2, 0))
    for span in spans(0, len(values), CHUNK):
        chunk = values[span][:, column]
        known = chunk[~np.isnan(chunk)]
        distinct, places = np.unique(np.append(kept, known), return_inverse=True)
        totals = np.bincount(places, np.append(counts, np.ones(len(known))))
        kept, counts = np.delete([distinct, totals], slice(_KEPT, -_KEPT), axis=1)
    return kept, counts


def _stands_apart(value: float, count: float, rest: Floats) -> bool:
    """Tell whether a value that occurs `count` times is too far from the rest to be a reading."""
    nearest = rest[: _KEPT // 2] if value < rest[0] else rest[-_KEPT // 2 :]
    gap, extent = abs(value - nearest).min(), np.ptp(rest)
    usual_code = _USUAL_CODE.fullmatch(f"{value:.6e}")
    if usual_code and abs(value) > _LEAST_NINES and gap > extent:
        return True
    if value == 0 or len(rest) < 3:  # the device is off, or the signal has only a few levels
        return False
    # Near the others it may well be a level, or a limit, unless it has another sign or nines.
    odd = value < 0 <= rest[0] or usual_code or abs(value) == 99
    least = max(_ODD_GAP * extent if odd else extent, _SPACINGS * np.median(np.diff(nearest)))
    repeated = count > 1 and len(rest) >= _KEPT and gap > least
    return bool(repeated or gap > _FAR * extent)


def warnings_of_codes(name: str, spool: Spool, column: int) -> list[str]:
    """Warn of a signal's likely codes. The most are tried first, as one hides another."""
    values, counts = _extremes(spool, column)
    for low, high in sorted(product(range(_MAX_CODES + 1), repeat=2), key=sum, reverse=True):
        rest = values[low : len(values) - high]
        ends = [*range(low), *range(len(values) - high, len(values))]
        if not len(rest) or (np.diff(values[ends]) < _SAME_LEVEL * np.ptp(rest)).any():
            continue
        if all(_stands_apart(values[i], counts[i], rest) for i in ends):
            return [
                f"warning: {values[i]:.12g} in {name[:40]!r} ({counts[i]:.0f} of its values) "
                "looks like a code for a missing value; "
                f"if it is, give --missing={values[i]}".removesuffix(".0")
                for i in ends[:2]
            ]
    return []
