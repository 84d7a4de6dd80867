"""The report's page for each pattern. It draws up to a fixed budget, and says what it leaves out."""

import cmath
import math
from collections import Counter
from collections.abc import Iterator, Sequence
from functools import cache
from string import ascii_uppercase
from typing import Any

import numpy as np
import shapely

from pipeline import tolerances
from pipeline.geometry.label_spots import LabelSpot, spot_on
from pipeline.io.machine.workload import WorkloadMeter
from pipeline.io.output.ownership import sheet_file
from pipeline.io.reports import fence, step_pages
from pipeline.io.reports.figures import graphics, lettering, views
from pipeline.io.reports.figures.graphics import PartSymbols
from pipeline.io.reports.figures.tags import Tagger
from pipeline.io.reports.figures.views import View
from pipeline.io.reports.groups import Row, RowFinder
from pipeline.io.reports.step_pages import Arrangement
from pipeline.io.reports.step_rows import step_rows
from pipeline.io.reports.words import UnitFormatter, ranges
from pipeline.model import Member, Result, Sheet, Size, StockItem, bounds_of, size_of

_MOST_PARTS, _MOST_DRAWN, _MOST_PAGES = 6000, 200, 500
"""Limits for the whole report: what a browser shows at once, and a person still looks through."""
_MOST_OF_A_LONG_STRIP = 600
_MOST_ROWS, _MOST_CUTS, _MOST_CUTS_IN_ALL = 1000, 600, 6000
_PAPER_PRECISION = 0.01
"""mm."""
_LEAST_FOR_TAGS = 24.0
"""mm. The picture of a narrow board gets a border that makes it so wide, for the numbers of its cuts."""
_TAG_REACH = 1.2
"""mm that the number of a cut takes of the parts beside it, beyond what writing always leaves free."""
_FRAME_INSET = 1.4
"""mm. A group's frame lies inside its row, where it hides no cut and no band."""
_LIST_HEAD = 5
"""What the heading and the margin add to the list of parts, in rows."""


