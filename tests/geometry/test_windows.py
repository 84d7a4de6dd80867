"""Free rectangles between others, and the sets whose boxes interlock."""

from itertools import combinations, product

import numpy as np
import pytest
import shapely

from pipeline.geometry.windows import clear_of, interlocking


def random_boxes(random, count, side=8):
    corners = random.integers(0, side - 1, (count, 2))
    return np.hstack([corners, corners + random.integers(1, 3, (count, 2))]).astype(float)


@pytest.mark.parametrize("seed", range(10))
def test_free_rectangles_are_all_those_that_cannot_grow(seed):
    obstacles = random_boxes(np.random.default_rng(seed), 5)
    blocked = shapely.union_all(shapely.box(*obstacles.T))
    spans = list(combinations(range(9), 2))
    free = [
        (x0, y0, x1, y1)
        for (x0, x1), (y0, y1) in product(spans, spans)
        if not shapely.box(x0, y0, x1, y1).intersection(blocked).area
    ]
    steps = np.diag([-1, -1, 1, 1])
    largest = {box for box in free if not any(tuple(np.add(box, step)) in free for step in steps)}
    assert sorted(map(tuple, clear_of(np.array([[0.0, 0, 8, 8]]), obstacles, 0, 1).tolist())) == sorted(largest)


@pytest.mark.parametrize("seed", range(10))
def test_sets_are_those_that_joining_two_at_a_time_ends_with(seed):
    boxes = shapely.box(*(bounds := random_boxes(np.random.default_rng(seed), 12, 16)).T)

    def reach(indices):
        return shapely.union_all(boxes[indices]).envelope.buffer(0.5, join_style="mitre")

    sets = [[k] for k in range(len(boxes))]
    while pair := next((p for p in combinations(sets, 2) if reach(p[0]).intersection(reach(p[1])).area), None):
        sets = [indices for indices in sets if indices not in pair] + [sorted(pair[0] + pair[1])]
    assert sorted(interlocking(bounds, 1)) == sorted(sets)
