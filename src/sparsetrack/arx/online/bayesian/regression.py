"""The self-tuning regression, on rows of any regressors: predict a row, then learn from it."""

from typing import NamedTuple

import numpy as np

from sparsetrack.arx.online.bayesian.experts import NAIVE, Experts, combine, learn, new_experts
from sparsetrack.arx.online.bayesian.innovations import (
    OUTLYING_ERROR,
    new_innovations,
    noise_variance,
    update_innovations,
)
from sparsetrack.arx.online.bayesian.limits import lesser_error, limited, new_limits, update_limits
from sparsetrack.arx.online.bayesian.stacking import SPARSE
from sparsetrack.arx.online.engine import Outputs
from sparsetrack.base.arrays import Floats, Ints, Mask, Records
from sparsetrack.kernels.direct import DirectCall
from sparsetrack.kernels.jit import inner, large_kernel
from sparsetrack.kernels.records import records
from sparsetrack.kernels.simd import keep_rolled
from sparsetrack.kernels.vectors import ALL, assign, dot, lanes

FREEZE = 3
"""Rows for which the published model stays, after a discontinuity or a value out of range."""
_FIRST_FREEZE = 10  # rows before which nearly every value is out of range
_OUTLYING_VALUE = 8.0  # standard deviations; if also beyond all earlier values, it is out of range
_WARM_UP = 14  # rows before the experts' errors can tell which to publish


class Predictor(NamedTuple):
    """The published model, and what limits its predictions and screens the rows."""

    state: Records
    origin: Floats  # taken from every row, so that an offset costs no digits
    row: Floats
    model: Floats  # the published one
    limits: Records
    innovations: Records
    low: Floats  # the least value of each column; −inf if it is not screened
    high: Floats  # the greatest


@inner
def _predict(predictor: Predictor, given: Floats, out: Outputs, t: int) -> tuple[float, bool]:
    """Load the row that is `given`, and write its outputs at place t.

    Return βᵀx before it is limited, and whether the row is complete.
    """
    state, origin, row, model = predictor.state[0], predictor.origin, predictor.row, predictor.model
    n = len(given) - 1
    complete = True
    for j in range(n + 1):
        keep_rolled()
        complete &= not np.isnan(given[j])
    sets_origin = complete and state.count == 0 and state.constant != 0
    if sets_origin:
        for j in range(n):
            keep_rolled()
            origin[j] = given[n] if j == state.previous else given[j]
        origin[n + 1] = given[n] if state.previous >= 0 else 0.0
    raw = model[n]
    for j in range(n):
        keep_rolled()
        row[j], out.coef[t, j] = given[j] - origin[j], model[j]
        raw += model[j] * row[j] if model[j] != 0 else 0.0  # only a lag in use may be missed
    row[n], row[n + 1] = state.constant, given[n] - origin[n + 1]
    final = raw if state.count < 2 or np.isnan(raw) else limited(predictor.limits[0], raw)
    out.predicted[t], out.forgetting[t] = origin[n + 1] + final, state.forgetting
    level = model[n] + origin[n + 1] - dot(model, origin, ALL)
    out.intercept[t] = level if np.isnan(raw) else state.constant * (level + (final - raw))
    if sets_origin:
        origin[n + 1], row[n + 1] = given[n], 0.0
    return raw, complete


@large_kernel
def _advance(experts: Experts, predictor: Predictor, rows: Floats, out: Outputs, stop: bool) -> int:
    """Predict and learn the rows, or with `stop` those before the first suspect one.

    Return how many were done.
    """
    state, limits, innovations = predictor.state[0], predictor.limits[0], predictor.innovations[0]
    row, model, low, high = predictor.row, predictor.model, predictor.low, predictor.high
    mean, variance = experts.moments.mean[-1], experts.moments.variance
    y: int = rows.shape[1]  # the place of the target in `row`
    for t in range(len(rows)):
        raw, complete = _predict(predictor, rows[t], out, t)
        if not complete:
            continue
        out_of_range = False
        for j in range(y + 1):
            keep_rolled()
            new = not low[j] <= row[j] <= high[j]
            out_of_range |= new and (row[j] - mean[j]) ** 2 > _OUTLYING_VALUE**2 * variance[j]
        noise = noise_variance(innovations, variance[y])
        if stop and (out_of_range or (row[y] - raw) ** 2 > OUTLYING_ERROR**2 * noise):
            return t

        for j in range(y + 1):
            keep_rolled()
            low[j], high[j] = min(low[j], row[j]), max(high[j], row[j])
        count = state.count
        state.count += 1
        learn(experts, row, state.count, limits)
        out.run_length[t] = experts.hypotheses.runs[experts.state[0].best].length
        error, step = lesser_error(limits, row[y], raw), row[y] - limits.last
        jumped = update_limits(limits, innovations, row[y], raw, noise)
        update_innovations(innovations, error, step)

        if (jumped or out_of_range) and count > max(_FIRST_FREEZE, state.frozen_until + FREEZE):
            state.frozen_until = count + FREEZE
        if state.count % state.every:
            continue
        if state.count > state.frozen_until:
            state.forgetting = combine(experts.models, experts.forgetting, experts.stack, model)
        elif state.previous < 0 and count < _WARM_UP:
            assign(model, 1.0, experts.models[SPARSE])  # there is no last value to repeat
    return len(rows)


