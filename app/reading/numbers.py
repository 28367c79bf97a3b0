"""Numbers as people type them: either decimal mark, grouped digits, fractions, any minus sign."""

import math
import re
from typing import Literal

from vanecycle.solvers.errors import InputError

DecimalMark = Literal[".", ","]

_PLAIN = str.maketrans("\u2212\u2013\u00a0\u202f\u2009\u2019", "--   '")
_PLAIN |= {wide: wide - 0xFEE0 for wide in range(0xFF01, 0xFF5F)}  # the full-width forms
_SUPERSCRIPTS = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁺", "0123456789-+")
_RAISED = re.compile("[⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁺]+")
_NUMBER = re.compile(
    r"""(?P<sign>[-+]?)\ ?
    (?: (?:(?P<whole>\d+)[ -])? (?P<over>\d+)/(?P<under>\d+)
      | (?P<digits>(?:\d{1,3}(?:[ ']\d{3}(?!\d))+|\d+(?:_\d+)*|(?=[.,]\d)) (?:[.,]\d*)*)
        (?:(?:[eE]|\ ?[x×*·]\ ?10(?:\^|\*\*))(?P<exponent>[-+]?\d{1,4}))?
    )""",
    re.VERBOSE | re.ASCII,
)
_GROUPED = {
    mark: re.compile(rf"[1-9]\d{{0,2}}(?:\{mark}\d{{2,3}})*\{mark}\d{{3}}") for mark in ".,"
}


def plain(text: str) -> str:
    """The text, with typeset minus signs, spaces and superscripts as a keyboard has them."""
    if not text.isascii():
        text = _RAISED.sub(lambda power: "^" + power[0].translate(_SUPERSCRIPTS), text)
        text = text.translate(_PLAIN)
    return " ".join(text.split())


def starts_with_number(text: str) -> bool:
    return _NUMBER.match(plain(text)) is not None


def decimal_mark(text: str) -> DecimalMark | None:
    """The mark that this number proves, if any: 1,5 proves the comma, but 1,500 proves nothing."""
    match = _NUMBER.match(plain(text))
    return _proven_mark(match) if match else None


def _proven_mark(match: re.Match[str]) -> DecimalMark | None:
    digits = match["digits"] or ""
    marks = [character for character in digits if character in ".,"]
    if not marks:
        return None
    last: DecimalMark = "." if marks[-1] == "." else ","
    if len(set(marks)) == 1 and _GROUPED[last].fullmatch(digits) and not match["exponent"]:
        return None if len(marks) == 1 else _other(last)
    return last if marks.count(last) == 1 else None


def split_number(text: str, mark: DecimalMark | None = None) -> tuple[float, str]:
    """The number that `text` starts with, and the rest. `mark` settles the likes of 1,500.

    An error's message continues a sentence that names the value.
    """
    text = plain(text)
    match = _NUMBER.match(text)
    if match is None:
        raise InputError("does not start with a number.")
    if match["over"]:
        under = float(match["under"])
        value = float(match["whole"] or 0) + float(match["over"]) / under if under else math.inf
    else:
        digits = _bare_digits(match["digits"], _proven_mark(match) or mark)
        value = float(f"{digits}e{match['exponent'] or 0}")
    if not math.isfinite(value):
        raise InputError("is not a finite number.")
    return -value if match["sign"] == "-" else value, text[match.end() :].strip()


def _bare_digits(digits: str, mark: DecimalMark | None) -> str:
    digits = re.sub("[ '_]", "", digits)
    if mark is None and _GROUPED[","].fullmatch(digits):
        raise InputError(
            "is ambiguous: its comma may be a decimal mark or may group thousands. "
            f"Write {digits.replace(',', '.')} or {digits.replace(',', '')}."
        )
    mark = mark or "."
    whole, _, fraction = digits.partition(mark)
    grouping = _other(mark)
    if re.search("[.,]", fraction) or grouping in whole and not _GROUPED[grouping].fullmatch(whole):
        raise InputError("is not a number. Write it with one decimal point, as in 1234.5.")
    return f"{whole.replace(grouping, '')}.{fraction}"


def _other(mark: DecimalMark) -> DecimalMark:
    return "," if mark == "." else "."
