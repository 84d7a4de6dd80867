"""Signs that a PDF is a drawing to scale, or no drawing at all, rather than the parts at their true size."""

import math
import re
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from pipeline import tolerances
from pipeline.drawing.diagnostics.log import Log, answer
from pipeline.io.pdf.records import Page
from pipeline.units import MILLIMETRES, split_length
from pipeline.wording import some_of

POINT = MILLIMETRES["in"] / 72
"""mm."""

_RATIO = re.compile(r"(?<![\d:.,])(\d{1,3}(?:[.,]\d)?) ?: ?([1-9]\d{0,2}(?:[.,]\d)?)(?![\d:])")
_ARCHITECTS = re.compile(r"""((?:\d+[ -])?\d+(?:/\d+)?) ?["″”] ?= ?(\d+) ?['′’]""")
_SAYS_SO = re.compile(
    r"(?i)\b(scale|n\.?t\.?s|ma(ß|ss)stab|[ée]chelle|escala|scala|schaal|skala|měřítko|масштаб)\b|比例|尺度|縮尺"
)
_SLASHED = re.compile(r"\W*(\d{1,3}) ?/ ?([1-9]\d{0,2})\b")
_RESIZED = re.compile(r"(?i)(?<![\d.,])(?!100\b)([1-9]\d{0,2}) ?%|\b(half|quarter|double|twice)[ -](full )?size\b")
_DIMENSION = re.compile(r"""(?i)[Ø⌀∅R] ?\d[\d.,]*|\d+[.,]\d+|\d[\d.,/ ]*(mm|cm|in|["″])|[1-9]\d{1,3}""")
_PLOTTERS = re.compile(
    r"(?i)cad\b|autocad|solidworks|inventor|fusion|onshape|revit|catia|creo|solid ?edge|\bnx\b|draftsight|rhino|"
    r"sketchup|layout|vectorworks|microstation|tekla|plot|print|pscript|pdfcreator|cutepdf|dopdf|skia|chrom|mozilla"
)
"""Programs, browsers and printer drivers that fit a drawing to the paper."""
_SAME_SCALE = 0.005
"""Relative. A viewport's scale has few digits."""
_FRAME_SHARE, _FRAME_INSET = 0.75, 2.0
"""A frame's lines span so much of the page, and keep so many mm from its edges."""
_LARGEST_ARROWHEAD = 8.0
"""mm."""
_MOST_WORDS, _MOST_REMEDIES = 100, 4


class _Sign(NamedTuple):
    words: str
    factors: tuple[float, ...] = ()
    """What the size would have to be multiplied by, if the sign tells."""


def weigh(pages: Sequence[Page], makers: str, log: Log) -> None:
    """Warn if there is any sign that the size on the paper is not that of the parts, and offer the stated scales."""
    signs = list({sign.words: sign for page in pages for sign in _signs(page)}.values())
    if _PLOTTERS.search(makers) and not all(page.measures for page in pages):
        signs.append(_Sign(f"it was plotted or printed by {makers[:60]}"))
    if not signs:
        log.note("paper-size", "was read at its size on the paper; check one length, and give --scale if it is wrong")
        return
    factors = list(dict.fromkeys(f"{factor:.5g}" for sign in signs for factor in sign.factors if factor != 1))
    log.warn(
        "drawing-scale",
        f"was read at its size on the paper, which may not be that of the parts: "
        f"{some_of([sign.words for sign in signs], _MOST_REMEDIES)}; "
        "check one length; give any other factor as --scale; "
        "on a drawing sheet, point at the part with --only-area and --part-at",
        *(answer(f"Make it {factor} times as large", scale=factor) for factor in factors[:_MOST_REMEDIES]),
        answer("Take it at its size on the paper", scale="1", confirms=True),
    )


def _signs(page: Page) -> Iterator[_Sign]:
    lines = [text.words for text in page.texts]
    words = " ".join(lines)
    for match in _RATIO.finditer(words):
        drawn, true = (float(side.replace(",", ".")) for side in match.groups())
        if drawn and (1 in (drawn, true) or max(drawn, true) < 10):
            yield _Sign(f"it says {match[1]}:{match[2]}", (true / drawn,))
    for match in _ARCHITECTS.finditer(words):
        if inches := split_length(match[1])[0]:
            yield _Sign(f"it says {match[0]}", (12 * int(match[2]) / inches,))
    for size, unit in page.measures:
        # AutoCAD names no unit.
        units = [MILLIMETRES[unit]] if unit in MILLIMETRES else [1.0, MILLIMETRES["in"]]
        factors = tuple(size * millimetres / (POINT * page.user_unit) for millimetres in units)
        if size > 0 and not any(math.isclose(factor, 1, rel_tol=_SAME_SCALE) for factor in factors):
            yield _Sign("a view in it states another scale", factors)
    if said := _SAYS_SO.search(words):
        ratio = _SLASHED.match(words, said.end())
        factors = (int(ratio[2]) / int(ratio[1]),) if ratio and int(ratio[1]) else ()
        yield _Sign(f"it has the word {said[0]!r}", factors)
    for match in _RESIZED.finditer(words):
        yield _Sign(f"it says {match[0]}", (100 / int(match[1]),) if match[1] else ())
    # A bare number alone may be a part's name.
    if sum(2 - line.isdecimal() for line in lines if _DIMENSION.fullmatch(line)) >= 2 or _arrowheads(page) >= 2:
        yield _Sign("it has dimensions")
    if _has_a_frame(page):
        yield _Sign("it has a frame")
    if len(words.split()) > _MOST_WORDS:
        yield _Sign("it has as much text as a document")


def _arrowheads(page: Page) -> int:
    fills = (path.outline[0] for path in page.paths if path.fill is not None and len(path.outline) == 1)
    corners = ({z for step in subpath for z in step} for subpath in fills if len(subpath) < 8)
    largest = _LARGEST_ARROWHEAD / (POINT * page.user_unit)
    return sum(len(points) == 3 and all(abs(a - b) < largest for a in points for b in points) for points in corners)


def _has_a_frame(page: Page) -> bool:
    left, bottom, right, top = page.box
    inset, level, upright = _FRAME_INSET / (POINT * page.user_unit), set[float](), set[float]()
    subpaths = (subpath for path in page.paths if path.stroke is not None for subpath in path.outline)
    for start, end in (
        (one[-1], other[0]) for subpath in subpaths for one, other in pairwise(subpath) if len(other) < 2
    ):
        across, up = abs((end - start).real), abs((end - start).imag)
        if up < tolerances.GAP and across > _FRAME_SHARE * (right - left) and bottom + inset < start.imag < top - inset:
            level.add(round(start.imag))
        if across < tolerances.GAP and up > _FRAME_SHARE * (top - bottom) and left + inset < start.real < right - inset:
            upright.add(round(start.real))
    # A plate may fill its page too, but a frame has more lines, or a title.
    return min(len(level), len(upright)) >= 2 and (len(level) + len(upright) > 4 or bool(page.texts))
