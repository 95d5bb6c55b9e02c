"""A certificate cannot state other data than plain means, and neither checker reads past what it does not know."""

import json
import subprocess
import sys
from contextlib import suppress

import pytest

import histosym as hs
from histosym import Annulus, Ball, Configuration, Functional, InputError
from histosym.checker import standalone

DISCS = [Ball(center, "1/10") for center in ((0, 0), ("1/2", 0), (0, "1/2"))]
PLAIN = Configuration(DISCS, "disc")
RING = Annulus((0, 0), "1/20", "1/10")
FIELDS = [Functional(disc, of) for disc, of in zip(DISCS, ("u1", "u2", "u1"), strict=True)]


@pytest.mark.parametrize(
    ("config", "message"),
    [
        (PLAIN.with_supports([Functional(DISCS[0], "2*u"), *DISCS[1:]]), r"plain means, but datum 1 .* '2\*u'"),
        (PLAIN.with_supports([Functional(DISCS[0], profile="jacobi:1"), *DISCS[1:]]), "datum 1 .* 'jacobi:1'"),
        (PLAIN.with_supports([RING, *DISCS[1:]]), "the annulus of support 1"),
        (PLAIN.with_domain("annulus:0,0,1/2,1"), "the annulus that is the domain"),
        (PLAIN.with_domain("edge:0,0:1,0"), "the segment that is the domain"),
        (Configuration(FIELDS, space="N1"), "N1 is one of fields"),
    ],
)
def test_none_is_written(config, message):
    with pytest.raises(InputError, match=f"a certificate .*{message}"):
        hs.to_certificate(config, hs.certify(config))


@pytest.fixture(scope="module")
def certificates():
    verdict = hs.certify(PLAIN)
    return [hs.to_certificate(PLAIN, verdict, found) for found in (None, hs.lebesgue_constant(PLAIN, 2))]


def first_support(entry):
    return {"supports": [entry, *(disc.to_dict() for disc in DISCS[1:])]}


CHANGES = [
    first_support(DISCS[0].to_dict() | {"of": "u_x"}),
    first_support(DISCS[0].to_dict() | {"profile": "jacobi:1"}),
    first_support(DISCS[0].to_dict() | {"inner": "1/20"}),
    first_support(RING.to_dict()),
    {"of": "u_x"},
    {"domain": Annulus((0, 0), "1/2", 1).to_dict()},
    {"domain": hs.Simplex([(0, 0), (1, 0)]).to_dict()},
    {"domain": hs.Parallelotope((0, 0), [[1], [0]]).to_dict()},
    *({"space": space} for space in ("P1^2", "Q1^2", "RT1", "N1", "span:(1,0),(0,1),(-y,x)")),
]


@pytest.mark.parametrize("change", [{}, *CHANGES], ids=str)
def test_none_is_accepted(certificates, change, tmp_path):
    for certificate in certificates:
        changed = certificate | change
        with suppress(InputError):  # with the old digest
            assert bool(hs.verify(changed)) is not bool(change)
        changed["digest"] = standalone.digest(changed)
        if change:
            with pytest.raises(InputError):
                hs.verify(changed)
    (path := tmp_path / "proof.json").write_text(json.dumps(changed))
    alone = subprocess.run([sys.executable, "-I", standalone.__file__, path], capture_output=True, check=False)
    assert (alone.returncode, b"Traceback" in alone.stderr) == (2 if change else 0, False)
