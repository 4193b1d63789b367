"""The average of the members that have predicted best of late, pruned of needless terms."""

import numpy as np

from sparsetrack.arx.online.bank import members
from sparsetrack.arx.online.bank.members import AVERAGE, FLOOR, INTERCEPT, State
from sparsetrack.base.arrays import Floats
from sparsetrack.elastic_net.moments import TINY, flushed
from sparsetrack.kernels.active_set import Workspace, minimise, unshrink
from sparsetrack.kernels.jit import lean_kernel
from sparsetrack.kernels.vectors import ALL, clear, mix

_ERROR_FORGETTING = 0.9  # of a member's mean squared error
_DISCOUNT = 0.99  # of past losses, which are thus remembered for about 100 rows
_STUDENT_DOF = 4  # ν: one outlier does not decide a loss
_MAX_LOSS = 15.0  # above the least, so that any member can soon lead again
_LEARNING_RATE = 0.5  # below Bayes' 1, since no member is the true model
_MIN_WEIGHT = 0.2  # of the best weight: lighter members are left out
_GARROTE_PENALTY = 0.003  # of σ²: about the most that pruning one term adds to the squared error


@lean_kernel
def update_losses(state: State, row: Floats, eligible: int) -> None:
    """Add (ν + 1)/2 · log(νσ² + e²) to the discounted loss of each member, of error e."""
    counts = state.counts[0]
    counts.weight = _ERROR_FORGETTING * counts.weight + 1
    best, scale = np.inf, _STUDENT_DOF * members.noise_level(state) ** 2 + TINY
    for k in range(len(state.losses)):
        square = (row[-1] - members.predict(state.models[k], row)) ** 2
        loss = (_STUDENT_DOF + 1) / 2 * np.log(scale + square)
        state.losses[k] = _DISCOUNT * state.losses[k] + loss
        state.errors[k] = flushed(state.errors[k] + (square - state.errors[k]) / counts.weight)
        if k < eligible:
            best = min(best, state.losses[k])
    for k in range(len(state.losses)):
        state.losses[k] = flushed(min(state.losses[k] - best, _MAX_LOSS))


@lean_kernel
def average_members(state: State, eligible: int) -> None:
    """Weigh the first `eligible` members by exp(−learning rate · loss)."""
    average, total = state.models[AVERAGE], 0.0
    clear(average)
    for k in range(eligible):
        weight = np.exp(-_LEARNING_RATE * state.losses[k])
        if weight >= _MIN_WEIGHT:
            total += weight
            mix(1.0, average, weight, state.models[k], ALL)
    for j in range(len(average)):
        average[j] /= total  # unlike a product with 1/total, this keeps a coefficient of 1 exact


@lean_kernel
def garrote(state: State, G: Floats, b: Floats, work: Workspace) -> None:
    """Drop the terms of the average that the others can stand in for.

    A non-negative garrote (Breiman, 1995) scales each by a factor f, to minimise
    ½ mean((Σ (1 − f)βx)²)/σ² + penalty · ‖f‖₁. Those kept are then refitted without the penalty.
    """
    n, coef, factors = len(G), state.models[AVERAGE], state.factors
    noise = members.noise_level(state)
    precision = 1 / (noise * noise)
    if precision > 1 / TINY:
        return
    # The two longest memories: a term stays if it matters either of late or on the whole.
    late, whole = max(len(state.weights) - 2, 0), len(state.weights) - 1
    of_late, of_whole = 0.5 / state.weights[late], 0.5 / state.weights[whole]
    scatters, largest = state.scatters, 0.0
    for i in range(n):
        b[i] = 0.0
        for j in range(n):
            covariance = scatters[late, i, j] * of_late + scatters[whole, i, j] * of_whole
            G[i, j] = covariance * coef[i] * coef[j] * precision
            b[i] += G[i, j]
        largest = max(largest, G[i, i])
    # The ridge pulls towards a factor of 1, so a term that no data have tested yet is kept.
    ridge = FLOOR * largest + 2 * _GARROTE_PENALTY / state.weights[-1]
    for i in range(n):
        b[i] += ridge
    if minimise(G, b, _GARROTE_PENALTY, ridge, factors, work):
        for j in range(n):
            b[j] = factors[j]
        unshrink(_GARROTE_PENALTY, b, work)
        for j in range(n):
            coef[INTERCEPT] += coef[j] * (1 - b[j]) * state.means[0, j]
            coef[j] *= b[j]
