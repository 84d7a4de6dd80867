import math

import ezdxf
import numpy as np
import pytest

import pipeline
from tests.drawings import box, totals


def garment(sketch, boundary, grain, *texts, fold=None):
    block = sketch.doc.blocks.new(f"B{len(sketch.doc.blocks)}")
    sketch.ring(boundary, into=block, layer="1").ring(box(3, 3, 1, 1), into=block, layer="14").lines(
        grain, False, block, layer="7"
    )
    if fold:
        sketch.lines(fold, False, block, layer="6")
    for text in texts:
        block.add_text(text, dxfattribs={"layer": "1", "insert": (2, 2)})
    sketch.model.add_blockref(block.name, (0, 0))


def test_garment_pieces_have_names_sizes_hands_grain_and_units(sketch, tmp_path):
    sketch.model.add_text("Units: ENGLISH", dxfattribs={"layer": "1"})
    garment(
        sketch, [(0, 0), (10, 0), (10, 20), (0, 16)], [(5, 5), (5, 15)], "Piece Name: Front", "Size: M", "Quantity: 2,1"
    )
    garment(sketch, box(12, 5), [(1, 2), (9, 2)], "Piece Name: Back", "Size: M", fold=[(0, 0), (12, 0)])
    job = sketch.read()
    assert not job.warnings
    assert [(p.id, p.quantity, p.rotations, len(p.holes)) for p in job.parts] == [
        ("Front M", 2, (0, 180), 0),
        ("Front M mirrored", 1, (0, 180), 0),
        ("Back M", 1, (0, 180), 0),
    ]
    assert np.array([np.ptp(p.outline, axis=0) for p in job.parts]) / 25.4 == pytest.approx(
        np.array([(20, 10), (20, 10), (12, 10)])
    )
    pipeline.nest(sketch.path, tmp_path / "out", strip=1500, spacing=2, effort=0.05)
    assert totals(pipeline.inspect(tmp_path / "out/sheet-001.dxf")) == pytest.approx(totals(job))


def graded(sketch, grain=((50, 20), (50, 120))):
    """A front in three sizes, one of each hand. Its notch is on the short side, and points into it."""
    sketch.model.add_text("Units: ENGLISH", dxfattribs={"layer": "1"})
    for size, width in (("S", 11), ("M", 12), ("L", 13)):
        line = np.divide(grain, 25).tolist()
        garment(
            sketch,
            [(0, 0), (width, 0), (width, 20), (0, 16)],
            line,
            "Piece Name: Front",
            f"Size: {size}",
            "Quantity: 1,1",
        )
        block = sketch.doc.blocks[sketch.model[-1].dxf.name]
        block.add_point((4, -0.004, 0.25), dxfattribs={"layer": "4", "thickness": 0.125, "angle": 90})
    return sketch.save()


def test_sizes_can_be_chosen(sketch):
    job = pipeline.inspect(graded(sketch), sizes="s:2,L")
    assert {part.id: part.quantity for part in job.parts} == {
        "Front S": 2,
        "Front S mirrored": 2,
        "Front L": 1,
        "Front L mirrored": 1,
    }
    with pytest.raises(pipeline.InputError, match="no size XL, only S, M, L"):
        sketch.read(sizes={"XL": 1})


@pytest.mark.parametrize(("stock", "nap"), [({"strip": 1500}, 0), ({"sheet": "1500x3000"}, 90)])
@pytest.mark.parametrize("lean", [-0.01, 0.01])
def test_one_way_cloth_keeps_every_nap_and_notch(sketch, tmp_path, stock, nap, lean):
    path = graded(sketch, ((50, 20), (50 + lean, 120)))
    pipeline.nest(path, tmp_path / "out", rotations="0", mirror=True, effort=0.05, **stock)
    model = ezdxf.readfile(tmp_path / "out/sheet-001.dxf").modelspace()
    grains = [(line.dxf.end - line.dxf.start).angle_deg for line in model.query("LINE[layer=='7']")]
    assert np.cos(np.radians(np.subtract(grains, nap))) == pytest.approx([1] * 6)
    notches = [
        (p.dxf.location.z, p.dxf.thickness, math.cos(math.radians(p.dxf.angle - nap))) for p in model.query("POINT")
    ]
    assert notches == [pytest.approx((6.35, 3.175, 1))] * 6
    assert {text.dxf.layer for text in model.query("TEXT")} == {"15"}


def test_plate_with_numbered_layers_and_a_size_is_no_garment(sketch):
    block = sketch.doc.blocks.new("PLATE")
    sketch.ring(box(100, 50), into=block, layer="1").circle(30, 25, 10, into=block, layer="2")
    block.add_text("Size: M8", dxfattribs={"insert": (60, 20)})
    sketch.model.add_blockref("PLATE", (0, 0))
    assert totals(sketch.read())[:2] == (1, 1)


def test_plate_whose_label_gives_its_measures_is_no_garment(sketch):
    garment(sketch, box(200, 100), [(100, 10), (100, 90)], "Material: steel", "Size: 200x100")
    assert (totals(job := sketch.read())[:2], job.parts[0].rotations) == ((1, 1), None)


def test_piece_that_lacks_the_chosen_size_is_warned_of(sketch):
    for name, size in (("Front", "S"), ("Front", "M"), ("Pocket", "M")):
        garment(sketch, box(300, 200), [(9, 9), (99, 9)], f"Piece Name: {name}", f"Size: {size}")
    (warning,) = sketch.read(sizes="S:2").warnings
    assert (warning.code, warning.left_out, "Pocket" in warning.message) == ("garment-piece", 2, True)
    assert not sketch.read(sizes="M").warnings
