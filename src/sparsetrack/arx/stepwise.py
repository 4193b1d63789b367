"""Stepwise selection of regressors, on a Gram matrix whose last row and column are the target's."""

import numpy as np

from sparsetrack.base.arrays import Floats, Ints

_COLLINEAR = 1e-10  # of a column's square: less than this is left of one that others explain
_LEAST_GAIN = 1e-6  # of the criterion: less is rounding


def _sweep(swept: Floats, j: int) -> None:
    """Take column j into the regression, or out of it again."""
    column, pivot = swept[j].copy(), swept[j, j]
    swept -= column[:, None] * (column / pivot)
    swept[j] = swept[:, j] = column / abs(pivot)
    swept[j, j] = -1 / pivot


def stepwise(
    gram: Floats,
    rows: float,
    costs: Floats,
    most: float,
    start: Ints | None = None,
    floor: float = 0,
) -> tuple[Ints, float]:
    """Add or drop one column at a time, to lower rows · log(squared error) + Σ costs.

    The squared error counts as at least `floor`. Return up to `most` columns, and that criterion.
    """
    swept, chosen = gram.copy(), np.zeros(len(costs), bool)
    least = _COLLINEAR * gram.diagonal() + 1e-300
    floor = max(floor, least[-1])
    for j in () if start is None else start:
        if swept[j, j] > least[j]:
            _sweep(swept, j)
            chosen[j] = True
    for _ in range(3 * len(costs)):
        error, pivots = max(swept[-1, -1], floor), swept.diagonal()[:-1]
        usable = chosen | (pivots > least[:-1]) if chosen.sum() + 1 <= most else chosen
        error_after = swept[-1, -1] - swept[-1, :-1] ** 2 / np.where(usable, pivots, np.inf)
        gains = rows * np.log(error / np.maximum(error_after, floor))
        gains = np.where(usable, gains + np.where(chosen, costs, -costs), -np.inf)
        j = int(gains.argmax())
        if not gains[j] > _LEAST_GAIN:
            break
        _sweep(swept, j)
        chosen[j] = not chosen[j]
    return np.flatnonzero(chosen), rows * np.log(max(swept[-1, -1], floor)) + costs[chosen].sum()
