"""What differs on Windows: quoting, long paths, and files that another program holds."""

import contextlib
import json
import shutil
import subprocess
import sys
import threading
from pathlib import Path

import pytest

import pipeline
from pipeline import paths, shell
from tests import references
from tests.drawings import Sketch, snapshot, table
from tests.systems import only_on_windows

WORDS = [
    "plain",
    "two words",
    "Tür's",
    '3/4" ply',
    'a\\"b',
    "a&b|c<d>e^f",
    "C:\\my jobs\\",
    "%PATH%",
    "1,2",
    "(in)=x",
    "",
]

# Wine has no limit of its own, so this is the one that Windows has.
WITH_THE_LIMIT = """
import os, sys
def refuse(event, arguments):
    if event in ("open", "os.mkdir", "os.rename", "os.remove", "os.rmdir", "os.listdir", "os.scandir"):
        for path in arguments[:2]:
            if isinstance(path, (str, os.PathLike)) and not os.fspath(path).startswith("\\\\\\\\?"):
                if len(os.path.abspath(path)) >= (248 if event == "os.mkdir" else 260):
                    raise FileNotFoundError(2, "The path is too long", path)
sys.addaudithook(refuse)
from pipeline.__main__ import main
main()
"""


def test_words_come_through_the_systems_shell_as_they_are(tmp_path):
    (script := tmp_path / "echo.py").write_text("import json, sys; print(json.dumps(sys.argv[1:]))")
    line = " ".join(map(shell.quoted, [sys.executable, str(script), *WORDS]))
    assert json.loads(subprocess.run(line, shell=True, capture_output=True, check=True).stdout) == WORDS


def test_remedy_has_the_quotes_of_cmd_on_windows(sketch, monkeypatch):
    monkeypatch.setattr(shell, "sys", type("Windows", (), {"platform": "win32"}))
    path = table(sketch.path.with_name("list.csv"), "file,length,width,qty", "the lid,10,20,1")
    with pytest.raises(pipeline.InputError, match='--columns "file=note" to'):
        pipeline.inspect(path)


@pytest.mark.parametrize(
    ("given", "extended", "plain"),
    [
        ("C:/jobs/old/../a.dxf", r"\\?\C:\jobs\a.dxf", r"C:\jobs\a.dxf"),
        (r"\\shop\jobs\a.dxf", r"\\?\UNC\shop\jobs\a.dxf", r"\\shop\jobs\a.dxf"),
        (r"\\?\C:\a.dxf", r"\\?\C:\a.dxf", r"C:\a.dxf"),
    ],
)
def test_extended_form_of_a_path(given, extended, plain):
    assert (paths.extended(given), paths.plain(extended)) == (extended, plain)


@only_on_windows
@pytest.mark.parametrize("length", [190, 235, 400])
def test_paths_past_260_characters(tmp_path, length):
    deep = tmp_path
    while (room := length - len(str(deep))) > 1:
        deep /= "d" * min(room - 1, 90)
    (reached := Path(paths.extended(deep))).mkdir(parents=True)
    name = "a part with a name as long as customers like to make them, final version, really final.dxf"
    shutil.copy(Sketch(tmp_path / "a.dxf").plate().save(), reached / name)
    table(reached / "list.csv", "file,qty", f'"{name}",2')

    def run(*arguments):
        done = subprocess.run([sys.executable, "-c", WITH_THE_LIMIT, *arguments], capture_output=True, text=True)
        assert "\\\\?" not in done.stdout + done.stderr
        return done

    for inputs in ([deep / "list.csv"], [deep / "list.csv", deep]):
        done = run("nest", *inputs, "-o", deep / "out", "--sheet", "900x900", "--effort", "0")
        assert done.returncode == 0, done.stderr
    assert sum(part["quantity"] for part in references.checked(reached / "out")["parts"]) == 3
    assert {path.name for path in reached.iterdir()} == {name, "list.csv", "out"}
    assert "input would be replaced" in run("pair", deep / "out/sheet-001.dxf", "-o", deep / "out").stderr


@contextlib.contextmanager
def open_in_excel(path):
    import win32file

    access = win32file.GENERIC_READ | win32file.GENERIC_WRITE
    handle = win32file.CreateFile(str(path), access, win32file.FILE_SHARE_READ, None, win32file.OPEN_EXISTING, 0, None)
    try:
        yield handle
    finally:
        handle.Close()


@pytest.fixture
def nest(sketch, tmp_path):
    def nest(**options):
        return pipeline.nest(sketch.path, tmp_path / "out", sheet="900x900", effort=0, **options)

    sketch.plate().save()
    nest()
    return nest


@only_on_windows
@pytest.mark.parametrize("opened_at", ["", "Writing"])
def test_output_that_is_open_in_excel_is_named_and_all_stays_whole(nest, tmp_path, opened_at):
    before, steps = snapshot(tmp_path / "out"), []
    with contextlib.ExitStack() as excel:

        def listen(now):
            if now.step.startswith(opened_at) and not steps:
                excel.enter_context(open_in_excel(tmp_path / "out/parts.csv"))
            if now.step.startswith(opened_at):
                steps.append(now.step)

        with pytest.raises(pipeline.OutputError, match=r"parts\.csv: this is open in another program"):
            nest(copies=2, listener=listen)
    assert any(step.startswith("Writing") for step in steps) == bool(opened_at)
    assert snapshot(tmp_path / "out") == before
    assert nest(copies=2).parts[0].quantity == 2


@only_on_windows
def test_file_that_is_held_for_a_moment_is_waited_for(nest, tmp_path):
    from pipeline.io.output.folder import write_file

    with open_in_excel(path := tmp_path / "out/parts.csv") as handle:
        threading.Timer(0.03, handle.Close).start()
        write_file(path, b"new")
    assert path.read_bytes() == b"new"
