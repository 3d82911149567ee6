"""What a study writes beside its store: `runs.csv`, and the choice of format for its figures."""

import csv

from ..formats.atomic import written
from ..formats.text import spreadsheet_text
from ..framework.errors import unknown
from .store import COLUMNS, Store


def check_figures(kind: str) -> None:
    if kind not in ("svg", "pdf"):
        raise unknown("format of figures", kind, ("svg", "pdf"))


def write_runs(store: Store) -> None:
    with written(store.folder / "runs.csv") as draft, draft.open("w", newline="", encoding="utf-8") as file:
        writer = csv.DictWriter(file, COLUMNS)
        writer.writeheader()
        for run in store.runs():
            run["error"] = str(run["error"] or "").partition("\n")[0]
            writer.writerow({column: spreadsheet_text(value) for column, value in run.items()})