class PatternPages:
    """Works out the report's page for each distinct layout of a sheet."""

    def __init__(self, result: Result, symbols: PartSymbols) -> None:
        self._result, self._symbols, self._measure = result, symbols, UnitFormatter(result.writing.unit)
        self._spot, self._meter = cache(spot_on), WorkloadMeter(result)
        self._row_finder = RowFinder(result.parts)
        self._longest_side = cache(lambda part: max(size_of(part)))
        self._size = cache(lambda part: self._measure.sides(*size_of(part)))

    def all(self) -> Iterator[dict[str, Any]]:
        """What the template needs for each page, in the order of the sheets."""
        parts, cuts, numbers = _MOST_PARTS, _MOST_CUTS_IN_ALL, self._symbols.numbers
        for page, (sheet, copies) in enumerate(list(self._result.distinct_sheets().items())[:_MOST_PAGES]):
            counts = Counter(part for placement in sheet.placements for part, _ in placement.cluster.members)
            flipped = Counter(
                part for placement in sheet.placements for part, pose in placement.cluster.members if pose.mirror
            )
            members, width = self._drawn(sheet, counts.total(), parts, page)
            has_steps = 0 < len(sheet.steps) <= min(cuts, _MOST_CUTS)
            parts, cuts = parts - len(members), cuts - len(sheet.steps) * has_steps
            arrangement = self._arranged(sheet, len(counts)) if has_steps else None
            rows = self._row_finder.rows(sheet.members()) if members and any(part.group for part in counts) else []
            yield {
                "sheet": sheet,
                "numbers": ranges(copies),
                "count": len(copies),
                "files": [sheet_file(copies[0], sheet_format) for sheet_format in self._result.writing.formats],
                "part_count": counts.total(),
                "rows": sorted((numbers[part], part, self._size(part), n, flipped[part]) for part, n in counts.items())[
                    :_MOST_ROWS
                ],
                "kinds": len(counts),
                "workload": self._meter.of(sheet),
                "arrangement": arrangement,
                "settings": fence.count_settings([sheet]) if sheet.cut_style == "saw" else 0,
                "groups": list({row.name: [numbers[part] for part, _ in row.members] for row in rows}.items()),
                "is_whole": len(members) == counts.total(),
                "uses": list(map(self._symbols.use, members)),
                "views": self._views(sheet, members, width, rows, arrangement) if members else [],
                "has_bands": any(part.bands for part in counts),
                "has_finished_sizes": any(part.finished_size for part in counts),
                "has_grain": any(part.grain is not None for part in counts) and sheet.stock_item.grain is not None,
            }

    def _arranged(self, sheet: Sheet, kinds: int) -> Arrangement:
        rows = step_rows(sheet, self._symbols.numbers, self._measure)
        return step_pages.arranged(rows, Size(sheet.width, sheet.height), (kinds + _LIST_HEAD) * views.LIST_ROW)

    @staticmethod
    def _drawn(sheet: Sheet, count: int, budget: int, page: int) -> tuple[list[Member], float]:
        """The parts of the sheet that the budget allows to be drawn, and how much of the sheet's length they take."""
        if count <= budget and page < _MOST_DRAWN:
            return sheet.members(), sheet.width
        if page:
            return [], 0
        members = sorted(sheet.members(), key=lambda member: member.pose.x)[:_MOST_OF_A_LONG_STRIP]
        return members, max(float(pose.apply(part.hull)[:, 0].max()) for part, pose in members)

    def _views(
        self,
        sheet: Sheet,
        members: Sequence[Member],
        width: float,
        rows: Sequence[Row],
        arrangement: Arrangement | None,
    ) -> list[dict[str, Any]]:
        spots = [self._spot(part).posed(pose) for part, pose in members]
        at, radii = np.array([spot.at for spot in spots]), np.array([spot.radius for spot in spots])
        lengths = np.array([self._longest_side(part) for part, _ in members])
        digits = np.array([len(str(self._symbols.numbers[part])) for part, _ in members])
        widths = (digits * views.DIGIT_WIDTH + 1 / 4) * views.SMALLEST_TYPE
        whole = views.overview(width, sheet.height, len({part for part, _ in members}))
        by_page: list[list[int]] = [[]]
        if arrangement:
            whole = whole._replace(scale=arrangement.scale)
            by_page = [[row.number for table in tables for row in table] for tables in arrangement.pages]
        apart = views.scales_apart(at, widths, whole.scale)
        details = views.details(whole, at, apart, views.scales_inside(radii, lengths, widths))
        drawn = []
        for letter, view in zip(["", *ascii_uppercase], [whole, *details], strict=False):
            shown = np.flatnonzero(view.shows(at) & ((apart <= view.scale) | bool(letter))).tolist()
            numbered = [[number for page in by_page for number in page]] if letter else by_page
            parts = [(members[k], spots[k]) for k in shown]
            drawn.append(self._view(sheet, view, parts, rows, numbered) | {"letter": letter})
        frames = [(letter, _framed(whole, detail)) for letter, detail in zip(ascii_uppercase, details, strict=False)]
        return [drawn[0] | {"frames": frames}, *(detail | {"frames": []} for detail in drawn[1:])]

    def _view(
        self,
        sheet: Sheet,
        view: View,
        parts: Sequence[tuple[Member, LabelSpot]],
        rows: Sequence[Row],
        numbered: Sequence[Sequence[int]],
    ) -> dict[str, Any]:
        """What the template needs for one view. It is printed once for each list of cuts that are `numbered` in it."""
        has_cuts = any(numbered)
        captions, arrows, offcuts = [], [], []
        for (part, pose), spot in parts:
            spot = _on_paper(spot, view)
            room = _clear_of_cuts(spot) if has_cuts else spot
            captions.append(lettering.part_caption(room, str(self._symbols.numbers[part]), part.id, self._size(part)))
            grain = None if part.grain is None else cmath.rect(1, -math.radians(part.grain + pose.angle))
            if (
                grain
                and sheet.stock_item.grain is not None
                and (arrow := lettering.grain_arrow(spot, captions[-1], grain))
            ):
                arrows.append(arrow)
        for stock_item, x, y in sheet.offcuts:
            offcuts.append(_outline(stock_item, x, y, *stock_item.size, view))
            if view.shows(np.array(middle := _middle_of(stock_item, x, y)))[()]:
                offcut_spot = _on_paper(
                    LabelSpot(middle, min(stock_item.size) / 2, _longer(stock_item), max(stock_item.size)), view
                )
                captions.append(
                    lettering.offcut_caption(offcut_spot, stock_item.name, self._measure.sides(*stock_item.size))
                )
        cuts = view.on_paper(np.array([[complex(*end) for end in cut] for cut in sheet.all_cuts if has_cuts]))
        paper, origin = complex(view.width, view.height) * view.scale, complex(view.on_paper(np.array(0j)))
        border = complex(
            *(max(views.BORDER, (_LEAST_FOR_TAGS - side) / 2 * has_cuts) for side in (paper.real, paper.imag))
        )
        frames = [(row.name, *corners) for row in rows if (corners := _frame_of(row, view))]
        tags = []
        for numbers in numbered:
            tagger = Tagger(captions, arrows, paper, border)
            names = [tagger.group_name(*frame) for frame in frames]
            tags.append({"groups": names, "cuts": tagger.cut_numbers(cuts, numbers)})
        return {
            "paper": paper,
            "border": border,
            "left": round(view.left),
            "transform": f"matrix({view.scale:.8g} 0 0 {-view.scale:.8g} {origin.real:.8g} {origin.imag:.8g})",
            "stock": _outline(sheet.stock_item, 0, 0, sheet.width, sheet.height, view),
            "offcuts": "".join(offcuts),
            "captions": captions,
            "arrows": arrows,
            "cuts": graphics.path(
                (np.column_stack([cut.real, cut.imag]) for cut in cuts), _PAPER_PRECISION, closed=False
            ),
            "rows": [f"M{a.real:.2f} {a.imag:.2f}H{b.real:.2f}V{b.imag:.2f}H{a.real:.2f}Z" for _, a, b in frames],
            "tags": tags,
        }


