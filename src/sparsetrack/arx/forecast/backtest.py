"""A record made ready for forecasts from its end, and from earlier origins that test them."""

from dataclasses import dataclass

import numpy as np

from sparsetrack.arx.interpolation import interpolated
from sparsetrack.base.arrays import Floats, Ints, Mask

FARTHEST = 256
"""The longest horizon that is tested."""
_ORIGINS = 192  # at most; they lie closer together towards the end
_FIRST_ORIGIN = 8  # samples, before which no model is worth testing
# An origin's weight falls as 1 / (_RECENT + _RECENT_LEADS · lead + its age), all in samples.
_RECENT, _RECENT_LEADS = 25, 5


@dataclass(frozen=True)
class Backtest:
    """An origin is the first sample to be forecast. The last origin is the record's end.

    Each follows an observed output, so no interpolated output before it rests on a later one.
    """

    y: Floats  # (T,), interpolated
    u: Floats  # (T + steps, inputs), interpolated; (0, 0) without inputs
    observed: Mask  # (T, 1 + inputs)
    origins: Ints  # (O,)
    stretch: Ints  # (O,): the samples from each to the next
    probes: Ints  # the horizons 1, 2, 4, …; each stands for the steps since the one before
    truth: Floats  # (O, horizon): NaN where it is not known

    @property
    def horizon(self) -> int:
        return int(self.probes[-1])

    def relevance(self, lead: int) -> Floats:
        """Return (O, O): how much the errors from the second origin count at the first.

        They count once `lead` steps of them are known. Recent ones count more.
        """
        age = self.origins[:, None] - self.origins
        return np.where(
            age >= lead, self.stretch / (_RECENT + _RECENT_LEADS * lead + np.abs(age)), 0.0
        )


def new_backtest(past: Floats, future: Floats, steps: int) -> Backtest:
    """Choose the origins and horizons for a forecast of so many steps.

    `past` (T, signals) begins and ends with an observed output, and `future` has later inputs.
    """
    length, inputs = len(past), past.shape[1] - 1
    observed, u = ~np.isnan(past), np.empty((0, 0))
    if inputs:
        given = np.vstack([past[:, 1:], future, np.full((steps - len(future), inputs), np.nan)])
        u = np.column_stack([interpolated(signal) for signal in given.T])
    span = max(length - max(length // 4, _FIRST_ORIGIN), 0)
    ages = np.round(span * np.linspace(0, 1, _ORIGINS) ** 2).astype(int)
    after_known = np.flatnonzero(observed[:, 0]) + 1
    origins = np.unique(after_known[np.searchsorted(after_known, length - ages)])
    probes = 2 ** np.arange(FARTHEST.bit_length())
    probes = probes[(probes < 2 * steps) & (probes <= max(span, 1))]
    padded = np.append(past[:, 0], np.full(probes[-1], np.nan))
    truth = padded[origins[:, None] + np.arange(probes[-1])]
    stretch = np.diff(origins, append=length)
    return Backtest(interpolated(past[:, 0]), u, observed, origins, stretch, probes, truth)
