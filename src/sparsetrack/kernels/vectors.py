"""Operations on runs of an array's entries, eight at a time.

Positions count from the start of the array, and lengths are whole multiples of WIDTH.
"""

from math import prod
from typing import Any

import numpy as np

from sparsetrack.base.arrays import Floats
from sparsetrack.kernels.jit import inner
from sparsetrack.kernels.simd import WIDTH, keep_rolled, load, multiply_add, splat, store, total

ALL: Any = np.int64(0)
"""A `first` for whole rows. A literal 0 would compile each function a second time."""


def lanes(*shape: int) -> Floats:
    """Return zeros whose last axis is rounded up to whole vectors.

    They begin on a cache line, since a vector that straddles two is slower to load and store.
    """
    shape = (*shape[:-1], -(-shape[-1] // WIDTH) * WIDTH)
    memory = np.zeros(prod(shape) + WIDTH)
    first = -memory.ctypes.data // memory.itemsize % WIDTH  # the entries up to the next line
    return memory[first : first - WIDTH].reshape(shape)


@inner
def mix(keep: float, target: Floats, factor: float, source: Floats, first: int) -> None:
    """Set target = keep · target + factor · source, from the vector that holds entry `first`."""
    a, b, zero = splat(keep), splat(factor), splat(0.0)
    for j in range(first & -WIDTH, len(target), WIDTH):
        keep_rolled()
        store(target, j, multiply_add(b, load(source, j), multiply_add(a, load(target, j), zero)))


@inner
def assign(target: Floats, factor: float, source: Floats) -> None:
    """Set target = factor · source."""
    b, zero = splat(factor), splat(0.0)
    for j in range(0, len(target), WIDTH):
        keep_rolled()
        store(target, j, multiply_add(b, load(source, j), zero))


@inner
def clear(target: Floats) -> None:
    """Set target = 0, whatever it held."""
    for j in range(0, len(target), WIDTH):
        keep_rolled()
        store(target, j, splat(0.0))


@inner
def dot(a: Floats, b: Floats, first: int) -> float:
    """Return aᵀb, from the vector that holds entry `first`."""
    sums = splat(0.0)
    for j in range(first & -WIDTH, len(a), WIDTH):
        keep_rolled()
        sums = multiply_add(load(a, j), load(b, j), sums)
    return total(sums)  # type: ignore[no-any-return]


@inner
def subtract_squares(target: Floats, factor: float, source: Floats) -> None:
    """Subtract factor · source² from the target, entry by entry."""
    b, zero = splat(-factor), splat(0.0)
    for j in range(0, len(target), WIDTH):
        keep_rolled()
        a = load(source, j)
        store(target, j, multiply_add(multiply_add(b, a, zero), a, load(target, j)))


@inner
def add_outer(keep: float, matrix: Floats, vector: Floats) -> None:
    """Set matrix = keep · matrix + vector vectorᵀ."""
    a, zero, width = splat(keep), splat(0.0), len(vector)
    for i in range(len(matrix)):
        b = splat(vector[i])
        for j in range(0, width, WIDTH):
            keep_rolled()
            old = multiply_add(a, load(matrix, i * width + j), zero)
            store(matrix, i * width + j, multiply_add(b, load(vector, j), old))
