from tests.drawings import TRIANGLE, box


def test_copies_of_a_block_are_told_apart_by_their_part_numbers(sketch):
    sketch.ring(TRIANGLE, into=sketch.doc.blocks.new("GUSSET"))
    for k, number in enumerate("AB"):
        sketch.model.add_blockref("GUSSET", (100 * k, 0)).add_attrib("NO", number, (100 * k + 9, 9))
    assert [part.id for part in sketch.read().parts] == ["GUSSET A", "GUSSET B"]


def test_names_come_from_block_label_or_file(sketch):
    sketch.ring(TRIANGLE, into=sketch.doc.blocks.new("GUSSET")).model.add_blockref("GUSSET", (0, 0))
    sketch.ring(box(50, 40, 100)).ring(box(30, 20, 200)).model.add_mtext(
        "{\\C1;P-17}", dxfattribs={"insert": (110, 20)}
    )
    assert [part.id for part in sketch.read().parts] == ["GUSSET", "P-17", "job"]
