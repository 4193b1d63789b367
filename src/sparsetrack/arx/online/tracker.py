"""The online tracker: samples of an output and its inputs in, a sparse ARX model out."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from sparsetrack.arx.equation import Equation
from sparsetrack.arx.forecast.outlook import Forecast
from sparsetrack.arx.lags import Lags, LagSpec
from sparsetrack.arx.online import proposals
from sparsetrack.arx.online.alarms.description import Alarm
from sparsetrack.arx.online.alarms.monitor import Monitor
from sparsetrack.arx.online.bank.engine import ElasticNetBank
from sparsetrack.arx.online.bayesian.engine import BayesianEngine
from sparsetrack.arx.online.contest import Contest
from sparsetrack.arx.online.engine import Engine, Outputs, Reading
from sparsetrack.arx.online.forecasting import History, look_ahead, warned
from sparsetrack.arx.online.intervals import half_widths, new_interval
from sparsetrack.arx.online.runner import Runner
from sparsetrack.arx.terms import Regressor, term_names
from sparsetrack.base.arrays import (
    LARGEST,
    Floats,
    Ints,
    as_floats,
    as_vector,
    warn_of_other_indexes,
)
from sparsetrack.base.errors import (
    SparsetrackError,
    require_count,
    require_fraction,
    require_non_negative,
    require_positive,
)
from sparsetrack.base.model import Model, labels_of

MAX_STEPS = 10_000_000
"""The longest forecast."""
_NEVER = 2**62  # a sample that does not come
_GAP = 256  # samples kept beyond the deepest lag, for those that an outlier test looks back on


@dataclass(frozen=True, repr=False)
class Steps:
    """What `ARXTracker.update` returns: the prediction of each of k samples, and its model.

    Each comes from earlier samples only.

    Attributes
    ----------
    predicted : ndarray of shape (k,)
        The one-step prediction. It is NaN where a lag that the model uses is missing.
    coef : ndarray of shape (k, n)
        The coefficients that made it, in the order of the tracker's `terms`.
    intercept : ndarray of shape (k,)
        The constant. Where a prediction was held near the output's range, it has the correction.
    lam, forgetting : ndarray of shape (k,)
        The model's weighted mean penalty and forgetting factor, in which repeating the last value
        counts as 0. The self-tuning tracker has no ℓ1 penalty, and its `lam` is 0.
    lower, upper : ndarray of shape (k,)
        The ends of a 95% prediction interval.
    alarm : ndarray of int, of shape (k,)
        −1, except where a change is announced. There it is the sample at which the change began,
        counted from the tracker's first. The tracker's `alarms_` say what changed.
    """

    predicted: Floats
    coef: Floats
    intercept: Floats
    lam: Floats
    forgetting: Floats
    lower: Floats
    upper: Floats
    alarm: Ints = field(default_factory=lambda: np.empty(0, np.int64))

    def __repr__(self) -> str:
        samples, terms = self.coef.shape
        return f"<Steps: samples={samples}, terms={terms}, alarms={(self.alarm >= 0).sum()}>"


@dataclass(frozen=True)
class Findings:
    """What the tracker found in k samples, beyond `Steps`, for the analysis in hindsight."""

    ages: Floats  # (k,): the most probable run length after each sample; 0 under the Elastic-net
    set_aside: list[Reading]  # the outliers; one may be of an earlier chunk
    alarms: tuple[Alarm, ...]


class ARXTracker(Model):
    """Track y_t = c + Σ_p a_p y_{t−p} + Σ_i Σ_q b_{i,q} u_{i,t−q}, with few terms.

    By default it tunes itself: it selects terms, follows jumps and drift, sets wild readings aside,
    and is dense only where that predicts better. Giving `lam`, `mu` or `forgetting` selects the
    Elastic-net instead. That finds the exact minimum of the cost that `OnlineElasticNet` has with
    the same `forgetting`, `fit_intercept` and `standardize`, except that all lags of a signal share
    one scale.

    The result does not depend on how samples are cut into chunks, and memory does not grow with
    their number. A pickled tracker resumes exactly, within one version of the package.

    Parameters
    ----------
    n_inputs : int
        The number of input signals. It may be 0.
    output_lags, input_lags : int, str or iterable of int
        The number of lags of the output, and of each input; or the lags themselves, as [1, 2, 24]
        or "1-3,24,168". With `output_lags="auto"` the terms are the lags 1 to 400, of which the
        first ten and any season found are tracked. `input_lags="auto"` finds a dead time likewise,
        and takes in the present value of an input that acts at once, unless that input responds
        to the output.
    delay : int
        The first of a number of input lags. With 0 the present input is a term.
    lam, forgetting : float, optional
        The Elastic-net's ℓ1 penalty and forgetting factor. If one is left out, it is chosen online
        by past prediction errors.
    mu : float, optional
        The Elastic-net's ℓ2 penalty; 0 gives the Lasso. By default it is 1e-6 with a fixed `lam`,
        and otherwise follows the noise level.
    fit_intercept : bool
        Whether to include c, which is not penalised.
    standardize : bool
        Whether to scale each signal by its spread so far. It is needed unless `lam` is given.
    update_every : int
        The model changes after this many complete samples. None of them is lost.
    degree : {1, 2, 3}
        With 2 or 3, products of so many lags are terms too. Only those that the recent past calls
        for are tracked, and they are used only while they predict better.

    Attributes
    ----------
    terms : list
        The (signal, lag) of each coefficient. Signal 0 is the output, and 1 the first input.
        A product is a tuple of such pairs.
    names : list of str
        Their names: a1, a2, … and b1, b2, … by lag; with several inputs b1_u1, …, b1_u2, …; and
        for a product such as y[t-1]*u[t-2]^2.

    Raises
    ------
    SparsetrackError
        If a setting is out of range, or contradicts another.

    Examples
    --------
    >>> import numpy as np
    >>> from sparsetrack import ARXTracker
    >>> u, noise = np.random.default_rng(0).standard_normal((2, 300))
    >>> y = 2 * np.roll(u, 3) + 0.1 * noise
    >>> tracker = ARXTracker(n_inputs=1)
    >>> steps = tracker.update(y, u)
    >>> tracker
    <ARXTracker(n_inputs=1): 300 samples, 1 of 20 terms in use>
    >>> round(float(tracker.coef_[tracker.names.index("b3")]), 1)
    2.0
    """

    def __init__(
        self,
        n_inputs: int = 0,
        *,
        output_lags: LagSpec = 10,
        input_lags: LagSpec = 10,
        delay: int = 1,
        lam: float | None = None,
        mu: float | None = None,
        forgetting: float | None = None,
        fit_intercept: bool = True,
        standardize: bool = True,
        update_every: int = 1,
        degree: int = 1,
    ) -> None:
        self._search = proposals.TermSearch(n_inputs, output_lags, input_lags, delay, degree)
        require_count("update_every", update_every)
        if forgetting is not None:
            require_fraction("forgetting", forgetting)
        if mu is not None:
            require_non_negative("mu", mu)
        if lam is not None:
            require_positive("lam", lam)
        elif not standardize:
            raise SparsetrackError("lam is chosen online only with standardize=True; give a lam")
        if degree > 1 and not standardize:
            raise SparsetrackError("products of lags need standardize=True; leave out degree")

        self.terms: list[Regressor] = [*self._search.lags, *self._search.products]
        self.names = term_names(self.terms)

        engine: Callable[..., Engine] = partial(BayesianEngine, signals=1 + n_inputs)
        if not (lam is None and mu is None and forgetting is None):
            engine = partial(ElasticNetBank, lam, mu, forgetting, bool(standardize))
        self._new_engine = partial(engine, intercept=bool(fit_intercept), every=int(update_every))
        self._intercept = bool(fit_intercept)
        self._places = {term: j for j, term in enumerate(self.terms)}
        self._deepest = max(lag for _, lag in self._search.lags)
        kept = self._deepest + (proposals.REMEMBERED if self._search.active else _GAP)
        past = np.full((kept, 1 + n_inputs), np.nan)
        self._linear = Runner(self._new_engine, Lags(self._search.first), self._places, past)
        self._history = History(self._deepest + proposals.REMEMBERED, 1 + n_inputs)
        self._nonlinear: Runner | None = None  # runs beside it while products are proposed
        self._contest, self._interval = Contest(), new_interval()
        self._monitor = Monitor(self._linear.lags, 1 + n_inputs)
        self._alarms: tuple[Alarm, ...] = ()
        self._screening = self._linear  # whose outliers count: the leader at the last search
        self._samples = self._updates = self._set_aside = 0
        self._next_search = proposals.FIRST_SEARCH if self._search.active else _NEVER  # a sample

    def __repr__(self) -> str:
        return (
            f"<ARXTracker(n_inputs={self._search.n_inputs}): {self._samples} samples, "
            f"{np.count_nonzero(self.coef_)} of {len(self.terms)} terms in use>"
        )

    @property
    def _leader(self) -> Runner:
        return self._nonlinear if self._nonlinear and self._contest.rival_leads else self._linear

    @property
    def coef_(self) -> Floats:
        """The present coefficients, in the order of `terms` and the units of the data."""
        return self._leader.model[0]

    @property
    def intercept_(self) -> float:
        """The present constant c, in the units of the output."""
        return self._leader.model[1]

    @property
    def model_(self) -> Equation:
        """The present model, with its `gain`, `stable` and `to_dlti()`."""
        return Equation(self.terms, *self._leader.model)

    @property
    def tracked_(self) -> list[Regressor]:
        """The terms now tracked: all of `terms`, unless lags are "auto" or `degree` is above 1."""
        return self._leader.lags.regressors

    @property
    def alarms_(self) -> tuple[Alarm, ...]:
        """What changed, for each alarm that the last call of `update` raised."""
        return self._alarms

    @property
    def n_updates_(self) -> int:
        """How many samples were learnt from: those that have a value and all their lags."""
        return self._updates

    @property
    def n_set_aside_(self) -> int:
        """How many readings of y or u were found to be outliers, and replaced by likely values."""
        return self._set_aside

    def update(self, y: ArrayLike, u: ArrayLike | None = None) -> Steps:
        """Predict each of the next k samples, and then learn from it.

        NaN marks a missing value. It keeps its place in time, and updates that need it are skipped.

        Parameters
        ----------
        y : array_like of shape (k,)
            The output.
        u : array_like of shape (k, n_inputs), optional
            The inputs. With one input, the shape may be (k,).

        Returns
        -------
        Steps
            For each sample its prediction and interval, the model that made them, and any alarm.

        Raises
        ------
        SparsetrackError
            If a shape is wrong, a value is infinite or no number, or the columns of a data frame
            differ from those that came before.

        Examples
        --------
        >>> import numpy as np
        >>> from sparsetrack import ARXTracker
        >>> steps = ARXTracker().update(np.repeat([3.0, 8.0], 100))
        >>> steps
        <Steps: samples=200, terms=10, alarms=1>
        >>> int(steps.alarm.max())
        100
        """
        chunk = checked_signals(y, u, self._search.n_inputs)
        labels = labels_of(u, one_row=chunk.shape[1] > 2)
        if not self._samples:
            self._labels = labels
        self._check_labels("u", labels)
        return examine(self, chunk)[0]

    def forecast(self, steps: int, u: ArrayLike | None = None) -> Floats:
        """Forecast the next samples, without learning anything.

        The present model is combined with others, by how well each would have forecast the recent
        past. An Elastic-net runs alone.

        Parameters
        ----------
        steps : int
            The number of samples to forecast.
        u : array_like of shape (steps, n_inputs), optional
            The inputs at those samples. With a delay, the last rows may be left out.

        Returns
        -------
        ndarray of shape (steps,)
            The output.

        Raises
        ------
        SparsetrackError
            If nothing has been learnt yet, or the model needs an input that is not given.

        Warns
        -----
        RuntimeWarning
            If the output has been growing exponentially.

        Examples
        --------
        >>> import numpy as np
        >>> from sparsetrack import ARXTracker
        >>> tracker = ARXTracker()
        >>> _ = tracker.update(np.tile([1.0, 5.0, 2.0], 50))
        >>> tracker.forecast(4).round(1)
        array([1., 5., 2., 1.])
        """
        return warned(forecast_after(self, self._history.samples, steps, u)).predicted

    def forecast_interval(self, steps: int, u: ArrayLike | None = None) -> Forecast:
        """Forecast the next samples as `forecast` does, with a 95% interval for each.

        Parameters
        ----------
        steps : int
            The number of samples to forecast.
        u : array_like of shape (steps, n_inputs), optional
            The inputs at those samples. With a delay, the last rows may be left out.

        Returns
        -------
        Forecast
            The values as `predicted`, and the `lower` and `upper` ends of their intervals.

        Raises
        ------
        SparsetrackError
            If nothing has been learnt yet, or the model needs an input that is not given.

        Warns
        -----
        RuntimeWarning
            If the output has been growing exponentially.

        Examples
        --------
        >>> import numpy as np
        >>> from sparsetrack import ARXTracker
        >>> tracker = ARXTracker()
        >>> _ = tracker.update(np.random.default_rng(0).normal(10, 1, 1000))
        >>> ahead = tracker.forecast_interval(5)
        >>> round(ahead.lower[-1]), round(ahead.upper[-1])
        (8, 12)
        """
        return warned(forecast_after(self, self._history.samples, steps, u))

    def _advance(self, chunk: Floats, monitored: bool) -> tuple[Steps, Findings]:
        """Run the samples, stopping at each search of terms. Unless `monitored`, raise no alarm."""
        first, alarms, set_aside = self._samples, [], []
        parts: list[Outputs] = []
        while not parts or self._samples < first + len(chunk):  # an empty chunk is one part
            piece = chunk[self._samples - first : self._next_search - first]
            if monitored:
                alarms += self._monitor.update(piece, self._samples)
            out, found = self._run(piece)
            parts.append(out)
            set_aside += found
            if self._samples == self._next_search:
                self._seek_terms()
                widest = self._nonlinear or self._linear
                if monitored and widest.lags is not self._monitor.lags:
                    self._monitor = self._monitor.relearnt(widest.lags, widest.past, self._samples)
        if len(parts) > 1:
            out = Outputs(*map(np.concatenate, zip(*parts, strict=True)))
        self._set_aside += len(set_aside)
        self._history.add(chunk, set_aside)
        self._alarms = tuple(alarms)
        half, starts = np.empty(len(chunk)), np.full(len(chunk), -1)
        half_widths(self._interval, chunk[:, 0] - out.predicted, half)
        for alarm in alarms:
            starts[alarm.sample - first] = alarm.start
        lower, upper = out.predicted - half, out.predicted + half
        steps = Steps(
            out.predicted, out.coef, out.intercept, out.lam, out.forgetting, lower, upper, starts
        )
        return steps, Findings(out.run_length, set_aside, self._alarms)

    def _run(self, chunk: Floats) -> tuple[Outputs, list[Reading]]:
        """Run the linear model and any with products, and publish whichever leads."""
        count = self._linear.engine.count
        out, set_aside = self._linear.run(chunk, self._samples)
        if self._nonlinear:
            rival, found = self._nonlinear.run(chunk, self._samples)
            leads = self._contest.judge(chunk[:, 0] - out.predicted, chunk[:, 0] - rival.predicted)
            for published, of_rival in zip(out, rival, strict=True):
                published[leads] = of_rival[leads]
            if self._screening is self._nonlinear:
                set_aside = found
        self._samples += len(chunk)
        self._updates += self._linear.engine.count - count
        return out, set_aside

    def _relearnt(self, lags: Lags, past: Floats) -> Runner:
        """Return a runner for these lags that has learnt the `past`."""
        runner = Runner(self._new_engine, lags, self._places, past)
        runner.engine.replay(past, self._deepest)
        return runner

    def _seek_terms(self) -> None:
        """If the recent past calls for other terms, learn it again with them."""
        if self._linear.engine.pending or (self._nonlinear and self._nonlinear.engine.pending):
            self._next_search = self._samples + 1
            return
        self._next_search = proposals.next_search(self._samples)
        past, rival, run = self._screening.past, self._nonlinear, self._leader.run_length
        recent = past[-self._samples :]
        terms = self._search.next_lags(recent, self._linear.lags.terms)
        if terms != self._linear.lags.terms:
            self._linear = self._relearnt(Lags(terms), past)
        products = self._search.products
        wanted = products and proposals.wanted_products(
            recent, terms, products, self._intercept, run
        )
        if wanted:
            if not rival or not wanted.same_model(rival.lags):
                self._nonlinear = self._relearnt(wanted, past)
        elif rival and (self.model_.linear or rival.lags.terms != terms):
            # Products that are in use stay, since a quiet stretch says nothing against them.
            self._nonlinear, self._contest = None, Contest()
        self._screening = self._leader


def examine(tracker: ARXTracker, signals: Floats, alarms: bool = True) -> tuple[Steps, Findings]:
    """Do as `update` does for signals that are already checked, and also return the `Findings`.

    A caller that never reads this tracker's `alarms` can save their cost.
    """
    return tracker._advance(signals, alarms)


def forecast_after(tracker: ARXTracker, past: Floats, steps: int, u: ArrayLike | None) -> Forecast:
    """Return the tracker's forecast from its last samples (T, signals), as the caller has them."""
    require_count("steps", steps, 1, MAX_STEPS)
    if not tracker._updates:
        raise SparsetrackError("there is no model yet: call update with more samples first")
    inputs, leader = tracker._search.n_inputs, tracker._leader
    future = np.empty((0, inputs))
    if u is not None:
        length = as_floats("u", u).size // max(inputs, 1)
        future = checked_signals(np.zeros(length), u, inputs)[:, 1:]
        tracker._check_labels("u", labels_of(u, one_row=inputs > 1))
    fresh = Runner(tracker._new_engine, leader.lags, tracker._places, leader.past * np.nan)
    return look_ahead(tracker.model_, fresh, past, future, int(steps))


