"""Any packer's answer: its spellings, its turns, and the one cause for which it fails."""

import pandas as pd
import pytest
import rectpack

import pipeline
from tests.drawings import table

SIZES = {"a": (300, 200, 5), "b": (250, 120, 6), "c": (90, 88, 7)}


def paired(**options):
    frame = pd.DataFrame([(name, *rest) for name, rest in SIZES.items()], columns=["name", "length", "width", "qty"])
    return pipeline.pair(frame, **{"sheet": "1000x600", "spacing": 4, "margin": 10} | options)


def packed(result, kerf=4, trim=10, sheet=(1000, 600), once=False):
    packer = rectpack.newPacker()
    for cluster in result.clusters:
        for _ in range(1 if once else cluster.quantity):
            packer.add_rect(int(cluster.width) + kerf, int(cluster.height) + kerf, cluster.id)
    packer.add_bin(*(side - 2 * trim + kerf for side in sheet), count=9)
    packer.pack()
    answer = pd.DataFrame(packer.rect_list(), columns=["bin", "x", "y", "w", "h", "id"])
    return answer.assign(x=answer.x + trim, y=answer.y + trim)


def boxes(result):
    return sorted(polygon.bounds for sheet in result.sheets for polygon in sheet.polygons())


def refusal(result, answer, **options):
    with pytest.raises(pipeline.InputError) as caught:
        pipeline.place(result, answer, **options)
    return str(caught.value).splitlines()


@pytest.mark.parametrize(
    "header",
    [
        "bin,x,y,w,h,id",
        "b,x,y,w,h,rid",
        "Sheet;Left;Bottom;Width;Height;Name",
        "bin_id,pos_x,pos_y,length,width,item_id",
    ],
)
@pytest.mark.parametrize("held_kerf", [0, 4])
def test_turn_is_told_from_the_size_with_or_without_the_kerf(tmp_path, header, held_kerf):
    answer = packed(result := paired())
    sides = answer[["w", "h"]] - 4
    assert (sides.w < sides.h).any()
    lines = answer.assign(w=sides.w + held_kerf, h=sides.h + held_kerf).to_csv(
        sep=";" if ";" in header else ",", header=False, index=False
    )
    expected = sorted(zip(answer.x, answer.y, answer.x + sides.w, answer.y + sides.h, strict=True))
    assert boxes(pipeline.place(result, table(tmp_path / "answer.csv", header, lines))) == expected


@pytest.mark.parametrize(
    "corners", [("x1", "y1", "x2", "y2"), ("x0", "y0", "x1", "y1"), ("left", "bottom", "right", "top")]
)
def test_two_corners_numbered_copies_and_a_column_type_are_read(corners):
    answer = packed(result := paired())
    columns = dict(zip(corners, (answer.x, answer.y, answer.x + answer.w, answer.y + answer.h), strict=True))
    other = pd.DataFrame({"sheet": answer.bin, "id": answer.id + "#" + answer.index.astype(str), **columns})
    assert boxes(pipeline.place(result, other)) == boxes(pipeline.place(result, answer.assign(type="panel")))


def test_nearly_square_rectangle_in_whole_numbers_is_not_turned_against_its_lock():
    frame = pd.DataFrame({"length": [100.2], "width": [100.6], "qty": [1], "rotations": ["no"]})
    answer = pd.DataFrame([(0, 0, 0, 101, 101, "C1")], columns=["bin", "x", "y", "w", "h", "id"])
    assert boxes(pipeline.place(pipeline.pair(frame, sheet="200x200"), answer)) == [(0, 0, 100.2, 100.6)]


def test_rectangle_that_is_too_small_for_its_cluster_is_named():
    answer = packed(result := paired())
    answer.loc[0, "w"] = 150
    assert "row 0: 150 x" in refusal(result, answer)[0]


def in_unit(answer, millimetres):
    return answer.assign(**{column: answer[column] / millimetres for column in "xywh"})


def without_sizes(answer, result):
    widths = {cluster.id: cluster.width for cluster in result.clusters}
    ratio = answer.w.max() / packed(result).w.max()
    return answer.assign(turned=(answer.w / ratio - 4 - answer.id.map(widths)).abs() > 0.1).drop(columns=["w", "h"])


@pytest.mark.parametrize(
    ("make", "said"),
    [
        (lambda r: packed(r, kerf=0), ["no kerf, and the spacing is 4 mm; set its kerf to that"]),
        (lambda r: packed(r, kerf=3), ["a kerf of 3 mm, and the spacing is 4 mm"]),
        (lambda r: packed(r).eval("x = x - 10\ny = y - 10"), ["add 10 mm to every x and 10 mm to every y"]),
        (
            lambda r: packed(r, trim=0, sheet=(1000, 600)).pipe(lambda a: a.assign(x=1004 - a.x - a.w)),
            ["set its trim to 10 mm all round"],
        ),
        (lambda r: packed(r, kerf=0, trim=0), ["no kerf", "no trim"]),
        (lambda r: in_unit(packed(r), 25.4), ["in inches, and was read in millimetres; pass --units in"]),
        (lambda r: without_sizes(in_unit(packed(r), 25.4), r), ["pass --units in"]),
        (lambda r: without_sizes(in_unit(packed(r), 10), r), ["pass --units cm"]),
        (lambda r: in_unit(packed(r), 0.001), ["1000 times those of clusters.csv"]),
        (lambda r: packed(r).eval("x = x + (w - 4) / 2\ny = y + (h - 4) / 2"), ["the middle of each rectangle"]),
        (lambda r: packed(r, sheet=(600, 1000)), ["the other way round; give it 1000 x 600 mm"]),
        (lambda r: packed(r, sheet=(2500, 1250)), ["a larger sheet"]),
        (lambda r: packed(r).eval("y = y + h - 4"), ["y seems to be the top"]),
        (
            lambda r: packed(r).rename(columns={"w": "h", "h": "w"}),
            ["the other way round; give the side along x first"],
        ),
        (lambda r: packed(r).eval("x = x * 0.99999"), ["seems to be rounded"]),
        (lambda r: packed(r, once=True), ["each cluster is placed once"]),
    ],
)
def test_one_cause_is_said_once_and_first(make, said):
    lines = refusal(result := paired(), make(result))
    for k, words in enumerate(said):
        assert [number for number, line in enumerate(lines) if words in line] == [k]
    assert not any("seems" in line or "mend the placements" in line for line in lines[len(said) :])


def test_remedy_for_another_unit_works():
    answer = packed(result := paired())
    assert boxes(pipeline.place(result, in_unit(answer, 10), units="cm")) == boxes(pipeline.place(result, answer))


def test_packer_that_ignores_the_locks_is_told_so():
    assert "lock those whose can_turn is 0" in refusal(result := paired(rotations="0"), packed(result))[0]
    frame = pd.DataFrame({"length": [300], "width": [200], "qty": [3], "grain": ["yes"]})
    answer = pd.DataFrame({"bin": 0, "x": [0, 200, 400], "y": 0, "w": 200, "h": 300, "id": "C1"})
    assert "lock those" in refusal(pipeline.pair(frame, sheet="1000x600"), answer)[0]


@pytest.mark.parametrize("shift", [-2, -50, 5000])
def test_one_slip_is_not_put_down_to_the_packer(shift):
    answer = packed(result := paired())
    answer.loc[answer.x.idxmax(), "x"] += shift
    assert all(line.endswith("mend the placements") for line in refusal(result, answer))
