"""Making the stored bounds, and proving them again."""

from decimal import ROUND_CEILING, ROUND_FLOOR, Context, Decimal
from functools import lru_cache

from histosym.design.atlas.layouts import Entry
from histosym.design.atlas.references import Reference
from histosym.design.optimizer.setting import fault
from histosym.errors import InputError, UndecidedError
from histosym.geometry import Configuration
from histosym.lebesgue.proof.constant import lebesgue_constant
from histosym.lebesgue.proof.enclosure import Enclosure
from histosym.unisolvence.verdict import certify

DIGITS = {Entry: 8, Reference: 30}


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


def objection(claim: Entry | Reference) -> str | None:
    """None if the claim is proved afresh from its coordinates; else what could not be proved."""
    try:
        config = claim.config
        assert config.domain is not None
        if (verdict := certify(config).verdict) != "unisolvent":
            return f"the verdict is {verdict}"
        if flaw := fault(config, config.domain):
            return flaw
        enclosure = _enclosure(config, DIGITS[type(claim)])
    except (InputError, UndecidedError) as error:
        return str(error)
    if not claim.lower <= enclosure.lower <= enclosure.upper <= claim.upper:
        return f"the new enclosure {enclosure} is not within the stored one"
    return None
