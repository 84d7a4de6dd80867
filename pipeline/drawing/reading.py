"""The content of one drawing in, drafts of its parts out."""

from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import NamedTuple

import shapely

from pipeline import colors
from pipeline.drawing.assembly import garment
from pipeline.drawing.assembly.assemble import Assembly, assemble
from pipeline.drawing.content import Content, Drawn
from pipeline.drawing.diagnostics import repeated_views, unit_evidence, unseen_lines
from pipeline.drawing.diagnostics.log import Log
from pipeline.drawing.entities.entity import SHEET_LAYER
from pipeline.drawing.parts.drafts import Draft
from pipeline.drawing.pointing import places
from pipeline.drawing.pointing.areas import with_areas
from pipeline.drawing.pointing.fills import with_pointed_fills
from pipeline.drawing.pointing.lines import with_pointed_lines
from pipeline.drawing.roles import bend_zones, selection
from pipeline.drawing.roles.rules import BY_DEFAULT, COLOR_BY_OPTION, SWITCHED_OFF, Role, Verdict, color_role
from pipeline.errors import InputError
from pipeline.model import ColorUse, LayerUse
from pipeline.settings import Settings
from pipeline.wording import counted

LETTERING = "looks like lettering"
_EDGE_OF_A_FILL = Verdict(Role.IGNORE, "the edge of a fill")


class Reading(NamedTuple):
    """What one drawing was read as: drafts of its parts, its log, and what became of each layer and colour."""

    drafts: list[Draft]
    log: Log
    layers: list[LayerUse]
    colors: list[ColorUse]
    drawn: list[Drawn]
    inks: set[int]
    """All colours in use."""
    is_garment: bool
    misses: dict[places.Pointer, str]
    """A message for each place that an option points at, and at which there is nothing."""
    left_out: Callable[[], list[Drawn]]
    """Gives the lines that the file shows, read or not, for a picture. It keeps the whole file in memory."""
    overruled: str | None
    """What there is to say if --units overrules a unit that the drawing bears out."""


def interpret(content: Content, settings: Settings) -> Reading:
    """Make drafts of the parts in a drawing's content; none if it has no parts.

    Raises InputError if its lines cannot be untangled.
    """
    path, log = content.path, content.log
    try:
        frames = selection.settle_stock(content, settings)
        has_frame = any(layer == SHEET_LAYER or verdict == selection.FRAME for layer, verdict in content.uses)
        if settings.frame == "auto" and has_frame:
            settings = replace(settings, frame="part")  # The frame has been found, so no other shape is one.
        drawn, assembly = _assembled(content, settings)
        unseen_lines.warn_of_white_lines(drawn, settings, log)
        if not (places.pointers(settings) or settings.only_area or settings.ignore_area):
            repeated_views.warn_of_dimensioned_views(assembly.drafts, content.annotations["DIMENSION"], log)
        repeated_views.warn_of_repeated_sheets(assembly.drafts, frames + assembly.frames, log)
    except shapely.errors.GEOSException as error:
        raise InputError(
            f"{path}: its lines could not be untangled ({error}); tidy the drawing near that place"
        ) from None
    for (layer, old, new), count in log.taken_back.items():
        if (layer, old) in content.uses:
            content.uses = content.uses - Counter({(layer, old): count}) + Counter({(layer, new): count})
    _report_left_out(content)
    unit_evidence.weigh_units(assembly.drafts, path.stem, content.unit, log)
    overruled = unit_evidence.overruled(assembly.drafts, path.stem, content.unit, log)
    uses = sorted(content.uses.items())
    layers = [LayerUse(path.name, layer, _shown(v.role), v.reason, count) for (layer, v), count in uses]
    color_uses = list(_color_uses(content, drawn, assembly, settings))
    inks = {style.color for style in {item.entity.style for item in drawn}} | {
        color for color, _ in content.ignored_colors
    }
    misses = dict(places.misses(drawn, assembly.drafts, settings, log))

    def left_out() -> list[Drawn]:
        return [item for item in (*content.drawn, *content.ignored()) if item.verdict != SWITCHED_OFF]

    return Reading(
        assembly.drafts, log, layers, color_uses, drawn, inks, content.is_garment, misses, left_out, overruled
    )


