"""The Lagrange polynomials from a float64 inverse, and how far from the truth its residual allows them to be."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from histosym.lebesgue.proof.sharpening import SharpModel
from histosym.lebesgue.proof.survey import Survey, survey
from histosym.numbers.rounding import SAFETY, gamma
from histosym.spaces.model import FloatModel

_GRAM_ROWS = 64


class Expansions(NamedTuple):
    """On the frame, expansion i is within ``relative[i]·λ + inexact[i]`` of ℓ_i, and the first terms add up to at
    most ``total_relative·λ``."""

    survey: Survey
    relative: np.ndarray
    total_relative: float
    inexact: np.ndarray


def interpolation(model: FloatModel | SharpModel, surveyed: Callable[[np.ndarray], Survey]) -> Expansions:
    """With R = I - VC, the expansions are wC = ℓ - ℓR."""
    found = surveyed(model.lagrange)
    product, errors = model.averaged(model.inverse, lambda: found.sizes)
    product[np.diag_indices_from(product)] -= 1
    relative = SAFETY * (np.abs(product).max(axis=0) + errors)
    return Expansions(found, relative, SAFETY * float(relative.sum()), model.departure(model.inverse))


def least_squares(
    model: FloatModel | SharpModel, surveyed: Callable[[np.ndarray], Survey], weights: np.ndarray
) -> Expansions:
    """With P such that Q = WVP is nearly orthonormal, the expansions are wPQᵀW. W may be two roundings off."""
    (count, size), weights = model.space_means.shape, weights[:, None]
    factor = np.linalg.inv(np.linalg.qr(weights * model.space_means, mode="r"))
    preconditioner = model.expand(factor)
    means, errors = model.averaged(factor, lambda: survey(model.basis, preconditioner).sizes)
    q = weights * means
    q_error = np.linalg.norm(weights) * np.linalg.norm(errors) + gamma(3) * np.linalg.norm(q)
    gram = sum(q[i : i + _GRAM_ROWS].T @ q[i : i + _GRAM_ROWS] for i in range(0, count, _GRAM_ROWS))
    defect = np.linalg.norm(gram - np.eye(size)) + gamma(_GRAM_ROWS + count / _GRAM_ROWS + 1) * np.sum(q * q)
    q_norm = np.sqrt(1 + defect) + q_error
    relative = SAFETY * (defect + 3 * q_norm * q_error) * weights[:, 0] / weights.min()
    q *= weights
    inexact = np.abs(q) @ (gamma(size + 3) * (model.basis.bounds @ np.abs(preconditioner)) + model.departure(factor))
    return Expansions(surveyed(preconditioner @ q.T), relative, SAFETY * float(np.linalg.norm(relative)), inexact)
