"""``python -m histosym.design.atlas``: prove the stored bounds again, or update the data files."""

import argparse
import sys
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from histosym.design.atlas import maintenance
from histosym.design.atlas.maintenance import DIGITS, MOST_SECONDS, checked_digits, objection
from histosym.design.atlas.tables import FILE_NAME, FILE_NAMES, Entry, Reference, reference_values, stored
from histosym.errors import InputError, UndecidedError
from histosym.io import load
from histosym.io.atomic import write_atomically

_FOLDER = Path(__file__).parent


def _claims(degrees: Sequence[int] | None) -> list[Entry | Reference]:
    claims: list[Entry | Reference] = [*(entry for table in FILE_NAMES for entry in stored(table)), *reference_values()]
    if not (claims := [claim for claim in claims if degrees is None or claim.degree in degrees]):
        raise InputError("the atlas has nothing of that degree")
    return claims


def _prove(claims: Sequence[Entry | Reference], checker: bool) -> int:
    failures = 0
    for claim in claims:
        flaw = objection(claim, checker=checker)
        failures += flaw is not None
        also = f", and {claim.checked} digits by the checker" if checker and isinstance(claim, Entry) else ""
        outcome = f"NOT PROVED: {flaw}" if flaw else f"proved{also}"
        print(f"{claim.name:<35}{claim.degree:>3}  [{claim.lower}, {claim.upper}]  {outcome}", flush=True)
    print(f"{len(claims) - failures} of {len(claims)} proved")
    return 1 if failures else 0


def _confirm(claims: Sequence[Entry | Reference], seconds: float) -> None:
    """Have the checker confirm more digits of each entry, and store each gain as it comes."""
    if not 0 < seconds <= MOST_SECONDS:
        raise InputError(f"the checker takes more than 0 and at most {MOST_SECONDS} seconds, not {seconds}")
    for entry in claims:
        if isinstance(entry, Entry) and entry.checked < DIGITS[Entry]:
            digits = max(entry.checked, checked_digits(entry, DIGITS[Entry], seconds))
            _store([replace(old, checked=digits) if old == entry else old for old in stored(entry.table)])
            print(f"{entry.name:<35}{entry.degree:>3}  {digits} digits by the checker", flush=True)


def _store(atlas: Sequence[Entry]) -> None:
    write_atomically(_FOLDER / FILE_NAMES[atlas[0].table], maintenance.layouts_text(atlas))
    stored.cache_clear()


def main(argv: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser(
        prog="python -m histosym.design.atlas",
        description="Prove every bound of the atlas and of the reference table again, and have the stand-alone checker "
        "confirm those of the atlas. Exit code 1 if one fails.",
    )
    parser.add_argument("--degree", metavar="D", type=int, nargs="+", help="only these degrees")
    add = parser.add_mutually_exclusive_group().add_argument
    add("--no-checker", action="store_true", help="leave out the checker, which takes most of the time")
    add("--adopt", metavar=("FILE", "COMMAND"), nargs="+", help="store a better layout and the commands that found it")
    add("--confirm", metavar="SECONDS", type=float, help="store the digits that the checker reaches with so much work")
    add("--tabulate", action="store_true", help="compute the reference table anew, and store it")
    args = parser.parse_args(argv)
    if args.degree and (args.adopt or args.tabulate):
        parser.error("--degree goes with neither --adopt nor --tabulate")
    try:
        if args.adopt:
            if len(args.adopt) == 1:
                raise InputError("after the FILE, give each command that led to it")
            _store(maintenance.with_entry(maintenance.entry_for(load(args.adopt[0]), args.adopt[1:])))
        elif args.tabulate:
            write_atomically(_FOLDER / FILE_NAME, maintenance.references_text(maintenance.computed_references()))
        elif args.confirm is not None:
            _confirm(_claims(args.degree), args.confirm)
        else:
            return _prove(_claims(args.degree), not args.no_checker)
    except (InputError, UndecidedError) as error:
        parser.error(str(error))
    return 0


if __name__ == "__main__":
    sys.exit(main())
