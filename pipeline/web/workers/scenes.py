"""Drawings and results as the page draws them. Nothing of an uploaded file is in them but numbers and names."""

import cmath
import math
from collections.abc import Sequence
from functools import cache
from typing import Any

import numpy as np

from pipeline.drawing.entities import texts
from pipeline.geometry.label_spots import spot_on
from pipeline.io.output.lists.cut_lists import rounded_up
from pipeline.io.reports import facts, summary, words
from pipeline.io.reports.figures import graphics, pair_figures
from pipeline.model import Job, Member, Notice, Result, StockItem, counted_names, ring_area, size_of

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
    colors = [{"name": use.color, "role": use.role, "count": use.entities} for use in job.colors]
    return {"error": error, "parts": parts, "layers": layers, "colors": colors} | _notices(job.warnings, job.notes)


def _notices(warnings: Sequence[Notice], notes: Sequence[Notice]) -> Json:
    def plain(notice: Notice) -> Json:
        """The notice as JSON. Its remedies are buttons, so its message need not mention their options."""
        message = notice.message.rpartition("; pass ")[0] if notice.remedies else ""
        remedies = [{"label": label, "options": options} for label, options in notice.remedies]
        return {"code": notice.code, "message": message or notice.message, "remedies": remedies}

    return {"warnings": list(map(plain, warnings[:_MOST_NOTICES])), "notes": list(map(plain, notes[:_MOST_NOTICES]))}


def of_result(result: Result) -> Json:
    """A result as the page shows it: its summary, and a view of each distinct sheet or else of each cluster."""
    symbols, measure = graphics.PartSymbols(facts.numbers_of(result)), words.UnitFormatter(result.writing.unit)
    views, budget, spot = list[Json](), _MOST_PARTS, cache(spot_on)
    clusters = () if result.sheets else result.clusters

    def drawn(members: Sequence[Member]) -> list[list[object]]:
        """For each member: its number and transform; and where its name goes, at what angle and how large."""
        nonlocal budget
        placed = []
        for member in members[:budget]:
            posed = spot(member.part).posed(member.pose)
            size = min(posed.radius, posed.length / (1 + texts.width_of(member.part.id)))
            label = (posed.at.real, posed.at.imag, math.degrees(cmath.phase(posed.direction)), size)
            placed.append([*symbols.use(member)[:2], *(float(f"{value:.6g}") for value in label)])
        budget -= len(placed)
        return placed

    for sheet, numbers in list(result.distinct_sheets().items())[:_MOST_VIEWS]:
        about = [measure.size(sheet.width, sheet.height), measure.material(sheet.material)]
        about += [sheet.stock if sheet.stock_item.has_own_name else "", f"{sheet.part_area / sheet.area:.1%} yield"]
        members = sheet.members()
        views.append(
            {
                "title": f"Sheet{'s' if len(numbers) > 1 else ''} {words.ranges(numbers)}",
                "times": len(numbers),
                "about": " · ".join(filter(None, about)),
                "size": (sheet.width, sheet.height),
                "stock": _outline(sheet.stock_item, 0, 0, sheet.width, sheet.height),
                "is_whole": len(members) <= budget,
                "parts": drawn(members),
                "cuts": graphics.path(map(np.array, sheet.all_cuts), _DETAIL * sheet.height, closed=False),
                "offcuts": "".join(_outline(offcut, x, y, *offcut.size) for offcut, x, y in sheet.offcuts),
                "files": [name for name in result.files if name.startswith(f"sheet-{numbers[0]:03}.")],
            }
        )
    for cluster in pair_figures.by_saving(clusters)[:_MOST_VIEWS]:
        size, saved = (cluster.width, cluster.height), f"saves {cluster.saving / cluster.boxed_area:z.0%}"
        views.append(
            {
                "title": cluster.id,
                "times": cluster.quantity,
                "about": " · ".join(
                    [counted_names(part for part, _ in cluster.members)[:200], measure.size(*size), saved]
                ),
                "size": size,
                "stock": _outline(None, 0, 0, *size),
                "is_whole": len(cluster.members) <= budget,
                "parts": drawn(cluster.members),
            }
        )
    names = {number: part.id for part, number in symbols.numbers.items()}
    cut_list = [
        (
            cluster.id,
            *(rounded_up(side, measure.unit) for side in (cluster.width, cluster.height)),
            cluster.quantity,
            cluster.can_turn,
            measure.material(cluster.material),
        )
        for cluster in clusters[:_MOST_VIEWS]
    ]
    return {
        "headline": summary.headline(result),
        "summary": summary.summary(result),
        "has_sheets": bool(result.sheets),
        "views": views,
        "more": len(result.distinct_sheets() or result.clusters) - len(views),
        "shapes": {number: (*symbol, names[number]) for number, symbol in symbols.paths.items()},
        "cut_list": cut_list,
        "unit": measure.unit,
        "files": result.files,
    } | _notices(result.warnings, result.notes)


def _outline(stock_item: StockItem | None, x: float, y: float, width: float, height: float) -> str:
    detail = _DETAIL * max(width, height)
    rings = [np.array([(0, 0), (width, 0), (width, height), (0, height)], np.float64)]
    if stock_item and stock_item.shape:
        rings = graphics.rings_of(stock_item.shape, detail)
    return graphics.path((ring + np.array([x, y]) for ring in rings), detail)
