"""The sparse expert: the change-point estimate, averaged with sparse fits that drift.

The weights are those of dynamic model averaging (Raftery, Kárný and Ettler, 2010): exp(−loss),
where a candidate's loss is its discounted negative log predictive density.
"""

from typing import NamedTuple

import numpy as np

from sparsetrack.arx.online.bayesian import random_walk, spike_slab
from sparsetrack.arx.online.bayesian.moments import FLOOR, Moments
from sparsetrack.arx.online.bayesian.spike_slab import EXCLUDED, RESET, Regression, Workspace
from sparsetrack.arx.online.bayesian.support_search import hill_climb
from sparsetrack.base.arrays import Floats, Ints, Records
from sparsetrack.kernels.jit import inline, inner
from sparsetrack.kernels.simd import keep_rolled
from sparsetrack.kernels.vectors import ALL, assign, clear, dot, lanes, mix

_DISCOUNT = 0.99  # of past losses, which are thus remembered for about 100 rows
_STUDENT_DOF = 8.0  # ν: with these tails, the errors just after a jump do not decide the weights
_MAX_LOSS = 10.0  # above the least, so that any candidate can soon lead
_LOG_ODDS_AGAINST_FORGETTING, _LOG_ODDS_AGAINST_WALK = 3.0, 1.0  # luck at a jump is no drift
_LOG_ODDS_OF_INCLUSION = 2.0  # of a term that the change-point estimate has
_ENTERING_TERMS = 3.0  # expected among the others
_MAX_ENTERING = 0.2  # the probability of each, lest a model with few terms be thought dense
_ROWS_PER_WEIGHT = 1.5  # the effective sample size over W: 2 without drift, less with it


class Drift(NamedTuple):
    """The candidates for the sparse expert, and what is needed to refit and weigh them."""

    candidates: Floats  # a model for each finite memory; the random walk; the change-point estimate
    losses: Floats
    prior: Records
    states: Ints
    information: Floats  # of the random walk


def new_drift(n: int, memories: int) -> Drift:
    """Return the state for n regressors. The number of `memories` includes the endless one."""
    prior = spike_slab.new_prior(n + 1)
    prior["log_prob"] = 0.0, -np.inf, -np.inf  # the constant is excluded: the scatter is centred
    prior["precision"][n] = FLOOR  # but the random walk has it, with a flat prior
    count, states = memories + 1, np.zeros(n + 1, np.int64)
    return Drift(lanes(count, n + 2), np.zeros(count), prior, states, lanes(n + 2, n + 2))


@inner
def update_losses(drift: Drift, row: Floats, target: float, noise: float) -> None:
    """Add (ν + 1)/2 · log(1 + e²/(νσ²)) to the discounted loss of each candidate, of error e."""
    losses, least = drift.losses, np.inf
    for k in range(len(losses)):
        error = target - dot(drift.candidates[k], row, ALL)
        log_term = np.log1p(min(error * error / (_STUDENT_DOF * noise), 1e100))
        losses[k] = _DISCOUNT * losses[k] + (_STUDENT_DOF + 1) / 2 * log_term
        least = min(least, losses[k])
    for k in range(len(losses)):
        keep_rolled()
        losses[k] = min(losses[k] - least, _MAX_LOSS)


@inline
def _select_terms(drift: Drift, moments: Moments, noise: float, work: Workspace) -> None:
    """Search for the terms of the fits that drift.

    This uses the longest finite memory, where a small term shows better than in a segment.
    """
    n = len(drift.states) - 1
    log_entering = np.log(min(_ENTERING_TERMS / (n + 1), _MAX_ENTERING))
    for j in range(n):
        keep_rolled()
        slab, included = drift.prior[j, RESET], drift.candidates[-1, j] != 0
        slab.precision = spike_slab.slab_precision(moments.variance, j, n + 1, noise)
        slab.log_prob = _LOG_ODDS_OF_INCLUSION if included else log_entering
    rows = _ROWS_PER_WEIGHT * moments.weight[-2]
    hill_climb(Regression(moments.scatter[-2], drift.prior, noise, rows), drift.states, work)


@inner
def average_candidates(
    drift: Drift, moments: Moments, noise: float, work: Workspace, model: Floats
) -> float:
    """Refit β = (S + Λ)⁻¹ S_xy for each way to drift, and average all candidates into `model`.

    Return the mean forgetting factor of that average.
    """
    _select_terms(drift, moments, noise, work)
    states, last, n = drift.states, len(drift.losses) - 1, len(drift.states) - 1
    jump_weight, drift_weight = np.exp(-drift.losses[last]), 0.0
    forgetting, same_terms = 0.0, True
    clear(model)
    for k in range(last):
        candidate, mean = drift.candidates[k], moments.mean[k]
        walks = k == last - 1
        gram = drift.information if walks else moments.scatter[k]
        states[n] = RESET if walks and moments.variance[n] else EXCLUDED
        spike_slab.fit(Regression(gram, drift.prior, 1.0, 1.0), states, work)
        assign(candidate, 1.0, work.mean)
        states[n] = EXCLUDED
        if not walks:
            candidate[n] = mean[n + 1] - dot(candidate, mean, ALL)
        log_odds_against = _LOG_ODDS_AGAINST_WALK if walks else _LOG_ODDS_AGAINST_FORGETTING
        weight = np.exp(-drift.losses[k] - log_odds_against)
        factor = 1 - random_walk.RATE if walks else moments.forgetting[k]  # roughly
        drift_weight, forgetting = drift_weight + weight, forgetting + weight * factor
        mix(1.0, model, weight, candidate, ALL)
    for j in range(n):
        keep_rolled()
        same_terms &= (states[j] != EXCLUDED) == (drift.candidates[last, j] != 0)
    # An average of different terms would have them all, so then the likelier side stands alone.
    if not same_terms:
        if jump_weight >= drift_weight:
            assign(model, 1.0, drift.candidates[last])
            return 1.0
        jump_weight = 0.0
    total = drift_weight + jump_weight
    mix(1 / total, model, jump_weight / total, drift.candidates[last], ALL)
    return (forgetting + jump_weight) / total  # type: ignore[no-any-return]
