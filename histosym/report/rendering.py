"""Every result as text, and as the Markdown, HTML or LaTeX that a notebook shows.

The classes reach these functions by name, through `histosym.display.rendered_by`. Most classes are imported here for
their types only, so that printing a verdict does not load the optimiser or Matplotlib.
"""

from __future__ import annotations

import base64
import html
import math
import re
from collections import Counter
from collections.abc import Iterable
from contextlib import suppress
from decimal import Decimal
from typing import TYPE_CHECKING

import numpy as np
import sympy

from histosym.errors import InputError
from histosym.fitting import coefficients
from histosym.geometry.shapes import common_noun
from histosym.numbers.digits import exact_text, proved_text, rounded_text
from histosym.report.tables import Lines, as_markdown, as_text, headed, markdown_table, text_row, text_table
from histosym.spaces.monomials import by_component
from histosym.unisolvence.proofs import Witness
from histosym.wording import counted, listed, quoted, supports_in_words

if TYPE_CHECKING:
    from histosym.configuration import Configuration
    from histosym.design.optimizer.run import Optimized
    from histosym.design.selection import Selection
    from histosym.fitting.coefficients import Coefficients
    from histosym.fitting.histopolant import Histopolant
    from histosym.fitting.operators import Operator
    from histosym.fitting.validation import Validation
    from histosym.lebesgue.crosscheck import Comparison, Crosscheck
    from histosym.lebesgue.proof.enclosure import Enclosure
    from histosym.report.certification import Report
    from histosym.report.scanning import Scan
    from histosym.sweeps.results import Row, Sweep, Value
    from histosym.theorems.account import Account, Check
    from histosym.theorems.explanation import Explanation
    from histosym.unisolvence.proofs import Verdict

_LONGEST_WITNESS = 600  # characters; a longer witness is described and not written out
_MOST_KINDS = 6  # of data that are named one by one


def latex_powers(text: str) -> str:
    r"""The text with each decimal exponent written as a power of ten.

    >>> print(latex_powers("1.5E+8"))
    1.5 \cdot 10^{8}
    """
    return re.sub(r"[eE]\+?(-?\d+)", r" \\cdot 10^{\1}", text)


def _in_words(verdict: str) -> str:
    return verdict.replace("_", " ")


def _warning_lines(warnings: Iterable[str], heading: str = "warning") -> Lines:
    return [(heading, text) for text in warnings]


def _escaped(text: str) -> str:
    """Markdown for a sentence of ours, in which a formula may hold characters that act as markup."""
    return re.sub(r"([*_\[\]|<>])", r"\\\1", text)


def _quoting_markdown(lines: Lines) -> str:
    """Markdown for lines that may quote a user's file. A text that could be taken for markup goes in a code span."""

    def literal(text: str) -> str:
        return f"`{text.replace('`', chr(39))}`" if set(text) & set("*_<>[]$`\\|&") else text

    return as_markdown([(heading, literal(text)) for heading, text in lines])


# ----------------------------------------------------------------------------------------------------------------------
# A configuration, its verdict and its Λ.


def _supports_text(config: Configuration) -> str:
    return supports_in_words([shape.noun for shape in config.shapes], config.dimension)


def data_lines(config: Configuration) -> Lines:
    """What the data are, as in "2 values of u and 2 values of u_x". Nothing if they are plain means."""
    if config.is_plain:
        return []
    kinds = Counter((datum.shape.is_point, datum.of, datum.alpha != 0 and datum.profile) for datum in config.data)
    shown = kinds.most_common(_MOST_KINDS)
    words = [
        f"{counted(count, 'value' if at_point else 'mean')} of {_abridged(of)}"
        + (f" with the profile {_abridged(profile)}" if profile else "")
        for (at_point, of, profile), count in shown
    ]
    if others := len(config) - sum(count for _, count in shown):
        words.append(counted(others, "other"))
    return [("data", listed(words))]


def _abridged(text: str) -> str:
    return quoted(text)[1:-1]


def _data_noun(config: Configuration) -> str:
    return "means" if config.is_plain else "data"


