"""Maximum likelihood for one structure, by compiled Levenberg–Marquardt steps.

Scaled by the geometric mean of their standard deviations, the standardised innovations turn the
Gaussian likelihood into a sum of squares. The plant's derivatives are analytic, and the noise
model's are finite differences.
"""

import math
from typing import NamedTuple

import numpy as np

from sparsetrack.arx.response.kalman import kalman_gains, whiten
from sparsetrack.arx.response.sensitivity import DELAY, output_error, within
from sparsetrack.base.arrays import Floats, Ints, Mask
from sparsetrack.kernels.cholesky import factorise, solve
from sparsetrack.kernels.jit import inner, kernel

FLOOR = 1e-13
"""The least noise variance, as a share of y's: below it all models count as exact."""
_TOLERANCE = 0.03  # in twice the log likelihood
_STEP = 1e-5  # of the finite differences
_NOISE_DAMPING = 1e-4


class FitProblem(NamedTuple):
    """The data and a structure. Parameters run: `known`, inputs, AR, MA, `uncertain` inputs."""

    y: Floats  # (N,), zero where not seen
    seen: Mask
    n: int  # the rows seen
    u: Floats  # (k, more than N), ending where y does
    variance: Floats  # as u: how uncertain each filled value is, up to a fitted factor
    uncertain: Ints  # the inputs that act and have filled values
    known: Floats  # (any, N): regressors
    layout: Ints
    noise: int  # where the noise model's parameters begin
    ar: int
    ma: int
    free: Ints  # the parameters to fit, of which the first `linear` enter linearly
    linear: int


class Work(NamedTuple):
    """The arrays in which the kernels work, for P parameters and N rows."""

    rows: Floats  # (P + 1, N): minus the innovations' derivatives, then the innovations
    gram: Floats  # (P + 1, P + 1), of those rows
    spare: Floats  # as gram
    error: Floats  # (N,)
    extra: Floats  # (N,)
    gains: Floats  # (N + 1, 5)
    small: Floats  # (4, 4, 4)
    square: Floats  # (2, P, P)
    vectors: Floats  # (3, P)
    powers: Floats  # (2, 5)


def workspace(parameters: int, size: int) -> Work:
    p = parameters
    long = (p + 1, size), (p + 1, p + 1), (p + 1, p + 1), (size,), (size,), (size + 1, 5)
    return Work(*(np.zeros(shape) for shape in (*long, (4, 4, 4), (2, p, p), (3, p), (2, 5))))


@inner
def _innovations(
    theta: Floats, problem: FitProblem, work: Work, out: Floats
) -> tuple[float, float]:
    """Whiten the output error into `out`. Return its sum of squares, and the scaling used."""
    extra, size = work.extra, len(out)
    for t in range(size):
        extra[t] = 0.0
    for j in range(len(problem.uncertain)):
        i, weight = (
            problem.uncertain[j],
            math.exp(3 * theta[problem.noise + problem.ar + problem.ma + j]),
        )
        variance = problem.variance[i, problem.u.shape[1] - size - problem.layout[i, DELAY] :]
        for t in range(size):
            extra[t] += weight * variance[t]
    logs = kalman_gains(
        theta, problem.noise, problem.ar, problem.ma, problem.seen, extra, work.gains, work.small
    )
    factor = math.exp(logs / (2 * problem.n))
    return whiten(work.error, work.gains, factor, out) + FLOOR * problem.n * factor * factor, factor


