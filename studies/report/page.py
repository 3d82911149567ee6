"""A study's report: one page that needs no other file, and the same tables and figures for a manuscript."""

import base64
import re
from pathlib import Path
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined

from ...formats.atomic import written
from ...framework.errors import InputError
from ..contents import Contents
from ..verdict import findings, verdict
from .figures import Picture, study_figures
from .tables import Table, operator_means, study_tables
from .text import caveats, environments, latex, markdown

_FINDINGS, _FAULTS = 6, 30
_OURS = re.compile(r"(summary|contributions|factors-\d+|(deviation|objective)-by-size|convergence|operators)")


def write_report(contents: Contents, figures: str) -> Path:
    comparison, folder = contents.comparison, contents.folder
    operators = operator_means(contents)
    tables = study_tables(contents, operators)
    pictures = study_figures(contents, operators, {"svg", figures})
    title = contents.study.get("title") or "Study report"
    found = findings(comparison, contents.contributions)[:_FINDINGS]
    notes = caveats(contents)
    environment = Environment(
        loader=PackageLoader(__package__), autoescape=True, undefined=StrictUndefined, trim_blocks=True
    )
    environment.filters["embedded"] = lambda svg: "data:image/svg+xml;base64," + base64.b64encode(svg).decode()
    page = environment.get_template("study.html").render(
        title=title,
        verdict=verdict(comparison),
        findings=found,
        notes=notes,
        extent=_extent(contents),
        tables=tables,
        pictures=pictures,
        faults=_faults(contents),
        setup=_setup(contents),
        environments=environments(contents),
    )
    _write_figures(folder / "figures", pictures, figures)
    _write(folder / "tables.md", markdown(title, [verdict(comparison), *found, *notes], tables.values()).encode())
    _write(folder / "tables.tex", latex(tables.values()).encode())
    _write(folder / "report.html", page.encode())
    return folder / "report.html"


def _write(path: Path, content: bytes) -> None:
    with written(path) as draft:
        draft.write_bytes(content)


def _write_figures(folder: Path, pictures: dict[str, Picture], kind: str) -> None:
    try:
        folder.mkdir(exist_ok=True)
        for name, picture in pictures.items():
            _write(folder / f"{name}.{kind}", picture.files[kind])
        for old in list(folder.iterdir()):  # a figure of an earlier report would pass for one of this
            current = old.stem in pictures and old.suffix == f".{kind}"
            if _OURS.fullmatch(old.stem) and old.suffix in (".svg", ".pdf") and not current:
                old.unlink()
    except OSError as error:
        raise InputError(f"cannot write the figures to {folder}: {error.strerror or error}") from None


def _extent(contents: Contents) -> str:
    comparison = contents.comparison
    counts = {"algorithm": len(comparison.labels), "instance": len(comparison.table), "run": len(comparison.runs)}
    words = ", ".join(f"{count:,} {name}{'s' * (count != 1)}" for name, count in counts.items())
    budgets = {row["budget"] for row in comparison.algorithms}
    limit = f" Budget: {budgets.pop()}." if len(budgets) == 1 else ""
    return f"{words} compared.{limit} Study seed {contents.study.get('seed')}."


def _faults(contents: Contents) -> list[dict[str, Any]]:
    """The failed runs, grouped by algorithm and cause."""
    failures = contents.failures
    causes = [error.partition("\n")[0] for error in failures["error"]]
    groups = failures.assign(cause=causes).groupby(["algorithm", "cause"], sort=False)
    return [
        {
            "algorithm": algorithm,
            "cause": cause[:300],
            "count": len(runs),
            "runs": [f"{run.instance} (seed {run.seed})" for run in runs.head(20).itertuples()],
            "error": runs["error"].iloc[0],
        }
        for (algorithm, cause), runs in sorted(groups, key=lambda group: -len(group[1]))[:_FAULTS]
    ]


def _setup(contents: Contents) -> Table:
    rows = []
    for row in contents.algorithms:
        wishes = f", {row['wanted']} alternatives" if row["wanted"] else ""
        wishes += f", tolerance {row['tolerance']:g}" if row["tolerance"] else ""
        code = f" (own code {row['code']})" if row["code"] else ""
        rows.append([row["algorithm"], row["budget"] + wishes, row["wiring"] + code])
    return Table("Algorithms", ["Label", "Budget", "Wiring"], rows, 3)
