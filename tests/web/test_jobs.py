"""A job's files, as the page keeps them."""

import json
import shlex
import shutil
from pathlib import Path

import pytest

import pipeline
from pipeline.io.inputs import Inputs
from pipeline.model import size_of
from pipeline.settings import checked
from tests.drawings import BLUE, RED, Sketch, box, rows, snapshot
from tests.io.tables.test_groups import rows_of
from tests.web.conftest import Client

STORED = Path(__file__).parents[1] / "fixtures" / "page-job-1"


def listed(state):
    return [(row["name"], row["quantity"], row["material"]) for row in state["parts"]]


def test_list_that_comes_after_its_drawing_does_not_count_it_twice(job, sketch):
    job.add({"Job.dxf": sketch.ring(box(90, 50)).ring(box(90, 50, 100)).ring(box(20, 20, 300)).save().read_bytes()})
    state = job.add({"l.csv": b"file;qty;material;Order\nC:\\work\\job.dxf;3;oak;=A1\n"})
    assert listed(state) == [("Job-1", 6, "oak"), ("Job-2", 3, "oak")]
    parts = pipeline.inspect(job.folder / "job.csv").parts
    assert [(p.id, p.quantity, p.area, p.details) for p in parts] == [
        ("Job-1", 6, 4500, (("Order", "=A1"),)),
        ("Job-2", 3, 400, (("Order", "=A1"),)),
    ]


def test_what_was_typed_stays_with_its_part_when_the_drawing_is_read_otherwise(job, sketch):
    sketch.ring(box(200, 100), color=BLUE).ring(box(90, 50, 300), color=RED).ring(box(40, 40, 500), color=RED)
    state = job.add({"a.dxf": sketch.save().read_bytes()})
    state = job.do("edit_parts", at=[1], cells={"name": "lid", "quantity": "7", "material": "oak"}, seen=state["seen"])
    state = job.do("role", file="a.dxf", kind="colors", name="blue", role="ignore")
    assert listed(state) == [("lid", 7, "oak"), ("a-2", 1, "")]
    state = job.do("role", file="a.dxf", kind="colors", name="blue", role="cut")
    areas = {part.id: (part.area, part.quantity) for part in pipeline.inspect(job.folder / "job.csv").parts}
    assert areas == {"a-1": (20_000, 1), "lid": (4500, 7), "a-3": (1600, 1)}
    assert len(job.do("remove_part", at=2, seen=state["seen"])["parts"]) == 2
    assert listed(job.do("restore", file="a.dxf"))[1:] == [("lid", 7, "oak"), ("a-3", 1, "")]


def test_parts_of_one_length_keep_their_own_rows_while_layers_go_off_and_on(job, sketch):
    state = job.add(
        {"a.dxf": sketch.ring(box(200, 100), layer="A").ring(box(250, 50, 300), layer="B").save().read_bytes()}
    )
    for at, cells in enumerate([{"name": "P", "quantity": "7"}, {"name": "Q", "quantity": "3", "material": "alu"}]):
        state = job.do("edit_parts", at=[at], cells=cells, seen=state["seen"])
    steps = [("A", "ignore"), ("B", "mark"), ("B", "cut"), ("A", "cut")]
    found = [listed(job.do("role", file="a.dxf", kind="layers", name=name, role=role)) for name, role in steps]
    assert found == [[("Q", 3, "alu")], [], [("Q", 3, "alu")], [("P", 7, ""), ("Q", 3, "alu")]]


def test_new_revision_says_which_parts_are_gone_and_which_are_new(job, sketch, tmp_path):
    job.add({"a.dxf": sketch.ring(box(200, 100)).ring(box(50, 50, 300)).save().read_bytes()})
    revised = Sketch(tmp_path / "b.dxf").ring(box(200, 100)).ring(box(55, 50, 300)).ring(box(20, 20, 400))
    messages = job.add({"a.dxf": revised.save().read_bytes()})["messages"]
    assert [own.split(": ")[-1] for own in messages[1:]] == ["a-2.", "a-2, a-3."]


def test_two_lists_of_one_drawing_add_up_and_two_remnants_of_one_name_both_stay(job, sketch):
    drawing = sketch.plate().save().read_bytes()
    job.add({"g.dxf": drawing, "a.csv": b"file,qty\ng.dxf,10\n"})
    assert [row["quantity"] for row in job.add({"b.csv": b"file,qty\ng.dxf,4\n"})["parts"]] == [10, 4]
    assert [len(job.add({"r.dxf": drawing}, "stock")["rack"]) for _ in range(2)] == [1, 2]


