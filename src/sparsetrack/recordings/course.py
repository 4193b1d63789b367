"""Which way a clock runs, and whether its dates put the day, the month or the year first."""

import math

import numpy as np

from sparsetrack.base.arrays import Floats
from sparsetrack.base.errors import SparsetrackError
from sparsetrack.recordings.dates import ORDERS

_MOSTLY = 0.9  # the share of its steps that a clock takes in one direction; some stamps are late
_YEAR_FIRST = ORDERS.index("ymd")


class Course:
    """Counts the steps of a clock under each of ORDERS, a chunk at a time."""

    def __init__(self, stated: str | None = None) -> None:
        self._stated = stated  # the order that the user gave
        self.unread, self.forward, self.backward, self.uneven = np.zeros((4, 3), int)
        self._last, self._usual_step = np.full((2, 3), np.nan)
        self._differ = np.zeros((3, 3), bool)  # whether two orders ever gave different times

    def add(self, times: Floats) -> None:
        """Count the next times (k, 3), which are NaN where an order cannot read the stamp."""
        self.unread += np.isnan(times).sum(0)
        self._differ |= (abs(times[:, :, None] - times[:, None]) > 0).any(0)
        steps = np.diff(times, axis=0, prepend=[self._last])
        for order, column in enumerate(steps.T):
            if math.isnan(self._usual_step[order]) and np.isfinite(column).any():
                self._usual_step[order] = np.nanmedian(column)
        self.forward += (steps > 0).sum(0)
        self.backward += (steps < 0).sum(0)
        self.uneven += (abs(steps - self._usual_step) > abs(self._usual_step) / 2).sum(0)
        self._last = times[-1]

    def _likeliest(self) -> list[int]:
        """Return the orders that can read the most dates and, of those, turn round least."""
        if self._stated:
            order = ORDERS.index(self._stated)
            if self.unread[order] > self.unread.min():
                raise SparsetrackError(
                    f"some of its dates cannot be read in the order {self._stated}"
                )
            return [order]
        faults = list(zip(self.unread, np.minimum(self.forward, self.backward), strict=True))
        year_last = [order for order in range(_YEAR_FIRST) if faults[order] == min(faults)]
        # A year of two digits comes first only if that makes the clock more even.
        more_even = (self.uneven[_YEAR_FIRST] < self.uneven[year_last]).all()
        return [_YEAR_FIRST] if faults[_YEAR_FIRST] == min(faults) and more_even else year_last

    @property
    def order(self) -> int:
        """Of the likeliest orders, the one with the most even steps, and then with the shortest.

        Read in the wrong order, the first days of a month are whole months apart.
        """
        return min(self._likeliest(), key=lambda k: (self.uneven[k], abs(self._usual_step[k])))

    def runs_backwards(self) -> bool:
        """Tell whether the newest row comes first. It is an error if that is not clear."""
        backwards, *others = set((self.backward > self.forward)[self._likeliest()].tolist())
        if others:
            raise SparsetrackError(
                "its dates run forwards or backwards, as the day or the month comes first; "
                "give --date-order dmy or --date-order mdy"
            )
        if backwards and not self.runs_one_way():
            raise SparsetrackError(
                "its times run backwards in places; sort the rows by time, or give --no-time"
            )
        return bool(backwards)

    def has_rival(self) -> bool:
        """Tell whether another order gives other times that are just as even."""
        rivals = self._differ[self.order] & (self.uneven == self.uneven[self.order])
        return any(rivals[self._likeliest()])

    def runs_one_way(self) -> bool:
        moves = self.forward[self.order], self.backward[self.order]
        return bool(max(moves) >= _MOSTLY * sum(moves))
