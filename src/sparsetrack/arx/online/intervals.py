"""Causal 95% prediction intervals, from the errors so far.

The half-width is multiple · scale, where the scale is the recent mean absolute error. As in
adaptive conformal inference (Gibbs and Candès, 2021), log multiple += rate · (missed − 0.05), so
that 5% miss in the long run whatever the noise.
"""

import numpy as np

from sparsetrack.base.arrays import Floats, Records
from sparsetrack.elastic_net.moments import flushed
from sparsetrack.kernels.jit import lean_kernel
from sparsetrack.kernels.records import records

MISS_RATE = 0.05
_FORGETTING = 0.96  # the scale follows about the last 25 errors
_BURN_IN = 8  # errors: the first scales are too rough to judge the multiple by
# The rate falls as in stochastic approximation, but only so far that it still follows a change.
_FIRST_RATE, _RATE_DELAY, _LEAST_RATE = 3, 100, 0.04
_MIN_MULTIPLE, _MAX_MULTIPLE = 0.5, 20.0  # so that a stretch without noise does not wind it up
_GAUSSIAN = 2.5  # the multiple for Gaussian noise, with which it starts
_CLIP = 5.0  # of the mean: the most that a first outlying error adds. It doubles with each next one


def new_interval() -> Records:
    return records(scale=0.0, weight=0.0, multiple=_GAUSSIAN, count=0.0, streak=0.0)


@lean_kernel
def half_widths(interval: Records, errors: Floats, out: Floats) -> None:
    """Write into out[t] the half-width from the errors before t, or NaN until there is one."""
    state = interval[0]
    for t in range(len(errors)):
        out[t] = state.multiple * state.scale if state.count else np.nan
        error = abs(errors[t])
        if np.isnan(error):
            continue
        if state.scale > 0:
            if state.count >= _BURN_IN:
                rate = max(_FIRST_RATE / np.sqrt(state.count + _RATE_DELAY), _LEAST_RATE)
                excess = 1 - MISS_RATE if error > out[t] else -MISS_RATE
                multiple = state.multiple * np.exp(rate * excess)
                state.multiple = min(max(multiple, _MIN_MULTIPLE), _MAX_MULTIPLE)
            limit = _CLIP * state.scale * 2**state.streak
            state.streak = state.streak + 1 if error > limit else 0.0
            error = min(error, limit)
        state.count += 1
        # The first errors come from poor models, or from an outlier, and are soon forgotten.
        state.weight = min(_FORGETTING * state.weight + 1, 1 + state.count / 3)
        state.scale = flushed(state.scale + (error - state.scale) / state.weight)
