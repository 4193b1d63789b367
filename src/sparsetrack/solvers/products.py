"""Matrix products and the spectral norm, for blocks too small to repay a call to BLAS."""

from typing import TYPE_CHECKING

import numpy as np

from sparsetrack.arrays import Floats, Ints
from sparsetrack.solvers.jit import inline, kernel
from sparsetrack.solvers.simd import TILE, WIDTH, add, load, multiply_add, padded, splat, store

if TYPE_CHECKING:
    from sparsetrack.solvers.simd import Lanes

_BLAS_FROM = 200_000  # multiplications


@inline
def combine(
    matrix: Floats,
    column: int,
    rows: Ints,
    count: int,
    weights: Floats,
    which: int,
    start: "tuple[Lanes, Lanes, Lanes]",
) -> "tuple[Lanes, Lanes, Lanes]":
    """start + Σ weights[which, i] · matrix[i, column : column + TILE] over i in rows[:count]."""
    width = matrix.shape[1]
    a, b, c = start
    # Two sets of sums, so that one multiply-add need not wait for the one before.
    d = e = f = splat(0.0)
    for pair in range(count >> 1):
        i, j = rows[np.uint64(2 * pair)], rows[np.uint64(2 * pair + 1)]
        u = splat(weights[np.uint64(which), np.uint64(i)])
        v = splat(weights[np.uint64(which), np.uint64(j)])
        i, j = i * width + column, j * width + column
        a = multiply_add(load(matrix, i), u, a)
        b = multiply_add(load(matrix, i + WIDTH), u, b)
        c = multiply_add(load(matrix, i + 2 * WIDTH), u, c)
        d = multiply_add(load(matrix, j), v, d)
        e = multiply_add(load(matrix, j + WIDTH), v, e)
        f = multiply_add(load(matrix, j + 2 * WIDTH), v, f)
    if count & 1:
        i = rows[np.uint64(count - 1)]
        u, i = splat(weights[np.uint64(which), np.uint64(i)]), i * width + column
        d = multiply_add(load(matrix, i), u, d)
        e = multiply_add(load(matrix, i + WIDTH), u, e)
        f = multiply_add(load(matrix, i + 2 * WIDTH), u, f)
    return add(a, d), add(b, e), add(c, f)


@inline
def load_tile(array: Floats, at: int) -> "tuple[Lanes, Lanes, Lanes]":
    return load(array, at), load(array, at + WIDTH), load(array, at + 2 * WIDTH)


@inline
def store_tile(array: Floats, at: int, tile: "tuple[Lanes, Lanes, Lanes]") -> None:
    store(array, at, tile[0])
    store(array, at + WIDTH, tile[1])
    store(array, at + 2 * WIDTH, tile[2])


@kernel
def both_ways(A: Floats) -> tuple[Floats, Floats]:
    """Padded copies of A (m, n) and of its transpose."""
    m, n = A.shape
    rows, columns = padded(m, n), padded(n, m)
    for i in range(m):
        for j in range(n):
            rows[i, j] = columns[j, i] = A[i, j]
    return rows, columns


@kernel
def product(left: Floats, right: Floats) -> Floats:
    """left @ right, for padded matrices; the result is padded too."""
    inner, width = right.shape
    out = padded(len(left), width)
    every = np.empty(inner, np.int64)
    for k in range(inner):
        every[k] = k
    zero = splat(0.0)
    for column in range(0, width, TILE):
        for i in range(len(left)):
            tile = combine(right, column, every, inner, left, i, (zero, zero, zero))
            store_tile(out, i * width + column, tile)
    return out


@kernel
def project(A: Floats, y: Floats) -> Floats:
    """Aᵀy."""
    out = np.zeros(A.shape[1])
    for i in range(A.shape[0]):
        for j in range(A.shape[1]):
            out[j] += A[i, j] * y[i]
    return out


def squared_norms(A: Floats) -> Floats:
    """‖A‖₂² of each matrix in a stack (..., m, n), from the smaller of AAᵀ and AᵀA."""
    transposed = np.swapaxes(A, -1, -2)
    gram = A @ transposed if A.shape[-2] <= A.shape[-1] else transposed @ A
    return np.linalg.eigvalsh(gram)[..., -1]


@kernel
def _maybe_above(A: Floats, limit: float, flags: Ints) -> int:
    """List in `flags` the blocks whose ‖A‖₂² may pass `limit`; return how many."""
    count = 0
    for t in range(len(A)):
        rows, columns = both_ways(A[t])
        gram = product(rows, columns) if len(rows) <= len(columns) else product(columns, rows)
        # The fourth root of trace(G⁴) is at least the top eigenvalue, and seldom much more.
        square = product(gram, gram)
        sums = splat(0.0)
        for at in range(0, square.size, WIDTH):
            sums = multiply_add(load(square, at), load(square, at), sums)
        store(square, 0, sums)
        trace = 0.0
        for lane in range(WIDTH):
            trace += square[0, lane]
        if not np.sqrt(np.sqrt(trace)) < 0.999999 * limit:
            flags[count] = t
            count += 1
    return count


def capped_steps(A: Floats, step: float) -> Floats:
    """τ_t = min(step, 1/‖A_t‖₂²) for blocks A (T, m, n)."""
    steps = np.empty(len(A))
    steps.fill(step)
    _, m, n = A.shape
    if m * n * min(m, n) >= _BLAS_FROM:
        suspects = np.arange(len(A))
    else:
        suspects = np.empty(len(A), np.int64)
        count = _maybe_above(A, 1 / step, suspects)
        if not count:
            return steps
        suspects, A = suspects[:count], A[suspects[:count]]
    steps[suspects] = step / np.maximum(1.0, step * squared_norms(A))
    return steps
