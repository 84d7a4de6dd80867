"""With --partial, no part is left out to make room for one with a higher number."""

import threading

import numpy as np
import pytest

import pipeline
from tests import references
from tests.drawings import codes, rows, table

HEADER = "name,length,width,quantity,priority"


@pytest.fixture
def placed(tmp_path):
    def placed(*lines, header=HEADER, **options):
        job = table(tmp_path / "job.csv", header, *lines)
        options = ({} if "stock" in options else {"sheet": "1000x500:1"}) | {"partial": True, "effort": 0.1} | options
        result = pipeline.nest(job, tmp_path / "out", **options)
        references.checked(tmp_path / "out")
        return {part.id: part.quantity for part in result.parts}

    return placed


@pytest.mark.parametrize("cuts", ["any", "saw", "straight"])
@pytest.mark.parametrize(
    ("first", "later"), [("1", "9"), ("2", "10"), ("5", ""), ("P1", "P2"), ("High", "low"), ("0", "1")]
)
def test_urgent_parts_are_cut_though_the_spares_fill_the_sheet_better(placed, cuts, first, later):
    assert placed(f"spare,490,245,8,{later}", f"urgent,480,300,2,{first}", cuts=cuts)["urgent"] == 2


def test_later_parts_fill_the_room_that_an_earlier_one_does_not_fit(placed):
    lines = "first,600,500,1,1", "second,450,450,2,2", "third,400,500,1,3", "fourth,500,500,2,4"
    assert placed(*lines) == {"first": 1, "third": 1}


def test_priorities_that_fit_whole_are_planned_together(placed):
    """By themselves the first two would lie side by side, and leave no room for either of the second."""
    lines = "a,300,500,2,1", "b,700,500,2,2", "c,1000,500,2,3"
    assert placed(*lines, sheet="1000x500:2") == {"a": 2, "b": 2}


def test_materials_that_share_a_sheet_go_by_priority_and_others_are_not_disturbed(placed, tmp_path):
    stock = table(tmp_path / "stock.csv", "length,width,qty,thickness", "1000,500,1,18", "1000,500,,6")
    lines = "oak,900,400,1,2,oak,18", "ash,100,100,1,1,ash,18", "back,900,400,3,9,ply,6"
    assert placed(*lines, header=HEADER + ",material,thickness", stock=stock) == {"ash": 1, "back": 3}


def test_pins_come_before_any_priority(placed, tmp_path):
    pins = table(tmp_path / "pins.csv", "sheet,part,x,y,angle", "1,spare,0,0,0")
    assert placed("spare,500,500,2,9", "urgent,500,500,2,1", pin=pins) == {"spare": 1, "urgent": 1}


@pytest.mark.parametrize("seed", range(4))
def test_equal_squares_are_cut_strictly_in_order(placed, seed):
    random = np.random.default_rng(seed)
    levels, counts = random.permutation(12), random.integers(1, 5, 12)
    found = placed(*(f"p{k},250,250,{n},{k}" for k, n in zip(levels, counts, strict=True)), sheet="1000x500:2")
    in_order = np.repeat(np.arange(12), counts[np.argsort(levels)])[:16]
    assert found == {f"p{k}": count for k, count in enumerate(np.bincount(in_order).tolist())}


def test_search_that_is_stopped_at_once_keeps_the_order(placed):
    (stop := threading.Event()).set()
    assert placed("spare,490,245,8,9", "urgent,480,300,2,1", stop=stop)["urgent"] == 2


def test_priorities_change_nothing_while_the_stock_takes_all(placed, tmp_path):
    lines = "a,300,200,5", "b,700,250,3"
    layouts = []
    for first, second in ("12", "11"):
        placed(f"{lines[0]},{first}", f"{lines[1]},{second}", sheet="1000x500:9")
        layouts.append([{**row, "priority": ""} for row in rows(tmp_path / "out/parts.csv")])
    assert layouts[0] == layouts[1]


@pytest.mark.parametrize(("heading", "options"), [("Priority", {}), ("Rang", {"columns": "Rang=priority"})])
def test_parts_that_are_left_keep_their_priority(placed, tmp_path, heading, options):
    lines = "spare,1000,500,1,9", "second,480,300,2,2", "first,900,400,1,1"
    assert placed(*lines, header=f"name,length,width,qty,{heading}", **options) == {"first": 1}
    result = pipeline.nest(tmp_path / "out/parts-left.csv", sheet="1000x500:1", partial=True)
    assert [part.id for part in result.parts] == ["second"]


def test_priority_that_is_no_number_is_a_warning_only_where_it_counts(tmp_path):
    job = table(tmp_path / "job.csv", HEADER, "a,100,100,1,for Friday")
    assert not pipeline.nest(job, sheet="500x500").warnings
    assert codes(pipeline.nest(job, sheet="500x500", partial=True).warnings) == {"column-role"}
