"""When Λ is far above what its space needs.

Every space of dimension N has N points with Λ ≤ N in any domain: at those that make |det V| largest, Cramer's rule
gives |ℓ_i| ≤ 1. So N is a yardstick that holds in every dimension, and good layouts stay below it. It holds only
for means of the function itself: other data can be scaled at will, and Λ with them.
"""

from decimal import Decimal

import numpy as np

from histosym.configuration import Configuration
from histosym.geometry.sampling import box_about, scatter
from histosym.lebesgue.proof.enclosure import Enclosure

_FAR = 5  # times N
_HARMLESS = 30
_SAMPLES = 500
_ANCHORS = 64
_PAST_FLOAT = 1e13


class InstabilityWarning(UserWarning):
    """A result that errors in the data, or rounding, may have spoilt."""


def are_means(config: Configuration) -> bool:
    """Whether every datum is a mean of a scalar function itself, with or without a profile, and so has its unit."""
    return all(datum.is_mean for datum in config.data)


def stable_limit(unknowns: int) -> int:
    """The largest Λ that draws no warning."""
    return max(_FAR * unknowns, _HARMLESS)


def stability_warning(
    config: Configuration, constant: Enclosure | float | None, stable: str | None = None
) -> str | None:
    """A warning if Λ, proved or estimated at the `probes`, is above the `stable_limit`.

    ``stable`` names a smaller space that is known to be stable. Data that are not `are_means` draw no warning.

    >>> nodes = Configuration.from_arrays(range(21), domain="interval:0,20")
    >>> stability_warning(nodes, 3.0) is None, stability_warning(nodes, 10986.7)[:66]
    (True, 'Λ is about 1.1e4 (an estimate), far above what degree 20 needs (we')
    """
    least = constant.lower if isinstance(constant, Enclosure) else constant
    if least is None or not least > stable_limit(config.unknowns) or not are_means(config):
        return None
    if isinstance(constant, Enclosure):
        size = f"{'about' if constant.proved_digits else 'at least'} {_brief(least)}"
        size += " on the assumed domain" * config.domain_assumed
    else:
        size = f"{'about' if least < _PAST_FLOAT else 'above'} {_brief(min(least, _PAST_FLOAT))}"
        size += " between the supports" * (config.stated_domain is None) + " (an estimate)"
    if stable is not None:
        way = f"The highest stable one before it is {stable}"
    elif config.stated_space is None:
        way = "`histosym scan` lists Λ for each lower degree, and `fit --degree auto` chooses one from the data"
    else:
        way = "Spread the supports up to the edge of the domain, or take a smaller space"
        way += ": `histosym scan` lists Λ for each" * (len(config.space.ladder()) > 1)
    return (
        f"Λ is {size}, far above what {config.space.label} needs (well-placed supports give {config.unknowns} or "
        f"less): an error in the data can come out that many times larger in the fit. {way}"
    )


def _brief(value: Decimal | float) -> str:
    return f"{value:.0f}" if value < 10**4 else f"{Decimal(value):.1e}".replace("e+", "e")


def probes(config: Configuration) -> np.ndarray:
    """Points at which to estimate Λ: in the stated domain, or else between the supports."""
    return points_between(config) if config.stated_domain is None else scatter(config.stated_domain, _SAMPLES)


def points_between(config: Configuration) -> np.ndarray:
    """Points in the convex hull of the supports. A box about them would add corners that nobody asked about.

    They lie on the way from some centres, the outermost among them, to their 1st, 2nd, 4th, ... nearest.
    """
    if config.dimension == 1:
        return scatter(box_about(config.shapes), _SAMPLES)
    centers = config.centers()
    scaled = (centers - centers.mean(axis=0)) / np.maximum(np.ptp(centers, axis=0), 1e-300)
    inward = np.argsort(-np.linalg.norm(scaled, axis=1))
    anchors = np.union1d(inward[: _ANCHORS // 2], inward[:: 2 * len(inward) // _ANCHORS + 1])
    ranks = np.minimum(2 ** np.arange(len(centers).bit_length() + 1), len(centers) - 1)
    ends = [np.argsort(np.linalg.norm(scaled - scaled[anchor], axis=1))[ranks] for anchor in anchors]
    steps = centers[np.array(ends)] - centers[anchors, None]
    return np.vstack([(centers[anchors, None] + part * steps).reshape(-1, config.dimension) for part in (0.2, 0.5)])
