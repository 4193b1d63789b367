"""Where to start the search for one input: every delay is screened, by correlation."""

import math
from collections.abc import Iterator

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.signal import lfilter

from sparsetrack.arx.interpolation import interpolated
from sparsetrack.arx.lags import Lags, correlations
from sparsetrack.arx.response.data import PAST
from sparsetrack.arx.response.estimation import PlantFit
from sparsetrack.arx.response.model import (
    BoxJenkins,
    Channel,
    inside,
    polynomial,
    roots,
)
from sparsetrack.arx.ridge import ridge_regression
from sparsetrack.arx.terms import arx_terms
from sparsetrack.base.arrays import Floats

# Guesses at the noise, as the pole and zero of an ARMA(1, 1): white, drifting, a random walk.
_NOISES = ((0.0, 0.0), (0.995, 0.85), (0.99, 0.0))
_LAGS = 4  # of y's own past, whose innovations the input should predict


def _totals(x: Floats, count: int) -> Floats:
    """Return the sums of x delayed by each d below `count`."""
    tail = np.cumsum(x[..., :-count:-1], axis=-1)
    return np.asarray(x.sum(-1, keepdims=True) - np.insert(tail, 0, 0.0, axis=-1))


def _best(y: Floats, products: Floats, energy: Floats, least: int) -> tuple[int, ...]:
    """Return the index of the regressor that explains most of y. Its last is the delay."""
    explained = products**2 / np.maximum(energy, 1e-6 * energy.max(-1, keepdims=True) + 1e-100)
    left = np.maximum(1 - explained / (y @ y + 1e-100), 1e-6)
    # Residuals are far from white here, so a long delay must win by more than its prior asks.
    cost = np.log(left) + (2 / len(y) + 0.002 * (1 - left)) * np.log1p(np.arange(left.shape[-1]))
    cost[..., :least] = np.inf
    return tuple(map(int, np.unravel_index(cost.argmin(), cost.shape)))


def _first_order(y: Floats, u: Floats, least: int, count: int) -> Iterator[tuple[int, float]]:
    """Yield the best delay and pole on a grid, under each guess at the noise."""
    poles = [0.0, *np.exp(-(3.0 ** -np.arange(math.log(len(y), 3))))]
    bank = np.array([lfilter([1 - pole], [1, -pole], u) for pole in poles])
    for pole, zero in _NOISES:
        target = lfilter([1, -pole], [1, -zero], y - y[:3].mean())
        target -= target.mean()
        outputs = lfilter([1, -pole], [1, -zero], bank) if pole else bank
        energy = _totals(outputs**2, count) - _totals(outputs, count) ** 2 / len(y)
        j, delay = _best(target, correlations(target, outputs, count), energy, least)
        yield delay, poles[j]


def _innovation_delay(y: Floats, u: Floats, least: int, count: int) -> int:
    """Return the lag of u that best predicts what y's own past does not."""
    *past, now = sliding_window_view(y, _LAGS + 1).T
    basis = np.zeros((_LAGS + 2, len(y)))
    basis[1:, _LAGS:] = np.linalg.qr(np.column_stack([np.ones(len(now)), *past]))[0].T
    basis[0, _LAGS:] = now - (basis[1:, _LAGS:] @ now) @ basis[1:, _LAGS:]
    products = correlations(basis, u, count)
    energy = _totals(u**2, count) - (products[1:] ** 2).sum(axis=0)
    return _best(basis[0], products[0], energy, least)[0]


def _steiglitz_mcbride(y: Floats, u: Floats, order: int) -> Floats:
    """Return a stable denominator, from ARX fits to signals that the last one has filtered."""
    signals = np.array([y, u, np.ones(len(y)), np.eye(1, len(y))[0]])
    # Beside the lags of y and u stand a constant, and impulses for the initial state.
    terms = [*arx_terms(order, order + 1, delay=0), (2, 0), *((3, lag) for lag in range(order))]
    lags, monic = Lags(terms), np.ones(1)
    for _ in range(4):
        filtered = lfilter([1.0], monic, signals + 1e-100).T
        rows = lags.rows(filtered, order, len(y)).T
        weights = ridge_regression(rows[-1], rows[:-1])
        monic = polynomial(inside(roots(np.concatenate([[1.0], -weights[:order]]))))
    return monic


def starts(current: PlantFit, i: int, thorough: bool = True) -> Iterator[BoxJenkins]:
    """Yield models in which input i has a new path, to explain what the other inputs leave."""
    record, model = current.record, current.model
    y = interpolated(current.disturbance(record.clean) + current.outputs[i])
    u = record.u[i, PAST:] - record.u[i, PAST - 1]
    least, count = int(record.feedback[i]), record.longest_delay + 1
    blank = Channel(taps=1, trust=model.channels[i].trust)

    def with_noise(channel: Channel, pole: float, zero: float) -> BoxJenkins:
        ar, ma = (math.atanh(-max(pole, 0.2)),), (math.atanh(-zero),)
        return model.with_channel(i, channel)._replace(ar=ar, ma=ma)

    found = list(_first_order(y, u, least, count))
    for j, ((delay, pole), noise) in enumerate(zip(found, _NOISES, strict=True)):
        if (delay, pole) not in found[:j]:
            yield with_noise(blank._replace(delay=delay).with_poles([pole] if pole else []), *noise)
    if len(y) < 30 or not thorough:
        return
    peak = _innovation_delay(y, u, least, count)
    guesses = [(max(peak - 1, least), 2), (max(peak - 2, least), 4)]
    if record.held[i]:  # one step cannot tell a delay from an inverse response by correlation
        guesses.append((least, 2))
    for delay, order in dict.fromkeys(guesses):
        late = record.u[i, PAST - delay :][: len(y)]
        channel = blank._replace(delay=delay, taps=3 if order == 2 else 4)
        poles = roots(_steiglitz_mcbride(y[delay:], late[delay:], order))
        yield with_noise(channel.with_poles(poles), *_NOISES[0])
