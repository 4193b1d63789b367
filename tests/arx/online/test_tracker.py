import doctest
import pickle
import tracemalloc

import numpy as np
import pytest
from scipy.signal import lfilter
from sklearn.linear_model import ElasticNet

from sparsetrack import ARXTracker, OnlineElasticNet, SparsetrackError
from sparsetrack.arx import equation
from sparsetrack.arx.online.alarms import description
from tests import literal


def system(samples=600, seed=0, noise=0.1):
    rng = np.random.default_rng(seed)
    u = rng.standard_normal((samples, 2))
    drive = lfilter([0, 0, 1], 1, u[:, 0]) - lfilter([0, 0, 0, 0.5], 1, u[:, 1])
    return 5 + lfilter([1], [1, -0.6], drive + noise * rng.standard_normal(samples)), u


def rmse(errors):
    return np.sqrt(np.mean(errors**2))


def test_the_lasso_takes_a_repeated_input():
    y, u = system(300)
    shared = {"lam": 0.01, "mu": 0, "forgetting": 0.99}
    once, twice = (ARXTracker(k, **shared).update(y, u[:, [0, 1, 0][:k]]) for k in (2, 3))
    assert twice.predicted[60:] == pytest.approx(once.predicted[60:], abs=1e-6)


@pytest.mark.parametrize("mu", [0, 0.01])
@pytest.mark.parametrize("intercept", [False, True])
def test_fixed_settings_are_the_estimator_fed_row_by_row(intercept, mu):
    y, u = system(150)
    shared = {"lam": 0.3, "mu": mu, "forgetting": 0.95, "fit_intercept": intercept}
    tracker = ARXTracker(2, output_lags=3, input_lags=2, delay=2, standardize=False, **shared)
    steps, model = tracker.update(y, u), OnlineElasticNet(method="exact", **shared)
    rows = literal.rows(y, u.T, 3, 2, delay=2)
    for k in range(3, 149):
        expected = model.partial_fit(rows[k], y[k]).predict(rows[k + 1])
        assert steps.predicted[k + 1] == pytest.approx(expected, abs=1e-8)
    assert tracker.names == ["a1", "a2", "a3", "b2_u1", "b3_u1", "b2_u2", "b3_u2"]


def test_scaling_matches_scikit_learn():
    y, u = system(200)
    tracker = ARXTracker(2, output_lags=2, input_lags=3, lam=0.02, mu=0.01, forgetting=0.98)
    tracker.update(y, u)
    spread = np.repeat([y.std(), *u.std(0)], [2, 3, 3])
    rows, weights = literal.rows(y, u.T, 2, 3)[3:] / spread, 0.98 ** np.arange(196, -1, -1)
    peer = ElasticNet(0.03, l1_ratio=2 / 3, tol=1e-14).fit(rows, y[3:] / y.std(), weights)
    assert tracker.coef_ == pytest.approx(peer.coef_ * y.std() / spread, abs=1e-9)


@pytest.mark.parametrize("cuts", [[1, 2, 2, 9, 101, 250], range(1, 300)])
@pytest.mark.parametrize(
    "options", [{}, {"update_every": 7}, {"output_lags": "auto"}, {"forgetting": 0.99}]
)
def test_chunks_of_any_size_give_the_same_bits(options, cuts):
    y, u = system(300)
    y += np.resize(3 * u[:17, 0], 300)
    y[100], y[5], y[152], u[248, 0] = np.nan, 1e6, 1e3, -1e9
    whole, tracker = ARXTracker(2, **options).update(y, u), ARXTracker(2, **options)
    parts = [tracker.update(*c) for c in zip(np.split(y, cuts), np.split(u, cuts), strict=True)]
    np.testing.assert_array_equal(np.concatenate([p.predicted for p in parts]), whole.predicted)
    np.testing.assert_array_equal(np.concatenate([p.coef for p in parts]), whole.coef)


@pytest.mark.parametrize("now", [5, 40, 200])
def test_changing_the_future_leaves_predictions_alone(now):
    y, u = system(300)
    before = ARXTracker(2).update(y, u).predicted
    y[now:], u[now:] = 1e3 * y[now:], -7 * u[now:]
    after = ARXTracker(2).update(y, u).predicted
    np.testing.assert_array_equal(after[: now + 1], before[: now + 1])
    assert after[now + 1] != before[now + 1]


def test_units_and_offsets_do_not_matter():
    y, u = system(300)
    plain, scaled = ARXTracker(2).update(y, u), ARXTracker(2).update(1e-6 * y + 0.01, 1e4 * u - 3e5)
    assert (scaled.predicted[60:] - 0.01) * 1e6 == pytest.approx(plain.predicted[60:], abs=1e-4)


@pytest.mark.parametrize(("of_y", "of_u"), [(1e-90, 1e-90), (1e90, 1e90), (1e-60, 1e60)])
def test_extreme_scales(of_y, of_u):
    y, u = system(300)
    y[150] += 100
    plain, scaled = ARXTracker(2).update(y, u), ARXTracker(2).update(of_y * y, of_u * u)
    assert scaled.predicted[60:] / of_y == pytest.approx(plain.predicted[60:], abs=1e-6)


def test_the_reported_model_made_the_prediction():
    y, u = system(300)
    y[200:] += 100
    steps = ARXTracker(2).update(y, u)
    rebuilt = steps.intercept + (steps.coef * literal.rows(y, u.T, 10, 10)).sum(1)
    assert steps.predicted[1:] == pytest.approx(rebuilt[1:])


