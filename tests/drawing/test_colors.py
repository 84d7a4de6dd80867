import math
from collections import Counter

import ezdxf
import pytest

import pipeline
from tests.drawings import BLUE, GREEN, PLATE, RED, box, codes, remedy, totals


def letters(sketch, x, y, color, **attributes):
    """An O, an L and an I, 10 high."""
    sketch.ring(box(7, 10, x, y), color=color, **attributes).ring(box(3, 6, x + 2, y + 2), color=color, **attributes)
    ell = [(0, 0), (6, 0), (6, 2), (2, 2), (2, 10), (0, 10)]
    sketch.ring([(x + 9 + a, y + b) for a, b in ell], color=color, **attributes)
    return sketch.ring(box(2, 10, x + 17, y), color=color, **attributes)


def red_plate(sketch):
    return sketch.ring(box(100, 50), color=RED).circle(30, 25, 10, color=RED)


def test_letters_of_another_colour_are_engraved_with_a_warning_and_reach_the_sheet(sketch, tmp_path):
    job = letters(red_plate(sketch), 60, 20, BLUE).read()
    assert totals(job) == PLATE
    assert codes(job.warnings) == {"color-role"}
    assert [(use.color, use.role, use.entities) for use in job.colors] == [("blue", "mark", 4), ("red", "cut", 2)]
    assert totals(sketch.read(**remedy(job, "color-role", "Cut every")))[:2] == (2, 4)
    pipeline.nest(sketch.path, tmp_path / "out", sheet="200x100", effort=0)
    assert Counter(e.dxf.color for e in ezdxf.readfile(tmp_path / "out/sheet-001.dxf").modelspace())[BLUE] == 4
    again = pipeline.inspect(tmp_path / "out/sheet-001.dxf")
    assert (totals(again), again.warnings) == (PLATE, ())


@pytest.mark.parametrize("blue", ["blue", "Blue", "5", 5, "#0000ff", "0000FF"])
def test_colour_is_named_in_any_way(sketch, blue):
    red_plate(sketch).circle(70, 25, 5, color=BLUE)
    for options, holes, entities in (
        ({"mark_colors": blue}, 1, 3),
        ({"ignore_colours": [blue]}, 1, 2),
        ({"colors": ["red", blue]}, 2, 3),
    ):
        job = sketch.read(**options)
        assert (totals(job)[1], len(job.parts[0].entities), job.warnings) == (holes, entities, ())


def test_colours_option_cuts_no_others_and_a_wrong_one_is_named(sketch):
    red_plate(sketch).circle(70, 25, 5, color=BLUE).circle(85, 25, 3, color=BLUE, layer="Etch")
    job = sketch.read(colors="red")
    assert (totals(job), len(job.parts[0].entities)) == (PLATE, 3)
    assert codes(sketch.read(colors="red,blue,green").warnings) == {"no-such-color"}
    with pytest.raises(pipeline.OptionError, match="'bleu' is not a colour"):
        sketch.read(colors="bleu")


def test_colour_comes_from_the_layer_or_the_true_colour_and_near_shades_are_one(sketch):
    sketch.doc.layers.add("A", color=RED)
    sketch.ring(box(100, 50), layer="A").circle(30, 25, 10, layer="A", color=GREEN, true_color=0xED3237)
    assert (totals(job := sketch.read()), job.warnings) == (PLATE, ())
    assert totals(sketch.read(colors="red")) == PLATE
    assert totals(sketch.read(colors="red", mark_colors="#ed3237"))[1] == 0


def test_no_part_lies_in_a_hole_of_another_colour_until_that_is_said_to_be_cut(sketch, tmp_path):
    sketch.ring(box(190, 140), color=RED).circle(95, 70, 55, color=BLUE).ring(box(40, 40, 220), color=RED)
    result = pipeline.nest(sketch.save(), tmp_path / "out", sheet="195x145", effort=0.05)
    assert (len(result.sheets), codes(result.warnings)) == (2, {"color-role"})
    sheets = sorted((tmp_path / "out").glob("sheet-*"))
    assert len(pipeline.nest(sheets, sheet="195x145", effort=0.05).sheets) == 2
    assert len(pipeline.nest(sketch.path, sheet="195x145", effort=0.05, colors="red,blue").sheets) == 1


def test_layer_of_holes_says_that_its_colour_is_cut(sketch):
    sketch.ring(box(190, 140), color=RED).circle(95, 70, 55, color=BLUE, layer="Inner cuts").ring(
        box(40, 40, 220), color=RED
    )
    result = pipeline.nest(sketch.save(), sheet="195x145", effort=0.05)
    assert (len(result.sheets), result.warnings) == (1, ())


def test_pattern_of_holes_in_another_colour_needs_no_warning(sketch):
    sketch.ring(box(100, 50), color=RED)
    for k in range(5):
        sketch.ring(box(8, 3, 10 + 16 * k, 10), color=BLUE)
    job = sketch.read()
    assert (totals(job), job.warnings, codes(job.notes)) == ((1, 5, 5000 - 120), (), {"color-role"})


def test_copies_that_differ_in_colour_both_reach_the_sheet(sketch, tmp_path):
    red_plate(sketch).ring(box(100, 50, 200), color=RED).circle(230, 25, 10, color=BLUE)
    pipeline.nest(sketch.save(), tmp_path / "out", sheet="300x100", colors="red,blue", effort=0)
    circles = ezdxf.readfile(tmp_path / "out/sheet-001.dxf").modelspace().query("CIRCLE")
    assert sorted(circle.dxf.color for circle in circles) == [RED, BLUE]


def test_note_in_outlined_letters_beside_the_part_is_warned_of(sketch):
    job = letters(sketch.ring(box(200, 100), color=RED), 220, 20, BLUE).read()
    assert totals(sketch.read(**remedy(job, "color-role", "colour out"))) == (1, 0, 20_000)


def test_parts_of_different_colours_are_no_doubt(sketch):
    assert not red_plate(sketch).ring(box(60, 40, 200), color=BLUE).circle(230, 20, 5, color=BLUE).read().warnings


def test_guide_in_another_colour_is_left_out_with_a_warning(sketch):
    job = red_plate(sketch).ring(box(140, 90, -20, -20), color=BLUE).read()
    assert (totals(job), codes(job.warnings)) == (PLATE, {"stock-frame"})


def test_guide_round_a_plain_plate_can_be_left_out(sketch):
    job = sketch.circle(50, 50, 30, color=RED).ring(box(100, 100), color=BLUE).read()
    assert totals(sketch.read(**remedy(job, "color-role", "as a guide"))) == (
        1,
        0,
        pytest.approx(900 * math.pi, rel=1e-3),
    )