def test_edit_from_a_window_that_is_out_of_date_is_refused(job):
    seen = job.paste("a,100,50,1\nb,100,60,2")["seen"]
    job.do("remove_part", at=0, seen=seen)
    assert "changed elsewhere" in job.do("edit_parts", at=[0], cells={"quantity": "9"}, seen=seen)["error"]


def test_row_that_cannot_be_read_is_told_of_and_never_lost(job):
    job.folder.mkdir()
    (job.folder / "job.csv").write_text("length,width,qty\n100,50,1\n100,wide,1\n")
    assert "line 3" in job.do("show")["problems"][0]
    job.paste("10,10,1")
    assert (len(rows(job.folder / "job.csv")), rows(job.folder / "job-2.csv")[1]["width"]) == (2, "wide")


def test_longer_search_that_finds_nothing_better_writes_nothing(job):
    job.paste("100,50,1")
    job.do("add_sheet", cells={"length": "100", "width": "50"})
    assert job.run()["is_done"]
    written = (job.folder / "out/result.json").stat().st_mtime_ns
    assert job.run(manner="longer")["is_no_better"]
    assert (job.folder / "out/result.json").stat().st_mtime_ns == written
    assert job.do("show")["outcome"]["commands"] == ["hullpair nest job.csv -o out --stock rack/stock.csv"]


def test_job_of_the_first_page_always_opens(server):
    """The fixture is what the page first wrote. It is never written again."""
    shutil.copytree(STORED, server.folder / "job-900")
    state = (job := Client(server, "job-900")).do("show")
    assert (state["name"], state["problems"], state["options"]["spacing"]) == ("Shelves", [], 3.2)
    assert listed(state) == [("plate", 2, "oak"), ("Door", 3, "oak")]
    assert [(row["length"], row["file"]) for row in state["stock"]] == [(1000, ""), (None, "corner.dxf")]
    assert [own["file"] for own in state["drawings"] if own["error"]] == ["broken.dxf"]
    assert job.run()["is_done"]


def test_groups_keep_their_order_and_stay_apart_from_those_of_another_list(job, sketch):
    drawing = sketch.ring(box(90, 50)).save().read_bytes()
    lines = b"name,file,length,width,qty,grain,group\na,g.dxf,,,1,,A\nb,,70,50,2,no,a\nc,g.dxf,,,1,,A\nd,,60,50,1,,A\n"
    job.add({"g.dxf": drawing, "one.csv": lines})
    state = job.add({"two.csv": b"name,length,width,qty,group\ne,40,50,1,A\n"})
    job.do("edit_parts", at=[0], cells={"quantity": "3"}, seen=state["seen"])
    job.do("role", file="g.dxf", kind="layers", name=job.do("show")["drawings"][0]["layers"][0]["name"], role="cut")
    saved = pipeline.inspect(job.folder / "job.csv")
    assert rows_of(saved) == {"A": [("a", 3), ("b", 2), ("c", 1), ("d", 1)], "A (2)": [("e", 1)]}
    assert [part.id for part in saved.parts if part.grain is None] == ["b"]


def test_stock_keeps_its_margins_when_it_is_edited(job, sketch):
    lines = b'length,width,units,file,trim,top trim\n96,48,in,,"1,0,1/2,2",\n900,800,,,,\n700,600,,,,0\n,,,r.dxf,3,\n'
    state = job.add({"r.dxf": sketch.plate().save().read_bytes(), "s.csv": lines}, "stock")
    job.do("edit_rack", rack_id=state["rack"][0]["id"], cells={"quantity": "3"}, quantity=None)
    saved = Inputs(checked(stock=job.server.folder / "rack/stock.csv", margin=9)).read_stock().stock_items()
    assert [item.margins for item in saved] == [(25.4, 0, 12.7, 50.8), (9,) * 4, (9, 9, 9, 0), (3,) * 4]


def test_priority_and_density_of_dropped_lists_reach_the_run(job):
    job.add({"l.csv": b"name,length,width,qty,Prio\nspare,490,245,8,9\nurgent,480,300,2,1\n"})
    job.add({"s.csv": b"length,width,qty,thickness,Dichte\n1000,500,1,10,500\n"}, "stock", "own")
    result = pipeline.nest(job.folder / "job.csv", stock=job.folder / "stock.csv", partial=True, effort=0.1)
    assert [part.id for part in result.parts_left] == ["spare"]
    assert result.stock_items[0].density == 500


