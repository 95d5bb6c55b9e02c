"""Released import paths of modules that now live elsewhere. Each gives the very module that took its place."""

import sys
from importlib import import_module
from importlib.machinery import ModuleSpec
from types import ModuleType

MOVED = {
    "exact.monomials": "spaces.monomials",
    "geometry.balls": "numbers.balls",
    "geometry.fields": "numbers.fields",
    "geometry.numbers": "numbers.exact",
    "geometry.operations": "numbers.operations",
    "geometry.relations.reals": "geometry.reals",
    "geometry.parser": "numbers.parser",
    "lebesgue.basis": "spaces.basis",
    "lebesgue.caps": "lebesgue.proof.concavity",
    "lebesgue.cubature": "geometry.cubature",
    "lebesgue.enclosure": "lebesgue.proof.enclosure",
    "lebesgue.estimates_products": "lebesgue.estimates.products",
    "lebesgue.frame": "spaces.frame",
    "lebesgue.jacobi": "spaces.jacobi",
    "lebesgue.lifts": "geometry.unit_cells.lifts",
    "lebesgue.linear": "lebesgue.proof.linear",
    "lebesgue.model": "spaces.model",
    "lebesgue.peaks": "lebesgue.proof.peaks",
    "lebesgue.polynomials": "lebesgue.proof.polynomials",
    "lebesgue.precise": "lebesgue.proof.precise",
    "lebesgue.quadratics": "lebesgue.proof.quadratics",
    "lebesgue.ridges": "lebesgue.proof.ridges",
    "lebesgue.rounding": "numbers.rounding",
    "lebesgue.sampling": "geometry.sampling",
    "lebesgue.search": "lebesgue.proof.search",
    "lebesgue.surrogate": "lebesgue.proof.surrogate",
    "theorems.cells": "theorems.box_grid",
    "unisolvence.checker": "unisolvence.verification",
}


def _new_name(name: str) -> str | None:
    for old, new in MOVED.items():
        if f"{name}.".startswith(f"histosym.{old}."):
            return f"histosym.{new}{name.removeprefix(f'histosym.{old}')}"
    return None


class MovedModules:
    """A finder and loader for `sys.meta_path`."""

    def find_spec(self, name: str, path: object = None, target: object = None) -> ModuleSpec | None:
        new = _new_name(name) if name.startswith("histosym.") else None
        return None if new is None else ModuleSpec(name, self, loader_state=new)  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        spec = vars(module)["__spec__"]
        sys.modules[spec.name] = import_module(spec.loader_state)
