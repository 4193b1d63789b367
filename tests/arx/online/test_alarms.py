"""Alarms: what they say of known records, and their algebra against least squares."""

import pickle

import numba
import numpy as np
import pytest
from scipy.signal import lfilter
from scipy.stats import multivariate_normal

from benchmarks import plants
from sparsetrack import ARXTracker
from sparsetrack.arx.lags import Lags
from sparsetrack.arx.online.alarms import description, signatures, window
from sparsetrack.arx.online.alarms.window import WINDOW
from sparsetrack.kernels.vectors import lanes

LAGS = {"dead_time": {"input_lags": range(26, 36)}, "direct_term": {"delay": 0}}


def alarms(y, u=None, **options):
    tracker = ARXTracker(0 if u is None else np.size(u) // len(y), **options)
    tracker.update(y, u)
    return tracker.alarms_


def plant(size=600, seed=0, gain=1.0, pole=0.5, offset=0.0, spread=1.0):
    """The arguments are what it changes to, at sample 300."""
    u, noise = np.random.default_rng(seed).standard_normal((2, size))
    late, y = np.arange(size) >= 300, np.zeros(size)
    for t in range(1, size):
        a, b, s = (pole, gain, spread) if late[t] else (0.5, 1.0, 1.0)
        y[t] = a * y[t - 1] + b * u[t - 1] + 0.05 * s * noise[t]
    return y + offset * late, u


def test_the_steps_of_a_staircase_are_announced_and_its_wild_values_are_not():
    y = np.random.default_rng(0).normal(np.repeat([0, 12, -3, 20, 6], 80))
    y[[50, 120, 210, 370]] -= 25
    assert [(a.start, a.kind) for a in alarms(y)] == [(at, "level") for at in (80, 160, 240, 320)]


def test_false_alarms_are_under_one_in_ten_thousand():
    count = samples = 0
    for make in (*plants.LINEAR, plants.random_walk, plants.coarse_sensor):
        for case in map(make, range(3)):
            count += len(alarms(case.y, case.u, **LAGS.get(make.__name__, {})))
            samples += len(case.y)
    assert count <= samples / 10_000


@pytest.mark.parametrize("size", [3, 30, 1e5, 1e60])
@pytest.mark.parametrize("signal", [0, 1])
@pytest.mark.parametrize("width", [1, 2])
def test_a_wild_value_is_no_alarm_and_hides_no_change(size, signal, width):
    signals = plant(gain=1.5)
    signals[signal][200 : 200 + width] += size
    assert [a.start for a in alarms(*signals)] == [pytest.approx(300, abs=3)]


@pytest.mark.parametrize(
    ("change", "kind", "size", "about"),
    [
        ({"gain": 0.5}, "gain", 0.5, {"input": 0}),
        ({"offset": 2.0}, "level", 2.0, {}),
        ({"pole": -0.3}, "dynamics", -0.8, {"term": "a1"}),
    ],
)
def test_an_alarm_says_what_changed(change, kind, size, about):
    found = [alarms(*plant(seed=seed, **change))[0] for seed in range(12)]
    assert all(alarm.start == pytest.approx(300, abs=2) for alarm in found)
    measured = [alarm for alarm in found if alarm.settled and alarm.size is not None]
    assert measured
    assert np.median([alarm.size for alarm in measured]) == pytest.approx(size, rel=0.1)
    for alarm in measured:
        assert alarm.kind == kind
        assert {key: getattr(alarm, key) for key in about} == about


def test_more_noise_is_announced_with_its_size():
    first = [alarms(*plant(360, seed, spread=20))[0] for seed in range(40)]
    assert all(300 <= alarm.sample < 320 for alarm in first)
    named = [alarm for alarm in first if alarm.kind == "noise"]
    assert np.median([alarm.size for alarm in named]) == pytest.approx(20, rel=0.3)
    assert not any(alarm.settled for alarm in named)


def test_the_likelihood_of_more_noise_is_that_of_a_gaussian_prediction():
    rng = np.random.default_rng(0)
    X, y = rng.standard_normal((60, 5)), rng.standard_normal(60)
    Q = np.eye(60) - X @ np.linalg.pinv(X)
    projection = np.c_[Q[-WINDOW:, -WINDOW:], (Q @ y)[-WINDOW:]]
    errors = (y[-6:] - X[-6:] @ np.linalg.lstsq(X[:-6], y[:-6])[0]) / 2
    spread = X[-6:] @ np.linalg.inv(X[:-6].T @ X[:-6]) @ X[-6:].T
    expected = [
        -2 * multivariate_normal.logpdf(errors, cov=spread + g * np.eye(6)) - 6 * np.log(2 * np.pi)
        for g in (1, *description._GROWTHS)
    ]
    usual, grown = description._deviances(projection, WINDOW - 6, 4.0)
    assert [usual, *grown] == pytest.approx(expected)


def test_inputs_that_move_together_leave_open_whose_gain_changed():
    for seed in range(10):
        y, u = plant(360, seed, gain=2.0)
        twin = u + 0.01 * np.random.default_rng(seed + 100).standard_normal(360)
        (alarm,) = alarms(y, np.c_[twin, u])
        assert alarm.start == pytest.approx(300, abs=3)
        assert alarm.input is None or not alarm.settled


def test_an_input_that_begins_to_act_has_no_factor_on_its_gain():
    u, noise = np.random.default_rng(0).standard_normal((2, 360))
    (alarm,) = alarms(np.roll(u, 1) * (np.arange(360) >= 300) + 0.05 * noise, u, input_lags=1)
    assert (alarm.kind, alarm.input, alarm.size) == ("gain", 0, None)


def test_a_wild_value_before_a_long_gap_hides_no_change():
    y, u = plant(gain=1.5)
    y[150], y[151:200] = 1e6, np.nan
    assert [a.start for a in alarms(y, u)] == [pytest.approx(300, abs=3)]


@pytest.mark.parametrize("span", [slice(0, 20), slice(60, 70), slice(60, 80)])
def test_a_disturbance_that_ends_before_alarms_resume_hides_no_change(span):
    y, u = plant(1000)
    y[span] += 1000
    y[800:] += 1
    assert 800 in [alarm.start for alarm in alarms(y, u)]


def test_a_meter_that_runs_faster_has_a_new_slope():
    rate = np.random.default_rng(0).normal(np.repeat([1, 3], [400, 40]), 0.3)
    assert [(a.start, a.kind) for a in alarms(np.cumsum(rate))] == [(400, "slope")]


def test_early_steps_of_one_size_do_not_pass_for_the_resolution_for_ever():
    y = np.random.default_rng(0).standard_normal(400) + 10 * (np.arange(400) >= 300)
    y[:30], y[[5, 15]] = 0, -999
    assert 300 in [alarm.start for alarm in alarms(y)]


def test_a_flickering_last_digit_is_not_taken_for_wild_values():
    assert not any(alarms(plants.coarse_sensor(seed).y[:300]) for seed in range(40))


def test_new_terms_neither_lose_an_alarm_nor_repeat_it():
    for seed in range(6):
        y, u, (at,) = plants.gain_loss(seed)[:3]
        found = alarms(y, u, input_lags="auto", output_lags="auto", degree=2)
        assert sum(at <= alarm.sample < at + 60 for alarm in found) == 1


def test_the_first_step_of_an_input_is_no_change():
    u, noise = 1.0 * (np.arange(600) >= 300), np.random.default_rng(0).standard_normal(600)
    assert not alarms(lfilter([0, 0, 0.1], [1, -0.9], u) + 0.01 * noise, u)


def test_a_step_without_noise():
    assert [(a.start, a.kind) for a in alarms(np.repeat([3.0, 8.0], 100))] == [(100, "level")]
    assert not alarms(np.full(300, 0.1))


@pytest.mark.parametrize("options", [{}, {"lam": 0.01}, {"degree": 2}, {"output_lags": "auto"}])
def test_chunks_and_pickles_do_not_matter(options):
    y, u = plant(gain=2.0)
    y[[100, 250]] = np.nan, 40
    whole, tracker, parts = ARXTracker(1, **options).update(y, u), ARXTracker(1, **options), []
    found = []
    for span in np.split(np.arange(600), [1, 7, 251, 301, 302, 303, 304, 304, 420]):
        tracker = pickle.loads(pickle.dumps(tracker))
        parts.append(tracker.update(y[span], u[span]))
        found += tracker.alarms_
    np.testing.assert_array_equal(np.concatenate([own.alarm for own in parts]), whole.alarm)
    assert tuple(found) == alarms(y, u, **options)
    (alarm,) = found
    assert np.flatnonzero(whole.alarm != -1).tolist() == [alarm.sample]
    assert whole.alarm[alarm.sample] == alarm.start == pytest.approx(300, abs=2)


@pytest.mark.parametrize("scale", [1e-80, 1e80])
def test_units_and_offsets_do_not_matter(scale):
    y, u = plant(pole=0.7)
    found = (alarms(*signals) for signals in ((y, u), (scale * (y + 1e4), u / scale)))
    plain, scaled = ([(a.sample, a.start, a.kind) for a in alarms] for alarms in found)
    assert plain == scaled != []


def test_each_score_is_the_fall_in_a_refitted_sum_of_squares():
    signals = np.random.default_rng(0).normal([5, -2], size=(120, 2))
    lags = Lags([(0, 1), (0, 3), (1, 0), (1, 2)])
    latest, model, scores = window.new_window(lags), lanes(2, 6), np.zeros(7)
    latest.state["forgetting"] = 1

    @numba.njit
    def score(layout, latest, search, signals, model, errors, scores):
        for end in range(3 + WINDOW, len(signals)):
            window.retire_row(layout, latest, signals[:end], 0)
        rows = window.load_columns(layout, latest, signals, model[1], model, errors)
        window.fit(latest, rows, 0.0, model[0])
        columns, projection = latest.columns, latest.projection
        signatures.best_change(search, columns, projection, model[0], 20, 20, 1.0, scores)

    search = signatures.new_search(lags, 1)
    search.penalties[:] = 0
    score(window.new_layout(lags), latest, search, signals, model, lanes(WINDOW), scores)
    rows = lags.rows(signals, 3, 120)
    X, y, age = np.c_[np.ones(117), rows[:, :-1]], rows[:, -1], np.arange(117) - (117 - 12)
    coef, (rss,), *_ = np.linalg.lstsq(X, y)
    centred = X - X[:-WINDOW].mean(0)
    level = 1 - coef[1] * (age >= 1) - coef[2] * (age >= 3)
    shapes = [level, X[:, 0], centred[:, 3:] @ coef[3:], *centred.T[1:]]
    falls = [rss - np.linalg.lstsq(np.c_[X, z * (age >= 0)], y)[1][0] for z in shapes]
    assert latest.projection[WINDOW, WINDOW] == pytest.approx(rss)
    assert scores == pytest.approx(falls, rel=1e-3)
