"""The ways in which people and programs spell a number in a table."""

import re
from collections.abc import Iterable
from decimal import Decimal

from histosym.errors import InputError
from histosym.io.tables.grid import Cell, Unreadable
from histosym.io.tables.names import LENGTH_UNIT, is_unit, unit_named
from histosym.wording import quoted

# Not NFKC, which would turn 10² into 102.
_LOOKALIKES = str.maketrans(
    "−–‐‑‒﹣－＋．×\u00a0\u202f\u2009’０１２３４５６７８９", "-------+.*   '0123456789", "\u200b\u200e\u200f\u2060"
)
_PLAIN = re.compile(r"[+-]?(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:[eE][+-]?[0-9]+)?")
_MARKED = re.compile(r"([+-]?)([.,]?[0-9]++(?:[.,][0-9]++|[ '][0-9]{3})*+\.?)(?:[eEdDqQ]([+-]?[0-9]+))?")
_ROOT = re.compile(r"(root\([-+*/^(). x0-9e]++, *[0-9]+ *\))")  # its comma is no decimal mark
_FORMULA = re.compile(
    r"(?=.*(?:[0-9π]|pi))(?:[0-9](?:,[0-9]|\.?[eEdDqQ])?|[-+*/^(). π]|pi|sqrt|sin|cos|tan|cot|abs|(?:sec|csc)\("
    rf"|{_ROOT.pattern})++"
)
_WITH_UNIT = re.compile(
    rf"(.*[0-9.)]) ?((?i:{LENGTH_UNIT})|µm|″|Å|[mkMGT]?eV|[kMGT]?Hz|[mµμunp]?s|K"
    r"|[°º][CF]?|deg(?:rees?)?|rad|arcsec|arcmin)"
)
_FORTRAN = re.compile(r"([+-]?[0-9]*[.,][0-9]+)([+-][1-9][0-9]{2})")  # the letter gives way to a third digit
_THOUSANDS = re.compile(r"[1-9][0-9]{0,2}[.,][0-9]{3}")
_GROUPED = {
    mark: re.compile(rf"(?:[0-9]*|[1-9][0-9]{{0,2}}([{other} '])[0-9]{{3}}(?:\1[0-9]{{3}})*)(?:[{mark}][0-9]*)?")
    for mark, other in (".,", ",.")
}
_MISSING = re.compile(r"[+-]?(?:nan|inf|infinity)|n/?a|null|none|nil|missing|[-?.]|\*+|#.*", re.IGNORECASE)
_TRAPS = (
    (re.compile(r"\( *[0-9.]+ *\)"), "may be a negative number as accountants write it; write it without brackets"),
    (re.compile(r"[0-9]+/[0-9]+/[0-9]+"), "looks like a date"),
    (
        re.compile(r"[+-]?[0-9.]++(?:[eEdD][+-]?[0-9]+)?(?: *[+-][0-9.]++(?:[eEdD][+-]?[0-9]+)?)+"),
        "may be a range, a date, two numbers or an exponent without its E; put a sum or difference in brackets",
    ),
)


def _tidy(text: str) -> str:
    """Without lookalike signs, and without what forces a spreadsheet to keep a cell as text."""
    if not text.isascii():
        text = text.translate(_LOOKALIKES).strip()
    if text.startswith(("'", '="')):
        text = text.lstrip("=").strip("'\"")
    return text


def without_roots(text: str) -> str:
    """With a plain number for each root(POLYNOMIAL, K)."""
    return _ROOT.sub("1", text) if "root" in text else text


def split_unit(cell: Cell) -> tuple[Cell, str]:
    """The number and the unit that it carries, or else the cell and "".

    >>> split_unit("12.5 mm"), split_unit('0.75"'), split_unit("3 sensors")
    (('12.5', 'mm'), ('0.75', 'in'), ('3 sensors', ''))
    """
    found = isinstance(cell, str) and not cell[-1:].isdigit() and _WITH_UNIT.fullmatch(_tidy(cell))
    if found and (_MARKED.fullmatch(found[1]) or _FORMULA.fullmatch(found[1])):
        return found[1], unit_named(found[2]) if is_unit(found[2]) else found[2]
    return cell, ""


def _bare(text: str) -> str:
    return _tidy(str(split_unit(text)[0]))


