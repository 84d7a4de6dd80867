"""Drawings that look like two things: each is read right, or is a warning whose remedy gives the right parts."""

import math

import ezdxf
import pytest
import shapely

import pipeline
from pipeline.io.dxf import reader
from tests.drawings import PLATE, Sketch, box, codes, remedy, svg, table, totals

_STROKES = {
    "T": [[(0, 10), (7, 10)], [(3.5, 10), (3.5, 0)]],
    "O": [[(0, 0), (0, 10), (6, 10), (6, 0), (0, 0), (0, 1)]],
    "P": [[(0, 0), (0, 10), (5, 10), (5, 5), (0, 5)]],
    "L": [[(0, 10), (0, 0), (5, 0)]],
    "E": [[(5, 10), (0, 10), (0, 0), (5, 0)], [(0, 5), (4, 5)]],
}


def caption(sketch, x, y, degrees=0, word="TOPLE"):
    for k, letter in enumerate(word):
        glyph = shapely.MultiLineString(_STROKES[letter]).buffer(0.7, cap_style="square", join_style="mitre")
        glyph = shapely.affinity.rotate(shapely.affinity.translate(glyph, 10 * k), degrees, (0, 0))
        for ring in shapely.get_rings(shapely.affinity.translate(glyph, x, y)):
            sketch.ring(ring.coords[:-1])
    return sketch


@pytest.mark.parametrize(
    ("x", "y", "degrees"), [(0, 60, 0), (-10, 0, 90), (90, -10, 180), (110, 50, 270), (0, 51.5, 0)]
)
def test_caption_beside_a_part(sketch, x, y, degrees):
    job = caption(sketch.plate(), x, y, degrees).read()
    assert codes(job.warnings) == {"caption"}
    mended = sketch.read(**remedy(job, "caption", "Leave"))
    assert (totals(mended), mended.warnings) == (PLATE, ())


def test_letters_that_are_the_job_and_rows_of_small_parts_are_no_caption(sketch, tmp_path):
    assert not caption(sketch, 0, 0).read(units="mm").warnings
    other = Sketch(tmp_path / "other.dxf").ring(box(300, 200))
    for k in range(6):
        other.circle(20 * k, 220, 4 + k / 2).circle(20 * k, 220, 2).ring(box(4, 15, 8 * k, -30))
    assert not other.read().warnings


def plate_svg(tmp_path, more, stroke="black"):
    return svg(tmp_path / "a.svg", f'<rect width="100" height="50" fill="none" stroke="{stroke}"/>{more}')


LETTER = '<path d="M80 10h2v10h5v2h-7z"/>'


def test_plain_fills_may_be_holes_and_a_letter_beside_them_stays_engraved(tmp_path):
    path = plate_svg(tmp_path, f'<circle cx="30" cy="25" r="10" fill="navy"/>{LETTER}')
    mended = pipeline.inspect(path, **remedy(pipeline.inspect(path), "fill-role", "plain ones"))
    assert (totals(mended), mended.warnings) == (PLATE, ())
    assert not pipeline.inspect(plate_svg(tmp_path, LETTER)).warnings


def test_white_stroke_is_not_cut_in_silence(tmp_path):
    path = plate_svg(tmp_path, '<rect x="10" y="10" width="40" height="16" fill="none" stroke="#fff"/>')
    mended = pipeline.inspect(path, **remedy(pipeline.inspect(path), "unseen-line", "Leave"))
    assert (totals(mended), mended.warnings) == ((1, 0, 5000), ())
    path = plate_svg(tmp_path, '<circle cx="30" cy="25" r="10" fill="none" stroke="white"/>', "white")
    assert not pipeline.inspect(path).warnings


def test_filled_border_round_the_design_is_no_lost_part_but_a_filled_plate_is(tmp_path):
    border = '<path fill="orange" fill-rule="evenodd" d="M-20 -20h190v140h-190z M-15 -15h180v130h-180z"/>'
    assert not pipeline.inspect(plate_svg(tmp_path, border)).warnings
    beside = '<path fill-rule="evenodd" d="M120 20h90v90h-90z M125 25h80v80h-80z"/>'
    assert codes(pipeline.inspect(plate_svg(tmp_path, beside)).warnings) == {"marks-left-out"}


