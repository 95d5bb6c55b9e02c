"""Certificates of version 2, as they are written and as users check them. Those in version_2/ are frozen."""

import ast
import json
import os
import subprocess
import sys
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction
from pathlib import Path

import pytest
from flint import fmpq_poly
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import histosym as hs
from histosym import Box, Configuration, Point, Polygon, Polytope, Simplex, certificates, strategies
from histosym.checker import source
from histosym.checker.standalone import digest
from histosym.cli.main import main
from histosym.numbers.roots import real_roots

FOLDER = Path(__file__).with_name("version_2")
FROZEN = {path.stem: json.loads(path.read_text()) for path in sorted(FOLDER.iterdir())}
TRIANGLE = [(0, 0), (1, 0), (0, 1)]


def sealed(content):
    return content | {"digest": digest(content)}


def with_bounds(certificate, **bounds):
    return sealed(certificate | {"lebesgue": certificate["lebesgue"] | {k: str(x) for k, x in bounds.items()}})


def written(config, digits=8, **options):
    """The certificate, and what the checker makes of it."""
    found = hs.lebesgue_constant(config, digits)
    certificate = json.loads(json.dumps(hs.to_certificate(config, hs.certify(config), found, **options)))
    result = hs.verify(certificate)
    assert result.valid and result.lower <= found.lower <= found.upper <= result.upper
    assert certificate["lebesgue"]["widened"] == ((result.lower, result.upper) != (found.lower, found.upper))
    return certificate, result


def digits_of(result):
    return -((result.upper - result.lower) / result.lower).adjusted() - 1


@pytest.mark.parametrize("name", FROZEN)
def test_version_2_still_verifies(name):
    result = hs.verify(FROZEN[name])
    assert result.verdict == ("not_unisolvent" if name.startswith("witness") else "unisolvent")
    assert (result.upper is not None) == name.startswith("bounds") == ("≤ Λ ≤" in str(result))


@pytest.mark.parametrize("name", [name for name in FROZEN if name.startswith("bounds")])
def test_bounds_that_are_moved_off_the_value_fail(name):
    lower, upper = (Fraction(FROZEN[name]["lebesgue"][key]) for key in ("lower", "upper"))
    width = upper - lower
    assert not hs.verify(with_bounds(FROZEN[name], lower=upper, upper=upper + width))
    assert not hs.verify(with_bounds(FROZEN[name], lower=lower - width, upper=lower))
    assert hs.verify(with_bounds(FROZEN[name], lower=lower - width / 3, upper=upper + width / 3))


