"""The import paths of earlier releases, which keep working after code has moved.

Nothing in the package uses them. A function or class that still exists is found at its old path as the same object.
"""

import sys
from functools import partial
from importlib import import_module
from importlib.abc import Loader
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any

#: "old.module": "new.module" says where a module's names went. A name that has become private is found there too.
#: "old.module:name": "new.module:name" is for a name that went elsewhere, or was changed.
MOVED = {
    "cli.data_options": "cli.options",
    "cli.design_options": "cli.options",
    "cli.fit_report": "cli.fit_output",
    "cli.fit_tables": "cli.fit_output",
    "cli.values": "cli.terminal",
    "design.atlas.layouts": "design.atlas.tables",
    "design.atlas.proofs": "design.atlas.maintenance",
    "design.atlas.proofs:bounds": "design.atlas.maintenance:_roomy_bounds",
    "design.atlas.references": "design.atlas.tables",
    "design.atlas.updating": "design.atlas.maintenance",
    "design.clearance": "design.placement",
    "design.concentric": "design.classical",
    "design.decimals": "design.placement",
    "design.grids": "design.selection",
    "design.grids:clustered": "design.selection:_clustered_grid",
    "design.grids:uniform": "design.selection:_uniform_grid",
    "design.intervals": "design.classical",
    "design.nodes:sphere": "design.nodes:_sphere",
    "design.optimizer.charts:Cube": "design.optimizer.charts:CubeChart",
    "design.optimizer.crowding": "design.optimizer.landscape",
    "design.optimizer.descent:descend": "design.optimizer.descent:_descend",
    "design.optimizer.hopping": "design.optimizer.descent",
    "design.optimizer.incumbent": "design.optimizer.run",
    "design.optimizer.landscape:System": "design.optimizer.landscape:LayoutMatrices",
    "design.optimizer.minimax": "design.optimizer.descent",
    "design.optimizer.orbits": "design.optimizer.landscape",
    "design.optimizer.peaks": "design.optimizer.landscape",
    "design.optimizer.result": "design.optimizer.run",
    "design.optimizer.search:Search": "design.optimizer.search:MultiStart",
    "design.optimizer.setting:MAX_SUPPORTS": "design.optimizer.setting:_MAX_SUPPORTS",
    "design.optimizer.symmetric": "design.optimizer.setting",
    "design.optimizer.workers:Here": "design.optimizer.workers:InlineExecutor",
    "design.placement:suitable": "design.placement:checked_image_and_degree",
    "design.radii": "design.placement",
    "design.radii:PRECISION": "design.placement:RADIUS_PRECISION",
    "design.regions": "geometry.sampling",
    "design.simplices": "design.symmetry",
    "design.symmetry:completed": "design.symmetry:completed_orbit",
    "design.symmetry:expanded": "design.symmetry:all_nodes",
    "design.symmetry:skeleton": "design.symmetry:edge_nodes",
    "design.symmetry:spelled": "design.symmetry:node_of_orbit",
    "design.symmetry:split": "design.symmetry:orbit_patterns",
    "design.translation": "design.classical",
    "exact.determinants:require_square": "exact.determinants:_require_square",
    "exact.matrices": "assembly.exact",
    "exact.monomials": "spaces.monomials",
    "exact.nodal": "exact.determinants",
    "exact.printing": "numbers.digits",
    "exact.recurrences": "assembly.recurrences",
    "exact.recurrences:batches": "geometry.cubature:batches",
    "exact.vandermonde": "exact.moments",
    "fitting.averages": "fitting.data",
    "fitting.display": "report.rendering",
    "fitting.display:markdown_rows": "report.rendering:_fit_table",
    "fitting.exact:exact_fit": "fitting.exact:_exact_fit",
    "fitting.forms": "fitting.exact",
    "fitting.histopolant:_rounded_up": "fitting.noise:rounded_up",
    "fitting.named_bases": "fitting.coefficients",
    "fitting.places": "fitting.expansion",
    "fitting.powers": "fitting.coefficients",
    "fitting.powers:decimal_text": "fitting.coefficients:coefficient_text",
    "fitting.reconstruction": "fitting.histopolant",
    "fitting.reconstruction:NotUnisolventError": "fitting.solving:NotUnisolventError",
    "fitting.recurrence": "fitting.expansion",
    "fitting.series": "fitting.coefficients",
    "fitting.solving:_in_arb": "fitting.solving:in_arb",
    "geometry:Configuration": "configuration:Configuration",
    "geometry.balls": "numbers.balls",
    "geometry.balls:_power": "numbers.enclosing:_power",
    "geometry.batches": "geometry.cubature",
    "geometry.bounding": "geometry.domains",
    "geometry.configuration": "configuration",
    "geometry.cubature:reference_rule": "geometry.cubature:unit_rule",
    "geometry.fields": "numbers.fields",
    "geometry.fields.algebra": "numbers.fields.tower",
    "geometry.fields.atoms": "numbers.fields.atoms",
    "geometry.fields.display": "numbers.fields.display",
    "geometry.fields.elements": "numbers.fields.tower",
    "geometry.fields.tower": "numbers.fields.tower",
    "geometry.fields.tower:_words": "numbers.fields.atoms:_words",
    "geometry.hull": "geometry.triangulation",
    "geometry.numbers": "numbers.exact",
    "geometry.operations": "numbers.operations",
    "geometry.operations:_check_divisor": "numbers.functions:_check_divisor",
    "geometry.operations:of_acute": "numbers.functions:of_acute",
    "geometry.parser": "numbers.parser",
    "geometry.reals:Lazy": "geometry.reals:LazyReal",
    "geometry.relations.bodies": "geometry.convex",
    "geometry.relations.bodies:bodies": "geometry.convex:convex_bodies",
    "geometry.relations.body_types": "geometry.convex",
    "geometry.relations.convex": "geometry.convex",
    "geometry.relations.flats": "geometry.relations",
    "geometry.relations.nearest": "geometry.convex",
    "geometry.relations.neighbours": "geometry.relations",
    "geometry.relations.quadrics": "geometry.convex",
    "geometry.relations.reals": "geometry.reals",
    "geometry.relations.reals:Lazy": "geometry.reals:LazyReal",
    "geometry.relations.region": "geometry.relations",
    "geometry.shapes.ball": "geometry.shapes",
    "geometry.shapes.base": "geometry.shapes",
    "geometry.shapes.box": "geometry.shapes",
    "geometry.shapes.ellipsoid": "geometry.shapes",
    "geometry.shapes.parallelotope": "geometry.shapes",
    "geometry.shapes.point": "geometry.shapes",
    "geometry.shapes.polygon": "geometry.shapes",
    "geometry.shapes.polytope": "geometry.shapes",
    "geometry.shapes.simplex": "geometry.shapes",
    "geometry.unit_cells": "geometry.cells",
    "geometry.unit_cells.angles": "geometry.lifts",
    "geometry.unit_cells.ball": "geometry.cells",
    "geometry.unit_cells.base": "geometry.cells",
    "geometry.unit_cells.cube": "geometry.cells",
    "geometry.unit_cells.lifts": "geometry.lifts",
    "geometry.unit_cells.point": "geometry.cells",
    "geometry.unit_cells.simplex": "geometry.cells",
    "io.atomic:_is_standard_output": "io.atomic:is_standard_output",
    "io.tables.columns:_check_complete": "io.tables.plan:check_complete",
    "io.tables.columns:_locate": "io.tables.naming:_locate",
    "io.tables.columns:find_column": "io.tables.plan:find_column",
    "io.tables.layout:_has_names": "io.tables.rows:has_names",
    "io.tables.layout:_numbers_in": "io.tables.rows:numbers_in",
    "io.tables.layout:_without_rules": "io.tables.layout:without_rules",
    "io.tables.splitting:_is_comment": "io.tables.lines:is_comment",
    "lebesgue.basis": "spaces.basis",
    "lebesgue.caps": "lebesgue.proof.peaks",
    "lebesgue.cubature": "geometry.cubature",
    "lebesgue.cubature:reference_rule": "geometry.cubature:unit_rule",
    "lebesgue.enclosure": "lebesgue.proof.enclosure",
    "lebesgue.enclosure:Bracket": "lebesgue.proof.bracket:Bracket",
    "lebesgue.enclosure:Work": "lebesgue.proof.bracket:Work",
    "lebesgue.enclosure:_decimal": "lebesgue.proof.bracket:decimal",
    "lebesgue.enclosure:_magnitude": "lebesgue.proof.bracket:_magnitude",
    "lebesgue.enclosure:_short": "lebesgue.proof.bracket:_short",
    "lebesgue.estimates.products": "lebesgue.estimates",
    "lebesgue.estimates_products": "lebesgue.estimates",
    "lebesgue.frame": "spaces.frame",
    "lebesgue.jacobi": "spaces.basis",
    "lebesgue.lifts": "geometry.lifts",
    "lebesgue.linear": "lebesgue.proof.linear",
    "lebesgue.model": "assembly.floats",
    "lebesgue.peaks": "lebesgue.proof.peaks",
    "lebesgue.peaks:_narrow_cluster": "lebesgue.proof.peaks:narrow_cluster",
    "lebesgue.polynomials": "lebesgue.proof.precise",
    "lebesgue.precise": "lebesgue.proof.precise",
    "lebesgue.proof.concavity": "lebesgue.proof.peaks",
    "lebesgue.proof.enclosure:_side": "numbers.bounded:_side",
    "lebesgue.proof.fixed_means": "assembly.fixed_point",
    "lebesgue.proof.inverses": "lebesgue.proof.surrogate",
    "lebesgue.proof.maximizer": "lebesgue.proof.bracket",
    "lebesgue.proof.maximizer:Spot": "lebesgue.proof.bracket:Candidate",
    "lebesgue.proof.peaks:outside": "lebesgue.proof.peaks:_outside",
    "lebesgue.proof.polynomials": "lebesgue.proof.precise",
    "lebesgue.proof.polynomials:Terms": "lebesgue.proof.precise:AbsoluteSum",
    "lebesgue.proof.quadratics": "lebesgue.proof.ridges",
    "lebesgue.proof.search:Search": "lebesgue.proof.search:BranchAndBound",
    "lebesgue.proof.sharpening": "lebesgue.proof.surrogate",
    "lebesgue.proof.sources": "lebesgue.proof.constant",
    "lebesgue.proof.sources:Sources": "lebesgue.proof.constant:LagrangeSolver",
    "lebesgue.proof.survey": "lebesgue.proof.surrogate",
    "lebesgue.quadratics": "lebesgue.proof.ridges",
    "lebesgue.reference.moments": "lebesgue.reference",
    "lebesgue.reference.newton": "lebesgue.reference",
    "lebesgue.reference.search": "lebesgue.reference",
    "lebesgue.reference.sketch": "lebesgue.reference",
    "lebesgue.reference.solver": "lebesgue.reference",
    "lebesgue.reference.system": "lebesgue.reference",
    "lebesgue.ridges": "lebesgue.proof.ridges",
    "lebesgue.rounding": "numbers.rounding",
    "lebesgue.sampling": "geometry.sampling",
    "lebesgue.search": "lebesgue.proof.search",
    "lebesgue.search:Search": "lebesgue.proof.search:BranchAndBound",
    "lebesgue.surrogate": "lebesgue.proof.surrogate",
    "lebesgue.surrogate:_interpolation": "lebesgue.proof.surrogate:interpolation",
    "moved": "_compat",
    "numbers.fields.algebra": "numbers.fields.tower",
    "numbers.fields.conjugates": "numbers.fields.tower",
    "numbers.fields.conjugates:Image": "numbers.fields.tower:_RootImage",
    "numbers.fields.conjugates:images": "numbers.fields.tower:_root_images",
    "numbers.fields.conjugates:relations": "numbers.fields.tower:_root_relations",
    "numbers.fields.elements": "numbers.fields.tower",
    "numbers.fields.harmonics": "numbers.fields.atoms",
    "numbers.fields.ring": "numbers.fields.atoms",
    "numbers.held": "numbers.unevaluated",
    "numbers.held:Held": "numbers.unevaluated:Unevaluated",
    "numbers.memory": "numbers.precision",
    "numbers.operations:of_acute": "numbers.functions:of_acute",
    "numbers.rebuilding": "numbers.exact",
    "numbers.rebuilding:rebuilt": "numbers.exact:_rebuild_expression",
    "plotting.layers:_name": "plotting.layers:_space_name",
    "plotting.line": "plotting.drawing",
    "plotting.notebook": "report.rendering",
    "plotting.notebook:as_html": "report.rendering:configuration_html",
    "plotting.plane": "plotting.drawing",
    "plotting.supports": "plotting.drawing",
    "plotting.views": "plotting.layers",
    "report.placement": "report.warnings",
    "report.rounding": "report.warnings",
    "report.scan_table": "report.scanning",
    "report.scan_table:line_text": "report.rendering:line_text",
    "report.scan_table:row_cells": "report.rendering:row_cells",
    "report.wording": "report.rendering",
    "report.wording:_point_text": "geometry.shapes:_point_text",
    "report.wording:as_markdown": "report.rendering:_quoting_markdown",
    "report.wording:heading_lines": "report.rendering:_source_lines",
    "report.wording:rounded": "numbers.digits:rounded_text",
    "spaces.base": "spaces.kinds",
    "spaces.expressions": "spaces.monomials",
    "spaces.jacobi": "spaces.basis",
    "spaces.members": "spaces.frame",
    "spaces.model": "assembly.floats",
    "spaces.serendipity": "spaces.kinds",
    "spaces.span": "spaces.kinds",
    "spaces.tensor": "spaces.kinds",
    "spaces.total": "spaces.kinds",
    "spaces.weights": "configuration",
    "sweeps.existence": "sweeps.singular",
    "sweeps.existence:_factors": "numbers.operations:factors",
    "sweeps.isolation": "sweeps.solving",
    "sweeps.models": "sweeps.solving",
    "sweeps.rational": "sweeps.solving",
    "sweeps.ratios": "sweeps.systems",
    "sweeps.simple": "sweeps.solving",
    "sweeps.tables": "report.sweep_tables",
    "sweeps.tables:_in_powers": "report.rendering:latex_powers",
    "sweeps.tables:_latex": "report.sweep_tables:_latex_value",
    "sweeps.tables:_stretches": "report.sweep_tables:_intervals",
    "sweeps.zeros:Search": "sweeps.zeros:Findings",
    "theorems.account:markdown": "report.rendering:_escaped",
    "theorems.box_grid": "theorems.overlaps",
    "theorems.cells": "theorems.overlaps",
    "theorems.centres": "theorems.orbits",
    "theorems.comparisons": "theorems.algebra",
    "theorems.conditions": "theorems.orbits",
    "theorems.congruence": "theorems.hypotheses",
    "theorems.independence": "theorems.algebra",
    "theorems.lines": "theorems.varieties",
    "theorems.polynomials": "theorems.algebra",
    "theorems.polynomials:Terms": "theorems.algebra:SparsePolynomial",
    "theorems.radial": "theorems.orbits",
    "theorems.rings": "theorems.orbits",
    "theorems.rings:_squared_length": "theorems.orbits:squared_length",
    "theorems.slabs": "theorems.overlaps",
    "unisolvence.certificate": "certificates",
    "unisolvence.certificate:_counted": "certificates:_from_one",
    "unisolvence.checker": "certificates",
    "unisolvence.checker.arithmetic": "checker.arithmetic",
    "unisolvence.checker.claims": "checker.claims",
    "unisolvence.checker.moments": "checker.standalone",
    "unisolvence.checker.regular": "checker.regular",
    "unisolvence.checker.singular": "checker.singular",
    "unisolvence.checker.zeros": "checker.zeros",
    "unisolvence.enclosures": "unisolvence.rank",
    "unisolvence.kernels": "unisolvence.witnesses",
    "unisolvence.kernels:Guide": "unisolvence.witnesses:RankOracle",
    "unisolvence.lanes": "unisolvence",
    "unisolvence.rehearsal": "certificates",
    "unisolvence.rehearsal:_Rehearsal": "certificates:_TrialCheck",
    "unisolvence.remainders": "assembly.wide_primes",
    "unisolvence.residues": "unisolvence.rank",
    "unisolvence.results": "unisolvence.proofs",
    "unisolvence.tidying": "unisolvence.witnesses",
    "unisolvence.verdict:_Search": "unisolvence.verdict:_Decision",
    "unisolvence.verification": "certificates",
    "unisolvence.wide_determinant": "assembly.wide_primes",
    "unisolvence.wide_means": "assembly.wide_primes",
}

