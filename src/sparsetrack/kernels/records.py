"""Named scalars that a kernel can change in place, which Numba allows only within an array."""

import numpy as np

from sparsetrack.base.arrays import Records


def records(shape: int | tuple[int, ...] = 1, /, **fields: float) -> Records:
    """Return an array of records, each with these fields at these first values.

    A field has the type of its value. A kernel reads it as an attribute, so its name must not be
    that of one of NumPy's own, such as `mean` or `size`.
    """
    dtype = np.dtype((np.record, [(name, type(value)) for name, value in fields.items()]))
    return np.full(shape, np.array(tuple(fields.values()), dtype))
