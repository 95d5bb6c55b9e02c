"""Pictures: what is drawn where, and that Matplotlib's global state is left alone."""

import subprocess
import sys

import numpy as np
import pytest
import sympy
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure

from histosym import Ball, Box, Configuration, Ellipsoid, InputError, Point, Polytope, Simplex
from histosym.design import families
from histosym.fitting import fit
from histosym.plotting import plot, thumbnail
from histosym.plotting.layers import View

NODES = Configuration.from_arrays([-1, 0, 1])


def pixels(ax):
    """The background's values, and the coordinates of its pixels."""
    (image,) = ax.images
    values, (left, right, bottom, top) = np.ma.filled(image.get_array(), np.nan), image.get_extent()
    steps = (np.arange(len(values)) + 0.5) / len(values)
    return values, *np.meshgrid(left + (right - left) * steps, bottom + (top - bottom) * steps)


def marked(ax):
    return next(line for line in ax.lines if line.get_label().startswith("maximiser")).get_xydata()[0]


def test_a_line_shows_lambda_and_its_maximiser():
    (ax,) = plot(NODES).axes
    x, y = ax.lines[0].get_data()
    assert y == pytest.approx(1 + abs(x) - x * x)
    assert abs(marked(ax)) == pytest.approx([0.5, 1.25], abs=1e-3)
    assert "Λ ∈ [1.2" in ax.get_title()


def test_a_plane_shows_lambda_on_the_users_axes():
    figure = Figure()
    ax = figure.subfigures(1, 2)[0].add_subplot()
    config = Configuration.from_arrays([(0, 0), (1, 0), (0, 2)], domain=Box((-1, 0), (1, 3)))
    assert plot(config, ax=ax) is figure
    values, x, y = pixels(ax)
    assert np.allclose(values, abs(1 - x - y / 2) + abs(x) + y / 2)
    assert marked(ax) == pytest.approx([1, 3])


def test_lambda_is_right_in_the_middle_when_it_is_1e18_at_the_ends():
    nodes = np.linspace(-1, 1, 65)
    x, y = plot(Configuration.from_arrays(nodes)).axes[0].lines[0].get_data()
    i = np.abs(x - 0.015).argmin()
    expected = sum(abs(np.prod([(x[i] - b) / (a - b) for b in nodes if b != a])) for a in nodes)
    assert y[i] == pytest.approx(expected)


def test_a_singular_configuration_shows_the_zero_set_of_its_witness():
    config = families.orbits(2, ["1/4", "3/4"], orbit_radii=["1/2", 0], domain=Ball((10**6, 0), 1))
    (ax,) = plot(config).axes
    (curve,) = ax.collections[0].get_paths()
    assert "Not unisolvent" in ax.get_title()
    assert np.hypot(*(curve.vertices - [10**6, 0]).T) == pytest.approx((9 / 32) ** 0.5, abs=1e-4)


def test_a_reconstruction_and_its_error():
    config = Configuration.from_arrays([(0, 0), (1, 0), (0, 1)], domain=Box((0, 0), (1, 1)))
    left, right = plot(fit(config, "x*y + x")).axes
    values, x, y = pixels(left)
    assert np.allclose(values, x) and np.allclose(pixels(right)[0], x * y)
    assert "≈ 1 (estimate)" in right.get_title()


def test_least_squares_shows_its_residuals():
    _, right = plot(fit(NODES.with_degree(0), [1, 2, 6])).axes
    assert right.lines[0].get_ydata() == pytest.approx([-2, -1, 3])


def test_small_discs_show_their_residuals_as_large_dots():
    sites = Configuration.from_arrays([(i, j) for i in range(4) for j in range(4)], 0.03, "bounding-box", degree=1)
    dots = plot(fit(sites, np.arange(16) ** 2)).axes[1].collections[-1]
    assert len(dots.get_offsets()) == 16 and dots.get_sizes().min() > 100


