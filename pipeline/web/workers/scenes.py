"""Drawings and results as the page draws them. Nothing of an uploaded file is in them but numbers and names."""

import cmath
import math
from collections import Counter
from collections.abc import Iterator, Sequence
from functools import cache
from itertools import chain, islice
from typing import Any

import numpy as np

from pipeline import tolerances
from pipeline.drawing.entities import texts
from pipeline.drawing.roles.rules import POINTED_AT
from pipeline.geometry.label_spots import spot_on
from pipeline.io.output.lists.cut_lists import rounded_up
from pipeline.io.reports import facts, summary, words
from pipeline.io.reports.figures import graphics, pair_figures
from pipeline.io.tables.columns.headings import RACK_ID
from pipeline.model import (
    Cluster,
    Job,
    Member,
    Notice,
    Result,
    Sheet,
    StockItem,
    boxes_of,
    counted_names,
    ring_area,
    size_of,
)
from pipeline.units import FINEST_FRACTION, MILLIMETRES, is_whole_fraction
from pipeline.web.jobs.rows import StockListRow

Json = dict[str, Any]

_MOST_PARTS, _MOST_VIEWS, _MOST_NOTICES = 12_000, 300, 100
_DETAIL = 1 / 4000
"""The error allowed in drawing stock and cuts, as a share of their size."""


def of_drawing(job: Job | None, error: str) -> Json:
    """A drawing as the page shows it: its parts, layers, colours and notices, and its error if any."""
    job = job or Job(())
    parts = [
        {
            "id": " ".join(part.id.split()),
            "quantity": part.quantity,
            "size": size_of(part),
            "corner": part.outline.min(axis=0).tolist(),
            "length": part.polygon.exterior.length,
            "shape": (
                part.polygon.exterior.length,
                ring_area(part.outline),
                ring_area(part.hull),
                *sorted(size_of(part)),
            ),
            "path": graphics.outline_of(part),
        }
        for part in job.parts
    ]
    layers = [{"name": use.layer, "role": use.role, "count": use.entities} for use in job.layers]
    # A line that is pointed at has its role whatever its colour, and may have been given a new one.
    drawn = (use for use in job.colors if use.reason != POINTED_AT)
    colors = [{"name": use.color, "role": use.role, "count": use.entities} for use in drawn]
    return {"error": error, "parts": parts, "layers": layers, "colors": colors} | notices(job.warnings, job.notes)


def notices(warnings: Sequence[Notice], notes: Sequence[Notice]) -> Json:
    """The first of the warnings and the notes, as the page shows them."""

    def plain(notice: Notice) -> Json:
        """The notice as JSON. Its remedies are buttons, so its message need not mention their options."""
        message = notice.message.rpartition("; pass ")[0] if notice.remedies else ""
        remedies = [{"label": label, "options": options} for label, options in notice.remedies]
        return {"code": notice.code, "message": message or notice.message, "remedies": remedies}

    return {"warnings": list(map(plain, warnings[:_MOST_NOTICES])), "notes": list(map(plain, notes[:_MOST_NOTICES]))}


class Artist:
    """Makes the views of one result's sheets and clusters, and gathers the shapes of the parts on them."""

    def __init__(self, result: Result) -> None:
        self._symbols, self._spot = graphics.PartSymbols(facts.numbers_of(result)), cache(spot_on)
        self.measure = words.UnitFormatter(result.writing.unit)

    def shapes(self) -> Json:
        """By its number: the path, colour and name of each part that is in a view."""
        names = {number: part.id for part, number in self._symbols.numbers.items()}
        return {str(number): (*symbol, names[number]) for number, symbol in self._symbols.paths.items()}

    def _drawn(self, member: Member) -> Json:
        """The member's part and pose; and where its name goes, at what angle and how large."""
        posed = self._spot(member.part).posed(member.pose)
        size = min(posed.radius, posed.length / (1 + texts.width_of(member.part.id)))
        label = (posed.at.real, posed.at.imag, math.degrees(cmath.phase(posed.direction)), size)
        number, transform, _ = self._symbols.use(member)
        drawn = {"part": number, "transform": transform, "angle": round(member.pose.angle, 3) % 360}
        return drawn | {"label": [float(f"{value:.6g}") for value in label]}

    def view_of(self, stock_item: StockItem, members: Sequence[Member], numbers: Sequence[int]) -> Json:
        """The sheets of these numbers, which have these parts on this stock."""
        width, height = stock_item.size
        if stock_item.size.is_strip:
            width = float(boxes_of(members).reshape(-1, 4)[:, 2].max(initial=0)) + stock_item.margins.right
        material = members[0].part.material if members else stock_item.material
        used = sum(part.area for part, _ in members) / (stock_item.area if stock_item.shape else width * height or 1)
        about = [self.measure.size(width, height), self.measure.material(material)]
        about += [stock_item.name * stock_item.has_own_name, f"{used:.1%} yield"]
        return {
            "numbers": numbers,
            "about": " · ".join(filter(None, about)),
            "size": (width, height),
            "stock": _outline(stock_item, 0, 0, width, height),
            "is_whole": len(members) <= _MOST_PARTS,
            "parts": list(map(self._drawn, members[:_MOST_PARTS])),
        }

    def cuts_of(self, sheet: Sheet) -> Json:
        """What a view of a finished sheet shows besides: its cuts, and its offcuts with their sizes."""
        sizes = [[as_listed(side, self.measure.unit) for side in offcut.size] for offcut, _, _ in sheet.offcuts]
        return {
            "cuts": graphics.path(map(np.array, sheet.all_cuts), _DETAIL * sheet.height, closed=False),
            "offcuts": "".join(_outline(offcut, x, y, *offcut.size) for offcut, x, y in sheet.offcuts),
            "offcut_sizes": [self.measure.size(*size) for size in sizes],
        }

    def view_of_cluster(self, cluster: Cluster) -> Json:
        """One cluster in its rectangle."""
        size, saved = (cluster.width, cluster.height), f"saves {cluster.saving / cluster.boxed_area:z.0%}"
        names = counted_names(part for part, _ in cluster.members)[:200]
        return {
            "title": cluster.id,
            "times": cluster.quantity,
            "about": " · ".join([names, self.measure.size(*size), saved]),
            "size": size,
            "stock": _outline(None, 0, 0, *size),
            "is_whole": len(cluster.members) <= _MOST_PARTS,
            "parts": list(map(self._drawn, cluster.members[:_MOST_PARTS])),
        }


