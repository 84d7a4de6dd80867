"""The last check, on layouts that are made by hand to be wrong in one way each."""

from dataclasses import replace

import numpy as np
import pytest
import shapely

import pipeline
from pipeline import clusters, verify
from pipeline.model import NO_MARGINS, Margins, Material, Placement, Pose, Result, Sheet, Size, StockItem
from pipeline.planning import outcome
from pipeline.verify.measures import come_apart
from pipeline.verify.stock import stock_left_faults
from tests.drawings import TRIANGLE, box, instance
from tests.layouts import at, cluster, laid_out, part, sound

STOCK = Size(1000, 500)
STOCK_ITEM = StockItem.of(STOCK)


def faults_of(*clusters, spacing=0, parts=None):
    parts = parts or {member.part: None for cluster in clusters for member in cluster.members}
    return list(verify.cluster_faults(Result(tuple(parts), clusters, spacing, NO_MARGINS, ())))


@pytest.mark.parametrize("count", [2, 3, 9])
@pytest.mark.parametrize(
    ("spacing", "gap", "is_fault"), [(0, 0, False), (0, -0.001, True), (2, 2, False), (2, 1.999, True)]
)
def test_members_keep_the_spacing(count, spacing, gap, is_fault):
    square = part(box(10, 10), count)
    lefts = [20 * k for k in range(count - 1)]
    found = faults_of(cluster(200, 10, *((square, Pose(x=x)) for x in [*lefts, lefts[-1] + 10 + gap])), spacing=spacing)
    assert found == (["in cluster C1, p and p are too close"] if is_fault else [])


def test_slanted_edges_may_touch_but_a_tip_may_not_pierce():
    gusset = part(TRIANGLE, 2)
    assert not faults_of(cluster(80, 60, (gusset, Pose()), (gusset, Pose(False, 180, 80, 60))))
    assert not faults_of(cluster(160, 60, (gusset, Pose()), (gusset, Pose(False, 0, 80, 0))))
    assert faults_of(cluster(160, 60, (gusset, Pose()), (gusset, Pose(False, 0, 79.99, 0))))


@pytest.mark.parametrize("spacing", [0, 1])
def test_part_may_lie_in_a_free_hole_but_not_on_metal_or_under_a_marking(spacing):
    small = part(box(10, 10))

    def found(x, **fields):
        frame = part(box(100, 100), holes=[box(20, 20, 5, 5)], **fields)
        return faults_of(cluster(100, 100, (frame, Pose()), (small, Pose(x=x, y=10))), spacing=spacing)

    assert not found(10)
    assert found(50)
    assert found(10, footprint=shapely.box(0, 0, 100, 100))


@pytest.mark.parametrize("shift", [(-0.01, 0), (0, -0.01), (0.01, 0), (0, 0.01), (np.nan, 0)])
def test_member_lies_within_the_rectangle(shift):
    found = faults_of(cluster(80, 60, (part(TRIANGLE), Pose(False, 0, *shift))))
    assert found == ["cluster C1 does not lie within its rectangle"]


def test_turned_member_is_measured_at_its_full_size():
    plate = part(box(30, 20))
    assert not faults_of(cluster(20, 30, (plate, Pose(False, 90, 20))))
    assert faults_of(cluster(20, 29.99, (plate, Pose(False, 90, 20))))


@pytest.mark.parametrize("size", [1, 1000])
@pytest.mark.parametrize(("share", "is_fault"), [(2e-7, False), (2e-6, True)])
def test_allowance_for_rounding_grows_with_the_part(size, share, is_fault):
    """Two parts in contact may share 1e-7 of their size each. Ten times as much is an overlap."""
    square, depth = part(box(size, size), 2), share * size
    assert bool(faults_of(cluster(2 * size, size, (square, Pose()), (square, Pose(x=size - depth))))) == is_fault
    assert bool(faults_of(cluster(size - depth, size, (square, Pose()), quantity=2))) == is_fault


def test_true_curves_lie_within_the_rectangle():
    assert faults_of(cluster(80, 60, (part(TRIANGLE, hull=np.array(box(80.01, 60))), Pose())))


