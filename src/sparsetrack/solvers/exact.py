"""Exact minima, certified by their KKT residual, and the tracker that plays them."""

import numpy as np
from numpy.typing import ArrayLike

from sparsetrack.arrays import Floats
from sparsetrack.errors import SparsetrackError
from sparsetrack.solvers.active_set import minimise, workspace
from sparsetrack.solvers.base import Options, Solver, checked_block
from sparsetrack.solvers.cost import ElasticNet
from sparsetrack.solvers.jit import kernel
from sparsetrack.solvers.products import both_ways, product, project

KKT_TOLERANCE = 1e-10
_ROUNDING = 1e-14  # of the size of the gradient's terms; it matters only when they pass 1e4
_WHOLE_GRAM = 96  # with more columns than this, only the Gram matrix of a working set is formed


class UncertifiedError(SparsetrackError):
    """A minimum failed its check. `block` counts from 1."""

    def __init__(self, block: int) -> None:
        super().__init__(
            f"the minimum of block {block} cannot be certified: its KKT residual stays above "
            f"{KKT_TOLERANCE:g}; rescale the data or raise mu"
        )
        self.block = block


@kernel
def certified(A: Floats, y: Floats, lam: float, mu: float, x: Floats) -> bool:
    """Check the optimality conditions from A and y, not from what the solver computed."""
    m, n = A.shape
    descent, size = np.zeros(n), np.zeros(n)
    for i in range(m):
        residual, terms = y[i], abs(y[i])
        for j in range(n):
            residual -= A[i, j] * x[j]
            terms += abs(A[i, j] * x[j])
        for j in range(n):
            descent[j] += A[i, j] * residual
            size[j] += abs(A[i, j]) * terms
    passed, largest = True, 0.0
    for j in range(n):
        largest = max(largest, size[j])
    for j in range(n):
        slope = descent[j] - mu * x[j]
        error = abs(slope) - lam if x[j] == 0 else abs(slope - (lam if x[j] > 0 else -lam))
        passed &= error <= max(KKT_TOLERANCE, _ROUNDING * largest)
    return passed


@kernel
def _track(A: Floats, y: Floats, x: Floats, lam: float, mu: float, out: Floats) -> int:
    """Solve the blocks in turn, each from the last minimum; return how many were certified."""
    work = workspace(len(x))
    for t in range(len(A)):
        rows, columns = both_ways(A[t])
        minimise(product(columns, rows), project(A[t], y[t]), lam, mu, x, work)
        if not certified(A[t], y[t], lam, mu, x):
            return t
        for j in range(len(x)):
            out[t, j] = x[j]
    return len(A)


def _solve_wide(A: Floats, y: Floats, x: Floats, cost: ElasticNet) -> bool:
    """Solve on the support and the worst violators, until no column outside them violates."""
    for _ in range(len(x)):
        violation = np.where(x != 0, np.inf, np.abs(cost.gradient(A, y, x)) - cost.lam)
        size = min(int((violation > 0).sum()), 2 * int(np.count_nonzero(x)) + 16)
        chosen = np.sort(np.argsort(-violation, kind="stable")[:size])
        columns, part = A[:, chosen], x[chosen]
        minimise(columns.T @ columns, y @ columns, cost.lam, cost.mu, part, workspace(size))
        stuck = np.array_equal(part, x[chosen])
        x[chosen] = part
        if certified(A, y, cost.lam, cost.mu, x):
            return True
        if stuck:
            break
    return False


class Exact(Solver):
    """The certified minimum z_t of each block, warm-started from z_{t−1}. It has no settings."""

    def track(self, A: Floats, y: Floats) -> Floats:
        out = np.empty((len(A), len(self.x)))
        if len(self.x) <= _WHOLE_GRAM:
            solved = _track(A, y, self.x, self.cost.lam, self.cost.mu, out)
            if solved < len(A):
                raise UncertifiedError(solved + 1)
            return out
        for t in range(len(A)):
            if not _solve_wide(A[t], y[t], self.x, self.cost):
                raise UncertifiedError(t + 1)
            out[t] = self.x
        return out


def exact_minimum(A: ArrayLike, y: ArrayLike, lam: float = 0.02, mu: float = 1e-6) -> Floats:
    """The minimiser (n,) of ½‖y − Ax‖² + lam·‖x‖₁ + (mu/2)‖x‖², for A (m, n) and y (m,).

    Its zeros are exact. Raises `SparsetrackError` rather than return an uncertified answer.
    """
    matrix, target = checked_block(A, y)
    solver = Exact(ElasticNet(lam, mu), Options(), matrix.shape[1])
    solver.track(matrix[None], target[None])
    return solver.x
