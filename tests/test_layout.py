"""The rules that hold the package's shape."""

import ast
import re
from pathlib import Path

import pytest

import pipeline
from pipeline.planning import planner

PACKAGE = Path(pipeline.__file__).parent
SOURCES = sorted(PACKAGE.rglob("*.py"))

TOP_DOWN = [
    "__main__",
    "cli",
    "web",
    "__init__",
    "run",
    "warm_up",
    "pinning",
    "finishing",
    "verify",
    "planning",
    "nesting",
    "pairing",
    "packing",
    "io",
    "drawing",
    "clusters",
    "groups",
    "geometry",
    "compiled",
    "settings",
    "stock",
    "colors",
    "progress",
    "model",
    "sketch",
    "units",
    "wording",
    "paths",
    "shell",
    "limits",
    "errors",
    "tolerances",
]
ONLY = {
    "verify": {"model", "tolerances"},
    "packing": {"compiled", "progress", "model", "tolerances"},
}
NEVER = {"planning": {"io", "drawing"}, "nesting": {"io", "drawing"}, "pairing": {"io", "drawing", "packing"}}
LIBRARIES = {
    "pandas": "io",
    "jinja2": "io",
    "networkx": "pairing",
    "highspy": "planning pinning",
    "click": "cli",
    "rich": "cli",
    "starlette": "web",
    "uvicorn": "web",
}


def layer_of(path):
    return path.relative_to(PACKAGE).parts[0].removesuffix(".py")


def imports(path):
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name.split(".") for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert not node.level, f"{path} has a relative import"
            yield from ([*node.module.split("."), alias.name] for alias in node.names)


@pytest.mark.parametrize("layer", sorted(set(map(layer_of, SOURCES))))
def test_imports_point_down(layer):
    allowed = ONLY.get(layer, set(TOP_DOWN[TOP_DOWN.index(layer) :])) - NEVER.get(layer, set()) | {layer}
    for path in (path for path in SOURCES if layer_of(path) == layer):
        for library, *inner in imports(path):
            if library == "pipeline":
                assert (inner[0] if inner else "__init__") in allowed, path
            assert layer in LIBRARIES.get(library, layer).split(), path


def test_only_the_dxf_and_dwg_packages_know_dxf_documents():
    for path in SOURCES:
        if path.parent.name not in ("dxf", "dwg") and path.name != "samples.py":
            used = {name[1] if len(name) > 1 else "" for name in imports(path) if name[0] == "ezdxf"}
            assert used <= {"math", "tools", "colors"}, path


def test_manual_lists_the_packages_in_the_order_of_the_imports(pytestconfig):
    page = (pytestconfig.rootpath / "docs/architecture.md").read_text(encoding="utf-8")
    rows = re.findall(r"(?m)^\| (`.*?) \|", page.split("## The planner")[0])
    listed = [name for row in rows for name in re.findall(r"`(\w+)/?`", row)]
    assert listed == TOP_DOWN


def test_every_tolerance_stands_in_one_place():
    for path in SOURCES:
        if path.name != "tolerances.py":
            tree = ast.parse(path.read_text(encoding="utf-8"))
            in_tables = {id(n) for table in ast.walk(tree) if isinstance(table, ast.Dict) for n in ast.walk(table)}
            numbers = [n.value for n in ast.walk(tree) if isinstance(n, ast.Constant) and id(n) not in in_tables]
            assert not [number for number in numbers if isinstance(number, float) and 0 < number < 1e-3], path


def test_every_number_that_tunes_the_planner_stands_in_its_config():
    for path in (PACKAGE / "planning").rglob("*.py"):
        if path.name not in ("config.py", "shortage.py"):
            nodes = ast.walk(ast.parse(path.read_text(encoding="utf-8")))
            numbers = {n.value for n in nodes if isinstance(n, ast.Constant) and isinstance(n.value, int | float)}
            # Counts of one or two, turns, the digits that order clusters, and the bits of a seed.
            assert numbers <= {0, 1, 2, 3, 30, 90, 180, 360}, path


def test_every_pass_is_listed_once_and_the_manual_has_them_in_that_order(pytestconfig):
    names = [pass_.run.__module__.rpartition(".")[2] for pass_ in planner.PASSES]
    assert sorted(names) == sorted(path.stem for path in (PACKAGE / "planning/passes").glob("[!_]*.py"))
    page = (pytestconfig.rootpath / "docs/algorithm.md").read_text(encoding="utf-8")
    assert re.findall(r"(?m)^\| `(\w+)` \|", page.split("| pass |")[1].split("\n\n")[0]) == names
