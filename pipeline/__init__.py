"""hullpair: irregular parts into tight clusters for a rectangle packer, and sheets to cut.

The names below are the public API. Everything else in this package may change.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from pipeline.errors import HullpairError, InputError, OptionError, OutputError

if TYPE_CHECKING:
    from pipeline.model import Cluster, Job, Part, Result, Sheet
    from pipeline.pairing.minimal import AddedAreaCurve, MinimalHull, added_area_curve, minimal_hull, minimal_hull_areas
    from pipeline.run import inspect, nest, pair, place

__version__ = "0.1.0"
__all__ = [
    "AddedAreaCurve",
    "Cluster",
    "HullpairError",
    "InputError",
    "Job",
    "MinimalHull",
    "OptionError",
    "OutputError",
    "Part",
    "Result",
    "Sheet",
    "added_area_curve",
    "inspect",
    "minimal_hull",
    "minimal_hull_areas",
    "nest",
    "pair",
    "place",
]

# Imported on first use, so that `hullpair --help` need not wait for Numba and ezdxf.
_HOMES = {
    "pipeline.model": ("Cluster", "Job", "Part", "Result", "Sheet"),
    "pipeline.pairing.minimal": (
        "AddedAreaCurve",
        "MinimalHull",
        "added_area_curve",
        "minimal_hull",
        "minimal_hull_areas",
    ),
    "pipeline.run": ("inspect", "nest", "pair", "place"),
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        for module, names in _HOMES.items():
            if name in names:
                return getattr(import_module(module), name)
        raise AttributeError(f"module 'pipeline' has no attribute {name!r}")

    def __dir__() -> list[str]:
        return __all__
