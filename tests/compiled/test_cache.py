import ast
import os
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import pytest

from pipeline.compiled import cache
from pipeline.paths import plain


@pytest.fixture
def package(tmp_path):
    return shutil.copytree(cache.PACKAGE, tmp_path / "pipeline", ignore=shutil.ignore_patterns("__pycache__"))


@pytest.mark.parametrize("name", ["tolerances.py", "compiled/decorators.py", "nesting/grid/vectors.py"])
def test_key_changes_with_what_kernels_are_made_from(package, name):
    before = cache.source_key(package)
    with (package / name).open("a") as file:
        file.write("CHANGED = 1\n")
    assert cache.source_key(package) != before


def test_key_does_not_depend_on_line_endings(package):
    for path in package.rglob("*.py"):
        path.write_bytes(path.read_bytes().replace(b"\r\n", b"\n").replace(b"\n", b"\r\n"))
    assert cache.source_key(package) == cache.source_key(cache.PACKAGE)


def test_key_covers_every_kernel_and_every_module_that_one_reads():
    keyed, kernels = set(cache.kernel_sources(cache.PACKAGE)), 0
    for path in cache.PACKAGE.rglob("*.py"):
        tree = ast.parse(path.read_text(encoding="utf-8"))
        homes = {
            alias.asname or alias.name: [*node.module.split(".")[1:], alias.name]
            for node in tree.body
            if isinstance(node, ast.ImportFrom) and node.module.startswith("pipeline")
            for alias in node.names
        }
        for function in (node for node in tree.body if isinstance(node, ast.FunctionDef)):
            if {"kernel", "step", "hot_step"} & set(map(ast.unparse, function.decorator_list)):
                kernels += 1
                assert path in keyed
                for name in {node.id for node in ast.walk(function) if isinstance(node, ast.Name)} & homes.keys():
                    home = cache.PACKAGE / homes[name][0]
                    assert (home / "__init__.py" if home.is_dir() else home.with_suffix(".py")) in keyed
    assert kernels > 40


def test_kernels_are_cached_elsewhere_when_the_install_is_read_only(package, monkeypatch, tmp_path):
    # A file in the way of __pycache__ stops even root from writing there.
    (package / "__pycache__").touch()
    monkeypatch.setattr(cache, "PACKAGE", package)
    monkeypatch.setattr(cache.numba.config, "CACHE_DIR", "")
    monkeypatch.setattr(cache.platformdirs, "user_cache_dir", lambda name: tmp_path / "user" / name)
    assert plain(cache.cache_folder.__wrapped__()).startswith(str(tmp_path / "user" / "hullpair"))


def test_folder_that_refuses_files_is_asked_once(package, monkeypatch, tmp_path):
    """As on Windows, where the folder seems writable, and tempfile would go on trying other names."""
    attempts = []

    def refuse(path, *_):
        attempts.append(path)
        raise PermissionError(13, "Access is denied")

    monkeypatch.setattr(cache, "PACKAGE", package)
    monkeypatch.setattr(cache.numba.config, "CACHE_DIR", "")
    monkeypatch.setattr(cache.platformdirs, "user_cache_dir", lambda name: tmp_path / name)
    monkeypatch.setattr(tempfile, "TemporaryFile", None)
    with monkeypatch.context() as patch:
        patch.setattr("os.open", refuse)
        assert cache.cache_folder.__wrapped__() == ""
    assert len(attempts) == 2


def test_every_kernel_first_borrows_its_arrays():
    """One that does not is as right, but up to three times as slow."""
    trees = [ast.parse(path.read_text(encoding="utf-8")) for path in cache.kernel_sources(cache.PACKAGE)]
    functions = [node for tree in trees for node in tree.body if isinstance(node, ast.FunctionDef)]
    kernels = [function for function in functions if "kernel" in map(ast.unparse, function.decorator_list)]
    assert len(kernels) > 10
    for kernel in kernels:
        arrays = [arg.arg for arg in kernel.args.args if ast.unparse(arg.annotation) not in ("int", "float", "bool")]
        first = kernel.body[bool(ast.get_docstring(kernel))]
        assert re.findall(r"\w+", ast.unparse(first)) == [*arrays, "borrowed", *arrays], kernel.name


def flipped_in_the_middle(data):
    middle = len(data) // 3
    return data[:middle] + bytes(64) + data[middle + 64 :].replace(b"\x48\x89", b"\xcc\xcc")


@pytest.mark.parametrize(
    ("pattern", "damage"),
    [("*", lambda _: b""), ("*.nbi", lambda data: data[:-9]), ("*.nbc", flipped_in_the_middle)],
)
def test_damaged_kernels_are_built_again_with_a_note(tmp_path, pattern, damage):
    script = (
        "import logging, numpy; logging.basicConfig(level='INFO'); from pipeline.geometry.apart import are_apart\n"
        "ring = numpy.array([[0., 0], [1, 0], [0, 1]]); print(are_apart(ring, ring + 5, 1.), are_apart(ring, ring, 1.))"
    )

    def run():
        environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}
        done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, env=environment)
        assert done.stdout == "True False\n", done.stderr
        return done.stderr

    assert "damaged" not in run()
    for path in filter(Path.is_file, tmp_path.rglob(pattern)):
        path.write_bytes(damage(path.read_bytes()))
    assert "is damaged, and is built again" in run()
    assert run() == ""
