import json
import shutil

import pytest

import pipeline
from tests.drawings import box, codes, instance, snapshot
from tests.io.packers.test_place import FORMAT_1, HEADER


@pytest.fixture
def job(tmp_path):
    return instance(tmp_path / "job.json", (box(100, 50), 2, [0]))


@pytest.mark.parametrize(
    "record",
    ["", "{", "[1]", '{"score": 7}', '{"format": 1, "files": ["report.html", "result.json"]}', "\udcff not JSON"],
)
def test_users_own_result_and_report_are_never_replaced(job, tmp_path, record):
    (out := tmp_path / "out").mkdir()
    (out / "result.json").write_bytes(record.encode(errors="surrogateescape"))
    (out / "report.html").write_text("<title>Cutting report</title>")
    before = snapshot(out)
    with pytest.raises(pipeline.OutputError, match=r"result\.json: hullpair did not write this"):
        pipeline.pair(job, out, listener=lambda now: now.stoppable and pytest.fail("refused only after the work"))
    assert snapshot(out) == before


@pytest.mark.parametrize("name", ["result.json", "report.html", "clusters.csv", "sheet-001.dxf"])
@pytest.mark.parametrize("first_release", [False, True])
def test_users_file_in_the_place_of_ours_is_never_replaced(job, tmp_path, name, first_release):
    out = tmp_path / "out"
    shutil.copytree(FORMAT_1, out) if first_release else pipeline.nest(job, out, sheet="120x60")
    (out / name).write_text('{"mine": true}')
    before = snapshot(out)
    with pytest.raises(pipeline.OutputError, match=name):
        pipeline.nest(job, out, sheet="120x60")
    assert snapshot(out) == before


def test_edited_sheet_is_neither_replaced_nor_removed(job, tmp_path):
    out = tmp_path / "out"
    pipeline.nest(job, out, sheet="120x60")
    edited = b"999\nlead-ins added\n" + (out / "sheet-002.dxf").read_bytes()
    (out / "sheet-002.dxf").write_bytes(edited)
    with pytest.raises(pipeline.OutputError, match=r"sheet-002\.dxf: this was changed"):
        pipeline.nest(job, out, sheet="120x60")
    assert codes(pipeline.nest(job, out, sheet="120x120").warnings) == {"foreign-sheet"}
    assert (out / "sheet-002.dxf").read_bytes() == edited


def test_other_line_endings_are_no_edit_and_the_first_releases_files_are_ours(job, tmp_path):
    out = shutil.copytree(FORMAT_1, tmp_path / "out")
    for _ in range(2):
        for path in out.iterdir():
            path.write_bytes(path.read_bytes().replace(b"\r\n", b"\n").replace(b"\n", b"\r\n"))
        assert set(pipeline.pair(job, out).files) | {"placements.csv"} == set(snapshot(out))


def test_place_leaves_an_edited_cut_list_as_it_is(job, tmp_path):
    pipeline.pair(job, tmp_path, sheet="120x60")
    (tmp_path / "clusters.csv").write_text("cluster;width;height")
    (tmp_path / "answer.csv").write_text(HEADER + "1,C1,0,0,0\n2,C1,0,0,0")
    assert codes(pipeline.place(tmp_path, tmp_path / "answer.csv").warnings) == {"changed-file"}
    assert (tmp_path / "clusters.csv").read_text() == "cluster;width;height"


def test_place_takes_a_record_that_another_program_wrote(job, tmp_path):
    pipeline.pair(job, tmp_path / "out")
    record = json.loads((tmp_path / "out/result.json").read_bytes())
    core = {key: record[key] for key in ("format", "spacing", "margin", "parts", "clusters", "sheets")}
    del core["parts"][0]["entities"]
    (tmp_path / "out/result.json").write_text(json.dumps(core))
    (tmp_path / "answer.csv").write_text(HEADER + "1,C1,0,0,0\n2,C1,0,0,0")
    assert "sheet-002.dxf" in pipeline.place(tmp_path / "out", tmp_path / "answer.csv", sheet="120x60").files


@pytest.mark.parametrize("name", ["clusters.csv", "pairs.csv", "packingsolver-items.csv", "sheet-001.dxf"])
def test_note_added_to_a_file_of_the_first_release_is_not_lost(job, tmp_path, name):
    out = shutil.copytree(FORMAT_1, tmp_path / "out")
    with (out / name).open("a") as file:
        file.write("cut on Monday\n")
    with pytest.raises(pipeline.OutputError, match=f"{name}: this was changed"):
        pipeline.nest(job, out, sheet="120x60", export="packingsolver")


def test_edited_first_sheet_is_refused_before_the_search(job, tmp_path):
    pipeline.nest(job, tmp_path, sheet="120x60")
    (tmp_path / "sheet-001.dxf").write_text("edited")
    with pytest.raises(pipeline.OutputError, match="this was changed"):
        pipeline.nest(job, tmp_path, sheet="120x60", listener=lambda now: now.stoppable and pytest.fail("too late"))


def test_old_files_that_a_killed_run_left_beside_the_folder_are_swept_up(job, tmp_path):
    (tmp_path / ".hullpair-new-0123/old").mkdir(parents=True)
    pipeline.pair(job, tmp_path / "out")
    assert not list(tmp_path.glob(".*"))