def _domain_text(config: Configuration) -> str:
    if (domain := config.domain) is None:
        return "none given, and some centres lie outside the unit ball"
    assumed = " (assumed, as every centre lies in it; --domain sets another)"
    return domain.description + assumed * config.domain_assumed


def _source_lines(config: Configuration, notes: Iterable[str]) -> Lines:
    return [("supports", _supports_text(config)), *data_lines(config), *headed("read", notes)]


def configuration_html(config: Configuration) -> str:
    """A few lines beside a small picture of the supports."""
    from histosym.plotting.pictures import thumbnail

    rows = dict(_source_lines(config, ())) | {"space": "none named, and the count fits no degree", "domain": "none"}
    if any(datum.components > 1 for datum in config.data):
        rows["space"] = "none named, and the data need one of fields"
    with suppress(InputError):
        rows["space"] = f"{config.space.text:.200} ({counted(config.unknowns, 'unknown')})"
    if config.domain is not None:
        rows["domain"] = f"{config.domain.description:.200}" + " (assumed)" * config.domain_assumed
    if config.free_symbols:
        rows["symbols"] = ", ".join(sorted(map(str, config.free_symbols)))
    cells = "".join(
        f'<tr><th>{name}</th><td style="text-align: left">{html.escape(text)}</td></tr>' for name, text in rows.items()
    )
    png = thumbnail(config)
    picture = f'<img alt="The supports" src="data:image/png;base64,{base64.b64encode(png).decode()}">' if png else ""
    return f'<div style="display: flex; gap: 1em; align-items: center"><table>{cells}</table>{picture}</div>'


def _witness_text(verdict: Verdict) -> str | None:
    if not isinstance(verdict._proof, Witness):
        return None
    terms = verdict._proof.terms
    if len(terms) < _LONGEST_WITNESS // 4 and len(text := str(verdict.witness)) <= _LONGEST_WITNESS:
        return text
    noun = "field" if len(by_component(terms)) > 1 else "polynomial"
    return f"a {noun} of degree {sum(terms[-1][0])} with {len(terms)} terms"


def _verdict_lines(verdict: Verdict, quote: str = "") -> Lines:
    lines = [("verdict", _in_words(verdict.verdict)), ("proof", verdict.method)]
    if verdict.cause:
        lines.append(("reason" if verdict.verdict == "undecided" else "cause", verdict.cause))
    if witness := _witness_text(verdict):
        lines.append(("witness", quote + witness + quote))
    return lines


def verdict_text(verdict: Verdict) -> str:
    return as_text(_verdict_lines(verdict), width=9)


def verdict_markdown(verdict: Verdict) -> str:
    return as_markdown(_verdict_lines(verdict, quote="`"))


def verdict_repr(verdict: Verdict) -> str:
    shown = {"verdict": verdict.verdict, "method": verdict.method, "cause": verdict.cause}
    shown["witness"] = _witness_text(verdict)
    return f"Verdict({', '.join(f'{name}={text!r}' for name, text in shown.items() if text)})"


def enclosure_latex(found: Enclosure) -> str:
    lower, upper = latex_powers(str(found.lower)), latex_powers(str(found.upper))
    formula = rf"\Lambda = {lower}" if found.lower == found.upper else rf"{lower} \le \Lambda \le {upper}"
    return f"${formula}$" if found.converged else rf"${formula} \quad \text{{({found.shortfall})}}$"


def proved_value(found: Enclosure) -> tuple[str, int] | None:
    """Λ correctly rounded to its proved digits, or to fewer if the bounds round apart there, and their count."""
    return proved_text(found.lower, found.upper, found.proved_digits)


def _in_full(value: Decimal) -> str:
    return rounded_text(value, len(value.as_tuple().digits))


def _maximizer_text(found: Enclosure) -> str:
    """The point with all its digits: a rounded one might leave the domain, or have λ below the lower bound."""
    texts = list(map(_in_full, found.maximizer))
    return f"x = {texts[0]}" if len(texts) == 1 else f"({', '.join(texts)})"


