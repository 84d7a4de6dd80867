import math

import pytest

import pipeline
from tests.drawings import codes, is_drawn_as, remedy, totals
from tests.io.lightburn.projects import OUTPUT_OFF, project, rect, setting, shape

HOOK = [(0, 0), (80, 0), (80, 20), (20, 20), (20, 50), (0, 50)]
LISTED = "<VertList>" + "".join(f"V{x} {y}c0x1c1x1" for x, y in HOOK) + "</VertList><PrimList>LineClosed</PrimList>"


@pytest.fixture
def path(tmp_path):
    return tmp_path / "a.lbrn2"


@pytest.mark.parametrize(("root", "x", "y"), [("", 1, 1), ('MirrorX="True"', -1, 1), ('MirrorY="True"', 1, -1)])
def test_part_is_as_lightburn_shows_it_whatever_the_machines_origin(path, root, x, y):
    (part,) = pipeline.inspect(project(path, shape("Path", inner=LISTED), root=root)).parts
    assert is_drawn_as(part, [(x * a, y * b) for a, b in HOOK])


def test_groups_compose_and_a_copy_shares_its_lists(path):
    copy = shape("Path", 'VertID="3" PrimID="1"', transform="2 0 0 2 0 0")
    group = shape("Group", inner=f"<Children>{copy}</Children>", transform="0 1 -1 0 500 0")
    large, _ = pipeline.inspect(project(path, group + shape("Path", 'VertID="3" PrimID="1"', LISTED))).parts
    assert is_drawn_as(large, [(-2 * y, 2 * x) for x, y in HOOK])


ARCH = 100 * 60 * 3 / 5


@pytest.mark.parametrize(
    ("drawn", "area"),
    [
        (rect(100, 50, radius=10), 5000 - 400 + math.pi * 100),
        (rect(100, 50, radius=-10), 5000 - math.pi * 100),
        (shape("Rect", 'W="50" H="50" Cr="25"', transform="2 0 0 1 0 0"), math.pi * 50 * 25),
        (shape("Ellipse", 'Rx="30" Ry="20"'), math.pi * 600),
        (shape("Polygon", 'Rx="30" Ry="30" N="6"'), 900 * 1.5 * 3**0.5),
        (
            shape(
                "Path", inner="<VertList>V0 0c0x1c1y60V100 0Sc0x100c0y60c1x1</VertList><PrimList>L0 1B1 0</PrimList>"
            ),
            ARCH,
        ),
        (
            shape(
                "Path",
                inner='<V c1x="0" c1y="60"/><V vx="100" c0x="100" c0y="60"/>'
                '<P T="L" p0="0" p1="1"/><P T="B" p0="1" p1="0"/>',
            ),
            ARCH,
        ),
    ],
)
def test_shape_has_its_area(path, drawn, area):
    job = pipeline.inspect(project(path, drawn))
    assert (totals(job), job.warnings) == (pytest.approx((1, 0, area), rel=1e-3), ())


def test_modes_of_the_layers_give_the_roles_and_options_win(path):
    drawn = rect(100, 50) + rect(10, 10, 20, layer=2) + rect(300, 300, layer=30) + rect(9, 9, 200, layer=1)
    project(path, drawn, setting(2, "Scan", name="Cut shallow") + OUTPUT_OFF)
    job = pipeline.inspect(path)
    assert (totals(job), codes(job.warnings)) == ((1, 0, 5000), {"layer-left-out"})
    assert {use.layer: use.role for use in job.layers} == {
        "C00": "cut",
        "C01": "ignore",
        "Cut shallow": "mark",
        "T1": "ignore",
    }
    assert totals(pipeline.inspect(path, layers="C00,C01,Cut shallow")) == (2, 1, 4981)


def test_text_is_cut_by_its_outlines_and_one_without_is_a_warning(path):
    outlines = f"<BackupPath>{shape('Path', inner=LISTED, transform='1 0 0 1 200 0')}</BackupPath>"
    text = shape("Text", 'Str="L" H="50" HasBackupPath="1"', outlines, transform="3 0 0 3 900 0")
    job = pipeline.inspect(project(path, shape("Group", inner=f"<Children>{text}</Children>", transform="2 0 0 2 0 0")))
    assert (is_drawn_as(job.parts[0], HOOK), job.warnings) == (True, ())
    job = pipeline.inspect(project(path, rect(100, 50) + shape("Text", 'Str="lid" H="9"')))
    assert (job.parts[0].id, codes(job.warnings)) == ("lid", {"entity-unread"})


@pytest.mark.parametrize(
    "drawn",
    [
        shape("Star"),
        shape("Path", 'VertID="7" PrimID="7"'),
        shape("Path", inner="<VertList>V0 0V9 9</VertList><PrimList>L0 1L1 5</PrimList>"),
        shape("Path", inner="<VertList>V0 0V9 9</VertList><PrimList>L0 1Q1 0</PrimList>"),
    ],
)
def test_shape_that_is_not_understood_is_never_left_out_in_silence(path, drawn):
    assert codes(pipeline.inspect(project(path, rect(100, 50) + drawn)).warnings) == {"entity-unread"}


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("<LightBurnProject>" + rect(9, 9), "cut short"),
        ("<svg/>", "no LightBurn project"),
        ('<!DOCTYPE a [<!ENTITY b "c">]><LightBurnProject/>', "no LightBurn project"),
        ("<LightBurnProject>" + '<Shape Type="Group">' * 300 + "</Shape>" * 300 + "</LightBurnProject>", "nested past"),
    ],
    ids=["short", "other", "entities", "deep"],
)
def test_other_file_is_refused(path, text, words):
    path.write_text(text)
    with pytest.raises(pipeline.InputError, match=words):
        pipeline.inspect(path)


def test_fill_with_a_line_pass_is_a_doubt(tmp_path):
    both = setting(1, "Scan").replace("</CutSetting>", '<SubLayer type="Cut" index="1"/></CutSetting>')
    job = pipeline.inspect(path := project(tmp_path / "a.lbrn2", rect(100, 50) + rect(9, 9, layer=1), both))
    for label, holes in (("Cut it", 1), ("Keep it as engraving", 0)):
        settled = pipeline.inspect(path, **remedy(job, "fill-role", label))
        assert (totals(settled)[1], settled.warnings) == (holes, ())
