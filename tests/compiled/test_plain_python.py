"""With NUMBA_DISABLE_JIT the kernels run as Python, where an overflow is a warning and an index is checked."""

import os

import pytest

import pipeline
from pipeline import warm_up
from tests import references
from tests.drawings import ELL, TRIANGLE, box, instance

PLAIN = os.environ | {"NUMBA_DISABLE_JIT": "1", "PYTHONWARNINGS": "error::RuntimeWarning"}


@pytest.mark.parametrize("options", [{"sheet": "260x210"}, {"strip": 170}])
def test_nest_gives_the_layout_of_the_compiled_kernels(command, tmp_path, options):
    path = instance(tmp_path / "job.json", (ELL, 3, [0, 180]), (TRIANGLE, 3, [0, 180]), (box(20, 20), 1, [0]))
    flags = [text for name, value in options.items() for text in (f"--{name}", value)]
    done = command("nest", path, "-o", tmp_path / "out", "--spacing", 1, *flags, env=PLAIN)
    assert done.returncode == 0
    assert "NUMBA_DISABLE_JIT" in done.stderr
    pipeline.nest(path, tmp_path / "compiled", spacing=1, effort=warm_up._PLAIN_PYTHON_EFFORT, **options)
    plain, compiled = (references.checked(tmp_path / name) for name in ("out", "compiled"))
    assert plain["stock_used"] == pytest.approx(compiled["stock_used"])
