"""What is called settled, and how wide a margin is, after a second look."""

from types import SimpleNamespace

import numpy as np
import pytest
from scipy.signal import lfilter

from sparsetrack import segment
from sparsetrack.arx.hindsight import validation
from sparsetrack.arx.hindsight.events import Shift, event
from sparsetrack.arx.hindsight.looks import Look, looks
from sparsetrack.arx.hindsight.segmentation import Hindsight
from sparsetrack.arx.resolution import coarse_tick
from sparsetrack.arx.response.plant import fit_plant

SEEDS = [20, 21]


def lagged(u, *time_constants):
    x = np.append(0, u[:-1])
    for tau in time_constants:
        pole = np.exp(-1 / tau)
        x = lfilter([1 - pole], [1, -pole], x)
    return x


def settled(found):
    return [(change.kind, change.sample) for change in found.events if change.settled]


def test_a_look_at_half_the_rate_has_the_means_of_what_is_known():
    values = Look(1, 8, 2).values(np.array([9, 1, 3, np.nan, 5, np.nan, np.nan, 9]))
    np.testing.assert_array_equal(values, [2, 5, np.nan])


def test_no_look_drops_the_step_of_a_step_test():
    time = np.arange(1000.0)[:, None]
    assert looks(np.sin(time), 0, 1000) == (Look(30, 950), Look(3, 1000, 2))
    assert looks(1.0 * (time >= 2), 0, 1000) == (Look(0, 950), Look(0, 1000, 2))
    assert looks(1.0 * (time >= 960), 0, 1000)[0] == Look(30, 1000)


def test_a_change_within_its_margins_is_not_clear():
    small, large = (event(9, "level", 20, Shift("level", 0, after, 1, 1)) for after in (2, 2.5))
    assert (validation.is_clear(small), validation.is_clear(large)) == (False, True)


def test_a_margin_grows_by_the_move_that_chance_does_not_explain():
    assert validation._widened(10, 3, 14, 3) == pytest.approx(5)
    assert validation._widened(10, 3, 14, 5) == pytest.approx(3)
    assert validation._widened(10, 3, 14, np.inf) == 3


@pytest.mark.parametrize("seed", SEEDS)
def test_the_bend_of_a_start_up_is_no_settled_change(seed):
    noise = 0.05 * np.random.default_rng(seed).standard_normal(700)
    y = np.round((30 * lagged(np.ones(700), 120, 18) + noise) / 0.25) * 0.25
    assert settled(segment(y)) == []


