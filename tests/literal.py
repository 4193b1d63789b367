"""The formulas as plain loops. They share no code with the package."""

import numpy as np


def soft(v, level):
    return np.sign(v) * np.maximum(np.abs(v) - level, 0)


def cost(A, y, x, lam, mu):
    return np.sum((y - A @ x) ** 2) / 2 + lam * np.abs(x).sum() + mu / 2 * x @ x


def gamma(A, y, x, lam, mu, tau):
    return soft((x + tau * A.T @ (y - A @ x)) / (1 + mu * tau), lam * tau / (1 + mu * tau))


def capped(A, step):
    return min(step, 1 / max(np.linalg.norm(A, 2) ** 2, 1e-300))


def online_ist(blocks, targets, lam, mu, step, r, cap=True):
    x, estimates = np.zeros(blocks.shape[-1]), []
    for A, y in zip(blocks, targets, strict=True):
        tau = capped(A, step) if cap else step
        for _ in range(r):
            x = gamma(A, y, x, lam, mu, tau)
        estimates.append(x)
    return np.array(estimates)


def rows(y, inputs, output_lags, input_lags, delay=1, before=0.0):
    def past(signal, k):
        return signal[k] if k >= 0 else before

    return np.array(
        [
            [past(y, k - 1 - p) for p in range(output_lags)]
            + [past(u, k - delay - q) for u in inputs for q in range(input_lags)]
            for k in range(len(y))
        ]
    )


def random_blocks(seed, T, m, n):
    rng = np.random.default_rng(seed)
    A = rng.standard_normal((T, m, n)) / np.sqrt(m)
    v = rng.standard_normal(n) * (np.arange(n) < 3)
    return A, A @ v + 0.05 * rng.standard_normal((T, m))
