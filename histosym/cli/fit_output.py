"""What histosym fit prints and saves: the report, and the tables of values and of means."""

import argparse
from collections.abc import Sequence
from math import prod
from typing import Any

import numpy as np
import sympy

from histosym.assembly.exact import is_rational_in
from histosym.cli.options import describe, load_other
from histosym.configuration import Configuration
from histosym.errors import InputError, UndecidedError, located
from histosym.fitting import Histopolant
from histosym.fitting.stability import are_means
from histosym.functionals import Functional
from histosym.geometry import Ball, Shape
from histosym.geometry.cells import SIMPLEX
from histosym.geometry.coverage import fitting_domain
from histosym.geometry.cubature import float_map
from histosym.geometry.relations import inside
from histosym.geometry.sampling import bounding_box, box_about, contains
from histosym.io.cells import with_days
from histosym.numbers.balls import approximate
from histosym.numbers.digits import exact_text
from histosym.numbers.exact import vector
from histosym.progress import Progress
from histosym.report.rendering import method_text
from histosym.spaces.monomials import variables
from histosym.wording import file_name, printable, split_at_commas

Found = dict[str, np.ndarray]  # by the key in JSON, with one entry a place
Table = tuple[list[str], list[list[Any]]]

_HEADINGS = {
    "values": "value",
    "means": "mean",
    "standard_errors": "standard_error",
    "integrals": "integral",
    "integral_standard_errors": "integral_standard_error",
}
_LONGEST_SHOWN = 700
_MOST_TERMS = 70
_FLOAT_SPARE = 7  # digits that float64 has beyond those shown


def column_names(config: Configuration) -> list[str]:
    """All that a table of fit may hold, beside coordinates."""
    counts = {1, 1 if config.stated_space is None else config.stated_space.components}
    names = (
        name for key in (*_HEADINGS, "gradients") for count in counts for name in _columns(key, config.dimension, count)
    )
    return ["support", "function", "coefficient", *names]


def _columns(key: str, dimension: int, components: int) -> list[str]:
    """The headings for one kind of result. Those of a field carry the number of the component."""
    numbers = [""] if components == 1 else list(map(str, range(1, components + 1)))
    if key == "gradients":
        return [f"dp{number}_d{name}" for number in numbers for name in variables(dimension)]
    return [_HEADINGS[key] + (number and f"_{number}") for number in numbers]


def _load(path: str, args: argparse.Namespace, dimension: int) -> Configuration:
    """The domain only tells the reader the dimension."""
    names = (
        "x, or low and high" if dimension == 1 else f"{', '.join(map(str, variables(dimension)))}, and r for a radius"
    )
    return load_other(path, args, f"head its columns {names}", domain=Ball([0] * dimension, 1))


def read_points(args: argparse.Namespace, config: Configuration, most: int) -> np.ndarray:
    n = config.dimension
    parts = [np.empty((0, n))]
    for text in args.at:
        with located("--at"):
            point = [approximate(value) for value in vector(split_at_commas(with_days(text)))]
            if len(point) != n and n > 1:
                raise InputError(f"a point has {n} coordinates here, not {len(point)}")
        parts.append(np.reshape(point, (-1, n)))
    if args.points is not None:
        with located("--points"):
            parts.append(_load(args.points, args, n).centers())
    if args.grid:
        region = config.domain or box_about(config.shapes)
        if (count := args.grid**region.own_dimension) > most:
            raise InputError(f"--grid {args.grid} gives {count} points, past the limit of {most}")
        parts.append(_grid(region, args.grid))
    if not np.isfinite(points := np.vstack(parts)).all():
        raise InputError("a point lies outside the range of float64")
    return points


def _grid(region: Shape, count: int) -> np.ndarray:
    """The points of a grid that are in the region. On an edge or a face the grid runs along its own sides."""
    k = region.own_dimension
    steps = np.indices([count] * k).reshape(k, -1).T
    if region.is_solid:
        low, high = bounding_box(region)
        grid = (low * (count - 1 - steps) + high * steps) / (count - 1)
        return np.asarray(grid[contains(region, grid)])
    piece = region.pieces[0]
    local = steps[steps.sum(axis=1) < count] / (count - 1) if piece.cell is SIMPLEX else 2 * steps / (count - 1) - 1
    matrix, offset = float_map(piece)
    return np.asarray(local @ matrix.T + offset)


def read_shapes(args: argparse.Namespace, config: Configuration) -> Sequence[Functional]:
    with located("--over"):
        return () if args.over is None else _load(args.over, args, config.dimension).data


def evaluate(fitted: Histopolant, where: np.ndarray | Sequence[Functional], gradient: bool) -> Found:
    found = {"values": fitted(*where.T)} if isinstance(where, np.ndarray) else {"means": fitted.means_over(where)}
    if fitted.sigma is not None:
        found["standard_errors"] = fitted.standard_errors(where) if len(where) else next(iter(found.values()))
    if fitted.integrals and not isinstance(where, np.ndarray):
        measures = np.array([approximate(datum.shape.measure) for datum in where])
        measures = measures[:, None] if found["means"].ndim > 1 else measures
        found["integrals"] = found["means"] * measures
        if "standard_errors" in found:
            found["integral_standard_errors"] = found["standard_errors"] * measures
    if gradient:
        found["gradients"] = fitted.gradient(where)
    return found


