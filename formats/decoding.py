"""From the bytes of a file to its text."""

import codecs
import re

from ..framework.errors import InputError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CODE_PAGES = ("cp1252", "cp1250", "cp1251", "cp1254", "cp1253", "cp1257", "cp932", "gb18030", "cp949", "cp950")


def decode(raw: bytes, where: str, encoding: str | None, notes: list[str]) -> str:
    """The text, with "\\n" for each kind of line end. A guessed code page is added to `notes`."""
    encoding = next((name for mark, name in _MARKS if raw.startswith(mark)), encoding)
    if encoding is None and b"\0" in (head := raw[:4096]).rstrip(b"\0"):
        even, odd = head[0::2].count(0), head[1::2].count(0)
        if max(even, odd) > len(head) / 4:
            encoding = "utf-16-be" if even > odd else "utf-16-le"
    try:
        text = raw.decode(encoding or "utf-8")
    except LookupError:
        raise InputError(f"unknown --encoding {encoding!r}; use a name such as utf-8, cp1252 or cp1250") from None
    except UnicodeError:
        if encoding:
            raise InputError(f"{where} is not whole {encoding} text; save it again as UTF-8") from None
        encoding = "latin-1" if b"\0" in raw else _code_page(raw)
        text = raw.decode(encoding, "replace")
        notes.append(f"names decoded as {encoding} (a guess: pass --encoding if they look wrong)")
    text = text.replace("\ufeff", "").removesuffix("\x1a")
    if "\0" in text:
        raise InputError(f"{where} is neither text nor an xlsx workbook; save it as CSV or xlsx")
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")


def _code_page(raw: bytes) -> str:
    """The likeliest Windows code page. They agree on digits and separators, so a wrong guess spoils only names."""
    from charset_normalizer import from_bytes

    words = [word for word in re.split(rb"[\x00-\x2f;]+", raw[: 2**20]) if not word.isascii()]
    matches = from_bytes(b" ".join(dict.fromkeys(words))[:20_000], cp_isolation=list(_CODE_PAGES), threshold=1.0)
    ranked = [
        (round(match.chaos, 2), _CODE_PAGES.index(name), name)
        for match in matches
        for name in match.could_be_from_charset
        if name in _CODE_PAGES
    ]
    return min(ranked)[2] if ranked else "cp1252"
