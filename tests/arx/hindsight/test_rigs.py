"""Step tests, coarse and frozen sensors, and loops, as they come from real rigs."""

import numpy as np
import pytest
from scipy.signal import lfilter

from sparsetrack import segment
from sparsetrack.arx.hindsight.freezes import freezes
from sparsetrack.arx.resolution import resolution
from tests.arx.hindsight.test_validation import SEEDS, lagged, settled


@pytest.mark.parametrize("rows_before", [1, 2, 3])
def test_a_step_in_the_first_rows_gives_the_gain(rows_before):
    u = 40.0 * (np.arange(600) >= rows_before)
    noise = 0.1 * np.random.default_rng(rows_before).standard_normal(600)
    found = segment(20 + 0.5 * lagged(u, 90, 15) + noise, u)
    (response,) = found.segments[-1].response
    assert (found.events, response.unsettled) == ([], False)
    assert response.gain == pytest.approx(0.5, rel=0.02)
    assert response.time_constants[0] == pytest.approx(90, rel=0.05)


@pytest.mark.parametrize("seed", SEEDS)
def test_a_step_that_rings_out_is_one_change_of_level(seed):
    time = np.arange(700)
    rise = 10 - 8 * np.exp(-time / 100) * np.cos(time / 14 + 0.6)
    y = np.append(np.zeros(200), rise) + 0.8 * np.random.default_rng(seed).standard_normal(900)
    (change,) = segment(y).events
    assert (change.kind, change.settled) == ("level", True)
    assert change.sample == pytest.approx(200, abs=10)
    assert [change.before, change.after] == pytest.approx([0, 10], abs=0.5)


def test_the_ticks_of_an_uneven_unit_are_no_changes():
    u = np.repeat([1.0, 4, 2, 0], 400)
    noise = 0.001 * np.random.default_rng(3).standard_normal(len(u))
    y = np.exp(np.round(100 * np.log(2 + 1.5 * lagged(u, 80) + noise)) / 100)  # steps of 1%
    assert resolution(y) == pytest.approx(0.079, rel=0.05)
    found = segment(y, u)
    assert settled(found) == []
    assert found.segments[-1].response[0].gain == pytest.approx(1.5, rel=0.02)


def test_a_fine_signal_with_repeats_has_no_unit():
    assert resolution(np.repeat(np.random.default_rng(0).standard_normal(300).cumsum(), 2)) == 0


@pytest.mark.parametrize("seed", SEEDS)
def test_a_fall_shows_though_the_reading_freezes_later(seed):
    g = np.random.default_rng(seed)
    y = 5 + lfilter([0.3], [1, -0.5], g.standard_normal(900))
    y[200:] = 0.03 * g.standard_normal(700)
    y[300:] = y[299]
    found = segment(y)
    assert found.changes == [200]
    assert ("level", 200) in settled(found)
    assert (settled(found)[-1], found.events[-1].after) == (("noise", 300), 0)


def test_a_freeze_is_found_across_blocks_and_a_fall_to_zero_is_none(monkeypatch):
    monkeypatch.setattr("sparsetrack.arx.hindsight.freezes._BLOCK", 64)
    y = 10 + np.random.default_rng(0).standard_normal((600, 1))
    y[100:250], y[400:] = y[99], 0
    frozen, events = freezes(y)
    assert frozen == [slice(100, 250)]
    assert [(change.sample, change.after > 0) for change in events] == [(100, False), (250, True)]


@pytest.mark.parametrize("seed", SEEDS)
def test_an_input_under_feedback_may_act_within_a_sample(seed):
    g, level, integral = np.random.default_rng(seed), 0.0, 0.0
    y, u = np.zeros((2, 1500))
    for t, inflow in enumerate(0.3 * g.standard_normal(1500).cumsum()):
        reading = level + 0.2 * g.standard_normal()
        integral += 0.08 * reading
        u[t] = reading + integral
        y[t] = 1.5 * u[t] + 0.5 * g.standard_normal()
        level += 0.2 * (inflow - y[t])
    (response,) = segment(y, u).segments[-1].response
    assert (response.delay, response.feedback) == (0, True)
    assert response.gain == pytest.approx(1.5, abs=0.03)


def test_a_new_mean_is_told_before_the_new_dynamics():
    noise = np.random.default_rng(5).standard_normal((2, 600))
    y = np.append(lfilter([1], [1, 0.8], noise[0]), 12 + lfilter([1], [1, -1.2, 0.7], noise[1]))
    (change,) = segment(y).events
    assert (change.kind, change.sample) == ("level", pytest.approx(600, abs=3))
    assert [change.before, change.after] == pytest.approx([0, 12], abs=0.3)
    assert change.also


def test_an_even_unit_stays_even_where_readings_are_sparse():
    y = np.round(8 * np.sin(np.arange(300) / 9) ** 5 + np.sin(np.arange(300) / 31), 1)
    assert resolution(y) == pytest.approx(0.1)


@pytest.mark.parametrize("seed", range(4))
def test_one_step_with_an_inverse_response_has_no_change(seed):
    u = 1.0 * (np.arange(500) >= 60)
    y = 3 * lagged(u, 14, 9) - 1.5 * lagged(u, 5)
    found = segment(y + 0.02 * np.random.default_rng(seed).standard_normal(500), u)
    (response,) = found.segments[-1].response
    assert found.changes == []
    assert response.gain == pytest.approx(1.5, rel=0.02)
    assert response.undershoot == pytest.approx(-y.min() / 1.5, abs=0.04)
