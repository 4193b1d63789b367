"""A robust running variance of the innovations, which are the one-step prediction errors."""

import numpy as np

from sparsetrack.arx.online.bayesian.moments import FLOOR
from sparsetrack.base.arrays import Records
from sparsetrack.elastic_net.moments import TINY, flushed
from sparsetrack.kernels.jit import inner
from sparsetrack.kernels.records import records

NOISE_FORGETTING = 0.97
"""The variance follows about the last 33 innovations."""
OUTLYING_ERROR = 6.0
"""Standard deviations beyond which an innovation is suspect."""
BURN_IN = 12
"""Rows before the variance is relied on."""


def new_innovations() -> Records:
    # `quantum` is the least squared step of the target that is not 0: a quantised signal's unit.
    return records(variance=0.0, weight=0.0, quantum=0.0, count=0)


@inner
def noise_variance(innovations: np.record, target_variance: float) -> float:
    """Return s², raised so that neither rounding nor a step of the sensor's unit is outlying."""
    return max(innovations.variance, innovations.quantum / 16, FLOOR * target_variance, TINY)


@inner
def update_innovations(innovations: np.record, error: float, step: float) -> None:
    """s² is a running mean of min(e², (3s)²): Huber's clipping, so one outlier adds little."""
    square = error**2
    if innovations.count >= BURN_IN and innovations.variance > 0:
        square = min(square, (OUTLYING_ERROR / 2) ** 2 * innovations.variance)
    innovations.count += 1
    innovations.weight = NOISE_FORGETTING * innovations.weight + 1
    innovations.variance = flushed(
        innovations.variance + (square - innovations.variance) / innovations.weight
    )
    if step**2 > 0 and (step**2 < innovations.quantum or innovations.quantum == 0):
        innovations.quantum = step**2
