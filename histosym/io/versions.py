"""The versions of the saved formats. A file states the lowest that can hold it, so that old releases open it."""

import sympy

from histosym.configuration import Configuration
from histosym.errors import InputError
from histosym.geometry import Shape
from histosym.numbers.roots import RealRoot

VERSION = 2

_FIRST_SHAPES = ("point", "ball", "ellipsoid", "box", "parallelotope", "simplex", "polygon")


def shapes_of(config: Configuration) -> list[Shape]:
    return [*config, *filter(None, [config.stated_domain])]


def version_for(config: Configuration) -> int:
    """Version 2 adds spaces, polytopes, edges and faces, and the roots of polynomials."""
    return 1 if config.stated_space is None and all(map(_is_in_version_1, shapes_of(config))) else 2


def _is_in_version_1(shape: Shape) -> bool:
    known = shape.type_name in _FIRST_SHAPES and (shape.is_point or shape.is_solid)
    return known and not any(map(_holds_root, shape.numbers()))


def _holds_root(number: sympy.Expr) -> bool:
    return not number.is_Rational and bool(number.atoms(RealRoot))


def check_version(version: int) -> None:
    if version > VERSION:
        raise InputError(f"it has format version {version}, and this release reads up to {VERSION}: upgrade histosym")
    if version < 1:
        raise InputError(f"there is no format version {version}")
