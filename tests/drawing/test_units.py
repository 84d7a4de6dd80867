import math

import pytest

import pipeline
from tests.drawings import Sketch, box, codes, remedy, totals

UNITLESS, INCHES, MILLIMETRES, SURVEY_INCHES = 0, 1, 4, 22


def panel(path, header, length, hole):
    sketch = Sketch(path, units=header).ring([(0, 0), (length, 0), (length, 0.6 * length), (0, 0.7 * length)])
    return sketch.circle(0.2 * length, 0.2 * length, hole / 2)


@pytest.mark.parametrize(
    ("header", "length", "hole", "code", "unit", "scale"),
    [
        (INCHES, 110, 4, "units-doubtful", "millimetres", 1),
        (MILLIMETRES, 21, 0.3, "units-doubtful", "centimetres", 10),
        (MILLIMETRES, 12.5, 0.25, "units-doubtful", "inches", 25.4),
        (UNITLESS, 7.25, 0.375, "units-assumed", "inches", 25.4),
    ],
)
def test_wrong_or_missing_unit_is_warned_of_with_the_sizes_and_never_rescaled(
    tmp_path, header, length, hole, code, unit, scale
):
    job = (sketch := panel(tmp_path / "a.dxf", header, length, hole)).read()
    (warning,) = job.warnings
    as_stated = length * (25.4 if header == INCHES else 1)
    assert job.parts[0].outline[:, 0].max() == pytest.approx(as_stated)
    assert all(f"{size:,.5g} mm in " in warning.message for size in (as_stated, length * scale))
    mended = sketch.read(**remedy(job, code, unit))
    assert (mended.parts[0].outline[:, 0].max(), mended.warnings) == (pytest.approx(length * scale), ())


@pytest.mark.parametrize(("length", "hole"), [(116, 4), (450, 8.5), (2400, 10)])
def test_missing_unit_is_a_note_when_the_sizes_bear_millimetres_out(tmp_path, length, hole):
    job = panel(tmp_path / "a.dxf", UNITLESS, length, hole).read()
    assert (job.warnings, codes(job.notes)) == ((), {"units-assumed"})


@pytest.mark.parametrize(("header", "length", "hole"), [(INCHES, 12, 0.25), (INCHES, 72, 0.5), (MILLIMETRES, 18, 3)])
def test_likely_header_is_not_doubted(tmp_path, header, length, hole):
    assert not panel(tmp_path / "a.dxf", header, length, hole).read().warnings


def test_finger_joints_show_the_unit_where_there_is_no_hole(tmp_path):
    teeth = [(x + step, y) for x in range(0, 60, 12) for step, y in ((0, 0), (6, 0), (6, 3), (12, 3))]
    job = Sketch(tmp_path / "a.dxf", units=INCHES).ring([*teeth, (60, 40), (0, 40)]).read()
    assert "looks drawn in millimetres" in job.warnings[0].message


def test_files_name_and_measurement_are_evidence(tmp_path):
    def first_remedy(name, measurement):
        sketch = Sketch(tmp_path / name, units=UNITLESS).circle(0, 0, 12.3)
        sketch.doc.header["$MEASUREMENT"] = measurement
        return sketch.read().warnings[0].remedies[0].options[1]

    assert [first_remedy(*both) for both in (("disc.dxf", 1), ("disc inches.dxf", 0), ("disc_mm.dxf", 0))] == [
        "mm",
        "in",
        "mm",
    ]
    assert first_remedy("disc.dxf", 0) == "in"


def test_survey_inches(tmp_path):
    sketch = Sketch(tmp_path / "a.dxf").ring(box(30, 12))
    sketch.doc.header["$INSUNITS"] = SURVEY_INCHES
    assert (totals(job := sketch.read()), job.warnings) == ((1, 0, pytest.approx(360 * 25.40005**2)), ())


def test_rows_own_unit_mends_one_file_and_spares_the_other(tmp_path):
    panel(tmp_path / "wrong.dxf", INCHES, 110, 4).save()
    Sketch(tmp_path / "right.dxf", units=INCHES).circle(0, 0, 2).save()
    (tmp_path / "job.csv").write_text("file,qty,options\nwrong.dxf,1,--units mm\nright.dxf,1,\n")
    job = pipeline.inspect(tmp_path / "job.csv")
    assert [math.ceil(part.outline[:, 0].max()) for part in job.parts] == [110, 102]
    assert not job.warnings


def test_eighths_are_inches_whatever_the_header_says(sketch):
    for k, size in enumerate([(23.25, 34.5), (22.375, 30.125), (11.875, 30.75)]):
        sketch.ring(box(*size, 40 * k))
    assert "looks drawn in inches" in sketch.read().warnings[0].message


def test_a_few_whole_numbers_bear_no_unit_out(tmp_path):
    desk = Sketch(tmp_path / "a.dxf", "R12", units=UNITLESS).lines(box(60, 30)).circle(6, 24, 1.5).circle(54, 24, 1.5)
    assert codes(desk.read().warnings) == {"units-assumed"}
