"""Which of a drawing's entities count, where that takes a look at the whole drawing."""

import cmath
from itertools import pairwise

import numpy as np
import shapely

from pipeline import tolerances
from pipeline.drawing.drawn import Content, Drawn
from pipeline.drawing.entities import Entity
from pipeline.drawing.log import Log
from pipeline.drawing.marks import stroke_of
from pipeline.drawing.roles import BY_DEFAULT, Role, Verdict
from pipeline.settings import Settings

FRAME = Verdict(Role.IGNORE, "stock or border, by name")


def settle_stock(content: Content, log: Log) -> None:
    """A layer named like stock is ignored if it is all square lines round other geometry, and cut if not."""
    for layer, verdict in [use for use in content.uses if use[1].role in (Role.STOCK, Role.BORDER)]:
        settled = FRAME if _is_frame(layer, verdict, content.drawn, log) else BY_DEFAULT
        content.uses[layer, settled] += content.uses.pop((layer, verdict))
        content.drawn = [
            item._replace(verdict=settled) if item.verdict == verdict and item.entity.style.layer == layer else item
            for item in content.drawn
        ]
    content.drawn = [item for item in content.drawn if item.verdict.role != Role.IGNORE]


def _is_frame(layer: str, verdict: Verdict, drawn: list[Drawn], log: Log) -> bool:
    lines = [item for item in drawn if item.entity.is_curve]
    own = [i.entity for i in lines if i.verdict == verdict and i.entity.style.layer == layer]
    cut = [i.entity for i in lines if i.verdict.role in (Role.CUT, Role.STOCK) and i.entity.style.layer != layer]
    if own and verdict.role != Role.BORDER and not (cut and _all_square(own)):
        return False
    if own and cut:
        if all(entity.kind == "circle" or "hole" in entity.style.layer.lower() for entity in cut):
            _warn_of_frame(layer, "holds only what look like holes; if it is a part", log)
        elif not _bounds(own).intersects(_bounds(cut)):
            _warn_of_frame(layer, "no part lies on it; if it holds parts", log)
    return True


def _warn_of_frame(layer: str, doubt: str, log: Log) -> None:
    log.warn(
        "stock-frame",
        f"layer {layer} was taken for the stock and left out, but {doubt}, "
        "name it with the other cut layers in --layers; if not, in --ignore-layers",
    )


def _all_square(entities: list[Entity]) -> bool:
    """Straight lines in two directions only, and of polylines only rectangles."""
    if any(e.kind not in ("line", "polyline") or e.values or len(set(e.points)) > 4 for e in entities):
        return False
    steps = [end - start for e in entities for start, end in pairwise(e.points) if start != end]
    return all(abs(cmath.phase((step / steps[0]) ** 4)) / 4 < tolerances.SQUARE for step in steps)


def _bounds(entities: list[Entity]) -> shapely.Geometry:
    return shapely.envelope(shapely.multipoints([(z.real, z.imag) for entity in entities for z in entity.points]))


def by_area(drawn: list[Drawn], settings: Settings, log: Log) -> list[Drawn]:
    for role, areas in ((Role.MARK, settings.mark_area), (Role.IGNORE, settings.ignore_area)):
        for area in np.array(areas) * log.scale:
            inside = [
                bool(
                    ((points := stroke_of(item.entity, settings.tolerance).points) >= area[:2]).all()
                    and (points <= area[2:]).all()
                )
                for item in drawn
            ]
            log.note(f"{role}-area", f"{sum(inside)} entities lie in the area given by --{role}-area")
            drawn = [
                item._replace(verdict=Verdict(role, "by area")) if hit else item
                for item, hit in zip(drawn, inside, strict=True)
            ]
    return [item for item in drawn if item.verdict.role != Role.IGNORE]


def bare_fills(content: Content, drawn: list[Drawn], log: Log) -> list[Drawn]:
    """The boundaries of hatches, if nothing else is there to cut."""
    if not content.fills:
        return []
    if any(item.verdict.role == Role.CUT and item.entity.is_curve for item in drawn):
        log.note("hatch", "left out hatches and solid fills, and read only lines")
        return []
    log.note("hatch", "there are only hatches or solid fills, so their boundaries were read")
    return [item for item in content.fills if item.verdict.role == Role.CUT]
