"""New contents for the data files, for those who maintain the atlas."""

import json
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import astuple, fields, replace
from decimal import Decimal

from histosym.design.atlas.layouts import Entry, Rows, disc_radius, stored, table_for
from histosym.design.atlas.proofs import DIGITS, bounds, objection
from histosym.design.atlas.references import FAMILIES, Reference
from histosym.design.placement import checked_domain
from histosym.design.simplices import barycentric
from histosym.design.symmetry import exact_orbits
from histosym.errors import InputError
from histosym.geometry import Configuration
from histosym.numbers.exact import Vector, to_text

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
    lower, upper = bounds(kept, DIGITS[Entry])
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
        yield Reference(family, degree, radius, *bounds(FAMILIES[family](degree, radius), DIGITS[Reference]))


def references_text(rows: Iterable[Reference]) -> str:
    lines = [[column.name for column in fields(Reference)], *map(astuple, rows)]
    return "".join(",".join(map(str, line)) + "\n" for line in lines)