def test_tiles_in_a_frame(sketch):
    sketch.ring(box(130, 100)).ring(box(100, 70, 15, 15)).lines([(55, 15), (55, 85)], close=False)
    for options in ({}, {"shared_lines": "split"}):
        mended = sketch.read(**options, **remedy(sketch.read(**options), "lines-in-hole", "as parts"))
        assert (totals(mended), mended.warnings) == ((3, 1, pytest.approx(13000)), ())


def test_border_and_strokes_on_a_tag(sketch):
    sketch.ring(box(90, 50)).ring(box(80, 40, 5, 5)).lines([(20, 10), (20, 40), (32, 10), (32, 40)], close=False)
    mended = sketch.read(**remedy(sketch.read(), "lines-in-hole", "Engrave"))
    assert (totals(mended), mended.warnings) == ((1, 0, 4500), ())
    assert [entity.style.layer for entity in mended.parts[0].entities] == ["MARKING"] * 4 + ["0"]


def test_lead_in_in_a_hole_is_no_doubt(sketch):
    assert not sketch.plate().lines([(35, 25), (40, 25)], close=False).read().warnings


def test_drawing_sheet_beside_the_part(sketch):
    sketch.plate().ring(box(420, 297, 200, 0)).ring(box(100, 60, 250, 100)).lines([(300, 0), (300, -8)], close=False)
    mended = sketch.read(**remedy(sketch.read(), "stock-frame", "all that is in it"))
    assert (totals(mended), mended.warnings) == (PLATE, ())


def flat_pattern(sketch, layer, pieces=1):
    sketch.lines([(0, 58), (0, 0), (400, 0), (400, 58)], close=False)
    sketch.lines([(0, 62), (0, 150), (400, 150), (400, 62)], close=False)
    for x in (0, 400):
        sketch.lines([(x, 58 + 4 * k / pieces) for k in range(pieces + 1)], close=False, layer=layer)
    return sketch


@pytest.mark.parametrize(("layer", "pieces"), [("Axes", 1), ("BEND", 1), ("Bend lines", 2)])
def test_outline_that_runs_over_the_bend_layer(sketch, tmp_path, layer, pieces):
    flat_pattern(sketch, layer, pieces).lines([(-5, 60), (405, 60)], close=False, layer=layer, linetype="CENTER")
    result = pipeline.nest(sketch.save(), tmp_path / "out", sheet="500x500", effort=0, rotations="0")
    assert (totals(result), result.warnings) == ((1, 0, 60000), ())
    lengths = {}
    for entity in ezdxf.readfile(next((tmp_path / "out").glob("sheet*.dxf"))).modelspace().query("LINE"):
        lengths[entity.dxf.layer] = lengths.get(entity.dxf.layer, 0) + entity.dxf.start.distance(entity.dxf.end)
    assert (lengths["0"], lengths[layer]) == (pytest.approx(1100), pytest.approx(400))


def test_holding_tabs_and_the_users_own_word_are_not_overruled(sketch):
    with pytest.raises(pipeline.InputError, match="open by 4 mm"):
        flat_pattern(sketch, "Do not cut").read()
    with pytest.raises(pipeline.InputError, match="open by 4 mm"):
        sketch.lines([(0, 60), (400, 60)], close=False, layer="Do not cut").read(ignore_layers="Do not cut")


def test_pocket_whose_layer_gives_its_depth_is_no_hole_and_takes_no_part(sketch):
    sketch.ring(box(400, 300), layer="SIDE__19_000Z_OUTER").ring(box(200, 150, 50, 50), layer="SIDE___6_500Z")
    sketch.circle(340, 240, 10, layer="SIDE__19_000Z_HOLES").ring(box(90, 90, 500, 0), layer="SIDE__19_000Z_OUTER")
    result = pipeline.nest(sketch.save(), sheet="401x301", effort=0.2)
    assert totals(result) == (2, 1, pytest.approx(120000 + 8100 - 100 * math.pi, rel=1e-4))
    assert len(result.sheets) == 2


