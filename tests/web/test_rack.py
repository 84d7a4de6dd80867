"""One rack for all jobs, and the machines."""

import contextlib
import shutil
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

import pipeline
from pipeline.io.output import folder as output_folder
from pipeline.web.actions import Services, perform
from pipeline.web.shop import versions
from pipeline.web.shop.folder import Shop
from pipeline.web.shop.rack import Rack
from pipeline.web.workers.runs import Runs
from tests import references
from tests.drawings import Sketch, rows, snapshot
from tests.web.conftest import Client, Server

FIXTURES = Path(__file__).parents[1] / "fixtures"
STOCK = (
    b"name,length,width,qty,material,offcut\nply,2000,1000,3,ply,no\nend,700,600,1,ply,yes\nsteel,1000,500,,steel,no\n"
)


def held(client):
    return [(row["name"], row["length"], row["width"], row["quantity"]) for row in client.do("show")["rack"]]


def nested(server, parts):
    (job := server.new_job()).paste(f"length,width,qty,material\n{parts},ply")
    assert job.run()["is_done"]
    return job


@pytest.fixture
def rack(server):
    (rack := Client(server, "rack")).add({"stock.csv": STOCK}, "stock")
    return rack


def test_cut_takes_the_sheets_off_and_puts_the_offcuts_in_once(server, rack):
    before, job = held(rack), nested(server, "1500,1000,2")
    assert held(rack) == before
    job.on_result("mark_as_cut")
    after = [("ply", 2000, 1000, 1), *before[1:], ("offcut 1", 500, 1000, 2)]
    assert held(rack) == after
    assert "already" in job.on_result("mark_as_cut")["error"]
    assert "marked as cut" in job.run()["error"]
    job.undo()
    assert (held(rack), job.do("show")["outcome"]["cut"]) == (before, None)
    job.undo("redo")
    assert held(rack) == after


def test_cut_is_taken_back_past_what_other_jobs_did_but_not_past_the_use_of_its_offcut(server, rack):
    before, first = held(rack), nested(server, "1200,1000,1")
    first.on_result("mark_as_cut")
    (second := nested(server, "2000,1000,1")).on_result("mark_as_cut")
    (third := nested(server, "800,1000,1")).on_result("mark_as_cut")
    assert held(rack) == [("ply", 2000, 1000, 1), *before[1:]]
    assert "offcut 1 (800 x 1000 mm, ply) has been cut, changed" in first.undo()["error"]
    third.do("mark_as_not_cut")
    first.undo()
    assert held(rack) == [("ply", 2000, 1000, 2), *before[1:]]
    second.undo()
    assert held(rack) == before


def test_two_jobs_on_one_offcut_are_told_and_only_one_cuts_it(server, rack):
    one, other = nested(server, "700,600,1"), nested(server, "650,600,1")
    for job, rival in ((one, other), (other, one)):
        (told,) = job.do("show")["outcome"]["rivals"]
        assert (told["what"], told["jobs"][0]["job"]) == ("end (700 x 600 mm, ply)", rival.id)
    one.on_result("mark_as_cut")
    outcome = other.do("show")["outcome"]
    assert (outcome["rivals"], outcome["lacking"]) == ([], ["the rack no longer has end (700 x 600 mm, ply)"])
    assert "no longer has" in other.on_result("mark_as_cut")["error"]


def test_result_for_a_sheet_whose_size_was_corrected_cannot_be_marked_as_cut(server, rack):
    job = nested(server, "1500,1000,1")
    rack.do("edit_rack", rack_id=rack.do("show")["rack"][0]["id"], cells={"length": "1400"}, quantity=3)
    assert "no longer has ply (2000 x 1000 mm, ply)" in job.on_result("mark_as_cut")["error"]


def test_job_that_does_without_rows_leaves_them_on_the_rack_and_so_does_a_sample(server, rack, job):
    before, used = held(rack), {row["id"]: row["material"] == "steel" for row in rack.do("show")["rack"]}
    job.paste("100,100,1")
    job.do("draw_on", used=used)
    assert job.run()["is_done"]
    assert [sheet["stock"] for sheet in references.checked(job.folder / "out")["sheets"]] == ["steel"]
    assert server.new_job().do("sample", sample="kitchen")["stock"]
    assert held(rack) == before


