"""How the times of a clock are written in the tables."""

import math
from dataclasses import dataclass, replace

import numpy as np

from sparsetrack.base.arrays import Floats
from sparsetrack.recordings.clock import Clock
from sparsetrack.recordings.dates import DATE, DAY, DURATION, NUMBER, OF_DAY, YEARLESS

# These are the lengths of ISO stamps that end with the day, the minute and the second.
TO_DAY, TO_MINUTE, TO_SECOND = 10, 16, 19
_NANOSECONDS = {TO_DAY: DAY * 1e9, TO_MINUTE: 60e9, TO_SECOND: 1e9, 23: 1e6, 26: 1e3, 29: 1.0}
"""The worth of the last digit in an ISO stamp of each length."""
_NOT_GIVEN = {YEARLESS: 5, OF_DAY: 11, DURATION: 11}
"""The characters at the start of an ISO stamp, its year or its date, that these kinds lack."""
_YEARS = -62135596800.0, 253402300800.0  # from 1 to 9999, in seconds since 1970


def iso_length(seconds: Floats) -> int:
    """Return the length of the shortest ISO stamps that hold these times of day whole."""
    nanoseconds = np.round(seconds[~np.isnan(seconds)] % DAY * 1e9)
    return next(length for length, digit in _NANOSECONDS.items() if not (nanoseconds % digit).any())


@dataclass(frozen=True)
class Spelling:
    """The format of one clock's stamps. Its times are counted from `start`, to save digits."""

    clock: Clock
    kind: int
    start: float = 0.0
    offset: float = math.nan  # from UTC, in seconds; NaN for a clock with no zone
    length: int = TO_SECOND
    separator: str = " "  # between the date and the time
    zone: str = ""  # the offset as it is written

    @property
    def second(self) -> float:
        """The length of a second in the clock's unit, or 0 if that is not known."""
        return self.clock.second if self.kind == NUMBER else 1.0

    @property
    def wall(self) -> float:
        """The amount that turns a time into that of the wall clock."""
        return self.start + float(np.nan_to_num(self.offset))

    @property
    def epoch(self) -> float:
        """The amount that turns a time into the one whose phase tells the time of day."""
        return self.wall + self.clock.origin

    @property
    def local(self) -> bool:
        """Whether the clock may keep summer time without saying so."""
        return self.kind == DATE and math.isnan(self.offset)

    def holding(self, step: float) -> "Spelling":
        """Return this spelling with the digits that a step of this size needs."""
        needed = iso_length(np.array([step]))
        return self if needed <= self.length else replace(self, length=max(needed, TO_SECOND))

    def iso(self, midnights: Floats, seconds: Floats) -> list[str]:
        """Write ISO stamps. The times come in two parts, so that no nanosecond is lost."""
        whole, nanoseconds = np.divmod(np.round(np.nan_to_num(seconds) * 1e9), 1e9)
        moments = np.nan_to_num(midnights + whole).clip(*_YEARS).astype("datetime64[s]")
        texts = np.datetime_as_string(moments).tolist()
        if self.length > TO_SECOND:
            texts = [f"{text}.{part:09.0f}" for text, part in zip(texts, nanoseconds, strict=True)]
        return [text[: self.length].replace("T", self.separator) + self.zone for text in texts]

    def __call__(self, times: Floats) -> list[str]:
        """Write stamps for times that the file does not hold. One that is NaN is left empty."""
        known = np.nan_to_num(times)
        if self.kind == NUMBER:
            origin = self.clock.origin
            texts = [
                str(origin + round(t)) if origin or t.is_integer() else f"{t:.15g}"
                for t in known.tolist()
            ]
        else:
            days, seconds = np.divmod(known + self.wall % DAY, DAY)
            decimals = max(self.length - TO_SECOND - 1, 0)
            texts = self.iso((days + self.wall // DAY) * DAY, seconds.round(decimals))
            texts = [text[_NOT_GIVEN.get(self.kind) :] for text in texts]
            if self.kind == DURATION:
                texts = [f"{day:.0f} days {text}" for day, text in zip(days, texts, strict=True)]
        return ["" if math.isnan(t) else text for t, text in zip(times, texts, strict=True)]
