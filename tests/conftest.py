import subprocess
import sys

import pytest
from hypothesis import settings

from pipeline.io.samples import write_samples
from tests.drawings import Sketch

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=40)
settings.load_profile("seeded")


@pytest.fixture
def sketch(tmp_path):
    return Sketch(tmp_path / "job.dxf")


@pytest.fixture(scope="session")
def samples(tmp_path_factory):
    folder = tmp_path_factory.mktemp("samples")
    write_samples(folder)
    return folder


@pytest.fixture
def command():
    def run(*arguments, **options):
        done = subprocess.run(
            [sys.executable, "-m", "pipeline", *map(str, arguments)],
            capture_output=True,
            text=True,
            check=False,
            **options,
        )
        assert "Traceback" not in done.stderr
        return done

    return run
