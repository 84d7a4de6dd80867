"""Marks for tests that only some operating systems can run. `.ci/windows` runs those of Windows."""

import sys

import pytest

only_on_windows = pytest.mark.skipif(sys.platform != "win32", reason="needs Windows")


def not_on_windows(reason):
    return pytest.mark.skipif(sys.platform == "win32", reason=f"not on Windows: {reason}")
