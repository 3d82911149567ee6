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
# The letters beyond ASCII of the languages on the Latin code pages, which statistics cannot tell apart in a few names.
_ALPHABETS = (
    *(("cp1252", letters) for letters in ("äöüßé", "àâçéèêëîïôœùû", "áéíñóúüºª", "áàâãçéêíóôõú", "åäæöøé", "àèéìòù")),
    *(("cp1250", letters) for letters in ("ąćęłńóśźż", "áäčďéěíľňóôřšťúůýž", "áéíóöőúüű", "ăâîşţ", "čćđšž")),
    ("cp1254", "çğ\u0131İöşü"),
)
_SIGNS = "\xa0°€£§µ\xd7\u2013\u2014\u2018\u2019“”„"
_OTHER_SCRIPTS = ["cp1251", "cp1253", "cp1255", "cp1256", "gb18030", "cp932", "cp949", "cp950"]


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
    words = list(dict.fromkeys(word for word in re.split(rb"[\x00-\x40]+", raw[: 2**20]) if not word.isascii()))
    sample = b" ".join(words[:2000])
    beyond = re.sub(rb"[\x00-\x7f]", b"", sample)
    attempt = sample.decode("utf-8", "replace")
    if 2 * attempt.count("\ufffd") < sum(not letter.isascii() for letter in attempt):
        return "utf-8"  # with a stray byte
    if re.search(rb"[A-Za-z]", sample) or len(beyond) < 3:
        for name, letters in _ALPHABETS:
            if set(beyond.decode(name, "replace")) <= set(letters + letters.upper() + _SIGNS):
                return name
    if 3 * len(beyond) <= 2 * len(sample) and 3 * sum(byte < 0xA0 for byte in beyond) <= len(beyond):
        return "cp1252"

    from charset_normalizer import from_bytes

    best = from_bytes(sample, cp_isolation=_OTHER_SCRIPTS).best()
    return best.encoding if best else "cp1252"
