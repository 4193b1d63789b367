"""Products of lags: a nonlinear plant looks like a linear one that changes as it moves."""

from collections.abc import Iterator, Sequence
from itertools import combinations_with_replacement
from math import log

import numpy as np

from sparsetrack.arx.hindsight.events import Omission
from sparsetrack.arx.hindsight.explanations.base import Explanation
from sparsetrack.arx.hindsight.explanations.lags import best_regression, extended
from sparsetrack.arx.hindsight.record import Record
from sparsetrack.arx.hindsight.regression import extension
from sparsetrack.base.arrays import Floats, Ints

_LAGS, _FACTORS = 3, 8  # that may be factors: of each signal, and in all
_MOST = 6  # products
_ROWS = 8000  # on which they are chosen, at most
_NOTICEABLE = 0.95  # of the squared error: what the products may leave


def _pick(rows: Floats, degrees: Ints, factors: int, floor: float) -> list[int]:
    """Return the products that a stepwise search adds to the lags, if they make a difference."""
    rows = rows - rows.mean(0)
    gram, count, is_lag = rows.T @ rows, len(rows), degrees == 1
    costs = log(count) + np.where(is_lag, 0, 2 * log(factors + 1) * degrees)
    chosen, left = extension(gram, count, costs, ~is_lag, floor, _MOST)
    return [int(j) for j in chosen if not is_lag[j]] if left < _NOTICEABLE else []


def explain(record: Record, rivals: Sequence[Explanation]) -> Iterator[Explanation]:
    """Add products of the best regression's first lags.

    Without inputs that is done only on request, as a product can then pass for a step in level.
    """
    if not (record.u.size or record.nonlinear) or not (base := best_regression(rivals)):
        return
    used = [regressor[0] for regressor in base.used]
    by_signal = [
        sorted({term for term in used if term[0] == signal})
        or sorted(term for term in record.terms if term[0] == signal)
        for signal in range(record.signals.shape[1])
    ]
    factors = [lags[place] for place in range(_LAGS) for lags in by_signal if place < len(lags)]
    products = [
        product
        for degree in (2, 3)
        for product in combinations_with_replacement(sorted(factors[:_FACTORS]), degree)
    ]
    regressors = base.regressors + products
    rows = np.delete(record.rows(regressors, _ROWS)[0], -2, axis=1)  # without the constant
    if picked := _pick(rows, np.array(list(map(len, regressors))), len(factors), record.floor):
        extras = {regressors[j]: Omission("product", regressors[j]) for j in picked}
        yield from extended(record, base.extras | extras, 2 * log(len(products)))
