"""Changes, segments and their intervals."""

import numpy as np
import pytest
import statsmodels.api as sm

from benchmarks import records
from sparsetrack import SparsetrackError, segment
from sparsetrack.arx.hindsight import design
from sparsetrack.methods.oracle import jump_times
from tests import literal


@pytest.mark.parametrize("name", ["published", "switching"])
def test_changes_and_intervals(name):
    right, covered = [], []
    for run in range(30):
        y, u, truth = records.simulated(name, run)
        found, changes = segment(y, u), jump_times(truth)
        right.append(found.changes == pytest.approx(changes, abs=10))
        for part in found.segments:
            true = truth[(part.start + part.end) // 2]
            covered += list((np.abs(part.coef - true) <= part.margin)[true != 0])
            assert not part.drifting
    assert np.mean(right) >= 0.9
    assert 0.9 <= np.mean(covered) <= 0.98


def test_a_segment_is_least_squares_with_robust_errors():
    y, u, _ = records.simulated("published", 1)
    y, u = 1e3 * y + 5e4, 1e-2 * u - 3
    part = segment(y, u).segments[1]
    rows = sm.add_constant(literal.rows(y, [u], 10, 10)[200:400, [0, 10]])
    peer = sm.OLS(y[200:400], rows).fit(cov_type="HC2")
    assert (part.start, part.end, np.flatnonzero(part.coef).tolist()) == (200, 400, [0, 10])
    assert [part.intercept, *part.coef[[0, 10]]] == pytest.approx(peer.params, rel=1e-6)
    assert [part.intercept_stderr, *part.stderr[[0, 10]]] == pytest.approx(peer.bse, rel=1e-4)
    assert part.noise == pytest.approx(peer.scale**0.5)


@pytest.mark.parametrize("kind", records.DISTURBANCES)
def test_an_unchanging_system_has_no_changes(kind):
    found = [segment(*records.unchanging(kind, seed)) for seed in range(20)]
    assert sum(bool(run.changes) for run in found) <= 1
    assert np.median([run.segments[0].coef[11] for run in found]) == pytest.approx(1, abs=0.03)


def test_drift_is_called_drift():
    for run in range(10):
        y, u, truth = records.simulated("drifting", run)
        (part,) = segment(y, u).segments
        assert part.names[np.abs(truth[0]).argmax()] in part.drifting


def test_the_nile_dropped_in_1899():
    data = sm.datasets.nile.load_pandas().data
    found = segment(data.volume)
    assert data.year[found.changes].tolist() == [1899]
    assert found.segments[1].level == pytest.approx(data.volume[28:].mean())


def test_a_long_record_in_stretches(monkeypatch):
    monkeypatch.setattr(design, "_CELLS", 0)
    u, noise = np.random.default_rng(0).standard_normal((2, 14_000))
    changes = [2000, 4096, 8185, 8400, 12_300]
    gain = np.where(np.searchsorted(changes, np.arange(14_000), "right") % 2, 1.0, -1.0)
    y = gain * np.roll(u, 1) + 0.2 * noise
    y[5000:5600] = np.nan
    assert segment(y, u, output_lags=2, input_lags=2).changes == pytest.approx(changes, abs=3)


@pytest.mark.parametrize("scale", [1e-80, 1, 1e80])
def test_noise_free_and_constant_data_at_any_scale(scale):
    u = np.random.default_rng(0).standard_normal(400)
    found = segment(scale * np.where(np.arange(400) < 150, 1, 2) * np.roll(u, 1), u)
    assert found.changes == [150]
    assert found.coef[[0, 399], 10] / scale == pytest.approx([1, 2])
    (flat,) = segment(np.full(100, scale), np.ones(100)).segments
    assert (flat.intercept, flat.coef.any()) == (scale, False)


def test_options_and_the_callers_data():
    y, u, _ = records.simulated("published", 0)
    y[300] = 1e6
    given = y.copy()
    found = segment(given, u, output_lags="auto", input_lags=[1, 3], fit_intercept=False)
    assert found.changes == pytest.approx([200, 400, 500, 700], abs=2)
    assert [part.intercept for part in found.segments] == [0] * 5
    np.testing.assert_array_equal(given, y)


@pytest.mark.parametrize("y", [[], [1, 2, 3], [np.nan] * 50])
def test_too_few_samples(y):
    with pytest.raises(SparsetrackError, match="too few samples"):
        segment(y)
