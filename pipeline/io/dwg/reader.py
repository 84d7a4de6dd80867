"""One DWG file in, drafts of its parts out. It is rebuilt as a DXF drawing, and read as one."""

import re
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

import ezdxf
from ezdxf.entities import DXFGraphic
from ezdxf.lldxf.const import DXFError

from pipeline import limits
from pipeline.drawing.reading import Reading
from pipeline.errors import InputError
from pipeline.io.dwg.parsing import Parsed, Record
from pipeline.io.dxf.document import Document
from pipeline.io.dxf.expand import ANNOTATIONS
from pipeline.io.dxf.reader import read_document
from pipeline.io.files import read_bytes
from pipeline.io.isolation import parsed_apart
from pipeline.settings import Settings

_EXPORT = "save it as DXF in your CAD program, or convert the DWG with the ODA File Converter"
_TEXT = "text insert align_point height rotation width oblique text_generation_flag halign valign extrusion"
_INSERT = "insert xscale yscale zscale rotation extrusion"
_SAME_NAMES = {
    "LINE": "start end",
    "POINT": "location",
    "CIRCLE": "center radius extrusion",
    "ARC": "center radius start_angle end_angle extrusion",
    "ELLIPSE": "center major_axis extrusion",
    "LWPOLYLINE": "elevation extrusion const_width",
    "POLYLINE_2D": "extrusion",
    "POLYLINE_3D": "",
    "SPLINE": "degree start_tangent end_tangent",
    "TEXT": _TEXT,
    "ATTRIB": _TEXT,
    "MTEXT": "insert char_height attachment_point text_direction extrusion",
    "SOLID": "extrusion",
    "TRACE": "extrusion",
    "HATCH": "extrusion",
    "INSERT": _INSERT,
    "MINSERT": f"{_INSERT} column_count row_count column_spacing row_spacing",
}
"""For each kind that is rebuilt, the fields that ezdxf names as ezdwg does."""
_OPTIONAL = ("align_point", "const_width", "start_tangent", "end_tangent")
_NO_CUTS = ("TEXT", "ATTRIB", "MTEXT", "HATCH", "POINT")
"""If one of these cannot be decoded, that is a warning, and the file is still read."""


def read_dwg(path: Path, settings: Settings) -> Reading:
    """Read a DWG file. Raises InputError if it cannot be read whole."""
    if not re.match(rb"AC(10\d\d|[12]\.\d)", read_bytes(path, limits.FILE_BYTES)):
        raise InputError(f"{path}: this is no DWG file; {_EXPORT}")
    parsed: Parsed = parsed_apart("pipeline.io.dwg.parsing.parse", path, remedy=_EXPORT)
    if not parsed.model:
        raise InputError(f"{path}: its model space is empty, and a DWG's paper space is not read; {_EXPORT}")
    builder = _Builder(path, parsed)
    reading = read_document(path, builder.document(), settings)
    if parsed.has_paper_space:
        reading.log.note("paper-space", "left out paper space")
    if parsed.has_clips and builder.block_names:
        reading.log.warn("clipped", f"a block in it is clipped, and was read whole; check the parts, or {_EXPORT}")
    return reading


def _valid(name: str) -> str:
    return re.sub(r'[<>/\\":;?*=`\n]', "_", name)


class _Builder:
    """Rebuilds model space, and only the blocks that it inserts."""

    def __init__(self, path: Path, parsed: Parsed) -> None:
        self._path, self._parsed, self._drawing = path, parsed, ezdxf.new("R2018")
        self.block_names: dict[int, str] = {}
        self._waiting: list[tuple[Any, Iterable[Record]]] = [(self._drawing.modelspace(), parsed.model)]

    def document(self) -> Document:
        drawing, parsed = self._drawing, self._parsed
        drawing.header["$LTSCALE"] = parsed.header["ltscale"] or 1.0
        for name, dashes in parsed.linetypes.items():
            if _valid(name) not in drawing.linetypes:
                drawing.linetypes.add(_valid(name), [sum(map(abs, dashes)), *dashes])
        for fields in parsed.layers.values():
            self._add_layer(fields)
        while self._waiting:
            layout, records = self._waiting.pop()
            for record in records:
                self._add(layout, record)
        return Document(drawing, parsed.header["insunits"], None, False, [], [])

    def _add_layer(self, fields: dict[str, Any]) -> None:
        layers, name = self._drawing.layers, _valid(fields["name"]) or "0"
        layer = layers.get(name) if name in layers else layers.add(name)
        layer.dxf.color = fields["color"] if 0 < fields["color"] < 256 else 7
        layer.dxf.linetype, layer.description = _valid(fields["linetype"] or "Continuous"), fields["description"] or ""
        layer.dxf.lineweight = fields["lineweight"]
        if fields["true_color"] is not None:
            layer.dxf.true_color = fields["true_color"] & 0xFFFFFF
        if not fields["on"]:
            layer.off()
        if fields["frozen"]:
            layer.freeze()

    def _add(self, layout: Any, record: Record) -> None:
        kind, fields = "DIMENSION" if record.kind.startswith("DIM") else record.kind, record.fields
        if kind not in _SAME_NAMES:
            layout.add_entity(_stand_in(kind, self._common(fields) if fields and "layer_handle" in fields else {}))
            return
        try:
            if fields is None:
                raise ValueError("it is not decoded")
            # Without its extrusion, an entity might come out mirrored, so a missing field is an error.
            named = {
                name: fields.get(name) if name in _OPTIONAL else fields[name] for name in _SAME_NAMES[kind].split()
            }
            dxf = self._common(fields) | {name: value for name, value in named.items() if value is not None}
            if kind.endswith("INSERT"):
                insert = layout.add_blockref(self._block(fields["block"]), dxf.pop("insert"), dxf)
                for attribute in filter(None, (attribute.fields for attribute in record.attributes)):
                    shown = {name: attribute[name] for name in _TEXT.split() if attribute.get(name) is not None}
                    shown |= self._common(attribute) | {"flags": attribute.get("attribute_flags", 0)}
                    insert.add_attrib("TAG", shown.pop("text", ""), shown.pop("insert"), shown)
            elif kind in _MAKERS:
                _MAKERS[kind](layout, fields, dxf)
            else:
                layout.new_entity(kind, dxf)
        except (LookupError, ValueError, TypeError, DXFError):
            if kind not in _NO_CUTS:
                raise InputError(
                    f"{self._path}: it cannot be read whole, since a {kind} is not understood; {_EXPORT}"
                ) from None
            layout.add_entity(_stand_in(f"damaged {kind}", {}))

    def _common(self, fields: dict[str, Any]) -> dict[str, Any]:
        index, true_color = fields.get("color_index"), fields.get("true_color")
        return {
            "layer": _valid(self._parsed.layers[fields["layer_handle"]]["name"]) or "0",
            "color": index if index is not None and 0 <= index <= 256 else 256,
            "linetype": _valid(fields.get("linetype") or "BYLAYER"),
            "ltscale": fields.get("linetype_scale") or 1.0,
            "lineweight": fields.get("lineweight", -1),
            "invisible": int(bool(fields.get("invisible"))),
        } | ({} if true_color is None else {"true_color": true_color & 0xFFFFFF})

    def _block(self, handle: int) -> str:
        """The name of a block, which is rebuilt once. An external one gets none, and is warned of as missing."""
        if handle not in self.block_names:
            block, records = self._parsed.blocks[handle]
            name = block["name"][:1] + _valid(block["name"][1:]) if block["name"][:1] == "*" else _valid(block["name"])
            self.block_names[handle] = name = f"{name}{handle}" if not name or name in self._drawing.blocks else name
            if "xref" not in block["losses"]:
                self._waiting.append((self._drawing.blocks.new(name, block["base_point"]), records))
        return self.block_names[handle]


