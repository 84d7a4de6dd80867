"""One DXF file in, drafts of its parts out."""

import cmath
from collections import Counter
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np
import shapely
from ezdxf.document import Drawing
from ezdxf.entities import DXFGraphic, Insert

from pipeline.errors import InputError
from pipeline.io.drafts import Draft
from pipeline.io.dxf import document, garment
from pipeline.io.dxf.assemble import Assembly
from pipeline.io.dxf.entities import SHEET_LAYER, TEXTS, Entity
from pipeline.io.dxf.expand import Drawn, Expander, Expansion, check_size
from pipeline.io.dxf.marks import stroke_of
from pipeline.io.dxf.roles import Role, Verdict
from pipeline.io.log import Log
from pipeline.model import LayerUse
from pipeline.settings import Settings
from pipeline.units import MILLIMETRES

_HEADER_UNITS = {
    1: ("inches", 25.4),
    2: ("feet", 304.8),
    3: ("miles", 1_609_344.0),
    4: ("millimetres", 1.0),
    5: ("centimetres", 10.0),
    6: ("metres", 1000.0),
    7: ("kilometres", 1e6),
    8: ("microinches", 25.4e-6),
    9: ("mils", 0.0254),
    10: ("yards", 914.4),
    13: ("microns", 1e-3),
    14: ("decimetres", 100.0),
}
_SMALLEST_LIKELY = 5.0
"""mm, for the largest part of a drawing."""
_LARGEST_LIKELY = 13_000.0
_LARGEST_LIKELY_CONVERTED = 3_100.0
"""mm. A ten-foot sheet: beyond it, a header that says inches or metres is more often wrong than right."""
_FRAME = Verdict(Role.IGNORE, "stock or border, by name")
_NO_GEOMETRY = ("TEXT", "MTEXT", "VIEWPORT", "POINT", "DIMENSION", "ATTDEF")


class Reading(NamedTuple):
    drafts: list[Draft]
    log: Log
    layers: list[LayerUse]
    drawn: list[Drawn]


def read_drawing(path: Path, settings: Settings) -> Reading:
    """Raises InputError for a file that cannot be read; a readable file without parts gives no drafts."""
    loaded, log = document.load(path), Log(path.name)
    drawing = loaded.drawing
    if loaded.repaired:
        log.note("repaired", "the file is damaged, and was repaired while reading")
    for loss in loaded.losses:
        log.warn("damaged", f"part of the file could not be repaired ({loss}); check the parts, or export it again")
    pieces = garment.piece_blocks(drawing)
    unit_name, log.scale = _unit(loaded, bool(pieces), settings, log)
    layout = _layout(drawing, pieces, log)
    check_size(path, drawing, layout)
    expansion = Expander(path, drawing, log.scale, bool(pieces), settings).expand(layout)
    _settle_stock(expansion, log)
    if settings.frame == "auto" and any(layer == SHEET_LAYER or verdict == _FRAME for layer, verdict in expansion.uses):
        settings = replace(settings, frame="part")  # The frame has been found, so no other shape is one.
    drawn = _by_area(expansion.drawn, settings, log)
    try:
        if pieces:
            drafts = garment.read_pieces(drawn, path.stem, settings, log)
        else:
            annotated = any(expansion.annotations.values())
            drafts = Assembly(drawn + _bare_fills(expansion, drawn, log), path.stem, settings, log).drafts(annotated=annotated)
    except shapely.errors.GEOSException as error:
        raise InputError(f"{path}: its lines could not be untangled ({error}); tidy the drawing near that place") from None
    _tell_of_the_rest(expansion, log)
    if drafts and not settings.units:
        _check_size_is_likely(drafts, unit_name, log)
    layers = [LayerUse(path.name, layer, _shown(v.role), v.reason, count) for (layer, v), count in sorted(expansion.uses.items())]
    return Reading(drafts, log, layers, drawn)


def _shown(role: Role) -> str:
    return {Role.CENTRE: "bend or ignore", Role.AID: "ignore", Role.HATCH: "ignore"}.get(role, role.value)


def _unit(loaded: document.Document, is_garment: bool, settings: Settings, log: Log) -> tuple[str, float]:
    if unit := settings.units or (is_garment and garment.stated_unit(loaded.drawing)):
        return unit, MILLIMETRES[unit]
    if loaded.unit_code not in _HEADER_UNITS:
        log.warn("units-assumed", "states no unit; read as millimetres; pass --units to confirm or change that")
    return _HEADER_UNITS.get(loaded.unit_code, _HEADER_UNITS[4])


