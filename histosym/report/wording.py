"""Shapes, counts and enclosures in the words of the reports."""

from collections import Counter
from collections.abc import Sequence
from decimal import MAX_EMAX, MIN_EMIN, Context, Decimal

from histosym.configuration import Configuration
from histosym.lebesgue.proof.enclosure import Enclosure
from histosym.wording import counted, listed

Lines = list[tuple[str, str]]  # a heading, which is empty where the one above goes on, and its text

_SPACES = {1: "on the line", 2: "in the plane", 3: "in space"}


def supports_text(config: Configuration) -> str:
    counts = [counted(count, noun) for noun, count in Counter(shape.noun for shape in config).most_common()]
    space = _SPACES.get(config.dimension, f"in dimension {config.dimension}")
    return f"{counts[0]} {space}" if len(counts) == 1 else f"{len(config)} {space}: {listed(counts)}"


def domain_text(config: Configuration) -> str:
    if (domain := config.domain) is None:
        return "none given, and some centres lie outside the unit ball"
    assumed = " (assumed, as every centre lies in it; --domain sets another)"
    return domain.description + assumed * config.domain_assumed


def heading_lines(config: Configuration, notes: Sequence[str]) -> Lines:
    return [("supports", supports_text(config)), *(("" if i else "read", note) for i, note in enumerate(notes))]


def rounded(value: Decimal, digits: int, rounding: str = "ROUND_HALF_EVEN") -> str:
    """``value`` to this many significant digits. Zeros are never padded on before the point."""
    short = Context(prec=digits, rounding=rounding, Emax=MAX_EMAX, Emin=MIN_EMIN).plus(value)
    return f"{short:f}" if -4 <= short.adjusted() < digits else f"{short:e}".replace("e+", "e")


def proved_value(enclosure: Enclosure) -> tuple[str, int] | None:
    """Λ correctly rounded, and to how many digits: as many, up to those proved, as both bounds round alike to."""
    for digits in range(enclosure.proved_digits, 0, -1):
        low, high = rounded(enclosure.lower, digits), rounded(enclosure.upper, digits)
        if Decimal(low) == Decimal(high):
            return max(low, high, key=len), digits
    return None


def maximizer_text(enclosure: Enclosure) -> str:
    """In full: any shorter point might leave the domain, or fall below the lower bound."""
    texts = [rounded(x, len(x.as_tuple().digits)) for x in enclosure.maximizer]
    return f"x = {texts[0]}" if len(texts) == 1 else f"({', '.join(texts)})"


def as_text(lines: Lines) -> str:
    return "\n".join(f"{heading:10}{text}" for heading, text in lines)


def as_markdown(lines: Lines) -> str:
    """The text goes in code spans where it could be taken for markup."""

    def plain(text: str) -> str:
        return f"`{text.replace('`', chr(39))}`" if set(text) & set("*_<>[]$`\\|&") else text

    return "\n".join(f"- **{heading}**: {plain(text)}" if heading else f"  - {plain(text)}" for heading, text in lines)
