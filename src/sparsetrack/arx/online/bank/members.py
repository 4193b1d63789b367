"""The members: an exact Elastic-net for each forgetting factor and penalty, and the last value."""

from typing import NamedTuple

import numpy as np

from sparsetrack.base.arrays import Floats, Ints, Records
from sparsetrack.kernels.active_set import Workspace, minimise
from sparsetrack.kernels.jit import lean_kernel
from sparsetrack.kernels.records import records
from sparsetrack.kernels.vectors import lanes

AVERAGE = -1  # its place among the models
INTERCEPT, LAM, GAMMA = -3, -2, -1  # what follows the coefficients and their padding in a model
FLOOR = 1e-13
"""The least λ and μ, so that noise-free data leave the problem well posed."""
_RIDGE = 0.01  # μ in units of σ²/W, when λ is chosen online


class Settings(NamedTuple):
    """What the user chose, and the grid of what is left to be chosen online."""

    forgetting: Floats  # (F,)
    penalties: Floats  # (P,): levels if `relative`, else λ itself
    relative: bool
    mu: float
    centre: bool
    standardize: bool
    every: int
    eligible: int  # the number of members that may enter the average
    signal: Ints  # (n + 1,): the signal of each regressor, then of the target; 0 is the output
    lag: Ints  # (n + 1,)


class State(NamedTuple):
    """The statistics of the rows, and the model and the losses of each member."""

    totals: Floats  # (signals, 3), for `widen`
    weights: Floats  # (F,): W = Σ γ^age
    means: Floats  # (F, n + 1)
    scatters: Floats  # (F, n + 1, n + 1)
    minima: Floats  # (F, P, n), standardised: the next warm start
    models: Floats  # (F·P + 2, width): the members, then their average
    factors: Floats  # (n,), the warm start of `garrote`
    errors: Floats  # (F·P + 1,): recent mean squared errors
    losses: Floats  # (F·P + 1,): 0 for the best
    counts: Records  # `weight`, behind the errors; `updates`, that were made


def new_state(settings: Settings, repeats: bool) -> State:
    n, F = len(settings.lag) - 1, len(settings.forgetting)
    members = F * len(settings.penalties) + 1
    models = lanes(members + 1, n + 3)
    if repeats:  # until there are data, all repeat the last value
        models[:, 0] = 1
    return State(
        totals=np.zeros((settings.signal.max() + 1, 3)),
        weights=np.zeros(F),
        means=np.zeros((F, n + 1)),
        scatters=np.zeros((F, n + 1, n + 1)),
        minima=np.zeros((F, len(settings.penalties), n)),
        models=models,
        factors=np.zeros(n),
        errors=np.zeros(members),
        losses=np.zeros(members),
        counts=records(weight=0.0, updates=0),
    )


@lean_kernel
def predict(model: Floats, row: Floats) -> float:
    """Return the prediction, which a missing lag spoils only if the model uses it."""
    total: float = model[INTERCEPT]
    for j in range(len(row) - 1):
        if model[j] != 0:
            total += model[j] * row[j]
    return total


@lean_kernel
def noise_level(state: State) -> float:
    """Return σ, the recent root-mean-square error of the best member."""
    best = np.inf
    for error in state.errors:
        best = min(best, error)
    return np.sqrt(best)  # type: ignore[no-any-return]


@lean_kernel
def refit(
    settings: Settings, state: State, spread: Floats, G: Floats, vectors: Floats, work: Workspace
) -> None:
    """Bring each member to the minimum of ½ xᵀGx − bᵀx + λ‖x‖₁ + μ/2 ‖x‖² (Zou and Hastie, 2005).

    G and b are the scatter of its rows: if standardised, over W and the signals' spreads.
    """
    n = len(G)
    b, inverse = vectors[0], vectors[1]
    unit = 1 / spread[0] if spread[0] > 0 else 0.0
    for j in range(n):
        size = spread[settings.signal[j]]
        inverse[j] = 1 / size if size > 0 else 0.0
    noise = noise_level(state) * unit

    for f in range(len(settings.forgetting)):
        weight, mean, scatter = state.weights[f], state.means[f], state.scatters[f]
        average = 1 / weight if settings.standardize else 1.0
        for i in range(n):
            b[i] = scatter[n, i] * inverse[i] * unit * average
            for j in range(n):
                G[i, j] = scatter[i, j] * inverse[i] * inverse[j] * average
        for p in range(len(settings.penalties)):
            lam, mu = settings.penalties[p], settings.mu
            if settings.relative:
                lam = max(lam * noise / np.sqrt(weight), FLOOR)
            if np.isnan(mu):
                mu = _RIDGE * noise * noise / weight + FLOOR
            x, model = state.minima[f, p], state.models[f * len(settings.penalties) + p]
            minimise(G, b, lam, mu, x, work)
            model[INTERCEPT], model[LAM], model[GAMMA] = mean[n], lam, settings.forgetting[f]
            for j in range(n):
                model[j] = x[j] * inverse[j] * spread[0]
                model[INTERCEPT] -= model[j] * mean[j]
