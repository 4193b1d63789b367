"""One ridge regression on all rows since the last change, seen from its latest WINDOW rows.

Earlier rows are kept only as a scatter matrix. For the window's rows X and residuals r,

    projection = [[Q, r], [rᵀ, rss]],   Q = I − X (S + Λ)⁻¹ Xᵀ.

A further regressor z that is 0 before the window then lowers rss by (zᵀr)² / zᵀQz, with all other
coefficients refitted (Frisch and Waugh, 1933). So what the data had not yet shown of the system,
such as its answer to the first step of an input, does not pass for a change.

A row holds a constant, n regressors and the target. A model is an array of two such rows: the
weights, and a centre. The error of a row is the dot product of the weights with the row less that
centre. So the target's weight is 1, and each regressor's is minus its coefficient.
"""

from typing import NamedTuple

import numpy as np

from sparsetrack.arx.lags import MAX_FACTOR, Lags
from sparsetrack.base.arrays import Floats, Ints, Records
from sparsetrack.elastic_net.moments import TINY, flushed
from sparsetrack.kernels.jit import inner
from sparsetrack.kernels.records import records
from sparsetrack.kernels.simd import WIDTH, keep_rolled
from sparsetrack.kernels.vectors import ALL, add_outer, assign, clear, dot, lanes, mix

WINDOW = 32
"""The rows in which a change is sought. The cost of a test grows with their cube."""
ROUNDING = 1e-10
"""The least share of a sum of squares that a fit is taken to leave."""
WEIGHTS, CENTRE = range(2)
"""The rows of a model."""
_MEMORY = 500.0  # rows
_USUAL_REGRESSORS = 20  # with more, the memory grows in proportion
_RIDGE = 2.0  # for standardised columns, in units of the noise variance
_SAME_STEP = 1e-3  # the relative difference within which two squared steps are one unit
_QUANTUM_DECAY = 0.8  # by each finer step, so that one stray value does not erase the resolution
_MAX_VARIANCE_RATIO = 12.0  # of the earlier rows to the window's: chance stays far below it
_FEWEST_COMPARED = 28  # complete rows of the window, for that ratio to be trusted
_YOUNG_SHARE = 0.5  # of the memory: beyond it, a quiet window is only a lull


class Layout(NamedTuple):
    """How a row is made from the signals, as in `Lags`."""

    signal: Ints  # of each lag, then of the target
    lag: Ints
    column: Ints  # its place in a row
    factors: Ints  # (products, 3): the numbers of each product's lags, or −1
    origin: Floats  # of each signal, as a factor
    scale: Floats


class Window(NamedTuple):
    """The earlier rows, the latest ones, and the regression on both."""

    state: Records
    rank: Floats  # of each regressor: a later lag tends to matter less
    mean: Floats  # of the earlier rows; 0 for the constant
    scatter: Floats  # of the earlier rows, about that mean
    row: Floats  # the one that was loaded last
    columns: Floats  # (n + 2, WINDOW), less a centre; 0 in a row that is not complete
    gram: Floats
    whitened: Floats  # `columns`, each with the earlier ones regressed out
    projection: Floats  # (WINDOW + 1, WINDOW + 1)


def new_layout(lags: Lags) -> Layout:
    factors = np.array([[*places, -1][:3] for places in lags.factors], np.int64).reshape(-1, 3)
    column = 1 + np.append(np.arange(len(lags.terms)), len(lags.regressors))
    return Layout(lags.signal, lags.lag, column, factors, lags.origin, lags.scale)


