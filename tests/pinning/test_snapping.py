"""A piece that is moved by hand snaps to the spacing, and is free only where the check agrees."""

import numpy as np
import pytest
import shapely

from pipeline.geometry.hulls import convex_ring
from pipeline.model import Margins, Member, Part, Pose, Size, StockItem
from pipeline.pinning.snapping import Room
from tests.drawings import box, star

SHEET = StockItem.of(Size(1000, 500), margins=Margins(10, 20, 0, 0))


def at(ring, x, y, angle=0.0):
    ring = np.array(ring, float)
    return Member(Part("p", 1, ring, (), convex_ring(ring)), Pose(False, angle, x, y))


@pytest.mark.parametrize("cuts", ["any", "saw"])
@pytest.mark.parametrize("spacing", [0, 3])
@pytest.mark.parametrize("miss", [-4, 4])
def test_rectangle_snaps_into_a_slot_of_just_its_width(cuts, spacing, miss):
    beside = [at(box(100, 200), 100, 20), at(box(100, 200), 250 + 2 * spacing, 20)]
    room = Room([at(box(50, 50), 0, 0)], beside, SHEET, spacing, cuts)
    assert not room.is_free(wanted := np.array([200.0 + spacing + miss, 23]))
    assert room.snapped(wanted, 6) == pytest.approx((200 + spacing, 20))


def test_piece_in_the_open_stays_and_one_deep_in_another_is_not_free():
    room = Room([at(box(50, 50), 0, 0)], [at(box(300, 300), 100, 100)], SHEET, 3, "any")
    for shift, is_free in (((600.5, 200.5), True), ((200.5, 200.5), False), ((980, 200), False)):
        assert (tuple(room.snapped(np.array(shift), 6)), room.is_free(np.array(shift))) == (shift, is_free)


def test_piece_slides_into_a_slanted_corner():
    vee = [(0, 0), (400, 0), (400, 200), (200, 50), (0, 200)]
    room = Room([at([(0, 0), (10, 60), (-10, 60)], 0, 0)], [at(vee, 100, 100)], SHEET, 4, "any")
    assert room.snapped(np.array([302.0, 159]), 8) == pytest.approx((300, 150 + 4 / 0.8))


def test_free_place_keeps_the_spacing_and_a_snapped_one_touches():
    random, snapped = np.random.default_rng(5), 0
    for _ in range(300):
        piece, other = at(star(random), 0, 0, random.uniform(0, 360)), at(star(random), 500, 250)
        reach = np.ptp(other.part.outline, axis=0).max()
        room, wanted = Room([piece], [other], SHEET, 2, "any"), random.uniform(-reach, reach, 2) + np.array([500, 250])
        shift = room.snapped(wanted, reach / 10)
        gap = shapely.transform(piece.polygon, lambda points, shift=shift: points + shift).distance(other.polygon)
        assert room.is_free(shift) == (gap > 2 - 1e-4)
        if (shift != wanted).any():
            snapped += 1
            assert gap == pytest.approx(2, abs=1e-4)
            assert np.hypot(*(shift - wanted)) <= 3 * reach / 10
    assert snapped > 30


def test_piece_keeps_the_margin_from_a_remnants_edge_and_finds_a_free_place():
    shape = shapely.Polygon([(0, 0), (1000, 0), (0, 500)])
    remnant = StockItem("r", Size(1000, 500), shape=shape, margins=Margins.all_round(5))
    room = Room([piece := at(box(50, 50), 0, 0)], [at(box(100, 400), 5, 5)], remnant, 3, "any")
    moved = shapely.transform(piece.polygon, lambda points: points + room.snapped(np.array([450.0, 198]), 8))
    assert (shape.contains(moved), shape.exterior.distance(moved)) == (True, pytest.approx(5))
    assert room.first_free() == pytest.approx((5, 408))
