"""The ways in which a fit is written down: exactly, in powers, and in a named basis."""

from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

import numpy as np
import sympy

from histosym.design.regions import box_about
from histosym.fitting.data import Data
from histosym.fitting.exact import as_member, exact_fit
from histosym.fitting.expansion import Expansion
from histosym.fitting.powers import Bounds, in_powers, in_space, space_members
from histosym.fitting.series import Series
from histosym.fitting.solving import Sigma
from histosym.geometry import Configuration
from histosym.geometry.sampling import bounding_box


@dataclass(frozen=True, eq=False)
class Forms:
    """Each is found when it is first asked for."""

    config: Configuration
    data: Data
    sigma: Sigma
    expansion: Expansion

    @cached_property
    def bounds(self) -> Bounds:
        """The box on which written digits hold."""
        return bounding_box(box_about(self.config), *filter(None, [self.config.stated_domain]))

    @property
    def scale(self) -> float:
        return min(float(np.abs(self.data.means).max()), *(patch.size for patch in self.expansion.patches)) or 1

    @cached_property
    def powers(self) -> Series:
        return in_powers(self.expansion, self.config.space, self.bounds, self.scale)

    @cached_property
    def reproduced(self) -> sympy.Expr | None:
        return as_member(self.data.polynomial, self.config.space)

    @cached_property
    def exact(self) -> sympy.Expr:
        return self._solved(insist=True)

    @cached_property
    def exact_if_quick(self) -> sympy.Expr | None:
        return self._solved(insist=False)

    def _solved(self, insist: bool) -> sympy.Expr | None:
        if self.reproduced is not None:
            return self.reproduced
        return exact_fit(self.config, self.data, self.sigma, self._rough, insist=insist)

    def _rough(self) -> tuple[Fraction, ...]:
        space, expansion = self.config.space, self.expansion
        members = space_members(space, self.bounds)
        return in_space(expansion, expansion.first_column, space, members, self.scale)[0].coefficients
