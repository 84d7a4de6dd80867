import errno
import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

import pipeline
from pipeline.io.output import folder as folders
from tests import references
from tests.drawings import Sketch, box, instance, snapshot


@pytest.fixture
def nest(tmp_path):
    """Nests one plate on each of so many sheets, into tmp_path / "out"."""

    def nest(sheets, **options):
        path = instance(tmp_path / f"{sheets}.json", (box(100, 50), sheets, [0]))
        return pipeline.nest(path, tmp_path / "out", sheet="120x60", **options)

    return nest


def test_earlier_sheets_go_and_the_users_files_stay(nest, tmp_path):
    out = tmp_path / "out"
    nest(3, export="sparrow")
    for name in ("notes.txt", "sheet-900.dxf", "sheet-001 edited.dxf"):
        (out / name).write_bytes((out / "sheet-001.dxf").read_bytes())
    result = nest(1)
    assert set(snapshot(out)) == {*result.files, "notes.txt", "sheet-900.dxf", "sheet-001 edited.dxf"}
    assert "sheet-002.dxf" not in result.files
    assert "sheet-900.dxf" in result.warnings[0].message


def test_earlier_sheets_go_even_if_the_record_is_damaged(nest, tmp_path):
    nest(3)
    (tmp_path / "out/result.json").write_text("{")
    assert set(nest(1).files) == set(snapshot(tmp_path / "out"))


def test_users_file_and_input_are_never_replaced(nest, tmp_path):
    (tmp_path / "out").mkdir()
    Sketch(tmp_path / "out/sheet-001.dxf").plate().save()
    with pytest.raises(pipeline.OutputError, match=r"sheet-001\.dxf: hullpair did not write this"):
        nest(1)
    (tmp_path / "out/sheet-001.dxf").unlink()
    nest(1)
    with pytest.raises(pipeline.OutputError, match="this input would be replaced"):
        pipeline.pair(tmp_path / "out/sheet-001.dxf", tmp_path / "out")


def test_folder_can_be_both_input_and_output(tmp_path):
    Sketch(tmp_path / "a.dxf").plate().save()
    assert [pipeline.nest(tmp_path, tmp_path, sheet="200x100").part_count for _ in range(2)] == [1, 1]


@pytest.mark.parametrize(
    ("method", "call"), [("write_bytes", 1), ("write_bytes", 6), *(("replace", k) for k in (1, 5, 9, 12, 15))]
)
@pytest.mark.parametrize("fault", [KeyboardInterrupt(), OSError(errno.ENOSPC, "No space left on device")])
def test_fault_at_any_step_leaves_earlier_output_whole(nest, tmp_path, monkeypatch, method, call, fault):
    nest(3)
    before, real, calls = snapshot(tmp_path / "out"), getattr(Path, method), iter(range(1, 1000))

    def failing(*arguments):
        if next(calls) == call:
            raise fault
        return real(*arguments)

    monkeypatch.setattr(Path, method, failing)
    with pytest.raises(KeyboardInterrupt if isinstance(fault, KeyboardInterrupt) else pipeline.OutputError):
        nest(2)
    assert snapshot(tmp_path / "out") == before
    assert not list(tmp_path.glob(".*"))


KILLED = """
import os, sys
from pathlib import Path
from pipeline.io.output.folder import replace_output
method, calls = sys.argv[2], iter(range(int(sys.argv[3]), -1, -1))
real = getattr(Path, method)
setattr(Path, method, lambda *arguments: real(*arguments) if next(calls) else os._exit(9))
replace_output(Path(sys.argv[1]), [(name, b"new") for name in ("result.json", "pairs.csv", "sheet-007.dxf")], [])
"""


@pytest.mark.parametrize(("method", "call"), [("write_bytes", 2), ("replace", 3), ("replace", 11), ("rename", 0)])
def test_killed_run_loses_nothing(nest, tmp_path, method, call):
    out = tmp_path / "out"
    nest(3)
    before = snapshot(out)
    assert subprocess.run([sys.executable, "-c", KILLED, out, method, str(call)], check=False).returncode == 9
    if method != "write_bytes":
        folders.recover(out)
    assert snapshot(out) == before
    nest(1)
    assert not list(tmp_path.glob(".*"))


def test_runs_at_once_leave_one_whole_output(nest, tmp_path):
    with ThreadPoolExecutor(4) as pool:
        list(pool.map(nest, range(1, 9)))
    result = references.checked(tmp_path / "out")
    assert set(snapshot(tmp_path / "out")) == set(result["files"])
    assert f",{len(result['sheets'])},0," in (tmp_path / "out/clusters.csv").read_text()


def test_unwritable_folder_is_refused_before_the_work(nest, tmp_path, monkeypatch):
    (tmp_path / "out").write_text("a file")
    with pytest.raises(pipeline.OutputError, match="this is a file"):
        nest(1)
    (tmp_path / "out").unlink()
    monkeypatch.setattr(os, "access", lambda *_: False)
    with pytest.raises(pipeline.OutputError, match="out: cannot be written"):
        nest(1)


def test_staging_folder_of_another_run_may_vanish_while_it_is_looked_at(tmp_path, monkeypatch):
    (other := tmp_path / ".hullpair-new-0123" / "new").mkdir(parents=True)

    def vanishing(real):
        def listed(path=".", *rest):
            if str(path) == str(other.parent) and other.exists():
                other.rmdir()
                other.parent.rmdir()
            return real(path, *rest)

        return listed

    for name in ("scandir", "listdir"):
        monkeypatch.setattr(os, name, vanishing(getattr(os, name)))
    folders.replace_output(tmp_path / "out", [("pairs.csv", b"")], ())
    assert (tmp_path / "out/pairs.csv").exists()
