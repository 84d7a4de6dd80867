import numpy as np
import pytest
import shapely

from pipeline.geometry.clearance import clashes, grown
from pipeline.model import Member, Part, Pose
from tests.drawings import box


@pytest.mark.parametrize("count", [2, 3, 7])
@pytest.mark.parametrize(
    ("spacing", "gap", "too_close"), [(0, 0, False), (0, -0.01, True), (2, 2, False), (2, 1.99, True)]
)
def test_last_two_of_a_row_clash_only_if_too_close(count, spacing, gap, too_close):
    outline = np.array(box(10, 10), float)
    lefts = [20 * k for k in range(count - 1)]
    members = [Member(Part("", 1, outline, (), outline), Pose(x=x)) for x in [*lefts, lefts[-1] + 10 + gap]]
    assert clashes(members, spacing) == ([(count - 2, count - 1)] if too_close else [])


def test_grown_shape_keeps_the_distance_where_geos_takes_a_short_cut():
    # GEOS 3.14's own buffer comes within 9.9999 of this one.
    corners = [(55, 17), (28, 45), (12, 24), (9, 30), (-46, 30), (-30, -1), (-20, -27), (12, -25), (20, -9), (34, -6)]
    shape = shapely.Polygon(corners)
    assert 10 - 1e-6 <= grown(shape, 10).boundary.distance(shape) < 10.05


def test_grown_shape_is_measured_and_not_taken_on_trust(monkeypatch):
    real, square = shapely.buffer, shapely.box(0, 0, 10, 10)
    monkeypatch.setattr(shapely, "buffer", lambda shape, distance, **style: real(shape, 0.99 * distance, **style))
    assert 3 <= grown(square, 3).boundary.distance(square) < 3.05


def test_grown_shape_keeps_the_distance_at_shallow_corners():
    disc = shapely.Point(0, 0).buffer(100, quad_segs=60)
    assert 3 - 1e-6 <= grown(disc, 3).exterior.distance(disc) < 3.02
