"""What holds for drawings of every format."""

import os
import time

import ezdwg
import pytest

import pipeline
from pipeline import limits
from pipeline.io.isolation import parsed_apart
from tests import references
from tests.drawings import Sketch, box, codes, svg, table, totals
from tests.io.lightburn.projects import project, rect
from tests.io.pdf.pages import IN_MILLIMETRES, pdf


def dwg(path):
    (drawing := ezdwg.new()).header["insunits"] = 4
    for ring in (box(100, 50, 10, 10), box(30, 30, 150, 10)):
        drawing.modelspace().add_lwpolyline(ring, closed=True)
    drawing.save(str(path))


TWO_PLATES = {
    "dxf": lambda path: Sketch(path).ring(box(100, 50, 10, 10)).ring(box(30, 30, 150, 10)).save(),
    "svg": lambda path: svg(path, '<path d="M10 190h100v-50h-100zM150 190h30v-30h-30z" fill="none" stroke="#000"/>'),
    "dwg": dwg,
    "pdf": lambda path: pdf(path, IN_MILLIMETRES + "10 10 100 50 re 150 10 30 30 re S"),
    "lbrn2": lambda path: project(path, rect(100, 50, 60, 35) + rect(30, 30, 165, 25)),
}
TWO_PLATES |= {"ai": TWO_PLATES["pdf"], "lbrn": TWO_PLATES["lbrn2"]}


@pytest.fixture(params=TWO_PLATES)
def drawing(request, tmp_path):
    TWO_PLATES[request.param](path := tmp_path / f"Tür.{request.param}")
    return path


def test_scale_changes_the_size_and_not_the_places(drawing):
    job = pipeline.inspect(drawing, scale="1:2", waste_at=(160, 20))
    assert (totals(job), job.warnings) == (pytest.approx((1, 0, 20_000), rel=1e-5), ())


def test_drawing_is_a_row_of_a_list_and_a_remnant(drawing, tmp_path):
    stock = table(
        tmp_path / "stock.csv",
        "file,qty,options",
        f"{drawing.name},1,scale=10 waste-at=160,20".replace("scale", '"scale') + '"',
    )
    pipeline.nest(table(tmp_path / "job.csv", "file,qty", "tür,2"), tmp_path / "out", stock=stock, effort=0)
    (sheet,) = references.checked(tmp_path / "out")["sheets"]
    assert (sheet["width"], sheet["height"]) == pytest.approx((1000, 500), rel=1e-5)


def test_folder_has_each_name_once_and_its_paperwork_is_named(tmp_path):
    for suffix, make in TWO_PLATES.items():
        for stem in (suffix, "same"):
            make(tmp_path / f"{stem}.{suffix}")
    TWO_PLATES["lbrn2"](tmp_path / "lbrn2_backup.lbrn2")
    pdf(tmp_path / "order.pdf", "BT /F 9 Tf (Please cut) Tj ET")
    job = pipeline.inspect(tmp_path)
    assert (totals(job)[0], codes(job.warnings)) == (16, {"drawing-left-out"})
    assert "several-drawings" in codes(pipeline.inspect(tmp_path, scale=2).warnings)


def test_folder_of_nothing_but_a_scan_is_an_error(tmp_path):
    pdf(tmp_path / "order.pdf", "")
    with pytest.raises(pipeline.InputError, match=r"order\.pdf: it has no lines"):
        pipeline.inspect(tmp_path)


def crash(_):
    os._exit(139)


def hang(_):
    time.sleep(600)


def chatter(path):
    print("noise", flush=True)
    return path


@pytest.mark.parametrize(("function", "words"), [("crash", "crashed on it; export"), ("hang", "given up; export")])
def test_library_that_crashes_or_hangs_is_an_error_about_its_file(function, words, sketch, monkeypatch):
    monkeypatch.setattr(limits, "PARSING_SECONDS", 2 if function == "hang" else 120)
    with pytest.raises(pipeline.InputError, match=rf"job\.dxf: .*{words}"):
        parsed_apart(f"{__name__}.{function}", sketch.save(), remedy="export")


def test_library_that_prints_spoils_no_answer(sketch):
    assert parsed_apart(f"{__name__}.chatter", sketch.save(), remedy="") == str(sketch.path)
