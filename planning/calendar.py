"""The shifts of a plant, and the change of axis between the clock and working time.

Working time counts the seconds in which the plant is open, from the start of the plan. It is below 0 before that.
"""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from datetime import date, datetime, time, timedelta, tzinfo
from itertools import accumulate

from ..framework import InputError

#: For each weekday, the shifts that start on it, in minutes from its midnight. A night shift ends after 1440.
Week = tuple[tuple[tuple[int, int], ...], ...]
#: The most days that a calendar reaches either way.
FARTHEST = 50 * 366


@dataclass
class Calendar:
    """Shifts follow the wall clock of `zone`, or of this computer. So a night shift has an hour more or less when the
    clocks change. A holiday cancels the shifts that start on it."""

    start: datetime
    week: Week
    holidays: tuple[date, ...] = ()
    zone: tzinfo | None = None
    # The open periods within `_days` of the start, as timestamps, and the working time at which each opens and closes.
    _days: int = field(default=0, init=False, repr=False, compare=False)

    def __post_init__(self) -> None:
        self._cover(32)

    def working(self, moment: datetime) -> int:
        """The working time at a moment."""
        self._cover(abs((moment.date() - self.start.date()).days) + 3)
        return self._worked(self._timestamp(moment)) - self._zero

    def clock(self, working: float, *, ending: bool = False) -> datetime:
        """The local time at a working time. Between two shifts, it is the start of the next unless work is `ending`."""
        while not 0 < round(working) + self._zero < self._before[-1]:
            self._cover(self._days + 1)
        seconds = round(working) + self._zero
        period = (bisect_left if ending else bisect_right)(self._before, seconds) - 1
        return self._local(self._opens[period] + seconds - self._before[period])

    def closed(self, first: datetime, last: datetime) -> list[tuple[datetime, datetime]]:
        """The spells between two moments in which no shift runs."""
        self.working(first), self.working(last)
        low, high = self._timestamp(first), self._timestamp(last)
        gaps = zip([low, *self._closes], [*self._opens, high], strict=True)
        spells = [(max(since, low), min(until, high)) for since, until in gaps]
        return [(self._local(since), self._local(until)) for since, until in spells if since < until]

    def local(self, moment: datetime) -> datetime:
        """A moment as the plant's clocks show it."""
        return self._local(self._timestamp(moment))

    def is_unclear(self, moment: datetime) -> bool:
        """Whether the clocks skip this time, or show it twice."""
        first, second = (moment.replace(tzinfo=moment.tzinfo or self.zone, fold=fold) for fold in (0, 1))
        return first.timestamp() != second.timestamp()

    def _local(self, timestamp: float) -> datetime:
        return datetime.fromtimestamp(timestamp, self.zone).replace(tzinfo=None)

    def _timestamp(self, moment: datetime) -> int:
        """Of a time that the clocks skip, the moment of the skip."""
        while True:
            timestamp = moment.replace(tzinfo=moment.tzinfo or self.zone).timestamp()
            if moment.tzinfo or self._local(timestamp) == moment:
                return round(timestamp)
            moment = moment.replace(second=0, microsecond=0) + timedelta(minutes=1)

    def _worked(self, timestamp: int) -> int:
        period = bisect_right(self._opens, timestamp) - 1
        return 0 if period < 0 else self._before[period] + min(timestamp, self._closes[period]) - self._opens[period]

    def _cover(self, days: int) -> None:
        if days <= self._days:
            return
        if days > FARTHEST:
            raise InputError("the plan reaches more than 50 years from its start; check its times, dates and shifts")
        self._days = min(max(days, 2 * self._days), FARTHEST)
        periods = merged(self._shifts())
        self._opens, self._closes = [since for since, _ in periods], [until for _, until in periods]
        self._before = [0, *accumulate(until - since for since, until in periods)]
        self._zero = self._worked(self._timestamp(self.start))

    def _shifts(self) -> Iterator[tuple[int, int]]:
        holidays = set(self.holidays)
        for day in (self.start.date() + timedelta(offset) for offset in range(-self._days, self._days + 1)):
            midnight = datetime.combine(day, time())
            for shift in () if day in holidays else self.week[day.weekday()]:
                since, until = (self._timestamp(midnight + timedelta(minutes=minute)) for minute in shift)
                yield since, until


def merged(spans: Iterable[tuple[int, int]]) -> list[tuple[int, int]]:
    """The spans in order, with those that touch as one and without the empty ones."""
    found: list[tuple[int, int]] = []
    for since, until in sorted(spans):
        if found and since <= found[-1][1]:
            found[-1] = found[-1][0], max(until, found[-1][1])
        elif since < until:
            found.append((since, until))
    return found
