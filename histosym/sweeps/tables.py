"""A sweep as a table for other programs and for papers."""

import re

import sympy

from histosym.io.writing import Entry
from histosym.sweeps.results import Interval, Row, Sweep, Value

COLUMNS = ("exact", "up_to", "supports", "radius", "verdict", "lebesgue_lower", "lebesgue_upper", "disjoint", "inside")
LATEX_MARK = "% histosym sweep"
_TRUTH = {True: "yes", False: "no", None: None}


def with_singular_rows(result: Sweep) -> list[Row]:
    """The rows, and one for each singular value that has none, rising."""
    tabulated = {row.value.exact for row in result.rows}
    singular = () if result.singular == "all" else result.singular
    further = [Row(value, "not_unisolvent") for value in singular if value.exact not in tabulated]
    return sorted([*result.rows, *further], key=lambda row: row.value.lower)


def _stretches(result: Sweep) -> list[tuple[str, Interval]]:
    """What rows of single values cannot show."""
    if result.is_discrete:
        return []
    everywhere = [("not_unisolvent", Interval(*result.range, ""))] * (result.singular == "all")
    kinds = (("undecided", result.undecided), ("undefined", result.undefined))
    return everywhere + [(kind, part) for kind, parts in kinds for part in parts]


def to_rows(result: Sweep) -> list[list[Entry]]:
    """The value, and then the `COLUMNS`. In brackets, a spreadsheet takes an exact value for no date and no formula."""
    rows: list[list[Entry]] = []
    for row in with_singular_rows(result):
        exact, bounds = row.value.exact_text, (row.lebesgue.lower, row.lebesgue.upper) if row.lebesgue else ("", "")
        radius = row.radius.decimal_text if row.radius else None
        cells: list[Entry] = [row.supports, radius, row.verdict, *(str(end).lower() for end in bounds)]
        rows.append(
            [row.value.decimal_text, exact and f"({exact})", None, *cells, _TRUTH[row.disjoint], _TRUTH[row.inside]]
        )
    for verdict, part in _stretches(result):
        rows.append(
            [str(part.start.lower).lower(), None, str(part.end.upper).lower(), None, None, verdict, *[None] * 4]
        )
    return rows


def to_latex(result: Sweep) -> str:
    """A tabular that needs no package. Λ has only digits that are proved."""
    name = "d" if result.is_discrete else sympy.latex(sympy.Symbol(re.sub(r"[^A-Za-z0-9]", "", result.symbol) or "t"))
    name = rf"\mathrm{{{name}}}" if name.isalpha() and len(name) > 1 else name
    counted = result.is_discrete
    lines = [f"${name}$ & {'$N$ & ' * counted}$\\Lambda$ \\\\", r"\hline"]
    for row in with_singular_rows(result):
        word = {"not_unisolvent": "singular", "unisolvent": "--"}.get(row.verdict, row.verdict)
        constant = f"${_in_powers(row.lebesgue_text)}$" if row.lebesgue else word
        lines.append(" & ".join([f"${_latex(row.value)}$", *[str(row.supports or "--")] * counted, constant]) + r" \\")
    table = [rf"\begin{{tabular}}{{{'r' * (2 + counted)}}}", r"\hline", *lines, r"\hline", r"\end{tabular}"]
    notes = [f"% {verdict.replace('_', ' ')}: {part}" for verdict, part in _stretches(result)]
    return "\n".join([LATEX_MARK, *notes, *table, ""])


def _latex(value: Value) -> str:
    exact = value.exact
    if exact is None or value.lower == value.upper or str(value).startswith("≈") or exact.has(sympy.CRootOf):
        return _in_powers(value.decimal_text)
    return str(value) if exact.is_Rational else str(sympy.latex(exact))


def _in_powers(text: str) -> str:
    return re.sub(r"[eE]\+?(-?\d+)", r" \\cdot 10^{\1}", text)
