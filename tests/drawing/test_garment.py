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
