"""A study's results for the terminal."""

import io

import rich.box
import rich.table
from rich.console import Console
from rich.text import Text

from ...formats.text import printable
from ..contents import Contents
from .caveats import caveats
from .cells import Table
from .tables import contributions_table, summary_table

_TERMINAL_ROWS = 12
_RULED = rich.box.Box("    \n    \n -- \n" + "    \n" * 5, ascii=True)  # a rule under the header, in any encoding


def terminal_text(contents: Contents, answer: str) -> str:
    """The short tables, the `answer` and the caveats. The tables fit the terminal, if there is one."""
    screen, text = Console(), io.StringIO()
    width = screen.width if screen.is_terminal else 200
    console = Console(file=text, width=width, force_terminal=False, force_jupyter=False)
    if not contents.comparison.table.empty:
        for table in (summary_table(contents.comparison, short=True), contributions_table(contents, short=True)):
            if table.rows:
                console.print(_terminal(table))
                console.print()
    for line in (*answer.split("\n"), *caveats(contents)):
        console.print(Text(printable(line)), soft_wrap=True)
    return "\n".join(line.rstrip() for line in text.getvalue().splitlines())


def _terminal(table: Table) -> rich.table.Table:
    more = len(table.rows) - _TERMINAL_ROWS
    caption = f"and {more} more" if more > 0 else None
    drawn = rich.table.Table(box=_RULED, show_edge=False, pad_edge=False, padding=0, caption=caption)
    for position, name in enumerate(table.header):
        if position < table.words:
            drawn.add_column(Text(name), overflow="fold")
        else:
            widest = max(len(cell) for cell in [*name.split(), *(row[position] for row in table.rows)])
            drawn.add_column(Text(name), justify="right", min_width=widest + 1)
    for row in table.rows[:_TERMINAL_ROWS]:
        drawn.add_row(*(Text(printable(cell)) for cell in row))
    return drawn
