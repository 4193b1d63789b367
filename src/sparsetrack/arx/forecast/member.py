"""One model of the pool, which can be run from any origin with what it knew there."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from sparsetrack.arx.forecast.smoothing import Smoother
from sparsetrack.arx.poles import poles_within
from sparsetrack.arx.terms import Regressor, factors
from sparsetrack.base.arrays import Floats, Ints
from sparsetrack.kernels.jit import lean_kernel

_SLOWEST, _FASTEST = 1e-9, 10.0  # of the rates of growth that are told apart
_BISECTIONS = 8  # they fix a rate to within a tenth
_FAR = 1.5  # times the record's range, from its middle: a polynomial abstains beyond this


@dataclass(frozen=True)
class Member:
    """An ARX model of what its smoothers leave of the output, or of the output's logarithm."""

    y: Floats  # (T,): that remainder
    u: Floats  # (T + steps, inputs), smoothed alike
    terms: Sequence[Regressor]
    origins: Ints  # (O,)
    coef: Floats  # (O, terms)
    intercept: Floats  # (O,): NaN where there was no model
    smoothed: Sequence[tuple[Smoother, Floats]] = ()  # each with its levels, in the order applied
    ceiling: float | None = None  # of a logarithm: above it, growth goes on in a straight line
    drift_rows: float = np.inf  # from which the intercept was estimated
    prior: float = 1.0  # its weight before any error is known

    def run(self, steps: int, which: slice = slice(None), shock: float = 0.0) -> Floats:
        """Return the forecasts (origins, steps), which are NaN where the model abstains.

        `shock` is added to the first step, and passed on by the model.
        """
        origins, products = self.origins[which], [factors(term) for term in self.terms]
        signal, lag = (
            np.array([term for lags in products for term in lags], int).reshape(-1, 2).T.copy()
        )
        ends = np.cumsum([len(lags) for lags in products], dtype=int)
        paths = np.repeat(self.intercept[which, None], steps, axis=1)
        paths[:, 0] += shock
        _simulate(self.y, self.u, signal, lag, ends, self.coef[which], origins, paths)
        for smoother, levels in reversed(self.smoothed):
            smoother.restore(paths, levels, origins)
        if any(len(lags) > 1 and lags[0][0] == 0 for lags in products):
            # Far from where it was fitted, a polynomial in the output says nothing.
            low, high = self.y.min(), self.y.max()
            far = np.abs(paths - (low + high) / 2) > _FAR * (high - low)
            paths[np.logical_or.accumulate(far, axis=1)] = np.nan
        if self.ceiling is None:
            return paths
        above = (paths - self.ceiling).clip(0)
        return np.asarray(np.exp(paths - above) * (1 + above))

    @cached_property
    def growth(self) -> Floats:
        """At each origin, the logarithm of the largest pole's size, or 0 if the model is stable.

        A model with products has poles only at an operating point, for which the last values serve.
        """
        slopes: dict[int, Floats] = {}
        for j in np.flatnonzero(self.coef.any(0)).tolist():
            lags = factors(self.terms[j])
            for k, (signal, lag) in enumerate(lags):
                if not signal:
                    others = [self._before(*term) for term in lags[:k] + lags[k + 1 :]]
                    slopes[lag] = slopes.get(lag, 0) + self.coef[:, j] * np.prod(others, axis=0)
        powers = np.zeros((len(self.origins), max(slopes, default=0) + 1))
        for lag, slope in slopes.items():
            powers[:, lag] = -slope
        rates = np.zeros(len(powers))
        _growth(powers, np.empty(powers.shape[1]), rates)
        return rates

    def _before(self, signal: int, lag: int) -> Floats:
        """Return a signal at that lag from each origin."""
        values = self.u[:, signal - 1] if signal else self.y
        return values[np.maximum(self.origins - lag, 0)]


@lean_kernel
def _simulate(
    y: Floats,
    u: Floats,
    signal: Ints,
    lag: Ints,
    ends: Ints,
    coef: Floats,
    origins: Ints,
    paths: Floats,
) -> None:
    """Add the terms to `paths`. Term j is the product of the factors up to ends[j]."""
    for o in range(len(origins)):
        for h in range(paths.shape[1]):
            total, first = paths[o, h], 0
            for j in range(len(ends)):
                value = coef[o, j]
                if value != 0:
                    for k in range(first, ends[j]):
                        t = max(origins[o] + h - lag[k], 0)
                        if signal[k]:
                            value *= u[min(t, len(u) - 1), signal[k] - 1]
                        else:
                            value *= paths[o, h - lag[k]] if h >= lag[k] else y[t]
                    total += value
                first = ends[j]
            paths[o, h] = total


@lean_kernel
def _growth(powers: Floats, work: Floats, rates: Floats) -> None:
    """Find the rate of each unstable row of `powers`, by bisection on a logarithmic scale."""
    for o in range(len(powers)):
        if not poles_within(powers[o], np.exp(_SLOWEST), work):
            low, high = _SLOWEST, _FASTEST
            for _ in range(_BISECTIONS):
                middle = np.sqrt(low * high)
                if poles_within(powers[o], np.exp(middle), work):
                    high = middle
                else:
                    low = middle
            rates[o] = high
