"""A Box–Jenkins structure, with the values of the parameters that enter it nonlinearly.

    A y = offset + Σ (B/F) u[t − delay] + (C/D) e

A is 1 unless the plant is unstable: only poles that the noise shares can be predicted through.
"""

from collections.abc import Hashable, Iterable
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from sparsetrack.base.arrays import Floats

Values = tuple[float, ...]

# Column j holds the coefficients of Δʲ in powers of q. The matrix is its own inverse.
_DELTA = np.array(
    [[1, 1, 1, 1, 1], [0, -1, -2, -3, -4], [0, 0, 1, 3, 6], [0, 0, 0, -1, -4], [0, 0, 0, 0, 1.0]]
)


class Channel(NamedTuple):
    """The path from one input. With no taps, the input does not act."""

    delay: int = 0
    taps: int = 0  # the length of B
    f: Values = ()  # see `sensitivity`; the first `integrators` are −1
    integrators: int = 0
    resting: bool = False  # it starts in the steady state of its first input
    frozen: bool = False  # F is given
    trust: float = 0.0  # a third of the log of the factor on filled inputs' variance

    @property
    def reach(self) -> int:
        """The oldest lag that B uses."""
        return self.delay + self.taps - 1 if self.taps else 0

    def poles(self) -> NDArray[np.complex128]:
        """Return the poles that are not integrators, slowest first."""
        return roots(denominator(self.f[self.integrators :]))

    def with_poles(self, poles: Iterable[complex]) -> "Channel":
        f = swap_basis(polynomial(poles)[1:])
        return self._replace(f=(-1.0,) * self.integrators + tuple(f.tolist()))


class BoxJenkins(NamedTuple):
    """A path for each input, and a model of the noise."""

    channels: tuple[Channel, ...]
    ar: Values = ()  # D and C, as `kalman` takes them
    ma: Values = ()
    shared: int = 0  # the degree of A

    @property
    def reach(self) -> int:
        return max([self.shared, *(channel.reach for channel in self.channels)])

    @property
    def structure(self) -> Hashable:
        """Its delays and orders, which are the same for all values of its parameters."""
        paths = tuple((c.delay, c.taps, len(c.f), c.integrators, c.resting) for c in self.channels)
        return paths, len(self.ar), len(self.ma), self.shared

    def with_channel(self, i: int, channel: Channel) -> "BoxJenkins":
        return self._replace(channels=(*self.channels[:i], channel, *self.channels[i + 1 :]))


def swap_basis(coefficients: ArrayLike) -> Floats:
    """Turn coefficients from powers of Δ to powers of q, or back."""
    values = np.asarray(coefficients, float)
    return np.asarray(_DELTA[: len(values), : len(values)] @ values)


def denominator(f: ArrayLike) -> Floats:
    """Return F in powers of q."""
    return np.concatenate([[1.0], swap_basis(f)])


def polynomial(poles: Iterable[complex]) -> Floats:
    """Return the product of 1 − pole·q."""
    return np.atleast_1d(np.poly(list(poles)).real)


def roots(monic: Floats) -> NDArray[np.complex128]:
    """Return the poles of 1 / monic(q), slowest first; of a pair, the upper one first."""
    if len(monic) < 3:  # the commonest case, which needs no eigenvalues
        return -monic[1:].astype(complex)
    found = np.roots(monic).astype(complex)
    return found[np.lexsort((-found.imag, -np.abs(found)))]


def inside(poles: NDArray[np.complex128]) -> NDArray[np.complex128]:
    """Return the poles, with any on or beyond the unit circle mirrored into it."""
    size = np.maximum(np.abs(poles), 1e-300)
    return poles * np.minimum(1, np.minimum(0.9999, 1 / size) / size)


def reflections(poles: NDArray[np.complex128]) -> Values:
    """Return the noise parameters of the polynomial that has these roots, made stable."""
    rest, found = polynomial(inside(poles))[1:], []
    while len(rest):
        found.append(min(max(rest[-1], -0.9999), 0.9999))
        rest = (rest[:-1] - found[-1] * rest[-2::-1][: len(rest) - 1]) / (1 - found[-1] ** 2)
    return tuple(np.arctanh(found[::-1]).tolist())


def noise_polynomial(values: Values) -> Floats:
    """Return C or D in powers of q."""
    monic = np.ones(1)
    for reflection in np.tanh(values):
        monic = np.append(monic, 0.0)
        monic = monic + reflection * monic[::-1]
    return monic
