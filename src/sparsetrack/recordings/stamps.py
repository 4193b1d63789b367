"""The stamps of a series: as times to reckon with, and as text in one format."""

import math
import re
from collections.abc import Iterator
from datetime import datetime, timedelta
from itertools import compress, filterfalse
from zoneinfo import ZoneInfo

import numpy as np

from sparsetrack.base.arrays import Floats
from sparsetrack.base.spool import Spool, TextSpool, spans
from sparsetrack.recordings.cells import is_missing, printable
from sparsetrack.recordings.clock import Clock, instants
from sparsetrack.recordings.course import Course
from sparsetrack.recordings.dates import (
    DATE,
    DAY,
    KIND,
    MIDNIGHTS,
    NUMBER,
    OF_DAY,
    OFFSET,
    ORDERS,
    SECONDS,
    SHORT_YEAR,
    UNREAD,
    in_region,
)
from sparsetrack.recordings.spelling import TO_DAY, TO_SECOND, Spelling, iso_length

_ISO = re.compile(r"\d{4}-\d\d-\d\d(?:([ T])\d\d:\d\d(?::\d\d(?:\.\d{1,9})?)?)?")
_NEARLY_A_CENTURY = 90 * 12  # months: so long a step is a year of two digits that wraps round
_CALENDAR = -719_160 * DAY, 2_932_895 * DAY  # just within the years 1 to 9999
_CHUNK = 4096


class _RegionalClock:
    """Finds the offsets of stamps that name a region, such as Europe/Paris.

    In the hour that autumn repeats, it takes the pass that keeps the clock's pace.
    """

    def __init__(self) -> None:
        self._last, self._step = math.nan, 0.0

    def offset(self, wall: float, region: ZoneInfo) -> float:
        """Return the offset of the next stamp, which shows `wall` seconds since 1970."""
        if not _CALENDAR[0] < wall < _CALENDAR[1]:
            return math.nan
        moment = datetime(1970, 1, 1, tzinfo=region) + timedelta(seconds=wall)
        passes = [moment.replace(fold=fold).timestamp() for fold in (0, 1)]

        def surprise(time: float) -> tuple[bool, float]:
            step = time - self._last
            return step * self._step < 0, abs(step - self._step)

        time = min(passes, key=surprise)
        if passes[0] == passes[1] and not math.isnan(self._last):
            self._step = time - self._last
        self._last = time
        return round(wall - time)


class Timekeeper:
    """Follows a clock from row to row, in constant memory."""

    def __init__(self, clock: Clock, date_order: str | None = None) -> None:
        self.clock, self.course = clock, Course(date_order)
        self._kinds = np.zeros(5, int)  # the number of stamps of each kind
        self._unread = 0  # the number of those that are neither missing nor of any kind
        self._length = TO_DAY  # that ISO stamps need
        self._offsets = [set[float]() for _ in ORDERS]  # those seen, with inf for no zone
        self._regional = [_RegionalClock() for _ in ORDERS]
        self._first, self._start = "", math.nan  # the first stamp that was read, and its midnight
        self._last_time_of_day, self._days = math.nan, 0.0

    def _count_days(self, parts: Floats) -> None:
        """Start a new day wherever a time of day falls by more than twelve hours."""
        rows = parts[:, KIND] == OF_DAY
        if rows.any():
            seconds = parts[rows, SECONDS]
            steps = np.nan_to_num(np.diff(seconds, prepend=self._last_time_of_day))
            # A stopwatch that has passed 24 hours counts its own days.
            days = self._days - np.where(seconds < DAY, np.round(steps / DAY), 0).cumsum()
            parts[rows, MIDNIGHTS] = DAY * days[:, None]
            self._last_time_of_day, self._days = seconds[-1], days[-1]

    def _settle_offsets(self, parts: Floats, texts: list[str]) -> None:
        """Turn the stamps that name a region into UTC, and note the offsets under each order."""
        offsets = parts[:, [OFFSET] * len(ORDERS)]
        for row in np.flatnonzero(np.isnan(parts[:, OFFSET]) & (parts[:, KIND] == DATE)).tolist():
            if "/" in texts[row] and (region := in_region(texts[row])[1]):
                walls = parts[row, MIDNIGHTS] + parts[row, SECONDS]
                offsets[row] = [c.offset(walls[k], region) for k, c in enumerate(self._regional)]
                parts[row, MIDNIGHTS] -= offsets[row]
                parts[row, OFFSET] = 0
        for order, seen in enumerate(self._offsets):
            read = ~np.isnan(parts[:, order])
            seen.update(np.unique(np.nan_to_num(offsets[read, order], nan=np.inf)).tolist())

    def follow(self, texts: list[str]) -> tuple[Floats, Floats]:
        """Read the next stamps. Return their parts (k, 7), and their times under each order."""
        parts = self.clock.stamps(texts)
        self._count_days(parts)
        self._settle_offsets(parts, texts)
        read = ~np.isnan(parts[:, MIDNIGHTS]).all(1)
        self._unread += sum(not is_missing(texts[row]) for row in np.flatnonzero(~read))
        if read.any() and not self._first:
            self._first = texts[read.argmax()]
            self._start = np.nanmin(parts[read.argmax(), MIDNIGHTS]) // DAY * DAY
        kinds, seconds = parts[read, KIND], parts[read, SECONDS]
        self._kinds += np.bincount(kinds.astype(int), minlength=len(self._kinds))
        self._length = max(self._length, iso_length(seconds[kinds != NUMBER]))
        times = instants(parts, self._start)
        self.course.add(times)
        return parts, times

    def spelling_so_far(self, keep_form: bool = True) -> Spelling:
        """Choose a format that holds all stamps so far. Offsets that differ become UTC.

        With `keep_form`, stamps that are written in ISO 8601 keep their separator and digits.
        """
        kind, offsets = int(self._kinds.argmax()), self._offsets[self.course.order]
        offset, zone = math.nan, ""
        if offsets and np.inf not in offsets:
            offset = min(offsets) if len(offsets) == 1 else 0.0
            hours, minutes = divmod(round(abs(offset) / 60), 60)
            zone = f"{math.copysign(hours, offset):+03.0f}:{minutes:02}"
            if self._first.endswith("Z") and not offset:
                zone = "Z"
        length, separator = TO_DAY, " "
        if keep_form and (form := _ISO.match(self._first)):
            length, separator = form.end(), form[1] or " "
        if self._length > length or kind != DATE or (length == TO_DAY and zone):
            length = max(self._length, TO_SECOND)
        return Spelling(self.clock, kind, self._start, offset, length, separator, zone)

    @property
    def understood(self) -> bool:
        return bool(self._kinds.sum() > self._unread)


