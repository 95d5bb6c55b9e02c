"""A sweep as a table for other programs and for papers."""

import re
import unicodedata

import sympy

from histosym.io.saving import Entry, number_cell
from histosym.report.rendering import latex_powers
from histosym.sweeps.results import Interval, Row, Sweep, Value

COLUMNS = ("exact", "up_to", "supports", "radius", "verdict", "lebesgue_lower", "lebesgue_upper", "disjoint", "inside")
LATEX_MARK = "% histosym sweep"
_GREEK = re.findall(
    r"\w+",
    "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi pi rho sigma tau upsilon phi chi psi "
    "omega Gamma Delta Theta Lambda Xi Pi Sigma Upsilon Phi Psi Omega",
)
_YES_NO = {True: "yes", False: "no", None: None}


def _with_singular_rows(result: Sweep) -> list[Row]:
    """The rows, and one for each singular value that has none, rising."""
    tabulated = {row.value.exact for row in result.rows}
    singular = () if result.singular == "all" else result.singular
    further = [Row(value, "not_unisolvent") for value in singular if value.exact not in tabulated]
    return sorted([*result.rows, *further], key=lambda row: row.value.lower)


def _intervals(result: Sweep) -> list[tuple[str, Interval]]:
    """The intervals that are singular throughout, undecided or undefined, each after its verdict."""
    if result.is_discrete:
        return []
    everywhere = [("not_unisolvent", Interval(*result.range, ""))] * (result.singular == "all")
    kinds = (("undecided", result.undecided), ("undefined", result.undefined))
    return everywhere + [(kind, part) for kind, parts in kinds for part in parts]


def to_rows(result: Sweep) -> list[list[Entry]]:
    """The value, and then the `COLUMNS`. A row's claims hold at the numbers in ``exact`` and ``radius``, as written."""
    rows: list[list[Entry]] = []
    tabulated = {row.value for row in result.rows}
    for row in _with_singular_rows(result):
        text = row.value.full_text if row.value in tabulated else row.value.exact_text
        exact, radius = text and number_cell(text), number_cell(row.radius.full_text) if row.radius else None
        bounds = (row.lebesgue.lower, row.lebesgue.upper) if row.lebesgue else ("", "")
        cells: list[Entry] = [row.supports, radius, row.verdict, *(str(end).lower() for end in bounds)]
        value = exact if exact and exact == text else row.value.decimal_text
        rows.append([value, exact, None, *cells, _YES_NO[row.disjoint], _YES_NO[row.inside]])
    for verdict, part in _intervals(result):
        low, high = str(part.start.lower).lower(), str(part.end.upper).lower()
        rows.append([low, _where_ends_mislead(part), high, None, None, verdict, *[None] * 4])
    return rows


def _where_ends_mislead(part: Interval) -> str | None:
    """The interval in exact terms, or None if it is just the closed interval between the two decimals of its row."""
    if part.brackets == "[]" and all(end.lower == end.upper for end in (part.start, part.end)):
        return None
    return number_cell(text) if part.start == part.end and (text := part.start.exact_text) else str(part)


def to_latex(result: Sweep) -> str:
    r"""A sweep as a LaTeX tabular that needs no package.

    Parameters
    ----------
    result : Sweep
        What `sweep` returned.

    Returns
    -------
    str
        A row for each value and for each singular value, with proved digits of Λ only. Intervals that are undecided
        or undefined stand above it as comments.

    Examples
    --------
    >>> import histosym as hs
    >>> print(to_latex(hs.sweep(hs.families.chebyshev_orbits, "degree", (1, 2), digits=3)))
    % histosym sweep
    \begin{tabular}{rrr}
    \hline
    $d$ & $N$ & $\Lambda$ \\
    \hline
    $1$ & 3 & $3.00$ \\
    $2$ & 6 & $4.59$ \\
    \hline
    \end{tabular}
    <BLANKLINE>
    """
    name = "d" if result.is_discrete else _latex_name(result.symbol)
    has_counts = result.is_discrete
    lines = [f"${name}$ & {'$N$ & ' * has_counts}$\\Lambda$ \\\\", r"\hline"]
    for row in _with_singular_rows(result):
        word = {"not_unisolvent": "singular", "unisolvent": "--"}.get(row.verdict, row.verdict)
        constant = f"${latex_powers(row.lebesgue_text)}$" if row.lebesgue else word
        lines.append(
            " & ".join([f"${_latex_value(row.value)}$", *[str(row.supports or "--")] * has_counts, constant]) + r" \\"
        )
    table = [rf"\begin{{tabular}}{{{'r' * (2 + has_counts)}}}", r"\hline", *lines, r"\hline", r"\end{tabular}"]
    notes = [f"% {verdict.replace('_', ' ')}: {part}" for verdict, part in _intervals(result)]
    return "\n".join([LATEX_MARK, *notes, *table, ""])


def _latex_name(name: str) -> str:
    """The name of a symbol in mathematics mode. No character of the name acts as markup, and none is dropped."""
    found = re.fullmatch(r"(.+?)_?([0-9]+)", name)
    stem, index = found.groups() if found else (name, "")
    if stem in _GREEK:
        text = "\\" + stem
    else:
        text = "".join(map(_latex_character, stem))
        text = rf"\mathrm{{{text}}}" if len(stem) > 1 else text
    return text + f"_{{{index}}}" * bool(index)


def _latex_character(character: str) -> str:
    if character.isascii() and character.isalnum():
        return character
    if found := re.fullmatch(r"GREEK (SMALL|CAPITAL) LETTER (\w+)", unicodedata.name(character, "")):
        letter = found[2].replace("LAMDA", "LAMBDA")
        if (letter := letter.lower() if found[1] == "SMALL" else letter.title()) in _GREEK:
            return f"{{\\{letter}}}"
    return "\\" + character if character in "_&%#${}" else rf"\mbox{{[U+{ord(character):04X}]}}"


def _latex_value(value: Value) -> str:
    exact = value.exact
    if exact is None or value.lower == value.upper or str(value).startswith("≈") or exact.has(sympy.CRootOf):
        return latex_powers(value.decimal_text)
    return latex_powers(str(value)) if exact.is_Rational else str(sympy.latex(exact))