# ----------------------------------------------------------------------------------------------------------------------
# The report of `histosym certify`.


def report_verdict_lines(report: Report) -> Lines:
    """The problem, the verdict and its proof, as pairs of a heading and a text."""
    config, verdict = report.config, report.verdict
    degree = f"{config.stated_space or config.degree} ({counted(config.unknowns, 'unknown')}"
    data = _data_noun(config)
    degree += f", fitted to the {len(config)} {data} by least squares)" if len(config) > config.unknowns else ")"
    lines = [
        *_source_lines(config, report.notes),
        ("space" if config.stated_space else "degree", degree),
        ("domain", _domain_text(config)),
    ]
    member = config.space.member
    if verdict.verdict == "undecided":
        return [*lines, ("verdict", "undecided"), ("reason", verdict.cause or verdict.method)]
    if verdict.verdict == "unisolvent":
        lines.append(("verdict", f"unisolvent: the {data} determine every {member}"))
    elif config.is_plain:
        lines.append(("verdict", f"not unisolvent: a non-zero {member} has mean 0 on every support"))
    else:
        lines.append(("verdict", f"not unisolvent: a non-zero {member} makes every datum 0"))
    if verdict.cause:
        lines.append(("cause", verdict.cause))
    if (witness := verdict.witness) is not None:
        noun, parts = ("field", witness) if isinstance(witness, sympy.Tuple) else ("polynomial", [witness])
        text, terms = str(witness), sum(len(sympy.Add.make_args(part)) for part in parts if part != 0)
        long = f"a {noun} of {counted(terms, 'term')} and {len(text)} characters, which --json prints"
        lines.append(("witness", text if len(text) <= _LONGEST_WITNESS else long))
    return [*lines, ("proof", verdict.method)]


def report_lebesgue_lines(report: Report) -> Lines:
    """Λ with its bounds and its meaning, or why it was not computed, as pairs of a heading and a text."""
    config, found = report.config, report.lebesgue
    name = "Λ" if config.stated_space else f"Λ_{config.degree}"
    if found is None:
        return [(name, f"not computed: {report.lebesgue_note}")] if report.verdict and report.lebesgue_note else []
    low, high = _in_full(found.lower), _in_full(found.upper)
    texts = [f"{low} ≤ {name} ≤ {high}"]
    if found.lower == found.upper:
        texts = [f"exactly {low.rstrip('0').rstrip('.') if '.' in low and 'e' not in low else low}"]
    elif value := proved_value(found):
        texts.insert(0, f"{value[0]} (rounded to its {counted(value[1], 'proved digit')})")
    if found.proved_digits and config.degree:
        texts.append(f"maximum found near {_maximizer_text(found)}")
    fit = "the least-squares fit" if len(config) > config.unknowns else "the interpolation operator"
    if report.is_norm:
        texts.append(f"this is the sup norm of {fit}, as the supports lie in the domain and do not overlap")
    elif not config.is_plain:
        result = "fit" if len(config) > config.unknowns else "interpolant"
        size = f"the length of the {result}" if config.space.components > 1 else f"the {result}"
        texts.append(f"this is the most that {size} can reach on the domain when no datum exceeds 1 in size")
    elif len(config) > config.unknowns:
        texts.append(f"this is the sup norm of {fit}, as a map from the means")
    texts += filter(None, [report.unit_note])
    return [*headed(name, texts), ("method", found.method)]


def _report_lines(report: Report) -> Lines:
    return [*report_verdict_lines(report), *report_lebesgue_lines(report), *_warning_lines(report.warnings)]


def report_text(report: Report) -> str:
    return as_text(_report_lines(report))


def report_markdown(report: Report) -> str:
    return _quoting_markdown(_report_lines(report))


# ----------------------------------------------------------------------------------------------------------------------
# The table of `histosym scan`.

_SCAN_COLUMNS = (">6", ">8", "<14", "")
_LEBESGUE_LEVELS = (10, 100, 1000)  # the summary says up to which degree Λ stays below each


