"""An engine on some of the tracker's terms, with the samples that it remembers."""

from collections.abc import Callable

import numpy as np

from sparsetrack.arx.lags import Lags
from sparsetrack.arx.online.engine import Engine, Outputs, Reading, new_outputs
from sparsetrack.arx.terms import Regressor
from sparsetrack.base.arrays import Floats


class Runner:
    """An engine and its last samples.

    Its coefficients are those of all the tracker's terms, in the units of the data.
    """

    def __init__(
        self,
        new_engine: Callable[..., Engine],
        lags: Lags,
        places: dict[Regressor, int],
        past: Floats,
    ) -> None:
        self.lags, self.engine = lags, new_engine(lags=lags)
        self.past = past
        """The last samples, with the outliers that this engine found replaced."""
        self.run_length = 0
        """The most probable run length, at the last sample that was learnt."""
        self._columns, self._width = [places[term] for term in lags.regressors], len(places)
        self._expansion = lags.expansion() if lags.products else None

    def _in_all_terms(self, coef: Floats, intercept: Floats) -> tuple[Floats, Floats]:
        """Convert the engine's coef (k, n) and intercept (k,) to those of all terms."""
        if self._expansion is not None:
            given = np.column_stack([coef, intercept])
            # Not a matrix product, whose rounding would depend on the size of the chunk.
            total = np.zeros((len(given), len(self._expansion)))
            for values, weights in zip(given.T, self._expansion.T, strict=True):
                total += np.outer(values, weights)
            coef, intercept = total[:, :-1], total[:, -1].copy()
        if len(self._columns) == self._width:
            return coef, intercept
        wide = np.zeros((len(coef), self._width))
        wide[:, self._columns] = coef
        return wide, intercept

    @property
    def model(self) -> tuple[Floats, float]:
        """The present coefficients and intercept."""
        coef, intercept = self._in_all_terms(*(np.array([value]) for value in self.engine.model))
        return coef[0], float(intercept[0])

    def run(self, chunk: Floats, first: int) -> tuple[Outputs, list[Reading]]:
        """Predict and learn the samples from number `first`. Also return the outliers found."""
        signals = np.concatenate([self.past, chunk])
        out = new_outputs(len(chunk), len(self._columns))
        set_aside = self.engine.run(signals, first - len(self.past), out)
        self.past = signals[len(chunk) :].copy()
        if len(learnt := out.run_length.nonzero()[0]):
            self.run_length = int(out.run_length[learnt[-1]])
        coef, intercept = self._in_all_terms(out.coef, out.intercept)
        return Outputs(out.predicted, coef, intercept, *out[3:]), set_aside