_OLD_MODULES = {old.partition(":")[0] for old in MOVED}
_OLD_PACKAGES = {old.rpartition(".")[0] for old in MOVED if ":" not in old}
_WATCHED = {f"histosym.{old}" for old in _OLD_MODULES | _OLD_PACKAGES}


def _find(old: str, name: str) -> Any:
    """What the released module ``old`` had under this name."""
    if target := MOVED.get(f"{old}:{name}"):
        module, _, new_name = target.partition(":")
        return getattr(import_module(f"histosym.{module}"), new_name)
    members = vars(import_module(f"histosym.{MOVED.get(old, old)}"))
    if name == "__all__" and old in MOVED:
        return [member for member, value in members.items() if member[0] != "_" and not isinstance(value, ModuleType)]
    if not name.startswith("__"):
        for spelling in (name, f"_{name}"):
            if spelling in members and not isinstance(members[spelling], ModuleType):
                return members[spelling]
    if f"{old}.{name}" in MOVED:
        return import_module(f"histosym.{old}.{name}")
    raise AttributeError(f"module 'histosym.{old}' has no attribute {name!r}")


class _WithOldNames(Loader):
    """Loads a module as usual, or an empty one in place of a module that is gone, and adds the released names."""

    def __init__(self, usual: Loader | None) -> None:
        self.usual = usual

    def exec_module(self, module: ModuleType) -> None:
        members, old = vars(module), module.__name__.removeprefix("histosym.")
        if self.usual is not None:
            members["__loader__"] = members["__spec__"].loader = self.usual
            self.usual.exec_module(module)
        members["__getattr__"] = partial(_find, old)
        if old in _OLD_PACKAGES:
            members.setdefault("__path__", [])  # Python looks for the children of packages only


class MovedModules:
    """A finder for the front of `sys.meta_path`."""

    def find_spec(self, name: str, path: Any = None, target: Any = None) -> ModuleSpec | None:
        if name not in _WATCHED:
            return None
        if name.removeprefix("histosym.") in MOVED:
            return ModuleSpec(name, _WithOldNames(None))
        others = (finder for finder in sys.meta_path if not isinstance(finder, MovedModules))
        spec = next(filter(None, (finder.find_spec(name, path, target) for finder in others)), None)
        if spec is not None:
            spec.loader = _WithOldNames(spec.loader)
        return spec
