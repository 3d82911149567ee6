"""Names that are meant as one, and would be counted as two."""

import re
from collections.abc import Callable, Iterable

from ..framework.errors import InputError
from .options import quoted
from .vocabulary import words


def refuse_respelt(names: Iterable[str], where: Callable[[str], str]) -> None:
    spellings: dict[tuple[str, ...], str] = {}
    for name in names:
        if (other := spellings.setdefault(_spelling(name), name)) != name:
            raise InputError(f"{where(name)}: {quoted(name)} is also spelt {quoted(other)}; use one")


def _spelling(name: str) -> tuple[str, ...]:
    """What is left of a name without letter case, accents, blanks and full stops."""
    return "".join(word if not word.isdecimal() else f"{word} " for word in words(name)), *re.findall(r"[+#*']", name)
