"""Exponential smoothing of a level or a season, whose remainder is left to a regression.

The remainder is (1 − q⁻ᵐ) / (1 − (1 − gain) q⁻ᵐ) times the signal, for a period m. So an
autoregression on it is a seasonal ARIMA model, and a gain of 1 takes differences.
"""

from typing import NamedTuple

import numpy as np

from sparsetrack.base.arrays import Floats, Ints, Mask
from sparsetrack.kernels.jit import lean_kernel


class Smoother(NamedTuple):
    """Exponential smoothing of the values at each phase of a period; of a level, if that is 1."""

    period: int
    gain: float

    def split(self, values: Floats, usable: Mask) -> tuple[Floats, Floats]:
        """Return the remainder (T,), and each value's prediction from the past (T + period,).

        A season does not learn from values that are not `usable`; those beyond the end of that mask
        all are. The remainder is NaN where nothing has been learnt yet.
        """
        levels = np.full(len(values) + self.period, np.nan)
        learnt = values.copy()
        if self.period > 1:
            learnt[: len(usable)][~usable] = np.nan
        _smooth(learnt, self.gain, np.zeros(self.period), levels)
        remainder = values - levels[: len(values)]
        return np.where(np.isnan(learnt), 0 * remainder, remainder), levels

    def restore(self, paths: Floats, levels: Floats, origins: Ints) -> None:
        """Turn remainders (O, steps) from the origins on into values, in place."""
        _restore(paths, levels, origins, self.gain, self.period)


DIFFERENCE = Smoother(1, 1.0)


@lean_kernel
def _smooth(values: Floats, gain: float, counts: Floats, levels: Floats) -> None:
    period = len(counts)
    for t in range(len(values)):
        level, phase = levels[t], t % period
        if not np.isnan(values[t]):
            counts[phase] += 1
            step = max(gain, 1 / counts[phase])  # at first the level is the plain mean
            level = values[t] if step == 1 else level + step * (values[t] - level)
        levels[t + period] = level


@lean_kernel
def _restore(paths: Floats, levels: Floats, origins: Ints, gain: float, period: int) -> None:
    for o in range(len(origins)):
        step = max(gain, 1 / (origins[o] // period + 1))
        for phase in range(min(period, paths.shape[1])):
            level = levels[origins[o] + phase]
            for h in range(phase, paths.shape[1], period):
                remainder = paths[o, h]
                paths[o, h] = level + remainder
                level += step * remainder
