"""`tables.md`."""

import re
from collections.abc import Iterable

from ...formats.text import printable
from .cells import Table


def markdown(title: str, paragraphs: Iterable[str], tables: Iterable[Table]) -> str:
    blocks = [f"# {_escaped(title)}", *map(_escaped, paragraphs)]
    for table in tables:
        rule = ["---" if position < table.words else "---:" for position in range(len(table.header))]
        lines = [map(_escaped, table.header), rule, *(map(_escaped, row) for row in table.rows)]
        blocks += [f"## {_escaped(table.title)}", "\n".join(f"| {' | '.join(line)} |" for line in lines)]
        blocks += [_escaped(table.note)] * bool(table.note)
    return "\n\n".join(blocks) + "\n"


def _escaped(text: str) -> str:
    escaped = re.sub(r"([\\`*_\[\]<>|&$~#])", r"\\\1", printable(text))
    return re.sub(r"^(\d*)([-+.)]) ", r"\1\\\2 ", escaped)  # nor may it start a list