class SelfTuningRegression:
    """Track y = xᵀβ + c, row by row.

    Parameters
    ----------
    rank
        (n,), 1 for a regressor that is as likely to matter as any, and more for one that is less
        so, as a later lag is. It shapes the ridge of half the dense experts.
    fit_intercept
        Whether the model has the constant c.
    previous
        The regressor that holds the last target, if any does.
    screened
        The regressors in which a new value first appears; by default all.
    every
        The rows between changes of the published model.
    """

    def __init__(
        self,
        rank: Floats,
        *,
        fit_intercept: bool = True,
        previous: int | None = None,
        screened: Ints | None = None,
        every: int = 1,
    ) -> None:
        self.n = n = len(rank)
        self._call = DirectCall()
        self._experts = new_experts(np.asarray(rank, float), previous)
        self._columns: Ints = np.append(np.arange(n), n + 1)  # of a row, without its constant
        state = records(
            constant=float(fit_intercept),  # 1 with an intercept, else 0
            previous=-1 if previous is None else previous,
            every=every,
            count=0,  # of the rows learnt from
            frozen_until=min(n, _WARM_UP),  # the count up to which `model` is left alone
            forgetting=0.0,  # the mean forgetting factor of `model`
        )
        (origin, row), model = lanes(2, n + 2), self._experts.models[NAIVE].copy()
        high = np.full(n + 2, np.inf)  # no value is new in a column that is not screened
        high[self._columns if screened is None else [*screened, n + 1]] = 0
        self._predictor = Predictor(
            state, origin, row, model, new_limits(), new_innovations(), -high, high
        )

    def advance(self, rows: Floats, out: Outputs, stop_at_suspect: bool = False) -> int:
        """Predict each of `rows` (k, n + 1), whose last column is the target, then learn from it.

        A row with a NaN is only predicted. A row is suspect if its innovation is outlying or a
        value is out of range; one that stops it is not learnt. Return the number of rows done.
        """
        rows = np.array(rows, float, order="C")
        return self._call(_advance, self._experts, self._predictor, rows, out, stop_at_suspect)

    def freeze(self, rows: int) -> None:
        """Keep the published model for so many rows, while learning goes on."""
        self._predictor.state["frozen_until"] = self.count + rows

    @property
    def count(self) -> int:
        """The number of rows learnt from."""
        return int(self._predictor.state["count"][0])

    @property
    def coef(self) -> Floats:
        return self._predictor.model[: self.n].copy()

    @property
    def intercept(self) -> float:
        model, origin = self._predictor.model, self._predictor.origin
        return float(model[self.n] + origin[self.n + 1] - model @ origin)

    @property
    def noise(self) -> float:
        """s², the variance of recent innovations."""
        return float(noise_variance(self._predictor.innovations[0], self.variance[-1]))

    @property
    def mean(self) -> Floats:
        """The mean of each column so far, with the target last; 0 without an intercept."""
        return np.take(self._experts.moments.mean[-1] + self._predictor.origin, self._columns)

    @property
    def variance(self) -> Floats:
        """The variance of each column about `mean`."""
        return self._experts.moments.variance[self._columns]

    def out_of_range(self, rows: Floats) -> Mask:
        """Return whether each cell of `rows` is out of range. Only the screened columns can be."""
        predictor, columns = self._predictor, self._columns
        values = rows - predictor.origin[columns]
        new = (values < predictor.low[columns]) | (values > predictor.high[columns])
        return new & (np.abs(rows - self.mean) > _OUTLYING_VALUE * np.sqrt(self.variance))
