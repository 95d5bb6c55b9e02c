"""``python -m histosym.design.atlas``: prove the stored bounds again, or update the data files."""

import argparse
import sys
from collections.abc import Sequence
from pathlib import Path

from histosym.design.atlas import Entry, Reference, reference_values, updating
from histosym.design.atlas.layouts import FILE_NAMES, stored
from histosym.design.atlas.proofs import objection
from histosym.design.atlas.references import FILE_NAME
from histosym.errors import InputError, UndecidedError
from histosym.io import load
from histosym.io.atomic import write_atomically

_FOLDER = Path(__file__).parent


def _prove(degrees: Sequence[int] | None) -> int:
    claims: list[Entry | Reference] = [*(entry for table in FILE_NAMES for entry in stored(table)), *reference_values()]
    claims = [claim for claim in claims if degrees is None or claim.degree in degrees]
    if not claims:
        raise InputError("the atlas has nothing of that degree")
    failures = 0
    for claim in claims:
        flaw = objection(claim)
        failures += flaw is not None
        outcome = f"NOT PROVED: {flaw}" if flaw else "proved"
        print(f"{claim.name:<35}{claim.degree:>3}  [{claim.lower}, {claim.upper}]  {outcome}", flush=True)
    print(f"{len(claims) - failures} of {len(claims)} proved")
    return 1 if failures else 0


def main(argv: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser(
        prog="python -m histosym.design.atlas",
        description="Prove every bound of the atlas and of the reference table again. Exit code 1 if one fails.",
    )
    add = parser.add_mutually_exclusive_group().add_argument
    add("--degree", metavar="D", type=int, nargs="+", help="only these degrees")
    add("--adopt", metavar=("FILE", "COMMAND"), nargs="+", help="store a better layout and the commands that found it")
    add("--tabulate", action="store_true", help="compute the reference table anew, and store it")
    args = parser.parse_args(argv)
    try:
        if args.adopt:
            if len(args.adopt) == 1:
                raise InputError("after the FILE, give each command that led to it")
            entry = updating.entry_for(load(args.adopt[0]), args.adopt[1:])
            write_atomically(_FOLDER / FILE_NAMES[entry.table], updating.layouts_text(updating.with_entry(entry)))
        elif args.tabulate:
            write_atomically(_FOLDER / FILE_NAME, updating.references_text(updating.computed_references()))
        else:
            return _prove(args.degree)
    except (InputError, UndecidedError) as error:
        parser.error(str(error))
    return 0


if __name__ == "__main__":
    sys.exit(main())
