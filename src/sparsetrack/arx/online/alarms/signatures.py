"""What each kind of change would add to the residuals, and the search for the best.

This is the generalised likelihood ratio of Willsky and Jones (1976). From its start on, a change
of size δ adds δz to the residuals, where z is its signature. The signatures are numbered:

    LEVEL          1 − Σ a_p, over the lags p that the step has reached
    CONSTANT       1: a new slope, or a level that is approached through the dynamics
    GAIN + i       Σ b_q u_{t−q}, of input i
    and after those, each regressor itself
"""

from typing import NamedTuple

import numpy as np

from sparsetrack.arx.lags import Lags
from sparsetrack.arx.online.alarms.window import ROUNDING, WINDOW
from sparsetrack.base.arrays import Floats, Ints
from sparsetrack.elastic_net.moments import TINY
from sparsetrack.kernels.jit import inner
from sparsetrack.kernels.vectors import ALL, assign, clear, dot, lanes, mix

LEVEL, CONSTANT, GAIN = range(3)
IN_USE = 16.0
"""The χ² that a term explains if it is in use: that of four standard errors."""
_CONSTANT_PENALTY = 3.0  # noise that wanders makes its test too liberal (Dickey and Fuller, 1979)
_TERM_PENALTY = 1.5  # so that a gain wins a tie with the coefficient that carries it


class Search(NamedTuple):
    """The signatures' penalties, and the arrays in which one is built."""

    signal: Ints  # of each lag
    lag: Ints
    penalties: Floats
    z: Floats
    tail: Floats  # z from some row on, and 0 before it


def new_search(lags: Lags, inputs: int) -> Search:
    penalties = np.zeros(GAIN + inputs + len(lags.regressors))
    penalties[CONSTANT] = _CONSTANT_PENALTY
    return Search(lags.signal[:-1], lags.lag[:-1], penalties, *lanes(2, WINDOW))


@inner
def set_penalties(
    penalties: Floats, scatter: Floats, columns: Floats, weights: Floats, noise: float
) -> None:
    """Set the penalty of each regressor. They are many, and one that is not in use seldom jumps."""
    n = len(columns) - 2
    for j in range(1, n + 1):
        size = scatter[j, j] + dot(columns[j], columns[j], ALL)
        penalty = _TERM_PENALTY
        if weights[j] * (weights[j] * size) < IN_USE * noise:
            penalty += 2 * np.log(n + 1.0)
        penalties[j - 1 - n] = penalty


@inner
def fill(search: Search, columns: Floats, weights: Floats, signature: int, start: int) -> None:
    """Put a signature from row `start` in `search.z`, under the model with these `weights`."""
    signal, lag, penalties, z, _ = search
    column = signature - len(penalties) + len(columns) - 1
    if column > 0:
        assign(z, 1.0, columns[column])
    else:
        assign(z, 1.0 if signature < GAIN else 0.0, columns[0])
    for j in range(len(lag)):
        if signature == LEVEL and signal[j] == 0:
            for t in range(start + lag[j], WINDOW):
                z[t] += weights[j + 1] * columns[0, t]
        elif signal[j] and signature == GAIN + signal[j] - 1:
            mix(1.0, z, -weights[j + 1], columns[j + 1], ALL)
    for t in range(start):
        z[t] = 0.0


@inner
def best_change(
    search: Search,
    columns: Floats,
    projection: Floats,
    weights: Floats,
    earliest: int,
    latest: int,
    noise: float,
    scores: Floats,
) -> tuple[int, int]:
    """Return the signature and the start with the best score, and write each signature's best.

    Starts run from `earliest` to `latest`. A score is (zᵀr)² / (σ² zᵀQz), less the
    signature's penalty.
    """
    z, tail, residuals = search.z, search.tail, projection[WINDOW]
    best_signature, best_start = 0, earliest
    for signature in range(len(scores)):
        best_fall, its_start, cross, size = -np.inf, best_start, 0.0, TINY
        if signature != LEVEL:
            fill(search, columns, weights, signature, earliest)
            clear(tail)
        for s in range(WINDOW - 1, earliest - 1, -1):
            if signature != LEVEL:  # an earlier start only adds a row, and so a term to each sum
                cross += z[s] * residuals[s]
                size += z[s] * (2 * dot(tail, projection[s], ALL) + z[s] * projection[s, s])
                size += z[s] * z[s] * np.sqrt(ROUNDING)
                tail[s] = z[s]
            elif s <= latest:
                fill(search, columns, weights, signature, s)
                cross = dot(z, residuals, ALL)
                size = np.sqrt(ROUNDING) * dot(z, z, ALL) + TINY
                for t in range(s, WINDOW):
                    size += z[t] * dot(z, projection[t], ALL)
            if s <= latest and cross * (cross / size) > best_fall:
                best_fall, its_start = cross * (cross / size), s
        scores[signature] = best_fall / noise - search.penalties[signature]
        if not signature or scores[signature] > scores[best_signature]:
            best_signature, best_start = signature, its_start
    return best_signature, best_start
