"""Each step of the stand-alone checker's proof, on claims that are written by hand."""

import math
from itertools import product

import numpy as np
import pytest
from flint import arb, ctx

from histosym.checker import standalone as checker
from histosym.checker.standalone import IMPRECISE, MALFORMED, OUT_OF_WORK, REFUTED, Clock, Failure, Shape

PROVED = 0


def texts(value):
    return [texts(item) for item in value] if isinstance(value, list | tuple) else str(value)


def shape(kind, *values):
    return {"type": kind} | dict(zip(checker.SHAPES[kind].split(), map(texts, values), strict=True))


def claim(domain, supports, space, degree, lower, upper, point):
    supports = [entry if isinstance(entry, dict) else shape("point", entry) for entry in supports]
    content = {"format": checker.FORMAT, "version": 2, "verdict": "unisolvent", "dimension": len(point)}
    content |= {"degree": degree, "space": space, "domain": domain, "supports": supports, "proof": {"kind": "cover"}}
    return sealed(content | {"lebesgue": {"lower": lower, "upper": upper, "point": texts(point), "widened": False}})


def sealed(content):
    return content | {"digest": checker.digest(content)}


def outcome(job, *arguments):
    try:
        job(*arguments)
    except Failure as failure:
        return failure.args
    return PROVED, ""


def verdict(certificate, seconds=10):
    return outcome(checker.check, certificate, Clock(seconds))


@pytest.fixture(autouse=True)
def precision():
    with ctx.workprec(64):
        yield


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("-2^2 + 2**-1*3 - 1/2/4", -2.625),
        ("2^3^2 - -+1", 513),
        (".5e1 + 1.25E-1 + 7.", 12.125),
        ("sqrt(cot(3.1415926)^2)*(pi - 3.1415926)", 1),
        ("abs(1 - pi) + 8^(-2/3)", math.pi - 0.75),
        ("sin(1) + 2*cos(1) + 4*tan(1)", math.sin(1) + 2 * math.cos(1) + 4 * math.tan(1)),
        ("sec(1) - 2*csc(1)", 1 / math.cos(1) - 2 / math.sin(1)),
        ("(sqrt(2) - sqrt(2))^2 + (1 - pi)^-3", (1 - math.pi) ** -3),
        ("root((x^2 + 1)*(x^2 - 2)^2*(x - 1), 2)", 1),
        ("root((x^2 + 1)*(x^2 - 2)^2*(x - 1), 3)**2", 2),
        ("root(x/2 - x^3/6, 1)", -math.sqrt(3)),
    ],
)
def test_numbers_are_read_as_they_are_written(text, value):
    assert float(checker.ball(checker.parse(text))) == pytest.approx(value, rel=1e-9)


def test_roots_are_isolated_from_one_squarefree_polynomial():
    """FLINT keeps roots apart only within one multiplicity."""
    assert checker.real_roots(checker.parse("(x^2 - 2)^2*(x - 1)"), 64)[0].degree() == 3


NO_NUMBERS = """
    | ( | (1 | 1) | 1 2 | 2x | 1+ | *(2,3) | ^(2) | (1,2) | x | exit() | sin | sin(1,2) | pi(1) | 1/0 | 0^-1 | 2^pi
    | 9^9^9^9 | 1e99999 | sqrt(-1) | (-8)^(1/3) | 1/(pi-pi) | tan(pi/2) | csc(pi) | root(x^2+1,1) | root(x^2-2,0)
    | root(x^2-2,3) | root(x^2-2,3/2) | root(x-pi,1) | root(0,1) | root(1/x,1) | root(x^5000-2,1) | ٣
"""


@pytest.mark.parametrize("text", [*map(str.strip, NO_NUMBERS.split("|")), "(" * 5000, "-" * 5000 + "1", 1])
def test_what_is_no_real_number_is_malformed(text):
    assert outcome(checker.valid_shape, {"type": "point", "at": [text]}, 1, "", Clock(10))[0] == MALFORMED


