"""From entities with roles to drafts of parts, saying what was mended and what is in doubt."""

import math
from collections.abc import Sequence

import numpy as np
import shapely

from pipeline import limits, tolerances
from pipeline.drawing import curves, shapes
from pipeline.drawing.drafts import Contour, Draft
from pipeline.drawing.drawn import Drawn, Instance
from pipeline.drawing.entities import Entity, line
from pipeline.drawing.log import Log
from pipeline.drawing.marks import Carrier
from pipeline.drawing.naming import name_parts
from pipeline.drawing.roles import Role
from pipeline.errors import InputError
from pipeline.geometry.containment import Region, nest_loops
from pipeline.geometry.contours import trace
from pipeline.geometry.openings import find_openings
from pipeline.geometry.strokes import Chain, Finding, Geometries, Stroke, as_polygons, place_of
from pipeline.geometry.tangles import Rules
from pipeline.model import Points
from pipeline.settings import Settings

_LARGEST_ARROWHEAD = 10.0
"""mm²."""
_NOTES = {
    "doubled": ("doubled-lines", "dropped a doubled line on layer {layer} at {place}"),
    "gap": ("gap-closed", "closed a gap of {size:.2g} mm on layer {layer} at {place}"),
    "overshoot": ("overshoot-trimmed", "trimmed an overshoot or spike of {size:.2g} mm on layer {layer} at {place}"),
    "speck": ("speck-dropped", "dropped a speck on layer {layer} at {place}"),
}
_WARNINGS = {
    "shared": (
        "shared-line",
        "a line on layer {layer} runs across a shape at {place}, which was read as one part; pass --shared-lines split "
        "if parts share this cut, or --shared-lines keep if it is a bend or the like",
    ),
    "touching": (
        "outlines-touch",
        "outlines on layer {layer} touch, cross or cross themselves at {place}, and each closed area was read as a "
        "shape of its own; draw them apart, or check the parts with inspect --draw",
    ),
    "crossing": (
        "outlines-overlap",
        "shapes on layer {layer} overlap at {place}; outlines were read as separate parts, and holes as one hole; "
        "draw them apart, or pass --mark-layers if one is a pocket or a marking",
    ),
    "on the edge": (
        "outlines-touch",
        "a shape on layer {layer} touches the edge of the one round it at {place}, and was read as cut out of it; "
        "pass --frame stock if the outer one is the stock, or --mark-layers if the inner one is a flange or a marking",
    ),
}


