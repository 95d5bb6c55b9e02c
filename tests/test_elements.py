"""`from_element`, and the script that runs symfem's catalogue."""

import json
import sys
from itertools import combinations, combinations_with_replacement

import pytest
import sympy

import histosym as hs

symfem = pytest.importorskip("symfem")

from symfem.finite_element import CiarletElement  # noqa: E402
from symfem.functionals import IntegralAgainst, PointEvaluation  # noqa: E402
from symfem.functions import ScalarFunction  # noqa: E402

from examples import symfem_catalogue as script  # noqa: E402

x, y, z = sympy.symbols("x y z")
INTERVAL = symfem.create_reference("interval")
SLANTED = [(1, 1), (3, 2), (0, 4)]


@pytest.mark.parametrize(
    "arguments",
    [
        ("interval", "vector Lagrange", 1),
        ("interval", "Taylor", 2),
        ("triangle", "Morley", 2),
        ("interval", "Bernstein", 2),
        ("triangle", "Raviart-Thomas", 0, SLANTED),
        ("triangle", "Gopalakrishnan-Lederer-Schoberl", 0),
        ("quadrilateral", "Arnold-Boffi-Falk", 0),
        ("hexahedron", "NCF", 0),
        ("prism", "Lagrange", 1),
    ],
    ids=lambda arguments: "-".join(arguments[:2]),
)
def test_the_lagrange_basis_is_symfem_s(arguments):
    assert script.has_symfem_s_basis(symfem.create_element(*arguments))


def test_the_comparison_of_bases_sees_a_factor():
    element = symfem.create_element("interval", "Lagrange", 1)
    element.get_basis_functions()[1] *= 2
    assert not script.has_symfem_s_basis(element)


def test_data_keep_their_support_derivative_and_measure():
    """On these spaces other data would take the same values: the mean of a linear function is its middle value."""
    edge = hs.Simplex([(1, 0), (0, 1)])
    morley = hs.from_element(symfem.create_element("triangle", "Morley-Wang-Xu", 2))
    assert morley.data[0] == hs.Functional(hs.Point((0, 0)))
    assert hs.Functional(edge, "-(u_x+u_y)/sqrt(2)") in morley.data
    fluxes = hs.from_element(symfem.create_element("triangle", "Raviart-Thomas", 0))
    assert hs.Functional(edge, "-u1-u2") in fluxes.data  # the unit normal, times the length √2
    assert (morley.space.text, fluxes.space.text) == ("P2", "RT1")
    assert fluxes.domain == hs.Simplex([(0, 0), (1, 0), (0, 1)])


@pytest.mark.parametrize(
    ("cell", "measure"),
    [("triangle", "1/2"), ("quadrilateral", 1), ("hexahedron", 1), ("prism", "1/2"), ("pyramid", "1/3")],
)
def test_an_integral_over_the_cell_has_the_cell_as_its_support(cell, measure):
    reference = symfem.create_reference(cell)
    dofs = [IntegralAgainst(reference, x, (reference.tdim, 0))]
    config = hs.from_element(CiarletElement(reference, 0, [1], dofs, reference.tdim, 1))
    assert config.data[0].terms == hs.Functional(config.domain, f"{measure}*x*u").terms
    for shape in (config.shapes[0], config.domain):
        assert (shape.measure, shape.centroid) == (sympy.Rational(measure), config.domain.centroid)


def test_a_quadrilateral_that_is_no_parallelogram_is_its_own_domain():
    reference = symfem.create_reference("quadrilateral", [(0, 0), (2, 0), (0, 1), (1, 1)])
    dofs = [PointEvaluation(reference, (0, 0), (0, 0))]
    assert hs.from_element(CiarletElement(reference, 0, [1], dofs, 2, 1)).domain.measure == sympy.Rational(3, 2)


@pytest.mark.parametrize(
    ("entry", "cause", "status"),
    [
        (("interval", "P1-iso-P2", 1), "P1-iso-P2 of order 1 on the interval: its space is piecewise", "piecewise"),
        (("pyramid", "Lagrange", 1), "its space is rational", "rational"),
        (("interval", "enriched Galerkin", 1), "no functionals", "no functionals"),
    ],
)
def test_what_cannot_be_certified_is_refused(entry, cause, status):
    with pytest.raises(hs.InputError, match=cause):
        hs.from_element(symfem.create_element(*entry))
    script.prove((entry[1], entry[0], entry[2]), record := {})
    assert record["status"] == status


def own(evaluate, basis=(1, x)):
    """An element on the interval whose second functional is ``evaluate``."""

    class Own(PointEvaluation):
        def _eval_symbolic(self, function):
            return evaluate(function)

    dofs = [PointEvaluation(INTERVAL, (0,), (0, 0)), Own(INTERVAL, (1,), (0, 1))]
    return CiarletElement(INTERVAL, 1, list(basis), dofs, 1, 1)


