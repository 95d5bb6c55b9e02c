"""The snippets of docs/extending.md run, and what they define works as that page says."""

import re
import runpy
from pathlib import Path

import pytest

import histosym as hs
from histosym.checker import standalone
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

    def read_shape(entry, n):
        return page["read_hexagon"](entry["center"], entry["radius"])

    with pytest.raises(hs.InputError, match="cannot be saved: support 1"):
        hs.to_certificate(config, hs.certify(config))
    monkeypatch.setitem(standalone.SHAPES, "hexagon", "center radius")
    monkeypatch.setattr(standalone, "read_shape", read_shape)
    assert hs.verify(hs.to_certificate(config, hs.certify(config)))
    monkeypatch.undo()

    assert hs.verify(hs.to_certificate(page["wedge"], hs.certify(page["wedge"])))
    monkeypatch.setattr("histosym.spaces.SPACES", (page["Wedge"],))
    assert page["wedge"].with_space("W1") == page["wedge"]
