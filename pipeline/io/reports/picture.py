"""The drawings as they were read: parts filled, lines in their own colours, trouble spots ringed, on a grid."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from pipeline.drawing.entities.curves import stroke_of
from pipeline.drawing.parts.drafts import merged
from pipeline.drawing.reading import Reading
from pipeline.errors import InputError
from pipeline.io.inputs import Inputs
from pipeline.io.reports.figures import graphics
from pipeline.model import Points
from pipeline.units import MILLIMETRES, NAMES
from pipeline.wording import counted

_WIDTH, _MOST_HEIGHT, _BORDER = 1200, 900, 70
_FARTHEST = 2
"""In sizes of what is read."""
_TICK_SPACING = 70
"""The fewest pixels from one line of the grid to the next."""


def draw_inputs(inputs: Inputs) -> bytes:
    """An SVG with a panel for each drawing that was read. Raises InputError if there is none."""
    panels = [_panel(reading, inputs.settings.tolerance) for reading in inputs.readings.values() if _shown(reading)]
    if not panels:
        inputs.job()
        raise InputError("--draw shows drawings, and the input has none; leave the option out")
    top = 0.0
    for panel in panels:
        panel["top"], top = top, top + panel["height"]
    return (
        graphics.TEMPLATES.get_template("picture.svg")
        .render(panels=panels, width=_WIDTH, height=top)
        .encode("utf-8", "replace")
    )


def _shown(reading: Reading) -> bool:
    return bool(reading.drawn or reading.left_out())


def _unit_of(scale: float) -> str:
    return next((NAMES[name] for name, size in MILLIMETRES.items() if size == scale), f"units of {scale:g} mm")


def _ticks(low: float, high: float, least_step: float, unit: float) -> Iterator[tuple[float, str]]:
    """Round coordinates in the drawing's own unit, each in mm and as text. All arguments are mm."""
    decade = 10.0 ** math.floor(math.log10(least_step / unit))
    step = next(factor * decade for factor in (1, 2, 5, 10) if factor * decade * unit >= least_step)
    first, last = (low - least_step / 2) / unit / step, (high + least_step / 2) / unit / step
    for k in range(math.ceil(first), math.floor(last) + 1):
        yield k * step * unit, f"{k * step:.10g}"


def lines_of(reading: Reading, tolerance: float) -> tuple[list[Points], list[Points]]:
    """A polyline for each item that is read, and those to show of the items that are left out."""
    lines = [stroke_of(item.entity, tolerance).points for item in reading.drawn]
    in_use = {item.entity for item in reading.drawn}
    left_out = [stroke_of(item.entity, tolerance).points for item in reading.left_out() if item.entity not in in_use]
    points = np.concatenate(lines or left_out)
    # Lines that are left out are shown too, unless they are so far off that the parts would shrink to nothing.
    middle, reach = points.mean(axis=0), np.ptp(points, axis=0).max()
    return lines, [line for line in left_out if np.abs(line - middle).max() <= _FARTHEST * reach]


def _panel(reading: Reading, tolerance: float) -> dict[str, Any]:
    lines, left_out = lines_of(reading, tolerance)
    points = np.concatenate([*lines, *left_out])
    low, size = points.min(axis=0), np.ptp(points, axis=0).clip(tolerance)
    scale = min((_WIDTH - 2 * _BORDER) / size[0], _MOST_HEIGHT / size[1])

    def on_page(points: Any) -> Any:
        return (points - low) * (scale, -scale) + (_BORDER, _BORDER + size[1] * scale)

    def ticks(axis: int) -> Iterator[tuple[float, str]]:
        return _ticks(low[axis], low[axis] + size[axis], _TICK_SPACING / scale, reading.log.scale)

    counts = f"{counted(len(reading.drafts), 'part')}, {counted(len(reading.log.spots), 'trouble spot')}"
    inks: dict[int, list[Points]] = {}
    for item, line in zip(reading.drawn, lines, strict=True):
        inks.setdefault(item.entity.style.color, []).append(line)
    parts = [
        {
            "path": graphics.path([on_page(contour.ring) for contour in (draft.outline, *draft.holes)], 0.1),
            "color": graphics.color(number),
            "title": f"{draft.name or draft.stem}: {len(draft.holes)} holes, {len(copies)} in this drawing",
        }
        for number, copies in enumerate(merged(reading.drafts))
        for draft in copies
    ]
    return {
        "title": f"{reading.log.source}: {counts}",
        "height": size[1] * scale + 2 * _BORDER,
        "parts": parts,
        "left_out": graphics.path(map(on_page, left_out), 0.1, closed=False) if left_out else "",
        "unit": _unit_of(reading.log.scale),
        "across": [(on_page(np.array([at, 0]))[0].round(1), text) for at, text in ticks(0)],
        "up": [(on_page(np.array([0, at]))[1].round(1), text) for at, text in ticks(1)],
        "lines": [
            (f"#{color:06x}", graphics.path(map(on_page, color_lines), 0.1, closed=False))
            for color, color_lines in inks.items()
        ],
        "spots": [(*on_page(np.array([x, y])).round(1), message) for x, y, message in reading.log.spots],
    }
