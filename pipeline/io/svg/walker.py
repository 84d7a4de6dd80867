"""The walk through an SVG's elements, which fills a drawing's content with what they show."""

import re
from collections.abc import Iterable, Mapping
from xml.etree.ElementTree import Element

import numpy as np
import shapely

from pipeline import colors, tolerances
from pipeline.drawing.assembly.linework import outlines_in
from pipeline.drawing.content import BlockInstance, Content, Drawn, Fill
from pipeline.drawing.entities import curves
from pipeline.drawing.entities.clipping import Clip
from pipeline.drawing.entities.entity import (
    HOLE,
    OUTLINE,
    PALE,
    ROLE_PREFIX,
    USES,
    Entity,
    Paint,
    Style,
    as_seen,
    moved,
    pen_in,
)
from pipeline.drawing.roles import rules
from pipeline.drawing.roles.rules import Role, Verdict
from pipeline.errors import InputError
from pipeline.io.svg import conditions, coordinates, cut_types, lettering, painting, paths
from pipeline.io.svg.context import Context
from pipeline.io.svg.document import LONGEST_QUOTE, OWNERS, ROLE, Document, described, kind_of, label_of, reference_of
from pipeline.io.svg.layers import Layers
from pipeline.io.svg.page import Page
from pipeline.io.svg.styles import Styles
from pipeline.settings import Settings

_GROUPS = ("g", "a", "switch")
_HIDDEN = Verdict(Role.IGNORE, "hidden")