def scan_header(scan: Scan) -> tuple[str, ...]:
    """The headings of the table's columns."""
    return "space" if scan.config.stated_space else "degree", "unknowns", "verdict", "Λ, to its proved digits"


def row_cells(row: Report) -> tuple[str, ...]:
    """The cells of one degree in the table of a scan."""
    config, found = row.config, row.lebesgue
    if found is None:
        value = "-"
    elif found.lower == found.upper == 1:
        value = "1"
    elif proved := proved_value(found):
        value = proved[0]
    else:
        low, high = rounded_text(found.lower, 3, "ROUND_FLOOR"), rounded_text(found.upper, 3, "ROUND_CEILING")
        value = f"between {low} and {high}"
    name = config.space.text.partition(":")[0] if config.stated_space else str(config.degree)
    return name, str(config.unknowns), _in_words(row.verdict.verdict), value


def line_text(cells: tuple[str, ...]) -> str:
    """The header of a scan, or the cells of one degree, as a line of its table."""
    return text_row(cells, _SCAN_COLUMNS)


def scan_heading_lines(scan: Scan) -> Lines:
    """What stands above the table, as pairs of a heading and a text."""
    config = scan.config
    fit = f"least squares on the {_data_noun(config)}, wherever there are fewer unknowns than supports"
    lines = [("domain", _domain_text(config)), ("fit", "weighted " * scan.weighted + fit)]
    return [*_source_lines(config, scan.notes), *lines]


def scan_summary_lines(scan: Scan) -> Lines:
    """What the table proves and why it ends, as pairs of a heading and a text."""
    spaces = [row.config.space.label for row in scan.rows if row.verdict]
    lines = [("proved", f"unisolvent up to {spaces[-1]}")] if spaces else []
    lowest_level: dict[str, int] = {}  # for a space, the lowest level that bounds Λ up to that space and no further
    for level in _LEBESGUE_LEVELS:
        above = (number for number, row in enumerate(scan.rows) if not row.lebesgue or row.lebesgue.upper > level)
        if count := next(above, len(scan.rows)):
            lowest_level.setdefault(spaces[count - 1], level)
    if lowest_level:
        lines.append(("", "; ".join(f"Λ ≤ {level} up to {space}" for space, level in lowest_level.items())))
    if scan.rows and scan.rows[0].lebesgue and (note := scan.rows[0].unit_note):
        lines.append(("note", note))
    return [*lines, ("stopped", scan.stopped)] if scan.stopped else lines


def scan_text(scan: Scan) -> str:
    table = "\n".join(map(line_text, [scan_header(scan), *map(row_cells, scan.rows)]))
    end = as_text(scan_summary_lines(scan) + _warning_lines(scan.warnings))
    validation = validation_text(scan.validation) if scan.validation else ""
    return "\n\n".join(filter(None, [as_text(scan_heading_lines(scan)), table, end, validation]))


def scan_markdown(scan: Scan) -> str:
    table = markdown_table(scan_header(scan), map(row_cells, scan.rows))
    end = _quoting_markdown(scan_summary_lines(scan) + _warning_lines(scan.warnings))
    validation = validation_markdown(scan.validation) if scan.validation else ""
    return "\n\n".join(filter(None, [table, end, validation]))


# ----------------------------------------------------------------------------------------------------------------------
# The table of `histosym crosscheck`.

_CROSSCHECK_HEADER = ("basis", "sample", "cond V", "estimate", "correct digits", "sampling error", "rounding error")


def comparison_cells(comparison: Comparison) -> tuple[str, ...]:
    """The cells of one estimate in the table of a cross-check."""

    def shown(value: float, style: str) -> str:
        return format(value, style) if math.isfinite(value) else "-"

    estimate = comparison.estimate
    return (
        estimate.basis,
        f"{estimate.samples} {estimate.sampled_on}",
        shown(estimate.condition, ".1e"),
        shown(estimate.value, "#.12g"),
        str(comparison.correct_digits),
        shown(comparison.sampling_error, "+.1e"),
        shown(comparison.rounding_error, "+.1e"),
    )