@pytest.mark.parametrize(
    ("text", "n", "degree", "expected"),
    [
        ("P2", 2, 2, "00 10 01 20 11 02"),
        ("Q1", 2, 2, "00 10 01 11"),
        ("Q2,0,1", 3, 3, "000 100 001 200 101 201"),
        ("S2", 2, 3, "00 10 01 20 11 02 21 12"),
        ("span:x2*x4^2,1", 4, 3, "0102 0000"),
    ],
)
def test_spaces_have_their_monomials(text, n, degree, expected):
    assert ["".join(map(str, *p)) for p in checker.read_space(text, n, degree)] == expected.split()


def test_a_span_has_its_coefficients():
    [p] = checker.read_space("span:(x - sqrt(2)*y)^2/root(x^2 - 4, 2)", 2, 2)
    assert {alpha: float(c) for alpha, c in p.items()} == pytest.approx({(2, 0): 0.5, (1, 1): -(2**0.5), (0, 2): 1})


@pytest.mark.parametrize(
    "text", ["Q1,1,1", "S0", "P1,1", "span:", "span:1)+(x", "span:z", "span:1/x", "span:sin(x)", 1]
)
def test_what_is_no_space_is_malformed(text):
    assert outcome(checker.read_space, text, 2, 1)[0] == MALFORMED


SQUARE = [(0, 0), (1, 0), (1, 1), (0, 1)]
SPIRAL = [(0, 0), (6, 0), (6, 6), (2, 6), (2, -2), (3, -2), (3, 5), (5, 5), (5, 1), (0, 1)]


@pytest.mark.parametrize(
    ("entry", "cause"),
    [
        (shape("ball", (0, 0), -1), "positive"),
        (shape("ball", (0, 0), "sqrt(8) - 2*sqrt(2)"), "positive"),
        (shape("box", (0, 1), (1, 0)), "positive"),
        (shape("ellipsoid", (0, 0), [(1, "0.1"), (10, 1)]), "flat"),
        (shape("ellipsoid", (0, 0), [(1,), (1,)]), "2 to 2"),
        (shape("parallelotope", (0, 0), [(1, 0), (1,)]), "differ in length"),
        (shape("simplex", [(0, 0), (1, "sqrt(2)"), ("sqrt(2)", 2)]), "flat"),
        (shape("simplex", [(1, 1), (1, 1)]), "flat"),
        (shape("simplex", SQUARE), "flat"),
        (shape("polytope", [(0, 0), ("0.1", "0.1"), (1, 1)]), "flat"),
        (shape("polygon", [(0, 0), (1, 1), (2, 2)]), "simple"),
        (shape("polygon", [(0, 0), (3, 3), (3, 0), (0, 1)]), "simple"),
        (shape("polygon", [(0, 0), (2, 0), (2, 2), (1, 0), (0, 2)]), "simple"),
        (shape("polygon", SPIRAL), "simple"),
        (shape("polygon", [(0, 0, 0), (1, 0, 0), (0, 1, 0)]), "2 to 2"),
        ({"type": "hexagon"}, "type is one of"),
        (shape("point", (0, 0)) | {"weight": "2"}, "unknown"),
    ],
)
def test_an_invalid_shape_is_malformed(entry, cause):
    code, message = outcome(checker.valid_shape, entry, 2, "support 7", Clock(10))
    assert (code, message.startswith("support 7: "), cause in message) == (MALFORMED, True, True)


def test_a_polygon_that_overlaps_itself_is_refused_though_its_ears_can_be_clipped():
    winding = [(round(r * math.cos(k), 2), round(r * math.sin(k), 2)) for r in (5, 4) for k in range(8)]
    band = shape("polygon", winding[:8] + winding[:7:-1])
    assert "simple" in outcome(checker.valid_shape, band, 2, "", Clock(10))[1]


def test_faces_with_irrational_corners_need_no_test_for_zero():
    hexagon = [(f"cos({k}*pi/3 + 1)", f"sin({k}*pi/3 + 1)") for k in range(6)]
    prism = checker.read_shape(shape("polytope", [(*p, z) for z in (0, "pi") for p in hexagon]), 3)
    xx, z = checker.means(prism, [(2, 0, 0), (0, 0, 1)], Clock(10))
    assert (xx - arb(5) / 24).abs_upper() < 1e-12 and (z - arb.pi() / 2).abs_upper() < 1e-12


