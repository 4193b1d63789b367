"""One test of the window, among hypotheses with 0, 1, … outliers. Each has the cost

    dof · log rss + the penalties of its outliers + that of its change, if it has one.

Outliers are taken one by one, and a change is sought beside each number of them (Chen and Liu,
1993). The evidence for the best change is its lead over the best hypothesis that has none.
"""

from typing import NamedTuple

import numpy as np

from sparsetrack.arx.online.alarms import outliers, signatures
from sparsetrack.arx.online.alarms.outliers import OUTLIER_PENALTY
from sparsetrack.arx.online.alarms.signatures import LEVEL, Search
from sparsetrack.arx.online.alarms.window import (
    CENTRE,
    WEIGHTS,
    WINDOW,
    Layout,
    Window,
    add_regressor,
    fit,
    load_columns,
)
from sparsetrack.base.arrays import Floats, Records
from sparsetrack.elastic_net.moments import TINY
from sparsetrack.kernels.jit import inline, inner
from sparsetrack.kernels.records import records
from sparsetrack.kernels.simd import keep_rolled
from sparsetrack.kernels.vectors import assign, lanes

SHORTEST = 4
"""The rows that a change must last. In fewer, an outlier or two could explain it as well."""
_RECENT = 8  # rows: an earlier start has had more tests in which to pass by chance
_MAX_OUTLIERS = 3  # in a window; each costs another fit
_SPIKE_PENALTY = 3.0  # less than an outlier's, as its neighbours have already spoken against it
_SECOND_PENALTY = 2.0  # of a second signature with the same start, besides that of its choice
_USUAL_ERROR = 1.5  # times the largest error so far: one within this is no step, even in a walk
# The CUSUM for more noise adds each squared error, in units of the noise, less the reference.
_REFERENCE_SQUARE = 2.5
_MAX_SQUARE = 7.0  # so that no one error adds much


def _new_hypotheses(count: int) -> Records:
    return records(
        count,
        outlier_penalty=0.0,
        # Without a change:
        rss=0.0,
        innovation=0.0,  # what the largest innovation adds to that
        noise_evidence=0.0,  # for more noise from row `noise_start` on
        noise_start=0,
        unchanged_cost=0.0,
        # With the best change:
        changed_rss=0.0,
        penalty=0.0,  # of the choice of signatures and of the start
        signature=0,
        start=0,
        magnitude=0.0,
        second=0,  # a further signature, or −1
        second_lead=0.0,  # what that takes from the cost
        changed_cost=0.0,
    )


class Trial(NamedTuple):
    """The hypotheses with 0, 1, … outliers, and the arrays in which they are worked out."""

    hypotheses: Records
    models: Floats  # of each, with no change
    projections: Floats  # likewise
    scores: Floats  # (hypotheses, 2, signatures): of each as the first, and as the second
    signals: Floats  # with the outliers replaced
    suspects: Records  # those outliers
    shapes: Floats  # their signatures
    errors: Floats  # of the usual model, in each row of the window
    sums: Records  # for `outliers.likeliest`
    projected: Floats  # for `add_regressor`


def new_trial(window: Window, search: Search, signals: Floats) -> Trial:
    count = _MAX_OUTLIERS + 1
    return Trial(
        hypotheses=_new_hypotheses(count),
        models=lanes(count, 2, len(window.row)),
        projections=lanes(count, WINDOW + 1, WINDOW + 1),
        scores=np.zeros((count, 2, len(search.penalties))),
        signals=signals.copy(),
        suspects=records(_MAX_OUTLIERS, sample=0, signal=0, spike=False, ridge=0.0),
        shapes=lanes(_MAX_OUTLIERS, WINDOW),
        errors=lanes(WINDOW),
        sums=outliers.new_sums(signals),
        projected=lanes(WINDOW + 1),
    )


@inner
def _score_unchanged(
    hypothesis: np.record,
    projection: Floats,
    complete: Floats,
    errors: Floats,
    noise: float,
    dof: float,
) -> None:
    """Find the largest innovation, and the evidence that the `noise` has grown."""
    rss = hypothesis.rss = projection[WINDOW, WINDOW]
    hypothesis.unchanged_cost = dof * np.log(rss) + hypothesis.outlier_penalty
    hypothesis.noise_start = WINDOW
    innovation = peak = cusum = 0.0
    for t in range(WINDOW - 1, -1, -1):
        keep_rolled()
        if projection[t, t] > 1e-6:
            innovation = max(innovation, projection[WINDOW, t] ** 2 / projection[t, t])
        if complete[t]:
            cusum += min(errors[t] ** 2 / noise, _MAX_SQUARE) - _REFERENCE_SQUARE
            if cusum > peak:
                peak, hypothesis.noise_start = cusum, t
    hypothesis.innovation = innovation
    # Large errors of the usual model speak for more noise only as far as a refit fails too.
    hypothesis.noise_evidence = min(peak, dof * np.log(rss / dof / noise + TINY))


