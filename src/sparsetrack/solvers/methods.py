"""The methods by name."""

import numpy as np

from sparsetrack.arrays import Floats
from sparsetrack.solvers.admm import ADMM
from sparsetrack.solvers.base import DIVERGED, Options, Solver
from sparsetrack.solvers.cost import ElasticNet
from sparsetrack.solvers.exact import Exact
from sparsetrack.solvers.fista import FISTA
from sparsetrack.solvers.ist import IST
from sparsetrack.solvers.nlms import NLMS
from sparsetrack.solvers.rls import RLS

METHODS: dict[str, type[Solver]] = {
    "ist": IST,
    "fista": FISTA,
    "admm": ADMM,
    "exact": Exact,
    "rls": RLS,
    "nlms": NLMS,
}


def track(method: str, cost: ElasticNet, options: Options, A: Floats, y: Floats) -> Floats:
    """Estimates (T, n) for one run A (T, m, n), y (T, m); +inf from where it diverges."""
    estimates = METHODS[method](cost, options, A.shape[-1]).track(A, y)
    if not np.abs(estimates).max() <= DIVERGED:
        sound = (np.abs(estimates) <= DIVERGED).all(-1)
        estimates[np.argmin(sound) :] = np.inf
    return estimates