@pytest.mark.parametrize(
    ("fields", "pose", "can_turn", "is_fault"),
    [
        ({"rotations": (0, 180)}, Pose(False, 180, 80, 60), False, False),
        ({"rotations": (0,)}, Pose(False, 180, 80, 60), False, True),
        ({"rotations": (0,)}, Pose(False, 360 - 1e-9), False, False),
        ({"rotations": (0,)}, Pose(False, 0.001, 1), False, True),
        ({"rotations": (0,)}, Pose(False, 359.5, 0, 1), False, True),
        ({"rotations": (270,)}, Pose(False, 270 - 1e-9, 0, 80), False, False),
        ({"rotations": (0, 270)}, Pose(False, 270, 0, 80), True, False),
        ({"rotations": (0, 180)}, Pose(), True, True),
        ({"rotations": (0, 270)}, Pose(), True, True),
        ({"rotations": (0, 90)}, Pose(), True, False),
        ({"rotations": (90,)}, Pose(), True, True),
        ({"rotations": (30,)}, Pose(False, 30, 30), False, False),
        ({"rotations": (30,)}, Pose(False, 29.5, 30), False, True),
        ({"mirror": True}, Pose(True, 0, 80), False, False),
        ({"mirror": False}, Pose(True, 0, 80), False, True),
    ],
)
def test_poses_are_allowed_ones(fields, pose, can_turn, is_fault):
    found = faults_of(cluster(100, 90, (part(TRIANGLE, **fields), pose), can_turn=can_turn))
    assert found == (["cluster C1 holds part p in a forbidden pose"] if is_fault else [])


def test_every_part_is_there_as_often_as_ordered_and_in_one_material():
    oak, ash = (part(box(10, 10), 2, material=Material(name)) for name in ("oak", "ash"))
    assert faults_of(cluster(10, 10, (oak, Pose()), quantity=3)) == ["the clusters hold part p 3 times, not 2"]
    assert faults_of(cluster(10, 10, (oak, Pose()), quantity=2), parts=[ash]) == [
        "the clusters hold part p 0 times, not 2",
        "the clusters hold part p 2 times, not 0",
    ]
    assert faults_of(cluster(20, 10, (oak, Pose()), (ash, Pose(x=10)), quantity=2)) == ["cluster C1 mixes materials"]


def sheet_faults(*places, spacing=2, margin=5, can_turn=True, quantity=None, size=STOCK, repeats=1):
    quantity = quantity or len(places)
    plate = part(box(30, 20), quantity)
    one = cluster(30, 20, (plate, Pose()), quantity=quantity, can_turn=can_turn)
    item = replace(STOCK_ITEM, margins=Margins.all_round(margin))
    sheet = Sheet(*size, tuple(Placement(one, x, y, bool(turned)) for x, y, *turned in places), item)
    return list(verify.sheet_faults(Result((plate,), (one,), spacing, item.margins, (item,), (sheet,) * repeats)))


@pytest.mark.parametrize(
    ("place", "outwards"),
    [
        ((5, 99), (-1, 0)),
        ((99, 5), (0, -1)),
        ((965, 99), (1, 0)),
        ((99, 475), (0, 1)),
        ((5, 99, "turned"), (-1, 0)),
        ((975, 99, "turned"), (1, 0)),
        ((99, 465, "turned"), (0, 1)),
    ],
)
def test_each_margin_is_kept(place, outwards):
    assert not sheet_faults(place)
    (fault,) = sheet_faults((*np.add(place[:2], np.multiply(outwards, 0.01)), *place[2:]))
    assert fault.endswith("lies 0.01 mm outside the 5 mm margin")


def test_without_a_margin_the_edge_is_kept():
    assert sheet_faults((-3, 0), margin=0) == ["sheet 1: C1 at (-3, 0) lies 3 mm off the sheet"]


