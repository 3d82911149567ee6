"""What a sheet, column or cell of an order book is about, by the lists in topics.toml."""

import re
import tomllib
from functools import cache, lru_cache
from importlib.resources import files

from .headings import without_unit
from .vocabulary import sense, words


@cache
def _topics() -> dict[tuple[str, ...], str]:
    lists = tomllib.loads((files(__package__) / "topics.toml").read_text("utf-8"))
    return {words(entry): name for name, entries in lists.items() for entry in entries.split(",")}


@lru_cache(maxsize=4096)
def topic(text: str) -> str | None:
    """For example "customer" for "Customer name" or "Kunde"."""
    found = words(without_unit(text))
    return _topics().get(found) or _topics().get(tuple(word for word in found if sense(word) != "id"))


def items(cell: str) -> list[str]:
    """The parts of a list in one cell."""
    return [item.strip() for item in re.split(r"[,;|]", cell) if item.strip()]