def test_a_vertex_that_balls_cannot_place_is_covered_by_stretching_and_by_a_sliver():
    hazy = checker.read_shape(shape("polytope", [(0,), (1,), ("1.1 + 1e18*(pi - pi)",)]), 1)
    tile, sliver = checker.pieces(hazy, Clock(10))
    assert tile.at([1])[0].contains(arb("1.1")) and tile.at([1])[0].contains(1)
    assert sliver.weight.contains(arb("0.1")) and sliver.origin[0].contains(arb("1.05"))


def test_a_hull_that_misses_a_vertex_still_encloses_the_means(monkeypatch):
    def without_the_last(points, clock, hull=checker.convex_hull):
        tiles, facets = hull(some := points[:-1], clock)
        points.append(some[-1])
        return tiles, facets

    monkeypatch.setattr(checker, "convex_hull", without_the_last)
    body = checker.read_shape(shape("polytope", [(0,), (1,), ("1.001",)]), 1)
    assert checker.means(body, [(1,)], Clock(10))[0].contains(arb("0.5005"))
    assert checker.pieces(body, Clock(10))[0].origin[0].contains(0)  # unstretched too, so that it lies in the hull


def test_a_facet_must_be_proved_to_face_the_inner_point():
    points = [[arb(0), arb(0)], [arb(1), arb(0)], [arb(0), arb(1)], [arb(9, 8), arb(-2)]]
    assert outcome(checker.convex_hull, points, Clock(10)) == (IMPRECISE, "where the facets of the polytope lie")


def unit(body, n):
    return Shape(body, [arb(0)] * n, [[arb(int(i == j)) for j in range(n)] for i in range(n)])


def lifted(body, y):
    if body == "cube":
        return np.append(np.arccos(y) / np.pi, 1)
    return np.append(y, math.sqrt(1 - y @ y)) if body == "ball" else np.sqrt(np.append(y, 1 - y.sum()))


def holds(cell, u):
    even = next(i for i, k in enumerate(cell) if k % 2 == 0)
    return cell[even] * u[even] > 0 and np.abs(u * cell[even] / u[even] - cell).max() <= 1


@pytest.mark.parametrize(("body", "n"), list(product(("ball", "cube", "simplex"), (1, 2, 3))))
def test_every_point_lies_in_cells_that_close_in_on_it(body, n):
    random, piece = np.random.default_rng(n), unit(body, n)
    for y in random.dirichlet([1] * (n + 1), 40)[:, :n] if body == "simplex" else random.uniform(-1, 1, (40, n)):
        y = y / max(1, 1.01 * np.linalg.norm(y)) if body == "ball" else y
        cells = list(checker.first_cells(piece))
        for _ in range(12):
            [cell] = [cell for cell in cells if holds(cell, lifted(body, y))]
            cells = list(checker.split(cell))
        assert np.array(checker.locate(piece, cell, 1)[0], float) == pytest.approx(y, abs=1e-3)


@pytest.mark.parametrize(("body", "n"), list(product(("ball", "cube", "simplex"), (1, 2, 3))))
def test_the_cosine_allows_for_the_farthest_corner_of_a_cell(body, n):
    piece, degree = unit(body, n), 4
    cells = list(checker.first_cells(piece))
    for _ in range(5):
        for cell in cells:
            v, cosine = np.array(cell, float), float(checker.locate(piece, cell, degree)[1])
            for corner in np.array(list(product(*((k - k % 2, k + k % 2) for k in cell))), float):
                if body == "cube":
                    distance = np.pi * np.abs(corner - v).max() / v[-1]
                else:
                    distance = math.acos(corner @ v / np.linalg.norm(corner) / np.linalg.norm(v))
                angle = degree * (2 if body == "simplex" else 1) * distance
                assert cosine <= math.cos(min(angle, np.pi / 2)) + 1e-12
        cells = [*checker.split(cells[0]), *checker.split(cells[-1])]


def test_the_lemma_is_sharp_for_a_chebyshev_polynomial_on_a_simplex():
    """T_3(2y − 1) peaks at y = 0, on the edge of this cell, so no smaller σ would do."""
    [y], cosine = checker.locate(unit("simplex", 1), (1, 64), 3)
    assert 0 < abs(float((2 * y - 1).chebyshev_t(3))) - float(cosine) + 1e-15 < 1e-5


