"""The files in certificates/ are frozen at version 1: every later release must read them."""

import copy
import hashlib
import json
from pathlib import Path

import pytest
from hypothesis import given, reject, settings
from hypothesis import strategies as st

from histosym.certificates import verify
from histosym.errors import InputError, UndecidedError

FROZEN = {
    path.stem: json.loads(path.read_text()) for path in sorted(Path(__file__).with_name("certificates").iterdir())
}
VERDICTS = {
    "modular": "unisolvent",
    "modular_irrational": "unisolvent",
    "balls": "unisolvent",
    "witness": "not_unisolvent",
    "dependence_count": "not_unisolvent",
    "dependence_combination": "not_unisolvent",
    "dependence_curves": "not_unisolvent",
}


def sealed(certificate):
    """With the digest that a forger would compute."""
    content = {key: value for key, value in certificate.items() if key != "digest"}
    text = json.dumps(content, sort_keys=True, separators=(",", ":"))
    return content | {"digest": "sha256:" + hashlib.sha256(text.encode()).hexdigest()}


def paths(value, path=()):
    yield path
    if isinstance(value, dict | list):
        for key in value if isinstance(value, dict) else range(len(value)):
            yield from paths(value[key], (*path, key))


def at(value, path):
    return at(value[path[0]], path[1:]) if path else value


def changed(certificate, path, value):
    result = copy.deepcopy(certificate)
    at(result, path[:-1])[path[-1]] = value
    return result


def holds(certificate):
    try:
        return verify(certificate).valid
    except InputError:
        return False


@pytest.mark.parametrize(("name", "verdict"), VERDICTS.items())
def test_version_1_still_verifies(name, verdict):
    result = verify(FROZEN[name])
    assert (result.valid, result.verdict, result.failure) == (True, verdict, None)
    assert sealed(FROZEN[name]) == FROZEN[name]
    assert "Lebesgue" in result.not_checked[0]


@pytest.mark.parametrize("name", VERDICTS)
def test_any_alteration_fails(name):
    certificate = FROZEN[name]
    assert holds(certificate)
    for path in paths(certificate):
        value = at(certificate, path)
        if isinstance(value, dict):
            assert not holds(sealed(changed(certificate, (*path, "domain"), "disc"))), path
        elif isinstance(value, list):
            assert not holds(changed(certificate, path, [*value, 1])), path
        else:
            assert not holds(changed(certificate, path, value + 1 if isinstance(value, int) else f"1{value}")), path


POINT = {"type": "point", "at": ["9", "9"]}


@pytest.mark.parametrize(
    ("name", "path", "value", "failure"),
    [
        ("modular", ("verdict",), "not_unisolvent", "cannot show"),
        ("modular", ("degree",), 2, "needs 6 rows"),
        ("modular", ("supports", 1), FROZEN["modular"]["supports"][0], "zero modulo the prime"),
        ("modular", ("supports", 1), POINT, "the determinant is"),
        ("modular", ("proof", "determinant"), "1", "the determinant is"),
        ("modular", ("proof", "prime"), str(3 * 2**61), "not a prime"),
        ("modular", ("supports", 0), {"type": "point", "at": ["0", "1/4611686018427387847"]}, "divides a denominator"),
        ("modular", ("supports", 0), {"type": "point", "at": ["0", "pi"]}, "no image"),
        ("modular", ("supports", 0), {"type": "point", "at": ["0", "cos(pi/7)"]}, "every sine and cosine"),
        ("modular", ("supports", 0), {"type": "point", "at": ["0", "cos(1)"]}, "no rational multiple"),
        ("modular_irrational", ("proof", "root"), "1", "does not have order"),
        ("modular_irrational", ("proof", "root"), "2", "does not have order"),
        ("modular_irrational", ("proof", "order"), "0", "product of small primes"),
        ("modular_irrational", ("proof", "pi"), "3", "the determinant is"),
        ("modular_irrational", ("proof", "square_roots"), [], "does not write"),
        ("modular_irrational", ("proof", "square_roots", 0, "cosines", 0, "coefficient"), "-2", "not the stated sum"),
        ("balls", ("supports", 1), {"type": "point", "at": ["sqrt(1 - cos(1)^2)"]}, "cannot be told from zero"),
        ("balls", ("proof", "rows"), [1], "cannot have rank 2"),
        ("witness", ("verdict",), "unisolvent", "cannot show"),
        ("witness", ("degree",), 1, "above 1"),
        ("witness", ("supports", 4, "radius"), "0.1 + 1e-200", "support 5 does not reduce"),
        ("witness", ("supports", 2, "center", 0), "cos(pi/7)", "support 3 does not reduce"),
        ("witness", ("proof", "terms"), [{"powers": [0, 0], "coefficient": "0"}], "that it is not zero"),
        (
            "witness",
            ("proof", "terms"),
            [{"powers": [0, 0], "coefficient": "sqrt(3+sqrt(8))-1-sqrt(2)"}],
            "is not zero",
        ),
        ("dependence_count", ("degree",), 1, "may be enough"),
        ("dependence_count", ("proof", "rank_at_most"), 1, "not by 1"),
        ("dependence_combination", ("proof", "steps", 0, "weights", 0), "1", "stated combination"),
        (
            "dependence_combination",
            ("proof", "steps"),
            FROZEN["dependence_combination"]["proof"]["steps"] * 2,
            "removed",
        ),
        ("dependence_curves", ("supports", 1, "radius"), "0.02", "not a translate"),
        ("dependence_curves", ("supports", 1, "center", 0), "0", "not on its curve"),
    ],
)
def test_a_forgery_with_a_fresh_digest_fails_on_the_mathematics(name, path, value, failure):
    result = verify(sealed(changed(FROZEN[name], path, value)))
    assert (result.valid, result.verdict) == (False, None)
    assert failure in result.failure


