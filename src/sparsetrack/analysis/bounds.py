"""Which bounds apply to a tracker's run, and their values at every horizon."""

import numpy as np

from sparsetrack.analysis import potential
from sparsetrack.analysis.corrected import corrected_bounds
from sparsetrack.analysis.printed import printed_bounds
from sparsetrack.analysis.regret import Game, played
from sparsetrack.arrays import Floats
from sparsetrack.solvers.base import Options
from sparsetrack.solvers.certificate import round_bounds
from sparsetrack.solvers.ist import step_sizes


def applicable_bounds(
    game: Game, estimates: Floats, truth: Floats | None, method: str, options: Options
) -> dict[str, Floats]:
    """Each bound whose assumptions hold for the whole run, as a curve (T,)."""
    if not np.isfinite(estimates).all():
        return {}
    x, cost = played(estimates), game.cost
    rounds = round_bounds(game.A, game.y, cost.lam, cost.mu, x, estimates)
    bounds = {"certificate": np.cumsum(rounds)}
    assumed = options.step * game.L.max() <= 1
    if method != "ist" or not (assumed or options.cap_step):
        return bounds
    if assumed and truth is not None:
        bounds |= printed_bounds(game, x, truth, options.step)
    taus = step_sizes(game.A, options)
    bounds |= corrected_bounds(game, taus, options.n_steps)
    if game.z.size * game.z.shape[1] <= potential.MAX_ENTRIES:
        bounds["potential"] = potential.potential_bound(game, taus, options.n_steps)
    return bounds


def exceeds(regret: Floats, bound: Floats) -> bool:
    """Whether the regret passes the bound, by more than rounding, at some horizon."""
    return bool((regret > bound + 1e-9 * regret + 1e-12).any())
