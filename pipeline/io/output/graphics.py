"""Shapes as SVG paths, and the templates that show them."""

from collections.abc import Iterable

import jinja2
import numpy as np

from pipeline.model import Points, Pose

TEMPLATES = jinja2.Environment(
    loader=jinja2.PackageLoader("pipeline.io.output"),
    autoescape=True,
    undefined=jinja2.StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
    # XML has no way to write control characters.
    finalize=lambda value: value.translate(dict.fromkeys(range(32), " ")) if type(value) is str else value,
)
_COLORS = ("#7fb2d9", "#f2b66d", "#8fcaa0", "#e5989b", "#b5a1d6", "#d9c77e", "#7cc7c9", "#d6a5c6", "#a9b8c4", "#bfcf86")


def color(index: int) -> str:
    return _COLORS[index % len(_COLORS)]


def path(lines: Iterable[Points], precision: float, *, closed: bool = True) -> str:
    digits = max(0, int(np.ceil(-np.log10(precision))))
    return "".join(
        "M" + " ".join(f"{value:.12g}" for value in np.round(line, digits).ravel().tolist()) + ("Z" if closed else "")
        for line in lines
    )


def transform(pose: Pose) -> str:
    turn = f" rotate({pose.angle:.6g})" if pose.angle else ""
    return f"translate({pose.x:.8g} {pose.y:.8g}){turn}{' scale(-1 1)' if pose.mirror else ''}"
