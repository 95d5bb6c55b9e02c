"""Changes that would break the proof of Λ, each with the test that must then fail.

    python -m tests.lebesgue.mutations [WORD ...]

tries them, or those whose names hold a WORD, one by one on a copy of the package.
"""

import gc
import multiprocessing
import os
import shutil
import sys
import tempfile
from pathlib import Path
from typing import NamedTuple

ROOT = Path(__file__).parents[2]
LIST = Path(__file__).with_name("mutations.txt")
_LIBRARIES = "flint", "hypothesis.strategies", "pytest", "scipy.linalg", "scipy.spatial", "sympy.tensor.tensor"


class Mutation(NamedTuple):
    name: str
    file: str
    old: str
    new: str
    test: str


def mutations():
    """The list has a line "# file", and then for each mutation its name, "- old", "+ new" and "> test"."""
    for block in LIST.read_text("utf-8").strip().split("\n\n"):
        if block.startswith("# "):
            file = f"histosym/{block[2:]}"
        else:
            name, old, new, test = block.split("\n")
            yield Mutation(name, file, old[2:], new[2:], f"tests/lebesgue/{test[2:]}")


def _pytest(folder, tests, mutated):
    import pytest

    os.chdir(folder)
    sys.path.insert(0, folder)
    sys.dont_write_bytecode = mutated
    gc.disable()
    os.dup2(os.open(os.devnull, os.O_WRONLY), 1)
    code = pytest.main(["-x", "--tb=no", "--assert=plain", "-p", "no:cacheprovider", *tests])
    sys.exit(int(code) if sys.modules["histosym"].__file__.startswith(folder) else 99)


def _exit_code(folder, tests, mutated=True):
    process = multiprocessing.get_context("fork").Process(target=_pytest, args=(folder, tests, mutated))
    process.start()
    process.join()
    return process.exitcode


def main(words):
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    os.environ["PYTEST_DISABLE_PLUGIN_AUTOLOAD"] = "1"
    for library in _LIBRARIES:  # once, and not in every child
        __import__(library)
    gc.freeze()
    chosen = [m for m in mutations() if not words or any(word in m.name for word in words)]
    with tempfile.TemporaryDirectory() as folder:
        for name in ("histosym", "tests", "conftest.py", "pyproject.toml"):
            (shutil.copytree if (ROOT / name).is_dir() else shutil.copy2)(ROOT / name, Path(folder, name))
        if _exit_code(folder, sorted({m.test for m in chosen}), mutated=False):
            sys.exit("the tests fail even without a mutation")
        missed = 0
        for mutation in chosen:
            path = Path(folder, mutation.file)
            source = path.read_text("utf-8")
            path.write_text(source.replace(mutation.old, mutation.new), "utf-8")
            caught = _exit_code(folder, [mutation.test]) == 1  # a test failed, and nothing else went wrong
            path.write_text(source, "utf-8")
            missed += not caught
            print("caught" if caught else "MISSED", mutation.name, flush=True)
    print(f"{len(chosen) - missed} of {len(chosen)} mutations are caught")
    return int(missed > 0)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
