import math

import pytest

from tests.drawings import TRIANGLE, box, turned

SCALENE = [(0, 0), (90, 0), (20, 40)]


def quantities(sketch, **options):
    return sorted(part.quantity for part in sketch.read(**options).parts)


@pytest.mark.parametrize(
    ("rotations", "expected"),
    [("any", [4]), ("0,90,180,270", [1, 3]), ("0,180", [1, 1, 2]), ("0", [1] * 4), ("0,90", [1] * 4)],
)
def test_copies_merge_only_if_the_turn_between_them_is_allowed(sketch, rotations, expected):
    for k, angle in enumerate((0, 90, 180, 33)):
        sketch.ring(turned(SCALENE, angle, (300 * k, 0)))
    assert quantities(sketch, rotations=rotations) == expected


@pytest.mark.parametrize("mirror", [False, True])
def test_left_and_right_hands_stay_apart(sketch, mirror):
    sketch.ring(SCALENE).ring([(300 - x, y) for x, y in SCALENE])
    assert quantities(sketch, mirror=mirror) == [1, 1]


@pytest.mark.parametrize(
    ("x", "radius", "expected"), [(20, 5, [2]), (80, 5, [2]), (20.05, 5, [1, 1]), (20, 5.005, [1, 1])]
)
def test_holes_must_agree(sketch, x, radius, expected):
    sketch.ring(box(100, 50)).circle(20, 25, 5).ring(box(100, 50, 0, 100)).circle(x, 125, radius)
    assert quantities(sketch) == expected


def test_markings_and_text_must_agree(sketch):
    for k, (bend, text) in enumerate([(30, "A"), (30, "A"), (31, "A"), (30, "B")]):
        sketch.ring(box(100, 50, 0, 60 * k)).lines([(bend, 60 * k), (bend, 60 * k + 50)], close=False, layer="BEND")
        sketch.model.add_text(text, dxfattribs={"insert": (60, 60 * k + 20)})
    assert quantities(sketch) == [1, 1, 2]


def test_polyline_and_loose_lines_of_one_shape_merge(sketch):
    assert quantities(sketch.ring(TRIANGLE).lines(turned([(0, 0), (30, 0), (80, 0), (0, 60)], 71, (300, 0))[::-1])) == [
        2
    ]


def test_gears_and_bolt_circles_merge_at_any_turn(sketch):
    gear = [turned([(40 + 3 * (k % 4 > 1), 0)], k * 360 / 124)[0] for k in range(124)]
    for k, angle in enumerate((0, 4.4)):
        sketch.ring(turned(gear, angle, (200 * k, 0))).circle(200 * k, 300, 60)
        for bolt in range(5):
            sketch.circle(
                200 * k + 40 * math.cos(angle + bolt * math.tau / 5),
                300 + 40 * math.sin(angle + bolt * math.tau / 5),
                4,
            )
    assert quantities(sketch) == [2, 2]
