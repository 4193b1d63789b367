"""Forecasts on rolling hold-outs, beside statsmodels' ETS and the tracker's present model."""

import warnings
from collections.abc import Iterator

import numpy as np
import pandas as pd
from scipy.signal import lfilter
from statsmodels.tsa.exponential_smoothing.ets import ETSModel

from benchmarks import plants, records
from benchmarks.page import table
from sparsetrack import ARXTracker
from sparsetrack.base.arrays import Floats, Ints

HORIZONS = 1, 12, 48
ORIGINS = 12
SEED = 1000
WEEKS = 6, 12, 24
SECTION = """\
## Forecasts

The records are the eight of statsmodels above, a simulated hourly load, and seven of
`benchmarks/plants.py`. Each is [forecast](forecasts.md) from {origins} origins in its second half,
with the default settings and from earlier samples only. A cell has a figure for 1, 12 and 48 steps.
"Held" is the share of later values in the 95% interval. Errors are mean absolute errors, and their
ratios have a geometric mean. ETS is that of statsmodels, with additive errors, the true period, and
the trend that has the best AICc. It takes no inputs, so it skips four records. "Present model" is
`model_.run`. With so few origins, the worst record's figures are partly chance.

{forecasts}

On a simulated hourly load with weekly seasons and holidays, this is the one-step RMSE over the last
three quarters:

{loads}
"""
HEADER = "records | held | held by ETS | error over ETS's | error over the present model's"


def hourly_load(seed: int, weeks: int) -> Floats:
    """Working days and days off have their own shapes. One working day in 25 is a holiday."""
    rng, hours = np.random.default_rng(seed), np.arange(24)

    def peak(hour: float, width: float) -> Floats:
        return np.asarray(np.exp(-0.5 * ((hours - hour) / width) ** 2))

    working = 0.6 + 0.3 * peak(8, 1.5) + 0.3 * peak(13, 3.5) + 0.35 * peak(19, 2)
    resting = 0.58 + 0.2 * peak(11, 3) + 0.28 * peak(19.5, 2.2)
    off = (np.arange(7 * weeks) % 7 >= 5) | (rng.random(7 * weeks) < 0.04)
    shape = np.where(off[:, None], resting, working).ravel()
    weather, noise = rng.standard_normal((2, len(shape)))
    return np.asarray(1000 * shape * np.exp(lfilter([0.004], [1, -0.98], weather) + 0.003 * noise))


def _records() -> Iterator[tuple[Floats, int]]:
    """Yield the output and any inputs as columns, and the period."""
    for name, (*_, period) in records.SHIPPED.items():
        yield records.shipped(name), period
    yield hourly_load(SEED, 8)[:, None], 24
    for make in (
        *(plants.random_walk, plants.meter, plants.staircase),
        *(plants.sensor_noise, plants.resonant, plants.wandering, plants.gain_loss),
    ):
        y, u = make(SEED)[:2]
        yield np.column_stack([y] if u is None else [y, u]), 1


def _ours(values: Floats, origins: Ints) -> Floats:
    """(origins, 4, steps): the forecast, its band, and the present model's forecast."""
    tracker, steps, found = ARXTracker(values.shape[1] - 1), HORIZONS[-1], []
    for start, end in zip([0, *origins], origins, strict=False):
        tracker.update(values[start:end, 0], values[start:end, 1:])
        future = values[end : end + steps, 1:]
        ahead = tracker.forecast_interval(steps, future if future.size else None)
        past = pd.DataFrame(values[:end]).interpolate().to_numpy()
        present = tracker.model_.run(past, future, steps)
        found.append([ahead.predicted, ahead.lower, ahead.upper, present])
    return np.array(found)


def _ets(y: Floats, period: int, origins: Ints) -> Floats:
    """(origins, 3, steps). The trend and the parameters are chosen anew at every fourth origin."""
    season = {"seasonal": "add", "seasonal_periods": period} if period > 1 else {}
    trends, found, scale = ({}, {"trend": "add"}, {"trend": "add", "damped_trend": True}), [], 1.0
    for i, end in enumerate(origins):
        past = pd.Series(y[:end]).interpolate(limit_direction="both")
        scale = scale if i else past.std()
        models = [
            ETSModel(past / scale, initialization_method="heuristic", **season, **trend)
            for trend in trends
        ]
        if i % 4 == 0:
            fits = [model.fit(disp=False) for model in models]
            best = int(np.argmin([fit.aicc for fit in fits]))
        ahead = models[best].smooth(fits[best].params).get_prediction(end, end + HORIZONS[-1] - 1)
        found.append(scale * ahead.summary_frame()[["mean", "pi_lower", "pi_upper"]].to_numpy().T)
    return np.array(found)


def scores(values: Floats, period: int, count: int = ORIGINS) -> Floats:
    """(4, horizons), as in HEADER."""
    last, at = len(values) - HORIZONS[-1], np.array(HORIZONS) - 1
    origins = np.unique(np.linspace(min(len(values) // 2, last - count), last, count).astype(int))
    truth = values[origins[:, None] + at, 0]
    with warnings.catch_warnings(action="ignore"):
        ours = _ours(values, origins)[..., at]
        ets = _ets(values[:, 0], period, origins)[..., at] if values.shape[1] == 1 else None

    def held(found: Floats) -> Floats:
        inside = (found[:, 1] <= truth) & (truth <= found[:, 2])
        return np.asarray(inside.sum(0) / np.isfinite(truth).sum(0))

    def error(predicted: Floats) -> Floats:
        return np.asarray(np.nanmean(np.abs(predicted - truth), axis=0))

    our_error, none = error(ours[:, 0]), np.full(len(at), np.nan)
    rival = (none, none) if ets is None else (held(ets), our_error / error(ets[:, 0]))
    return np.array([held(ours), *rival, our_error / error(ours[:, 3])])


def score_table(found: list[Floats]) -> str:
    """Give the mean of the records' scores, and the worst of each."""
    shares, ratios = np.split(np.array(found), 2, axis=1)
    mean = np.vstack([np.nanmean(shares, 0), np.exp(np.nanmean(np.log(ratios), 0))])
    worst = np.vstack([np.nanmin(shares, 0), np.nanmax(ratios, 0)])

    def cells(figures: Floats) -> Iterator[str]:
        for row, form in zip(figures, (".0%", ".0%", ".2f", ".2f"), strict=True):
            yield ", ".join(format(x, form) for x in row)

    return table(HEADER, [["mean", *cells(mean)], ["worst", *cells(worst)]])


def _load_row(weeks: int) -> list[object]:
    y = hourly_load(SEED, weeks)
    errors = (y - ARXTracker(output_lags=lags).update(y).predicted for lags in (10, 170, "auto"))
    return [weeks, *(f"{records.rmse(error[len(y) // 4 :]):.1f}" for error in errors)]


def section() -> str:
    return SECTION.format(
        origins=ORIGINS,
        forecasts=score_table([scores(*record) for record in _records()]),
        loads=table("weeks | 10 lags | 170 lags | `auto`", map(_load_row, WEEKS)),
    )
