import json
import os
import subprocess
import sys

import pytest

import pipeline
from pipeline import settings
from pipeline.cli import commands
from tests import references


def test_new_user_gets_a_sample_and_pairs_it(command, tmp_path):
    assert command("samples", "demo", cwd=tmp_path).returncode == 0
    assert command("samples", "demo", cwd=tmp_path).returncode == 1
    done = command("pair", "demo/brackets.csv", "-o", "out", "--spacing", "0.1in", cwd=tmp_path)
    assert done.returncode == 0
    assert all(words in done.stdout for words in ("60 of 5 kinds", "27 pairs", "boxed singly", "clusters.dxf"))
    assert references.checked(tmp_path / "out")["spacing"] == 2.54


def test_inspect_prints_tables_or_json_alone(command, sketch):
    path = sketch.plate().circle(30, 25, 10).save()
    assert "job   100.00 x 50.00  1      1         job.dxf" in command("inspect", path).stdout
    done = command("inspect", "--json", path)
    assert json.loads(done.stdout).keys() == {"parts", "warnings", "columns"}
    told = [line for line in done.stderr.splitlines() if not line.endswith("%")]  # A slow start shows its progress.
    assert told[0].startswith("note: job.dxf: dropped a doubled line")


@pytest.mark.parametrize(
    ("arguments", "status", "words"),
    [
        ("pair gone.dxf -o out", 1, "gone.dxf: there is no such file"),
        ("pair job.dxf", 2, "--output"),
        ("nest job.dxf -o out", 2, "--sheet WxH or --strip H"),
        ("nest job.dxf -o out --sheet 9x9 --strip 9", 2, "exclude each other"),
        ("nest job.dxf -o out --sheet 30x30", 1, "part job"),
        ("nest job.dxf -o out --sheet 110x60:1 --sheet 30x30 --copies 2", 1, "is short: 1 part (job)"),
        ("nest job.dxf -o out --sheet 110x60:0", 2, "2500x1250:4"),
        ("nest job.dxf -o out --stock gone.csv", 1, "gone.csv: there is no such file"),
        ("nest job.dxf -o out --strip 99 --cuts saw", 2, "not for a strip"),
        ("nest job.dxf -o out --sheet 200x200 --stages 2", 2, "--cuts saw"),
        ("pair job.dxf -o out --objective area", 2, "box, hull"),
        ("place out answer.csv --sheet 9x9", 1, "result.json"),
    ],
)
def test_exit_status_and_message(command, sketch, tmp_path, arguments, status, words):
    sketch.plate().save()
    done = command(*arguments.split(), cwd=tmp_path)
    assert (done.returncode, done.stdout) == (status, "")
    assert words in done.stderr
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize(
    "options",
    [
        {"spacing": -1},
        {"spacing": "nan"},
        {"sheet": "100"},
        {"sheet": "0x5"},
        {"sheet": "1,000x600"},
        {"rotations": "up"},
        {"copies": 0},
        {"tolerance": 0},
        {"colour": 1},
    ],
)
def test_senseless_option_is_named(options):
    with pytest.raises(pipeline.OptionError, match=next(iter(options))):
        pipeline.pair("job.dxf", **options)


def test_lengths_take_units():
    assert settings.checked(sheet="48x96in").sheet == (((1219.2, 2438.4), None),)
    assert settings.checked(sheet="2.5m X 1250mm", spacing="1 1/2in", gap="0,5") == settings.Settings(
        sheet=(((2500, 1250), None),), spacing=38.1, gap=0.5
    )


def test_command_and_api_take_the_same_options():
    flags = {option[0] for option in [*commands._PAIRING, *commands._NESTING, *commands._READING]}
    assert flags == set(settings.NestOptions.__annotations__) == {*settings.Settings.__annotations__, "kerf", "margin"}


def test_names_that_the_console_cannot_show_do_not_crash_it(command, tmp_path):
    (tmp_path / "job.csv").write_text("name,length,width,qty\n左\x1b[31m,10,10,1\n", encoding="utf-8")
    done = command("inspect", tmp_path / "job.csv", env=os.environ | {"PYTHONIOENCODING": "ascii"})
    assert "\\u5de6 [31m" in done.stdout


def test_help_needs_no_heavy_import():
    code = "import sys, pipeline.cli.commands; print({'numba', 'numpy', 'ezdxf', 'pandas'} & set(sys.modules))"
    assert (
        subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout.strip()
        == "set()"
    )


def test_every_public_name_exists():
    assert all(getattr(pipeline, name).__doc__ for name in pipeline.__all__)


def test_whole_number_may_be_written_with_a_point(command, sketch):
    (part,) = json.loads(command("inspect", sketch.plate().save(), "--json", "--copies", "2.0").stdout)["parts"]
    assert part["quantity"] == 2
    assert "not a whole number" in command("inspect", sketch.path, "--copies", "2.5").stderr


def test_error_names_the_option_as_it_was_given(command, sketch, tmp_path):
    assert "--kerf: " in command("pair", sketch.plate().save(), "-o", tmp_path / "out", "--kerf", "-1").stderr
