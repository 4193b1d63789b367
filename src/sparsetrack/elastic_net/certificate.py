"""A bound on each round's regret that needs no minimum, from weak duality.

Let f be a block's Elastic-net cost, with λ > 0, and S_λ soft thresholding. For every θ,

    min f ≥ θᵀy − ½‖θ‖² − ‖S_λ(Aᵀθ)‖² / (2μ).

Three points are tried: 0, the residual of the updated estimate, and that residual scaled until the
last term vanishes. At μ = 0 the unscaled residual is of no use.
"""

import numpy as np

from sparsetrack.base.arrays import Floats
from sparsetrack.kernels.jit import kernel


@kernel
def round_bound(
    A: Floats, y: Floats, lam: float, mu: float, played: Floats, updated: Floats
) -> float:
    """Return an upper bound on f(played) − min f, for one block.

    `played` is the estimate held before the block, and `updated` the one made from it.
    """
    m, n = A.shape
    correlation = np.zeros(n)  # Aᵀθ, where θ is the residual
    cost = along = energy = 0.0  # f(played), θᵀy and ‖θ‖²
    for i in range(m):
        before = residual = y[i]
        for j in range(n):
            before -= A[i, j] * played[j]
            residual -= A[i, j] * updated[j]
        cost += before * before / 2
        along += residual * y[i]
        energy += residual * residual
        for j in range(n):
            correlation[j] += A[i, j] * residual
    largest, beyond = lam, 0.0  # max(λ, ‖Aᵀθ‖∞) and ‖S_λ(Aᵀθ)‖²
    for j in range(n):
        cost += lam * abs(played[j]) + mu / 2 * played[j] * played[j]
        largest = max(largest, abs(correlation[j]))
        excess = max(abs(correlation[j]) - lam, 0.0)
        beyond += excess * excess
    scale = lam / largest
    scaled = scale * along - scale * scale * energy / 2
    whole = along - energy / 2 - beyond / (2 * mu) if mu > 0 else 0.0
    return max(cost - max(0.0, scaled, whole), 0.0)


@kernel
def round_bounds(
    A: Floats, y: Floats, lam: float, mu: float, played: Floats, updated: Floats
) -> Floats:
    """Return `round_bound` for each block of a run, with shape (T,)."""
    out = np.empty(len(A))
    for t in range(len(A)):
        out[t] = round_bound(A[t], y[t], lam, mu, played[t], updated[t])
    return out
