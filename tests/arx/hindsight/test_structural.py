"""The Kalman filter, its smoother and the criterion, against dense algebra and SciPy."""

import numpy as np
import pytest
from scipy import stats
from scipy.linalg import toeplitz
from statsmodels.tsa.arima_process import arma_acovf

from sparsetrack.arx.hindsight.criterion import fit_noise
from sparsetrack.arx.hindsight.structural import kalman
from sparsetrack.arx.hindsight.structural.describe import describe
from sparsetrack.arx.hindsight.structural.model import StructuralModel
from sparsetrack.arx.hindsight.structural.transforms import Transform
from sparsetrack.arx.resolution import resolution
from sparsetrack.arx.seasons import find_season

T = 60
RNG = np.random.default_rng


def made(sloping):
    y, loading = RNG(0).standard_normal((2, T))
    y += 3 * (np.arange(T) >= 40)
    y[[5, 30, 31]] = np.nan
    model = StructuralModel(y, loading[:, None].copy(), np.full(T, 1e-12), 8.0, sloping)
    model.variance = np.full(T, 1.3)
    model.use((0.5, -0.2, -1.0, -3.0 if sloping else -np.inf))
    model.shocks[20, kalman.SLOPE], model.shocks[10, kalman.GAINS] = 0.3, 0.7
    model.shocks[50, kalman.OUTLIER] = 9.0
    return model


def covariances(model):
    """Of the level and of y, as sums over every shock of its effect."""
    d, k = model.dynamics, np.arange(T)
    step = (k[:, None] >= k).astype(float)
    ramp = np.array([[sum(d.damping**j for j in range(t - s)) for s in k] for t in k])
    sizes = model.shocks.copy()
    sizes[:, :2] += 1.3 * np.array([d.level, d.slope])
    sizes[0] = model.prior
    level = step * sizes[:, 0] @ step.T + ramp * sizes[:, 1] @ ramp.T
    gain = model.loadings * step
    noise = toeplitz(arma_acovf([1, -d.phi1, -d.phi2], [1], T, 1.3 * d.ar))
    return level, level + gain * sizes[:, 4] @ gain.T + noise + np.diag(sizes[:, kalman.OUTLIER])


def dense_deviance(model):
    known = ~np.isnan(model.y)
    return -2 * stats.multivariate_normal(cov=covariances(model)[1][known][:, known]).logpdf(
        model.y[known]
    )


@pytest.mark.parametrize("sloping", [False, True])
def test_the_likelihood_and_the_smoothed_level(sloping):
    model = made(sloping)
    errors, variances, *_ = model.filter()
    ours = np.nansum(np.log(2 * np.pi * variances) + errors**2 / variances)
    assert ours == pytest.approx(dense_deviance(model))
    (level, whole), known = covariances(model), ~np.isnan(model.y)
    expected = level[:, known] @ np.linalg.solve(whole[known][:, known], model.y[known])
    assert model.states()[:, kalman.LEVEL] == pytest.approx(expected, abs=1e-8)


@pytest.mark.parametrize("extra", [1e9, -1e3])
def test_the_best_shock_is_that_of_a_literal_search(extra):
    model = made(True)
    smoothed, before = model.smooth(model.filter()), dense_deviance(model)
    gain, credit, sample, state, joint = kalman.best_shock(smoothed, model.prior, 35, 46, extra)
    assert joint == (extra < 0)
    gains = []
    for t in range(35, 46):
        other, states = model.copy(), [state, kalman.LEVEL] if joint else [state]
        other.shocks[t, states] = model.prior[states]
        gains.append(before - dense_deviance(other))
    assert sample == 35 + np.argmax(gains)
    assert gain - credit + joint * extra == pytest.approx(max(gains))
    assert credit == pytest.approx(2 * np.log(np.exp((gains - max(gains)) / 2).sum()), abs=0.02)


def test_the_criterion_is_students_likelihood():
    errors = 2 * RNG(0).standard_t(4, 3000) * np.repeat([1, 5], 1500)
    noise = fit_noise(errors, 1e-12, 16.0)
    assert (noise.dof, noise.steps) == (4, [pytest.approx(1500, abs=10)])
    assert np.sqrt(noise.variance[[0, -1]]) == pytest.approx([2, 10], rel=0.1)
    assert noise.deviance == pytest.approx(-2 * stats.t.logpdf(errors, 4, 0, noise.variance**0.5))


def test_the_resolution_of_a_sensor():
    noise, k = RNG(0).standard_normal(600), np.arange(600)
    assert resolution(np.round(0.4 * noise) / 4) == 0.25
    assert resolution(np.round(0.4 * noise) + 0.004 * noise[::-1]) == pytest.approx(1, abs=0.02)
    assert resolution(np.round(k / 20)) == 1
    assert resolution(noise) == resolution(k // 30 % 2 * 1.0) == 0


@pytest.mark.parametrize("period", [7, 24, 52.18])
def test_a_season_and_its_period(period):
    phase = 2 * np.pi * np.arange(3000) / period
    found = find_season(RNG(0).standard_normal(3000) + 0.4 * np.sin(phase) + np.cos(2 * phase))
    assert found[0] == pytest.approx(period, rel=1e-3)
    assert find_season(RNG(0).standard_normal(3000)) is None


def test_a_shock_that_does_not_pay_for_itself_is_not_settled():
    y = np.random.default_rng(0).standard_normal(600) + 5 * (np.arange(600) >= 200)
    model = StructuralModel(y, np.empty((600, 0)), np.full(600, 1e-6), 2 * np.log(600), False)
    model.shocks[[200, 400], kalman.LEVEL] = model.prior[kalman.LEVEL]
    model.fit_noise()
    events, _ = describe(model, model.states(), Transform(y, 0.0, 1.0), unit=0.0)
    assert [(event.sample, event.settled) for event in events] == [(200, True), (400, False)]
