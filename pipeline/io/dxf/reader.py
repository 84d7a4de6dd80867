"""One DXF file in, drafts of its parts out."""

from collections.abc import Iterable
from functools import partial
from pathlib import Path

from ezdxf.document import Drawing
from ezdxf.entities import DXFGraphic, Insert

from pipeline.drawing.content import Content, StatedUnit
from pipeline.drawing.diagnostics import remedies
from pipeline.drawing.diagnostics.log import Log
from pipeline.drawing.entities.entity import APPLICATION, SHEET_LAYER
from pipeline.drawing.reading import Reading
from pipeline.io.dxf import document, garment
from pipeline.io.dxf.expand import Expander, check_size
from pipeline.settings import Settings
from pipeline.units import MILLIMETRES, NAMES

_HEADER_UNITS = {
    **{1: ("in", 25.4), 2: ("ft", 304.8), 4: ("mm", 1.0), 5: ("cm", 10.0), 6: ("m", 1000.0)},
    3: ("miles", 1_609_344.0),
    7: ("kilometres", 1e6),
    8: ("microinches", 25.4e-6),
    9: ("mils", 0.0254),
    10: ("yards", 914.4),
    13: ("microns", 1e-3),
    14: ("decimetres", 100.0),
    21: ("ft", 1_200_000 / 3937),  # The US survey units are two millionths longer.
    22: ("in", 100_000 / 3937),
    23: ("yards", 3_600_000 / 3937),
}
_NO_GEOMETRY = ("TEXT", "MTEXT", "VIEWPORT", "POINT", "DIMENSION", "ATTDEF")


def read_dxf(path: Path, settings: Settings) -> Reading:
    """Read a DXF file. Raises InputError if it cannot be read; a readable file without parts gives no drafts."""
    return read_document(path, document.load(path, settings.encoding), settings)


def read_document(path: Path, loaded: document.Document, settings: Settings) -> Reading:
    """Read a drawing that is loaded, from DXF or from DWG."""
    return remedies.read(partial(_content, path, loaded), settings)


def _content(path: Path, loaded: document.Document, settings: Settings) -> Content:
    log = Log(path.name, settings.accept)
    drawing = loaded.drawing
    if loaded.repaired:
        log.note("repaired", "the file is damaged, and was repaired while reading")
    for loss in loaded.losses:
        log.warn("damaged", f"part of the file could not be repaired ({loss}); check the parts, or export it again")
    garment_blocks = garment.pattern_piece_blocks(drawing)
    unit, log.scale = _unit(loaded, bool(garment_blocks), settings, log)
    if settings.scale:
        unit, log.scale = unit._replace(is_settled=True, overrules=None), log.scale * settings.scale
    layout = _choose_layout(drawing, garment_blocks, log)
    check_size(path, drawing, layout)
    content = Content(path, log, unit, is_garment=bool(garment_blocks))
    Expander(drawing, loaded.followers, content, settings).expand(layout)
    return content


def _choose_layout(drawing: Drawing, garment_blocks: list[str], log: Log) -> list[DXFGraphic]:
    """The entities of model space or, if that has no geometry, of the fullest paper space."""

    def geometry(entities: Iterable[DXFGraphic]) -> int:
        return sum(entity.dxftype() not in _NO_GEOMETRY for entity in entities)

    model = list(drawing.modelspace())
    if garment_blocks and not any(isinstance(entity, Insert) for entity in model):
        return model + [Insert.new(dxfattribs={"name": name, "layer": "1"}) for name in garment_blocks]
    paper_spaces = sorted(
        (paper_space for paper_space in drawing.layouts if paper_space.is_any_paperspace and geometry(paper_space)),
        key=geometry,
    )
    if geometry(model) or not paper_spaces:
        for paper_space in paper_spaces:
            log.note("paper-space", f"left out paper space {paper_space.name}")
        return model
    log.note(
        "paper-space", f"model space is empty, so paper space {paper_spaces[-1].name} was read; check that it is 1:1"
    )
    for paper_space in paper_spaces[:-1]:
        log.warn(
            "layout-left-out", f"paper space {paper_space.name} has geometry too, which is left out; save it by itself"
        )
    return list(paper_spaces[-1])


def _unit(loaded: document.Document, is_garment: bool, settings: Settings, log: Log) -> tuple[StatedUnit, float]:
    stated, scale = _HEADER_UNITS.get(loaded.unit_code or 0, (None, 1.0))
    overruled = (stated, scale) if stated and settings.units and stated != settings.units else None
    if stated and settings.units and overruled:
        reading = f"states {NAMES.get(stated, stated)}, but was read in {NAMES[settings.units]}, as --units says"
        log.note("units-overruled", f"{reading}; --output-units is the unit of the results")
    if name := settings.units or (is_garment and garment.stated_unit(loaded.drawing)):
        return StatedUnit(name, is_chosen=True, is_settled=bool(settings.units), overrules=overruled), MILLIMETRES[name]
    is_ours = stated is not None and APPLICATION in loaded.drawing.appids and SHEET_LAYER in loaded.drawing.layers
    return StatedUnit(stated, None if loaded.measurement is None else bool(loaded.measurement), is_ours, is_ours), scale