def _on_paper(spot: LabelSpot, view: View) -> LabelSpot:
    """The spot in millimetres of paper, with no more room than the view shows."""
    at = complex(view.on_paper(np.array(spot.at)))
    across, down = (
        min(offset, side * view.scale - offset) for offset, side in ((at.real, view.width), (at.imag, view.height))
    )
    cos, sin = (max(abs(component), tolerances.ROUNDING) for component in (spot.direction.real, spot.direction.imag))
    radius, length = min(spot.radius * view.scale, across, down), 2 * min(across / cos, down / sin)
    return LabelSpot(at, radius, spot.direction.conjugate(), min(spot.length * view.scale, length))


def _clear_of_cuts(spot: LabelSpot) -> LabelSpot:
    """The spot on paper, less the room for the numbers of the cuts round its part. A thin part keeps half."""
    radius, length = max(spot.radius - _TAG_REACH, spot.radius / 2), max(spot.length - 2 * _TAG_REACH, spot.length / 2)
    return LabelSpot(spot.at, radius, spot.direction, length)


def _frame_of(row: Row, view: View) -> tuple[complex, complex] | None:
    """The top left and bottom right corners of a row's frame on paper; None if the view shows none of the row."""
    left, bottom, right, top = bounds_of(np.concatenate([pose.apply(part.outline) for part, pose in row.members]))
    if (
        right <= view.left
        or left >= view.left + view.width
        or top <= view.bottom
        or bottom >= view.bottom + view.height
    ):
        return None
    low, high = view.on_paper(np.array([complex(left, top), complex(right, bottom)])).tolist()
    inset = min(_FRAME_INSET, (high - low).real / 4, (high - low).imag / 4) * (1 + 1j)
    return low + inset, high - inset


def _longer(stock_item: StockItem) -> complex:
    return 1j if stock_item.size.height > stock_item.size.width else 1


def _middle_of(stock_item: StockItem, x: float, y: float) -> complex:
    middle = stock_item.shape.point_on_surface().coords[0] if stock_item.shape else np.divide(stock_item.size, 2)
    return complex(x + middle[0], y + middle[1])


def _outline(stock_item: StockItem, x: float, y: float, width: float, height: float, view: View) -> str:
    rings = graphics.rings_of(stock_item.shape or shapely.box(0, 0, width, height), _PAPER_PRECISION / view.scale)
    lines = (view.on_paper(ring @ (1, 1j) + complex(x, y)) for ring in rings)
    return graphics.path((np.column_stack([z.real, z.imag]) for z in lines), _PAPER_PRECISION)


def _framed(whole: View, detail: View) -> tuple[float, float, float, float]:
    corner = complex(whole.on_paper(np.array(complex(detail.left, detail.bottom + detail.height))))
    return corner.real, corner.imag, detail.width * whole.scale, detail.height * whole.scale
