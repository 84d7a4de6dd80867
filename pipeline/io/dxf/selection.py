"""Which of a drawing's entities count, where that takes a look at the whole drawing."""

import cmath
from collections.abc import Iterable
from itertools import pairwise

import numpy as np
import shapely
from ezdxf.document import Drawing
from ezdxf.entities import DXFGraphic, Insert

from pipeline.io.dxf.entities import Entity
from pipeline.io.dxf.expand import Drawn, Expansion
from pipeline.io.dxf.marks import stroke_of
from pipeline.io.dxf.roles import Role, Verdict
from pipeline.io.log import Log
from pipeline.settings import Settings

FRAME = Verdict(Role.IGNORE, "stock or border, by name")
_NO_GEOMETRY = ("TEXT", "MTEXT", "VIEWPORT", "POINT", "DIMENSION", "ATTDEF")


def choose_layout(drawing: Drawing, pieces: list[str], log: Log) -> list[DXFGraphic]:
    """Model space or, if that has no geometry, the fullest paper space."""

    def geometry(entities: Iterable[DXFGraphic]) -> int:
        return sum(entity.dxftype() not in _NO_GEOMETRY for entity in entities)

    model = list(drawing.modelspace())
    if pieces and not any(isinstance(entity, Insert) for entity in model):
        return model + [Insert.new(dxfattribs={"name": name, "layer": "1"}) for name in pieces]
    papers = sorted((paper for paper in drawing.layouts if paper.is_any_paperspace and geometry(paper)), key=geometry)
    if geometry(model) or not papers:
        for paper in papers:
            log.note("paper-space", f"left out paper space {paper.name}")
        return model
    log.note("paper-space", f"model space is empty, so paper space {papers[-1].name} was read; check that it is 1:1")
    for paper in papers[:-1]:
        log.warn("layout-left-out", f"paper space {paper.name} has geometry too, which is left out; save it by itself")
    return list(papers[-1])


def settle_stock(expansion: Expansion, log: Log) -> None:
    """A layer named like stock is ignored if it is all square lines round other geometry, and cut if not."""
    for layer, verdict in [use for use in expansion.uses if use[1].role in (Role.STOCK, Role.BORDER)]:
        own = [item.entity for item in expansion.drawn if item.verdict == verdict and item.entity.style.layer == layer]
        own = [entity for entity in own if entity.is_curve]
        cut = [
            i.entity
            for i in expansion.drawn
            if i.verdict.role in (Role.CUT, Role.STOCK) and i.entity.style.layer != layer
        ]
        cut = [entity for entity in cut if entity.is_curve]
        is_frame = not own or verdict.role == Role.BORDER or (bool(cut) and _all_square(own))
        own = own if is_frame and cut else []
        if own and all(entity.kind == "circle" or "hole" in entity.style.layer.lower() for entity in cut):
            log.warn(
                "stock-frame",
                f"layer {layer} was taken for the stock and left out, but holds only what look like holes; "
                "if it is a part, name it with the other cut layers in --layers; if not, in --ignore-layers",
            )
        elif own and not _bounds(own).intersects(_bounds(cut)):
            log.warn(
                "stock-frame",
                f"layer {layer} was taken for the stock and left out, but no part lies on it; "
                "if it holds parts, name it with the other cut layers in --layers; if not, in --ignore-layers",
            )
        settled = FRAME if is_frame else Verdict(Role.CUT, "by default")
        expansion.uses[layer, settled] += expansion.uses.pop((layer, verdict))
        expansion.drawn = [
            item._replace(verdict=settled) if item.verdict == verdict and item.entity.style.layer == layer else item
            for item in expansion.drawn
        ]
    expansion.drawn = [item for item in expansion.drawn if item.verdict.role != Role.IGNORE]


def _all_square(entities: list[Entity]) -> bool:
    """Straight lines in two directions only, and of polylines only rectangles."""
    if any(e.kind not in ("line", "polyline") or e.values or len(set(e.points)) > 4 for e in entities):
        return False
    steps = [end - start for e in entities for start, end in pairwise(e.points) if start != end]
    return all(abs(cmath.phase((step / steps[0]) ** 4)) < 0.01 for step in steps)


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


def bare_fills(expansion: Expansion, drawn: list[Drawn], log: Log) -> list[Drawn]:
    """The boundaries of hatches, if nothing else is there to cut."""
    if not expansion.fills:
        return []
    if any(item.verdict.role == Role.CUT and item.entity.is_curve for item in drawn):
        log.note("hatch", "left out hatches and solid fills, and read only lines")
        return []
    log.note("hatch", "there are only hatches or solid fills, so their boundaries were read")
    return [item for item in expansion.fills if item.verdict.role == Role.CUT]
