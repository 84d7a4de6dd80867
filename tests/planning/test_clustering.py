import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

import pipeline
from tests import references
from tests.drawings import QUARTERS, TRAPEZOID, instance, star


def test_clusters_keep_to_the_size_limit(pair):
    sizes = [max(len(c.members) for c in pair((TRAPEZOID, 24, None), max_cluster=most).clusters) for most in (1, 2, 6)]
    assert sizes == [1, 2, 6]


@settings(max_examples=6)
@given(st.integers(0, 10**6))
def test_more_freedom_is_never_worse(tmp_path_factory, seed):
    random = np.random.default_rng(seed)
    path = instance(
        tmp_path_factory.mktemp("free") / "job.json",
        *((star(random), int(random.integers(1, 5)), None) for _ in range(5)),
    )
    ladder = [{"rotations": "0"}, {"rotations": "0,180"}, {"rotations": QUARTERS}, {}, {"mirror": True}]
    ladder += [{"mirror": True, "shape": "true"}, {"mirror": True, "shape": "true", "max_cluster": 4}]
    densities = [pipeline.pair(path, **options).density for options in ladder]
    assert (np.diff(densities) >= -1e-9).all()


@settings(max_examples=15)
@given(st.integers(0, 10**6))
def test_random_jobs_nest_validly(tmp_path_factory, seed):
    random, folder = np.random.default_rng(seed), tmp_path_factory.mktemp("random")
    choices = [None, [0], [0, 180], QUARTERS, [0, 90], [30, 75, 210]]
    items = [
        (star(random), int(random.integers(1, 12)), choices[random.integers(6)]) for _ in range(random.integers(1, 6))
    ]
    stock = {"sheet": "260x170"} if seed % 2 else {"strip": 200}
    options = {"spacing": random.choice([0, 2.5]), "margin": random.choice([0, 4]), "mirror": bool(random.integers(2))}
    pipeline.nest(instance(folder / "job.json", *items), folder / "out", effort=0.02, **stock, **options)
    references.checked(folder / "out")