def is_number(cell: Cell) -> bool:
    """Whether the cell has the look of a number or a formula, with either decimal mark, and maybe a unit."""
    if not isinstance(cell, str):
        return not isinstance(cell, Unreadable)
    return bool(_PLAIN.fullmatch(cell) or _MARKED.fullmatch(text := _bare(cell)) or _FORMULA.fullmatch(text))


def is_decimal(text: str) -> bool:
    """Whether the text is one number, and no formula."""
    if found := _MARKED.fullmatch(text := _bare(text)):
        return any(pattern.fullmatch(found[2]) for pattern in _GROUPED.values())
    return bool(_FORTRAN.fullmatch(text))


def may_be_number(cell: Cell) -> bool:
    """Whether the cell is a number, or could be a damaged or missing one, such as 0.5O or n/a."""
    if not isinstance(cell, str) or is_number(cell) or _MISSING.fullmatch(cell):
        return True
    digits, letters = sum(map(str.isdigit, cell)), sum(map(str.isalpha, cell))
    return digits > letters or bool(letters <= 2 and re.match(r"[-+.]*[0-9]|-?\w[.,][0-9]", cell))


def decimal_mark(cells: Iterable[tuple[int, Cell]], word: str, delimiter: str, default: str | None = None) -> str:
    """The decimal mark that these cells, each with the number of its row, leave no doubt about."""
    sure: dict[str, str] = {}
    doubtful: dict[str, str] = {}
    grouped = False
    for number, cell in cells:
        if not isinstance(cell, str) or not is_number(cell):
            continue
        found = _MARKED.fullmatch(text := _bare(cell))
        marks = [c for c in (found[2] if found else without_roots(text)) if c in ".,"]
        if not marks:
            continue
        mark, evidence = marks[-1], sure
        if found and len(marks) > 1:
            if not (fitting := [mark for mark in ".," if _GROUPED[mark].fullmatch(found[2])]):
                continue
            mark, grouped = fitting[0], True
        elif found and not found[3] and _THOUSANDS.fullmatch(found[2]):
            evidence = doubtful
        if mark not in evidence:
            evidence[mark] = f"{word} {number} has {quoted(cell)}"
    if len(sure) > 1:
        raise InputError(f"{sure['.']} but {sure[',']}: use one decimal mark throughout")
    mark = next(iter(sure), default or ("" if delimiter == ";" else "."))
    for other, place in doubtful.items():
        if other != mark and not grouped:
            raise InputError(
                f"{place}, where {quoted(other)} may mark decimals or thousands: "
                "name the decimal mark with --decimal point or --decimal comma"
            )
    return mark or "."


def spelled(cell: Cell, mark: str) -> str | int | float:
    """The cell as `exact` takes it, without its unit, which the caller must check.

    >>> [spelled(text, ".") for text in ("−1.0D+00", "5.68-304", "1,234.5", "1/3")]
    ['-1.0e+00', '5.68e-304', '1234.5', '1/3']
    """
    if isinstance(cell, Unreadable):
        raise InputError(cell.cause)
    if not isinstance(cell, str):
        return str(cell) if isinstance(cell, Decimal) else cell
    if mark == "." and _PLAIN.fullmatch(cell):
        return cell
    if not (text := _bare(cell)):
        raise InputError("the cell is empty")
    if found := _FORTRAN.fullmatch(text):
        text = f"{found[1]}e{found[2]}"
    if found := _MARKED.fullmatch(text):
        if not _GROUPED[mark].fullmatch(found[2]):
            raise InputError(f"{quoted(cell)} is not a number whose decimal mark is {quoted(mark)}")
        digits = "".join("." if c == mark else c for c in found[2] if c == mark or c.isdigit())
        return found[1] + digits + (f"e{found[3]}" if found[3] else "")
    if not _FORMULA.fullmatch(text):
        raise InputError(f"{quoted(cell)} is not a number")
    text = "".join(part if i % 2 else part.replace(mark, ".") for i, part in enumerate(_ROOT.split(text)))
    for pattern, cause in _TRAPS:
        if pattern.fullmatch(text):
            raise InputError(f"{quoted(cell)} {cause}")
    return text


def as_typed(value: str | int | float) -> Decimal | None:
    """A result of `spelled` with its typed places, if it is a decimal."""
    return Decimal(value) if isinstance(value, str) and _PLAIN.fullmatch(value) else None