@pytest.mark.parametrize("victim", [0, 49, 50, 51, 149, 199])
def test_overlap_is_found_wherever_it_stands_in_the_list(victim):
    places = [(5 + 40 * (k % 20), 5 + 30 * (k // 20)) for k in range(200)]
    assert not sheet_faults(*places)
    x, y = places[victim]
    assert sheet_faults(*places, (x + 4, y + 3)) == [
        f"sheet 1: C1 at ({x}, {y}) overlaps C1 at ({x + 4}, {y + 3}) by 17 mm"
    ]


@pytest.mark.parametrize(
    ("other", "words"),
    [
        ((132, 100), None),
        ((131.99, 100), "is 1.99 mm from"),
        ((68.01, 100), "is 1.99 mm from"),
        ((100, 121.99), "is 1.99 mm from"),
        ((100, 78.01), "is 1.99 mm from"),
        ((131.2, 121.6), None),
        ((130.9, 121.2), "is 1.5 mm from"),
        ((130, 100), "is 0 mm from"),
        ((100, 69, "turned"), "is 1 mm from"),
    ],
)
def test_rectangles_keep_the_spacing(other, words):
    assert [words in fault for fault in sheet_faults((100, 100), other)] == ([True] if words else [])


@pytest.mark.parametrize(("across", "up"), [(1, 0), (-1, 0), (0, 1), (0, -1)])
def test_wide_spacing_is_kept_on_every_side(across, up):
    def found(gap):
        return sheet_faults((100, 100), (100 + across * (30 + gap), 100 + up * (20 + gap)), spacing=25)

    assert not found(25)
    assert "is 24.99 mm from" in found(24.99)[0]


def test_rounding_in_a_placement_is_no_fault():
    assert not sheet_faults((5 - 1e-6, 5), (37 - 2e-6, 5))
    assert not sheet_faults((100, 100), (130 - 1e-6, 100), spacing=0)


def test_at_spacing_0_rectangles_may_touch():
    assert not sheet_faults((100, 100), (130, 100), spacing=0)
    assert "by 0.001 mm" in sheet_faults((100, 100), (129.999, 100), spacing=0)[0]


def test_heap_of_overlaps_is_not_listed_in_full():
    assert len(sheet_faults(*[(9, 9)] * 3000)) == 20


def test_turns_counts_and_stock_are_kept():
    assert sheet_faults((9, 9, "turned"), can_turn=False) == [
        "sheet 1: C1 at (9, 9) is turned, which its parts do not allow"
    ]
    assert not sheet_faults((9, 9), quantity=3, repeats=3)
    assert sheet_faults((9, 9), quantity=3, repeats=2) == ["cluster C1 is placed 2 times, not 3: 1 missing"]
    assert sheet_faults((9, 9), quantity=1, repeats=3) == ["cluster C1 is placed 3 times, not 1: 2 surplus"]
    for size in ((1001, 500), (1000, 501)):
        assert sheet_faults((9, 9), size=size) == ["sheet 1: it is larger than the 1000 x 500 mm sheet"]


def test_cluster_that_is_on_no_sheet_is_missed():
    assert sheet_faults((9, 9), repeats=0) == ["cluster C1 is placed 0 times, not 1: 1 missing"]


def test_sheet_may_be_smaller_than_the_stock_but_then_its_own_edge_counts():
    assert not sheet_faults((5, 5), size=(40, 30))
    assert sheet_faults((6, 5), size=(40, 30)) == ["sheet 1: C1 at (6, 5) lies 1 mm outside the 5 mm margin"]


def test_two_materials_may_not_share_a_sheet():
    parts = tuple(part(box(10, 10), material=Material(name)) for name in ("oak", "ash"))
    oak, ash = (cluster(10, 10, (one, Pose()), name=name) for one, name in zip(parts, ("C1", "C2"), strict=True))
    sheet = Sheet(*STOCK, (Placement(oak, 0, 0, False), Placement(ash, 50, 0, False)), STOCK_ITEM)
    assert list(verify.sheet_faults(Result(parts, (oak, ash), 0, NO_MARGINS, (STOCK_ITEM,), (sheet,)))) == [
        "sheet 1: different materials share it: oak (C1) and ash (C2)"
    ]


def test_overlap_that_the_search_lets_through_is_never_written(tmp_path, monkeypatch):
    real = clusters.join
    monkeypatch.setattr(clusters, "clashes", lambda *_: [])
    monkeypatch.setattr(clusters, "join", lambda placed, rules: real([(piece, Pose()) for piece, _ in placed], rules))
    with pytest.raises(pipeline.HullpairError, match=r"failed its own check.*too close"):
        pipeline.pair(instance(tmp_path / "job.json", (TRIANGLE, 2, [0, 180])), tmp_path / "out")
    assert not (tmp_path / "out").exists()


def test_faulty_sheet_of_nest_is_never_written(tmp_path, monkeypatch):
    def heaped(*arguments):
        return [(k, replace(sheet, placements=sheet.placements[:1] * 2)) for k, sheet in real(*arguments)]

    real = outcome._sheets_of
    monkeypatch.setattr(outcome, "_sheets_of", heaped)
    with pytest.raises(pipeline.HullpairError, match=r"failed its own check.*overlaps"):
        pipeline.nest(instance(tmp_path / "job.json", (box(30, 20), 2, [0])), tmp_path / "out", sheet="99x99")
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"quantity": 1}, "2 of 1000x500 are cut, but the stock has 1"),
        ({"material": Material("ash")}, "its parts are of oak 18 mm, but 1000x500 is ash"),
        ({"material": Material("Oak", 19)}, "its parts are of oak 18 mm"),
        ({"material": Material("Oak", 17)}, "its parts are of oak 18 mm"),
        ({"shape": shapely.Polygon(box(1000, 500), [box(9, 9, 134.9, 100)])}, "within 5 mm of an edge or a defect"),
        ({"shape": shapely.Polygon(box(1000, 500), [box(2, 2, 110, 110)])}, "within 5 mm of an edge or a defect"),
        ({"shape": shapely.Polygon([(0, 0), (1000, 0), (1000, 500)])}, "within 5 mm of an edge or a defect"),
        ({"shape": shapely.Polygon(box(1000, 500), [box(9, 9, 135, 100)]), "material": Material("OAK", 18)}, None),
    ],
)
def test_sheet_is_one_that_the_shop_has(changes, words):
    plate, stock_item = part(box(30, 20), 2, material=Material("oak", 18)), replace(STOCK_ITEM, **changes)
    stock_item = replace(stock_item, margins=Margins.all_round(5))
    one = cluster(30, 20, (plate, Pose()), quantity=2)
    sheets = (Sheet.of(stock_item, (Placement(one, 100, 100, False),)),) * 2
    found = list(verify.sheet_faults(Result((plate,), (one,), 0, NO_MARGINS, (stock_item,), sheets)))
    assert words in found[0] if words else not found


