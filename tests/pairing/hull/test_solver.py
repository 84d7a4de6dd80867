import numpy as np
import pytest
import shapely

import pipeline
from tests import references
from tests.drawings import ELL, TRIANGLE, box, turned


def regular(count, turn=0.0):
    angles = turn + 2 * np.pi * np.arange(count) / count
    return np.column_stack([np.cos(angles), np.sin(angles)])


def cloud(random, count=7):
    return random.normal(size=(count, 2))


def spun(random, points):
    return np.array(turned(points, random.uniform(0, 360)))


def grid(random):
    return np.vstack([[[0, 0], [1, 0], [0, 1]], random.integers(0, 5, (4, 2))]).astype(float)


PADDED = np.array([[0, 0], [1, 0], [2, 0], [2, 0], [3, 0], [3, 1], [3, 2], [1.5, 1], [0, 0]], float)
ORDINARY = {
    "random": lambda r: (cloud(r), cloud(r)),
    "either winding": lambda r: (references.hull(cloud(r))[::-1], references.hull(cloud(r))),
    "vertical and parallel edges": lambda r: (np.array(box(*r.uniform(1, 5, 2))), np.array(box(*r.uniform(1, 5, 2)))),
    "identical": lambda r: (p := cloud(r), p),
    "point-mirrored": lambda r: (p := cloud(r), -p),
    "regular": lambda r: (regular(r.integers(3, 9)), regular(r.integers(3, 9), r.choice([0, np.pi / 4, np.pi]))),
    "integer grid": lambda r: (grid(r), grid(r)),
    "collinear and repeated": lambda r: (PADDED, grid(r)),
    "collinear up to rounding": lambda r: (p := spun(r, PADDED), p[::-1] * r.choice([1, -1])),
}
EXTREME = {
    "slivers": lambda r: (spun(r, cloud(r) * (1000, 1)), spun(r, cloud(r) * (1000, 1))),
    "parallel slivers": lambda r: (p := spun(r, cloud(r) * (1000, 1)), p * r.choice([1, -1])),
    "sizes far apart": lambda r: (cloud(r) * r.choice([1e4, 1e-4]), cloud(r)),
    "far from the origin": lambda r: (cloud(r) * 20 + 1e7, cloud(r) * 20 - 1e7),
}


@pytest.mark.parametrize("kind", ORDINARY | EXTREME)
def test_agrees_with_brute_force_and_gives_a_touching_position(kind):
    random, tolerance = np.random.default_rng(5), 1e-9 if kind in ORDINARY else 1e-7
    for _ in range(12):
        p, q = (ORDINARY | EXTREME)[kind](random)
        found = pipeline.minimal_hull(p, q)
        assert found.area == pytest.approx(references.least_hull_area(p, q), rel=tolerance)
        p, q = p - p[0], q - p[0] + found.translation
        assert references.hull_area(p, q) == pytest.approx(found.area, rel=tolerance)
        one, other = shapely.Polygon(references.hull(p)), shapely.Polygon(references.hull(q))
        assert one.distance(other) < tolerance * found.area**0.5
        assert not one.buffer(-tolerance * found.area**0.5).intersects(other)


@pytest.mark.parametrize("kind", ORDINARY)
def test_curve_has_at_most_three_points_a_vertex_and_is_straight_between_them(kind):
    random = np.random.default_rng(6)
    for _ in range(12):
        p, q = (references.hull(shape) for shape in ORDINARY[kind](random))
        curve = pipeline.added_area_curve(p, q)
        assert len(curve.added_areas) <= 3 * (len(p) + len(q))
        own = references.hull_area(p) + references.hull_area(q)
        for share in (0, 0.4):
            shifts, areas = (
                (1 - share) * v + share * np.roll(v, -1, axis=0) for v in (curve.translations, curve.added_areas)
            )
            assert areas + own == pytest.approx([references.hull_area(p, q + shift) for shift in shifts], rel=1e-9)
        assert curve.added_areas.min() + own == pytest.approx(pipeline.minimal_hull(p, q).area, rel=1e-12)


def test_best_position_need_not_be_vertex_to_vertex():
    p, q = regular(3) * 4, regular(5, 0.3)
    at_corners = min(references.hull_area(p, q + a - b) for a in p for b in q if _only_touch(p, q + a - b))
    assert pipeline.minimal_hull(p, q).area == pytest.approx(references.least_hull_area(p, q))
    assert pipeline.minimal_hull(p, q).area < 0.995 * at_corners


def _only_touch(p, q):
    return shapely.Polygon(p).intersection(shapely.Polygon(q)).area < 1e-12


def test_triangle_and_its_half_turn_add_nothing():
    assert pipeline.minimal_hull(TRIANGLE, -np.array(TRIANGLE)).area == pytest.approx(4800)


def test_concave_polygon_is_convexified():
    assert pipeline.minimal_hull(shapely.Polygon(ELL), box(100, 10)).area == pytest.approx(8750 + 1000)


def test_star_that_winds_twice_is_not_taken_for_convex():
    star = regular(5)[[0, 2, 4, 1, 3]]
    assert pipeline.minimal_hull(star, star).area == pytest.approx(references.least_hull_area(star, star))


def test_two_fine_circles_give_a_stadium():
    assert pipeline.minimal_hull(regular(50_000), regular(50_001)).area == pytest.approx(np.pi + 4, rel=1e-7)


def test_matrix_holds_every_pair_on_any_number_of_threads(monkeypatch):
    random = np.random.default_rng(7)
    polygons = [cloud(random, 12) for _ in range(220)]
    monkeypatch.setenv("NUMBA_NUM_THREADS", "1")
    alone = pipeline.minimal_hull_areas(polygons)
    monkeypatch.setenv("NUMBA_NUM_THREADS", "3")
    areas = pipeline.minimal_hull_areas(polygons)
    assert (areas == alone).all()
    assert (areas == areas.T).all()
    for i, j in ((0, 0), (3, 219), (150, 7)):
        assert areas[i, j] == pytest.approx(references.least_hull_area(polygons[i], polygons[j]), rel=1e-9)
    assert pipeline.minimal_hull_areas([]).shape == (0, 0)


@pytest.mark.parametrize(
    ("shape", "words"),
    [
        ([(0, 0), (1, 1), (2, 2)], "no area"),
        ([(0, 0), (0.1, 0.3), (0.2, 0.6), (0.7, 2.1)], "no area"),
        ([(1, 1)] * 4, "no area"),
        ([(0, 0), (1, 1)], "no area"),
        (shapely.Polygon(), "no area"),
        ([(0, 0), (1, 0), (np.nan, 1)], "not finite"),
        ([(0, 0), (1, 0), (np.inf, 1)], "not finite"),
        ([1, 2, 3], r"\(n, 2\)"),
        ("square", r"\(n, 2\)"),
    ],
)
def test_bad_shape_gets_a_clear_error(shape, words):
    with pytest.raises(ValueError, match=f"shape 2 .*{words}"):
        pipeline.minimal_hull(TRIANGLE, shape)


@pytest.mark.parametrize(
    "needle",
    [
        [(0, 0), (1e-19, 0), (1e-19, 3e-5), (0, 3e-5)],
        [(2e-5, 9.999999999999986e-6), (2e-5, 1e-5), (1.0000000000000006e-5, 2.0000000000000005e-5), (0, 3e-5)],
    ],
)
def test_shape_no_wider_than_rounding_is_refused(needle):
    with pytest.raises(pipeline.InputError, match="shape 2 has no area"):
        pipeline.minimal_hull([(0, 0), (2, 0), (2, 3), (0, 3)], needle)