def memories(tracker: ARXTracker) -> list[Floats]:
    """Return the tracker's own copies of its last samples, from which it takes their lags."""
    return [runner.past for runner in (tracker._linear, tracker._nonlinear) if runner]


def checked_signals(y: ArrayLike, u: ArrayLike | None, n_inputs: int) -> Floats:
    """Return y and u as the columns of a new array (k, 1 + n_inputs), or raise an error."""
    output = as_vector("y", y)
    if output.ndim != 1:
        raise SparsetrackError(f"y must have shape (k,), not {output.shape}")
    shape = (len(output), n_inputs)
    inputs = np.empty((len(output), 0)) if u is None else as_floats("u", u)
    if inputs.ndim == 1 and 1 in shape and inputs.size == shape[0] * shape[1]:
        inputs = inputs.reshape(shape)
    if inputs.shape != shape:
        given = "none was given" if u is None else f"got {inputs.shape}"
        raise SparsetrackError(f"with n_inputs={n_inputs}, u must have shape {shape}; {given}")
    warn_of_other_indexes("u", u, y)
    chunk = np.empty((len(output), 1 + n_inputs))
    chunk[:, 0], chunk[:, 1:] = output, inputs
    if np.count_nonzero(np.abs(chunk) > LARGEST):
        raise SparsetrackError(f"y or u holds an infinity or a value beyond ±{LARGEST:g}")
    return chunk
