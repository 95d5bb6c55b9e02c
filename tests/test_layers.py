"""Imports run one way, apart from one hook, and no proof rests on an estimate. Every import counts, wherever it is."""

import ast
import subprocess
import sys
from functools import cache
from graphlib import TopologicalSorter
from pathlib import Path

PACKAGE = Path(__file__).parents[1] / "histosym"
#: A module belongs to the longest name that it starts with, and imports only from its own layer and earlier ones.
LAYERS = """
errors limits progress wording display _compat checker
numbers
geometry
spaces
functionals configuration
assembly
exact
unisolvence
lebesgue.proof
lebesgue
theorems design elements fitting sweeps
io
certificates plotting strategies
report
cli __main__ design.atlas.maintenance design.atlas.__main__
""".strip().splitlines()
#: The only import that runs upward. Through it a result reaches the code that writes it out.
HOOK = ("display", "report.rendering")
ESTIMATES = ("geometry.sampling", "lebesgue.estimates", "lebesgue.reference", "lebesgue.crosscheck")


def name_of(path):
    return ".".join(path.relative_to(PACKAGE).with_suffix("").parts).removesuffix(".__init__")


FILES = {name_of(path): path for path in PACKAGE.rglob("*.py") if path != PACKAGE / "__init__.py"}


@cache
def tree(module):
    return ast.parse(FILES[module].read_text("utf-8"))


@cache
def imported(module):
    """Full dotted names, each down to the name taken."""
    names = set()
    for node in ast.walk(tree(module)):
        if isinstance(node, ast.Import):
            names |= {alias.name for alias in node.names}
        elif isinstance(node, ast.ImportFrom):
            assert not node.level, f"{module} has a relative import"
            names |= {f"{node.module}.{alias.name}" for alias in node.names}
    return names


def home(name):
    """The module that an import runs. A package that only hands a name on counts as any other module."""
    return name if name in FILES else name.rpartition(".")[0]


@cache
def graph_with_hook():
    ours = {m: {n.removeprefix("histosym.") for n in imported(m) if n.startswith("histosym.")} for m in FILES}
    return {module: set(map(home, names - {"__version__"})) - {module} for module, names in ours.items()}


@cache
def graph():
    return {module: {o for o in others if (module, o) != HOOK} for module, others in graph_with_hook().items()}


def within(module, *packages):
    return any(f"{module}.".startswith(f"{package}.") for package in packages)


def layer(module):
    matches = [(len(name), level) for level, row in enumerate(LAYERS) for name in row.split() if within(module, name)]
    return max(matches)[1]


def test_every_import_names_the_module_where_it_is_today():
    assert [(module, other) for module, others in graph().items() for other in others if other not in FILES] == []


def test_imports_run_one_way_apart_from_the_hook():
    edges = [(module, other) for module, others in graph_with_hook().items() for other in others]
    assert [(module, other) for module, other in edges if layer(other) > layer(module)] == [HOOK]


def test_no_import_hides_in_a_string():
    """Only old import paths and the lookup of a command need one, besides histosym/__init__.py, which has no layer."""

    def imports_by_name(node):
        names = {getattr(node, field, None) for field in ("id", "attr", "name")}
        return bool(names & {"import_module", "__import__"})

    assert sorted(m for m in FILES if any(map(imports_by_name, ast.walk(tree(m))))) == ["_compat", "cli.main"]


def test_every_name_given_to_the_hook_is_a_renderer():
    calls = [node for m in FILES for node in ast.walk(tree(m)) if isinstance(node, ast.Call)]
    names = {ast.literal_eval(call.args[0]) for call in calls if ast.unparse(call.func).endswith("rendered_by")}
    assert "verdict_text" in names
    assert names - {node.name for node in tree(HOOK[1]).body if isinstance(node, ast.FunctionDef)} == set()


def test_a_proof_loads_no_renderer_and_printing_it_loads_no_pictures():
    script = (
        "import sys, histosym as hs\n"
        "config = hs.Configuration.from_arrays([-1, 0, 1])\n"
        "verdict, _ = hs.certify(config), hs.lebesgue_constant(config)\n"
        "print('histosym.report' in sys.modules)\n"
        "str(verdict)\n"
        "print('histosym.report' in sys.modules, 'histosym.plotting' in sys.modules)"
    )
    assert subprocess.check_output([sys.executable, "-c", script], text=True).split() == ["False", "True", "False"]


def test_imports_form_no_circle():
    assert len(list(TopologicalSorter(graph()).static_order())) == len(FILES)


def test_no_proof_rests_on_an_estimate():
    proofs = ("lebesgue.proof", "unisolvence", "exact", "assembly", "geometry.relations")
    reached = {module for module in FILES if within(module, *proofs)}
    while more := set().union(*(graph()[module] for module in reached)) - reached:
        reached |= more
    assert "assembly.floats" in reached
    assert [module for module in reached if within(module, *ESTIMATES)] == []


def test_the_checker_stands_alone():
    names = {name for module in FILES if within(module, "checker") for name in imported(module)}
    outside = {name.split(".")[0] for name in names if not within(name, "histosym.checker")}
    assert outside - sys.stdlib_module_names == {"flint"}


def test_no_check_is_an_assert_where_proofs_are_made():
    """python -O drops them."""
    proving = [m for m in FILES if layer(m) <= layer("lebesgue.proof") or within(m, "theorems", "sweeps")]
    assert [m for m in proving if any(isinstance(node, ast.Assert) for node in ast.walk(tree(m)))] == []


def test_the_precision_is_set_in_one_place():
    """Elsewhere it would not wait for other threads. The checker stands alone, and its caller waits for it."""

    def sets_it(node):
        named = isinstance(node, ast.Attribute) and ast.unparse(node.value) in (
            "ctx",
            "flint.ctx",
            "mpmath",
            "mpmath.mp",
        )
        return named and (node.attr.startswith(("work", "extra")) or isinstance(node.ctx, ast.Store))

    setting = [m for m in FILES if not within(m, "checker") and any(map(sets_it, ast.walk(tree(m))))]
    assert setting == ["numbers.precision"]
