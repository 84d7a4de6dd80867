"""The content of one drawing in, drafts of its parts out."""

from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np
import shapely

from pipeline.drawing import garment, selection
from pipeline.drawing.assemble import Assembly
from pipeline.drawing.drafts import Draft
from pipeline.drawing.drawn import Content, Drawn
from pipeline.drawing.entities import SHEET_LAYER
from pipeline.drawing.log import Log
from pipeline.drawing.roles import Role
from pipeline.errors import InputError
from pipeline.model import LayerUse
from pipeline.settings import Settings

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


def interpret(path: Path, content: Content, unit_name: str, settings: Settings, log: Log) -> Reading:
    """A drawing without parts gives no drafts."""
    selection.settle_stock(content, log)
    if settings.frame == "auto" and any(
        layer == SHEET_LAYER or verdict == selection.FRAME for layer, verdict in content.uses
    ):
        settings = replace(settings, frame="part")  # The frame has been found, so no other shape is one.
    drawn = selection.by_area(content.drawn, settings, log)
    try:
        if content.is_garment:
            drafts = garment.read_pieces(drawn, path.stem, settings, log)
        else:
            assembly = Assembly(drawn + selection.bare_fills(content, drawn, log), path.stem, settings, log)
            drafts = assembly.drafts(annotated=any(content.annotations.values()))
    except shapely.errors.GEOSException as error:
        raise InputError(
            f"{path}: its lines could not be untangled ({error}); tidy the drawing near that place"
        ) from None
    _tell_of_the_rest(content, log)
    if drafts and not settings.units:
        _check_size_is_likely(drafts, unit_name, log)
    layers = [
        LayerUse(path.name, layer, _shown(v.role), v.reason, count)
        for (layer, v), count in sorted(content.uses.items())
    ]
    return Reading(drafts, log, layers, drawn)


def _shown(role: Role) -> str:
    return {Role.CENTRE: "bend or ignore", Role.AID: "ignore"}.get(role, role.value)


def _check_size_is_likely(drafts: list[Draft], unit_name: str, log: Log) -> None:
    largest = max(float(np.ptp(draft.outline.ring, axis=0).max()) for draft in drafts)
    if not _SMALLEST_LIKELY <= largest <= (_LARGEST_LIKELY if log.scale == 1 else _LARGEST_LIKELY_CONVERTED):
        log.warn(
            "units-doubtful",
            f"read in {unit_name}, its largest part is {largest:,.6g} mm across; "
            "pass --units to confirm or change that",
        )


def _tell_of_the_rest(content: Content, log: Log) -> None:
    for what, count in (+content.unread).items():
        log.warn(
            "entity-unread", f"{count} × {what} cannot be read, so parts may be missing; explode it to lines and arcs"
        )
    if content.tilted:
        point, layer = content.tilted[0].points[0], content.tilted[0].style.layer
        log.warn(
            "not-flat",
            f"{len(content.tilted)} entities, first on layer {layer} at {log.at((point.real, point.imag))}, "
            "slope out of the XY plane and were read as seen from above; export the flat face or the flat pattern",
            (point.real, point.imag),
        )
    left_out = [f"{count} × {kind}" for kind, count in sorted((+content.annotations).items())] + [
        f"{count} entities on layer {layer} ({verdict.reason})"
        for (layer, verdict), count in sorted(content.uses.items())
        if _shown(verdict.role) == Role.IGNORE
    ]
    if left_out:
        log.note("ignored", "left out " + ", ".join(left_out))
