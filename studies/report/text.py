"""A study's tables for the terminal, Markdown and LaTeX. Each escapes the users' labels in its own way."""

import io
import re
from collections.abc import Iterable

import rich.box
import rich.table
from rich.console import Console
from rich.text import Text

from ...formats.text import printable
from ..contents import Contents
from ..verdict import verdict
from .tables import Table, contributions_table, summary_table

_TERMINAL_ROWS = 12
_RULED = rich.box.Box("    \n    \n -- \n" + "    \n" * 5, ascii=True)  # a rule under the header, in any encoding
_ONE_PAGE = 35
_BUSY = 0.85
_LATEX = {letter: "\\" + letter for letter in "#$%&_{}"} | {
    "\\": r"\textbackslash{}",
    "^": r"\textasciicircum{}",
    "~": r"\textasciitilde{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "±": r"$\pm$",
    "`": r"\textasciigrave{}",
    # After a line's \\ these two would be read as its options.
    "[": "{[}",
    "*": "{*}",
}


def terminal_text(contents: Contents) -> str:
    """The short tables, the verdict and the caveats. The tables fit the terminal, if there is one."""
    screen, text = Console(), io.StringIO()
    width = screen.width if screen.is_terminal else 200
    console = Console(file=text, width=width, force_terminal=False, force_jupyter=False)
    if not contents.comparison.table.empty:
        for table in (summary_table(contents, short=True), contributions_table(contents, short=True)):
            if table.rows:
                console.print(_terminal(table))
                console.print()
    for line in (verdict(contents.comparison), *caveats(contents)):
        console.print(Text(printable(line)), soft_wrap=True)
    return "\n".join(line.rstrip() for line in text.getvalue().splitlines())


def caveats(contents: Contents) -> list[str]:
    """What a reader must know before trusting the tables."""
    notes = list(contents.comparison.notes)
    if len(failures := contents.failures):
        first = failures.iloc[0]
        cause = first["error"].partition("\n")[0][:300]
        notes.insert(
            0,
            f"{len(failures)} of {len(contents.runs)} runs failed, and running the study again retries them. The first "
            f"is {first['algorithm']} on {first['instance']}: {cause}",
        )
    if len({row["budget"] for row in contents.comparison.algorithms}) > 1:
        notes.append("The algorithms had different budgets.")
    timed = contents.runs[contents.runs["stopped"] == "time"].dropna(subset="cpu_share")
    if len(timed) and (share := (timed["cpu_share"] * timed["seconds"]).sum() / timed["seconds"].sum()) < _BUSY:
        notes.append(f"The timed runs got only {share:.0%} of a core on average: the machine was busy with other work.")
    if len(environments(contents)) > 1:
        notes.append("The runs come from different versions of the software or different systems.")
    return notes


def environments(contents: Contents) -> list[str]:
    distinct = {tuple(versions.items()) for versions in contents.runs["versions"].dropna()}
    return sorted(", ".join(f"{name} {version}" for name, version in items) for items in distinct)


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


def markdown(title: str, paragraphs: Iterable[str], tables: Iterable[Table]) -> str:
    blocks = [f"# {_markdown(title)}", *map(_markdown, paragraphs)]
    for table in tables:
        rule = ["---" if position < table.words else "---:" for position in range(len(table.header))]
        lines = [map(_markdown, table.header), rule, *(map(_markdown, row) for row in table.rows)]
        blocks += [f"## {_markdown(table.title)}", "\n".join(f"| {' | '.join(line)} |" for line in lines)]
        blocks += [_markdown(table.note)] * bool(table.note)
    return "\n\n".join(blocks) + "\n"


def _markdown(text: str) -> str:
    escaped = re.sub(r"([\\`*_\[\]<>|&$~#])", r"\\\1", printable(text))
    return re.sub(r"^(\d*)([-+.)]) ", r"\1\\\2 ", escaped)  # nor may it start a list


def latex(tables: Iterable[Table]) -> str:
    blocks = [r"% Needs \usepackage{booktabs,longtable}"]
    for table in tables:
        columns = "l" * table.words + "r" * (len(table.header) - table.words)
        header, *rows = (" & ".join(map(_latex, row)) + r" \\" for row in [table.header, *table.rows])
        caption = rf"\caption{{{_latex(f'{table.title}. {table.note}'.strip())}}}"
        head = [r"\toprule", header, r"\midrule"]
        if len(rows) > _ONE_PAGE:
            lines = [rf"\begin{{longtable}}{{{columns}}}", caption + r" \\", *head, r"\endfirsthead", *head]
            lines += [r"\endhead", *rows, r"\bottomrule", r"\end{longtable}"]
        else:
            lines = [r"\begin{table}[htbp]", r"\centering\small", caption, rf"\begin{{tabular}}{{{columns}}}"]
            lines += [*head, *rows, r"\bottomrule", r"\end{tabular}", r"\end{table}"]
        blocks.append("\n".join(lines))
    return "\n\n".join(blocks) + "\n"


def _latex(text: str) -> str:
    return "".join(_LATEX.get(letter, letter) for letter in printable(text))
