"""Pictures of derivatives, weights, fields, annuli and flat domains."""

import numpy as np
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.quiver import Quiver

from histosym import Annulus, Ball, Box, Configuration, Functional, InputError, Point, Simplex, fit, plot

EDGES = [Simplex(ends) for ends in ([(0, 0), (1, 0)], [(1, 0), (0, 1)], [(0, 1), (0, 0)])]
WHITNEY = Configuration(map(Functional, EDGES, ["u1", "u2-u1", "-u2"]), "triangle", space="N1")


def shown(ax, x, y):
    """The background's value at a point."""
    (image,) = ax.images
    values, (left, right, bottom, top) = image.get_array(), image.get_extent()
    return values[int((y - bottom) / (top - bottom) * len(values)), int((x - left) / (right - left) * len(values))]


def arrows(ax):
    return [item for item in ax.collections if isinstance(item, Quiver)]


def test_the_holes_of_a_domain_and_of_a_support_stay_white():
    ring = Annulus((0, 0), "1/2", 1)
    for subject, show in [(fit(Configuration([Point((1, 0))], ring), [1]), "fit"), (Configuration([ring]), "supports")]:
        (ax,) = (figure := plot(subject, show=show)).axes
        (canvas := FigureCanvasAgg(figure)).draw()
        image = np.asarray(canvas.buffer_rgba())[::-1]
        places = ax.transData.transform([(0.2, 0), (0.75, 0)]).astype(int)
        assert [image[j, i].min() == 255 for i, j in places] == [True, False]


def test_each_kind_of_datum_has_its_mark():
    data = [
        Point(0),
        Functional(Point(1), "u_x"),
        Functional(Box(1, 3), "x*u"),
        Functional(Ball(3, 1), "u", "jacobi:1"),
    ]
    (ax,) = plot(fit(Configuration(data, Box(0, 4)), [1, 100, 2, 3])).axes
    lines = {line.get_label(): line.get_xydata() for line in ax.lines}
    assert [lines[name][0, 0] for name in ("derivative of order 1", "moment")] == [1, 2]
    assert lines["mean with a profile"].tolist() == [[3, 3]] and np.nanmax(lines["means"][:, 1]) == 3


def test_a_field_shows_its_size_and_its_direction():
    (ax,) = (figure := plot(fit(WHITNEY, "(-y, x)"), show="fit")).axes
    field, data = arrows(ax)
    assert shown(ax, 0.3, 0.4) == pytest.approx(0.5, abs=0.01)
    assert np.allclose(field.X * field.U + field.Y * field.V, 0) and (field.V > 0).all()
    assert np.column_stack([data.U, data.V]) == pytest.approx(np.array([[1, 0], [-(0.5**0.5), 0.5**0.5], [0, -1]]))
    figure.draw_without_rendering()
    assert figure.get_tightbbox().width < 10 and ax.get_position().height > 0.6


def test_a_field_has_the_largest_signed_sum_or_a_witness():
    (ax,) = plot(WHITNEY).axes
    # The ℓ_j there are (3, 1)/4, (-1, 1)/4 and (-1, -3)/4, whose lengths add up to 1.93.
    assert shown(ax, 0.25, 0.25) == pytest.approx(34**0.5 / 4, abs=0.01)
    (ax,) = plot(WHITNEY.with_space("RT1")).axes
    assert shown(ax, 0.25, 0.25) == pytest.approx(0.5, abs=0.01)


def test_an_edge_is_a_band_and_a_face_has_its_own_plane():
    (ax,) = plot(Configuration.from_arrays([(0, 0), (1, 0), (0, 1)], domain=Simplex([(1, 0), (1, 2)]))).axes
    (band,) = (item for item in ax.collections if item.get_array() is not None)
    assert np.asarray(band.get_array()) == pytest.approx(np.linspace(1, 5, 401)[1:-1])
    face = Simplex([(2, 0, 0), (0, 2, 0), (0, 0, 1)])
    p = fit(Configuration.from_arrays([(0, 0, 0), *np.eye(3)], domain=face), [0, 0, 0, 1])
    (ax,) = plot(p).axes
    assert shown(ax, 0.5, 1) == pytest.approx(0.25, abs=0.01) and "z = 1 - 0.5·x - 0.5·y" in ax.get_title()
    with pytest.raises(InputError, match="takes no slice"):
        plot(p, slice="z=0.5")
