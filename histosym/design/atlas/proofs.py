"""Making the stored bounds, and proving them again."""

from dataclasses import replace
from decimal import ROUND_CEILING, ROUND_FLOOR, Context, Decimal
from functools import lru_cache

from histosym.design.atlas.layouts import Entry
from histosym.design.atlas.references import Reference
from histosym.design.optimizer.setting import fault
from histosym.errors import InputError, UndecidedError
from histosym.geometry import Configuration
from histosym.lebesgue.proof.constant import lebesgue_constant
from histosym.lebesgue.proof.enclosure import Enclosure
from histosym.unisolvence.certificate import to_certificate
from histosym.unisolvence.verdict import certify
from histosym.unisolvence.verification import verify

DIGITS = {Entry: 8, Reference: 30}
MOST_SECONDS = 600  # of the checker's work on one entry
_SHARE = Decimal("0.9")  # of the width that goes above the stored lower bound; the checker may need a little below it


def _finer(config: Configuration, digits: int) -> int:
    """In space, hundreds of peaks tie, and a second digit more would take each of them to Arb."""
    return digits + (2 if config.dimension < 3 else 1)


@lru_cache(maxsize=1)
def _enclosure(config: Configuration, digits: int) -> Enclosure:
    return lebesgue_constant(config, _finer(config, digits))


def bounds(config: Configuration, digits: int) -> tuple[Decimal, Decimal]:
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
