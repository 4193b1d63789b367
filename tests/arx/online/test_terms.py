"""Terms that the tracker finds for itself: products of lags, and dead times."""

import pickle

import numpy as np
import pytest
from scipy.signal import lfilter

from benchmarks import plants
from sparsetrack import ARXTracker, SparsetrackError, segment
from sparsetrack.arx.equation import Equation
from sparsetrack.arx.lags import Lags
from sparsetrack.arx.online.bridging import Bridge

TRUE = {
    plants.square_law: {"a1": 0.8, "b1": 0.2, "u[t-1]^2": 0.1},
    plants.bilinear: {"a1": 0.8, "b1": 0.5, "y[t-1]*u[t-1]": -0.2},
}


def in_use(model):
    return {name: value for name, value in zip(model.names, model.coef, strict=True) if value}


def late_error(tracker, y, u=None):
    return np.sqrt(np.nanmean((y - tracker.update(y, u).predicted)[len(y) // 4 :] ** 2))


def henon(size=600):
    y, noise = np.zeros(size), 1e-3 * np.random.default_rng(0).standard_normal(size)
    for t in range(2, size):
        y[t] = 1 - 1.2 * y[t - 1] ** 2 + 0.3 * y[t - 2] + noise[t]
    return y


@pytest.mark.parametrize("degree", [2, 3])
@pytest.mark.parametrize("make", TRUE)
def test_the_true_products_are_found(make, degree):
    case, tracker = make(0), ARXTracker(1, degree=degree)
    assert late_error(tracker, case.y, case.u) < 1.1 * 0.02
    assert in_use(tracker.model_) == pytest.approx(TRUE[make], abs=0.02)
    assert np.isnan(tracker.model_.gain).all()
    with pytest.raises(SparsetrackError, match="no transfer function"):
        tracker.model_.to_dlti()


def test_products_without_an_input():
    tracker, true = ARXTracker(degree=2), {"a2": 0.3, "y[t-1]^2": -1.2}
    tracker.update(henon())
    assert in_use(tracker.model_) == pytest.approx(true, abs=0.01)
    found = segment(henon(), degree=2)
    assert found.changes == []
    assert in_use(found.segments[0]) == pytest.approx(true, abs=0.01)


@pytest.mark.parametrize(("scale", "offset"), [(1e-30, 0), (1e30, 0), (1, 300)])
def test_units_and_offsets_do_not_matter(scale, offset):
    y, u = plants.bilinear(1)[:2]
    tracker = ARXTracker(1, degree=2)
    assert late_error(tracker, scale * y + offset, u / scale - offset) < 1.1 * 0.02 * scale
    assert in_use(tracker.model_)["y[t-1]*u[t-1]"] == pytest.approx(-0.2 * scale, rel=0.05)


def test_the_coefficients_make_the_prediction():
    y, u = plants.square_law(2)[:2]
    tracker, signals = ARXTracker(1, degree=3), np.column_stack([y + 5, u - 3])
    steps = tracker.update(*signals.T)
    for t in (500, 1999):
        values = [
            np.prod([signals[t - lag, signal] for signal, lag in np.reshape(term, (-1, 2))])
            for term in tracker.terms
        ]
        assert steps.intercept[t] + steps.coef[t] @ values == pytest.approx(steps.predicted[t])


def test_multiplying_out_keeps_the_model():
    rng, terms = np.random.default_rng(0), [(0, 1), (1, 1)]
    y, u = terms
    products = [(y, u), (u, u), (y, u, u)]
    shifted = Lags(terms, products, np.array([2.0, -3.0]), np.array([5.0, 0.1]))
    signals, coef = rng.standard_normal((20, 2)), rng.standard_normal(6)
    rows, raw = (own.rows(signals, 1, 20) for own in (shifted, Lags(terms, products)))
    rows[:, -1] = raw[:, -1] = 1
    assert raw @ (shifted.expansion() @ coef) == pytest.approx(rows @ coef)


def test_the_tangent_model():
    y, u = (0, 1), (1, 1)
    model = Equation([y, u, (y, u)], np.array([0.8, 0.5, -0.2]), 0.0)
    tangent = model.linearised([1.25, 1.0])  # a steady state, as y = 0.5u / (0.2 + 0.2u)
    assert tangent.coef == pytest.approx([0.6, 0.25])
    assert tangent.intercept == pytest.approx(0.25)
    assert tangent.gain == pytest.approx([0.1 / 0.4**2])
    assert (model.stable, tangent.stable) == (None, True)
    with pytest.raises(SparsetrackError, match="y and each input"):
        model.linearised([1.0])


@pytest.mark.parametrize("make", [plants.sensor_noise, plants.closed_loop, plants.staircase])
def test_products_cost_little_on_a_linear_record(make):
    y, u = make(0)[:2]
    plain, cubic = (ARXTracker(int(u is not None), degree=degree) for degree in (1, 3))
    assert late_error(cubic, y, u) < 1.03 * late_error(plain, y, u)
    assert cubic.model_.linear


def test_a_product_that_stops_acting_is_dropped():
    u, noise = np.random.default_rng(0).standard_normal((2, 1500))
    drive = u + 0.5 * u**2 * (np.arange(1500) < 500)
    tracker = ARXTracker(1, degree=2)
    steps = tracker.update(lfilter([1], [1, -0.5], np.roll(drive, 1) + 0.1 * noise), u)
    square = steps.coef[:, tracker.names.index("u[t-1]^2")]
    assert square[490] == pytest.approx(0.5, abs=0.02)
    assert not square[700:].any()


def test_a_wild_input_is_set_aside_in_its_products_too():
    y, u = plants.square_law(3)[:2]
    u[1200] = 1e90
    tracker = ARXTracker(1, degree=3)
    assert np.std((y - tracker.update(y, u).predicted)[1230:]) < 1.1 * 0.02
    assert tracker.n_set_aside_ == 1


@pytest.mark.parametrize("options", [{}, {"forgetting": 0.999}, {"input_lags": "auto"}])
def test_chunks_pickling_and_later_samples_change_nothing(options):
    y, u = (signal[:500] for signal in plants.bilinear(0)[:2])
    y[[90, 300]] = np.nan, 50
    whole = ARXTracker(1, degree=2, **options).update(y, u)
    tracker, parts = ARXTracker(1, degree=2, **options), []
    for span in np.split(np.arange(500), [1, 24, 25, 200, 301, 303]):
        parts.append(tracker.update(y[span], u[span]))
        tracker = pickle.loads(pickle.dumps(tracker))
    assert whole.coef[:, -len(tracker._search.products) :].any()
    for name in ("predicted", "coef", "upper"):
        joined = np.concatenate([getattr(part, name) for part in parts])
        np.testing.assert_array_equal(joined, getattr(whole, name))


def test_lost_rows_are_bridged():
    signals = np.column_stack(plants.bilinear(0)[:2])
    lost = np.random.default_rng(0).random(len(signals)) < 0.05
    signals[lost] = np.nan
    tracker = ARXTracker(1, degree=2)
    Bridge(tracker, 2).examine(signals, lost)
    assert in_use(tracker.model_) == pytest.approx(TRUE[plants.bilinear], abs=0.02)


def test_a_forecast_with_products():
    y, u = plants.bilinear(0)[:2]
    tracker = ARXTracker(1, degree=2)
    tracker.update(y[:1750], u[:1750])
    assert tracker.forecast(100, u[1750:1850]) == pytest.approx(y[1750:1850], abs=0.1)


@pytest.mark.parametrize("make", TRUE)
def test_a_segment_has_the_true_products_and_no_gain(make):
    case = make(0)
    found = segment(case.y, case.u, degree=2)
    (whole,) = found.segments
    assert in_use(whole) == pytest.approx(TRUE[make], abs=0.02)
    assert in_use(whole) == pytest.approx(TRUE[make], abs=2 * whole.margin.max())
    assert np.isnan(whole.response[0].gain)
    assert not found.omissions


def test_a_change_in_a_product_is_named():
    u, noise = np.random.default_rng(0).standard_normal((2, 1000))
    drive = u + np.repeat([0.0, 0.5], 500) * u**2
    found = segment(lfilter([1], [1, -0.5], np.roll(drive, 1) + 0.1 * noise), u, degree=2)
    (change,) = (own for own in found.events if own.kind != "noise")
    assert change.sample == pytest.approx(501, abs=10)
    assert (change.quantity, change.before) == ("u[t-1]^2", 0)
    assert change.after == pytest.approx(0.5, abs=0.02)
    assert found.coef.shape == (1000, len(found.names))
    assert found.segments[0].response[0].gain == pytest.approx(2, rel=0.05)


def test_a_dead_time_is_found():
    y, u = plants.dead_time(0)[:2]
    tracker = ARXTracker(1, input_lags="auto")
    assert late_error(tracker, y, u) < 1.05 * late_error(ARXTracker(1, delay=26), y, u)
    assert tracker.model_.gain == pytest.approx([2], rel=0.05)


@pytest.mark.parametrize(
    ("make", "present"), [(plants.direct_term, True), (plants.closed_loop, False)]
)
def test_the_present_input_is_taken_unless_a_controller_made_it(make, present):
    tracker = ARXTracker(1, input_lags="auto")
    tracker.update(*make(0)[:2])
    assert ((1, 0) in tracker.tracked_) == present


@pytest.mark.parametrize("degree", [0, 4, 2.5, "2"])
def test_a_bad_degree(degree):
    with pytest.raises(SparsetrackError, match="degree must be"):
        ARXTracker(1, degree=degree)
