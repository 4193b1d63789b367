"""One structure fitted to a record, with its score and the covariance of its parameters."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from sparsetrack.arx.response.data import PlantData
from sparsetrack.arx.response.kalman import whiten
from sparsetrack.arx.response.marquardt import FitProblem, Work, minimise, workspace
from sparsetrack.arx.response.model import BoxJenkins, Channel, denominator, inside
from sparsetrack.arx.response.sensitivity import LEAD, STATES, output_error
from sparsetrack.arx.ridge import regularised
from sparsetrack.base.arrays import Floats

# Penalties beside BIC's log n for each parameter, in its units: twice the log of prior odds.
_STATE_PENALTY = 3.0  # an initial value, about which more samples tell no more
_INPUT_PENALTY = 4.0  # an input's acting at all
_ZERO_PENALTY = 2.0  # a zero, which could otherwise stand for a delay or cancel a pole
_SLOW = 0.97  # the size of a pole whose mode lasts long enough to pass for a trend or a cycle
_DRIVEN = 10.0  # the χ² from which B is taken to excite such a mode
_MOST_ROWS = 2_000_000  # over all steps of a fit; so long a record starts from a good fit to a part


@dataclass(frozen=True)
class PlantFit:
    """The parameters theta of one structure, which `FitProblem` lays out, and their fit."""

    record: PlantData
    model: BoxJenkins
    problem: FitProblem
    theta: Floats
    gram: Floats
    squares: float
    n_parameters: int
    score: float  # BIC; lower is better, and only fits to the same rows compare
    effort: int  # about the arithmetic that the fit took

    def places(self, i: int) -> tuple[slice, slice]:
        """Return where input i's f and b are in theta."""
        at, _, poles, taps, *_ = self.problem.layout[i].tolist()
        return slice(at, at + poles), slice(at + poles, at + poles + taps)

    @property
    def shared(self) -> slice:
        """Where the coefficients of A are in theta."""
        return slice(int(self.record.offset), len(self.problem.known))

    @property
    def common(self) -> Floats:
        """A, in powers of q."""
        return np.concatenate([[1.0], self.theta[self.shared]])

    def denominator(self, i: int) -> Floats:
        return np.convolve(denominator(self.model.channels[i].f), self.common)

    def undriven(self, i: int) -> complex | None:
        """Return a slow pole of input i's path that shows only by its initial state, if any.

        Such a mode, a trend or a cycle, belongs to the disturbance. B is as good as zero there.
        """
        channel, (_, b) = self.model.channels[i], self.places(i)
        slow = [p for p in channel.poles().tolist() if abs(p) > _SLOW and p.imag >= 0]
        if channel.integrators:
            slow.insert(0, 1 + 0j)
        if channel.resting or not slow:
            return None
        columns = np.r_[
            b.start : b.stop + self.problem.layout[i, STATES], : len(self.problem.known)
        ]
        inverse = np.linalg.inv(regularised(self.gram[np.ix_(columns, columns)]))
        covariance = inverse[: channel.taps, : channel.taps] * self.squares / self.problem.n
        for pole in slow:
            powers = (1 - 1 / pole) ** np.arange(channel.taps)  # B at the pole is powers · b
            variance = (powers @ covariance @ powers.conj()).real
            if abs(powers @ self.theta[b]) ** 2 < _DRIVEN * variance:
                return complex(pole)
        return None

    @cached_property
    def outputs(self) -> Floats:
        """Each input's contribution (k, T). Before the start it keeps its first value."""
        p, start = self.problem, self.record.start
        rows = np.empty((p.noise + 1, len(p.y)))
        output_error(self.theta, p.layout, p.y, p.u, p.known, rows, rows[-1])
        outputs = np.zeros((len(p.layout), len(self.record.y)))
        for output, (at, _, poles, taps, states, _) in zip(outputs, p.layout, strict=True):
            linear = slice(at + poles, at + poles + taps + states)
            output[start:] = self.theta[linear] @ rows[linear, LEAD:]
            output[:start] = output[start]
        return outputs

    def disturbance(self, y: Floats) -> Floats:
        """Return what the inputs and the offset leave of A y, with NaN before the start."""
        left = np.convolve(np.pad(y, (self.model.shared, 0), "edge"), self.common, "valid")
        left -= self.outputs.sum(axis=0) + (self.theta[0] if self.record.offset else 0.0)
        left[: self.record.start] = np.nan
        return left

    def linearised(self) -> Work:
        """Return the innovations and their derivatives at theta."""
        work = workspace(len(self.theta), len(self.problem.y))
        minimise(self.theta.copy(), self.problem, work, -1, math.inf)
        return work

    def errors(self, work: Work) -> Floats:
        """Return the one-step errors, also of the outliers, which predict nothing."""
        left = self.disturbance(self.record.y)
        signal = np.concatenate([np.zeros(LEAD), np.nan_to_num(left[self.record.start :])])
        gains = work.gains.copy()
        gains[:, 4] = 1.0
        whiten(signal, gains, 1.0, signal)
        left[self.record.start :] += signal[LEAD:] - left[self.record.start :]
        # The first readings of a wandering noise only tell where it is.
        first = np.flatnonzero(self.problem.seen)[: len(self.model.ar)]
        left[first[work.gains[first, 4] < 0.5] - LEAD + self.record.start] = np.nan
        return left

    def covariance_root(self, work: Work | None = None) -> Floats:
        """Return R such that RRᵀ is the covariance of theta, vast where the data say nothing.

        Given `work`, it is the sandwich over blocks of samples, which holds also where the
        innovations are uneven or a little correlated.
        """
        free, n = self.problem.free, self.problem.n
        gram = self.gram[np.ix_(free, free)]
        norms = np.sqrt(np.maximum(np.diag(gram), 1e-60))
        values, vectors = np.linalg.eigh(gram / np.outer(norms, norms))
        blind, freedom = values < 1e-13, max(n - self.n_parameters, 1)
        values = np.maximum(values, 1e-13)
        vectors /= norms[:, None]
        if work is None:
            part = vectors * np.where(blind, 100.0 * n, np.sqrt(self.squares / freedom / values))
        else:
            edges = np.arange(0, work.rows.shape[1], round(n ** (1 / 3)))
            sums = [np.add.reduceat(work.rows[j] * work.rows[-1], edges) for j in free]
            scores = np.reshape(sums, (len(free), len(edges))) * math.sqrt(n / freedom)
            part = (vectors / np.where(blind, np.inf, values)) @ (vectors.T @ scores)
        root = np.zeros((len(self.theta), part.shape[1]))
        root[free] = part
        return root


