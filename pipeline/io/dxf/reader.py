"""One DXF file in, drafts of its parts out."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np
import shapely

from pipeline.errors import InputError
from pipeline.io.drafts import Draft
from pipeline.io.dxf import document, garment, selection
from pipeline.io.dxf.assemble import Assembly
from pipeline.io.dxf.entities import SHEET_LAYER
from pipeline.io.dxf.expand import Drawn, Expander, Expansion, check_size
from pipeline.io.dxf.roles import Role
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


class Reading(NamedTuple):
    drafts: list[Draft]
    log: Log
    layers: list[LayerUse]
    drawn: list[Drawn]


@contextmanager
def _collector_paused() -> Iterator[None]:
    """Reading makes millions of objects and no garbage; searching them again and again takes a third of the time."""
    was_running = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_running:
            gc.enable()


@_collector_paused()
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
    layout = selection.choose_layout(drawing, pieces, log)
    check_size(path, drawing, layout)
    expansion = Expander(path, drawing, log.scale, bool(pieces), settings).expand(layout)
    selection.settle_stock(expansion, log)
    if settings.frame == "auto" and any(
        layer == SHEET_LAYER or verdict == selection.FRAME for layer, verdict in expansion.uses
    ):
        settings = replace(settings, frame="part")  # The frame has been found, so no other shape is one.
    drawn = selection.by_area(expansion.drawn, settings, log)
    try:
        if pieces:
            drafts = garment.read_pieces(drawn, path.stem, settings, log)
        else:
            annotated = any(expansion.annotations.values())
            drafts = Assembly(drawn + selection.bare_fills(expansion, drawn, log), path.stem, settings, log).drafts(
                annotated=annotated
            )
    except shapely.errors.GEOSException as error:
        raise InputError(
            f"{path}: its lines could not be untangled ({error}); tidy the drawing near that place"
        ) from None
    _tell_of_the_rest(expansion, log)
    if drafts and not settings.units:
        _check_size_is_likely(drafts, unit_name, log)
    layers = [
        LayerUse(path.name, layer, _shown(v.role), v.reason, count)
        for (layer, v), count in sorted(expansion.uses.items())
    ]
    return Reading(drafts, log, layers, drawn)


def _shown(role: Role) -> str:
    return {Role.CENTRE: "bend or ignore", Role.AID: "ignore"}.get(role, role.value)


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
            f"read in {unit_name}, its largest part is {largest:,.6g} mm across; "
            "pass --units to confirm or change that",
        )


def _tell_of_the_rest(expansion: Expansion, log: Log) -> None:
    for what, count in (+expansion.unread).items():
        log.warn(
            "entity-unread", f"{count} × {what} cannot be read, so parts may be missing; explode it to lines and arcs"
        )
    if expansion.tilted:
        point, layer = expansion.tilted[0].points[0], expansion.tilted[0].style.layer
        log.warn(
            "not-flat",
            f"{len(expansion.tilted)} entities, first on layer {layer} at {log.at((point.real, point.imag))}, "
            "slope out of the XY plane and were read as seen from above; export the flat face or the flat pattern",
            (point.real, point.imag),
        )
    left_out = [f"{count} × {kind}" for kind, count in sorted((+expansion.annotations).items())] + [
        f"{count} entities on layer {layer} ({verdict.reason})"
        for (layer, verdict), count in sorted(expansion.uses.items())
        if _shown(verdict.role) == Role.IGNORE
    ]
    if left_out:
        log.note("ignored", "left out " + ", ".join(left_out))
