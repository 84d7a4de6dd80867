import math

import numpy as np
import pytest
import shapely

import pipeline
from tests import references
from tests.drawings import ELL, QUARTERS, box, cut_up, instance, turned


def sheets(sketch, tmp_path, **options):
    result = pipeline.nest(sketch.save(), tmp_path / "out", effort=0.05, **options)
    references.checked(tmp_path / "out")
    return len(result.sheets)


@pytest.mark.parametrize(("wall", "play", "count"), [(50, 5, 2), (4, 0.05, 3), (20, 0.5, 9)])
def test_rings_lie_in_each_other(sketch, tmp_path, wall, play, count):
    for k in range(count):
        radius = 600 - k * (wall + 3 + play)
        sketch.circle(1300 * k, 0, radius).circle(1300 * k, 0, radius - wall)
    assert sheets(sketch, tmp_path, sheet="1210x1210", spacing=3, margin=5) == 1


@pytest.mark.parametrize("angle", [0, 30])
def test_window_takes_exactly_its_squares(sketch, tmp_path, angle):
    sketch.ring(box(400, 400)).ring(turned(box(6 * 37 + 2, 5 * 37 + 2, -112, -93.5), angle, (200, 200)))
    for k in range(30):
        sketch.ring(box(35, 35, 500 + 40 * k))
    assert sheets(sketch, tmp_path, sheet="400x400", spacing=2) == 1


def test_window_takes_exactly_its_mixed_rectangles(sketch, tmp_path):
    sketch.ring(box(400, 300)).ring(box(341, 241, 30, 30))
    for k, (width, height) in enumerate(cut_up(340, 240, 5, np.random.default_rng(2))):
        sketch.ring(box(width - 1, height - 1, 500 + 400 * k))
    assert sheets(sketch, tmp_path, sheet="400x300", spacing=1) == 1


@pytest.mark.parametrize("command", [pipeline.pair, pipeline.nest])
def test_holes_can_be_kept_empty_while_outlines_interlock(sketch, command):
    sketch.circle(0, 0, 100).circle(0, 0, 90).circle(300, 0, 88).ring(box(30, 30, 500))
    sketch.ring(turned(ELL, 0, (600, 0))).ring(turned(ELL, 0, (800, 0)))

    def guests(**options):
        result = command(sketch.save(), sheet="600x300", shape="true", max_cluster=9, effort=0.05, **options)
        ells = [sum(len(m.part.outline) == len(ELL) for m in c.members) for c in result.clusters]
        assert result.sheets or 2 in ells
        shells = ([shapely.Polygon(pose.apply(part.outline)) for part, pose in c.members] for c in result.clusters)
        return sum(int(shapely.contains_properly(np.array(own)[:, None], own).sum()) for own in shells)

    assert (guests() > 0, guests(no_parts_in_holes=True)) == (True, 0)


@pytest.mark.parametrize("edge", ["spline", "arc", "ellipse"])
def test_curved_part_fits_stock_of_exactly_its_size(sketch, tmp_path, edge):
    if edge == "spline":
        # y = 400 + 300 t - 270 t², whose peak is at t = 5/9.
        sketch.model.add_open_spline([(0, 400), (500, 550), (1000, 430)], degree=2)
        ends, height = [(1000, 430), (0, 400)], 400 + 250 / 3
    elif edge == "arc":
        sketch.model.add_arc((300, -1900), 2500, math.degrees(math.acos(7 / 25)), math.degrees(math.acos(-3 / 25)))
        ends, height = [(1000, 500), (0, math.sqrt(2500**2 - 300**2) - 1900)], 600
    else:
        sketch.model.add_ellipse((0, 0), (300, 400), 0.5)
        ends, height = [], 2 * math.hypot(400, 150)
    if ends:
        sketch.lines([ends[0], (1000, 0), (0, 0), ends[1]], close=False)
    width = 1000 if ends else 2 * math.hypot(300, 200)
    assert sheets(sketch, tmp_path, sheet=(width, height), rotations="0") == 1
    drawn = shapely.total_bounds(references.true_curves(tmp_path / "out/sheet-001.dxf", ["0"]))
    assert drawn == pytest.approx([0, 0, width, height], abs=1e-3)
    with pytest.raises(pipeline.InputError, match="does not fit"):
        pipeline.nest(sketch.path, sheet=(width, height - 0.001), rotations="0")


def test_pieces_of_cut_up_sheets_complete_each_other(tmp_path):
    random, shapes = np.random.default_rng(4), []
    for width, height in [size for _ in range(2) for size in cut_up(1000, 1000, 4, random)]:
        low, high = (random.uniform(0.2, 0.8, 2) * height).round()
        shapes += [[(0, 0), (width, 0), (width, high)], [(0, 0), (width, high), (0, low)]]
        shapes += [[(0, low), (width, high), (width, height), (0, height)]]
    path = instance(tmp_path / "job.json", *((shape, 1, QUARTERS) for shape in shapes))
    result = pipeline.nest(path, tmp_path / "out", sheet="1000x1000", effort=0.2)
    references.checked(tmp_path / "out")
    assert result.density == pytest.approx(1)


HALF = [(0, 0), (399, 0), (0, 299)]


@pytest.mark.parametrize(
    ("window", "angle", "guests"),
    [
        ((400, 300), 0, [HALF] * 2),
        ((400, 300), 0, [[(0, 0), (400, 0), (0, 300)]] * 2),
        ((400, 400), 0, [box(299, 99)] * 5),
        ((400, 300), 0, [box(400, width) for width in range(21, 40, 2)]),
        ((500, 500), 0, [box(300, 200)] * 4),
        ((400, 300), 28.6, [box(200, 300), box(200, 200), box(200, 100)]),
    ],
)
def test_window_is_not_spoilt_by_a_first_guest_that_fits_snugly(sketch, tmp_path, window, angle, guests):
    (width, height), side = window, 550 if angle else 520
    sketch.ring(box(side, side)).ring(turned(box(width, height, -width / 2, -height / 2), angle, (side / 2, side / 2)))
    for k, guest in enumerate(guests):
        sketch.ring(turned(guest, 0, (600 + 500 * k, 0)))
    assert sheets(sketch, tmp_path, sheet=(side, side)) == 1