def _lingering(channel: Channel, n: int) -> float:
    """Return the sum of the logs of the samples over which each pole's mode lasts.

    A long mode has more room to fit the noise than a short one, and so pays this penalty.
    """
    rates = [1 - abs(pole) for pole in channel.poles().tolist()] + [0.0] * channel.integrators
    return -sum(math.log(max(rate, 1 / n)) for rate in rates)


def rested(record: PlantData, model: BoxJenkins) -> BoxJenkins:
    """Return the model with no initial state in the paths that must start at rest."""
    channels = zip(model.channels, record.at_rest, strict=True)
    return model._replace(
        channels=tuple(
            channel._replace(resting=True) if rests and channel.f else channel
            for channel, rests in channels
        )
    )


def fit(
    record: PlantData, model: BoxJenkins, steps: int = 25, ceiling: float = math.inf
) -> PlantFit:
    """Fit from the model's values, giving up where the score cannot come below `ceiling`.

    The score is infinite if the rows are too few for the structure.
    """
    model = rested(record, model)
    y, seen, n, known = record.rows(model.shared)
    theta, linear, curved = [0.0] * len(known), list(range(len(known))), list[int]()
    layout, uncertain, initial, penalty = [], [], 0, 0.0
    for i, channel in enumerate(model.channels):
        at, poles = len(theta), len(channel.f)
        states = 0 if channel.resting else poles
        if states and channel.integrators and record.offset:
            states += 1  # for the unknown input that would hold the integrator still
        layout.append((at, channel.delay, poles, channel.taps, states, channel.integrators))
        theta += [*channel.f, *[0.0] * (channel.taps + states)]
        if not channel.frozen:
            curved += range(at + channel.integrators, at + poles)
        linear += range(at + poles, len(theta))
        initial += states
        if channel.taps:
            # A prior of 1 / (1 + lag) pays for the search among delays.
            penalty += (
                _INPUT_PENALTY + 2 * math.log1p(channel.reach) + _ZERO_PENALTY * (channel.taps - 1)
            )
            penalty += _STATE_PENALTY * min(states, poles)
            if record.gappy[i]:
                uncertain.append(i)
    noise = len(theta)
    theta += [*model.ar, *model.ma, *(model.channels[i].trust for i in uncertain)]
    free = np.array([*linear, *curved, *range(noise, len(theta))], np.int64)
    problem = FitProblem(
        *(y, seen, n, record.u, record.variance, np.array(uncertain, np.int64), known),
        *(np.array(layout, np.int64).reshape(-1, 6), noise, len(model.ar), len(model.ma)),
        *(free, len(linear)),
    )
    values, work = np.array(theta), workspace(len(theta), len(y))
    failed = PlantFit(record, model, problem, values, work.gram, math.inf, len(free), math.inf, 0)
    if n < 2 * len(free) + 3:
        return failed
    # The last factor is that of the corrected AIC, for short records.
    penalty = (penalty + (len(free) - initial) * math.log(max(n, 20))) * n / (n - len(free) - 1)
    steps = min(steps, 1 + _MOST_ROWS // len(y))
    squares, evaluations = minimise(values, problem, work, steps, ceiling - penalty)
    if not evaluations and any((np.abs(channel.poles()) >= 1).any() for channel in model.channels):
        # Growth that was slight over a part of the record is too much over the whole.
        tamed = tuple(channel.with_poles(inside(channel.poles())) for channel in model.channels)
        return fit(record, model._replace(channels=tamed), steps, ceiling)
    if not (math.isfinite(squares) and np.isfinite(work.gram).all()):
        return failed

    theta = values.tolist()
    ma = noise + len(model.ar)
    trust = dict(zip(uncertain, theta[ma + len(model.ma) :], strict=True))
    channels = []
    for i, (channel, (at, *_)) in enumerate(zip(model.channels, layout, strict=True)):
        f = tuple(theta[at : at + len(channel.f)])
        channels.append(channel._replace(f=f, trust=trust.get(i, channel.trust)))
    model = BoxJenkins(
        tuple(channels), tuple(theta[noise:ma]), tuple(theta[ma:][: len(model.ma)]), model.shared
    )
    penalty += sum(_lingering(channel, n) for channel in channels)
    score, effort = n * math.log(squares / n) + penalty, evaluations * len(y) * (len(theta) + 4)
    return PlantFit(record, model, problem, values, work.gram, squares, len(free), score, effort)
