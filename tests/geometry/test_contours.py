"""Mending, through the reader, since that is where strokes come from."""

import itertools
import math
import random
import re

import pytest
from hypothesis import given
from hypothesis import strategies as st

import pipeline
from tests.drawings import PLATE_AREA, Sketch, box, codes, totals, turned
from tests.references import true_curves


def small_gap(s):
    s.lines([(0, 0), (100, 0), (100, 50), (0, 50), (0, 0.05)], close=False)


def overshoots(s, by=0.3):
    for ends in (
        [(-by, 0), (100 + by, 0)],
        [(100, -by), (100, 50 + by)],
        [(100 + by, 50), (-by, 50)],
        [(0, 50 + by), (0, -by)],
    ):
        s.lines(ends, close=False)


def one_short_one_long(s):
    s.lines([(-0.8, 0), (100, 0), (100, 50), (0, 50), (0, 0.06)], close=False)


def doubled(s):
    s.lines(box(100, 50)).ring(box(100, 50)).circle(30, 25, 10).lines([(10, 0), (60, 0)], close=False)


def overlapping_pieces(s):
    s.lines([(60, 0), (0, 0), (0, 50), (100, 50), (100, 0), (40, 0)], close=False)


def nearly_doubled(s):
    s.lines(box(100, 50)).lines([(0.001, 0.004), (99.999, 0.003)], close=False)


def doubled_arcs(s):
    s.lines(box(100, 50))
    s.model.add_arc((30, 25), 10, 20, 170)


def specks(s):
    s.lines(box(100, 50)).lines([(70, 20), (70.02, 20)], close=False).circle(80, 30, 0.002).ring(box(0.1, 0.1, 120, 0))


def spikes(s):
    s.ring([(0, 0), (50, 0), (50, -6), (50, 0), (100, 0), (100, 50), (60, 50), (60, 48.5), (60, 50), (0, 50)])


FAULTS = [
    small_gap,
    overshoots,
    lambda s: overshoots(s, 0.04),
    one_short_one_long,
    doubled,
    overlapping_pieces,
    nearly_doubled,
    doubled_arcs,
    specks,
    spikes,
]


@pytest.mark.parametrize("fault", FAULTS)
def test_mends_with_a_note_and_cuts_each_line_once(sketch, tmp_path, fault):
    fault(sketch.circle(30, 25, 10))
    job = sketch.read()
    assert totals(job) == (1, 1, pytest.approx(PLATE_AREA, rel=2e-4))
    assert job.notes
    assert not job.warnings
    pipeline.pair(sketch.path, tmp_path / "out")
    cut = sum(line.length for line in true_curves(tmp_path / "out/clusters.dxf", ["0"]))
    assert cut == pytest.approx(300 + 20 * math.pi, abs=0.05)
    assert not pipeline.inspect(tmp_path / "out/clusters.dxf").warnings


@pytest.mark.parametrize(("line_over", "arc_over"), [(1, 0), (0, 5), (0, 2), (0.3, 3)])
def test_overshoots_at_tangent_joints_are_trimmed(sketch, line_over, arc_over):
    sketch.lines([(100, 10 - line_over), (100, 50), (0, 50), (0, 0), (90 + line_over, 0)], close=False)
    sketch.model.add_arc((90, 10), 10, -90 - arc_over, arc_over)
    job = sketch.read()
    assert totals(job) == (1, 0, pytest.approx(4900 + 25 * math.pi, rel=1e-4))
    assert not job.warnings
    assert len(job.parts[0].entities) == 5


def test_slit_drawn_there_and_back_is_cut_once(sketch, tmp_path):
    pipeline.pair(sketch.ring([(0, 0), (50, 0), (50, 20), (50, 0), (100, 0), (100, 50), (0, 50)]).save(), tmp_path)
    assert sum(line.length for line in true_curves(tmp_path / "clusters.dxf", ["0"])) == pytest.approx(320)


def test_copy_that_slipped_a_little_is_no_second_part(sketch):
    assert totals(sketch.ring(box(100, 50)).ring(box(100, 50, 0.05, 0.05)).read()) == (1, 0, pytest.approx(5000))


@pytest.mark.parametrize("draw", [lambda s: s.ring(box(40, 50)), lambda s: s.circle(50, 25, 25)])
def test_shape_on_the_edge_of_another_is_warned_of(sketch, draw):
    assert codes(draw(sketch.ring(box(100, 50))).read().warnings) == {"outlines-touch"}


def test_closing_gaps_spares_a_tiny_finely_divided_hole(sketch):
    hole = [(70 + 0.06 * math.cos(k * math.pi / 12), 25 + 0.06 * math.sin(k * math.pi / 12)) for k in range(24)]
    job = sketch.lines(box(100, 50)).lines(hole).read(gap=0.5)
    assert totals(job) == (1, 1, pytest.approx(5000 - 12 * 0.06**2 * math.sin(math.pi / 12)))


