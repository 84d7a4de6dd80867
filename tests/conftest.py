import subprocess
import sys

import pytest
from hypothesis import settings

import pipeline
from pipeline.io.samples import write_samples
from tests import browser, references
from tests.drawings import Sketch, instance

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


@pytest.fixture
def pair(tmp_path):
    def pair(*items, **options):
        result = pipeline.pair(instance(tmp_path / "job.json", *items), tmp_path / "out", **options)
        references.checked(tmp_path / "out")
        return result

    return pair


@pytest.fixture(scope="session")
def chromium():
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=browser.CHROMIUM, args=browser.FLAGS)


@pytest.fixture
def page(chromium):
    """Fails the test if a script does."""
    context, errors = chromium.new_context(viewport={"width": 1280, "height": 900}), []
    page = context.new_page()
    page.on("pageerror", lambda error: errors.append(error))
    yield page
    context.close()
    assert not errors
