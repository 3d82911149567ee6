"""The errors for sources that hold another kind of shop, or are laid out in a way that is not read."""

from ..framework.errors import InputError

_SUPPORTED = (
    "harmoflow reads tables (CSV, xlsx, xls, ods) with a row for each job or operation, a line 'jobs machines' over a "
    "matrix, the Taillard, VRF, Naderi-Ruiz, OR-Library and PyJobShop formats, and its own JSON; see docs/formats.md"
)


def job_shop(where: str, evidence: str, mend: str = "") -> InputError:
    cause = "this is a job shop, and harmoflow solves flowshops, in which all jobs take one route"
    return InputError(f"{where}: {evidence}, so {cause}" + (f"; {mend}" if mend else ""))


def flexible_job_shop(where: str, evidence: str) -> InputError:
    return InputError(f"{where}: {evidence}, so this is a flexible job shop, which is not supported; {_SUPPORTED}")


def hybrid(where: str, evidence: str, mend: str = "") -> InputError:
    cause = "this is a hybrid flowshop, with parallel machines, and harmoflow solves lines with one machine a stage"
    return InputError(f"{where}: {evidence}, so {cause}" + (f"; {mend}" if mend else ""))


def unknown_layout(where: str, evidence: str) -> InputError:
    return InputError(f"{where}: the layout is unknown, as {evidence}; {_SUPPORTED}")


def other_format(where: str, name: str) -> InputError:
    return InputError(f"{where} looks like {name}, a format that is not read; {_SUPPORTED}")