def new_window(lags: Lags) -> Window:
    n = len(lags.regressors)
    state = records(
        forgetting=1 - 1 / (_MEMORY * max(1, n / _USUAL_REGRESSORS)),
        rows=0.0,  # the discounted number of rows in `scatter`
        weight=0.0,  # the same behind `mean`, which starts anew at a step in the level
        skipped=0,  # the window's first rows, which precede the last alarm
        quantum=0.0,  # the square of the sensor's resolution; 0 if none shows
        last_output=0.0,
        least_step=0.0,  # the least squared step of the output that is not 0
        repeats=0,  # of that step
    )
    (mean, row), (scatter, gram) = lanes(2, n + 2), lanes(2, n + 2, n + 2)
    (columns, whitened), projection = lanes(2, n + 2, WINDOW), lanes(WINDOW + 1, WINDOW + 1)
    return Window(state, lags.rank, mean, scatter, row, columns, gram, whitened, projection)


@inner
def load_row(layout: Layout, signals: Floats, t: int, row: Floats) -> bool:
    """Load row t of the window that ends where `signals` does, and return if it is complete."""
    signal, lag, column, factors, origin, scale = layout
    sample, total = len(signals) - WINDOW + t, 0.0
    row[0] = 1.0
    for j in range(len(lag)):
        keep_rolled()
        row[column[j]] = value = signals[sample - lag[j], signal[j]]
        total += value
    for p in range(len(factors)):
        product = 1.0
        for j in factors[p]:
            keep_rolled()
            if j >= 0:
                factor = (row[j + 1] - origin[signal[j]]) / scale[signal[j]]
                product *= min(max(factor, -MAX_FACTOR), MAX_FACTOR)
        row[len(lag) + p] = product
    return not np.isnan(total)


@inner
def error_of(row: Floats, model: Floats) -> float:
    """Return the model's error on a row. The row is overwritten."""
    mix(1.0, row, -1.0, model[CENTRE], ALL)
    return dot(row, model[WEIGHTS], ALL)


@inner
def note_resolution(state: np.record, output: float) -> None:
    """Take the least step of the output for the sensor's resolution, once it has come thrice.

    Twice is not enough, since a single wild value makes two equal steps.
    """
    step, state.last_output = (output - state.last_output) ** 2, output
    if not step > 0:
        return
    state.quantum = min(state.quantum, max(step, _QUANTUM_DECAY * state.quantum))
    if step < (1 - _SAME_STEP) * state.least_step or state.least_step == 0:
        state.least_step, state.repeats = step, 0
    elif step < (1 + _SAME_STEP) * state.least_step:
        state.repeats += 1
        if state.repeats >= 2:
            state.quantum = step


@inner
def retire_row(layout: Layout, window: Window, signals: Floats, t: int) -> None:
    """Add row t of the window to the earlier ones by Welford's update, if it can be used."""
    state, row, mean = window.state[0], window.row, window.mean
    if t < state.skipped or not load_row(layout, signals, t, row):
        return
    old_weight = state.forgetting * state.weight
    state.weight, state.rows = old_weight + 1, state.forgetting * state.rows + 1
    row[0] = 0.0
    if old_weight == 0:
        assign(mean, 1.0, row)
    mix(1.0, row, -1.0, mean, ALL)
    mix(1.0, mean, 1 / state.weight, row, ALL)
    assign(row, np.sqrt(old_weight / state.weight), row)
    add_outer(state.forgetting, window.scatter, row)


@inner
def drop_noisy_past(window: Window, weights: Floats, residuals: Floats) -> bool:
    """Drop the earlier rows if they are far noisier than the window's, and return whether so.

    A disturbance in the first rows, such as the end of the one just announced, cannot be tested,
    and would dull the test for thousands more.
    """
    state, scatter, complete = window.state[0], window.scatter, window.columns[0]
    rows = dot(complete, complete, ALL)
    if rows < _FEWEST_COMPARED or state.rows * (1 - state.forgetting) > _YOUNG_SHARE:
        return False
    recent_rss = WINDOW * state.quantum / 4 + dot(residuals, residuals, ALL)
    earlier_rss = -ROUNDING * scatter[-1, len(scatter) - 1]
    for i in range(len(scatter)):
        earlier_rss += weights[i] * dot(scatter[i], weights, ALL)
    if earlier_rss * rows <= _MAX_VARIANCE_RATIO * recent_rss * max(state.rows, WINDOW):
        return False
    for i in range(len(scatter)):
        clear(scatter[i])
    state.rows = state.weight = 0.0
    return True