def as_json(points: np.ndarray, at: Found, shapes: Sequence[Functional], over: Found) -> dict[str, Any]:
    def lists(found: Found) -> dict[str, Any]:
        return {key: np.where(np.isfinite(column), column, np.array(None)).tolist() for key, column in found.items()}

    return {"points": points.tolist(), **lists(at), "over": lists(over) if shapes else None}


def as_tables(points: np.ndarray, at: Found, shapes: Sequence[Functional], over: Found) -> list[Table]:
    """That of the points, and that of the shapes, each with its number in its file and its centroid."""
    n = points.shape[1]

    def table(places: np.ndarray, found: Found) -> Table:
        first = next(iter(found.values()))
        names = [name for key in found for name in _columns(key, n, first.shape[1] if first.ndim > 1 else 1)]
        columns = (part.reshape(len(places), prod(part.shape[1:])) for part in found.values())
        return [*map(str, variables(n)), *names], np.column_stack([places, *columns]).tolist()

    centers = np.array([list(map(approximate, datum.shape.centroid)) for datum in shapes]).reshape(-1, n)
    header, rows = table(centers, over)
    return [table(points, at), (["support", *header], [[number, *row] for number, row in enumerate(rows, 1)])]


def outside_warnings(points: np.ndarray, shapes: Sequence[Functional], config: Configuration) -> list[str]:
    if (domain := config.domain) is None:
        return []
    counts = {
        "points lie outside": int((~contains(domain, points)).sum()),
        "supports of --over leave": sum(inside(datum.shape, domain) is False for datum in shapes),
    }
    return [
        f"{count} of the {what} the domain, where no bound on noise holds" for what, count in counts.items() if count
    ]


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
        "polynomial": None if polynomial is None else _exact_text(polynomial) if exact else str(polynomial),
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


def _exact_text(polynomial: sympy.Expr | sympy.Tuple) -> str:
    is_field = isinstance(polynomial, sympy.Tuple)
    return f"({', '.join(map(exact_text, polynomial))})" if is_field else exact_text(polynomial)


def _polynomial(fitted: Histopolant, args: argparse.Namespace) -> sympy.Expr | None:
    """Exact if that is asked for, or is quick to find and short to read. None if it would only be too long to show."""
    config = fitted.config
    if args.exact:
        with located("--exact"):
            return fitted.to_sympy(exact=True)
    reproduced = fitted.reproduces_function
    if not fitted.estimated and (
        reproduced or (len(config) <= _MOST_TERMS and is_rational_in(config.data, config.space))
    ):
        polynomial = fitted.to_sympy()
        short = all(abs(number.p) + number.q < 10**15 for number in polynomial.atoms(sympy.Rational))
        if reproduced or (short and len(str(polynomial)) <= _LONGEST_SHOWN):
            return polynomial
    saved = args.json or (args.output or "").lower().endswith(".json")
    return fitted.to_sympy(exact=False) if saved or config.unknowns <= _MOST_TERMS else None


def print_summary(fitted: Histopolant, result: dict[str, Any], output: str | None) -> None:
    config, lines = fitted.config, [("read", note) for note in result["notes"]]
    noun, gap = "means" if are_means(config) else "data", "|f - p|" if config.space.components == 1 else "‖f - p‖"
    space = config.space.label + " (chosen by cross-validation)" * bool(fitted.validation)
    lines.append(("data", result["data"] + ", estimated by cubature" * fitted.estimated))
    lines.append(("fit", f"{space}, {method_text(config, fitted.is_weighted)} {describe(config)}, proved unisolvent"))
    if config.domain is None:
        domain = fitting_domain([shape.hull for shape in config.shapes])
        lines.append(("noise", f"a bound needs --domain, such as --domain {domain}"))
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
        text = "largest {largest:.3g}, root mean square {root_mean_square:.3g}, in the {noun} (estimates)"
        lines.append(("residual", text.format(**residuals, noun=noun)))
    if fitted.reduced_chi_squared is not None:
        lines.append(
            ("", f"reduced χ² {fitted.reduced_chi_squared:.3g}, which is near 1 if the fit and sigma suit the data")
        )
    if fitted.sigma is not None:
        lines.append(
            ("sigma", "standard errors are estimates: they take the errors for independent, and the space for right")
        )
    if result["estimated_error"] is not None:
        lines.append(("error", f"max {gap} ≈ {result['estimated_error']:.3g} (an estimate, on a mesh)"))
    if noise := result["noise"]:
        lines.append(
            (
                "Λ",
                "in [{lower}, {upper}] (proved)".format(**result["lebesgue"])
                + ", for the weighted fit" * fitted.is_weighted,
            )
        )
        level, bound = (noise["level"], noise["bound"]) if noise["level"] else ("ε", f"{noise['bound']}·ε")
        data = "integrals" if fitted.integrals else noun
        lines.append(
            ("noise", f"errors of up to {level} in the {data} move p by at most {bound} in the domain (proved)")
        )
    if output:
        lines.append(("saved", f"in {file_name(output)}"))
    for heading, text in lines:
        print(f"{heading:10}{printable(text)}")


def _short(text: str, width: int) -> str:
    return text if len(text) <= width else text[: width - 3] + "..."