def test_table_cells_reach_the_command(job):
    state = job.add({"l.csv": b"name,length,width,qty,Kanten,Prio\ndoor,700,400,1,L1 L2,2\ndrawer,150,400,1,,\n"})
    edits = [
        (0, {"edges": "W1"}),
        (0, {"band": "ABS"}),
        (1, {"priority": "1"}),
        (1, {"group": "A"}),
        (0, {"group": "A"}),
    ]
    for at, cells in edits:
        state = job.do("edit_parts", at=[at], cells=cells, seen=state["seen"])
    door, drawer = pipeline.inspect(job.folder / "job.csv", banding=2).parts
    assert (door.bands, door.priority, drawer.priority, size_of(door)) == (("", "", "ABS", ""), 2, 1, (698, 400))
    assert (door.group.name, door.group.place < drawer.group.place) == ("A", True)
    job.do("edit_parts", at=[0], cells={"edges": ""}, seen=state["seen"])
    assert pipeline.inspect(job.folder / "job.csv").parts[0].bands is None


def test_drawing_that_is_kept_together_is_one_row_and_lies_as_drawn(job, sketch):
    job.add({"sign.dxf": sketch.ring(box(90, 50)).ring(box(20, 20, 300, 70)).save().read_bytes()})
    job.do("add_sheet", cells={"length": "1000", "width": "500"})
    assert listed(job.do("options", options={"keep_together": True})) == [("", 1, "")]
    assert job.run()["is_done"]
    one, other = (complex(float(row["x"]), float(row["y"])) for row in rows(job.folder / "out/parts.csv"))
    assert abs(one - other) == pytest.approx(abs(300 + 70j))
    assert len(job.do("options", options={"keep_together": False})["parts"]) == 2


def test_later_click_on_a_region_wins_and_one_on_nothing_is_refused(job, sketch):
    job.add({"a.dxf": sketch.ring(box(90, 50)).ring(box(20, 20, 300)).save().read_bytes()})
    assert len(job.do("point", file="a.dxf", option="waste_at", place=[310, 10])["parts"]) == 1
    state = job.do("point", file="a.dxf", option="part_at", place=[312, 10])
    assert (len(state["parts"]), state["drawings"][0]["options"]) == (2, ["--part-at=312,10"])
    error = job.do("point", file="a.dxf", option="part_at", place=[200, -10])["error"]
    assert "your click at (200, -10) lies in no closed region" in error
    assert job.do("show")["drawings"][0]["options"] == ["--part-at=312,10"]


@pytest.mark.parametrize(("sample", "way"), [("kitchen", "nest"), ("brackets", "pair")])
def test_new_name_reaches_the_files_as_the_shown_command_writes_them(job, command, tmp_path, sample, way):
    job.do("sample", sample=sample)
    assert job.run(way)["is_done"]
    outcome = job.do("rename", name="-Miller & Sons")["outcome"]
    assert not outcome["is_stale"]
    assert "-Miller &amp; Sons" in (job.folder / "out/report.html").read_text("utf-8")
    words = [tmp_path / "out" if word == "out" else word for word in shlex.split(outcome["commands"][0])[1:]]
    assert command(*words, cwd=job.folder).returncode == 0
    fresh, renamed = snapshot(tmp_path / "out"), snapshot(job.folder / "out")
    assert json.loads(fresh.pop("result.json")) == json.loads(renamed.pop("result.json"))
    assert fresh == renamed
    saved_as = job.server.request("GET", f"{job.path}/out.zip").headers["content-disposition"]
    assert saved_as.endswith("''-Miller%20%26%20Sons.zip")


def test_job_that_is_only_looked_at_leaves_no_folder_and_an_empty_one_is_not_listed(server):
    looked_at, emptied, named = (server.new_job() for _ in range(3))
    looked_at.do("show")
    emptied.do("options", options={"spacing": "2"})
    named.do("rename", name="Doors")
    assert not looked_at.folder.exists()
    assert [entry["title"] for entry in Client(server, "jobs").do("show")["jobs"]] == ["Doors"]


def test_duplicate_has_the_parts_and_the_drawings_and_is_a_job_of_its_own(job, sketch):
    job.add({"a.dxf": sketch.plate().save().read_bytes()})
    assert job.run("pair")["is_done"]
    entry = Client(job.server, "jobs").do("duplicate", job=job.id)["jobs"][0]
    state = (copy := Client(job.server, entry["id"])).do("show")
    assert (entry["title"], listed(state), state["outcome"]) == ("a (2)", [("a", 1, "")], None)
    copy.do("remove_file", file="a.dxf")
    assert listed(job.do("show")) == [("a", 1, "")]