class Assembly:
    """Holds the cut entities while their strokes are traced, so that every finding can name its layer."""

    def __init__(self, drawn: Sequence[Drawn], stem: str, settings: Settings, log: Log) -> None:
        self._stem, self._settings, self._log = stem, settings, log
        is_cut = [item.verdict.role == Role.CUT and item.entity.is_curve for item in drawn]
        self._cuts = [item for item, cut in zip(drawn, is_cut, strict=True) if cut]
        self._others = [item for item, cut in zip(drawn, is_cut, strict=True) if not cut]
        self._rules = Rules(settings.gap, settings.tolerance, settings.shared_lines)
        self._strokes: list[Stroke] = []

    def drafts(self, *, annotated: bool = False) -> list[Draft]:
        """The parts, largest first. `annotated` says that the drawing has dimensions, and so may have side views."""
        settings = self._settings
        tracing = trace(self._flatten(), self._rules)
        self._strokes = tracing.strokes
        roots, findings = nest_loops(tracing.loops, self._rules.nearness)
        loose, across = self._sort_loose(tracing.loose, tracing.loops)
        for finding in tracing.findings + findings:
            if finding.kind != "shared" or not across:  # Lines across are reported one by one below.
                self._tell(finding)
        found = shapes.find_shapes(roots, self._layer, settings, self._log)
        found, loose = self._without_open_outlines(found, loose)
        found.sort(key=_drawing_order)
        if annotated or across:
            shapes.warn_of_side_views(found, self._log)

        drafts = [self._draft(shape) for shape in found]
        if loose or across or self._others:
            carrier = Carrier(drafts, settings)
            self._carry_cuts(carrier, loose, across)
            self._carry_marks(carrier)
            self._check_ignored(carrier)
        name_parts(drafts, [self._blocks(shape.outline.loop) for shape in found])
        return drafts

    def _flatten(self) -> list[Stroke]:
        strokes, points = [], 0
        for item in self._cuts:
            stroke = curves.flatten(item.entity, self._settings.tolerance)
            strokes.append(stroke._replace(group=item.group) if item.group else stroke)
            if (points := points + len(strokes[-1].points)) > limits.POINTS:
                raise InputError(
                    f"{self._log.source}: its curves flatten to more than the limit of {limits.POINTS:,} points; "
                    "check --units, or pass a larger --tolerance"
                )
        return strokes

    def _layer(self, stroke: int) -> str:
        return self._cuts[min(stroke, len(self._cuts) - 1)].entity.style.layer

    def _tell(self, finding: Finding) -> None:
        facts = {"layer": self._layer(finding.stroke), "place": self._log.at(finding.place), "size": finding.size}
        if finding.kind in _NOTES:
            code, message = _NOTES[finding.kind]
            self._log.note(code, message.format(**facts))
        elif finding.kind == "on the edge" and (self._strokes[finding.stroke].group or self._settings.frame == "stock"):
            return
        elif finding.kind in ("crossing", "on the edge") or self._settings.shared_lines == "auto":
            code, message = _WARNINGS[finding.kind]
            self._log.warn(code, message.format(**facts), finding.place)

    def _tell_of(self, kind: str, chain: Chain) -> None:
        self._tell(Finding(kind, place_of(chain.points[0]), chain.spans[0].stroke, chain.length))

    def _sort_loose(self, chains: list[Chain], loops: list[Chain]) -> tuple[list[Chain], list[Chain]]:
        """Those with a free end, and those that end on loops at both; specks and doubles of a loop are dropped."""
        loose: list[Chain] = []
        across: list[Chain] = []
        if not chains:
            return loose, across
        edges = shapely.boundary(as_polygons([loop.points for loop in loops]))
        tree, nearness = shapely.STRtree(edges), self._rules.nearness
        tips = shapely.points(np.concatenate([chain.points[[0, -1]] for chain in chains]))
        landed = np.isin(np.arange(len(tips)), tree.query(tips, "dwithin", distance=self._settings.gap + nearness)[0])

        def doubles_a_loop(points: Points) -> bool:
            probes = shapely.points(np.concatenate([points, (points[1:] + points[:-1]) / 2]))
            return len(np.unique(tree.query(probes, "dwithin", distance=2 * nearness)[0])) == len(probes)

        for chain, attached in zip(chains, landed[::2] & landed[1::2], strict=True):
            if chain.length <= max(self._settings.gap, tolerances.SPECK):
                self._tell_of("speck", chain)
            elif attached and doubles_a_loop(chain.points):
                self._tell_of("doubled", chain)
            else:
                (across if attached else loose).append(chain)
        return loose, across

    def _without_open_outlines(
        self, found: list[shapes.Shape], loose: list[Chain]
    ) -> tuple[list[shapes.Shape], list[Chain]]:
        """An open outline is no part, and neither are its holes. An open hole is cut as drawn."""
        openings = find_openings(loose)
        if not openings:
            return found, loose
        tree = shapely.STRtree([shape.outline.polygon for shape in found])
        lost_shapes, lost_chains = set[int](), set[int]()
        for opening in openings:
            hosts = [found[k] for k in tree.query(opening.polygon, "covered_by")]
            is_hole = any(not any(hole.polygon.covers(opening.polygon) for hole in host.holes) for host in hosts)
            inside = [] if is_hole else tree.query(opening.polygon, "covers").tolist()
            lost_shapes.update(inside)
            lost_chains.update([] if is_hole else opening.chains)
            fate = "it is cut as drawn" if is_hole else "it is left out"
            fate += f", with the {len(inside)} hole(s) in it" if inside else ""
            self._log.warn(
                "open-outline",
                f"{'hole' if is_hole else 'outline'} on layer {self._layer(loose[opening.chains[0]].spans[0].stroke)} "
                f"is open by {opening.width:.3g} mm at {self._log.at(opening.place)}, so {fate}; "
                f"pass --gap {_just_above(opening.width):g} to close it, or "
                + ("--mark-area if it is a marking" if is_hole else "--ignore-area if it is no part"),
                opening.place,
            )
        kept = [shape for k, shape in enumerate(found) if k not in lost_shapes]
        return kept, [chain for k, chain in enumerate(loose) if k not in lost_chains]

    def _curves(self, chain: Chain) -> list[tuple[Entity, Stroke]]:
        """The user's entities under a chain, trimmed to it, with a line across each gap."""
        drawn = []
        tolerance = self._settings.tolerance
        for index, start, end in chain.spans:
            stroke = self._strokes[index]
            if index >= len(self._cuts):
                if stroke.length > tolerances.SAME:
                    style = self._cuts[min(span.stroke for span in chain.spans) % len(self._cuts)].entity.style
                    drawn.append((line(complex(*stroke.points[0]), complex(*stroke.points[1]), style), stroke))
            elif end - start == len(stroke.points) - 1:
                drawn.append((self._cuts[index].entity, stroke))
            else:
                entity = curves.trimmed(self._cuts[index].entity, tolerance, start, end)
                drawn.append((entity, curves.flatten(entity, tolerance)))
        return drawn

    def _draft(self, shape: shapes.Shape) -> Draft:
        def contour(region: Region) -> Contour:
            return Contour(region.loop.points, region.loop.length, self._curves(region.loop))

        countersinks = [curve for region in shape.countersinks for curve in self._curves(region.loop)]
        return Draft(
            self._log.source, self._stem, contour(shape.outline), list(map(contour, shape.holes)), countersinks
        )

    def _carry_cuts(self, carrier: Carrier, loose: list[Chain], across: list[Chain]) -> None:
        for chain, is_across in [(chain, False) for chain in loose] + [(chain, True) for chain in across]:
            outside = carrier.carry_chain(chain.points, self._curves(chain))
            place, layer = place_of(chain.points[0]), self._layer(chain.spans[0].stroke)
            if outside and chain.is_spike:
                self._tell_of("overshoot", chain)
            elif outside > self._rules.slip + tolerances.SAME:
                remedy = "--shared-lines split if it shares a cut" if is_across else "a larger --gap if it should close"
                self._log.warn(
                    "stray-line",
                    f"{outside:.4g} mm of open line on layer {layer} at {self._log.at(place)} lie outside every part "
                    f"and are left out; if that is an outline, its part is missing and its holes pass as parts; "
                    f"pass {remedy}, or --ignore-layers",
                    place,
                )
            elif not is_across:
                self._log.note(
                    "open-cut", f"kept an open line on cut layer {layer} at {self._log.at(place)} with its part"
                )
            else:
                self._tell_of("shared", chain)

    def _carry_marks(self, carrier: Carrier) -> None:
        homeless: dict[str, list[Entity]] = {}
        for entity, verdict, *_ in self._others:
            if verdict.role == Role.AID:
                continue
            layer, place = entity.style.layer, self._log.at((entity.points[0].real, entity.points[0].imag))
            if verdict.role == Role.CENTRE and not carrier.runs_edge_to_edge(entity):
                self._log.note("centre-line", f"left out a centre line on layer {layer} at {place}")
            elif (outside := carrier.carry(entity)) < 1:
                if outside:
                    self._log.note("mark-trimmed", f"trimmed a marking on layer {layer} at {place} to its part")
            elif not entity.is_curve:
                self._log.note("text-left-out", f"left out text or a point on layer {layer} at {place}, on no part")
            else:
                homeless.setdefault(layer, []).append(entity)
        for layer, entities in homeless.items():
            spot = entities[0].points[0].real, entities[0].points[0].imag
            message = f"{len(entities)} marking(s) on layer {layer}, first at {self._log.at(spot)}, lie on no part"
            if len(self._outlines_in(entities)):
                remedy = "pass --layers or --linetypes to cut them, or --ignore-layers"
                self._log.warn(
                    "marks-left-out", f"{message} and are left out, though they form outlines; {remedy}", spot
                )
            else:
                self._log.note("marks-left-out", f"{message} and are left out")

    def _outlines_in(self, entities: list[Entity]) -> Geometries:
        strokes = [curves.flatten(e, self._settings.tolerance) for e in entities if e.is_curve]
        return as_polygons([loop.points for loop in trace(strokes, self._rules).loops])

    def _check_ignored(self, carrier: Carrier) -> None:
        """A layer called Center Plate is not a centre line."""
        layers: dict[tuple[str, Role], list[Entity]] = {}
        for entity, verdict, *_ in self._others:
            if verdict.role in (Role.AID, Role.CENTRE):
                layers.setdefault((entity.style.layer, verdict.role), []).append(entity)
        for (layer, role), entities in layers.items():
            # Chain lines on or round a part are bolt circles and the like; arrowheads are smaller than any part.
            outlines = [
                outline
                for outline in self._outlines_in(entities)
                if outline.area > _LARGEST_ARROWHEAD and not (role == Role.CENTRE and carrier.touches(outline))
            ]
            what = (
                f"chain lines on layer {layer} are left out"
                if role == Role.CENTRE
                else f"layer {layer} is left out for its name"
            )
            option = (
                "--linetypes or --ignore-linetypes"
                if role == Role.CENTRE
                else "--layers, --mark-layers or --ignore-layers"
            )
            if outlines:
                place = place_of(shapely.get_coordinates(outlines[0])[0])
                self._log.warn(
                    "layer-left-out",
                    f"{what}, and with that {len(outlines)} closed shape(s), first at {self._log.at(place)}; "
                    f"pass {option} to settle that",
                    place,
                )

    def _blocks(self, loop: Chain) -> list[Instance]:
        paths = {self._cuts[span.stroke].instances for span in loop.spans if span.stroke < len(self._cuts)}
        return [instance for instance in next(iter(paths), ()) if all(instance in path for path in paths)]


def _drawing_order(shape: shapes.Shape) -> tuple[float, ...]:
    """By size and then by place, never by the order of the entities, so that names stay the same."""
    left, bottom = shape.outline.loop.points.min(axis=0).round(1).tolist()
    lengths = shape.outline.loop.length, sum(hole.loop.length for hole in shape.holes)
    return -round(lengths[0], 2), -round(lengths[1], 2), -float(f"{shape.outline.area:.3g}"), bottom, left


def _just_above(width: float) -> float:
    """Rounded up to two figures."""
    step = 10.0 ** (math.floor(math.log10(max(width, tolerances.WELD))) - 1)
    return (math.floor(width / step + tolerances.WHOLE_STEPS) + 1) * step
