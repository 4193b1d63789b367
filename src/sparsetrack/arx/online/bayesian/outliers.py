"""Tests for additive outliers: readings that are wrong while the system goes on as it was.

One reading stands in several rows, at successive lags. If it is wrong, the innovations of the
earlier model have a known shape (Tsay, 1988), and replacing that one number explains them all.
After a real change, or one large innovation that the system then answers, it does not.
"""

from dataclasses import dataclass
from math import sqrt

import numpy as np

from sparsetrack.arx.lags import Lags
from sparsetrack.arx.online.bayesian.innovations import OUTLYING_ERROR
from sparsetrack.arx.online.bayesian.regression import SelfTuningRegression
from sparsetrack.base.arrays import Floats, Ints

Replacements = dict[int, float]
"""Likely values, by reading."""

_MAX_CHI2 = 2.0  # for each row, after a replacement
_MAX_UNEXPLAINED = 0.01  # or else, for values out of range: the share of χ² that may be left
_TIE_BREAK = 4.0  # of χ²: an output wins a tie with one large innovation, a plausible input loses
_MAX_PATCH = 6  # outliers that are tested together
_NEWTON_STEPS = 6  # for a model with products; a linear one needs one
_INITIAL_GAP = 1.5  # before there is a model: times the range of the other values


@dataclass(frozen=True)
class Window:
    """The complete rows that are tested together, and the readings of which they are made."""

    rows: Floats  # (k, n + 1), the target last
    readings: Ints  # the reading in each cell of `columns`, as sample · signals + signal
    signals: int
    lags: Lags

    @property
    def columns(self) -> Ints:
        """The columns that hold one reading each, which are all but the products."""
        return np.append(np.arange(len(self.lags.terms)), -1)

    def replaced(self, readings: Ints, values: Floats) -> Floats:
        """Return the rows with other values for these readings."""
        cells = self.readings == readings[:, None, None]
        rows = np.where(cells.any(0), np.tensordot(values, cells, 1), self.rows[:, self.columns])
        return self.lags.multiplied(np.ascontiguousarray(rows))


def out_of_range(window: Window, model: SelfTuningRegression) -> Ints:
    """Return the readings that are out of range, and first stand in these rows."""
    return np.unique(window.readings[model.out_of_range(window.rows)[:, window.columns]])


def _innovations(rows: Floats, model: SelfTuningRegression) -> Floats:
    """Return e/s for each row."""
    return (rows[:, -1] - rows[:, :-1] @ model.coef - model.intercept) / sqrt(model.noise)


@np.errstate(over="ignore", invalid="ignore")
def still_fits(rows: Floats, model: SelfTuningRegression) -> bool:
    """Return whether the model predicts these rows about as well as it did earlier ones."""
    return bool(np.mean(_innovations(rows, model) ** 2) <= 2 * _MAX_CHI2)


def _interpolate(
    window: Window, model: SelfTuningRegression, suspects: Ints
) -> tuple[float, Floats]:
    """Return the minimum of Σ e(v)²/s² + Σ (v − mean)²/variance, and the suspects' values v there.

    It takes Gauss–Newton steps from the mean, where a value of any size costs no digits.
    """
    columns = window.columns[(window.readings == suspects[:, None, None]).any(1).argmax(1)]
    mean, spread = model.mean[columns], np.sqrt(model.variance[columns])
    steps, nudge = (_NEWTON_STEPS, 1e-3) if window.lags.products else (1, 1.0)

    def residuals(shifts: Floats) -> Floats:
        rows = window.replaced(suspects, mean + spread * shifts)
        return np.append(_innovations(rows, model), shifts)

    shifts = np.zeros(len(suspects))  # from the mean, in units of the spread
    for _ in range(steps):
        left = residuals(shifts)
        slopes = np.array([residuals(shifts + d) - left for d in nudge * np.eye(len(shifts))])
        if not np.isfinite(slopes).all():
            return np.inf, mean
        shifts -= nudge * np.linalg.lstsq(slopes.T, left)[0]
    return np.sum(residuals(shifts) ** 2), mean + spread * shifts


@np.errstate(over="ignore", invalid="ignore")
def additive_outliers(window: Window, model: SelfTuningRegression, final: bool) -> Replacements:
    """Return the outliers in the rows from a suspect one on, judged by the `model` before it.

    The suspects are the values out of range, together; or else each reading of the first row.
    Unless this is the `final` test, only clear cases count.
    """
    chi2, extreme = _innovations(window.rows, model) ** 2, out_of_range(window, model)
    chi2_as_read, one_innovation = chi2.sum(), np.sort(chi2)[:-1].sum()
    has_input = (extreme % window.signals).any()
    effect = np.abs(np.append(model.coef, 1)) * np.sqrt(model.variance)
    for j, factors in enumerate(window.lags.factors, len(window.lags.terms)):
        effect[factors] += effect[j]
    singles = window.readings[0, effect[window.columns] > sqrt(model.noise) / 2]
    candidates = list(singles[:, None]) if chi2[0] > OUTLYING_ERROR**2 else []
    if len(extreme):
        candidates = [extreme] if len(extreme) <= min(_MAX_PATCH, len(chi2) - 2) else []

    best, replacements = np.inf, {}
    for suspects in candidates:
        chi2_left, values = _interpolate(window, model, suspects)
        wins_ties = len(extreme) or suspects[0] == window.readings[0, -1]
        cost = chi2_left + OUTLYING_ERROR**2 * (len(suspects) - 1)
        cost += -_TIE_BREAK if wins_ties else _TIE_BREAK
        fits = chi2_left <= _MAX_CHI2 * len(chi2)
        if len(extreme) and chi2_left <= _MAX_UNEXPLAINED * chi2_as_read:
            fits = True
        if chi2_as_read - chi2_left > OUTLYING_ERROR**2 / 2:
            outlying = fits and (cost <= one_innovation or has_input)
        else:  # the model does not use this signal, so only the output's calm tells
            outlying = fits and final and has_input and chi2_as_read >= chi2_left - _TIE_BREAK
        if outlying and cost < best:
            best, replacements = cost, dict(zip(suspects.tolist(), values.tolist(), strict=True))
    return replacements


def initial_outliers(window: Window) -> Replacements:
    """Return the outliers that show without a model: of each signal, one far from the rest."""
    readings, places = np.unique(window.readings, return_index=True)
    values = window.rows[:, window.columns].ravel()[places]
    samples = window.readings[:, -1] // window.signals
    replacements: Replacements = {}
    for signal in range(window.signals):
        of_signal = readings % window.signals == signal
        if of_signal.sum() < 3:
            continue
        series = values[of_signal]
        middle = np.median(series)
        farthest = np.abs(series - middle).argmax()
        others_range = np.ptp(np.delete(series, farthest))
        if not 0 < _INITIAL_GAP * others_range < abs(series[farthest] - middle):
            continue
        # An input's pulse is real if the output answers it.
        reading = int(readings[of_signal][farthest])
        before = window.rows[samples < reading // window.signals, -1]
        calm = np.ptp(before) if len(before) > 2 else np.inf
        if not signal or np.ptp(window.rows[:, -1]) <= 2 * _INITIAL_GAP * calm:
            replacements[reading] = middle
    return replacements