class Stamps(Timekeeper):
    """Takes the stamps of the rows in the file's order. After `settle` the oldest is first."""

    def __init__(self, clock: Clock, date_order: str | None) -> None:
        super().__init__(clock, date_order)
        self._texts, self._parts = TextSpool(), Spool(len(UNREAD))
        self.order, self.backwards, self.spelling = 0, False, Spelling(clock, NUMBER)

    def __len__(self) -> int:
        return len(self._parts)

    def add(self, texts: list[str]) -> None:
        self._texts.append(texts)
        self._parts.append(self.follow(texts)[0])

    def settle(self, keep_form: bool) -> list[str]:
        """Fix the order, the direction and the format, and return the notes for the user."""
        if not self.understood:
            if note := self._not_understood():
                return [f"warning: {note}; the rows were taken in the file's order, oldest first"]
            return []
        self.order, self.backwards = self.course.order, self.course.runs_backwards()
        self.spelling, offsets = self.spelling_so_far(keep_form), self._offsets[self.order]
        notes = []
        if note := self._not_understood():
            notes.append(note)
        if self.course.has_rival():
            notes.append(
                f"warning: {self._first[:40]!r} was read in the order {ORDERS[self.order]}; "
                "if that is wrong, give --date-order"
            )
        if np.inf in offsets and len(offsets) > 1:
            notes.append("warning: only some stamps have a known zone, so all zones were left out")
        if self.backwards:
            self._parts.reverse()
            self._texts.reverse()
            notes.append("the rows run newest first, and were put in time order")
        if years := self._settle_centuries():
            notes.append(f"the century is not given, so the years were taken as {years}")
        return notes

    def _not_understood(self) -> str:
        """Count the stamps with no time, also those of another kind or order than most."""
        count, example = 0, ""
        for span in spans(0, len(self), _CHUNK):
            if (timeless := np.isnan(self.times(span))).any():
                for text in filterfalse(is_missing, compress(self._texts[span], timeless)):
                    count, example = count + 1, example or printable(text)[:40]
        if not count:
            return ""
        return f"{count} of {len(self)} stamps are not understood, such as {example!r}"

    def _settle_centuries(self) -> str:
        """Let years of two digits run back from the newest, and return the years that they span."""
        later, years = list[int](), set()
        for span in reversed(list(spans(0, len(self), _CHUNK))):
            parts = self._parts[span]
            midnights = parts[::-1, self.order]  # a view, with the newest first
            short = (parts[::-1, SHORT_YEAR] == 1) & ~np.isnan(midnights)
            if short.any():
                noons = (midnights[short] + DAY / 2).astype("datetime64[s]")
                months = noons.astype("datetime64[M]")
                counts = np.unwrap([*later, *months.astype(int)], _NEARLY_A_CENTURY, period=1200)
                true_months, later = counts[len(later) :].astype(months.dtype), [counts[-1]]
                midnights[short] += (true_months.astype(noons.dtype) - months).astype(float)
                self._parts[span] = parts
                years |= {str(true_months.min())[:4], str(true_months.max())[:4]}
        return f"{min(years)} to {max(years)}" if len(years) > 1 else "".join(years)

    def _wall_clock(self, rows: slice) -> tuple[Floats, Floats]:
        """Return the times in the spelling's zone, as a large part and the seconds to add to it.

        The first is NaN where a stamp is not understood, or is not of the spelling's kind.
        """
        parts = self._parts[rows]
        days = parts[:, self.order] + np.nan_to_num(self.spelling.offset - parts[:, OFFSET])
        fits = (parts[:, KIND] == self.spelling.kind) & self.understood
        return np.where(fits, days, np.nan), parts[:, SECONDS]

    def times(self, rows: slice) -> Floats:
        """Return the times from the spelling's start, or NaN where a stamp is not understood."""
        days, seconds = self._wall_clock(rows)
        return days - self.spelling.wall + seconds

    def chunks(self) -> Iterator[Floats]:
        return map(self.times, spans(0, len(self), _CHUNK))

    def __getitem__(self, rows: slice) -> list[str]:
        """Return dates in ISO 8601, and anything else as the file has it."""
        texts = self._texts[rows]
        if self.spelling.kind != DATE:
            return texts
        days, seconds = self._wall_clock(rows)
        spelled = zip(texts, self.spelling.iso(days, seconds), np.isnan(days), strict=True)
        return [("" if is_missing(old) else old) if unread else new for old, new, unread in spelled]
