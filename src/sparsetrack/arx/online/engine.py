"""What `ARXTracker` asks of an engine, and what an engine writes for each sample."""

from typing import NamedTuple, Protocol

import numpy as np

from sparsetrack.base.arrays import Floats

Reading = tuple[int, int]
"""A sample and a signal."""


class Outputs(NamedTuple):
    """The arrays that an engine fills, as in `Steps`. It leaves at 0 what it does not have."""

    predicted: Floats  # (k,)
    coef: Floats  # (k, n)
    intercept: Floats  # (k,)
    lam: Floats  # (k,)
    forgetting: Floats  # (k,)
    run_length: Floats  # (k,): the most probable one, once the sample is learnt


def new_outputs(k: int, n: int) -> Outputs:
    """Return zeros for k samples and n coefficients."""
    predicted, *others = np.zeros((5, k))
    return Outputs(predicted, np.zeros((k, n)), *others)


def rows_from(out: Outputs, first: int) -> Outputs:
    """Return a view of the rows from `first` on."""
    return Outputs(*(array[first:] for array in out)) if first else out


class Engine(Protocol):
    """A recursive estimator of the coefficients of a fixed set of lags."""

    @property
    def model(self) -> tuple[Floats, float]:
        """The present coefficients and intercept."""

    @property
    def count(self) -> int:
        """The number of samples learnt from."""

    @property
    def pending(self) -> bool:
        """Whether recent readings may yet be found to be outliers."""

    def run(self, signals: Floats, clock: int, out: Outputs) -> list[Reading]:
        """Predict, then learn from, the last samples of `signals`, one for each row of `out`.

        The earlier ones hold their lags, and the first is sample number `clock`. Outliers are
        replaced in `signals`, and returned.
        """

    def replay(self, signals: Floats, first: int) -> None:
        """Learn from signals[first:], whose outliers have been replaced."""
