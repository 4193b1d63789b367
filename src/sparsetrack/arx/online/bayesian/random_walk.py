"""A Kalman filter for coefficients that walk at random, in information form.

J holds Σ ρρᵀ for the rows ρ, constant and target included. Each term in use takes a step of
variance q = RATE² (β² + a share of var(y)/var(x)), so a large coefficient may move fast while a
small one is averaged long, which one forgetting factor cannot do. By Woodbury's identity, a step
along d turns J into J − Jd (Jd)ᵀ / (σ²/q + dᵀJd). Any choice of terms can be fitted from J.
"""

from sparsetrack.arx.online.bayesian.moments import Moments, flush_subnormals
from sparsetrack.arx.online.bayesian.spike_slab import EXCLUDED
from sparsetrack.base.arrays import Floats, Ints
from sparsetrack.elastic_net.moments import TINY
from sparsetrack.kernels.jit import inner
from sparsetrack.kernels.vectors import ALL, add_outer, assign, mix

RATE = 0.025
"""The standard deviation of a coefficient's step at each row, as a share of its size."""
_LEAST_SIZE = 0.015  # of var(y)/var(x): a coefficient near 0 moves too
_FORGETTING = 0.998  # for the terms that are not in use, and the constant
# With both, rounding cannot make J indefinite, even if the columns are collinear.
_LEAST_KEPT, _LOADING = 0.05, 1e-13  # of the information along a step; of the diagonal


@inner
def take_steps(
    information: Floats, states: Ints, model: Floats, moments: Moments, noise: float, along: Floats
) -> None:
    """Let each coefficient in use take its random step. `along` is scratch, for Jd.

    A coefficient turns about its regressor's mean, so the level there stays as it was.
    """
    n, variance = len(states) - 1, moments.variance
    for j in range(n):
        if states[j] != EXCLUDED and variance[j] > 0:
            relative_size = (
                model[j] * (model[j] / noise)
                + _LEAST_SIZE * (variance[n + 1] / noise) / variance[j]
            )
            centre = moments.mean[-2, j]
            assign(along, 1.0, information[j])
            mix(1.0, along, -centre, information[n], ALL)
            pivot = along[j] - centre * along[n]
            kept = max(1 / (RATE**2 * relative_size), _LEAST_KEPT * pivot)
            inverse = 1 / (kept + pivot) if pivot > TINY else 0.0
            for i in range(n + 2):
                mix(1.0, information[i], -inverse * along[i], along, ALL)


@inner
def add_row(information: Floats, row: Floats, count: int) -> None:
    """Add row number `count` to the information matrix."""
    add_outer(_FORGETTING, information, row)
    for j in range(len(information)):
        information[j, j] *= 1 + _LOADING
    flush_subnormals(information[count % len(information)])  # the rows take turns
