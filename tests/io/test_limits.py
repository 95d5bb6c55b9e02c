import re
from pathlib import Path

import pytest

from histosym import limits


def test_the_manual_lists_every_limit_with_its_value():
    page = (Path(__file__).parents[2] / "docs" / "limits.md").read_text(encoding="utf-8")
    rows = re.findall(r"^\|[^|]*\| ([0-9,]+)( MiB)? \| `(MAX_\w+)` \|$", page, re.MULTILINE)
    listed = {name: int(value.replace(",", "")) * (2**20 if unit else 1) for value, unit, name in rows}
    assert listed == {name: value for name, value in vars(limits).items() if name.startswith("MAX_")}


@pytest.mark.parametrize(
    ("name", "value", "content"),
    [
        ("MAX_FILE_BYTES", 10, "x,y\n0,0\n1,1\n"),
        ("MAX_LINES", 2, "x,y\n0,0\n1,1\n"),
        ("MAX_FILE_VALUES", 2, "x,y\n0,0\n1,1\n"),
        ("MAX_FILE_VALUES", 2, "x y\n0 0\n1 1\n"),
        ("MAX_FILE_VALUES", 2, "[[0, 0], [1, 1]]"),
        ("MAX_COLUMNS", 2, "x,y,r\n0,0,1\n"),
        ("MAX_SUPPORTS", 1, "x,y\n0,0\n1,1\n"),
        ("MAX_SUPPORTS", 1, '{"supports": [{"type": "point", "at": 0}, {"type": "point", "at": 1}]}'),
        ("MAX_NUMBER_LENGTH", 5, "x,note\n0,a long remark\n"),
        ("MAX_DIMENSION", 2, "x,y,z\n0,0,1\n"),
    ],
)
def test_files_past_a_limit_are_refused(reading, refusal, monkeypatch, name, value, content):
    assert len(reading(content).config) > 0
    monkeypatch.setattr(limits, name, value)
    assert f"limit of {0 if name == 'MAX_FILE_BYTES' else value}" in refusal(content)  # that one is given in MiB
