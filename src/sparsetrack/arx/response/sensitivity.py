"""The plant's noise-free output, and its derivatives, compiled.

With q the delay by one sample and Δ = 1 − q, an input acts through B/F, where
B = Σ b[j] Δʲ and F = 1 + q Σ f[j] Δʲ. Powers of Δ keep the derivatives far from collinear when the
poles are slow. The gain is b[0] / (1 + f[0]), and f[0] = −1 is an integrator.
"""

from sparsetrack.arx.poles import poles_within
from sparsetrack.base.arrays import Floats, Ints
from sparsetrack.kernels.jit import inner, lean_kernel

MAX_POLES = 4
MAX_TAPS = 5
LEAD = MAX_TAPS - 1
"""Rows before the first fitted one, in which the differences of the input fill."""
TINY = 1e-100
"""Added in recursions, which would otherwise decay into slow subnormal numbers."""
# The columns of a layout, which has a row for each input. Its parameters are f, b, then the state.
AT, DELAY, POLES, TAPS, STATES, INTEGRATORS = range(6)

Four = tuple[float, float, float, float]


@inner
def _denominator(theta: Floats, at: int, count: int) -> Four:
    """Return the coefficients of q, …, q⁴ in F."""
    a = theta[at] if count > 0 else 0.0
    b = theta[at + 1] if count > 1 else 0.0
    c = theta[at + 2] if count > 2 else 0.0
    d = theta[at + 3] if count > 3 else 0.0
    return a + b + c + d, -b - 2 * c - 3 * d, c + 3 * d, -d


@inner
def within(theta: Floats, layout: Ints, radius: float, work: Floats) -> bool:
    """Return whether all poles but integrators are within `radius`. `work` is (2, 5)."""
    powers = work[0]
    for i in range(len(layout)):
        skip = layout[i, INTEGRATORS]
        f = _denominator(theta, layout[i, AT] + skip, layout[i, POLES] - skip)
        powers[1], powers[2], powers[3], powers[4] = f
        if not poles_within(powers, radius, work[1]):
            return False
    return True


@inner
def _fill(rows: Floats, at: int, count: int, f: Four) -> None:
    """Divide rows[at] by F, and put its differences in the next `count` − 1 rows."""
    row = rows[at]
    a = b = c = d = 0.0
    for t in range(len(row)):
        a, b, c, d = row[t] + TINY - f[3] * d - f[2] * c - f[1] * b - f[0] * a, a, b, c
        row[t] = a
    for j in range(at + 1, at + count):
        rows[j, 0] = rows[j - 1, 0]
        new, late, early = rows[j, 1:], rows[j - 1, 1:], rows[j - 1]
        for t in range(len(new)):
            new[t] = late[t] - early[t]


@lean_kernel
def output_error(
    theta: Floats, layout: Ints, y: Floats, u: Floats, known: Floats, rows: Floats, error: Floats
) -> None:
    """Write y less the model's output to `error` (N,), and the output's derivatives to `rows`.

    `u` (k, more than N) ends where y does. The first parameters multiply the rows of `known`.
    """
    size = len(y)
    for t in range(size):
        error[t] = y[t]
    for j in range(len(known)):
        weight = theta[j]
        for t in range(size):
            rows[j, t] = known[j, t]
            error[t] -= weight * known[j, t]
    for i in range(len(layout)):
        at, poles, taps = layout[i, AT], layout[i, POLES], layout[i, TAPS]
        if taps == 0:
            continue
        f, states = _denominator(theta, at, poles), layout[i, STATES]
        b, state = at + poles, at + poles + taps
        delayed = u[i, u.shape[1] - size - layout[i, DELAY] :]
        for t in range(size):
            rows[b, t] = delayed[t]
        _fill(rows, b, taps, f)
        if states:
            # The state enters as an impulse. With one more than the poles it enters as a step,
            # which stands for the unknown input that would hold an integrator still.
            after = 1.0 if states > poles else 0.0
            for t in range(size):
                rows[state, t] = after if t > LEAD else 0.0
            rows[state, LEAD] = 1.0
            _fill(rows, state, states, f)
        for j in range(b, state + states):
            weight = theta[j]
            for t in range(size):
                error[t] -= weight * rows[j, t]
        if poles:
            for t in range(size):
                rows[at, t] = 0.0
            for j in range(b, state + states):
                weight, shifted, row = theta[j], rows[at, 1:], rows[j]
                for t in range(size - 1):
                    shifted[t] -= weight * row[t]
            _fill(rows, at, poles, f)