def as_listed(side: float, unit: str) -> float:
    """An offcut's side as the page has it. In inches that is a fraction, rounded down."""
    step = MILLIMETRES["in"] / FINEST_FRACTION
    return round(math.floor(side / step + tolerances.WHOLE_STEPS) * step, 10) if unit == "in" else side


def of_result(result: Result) -> Json:
    """A result as the page shows it: its summary, and a view of each distinct sheet or else of each cluster."""
    artist, views, drawn = Artist(result), list[Json](), 0
    measure, clusters = artist.measure, () if result.sheets else result.clusters
    sheets = (
        artist.view_of(sheet.stock_item, sheet.members(), numbers) | artist.cuts_of(sheet)
        for sheet, numbers in result.distinct_sheets().items()
    )
    for view in islice(chain(sheets, map(artist.view_of_cluster, pair_figures.by_saving(clusters))), _MOST_VIEWS):
        views.append(view)
        if (drawn := drawn + len(view["parts"])) >= _MOST_PARTS:
            break

    def side(length: float) -> str:
        return measure.number(length) if is_whole_fraction(length, measure.unit) else rounded_up(length, measure.unit)

    cut_list = [
        (c.id, side(c.width), side(c.height), c.quantity, c.can_turn, measure.material(c.material))
        for c in clusters[:_MOST_VIEWS]
    ]
    return {
        "headline": summary.headline(result),
        "summary": summary.summary(result),
        "has_sheets": bool(result.sheets),
        "views": views,
        "more": len(result.distinct_sheets() or result.clusters) - len(views),
        "shapes": artist.shapes(),
        "cut_list": cut_list,
        "for_the_packer": _for_the_packer(result, measure),
        "unit": measure.unit,
        "files": result.files,
        "stock_names": [item.name for item in result.stock_items],
        "takes": [vars(row) for row in _taken(result)],
    } | notices(result.warnings, result.notes)


def _for_the_packer(result: Result, measure: words.UnitFormatter) -> summary.Lines:
    """What another packer must be set to, since the cut list's sizes leave out the spacing and the margins."""
    own = [item for item in result.stock_items if item.margins != result.margins]
    lines = [("Kerf", measure.length(result.spacing)), ("Trim", measure.margins(result.margins))]
    return lines + [(f"Trim of {item.name}", measure.margins(item.margins)) for item in own]


def _taken(result: Result) -> Iterator[StockListRow]:
    """A row for each stock item that the sheets are cut from, with how many they take."""
    for item, count in Counter(sheet.stock_item for sheet in result.sheets).items():
        if not item.size.is_strip:
            yield StockListRow(
                name=item.name * item.has_own_name,
                length=item.size.width,
                width=item.size.height,
                quantity=count,
                material=item.material.name,
                thickness=item.material.thickness,
                offcut=item.is_offcut,
                id=dict(item.details).get(RACK_ID, ""),
            )


def _outline(stock_item: StockItem | None, x: float, y: float, width: float, height: float) -> str:
    detail = _DETAIL * max(width, height)
    rings = [np.array([(0, 0), (width, 0), (width, height), (0, height)], np.float64)]
    if stock_item and stock_item.shape:
        rings = graphics.rings_of(stock_item.shape, detail)
    return graphics.path((ring + np.array([x, y]) for ring in rings), detail)
