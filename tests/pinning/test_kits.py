"""With --keep-together, the parts of a drawing lie as they are drawn."""

from dataclasses import replace
from itertools import combinations

import pytest
import shapely

import pipeline
from pipeline import verify
from tests import references
from tests.drawings import ELL, box, rows, table, turned

DRAWN = [ELL, box(30, 30, 60, 60), box(30, 30, 150, 0), box(20, 70, 190, 20), turned(box(20, 70), 90, (300, 0))]


@pytest.fixture
def drawing(sketch):
    for ring in DRAWN:
        sketch.ring(ring)
    return sketch.save()


def spread(polygons):
    """The distances between the centroids, which no turn or mirror changes."""
    return sorted(one.centroid.distance(other.centroid) for one, other in combinations(polygons, 2))


def assert_as_drawn(polygons, copies):
    assert len(polygons) == copies * len(DRAWN)
    for first in range(0, len(polygons), len(DRAWN)):
        assert spread(polygons[first : first + len(DRAWN)]) == pytest.approx(
            spread(shapely.polygons([shapely.linearrings(r) for r in DRAWN]))
        )


@pytest.mark.parametrize("stock", [{"sheet": "700x320"}, {"strip": 320}, {"sheet": "250x700", "mirror": True}])
def test_every_copy_of_a_drawing_lies_as_drawn_among_other_parts(drawing, tmp_path, stock):
    job = table(tmp_path / "job.csv", "file,name,length,width,qty", "job.dxf,,,,3", ",loose,25,18,6")
    result = pipeline.nest(job, tmp_path / "out", keep_together=True, spacing=3, effort=0.1, **stock)
    references.checked(tmp_path / "out")
    assert sorted(part.quantity for part in result.parts) == [3, 3, 3, 6, 6]
    assert_as_drawn([m.polygon for sheet in result.sheets for m in sheet.members() if m.part.id != "loose"], 3)


def test_cut_list_has_the_drawing_as_one_rectangle_and_place_keeps_it(drawing, tmp_path):
    pipeline.pair(drawing, tmp_path / "out", keep_together=True, rotations="0,90")
    assert [(row["width"], row["height"]) for row in rows(tmp_path / "out/clusters.csv")] == [("300", "100")]
    answer = table(tmp_path / "answer.csv", "bin,x,y,w,h,id", "0,5,5,100,300,C1")
    assert_as_drawn(pipeline.place(tmp_path / "out", answer, sheet="200x400").sheets[0].polygons(), 1)


def test_set_that_is_left_is_one_drawing_for_the_next_job(drawing, tmp_path):
    pipeline.nest(drawing, tmp_path / "out", keep_together=True, copies=3, sheet="310x110:1", partial=True)
    result = pipeline.nest(tmp_path / "out/parts-left.csv", keep_together=True, sheet="310x110", effort=0.1)
    assert_as_drawn([polygon for sheet in result.sheets for polygon in sheet.polygons()], 2)


def test_set_is_pinned_whole_or_not_at_all(drawing, tmp_path):
    options = {"keep_together": True, "sheet": "700x320", "spacing": 3, "effort": 0.1}
    pipeline.nest(drawing, tmp_path / "out", copies=2, **options)
    result = pipeline.nest(drawing, copies=3, pin=tmp_path / "out/parts.csv", **options)
    assert_as_drawn([polygon for sheet in result.sheets for polygon in sheet.polygons()], 3)
    pins = table(tmp_path / "pins.csv", *(tmp_path / "out/parts.csv").read_text().splitlines()[:-1])
    with pytest.raises(pipeline.InputError, match=r"apart from the rest of its drawing job\.dxf"):
        pipeline.nest(drawing, copies=3, pin=pins, **options)


@pytest.mark.parametrize(
    ("options", "why"),
    [
        ({"spacing": 12}, "are drawn 10 mm apart, less than the spacing of 12; .* pass --spacing 10"),
        ({"cuts": "saw"}, "--cuts saw needs cuts from edge to edge"),
        ({"sheet": "200x200"}, r"job\.dxf: its 5 parts take 300 x 100 mm as drawn, and do not fit"),
    ],
)
def test_what_cannot_be_kept_together_is_refused_with_the_reason(drawing, options, why):
    with pytest.raises(pipeline.InputError, match=why):
        pipeline.nest(drawing, keep_together=True, **{"sheet": "1000x1000"} | options)


def test_last_check_finds_a_part_that_has_left_its_place(drawing):
    result = pipeline.pair(drawing, keep_together=True)
    (cluster,) = result.clusters
    moved = [m._replace(pose=m.pose._replace(x=m.pose.x - 1)) if k == 2 else m for k, m in enumerate(cluster.members)]
    faults = list(verify.cluster_faults(replace(result, clusters=(replace(cluster, members=tuple(moved)),))))
    assert faults == ["in cluster C1, the parts of job.dxf do not lie as they are drawn"]