def test_open_outline_names_the_place_and_a_gap_that_closes_it(sketch):
    sketch.lines([(0, 0), (100, 0), (100, 50), (0, 50), (0, 0.42)], close=False).circle(30, 25, 10).ring(box(9, 9, 200))
    job = sketch.read()
    assert totals(job) == (1, 0, 81)
    (warning,) = job.warnings
    assert re.search(r"job.dxf: outline on layer 0 is open by 0.42 mm at \(0.0, 0.[04]\).* 1 hole", warning.message)
    assert totals(sketch.read(gap=re.search(r"--gap (\S+)", warning.message)[1]))[:2] == (2, 1)


def test_outline_with_several_tabs_asks_for_the_widest(sketch):
    sketch.lines([(50, 0), (100, 0), (100, 50), (52, 50)], close=False).lines(
        [(50, 50), (0, 50), (0, 0), (49, 0)], close=False
    )
    with pytest.raises(pipeline.InputError, match=r"open by 2 mm.*--gap 2\.1"):
        sketch.read()


def test_open_hole_is_warned_of(sketch):
    sketch.lines(box(100, 50)).model.add_arc((30, 25), 10, 5, 355)
    assert codes(sketch.read().warnings) == {"open-outline"}


def test_stray_line_outside_is_warned_of(sketch):
    assert codes(sketch.plate().lines([(200, 0), (260, 0)], close=False).read().warnings) == {"stray-line"}


@pytest.mark.parametrize("draw", [Sketch.lines, Sketch.ring])
@pytest.mark.parametrize(("choice", "parts", "warned"), [(None, 1, True), ("keep", 1, False), ("split", 2, False)])
def test_line_across_a_shape_is_the_users_choice(sketch, draw, choice, parts, warned):
    job = draw(sketch, box(100, 50)).lines([(30, 0), (30, 50)], close=False).read(shared_lines=choice)
    assert totals(job) == (parts, 0, pytest.approx(5000))
    assert codes(job.warnings) == ({"shared-line"} if warned else set())


def test_whole_outlines_that_touch_stay_apart_and_the_void_between_them_is_no_part(sketch):
    for column, row in [(c, r) for c in range(3) for r in range(3) if (c, r) != (1, 1)]:
        sketch.lines(box(10, 10, 10 * column, 10 * row))
    job = sketch.read()
    assert totals(job) == (8, 0, pytest.approx(800))
    assert codes(job.warnings) == {"outlines-touch"}


def test_crossing_outlines_are_warned_of(sketch, tmp_path):
    assert codes(sketch.ring(box(50, 50)).ring(box(50, 40, 30, 30)).read().warnings) == {"outlines-overlap"}
    bow_tie = Sketch(tmp_path / "bow.dxf").ring([(0, 0), (100, 50), (100, 0), (0, 50)])
    assert codes(bow_tie.read().warnings) == {"outlines-touch"}


def test_overlapping_holes_become_one_valid_hole(sketch):
    job = sketch.ring(box(100, 50)).ring(box(20, 20, 10, 10)).ring(box(20, 20, 20, 20)).read()
    assert totals(job) == (1, 1, pytest.approx(5000 - 700))
    assert job.warnings


def _pieces():
    """Lines, and arcs as (centre, radius, start, end): two lugs, and a plate with a part in its window."""
    lines, arcs = [], []

    def path(points):
        lines.extend(itertools.pairwise(points))

    for x in (0, 70):
        path([(x + 40, 20), (x, 20), (x, 0), (x + 40, 0)])
        arcs += [((x + 40, 10), 10, -90, 90), ((x + 40, 10), 4, 0, 360)]
    path([(-0.4, 40), (120, 40), (120, 120), (0, 120), (0, 40.04)])
    path([(20, 120), (90, 120)])
    path([(20, 60), (80, 60), (80, 100), (20, 100), (20, 60)])
    path([(30, 70), (60, 70), (30, 90), (30, 70)])
    return lines, arcs


@given(st.integers(0, 10**6), st.floats(0, 360), st.floats(-1e6, 1e6))
def test_shuffling_reversing_splitting_turning_and_moving_change_nothing(tmp_path_factory, seed, angle, far):
    chance, (lines, arcs), shift = random.Random(seed), _pieces(), (far, -far / 3)
    sketch = Sketch(tmp_path_factory.mktemp("moved") / "job.dxf")
    entities = []
    for start, end in lines:
        shares = [0, *sorted(chance.sample(range(1, 20), chance.randrange(3))), 20]
        points = turned(
            [[a + (b - a) * share / 20 for a, b in zip(start, end, strict=True)] for share in shares], angle, shift
        )
        entities += [(sketch.model.add_line, ends[:: chance.choice([1, -1])]) for ends in itertools.pairwise(points)]
    for centre, radius, start, end in arcs:
        middle, (centre,) = start + (end - start) * chance.uniform(0.1, 0.9), turned([centre], angle, shift)
        entities += [
            (sketch.model.add_arc, (centre, radius, a + angle, b + angle)) for a, b in ((start, middle), (middle, end))
        ]
    chance.shuffle(entities)
    for add, arguments in entities:
        add(*arguments)
    job = sketch.read()
    assert not job.warnings
    assert [(part.id, part.quantity, len(part.holes)) for part in job.parts] == [
        ("job-1", 1, 1),
        ("job-2", 2, 1),
        ("job-3", 1, 0),
    ]
    assert [part.area for part in job.parts] == pytest.approx([7200, 800 + 34 * math.pi, 300], rel=1e-3)
