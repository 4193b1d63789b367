"""The models that compete to predict: a sparse one, the last value, and dense filters."""

from typing import NamedTuple

import numpy as np

from sparsetrack.arx.online.bayesian import drift, random_walk, rls, run_length, stacking, start_up
from sparsetrack.arx.online.bayesian.limits import lesser_error
from sparsetrack.arx.online.bayesian.moments import FLOOR, Moments, new_moments, update_moments
from sparsetrack.arx.online.bayesian.spike_slab import Workspace, count_included, new_workspace
from sparsetrack.arx.online.bayesian.stacking import SPARSE
from sparsetrack.arx.online.bayesian.support_search import MAX_SPARSE
from sparsetrack.base.arrays import Floats, Records
from sparsetrack.kernels.jit import inline, inner
from sparsetrack.kernels.records import records
from sparsetrack.kernels.vectors import ALL, assign, clear, dot, lanes, mix

MEMORIES = (20.0, 50.0, 200.0, np.inf)
"""1/(1 − γ) in rows, for up to 20 regressors; they grow in proportion beyond that."""
_FIRST_CHANGE = 10  # rows before which none is considered
NAIVE, _DENSE = 1, 2  # the places of the experts after SPARSE
_DENSE_STRIDE = 8  # rows between searches for terms while the system looks dense
_LONG_RUN = 2000  # rows without a change, after which the terms are taken to be settled
_CALM_ERROR = 2.5  # in units of the noise: a larger error has the terms searched all the same
_USUAL_REGRESSORS = 20  # for which MEMORIES were chosen
_FACTORISATION_STRIDE = 8  # rows, or n/2 if that is more; a young model is renewed more often


class Experts(NamedTuple):
    """The models of all experts, and the state from which each is refitted."""

    state: Records
    models: Floats
    forgetting: Floats  # the forgetting factor of each model
    moments: Moments
    hypotheses: run_length.Hypotheses
    sparse: drift.Drift
    dense: rls.Filters
    stack: stacking.Stack
    chain: start_up.Chain
    work: Workspace


def new_experts(rank: Floats, previous: int | None) -> Experts:
    """Return the experts for regressors of these ranks, all of which at first repeat `previous`."""
    n = len(rank)
    state = records(
        refitted=False,  # whether the hypotheses were, at the last row
        next_factorisation=0.0,  # a count of rows
        best=0,  # the most probable hypothesis
    )
    factors = 1 - 1 / (np.array(MEMORIES) * max(1, n / _USUAL_REGRESSORS))
    sparse, dense = drift.new_drift(n, len(factors)), rls.new_filters(rank, len(factors))
    forgetting = np.array([1, 0, *factors[dense.memory]])
    models = lanes(len(forgetting), n + 2)
    if previous is not None:
        models[:, previous] = sparse.candidates[:, previous] = 1
    return Experts(
        state,
        models,
        forgetting,
        new_moments(n, factors),
        run_length.new_hypotheses(n),
        sparse,
        dense,
        stacking.new_stack(len(models)),
        start_up.new_chain(n),
        new_workspace(n),
    )


@inline
def learn(experts: Experts, row: Floats, count: int, limits: np.record) -> None:
    """Score every expert on row number `count`, then refit each with it."""
    states, models, forgetting, moments, hypotheses, sparse, dense, stack, chain, work = experts
    state, variance, n = states[0], moments.variance, hypotheses.states.shape[1] - 1
    target, standing = row[n + 1], stack.state[0]
    if variance[n + 1] > 0:
        for m in range(len(models)):
            stack.errors[m] = lesser_error(limits, target, dot(models[m], row, ALL))
        if standing.noise > 0:
            drift.update_losses(sparse, row, target, standing.noise)
        stacking.update_stack(stack, float(count), n, FLOOR * variance[n + 1])
        if count > _FIRST_CHANGE and state.refitted:
            run_length.propose_change(hypotheses, state.best)

    update_moments(moments, row)
    # On a dense system the search costs most, and matters least while nothing happens.
    age = hypotheses.runs[state.best].length
    settled = age > _LONG_RUN and abs(stack.errors[SPARSE]) < _CALM_ERROR
    looks_dense = count_included(hypotheses.states[state.best]) > MAX_SPARSE
    idle = looks_dense and (settled or standing.sparse_trails)
    refit = state.refitted = count % _DENSE_STRIDE == 0 or not idle
    if refit and standing.noise > 0:
        walk, noise = sparse.candidates[-2], standing.noise
        random_walk.take_steps(sparse.information, sparse.states, walk, moments, noise, work.row)
    random_walk.add_row(sparse.information, row, count)
    run_length.grow_runs(hypotheses, row, work.row)
    if variance[n + 1] == 0:
        if count > _FIRST_CHANGE:  # the target is a constant, and the origin holds it
            clear(models[SPARSE])
        return

    if refit:
        state.best = run_length.refit_runs(hypotheses, state.best, variance, work)
        run_length.posterior_mean(hypotheses, state.best, sparse.candidates[-1])
        noise = max(hypotheses.runs[state.best].noise, FLOOR * variance[n + 1])
        forgetting[SPARSE] = drift.average_candidates(sparse, moments, noise, work, models[SPARSE])
    if count <= start_up.ROWS:
        start_up.posterior_mean(chain, moments, row, work, models[SPARSE])
    if count >= state.next_factorisation:
        noise = standing.noise / variance[n + 1]
        rls.factorise(dense, moments, noise if noise > 0 else 1.0)
        state.next_factorisation = count + min(max(n / 2, _FACTORISATION_STRIDE), count / 8)
    else:
        rls.rank_one_update(dense, moments, work.row)
    rls.back_substitute(dense, moments, models[_DENSE:])


@inner
def combine(models: Floats, forgetting: Floats, stack: stacking.Stack, model: Floats) -> float:
    """Write the sparse model into `model`, or Σ wβ if it trails. Return the mean γ."""
    if not stack.state[0].sparse_trails:
        assign(model, 1.0, models[SPARSE])
        return forgetting[SPARSE]  # type: ignore[no-any-return]
    mean = 0.0
    clear(model)
    for m in range(len(models)):
        if stack.weights[m] > 0:
            mix(1.0, model, stack.weights[m], models[m], ALL)
            mean += stack.weights[m] * forgetting[m]
    return mean