INTERVAL, NODES = shape("box", [-1], [1]), [(-1,), (0,), (1,)]
LINEAR = [(0, 0), (1, 0), (0, 1)]  # λ = |1 − x − y| + |x| + |y|
ELL = shape("polygon", [(0, 0), (2, 0), (2, 1), (1, 1), (1, 2), (0, 2)])
CLOSED_FORMS = {
    "a peak inside": (INTERVAL, NODES, "P2", 2, 1.25),
    "no smaller angle will do": (INTERVAL, [(k / 2,) for k in range(-2, 3)], "P4", 4, 2.2078243973258),
    "disc": (shape("ball", (0, 0), 1), LINEAR, "P1", 1, 1 + 8**0.5),
    "ellipse": (shape("ellipsoid", (0, 0), [(1, 2), (0, 1)]), LINEAR, "P1", 1, 1 + 40**0.5),
    "triangle": (shape("simplex", [(0, 0), (3, 0), (0, 1)]), LINEAR, "P1", 1, 5),
    "the polygon, not its box": (ELL, [(0, 0), (1, 0), (0, 1)], "P1", 1, 5),
    "one far tile": (shape("polygon", [(1, 0), (0, 1), (-3, -3), (0, 0), (1, -1)]), LINEAR, "P1", 1, 13),
    "polytope": (shape("polytope", [*LINEAR, (0.5, 0.5), (1, 1), (-2, -1)]), LINEAR, "P1", 1, 7),
    "least squares": (shape("box", [-1], [2]), NODES, "P1", 1, 7 / 3),
    "means": (shape("box", [0], [3]), [shape("box", [k], [k + 1]) for k in range(3)], "P2", 2, 10 / 3),
    "no constants": (INTERVAL, [(2,)], "span:x + x^2", 2, 1 / 3),
}


@pytest.mark.parametrize("name", CLOSED_FORMS)
def test_the_cover_finds_the_peak_though_the_point_does_not_show_it(name):
    *problem, value = CLOSED_FORMS[name]
    point = (0.01, 0.02)[: 1 + (problem[1][0] == (0, 0))]
    assert verdict(claim(*problem, "0", str(value + 1e-9), point)) == (PROVED, "")
    assert verdict(claim(*problem, "0", str(value - 1e-9), point))[0] == REFUTED


def test_no_cell_is_lost_between_blocks(monkeypatch):
    made, seen, split, locate = [], [], checker.split, checker.locate
    monkeypatch.setattr(checker, "split", lambda cell: made.extend(split(cell)) or split(cell))
    monkeypatch.setattr(checker, "locate", lambda piece, cell, degree: seen.append(cell) or locate(piece, cell, degree))
    assert verdict(claim(shape("simplex", LINEAR), LINEAR, "P1", 1, "0", "1.005", (0.1, 0.1)))[0] == PROVED
    assert len(seen) > 1000 and sorted(seen) == sorted([*checker.first_cells(unit("simplex", 2)), *made])


def test_cells_are_not_split_where_only_more_bits_can_help():
    def hazy(points):
        return [arb(1, 0.1)] * len(points)

    hazy.degree = 1
    assert outcome(checker.cover, hazy, unit("cube", 1), arb(1.05), Clock(0.5))[0] == IMPRECISE


def test_an_upper_bound_of_zero_is_not_proved_by_a_zero_at_the_centre():
    assert verdict(claim(INTERVAL, [(1,)], "span:x", 1, "0", "0", (0,)))[0] == REFUTED


@pytest.mark.parametrize(
    ("lower", "point", "expected"),
    [
        ("1.25", "1/2", PROVED),
        ("1.25 + 1e-60", "1/2", REFUTED),
        ("1.2", "0", REFUTED),
        ("1.09", "0.1", OUT_OF_WORK),  # true, but with equality
    ],
)
def test_the_lower_bound_is_the_value_at_the_point(lower, point, expected):
    assert verdict(claim(INTERVAL, NODES, "P2", 2, lower, "1.3", (point,)))[0] == expected