def _stand_in(kind: str, dxf: dict[str, Any]) -> DXFGraphic:
    """An entity with only a kind and a style. The DXF reader counts it as an annotation, or warns that it is unread."""
    known = next((name for name in ANNOTATIONS if kind.upper() in (name, f"ACDB{name}")), kind)
    stand_in: type[DXFGraphic] = type("StandIn", (DXFGraphic,), {"DXFTYPE": known})
    return stand_in.new(dxfattribs=dxf)


def _ellipse(layout: Any, fields: dict[str, Any], dxf: dict[str, Any]) -> None:
    angles = {"ratio": fields["axis_ratio"], "start_param": fields["start_angle"], "end_param": fields["end_angle"]}
    layout.new_entity("ELLIPSE", dxf | angles)


def _vertices(fields: dict[str, Any]) -> list[tuple[float, ...]]:
    """Each as x, y, two widths and a bulge."""
    count = len(points := fields["points"])
    widths, bulges = fields["widths"] or [(0, 0)] * count, fields["bulges"] or [0] * count
    return [(*point[:2], *width, bulge) for point, width, bulge in zip(points, widths, bulges, strict=True)]


def _polyline(layout: Any, fields: dict[str, Any], dxf: dict[str, Any]) -> None:
    polyline = layout.add_polyline2d(_vertices(fields), "xyseb", close=fields["closed"], dxfattribs=dxf)
    for vertex, flags in zip(polyline.vertices, fields["vertex_flags"], strict=True):
        vertex.dxf.flags = flags


def _spline(layout: Any, fields: dict[str, Any], dxf: dict[str, Any]) -> None:
    spline = layout.add_spline(dxfattribs=dxf)
    spline.control_points, spline.knots, spline.weights = fields["control_points"], fields["knots"], fields["weights"]
    spline.fit_points, spline.closed = fields["fit_points"], fields["closed"]
    spline.construction_tool()


def _solid(layout: Any, fields: dict[str, Any], dxf: dict[str, Any]) -> None:
    layout.add_solid(fields["points"], dxf)


def _hatch(layout: Any, fields: dict[str, Any], dxf: dict[str, Any]) -> None:
    if not (rings := [[point[:2] for point in path["points"]] for path in fields["paths"]]):
        raise ValueError("it has no edges")
    hatch = layout.add_hatch(dxf.pop("color"), dxf)
    for ring in rings:
        hatch.paths.add_polyline_path(ring)
    if not fields["solid_fill"]:
        hatch.set_pattern_fill(fields["pattern_name"] or "ANSI31", hatch.dxf.color)


def _paragraph(layout: Any, fields: dict[str, Any], dxf: dict[str, Any]) -> None:
    layout.add_mtext(fields["raw_text"], dxf | {"width": fields["rect_width"]})


_MAKERS: dict[str, Callable[[Any, dict[str, Any], dict[str, Any]], object]] = {
    "ELLIPSE": _ellipse,
    "LWPOLYLINE": lambda layout, f, dxf: layout.add_lwpolyline(_vertices(f), close=f["closed"], dxfattribs=dxf),
    "POLYLINE_2D": _polyline,
    "POLYLINE_3D": lambda layout, f, dxf: layout.add_polyline3d(f["points"], close=f["closed"], dxfattribs=dxf),
    "SPLINE": _spline,
    "SOLID": _solid,
    "TRACE": _solid,
    "HATCH": _hatch,
    "MTEXT": _paragraph,
    "ATTRIB": lambda layout, _, dxf: layout.new_entity("TEXT", dxf),
}
