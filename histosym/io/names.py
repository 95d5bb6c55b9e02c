"""What the name of a column says: its role, its axis and its unit."""

import re
import unicodedata
from difflib import get_close_matches
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

from histosym.io.reading import Label
from histosym.wording import printable

_SPELLED_UNITS = {
    "nm": "nanomet(?:er|re)s?", "μm": "um|microns?|micromet(?:er|re)s?", "mm": "millimet(?:er|re)s?",
    "cm": "centimet(?:er|re)s?", "dm": "decimet(?:er|re)s?", "m": "met(?:er|re)s?", "km": "kilomet(?:er|re)s?",
    "in": 'inch|inches|"|′′|”', "ft": "foot|feet", "mil": "mils|thou", "px": "pixels?",
}  # fmt: skip
METRES = {
    name: Fraction(size)
    for name, size in {
        "nm": "1e-9", "μm": "1e-6", "mm": "1e-3", "cm": "1e-2", "dm": "0.1", "m": "1", "km": "1e3",
        "in": "0.0254", "ft": "0.3048", "mil": "0.0000254",
    }.items()
}  # fmt: skip
LENGTH_UNIT = "|".join(f"{name}|{others}" for name, others in _SPELLED_UNITS.items())
_UNIT_APART = re.compile(rf"(.+?)(?:[ _]in)?[ _/.,-]+({LENGTH_UNIT})\.?")
_UNIT_JOINED = re.compile("(x|y|z|r|radius|diameter)(mm|cm|um|μm|nm|km)")

_FILLER = (
    "(?:cent(?:er|re)|centroid|c|pos|position|coord|coordinate|koordinate|loc|location|axis|node|point|site|sensor"
    "|support|dis[ck]|circle|ball|sphere|spot|bin|interval|bound|of|the|s)*"
)
_AXIS = "(?P<axis>[xyz]|x[1-9][0-9]?)"
LOW, HIGH = "(?:low|lower|lo|min|left|from|start|begin)", "(?:high|upper|hi|max|right|to|end|stop)"
_ROLES = [
    (role, re.compile(f"{_FILLER}(?:{pattern}){_FILLER}"))
    for role, pattern in (
        ("coordinate", f"{_AXIS}|(?P<zero>[xyz])0"),
        ("radius", "r|radius|radii|rayon|raggio"),
        ("diameter", "diameters?|diam|dia|diametre|diametro|durchmesser|ø|⌀"),
        ("low", f"{_AXIS}?{LOW}(?:edge)?|{LOW}(?P<after>[xyz])"),
        ("high", f"{_AXIS}?{HIGH}(?:edge)?|{HIGH}(?P<after>[xyz])"),
        ("edges", "edge|breaks|boundaries"),
    )
]
_INDEX = re.compile(f"(?:{_FILLER}|row|sample)(?:id|index|idx|i|k|no|nr|num|number|name|label|unnamed0)?")
_RESISTANCES = ("rs", "rc")  # of a sheet and of a contact, on wafer maps; in small letters they are radii
_SIZE = re.compile(r"^(?:d|h|rho|ρ|rad|radio|size|width|binwidth|halfwidth)$|radi(?:us|i)|diam|durchm")


_VERTEX = re.compile("(?:v|p|vertex|node|corner|point)?(?:([xyz])([0-9]{1,3})|([0-9]{1,3})([xyz]))")
_ANGLE = re.compile(
    r"(?:(?:polar)?(?:theta|phi|angle|azimuth|θ|φ)(?:in)?)?(?:(?P<deg>deg(?:rees?)?)|(?P<rad>rad(?:ians?)?))?"
)


class Meaning(NamedTuple):
    """``role`` is coordinate, radius, diameter, low, high, edges or vertex, and "" for any other column.

    ``axis`` counts from 0. ``word`` is the name without its unit, in lower case letters and digits.
    ``vertex`` is the number of a cell's vertex, which only `as_vertices` can tell, from several names together.
    """

    role: str
    axis: int
    unit: str
    word: str
    vertex: int = 0

    @property
    def is_index(self) -> bool:
        return bool(_INDEX.fullmatch(self.word))

    @property
    def is_misspelled_size(self) -> bool:
        return not self.role and bool(get_close_matches(self.word, ["radius", "diameter"], cutoff=0.8))

    @property
    def may_be_size(self) -> bool:
        if self.word in _RESISTANCES:
            return not self.unit or is_unit(self.unit)
        return bool(_SIZE.search(self.word)) or self.is_misspelled_size


def mentions(name: str, letter: str) -> bool:
    """Whether the letter stands alone in the name, as r does in r_out and in R1."""
    return bool(re.search(rf"(?:^|[\s_.-]){letter}(?:$|[\s_.0-9-])", name[:80], re.IGNORECASE))


