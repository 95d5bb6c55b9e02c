import argparse
import ast
import json
import subprocess
import sys
from collections import Counter
from pathlib import Path

import pytest

from histosym import Ball, Configuration, InputError, Point
from histosym.cli import options


def parsed(*arguments):
    parser = argparse.ArgumentParser()
    options.add_input_options(parser, required=False)
    options.add_shared(parser, "--json", "--digits", "--output")
    return parser.parse_args(list(map(str, arguments)))


def test_the_options_reach_the_reader(tmp_path):
    (path := tmp_path / "a.txt").write_text("Узлы 1 2\n1,500;2;4\n", encoding="cp1251")
    line = "--skip 1 --decimal comma --encoding cp1251 --columns x,y,diameter --domain disc:0,0,9 --degree 0"
    config = options.read_input(parsed(path, *line.split())).config
    assert config == Configuration([Ball(("3/2", 2), 2)], Ball((0, 0), 9), 0)


@pytest.mark.parametrize(
    ("option", "value", "words"),
    [
        ("--digits", "0", "from 1 to the limit"),
        ("--digits", "1001", "from 1 to the limit"),
        ("--degree", "2.5", "whole number"),
        ("--output", "no/such/folder/a.json", "does not exist"),
        ("--output", "a.png", "saved as .json"),
    ],
)
def test_bad_values_are_refused_before_any_work(capsys, option, value, words):
    with pytest.raises(SystemExit, match="2"):
        parsed(option, value)
    assert words in capsys.readouterr().err


def test_bad_input_names_its_source(tmp_path):
    with pytest.raises(InputError, match=r"missing\.csv: there is no such file"):
        options.read_input(parsed(tmp_path / "missing.csv"))
    with pytest.raises(InputError, match="this is a folder"):
        options.read_input(parsed(tmp_path))
    with pytest.raises(InputError, match="--domain: a point cannot be the domain"):
        options.read_domain(parsed("--domain", "point:0"))


def test_without_output_json_is_printed(capsys):
    options.write_configuration(Configuration([Point("1/3")]), parsed())
    assert json.loads(capsys.readouterr().out) == {
        "format": "histosym-configuration",
        "version": 1,
        "supports": [{"type": "point", "at": ["1/3"]}],
    }


def test_heavy_libraries_load_only_when_needed(tmp_path):
    (path := tmp_path / "a.csv").write_text("x,y\n0,0\n")
    script = (
        "import sys, histosym.cli.options; print(sorted({'numpy', 'sympy', 'flint'} & set(sys.modules)));"
        "histosym.load(sys.argv[1]); print(sorted({'scipy', 'openpyxl', 'sympy'} & set(sys.modules)))"
    )
    done = subprocess.run([sys.executable, "-c", script, path], capture_output=True, text=True, check=True)
    assert done.stdout.split() == ["[]", "['sympy']"]


def test_each_option_is_declared_once():
    """Two flags each name unrelated things: --basis in det and in fit, and --grid in fit and in select."""
    flags = Counter([*options._SHARED, *(f"--{name}" for name in options._READING)])
    for path in Path(options.__file__).parent.glob("*.py"):
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            if isinstance(node, ast.Call) and ast.unparse(node.func).split(".")[-1] in ("add", "add_argument"):
                flags.update(str(one.value) for one in node.args if isinstance(one, ast.Constant) and "--" in one.value)
    assert flags["--values"] == 1 and {flag for flag in flags if flags[flag] > 1} == {"--basis", "--grid"}