@pytest.mark.parametrize(
    ("domain", "point", "expected"),
    [
        (shape("ball", (0, 0), 1), (0.8, 0.8), REFUTED),
        (shape("ball", (0, 0), 1), (0.6, 0.8), OUT_OF_WORK),
        (shape("ellipsoid", (0, 0), [(1, 2), (0, 1)]), (0, 0.9), REFUTED),
        (shape("box", (0, 0), (1, 1)), (0.5, -0.1), REFUTED),
        (shape("simplex", LINEAR), (0.6, 0.6), REFUTED),
        (shape("simplex", LINEAR), (-0.1, 0.6), REFUTED),
        (ELL, (1.2, 1.2), REFUTED),
        (shape("polytope", ELL["vertices"]), (1.2, 1.3), PROVED),
        (shape("simplex", LINEAR[:2]), (0.5, 0), MALFORMED),
    ],
)
def test_the_point_must_be_proved_to_lie_in_the_domain(domain, point, expected):
    assert verdict(claim(domain, LINEAR, "P1", 1, "0", "100", point))[0] == expected


def test_unisolvence_is_proved_too():
    assert verdict(claim(INTERVAL, NODES[:2], "P2", 2, "0", "100", (0,)))[0] == REFUTED
    for supports, space in ([("sqrt(8)",), ("2*sqrt(2)",)], "P1"), (NODES, "span:x,x/3"):
        code, cause = verdict(claim(INTERVAL, supports, space, 1, "0", "1e9999", (0,)))
        assert (code, "full rank" in cause) == (OUT_OF_WORK, True)


def test_the_degree_of_the_lemma_is_that_of_the_space():
    assert verdict(claim(INTERVAL, NODES, "P2", 3, "1", "1.3", (0.5,))) == (REFUTED, "the space is not of degree 3")
    assert verdict(claim(INTERVAL, NODES, "P2", 0, "1", "1.1", (0,)))[0] == REFUTED


def test_the_precision_rises_until_the_balls_decide():
    far = [(f"1e30 + {k}",) for k in (-1, 0, 1)]
    assert verdict(claim(shape("ball", ("1e30",), 1), far, "P2", 2, "0", "1.3", ("1e30",)))[0] == PROVED


def test_a_bound_that_the_lemma_cannot_reach_runs_out_of_work():
    code, cause = verdict(claim(shape("simplex", LINEAR), LINEAR, "P1", 1, "0", "1.000000001", (0.1, 0.1)), 0.1)
    assert (code, "processor time" in cause) == (OUT_OF_WORK, True)


GOOD = claim(INTERVAL, NODES, "P2", 2, "1", "1.3", (0.5,))


@pytest.mark.parametrize(
    ("change", "expected"),
    [
        ({}, PROVED),
        ({"verdict": "not_unisolvent"}, REFUTED),
        ({"format": "other"}, MALFORMED),
        ({"version": 1}, MALFORMED),
        ({"version": 2.0}, MALFORMED),
        ({"dimension": 2}, MALFORMED),
        ({"dimension": True}, MALFORMED),
        ({"proof": {"kind": "balls", "rows": [1]}}, MALFORMED),
        ({"note": "Λ = 1"}, MALFORMED),
        ({"lebesgue": GOOD["lebesgue"] | {"maximizer": ["0"]}}, MALFORMED),
        ({"lebesgue": GOOD["lebesgue"] | {"widened": "Λ = 1"}}, MALFORMED),
        ({"lebesgue": GOOD["lebesgue"] | {"upper": "pi"}}, MALFORMED),
        ({"lebesgue": GOOD["lebesgue"] | {"upper": 2}}, MALFORMED),
        ({"lebesgue": GOOD["lebesgue"] | {"point": ["sqrt(-1)"]}}, MALFORMED),
    ],
)
def test_nothing_unchecked_passes(change, expected):
    assert verdict(sealed(GOOD | change))[0] == expected


def test_a_true_claim_fails_if_it_was_altered():
    assert verdict(GOOD | {"lebesgue": GOOD["lebesgue"] | {"upper": "1.4"}})[0] == REFUTED
