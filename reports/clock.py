"""A calendar as the axis of a chart. It counts hours on the wall clock, from the Monday before the plan starts."""

from __future__ import annotations

import math
from bisect import bisect_left, bisect_right
from datetime import datetime, time, timedelta
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from collections.abc import Sequence

    from ..framework import Operation
    from ..planning.book import Book

WEEK = 7 * 24
Spell = tuple[float, float]


class Clock:
    def __init__(self, book: Book, timetable: Sequence[Operation]) -> None:
        self.book = book
        first = book.start_at(min(0, *(each.start - each.setup for each in timetable)))
        last = book.end_at(max(each.end for each in timetable))
        midnight = datetime.combine(first.date(), time())
        self.origin, self.left = midnight - timedelta(first.weekday()), 24.0 * first.weekday()
        self.closed = [(self.hours(a), self.hours(b)) for a, b in book.calendar.closed(midnight, last + timedelta(7))]
        self.now = self.hours(book.now) if book.now else None

    def hours(self, moment: datetime) -> float:
        return round((moment - self.origin) / timedelta(hours=1), 5)

    def spell(self, since: float, until: float) -> Spell:
        """Of working minutes. The hour that comes twice has no room of its own."""
        start = self.hours(self.book.start_at(since))
        return start, max(start, self.hours(self.book.end_at(until)))

    def placed(self, operation: Operation) -> Operation:
        start, end = self.spell(operation.start, operation.end)
        setup = start - self.spell(self.book.begin(operation), operation.start)[0] if operation.setup else 0
        leaves = self.spell(operation.end, operation.leaves)[1] if operation.leaves > operation.end else end
        return operation._replace(start=start, end=end, setup=round(max(0, setup), 5), leaves=leaves)

    def longest_open(self, start: float, end: float) -> Spell:
        """The longest part of a bar that no closed hours cover, which is where its label goes."""
        inside = self.closed[bisect_left(self.closed, (start,)) : bisect_right(self.closed, (end,))]
        edges = [start, *(edge for spell in inside if spell[1] - spell[0] > 1 for edge in spell), end]
        return max(zip(edges[::2], edges[1::2], strict=True), key=lambda part: part[1] - part[0])

    def ticks(self, left: float, right: float, most: float) -> list[float]:
        rough = (right - left) / most
        step = next((hours for hours in (1, 2, 3, 6, 12, 24) if hours >= rough), 0)
        step = step or (48 if rough <= 48 else WEEK * math.ceil(rough / WEEK))
        return list(range(step * math.ceil(left / step), int(right) + 1, step))

    def label(self, hours: float) -> str:
        moment = self.origin + timedelta(hours=hours)
        return f"{moment:%H:%M}" if hours % 24 else f"{moment:%a} {moment.day} {moment:%b}"
