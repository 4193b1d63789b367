"""The sparse expert of the first rows: the posterior mean over all choices of terms.

A few rows fit many choices, so the most probable one has chance terms, at any size. The mean
shrinks those away. It is estimated by Markov chain Monte Carlo model composition (Madigan and
York, 1995), over the terms and the share of the target's variance that is noise.
"""

from typing import NamedTuple

import numpy as np

from sparsetrack.arx.online.bayesian import spike_slab
from sparsetrack.arx.online.bayesian.moments import FLOOR, Moments
from sparsetrack.arx.online.bayesian.spike_slab import (
    EXCLUDED,
    RESET,
    SLAB_VARIANCE,
    Regression,
    Workspace,
)
from sparsetrack.base.arrays import Floats, Ints, Records
from sparsetrack.kernels.jit import inline, inner
from sparsetrack.kernels.records import records
from sparsetrack.kernels.simd import keep_rolled
from sparsetrack.kernels.vectors import ALL, assign, clear, dot, lanes, mix

ROWS = 30
"""The rows for which this mean stands in for the most probable choice."""
_MOVES = 400  # Metropolis moves for each row
_NOISE_STRIDE, _SWAP_STRIDE = 16, 3  # every so many moves try another noise share, or a swap
_NOISE_SHARES = (0.5, 0.1, 0.02, 0.004, 1e-4)  # of the target's variance, all equally probable
_NOISE_SLACK = 5  # a fit is penalised if it leaves more than so many times its share of noise
_TERMS = 2.0  # expected to be included
_SEEN = 4  # rows in which a regressor must have moved, before it can enter
_CAUTION = 8.0  # its variance counts 1 + this / rows times: too small a one would widen the slab
_LEAST_INCLUSION = 0.3  # a less probable term is left out


class Chain(NamedTuple):
    """The state of the Markov chain, and the sizes of the regressors that set its prior."""

    prior: Records
    states: Ints
    walker: Records  # `seed`, the random generator's state; `share`, which of _NOISE_SHARES
    seen: Floats  # the rows in which each regressor was not 0
    current: Floats  # β̂ of `states`
    included: Floats  # the moves after which each term was included
    last: Floats  # the last row
    offset: Floats  # of each regressor from the last value of the column before it
    repeats: Floats  # the rows at which that stayed the same, less those at which it did not
    size: Floats  # the variance that sets each slab


def new_chain(n: int) -> Chain:
    prior = spike_slab.new_prior(n + 1)
    return Chain(prior, np.zeros(n + 1, np.int64), records(seed=1, share=0), *lanes(7, n + 2))


@inner
def _uniform(walker: np.record) -> float:
    """Draw from Park and Miller's generator, so that every run makes the same moves."""
    walker.seed = walker.seed * 48271 % 2147483647
    return walker.seed / 2147483647  # type: ignore[no-any-return]


@inner
def _measure_sizes(chain: Chain, moments: Moments, row: Floats) -> None:
    """Renew the size of each regressor, which is its variance over the rows in which it moved.

    A regressor that is the lag of the column before it, or of the target, is at least as large as
    that one. By its own first values it may seem tiny, and then any coefficient would seem
    plausible.
    """
    n, size = len(chain.states) - 1, moments.variance[len(chain.states)]
    for j in range(n):
        keep_rolled()
        before = chain.last[j - 1 if j else n + 1]
        moved = abs(row[j] - before - chain.offset[j]) > 1e-9 * (abs(row[j]) + abs(before))
        chain.offset[j] = row[j] - before
        chain.repeats[j] += -1 if moved else 1
        if row[j] != 0:
            chain.seen[j] += 1
        variance = moments.variance[j] * moments.weight[-1] / max(chain.seen[j], 1.0)
        size = chain.size[j] = max(variance, size) if chain.repeats[j] > 0 else variance
    assign(chain.last, 1.0, row)


@inner
def _set_slabs(chain: Chain, share: int) -> None:
    """Set the prior of each regressor, for the noise share with this number."""
    n = len(chain.states) - 1
    for j in range(n):
        slab, seen = chain.prior[j, RESET], max(chain.seen[j], 1.0)
        size = chain.size[j] * (1 + _CAUTION / seen)
        slab.precision = (
            _NOISE_SHARES[share] * size / SLAB_VARIANCE if size > 0 else spike_slab.PINNED
        )
        slab.log_prob = np.log(min(_TERMS / n, 0.5)) if seen >= _SEEN else -np.inf


@inline
def _propose(states: Ints, walker: np.record, flips: int, proposal: Ints) -> int:
    """Flip no term, one, or one with the next that is in the other state. Return how many stay."""
    n = len(states) - 1
    first = int(_uniform(walker) * n) if flips else -1
    second = int(_uniform(walker) * n) if flips > 1 else -1
    for _ in range(n if flips > 1 else 0):
        keep_rolled()
        second = (second + 1) % n if states[first] == states[second] else second
    for j in range(n + 1):
        keep_rolled()
        proposal[j] = RESET - states[j] if j in (first, second) else states[j]
    return spike_slab.count_included(proposal)


@inner
def posterior_mean(
    chain: Chain, moments: Moments, row: Floats, work: Workspace, model: Floats
) -> None:
    """Go on with the chain, now that `moments` have `row`, and write its mean into `model`."""
    states, walker, n = chain.states, chain.walker[0], len(chain.states) - 1
    _measure_sizes(chain, moments, row)
    clear(chain.included)
    dof, floor = moments.weight[-1] - row[n], FLOOR * moments.variance[n + 1]
    total = max(moments.scatter[-1, n + 1, n + 1], floor)
    problem, score = Regression(moments.scatter[-1], chain.prior, floor, dof), -np.inf
    clear(model)
    for move in range(_MOVES):
        share, flips = walker.share, 2 if move % _SWAP_STRIDE == 0 else 1
        if move % _NOISE_STRIDE == 0:
            flips = 0
            if move:  # the first move only scores the present state
                share = int(_uniform(walker) * len(_NOISE_SHARES))
            _set_slabs(chain, share)
        count, proposed_score = _propose(states, walker, flips, work.proposal), -np.inf
        if count <= dof / 2 and count <= spike_slab.MAX_INCLUDED:
            proposed_score, rss, _ = spike_slab.fit(problem, work.proposal, work)
            # A share that belies the errors would widen the slab without limit.
            proposed_score -= 2 * max(
                np.log(rss / (_NOISE_SLACK * _NOISE_SHARES[share] * total)), 0.0
            )
        if np.log(_uniform(walker)) < proposed_score - score:
            score, walker.share = proposed_score, share
            assign(chain.current, 1.0, work.mean)
            spike_slab.copy_states(states, work.proposal)
        elif share != walker.share:
            _set_slabs(chain, walker.share)
        mix(1.0, model, 1 / _MOVES, chain.current, ALL)
        for j in range(n):
            keep_rolled()
            if states[j] != EXCLUDED:
                chain.included[j] += 1
    for j in range(n):
        keep_rolled()
        if chain.included[j] < _LEAST_INCLUSION * _MOVES:
            model[j] = 0.0
    model[n] = moments.mean[-1, n + 1] - dot(model, moments.mean[-1], ALL)