def test_a_slice_of_three_dimensions():
    config = Configuration.from_arrays([(0, 0, 0), (1, 0, 0), (0, 1, 0), (0, 0, 1)], domain=Box([0] * 3, [1] * 3))
    (ax,) = plot(config, slice="y=1/4").axes
    values, x, z = pixels(ax)
    assert np.allclose(values, abs(0.75 - x - z) + x + 0.25 + z)
    assert (ax.get_xlabel(), ax.get_ylabel()) == ("x", "z")
    assert "slice z = 1" in plot(config).axes[0].get_title()


def test_sections():
    view = View(3, 2, 0.5)
    x, y = view.outline(Ellipsoid((1, 0, 0), [(2, 0, 0), (0, 3, 0), (0, 0, 1)])).T
    assert ((x - 1) / 2) ** 2 + (y / 3) ** 2 == pytest.approx(0.75)
    corners = view.outline(Simplex([(0, 0, 0), (1, 0, 0), (0, 1, 0), (0, 0, 1)]))
    assert sorted(corners.tolist()) == [[0, 0], [0, 0.5], [0.5, 0]]
    assert view.outline(Ball((0, 0, 0), "0.4")) is None


def test_sections_of_edges_faces_and_polytopes():
    def section(kind, *vertices):
        return sorted(View(3, 2, 1).section(kind(vertices)).tolist())

    assert section(Simplex, (0, 0, 0), (2, 4, 2)) == [[1, 2]]
    assert section(Simplex, (0, 0, 1), (2, 4, 1)) == [[0, 0], [2, 4]]
    assert section(Simplex, (0, 0, 0), (2, 0, 2), (0, 2, 2)) == [[0, 1], [1, 0]]
    base = [(0, 0, 0), (2, 0, 0), (0, 2, 0), (2, 2, 0)]
    assert section(Polytope, *base, (0, 0, 2)) == [[0, 0], [0, 1], [1, 0], [1, 1]]
    assert section(Polytope, *base, (0, 0, 1)) == section(Simplex, *base[:2]) == []


def colors_at(figure, *points):
    """Red, green and blue from 0 to 255, as they are rendered."""
    FigureCanvasAgg(figure).draw()
    image = np.asarray(figure.canvas.buffer_rgba())[::-1, :, :3].astype(int)
    return [image[int(y), int(x)] for x, y in figure.axes[0].transData.transform(points)]


def test_supports_show_outside_the_domain_and_on_its_border():
    supports = [Box((0, 0), (1, 1)), Box((1, 0), (2, 1)), Simplex([(0, 1), (1, 1)])]
    cell, outside, edge = colors_at(plot(Configuration(supports, supports[0])), (0.5, 0.5), (1.5, 0.5), (0.3, 1))
    assert cell.sum() < 450 < outside.sum() < 720
    assert edge[0] > 200 and edge[2] < 80


def test_cells_that_tile_the_domain_do_not_hide_the_reconstruction():
    cells = [Box((x, y), (x + 1, y + 1)) for x in (0, 1) for y in (0, 1)]
    figure = plot(fit(Configuration(cells, "bounding-box", space="Q1"), "x*y"), show="fit")
    near, far = colors_at(figure, (1.1, 1.1), (1.9, 1.9))
    assert abs(near - far).sum() > 150 and figure.axes[0].get_title() == "Reconstruction in Q1"


def test_without_the_constants_the_scale_starts_at_zero():
    (ax,) = plot(Configuration([Point((2, 0)), Point((0, 4))], "square", space="span:x,y")).axes
    values, x, y = pixels(ax)
    assert np.allclose(values, abs(x) / 2 + abs(y) / 4) and ax.images[0].get_clim() == pytest.approx((0, 0.75))
    assert ax.get_title().startswith("span:x,y: Λ ∈ [0.7")
    assert plot(Configuration([Point(2)], "interval", space="span:x")).axes[0].get_ylim()[0] < 0


def test_labels_are_plain_text(tmp_path):
    config = Configuration.from_arrays([(0, 0, 0)])
    labels, quantity = ["east (m)", r"$\north$", "up (m)"], r"$\cost$"
    (ax,) = plot(fit(config, [1]), tmp_path / "a.png", labels=labels, quantity=quantity, dpi=30).axes
    assert [ax.get_xlabel(), ax.get_ylabel(), ax.child_axes[0].get_ylabel()] == [*labels[:2], quantity]
    assert "slice up (m) = 0" in ax.get_title()


