"""What an alarm says: the likeliest kind of change, and whether the samples so far settle it."""

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from sparsetrack.arx.lags import Lags
from sparsetrack.arx.online.alarms.decision import Trial
from sparsetrack.arx.online.alarms.signatures import CONSTANT, GAIN, IN_USE, LEVEL
from sparsetrack.arx.online.alarms.window import ROUNDING, WINDOW, Window
from sparsetrack.arx.terms import term_names
from sparsetrack.base.arrays import Floats, Ints

Kind = Literal["level", "slope", "gain", "dynamics", "noise"]
_LEAD_OVER_KINDS = 6.0  # that settles a kind: odds of 20 to 1
_LEAD_OVER_NOISE = 12.0  # 400 to 1, as any of many signatures and starts may chance to fit noise
_GROWTHS = np.exp(np.linspace(1, 10, 46))  # of the noise's variance, all equally likely
_UNIT_ROOT = 0.03  # of 1 − Σa: below it a constant is a slope
_DOMINANT = 0.9  # of Σb² of an input: a change in such a coefficient is one in the gain


@dataclass(frozen=True)
class Alarm:
    """A change, as it is announced. It rests on few samples, so `kind` and `size` are rough.

    Attributes
    ----------
    sample : int
        The sample at which it is announced, counted from 0.
    start : int
        The first sample of the new behaviour.
    kind : {"level", "slope", "gain", "dynamics", "noise"}
        What most likely changed.
    size : float or None
        The step in the level or in the coefficient `term`, or the factor on the gain or on the size
        of the errors. It is None where the data do not tell.
    input : int or None
        The input whose gain changed, counted from 0.
    term : str or None
        The coefficient that changed, where one stands out.
    settled : bool
        False if a change of another kind, or in another input's gain, fits nearly as well.

    Examples
    --------
    >>> from sparsetrack import ARXTracker
    >>> tracker = ARXTracker()
    >>> _ = tracker.update(np.random.default_rng(0).normal(np.repeat([3, 8], 100), 0.1))
    >>> [(alarm.start, alarm.kind, round(alarm.size)) for alarm in tracker.alarms_]
    [(100, 'level', 5)]
    """

    sample: int
    start: int
    kind: Kind
    size: float | None = None
    input: int | None = None
    term: str | None = None
    settled: bool = True


def _deviances(projection: Floats, first: int, noise: float) -> tuple[float, Floats]:
    """Return −2 log likelihood of the rows from `first` on, given the earlier ones.

    The first value is for the usual `noise` σ², and the others for each of _GROWTHS. With a growth
    g, the errors have the covariance σ²(Q⁻¹ + (g − 1) I).
    """
    shares, axes = np.linalg.eigh(projection[first:WINDOW, first:WINDOW])
    variances = 1 / np.maximum(shares, np.sqrt(ROUNDING))
    squares = (projection[first:WINDOW, WINDOW] @ axes / np.sqrt(noise) * variances) ** 2
    grown = variances + np.append(1, _GROWTHS)[:, None] - 1
    deviances = (squares / grown + np.log(grown)).sum(1)
    return deviances[0], deviances[1:]


