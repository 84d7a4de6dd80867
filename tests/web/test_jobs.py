"""A job's files, as the page keeps them."""

import shutil
import time
from pathlib import Path

import pipeline
from pipeline.io.inputs import Inputs
from pipeline.settings import checked
from tests.drawings import BLUE, RED, Sketch, box, rows
from tests.io.tables.test_groups import rows_of
from tests.web.conftest import Client

STORED = Path(__file__).parents[1] / "fixtures" / "page-job-1"


def finished(job):
    while (now := job.progress())["is_running"]:
        time.sleep(0.05)
    return now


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
    assert [len(job.add({"r.dxf": drawing}, "add_stock")["rack"]) for _ in range(2)] == [1, 2]


def test_pasted_columns_without_headings_are_named_or_refused(job):
    assert job.do("paste", text="side\t720\t560\t2\toak")["messages"] == [
        "The columns were read as name, length, width, quantity, material."
    ]
    assert "headings" in job.do("paste", text="1\tside\t720\t560\t2")["error"]
    assert "row 1: the quantity is missing" in job.do("paste", text="a\t720\t560\t\toak\nb\t500\t300\t4\toak")["error"]


def test_edit_from_a_window_that_is_out_of_date_is_refused(job):
    seen = job.do("paste", text="a,100,50,1\nb,100,60,2")["seen"]
    job.do("remove_part", at=0, seen=seen)
    assert "changed elsewhere" in job.do("edit_parts", at=[0], cells={"quantity": "9"}, seen=seen)["error"]


def test_pasted_rows_are_in_the_shops_unit(job):
    job.do("options", options={"output_units": "in"})
    (row,) = job.do("paste", text="length\twidth\tqty\tthick\tname\n23 5/8\t12\t2\t3/4\tshelf")["parts"]
    assert [row[key] for key in ("name", "length", "width", "quantity", "thickness")] == [
        "shelf",
        600.075,
        304.8,
        2,
        19.05,
    ]
    assert job.add({"rack.csv": b"length,width\n96,48\n"}, "add_stock")["rack"][0]["length"] == 2438.4


def test_row_that_cannot_be_read_is_told_of_and_never_lost(job):
    (job.folder / "job.csv").write_text("length,width,qty\n100,50,1\n100,wide,1\n")
    assert "line 3" in job.do("open")["problems"][0]
    job.do("paste", text="10,10,1")
    assert (len(rows(job.folder / "job.csv")), rows(job.folder / "job-2.csv")[1]["width"]) == (2, "wide")


def test_longer_search_that_finds_nothing_better_writes_nothing(job):
    job.do("paste", text="100,50,1")
    job.do("add_sheet", cells={"length": "100", "width": "50"})
    job.do("run", command="nest")
    assert finished(job)["is_done"]
    written = (job.folder / "out/result.json").stat().st_mtime_ns
    job.do("run", command="nest", is_longer=True)
    assert finished(job)["is_no_better"]
    assert (job.folder / "out/result.json").stat().st_mtime_ns == written
    assert job.do("result")["result"]["commands"] == ["hullpair nest job.csv -o out --stock stock.csv"]


def test_job_of_the_first_page_always_opens(server):
    """The fixture is what the page first wrote. It is never written again."""
    shutil.copytree(STORED, server.folder / "job-900")
    state = (job := Client(server, "job-900")).do("open")
    assert (state["name"], state["problems"], state["options"]["spacing"]) == ("Shelves", [], 3.2)
    assert listed(state) == [("plate", 2, "oak"), ("Door", 3, "oak")]
    assert [(row["length"], row["file"]) for row in state["rack"]] == [(1000, ""), (None, "corner.dxf")]
    assert [own["file"] for own in state["drawings"] if own["error"]] == ["broken.dxf"]
    job.do("run", command="nest")
    assert finished(job)["is_done"]


def test_groups_keep_their_order_and_stay_apart_from_those_of_another_list(job, sketch):
    drawing = sketch.ring(box(90, 50)).save().read_bytes()
    lines = b"name,file,length,width,qty,grain,group\na,g.dxf,,,1,,A\nb,,70,50,2,no,a\nc,g.dxf,,,1,,A\nd,,60,50,1,,A\n"
    job.add({"g.dxf": drawing, "one.csv": lines})
    state = job.add({"two.csv": b"name,length,width,qty,group\ne,40,50,1,A\n"})
    job.do("edit_parts", at=[0], cells={"quantity": "3"}, seen=state["seen"])
    job.do("role", file="g.dxf", kind="layers", name=job.do("open")["drawings"][0]["layers"][0]["name"], role="cut")
    saved = pipeline.inspect(job.folder / "job.csv")
    assert rows_of(saved) == {"A": [("a", 3), ("b", 2), ("c", 1), ("d", 1)], "A (2)": [("e", 1)]}
    assert [part.id for part in saved.parts if part.grain is None] == ["b"]


def test_stock_keeps_its_margins_when_it_is_edited(job, sketch):
    lines = b'length,width,units,file,trim,top trim\n96,48,in,,"1,0,1/2,2",\n900,800,,,,\n700,600,,,,0\n,,,r.dxf,3,\n'
    state = job.add({"r.dxf": sketch.plate().save().read_bytes(), "s.csv": lines}, "add_stock")
    job.do("edit_stock", at=0, cells={"quantity": "3"}, seen=state["seen"])
    saved = Inputs(checked(stock=job.folder / "stock.csv", margin=9)).read_stock().stock_items()
    assert [item.margins for item in saved] == [(25.4, 0, 12.7, 50.8), (9,) * 4, (9, 9, 9, 0), (3,) * 4]


def test_priority_and_density_of_dropped_lists_reach_the_run(job):
    job.add({"l.csv": b"name,length,width,qty,Prio\nspare,490,245,8,9\nurgent,480,300,2,1\n"})
    job.add({"s.csv": b"length,width,qty,thickness,Dichte\n1000,500,1,10,500\n"}, "add_stock")
    result = pipeline.nest(job.folder / "job.csv", stock=job.folder / "stock.csv", partial=True, effort=0.1)
    assert [part.id for part in result.parts_left] == ["spare"]
    assert result.stock_items[0].density == 500
