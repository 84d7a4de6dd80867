import math

import numpy as np
import pytest
import shapely

import pipeline
from tests import references
from tests.drawings import ELL, TRAPEZOID, box, shapes, turned


@pytest.mark.parametrize("shape", ["convex", "true"])
def test_spacing_holds_for_the_true_curves(sketch, tmp_path, shape):
    sketch.ring([(0, 0, 0), (90, 0, 0.3), (0, 60, -0.2)]).circle(200, 0, 25).model.add_ellipse((400, 0), (40, 15), 0.4)
    sketch.lines([(500, 0), (560, 0)], close=False).model.add_open_spline([(500, 0), (505, 70), (560, 0)], degree=2)
    pipeline.nest(
        sketch.save(),
        tmp_path / "out",
        strip=150,
        margin=1,
        spacing=1,
        copies=4,
        tolerance=0.5,
        shape=shape,
        effort=0.1,
    )
    lines = references.true_curves(tmp_path / "out/sheet-001.dxf", ["0"])
    parts = shapely.get_parts(shapely.polygonize(shapely.set_precision(lines, 1e-6)))
    assert len(parts) == 16
    assert references.least_distance(parts) >= 1 - 1e-5
    left, bottom, _, top = shapely.total_bounds(parts)
    assert min(left, bottom, 150 - top) >= 1 - 1e-5


COMB = [
    (0, 0),
    (110, 0),
    *((x - step, y) for x in (110, 70, 30) for step, y in ((0, 10), (0, 50), (20, 50), (20, 10))),
    (0, 10),
]


@pytest.mark.parametrize(("shape", "sides"), [(ELL, [100, 150]), (COMB, [60, 120]), (turned(COMB, 90), [60, 120])])
def test_outlines_interlock_exactly(pair, shape, sides):
    shape = np.round(shape, 9)
    assert pair((shape, 2, [0, 180])).density < 0.9
    (cluster,) = pair((shape, 2, [0, 180]), shape="true").clusters
    assert cluster.width * cluster.height <= math.prod(sides) * (1 + 1e-9)


def test_interlock_keeps_the_spacing_exactly(pair):
    thin = [(0, 0), (100, 0), (100, 20), (20, 20), (20, 100), (0, 100)]
    assert shapes(pair((thin, 2, [0, 180]), shape="true", spacing=3)) == [(2, 1, [100, 123])]


def test_holes_and_corners_are_filled(sketch, tmp_path):
    sketch.circle(0, 0, 100).circle(0, 0, 60)
    for k in range(8):
        sketch.ring(box(25, 25, 200 + 30 * k))
    assert shapes(pipeline.pair(sketch.save(), tmp_path / "out", shape="true", max_cluster=9, spacing=1)) == [
        (9, 1, [200, 200])
    ]
    references.checked(tmp_path / "out")


def test_hole_under_a_marking_stays_empty(sketch):
    sketch.ring(box(100, 100)).ring(box(60, 60, 20, 20)).ring(box(30, 30, 200))
    assert len(pipeline.pair(sketch.save(), shape="true").clusters) == 1
    sketch.lines([(0, 50), (100, 50)], close=False, layer="BEND")
    assert len(pipeline.pair(sketch.save(), shape="true").clusters) == 2


def test_trapezoids_alternate_along_a_row(pair):
    # Each takes 70 of the row, and the ends 30 between them.
    assert shapes(pair((TRAPEZOID, 200, [0, 180]), max_cluster=200)) == [(200, 1, [40, 200 * 70 + 30])]


def test_discs_sit_in_a_honeycomb(sketch):
    result = pipeline.pair(sketch.circle(0, 0, 10).save(), copies=400, max_cluster=400)
    assert 0.85 < result.density < math.pi / math.sqrt(12)