class Walker:
    """One walk through a document."""

    def __init__(
        self,
        document: Document,
        style_sheets: Styles,
        content: Content,
        page: Page,
        settings: Settings,
        stated: Mapping[int, Verdict],
    ) -> None:
        """`stated` has the roles that the file gives its shapes, by their indices in an earlier walk's `shapes`."""
        self.content, self.page = content, page
        self.shapes: list[cut_types.Shape] = []
        """The shapes that are shown, but for those that hullpair wrote."""
        self._document, self._style_sheets, self._settings, self._stated = document, style_sheets, settings, stated
        self._layers, self._instances = Layers(document), 0
        self._styles: dict[tuple[object, ...], tuple[Style, Verdict]] = {}
        self._unpainted: list[tuple[Element, Context]] = []
        self._unfollowed = dict.fromkeys(style_sheets.unfollowed, "the drawing")
        """What is not followed, with the first element that it bears on."""

    def walk(self) -> None:
        """Add all that the document shows to the content, and warn of styles that are not followed."""
        content = self.content
        self._visit(self._document.root, Context(self.page.to_millimetres, self.page.viewport, {}))
        is_blank = not content.fills and not any(item.entity.is_curve for item in content.drawn)
        for element, context in self._unpainted:
            # Programs that write for a cutter sometimes paint nothing at all.
            style, verdict = self._style(context._replace(is_hidden=context.is_hidden or not is_blank), colors.BLACK)
            try:
                if verdict.role != Role.IGNORE:
                    content.drawn += self._drawn(element, context, style, verdict, filled=False)
                content.count(style, verdict)
            except InputError:
                raise
            except (ValueError, ArithmeticError) as error:
                content.unread[f"{described(element)} ({error})"] += 1
        for what, where in self._unfollowed.items():
            content.log.warn("style-unread", f"{what} is not followed, so {where} may be read otherwise than it looks")
        for unit in sorted(self.page.viewport.units_met.intersection(coordinates.LETTER_UNITS)):
            content.log.warn("style-unread", f"the unit {unit} depends on the font, and was read as half an em")

    def _visit(self, element: Element, outer: Context, use: Element | None = None) -> None:
        kind = kind_of(element)
        is_viewport = kind == "svg" or (kind == "symbol" and use is not None)
        if kind == "foreignObject" and "".join(element.itertext()).strip():
            self.content.annotations["foreign object"] += 1
        if not is_viewport and kind not in (*_GROUPS, *lettering.KINDS, *paths.SHAPES, "use", "image"):
            return
        try:
            context = self._entered(element, kind, outer)
            clip = Clip(self.content, described(element))
            if is_viewport or kind in _GROUPS:
                inner = self._viewed(element, context, use) if is_viewport else context
                for child in conditions.shown_children(element):
                    self._visit(child, inner)
            elif kind == "use":
                self._use(element, context)
            elif kind in lettering.KINDS:
                self._text(element, context)
            elif kind == "image":
                self._image(element, context)
            else:
                self._shape(element, context)
            self._clip(clip, context)
        except InputError:
            raise
        except (ValueError, ArithmeticError) as error:
            if not outer.is_hidden:
                self.content.unread[f"{described(element)} ({error})"] += 1

    def _entered(self, element: Element, kind: str, outer: Context) -> Context:
        context = outer.entered(element, self._style_sheets)
        properties = context.properties
        if not outer.is_hidden and not outer.is_layer_off:
            for what in self._style_sheets.unfollowed_on(element, properties):
                self._unfollowed.setdefault(what, described(element))
        is_hidden = properties.get("display") == "none" or not painting.opacity(properties, "opacity")
        is_hidden = is_hidden or not conditions.is_met(element)
        if kind == "g" and (layer := self._layers.name_of(element, outer.layer)) is not None:
            is_off = outer.is_layer_off or is_hidden
            return context._replace(layer=layer, is_layer_off=is_off, layer_role=element.get(ROLE, ""))
        if owners := re.findall(rf"(\d{{1,9}}) ({'|'.join(USES)})?", element.get(OWNERS, "")):
            context = context._replace(owners=tuple((int(number), use) for number, use in owners[:2]))
        if (label := label_of(element)) and not label.startswith(cut_types.OPENCUTLIST):
            context = context._replace(instances=self._within(outer, label))
        return context._replace(is_hidden=outer.is_hidden or is_hidden)

    def _within(self, context: Context, name: str) -> tuple[BlockInstance, ...]:
        self._instances += 1
        return (*context.instances, BlockInstance(name, self._instances))

    def _viewed(self, element: Element, context: Context, use: Element | None) -> Context:
        viewport = context.viewport
        if element is self._document.root:
            return context._replace(viewport=viewport._replace(root_font_size=viewport.font_size))
        self._check_placing(element, context)
        given = {"width": "100%", "height": "100%"} | element.attrib | (use.attrib if use is not None else {})
        size = viewport.point(given, "width", "height")
        box = coordinates.view_box(element) or (0, 0, size.real, size.imag)
        fitted = coordinates.fitted(element, size.real or box[2], size.imag or box[3])
        inner = context.shifted(element)
        return inner._replace(affine=fitted.then(inner.affine), viewport=viewport._replace(width=box[2], height=box[3]))

    def _check_placing(self, element: Element, context: Context) -> None:
        """Browsers differ on whether CSS places a `use` or an inner `svg`, so only its attributes are followed."""
        for name in ("x", "y", "width", "height"):
            if context.properties.get(name, "") != element.get(name, "").strip() and not context.is_hidden:
                self._unfollowed.setdefault(f"the property {name} of {kind_of(element)}", described(element))

    def _use(self, element: Element, context: Context) -> None:
        if (target := self._document.target(element)) is None:
            if not context.is_hidden:
                self.content.unread[f"use of the missing or outside {reference_of(element)[:80]}"] += 1
            return
        self._check_placing(element, context)
        name = target.get("id", "")
        if not re.fullmatch(r"(g|path|rect|circle|ellipse|polygon|use|symbol|svg|glyph|layer)[-\d_]*", name):
            context = context._replace(instances=self._within(context, name))
        self._visit(target, context.shifted(element), element)

    def _style(
        self, context: Context, color: int, paint: Paint | None = None, stated: Verdict | None = None
    ) -> tuple[Style, Verdict]:
        use = context.owners[0][1] if context.owners else ""
        is_dashed = bool(paint and paint.stroke_width is not None and painting.is_dashed(context.properties))
        layer, is_off, is_unseen = context.layer, context.is_layer_off, context.is_unseen
        key = layer, is_off, context.layer_role, is_unseen, color, is_dashed, use, paint, stated
        if key not in self._styles:
            pen = pen_in(color, paint, is_dashed=is_dashed)
            # What the file says of a shape wins over its layer's name, and an option over both.
            layer_role = Role.CUT if stated else context.layer_role
            verdict = rules.judge_layer(layer, ROLE_PREFIX + layer_role, is_off, False, self._settings)
            style = Style(layer, pen=pen, layer_role=rules.role_to_write(layer, verdict), use=use)
            verdict = stated if stated and verdict.role == Role.CUT else verdict
            verdict = _HIDDEN if is_unseen else rules.judge_entity(style, verdict, self._settings)
            # Its colour then casts no doubt on whether it is a hole.
            self._styles[key] = style._replace(use=cut_types.USES.get(verdict, use)), verdict
        return self._styles[key]

    def _shape(self, element: Element, context: Context) -> None:
        properties = context.properties
        stroke = painting.color(properties, "stroke")
        fill = None if kind_of(element) == "line" else painting.color(properties, "fill")
        if stroke is None and fill is None:
            self._unpainted.append((element, context))
            return
        if stroke is None and self._is_picture(properties["fill"]):
            self._image(element, context)
            return
        color = stroke if stroke is not None else fill or colors.BLACK
        paint = painting.paint(context, is_stroked=stroke is not None, is_filled=fill is not None)
        is_pale = stroke is None and min(color.to_bytes(3)) >= PALE and not context.owners and not context.shaper
        is_page = is_pale and self._is_page(context.edges(element))
        stated = None
        if not (context.owners or context.is_unseen or context.is_layer_off or is_page):
            stated = self._stated.get(len(self.shapes))
            self.shapes.append(cut_types.Shape(element, context, stroke, fill))
        style, verdict = self._style(context, color, paint, stated)
        if is_page and verdict.role != Role.IGNORE:
            verdict = Verdict(Role.IGNORE, "the page's background")
        if verdict.role != Role.IGNORE:
            drawn = self._drawn(element, context, style, verdict, filled=stroke is None)
            if stroke is not None or (verdict.role == Role.CUT and (stated or style.use)):
                self.content.drawn += drawn
            elif drawn:
                self.content.fills.append(Fill(drawn))
        self.content.count(style, verdict)

    def _drawn(self, shape: Element, context: Context, style: Style, verdict: Verdict, *, filled: bool) -> list[Drawn]:
        subpaths, owners = context.subpaths(shape, style, filled=filled), context.owners
        # On a sheet, the path of a filled outline starts with its holes.
        in_holes = tuple((part, HOLE if use == OUTLINE else use) for part, use in owners)
        return [
            item
            for k, subpath in enumerate(subpaths, 1)
            for item in self._checked(
                subpath, kind_of(shape), verdict, context._replace(owners=in_holes) if k < len(subpaths) else context
            )
        ]

    def _checked(self, entities: Iterable[Entity], kind: str, verdict: Verdict, context: Context) -> list[Drawn]:
        placed = list(map(as_seen, entities))
        for entity in placed:
            self.content.check_range(entity, kind)
        if not context.owners:
            return [Drawn(entity, verdict, context.instances) for entity in placed]
        return [
            Drawn(entity._replace(style=entity.style._replace(use=use)), verdict, context.instances, part)
            for part, use in context.owners
            for entity in placed
        ]

    def _is_page(self, edges: list[Entity]) -> bool:
        viewport, to_page = self.page.viewport, self.page.to_millimetres
        size = to_page(complex(viewport.width, viewport.height)) - to_page(0j)
        corners = list({z for edge in edges for z in edge.points})
        if not size or len(corners) != 4:
            return False
        return all(np.ptp(curves.as_points(corners), axis=0) >= np.abs([size.real, size.imag]) - tolerances.OVERSHOOT)

    def _is_picture(self, fill: str) -> bool:
        inner = [] if (pattern := self._document.linked(fill)) is None else list(pattern.iter())
        shown = [*inner, *(target for element in inner if (target := self._document.target(element)) is not None)]
        return any(kind_of(element) == "image" for element in shown)

    def _text(self, element: Element, outer: Context) -> None:
        log = self.content.log
        for span, words in lettering.lines(element):
            context = outer if span is element else outer.styled(span, self._style_sheets)
            color = painting.color(context.properties, "fill")
            style, verdict = self._style(context, color or colors.BLACK, Paint(None, shaper=context.shaper))
            self.content.count(style, verdict)
            if verdict.role == Role.IGNORE:
                continue
            quoted = repr(words[:LONGEST_QUOTE])
            if lettering.is_flowed(element):
                log.note("live-text", f"left out the flowed text {quoted}; convert it to paths to engrave it")
            elif context.viewport.font_size:
                text = moved(lettering.entity(element, span, words, context, style), context.affine)
                self.content.drawn += self._checked(text, "text", verdict, context)
                log.note(
                    "live-text", f"the text {quoted} loses its font; convert it to paths to keep that, or to cut it"
                )

    def _image(self, element: Element, context: Context) -> None:
        if self._style(context, colors.BLACK)[1].role in (Role.CUT, Role.MARK):
            corner = context.affine(context.viewport.point(context.properties, "x", "y"))
            spot, log = (corner.real, corner.imag), self.content.log
            message = f"{described(element)} at {log.at(spot)} is a picture, and is left out; trace it to paths"
            log.warn("image-left-out", message, place=spot, left_out=1)
        else:
            self.content.annotations["image"] += 1

    def _clip(self, clip: Clip, context: Context) -> None:
        if context.properties.get("mask", "none") != "none":
            self.content.log.note("clipped", "a mask is not applied; all that lies under it was read")
        clip_path = context.properties.get("clip-path", "none")
        window = self._document.linked(clip_path)
        if window is None or window.get("clipPathUnits") == "objectBoundingBox":
            if window is not None or re.match(r"(?!url)\w+\(", clip_path):
                self.content.log.note("clipped", "a clip that goes by a shape's box is not applied; all was read")
            return
        inner, edges = context.entered(window, self._style_sheets), []
        for child in window:
            shape = self._document.target(child) if kind_of(child) == "use" else child
            if shape is not None and kind_of(shape) in paths.SHAPES:
                placed = inner.entered(child, self._style_sheets)
                placed = placed if shape is child else placed.shifted(child).entered(shape, self._style_sheets)
                edges += [item.entity for item in self._checked(placed.edges(shape), "clip path", _HIDDEN, placed)]
        if outlines := outlines_in(edges, Settings()):
            clip.shape_fills(edges, shapely.union_all(outlines))
            clip.apply(shapely.union_all(outlines), self._settings.tolerance)