@pytest.mark.parametrize("size", [400, 6000])
def test_plain_steps_stay_settled_up_to_the_end(size):
    steps = [size // 3, size - 15]
    y = np.random.default_rng(size).standard_normal(size)
    y += 8 * np.searchsorted(steps, np.arange(size), "right")
    assert settled(segment(y)) == [("level", step) for step in steps]


@pytest.mark.parametrize("seed", SEEDS)
def test_a_linear_plant_keeps_a_narrow_margin(seed):
    g = np.random.default_rng(seed)
    u = np.repeat(g.uniform(-1, 1, 80), 10)
    y = 2 * lagged(u, 6) + 0.1 * g.standard_normal(800)
    (first,) = fit_plant(y, u[:, None]).responses
    (second,) = validation.validated_plant(np.column_stack([y, u]), True).responses
    assert second.gain == first.gain == pytest.approx(2, abs=0.06)
    assert first.gain_margin <= second.gain_margin < 1.5 * first.gain_margin


@pytest.mark.parametrize("seed", SEEDS)
def test_the_margin_of_a_plant_with_too_many_modes_holds_its_gain(seed):
    g = np.random.default_rng(seed)
    u, y = g.standard_normal(1500), 1e-3 * g.standard_normal(1500)
    for period, gain in ((30, 0.3), (14, 0.3), (8, 0.2), (5, 0.1), (3, 0.1)):
        denominator = np.poly(0.99 * np.exp([2j * np.pi / period, -2j * np.pi / period])).real
        y += lfilter([0, gain * denominator.sum()], denominator, u)
    (response,) = validation.validated_plant(np.column_stack([y, u]), True).responses
    assert abs(response.gain - 1) <= response.gain_margin


@pytest.mark.parametrize("seed", SEEDS)
def test_a_swing_near_the_nyquist_frequency_is_settled(seed):
    y = np.random.default_rng(seed).standard_normal(800)
    y[300:] += 10 * np.cos(2.9 * np.arange(500))
    assert [sample for _, sample in settled(segment(y))] == [pytest.approx(300, abs=10)]


def test_the_echo_of_a_step_a_season_later_is_not_settled():
    g = np.random.default_rng(0)
    y = np.resize(3 * g.standard_normal(168), 1500) + 0.3 * g.standard_normal(1500)
    y[90:] += 20
    found = segment(y)
    assert found.events[0].sample == 90
    assert [sample for _, sample in settled(found) if sample != 90] == []


@pytest.mark.parametrize("slope", [0.0005, -0.001])
def test_a_drift_in_a_step_test_is_no_integrator(slope):
    time = np.arange(600)
    u, noise = 1.0 * (time >= 50), 0.03 * np.random.default_rng(20).standard_normal(600)
    (whole,) = segment(2 * lagged(u, 20) + slope * time + noise, u).segments
    assert not whole.response[0].unsettled
    assert whole.response[0].gain == pytest.approx(2, abs=0.04)
    assert whole.plant.drift == pytest.approx(slope, rel=0.1)


@pytest.mark.parametrize("step", [60, 560])
def test_an_integrator_in_a_step_test_is_no_drift(step):
    u, noise = 1.0 * (np.arange(600) >= step), np.random.default_rng(20).standard_normal(600)
    y = 0.01 * lagged(u, 5).cumsum() + 0.01 * noise
    plant = validation.validated_plant(np.column_stack([y, u]), True)
    assert (plant.responses[0].rate, plant.drift) == (pytest.approx(0.01, rel=0.1), 0)


@pytest.mark.parametrize("seed", SEEDS)
def test_a_load_after_a_step_test_is_a_step_in_level(seed):
    time = np.arange(600)
    u, noise = 1.0 * (time >= 60), 0.02 * np.random.default_rng(seed).standard_normal(600)
    (load,) = segment(2 * lagged(u, 20) + 0.5 * (time >= 400) + noise, u).events
    assert (load.kind, load.sample, load.settled) == ("level", 400, True)
    assert (load.before, load.after) == pytest.approx((2, 2.5), abs=0.02)


def test_the_transient_of_a_step_test_is_no_drift_of_the_model():
    u, noise = 1.0 * (np.arange(600) >= 1), np.random.default_rng(600).standard_normal(600)
    (whole,) = segment(lfilter([0, 0.02], [1, -1.93, 0.94], u) + 0.02 * noise, u).segments
    assert whole.drifting == []


def test_a_plant_that_rises_faster_than_it_falls_has_no_settled_change():
    g = np.random.default_rng(3)
    u, y = np.repeat(g.uniform(0, 1, 12), 100), np.zeros(1200)
    for t in range(1199):
        y[t + 1] = y[t] + (u[t] - y[t]) / (8 if u[t] > y[t] else 25)
    found = segment(y + 0.005 * g.standard_normal(1200), u)
    assert found.changes
    assert settled(found) == []


@pytest.mark.filterwarnings("error")
def test_a_load_on_an_integrator_is_a_step_in_level():
    time, noise = np.arange(600), 0.02 * np.random.default_rng(9).standard_normal(600)
    u = 1.0 * (time >= 50)
    assert settled(segment(0.01 * u.cumsum() + 0.5 * (time >= 400) + noise, u)) == [("level", 400)]


@pytest.mark.parametrize(("counts", "tau"), [(3, 30), (4, 30), (4, 100), (6, 100), (8.4, 30)])
def test_the_ticks_of_a_small_step_test_are_no_settled_changes(counts, tau):
    u = 1.0 * (np.arange(600) >= 50)
    found = segment(np.round(20.2 + counts * lagged(u, tau)), u)
    assert settled(found) == []
    (response,) = found.segments[-1].response
    assert response.gain == pytest.approx(counts, abs=response.gain_margin)
    assert response.gain == pytest.approx(counts, abs=1)
    assert response.time_constants[0] == pytest.approx(tau, abs=response.time_constant_margins[0])
    assert response.delay_range[0] <= 1 <= response.delay_range[1]


def test_a_few_equal_steps_are_ticks_only_if_they_answer_fewer_moves_of_an_input():
    ladder, time = np.repeat([0.0, 0.5, 1, 2], 100), np.arange(400.0)[:, None]
    assert coarse_tick(ladder, 1.0 * (time > 50)) == 0.5
    for u in (ladder[:, None], np.sin(time), 0 * time, time[:, :0]):
        assert coarse_tick(ladder, u) == 0


def test_exact_data_on_a_few_levels_keep_their_exact_response():
    u = np.repeat(np.resize([0.0, 1, 2, 1], 12), 50)
    (response,) = fit_plant(2 * np.append([0, 0, 0], u[:-3]), u[:, None]).responses
    assert (response.gain, response.delay) == (pytest.approx(2), 3)
    assert response.gain_margin < 1e-3


def test_the_fit_of_a_coarse_step_test_is_that_to_its_readings():
    u = 1.0 * (np.arange(600) >= 50)
    y = np.round(20.2 + 4 * lagged(u, 30))
    plant = fit_plant(y, u[:, None])
    y, simulated = y[plant.start :], plant.offset + plant.simulated[plant.start :, 0]
    assert plant.fit == pytest.approx(1 - np.sqrt(np.mean((y - simulated) ** 2)) / y.std())


def test_a_value_of_a_held_input_is_not_wild_but_a_patch_of_equal_ones_is():
    signals = np.column_stack([np.arange(12.0), [1, 1, 1, 1, 1, 1, 999, 999, 999, 1, 1, 1]])
    blamed = SimpleNamespace(ages=np.zeros(12), set_aside=[(2, 1), (6, 1), (7, 1), (8, 1)])
    Hindsight(signals, np.zeros((12, 1)), True, 1.0).note(0, blamed)
    assert np.flatnonzero(np.isnan(signals[:, 1])).tolist() == [6, 7, 8]