def test_without_an_intercept():
    y, u = system()
    steps = ARXTracker(2, fit_intercept=False).update(y - 5, u)
    assert not steps.intercept.any()
    assert steps.coef[-1, [0, 11, 22]] == pytest.approx([0.6, 1, -0.5], abs=0.02)


def test_a_pickled_tracker_resumes_exactly():
    y, u = system(300)
    y[149] = 1e4  # its verdict is still open at the pause
    tracker = ARXTracker(2)
    tracker.update(y[:150], u[:150])
    resumed = pickle.loads(pickle.dumps(tracker)).update(y[150:], u[150:])
    np.testing.assert_array_equal(resumed.coef, ARXTracker(2).update(y, u).coef[150:])


def test_a_missing_value_skips_only_the_updates_that_need_it():
    y, u = system()
    y[300] = np.nan
    tracker = ARXTracker(2, output_lags=3, input_lags=4)
    steps = tracker.update(y, u)
    assert tracker.n_updates_ == 600 - 4 - 4
    assert (steps.coef[300] == steps.coef[304]).all()
    assert np.isnan(steps.predicted[301])
    assert rmse((steps.predicted - y)[304:]) < 0.12


@pytest.mark.parametrize("settings", [{}, {"lam": 0.01, "forgetting": 0.99}])
def test_memory_does_not_grow(settings):
    tracker, (y, u) = ARXTracker(2, **settings), system(1000)
    tracker.update(y, u)
    tracemalloc.start()
    for _ in range(50):
        tracker.update(y, u)
    held, _ = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert held < 50_000


@pytest.mark.parametrize("settings", [{}, {"lam": 0.001, "forgetting": 0.95}])
@pytest.mark.parametrize("hiss", [0, 1e-7])
@pytest.mark.parametrize("silence", [slice(0, 9000), slice(500, 9000)])
def test_a_long_silence_winds_nothing_up(settings, hiss, silence):
    rng = np.random.default_rng(1)
    u, noise = rng.standard_normal((2, 9500))
    u[silence] *= hiss
    noise[silence] *= hiss
    y = lfilter([0, 1], [1, -0.6], u + 0.05 * noise)
    errors = (ARXTracker(1, **settings).update(y, u).predicted - y)[1:]
    assert np.abs(errors).max() < 10 * np.abs(y).max()
    assert rmse(errors[-300:]) < 0.08


@pytest.mark.parametrize("residue", [1e-17, 1e-160])
def test_an_input_that_starts_as_rounding_residue(residue):
    u, noise = np.random.default_rng(2).standard_normal((2, 900))
    u[:400] *= residue
    y = lfilter([0, 1], [1, -0.6], u + 0.05 * noise)
    errors = (ARXTracker(1).update(y, u).predicted - y)[1:]
    assert np.abs(errors).max() < 10 * np.abs(y).max()
    assert rmse(errors[-300:]) < 0.08


@pytest.mark.parametrize("level", [0.0, 0.1, 1e9])
def test_a_constant_signal_is_predicted(level):
    steps = ARXTracker(1).update(np.full(9000, level), np.ones(9000))
    assert steps.predicted[1:] == pytest.approx(level, rel=1e-12)


def test_repeated_columns_share_the_work():
    y, u = system()
    tracker = ARXTracker(4)
    steps = tracker.update(y, np.column_stack([u, u[:, 0], y]))
    coef = dict(zip(tracker.names, tracker.coef_, strict=True))
    assert rmse((steps.predicted - y)[200:]) < 0.12
    assert coef["b2_u1"] + coef["b2_u3"] == pytest.approx(1, abs=0.05)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: ARXTracker(delay=-1), "delay"),
        (lambda: ARXTracker(output_lags=0), "lags in all"),
        (lambda: ARXTracker(output_lags=501), "to 500"),
        (lambda: ARXTracker(output_lags="3-1"), "such as 1-3,24,168"),
        (lambda: ARXTracker(output_lags=[0, 1]), "a lag in output_lags"),
        (lambda: ARXTracker(output_lags="1-99999"), "to 500"),
        (lambda: ARXTracker(output_lags=2.5), "whole number"),
        (lambda: ARXTracker(1, input_lags="all"), "input_lags must be a count or a list"),
        (lambda: ARXTracker(1, input_lags=[2], delay=3), "leave out delay"),
        (lambda: ARXTracker(standardize=False), "give a lam"),
        (lambda: ARXTracker(1).update([1, 2]), "none was given"),
        (lambda: ARXTracker().update([1, 2], [1, 2]), "n_inputs=0"),
        (lambda: ARXTracker().update([1, np.inf]), "infinity"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(SparsetrackError, match=message):
        call()


def test_a_repr_stays_short_however_many_terms_there_are():
    dense = ARXTracker(output_lags=40, lam=1e-6, mu=0.1)
    steps = dense.update([k * k % 97 for k in range(300)])
    assert (dense.coef_ != 0).sum() > 20
    for result in (dense, steps, dense.model_, dense.forecast_interval(50)):
        assert len(repr(result)) < 130


@pytest.mark.parametrize("module", [equation, description])
def test_the_examples_of_the_results_that_are_not_public_names(module):
    failed, attempted = doctest.testmod(module)
    assert attempted
    assert not failed
