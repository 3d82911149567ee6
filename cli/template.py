"""`harmoflow template`: write an order book to start from."""

import sys
from datetime import datetime
from pathlib import Path
from typing import Annotated

from typer import Argument, Option


def template(
    file: Annotated[Path, Argument(metavar="FILE.xlsx", help="The workbook to write. It must not exist yet.")],
    start: Annotated[
        datetime | None,
        Option("--from", metavar="DATE", formats=["%Y-%m-%d"], help="Its first day. Default: next Monday."),
    ] = None,
) -> None:
    """Write a filled workbook of orders, routings, lines and shifts, which solves as it is."""
    from ..formats.text import printable
    from ..planning import write_template

    write_template(file, start.date() if start else None)
    print(printable(f"Wrote {file}. Try: harmoflow solve {file} --out plan.html"), file=sys.stderr)
