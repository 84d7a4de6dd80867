"""A list as it is shown before it is taken in."""

import pytest

import pipeline
from pipeline.io.output.contents import read_output
from pipeline.model import size_of

INCHES = b"Part,Sides,Across,Off\nshelf,23 5/8,12,2\nside,34 1/2,23 1/4,4\n"


def roles(shown):
    return [column["role"] for column in shown["columns"]]


def read(state):
    return [(row["name"], row["quantity"], row["length"], row["width"]) for row in state["parts"]]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("Back, 2, 720, 560", ("Back", 2, 720, 560)),
        ("Back\t720\t560\t2\toak", ("Back", 2, 720, 560)),
        ("2;720,5;560;Back", ("Back", 2, 720.5, 560)),
        ("Back\t720\t560", ("Back", 1, 720, 560)),
        ("Name\tLength\tWidth\nBack\t720\t560", ("Back", 1, 720, 560)),
    ],
)
def test_pasted_row_is_read_by_its_numbers(job, text, expected):
    assert read(job.paste(text)) == [expected]


def test_rows_that_count_once_are_said_to_and_a_missing_quantity_is_a_fault(job):
    assert job.preview(b"a,720,560\n")["counts_rows_once"]
    shown = job.preview(b"a\t720\t560\t\toak\nb\t500\t300\t4\toak")
    assert [line["fault"] for line in shown["lines"]] == ["the quantity is missing; fill it in", ""]


def test_unit_is_guessed_and_shown_and_an_empty_job_takes_it(job):
    shown = job.preview(INCHES)
    assert (roles(shown), shown["choice"]["unit"]) == (["name", "length", "width", "quantity"], "in")
    state = job.add({"l.csv": INCHES})
    assert (read(state)[0], state["options"]["output_units"]) == (("shelf", 2, 600.075, 304.8), "in")


def test_bare_sizes_are_in_the_jobs_unit_unless_no_board_is_so_long(job):
    job.do("options", options={"output_units": "in"})
    rows = job.paste("length\twidth\tqty\tthick\n24\t12\t2\t3/4")["parts"]
    rows += job.paste("length\twidth\tqty\tthick (mm)\n30\t12\t2\t18")["parts"][1:]
    rows += job.paste("length\twidth\tqty\n720\t560\t2")["parts"][2:]
    assert [(row["length"], row["thickness"]) for row in rows] == [(609.6, 19.05), (762, 18), (720, None)]
    assert pipeline.inspect(job.folder / "job.csv").parts[0].id == "24 x 12 in"
    assert job.add({"rack.csv": b"length,width\n96,48\n"}, "stock")["rack"][0]["length"] == 2438.4


def test_choice_is_remembered_for_the_same_headings_only(job, server):
    choice = {"kind": "job", "columns": {"Sides": "width", "Across": "length", "Off": "quantity"}, "unit": "cm"}
    job.add({"l.csv": INCHES}, choice=choice)
    other = server.new_job()
    assert read(other.add({"m.csv": b"part;sides;across;off\ntop;40;90;1\n"})) == [("top", 1, 900, 400)]
    assert roles(other.preview(b"Part,Sides,Across,Off,Who\ntop,400,900,1,x\n"))[1:3] == ["length", "width"]


def test_same_list_again_replaces_its_own_rows_even_after_edits_or_adds(job):
    job.paste("spare,300,200,1")
    state = job.add({"k.csv": b"name,length,width,qty\nside,720,560,2\ntop,600,560,1\n"})
    job.do("edit_parts", at=[1], cells={"name": "end", "length": "700"}, seen=state["seen"])
    revised = b"name,length,width,qty\nside,720,560,4\n"
    assert (job.preview(revised, "k.csv")["earlier"], job.preview(revised, "other.csv")["earlier"]) == (2, 0)
    assert read(job.add({"k.csv": revised}, way="replace")) == [("spare", 1, 300, 200), ("side", 4, 720, 560)]
    assert job.preview(revised, "k (1).csv")["earlier"] == 1
    assert len(job.add({"k.csv": revised})["parts"]) == 3


def test_replaced_list_does_not_count_its_drawing_twice_and_keeps_the_answers(job, sketch):
    job.add({"g.dxf": sketch.plate().save().read_bytes(), "a.csv": b"file,qty\ng.dxf,10\n"})
    job.do("remedy", file="g.dxf", options=["--gap", "0.5"])
    (row,) = job.add({"a.csv": b"file,qty\ng.dxf,4\n"}, way="replace")["parts"]
    assert (row["quantity"], row["options"]) == (4, ["--gap=0.5"])


def test_list_says_when_it_looks_like_the_other_kind(job):
    assert job.preview(b"name,length,width,qty\nside,720,560,2\n", kind="stock")["looks_like_parts"]
    assert not job.preview(b"length,width,qty\n2800,2070,2\n", kind="stock")["looks_like_parts"]
    assert job.preview(b"length,width,qty,offcut\n900,500,1,yes\n", kind="any")["choice"]["kind"] == "stock"


def test_remedy_of_a_list_is_applied_and_bands_are_taken_off_once(job):
    text = b"name,length,width,qty,edges,band,includes banding\nside,720,560,1,L1 W1,ABS 2,yes\n"
    shown = job.preview(text)
    shown = job.preview(text, choice=shown["choice"], remedy=shown["warnings"][0]["remedies"][0]["options"])
    assert not shown["warnings"]
    job.add({"l.csv": text}, choice=shown["choice"])
    assert job.run("pair")["is_done"]
    assert size_of(read_output(job.folder / "out").parts[0]) == (718, 558)


def test_bad_rows_far_down_a_long_list_are_shown_and_nothing_is_added(job):
    text = ("length,width,qty\n" + "100,50,1\n" * 1000 + "100,x,1\n").encode()
    shown = job.preview(text)
    assert (shown["lines"][-1]["line"], shown["bad_rows"], shown["more"] + len(shown["lines"])) == (1002, 1, 1001)
    assert "line 1002" in job.add({"l.csv": text})["error"]
    assert job.do("show")["parts"] == []


def test_one_long_rail_and_a_remembered_role_leave_an_inch_list_in_inches(job, server):
    text = b"name,length,width,qty,who\nrail,150,4,2,x\nside,30,20,2,y\ntop,30,12,1,z\n"
    job.add({"l.csv": text}, choice={"kind": "job", "columns": {"who": "-"}})
    (other := server.new_job()).do("options", options={"output_units": "in"})
    assert other.preview(text)["choice"] | {"answers": 0} == {
        "kind": "job",
        "columns": {"who": "-"},
        "unit": "in",
        "answers": 0,
    }
    assert "too large for inches" in other.preview(b"length,width,qty\n720,560,2\n")["why"]
