"""A layout's entities with all blocks expanded, each in millimetres and with its role."""

from collections.abc import Iterable, Sequence
from itertools import zip_longest
from pathlib import Path
from typing import Any

import shapely
from ezdxf.document import Drawing
from ezdxf.entities import DXFGraphic, Insert
from ezdxf.lldxf.const import DXFError
from ezdxf.xclip import XClip

from pipeline import limits
from pipeline.drawing.content import BlockInstance, Content, Drawn, Fill
from pipeline.drawing.entities.clipping import Clip
from pipeline.drawing.entities.curves import as_points
from pipeline.drawing.entities.entity import APPLICATION, USES, Affine, Entity, Pen, Style, as_seen, moved
from pipeline.drawing.roles import rules
from pipeline.drawing.roles.rules import Role, Verdict
from pipeline.errors import InputError
from pipeline.io.dxf import convert, runs
from pipeline.settings import Settings

_BY_BLOCK = 0
_LINEWEIGHT_BY_BLOCK = -2
ANNOTATIONS = {
    *("DIMENSION", "ARC_DIMENSION", "LARGE_RADIAL_DIMENSION", "LEADER", "MLEADER", "MULTILEADER", "TOLERANCE"),
    *("VIEWPORT", "ATTDEF", "XLINE", "RAY", "IMAGE", "WIPEOUT", "OLE2FRAME", "OLEFRAME", "ACAD_TABLE"),
    *("PDFUNDERLAY", "DWFUNDERLAY", "DGNUNDERLAY", "PDFREFERENCE", "LIGHT", "SUN", "SHAPE", "SEQEND"),
}


def check_size(path: Path, drawing: Drawing, layout: Iterable[DXFGraphic]) -> None:
    """Refuse block loops, deep nesting and huge arrays by counting, before anything is expanded."""
    known: dict[str, tuple[int, int]] = {}

    def measure(entities: Iterable[DXFGraphic], within: tuple[str, ...]) -> tuple[int, int]:
        count = depth = 0
        for entity in entities:
            count += 1
            if isinstance(entity, Insert) and (block := drawing.blocks.get(entity.dxf.get("name", ""))) is not None:
                if block.name in within:
                    raise InputError(f"{path}: block {block.name} inserts itself, without end; explode or redefine it")
                if block.name not in known and len(within) < limits.BLOCK_DEPTH:
                    known[block.name] = measure(block, (*within, block.name))
                inner_count, inner_depth = known.get(block.name, (0, limits.BLOCK_DEPTH))
                rows, columns = convert.array_size(entity)
                count, depth = count + rows * columns * max(inner_count, 1), max(depth, inner_depth + 1)
        return count, depth

    count, depth = measure(layout, ())
    if depth > limits.BLOCK_DEPTH:
        raise InputError(f"{path}: blocks are nested past the limit of {limits.BLOCK_DEPTH} levels; explode them")
    if count > limits.ENTITIES:
        raise InputError(
            f"{path}: with its blocks and arrays expanded it has {count:,} entities, past the limit of "
            f"{limits.ENTITIES:,}; draw each part once and give quantities in a job list or with --copies"
        )


def _factor(stated: object) -> float:
    return float(stated) if isinstance(stated, int | float) and 0 < stated < limits.COORDINATE else 1.0


def _owners(entity: DXFGraphic) -> list[tuple[int, str]]:
    """The entity's part number and its use in that part, in a file that hullpair wrote. A common line has two."""
    if not entity.xdata or APPLICATION not in entity.xdata:
        return [(0, "")]
    tags = entity.xdata.get(APPLICATION)
    parts = [abs(int(value)) % 2**31 for code, value in tags if code == 1071]
    uses = [value if value in USES else "" for code, value in tags if code == 1000]
    return list(zip_longest(parts, uses[: len(parts)], fillvalue=""))[:2] or [(0, "")]  # type: ignore[return-value]