def unit_named(text: str) -> str:
    """The usual symbol of a unit; other text as it is."""
    text = unicodedata.normalize("NFKC", text).casefold().strip().removeprefix("in ")
    return next((name for name, others in _SPELLED_UNITS.items() if re.fullmatch(others, text)), text)


def is_unit(text: str) -> bool:
    return unit_named(text) in _SPELLED_UNITS


def label_of(name: str) -> Label:
    """The name and its unit as they are typed.

    >>> label_of("Energy [keV] LOW"), label_of("Die_X_um")
    (Label(name='Energy LOW', unit='keV'), Label(name='Die_X', unit='um'))
    """
    name = printable(name[:80])
    if (found := re.fullmatch(r"(.+?)\s*[\[({<](.*)[\])}>](.*)", name)) and not found[2].isdigit():
        return Label((found[1] + found[3]).rstrip(" *:"), found[2].strip())
    found = re.fullmatch(_UNIT_APART.pattern, name, re.IGNORECASE)
    return Label(found[1], found[2]) if found else Label(name)


@lru_cache(maxsize=4096)
def meaning(name: str) -> Meaning:
    """
    >>> meaning("Center Y [mm]"), meaning("diam_um").unit, meaning("x_err").role
    (Meaning(role='coordinate', axis=1, unit='mm', word='centery', vertex=0), 'μm', '')
    """
    text = unicodedata.normalize("NFKD", re.split(r"\s#\s*\w", name[:80])[0]).casefold().strip()
    text, unit = "".join(c for c in text if not unicodedata.combining(c)), ""
    found = re.fullmatch(r"(.+?)\s*[\[({<](.*)[\])}>][*:]?", text)
    if found and not (found[2].isdigit() or _role(_word(found[1] + found[2]))[0]):
        text, unit = found[1], unit_named(found[2]).strip("-")
    elif found := _UNIT_APART.fullmatch(text) or _UNIT_JOINED.fullmatch(text):
        text, unit = found[1], unit_named(found[2])
    # A slash or a sign makes another quantity: r/R, x*y.
    word = _word(text) if not re.search(r"\w\s*[/*^+=]\s*\w", text) else text
    is_resistance = word in _RESISTANCES and "R" in name
    return Meaning(*(("", 0) if is_resistance else _role(word)), unit, word)


def _word(text: str) -> str:
    return "".join(c for c in text if c.isalnum() or c in "⌀\ufffd")


def _role(word: str) -> tuple[str, int]:
    for role, pattern in _ROLES:
        if found := pattern.fullmatch(word):
            axis = next(filter(None, found.groupdict().values()), "x")
            return role, int(axis[1:]) - 1 if axis[1:] else "xyz".index(axis)
    return "", 0


def as_vertices(meanings: dict[int, Meaning], *, in_any_order: bool = False) -> dict[int, Meaning]:
    """Those of the names that list vertices, as x1,y1,x2,y2 do. In x1,x2,y1,y2 the x may be axes and the y data.

    >>> names = dict(enumerate(map(meaning, ["id", "x1", "y1", "x2", "y2"])))
    >>> [(found.vertex, found.axis) for found in as_vertices(names).values()]
    [(1, 0), (1, 1), (2, 0), (2, 1)]
    """
    found = {}
    for key, one in meanings.items():
        if parts := _VERTEX.fullmatch(one.word):
            letter, number = parts[1] or parts[4], parts[2] or parts[3]
            found[key] = one._replace(role="vertex", axis="xyz".index(letter), vertex=int(number))
    if sum(one.axis == 1 for one in found.values()) < 2:
        return {}
    first, second, *_ = found.values()
    return found if in_any_order or first.vertex == second.vertex else {}


def axis_name(axis: int, dimension: int) -> str:
    return "xyz"[axis] if dimension <= 3 else f"x{axis + 1}"


def is_angle(name: str) -> bool:
    word = meaning(name).word
    return word not in ("", "rad") and bool(_ANGLE.fullmatch(word))


def is_distance(name: str) -> bool:
    """Whether the name can only be the distance from the origin. Without such a one, r or radius is."""
    return meaning(name).word in ("rho", "ρ", "distance", "dist", "radial", "radialposition", "radialdistance")


def angle_unit(name: str) -> str:
    """The unit of an angle, "deg" or "rad", if its name gives one.

    >>> [angle_unit(name) for name in ("theta_deg", "Angle (°)", "phi [radians]", "°", "theta")]
    ['deg', 'deg', 'rad', 'deg', '']
    """
    found = meaning(re.sub("[°º]", "deg", name))
    unit = _ANGLE.fullmatch(found.unit or found.word)
    return (unit and unit.lastgroup) or ""
