"""The parts of a forecast, each against an independent calculation."""

import numpy as np
import pytest
from scipy.signal import lfilter

from benchmarks.forecasts import hourly_load
from sparsetrack import ARXTracker
from sparsetrack.arx.forecast.backtest import new_backtest
from sparsetrack.arx.forecast.combination import mixed
from sparsetrack.arx.forecast.member import Member
from sparsetrack.arx.forecast.regression import Recipe, fitted
from sparsetrack.arx.forecast.smoothing import DIFFERENCE, Smoother
from sparsetrack.arx.online.forecasting import History
from sparsetrack.arx.seasons import periods
from sparsetrack.arx.terms import arx_terms


def test_history_keeps_the_last_samples():
    values, history, done = np.arange(200.0).reshape(100, 2), History(16, 2), 0
    for size in (0, 3, 13, 1, 14, 5, 40, 16, 8):
        history.add(values[done : done + size])
        done += size
        np.testing.assert_array_equal(history.samples[:done], values[:done][-16:])
    history.add(values[:0], [(3, 0), (98, 1)])
    assert np.argwhere(np.isnan(history.samples)).tolist() == [[14, 1]]


def test_a_smoother_is_its_filter_and_can_be_undone():
    y, smoother = np.random.default_rng(0).standard_normal(400), Smoother(4, 0.5)
    rest, levels = smoother.split(y, np.ones(400, bool))
    assert rest[200:] == pytest.approx(lfilter([1, 0, 0, 0, -1], [1, 0, 0, 0, -0.5], y)[200:])
    paths = rest[None, 301:].copy()
    smoother.restore(paths, levels, np.array([301]))
    assert paths[0] == pytest.approx(y[301:])


@pytest.mark.parametrize("smoothers", [(), (Smoother(12, 0.1),), (DIFFERENCE, Smoother(12, 0.4))])
def test_a_backtest_sees_no_later_output(smoothers):
    signals = np.random.default_rng(0).standard_normal((300, 2))
    signals[::17, 0], signals[0, 0] = np.nan, 0
    later = signals + np.outer(np.arange(300) >= 200, [3, 0])
    recipe, paths = Recipe(smoothers, arx_terms(3, 2), True), []
    for record in (signals, later):
        test = new_backtest(record, np.zeros((8, 1)), 8)
        paths.append(fitted(recipe, test).run(8))
    before = test.origins <= 200
    assert paths[0][before] == pytest.approx(paths[1][before], abs=1e-8)
    assert np.abs(paths[0] - paths[1])[~before].max() > 1


def test_growth_is_that_of_the_largest_root():
    coef = np.random.default_rng(0).normal(0, 0.4, (40, 7))
    none = np.empty((0, 0))
    member = Member(np.zeros(50), none, arx_terms(7, 0, 0), np.arange(40), coef, np.zeros(40))
    largest = np.array([np.abs(np.roots([1, *-row])).max() for row in coef])
    assert member.growth == pytest.approx(np.log(largest).clip(0), rel=0.1)


def test_a_mixture_leaves_out_what_is_not_finite():
    values, weights = np.array([np.nan, 1, 4, np.inf, -2]), np.array([9, 1, 2, 9, 3])
    mean, variance = mixed(zip(values[:, None], np.log(weights)[:, None] - 5000, strict=True))
    assert (mean[0], variance[0]) == pytest.approx((0.5, (0.25 + 2 * 12.25 + 3 * 6.25) / 6))


def test_periods():
    assert periods(hourly_load(0, 8)[:, None], []) == [24, 168]
    walks = np.random.default_rng(0).standard_normal((20, 500, 1)).cumsum(1)
    assert sum(bool(periods(walk, [])) for walk in walks) <= 1


@pytest.mark.parametrize("cycles", [6, 8, 11, 16])
def test_a_fractional_period_is_not_left_to_its_multiples(cycles):
    phase = np.arange(52 * cycles) / 52.18 % 1
    y = 5 * np.sin(2 * np.pi * phase) + 5 * (phase < 0.1)
    y += np.random.default_rng(cycles).standard_normal(len(y))
    assert 52 in periods(y[:, None], [])


def test_auto_tracks_the_lags_of_a_day_and_a_week():
    tracker = ARXTracker(output_lags="auto")
    tracker.update(hourly_load(0, 6))
    assert {(0, 24), (0, 168), (0, 169)} <= set(tracker.tracked_)
