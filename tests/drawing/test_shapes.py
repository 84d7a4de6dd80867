import math

import pytest

from tests.drawings import PLATE, Sketch, box, codes, totals


def test_one_part_in_a_border_on_the_cut_layer(sketch, tmp_path):
    job = sketch.ring(box(1000, 500, -50, -50)).ring(box(100, 50)).circle(30, 25, 5).read()
    assert totals(job) == (1, 1, pytest.approx(5000 - 25 * math.pi, rel=1e-3))
    assert codes(job.warnings) == {"stock-frame"}
    assert codes(Sketch(tmp_path / "a4.dxf").ring(box(297, 210)).circle(99, 99, 40).read().warnings) == {"stock-frame"}


def test_parts_lie_in_holes_at_any_depth(sketch):
    for k in range(6):
        sketch.ring(box(120 - 20 * k, 120 - 20 * k, 10 * k, 10 * k))
    job = sketch.read()
    assert totals(job) == (3, 3, 120**2 - 100**2 + 80**2 - 60**2 + 40**2 - 20**2)


@pytest.mark.parametrize(("choice", "parts", "warned"), [(None, 3, True), ("stock", 3, False), ("part", 4, False)])
def test_frame_on_the_cut_layer(sketch, choice, parts, warned):
    sketch.lines(box(400, 200))
    for k in range(3):
        sketch.ring(box(60, 40, 10 + 80 * k, 10)).circle(30 + 80 * k, 30, 5)
    job = sketch.read(frame=choice)
    assert (totals(job)[0], bool(job.warnings)) == (parts, warned)


@pytest.mark.parametrize(
    ("choice", "parts", "warned"), [(None, 1, True), ("countersink", 1, False), ("part", 2, False)]
)
def test_concentric_circles(sketch, choice, parts, warned):
    job = sketch.plate().circle(30, 25, 6).read(concentric=choice)
    assert (totals(job)[0], bool(job.warnings)) == (parts, warned)
    assert job.parts[0].area == pytest.approx(5000 - math.pi * (6 if parts == 1 else 10) ** 2, rel=1e-3)


def test_washer_is_no_doubt(sketch):
    assert not sketch.circle(0, 0, 20).circle(0, 0, 10).read().warnings


def test_side_view_is_warned_of_with_the_option_that_removes_it(sketch):
    sketch.plate().ring(box(100, 6, 0, 80)).model.add_linear_dim((0, -20), (0, 0), (100, 0)).render()
    (warning,) = sketch.read().warnings
    assert totals(sketch.read(ignore_area=[warning.message.split("--ignore-area=")[1].split()[0]])) == PLATE