def _check_size_is_likely(drafts: list[Draft], unit_name: str, log: Log) -> None:
    largest = max(float(np.ptp(draft.outline.ring, axis=0).max()) for draft in drafts)
    if not _SMALLEST_LIKELY <= largest <= (_LARGEST_LIKELY if log.scale == 1 else _LARGEST_LIKELY_CONVERTED):
        log.warn(
            "units-doubtful",
            f"read in {unit_name}, its largest part is {largest:,.6g} mm across; pass --units to confirm or change that",
        )


def _layout(drawing: Drawing, pieces: list[str], log: Log) -> list[DXFGraphic]:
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


def _settle_stock(expansion: Expansion, log: Log) -> None:
    """A layer named like stock is ignored if it is all square lines round other geometry, and cut if not."""
    for layer, verdict in [use for use in expansion.uses if use[1].role == Role.STOCK]:
        own = [item.entity for item in expansion.drawn if item.verdict == verdict and item.entity.style.layer == layer]
        own = [entity for entity in own if entity.kind not in (*TEXTS, "point")]
        cut = [i.entity for i in expansion.drawn if i.verdict.role in (Role.CUT, Role.STOCK) and i.entity.style.layer != layer]
        cut = [entity for entity in cut if entity.kind not in (*TEXTS, "point")]
        is_frame = not own or (bool(cut) and _all_square(own))
        if is_frame and own and all(entity.kind == "circle" or "hole" in entity.style.layer.lower() for entity in cut):
            log.warn(
                "stock-frame",
                f"layer {layer} was taken for the stock and left out, but holds only what look like holes; "
                "if it is a part, name it with the other cut layers in --layers; if not, in --ignore-layers",
            )
        elif is_frame and own and not _bounds(own).intersects(_bounds(cut)):
            log.warn(
                "stock-frame",
                f"layer {layer} was taken for the stock and left out, but no part lies on it; "
                "if it holds parts, name it with the other cut layers in --layers; if not, in --ignore-layers",
            )
        settled = _FRAME if is_frame else Verdict(Role.CUT, "by default")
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
    steps = [end - start for e in entities for start, end in zip(e.points, e.points[1:], strict=False) if start != end]
    return all(abs(cmath.phase((step / steps[0]) ** 4)) < 0.01 for step in steps)


def _bounds(entities: list[Entity]) -> shapely.Geometry:
    return shapely.envelope(shapely.multipoints([(z.real, z.imag) for entity in entities for z in entity.points]))


def _by_area(drawn: list[Drawn], settings: Settings, log: Log) -> list[Drawn]:
    for role, areas in ((Role.MARK, settings.mark_area), (Role.IGNORE, settings.ignore_area)):
        for area in np.array(areas) * log.scale:
            inside = [
                bool(((points := stroke_of(item.entity, settings.tolerance).points) >= area[:2]).all() and (points <= area[2:]).all())
                for item in drawn
            ]
            log.note(f"{role}-area", f"{sum(inside)} entities lie in the area given by --{role}-area")
            drawn = [item._replace(verdict=Verdict(role, "by area")) if hit else item for item, hit in zip(drawn, inside, strict=True)]
    return [item for item in drawn if item.verdict.role != Role.IGNORE]


def _bare_fills(expansion: Expansion, drawn: list[Drawn], log: Log) -> list[Drawn]:
    """The boundaries of hatches, if nothing else is there to cut."""
    if not expansion.fills:
        return []
    if any(item.verdict.role == Role.CUT and item.entity.kind not in (*TEXTS, "point") for item in drawn):
        log.note("hatch", "left out hatches and solid fills, and read only lines")
        return []
    log.note("hatch", "there are only hatches or solid fills, so their boundaries were read")
    return [item for item in expansion.fills if item.verdict.role == Role.CUT]


def _tell_of_the_rest(expansion: Expansion, log: Log) -> None:
    for what, count in (+expansion.unread).items():
        log.warn("entity-unread", f"{count} × {what} cannot be read, so parts may be missing; explode it to lines and arcs")
    if expansion.tilted:
        point, layer = expansion.tilted[0].points[0], expansion.tilted[0].style.layer
        log.warn(
            "not-flat",
            f"{len(expansion.tilted)} entities, first on layer {layer} at {log.at((point.real, point.imag))}, slope out "
            "of the XY plane and were read as seen from above; export the flat face or the flat pattern",
            (point.real, point.imag),
        )
    left_out = +expansion.annotations + Counter(
        {f"on layer {layer}": count for (layer, verdict), count in expansion.uses.items() if _shown(verdict.role) == Role.IGNORE}
    )
    if left_out:
        log.note("ignored", "left out " + ", ".join(f"{count} {what}" for what, count in sorted(left_out.items())))
