"""Ridge regressions on what smoothers leave of a record, fitted anew as the origin moves on."""

from dataclasses import dataclass

import numpy as np
from scipy.ndimage import binary_opening

from sparsetrack.arx.forecast.backtest import Backtest
from sparsetrack.arx.forecast.member import Member
from sparsetrack.arx.forecast.smoothing import Smoother
from sparsetrack.arx.lags import Lags
from sparsetrack.arx.terms import Term
from sparsetrack.base.arrays import Floats, Ints, Mask

_FITS = 16  # in a backtest: a fit for each origin would cost far more, and gain little
_FEWEST_ROWS = 4  # with fewer, the model abstains
_REFINEMENTS = 3  # of the noise, on which the ridge depends, and the fit in turn
_LONG_GAP = 4  # samples: a straight line across so many says nothing of a season
_FIRST_LAG = 0.5  # the prior spread of the output's first coefficient. The k-th has 1/k of it
_EXACT = 1e-13  # of a variance: the least that is taken for noise


@dataclass(frozen=True)
class Recipe:
    """What is smoothed out of the signals, and the regression on what is left."""

    smoothers: tuple[Smoother, ...]
    terms: list[Term]
    constant: bool
    memory: float = np.inf  # in samples
    logarithmic: bool = False

    @property
    def order(self) -> int:
        """How many lags of the output follow on from the first."""
        return sum(term == (0, lag) for lag, term in enumerate(self.terms, 1))


def fitted(recipe: Recipe, backtest: Backtest) -> Member:
    """Fit a recipe at each origin of the backtest, to the samples before that origin."""
    y, smoothed = np.log(backtest.y) if recipe.logarithmic else backtest.y, []
    # The output may grow by as large a factor again as it has.
    ceiling = float(y.max() + np.ptp(y)) if recipe.logarithmic else None
    inputs, usable = list(backtest.u.T), backtest.observed.T
    if not usable.all():
        usable = ~binary_opening(~usable, np.ones((1, _LONG_GAP)))
    for smoother in recipe.smoothers:
        y, levels = smoother.split(y, usable[0])
        inputs = [smoother.split(*pair)[0] for pair in zip(inputs, usable[1:], strict=True)]
        smoothed.append((smoother, levels))
    # A lag after an observed one was interpolated from the past alone.
    trusted = backtest.observed[:, 0] & np.roll(backtest.observed[:, 0], 1) & ~np.isnan(y)
    trusted[: np.isnan(y).argmin() + recipe.order] = False
    y, u = np.nan_to_num(y), np.nan_to_num(np.column_stack(inputs)) if inputs else backtest.u

    signals = np.column_stack([y, *u[: len(y)].T])
    centre = signals[trusted].mean(0) if recipe.constant and trusted.any() else 0 * signals[0]
    spread = np.abs(signals - centre).mean(0)
    spread[spread == 0] = 1
    lags = Lags(recipe.terms)
    rows = lags.held_rows((signals - centre) / spread)
    trusted[: lags.lag[lags.signal > 0].max(initial=0)] = False
    trusted = _preferring_whole(trusted, lags, backtest.observed)

    # Each origin takes the last fit before it.
    ends = backtest.origins[:: -(1 + len(backtest.origins) // _FITS)][::-1]
    ends = np.union1d(backtest.origins[:1], ends)
    coef, intercept, count = _ridge(rows, trusted, ends, lags, recipe)
    coef *= spread[0] / spread[lags.signal[:-1]]
    intercept = centre[0] + spread[0] * intercept - coef @ centre[lags.signal[:-1]]
    fit = np.searchsorted(ends, backtest.origins, "right") - 1
    model = recipe.terms, backtest.origins, coef[fit], intercept[fit]
    return Member(y, u, *model, smoothed, ceiling, count if recipe.constant else np.inf)


def _preferring_whole(trusted: Mask, lags: Lags, observed: Mask) -> Mask:
    """Return the `trusted` rows that have no interpolated lag, if half of them are so.

    Interpolated lags bias a fit, but a few rows would be worse.
    """
    if observed.all():
        return trusted
    whole: Mask = trusted & lags.held_rows(observed.astype(float)).all(1)
    return whole if whole.sum() >= trusted.sum() / 2 else trusted


def _ridge(
    rows: Floats, trusted: Mask, ends: Ints, lags: Lags, recipe: Recipe
) -> tuple[Floats, Floats, float]:
    """Return the coefficients and intercepts from the rows before each end, and the last count.

    The penalty is that of a prior against late lags, so it vanishes with the noise.
    """
    n, rows = len(lags.terms), np.column_stack([rows, np.ones(len(rows))])
    grams, gram = np.empty((len(ends), n + 2, n + 2)), np.zeros((n + 2, n + 2))
    for i, (start, end) in enumerate(zip([0, *ends], ends, strict=False)):
        weights = trusted[start:end] * np.exp(np.arange(start - end, 0) / (2 * recipe.memory))
        block = rows[start:end] * weights[:, None]
        grams[i] = gram = gram * np.exp((start - end) / recipe.memory) + block.T @ block
    enough = grams[:, -1, -1] >= _FEWEST_ROWS
    count = np.maximum(grams[:, -1, -1], _FEWEST_ROWS)[:, None]
    mean = grams[:, -1, :-1] / count if recipe.constant else np.zeros((len(ends), n + 1))
    grams = grams[:, :-1, :-1] - count[:, None] * mean[:, :, None] * mean[:, None]
    variance = np.maximum(np.einsum("fii->fi", grams) / count, 0) + _EXACT
    of_output = lags.signal[:-1] == 0
    precision = np.where(
        of_output, (lags.rank / _FIRST_LAG) ** 2, variance[:, :n] / variance[:, n:]
    )
    noise = variance[:, n:] / count
    for _ in range(_REFINEMENTS):
        penalty = noise * precision + _EXACT * count * variance[:, :n]
        system = grams[:, :n, :n] + penalty[:, None] * np.eye(n)
        coef = np.linalg.solve(system, grams[:, :n, n:])[..., 0]
        rss = grams[:, n, n] - (coef * (grams[:, :n, n] + penalty * coef)).sum(1)
        noise = np.maximum(rss[:, None], 0) / np.maximum(count - n, count / 4)
    intercept = mean[:, n] - (coef * mean[:, :n]).sum(1)
    return coef, np.where(enough, intercept, np.nan), float(count[-1, 0])
