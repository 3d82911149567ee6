"""`runs.csv`: one line for each run."""

import csv
from pathlib import Path

from ..formats.atomic import written
from ..formats.text import spreadsheet_text
from .store import COLUMNS, Store


def write_runs(store: Store, folder: Path) -> None:
    with written(folder / "runs.csv") as draft, draft.open("w", newline="", encoding="utf-8") as file:
        writer = csv.DictWriter(file, COLUMNS)
        writer.writeheader()
        for run in store.runs():
            run["error"] = (run["error"] or "").partition("\n")[0]
            writer.writerow({column: spreadsheet_text(value) for column, value in run.items()})
