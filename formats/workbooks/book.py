"""Opening a workbook of any kind, and choosing among its sheets."""

import io
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import islice

from ...framework.errors import InputError
from .. import limits
from ..exports import orders_sheet, sheet_topic
from ..factories import is_factory
from ..grid import Grid, collect
from ..options import Options, choose, quoted
from ..refusals import other_format
from ..sheets import is_side_sheet
from .stored import Sheet

_ZIP, _COMPOUND = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_SAMPLE = 400  # rows of each sheet that is not read


def is_workbook(raw: bytes) -> bool:
    return raw.startswith((_ZIP, _COMPOUND))


def workbook_grids(raw: bytes, source: str, options: Options) -> tuple[dict[str, Grid], dict[str, Grid]]:
    """By title: the sheet to read, or one for each factory, or those of an export with its orders first; and the others
    that are not empty. Of those, only one that adds data to the first is read to its end."""
    with _reading(source):
        return _grids(*_sheets(raw, source), source, options)


def all_grids(raw: bytes, source: str) -> dict[str, Grid]:
    """Each sheet by its title."""
    with _reading(source):
        kind, sheets = _sheets(raw, source)
        rows = {sheet.title: [row for row in sheet.rows() if any(row.cells)] for sheet in sheets}
    return {title: Grid(f"{source}, sheet {quoted(title)}", kind, own) for title, own in rows.items()}


@contextmanager
def _reading(source: str) -> Iterator[None]:
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which do not matter here
            yield
    except InputError:
        raise
    except Exception as error:  # the libraries have no common error for a damaged file
        mend = "open it in a spreadsheet program and save it as xlsx or CSV, without a password"
        raise InputError(f"{source} is not a whole workbook ({type(error).__name__}); {mend}") from None


def _sheets(raw: bytes, source: str) -> tuple[str, list[Sheet]]:
    if raw.startswith(_COMPOUND):
        if "EncryptedPackage".encode("utf-16-le") in raw:
            raise InputError(f"{source} has a password; save it without one")
        from . import xls

        return "xls", xls.sheets(raw)
    archive = zipfile.ZipFile(io.BytesIO(raw))
    limits.check_bytes(f"{source}, unpacked,", sum(member.file_size for member in archive.infolist()))
    names = archive.namelist()
    if "content.xml" in names:
        from . import ods

        return "ods", ods.sheets(archive, source)
    if "xl/workbook.bin" in names:
        raise other_format(source, "a binary workbook (xlsb)")
    if "[Content_Types].xml" not in names:
        raise other_format(source, "a zip archive")
    from . import xlsx

    return "xlsx", xlsx.sheets(archive, raw)


def _grids(kind: str, sheets: list[Sheet], source: str, options: Options) -> tuple[dict[str, Grid], dict[str, Grid]]:
    if not sheets:
        raise InputError(f"{source} has no sheets; give a workbook or a CSV file")
    places = {sheet.title: f"{source}, sheet {quoted(sheet.title)}" if len(sheets) > 1 else source for sheet in sheets}
    heads = {
        sheet.title: Grid(places[sheet.title], kind, list(islice((r for r in sheet.rows() if r.cells), _SAMPLE)))
        for sheet in sheets
        if len(sheets) > 1
    }
    used = [s for s in sheets if s.visible and heads and any(row.numbers for row in heads[s.title].rows)]
    filled = {s.title: s for s in sheets if s.visible and heads and heads[s.title].rows}
    beside = {title: sheet for title, sheet in filled.items() if is_side_sheet(heads[title], options)}
    used = [sheet for sheet in used if sheet.title not in beside] or used
    if orders := orders_sheet({title: heads[title] for title in filled}, options):
        used = [filled[orders], *(sheet for title, sheet in filled.items() if sheet_topic(title))]
    elif options.sheet is not None or not used or (len(used) > 1 and not all(is_factory(s.title) for s in used)):
        used = [sheets[choose([sheet.title for sheet in sheets], options.sheet, source, "sheet", "--sheet")]]
    for sheet in (*used, *beside.values()):
        rows = collect(sheet.rows(), places[sheet.title], options, sheet.expected)
        heads[sheet.title] = Grid(places[sheet.title], kind, rows, merged=sheet.merged)
    chosen = {sheet.title: heads[sheet.title] for sheet in used}
    return chosen, {title: head for title, head in heads.items() if head.rows and title not in chosen}
