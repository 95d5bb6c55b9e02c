"""The import paths of the releases give the functions and classes of today."""

import pickle
import subprocess
import sys
from importlib import import_module
from pathlib import Path
from types import ModuleType

import pytest

import histosym as hs
from histosym._compat import MOVED

LINES = Path(__file__).with_name("released_names.txt").read_text().splitlines()[1:]
RELEASED = {module: names for module, *names in map(str.split, LINES)}


@pytest.mark.parametrize("path", RELEASED)
def test_a_released_name_is_the_object_of_today(path):
    module = import_module(f"histosym.{path}")
    for name in RELEASED[path]:
        found = getattr(module, name)
        assert found.__module__.removeprefix("histosym.") not in MOVED
        assert found is vars(sys.modules[found.__module__])[found.__name__]
    assert not hasattr(module, "no_such_name")


def test_every_entry_leads_somewhere():
    for old, new in MOVED.items():
        module, _, name = new.partition(":")
        assert module not in MOVED, old
        assert not name or name in vars(import_module(f"histosym.{module}")), old


def test_importing_an_old_child_overwrites_nothing_in_its_parent():
    """Python binds a child in its parent, which may now be a plain module with a function of that name."""
    script = (
        "import importlib, histosym._compat as compat\n"
        "children = [old.rpartition('.') for old in compat.MOVED if ':' not in old and '.' in old]\n"
        "parents = {parent: dict(vars(importlib.import_module('histosym.' + parent))) for parent, _, _ in children}\n"
        "print([(p, c) for p, _, c in children if not isinstance(parents[p].get(c, compat), type(compat))])"
    )
    assert subprocess.check_output([sys.executable, "-c", script], text=True).strip() == "[]"


def test_old_forms_of_import():
    scope = {}
    exec("from histosym.geometry.shapes.ball import *\nfrom histosym.design import intervals", scope)
    assert scope["Ball"] is hs.Ball
    assert isinstance(scope["intervals"], ModuleType)
    assert pickle.loads(b"chistosym.geometry.configuration\nConfiguration\n.") is hs.Configuration
