"""The posterior of the run length r: the number of rows since the last change.

This is online change-point detection (Fearnhead and Liu, 2007; Adams and MacKay, 2007) in its
maximising form, pruned to a few hypotheses. For each,

    log_joint = log_prior + log p(states) + log p(its r rows | states),
    log_prior = the best log_joint when it began + log hazard.

Its prior on the coefficients comes from the hypothesis that was best then, so that one
coefficient can jump while the others keep their precision.
"""

from math import lgamma
from typing import NamedTuple

import numpy as np

from sparsetrack.arx.online.bayesian import spike_slab, support_search
from sparsetrack.arx.online.bayesian.moments import FLOOR
from sparsetrack.arx.online.bayesian.spike_slab import EXCLUDED, INHERITED, RESET, Workspace
from sparsetrack.base.arrays import Floats, Ints, Records
from sparsetrack.kernels.jit import inner
from sparsetrack.kernels.records import records
from sparsetrack.kernels.simd import keep_rolled
from sparsetrack.kernels.vectors import ALL, add_outer, assign, clear, dot, lanes, mix

HYPOTHESES = 8
"""The run lengths that are kept. Each costs a fit at every row."""
MAX_HAZARD = 5e-3
"""The prior probability of a change at a row. It falls once a run has lasted 400 rows."""
_INITIAL_TERMS = 3.0  # expected to be included at the start
_ENTERING_TERMS = 0.3  # expected to enter at a change
_MAX_INITIAL, _MAX_ENTERING = 0.2, 0.05  # their probabilities, for one of few terms
_TRANSITION = (0.1, 0.5, 0.4)  # p(state) after a change, of a term that was included before it
_RESET_SHARE = 0.1  # of the slab's variance, for such a term
_PRIOR_DOF = 10.0  # ν₀ after a change: the belief that the noise stays as it was
_SHORT_RUN = 4  # rows during which the states are marginalised
_MAX_DEFICIT = 4.0  # of log_joint: a hypothesis that trails by more is not marginalised
_PERTURBATIONS = 100.0  # of the best hypothesis at a row, times its run length
_PERTURBATION_STRIDE = 16  # rows between them in a long run
_SEARCH_STRIDE = 4  # rows: most hypotheses are there only in case, and their terms can wait


class Hypotheses(NamedTuple):
    """The run lengths that are kept, each with its regression. Every first axis runs over them."""

    runs: Records
    centre: Floats  # taken from every row, so that a jump in a coefficient leaves the level alone
    gram: Floats
    prior: Records
    states: Ints
    mean: Floats  # β̂, for rows less the centre
    variance: Floats  # of β, over σ²


def new_hypotheses(n: int) -> Hypotheses:
    """Return the hypotheses for n regressors. At first the only one is that nothing has changed."""
    runs = records(
        HYPOTHESES,
        length=0.0,  # r
        log_prior=-np.inf,  # −inf for an empty place
        log_joint=-np.inf,
        prior_dof=0.0,  # ν₀; 0 for the first segment
        prior_noise=0.0,  # Q₀ / ν₀
        noise=0.0,  # σ̂² = Q / (ν₀ + r)
    )
    runs[0].log_prior = runs[0].log_joint = 0.0
    prior = spike_slab.new_prior(HYPOTHESES, n + 1)
    inclusion = min(_INITIAL_TERMS / n, _MAX_INITIAL)
    prior["log_prob"][0] = np.log1p(-inclusion), -np.inf, np.log(inclusion)
    prior["log_prob"][0, n] = -np.inf, -np.inf, 0.0
    states = np.zeros((HYPOTHESES, n + 1), np.int64)
    states[0, n] = RESET
    centre, mean, variance = lanes(3, HYPOTHESES, n + 2)
    return Hypotheses(runs, centre, lanes(HYPOTHESES, n + 2, n + 2), prior, states, mean, variance)


@inner
def propose_change(hypotheses: Hypotheses, parent: int) -> None:
    """Replace the least probable hypothesis by r = 0, as a child of the most probable one.

    The hazard is min(MAX_HAZARD, 2 / the parent's r).
    """
    runs, centre, gram, priors, states, mean, variance = hypotheses
    constant = states.shape[1] - 1
    child = (parent + 1) % HYPOTHESES
    for h in range(HYPOTHESES):
        keep_rolled()
        if runs[h].log_joint < runs[child].log_joint:
            child = h
    old, new, prior = runs[parent], runs[child], priors[child]
    new.length, new.prior_noise, new.prior_dof = 0.0, old.noise, _PRIOR_DOF
    new.log_prior = old.log_joint + np.log(min(MAX_HAZARD, 2 / old.length))
    new.log_joint = new.log_prior

    inclusion = min(_ENTERING_TERMS / constant, _MAX_ENTERING)
    if_excluded = np.log1p(-inclusion), -np.inf, np.log(inclusion)
    if_included = np.log(_TRANSITION[0]), np.log(_TRANSITION[1]), np.log(_TRANSITION[2])
    of_level = -np.inf, np.log(0.5), np.log(0.5)
    for j in range(constant + 1):
        included = states[parent, j] != EXCLUDED
        log_probs = of_level if j == constant else if_included if included else if_excluded
        for state in range(3):
            prior[j, state].log_prob = log_probs[state]
        states[child, j] = INHERITED if included else EXCLUDED
        prior[j, INHERITED].location = mean[parent, j]
        prior[j, INHERITED].precision = 1 / variance[parent, j] if included else 0.0

    # The new centre is the mean of the parent's rows, where its level is known best.
    shift = centre[child]
    assign(shift, 1 / old.length, gram[parent, constant])
    shift[constant] = 0.0
    prior[constant, INHERITED].location += dot(mean[parent], shift, ALL) - shift[constant + 1]
    prior[constant, INHERITED].precision = old.length
    mix(1.0, shift, 1.0, centre[parent], ALL)


