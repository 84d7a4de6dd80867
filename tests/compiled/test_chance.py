import numpy as np

from pipeline.compiled import random_below


def test_generator_gives_its_published_ten_thousandth_number():
    # The C++ standard fixes this value for minstd_rand.
    state, draw = np.array([1], np.int64), getattr(random_below, "py_func", random_below)
    with np.errstate(over="raise"):
        draws = [draw(state, 0, 10) for _ in range(10_000)]
    assert state[0] == 399_268_537
    assert np.bincount(draws).min() > 900