def test_a_functional_of_one_s_own_is_read():
    element = own(lambda u: ((u.diff(x) * x**2 - u / 3) * sympy.sqrt(2)).integral(INTERVAL))
    assert hs.from_element(element).data[1] == hs.Functional(hs.Box(0, 1), "sqrt(2)*(x^2*u_x-u/3)")
    element = own(lambda u: (u * ((x**2 - 4) / (x - 2))).integral(INTERVAL))
    assert hs.from_element(element).data[1] == hs.Functional(hs.Box(0, 1), "(x+2)*u")


@pytest.mark.parametrize(
    ("evaluate", "cause"),
    [
        (lambda u: u.subs(x, 1) - u.subs(x, 0), "not a value at one point"),
        (lambda u: u.subs(x, 1) + u.integral(INTERVAL), "not a value at one point"),
        (lambda u: u.subs(x, 1) * u.subs(x, 1), "not linear"),
        (lambda u: u.subs(x, 1) + 1, "not linear"),
        (lambda u: (u * sympy.sin(x)).integral(INTERVAL), "not a polynomial"),
        (lambda u: (u**2).integral(INTERVAL), ""),
        (lambda u: u.subs(x, 0.3), "holds floats"),
        # It treats polynomials unlike other functions, which only the check on the space can see.
        (lambda u: u.subs(x, 1) * (1 if u.as_sympy().atoms(sympy.Function) else 2), "other values on the space"),
    ],
)
def test_a_functional_that_is_no_datum_is_refused(evaluate, cause):
    with pytest.raises(hs.InputError, match=rf"dofs\[1\]: .*{cause}"):
        hs.from_element(own(evaluate))


def test_dependent_polynomials_do_not_become_a_least_squares_fit():
    element = own(lambda u: u.subs(x, 1), basis=(x, ScalarFunction(2 * x)))
    with pytest.raises(hs.InputError, match=r"singular, since the 2 polynomials .* are dependent"):
        hs.from_element(element)
    assert script.dual_rank(element) == 1


def test_the_tetrahedron_of_kong_mulder_veldhuizen_is_singular_through_its_face_bubbles():
    element = symfem.create_element("tetrahedron", "KMV", 2)
    config = hs.from_element(element)
    witness = hs.certify(config).witness
    values = {sympy.expand(witness.xreplace(dict(zip((x, y, z), d.dof_point(), strict=True)))) for d in element.dofs}
    assert witness != 0 and values == {0}
    barycentric = [1 - x - y - z, x, y, z]
    quadratics = [a * b for a, b in combinations_with_replacement(barycentric, 2)]
    bubbles = [sympy.prod(face) * factor for face in combinations(barycentric, 3) for factor in face]
    assert hs.certify(config.with_space([*quadratics, *bubbles, sympy.prod(barycentric)]))


def test_other_arguments_and_a_missing_symfem_are_named(monkeypatch):
    with pytest.raises(hs.InputError, match=r"expected an element.* not str"):
        hs.from_element("Lagrange")
    monkeypatch.setitem(sys.modules, "symfem.finite_element", None)
    with pytest.raises(hs.InputError, match=r"pip install 'histosym\[symfem\]'"):
        hs.from_element(None)


def test_the_script_resumes_and_keeps_the_head_of_its_page(tmp_path, capsys):
    page, results = tmp_path / "page.md", tmp_path / "results.json"
    page.write_text(f"# Head\n\n{script.MARK}\nstale", "utf-8")
    arguments = ["--only", "Hermite, interval", "--page", str(page), "--results", str(results), "--seconds", "600"]
    assert script.main(arguments)["Hermite, interval, 3"]["basis"] == "equal"
    text = page.read_text("utf-8")
    assert text.startswith("# Head") and "stale" not in text and "| Hermite | interval | 3 | 1.25000 |" in text
    capsys.readouterr()
    script.main(arguments)
    assert capsys.readouterr().out == ""


def test_a_step_that_ran_out_of_time_is_tried_again_only_with_more():
    def endless(entry, record):
        while True:
            pass

    record = {}
    assert [script.run(endless, None, record, seconds) for seconds in (0.01, 0.01, 0.02)] == [True, False, True]
    assert record == {"endless": {"finished": False, "seconds": 0.02}}


def test_wide_bounds_are_rounded_outward():
    record = {"status": "unisolvent", "lower": "1.2345678", "upper": "1.2345712", "stopped_by": "budget"}
    assert script.outcome(record) == "[1.23456, 1.23458] budget"
    assert script.outcome(record | {"lower": "1.2345649", "upper": "1.2345651", "stopped_by": None}) == "1.2346"


def test_the_table_in_the_manual_is_that_of_the_saved_results():
    saved = json.loads((script.DOCS / "data/symfem.json").read_text("utf-8"))
    if saved["symfem"] != symfem.__version__:
        pytest.skip("the table is about another release of symfem")
    assert (script.DOCS / "catalogue.md").read_text("utf-8").endswith(script.table(saved["elements"]))
