"""For those who maintain the atlas: making its bounds, proving them again, and writing its data files."""

import json
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import astuple, fields, replace
from decimal import ROUND_CEILING, ROUND_FLOOR, Context, Decimal
from functools import lru_cache

from histosym.certificates import to_certificate, verify
from histosym.configuration import Configuration
from histosym.design.atlas.tables import FAMILIES, Entry, Reference, Rows, disc_radius, stored, table_for
from histosym.design.optimizer.setting import fault
from histosym.design.placement import checked_domain
from histosym.design.symmetry import barycentric, exact_orbits
from histosym.errors import InputError, UndecidedError
from histosym.lebesgue.proof.constant import lebesgue_constant
from histosym.lebesgue.proof.enclosure import Enclosure
from histosym.numbers.exact import Vector, to_text
from histosym.unisolvence.verdict import certify

# ----------------------------------------------------------------------------------------------------------------------
# Making the stored bounds, and proving them again.

DIGITS = {Entry: 8, Reference: 30}
MOST_SECONDS = 600  # of the checker's work on one entry
_SHARE = Decimal("0.9")  # of the width that goes above the stored lower bound; the checker may need a little below it


def _finer(config: Configuration, digits: int) -> int:
    """The digits to which Λ is enclosed before its bounds are stored to ``digits``.

    In space there is only one spare digit: hundreds of peaks tie, and a second would take each of them to Arb.
    """
    return digits + (2 if config.dimension < 3 else 1)


@lru_cache(maxsize=1)
def _enclosure(config: Configuration, digits: int) -> Enclosure:
    return lebesgue_constant(config, _finer(config, digits))


def _roomy_bounds(config: Configuration, digits: int) -> tuple[Decimal, Decimal]:
    """Bounds to ``digits`` digits, with room enough to hold any sound enclosure to the `_finer` digits."""
    enclosure = _enclosure(config, digits)
    if not enclosure.converged:
        raise UndecidedError(f"Λ is only known to lie in {enclosure}")
    down, up = Context(digits + 2, ROUND_FLOOR), Context(digits + 2, ROUND_CEILING)
    room = up.scaleb(enclosure.upper, -_finer(config, digits))
    return down.subtract(enclosure.lower, room), up.add(enclosure.upper, room)


def checked_digits(entry: Entry, digits: int, seconds: float) -> int:
    """How many of these digits of the entry's Λ the stand-alone checker confirms, with about so much work."""
    config, down = entry.config, Context(DIGITS[Entry] + 2, ROUND_FLOOR)
    upper = max(entry.upper, down.add(entry.lower, entry.lower.scaleb(-digits) * _SHARE))
    claim = replace(_enclosure(config, DIGITS[Entry]), lower=entry.lower, upper=upper)
    result = verify(to_certificate(config, certify(config), claim, seconds=seconds), seconds=10 * seconds + 60)
    if not result.valid or result.lower is None or result.upper is None:
        raise UndecidedError(f"the checker refuses the certificate: {result.failure}")
    width = max(result.upper, entry.upper) - min(result.lower, entry.lower)
    return sum(width <= result.lower.scaleb(-k) for k in range(1, digits + 1))


def objection(claim: Entry | Reference, *, checker: bool = False) -> str | None:
    """None if the claim is proved afresh from its coordinates; else what could not be proved.

    With ``checker``, the stand-alone checker must also confirm the digits that an entry says it does.
    """
    try:
        config = claim.config
        if (verdict := certify(config).verdict) != "unisolvent":
            return f"the verdict is {verdict}"
        if flaw := fault(config, config.domain) if config.domain else "there is no domain":
            return flaw
        enclosure = _enclosure(config, DIGITS[type(claim)])
        if not claim.lower <= enclosure.lower <= enclosure.upper <= claim.upper:
            return f"the new enclosure {enclosure} is not within the stored one"
        if checker and isinstance(claim, Entry) and claim.checked:
            reached = checked_digits(claim, claim.checked, MOST_SECONDS)
            if reached < claim.checked:
                return f"the checker confirms {reached} digits, not {claim.checked}"
    except (InputError, UndecidedError) as error:
        return str(error)
    return None