@pytest.mark.parametrize(("depth", "are_apart"), [(0, True), (1e-4, True), (2e-3, False), (5, False)])
def test_touching_shapes_come_apart_only_if_they_share_less_than_the_slack(depth, are_apart):
    ones, others = (np.array([shapely.box(x, 0, x + 10, 10)]) for x in (0, 10 - depth))
    assert come_apart(ones, others, np.array([1e-3])).tolist() == [are_apart]


@pytest.mark.parametrize(("left", "is_fault"), [(170, False), (170.01, True), (195, True), (210, True), (300, False)])
def test_without_a_margin_a_part_may_touch_a_defect_but_not_lie_over_it(left, is_fault):
    remnant = replace(STOCK_ITEM, name="end", shape=shapely.Polygon(box(1000, 500), [box(100, 100, 200, 50)]))
    found = list(verify.sheet_faults(laid_out(remnant, at("a", (30, 20), left, 100))))
    assert found == ["sheet 1: a in a lies across an edge or a defect of end"] * is_fault


@pytest.mark.parametrize("stock_grain", [0.0, 90.0, None])
@pytest.mark.parametrize("part_grain", [0.0, 90.0])
@pytest.mark.parametrize("angle", [0, 90, 180, 270])
@pytest.mark.parametrize("turned", [False, True])
def test_part_lies_along_the_grain_of_its_sheet(stock_grain, part_grain, angle, turned):
    grained = cluster(30, 30, (part(box(30, 30), grain=part_grain), Pose(angle=angle)), can_turn=True)
    result = laid_out(replace(STOCK_ITEM, grain=stock_grain), Placement(grained, 0, 0, turned))
    is_across = stock_grain is not None and (part_grain + angle + 90 * turned) % 180 != stock_grain
    words = (
        f"across the grain of the 1000 x 500 mm sheet, which runs along its {'shorter' if stock_grain else 'longer'}"
    )
    assert [words in fault for fault in verify.sheet_faults(result)] == [True] * is_across


