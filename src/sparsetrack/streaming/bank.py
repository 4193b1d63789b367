"""A bank of exact Elastic-net trackers, blended by their recent prediction errors.

There is a member for each forgetting factor and penalty, and one that repeats the last value.
"""

from typing import NamedTuple

import numpy as np

from sparsetrack.arrays import Floats, Ints
from sparsetrack.solvers.active_set import Workspace, minimise, unshrink, workspace
from sparsetrack.solvers.jit import kernel, lean_kernel
from sparsetrack.streaming.moments import TINY, absorb, flushed, widen

FORGETTING = (0.9, 0.97, 0.993, 1.0)
LEVELS = (2.0, 0.4, 0.02, 1e-5)
"""λ in units of σ/√W: the size of a chance correlation between a column and noise of size σ."""

_ERROR_MEMORY = 0.9  # of a member's squared errors, whose mean is its noise level
_SCORE_MEMORY = 0.99  # of its score, minus the log-likelihood of its errors
_TAILS = 4  # degrees of freedom of that likelihood: one outlier does not decide a score
_FURTHEST = 15.0  # a score trails the best by no more, so that any member can soon lead again
_SHARPNESS = 0.5  # a member's weight is exp(−_SHARPNESS · score)
_NEGLIGIBLE = 0.2  # of the best weight: lighter members are left out
_DISPENSABLE = 0.003  # of σ²: about the most that pruning one term adds to the squared error
_RIDGE = 0.01  # μ in units of σ²/W, when λ is chosen online
_FLOOR = 1e-13  # of λ and μ, so that noise-free data leave the problem well posed


class Rules(NamedTuple):
    forgetting: Floats  # (F,)
    penalties: Floats  # (P,): levels if `relative`, else λ itself
    relative: bool
    mu: float
    centre: bool
    standardize: bool
    every: int
    signal: Ints  # (n + 1,): the signal of each regressor, then of the target; 0 is the output
    lag: Ints  # (n + 1,)


class State(NamedTuple):
    totals: Floats  # (signals, 3), for `widen`
    weights: Floats  # (F,)
    means: Floats  # (F, n + 1)
    scatters: Floats  # (F, n + 1, n + 1)
    minima: Floats  # (F, P, n), standardised: the next warm start
    # A model is n coefficients, then its intercept, λ and forgetting factor.
    members: Floats  # (F·P + 1, n + 3)
    blend: Floats  # (n + 3,)
    factors: Floats  # (n,), the warm start of `_prune`
    errors: Floats  # (F·P + 1,): recent mean squared errors
    scores: Floats  # (F·P + 1,): 0 for the best
    counts: Floats  # the weight behind `errors`; the updates made


def initial_state(rules: Rules) -> State:
    n, F = len(rules.lag) - 1, len(rules.forgetting)
    members = np.zeros((F * len(rules.penalties) + 1, n + 3))
    members[:, 0] = rules.signal[0] == 0  # until there are data, all repeat the last value
    return State(
        totals=np.zeros((rules.signal.max() + 1, 3)),
        weights=np.zeros(F),
        means=np.zeros((F, n + 1)),
        scatters=np.zeros((F, n + 1, n + 1)),
        minima=np.zeros((F, len(rules.penalties), n)),
        members=members,
        blend=members[-1].copy(),
        factors=np.zeros(n),
        errors=np.zeros(len(members)),
        scores=np.zeros(len(members)),
        counts=np.zeros(2),
    )


@lean_kernel
def _predict(model: Floats, row: Floats) -> float:
    """A missing lag spoils the prediction only if the model uses it."""
    total: float = model[len(row) - 1]
    for j in range(len(row) - 1):
        total += model[j] * row[j] if model[j] != 0 else 0.0
    return total


@lean_kernel
def _noise(state: State) -> float:
    """σ: the recent root-mean-square error of the best member."""
    best = np.inf
    for error in state.errors:
        best = min(best, error)
    return np.sqrt(best)  # type: ignore[no-any-return]


@lean_kernel
def _score(state: State, row: Floats, contenders: int) -> None:
    """Charge each member for its prediction of this sample, as if errors were Student's t."""
    state.counts[0] = _ERROR_MEMORY * state.counts[0] + 1
    best, usual = np.inf, _TAILS * _noise(state) ** 2 + TINY
    for k in range(len(state.members)):
        square = (row[-1] - _predict(state.members[k], row)) ** 2
        surprise = (_TAILS + 1) / 2 * np.log(usual + square)
        state.scores[k] = _SCORE_MEMORY * state.scores[k] + surprise
        state.errors[k] = flushed(state.errors[k] + (square - state.errors[k]) / state.counts[0])
        best = min(best, state.scores[k]) if k < contenders else best
    for k in range(len(state.members)):
        state.scores[k] = flushed(min(state.scores[k] - best, _FURTHEST))