def test_irregular_offcut_goes_into_the_rack_with_its_drawing(server, tmp_path):
    ell = Sketch(tmp_path / "ell.dxf").ring([(0, 0), (1500, 0), (1500, 500), (700, 500), (700, 1200), (0, 1200)]).save()
    Client(server, "rack").add({"ell.dxf": ell.read_bytes()}, "stock")
    first = nested(server, "200,200,1")
    (row,) = (row for row in first.on_result("mark_as_cut")["rack"] if row["file"])
    assert row["file"] != "ell.dxf"
    assert row["shape"]["size"][0] > 1000
    assert len(references.checked(nested(server, "1100,280,1").folder / "out")["sheets"]) == 1


def test_inch_job_leaves_fractions_and_a_metric_sheet_keeps_its_size(server, job):
    job.do("add_sheet", cells={"length": "2440", "width": "1220"})
    job.do("options", options={"output_units": "in", "spacing": "0.013"})
    job.paste("name,length (mm),width (mm),qty\na,1000,1220,1")
    assert job.run()["is_done"]
    assert references.checked(job.folder / "out")["sheets"][0]["height"] == 1220
    offcut = job.on_result("mark_as_cut")["rack"][1]
    assert (offcut["length"], offcut["width"]) == pytest.approx((25.4 * 56.671875, 25.4 * 48.03125))


def test_two_tabs_lose_none_of_each_others_changes(server, rack, job):
    ply = rack.do("show")["rack"][0]["id"]
    with ThreadPoolExecutor(4) as pool:
        tabs = [rack, job] * 10
        list(pool.map(lambda k: tabs[k].do("add_sheet", cells={"length": 100 + k, "width": 50}), range(20)))
    job.do("edit_rack", rack_id=ply, cells={"quantity": "2"}, quantity=3)
    assert "another window" in rack.do("edit_rack", rack_id=ply, cells={"quantity": "9"}, quantity=3)["error"]
    rack.do("edit_rack", rack_id=ply, cells={"name": "birch"}, quantity=3)
    assert held(rack)[0] == ("birch", 2000, 1000, 2)
    assert sorted(row[1] for row in held(rack)[3:]) == list(range(100, 120))
    job.undo()
    assert held(rack)[0] == ("birch", 2000, 1000, 3)


class PowerCut(BaseException):
    pass


def test_crash_at_any_write_leaves_the_job_cut_and_the_rack_changed_or_neither(server, rack, tmp_path, monkeypatch):
    job, ends = nested(server, "1500,1000,2"), set()
    request, idle = {"digest": job.do("show")["outcome"]["digest"]}, Runs.__new__(Runs)
    idle._now = {"is_running": False, "job": ""}
    for survived in range(25):
        shutil.copytree(server.folder, copy := tmp_path / str(survived))
        services, writes = Services(Shop(copy), None, idle), iter(range(survived))

        def write(*arguments, writes=writes, **more):
            if next(writes, None) is None:
                raise PowerCut
            output_folder.write_file(*arguments, **more)

        with monkeypatch.context() as patch, contextlib.suppress(PowerCut):
            patch.setattr(versions, "write_file", write)
            perform(services, job.id, "mark_as_cut", request)
        shop = Shop(copy)
        quantities = tuple(row.quantity for row in Rack(copy).rows)
        ends.add(((copy / job.id / "cut.json").exists(), quantities, shop.history(job.id).labels()["undo"]))
    assert ends == {(False, (3, 1, None), "nest"), (True, (1, 1, None, 2), "mark as cut")}


def test_rack_is_an_ordinary_list_that_may_be_edited_and_no_row_of_it_is_lost(server, rack, tmp_path):
    path = server.folder / "rack/stock.csv"
    assert not pipeline.inspect(Sketch(tmp_path / "a.dxf").plate().save(), stock=path).warnings
    header, first, *_ = lines = path.read_text().splitlines()
    path.write_text("\n".join([*lines, first, "by hand,500,400,1", "bad,500,wide,1"]))
    state = rack.do("show")
    assert (len({row["id"] for row in state["rack"]}), len(state["rack_problems"])) == (5, 1)
    rack.do("edit_rack", rack_id=state["rack"][-1]["id"], cells={"quantity": "2"}, quantity=1)
    assert (held(rack)[-1], rows(path.with_name("stock-2.csv"))[-1]["width"]) == (("by hand", 500, 400, 2), "wide")
    assert path.read_text().startswith(header)