def test_the_command_takes_names_and_units_from_the_columns(cli, tmp_path):
    (table := tmp_path / "wafer.csv").write_text("x (mm),y (mm),Thickness (nm)\n0,0,100\n50,0,101\n0,50,99\n")
    code, _, err = cli("plot", table, "--domain", "disc:0,0,75", "--values", "Thickness", "-o", tmp_path / "wafer.svg")
    assert code == 0, err
    picture = (tmp_path / "wafer.svg").read_text("utf-8")  # which has each text as a comment
    assert all(f"<!-- {text} -->" in picture for text in ("x [mm]", "y [mm]", "Thickness [nm]"))


def test_a_thumbnail_or_none():
    assert thumbnail(Configuration([Simplex([(5, 1), (6, 1)])]))  # with no domain, and no height
    assert thumbnail(Configuration.from_arrays([(0, 0), (5, 1)])).startswith(b"\x89PNG")
    for center in ((0, 0, 0, 0), (sympy.Symbol("a"), 0), ("1e400", 0)):
        assert thumbnail(Configuration([Point(center)])) is None


@pytest.mark.parametrize(("suffix", "start"), [("png", b"\x89PNG"), ("SVG", b"<?xml"), ("pdf", b"%PDF")])
def test_formats_and_titles_that_are_not_mathtext(tmp_path, suffix, start):
    path = tmp_path / f"picture.{suffix}"
    figure = plot(NODES, path, title=r"from $5 \unknown to $6", dpi=40)
    assert path.read_bytes().startswith(start) and list(tmp_path.iterdir()) == [path]
    assert figure.axes[0].get_title() == r"from $5 \unknown to $6"


def test_a_failure_leaves_the_old_picture(tmp_path, monkeypatch):
    def interrupted(self, file, **options):
        file.write(b"half")
        raise KeyboardInterrupt

    (path := tmp_path / "picture.png").write_bytes(b"old")
    monkeypatch.setattr(Figure, "savefig", interrupted)
    with pytest.raises(KeyboardInterrupt):
        plot(NODES, path)
    assert path.read_bytes() == b"old" and list(tmp_path.iterdir()) == [path]


def test_matplotlib_is_loaded_late_and_left_alone(tmp_path):
    script = """
import sys
from histosym import Configuration
from histosym.plotting import plot
assert "matplotlib" not in sys.modules
import matplotlib
matplotlib.rcParams["backend"] = "tkagg"
before = dict(matplotlib.rcParams)
plot(Configuration.from_arrays([(0, 0)]), sys.argv[1], dpi=30)
assert dict(matplotlib.rcParams) == before and "matplotlib.pyplot" not in sys.modules
"""
    assert subprocess.run([sys.executable, "-c", script, tmp_path / "picture.png"]).returncode == 0


@pytest.mark.parametrize(
    ("subject", "options", "message"),
    [
        (NODES, {"path": "picture.gif"}, r"\.png, \.svg or \.pdf"),
        (NODES, {"slice": "z=0"}, "three dimensions"),
        (NODES, {"show": "error"}, "only a reconstruction"),
        (NODES, {"labels": ["x", "y"]}, "2 labels, but the dimension is 1"),
        (Configuration([Point("1e400")], "interval"), {}, "too far from the origin for float64"),
        (NODES, {"ax": "left"}, "axes"),
        (Configuration.from_arrays([(0, 0, 0)]), {"slice": "z=2"}, "misses the domain"),
        (Configuration.from_arrays([(0, 0, 0)]), {"slice": "w=0"}, "write the slice"),
        (Configuration.from_arrays([(0, 0, 0, 0)]), {}, "not 4"),
        ("discs.csv", {}, "expected a Configuration"),
    ],
)
def test_bad_input_names_its_cause(subject, options, message):
    with pytest.raises(InputError, match=message):
        plot(subject, **options)
