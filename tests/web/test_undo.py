"""Every change can be undone, to the byte."""

from tests.drawings import box, snapshot
from tests.web.conftest import Client


def files(server):
    """All that the user has, without what is only remembered or made again."""
    return {
        name: content
        for name, content in snapshot(server.folder).items()
        if not (name.startswith((".", "shop.json")) or ".cache" in name)
    }


def test_each_kind_of_change_is_undone_and_done_again_to_the_byte(server, job, sketch):
    drawing = sketch.ring(box(90, 50)).ring(box(20, 20, 300)).save().read_bytes()

    def seen():
        return job.do("show")["seen"]

    def first_on_the_rack():
        return {"rack_id": job.do("show")["rack"][0]["id"], "quantity": 2}

    changes = [
        lambda: job.add({"a.dxf": drawing, "b.dxf": drawing}),
        lambda: job.paste("side,400,300,2"),
        lambda: job.do("edit_parts", at=[0], cells={"quantity": "3"}, seen=seen()),
        lambda: job.do("point", file="a.dxf", option="waste_at", place=[310, 10]),
        lambda: job.add({"b.dxf": sketch.ring(box(30, 30, 500)).save().read_bytes()}),
        lambda: job.do("options", options={"spacing": "2"}),
        lambda: job.do("save_machine", name="Laser"),
        lambda: job.add({"s.csv": b"length,width,qty\n1000,500,2\n"}, "stock"),
        lambda: job.run("nest"),
        lambda: job.on_result("move", key="1:0", how={"sheet": 0}),
        lambda: job.run("nest", "hand"),
        lambda: job.do("rename", name="Other"),
        lambda: job.run("pair"),
        lambda: job.on_result("back_to_the_sheets"),
        lambda: job.on_result("mark_as_cut"),
        lambda: job.do("mark_as_not_cut"),
        lambda: job.do("edit_rack", cells={"cost": "9"}, **first_on_the_rack()),
        lambda: job.add({"s.csv": b"length,width,qty\n900,400,2\n"}, "stock", "replace"),
        lambda: job.do("edit_rack", cells=None, **first_on_the_rack()),
        lambda: job.do("remove_machine", name="Laser"),
        lambda: job.do("remove_part", at=0, seen=seen()),
        lambda: job.do("remove_file", file="b.dxf"),
    ]
    states = [files(server)]
    for change in changes:
        assert "error" not in change()
        states.append(files(server))
        assert states[-1] != states[-2]
    for way, expected in (("undo", states[-2::-1]), ("redo", states[1:])):
        server.stop()
        server.start()
        for state in expected:
            assert "error" not in job.undo(way)
            assert files(server) == state
        assert job.do("show")["history"][way] == ""


def test_result_is_fresh_again_when_the_removal_of_its_drawing_is_undone(job, sketch):
    job.add({"a.dxf": sketch.plate().save().read_bytes()})
    job.run("pair")
    assert job.do("remove_file", file="a.dxf")["outcome"]["is_stale"]
    assert not job.undo()["outcome"]["is_stale"]


def test_deleted_job_comes_back_whole_and_its_number_is_not_given_away(server, job):
    job.paste("side,400,300,2")
    job.run("pair")
    (job.folder / "order.txt").write_text("by Friday")
    before, jobs = files(server), Client(server, "jobs")
    assert jobs.do("delete", job=job.id)["jobs"] == []
    assert (job.folder.exists(), "deleted" in job.do("show")["error"]) == (False, True)
    server.stop()
    server.start()
    assert server.new_job().id != job.id
    jobs.undo()
    assert files(server) == before


def test_undo_is_of_its_own_job_and_keeps_an_edit_by_other_means_for_redo(server, job):
    job.paste("a,400,300,2")
    job.paste("b,400,300,2")
    (other := server.new_job()).paste("c,400,300,2")
    (path := job.folder / "job.csv").write_text(path.read_text().replace("b,", "by hand,"))
    assert [row["name"] for row in job.undo()["parts"]] == ["a"]
    assert [row["name"] for row in other.do("show")["parts"]] == ["c"]
    assert [row["name"] for row in job.undo("redo")["parts"]] == ["a", "by hand"]


def test_action_or_run_that_fails_changes_nothing_and_is_no_step(server, job, sketch):
    job.paste("a,400,300,2")
    job.do("add_sheet", cells={"length": "1000", "width": "500"})
    job.run()
    job.do("edit_rack", rack_id=job.do("show")["rack"][0]["id"], cells={"length": "100"}, quantity=None)
    before, history = files(server), job.do("show")["history"]
    assert "does not fit" in job.run()["error"]
    assert "error" in job.add({"a.dxf": sketch.plate().save().read_bytes(), "l.csv": b"length,width,qty\n1,x,1\n"})
    assert (files(server), job.do("show")["history"]) == (before, history)


def test_duplicate_that_was_worked_on_stays_and_an_earlier_deletion_is_still_undone(server, job):
    job.paste("a,400,300,2")
    (other := server.new_job()).paste("b,400,300,2")
    (jobs := Client(server, "jobs")).do("delete", job=other.id)
    (copy := Client(server, jobs.do("duplicate", job=job.id)["jobs"][0]["id"])).paste("c,400,300,2")
    assert "worked on since" in jobs.undo()["error"]
    assert (len(jobs.undo()["jobs"]), len(copy.do("show")["parts"])) == (3, 2)


def test_undo_leaves_stock_that_another_screen_has_counted_in(server, job):
    (row,) = job.do("add_sheet", cells={"length": "2440", "width": "1220"})["rack"]
    Client(server, "rack").do("edit_rack", rack_id=row["id"], cells={"quantity": "12"}, quantity=None)
    assert "changed or removed since" in job.undo()["error"]
    assert [row["quantity"] for row in job.do("show")["rack"]] == [12]


def test_undo_from_a_window_that_has_not_seen_the_last_step_is_refused(job):
    stamp = job.paste("a,400,300,2")["history"]["stamp"]
    job.paste("b,400,300,2")
    assert "another window" in job.do("step_back", way="undo", stamp=stamp)["error"]
