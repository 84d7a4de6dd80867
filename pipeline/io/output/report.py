"""report.html: one file with everything inline. It draws up to a fixed budget, and says what it leaves out."""

from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
import shapely

from pipeline.geometry.hulls import coarse_ring, convex_ring
from pipeline.io.output import graphics, summary
from pipeline.io.output.cut_lists import contents
from pipeline.io.output.ownership import sheet_file
from pipeline.model import Cluster, Floats, Member, Part, Points, Pose, Result, Sheet, ring_area

_LEADING_PAIRS = 6
_PARTS_ON_SHEETS, _PARTS_IN_CLUSTERS = 5000, 2000
_MOST_SHEETS, _MOST_CLUSTERS, _MOST_ROWS, _MOST_NOTICES = 100, 200, 500, 200
"""What a browser shows at once, and a person still looks through."""
_STRIP_SHARE = 0.25
"""Of the parts that may be drawn, for a strip that has more: they would be too small to see."""
_PRECISION, _PAD = 1 / 5000, 1 / 200
"""Of a figure's size."""
_DETAIL = 1 / 1500
"""Of a part's size: finer than a printed page shows."""
_PLOT_WIDTH, _PLOT_HEIGHT, _PLOT_POINTS = 300, 110, 300


class Curve(NamedTuple):
    distances: Floats
    added_areas: Floats
    translations: Points


def _by_saving(clusters: Sequence[Cluster]) -> list[Cluster]:
    return sorted(clusters, key=lambda cluster: -cluster.saving * cluster.quantity)


def leading_pairs(result: Result) -> list[Cluster]:
    return _by_saving([cluster for cluster in result.clusters if len(cluster.members) == 2])[:_LEADING_PAIRS]


class _Artist:
    """Defines each part once, when it is first drawn."""

    def __init__(self, parts: Sequence[Part]) -> None:
        self._numbers = {part: number for number, part in enumerate(parts)}
        self.symbols: dict[int, tuple[str, str]] = {}

    def _use(self, member: Member, cluster: Cluster) -> tuple[int, str, str]:
        part, number = member.part, self._numbers[member.part]
        if number not in self.symbols:
            detail = _DETAIL * float(np.ptp(part.outline, axis=0).max())
            rings = shapely.get_rings(shapely.simplify(part.polygon, detail))
            self.symbols[number] = (
                graphics.path([shapely.get_coordinates(r)[:-1] for r in rings], detail),
                graphics.color(number),
            )
        return number, graphics.transform(member.pose), f"{part.id} ({cluster.id})"

    def figure(self, placed: Sequence[tuple[Cluster, Pose]], width: float, height: float) -> dict[str, Any]:
        precision, pad = _PRECISION * max(width, height), _PAD * max(width, height)
        corners = [
            pose.apply(np.array([[0, 0], [c.width, 0], [c.width, c.height], [0, c.height]])) for c, pose in placed
        ]
        hulls = {cluster: coarse_ring(convex_ring(cluster.hull)) for cluster in {cluster for cluster, _ in placed}}
        return {
            "view": f"{-pad:.6g} {-height - pad:.6g} {width + 2 * pad:.6g} {height + 2 * pad:.6g}",
            "width": width,
            "height": height,
            "rectangles": graphics.path(corners, precision),
            "hulls": graphics.path([pose.apply(hulls[cluster]) for cluster, pose in placed], precision),
            "uses": [self._use(Member(part, own.then(pose)), c) for c, pose in placed for part, own in c.members],
        }


def render(result: Result, curves: Mapping[Cluster, Curve]) -> bytes:
    artist = _Artist(result.parts)
    before, after = summary.stock_saving(result) or (result.boxed_area, result.boxed_area - result.saving)
    layouts = result.distinct_sheets()
    clusters = _by_saving(result.clusters)
    page = graphics.TEMPLATES.get_template("report.html").render(
        result=result,
        sources=list(dict.fromkeys(source for part in result.parts for source in part.sources)),
        measure="stock" if result.unpaired else "rectangle area",
        before=before,
        after=after,
        summary=summary.summary(result),
        layouts=_layouts(layouts, artist),
        layout_count=len(layouts),
        figures=_cluster_figures(clusters, artist),
        rows=clusters[:_MOST_ROWS],
        parts=result.parts[:_MOST_ROWS],
        plots=[_plot(cluster, curve) for cluster, curve in curves.items()],
        symbols=artist.symbols,
        most_notices=_MOST_NOTICES,
        area=summary.area,
        counted=summary.counted,
        contents=contents,
        ring_area=ring_area,
        size_of=lambda part: np.ptp(part.outline, axis=0),
    )
    return page.encode("utf-8", "replace")


def _layouts(layouts: dict[Sheet, list[int]], artist: _Artist) -> list[dict[str, Any]]:
    shown: list[dict[str, Any]] = []
    budget = _PARTS_ON_SHEETS
    for sheet, numbers in list(layouts.items())[:_MOST_ROWS]:
        parts = Counter(part.id for placement in sheet.placements for part, _ in placement.cluster.members)
        placements, width = list(sheet.placements), sheet.width
        if parts.total() > budget and not shown:
            # A long strip: as much of its start as the budget allows.
            placements.sort(key=lambda placement: placement.left)
            sizes = np.cumsum([len(placement.cluster.members) for placement in placements])
            placements = placements[: max(1, int(np.searchsorted(sizes, budget * _STRIP_SHARE)))]
            width = max(placement.bounds[2] for placement in placements)
        elif parts.total() > budget or len(shown) >= _MOST_SHEETS:
            placements = []
        budget -= sum(len(placement.cluster.members) for placement in placements)
        shown.append(
            {
                "sheet": sheet,
                "numbers": summary.ranges(numbers),
                "count": len(numbers),
                "file": sheet_file(numbers[0]),
                "parts": parts.total(),
                "partly": len(placements) < len(sheet.placements),
                "figure": placements and artist.figure([(p.cluster, p.pose) for p in placements], width, sheet.height),
            }
        )
    return shown


def _cluster_figures(clusters: list[Cluster], artist: _Artist) -> list[tuple[Cluster, dict[str, Any]]]:
    figures, budget = [], _PARTS_IN_CLUSTERS
    for cluster in clusters[:_MOST_CLUSTERS]:
        if len(cluster.members) <= budget:
            budget -= len(cluster.members)
            figures.append((cluster, artist.figure([(cluster, Pose())], cluster.width, cluster.height)))
    return figures


def _plot(cluster: Cluster, curve: Curve) -> dict[str, Any]:
    length = float(curve.distances[-1] + np.hypot(*(curve.translations[0] - curve.translations[-1])))
    top, least = float(curve.added_areas.max()), int(np.argmin(curve.added_areas))
    points = np.column_stack([np.append(curve.distances, length), np.append(curve.added_areas, curve.added_areas[0])])
    points = points * (_PLOT_WIDTH / length, -_PLOT_HEIGHT / top) + (0, _PLOT_HEIGHT)
    line = shapely.get_coordinates(shapely.simplify(shapely.LineString(points), _PLOT_WIDTH / _PLOT_POINTS / 10))
    return {
        "cluster": cluster,
        "path": graphics.path([line], 0.1, closed=False),
        "mark": points[least].round(1),
        "least": max(0.0, float(curve.added_areas[least])),
        "top": top,
        "length": length,
    }
