"""The bank, sample by sample."""

import numpy as np

from sparsetrack.arx.lags import Lags
from sparsetrack.arx.online.bank import members
from sparsetrack.arx.online.bank.averaging import average_members, garrote, update_losses
from sparsetrack.arx.online.bank.members import AVERAGE, GAMMA, INTERCEPT, LAM, Settings, State
from sparsetrack.arx.online.engine import Outputs, Reading, new_outputs
from sparsetrack.base.arrays import Floats
from sparsetrack.elastic_net.moments import absorb, widen
from sparsetrack.kernels.active_set import workspace
from sparsetrack.kernels.jit import kernel

FORGETTING = (0.9, 0.97, 0.993, 1.0)
"""Memories of 10, 33, 143 and endlessly many samples."""
LEVELS = (2.0, 0.4, 0.02, 1e-5)
"""λ in units of σ/√W: the size of a chance correlation between a column and noise of size σ."""
_DEFAULT_MU = 1e-6  # beside a fixed λ, as in the published article


@kernel
def _advance(settings: Settings, state: State, signals: Floats, out: Outputs) -> None:
    """Predict, then learn from, the last samples of `signals`. Those before hold the lags."""
    n, first, model = len(settings.lag) - 1, len(signals) - len(out.coef), state.models[AVERAGE]
    row, spread = np.empty(n + 1), np.empty(signals.shape[1])
    G, vectors, work = np.empty((n, n)), np.empty((2, n)), workspace(n)
    for t in range(len(out.predicted)):
        complete = True
        for j in range(n + 1):
            row[j] = signals[first + t - settings.lag[j], settings.signal[j]]
            complete &= not np.isnan(row[j])
        out.predicted[t], out.intercept[t] = members.predict(model, row), model[INTERCEPT]
        out.lam[t], out.forgetting[t] = model[LAM], model[GAMMA]
        for j in range(n):
            out.coef[t, j] = model[j]
        for s in range(len(spread)):
            size = widen(state.totals[s], signals[first + t, s], settings.centre)
            spread[s] = size if settings.standardize else 1.0
        if not complete:
            continue

        update_losses(state, row, settings.eligible)
        state.counts[0].updates += 1
        for f, factor in enumerate(settings.forgetting):
            state.weights[f] = absorb(
                row, factor, state.weights[f], settings.centre, state.means[f], state.scatters[f]
            )
        if state.counts[0].updates % settings.every == 0:
            members.refit(settings, state, spread, G, vectors, work)
            average_members(state, settings.eligible)
            if settings.relative:
                garrote(state, G, vectors[0], work)


class ElasticNetBank:
    """An `Engine` that takes every reading as it is. A setting that is None is chosen online."""

    pending = False

    def __init__(
        self,
        lam: float | None,
        mu: float | None,
        forgetting: float | None,
        standardize: bool,
        lags: Lags,
        intercept: bool,
        every: int,
    ) -> None:
        factors = np.array(FORGETTING if forgetting is None else [float(forgetting)])
        penalties = np.array(LEVELS if lam is None else [float(lam)])
        # With one tracker there is nothing to choose; without lag 1, no value to repeat.
        trackers, repeats = len(factors) * len(penalties), lags.terms[0] == (0, 1)
        # To the members each product is one more signal, at lag 0.
        self._lags, n = lags, len(lags.terms)
        extra = len(lags.origin) + np.arange(len(lags.products))
        if mu is None:  # NaN has it follow the noise
            mu = np.nan if lam is None else _DEFAULT_MU
        self._settings = Settings(
            forgetting=factors,
            penalties=penalties,
            relative=lam is None,
            mu=float(mu),
            centre=intercept,
            standardize=standardize,
            every=every,
            eligible=trackers + 1 if trackers > 1 and repeats else trackers,
            signal=np.insert(lags.signal, n, extra),
            lag=np.insert(lags.lag, n, 0 * extra),
        )
        self._state = members.new_state(self._settings, repeats)

    @property
    def model(self) -> tuple[Floats, float]:
        average = self._state.models[AVERAGE]
        return average[: len(self._lags.regressors)], average[INTERCEPT]

    @property
    def count(self) -> int:
        return int(self._state.counts["updates"][0])

    def replay(self, signals: Floats, first: int) -> None:
        self.run(signals, 0, new_outputs(len(signals) - first, len(self._lags.regressors)))

    def run(self, signals: Floats, clock: int, out: Outputs) -> list[Reading]:
        if self._lags.products:
            first = len(signals) - len(out.predicted)
            products = self._lags.rows(signals, first, len(signals))[:, len(self._lags.terms) : -1]
            signals = np.hstack([signals, np.pad(products, ((first, 0), (0, 0)))])
        _advance(self._settings, self._state, signals, out)
        return []