@settings(max_examples=max(5, settings().max_examples // 4))
@given(strategies.configurations(st.integers(1, 2), st.integers(0, 3)))
def test_what_is_written_verifies(config):
    assume(config.domain is not None and hs.certify(config))
    written(config, 4, seconds=0.2)


def test_gauss_nodes_of_degree_20_give_30_digits():
    config = Configuration(map(Point, real_roots(fmpq_poly.legendre_p(21))), Box(-1, 1))
    assert digits_of(written(config, 30)[1]) >= 30


def test_floats_stand_in_for_balls_only_as_far_as_they_reach(monkeypatch):
    monkeypatch.setattr(certificates, "_FLOATS_FROM", 0)
    sizes, model = [], certificates.FloatModel.lebesgue_function
    monkeypatch.setattr(certificates.FloatModel, "lebesgue_function", lambda *a: sizes.append(len(a[1])) or model(*a))
    certificate, result = written(hs.families.chebyshev_orbits(4), 16)
    assert (len(sizes) > 3, certificate["lebesgue"]["widened"], digits_of(result) >= 16) == (True, False, True)


def test_an_exact_value_is_widened_in_its_last_place():
    edges = [Simplex([TRIANGLE[k - 1], TRIANGLE[k]]) for k in range(3)]
    config, three = Configuration(edges, Simplex(TRIANGLE)), Decimal("3.000000000")
    exact = replace(hs.lebesgue_constant(config), lower=three, upper=three)
    certificate = hs.to_certificate(config, hs.certify(config), exact)
    assert certificate["lebesgue"]["widened"]
    assert hs.verify(certificate).claim.endswith("2.999999999 ≤ Λ ≤ 3.000000001")


def test_a_thin_domain_keeps_its_digits():
    corners = [(0, 0), (1, 1), (1, "1 + 1e-16")]
    nodes = [(0, 0), ("1/2", "1/2"), ("1/2", "1/2 + 1e-16/3")]
    assert digits_of(written(Configuration(map(Point, nodes), Simplex(corners)))[1]) >= 8


def test_a_constant_lebesgue_function_gets_wider_bounds_that_more_time_narrows():
    config = Configuration(map(Point, TRIANGLE), Simplex(TRIANGLE))
    quick, slow = (written(config, seconds=seconds)[1] for seconds in (0.01, 0.1))
    assert 1 + Decimal("1e-6") < slow.upper < quick.upper < 2


def test_a_high_dimension_gets_bounds_without_cells():
    nodes = [[int(i == j) for j in range(14)] for i in range(-1, 14)]
    certificate, result = written(Configuration(map(Point, nodes), Simplex(nodes)))
    assert certificate["lebesgue"]["widened"] and result.upper < 100


def test_false_bounds_are_not_written():
    config = Configuration.from_arrays([-1, 0, 1])
    false = replace(hs.lebesgue_constant(config), lower=Decimal("1.1000"), upper=Decimal("1.2000"))
    assert hs.verify(hs.to_certificate(config, hs.certify(config), false)).upper > Decimal("1.25")
    with pytest.raises(hs.InputError, match="need unisolvent supports"):
        hs.to_certificate(config.with_degree(3), hs.certify(config.with_degree(3)), false)


@pytest.mark.parametrize("space", ["Q1", "span:y,x*y+x,1,x", "span:1,x,y,(x+1)^3-x^3", "span:1,x,y,x^2+pi*y^2"])
def test_a_verdict_and_bounds_verify_in_any_space(space):
    config = Configuration(map(Point, [*TRIANGLE, (2, 3)]), "square", space=space)
    assert hs.verify(hs.to_certificate(config, hs.certify(config))).verdict == "unisolvent"
    assert digits_of(written(config)[1]) >= 8
    for supports in (config.supports[:3], [*config.supports[:3], Point((0, 0))]):
        singular = config.with_supports(supports)
        assert hs.verify(hs.to_certificate(singular, hs.certify(singular))).verdict == "not_unisolvent"


@pytest.mark.parametrize(
    ("name", "change", "failure"),
    [
        ("witness_tensor", {"space": "span:1,x,y,x^2"}, "does not belong"),
        ("witness_tensor", {"space": "Q2,0"}, "does not belong"),
        ("witness_span", {"space": "span:1,x+sqrt(2)*x*y,y"}, "does not belong"),
        ("witness_span", {"space": "span:1,x*y+1e-90*x,y"}, "does not belong"),
        ("witness_span", {"space": "Q2"}, "not of degree 2"),
        ("modular_serendipity", {"space": "span:1,x,y,x^2,x*y,y^2,x^2*y,x*y^2+x^3"}, "monomials do not span"),
        ("modular_serendipity", {"space": "span:1,x,y,x^2,x*y,y^2,x^2*y,x^3"}, "zero modulo the prime"),
    ],
)
def test_a_proof_does_not_carry_over_to_another_space(name, change, failure):
    assert failure in hs.verify(sealed(FROZEN[name] | change)).failure


def test_a_count_needs_the_true_dimension_of_the_space():
    count = FROZEN["witness_span"] | {"proof": {"kind": "dependence", "steps": [], "rank_at_most": 4}}
    assert hs.verify(sealed(count | {"space": "span:1,x,y,x*y,x^2"}))
    assert "not independent" in hs.verify(sealed(count | {"space": "span:1,x,y,x*y,sqrt(8)*x-2*sqrt(2)*x"})).failure
    assert "may be enough" in hs.verify(sealed(count | {"space": "Q1"})).failure


def test_curves_bound_the_rank_only_in_total_degree():
    """On the line y = 0, three nodes are unisolvent for Q2,0."""
    line = {"terms": [{"powers": [0, 1], "coefficient": "1"}], "supports": [1, 2, 3]}
    proof = {"kind": "dependence", "steps": [{"curves": [line]}], "rank_at_most": 3}
    nodes = [Point((k, 0)).to_dict() for k in range(3)]
    forged = FROZEN["witness_span"] | {"supports": nodes, "proof": proof}
    assert hs.verify(sealed(forged | {"space": "P2"}))
    assert "only in a space of total degree" in hs.verify(sealed(forged | {"space": "Q2,0"})).failure


def duplicates(*shapes):
    proof = {"kind": "dependence", "steps": [{"support": 2, "from": [1], "weights": ["1"]}], "rank_at_most": 2}
    supports = [shape.to_dict() for shape in (*shapes, Point((9, 7)))]
    return sealed(FROZEN["witness_span"] | {"space": "P1", "degree": 1, "supports": supports, "proof": proof})


def test_exact_means_of_a_polytope_take_its_whole_hull():
    dart, hull = [(0, 0), (4, 0), (1, 1), (0, 4)], [(0, 0), (4, 0), (0, 4)]
    assert not hs.verify(duplicates(Polygon(dart), Polytope(dart)))
    assert hs.verify(duplicates(Simplex(hull), Polytope([*dart, ("sqrt(2)", "4 - sqrt(2)")])))
    assert not hs.verify(duplicates(Simplex(hull), Polytope([*hull, ("sqrt(2)", "4 - sqrt(2) + 1e-90")])))


PRIME = 4611686018427387847  # the first that the prover tries


@pytest.mark.parametrize("corners", [[(0, 0), (PRIME, 0), (0, 1)], [(0, 0), (PRIME, 0), (PRIME, 1), (0, 1)]])
def test_an_area_may_be_a_multiple_of_the_prime(corners):
    config = Configuration([Polygon(corners), Point((1, 5)), Point((2, 9))])
    certificate = hs.to_certificate(config, hs.certify(config))
    assert certificate["proof"]["prime"] == str(PRIME) and hs.verify(certificate)
    assert not hs.verify(sealed(certificate | {"supports": [certificate["supports"][k] for k in (0, 1, 1)]}))


@pytest.mark.parametrize(
    ("centres", "verdict", "proof"),
    [
        (["sqrt(cot(3.1415926)^2)", "cot(3.1415926)"], "not_unisolvent", duplicates()["proof"] | {"rank_at_most": 1}),
        (["sqrt(cot(3.1415926)^2)", "abs(cot(3.1415926))"], "unisolvent", {"kind": "balls", "rows": [1, 2]}),
    ],
)
def test_a_sign_that_floats_get_wrong_fools_no_check(centres, verdict, proof):
    forged = {"format": "histosym-certificate", "version": 1, "verdict": verdict, "degree": 1, "proof": proof}
    assert not hs.verify(sealed(forged | {"supports": [{"type": "point", "at": [x]} for x in centres]}))


def test_the_checker_is_ascii_and_needs_only_flint():
    nodes = list(ast.walk(ast.parse(source(), feature_version=(3, 8))))  # an old Python must get to its message
    names = [node.module for node in nodes if isinstance(node, ast.ImportFrom)]
    names += [alias.name for node in nodes if isinstance(node, ast.Import) for alias in node.names]
    assert {name.split(".")[0] for name in names} - sys.stdlib_module_names == {"flint"}
    assert source().isascii()


@pytest.fixture
def run_checker(tmp_path, capsys):
    assert main(["verify", "--print-checker"]) == 0
    (tmp_path / "check.py").write_text(capsys.readouterr().out)

    def run(text, *arguments, python=(), **options):
        (tmp_path / "proof.json").write_text(text)
        command = [sys.executable, "-I", *python, "check.py", "proof.json", *arguments]
        return subprocess.run(command, cwd=tmp_path, check=False, **options).returncode

    return run


def test_the_printed_checker_tells_its_outcome_by_its_exit_code(run_checker):
    good = FROZEN["bounds_span"]
    text = json.dumps(good)
    assert run_checker(text) == 0
    assert run_checker(json.dumps(with_bounds(good, upper=1))) == 1
    assert run_checker(text.replace("{", '{"verdict": "not_unisolvent", ', 1)) == 2
    assert run_checker(text[:-1]) == run_checker(json.dumps(FROZEN["witness_span"])) == 2
    assert run_checker(text, "0") == 3
    assert run_checker(text, python=["-S"]) == 4  # without python-flint


def test_a_crash_of_the_printed_checker_is_no_verdict(run_checker, tmp_path):
    text = json.dumps(FROZEN["bounds_span"])
    if os.path.exists("/dev/full"):
        with open("/dev/full", "w") as full:
            assert run_checker(text, stdout=full) == 4
    (tmp_path / "check.py").write_text(source().replace(".rsqrt()", ".no_such_method()"))
    assert run_checker(text) == 4


def certified(tmp_path, config, *flags):
    hs.save(config, tmp_path / "layout.json")
    assert main(["certify", str(tmp_path / "layout.json"), "--certificate", str(tmp_path / "proof.json"), *flags]) == 0
    return json.loads((tmp_path / "proof.json").read_text())


def test_certify_saves_the_bounds_of_its_report(tmp_path, capsys):
    certificate = certified(tmp_path, hs.families.chebyshev_orbits(3).with_degree(2), "--json")
    report = json.loads(capsys.readouterr().out)
    assert main(["verify", str(tmp_path / "proof.json"), "--json"]) == 0
    result = json.loads(capsys.readouterr().out)
    assert (certificate["domain"], certificate["space"]) == (report["domain"], "P2")
    assert all(Decimal(result[key]) == Decimal(report["lebesgue"][key]) for key in ("lower", "upper"))


def test_certify_says_where_the_certificate_states_less(tmp_path, capsys, monkeypatch):
    config = Configuration(map(Point, TRIANGLE), Simplex(TRIANGLE))
    monkeypatch.setattr(certificates, "_FEW_CELLS", 100)
    assert certified(tmp_path, config)["lebesgue"]["widened"]
    assert "states wider bounds than the report" in capsys.readouterr().err
    assert "lebesgue" not in certified(tmp_path, config, "--no-lebesgue")
    monkeypatch.setattr(certificates, "SECONDS", 1e-9)
    assert hs.verify(certified(tmp_path, config)).upper is None
    assert "holds the verdict alone" in capsys.readouterr().err
