"""The places at which histosym fit reads the polynomial, and the tables of what it finds there."""

import argparse
from collections.abc import Sequence
from typing import Any

import numpy as np

from histosym.cli.data_options import load_other
from histosym.design.regions import box_about
from histosym.errors import InputError, located
from histosym.fitting import Histopolant
from histosym.geometry import Ball, Configuration, Shape
from histosym.geometry.relations import inside
from histosym.geometry.sampling import bounding_box, contains
from histosym.numbers.balls import approximate
from histosym.numbers.exact import vector
from histosym.spaces.monomials import variables
from histosym.wording import split_at_commas

Found = dict[str, np.ndarray]  # by the key in JSON, with one entry a place
Table = tuple[list[str], list[list[Any]]]

_HEADINGS = {
    "values": "value",
    "means": "mean",
    "standard_errors": "standard_error",
    "integrals": "integral",
    "integral_standard_errors": "integral_standard_error",
}


def column_names(dimension: int) -> list[str]:
    """All that a table of fit may hold, beside coordinates."""
    return ["support", "function", "coefficient", *_HEADINGS.values(), *_derivatives(dimension)]


def _derivatives(dimension: int) -> list[str]:
    return [f"dp_d{name}" for name in variables(dimension)]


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
            point = [approximate(value) for value in vector(split_at_commas(text))]
            if len(point) != n and n > 1:
                raise InputError(f"a point has {n} coordinates here, not {len(point)}")
        parts.append(np.reshape(point, (-1, n)))
    if args.points is not None:
        with located("--points"):
            parts.append(_load(args.points, args, n).centers())
    if args.grid:
        if args.grid**n > most:
            raise InputError(f"--grid {args.grid} gives {args.grid**n} points, past the limit of {most}")
        region = config.domain or box_about(config)
        steps = np.indices([args.grid] * n).reshape(n, -1).T
        low, high = bounding_box(region)
        grid = (low * (args.grid - 1 - steps) + high * steps) / (args.grid - 1)
        parts.append(grid[contains(region, grid)])
    if not np.isfinite(points := np.vstack(parts)).all():
        raise InputError("a point lies outside the range of float64")
    return points


def read_shapes(args: argparse.Namespace, config: Configuration) -> Sequence[Shape]:
    with located("--over"):
        return () if args.over is None else _load(args.over, args, config.dimension).supports


def evaluate(fitted: Histopolant, where: np.ndarray | Sequence[Shape], gradient: bool) -> Found:
    found = {"values": fitted(*where.T)} if isinstance(where, np.ndarray) else {"means": fitted.means_over(where)}
    if fitted.sigma is not None:
        found["standard_errors"] = fitted.standard_errors(where) if len(where) else np.empty(0)
    if fitted.integrals and not isinstance(where, np.ndarray):
        measures = np.array([approximate(shape.measure) for shape in where])
        found["integrals"] = found["means"] * measures
        if "standard_errors" in found:
            found["integral_standard_errors"] = found["standard_errors"] * measures
    if gradient:
        found["gradients"] = fitted.gradient(where)
    return found


def as_json(points: np.ndarray, at: Found, shapes: Sequence[Shape], over: Found) -> dict[str, Any]:
    def lists(found: Found) -> dict[str, Any]:
        return {key: np.where(np.isfinite(column), column, np.array(None)).tolist() for key, column in found.items()}

    return {"points": points.tolist(), **lists(at), "over": lists(over) if shapes else None}


def as_tables(points: np.ndarray, at: Found, shapes: Sequence[Shape], over: Found) -> list[Table]:
    """That of the points, and that of the shapes, each with its number in its file and its centroid."""
    n = points.shape[1]

    def table(places: np.ndarray, found: Found) -> Table:
        names = [name for key in found for name in (_derivatives(n) if key == "gradients" else [_HEADINGS[key]])]
        return [*map(str, variables(n)), *names], np.column_stack([places, *found.values()]).tolist()

    centers = np.array([[approximate(value) for value in shape.centroid] for shape in shapes]).reshape(-1, n)
    header, rows = table(centers, over)
    return [table(points, at), (["support", *header], [[number, *row] for number, row in enumerate(rows, 1)])]


def outside_warnings(points: np.ndarray, shapes: Sequence[Shape], config: Configuration) -> list[str]:
    if (domain := config.domain) is None:
        return []
    counts = {
        "points lie outside": int((~contains(domain, points)).sum()),
        "supports of --over leave": sum(inside(shape, domain) is False for shape in shapes),
    }
    return [
        f"{count} of the {what} the domain, where no bound on noise holds" for what, count in counts.items() if count
    ]