def test_remembered_stock_of_the_last_release_becomes_the_rack_once(tmp_path):
    """The fixtures are what that release wrote. They are never written again."""
    shutil.copytree(FIXTURES / "page-remembered-1", tmp_path / "remembered")
    shutil.copytree(FIXTURES / "page-job-1", tmp_path / "job-001")
    shutil.copytree(FIXTURES / "format-1-stock", tmp_path / "job-001/out")
    server, old = Server(tmp_path), snapshot(tmp_path / "job-001/out")
    try:
        state = server.new_job().do("show")
        assert [row["name"] for row in state["rack"]] == [
            row["name"] for row in rows(tmp_path / "remembered/stock.csv")
        ]
        assert (state["options"], state["uses_rack"]) == ({"margin": 10, "cuts": "saw", "spacing": 3.2}, True)
        assert state["rack"][3]["shape"]["size"] == [1500, 1400]
        job = Client(server, "job-001")
        assert (len(job.do("show")["stock"]), job.do("result")["result"]["has_sheets"]) == (2, True)
        assert snapshot(tmp_path / "job-001/out") == old
        (tmp_path / "job-001/out/result.json").touch()
        assert not job.do("show")["outcome"]["is_stale"]
        assert job.do("options", options={"spacing": "4"})["outcome"]["is_stale"]
        for row in state["rack"]:
            Client(server, "rack").do("edit_rack", rack_id=row["id"], cells=None, quantity=row["quantity"])
    finally:
        server.stop()
    assert Rack(Shop(tmp_path).root).rows == []


def test_machines_keep_their_own_rules(server, job):
    job.do("options", options={"cuts": "saw", "spacing": "3.2", "margin": "10, 10, 0, 0", "first_cut": "rip"})
    job.do("save_machine", name="Saw/1")
    job.do("options", options={"cuts": "any", "spacing": "0.2", "margin": "5", "mirror": True})
    assert job.do("show")["is_machine_changed"]
    job.do("save_machine", name="Laser")
    state = (later := server.new_job()).do("show")
    assert (state["machine"], state["machines"], state["options"]["spacing"]) == ("Laser", ["Laser", "Saw/1"], 0.2)
    saw = {"cuts": "saw", "spacing": 3.2, "margins": [10, 10, 0, 0], "first_cut": "rip", "mirror": True}
    assert later.do("use_machine", name="Saw/1")["options"] == saw


def test_offcuts_of_a_jobs_own_stock_go_into_the_rack_only_if_asked(rack, job):
    before = held(rack)
    job.add({"s.csv": b"name,length,width,qty,material\nply,2000,1000,3,ply\n"}, "stock", "own")
    job.do("draw_on", used=dict.fromkeys((row["id"] for row in rack.do("show")["rack"]), False))
    job.paste("1500,1000,1")
    job.run()
    assert (job.on_result("mark_as_cut")["outcome"]["cut"]["own_offcuts"], held(rack)) == (True, before)
    job.do("keep_own_offcuts")
    assert held(rack) == [*before, ("offcut 1", 500, 1000, 1)]
    job.do("mark_as_not_cut")
    assert held(rack) == before


def test_replaced_rack_keeps_its_ties_to_the_jobs(server, rack):
    job = nested(server, "1500,1000,1")
    job.on_result("mark_as_cut")
    rack.add({"counted.csv": (server.folder / "rack/stock.csv").read_bytes()}, "stock", "replace")
    assert [row["quantity"] for row in job.do("mark_as_not_cut")["rack"]] == [3, 1, None]
    assert job.do("show")["outcome"]["lacking"] == []


def test_row_that_is_renamed_keeps_its_pins_and_another_trim_outdates_the_result(server, rack):
    job, ply = nested(server, "1500,900,1"), rack.do("show")["rack"][0]["id"]
    job.on_result("move", key="1:0", how={"shift": [50, 0]})
    rack.do("edit_rack", rack_id=ply, cells={"name": "birch"}, quantity=3)
    assert (job.run(manner="hand").get("error"), job.do("show")["outcome"]["is_stale"]) == (None, False)
    rack.do("edit_rack", rack_id=ply, cells={"margins": "50"}, quantity=3)
    assert job.do("show")["outcome"]["is_stale"]


@pytest.mark.parametrize("way", ["move_to_the_rack", "draw_on", "duplicate"])
def test_job_from_before_the_rack_never_has_the_shops_stock_twice(server, way):
    for folder in ("rack", "job-900"):
        shutil.copytree(FIXTURES / "page-remembered-1", server.folder / folder)
    job, rack = Client(server, "job-900"), Client(server, "rack")
    before = held(rack)
    if way == "duplicate":
        job = Client(server, Client(server, "jobs").do(way, job=job.id)["jobs"][0]["id"])
    else:
        job.do(way, **{"used": {row["id"]: True for row in rack.do("show")["rack"]}} if way == "draw_on" else {})
    state = job.do("show")
    assert (state["stock"], state["uses_rack"], state["rack_off"], held(rack)) == ([], True, [], before)
