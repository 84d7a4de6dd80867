"""`pair` is judged by the stock that a rectangle packer then takes."""

import numpy as np
import pandas as pd
import pytest
import shapely

import pipeline
from pipeline.io.reports.summary import summary
from tests import references
from tests.drawings import ELL, TRIANGLE


def panes(seed, count=24):
    random = np.random.default_rng(seed)
    return [
        shapely.MultiPoint(random.uniform(0, 1, (7, 2)) * random.uniform(400, 800, 2)).convex_hull for _ in range(count)
    ]


def stock_for(result):
    """The cut list, packed as a job of plain rectangles."""
    cut_list = pd.DataFrame(
        [(c.id, c.width, c.height, c.quantity) for c in result.clusters], columns=["name", "length", "width", "qty"]
    )
    return references.stock_used(pipeline.nest(cut_list, sheet="1400x1000", max_cluster=1))


@pytest.mark.parametrize("seed", range(3))
def test_larger_clusters_take_no_more_stock_than_pairs(seed):
    options = {"sheet": "1400x1000", "rotations": "0,90,180,270", "effort": 0.3}
    as_pairs, larger = (stock_for(pipeline.pair(panes(seed), max_cluster=most, **options)) for most in (2, 8))
    assert larger <= as_pairs


RING = shapely.box(0, 0, 200, 200).difference(shapely.box(20, 20, 180, 180))
HOOK = shapely.Polygon([(0, 0), (100, 0), (100, 15), (15, 15), (15, 100), (0, 100)])


@pytest.mark.parametrize(
    ("shapes", "options", "is_said"),
    [
        ([HOOK] * 6, {}, True),
        ([RING, *[shapely.box(0, 0, 70, 70)] * 4], {}, True),
        ([RING, *[shapely.box(0, 0, 70, 70)] * 4], {"no_parts_in_holes": True}, False),
        ([RING] * 4, {}, False),
        ([HOOK], {}, False),
        ([HOOK] * 6, {"shape": "true"}, False),
        ([HOOK] * 6, {"cuts": "saw"}, False),
        ([shapely.Polygon(TRIANGLE)] * 6 + [shapely.Polygon(ELL)], {}, False),
    ],
)
def test_summary_says_when_true_shapes_would_save_much_more(shapes, options, is_said):
    result = pipeline.pair(shapes, **options)
    assert any("--shape true" in text for _, text in summary(result)) == is_said
    if is_said:
        assert pipeline.pair(shapes, shape="true", max_cluster=8).saving > result.saving + 0.1 * result.boxed_area