@lean_kernel
def _refit(
    rules: Rules, state: State, spread: Floats, G: Floats, vectors: Floats, work: Workspace
) -> None:
    """Bring every member to its minimum, starting from where it stands."""
    n = len(G)
    b, inverse = vectors[0], vectors[1]
    unit = 1 / spread[0] if spread[0] > 0 else 0.0
    for j in range(n):
        size = spread[rules.signal[j]]
        inverse[j] = 1 / size if size > 0 else 0.0
    noise = _noise(state) * unit

    for f in range(len(rules.forgetting)):
        weight, mean, scatter = state.weights[f], state.means[f], state.scatters[f]
        average = 1 / weight if rules.standardize else 1.0
        for i in range(n):
            b[i] = scatter[n, i] * inverse[i] * unit * average
            for j in range(n):
                G[i, j] = scatter[i, j] * inverse[i] * inverse[j] * average
        for p in range(len(rules.penalties)):
            lam, mu = rules.penalties[p], rules.mu
            if rules.relative:
                lam = max(lam * noise / np.sqrt(weight), _FLOOR)
            if np.isnan(mu):
                mu = _RIDGE * noise * noise / weight + _FLOOR
            model = state.members[f * len(rules.penalties) + p]
            x = state.minima[f, p]
            minimise(G, b, lam, mu, x, work)
            model[n], model[n + 1], model[n + 2] = mean[n], lam, rules.forgetting[f]
            for j in range(n):
                model[j] = x[j] * inverse[j] * spread[0]
                model[n] -= model[j] * mean[j]


@lean_kernel
def _blend(state: State, contenders: int) -> None:
    """Average the members that have predicted best of late."""
    blend, total = state.blend, 0.0
    for j in range(len(blend)):
        blend[j] = 0.0
    for k in range(contenders):
        weight = np.exp(-_SHARPNESS * state.scores[k])
        if weight >= _NEGLIGIBLE:
            total += weight
            for j in range(len(blend)):
                blend[j] += weight * state.members[k, j]
    for j in range(len(blend)):
        blend[j] /= total


@lean_kernel
def _prune(state: State, G: Floats, b: Floats, work: Workspace) -> None:
    """Drop the terms of the blend that the others can stand in for.

    A non-negative garrote (Breiman, 1995) picks the terms: it scales each by a factor, trading
    the change in past predictions against the factors' ℓ1 norm. Those kept are then refitted.
    """
    n, blend, factors, noise = len(G), state.blend, state.factors, _noise(state)
    precision = 1 / (noise * noise)
    if precision > 1 / TINY:
        return
    # The two longest memories: a term stays if it matters either of late or on the whole.
    late, whole = max(len(state.weights) - 2, 0), len(state.weights) - 1
    of_late, of_whole = 0.5 / state.weights[late], 0.5 / state.weights[whole]
    largest = 0.0
    for i in range(n):
        b[i] = 0.0
        for j in range(n):
            covariance = (
                state.scatters[late, i, j] * of_late + state.scatters[whole, i, j] * of_whole
            )
            G[i, j] = covariance * blend[i] * blend[j] * precision
            b[i] += G[i, j]
        largest = max(largest, G[i, i])
    # The ridge pulls towards a factor of 1, so a term that no data have tested yet is kept.
    ridge = _FLOOR * largest + 2 * _DISPENSABLE / state.weights[-1]
    for i in range(n):
        b[i] += ridge
    if minimise(G, b, _DISPENSABLE, ridge, factors, work):
        for j in range(n):
            b[j] = factors[j]
        unshrink(_DISPENSABLE, b, work)
        for j in range(n):
            blend[n] += blend[j] * (1 - b[j]) * state.means[0, j]
            blend[j] *= b[j]


@kernel
def advance(rules: Rules, state: State, signals: Floats, predicted: Floats, models: Floats) -> None:
    """Predict, then learn from, each of the last len(predicted) rows of `signals`.

    The rows before them hold the lags. models[t] receives the model that made predicted[t].
    """
    n, first = len(rules.lag) - 1, len(signals) - len(predicted)
    row, spread = np.empty(n + 1), np.empty(signals.shape[1])
    G, vectors, work = np.empty((n, n)), np.empty((2, n)), workspace(n)
    tracked = len(state.members) - 1
    # With one tracker there is nothing to choose; without output lags, no value to repeat.
    contenders = tracked + (tracked > 1 and rules.signal[0] == 0)
    for t in range(len(predicted)):
        complete = True
        for j in range(n + 1):
            row[j] = signals[first + t - rules.lag[j], rules.signal[j]]
            complete &= not np.isnan(row[j])
        predicted[t] = _predict(state.blend, row)
        for j in range(n + 3):
            models[t, j] = state.blend[j]
        for s in range(len(spread)):
            size = widen(state.totals[s], signals[first + t, s], rules.centre)
            spread[s] = size if rules.standardize else 1.0
        if not complete:
            continue

        _score(state, row, contenders)
        state.counts[1] += 1
        for f, factor in enumerate(rules.forgetting):
            state.weights[f] = absorb(
                row, factor, state.weights[f], rules.centre, state.means[f], state.scatters[f]
            )
        if state.counts[1] % rules.every == 0:
            _refit(rules, state, spread, G, vectors, work)
            _blend(state, contenders)
            if rules.relative:
                _prune(state, G, vectors[0], work)
