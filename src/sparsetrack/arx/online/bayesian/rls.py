"""The dense experts: regularised recursive least squares on all the terms, β = (S + R)⁻¹ S_xy.

Each keeps S + R = UᵀDU, updated as in Gill, Golub, Murray and Saunders (1974). It is factorised
anew every n/2 rows or sooner. That renews the ridge R, so nothing winds up, and still costs
O(n²) a row.
"""

from typing import NamedTuple

import numpy as np

from sparsetrack.arx.online.bayesian.moments import FLOOR, Moments, flush_subnormals
from sparsetrack.base.arrays import Floats, Ints
from sparsetrack.kernels.jit import inner
from sparsetrack.kernels.simd import keep_rolled
from sparsetrack.kernels.vectors import ALL, assign, clear, dot, lanes, mix

_PINNED = 1e250  # a ridge that holds a coefficient at 0
# The ridges are for standardised columns, and in units of the noise variance.
_WEAK_RIDGE = 0.01
_LAG_RIDGE = 3.0  # times the square of a lag's rank: later lags tend to matter less


class Filters(NamedTuple):
    """The factors UᵀDU of all dense experts."""

    memory: Ints  # (filters,): which of the moments each uses
    penalty: Floats  # (filters, n)
    upper: Floats  # (filters, n, width): U without its unit diagonal, and the target's column
    diagonal: Floats  # (filters, n): D


def new_filters(rank: Floats, memories: int) -> Filters:
    """Return a filter with each of the two ridges for each memory, the weak ridges first."""
    n = len(rank)
    penalty = np.repeat([np.full(n, _WEAK_RIDGE), _LAG_RIDGE * rank**2], memories, axis=0)
    memory = np.tile(np.arange(memories), 2)
    return Filters(memory, penalty, lanes(len(memory), n, n + 2), np.ones(penalty.shape))


@inner
def factorise(filters: Filters, moments: Moments, noise: float) -> None:
    """Factorise UᵀDU = S + R anew, with R = diag(penalty · var(x) · noise).

    `noise` is σ² / var(y).
    """
    for f in range(len(moments.mean)):
        flush_subnormals(moments.mean[f])
        for i in range(moments.scatter.shape[1]):
            flush_subnormals(moments.scatter[f, i])
    count, n = filters.penalty.shape
    for d in range(count):
        upper, diagonal = filters.upper[d], filters.diagonal[d]
        for i in range(n):
            row, variance = upper[i], moments.variance[i]
            assign(row, 1.0, moments.scatter[filters.memory[d], i])
            ridge = variance * noise * filters.penalty[d, i] + FLOOR * max(row[i], variance)
            for k in range(i):
                mix(1.0, row, -upper[k, i] * diagonal[k], upper[k], i)
            # A column that has never moved is pinned to 0.
            diagonal[i] = max(row[i], 0.0) + ridge if variance > 0 else _PINNED
            for j in range(i + 1):
                keep_rolled()
                row[j] = 0.0
            assign(row, 1 / diagonal[i], row)


@inner
def rank_one_update(filters: Filters, moments: Moments, row: Floats) -> None:
    """Update UᵀDU to γ UᵀDU + ddᵀ, for the increment d of the moments. `row` is scratch."""
    count, n = filters.penalty.shape
    for d in range(count):
        f, upper, diagonal = filters.memory[d], filters.upper[d], filters.diagonal[d]
        assign(row, 1.0, moments.increment[f])
        share = 1.0
        for i in range(n):
            value, old = row[i], moments.forgetting[f] * diagonal[i]
            diagonal[i] = old + share * value * value
            inverse = 1 / diagonal[i]
            mix(1.0, row, -value, upper[i], i)
            row[i] = 0.0
            mix(1.0, upper[i], share * value * inverse, row, i)
            share *= old * inverse


@inner
def back_substitute(filters: Filters, moments: Moments, models: Floats) -> None:
    """Write the model of each filter."""
    count, n = filters.penalty.shape
    for d in range(count):
        clear(models[d])
    # The filters take turns, so that none waits for its own last result.
    for i in range(n - 1, -1, -1):
        for d in range(count):
            models[d, i] = filters.upper[d, i, n + 1] - dot(filters.upper[d, i], models[d], i)
    for d in range(count):
        mean = moments.mean[filters.memory[d]]
        models[d, n] = mean[n + 1] - dot(models[d], mean, ALL)
