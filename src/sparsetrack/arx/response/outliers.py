"""Readings that stand alone, far from their neighbours."""

import numpy as np
from scipy.ndimage import median_filter

from sparsetrack.arx.interpolation import known
from sparsetrack.base.arrays import Floats, Mask

_WINDOW = 7  # readings in a local median, which so sees through three outliers in a row
# Three quarters of Gaussian differences are within 1.6 standard deviations of one reading.
_SPIKE = 3.7  # times that quartile, so six standard deviations
_MOST_SPIKES = 0.08  # of the readings: more are the noise itself, as of a coarse sensor


def gross(signal: Floats) -> Mask:
    """Mark the spikes far outside the signal's usual range, which need no model to be seen."""
    outlying, readings = np.zeros(len(signal), bool), known(signal) / 16  # so nothing overflows
    if len(readings) >= 10:
        low, high = np.quantile(readings, [0.05, 0.95], method="nearest")
        margin = 2 * (high - low)
        far = (readings < low - margin) | (readings > high + margin)
        if margin > 0 and far.any():
            local = median_filter(readings, _WINDOW, mode="mirror")
            # The first sample of a kick that then dies away is no spike.
            excursion = np.abs(local - np.clip(local, low, high))
            outlying[~np.isnan(signal)] = far & (np.abs(readings - local) > margin + 4 * excursion)
    return outlying


def spikes(error: Floats) -> Mask:
    """Mark the spikes in an output error, by its roughness."""
    outlying, readings = np.zeros(len(error), bool), known(error)
    if len(readings) >= 20:
        departures = np.abs(readings - median_filter(readings, _WINDOW, mode="mirror"))
        limit = max(_SPIKE * np.quantile(np.abs(np.diff(readings)), 0.75), 1e-5)
        if np.mean(departures > limit) > _MOST_SPIKES:
            limit = _SPIKE * np.quantile(departures, 0.95)
        outlying[~np.isnan(error)] = departures > limit
    return outlying
