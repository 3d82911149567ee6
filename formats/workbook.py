"""From an xlsx workbook or a pandas DataFrame to cells."""

import datetime
import io
import math
import warnings
import zipfile
from collections.abc import Iterator
from decimal import Decimal
from itertools import islice
from numbers import Integral, Real
from typing import Any

from ..framework.errors import InputError
from . import limits
from .cells import Exact, is_number
from .grid import Cleaner, Grid, Row, collect
from .options import Options, choose, quoted

_LAST_ROW = 1_048_576


def workbook_grid(raw: bytes, source: str, options: Options) -> Grid:
    """The cells of the chosen sheet, or of the only visible one that holds numbers."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which do not matter here
            return _workbook_grid(raw, source, options)
    except InputError:
        raise
    except Exception as error:  # zipfile, the XML parser and openpyxl have no common error for a damaged file
        mend = "open it in a spreadsheet program and save it as xlsx or CSV"
        raise InputError(f"{source} is not a whole xlsx workbook ({type(error).__name__}); {mend}") from None


def _workbook_grid(raw: bytes, source: str, options: Options) -> Grid:
    archive = zipfile.ZipFile(io.BytesIO(raw))
    limits.check_bytes(f"{source}, unpacked,", sum(member.file_size for member in archive.infolist()))

    from openpyxl import load_workbook

    book = load_workbook(io.BytesIO(raw), read_only=True, data_only=True, keep_links=False)
    sheets = book.worksheets
    for sheet in sheets:
        sheet.reset_dimensions()  # the stated size is often wrong, and rows beyond it would be lost
    if options.sheet is None and len(sheets) > 1:
        used = [s for s in sheets if s.sheet_state == "visible" and _has_numbers(s)]
        sheets = used if len(used) == 1 else sheets
    sheet = sheets[choose([sheet.title for sheet in sheets], options.sheet, source, "sheet", "--sheet")]
    if len(book.worksheets) > 1:
        source += f", sheet {quoted(sheet.title)}"
    markup = archive.read(sheet._worksheet_path)
    expected = markup.count(b"</v></c></row>") + markup.count(b"</is></c></row>")
    rows = _rows(sheet)
    if b"</f><v/>" in markup or b"</f><v />" in markup or b"</f><v></v>" in markup or b"</f></c>" in markup:
        formulas = load_workbook(io.BytesIO(raw), read_only=True, keep_links=False)[sheet.title]
        formulas.reset_dimensions()
        rows = _with_formulas(rows, _rows(formulas))
    return Grid(source, "xlsx", collect(rows, source, options, expected))


def _has_numbers(sheet: Any) -> bool:
    return any(is_number(cell) for row in _rows(sheet) for cell in row.cells)


def _rows(sheet: Any) -> Iterator[Row]:
    clean = Cleaner()
    for number, cells in enumerate(islice(sheet.iter_rows(values_only=True), _LAST_ROW), 1):
        texts = [_text(cell, clean) for cell in cells] if cells.count(None) < len(cells) else []
        while texts and not texts[-1]:
            texts.pop()
        yield Row(number, texts)


def _with_formulas(rows: Iterator[Row], formulas: Iterator[Row]) -> Iterator[Row]:
    """Show a formula that was saved without its value, so that it cannot pass for an empty cell."""
    for row, written in zip(rows, formulas, strict=True):
        cells = [*row.cells, *[""] * (len(written.cells) - len(row.cells))]
        yield Row(row.number, [cell or formula for cell, formula in zip(cells, written.cells, strict=False)])


def frame_grid(frame: Any, options: Options) -> Grid:
    """The cells of a DataFrame. Row 1 is its first row of data. Its index is a column unless it only numbers rows."""
    import pandas as pd

    source, clean = "the DataFrame", Cleaner()
    names = [" ".join(map(str, name)) if isinstance(name, tuple) else name for name in frame.columns]
    index = frame.index
    indexed = any(name is not None for name in index.names) or not pd.api.types.is_integer_dtype(index)
    headed = index.name is not None or not frame.columns.equals(pd.RangeIndex(len(names)))
    if indexed:
        names = [*index.names, *names]

    def rows() -> Iterator[Row]:
        if headed:
            yield Row(0, [_text(name, clean) for name in names])
        for number, (label, *cells) in enumerate(frame.itertuples(name=None), 1):
            labels = [] if not indexed else label if index.nlevels > 1 else [label]
            yield Row(number, [_text(None if c is pd.NA or c is pd.NaT else c, clean) for c in (*labels, *cells)])

    return Grid(source, "a table", collect(rows(), source, options, len(frame)), headed=headed)


def _text(value: Any, clean: Cleaner) -> str:
    if value is None:
        return ""
    if isinstance(value, str | bool):
        return clean[str(value)]
    if isinstance(value, int | Integral):
        return clean[str(value)] if abs(int(value)) < 10**30 else "too large"
    if isinstance(value, Real | Decimal):
        if not math.isfinite(value):
            return "" if math.isnan(value) else str(value)
        text = f"{float(value):.15g}"  # as a spreadsheet shows it, without the noise of 0.1 + 0.2
        return clean[text] if text.isdecimal() else Exact(text)
    if isinstance(value, datetime.time):
        value = datetime.datetime.combine(datetime.date.min, value, None) - datetime.datetime.min
    if isinstance(value, datetime.timedelta):
        minutes, milliseconds = divmod(round(abs(value.total_seconds()) * 1000), 60_000)
        sign = "-" if value.total_seconds() < 0 else ""
        return f"{sign}{minutes // 60}:{minutes % 60:02}:{milliseconds / 1000:06.3f}".removesuffix(".000")
    return clean[str(value).removesuffix(" 00:00:00")]
