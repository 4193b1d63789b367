"""The exact innovations of ARMA noise with missing samples, by a compiled Kalman filter.

The noise is v = (C/D) e, in Harvey's form: s ← A s + (1, c₁, c₂, c₃) e and v = s[0], where A has
−d in its first column and ones above its diagonal. Variances are in units of e's. Each polynomial
is given by the inverse tanh of its reflection coefficients, so that any values are stable.
"""

import math

from sparsetrack.arx.response.sensitivity import TINY, Four
from sparsetrack.base.arrays import Floats, Mask
from sparsetrack.kernels.jit import inner, lean_kernel

MAX_AR, MAX_MA = 4, 3
_DIFFUSE = 1e9  # a variance beyond which rounding would spoil the filter


@inner
def _polynomial(theta: Floats, at: int, count: int) -> Four:
    """Return the coefficients of q, …, q⁴, by Levinson's recursion."""
    a = math.tanh(theta[at]) if count > 0 else 0.0
    b = math.tanh(theta[at + 1]) if count > 1 else 0.0
    c = math.tanh(theta[at + 2]) if count > 2 else 0.0
    d = math.tanh(theta[at + 3]) if count > 3 else 0.0
    a += b * a
    a, b = a + c * b, b + c * a
    return a + d * c, b + d * b, c + d * a, d


@inner
def _stationary(d: Four, g: Four, work: Floats) -> None:
    """Leave the state's stationary covariance in work[0], by doubling the sum of Aᵏ g gᵀ Aᵏᵀ."""
    for i in range(4):
        for j in range(4):
            work[0, i, j] = g[i] * g[j]
            work[1, i, j] = 1.0 if j == i + 1 else 0.0
        work[1, i, 0] = -d[i]
    for _ in range(20):
        for i in range(4):
            for j in range(4):
                moved = squared = 0.0
                for k in range(4):
                    moved += work[1, i, k] * work[0, k, j]
                    squared += work[1, i, k] * work[1, k, j]
                work[2, i, j], work[3, i, j] = moved, squared
        left = 0.0
        for i in range(4):
            for j in range(4):
                for k in range(4):
                    work[0, i, j] += work[2, i, k] * work[1, j, k]
        for i in range(4):
            for j in range(4):
                work[1, i, j] = work[3, i, j]
                left += abs(work[3, i, j])
        if left < 1e-8 or work[0, 0, 0] > _DIFFUSE:
            break


@lean_kernel
def kalman_gains(
    theta: Floats,
    at: int,
    ar: int,
    ma: int,
    seen: Mask,
    extra: Floats,
    gains: Floats,
    work: Floats,
) -> float:
    """Fill `gains` (N + 1, 5), and return the sum of the innovations' log variances.

    A row holds the predictor's gain, then one over the innovation's standard deviation; it is zero
    where y is not `seen`. The last row holds d. `extra` (N,) is a variance that enters through
    1/D. `work` is (4, 4, 4).
    """
    d, c = _polynomial(theta, at, ar), _polynomial(theta, at + ar, ma)
    d0, d1, d2, d3 = d
    g1, g2, g3, _ = c
    for j in range(4):
        gains[len(seen), j] = d[j]
    _stationary(d, (1.0, g1, g2, g3), work)
    P = work[0]
    p00, p01, p02, p03, p11 = P[0, 0], P[0, 1], P[0, 2], P[0, 3], P[1, 1]
    p12, p13, p22, p23, p33 = P[1, 2], P[1, 3], P[2, 2], P[2, 3], P[3, 3]
    total, product, steady = 0.0, 1.0, False
    k0 = k1 = k2 = k3 = weight = 0.0
    for t in range(len(seen)):
        if not (steady and seen[t] and extra[t] == 0):
            p00 = (p00 if p00 > 1 else 1.0) + extra[t]
            if seen[t]:
                product *= p00
                if product > 1e100:
                    total, product = total + math.log(product), 1.0
                inverse = 1 / p00
                m1, m2, m3, weight = p01 * inverse, p02 * inverse, p03 * inverse, math.sqrt(inverse)
                k0, k1, k2, k3 = m1 - d0, m2 - d1, m3 - d2, -d3
                p11, p12, p13 = p11 - m1 * p01, p12 - m1 * p02, p13 - m1 * p03
                p22, p23, p33 = p22 - m2 * p02, p23 - m2 * p03, p33 - m3 * p03
                p00 = p01 = p02 = p03 = 0.0
            else:
                k0 = k1 = k2 = k3 = weight = 0.0
            steady = p00 + p11 + p22 + p33 < 1e-12 and weight > 1 - 1e-12
            r0, r1, r2, r3 = p01 - d0 * p00, p02 - d1 * p00, p03 - d2 * p00, -d3 * p00
            p00, p01, p02, p03, p11, p12, p13, p22, p23, p33 = (
                p11 - d0 * (p01 + r0) + 1,
                p12 - d0 * p02 - d1 * r0 + g1,
                p13 - d0 * p03 - d2 * r0 + g2,
                g3 - d3 * r0,
                p22 - d1 * (p02 + r1) + g1 * g1,
                p23 - d1 * p03 - d2 * r1 + g1 * g2,
                g1 * g3 - d3 * r1,
                p33 - d2 * (p03 + r2) + g2 * g2,
                g2 * g3 - d3 * r2,
                g3 * g3 - d3 * r3,
            )
        gains[t, 0], gains[t, 1], gains[t, 2], gains[t, 3], gains[t, 4] = k0, k1, k2, k3, weight
    return total + math.log(product)


@lean_kernel
def whiten(signal: Floats, gains: Floats, factor: float, out: Floats) -> float:
    """Write the standardised innovations, times `factor`, to `out`; return their sum of squares."""
    last = len(signal)
    d0, d1, d2, d3 = gains[last, 0], gains[last, 1], gains[last, 2], gains[last, 3]
    a = b = c = d = total = 0.0
    for t in range(last):
        v, k0, k1, k2, k3 = signal[t] + TINY, gains[t, 0], gains[t, 1], gains[t, 2], gains[t, 3]
        out[t] = error = (v - a) * (factor * gains[t, 4])
        total += error * error
        a, b, c, d = (
            k0 * v + b - (d0 + k0) * a,
            k1 * v + c - (d1 + k1) * a,
            k2 * v + d - (d2 + k2) * a,
            k3 * v - (d3 + k3) * a,
        )
    return total
