"""What histosym fit says about a histopolant, as JSON and in words."""

import argparse
from typing import Any

import numpy as np
import sympy

from histosym.cli.design_options import describe
from histosym.errors import UndecidedError, located
from histosym.exact.matrices import is_rational_in
from histosym.exact.printing import exact_text
from histosym.fitting import Histopolant
from histosym.fitting.display import method_text
from histosym.geometry.coverage import fitting_domain
from histosym.io.wording import file_name, printable
from histosym.progress import Progress

_LONGEST_SHOWN = 700
_MOST_TERMS = 70
_FLOAT_SPARE = 7  # digits that float64 has beyond those shown


def summarise(fitted: Histopolant, args: argparse.Namespace, progress: Progress) -> dict[str, Any]:
    config, warnings = fitted.config, []
    progress("expanding the polynomial")
    polynomial = _polynomial(fitted, args)
    exact = polynomial is not None and not polynomial.has(sympy.Float) and not fitted.estimated
    result: dict[str, Any] = {
        "degree": config.degree,
        "space": config.space.text,
        "dimension": config.dimension,
        "supports": len(config),
        "domain": config.domain and config.domain.text,
        "verdict": "unisolvent",
        "polynomial": None if polynomial is None else exact_text(polynomial) if exact else str(polynomial),
        "exact": exact,
        "lebesgue": None,
        "noise": None,
        "estimated_residuals": None,
        "estimated_error": None,
        "weighted": fitted.is_weighted,
        "estimated_reduced_chi_squared": fitted.reduced_chi_squared,
        "validation": fitted.validation and fitted.validation.to_json(),
    }
    if config.domain is not None and not args.no_lebesgue:
        try:
            result["lebesgue"] = fitted.lebesgue_constant(args.digits, progress=progress).to_json()
            level = "1" if args.noise is None else args.noise.strip()
            result["noise"] = {"level": None if args.noise is None else level, "bound": str(fitted.noise_bound(level))}
        except UndecidedError as error:
            warnings.append(f"noise is not bounded, as the Lebesgue constant is not: {error}")
    if len(config) > config.unknowns:
        sizes = np.abs(fitted.residuals)
        mean_square = float(np.hypot.reduce(sizes) / len(sizes) ** 0.5)
        result["estimated_residuals"] = {"largest": float(sizes.max()), "root_mean_square": mean_square}
    if fitted.function is not None:
        progress("estimating the error")
        result["estimated_error"] = fitted.estimate_error()
    return result | {"warnings": [*warnings, *fitted.warnings]}


def _polynomial(fitted: Histopolant, args: argparse.Namespace) -> sympy.Expr | None:
    """Exact if that is asked for, or is quick to find and short to read. None if it would only be too long to show."""
    config = fitted.config
    if args.exact:
        with located("--exact"):
            return fitted.to_sympy(exact=True)
    reproduced = fitted.reproduces_function
    if not fitted.estimated and (reproduced or (len(config) <= _MOST_TERMS and is_rational_in(config, config.space))):
        polynomial = fitted.to_sympy()
        short = all(abs(number.p) + number.q < 10**15 for number in polynomial.atoms(sympy.Rational))
        if reproduced or (short and len(str(polynomial)) <= _LONGEST_SHOWN):
            return polynomial
    saved = args.json or (args.output or "").lower().endswith(".json")
    return fitted.to_sympy(exact=False) if saved or config.unknowns <= _MOST_TERMS else None


def print_summary(fitted: Histopolant, result: dict[str, Any], output: str | None) -> None:
    config, lines = fitted.config, [("read", note) for note in result["notes"]]
    space = config.space.label + " (chosen by cross-validation)" * bool(fitted.validation)
    lines.append(("data", result["data"] + ", estimated by cubature" * fitted.estimated))
    lines.append(("fit", f"{space}, {method_text(config, fitted.is_weighted)} {describe(config)}, proved unisolvent"))
    if config.domain is None:
        lines.append(("noise", f"a bound needs --domain, such as --domain {fitting_domain(config.supports)}"))
    else:
        lines.append(("domain", _short(result["domain"], 80) + " (assumed)" * config.domain_assumed))
    polynomial = result["polynomial"]
    if polynomial is not None and not result["exact"]:
        polynomial = "≈ " + fitted.to_text()
    if polynomial is None or (len(polynomial) > _LONGEST_SHOWN and not result["exact"]):
        polynomial = "too long to show here: --json or --output FILE.json gives it"
    lines.append(("p", polynomial + " (exact)" * result["exact"]))
    if polynomial.startswith("≈") and (lost := round(fitted.cancellation)) > _FLOAT_SPARE:
        lines.append(("", f"its terms cancel by up to {lost} digits: evaluate it with more digits than float64 has"))
    if residuals := result["estimated_residuals"]:
        text = "largest {largest:.3g}, root mean square {root_mean_square:.3g}, in the means (estimates)"
        lines.append(("residual", text.format(**residuals)))
    if fitted.reduced_chi_squared is not None:
        lines.append(
            ("", f"reduced χ² {fitted.reduced_chi_squared:.3g}, which is near 1 if the fit and sigma suit the data")
        )
    if fitted.sigma is not None:
        lines.append(
            ("sigma", "standard errors are estimates: they take the errors for independent, and the space for right")
        )
    if result["estimated_error"] is not None:
        lines.append(("error", f"max |f - p| ≈ {result['estimated_error']:.3g} (an estimate, on a mesh)"))
    if noise := result["noise"]:
        lines.append(
            (
                "Λ",
                "in [{lower}, {upper}] (proved)".format(**result["lebesgue"])
                + ", for the weighted fit" * fitted.is_weighted,
            )
        )
        level, bound = (noise["level"], noise["bound"]) if noise["level"] else ("ε", f"{noise['bound']}·ε")
        data = "integrals" if fitted.integrals else "means"
        lines.append(
            ("noise", f"errors of up to {level} in the {data} move p by at most {bound} in the domain (proved)")
        )
    if output:
        lines.append(("saved", f"in {file_name(output)}"))
    for heading, text in lines:
        print(f"{heading:10}{printable(text)}")


def _short(text: str, width: int) -> str:
    return text if len(text) <= width else text[: width - 3] + "..."