def _against_noise(trial: Trial, best: int, noise: float) -> tuple[float, int, float]:
    """Weigh the change of hypothesis `best` against more noise alone.

    Return its lead, as twice the log of a Bayes factor; the likeliest first row of that noise; and
    the factor on its size. The test itself favours a change, since it pays nothing for bending the
    other coefficients to fit.
    """
    hypotheses = trial.hypotheses[: best + 1]
    change, penalties = hypotheses[best], hypotheses["outlier_penalty"]
    starts = sorted({change.start, *hypotheses["noise_start"]} - {WINDOW})
    # Each deviance is that of all rows from the earliest start, so that they can be compared.
    noisier = np.empty((best + 1, len(starts), len(_GROWTHS)))
    for k, projection in enumerate(trial.projections[: best + 1]):
        by_start = [_deviances(projection, start, noise) for start in starts]
        unchanged = by_start[0][0]
        noisier[k] = [unchanged - usual + grown + penalties[k] for usual, grown in by_start]
    as_noise = -2 * (np.logaddexp.reduce(-noisier / 2, axis=None) - np.log(len(_GROWTHS)))
    _, start, growth = np.unravel_index(noisier.argmin(), noisier.shape)

    sizes = 2 if change.second >= 0 else 1
    explained = (change.rss - change.changed_rss) / noise
    occam = sizes * (1 + np.log1p(explained / sizes))  # under a prior as wide as the sizes are
    as_change = max(unchanged - explained, 0) + occam + change.penalty + penalties[best]
    return as_noise - as_change, int(starts[start]), float(np.sqrt(_GROWTHS[growth]))


def _leading_coefficients(signal: Ints, coef: Floats) -> dict[int, float]:
    """Return, by term, each coefficient that carries nearly all of its input's effect."""
    norms = np.array([np.hypot.reduce(coef[signal == source], initial=0) for source in signal])
    leads = (signal > 0) & (np.abs(coef) > np.sqrt(_DOMINANT) * norms)
    return {j: float(coef[j]) for j in np.flatnonzero(leads).tolist()}


def describe(
    lags: Lags, window: Window, trial: Trial, state: np.record, weights: Floats, sample: int
) -> Alarm:
    """Return the alarm that the monitor's `state` holds, given the usual model's `weights`."""
    first_sample, inputs = sample - WINDOW + 1, trial.signals.shape[1] - 1
    lead, noise_start, growth = _against_noise(trial, state.alarm, state.noise)
    if lead < 0:  # never settled: in so few rows a change in many coefficients looks the same
        return Alarm(sample, first_sample + noise_start, "noise", growth, settled=False)

    # What each signature means: a kind, and for a gain its input.
    signal = lags.signal[:-1]
    coef = -weights[1 : len(signal) + 1]
    leading = _leading_coefficients(signal, coef)
    meanings: list[tuple[Kind, int | None]] = [("level", None)]
    meanings.append(("slope" if 1 - coef[signal == 0].sum() < _UNIT_ROOT else "level", None))
    meanings.extend(("gain", i) for i in range(inputs))
    meanings.extend(
        ("gain", int(signal[j]) - 1) if j in leading else ("dynamics", None)
        for j in range(len(lags.regressors))
    )

    change, scores = trial.hypotheses[state.alarm], trial.scores[state.alarm, 0]
    signature = int(change.signature)
    close = np.flatnonzero(scores > scores[signature] - _LEAD_OVER_KINDS).tolist()
    alone = change.second_lead < _LEAD_OVER_KINDS
    rivals = close if alone else [*close, change.second]
    agreed = all(meanings[rival] == meanings[signature] for rival in rivals)
    settled = bool(agreed and lead > _LEAD_OVER_NOISE)
    if not inputs and CONSTANT in close and meanings[signature][0] == "dynamics":
        signature = CONSTANT  # along a trend every lag is nearly a constant

    kind, changed_input = meanings[signature]
    start, size, term = int(change.start), float(change.magnitude), signature - GAIN - inputs
    alarm = Alarm(sample, first_sample + start, kind, input=changed_input, settled=settled)
    if not alone:
        return alarm
    if kind == "gain" and {meanings[rival][1] for rival in close} <= {changed_input, None}:
        effects = coef * (coef * window.scatter.diagonal()[1 : len(coef) + 1])
        # A factor on a chance estimate would mean nothing.
        acted = effects[signal - 1 == changed_input].max() >= IN_USE * state.noise
        return replace(alarm, size=1 + size / leading.get(term, 1.0)) if acted else alarm
    if kind == "dynamics" and close == [signature] and settled:
        return replace(alarm, size=size, term=term_names(lags.regressors)[term])
    return replace(alarm, size=size) if signature == LEVEL else alarm