def test_border_that_is_retraced_reads_in_every_way(sketch):
    corners = box(400, 277, 10, 10)
    sketch.model.add_lwpolyline([corners[0], *corners[:0:-1], corners[0], corners[1]])
    sketch.lines([(70, 287), (70, 291)], close=False).plate()
    for shared_lines in ("auto", "split", "keep"):
        assert sketch.read(shared_lines=shared_lines).parts


def test_fault_in_one_drawing_names_it_and_the_others_are_still_read(sketch, tmp_path, monkeypatch):
    read, broken = reader.read_dxf, Sketch(tmp_path / "broken.dxf").plate().save()
    monkeypatch.setattr(reader, "read_dxf", lambda path, settings: [][0] if path == broken else read(path, settings))
    sketch.lines(box(100, 50), close=False)
    with pytest.raises(pipeline.InputError, match=r"(?s)broken\.dxf: hullpair failed on it \(IndexError.*no closed"):
        pipeline.inspect([broken, sketch.save()])


def test_unit_for_one_drawing_does_not_shrink_another_in_silence(tmp_path):
    true = Sketch(tmp_path / "true.dxf", units=1).ring(box(6.5, 4.25)).circle(1, 1, 0.125).save()
    wrong = Sketch(tmp_path / "wrong.dxf", units=1).ring(box(160, 80)).circle(20, 20, 2.5).save()
    (doubt,) = pipeline.inspect([true, wrong]).warnings
    assert "its row of a job list" in doubt.message
    (warning,) = pipeline.inspect([true, wrong], units="mm").warnings
    assert (warning.code, warning.source) == ("units-overruled", "true.dxf")
    assert all(words in warning.message for words in ("165.1 mm", "6.5 mm", "row of a job list", "units=mm"))
    job = pipeline.inspect(
        table(tmp_path / "job.csv", "file,qty,options", "true.dxf,1,", "wrong.dxf,1,units=mm"), strict=True
    )
    assert sorted(part.outline[:, 0].max() for part in job.parts) == pytest.approx([160, 165.1])
    assert not pipeline.inspect(wrong, units="mm").warnings
    assert not pipeline.inspect(true, units="mm").warnings


@pytest.mark.parametrize(("columns", "rows"), [(2, 1), (2, 2), (3, 3)])
def test_closed_tiles_that_abut_in_a_frame(sketch, columns, rows):
    sketch.ring(box(40 * columns + 40, 40 * rows + 40))
    for k in range(columns * rows):
        sketch.ring(box(40, 40, 20 + 40 * (k % columns), 20 + 40 * (k // columns)))
    job = sketch.read(frame="part")
    cut = sum(shapely.LineString([(z.real, z.imag) for z in e.points]).length for e in job.parts[0].entities)
    assert cut == pytest.approx(80 * (columns + rows + 2) + 40 * (2 * columns * rows + columns + rows))
    assert codes(sketch.read(frame="part", part_at="30,30").warnings) == ({"lines-in-hole"} if rows > 1 else set())
    mended = sketch.read(frame="part", **remedy(job, "lines-in-hole", "as parts"))
    assert (totals(mended)[0], mended.warnings) == (1 + columns * rows, ())


def test_cut_out_of_two_rectangles_and_a_row_of_washers_are_no_doubt(sketch):
    sketch.ring(box(300, 200)).ring(box(30, 10, 20, 20)).ring(box(10, 30, 30, 30))
    for k in range(5):
        sketch.circle(16 * k, 215 + k / 2, 5 + k / 2).circle(16 * k, 215 + k / 2, 3)
    assert not sketch.read(concentric="part").warnings


def test_bend_zone_that_is_one_rectangle(sketch):
    sketch.lines([(0, 58), (0, 0), (400, 0), (400, 58)], close=False).ring(box(400, 4, 0, 58), layer="BEND")
    job = sketch.lines([(0, 62), (0, 150), (400, 150), (400, 62)], close=False).read()
    assert (totals(job), job.warnings) == ((1, 0, 60000), ())
    assert [entity.style.layer for entity in job.parts[0].entities].count("BEND") == 2
