"""Parts that are moved by hand on a result."""

import pytest

from tests import references
from tests.drawings import rows


def nested(job, parts, sheet=(1000, 500, ""), **options):
    job.do("options", options={"spacing": "4", "margin": "10", **options})
    job.do("add_sheet", cells=dict(zip(("length", "width", "quantity"), sheet, strict=True)))
    job.paste(parts)
    assert job.run()["is_done"]


def places(job):
    placed = rows(job.folder / "out/parts.csv")
    return sorted((int(row["sheet"]), row["part"], float(row["x"]), float(row["y"])) for row in placed)


def faults(job):
    return [fault for view in job.do("moved_sheets")["views"] for fault in view["faults"]]


def test_nothing_is_downloaded_until_the_layout_has_passed_the_check(job):
    nested(job, "name,length,width,qty,rotations\na,300,480,2,0")
    assert places(job) == [(1, "a", 10, 10), (1, "a", 314, 10)]
    job.on_result("move", key="1:0", how={"shift": [100, 0]})
    assert faults(job) == ["a on sheet 1 overlaps a; move it"]
    for path in ("out.zip", "out/sheet-001.dxf", "out/report.html"):
        assert job.server.request("GET", f"{job.path}/{path}").status == 400
    assert "Keep this layout" in job.on_result("mark_as_cut")["error"]
    assert job.run(manner="hand")["error"] == "a on sheet 1 overlaps a; move it"
    job.on_result("move", key="1:0", how={"shift": [515, 2], "reach": 8})
    assert job.run(manner="hand")["is_done"]
    assert places(job) == [(1, "a", 314, 10), (1, "a", 618, 10)]
    assert len(job.do("show")["outcome"]["pinned"]) == 1
    assert job.server.request("GET", f"{job.path}/out.zip").status == 200


def test_saws_steps_follow_the_layout_and_one_that_no_saw_cuts_is_named(job):
    nested(job, "name,length,width,qty,rotations\na,300,100,2,0\nb,100,300,2,0", cuts="saw")
    view = job.do("result")["result"]["views"][0]
    now = {f"1:{k}": (p["part"], *map(float, p["transform"][10:-1].split())) for k, p in enumerate(view["parts"])}
    pinwheel, keys = {1: [(10, 10), (114, 314)], 2: [(314, 10), (10, 114)]}, {}
    for key, (part, x, y) in now.items():
        to = pinwheel[part].pop()
        job.on_result("move", key=key, how={"shift": [to[0] - x, to[1] - y]})
        keys[to] = key
    assert "cannot be sawn" in faults(job)[0]
    job.on_result("move", key=keys[314, 10], how={"shift": [400, 0]})
    assert job.run(manner="hand")["is_done"]
    assert (1, "b", 714, 10) in places(job)
    references.checked(job.folder / "out")
    assert {"712", "816"} <= {row["from_x"] for row in rows(job.folder / "out/cuts.csv")}


def test_sheet_that_is_emptied_leaves_no_gap_and_a_new_one_needs_stock(job):
    nested(job, "name,length,width,qty\na,300,200,1", sheet=(1000, 500, 2))
    job.on_result("move", key="1:0", how={"sheet": 0})
    assert job.run(manner="hand")["is_done"]
    assert [place[0] for place in places(job)] == [1]
    job.do("edit_rack", rack_id=job.do("show")["rack"][0]["id"], cells={"quantity": "1"}, quantity=2)
    job.run()
    assert "no more of" in job.on_result("move", key="1:0", how={"sheet": 0})["error"]


def test_move_changes_one_of_several_sheets_that_are_alike(job):
    nested(job, "name,length,width,qty,rotations\na,600,480,3,0")
    job.on_result("move", key="2:0", how={"shift": [50, 0]})
    assert job.run(manner="hand")["is_done"]
    assert places(job) == [(1, "a", 10, 10), (2, "a", 60, 10), (3, "a", 10, 10)]


def test_group_moves_and_turns_as_one_and_along_the_grain(job):
    nested(job, "name,length,width,qty,group\ntop,150,200,1,A\nlow,250,200,1,A")
    assert job.do("probe", key="1:1", shift=[0, 0], reach=1)["keys"] == ["1:1", "1:0"]
    job.on_result("move", key="1:1", how={"shift": [200, 100]})
    job.on_result("move", key="1:1", how={"turn": 90})
    assert (faults(job), job.run(manner="rest").get("error")) == ([], None)
    assert places(job) == [(1, "low", 460, 310), (1, "top", 614, 310)]


def test_part_that_may_not_turn_says_so_and_one_typed_across_the_grain_is_a_fault(job):
    nested(job, "name,length,width,qty,rotations,grain\na,300,200,1,0,\nb,100,200,1,,length")
    parts = job.do("result")["result"]["views"][0]["parts"]
    a, b = (f"1:{k}" for k in sorted(range(2), key=lambda k: parts[k]["part"]))
    assert "may not be turned" in job.on_result("move", key=a, how={"turn": 90})["error"]
    job.on_result("move", key=b, how={"angle": 90, "shift": [400, 100]})
    assert faults(job) == ["b on sheet 1 lies across the grain at 90°; give it the angle 0"]


@pytest.mark.parametrize("name", ["=1+1", "007", "Tür, 5 mm"])
def test_pins_outlast_a_part_that_is_added_whatever_their_names(job, name):
    nested(job, f"name\tlength\twidth\tqty\trotations\n{name}\t300\t200\t1\t0")
    job.on_result("move", key="1:0", how={"shift": [200, 100]})
    job.paste("new,100,100,2")
    assert job.run(manner="rest")["is_done"]
    assert ((210, 110) in [place[2:] for place in places(job)], len(places(job))) == (True, 3)


def test_part_on_a_roll_may_go_past_its_end(job):
    job.paste("name,length,width,qty,rotations\na,300,200,1,0")
    job.do("options", options={"strip": "500"})
    job.run()
    job.on_result("move", key="1:0", how={"shift": [400, 0], "reach": 5})
    assert job.run(manner="hand")["is_done"]
    assert references.checked(job.folder / "out")["sheets"][0]["width"] == 700


def test_part_that_is_turned_in_a_corner_stays_on_the_sheet(job):
    nested(job, "name,length,width,qty,rotations\na,300,100,1,0 90")
    job.on_result("move", key="1:0", how={"turn": 90})
    assert faults(job) == []