def test_roots_cannot_be_given_residues_that_disagree():
    """√2·√3 = √6 makes these points collinear. With −√6 in place of √6, the determinant would not vanish."""
    roots = {"2": [("2", "1/4")], "3": [("2", "1/6")], "6": [("-2", "1/12"), ("-2", "5/12")]}
    proof = {"kind": "modular", "rows": [1, 2, 3], "prime": "73", "order": "24", "root": "7", "pi": None}
    proof["square_roots"] = [
        {"of": base, "cosines": [{"coefficient": c, "angle_over_pi": a} for c, a in terms]}
        for base, terms in roots.items()
    ]
    points = [{"type": "point", "at": at} for at in (["0", "0"], ["1", "sqrt(2)"], ["sqrt(3)", "sqrt(6)"])]
    forged = FROZEN["modular"] | {"supports": points, "proof": proof | {"determinant": "1"}}
    assert "square root of '6' is not" in verify(sealed(forged)).failure


@pytest.mark.parametrize(
    ("name", "path", "value", "cause"),
    [
        ("modular", ("version",), 3, "reads versions 1 and 2"),
        ("modular", ("degree",), 10**6, "degree"),
        ("modular", ("degree",), 400, "limits"),
        ("modular", ("degree",), True, "whole number"),
        ("modular", ("proof", "prime"), "7" * 5000, "at most 80 digits"),
        ("modular", ("proof", "rows"), [1, 1, 2], "named twice"),
        ("modular", ("supports", 0, "radius"), "9**9**9**9", "support 1: .*limit"),
        ("modular", ("supports", 0, "radius"), "-1", "positive"),
        ("modular", ("supports", 0, "radius"), "exit()", "cannot read"),
        ("modular", ("supports",), [{"type": "polygon", "vertices": [["0", "0"]] * 1000}] * 30, "pairs of vertices"),
        ("witness", ("proof", "terms", 0, "coefficient"), "9" * 10**6 + "9", "longer than the limit"),
        ("witness", ("proof", "terms", 0, "powers"), [2, 0], "given twice"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_malformed_or_oversized_input_is_refused(name, path, value, cause):
    with pytest.raises(InputError, match=cause):
        verify(sealed(changed(FROZEN[name], path, value)))


def test_work_past_the_limits_is_undecided():
    with pytest.raises(UndecidedError, match="processor time"):
        verify(FROZEN["witness"], seconds=-1)
    proof = {"kind": "witness", "terms": [{"powers": [300, 0], "coefficient": "1"}]}
    supports = [{"type": "point", "at": ["1e-2000", "1e2000"]}]
    with pytest.raises(UndecidedError, match="MB"):
        verify(sealed(FROZEN["witness"] | {"degree": 300, "supports": supports, "proof": proof}))


TEXTS = st.sampled_from(["0", "1", "2", "-1", "1/0", "pi", "sqrt(2)", "tan(1)", "cos(pi/10007)", "1e2000", "ball", ""])
JUNK = st.recursive(
    st.none() | st.booleans() | st.integers(-2, 12) | st.floats() | TEXTS | st.text(max_size=4),
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(st.sampled_from(["kind", "type", "curves"]), inner),
    max_leaves=4,
)


@settings(max_examples=2 * settings().max_examples)
@given(st.sampled_from(sorted(VERDICTS)), st.data())
def test_fuzzed_certificates_never_crash_the_checker(name, data):
    path = data.draw(st.sampled_from(list(paths(FROZEN[name]))[1:]))
    try:
        result = verify(sealed(changed(FROZEN[name], path, data.draw(TEXTS | JUNK))), seconds=5)
    except (InputError, UndecidedError):
        reject()  # Hypothesis draws again, and fails if every certificate is refused as malformed
    assert result.verdict == (VERDICTS[name] if result.valid else None)
