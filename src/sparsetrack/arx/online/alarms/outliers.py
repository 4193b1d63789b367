"""The reading that is likeliest to be an additive outlier, and its replacement.

A reading stands in several rows, with the model's weight w of its lag in each. Replacing it takes
(Σ we)² / Σ w² from the squares of those rows' errors e.
"""

import numpy as np

from sparsetrack.arx.online.alarms.window import WEIGHTS, WINDOW, Layout, error_of, load_row
from sparsetrack.base.arrays import Floats, Records
from sparsetrack.elastic_net.moments import TINY
from sparsetrack.kernels.jit import inner
from sparsetrack.kernels.records import records
from sparsetrack.kernels.simd import keep_rolled
from sparsetrack.kernels.vectors import ALL, clear, dot

OUTLIER_PENALTY = 12.0
"""The χ² that an outlier must explain: that of 3.5 standard deviations."""
_REPLACEMENT_WEIGHT = 0.01  # of a replaced value, against that of the rows in which it stands
_NEIGHBOURS = 7  # readings, whose median is not moved by three wild ones
_SPIKE_HEIGHT = 4.0  # times the mean step: a reading so far from that median is a spike


def new_sums(signals: Floats) -> Records:
    """Return room for three sums over the rows in which each reading stands."""
    return records(
        signals.shape,
        cross=0.0,  # Σ we
        square=0.0,  # Σ w²
        adjacent=0.0,  # Σ w times the last reading's w
    )


@inner
def _mean_step(readings: Floats) -> float:
    total = count = 0.0
    for t in range(1, len(readings)):
        keep_rolled()
        step = abs(readings[t] - readings[t - 1])
        if not np.isnan(step):
            total, count = total + step, count + 1
    return total / max(count, 1.0)


@inner
def _median(readings: Floats, sample: int) -> float:
    """Return the median of the readings around one, without those that are missing."""
    first = min(max(sample - _NEIGHBOURS // 2, 0), len(readings) - _NEIGHBOURS)
    neighbours = readings[first : first + _NEIGHBOURS]
    median, least_to_one_side = readings[sample], _NEIGHBOURS
    for value in neighbours:
        below = above = 0
        for other in neighbours:
            keep_rolled()
            if other < value:
                below += 1
            elif other > value:
                above += 1
        if not np.isnan(value) and max(below, above) < least_to_one_side:
            median, least_to_one_side = value, max(below, above)
    return median  # type: ignore[no-any-return]


@inner
def sum_errors(
    layout: Layout, weights: Floats, complete: Floats, errors: Floats, sums: Records
) -> None:
    """Fill the `sums` of each reading, from the errors of the complete rows."""
    signal, lag, column = layout.signal, layout.lag, layout.column
    for reading in sums.flat:
        reading.cross = reading.square = reading.adjacent = 0.0
    for j in range(len(lag)):
        weight, following, adjacent = weights[column[j]], (j + 1) % len(lag), 0.0
        if signal[j] == signal[following] and lag[following] == lag[j] + 1:
            adjacent = weight * weights[column[following]]
        for t in range(WINDOW):
            if complete[t]:
                reading = sums[t - WINDOW - lag[j], signal[j]]
                reading.cross += weight * errors[t]
                reading.square += weight * weight + TINY
                reading.adjacent += adjacent


@inner
def _fall_of_pair(earlier: np.record, later: np.record) -> tuple[float, bool]:
    """Return what replacing two successive readings takes from the squared errors, by their sums.

    Also return whether the later one is the wilder.
    """
    product, adjacent = earlier.square * later.square, later.adjacent
    determinant = product - adjacent * adjacent
    if not determinant > 1e-6 * product + TINY:
        return 0.0, True
    first = (later.square * earlier.cross - adjacent * later.cross) / determinant
    second = (earlier.square * later.cross - adjacent * earlier.cross) / determinant
    return first * earlier.cross + second * later.cross, abs(second) > abs(first)


@inner
def likeliest(signals: Floats, sums: Records, noise: float) -> tuple[int, int, bool]:
    """Return the sample of the likeliest outlier, or −1; its signal; and whether it is a spike.

    A suspect is a reading whose replacement would take OUTLIER_PENALTY from the errors' χ². Spikes,
    which are far from their neighbours, come first: in a patch of them χ² points at the wrong one.
    """
    best_fall, tallest, sample, signal = OUTLIER_PENALTY, _SPIKE_HEIGHT, -1, 0
    for i in range(signals.shape[1]):
        readings = signals[:, i]
        step = _mean_step(readings)
        for t in range(len(signals)):
            cross, square = sums[t, i].cross, sums[t, i].square
            fall = cross * (cross / square) / noise
            if square and (fall > OUTLIER_PENALTY or np.isinf(noise)):
                height = abs(readings[t] - _median(readings, t)) / step
                if height > tallest:
                    tallest, sample, signal = height, t, i
                elif fall > best_fall and tallest == _SPIKE_HEIGHT:
                    best_fall, sample, signal = fall, t, i
    if tallest > _SPIKE_HEIGHT:
        return sample, signal, True

    # Taken one at a time, two wild readings in a row would pass for those of another signal.
    for t in range(1, len(signals)):
        for i in range(signals.shape[1]):
            keep_rolled()
            squares, later_is_wilder = _fall_of_pair(sums[t - 1, i], sums[t, i])
            fall = squares / noise - OUTLIER_PENALTY
            if fall > best_fall:
                best_fall, sample, signal = fall, t if later_is_wilder else t - 1, i
    return sample, signal, False


@inner
def replace(
    layout: Layout,
    signals: Floats,
    usual: Floats,
    complete: Floats,
    suspect: np.record,
    z: Floats,
    row: Floats,
) -> None:
    """Put a likely value in the place of a suspect, its signature in z, and note a ridge for z.

    The value starts from the median around it, so a wild one of any size costs no digits. Unless
    it was a spike, the value is then fitted under the `usual` model. `row` is scratch.
    """
    sample, signal, cross = suspect.sample, suspect.signal, 0.0
    signals[sample, signal] = _median(signals[:, signal], sample)
    clear(z)
    for j in range(len(layout.lag)):
        t = sample + layout.lag[j] - (len(signals) - WINDOW)
        if layout.signal[j] == signal and 0 <= t < WINDOW and complete[t]:
            load_row(layout, signals, t, row)
            z[t] = usual[WEIGHTS, layout.column[j]]
            cross += z[t] * error_of(row, usual)
    size = dot(z, z, ALL)
    suspect.ridge = _REPLACEMENT_WEIGHT * size + TINY
    if not suspect.spike:
        signals[sample, signal] -= cross / (size + suspect.ridge)
