"""What a text says, and the area that it may cover. The font is not known, so that is a generous estimate."""

import unicodedata

from ezdxf.tools.text import fast_plain_mtext, plain_text

from pipeline.drawing.curves import as_points
from pipeline.drawing.entities import BACKWARD, UPSIDE_DOWN, Entity
from pipeline.model import Points

_NARROW, _LOWER, _CAPITAL, _WIDE = 0.45, 0.8, 1.05, 1.4
"""Widths in heights of a capital, as in Arial, which is wider than the fonts of CAD programs."""
_DESCENT, _LINE_PITCH = 0.3, 5 / 3
"""In heights."""


def _lines(entity: Entity) -> list[str]:
    return str(fast_plain_mtext(entity.text) if entity.kind == "mtext" else plain_text(entity.text)).split("\n")


def words(entity: Entity) -> str:
    return " ".join(" ".join(_lines(entity)).split())


def _width(letter: str) -> float:
    if letter in "mwMW@%" or unicodedata.east_asian_width(letter) in "WF":
        return _WIDE
    return _NARROW if letter in " fijlrtI.,:;'!|-()" else _CAPITAL if letter.isupper() else _LOWER


def box(entity: Entity) -> Points:
    (anchor, along, up), (column, row, stretch, *more) = entity.points, entity.values
    along, up = along - anchor, up - anchor
    widths = [sum(map(_width, line)) for line in _lines(entity)]
    width, count = max(widths), len(widths)
    if entity.kind == "text":
        width *= stretch or 1
        flags = int(more[1]) if more else 0
        along, up = -along if flags & BACKWARD else along, -up if flags & UPSIDE_DOWN else up
    elif 0 < stretch < width:
        width, count = stretch, sum(int(own / stretch) + 1 for own in widths)
    height = 1 + (count - 1) * _LINE_PITCH
    left, bottom = -width * column / 2, (0, _DESCENT, -height / 2, -height)[int(row) % 4]
    corners = [
        (left, bottom - _DESCENT),
        (left + width, bottom - _DESCENT),
        (left + width, bottom + height),
        (left, bottom + height),
    ]
    return as_points([anchor + x * along + y * up for x, y in corners])
