"""Limits on a prediction, for targets that saturate, wrap or switch as no linear model does.

It stays near the range of the target so far. While a discontinuity passes through the lags, a
linear model takes it for the start of a ramp. Whether it is one shows in the squared errors: the
prediction is clamped only while that has done better in this record's transients.
"""

import numpy as np

from sparsetrack.arx.online.bayesian.innovations import BURN_IN, OUTLYING_ERROR
from sparsetrack.base.arrays import Records
from sparsetrack.kernels.jit import inner
from sparsetrack.kernels.records import records

_RANGE_MARGIN = 0.25  # of the range: how far a prediction may leave it
_DISCONTINUITY = 5.0  # times the root-mean-square step
_FAR_OUTSIDE = 3  # times the range: a prediction so far from it says nothing at all
_CLEARLY_BETTER = 16  # a ratio of squared errors, by which leaving the range must have paid
_CLAMP_MARGIN = 10  # the clamp reaches beyond the two levels by this part of their distance
_PRIOR_PARTS = 10  # a discontinuity adds this part of its square to the costs, as their prior
_TRANSIENT = 12  # rows in which a step passes through the lags


def new_limits() -> Records:
    return records(
        low=0.0,
        high=0.0,
        last=0.0,
        step_squares=0.0,  # their sum
        unlimited_rows=0,  # to go, after the model rightly left the range
        transient_rows=0,  # to go, after a discontinuity
        before=0.0,  # the levels on either side of it
        after=0.0,
        cost_of_clamp=0.0,  # its squared errors in transients, less the model's
        cost_of_last=0.0,  # likewise, of the last value
    )


@inner
def _near_range(limits: np.record, prediction: float) -> float:
    """Clip a prediction to the range and its margin, or replace a far one by the last value."""
    width = limits.high - limits.low
    low, high = limits.low - _RANGE_MARGIN * width, limits.high + _RANGE_MARGIN * width
    near = min(max(prediction, low), high)
    return near if abs(prediction - near) <= _FAR_OUTSIDE * width else limits.last


@inner
def lesser_error(limits: np.record, target: float, prediction: float) -> float:
    """Return the smaller error: that of the prediction as it is, or as it is clipped.

    So a model is neither ruined by leaving the range, nor robbed by being held within it.
    """
    raw, near = target - prediction, target - _near_range(limits, prediction)
    return raw if abs(raw) < abs(near) else near


@inner
def _clamped(limits: np.record, prediction: float) -> float:
    """Clip a prediction to the levels on either side of the discontinuity, and the last value."""
    low = min(limits.before, limits.after, limits.last)
    high = max(limits.before, limits.after, limits.last)
    margin = abs(limits.after - limits.before) / _CLAMP_MARGIN
    return min(max(prediction, low - margin), high + margin)


@inner
def limited(limits: np.record, prediction: float) -> float:
    """Return the prediction to publish: the last value, where the model has lost even to that."""
    near = _near_range(limits, prediction)
    if limits.unlimited_rows:
        return prediction
    if not limits.transient_rows or limits.cost_of_clamp > 0:
        return near
    return _clamped(limits, near) if limits.cost_of_last > 0 else limits.last


@inner
def update_limits(
    limits: np.record, innovations: np.record, target: float, raw: float, noise: float
) -> bool:
    """Take in a target that was predicted as `raw`, before the `innovations` do.

    Return whether it is a discontinuity: a step far above the usual ones, and not foreseen.
    """
    step, error = (target - limits.last) ** 2, lesser_error(limits, target, raw) ** 2
    near, count = _near_range(limits, raw), innovations.count
    if count >= BURN_IN and _CLEARLY_BETTER * error < (target - near) ** 2:
        limits.unlimited_rows = _TRANSIENT
    elif error < step / _CLEARLY_BETTER + OUTLYING_ERROR**2 * innovations.variance:
        limits.unlimited_rows = max(limits.unlimited_rows - 1, 0)
    else:  # the model did not foresee this target, so it is no longer trusted outside the range
        limits.unlimited_rows = 0
    large = count >= BURN_IN and step > _DISCONTINUITY**2 * (limits.step_squares / count)
    discontinuity = large and error > max(step / 4, (2 * OUTLYING_ERROR) ** 2 * noise)
    if limits.transient_rows:
        limits.cost_of_clamp += (target - _clamped(limits, near)) ** 2 - (target - near) ** 2
        limits.cost_of_last += step - error
        limits.transient_rows -= 1
    if discontinuity:
        # The prior: a wrap or a switch crosses half the range or more, and a ramp starts with less.
        ramp = 4 * step < (limits.high - limits.low) ** 2
        limits.cost_of_clamp = limits.cost_of_clamp / 2 + (step if ramp else -step) / _PRIOR_PARTS
        limits.cost_of_last = limits.cost_of_last / 2 + step / _PRIOR_PARTS
        limits.transient_rows, limits.before, limits.after = _TRANSIENT, limits.last, target
    limits.low, limits.high = min(limits.low, target), max(limits.high, target)
    limits.last, limits.step_squares = target, limits.step_squares + step
    return discontinuity
