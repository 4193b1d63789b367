"""A stretch of a record in memory, as every explanation gets it."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from sparsetrack.arx.hindsight.design import Scaling, complete_rows
from sparsetrack.arx.interpolation import known
from sparsetrack.arx.lags import Lags
from sparsetrack.arx.response.plant import Plant, fit_plant
from sparsetrack.arx.terms import Product, Term
from sparsetrack.base.arrays import Floats, Ints

FEW_MOVES = 4
"""An input that moves less often cannot tell a plant that changed from one that is nonlinear."""


@dataclass(frozen=True)
class Record:
    """The scaled signals of T samples, with the settings under which they are explained."""

    signals: Floats  # (T, 1 + inputs); NaN where a value is missing or an outlier
    lagged: Floats  # `signals` with lost values bridged, to serve as lags
    target: Floats  # (T,): the output, where its lags owe little to bridged values
    scaling: Scaling
    terms: list[Term]  # the lags that the user gave
    constant: bool  # whether models have an intercept
    nonlinear: bool  # whether the user allows products of lags
    guesses: list[int]  # the samples at which the online tracker saw a change
    place_penalty: float  # what the place of one change adds to the criterion
    jump_evidence: float  # the −log p that a jump in coefficients needs
    most_plants: int  # changes, at most, between which a plant is fitted: that takes time
    _plants: dict[tuple[int, int], Plant | None] = field(default_factory=dict, init=False)

    def plant(self, first: int, end: int) -> Plant | None:
        """Return the plant of the samples first … end − 1, which is fitted only once."""
        if (first, end) not in self._plants:
            y, u = self.y[first:end], self.u[first:end]
            self._plants[first, end] = fit_plant(y, u, offset=self.constant)
        return self._plants[first, end]

    @cached_property
    def floor(self) -> float:
        """The least noise variance. All explanations share it, or clean data would be a lottery."""
        readings = known(self.y)
        width = np.ptp(np.quantile(readings, [0.01, 0.99])) if len(readings) else 0.0
        return max(self.scaling.floor, 1e-10 * float(width) ** 2)

    @property
    def y(self) -> Floats:
        return self.signals[:, 0]

    @property
    def u(self) -> Floats:
        return self.signals[:, 1:]

    def rows(self, regressors: list[Product], most: int = 2**62) -> tuple[Floats, Ints]:
        """Return up to `most` complete rows, as regressors, constant and target; and their samples.

        A regressor is a tuple of its factors, and the plain lags come before the products.
        """
        terms = list(dict.fromkeys(term for regressor in regressors for term in regressor))
        rows, samples = complete_rows(Lags(terms), self.lagged, self.target, self.constant)
        kept = slice(None, None, len(rows) // most + 1)
        factors = [list(map(terms.index, product)) for product in regressors if len(product) > 1]
        products = [rows[kept, columns].prod(1) for columns in factors]
        lags = rows[kept, : len(regressors) - len(products)]
        return np.column_stack([lags, *products, rows[kept, -2:]]), samples[kept]
