import pytest

from tests.drawings import PLATE, TRIANGLE, Sketch, box, codes, totals


@pytest.mark.parametrize(
    ("role", "layers"),
    [
        (
            "cut",
            "0|IV_OUTER_PROFILE|IV_INTERIOR_PROFILES|OUTER_PROFILES|SHEETMETAL_CUT_LINES|"
            "Visible (ANSI)|Bend relief|Center bore",
        ),
        (
            "mark",
            "BEND_UP|IV_BEND_DOWN|SHEETMETAL_BEND_LINES_UP|BendLines|Biegelinie|"
            "Gravure|Grabado|Piegatura|Vector Etch|Pocket 6mm",
        ),
        (
            "ignore",
            "Dimensions|Maße|Cotas|Centerlines|Title Block|IV_TANGENT|BEND_EXTENT|DONOTCUT|Defpoints|Construction",
        ),
    ],
)
def test_layers_have_roles_by_name(tmp_path, role, layers):
    for layer in layers.split("|"):
        job = Sketch(tmp_path / "job.dxf").ring(box(100, 50), layer="main").circle(30, 25, 10, layer=layer).read()
        assert {use.layer: use.role for use in job.layers}[layer] == role
        assert (len(job.parts[0].holes), len(job.parts[0].entities)) == (role == "cut", 1 + (role != "ignore"))


def test_user_overrides_roles_with_wildcards(sketch):
    sketch.ring(box(100, 50), layer="A1").circle(20, 25, 5, layer="Etch").circle(50, 25, 5, layer="B1").circle(
        80, 25, 5, layer="off"
    )
    sketch.doc.layers.add("off").off()
    assert totals(sketch.read())[1] == 1
    assert totals(sketch.read(layers="a*"))[1] == 0
    assert totals(sketch.read(layers="*"))[1] == 3
    assert totals(sketch.read(layers="*", mark_layers="b1", ignore_layers=["off"]))[1] == 1
    assert codes(sketch.read(layers="A1,Z9").warnings) == {"no-such-layer"}


def test_chain_line_is_a_bend_only_from_edge_to_edge(sketch):
    sketch.plate().lines([(60, 0), (60, 50)], close=False, linetype="CENTERX2").lines(
        [(-5, 25), (105, 25)], close=False, linetype="CENTER"
    )
    sketch.circle(80, 25, 5, linetype="DASHED")
    job = sketch.read()
    assert totals(job) == PLATE
    assert not job.warnings
    assert len(job.parts[0].entities) == 5 + 2
    assert totals(sketch.read(linetypes="dash*"))[1] == 2


def test_part_on_a_layer_with_a_misleading_name_is_never_lost_in_silence(sketch):
    sketch.plate().ring([(x + 200, y) for x, y in TRIANGLE] + [(199, 50), (198, 5)], layer="Frame")
    assert totals(sketch.read())[0] == 2
    assert codes(sketch.ring(box(40, 40, 400), layer="Center Plate").read().warnings) == {"layer-left-out"}
    assert "marks-left-out" in codes(sketch.ring(box(40, 40, 500), layer="Pocket Door").read().warnings)


def in_block_called_title_bracket(sketch):
    sketch.ring(box(40, 40, 200), into=sketch.doc.blocks.new("Title Bracket")).model.add_blockref(
        "Title Bracket", (0, 0)
    )


@pytest.mark.parametrize(
    "draw",
    [
        lambda s: s.ring(box(40, 40, 200), layer="Title Plate"),
        lambda s: s.circle(70, 25, 9, layer="Guide pin"),
        lambda s: s.ring(box(40, 40, 200), linetype="PHANTOM"),
        in_block_called_title_bracket,
    ],
)
def test_shape_is_read_or_warned_of_whatever_its_name_suggests(sketch, draw):
    draw(sketch.plate())
    job = sketch.read()
    assert totals(job)[0] == 2 or codes(job.warnings) == {"layer-left-out"}


def test_border_round_nothing_but_holes_is_warned_of(sketch):
    assert codes(sketch.ring(box(100, 50), layer="Border").circle(30, 25, 10).read().warnings) == {"stock-frame"}


def test_stock_layer_and_dimensions_are_left_out(sketch):
    sketch.plate().ring(box(500, 300, -20, -20), layer="Sheet").model.add_linear_dim(
        (0, 70), (0, 50), (100, 50)
    ).render()
    job = sketch.read()
    assert totals(job) == PLATE
    assert not job.warnings
