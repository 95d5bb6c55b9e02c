"""A sweep as a table for other programs and for papers."""

import csv
import io
import re

import sympy

from histosym.sweeps.results import Row, Sweep, Value

_COLUMNS = ("exact", "supports", "verdict", "lebesgue_lower", "lebesgue_upper", "disjoint", "inside")
_TRUTH = {True: "yes", False: "no", None: ""}


def with_singular_rows(result: Sweep) -> list[Row]:
    """The rows, and one for each singular value that has none, rising."""
    tabulated = {row.value.exact for row in result.rows}
    singular = () if result.singular == "all" else result.singular
    further = [Row(value, "not_unisolvent") for value in singular if value.exact not in tabulated]
    return sorted([*result.rows, *further], key=lambda row: row.value.lower)


def to_csv(result: Sweep) -> str:
    """Exact values stand in brackets, where a spreadsheet takes them for no date and no formula."""
    text = io.StringIO()
    text.writelines(f"# {line}\n" for line in _caveats(result))
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow([re.sub(r"\W", "_", result.symbol), *_COLUMNS])
    for row in with_singular_rows(result):
        exact, bounds = row.value.exact_text, (row.lebesgue.lower, row.lebesgue.upper) if row.lebesgue else ("", "")
        cells = [row.value.decimal_text, exact and f"({exact})", row.supports, row.verdict, *bounds]
        writer.writerow([*cells, _TRUTH[row.disjoint], _TRUTH[row.inside]])
    return text.getvalue()


def to_latex(result: Sweep) -> str:
    """A tabular that needs no package. Λ has only digits that are proved."""
    name = "d" if result.is_discrete else sympy.latex(sympy.Symbol(re.sub(r"[^A-Za-z0-9]", "", result.symbol) or "t"))
    name = rf"\mathrm{{{name}}}" if name.isalpha() and len(name) > 1 else name
    counted = result.is_discrete
    lines = [f"${name}$ & {'$N$ & ' * counted}$\\Lambda$ \\\\", r"\hline"]
    for row in with_singular_rows(result):
        word = {"not_unisolvent": "singular", "unisolvent": "--"}.get(row.verdict, row.verdict)
        constant = f"${_in_powers(row.lebesgue_text.partition(' (')[0])}$" if row.lebesgue else word
        lines.append(" & ".join([f"${_latex(row.value)}$", *[str(row.supports or "--")] * counted, constant]) + r" \\")
    table = [rf"\begin{{tabular}}{{{'r' * (2 + counted)}}}", r"\hline", *lines, r"\hline", r"\end{tabular}"]
    return "\n".join([*(f"% {line}" for line in _caveats(result)), *table, ""])


def _caveats(result: Sweep) -> list[str]:
    """What the rows cannot show."""
    kinds = (("undecided", result.undecided), ("undefined", result.undefined))
    lines = [f"{kind} from {part.start.lower} to {part.end.upper}" for kind, parts in kinds for part in parts]
    return ["singular at every value"] * (result.singular == "all") + lines


def _latex(value: Value) -> str:
    exact = value.exact
    if exact is None or value.lower == value.upper or str(value).startswith("≈") or exact.has(sympy.CRootOf):
        return _in_powers(value.decimal_text)
    return str(value) if exact.is_Rational else str(sympy.latex(exact))


def _in_powers(text: str) -> str:
    return re.sub(r"[eE]\+?(-?\d+)", r" \\cdot 10^{\1}", text)