# ----------------------------------------------------------------------------------------------------------------------
# New contents for the data files, for those who maintain the atlas.

_DEGREES = range(1, 21)


def entry_for(config: Configuration, commands: Sequence[str]) -> Entry:
    """The entry for a layout that keeps the atlas's rules. It is a symmetric one if a command asked for that."""
    domain, degree, discs = checked_domain(config.domain or "disc"), config.degree, not config.supports[0].is_point
    table = table_for(domain, discs, any("--symmetric" in command.split() for command in commands))
    centers, orbits = _texts(support.centroid for support in config), None
    if table.symmetric:
        if (found := exact_orbits(barycentric(config), degree)) is None:
            raise InputError("the nodes are not exactly symmetric, with Gauss–Lobatto nodes on the edges")
        centers, orbits = (), _texts(found)
    entry = Entry(degree, discs, Decimal(0), Decimal(0), tuple(commands), centers, table.domain, orbits)
    kept = entry.config
    same = table.symmetric or (config.supports, domain) == (kept.supports, kept.domain)
    if not same or len(config) != config.unknowns or not config.space.is_total:
        kinds = f", or discs of radius {disc_radius(degree)}," * (table.domain == "disc")
        raise InputError(f"the atlas takes {kept.unknowns} nodes{kinds} in the unit {table.domain}")
    lower, upper = _roomy_bounds(kept, DIGITS[Entry])
    if flaw := objection(entry := replace(entry, lower=lower, upper=upper)):
        raise InputError(flaw)
    return entry


def _texts(points: Iterable[Vector]) -> Rows:
    return tuple(tuple(map(to_text, point)) for point in points)


def with_entry(entry: Entry) -> list[Entry]:
    """The entry's table with the entry in it, which must be proved better than the one it replaces."""
    known = {old.degree: old for old in stored(entry.table)}
    if (old := known.get(entry.degree)) and not entry.upper < old.lower:
        raise InputError(f"Λ ≤ {entry.upper} does not beat the stored layout, which has Λ ≥ {old.lower}")
    known[entry.degree] = entry
    return [known[degree] for degree in sorted(known)]


def layouts_text(atlas: Iterable[Entry]) -> str:
    """JSON with one centre or one orbit a line."""
    blocks = []
    for entry in atlas:
        radius, lower, upper = map(str, (disc_radius(entry.degree) if entry.discs else 0, entry.lower, entry.upper))
        head = {"degree": entry.degree, "radius": radius, "lower": lower, "upper": upper, "checked": entry.checked}
        key, points = ("centers", entry.centers) if entry.orbits is None else ("orbits", entry.orbits)
        commands, lines = (",".join(f"\n  {json.dumps(item)}" for item in items) for items in (entry.commands, points))
        blocks.append(f'{json.dumps(head)[:-1]},\n "commands": [{commands}],\n "{key}": [{lines}]}}')
    return "[\n" + ",\n".join(blocks) + "\n]\n"


def _cases() -> Iterator[tuple[str, int, str]]:
    for family in FAMILIES:
        yield from ((family, degree, "" if family.endswith("segments") else "0") for degree in _DEGREES)
        if family in ("chebyshev-orbits", "bojanov-xu"):
            for degree in _DEGREES:
                yield family, degree, FAMILIES[family](degree, "max").supports[0].to_dict()["radius"]


def computed_references() -> Iterator[Reference]:
    for family, degree, radius in _cases():
        yield Reference(family, degree, radius, *_roomy_bounds(FAMILIES[family](degree, radius), DIGITS[Reference]))


def references_text(rows: Iterable[Reference]) -> str:
    lines = [[column.name for column in fields(Reference)], *map(astuple, rows)]
    return "".join(",".join(map(str, line)) + "\n" for line in lines)
