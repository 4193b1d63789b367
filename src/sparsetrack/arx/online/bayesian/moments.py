"""Means and scatter matrices of the rows, under several forgetting factors."""

from typing import NamedTuple

import numpy as np

from sparsetrack.base.arrays import Floats
from sparsetrack.elastic_net.moments import flushed
from sparsetrack.kernels.jit import inner
from sparsetrack.kernels.simd import keep_rolled
from sparsetrack.kernels.vectors import ALL, add_outer, assign, lanes, mix

FLOOR = 1e-12
"""Of a variance: smaller noise or ridges are taken as this, so noise-free data are well posed."""


class Moments(NamedTuple):
    """The weighted means and scatter matrices, for each of F forgetting factors."""

    forgetting: Floats  # (F,): γ; the last is 1
    weight: Floats  # (F,): W = Σ γ^age
    mean: Floats  # (F, width); 0 if there is no intercept
    scatter: Floats  # (F, n + 2, width): S, about the mean
    increment: Floats  # (F, width): d, of the last row
    variance: Floats  # (width,). It never forgets, so a signal that falls silent is not magnified


def new_moments(n: int, forgetting: Floats) -> Moments:
    F, size = len(forgetting), n + 2
    return Moments(
        forgetting, np.zeros(F), lanes(F, size), lanes(F, size, size), lanes(F, size), lanes(size)
    )


@inner
def update_moments(moments: Moments, row: Floats) -> None:
    """Welford's update: W ← γW + 1 and S ← γS + ddᵀ, with d = √(1 − 1/W) · (row − old mean)."""
    forgetting, weight, mean, scatter, increment, variance = moments
    size = scatter.shape[1]
    constant = row[size - 2]
    for f in range(len(forgetting)):
        old, d = forgetting[f] * weight[f], increment[f]
        weight[f] = old + 1
        assign(d, 1.0, row)
        if constant:
            mix(1.0, d, -1.0, mean[f], ALL)
            mix(1.0, mean[f], 1 / weight[f], d, ALL)
            assign(d, np.sqrt(old / weight[f]), d)
        add_outer(forgetting[f], scatter[f], d)
    for j in range(size):
        keep_rolled()
        variance[j] = flushed(scatter[-1, j, j] / weight[-1])
    variance[size - 2] = constant


@inner
def flush_subnormals(values: Floats) -> None:
    """Clear the entries of a vector that a long silence has worn down to nothing."""
    for j in range(len(values)):
        keep_rolled()
        values[j] = flushed(values[j])
