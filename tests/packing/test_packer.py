import numpy as np
import pytest
import rectpack
import shapely
from hypothesis import given
from hypothesis import strategies as st

from pipeline.model import Stock
from pipeline.packing.packer import Rectangles, pack, stock_used


def packed(sizes, counts, can_turn, stock, effort=0.1):
    """Sheets and the area used of the last, after checking the layout."""
    sizes, can_turn = np.array(sizes, float), np.broadcast_to(can_turn, len(sizes))
    patterns = pack(Rectangles(sizes, np.array(counts), can_turn), stock, effort)
    placed = np.zeros(len(sizes), int)
    for kinds, corners, turned, repeats in patterns:
        far = corners + np.where(turned[:, None], sizes[kinds, ::-1], sizes[kinds])
        assert corners.min() >= 0
        assert (far <= np.add(stock, 1e-5)).all()
        assert can_turn[kinds[turned]].all()
        boxes = shapely.box(*(corners + 1e-5).T, *(far - 1e-5).T)
        assert shapely.STRtree(boxes).query(boxes).shape[1] == len(boxes)
        placed += repeats * np.bincount(kinds, minlength=len(sizes))
    assert placed.tolist() == list(counts)
    return stock_used(patterns, sizes, stock)


@given(st.integers(0, 10**6), st.booleans())
def test_layouts_are_valid(seed, strip):
    random = np.random.default_rng(seed)
    kinds = random.integers(1, 30)
    sizes = random.uniform(1, 100, (kinds, 2)).round(random.integers(0, 3))
    sheets, _ = packed(
        sizes, random.integers(1, 20, kinds), random.random(kinds) < 0.5, Stock(np.inf if strip else 230, 100), 0.01
    )
    assert sheets >= 1


def test_exact_fits_survive_rounding():
    assert packed([(0.1, 0.1)], [210], False, Stock(0.7, 0.3))[0] == 10


def test_pinwheel_needs_the_search():
    assert packed([(30, 20), (10, 10)], [4, 1], True, Stock(50, 50))[0] == 1


def test_lock_is_honoured_at_a_cost():
    assert packed([(30, 10)], [4], True, Stock(40, 30))[0] == 1
    assert packed([(30, 10)], [4], False, Stock(40, 30))[0] == 2


@pytest.mark.parametrize(("size", "used"), [((20, 50), 20 * 100), ((100, 10), 200 * 10)])
def test_last_sheet_keeps_the_largest_offcut(size, used):
    assert packed([size], [22], False, Stock(200, 100)) == (2, used)


@pytest.mark.parametrize("stock", [Stock(2000, 1000), Stock(np.inf, 1000)])
def test_hundred_thousand_rectangles_pack_tightly(stock):
    sizes = np.random.default_rng(1).integers(20, 200, (50, 2))
    sheets, last = packed(sizes, [2000] * 50, True, stock)
    assert sizes.prod(axis=1).sum() * 2000 / ((sheets - 1) * 2e6 + last) > 0.93


@pytest.mark.parametrize("seed", range(4))
def test_never_more_sheets_than_rectpack(seed):
    sizes = np.random.default_rng(seed).integers(30, 300 * (seed + 1), (200, 2))
    theirs = rectpack.newPacker()
    for size in sizes.tolist():
        theirs.add_rect(*size)
    theirs.add_bin(2500, 1250, count=200)
    theirs.pack()
    assert packed(sizes, [1] * 200, True, Stock(2500, 1250), 1)[0] <= len(theirs)
