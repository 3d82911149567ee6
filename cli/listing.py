"""`harmoflow list`: what is registered, and which plug-ins failed to load."""

import shutil
import textwrap


def listing() -> None:
    """List the algorithms, problems, operators and benchmarks."""
    from ..formats.text import printable
    from ..framework.registry import broken, names

    sections = {
        "Algorithms (--algorithm)": {name: _about(made) for name, made in names("algorithm").items()},
        "Problems (--problem)": {name: _about(made) for name, made in names("problem").items()},
        "Objectives (--objective)": {
            "makespan": "The time at which the last job is done.",
            "flowtime": "The sum of the jobs' times in the shop.",
            "tardiness": "The weighted sum of the jobs' lateness; needs due dates.",
            "late-jobs": "The number of late jobs, or the sum of their weights; needs due dates.",
            "max-tardiness": "The largest weighted lateness of a job; needs due dates.",
            "energy": "Power times time, at work and idle; for the problem speeds.",
        },
        "Operators (inside an --algorithm expression)": {
            name: f"[{getattr(made, 'role', None) if isinstance(getattr(made, 'role', None), str) else 'any'}] "
            + _about(made)
            for name, made in names("operator").items()
        },
        "Benchmarks (SOURCE)": {
            "Ta001 to Ta120": "Taillard's flowshop instances.",
            "Ta031_3": "The same with 2 to 7 factories: Naderi and Ruiz's large set.",
            "P60_2_5_1": "The paper's family: jobs, factories, machines, and a number from 1 to 10.",
            "G30_2_5_1": "A random instance of any --problem: jobs, factories, machines, and a seed.",
        },
        "Plug-ins that failed to load": broken(),
    }
    columns = max(60, shutil.get_terminal_size((120, 24)).columns)
    blocks = []
    for title, entries in sections.items():
        if entries:
            wide = min(24, max(map(len, entries)))
            lines = (f"  {printable(name):{wide}}  {printable(text)}" for name, text in entries.items())
            wrapped = (textwrap.fill(line, columns, subsequent_indent=" " * (wide + 4)) for line in lines)
            blocks.append("\n".join([title, *wrapped]))
    print("\n\n".join(blocks))


def _about(made: object) -> str:
    """The first paragraph of the docstring."""
    return " ".join((made.__doc__ or "").strip().split("\n\n")[0].split())