def _assembled(content: Content, settings: Settings) -> tuple[list[Drawn], Assembly]:
    """The first of the selections that gives a part or, if none does, the plainest; and what it assembles to."""
    stem, annotated = content.path.stem, any(content.annotations.values())
    attempts = []
    for chosen, log in selection.selections(content, settings):
        drawn = _as_pointed_at(chosen, content, settings, log)
        plain_log = log.blank()
        if content.is_garment:
            assembly = Assembly(garment.read_pieces(drawn, stem, settings, plain_log), [], set())
        else:
            assembly = assemble(drawn, stem, settings, plain_log, annotated=annotated)
            is_open = plain_log.has("open-outline") or plain_log.has("stray-line")
            if is_open and (closed := bend_zones.with_zones_closed(drawn, content.ignored(), settings, log)):
                drawn, plain_log = closed, log.blank()
                assembly = assemble(drawn, stem, settings, plain_log, annotated=annotated)
        log.absorb(plain_log)
        attempts.append((drawn, assembly, log))
        if (
            assembly.drafts
            or log.has("open-outline")
            or log.hits & set(map(str, places.pointers(settings, ["waste_at"])))
        ):
            break
    drawn, assembly, log = attempts[-1] if attempts[-1][1].drafts else attempts[0]
    content.log.absorb(log)
    return drawn, assembly


def _as_pointed_at(chosen: list[Drawn], content: Content, settings: Settings, log: Log) -> list[Drawn]:
    """The items that are left when the user's areas and pointers have given their roles."""
    drawn = with_areas(chosen, settings, log)
    if not places.pointers(settings):
        return [item for item in drawn if item.verdict.role != Role.IGNORE]
    in_use = {item.entity for item in chosen}
    edges = [
        e._replace(verdict=_EDGE_OF_A_FILL) for fill in content.fills for e in fill.edges if e.entity not in in_use
    ]
    spare = [*edges, *content.ignored()] if settings.cut_at or settings.mark_at else []
    pointed = with_pointed_lines(drawn, spare, settings, log)
    return with_pointed_fills([item for item in pointed if item.verdict.role != Role.IGNORE], edges, settings, log)


def _shown(role: Role) -> str:
    """The role as the user is told it."""
    return {Role.CENTRE: "bend or ignore", Role.AID: "ignore", Role.BACKDROP: "ignore"}.get(role, role.value)


def _color_uses(content: Content, drawn: list[Drawn], assembly: Assembly, settings: Settings) -> Iterator[ColorUse]:
    counts = Counter[tuple[int, str, str]]()
    styles = Counter((item.entity.style, item.verdict) for item in drawn if item.verdict.role != Role.AID)
    for (style, verdict), count in styles.items():
        if verdict.role == Role.CUT and color_role(style.color, settings):
            verdict = Verdict(Role.CUT, COLOR_BY_OPTION)
        elif verdict == BY_DEFAULT and style.color in assembly.engraved:
            verdict = Verdict(Role.MARK, LETTERING)
        reason = verdict.reason.replace("by name", "by its layer's name")
        counts[style.color, _shown(verdict.role), reason] += count
    counts.update({(color, "ignore", verdict.reason): n for (color, verdict), n in content.ignored_colors.items()})
    for (color, role, reason), count in sorted(counts.items()):
        yield ColorUse(content.path.name, colors.name_of(color), role, reason, count)


def _report_left_out(content: Content) -> None:
    """Log what could not be read, what is not flat, and what was ignored."""
    log = content.log
    for what, count in (+content.unread).items():
        message = f"{count} × {what} cannot be read, so parts may be missing; explode it to lines and arcs"
        log.warn("entity-unread", message, left_out=count)
    if content.tilted:
        point, layer = content.tilted[0].points[0], content.tilted[0].style.layer
        log.warn(
            "not-flat",
            f"lines ({len(content.tilted):,} in all), first on layer {layer} at {log.at((point.real, point.imag))}, "
            "slope out of the XY plane and were read as seen from above; export the flat face or the flat pattern",
            place=(point.real, point.imag),
        )
    left_out = [f"{count} × {kind}" for kind, count in sorted((+content.annotations).items())] + [
        f"{counted(count, 'entity')} on layer {layer} ({verdict.reason})"
        for (layer, verdict), count in sorted(content.uses.items())
        if _shown(verdict.role) == Role.IGNORE
    ]
    if left_out:
        log.note("ignored", "left out " + ", ".join(left_out))
