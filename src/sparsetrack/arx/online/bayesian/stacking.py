"""Stacking (Breiman, 1996): weights w ≥ 0, Σw = 1, that minimise the experts' past errors.

The cost is wᵀPw, where P ← (1 − rate) P + eeᵀ for the experts' errors e. These
are measured against the geometric mean of the recent and the long-run noise, so that a burst
counts for more than a lull, but does not decide alone.
"""

from typing import NamedTuple

import numpy as np

from sparsetrack.arx.online.bayesian.innovations import NOISE_FORGETTING
from sparsetrack.base.arrays import Floats, Records
from sparsetrack.elastic_net.moments import flushed
from sparsetrack.kernels.jit import inner
from sparsetrack.kernels.records import records
from sparsetrack.kernels.simd import keep_rolled
from sparsetrack.kernels.vectors import ALL, add_outer, dot, lanes, mix

SPARSE = 0
"""The expert that is the answer unless another has predicted better."""
_MAX_MEMORY = 500.0  # rows of errors
_SPARSE_MARGIN = 1.0  # of P: by this much the sparse expert may trail at first
_ROWS_PER_MARGIN, _MAX_EXTRA_MARGIN = 500, 4.0  # the margin grows, as chance has more tries
_MAX_ERROR = 1e6  # in units of the noise: a model that ran away must not overflow P
_SMOOTHING = 0.8  # it must trail for four rows, since at a jump luck decides


class Stack(NamedTuple):
    """The weights of the experts, and the products of their past errors."""

    state: Records
    products: Floats  # P
    weights: Floats
    errors: Floats  # e, to be filled before `update_stack`
    gradient: Floats


def new_stack(experts: int) -> Stack:
    weights, errors, gradient = lanes(3, experts)
    weights[SPARSE] = 1
    state = records(
        noise=0.0,  # the recent squared error
        weight=0.0,  # behind it
        long_run_noise=0.0,  # its mean over the stack's memory
        trailing=0.0,  # the share of recent rows at which SPARSE trailed
        sparse_trails=False,  # whether some expert has predicted clearly better than it
    )
    return Stack(state, lanes(experts, experts), weights, errors, gradient)


@inner
def descend_on_simplex(products: Floats, weights: Floats, gradient: Floats) -> None:
    """Lower wᵀPw by exact line searches that move weight between two experts."""
    experts = len(products)
    for i in range(experts):
        gradient[i] = dot(products[i], weights, ALL)
    for _ in range(experts):
        receiver = giver = 0
        for i in range(experts):
            keep_rolled()
            # A step leaves two slopes equal, and rounding must not choose between them.
            if gradient[i] < gradient[receiver] - 1e-6 * abs(gradient[receiver]):
                receiver = i
        best_gain = step = 0.0
        for i in range(experts):
            keep_rolled()
            slope = gradient[i] - gradient[receiver]
            curvature = products[i, i] + products[receiver, receiver] - 2 * products[i, receiver]
            curvature = max(curvature, 0.0) + 1e-12
            amount = min(weights[i], max(slope, 0.0) / curvature)
            gain = amount * (2 * slope - amount * curvature)
            if gain > best_gain * 1.001:
                best_gain, step, giver = gain, amount, i
        if best_gain < 1e-6:
            break
        weights[receiver] += step
        weights[giver] -= step
        mix(1.0, gradient, step, products[receiver], ALL)
        mix(1.0, gradient, -step, products[giver], ALL)


@inner
def update_stack(stack: Stack, rows: float, n: int, floor: float) -> None:
    """Learn from `stack.errors`, after so many `rows` of n regressors.

    The noise variance is taken to be at least `floor`.
    """
    spare_rows = rows - 1.5 * n  # the first dense fits are poor, so the memories start short
    state, products, errors = stack.state[0], stack.products, stack.errors
    square = min(errors[SPARSE] ** 2, dot(errors, stack.weights, ALL) ** 2)
    state.weight = min(NOISE_FORGETTING * state.weight + 1, max(spare_rows / 2, 5.0))
    state.noise = max(state.noise + (square - state.noise) / state.weight, floor)
    rate, long_run = 1 / min(1.5 * max(spare_rows, 3.0), _MAX_MEMORY), state.long_run_noise
    state.long_run_noise += (state.noise - long_run) * (rate if long_run else 1.0)
    unit = 1 / np.sqrt(np.sqrt(state.noise) * np.sqrt(state.long_run_noise))
    for i in range(len(products)):
        keep_rolled()
        errors[i] = min(max(errors[i] * unit, -_MAX_ERROR), _MAX_ERROR)
    add_outer(1 - rate, products, errors)
    descend_on_simplex(products, stack.weights, stack.gradient)
    trails, margin = False, _SPARSE_MARGIN + min(rows / _ROWS_PER_MARGIN, _MAX_EXTRA_MARGIN)
    for i in range(len(products)):
        keep_rolled()
        trails |= products[i, i] + margin < products[SPARSE, SPARSE]
    state.trailing = flushed(_SMOOTHING * state.trailing + (1 - _SMOOTHING if trails else 0.0))
    state.sparse_trails = state.trailing > 0.5
