"""Normalised least mean squares: the cheapest dense baseline."""

import numpy as np

from sparsetrack.arrays import Floats
from sparsetrack.solvers.base import Solver
from sparsetrack.solvers.jit import kernel

_EPSILON = 1e-3


@kernel
def _track(A: Floats, y: Floats, x: Floats, rate: float, out: Floats) -> None:
    T, m, n = A.shape
    for t in range(T):
        for i in range(m):
            error, energy = y[t, i], _EPSILON
            for j in range(n):
                error -= A[t, i, j] * x[j]
                energy += A[t, i, j] * A[t, i, j]
            gain = rate * error / energy
            for j in range(n):
                x[j] += gain * A[t, i, j]
        for j in range(n):
            out[t, j] = x[j]


class NLMS(Solver):
    """For each row a: x = x + `rate` · a(y − aᵀx) / (0.001 + ‖a‖²). λ and μ play no part."""

    def track(self, A: Floats, y: Floats) -> Floats:
        out = np.empty((len(A), len(self.x)))
        _track(A, y, self.x, self.options.rate, out)
        return out