@inner
def _scale_slabs(prior: Records, variance: Floats, noise: float) -> None:
    """Set Λ of each reset term. One that had the value m gets the variance share · slab + m²."""
    target = len(prior)
    for j in range(target):
        keep_rolled()
        precision, old = spike_slab.slab_precision(variance, j, target, noise), prior[j, INHERITED]
        if old.precision > 0:
            size = old.location if j < target - 1 else 0.0  # the level tends to stay at the centre
            precision = 1 / (_RESET_SHARE / precision + size * (size / noise))
        prior[j, RESET].precision = precision


@inner
def _perturbations_until(length: float) -> int:
    """Return how many perturbations a run has had by this length.

    The terms take turns: several a row while a run is short, and in the end one in many rows.
    """
    return int(_PERTURBATIONS * np.log(length) + length / _PERTURBATION_STRIDE)


@inner
def refit_runs(hypotheses: Hypotheses, leader: int, variance: Floats, work: Workspace) -> int:
    """Search the states of each hypothesis, the `leader` first, and renew its log_joint.

    `variance` holds that of each column. Return the one that is now the most probable.
    """
    target = hypotheses.states.shape[1]
    least_noise = float(FLOOR * variance[target])
    best, best_log_joint = leader, -np.inf
    for turn in range(HYPOTHESES):
        h = (leader + turn) % HYPOTHESES
        run, states, prior = hypotheses.runs[h], hypotheses.states[h], hypotheses.prior[h]
        if run.log_prior == -np.inf:
            continue
        r, prior_dof = run.length, run.prior_dof
        if prior_dof == 0:
            run.prior_noise = run.noise if run.noise > 0 else variance[target]
        noise = max(run.prior_noise, least_noise)
        _scale_slabs(prior, variance, noise)
        prior_rss = max(prior_dof * noise, least_noise)
        problem = spike_slab.Regression(hypotheses.gram[h], prior, prior_rss, prior_dof + r)
        offset = run.log_prior + lgamma(problem.dof / 2) - r / 2 * np.log(np.pi)  # log_prior + c
        if prior_dof > 0:
            offset += prior_dof / 2 * np.log(prior_rss) - lgamma(prior_dof / 2)

        if h == leader and r > _PRIOR_DOF:
            for attempt in range(_perturbations_until(r - 1), _perturbations_until(r)):
                support_search.perturb(problem, states, work, attempt % (target - 1))
        if h == leader or r <= _SHORT_RUN or (r + h) % _SEARCH_STRIDE == 0:
            score, rss, _ = support_search.hill_climb(problem, states, work)
        else:
            score, rss, _ = spike_slab.fit(problem, states, work)
        assign(hypotheses.mean[h], 1.0, work.mean)
        assign(hypotheses.variance[h], 1.0, work.variance)
        if prior_dof > 0 and r <= _SHORT_RUN and offset + score > best_log_joint - _MAX_DEFICIT:
            score = support_search.marginalise(problem, states, work, score, hypotheses.mean[h])
        run.log_joint, run.noise = offset + score, rss / problem.dof
        if run.log_joint > best_log_joint:
            best, best_log_joint = h, run.log_joint
    return best


@inner
def grow_runs(hypotheses: Hypotheses, row: Floats, centred: Floats) -> None:
    """Add the row to every hypothesis, so that r ← r + 1. `centred` is scratch."""
    for h in range(HYPOTHESES):
        run = hypotheses.runs[h]
        if run.log_prior != -np.inf:
            assign(centred, 1.0, row)
            mix(1.0, centred, -1.0, hypotheses.centre[h], ALL)
            add_outer(1.0 if run.length else 0.0, hypotheses.gram[h], centred)
            run.length += 1


@inner
def posterior_mean(hypotheses: Hypotheses, best: int, model: Floats) -> None:
    """Write Σ p(r) β̂ into `model`, where p ∝ exp(log_joint).

    The sum is over the hypotheses that use no term beyond those of the `best` one.
    """
    runs, constant, total = hypotheses.runs, hypotheses.states.shape[1] - 1, 0.0
    clear(model)
    for h in range(HYPOTHESES):
        mean, centre = hypotheses.mean[h], hypotheses.centre[h]
        odds = np.exp(runs[h].log_joint - runs[best].log_joint)
        for j in range(constant):
            keep_rolled()
            if mean[j] != 0 and hypotheses.mean[best, j] == 0:
                odds = 0.0
        if odds > 0:
            total += odds
            mix(1.0, model, odds, mean, ALL)
            model[constant] += odds * (centre[constant + 1] - dot(mean, centre, ALL))
    assign(model, 1 / total, model)