@pytest.mark.parametrize(
    ("stock_grain", "part_grain", "other_angles", "is_fault"),
    [
        (90.0, 0.0, (0, 90), False),
        (90.0, 0.0, (0, 270), True),
        (90.0, None, (0, 90), True),
        (None, 0.0, (0, 90), True),
    ],
)
def test_locked_cluster_is_turned_only_to_follow_a_grain_and_if_all_its_parts_allow_it(
    stock_grain, part_grain, other_angles, is_fault
):
    members = part(box(9, 9), grain=part_grain, rotations=(0, 90)), part(box(9, 9), rotations=other_angles)
    locked = cluster(30, 30, *((member, Pose()) for member in members))
    result = laid_out(replace(STOCK_ITEM, grain=stock_grain), Placement(locked, 0, 0, True))
    assert ["is turned" in fault for fault in verify.sheet_faults(result)] == [True] * is_fault


def test_marking_that_reaches_past_a_part_keeps_its_neighbour_away():
    reaching = part(box(10, 10), footprint=shapely.box(0, 0, 15, 10), hull=np.array(box(15, 10), float))
    for left, is_fault in ((15, False), (14, True)):
        assert bool(faults_of(cluster(30, 10, (reaching, Pose()), (part(box(10, 10)), Pose(x=left))))) == is_fault


def test_part_that_is_drawn_far_from_the_origin_gets_no_larger_allowance():
    far = part(box(10, 10, 1e6, 1e6), 2)
    assert faults_of(cluster(20, 10, (far, Pose(x=-1e6, y=-1e6)), (far, Pose(x=9.999 - 1e6, y=-1e6))))


@pytest.mark.parametrize(
    ("place", "outwards", "margin"),
    [((1, 99), (-1, 0), 1), ((99, 2), (0, -1), 2), ((466, 99), (1, 0), 4), ((99, 972), (0, 1), 8)],
)
@pytest.mark.parametrize("shape", [None, shapely.Polygon(box(500, 1000), [box(9, 9, 250, 500)])])
def test_each_side_keeps_the_margin_of_its_own_stock_item(place, outwards, margin, shape):
    def faults(x, y):
        stock_item = replace(StockItem.of(Size(500, 1000), margins=Margins(1, 2, 4, 8)), shape=shape)
        return list(verify.sheet_faults(laid_out(stock_item, at("a", (30, 20), x, y), others=[STOCK_ITEM])))

    assert not faults(*place)
    assert faults(*np.add(place, np.multiply(outwards, 0.01)))[-1].endswith(f"0.01 mm outside the {margin} mm margin")


@pytest.mark.parametrize(("left", "is_fault"), [(167, False), (167.01, True)])
def test_defect_is_kept_at_the_least_margin_of_its_own_remnant(left, is_fault):
    shape = shapely.Polygon(box(1000, 500), [box(100, 100, 200, 50)])
    remnant = replace(STOCK_ITEM, name="end", shape=shape, margins=Margins(9, 8, 7, 3))
    found = list(verify.sheet_faults(laid_out(remnant, at("a", (30, 20), left, 100), others=[STOCK_ITEM])))
    assert found == ["sheet 1: a in a lies within 3 mm of an edge or a defect of end"] * is_fault


@pytest.mark.parametrize("changes", [{"margins": Margins(1, 2, 8, 4)}, {"has_own_margins": False}])
def test_stock_that_is_left_keeps_its_margins(changes):
    result = sound(replace(STOCK_ITEM, margins=Margins(1, 2, 4, 8), has_own_margins=True), at("a", (30, 490), 1, 2))
    (sheet,), (row, offcut) = result.sheets, result.stock_left
    assert list(stock_left_faults(replace(result, stock_left=(replace(row, **changes), offcut))))
    offcut = replace(offcut, **changes)
    sheet = replace(sheet, offcuts=(sheet.offcuts[0]._replace(stock_item=offcut),))
    assert list(stock_left_faults(replace(result, sheets=(sheet,), stock_left=(row, offcut))))
