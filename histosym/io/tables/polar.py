"""Polar columns. They count as such only when ``--columns`` names them."""

import re

import sympy

from histosym.errors import InputError
from histosym.io.tables.names import meaning
from histosym.numbers.functions import trigonometric
from histosym.wording import quoted

_ANGLE = re.compile(
    r"(?:(?:polar)?(?:theta|phi|angle|azimuth|θ|φ)(?:in)?)?(?:(?P<deg>deg(?:rees?)?)|(?P<rad>rad(?:ians?)?))?"
)


def is_angle(name: str) -> bool:
    word = meaning(name).word
    return word not in ("", "rad") and bool(_ANGLE.fullmatch(word))


def is_distance(name: str) -> bool:
    """Whether the name can only be the distance from the origin. Without such a one, r or radius is."""
    return meaning(name).word in ("rho", "ρ", "distance", "dist", "radial", "radialposition", "radialdistance")


def angle_unit(name: str) -> str:
    """ "deg" or "rad" if the name, or the unit, says so.

    >>> [angle_unit(name) for name in ("theta_deg", "Angle (°)", "phi [radians]", "°", "theta")]
    ['deg', 'deg', 'rad', 'deg', '']
    """
    found = meaning(re.sub("[°º]", "deg", name))
    unit = _ANGLE.fullmatch(found.unit or found.word)
    return (unit and unit.lastgroup) or ""


def radians_per_unit(units: set[str], label: str) -> sympy.Expr:
    """For a column whose name and cells state these units."""
    known = {angle_unit(unit) for unit in units}
    if len(known) > 1:
        raise InputError(f"{label} is given both in {quoted(min(units))} and in {quoted(max(units))}")
    if known <= {""}:
        raise InputError(f"{label} is an angle, and needs its unit: name it theta_deg or theta_rad in --columns")
    return sympy.pi / 180 if "deg" in known else sympy.S.One


def cartesian(distance: sympy.Expr, angle: sympy.Expr) -> tuple[sympy.Expr, sympy.Expr]:
    """Exact. The angle is in radians, from the x axis towards the y axis."""
    return distance * trigonometric("cos", angle), distance * trigonometric("sin", angle)