def _crosscheck_lines(check: Crosscheck) -> Lines:
    low, high = check.reference.precisions
    return [
        ("enclosure", f"{check.enclosure}, proved"),
        ("reference", f"{check.reference.value}, by mpmath at {low} bits and again at {high}"),
        ("check", f"the reference is {'inside' if check.consistent else 'OUTSIDE'} the enclosure"),
    ]


def crosscheck_text(check: Crosscheck) -> str:
    table = check.comparisons and text_table(_CROSSCHECK_HEADER, map(comparison_cells, check.comparisons), "<")
    return "\n\n".join(filter(None, [as_text(_crosscheck_lines(check)), table or None, check.note]))


def crosscheck_markdown(check: Crosscheck) -> str:
    table = check.comparisons and markdown_table(_CROSSCHECK_HEADER, map(comparison_cells, check.comparisons), "---")
    return "\n\n".join(filter(None, [as_markdown(_crosscheck_lines(check)), table or None, check.note]))


# ----------------------------------------------------------------------------------------------------------------------
# What the theorems say.

_CHECK_WORDS = {True: "holds", False: "fails", None: "undecided"}
_STATUS_WORDS = {"applies": "applies", "hypothesis_fails": "a hypothesis fails", "undecided": "undecided"}


def check_text(check: Check) -> str:
    return f"{_CHECK_WORDS[check.holds]:<9}  {check.claim}" + (f": {check.detail}" if check.detail else "")


def _account_title(account: Account) -> str:
    return f"{account.theorem.capitalize()}: {_STATUS_WORDS[account.status]}"


def _account_lines(account: Account) -> Lines:
    roles = ("hypothesis", account.hypotheses), ("criterion", account.criteria)
    return [(role, check_text(check)) for role, checks in roles for check in checks]


def account_text(account: Account) -> str:
    checks = (f"  {role:<10}  {text}" for role, text in _account_lines(account))
    return "\n".join([_account_title(account), *checks, f"  {account.conclusion}"])


def account_markdown(account: Account) -> str:
    checks = "\n".join(f"- {role} {_escaped(' '.join(text.split()))}" for role, text in _account_lines(account))
    return f"**{_account_title(account)}**\n\n{checks}\n\n{_escaped(account.conclusion)}"


def _explanation_title(found: Explanation) -> str:
    space = f"space {found.space:.80}" if found.space else f"degree {found.degree}"
    return f"{counted(found.supports, 'support')} in dimension {found.dimension}, {space}"


def _explanation_summary(found: Explanation) -> list[str]:
    lines = [f"Verdict: {_in_words(found.verdict)}. {found.reason}"]
    if found.witness is not None:
        vanishes = "has mean zero on every support" if found.is_plain else "makes every datum zero"
        lines.append(f"Witness: {exact_text(found.witness)} {vanishes}.")
    return lines


def explanation_text(found: Explanation) -> str:
    summary = "\n".join(_explanation_summary(found))
    return "\n\n".join([_explanation_title(found), *map(account_text, found.accounts), summary])


def explanation_markdown(found: Explanation) -> str:
    summary = map(_escaped, _explanation_summary(found))
    return "\n\n".join([_explanation_title(found), *map(account_markdown, found.accounts), *summary])


# ----------------------------------------------------------------------------------------------------------------------
# Fits.

_MOST_TERMS_SHOWN = 15


def method_text(config: Configuration, weighted: bool) -> str:
    """The words between a space and its data, as in "P2, least squares on 9 discs" or "P2, from 6 discs"."""
    return "weighted " * weighted + "least squares on" if len(config) > config.unknowns else "from"


def _fit_table(title: str, config: Configuration, weighted: bool, rows: Lines, warnings: Iterable[str]) -> str:
    """A Markdown table whose header says what a fit or an operator was made from."""
    supports = counted(len(config), common_noun(config.shapes, "support"))
    origin = f"{config.space.label}, {method_text(config, weighted)} {supports}, proved unisolvent"
    return markdown_table((title, origin), rows + _warning_lines(warnings, "**warning**"), ":--")


