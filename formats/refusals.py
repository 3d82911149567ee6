"""The errors for sources that hold another kind of shop, or are laid out in a way that is not read."""

from ..framework.errors import InputError

_SUPPORTED = (
    "harmoflow reads tables (CSV, xlsx, xls, ods) with a row for each job or operation, a line 'jobs machines' over a "
    "matrix, the Taillard, VRF, Naderi-Ruiz, OR-Library and PyJobShop formats, and its own JSON; see docs/formats.md"
)


class JobShopFound(InputError):
    """The jobs have routes of their own. Whoever can read those catches this."""


def job_shop(where: str, evidence: str, mend: str = "") -> JobShopFound:
    mend = mend or "its routes cannot be read from this layout; give a table of Job, Step, Machine and Time"
    return JobShopFound(f"{where}: {evidence}, so this is a job shop; {mend}")


def flexible_job_shop(where: str, evidence: str) -> InputError:
    return InputError(f"{where}: {evidence}, so this is a flexible job shop, which is not supported; {_SUPPORTED}")


def hybrid(where: str, evidence: str, mend: str) -> InputError:
    return InputError(f"{where}: {evidence}, so this is a hybrid flowshop, with parallel machines; {mend}")


def unequal_machines(where: str, evidence: str, mend: str) -> InputError:
    return hybrid(where, evidence, f"those of a stage must be alike, with one time for each job; {mend}")


def unknown_layout(where: str, evidence: str) -> InputError:
    return InputError(f"{where}: the layout is unknown, as {evidence}; {_SUPPORTED}")


def other_format(where: str, name: str) -> InputError:
    return InputError(f"{where} looks like {name}, a format that is not read; {_SUPPORTED}")
