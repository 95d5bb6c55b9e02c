"""New contents for the data files, for those who maintain the atlas."""

import json
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import astuple, fields

from histosym.design.atlas.layouts import Entry, disc_radius, entries
from histosym.design.atlas.proofs import DIGITS, bounds, objection
from histosym.design.atlas.references import FAMILIES, Reference
from histosym.errors import InputError
from histosym.geometry import Ball, Configuration
from histosym.numbers.exact import to_text

_DEGREES = range(1, 21)


def entry_for(config: Configuration, commands: Sequence[str]) -> Entry:
    """The entry for a layout that keeps the atlas's rules."""
    centers = tuple(tuple(map(to_text, support.centroid)) for support in config)
    discs = isinstance(config.supports[0], Ball)
    entry = Entry(config.degree, discs, *bounds(config, DIGITS[Entry]), tuple(commands), centers)
    if len(config) != config.unknowns or (config.supports, config.domain) != (entry.config.supports, Ball((0, 0), 1)):
        radius = disc_radius(config.degree)
        raise InputError(f"the atlas takes {config.unknowns} nodes, or discs of radius {radius}, in the unit disc")
    if flaw := objection(entry):
        raise InputError(flaw)
    return entry


def with_entry(entry: Entry) -> list[Entry]:
    """The atlas with ``entry`` in it, which must be proved better than the one it replaces."""
    known = {old.degree: old for old in entries(discs=entry.discs)}
    if (old := known.get(entry.degree)) and not entry.upper < old.lower:
        raise InputError(f"Λ ≤ {entry.upper} does not beat the stored layout, which has Λ ≥ {old.lower}")
    known[entry.degree] = entry
    return [known[degree] for degree in sorted(known)]


def layouts_text(atlas: Iterable[Entry]) -> str:
    """JSON with one centre a line."""
    blocks = []
    for entry in atlas:
        radius = str(disc_radius(entry.degree) if entry.discs else 0)
        head = {"degree": entry.degree, "radius": radius, "lower": str(entry.lower), "upper": str(entry.upper)}
        commands, centers = (",\n  ".join(map(json.dumps, items)) for items in (entry.commands, entry.centers))
        blocks.append(f'{json.dumps(head)[:-1]},\n "commands": [\n  {commands}],\n "centers": [\n  {centers}]}}')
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