@inner
def _score_changed(
    hypothesis: np.record,
    search: Search,
    window: Window,
    weights: Floats,
    dof: float,
    scores: Floats,
    projected: Floats,
) -> None:
    """Find the best signature, and then a second from the same row, as when a term moves."""
    columns, projection, penalties = window.columns, window.projection, search.penalties
    signatures.set_penalties(penalties, window.scatter, columns, weights, hypothesis.rss / dof)
    latest = WINDOW - 2
    earliest = min(window.state[0].skipped + SHORTEST, latest)
    for turn in range(2):
        rss = projection[WINDOW, WINDOW]
        signature, start = signatures.best_change(
            search, columns, projection, weights, earliest, latest, rss / dof, scores[turn]
        )
        signatures.fill(search, columns, weights, signature, start)
        size = add_regressor(projection, search.z, 0.0, projected)
        penalty = penalties[signature] + (_SECOND_PENALTY if turn else 0.0)
        lead = dof * np.log(rss / projection[WINDOW, WINDOW]) - penalty
        if not turn:
            hypothesis.signature, hypothesis.start = signature, start
            hypothesis.magnitude, hypothesis.second, hypothesis.second_lead = size, -1, 0.0
            hypothesis.penalty = penalty + 2 * np.log(max((WINDOW - start) / _RECENT, 1.0))
        elif lead > 0:
            hypothesis.second, hypothesis.second_lead = signature, lead
            hypothesis.penalty += penalty
        else:
            break
        hypothesis.changed_rss = projection[WINDOW, WINDOW]
        if lead < OUTLIER_PENALTY / 2:  # so weak a change is not worth a second search
            break
        earliest = latest = start
    hypothesis.changed_cost = dof * np.log(hypothesis.changed_rss)
    hypothesis.changed_cost += hypothesis.outlier_penalty + hypothesis.penalty


@inline
def try_hypotheses(
    layout: Layout, window: Window, search: Search, trial: Trial, usual: Floats, noise: float
) -> tuple[int, float, float]:
    """Fill `trial` for its signals, given the `usual` model and its `noise` variance.

    Return the number of hypotheses, that of the rows, and their degrees of freedom.
    """
    hypotheses, signals, errors = trial.hypotheses, trial.signals, trial.errors
    suspects, shapes, projected = trial.suspects, trial.shapes, trial.projected
    projection, complete = window.projection, window.columns[0]
    rows = dof = 0.0
    for count in range(_MAX_OUTLIERS + 1):
        hypothesis, model, scores = hypotheses[count], trial.models[count], trial.scores[count]
        rows = load_columns(layout, window, signals, model[CENTRE], usual, errors)
        # The ridge leaves some degrees of freedom, even with more coefficients than rows.
        dof = max(rows - len(window.columns) + 1, rows / 4)
        fit(window, rows, noise, model[WEIGHTS])
        # A reading may be off by half the sensor's unit, however well the model fits.
        projection[WINDOW, WINDOW] += dof * window.state[0].quantum / 4
        for k in range(count):
            add_regressor(projection, shapes[k], suspects[k].ridge, projected)
        for t in range(WINDOW + 1):
            assign(trial.projections[count, t], 1.0, projection[t])
        _score_unchanged(hypothesis, projection, complete, errors, noise, dof)
        _score_changed(hypothesis, search, window, usual[WEIGHTS], dof, scores, projected)
        if count == _MAX_OUTLIERS:
            break

        outliers.sum_errors(layout, usual[WEIGHTS], complete, errors, trial.sums)
        suspect = suspects[count]
        suspect.sample, suspect.signal, suspect.spike = outliers.likeliest(
            signals, trial.sums, noise
        )
        if suspect.sample < 0:
            break
        penalty = _SPIKE_PENALTY if suspect.spike else OUTLIER_PENALTY
        hypotheses[count + 1].outlier_penalty = hypothesis.outlier_penalty + penalty
        outliers.replace(layout, signals, usual, complete, suspect, shapes[count], window.row)
    return count + 1, rows, dof


@inner
def evidence(hypotheses: Records, best: int, dof: float, largest_square: float) -> float:
    """Return the lead of the change of hypothesis `best` over every hypothesis without one.

    Those may also call one innovation an outlier. Against a step in the level they can do so only
    up to about the largest squared error so far, since in a random walk the two are the same.
    """
    change, lead = hypotheses[best], np.inf
    limit = _USUAL_ERROR**2 * largest_square if change.signature == LEVEL else np.inf
    for rival in hypotheses:
        keep_rolled()
        excused_rss = rival.rss - min(rival.innovation, limit)
        as_is = dof * np.log(rival.rss / change.changed_rss)
        excused = dof * np.log(max(excused_rss / change.changed_rss, 1e-9)) + OUTLIER_PENALTY
        lead = min(lead, min(as_is, excused) + rival.outlier_penalty)
    return lead - change.outlier_penalty - change.penalty  # type: ignore[no-any-return]