def histopolant_repr(fitted: Histopolant) -> str:
    noun = "means" if all(datum.is_mean for datum in fitted.config.data) else "data"
    data = "integrals" if fitted.integrals else "estimated " * fitted.estimated + noun
    space, how = fitted.config.space, method_text(fitted.config, fitted.is_weighted)
    return f"Histopolant({space.label} in dimension {space.dimension}, {how} {len(fitted.config)} {data})"


def histopolant_markdown(fitted: Histopolant) -> str:
    config, rows = fitted.config, []
    if len(config) > config.unknowns:
        rows.append(("largest residual", f"{np.abs(fitted.residuals).max():.3g} (an estimate)"))
    if fitted.reduced_chi_squared is not None:
        rows.append(("reduced χ²", f"{fitted.reduced_chi_squared:.3g} (an estimate)"))
    if (found := fitted._enclosure) is not None:
        rows.append(("Λ", f"in [{found.lower}, {found.upper}] (proved)"))
    table = _fit_table("Fit", config, fitted.is_weighted, rows, fitted.warnings)
    if config.unknowns > _MOST_TERMS_SHOWN:
        return table
    return f"{table}\n\n$p \\approx {coefficients.as_text(fitted._forms.powers, latex=True)}$"


def operator_markdown(operator: Operator) -> str:
    constant = operator._solution.constant
    where = "between the supports" if operator.config.stated_domain is None else "in the domain"
    rows = [("Λ", f"≈ {constant:.3g} {where} (an estimate)")] * (constant < 1e13)
    return _fit_table("Operator", operator.config, bool(operator._sigma), rows, operator.warnings)


def _coefficients_table(found: Coefficients, quote: str = "") -> tuple[list[str], list[list[str]]]:
    values = map(coefficients.coefficient_text, found.decimals())
    rows = [[quote + label + quote, value] for label, value in zip(found.labels, values, strict=True)]
    if found.standard_errors is None:
        return [found.basis, "coefficient"], rows
    rows = [[*row, f"{error:.3g}"] for row, error in zip(rows, found.standard_errors, strict=True)]
    return [found.basis, "coefficient", "standard error (estimate)"], rows


def coefficients_text(found: Coefficients) -> str:
    return f"{text_table(*_coefficients_table(found))}\nThe basis: {found.convention}."


def coefficients_markdown(found: Coefficients) -> str:
    return f"{markdown_table(*_coefficients_table(found, quote='`'))}\n\nThe basis: {found.convention}."


def _validation_table(validation: Validation) -> tuple[list[str], list[list[str]]]:
    by_degree = validation.chosen.space.startswith("P")
    header = ["degree" if by_degree else "space", "unknowns", "residual", "left-out error", "margin", "Λ between", ""]
    return header, [
        [
            str(row.degree) if by_degree else row.space.partition(":")[0],
            str(row.unknowns),
            *(f"{row.residual:.4g}", f"{row.error:.4g}", f"{row.margin:.2g}", f"{row.estimated_lebesgue:.3g}"),
            "chosen" * (row is validation.chosen),
        ]
        for row in validation.rows
    ]


def _validation_caption(validation: Validation) -> list[str]:
    return [
        "Estimates: root mean squares, weighted as the fit is, of its residuals and of the errors in predicting",
        "each mean from the others; and Λ between the supports.",
        "The lowest degree whose error is within a margin (one standard error) of the least is chosen.",
        f"The table ends because {validation.stopped}.",
    ]


def validation_text(validation: Validation) -> str:
    return "\n".join([text_table(*_validation_table(validation)), *_validation_caption(validation)])


def validation_markdown(validation: Validation) -> str:
    return f"{markdown_table(*_validation_table(validation))}\n\n{' '.join(_validation_caption(validation))}"


# ----------------------------------------------------------------------------------------------------------------------
# Selected and optimised layouts.

_SELECTION_NAMES = {"fekete": "approximate Fekete supports", "leja": "discrete Leja supports"}
_SEARCH_ENDINGS = {"finished": "", "time": ", when the time was up", "interrupted": ", when it was interrupted"}


