"""The plain ways to deal with the gaps of a signal: leave them out, or fill them."""

import numpy as np

from sparsetrack.base.arrays import Floats


def known(values: Floats) -> Floats:
    """Return the values that are not NaN."""
    return values[~np.isnan(values)]


def interpolated(signal: Floats) -> Floats:
    """Return the signal with straight lines across its gaps, or zeros if nothing is known."""
    samples = np.flatnonzero(~np.isnan(signal))
    if len(samples) in (0, len(signal)):
        return np.nan_to_num(signal)
    return np.asarray(np.interp(np.arange(len(signal)), samples, signal[samples]))