@inner
def _step(
    gram: Floats, problem: FitProblem, count: int, damping: float, work: Work, trial: Floats
) -> float:
    """Move the first `count` free parameters of `trial`. Return the promised fall in squares."""
    last, scale, step = len(trial), work.vectors[0], work.vectors[1]
    scaled, lower = work.square[0], work.square[1]
    for i in range(count):
        j = problem.free[i]
        scale[j] = 1 / math.sqrt(gram[j, j]) if gram[j, j] > 1e-60 else 0.0
        step[i] = gram[j, last] * scale[j]
        for k in problem.free[:i]:
            scaled[j, k] = gram[j, k] * scale[j] * scale[k]
        # Linear parameters need no damping. The noise's always do, as C and D may nearly cancel.
        scaled[j, j] = 1.0
        if i >= problem.linear:
            scaled[j, j] = 1 + damping + (_NOISE_DAMPING if j >= problem.noise else 0.0)
    # A literal 0 would have the factorisation compiled a second time.
    factorise(scaled, 1e-13, problem.free, count - count, count, lower)
    solve(lower, count, step)
    promised = 0.0
    for i in range(count):
        j = problem.free[i]
        move = step[i] * scale[j]
        promised += move * gram[j, last]
        if j < problem.noise:
            trial[j] += move
        else:  # tanh is flat far out, where a long step would strand the parameter
            move = trial[j] + (move if abs(move) < 1 else math.copysign(1.0, move))
            trial[j] = move if abs(move) < 6 else math.copysign(6.0, move)
    return promised


@kernel
def minimise(
    theta: Floats, problem: FitProblem, work: Work, steps: int, ceiling: float
) -> tuple[float, int]:
    """Improve `theta` in place. Return the sum of squares and the number of evaluations.

    At the start, and after a step that disappoints, the linear parameters are solved for: that
    follows the curved valleys of slow poles. The descent ends early once it has no hope of bringing
    n·log(squares / n) below `ceiling`. With −1 steps, `work` is just filled at `theta`.
    """
    last, rows, trial = len(theta), work.rows, work.vectors[2]
    radius = 1 + 5 / len(problem.y)  # a little beyond 1, so that a slow pole meets no wall
    for j in range(last):
        trial[j] = theta[j]
    best, hoped, damping, taken, evaluations = math.inf, 0.0, 1e-6, -1, 0
    solved = steps < 0
    while damping < 1e6:
        squares, factor = math.inf, 1.0
        if within(trial, problem.layout, radius, work.powers):
            output_error(
                trial, problem.layout, problem.y, problem.u, problem.known, rows, work.error
            )
            squares, factor = _innovations(trial, problem, work, rows[last])
            evaluations += 1
        if not solved and hoped < squares < math.inf:
            for j in problem.free[: problem.linear]:
                whiten(rows[j], work.gains, factor, rows[j])
            np.dot(rows, rows.T, work.spare)
            _step(work.spare, problem, problem.linear, 0.0, work, trial)
            solved = True
            continue
        if squares < best:
            gained, best, taken = problem.n * math.log(best / squares), squares, taken + 1
            for j in range(last):
                theta[j] = trial[j]
            if problem.n * math.log(best / problem.n) - (6 if taken > 1 else 30) * gained > ceiling:
                break
            for j in range(problem.noise):
                whiten(rows[j], work.gains, factor, rows[j])
            for j in range(problem.noise, last):
                row, base = rows[j], rows[last]
                trial[j] += _STEP
                _innovations(trial, problem, work, row)
                trial[j] = theta[j]
                for t in range(len(row)):
                    row[t] = (base[t] - row[t]) * (1 / _STEP)
            np.dot(rows, rows.T, work.gram)
            if taken >= steps or (taken > 1 and gained < _TOLERANCE):
                break
            damping = damping / 10 if damping > 1e-11 else damping
        elif taken < 0:
            break
        else:
            damping = damping * 10 if damping > 1e-4 else damping * 100
            for j in range(last):
                trial[j] = theta[j]
        promised = _step(work.gram, problem, len(problem.free), damping, work, trial)
        if problem.n * promised < _TOLERANCE * best:
            break
        # The step should make at least half the gain in likelihood that it promises.
        hoped, solved = math.sqrt(best * abs(best - promised)), False
    if steps < 0:  # the differences have overwritten the gains
        _innovations(theta, problem, work, rows[last])
    return best, evaluations
