"""The text of a cell, whatever held it, and the form in which names are compared."""

import datetime
import re
import string
import unicodedata
from functools import lru_cache
from numbers import Real
from typing import Any, cast

_NARROW = {ord(sign) + 0xFEE0: sign for sign in string.ascii_letters + string.digits + "."}


class Numeral(str):
    """The text of a cell that held a true number, so that its point is certainly a decimal point."""


def key(text: str) -> str:
    """A header or a name, whatever its letter case, spaces and separators."""
    return " ".join(re.sub(r"[_.-]", " ", unicodedata.normalize("NFKC", text)).casefold().split()) or text


def cell_text(value: Any) -> str:
    if value is None:
        return ""
    if isinstance(value, str):
        return value.strip() if value.isascii() else _as_typed(value)
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, Real):
        return _numeral(cast(float, value))
    if isinstance(value, datetime.datetime) and value.time() == datetime.time():
        return value.date().isoformat()
    if isinstance(value, list | tuple | set):
        return ", ".join(map(cell_text, value))
    return str(value)


@lru_cache(2**16, typed=True)  # a large table repeats few numbers, which are so stored once
def _numeral(number: float) -> Numeral:
    """Fifteen digits are what a spreadsheet shows; the rest is the noise of its formulas."""
    return Numeral(number if isinstance(number, int) else f"{float(number):.15g}")


def _as_typed(text: str) -> str:
    """Pasted text brings spaces that do not break or show, accents in two pieces, and wide letters."""
    visible = re.sub("[\u200b\u200e\u200f\u2060\ufeff]", "", re.sub("[\u00a0\u202f]", " ", text))
    return unicodedata.normalize("NFC", visible.translate(_NARROW)).strip()
