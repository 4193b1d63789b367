"""What `segment` concludes of plants that are not quite linear, constant or fully logged."""

import numpy as np
import pytest
from scipy.signal import lfilter

from sparsetrack import segment
from sparsetrack.arx.hindsight import design

TIME = np.arange(1500)
SEEDS = [10, 11]


def held(g, hold, low=-1, high=1):
    return np.repeat(g.uniform(low, high, len(TIME) // hold + 1), hold)[: len(TIME)]


def lag(u, tau, delay=1):
    pole = np.exp(-1 / tau)
    return lfilter([0] * delay + [1 - pole], [1, -pole], u)


def noise(g, size):
    return size * g.standard_normal(len(TIME))


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize(
    "curve",
    [lambda u: np.minimum(u, 1.5), lambda u: u - np.clip(u, 1, 2)],
    ids=["saturation", "dead band"],
)
def test_a_curve_in_the_input_is_no_change(curve, seed):
    g = np.random.default_rng(seed)
    u = held(g, 60, 0, 3)
    found = segment(2 * lag(curve(u), 8) + noise(g, 0.03), u)
    assert found.changes == []
    assert {"curve", "product"} & {omission.kind for omission in found.omissions}


@pytest.mark.parametrize("seed", SEEDS)
def test_a_gain_that_decays_has_no_steps(seed):
    g = np.random.default_rng(seed)
    u = 50 + held(g, 10)
    found = segment(lag((u - 50) * (1 + 2 * np.exp(-TIME / 900)), 8) + noise(g, 0.03), u)
    (omission,) = (omission for omission in found.omissions if omission.kind == "drifting gain")
    assert (found.changes, omission.ends) == ([], pytest.approx((3, 1.38), abs=0.08))


@pytest.mark.parametrize("seed", SEEDS)
def test_one_change_among_missing_values(seed):
    g = np.random.default_rng(seed)
    u = held(g, 12)
    y = lag(u * np.where(TIME < 700, 2, 1.5), 8, 3) + noise(g, 0.05)
    y[g.random(len(y)) < 0.2], u[g.random(len(u)) < 0.1] = np.nan, np.nan
    (change,) = segment(y, u).events
    # A gain does not show while the input is near 0, as it may be for a hold or two.
    assert (change.kind, change.sample) == ("gain", pytest.approx(703, abs=24))
    assert [change.before, change.after] == pytest.approx([2, 1.5], abs=0.08)


def test_one_slow_input_of_two_loses_gain():
    g = np.random.default_rng(10)
    a, b = held(g, 15), held(g, 40)
    y = 2 * lag(a, 10) + lag(b * np.where(TIME < 800, 1, 0.5), 30, 12) + noise(g, 0.05)
    (change,) = segment(y, np.column_stack([a, b])).events
    assert (change.kind, change.input, change.sample) == ("gain", 1, pytest.approx(812, abs=40))
    assert [change.before, change.after] == pytest.approx([1, 0.5], abs=0.08)


def test_a_tanks_leak_is_measured_for_the_same_inflow():
    g = np.random.default_rng(0)
    u = held(g, 20)
    y = np.cumsum(0.05 * np.roll(u, 2) - 0.01 * (TIME >= 900)) + noise(g, 0.02)
    (change,) = segment(y, u).events
    assert (change.kind, change.after - change.before) == ("slope", pytest.approx(-0.01, abs=0.001))


def test_an_idle_input_unsettles_nothing():
    g = np.random.default_rng(0)
    (change,) = segment(5 * (TIME >= 500) + noise(g, 1), noise(g, 1).cumsum() + TIME / 5).events
    assert (change.kind, change.settled) == ("level", True)


def test_a_week_is_one_season():
    y = 10 * np.sin(TIME * np.pi / 12) - 12 * (TIME // 24 % 7 > 4)
    found = segment(50 + y + noise(np.random.default_rng(0), 1))
    assert (found.changes, [omission.period for omission in found.omissions]) == ([], [168])


@pytest.mark.parametrize("seed", SEEDS)
def test_a_solar_meter_has_a_season_of_one_day(seed):
    g, hours = np.random.default_rng(seed), np.arange(24 * 24)
    sun = np.maximum(-np.cos(np.pi * hours / 12) - 0.3, 0) * np.repeat(g.uniform(2, 9, 24), 24)
    y = 1000 + np.cumsum(sun * g.uniform(0.7, 1.3, len(sun)))
    found = segment(y, output_lags="auto")
    assert [omission.period for omission in found.omissions if omission.period] == pytest.approx(
        [24], abs=0.1
    )


def test_a_season_that_is_not_whole_is_named_across_stretches(monkeypatch):
    monkeypatch.setattr(design, "_CELLS", 0)
    y = np.random.default_rng(0).standard_normal(16_000) + np.sin(np.arange(16_000) / 7.5)
    (omission,) = segment(y).omissions
    assert omission.period == pytest.approx(15 * np.pi, rel=0.001)


def test_growth_is_given_in_per_cent():
    rate, g = np.repeat([0.08, 0.02], 30), np.random.default_rng(0)
    (change,) = segment(np.exp(rate.cumsum() + 0.01 * g.standard_normal(60))).events
    (growth,) = change.also
    assert (change.kind, growth.quantity) == ("slope", "growth")
    assert [growth.before, growth.after] == pytest.approx(100 * np.expm1([0.08, 0.02]), abs=0.2)
