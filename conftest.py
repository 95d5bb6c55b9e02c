"""Settings shared by tests/, proofs_checks/ and the doctests."""

import gc
import os
import re
from importlib.util import find_spec

import pytest
from hypothesis import HealthCheck, settings

_COMMON = {"deadline": None, "database": None, "suppress_health_check": list(HealthCheck)}
settings.register_profile("quick", max_examples=20, derandomize=True, **_COMMON)
settings.register_profile("thorough", max_examples=500, derandomize=False, **_COMMON)
settings.load_profile(os.environ.get("HYPOTHESIS_PROFILE", "quick"))

# The tests run in one process a core, where BLAS threads would only compete.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
os.environ.setdefault("MPLBACKEND", "Agg")


def pytest_collection_modifyitems(items):
    """Without symfem, skip each docstring or page whose examples import it."""
    if find_spec("symfem") is None:
        for item in items:
            examples = item.dtest.examples if isinstance(item, pytest.DoctestItem) else []
            if any(re.match(r"(import|from) .*\bsymfem\b", example.source) for example in examples):
                item.add_marker(pytest.mark.skip(reason="it needs the extra symfem"))


def pytest_collection_finish():
    """The collector of cycles would otherwise walk through SymPy and the thousands of tests again and again."""
    gc.freeze()
    gc.set_threshold(50_000)


@pytest.fixture(autouse=True)
def global_precision_is_left_alone():
    import flint
    import mpmath

    before = flint.ctx.prec, mpmath.mp.prec
    yield
    assert (flint.ctx.prec, mpmath.mp.prec) == before


@pytest.fixture
def cli(capsys, monkeypatch):
    """Run the command line in this process: ``code, out, err = cli("certify", path)``."""
    from histosym.cli.main import main

    monkeypatch.setenv("HISTOSYM_TRACEBACK", "1")

    def run(*arguments):
        code = main([str(argument) for argument in arguments])
        captured = capsys.readouterr()
        assert "internal error" not in captured.err, captured.err
        return code, captured.out, captured.err

    return run
