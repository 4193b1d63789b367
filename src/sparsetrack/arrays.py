"""Array types, and the conversion of a caller's data into them."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from sparsetrack.errors import SparsetrackError

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Arrays = dict[str, NDArray[Any]]

LARGEST = 1e100
"""Limit on the size of data: their products must not overflow."""


def as_floats(name: str, values: ArrayLike) -> Floats:
    """Return `values` in the one memory layout that the kernels are compiled for."""
    try:
        array = np.asarray(values)
        if array.dtype.kind == "c":
            raise TypeError("they are complex")
        array = np.ascontiguousarray(array, dtype=np.float64)
    except (TypeError, ValueError) as error:
        raise SparsetrackError(f"{name} must hold real numbers: {error}") from None
    return array if array.flags.writeable else array.copy()
