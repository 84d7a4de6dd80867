"""A small SVG picture of polygons in frames, which a notebook shows for a result or a sheet."""

from collections.abc import Iterable, Sequence
from html import escape
from itertools import islice
from typing import NamedTuple

import numpy as np
import shapely

FILLS = ("#b9d7ef", "#f9d8ac", "#bfe3ca", "#f3c6c8", "#d6cbea", "#ece1b0", "#b5e1e2", "#eacde0", "#d0d9e0", "#dbe6b4")
"""The fills of parts: pale, so that black writing on them reads in grey too."""

_WIDTH, _TALLEST, _GAP, _LINE, _LETTER = 900, 300, 12, 18, 7
"""Pixels: of the picture, of its highest frame, between frames, of a line of text, and of one letter."""
_MOST_PANELS = 24
_DETAIL = 0.2
"""Pixels by which an outline may be simplified."""


class Panel(NamedTuple):
    """Named shapes in a frame whose bounds start at the origin."""

    title: str
    frame: shapely.Polygon
    shapes: Sequence[tuple[str, shapely.Polygon]]


def svg(panels: Iterable[Panel], total: int = 1) -> str:
    """The first of so many panels, in rows and to one scale."""
    shown = list(islice(panels, _MOST_PANELS))
    sizes = shapely.bounds([panel.frame for panel in shown])[:, 2:]
    scale = min((_WIDTH - 2 * _GAP) / sizes[:, 0].max(), _TALLEST / sizes[:, 1].max())
    if len(shown) > 2:
        scale = min(scale, max(scale / 3, (_WIDTH / 2 - 2 * _GAP) / sizes[:, 0].max()))
    fills: dict[str, str] = {}
    elements, left, top, bottom = [], float(_GAP), 0.0, 0.0
    for panel, (width, height) in zip(shown, (sizes * scale).tolist(), strict=True):
        taken = max(width, _LETTER * len(panel.title))
        if left > _GAP and left + taken > _WIDTH:
            left, top = _GAP, bottom
        origin = left, top + _LINE + height
        elements += [_text(panel.title, left, top), _path(panel.frame, scale, origin, "#f6f6f6", panel.title)]
        for name, shape in panel.shapes:
            elements.append(_path(shape, scale, origin, fills.setdefault(name, FILLS[len(fills) % len(FILLS)]), name))
        left, bottom = left + taken + _GAP, max(bottom, origin[1] + _GAP)
    if total > len(shown):
        elements.append(_text(f"and {total - len(shown):,} more", _GAP, bottom))
        bottom += _LINE
    size = f'width="{_WIDTH}" height="{bottom:.0f}" viewBox="0 0 {_WIDTH} {bottom:.0f}"'
    paper = '<rect width="100%" height="100%" fill="white"/>'
    font = 'font-family="sans-serif" font-size="12"'
    return f'<svg xmlns="http://www.w3.org/2000/svg" {size} {font}>{paper}{"".join(elements)}</svg>'


def _plain(words: str) -> str:
    """The words as XML, which has no way to write control characters."""
    return escape("".join(letter if letter.isprintable() else " " for letter in words))


def _text(words: str, left: float, top: float) -> str:
    return f'<text x="{left:.1f}" y="{top + _LINE - _GAP / 3:.1f}">{_plain(words)}</text>'


def _path(shape: shapely.Polygon, scale: float, origin: tuple[float, float], fill: str, name: str) -> str:
    rings = shapely.get_rings(shapely.simplify(shape, _DETAIL / scale))
    points = (np.round(shapely.get_coordinates(ring) * (scale, -scale) + origin, 1) for ring in rings)
    data = "".join(f"M{' '.join(map(str, ring.ravel().tolist()))}Z" for ring in points)
    style = f'fill="{fill}" fill-rule="evenodd" stroke="#333" stroke-width="0.6"'
    return f'<path d="{data}" {style}><title>{_plain(name)}</title></path>'
