"""The snippets of docs/extending.md run, and what they define works as that page says."""

import re
import runpy
from pathlib import Path

import histosym as hs
from histosym.geometry.relations import inside, overlapping_pairs
from histosym.geometry.shapes import SHAPES


def test_the_page(tmp_path, monkeypatch, cli):
    text = (Path(__file__).parents[1] / "docs/extending.md").read_text("utf-8")
    (script := tmp_path / "page.py").write_text("\n".join(re.findall(r"```python\n(.*?)```", text, re.DOTALL)), "utf-8")
    monkeypatch.setitem(SHAPES, "hexagon", None)  # so that the page's registration is undone
    page = runpy.run_path(str(script))

    cells = page["cells"]
    hs.save(config := hs.Configuration(cells, cells[0]), path := tmp_path / "cells.json")
    assert hs.load(path) == config
    assert overlapping_pairs(cells) == {} and [inside(cell, cells[0]) for cell in cells] == [True, False, False]
    assert "3 hexagons in the plane" in cli("certify", path)[1]
    drawn = hs.plot(config, show="supports").axes[0].collections[0].get_paths()
    assert [len(outline.vertices) for outline in drawn] == [7] * 3

    monkeypatch.setattr("histosym.spaces.SPACES", (page["Wedge"],))
    assert page["wedge"].with_space("W1") == page["wedge"]