def selection_text(selection: Selection) -> str:
    config, name = selection.config, _SELECTION_NAMES[selection.method]
    return f"{len(config)} {name} for {config.space.label}, from {selection.candidates} {selection.source}"


def optimized_lines(found: Optimized) -> Lines:
    """The account of the search, without its warnings, as pairs of a heading and a text."""
    kind = next((f"disjoint {support.noun}" for support in found.config if not support.is_point), "node")
    lines = [("Layout", f"{counted(len(found.config), kind)}, degree {found.config.degree}")]
    if found.initial:
        lines.append(("Start", f"Λ ∈ {found.initial}"))
    kept = ": the start is kept, as nothing was proved better" if found.lebesgue == found.initial else ""
    search = f"{counted(found.starts, 'start')} with seed {found.seed} in {found.seconds:.1f} s"
    ending = _SEARCH_ENDINGS[found.stopped]
    return [*lines, ("Result", f"Λ ∈ {found.lebesgue}, proved{kept}"), ("Search", search + ending)]


def optimized_text(found: Optimized) -> str:
    return as_text(optimized_lines(found) + _warning_lines(found.warnings, "Warning"), width=9)


def optimized_markdown(found: Optimized) -> str:
    lines = optimized_lines(found) + _warning_lines(found.warnings, "Warning")
    return "\n".join(f"- **{heading}:** {text}" for heading, text in lines)


# ----------------------------------------------------------------------------------------------------------------------
# The table of `histosym sweep`. `histosym.report.sweep_tables` writes it for other programs and for papers.

_SWEEP_COLUMNS = (">16", ">8", "<14", "<12", "")


def sweep_header(sweep: Sweep) -> str:
    """The line of headings above the rows."""
    return text_row([sweep.symbol, "supports", "verdict", "Λ", ""], _SWEEP_COLUMNS)


def sweep_row_remarks(row: Row) -> str:
    """In words, why Λ may differ from the norm of the operator in this row, and the row's note."""
    facts = ["supports overlap"] * (row.disjoint is False) + ["not inside the domain"] * (row.inside is False)
    return "; ".join([*facts, row.note] if row.note else facts)


def sweep_row_text(row: Row) -> str:
    cells = str(row.value), str(row.supports or "-"), _in_words(row.verdict), row.lebesgue_text, sweep_row_remarks(row)
    return text_row(cells, _SWEEP_COLUMNS)


def _equation(symbol: str, value: Value) -> str:
    if value.lower == value.upper:
        return f"{symbol} = {value.decimal_text}"
    return f"{symbol} ≈ {value.decimal_text}" + (f", exactly {value.exact_text}" if value.exact_text else "")


def sweep_summary_lines(sweep: Sweep) -> Lines:
    """What is proved over the whole range, as pairs of a heading and a text."""
    unlisted = " that is not listed" if sweep.undecided or sweep.undefined else ""
    if sweep.singular == "all":
        singular, proved = [f"at every value{unlisted}"], []
    else:
        values = [_equation(sweep.symbol, value) for value in sweep.singular]
        singular = [f"at {counted(len(values), 'value')}:", *values] if len(values) > 1 else values
        proved = [f"unisolvent at every {'other ' * bool(values and not unlisted)}value of the range{unlisted}"]
    return [
        *sweep.about,
        ("range", f"{sweep.range[0]} ≤ {sweep.symbol} ≤ {sweep.range[1]}"),
        ("method", sweep.method),
        *headed("singular", singular or ["at no value" + " outside the undecided ones" * bool(sweep.undecided)]),
        *headed("undefined", [f"{part}: {part.reason}" for part in sweep.undefined]),
        *headed("undecided", [f"{part}: {part.reason}" for part in sweep.undecided]),
        *headed("proved", proved),
    ]


def sweep_text(sweep: Sweep) -> str:
    table = ["", sweep_header(sweep), *map(sweep_row_text, sweep.rows)] if sweep.rows else []
    return "\n".join([as_text(sweep_summary_lines(sweep)), *table])
