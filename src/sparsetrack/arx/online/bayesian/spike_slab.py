"""Regression under a conjugate spike-and-slab prior (George and McCulloch, 1997), with two slabs.

A term is EXCLUDED (β = 0), or has β ~ N(m, σ²/Λ). If INHERITED, m and Λ are its posterior before
the change. If RESET, m = 0 and Λ is small. σ² is inverse-gamma, worth ν₀ rows whose squared
errors sum to Q₀. On the included terms of r rows,

    H = XᵀX + Λ,   β̂ = H⁻¹(Xᵀy + Λm),   Q = Q₀ + ‖y − Xβ̂‖² + (β̂ − m)ᵀΛ(β̂ − m),
    log p(y | states) = ½ log|Λ| − ½ log|H| − (ν₀ + r)/2 · log Q + c,

where c, which no choice of states alters, is log Γ((ν₀ + r)/2) − log Γ(ν₀/2) + ν₀/2 · log Q₀
− r/2 · log π.
"""

from typing import NamedTuple

import numpy as np

from sparsetrack.arx.online.bayesian.moments import FLOOR
from sparsetrack.base.arrays import Floats, Ints, Records
from sparsetrack.kernels.jit import inner
from sparsetrack.kernels.records import records
from sparsetrack.kernels.simd import keep_rolled
from sparsetrack.kernels.vectors import ALL, assign, lanes, mix, subtract_squares

EXCLUDED, INHERITED, RESET = range(3)
MAX_INCLUDED = 24
"""A cap that keeps the work linear in the number of regressors."""
SLAB_VARIANCE = 0.5
"""The prior variance of a reset coefficient, for standardised signals."""
ROUNDING = 1e-14
"""The share of a sum of squares that rounding leaves after an exact fit."""
PINNED = 1e200
"""A precision that holds a coefficient at 0."""


def new_prior(*shape: int) -> Records:
    """Return the prior of so many terms. A last axis runs over their three states."""
    return records(
        (*shape, 3),
        log_prob=0.0,  # log p(state), which is −inf if it is ruled out
        precision=0.0,  # Λ
        location=0.0,  # m
    )


class Regression(NamedTuple):
    """A regression, given by its Gram matrix, with the prior of its terms and of its noise."""

    gram: Floats  # of the terms, then the target
    prior: Records  # (terms, 3), by state
    prior_rss: float  # Q₀
    dof: float  # ν₀ + r


class Workspace(NamedTuple):
    """The posterior that `fit` leaves behind, and room for its callers."""

    mean: Floats  # β̂
    variance: Floats  # the diagonal of H⁻¹
    included: Ints
    swept: Floats  # the row of each included term, with H⁻¹ in their columns; then the target's
    partial_xx: Floats  # each term's xᵀx, with the other included terms regressed out
    partial_xy: Floats  # likewise
    proposal: Ints  # states on trial
    row: Floats


def new_workspace(n: int) -> Workspace:
    """Return one for n regressors, with room for a constant beyond the cap and for the target."""
    included, proposal = np.zeros(MAX_INCLUDED + 2, np.int64), np.zeros(n + 1, np.int64)
    mean, variance, xx, xy, row = lanes(5, n + 2)
    return Workspace(mean, variance, included, lanes(len(included), n + 2), xx, xy, proposal, row)


@inner
def slab_precision(variance: Floats, term: int, target: int, noise: float) -> float:
    """Return Λ = σ² var(x) / (SLAB_VARIANCE · var(y)). A column that never moved is pinned to 0."""
    ratio = max(noise / variance[target], FLOOR)
    return ratio * variance[term] / SLAB_VARIANCE if variance[term] > 0 else PINNED


@inner
def count_included(states: Ints) -> int:
    count = 0
    for state in states:
        keep_rolled()
        if state != EXCLUDED:
            count += 1
    return count


@inner
def copy_states(target: Ints, source: Ints) -> None:
    """Numba compiles this loop far sooner than an assignment to a slice."""
    for j in range(len(source)):
        keep_rolled()
        target[j] = source[j]


@inner
def fit(problem: Regression, states: Ints, work: Workspace) -> tuple[float, float, int]:
    """Fill `work` by sweeping the included terms.

    Return their score, log p(states) + log p(y | states) − c; then Q, and their number.
    """
    gram, prior, prior_rss, dof = problem
    mean, variance, included, swept, partial_xx, partial_xy, _, _ = work
    target, count, score = len(states), np.int64(0), 0.0
    for j in range(target):
        score += prior[j, states[j]].log_prob
        partial_xx[j], mean[j], variance[j] = gram[j, j], 0.0, 0.0
        if states[j] != EXCLUDED:
            included[count] = j
            count += 1
    last = swept[count]
    assign(last, 1.0, gram[target])
    for a in range(count):
        j = included[a]
        slab = prior[j, states[j]]
        information = slab.precision * slab.location
        assign(swept[a], 1.0, gram[j])
        swept[a, j] += slab.precision
        swept[a, target] += information
        last[j] += information
        last[target] += information * slab.location
    least = ROUNDING * last[target]

    for a in range(count):
        j, row = included[a], swept[a]
        precision = prior[j, states[j]].precision
        inverse = 1 / max(row[j], precision, ROUNDING * gram[j, j])
        score += np.log(precision * inverse) / 2
        subtract_squares(partial_xx, inverse, row)
        assign(row, inverse, row)
        for b in range(count + 1):
            if b != a:
                factor = -swept[b, j]
                mix(1.0, swept[b], factor, row, ALL)
                swept[b, j] = factor * inverse
        row[j] = inverse

    assign(partial_xy, 1.0, last)
    for a in range(count):
        keep_rolled()
        j = included[a]
        slab = prior[j, states[j]]
        mean[j], variance[j] = swept[a, target], swept[a, j]
        partial_xx[j] = 1 / variance[j] - slab.precision
        partial_xy[j] = mean[j] / variance[j] - slab.precision * slab.location
    rss = prior_rss + max(last[target], least)
    return score - dof / 2 * np.log(rss), rss, count  # type: ignore[return-value]