@inner
def load_columns(
    layout: Layout, window: Window, signals: Floats, centre: Floats, usual: Floats, errors: Floats
) -> float:
    """Fill the window's columns, their `centre`, and the `errors` of the `usual` model.

    Return the number of complete rows, with the earlier ones.
    """
    state, columns, row, count = window.state[0], window.columns, window.row, 0.0
    assign(centre, 1.0, window.mean)
    for t in range(WINDOW):
        complete = t >= state.skipped and load_row(layout, signals, t, row)
        if complete and not count and not state.weight:  # there is no mean yet
            assign(centre, 1.0, row)
            centre[0] = 0.0
        for j in range(len(columns)):
            keep_rolled()
            columns[j, t] = row[j] - centre[j] if complete else 0.0
        if complete:
            errors[t], count = error_of(row, usual), count + 1
    return count + state.rows  # type: ignore[no-any-return]


@inner
def fit(window: Window, rows: float, noise: float, weights: Floats) -> None:
    """Fill the projection and a model's `weights`, by Gaussian elimination.

    The ridge is that for so many `rows`, with about this variance of the `noise`.
    """
    states, rank, _, scatter, _, columns, gram, whitened, projection = window
    target = len(columns) - 1
    for i in range(target + 1):
        assign(whitened[i], 1.0, columns[i])
        for j in range(i & -WIDTH, target + 1):
            scatter[i, j] = flushed(scatter[i, j])
            gram[i, j] = scatter[i, j] + dot(columns[i], columns[j], ALL)
    gram[0, 0] += states[0].weight
    total = gram[target, target] + TINY
    for i in range(1, target):
        ridge = _RIDGE * rank[i - 1] * min(noise / total, 1 / rows)
        gram[i, i] *= 1 + max(ridge, ROUNDING)
    for t in range(WINDOW):
        clear(projection[t])
        projection[t, t] = columns[0, t]

    for i in range(target):
        inverse = 1 / gram[i, i] if gram[i, i] > TINY else 0.0
        for j in range(i + 1, target + 1):
            factor = -gram[i, j] * inverse
            mix(1.0, gram[j], factor, gram[i], j)
            mix(1.0, whitened[j], factor, whitened[i], ALL)
        for t in range(WINDOW):
            mix(1.0, projection[t, :WINDOW], -whitened[i, t] * inverse, whitened[i], ALL)
        assign(gram[i], inverse, gram[i])  # for the back substitution
    for t in range(WINDOW):
        projection[t, WINDOW] = projection[WINDOW, t] = whitened[target, t]
    projection[WINDOW, WINDOW] = max(gram[target, target], ROUNDING * total)

    clear(weights)
    weights[target] = 1.0
    for i in range(target - 1, -1, -1):
        weights[i] = -dot(gram[i], weights, i)


@inner
def add_regressor(projection: Floats, z: Floats, ridge: float, projected: Floats) -> float:
    """Refit a projection with z (WINDOW,) as a further regressor, and return its coefficient.

    `projected` is scratch, for Qz and zᵀr.
    """
    for t in range(WINDOW + 1):
        projected[t] = dot(z, projection[t], ALL)
    size, rss = dot(z, z, ALL), projection[WINDOW, WINDOW]
    inverse = 1 / (max(dot(z, projected, ALL), 0.0) + ridge + np.sqrt(ROUNDING) * size + TINY)
    for t in range(WINDOW + 1):
        mix(1.0, projection[t], -projected[t] * inverse, projected, ALL)
    projection[WINDOW, WINDOW] = max(projection[WINDOW, WINDOW], ROUNDING * rss)
    return projected[WINDOW] * inverse  # type: ignore[no-any-return]