class Expander:
    """Walks a layout and the blocks that it inserts, and gathers their entities in a `Content`."""

    def __init__(
        self, drawing: Drawing, followers: Sequence[Sequence[runs.Follower]], content: Content, settings: Settings
    ) -> None:
        self._drawing, self._content, self._settings = drawing, content, settings
        self._scale, self._followers = content.log.scale, followers
        self._styles: dict[tuple[Any, ...], tuple[Style, Verdict, Verdict]] = {}
        self._converted: dict[tuple[int, int], list[Entity]] = {}
        self._layers = {convert.plain_text(layer.dxf.name).casefold(): layer for layer in drawing.layers}
        self._instances = 0

    def expand(self, layout: Iterable[DXFGraphic]) -> None:
        """Add the layout's entities to the content, in millimetres and with their roles."""
        self._visit(layout, Affine(self._scale), None, None, ())

    def _visit(
        self,
        entities: Iterable[DXFGraphic],
        affine: Affine,
        owner: Style | None,
        hidden: Verdict | None,
        instances: tuple[BlockInstance, ...],
    ) -> None:
        content = self._content
        for entity in entities:
            kind = entity.dxftype()
            if not isinstance(entity, DXFGraphic):
                content.unread[kind] += kind not in ANNOTATIONS and not hidden
                continue
            if kind in ANNOTATIONS:
                content.annotations[kind] += kind not in ("VIEWPORT", "ATTDEF")
                continue
            (group, use), *sharers = _owners(entity)
            style, layer_verdict, verdict = self._style(entity, owner, use)
            if entity.dxf.get("invisible") or getattr(entity, "is_invisible", False):
                layer_verdict = verdict = Verdict(Role.IGNORE, "invisible")
            elif hidden and layer_verdict.reason != "by option":
                layer_verdict = verdict = hidden
            if isinstance(entity, Insert):
                # An insert draws nothing: its colour and line type count only for the entities that inherit them.
                self._insert(entity, affine, style, layer_verdict, hidden, instances)
                continue
            is_leader = self._followers and entity.xdata and runs.MARK in entity.xdata
            followers = self._followers[entity.get_xdata(runs.MARK)[0].value] if is_leader else ()
            content.count(style, verdict, 1 + len(followers))
            if verdict.role == Role.IGNORE:
                continue
            plain = self._plain(entity, style, verdict)
            if affine != (1, 0, 0):
                plain = [mapped for local in plain for mapped in moved(local, affine)]
            for converted in plain:
                content.check_range(converted, kind)
            if plain and (widths := convert.widths_of(entity)):
                wide = style._replace(widths=tuple(width * (abs(affine.turn) + abs(affine.skew)) for width in widths))
                plain = [converted._replace(style=wide) for converted in plain]
            drawn = [Drawn(as_seen(converted), verdict, instances, group) for converted in plain]
            for other_part, other_use in sharers:
                drawn += [
                    Drawn(converted._replace(style=style._replace(use=other_use)), verdict, instances, other_part)
                    for converted in plain
                ]
            if kind not in convert.FILLS:
                content.drawn += drawn
            elif drawn:
                pattern, hatching = convert.hatching_of(entity, style)
                content.fills.append(Fill(drawn, pattern, tuple(moved(family, affine)[0] for family in hatching)))
            if plain and verdict.role == Role.CUT and convert.is_tilted(entity):
                content.tilted += plain
            for kind, make in followers:
                for converted in (
                    make(style) if affine == (1, 0, 0) else (moved(local, affine)[0] for local in make(style))
                ):
                    content.check_range(converted, kind)
                    content.drawn.append(Drawn(converted, verdict, instances))

    def _insert(
        self,
        insert: Insert,
        affine: Affine,
        style: Style,
        layer_verdict: Verdict,
        hidden: Verdict | None,
        instances: tuple[BlockInstance, ...],
    ) -> None:
        name = insert.dxf.get("name", "")
        block = self._drawing.blocks.get(name)
        name = convert.plain_text(name)
        if rules.is_annotation_block(name):
            hidden = Verdict(Role.IGNORE, f"in block {name}")
        elif layer_verdict.role in (Role.IGNORE, Role.BORDER) and self._hides_its_blocks(style.layer, layer_verdict):
            hidden = Verdict(Role.IGNORE, f"in a block on layer {style.layer}")
        if block is None or block.block is None or block.block.is_xref:
            self._content.unread[f"insert of the missing or external block {name}"] += layer_verdict.role == Role.CUT
            return
        read_before = len(self._content.drawn) + len(self._content.fills)
        for inner in convert.insert_maps(insert, block.base_point):
            self._instances += 1
            within = (*instances, BlockInstance(name, self._instances))
            clip = Clip(self._content, f"block {name}")
            self._visit(block, inner.then(affine), style, hidden, within)
            if (
                insert.has_extension_dict
                and (clipping := XClip(insert)).has_clipping_path
                and clipping.is_clipping_enabled
            ):
                path = clipping.get_block_clipping_path()
                corners = path.inner_polygon() if path.is_inverted_clip else path.vertices
                if len(corners) > 2:
                    window = shapely.Polygon(as_points([inner.then(affine)(complex(*corner)) for corner in corners]))
                    clip.apply(window, self._settings.tolerance, inverted=path.is_inverted_clip)
        if len(self._content.drawn) + len(self._content.fills) > read_before and convert.is_tilted(insert):
            self._content.tilted.append(
                Entity("point", (convert.insert_maps(insert, block.base_point)[0].then(affine).shift,), (), style)
            )
        self._visit(insert.attribs, affine, style, hidden, within)

    def _hides_its_blocks(self, layer: str, verdict: Verdict) -> bool:
        """Whether all of a block is left out with the layer of its insert.

        As in CAD, a layer that is off but not frozen hides only what takes its layer from the insert.
        """
        if verdict.reason == "switched off":
            return self._layers[layer.casefold()].is_frozen()
        return verdict.reason != "not in --layers"

    def _plain(self, entity: DXFGraphic, style: Style, verdict: Verdict) -> list[Entity]:
        kind, key = entity.dxftype(), (id(entity), id(style))
        is_mesh = kind == "POLYLINE" and (entity.is_polygon_mesh or entity.is_poly_face_mesh)  # type: ignore[attr-defined]
        if key not in self._converted:
            try:
                if kind not in convert.CONVERTERS or is_mesh:
                    self._content.unread["mesh" if is_mesh else kind] += 1
                    return []
                is_notch = kind == "POINT" and (self._content.is_garment or style.use)
                self._converted[key] = (convert.notch if is_notch else convert.CONVERTERS[kind])(entity, style)
            except (DXFError, ArithmeticError, ValueError, TypeError, IndexError, AttributeError):
                self._content.unread[f"damaged {kind}"] += 1
                return []
        return self._converted[key]

    def _style(self, entity: DXFGraphic, owner: Style | None, use: str) -> tuple[Style, Verdict, Verdict]:
        """The entity's style as it is shown, the verdict on its layer, and that on the entity itself."""
        get = vars(entity.dxf).get  # Many times faster than ezdxf's own look-up, which checks every name.
        key = (
            id(owner),
            use,
            *map(get, ("layer", "color", "true_color", "linetype", "lineweight", "ltscale", "style")),
        )
        if key not in self._styles:
            name = convert.plain_text(get("layer") or "0")
            if owner and name == "0":
                name = owner.layer
            layer = self._layers.get(name.casefold())
            layer_pen = self._pen(layer.dxf, "Continuous") if layer else Style(name).layer_pen
            lettering = get("style") or ""
            font = self._drawing.styles.get(lettering).dxf.font if lettering in self._drawing.styles else ""
            off = layer is not None and (layer.is_off() or layer.is_frozen())
            description = layer.description if layer else ""
            verdict = rules.judge_layer(name, description, off, self._content.is_garment, self._settings)
            role = rules.role_to_write(name, verdict)
            style = Style(name, layer_pen, self._inherited(self._pen(entity.dxf, ""), owner), font, role, use)
            self._styles[key] = style, verdict, rules.judge_entity(style, verdict, self._settings)
        return self._styles[key]

    def _pen(self, dxf: Any, usual_linetype: str) -> Pen:
        linetype = dxf.get("linetype") or usual_linetype
        if linetype.upper() == "BYLAYER":
            linetype = usual_linetype
        dashes: tuple[float, ...] = ()
        if linetype in self._drawing.linetypes:
            stretch = self._scale * _factor(self._drawing.header.get("$LTSCALE")) * _factor(vars(dxf).get("ltscale"))
            tags = self._drawing.linetypes.get(linetype).pattern_tags.tags
            dashes = tuple(float(tag.value) * stretch for tag in tags if tag.code == 49)
        return Pen(abs(dxf.color), dxf.get("true_color"), convert.plain_text(linetype), dashes, dxf.lineweight)

    @staticmethod
    def _inherited(pen: Pen, owner: Style | None) -> Pen:
        """The pen with whatever is BYBLOCK taken from the insert's style, since blocks are not written again."""
        if pen.color == _BY_BLOCK and pen.true_color is None:
            source = owner.resolved_pen if owner else Pen()
            pen = pen._replace(color=source.color, true_color=source.true_color)
        if pen.linetype.upper() == "BYBLOCK":
            source = owner.line_pen if owner else Pen(linetype="Continuous")
            pen = pen._replace(linetype=source.linetype, dashes=source.dashes)
        if pen.lineweight == _LINEWEIGHT_BY_BLOCK:
            pen = pen._replace(lineweight=owner.pen.lineweight if owner else -1)
        return pen
