"""A DWG's entities as plain data, from ezdwg, with an account of each one. This runs in a process of its own."""

from functools import reduce
from typing import Any, NamedTuple

from pipeline import limits
from pipeline.errors import InputError

_ON_PAPER, _IN_THE_MODEL = 1, 2
"""Of an entity's placement. Otherwise that names its owner."""
_PARTS_OF_OTHERS = ("BLOCK", "ENDBLK", "SEQEND", "VERTEX")
_CRC_SEED = 0xC0C1
_CRC_STEPS = [reduce(lambda r, _: r >> 1 ^ 0xA001 * (r & 1), range(8), byte) for byte in range(256)]


class Record(NamedTuple):
    """One entity."""

    kind: str
    fields: dict[str, Any] | None
    """By ezdwg's names; None if it could not decode the entity."""
    attributes: list["Record"]


class Parsed(NamedTuple):
    """What a DWG has. Layers and blocks are by their handles."""

    model: list[Record]
    has_paper_space: bool
    blocks: dict[int, tuple[dict[str, Any], list[Record]]]
    layers: dict[int, dict[str, Any]]
    linetypes: dict[str, list[float]]
    header: dict[str, Any]
    has_clips: bool


def parse(path: str) -> Parsed:
    """The file's entities. Raises InputError if some cannot even be counted, or cannot be told where they belong."""
    try:
        import ezdwg
    except ImportError:
        raise InputError("DWG files cannot be read on this kind of computer") from None

    document, raw = ezdwg.read(path), ezdwg.raw
    headers = raw.list_object_headers_with_type(path)
    handles = {entry[0] for entry in raw.list_object_map_entries(path)}
    stored = raw.read_object_records_by_handle(path, [header[0] for header in headers])
    # ezdwg does not look at the checksums, and would take a flipped bit for a number.
    if lost := len(handles - {record[0] for record in stored if not _checksum(record[4])}):
        raise InputError(f"it is damaged, and {lost:,} of its objects cannot be read")
    kinds = {
        handle: name
        for handle, _, _, _, name, category in headers
        if (category == "E" or (category != "O" and document.entity_placement(handle)))
        and not name.startswith(_PARTS_OF_OTHERS)
    }
    if len(kinds) > limits.ENTITIES:
        raise InputError(f"its {len(kinds):,} entities are past the limit of {limits.ENTITIES:,}; split the drawing")
    fields = _decoded(document, raw, path)
    records = {handle: Record(kind, fields.get(handle), []) for handle, kind in sorted(kinds.items())}
    blocks = {block["handle"]: (block, list[Record]()) for block in raw.decode_write_blocks(path)}
    model, has_paper_space = list[Record](), False
    for handle, record in records.items():
        mode, owner = document.entity_placement(handle) or (0, None)
        space = blocks[owner][0]["name"].upper() if owner in blocks else ""
        if mode == _IN_THE_MODEL or space.startswith("*MODEL_SPACE"):
            model.append(record)
        elif mode == _ON_PAPER or space.startswith("*PAPER_SPACE"):
            has_paper_space |= record.kind != "VIEWPORT"
        elif owner in blocks or owner in records:
            (blocks[owner][1] if owner in blocks else records[owner].attributes).append(record)
        else:
            raise InputError(f"it cannot be read whole, since one {record.kind} is in no known place")
    names = ("name", "color", "true_color", "on", "frozen", "linetype", "lineweight", "description")
    layers = {layer.handle: {name: getattr(layer, name) for name in names} for layer in document.layers}
    linetypes = {name: linetype["dashes"] for name, linetype in document.linetypes().items()}
    has_clips = any("SPATIAL_FILTER" in header[4] for header in headers)
    return Parsed(model, has_paper_space, blocks, layers, linetypes, document.header_variables(), has_clips)


def _checksum(record: bytes) -> int:
    """DWG's CRC-16 of an object. Over one that ends in its own, it is 0."""
    remainder = _CRC_SEED
    for byte in record:
        remainder = remainder >> 8 ^ _CRC_STEPS[(remainder ^ byte) & 0xFF]
    return remainder


def _decoded(document: Any, raw: Any, path: str) -> dict[int, dict[str, Any]]:
    """The fields of each entity, by its handle, with those that only ezdwg's lower level has."""
    fields = {entity.handle: dict(entity.dxf) for entity in document.entities().query()}
    for spline in raw.decode_write_splines(path):
        fields.get(spline["handle"], {}).update({end: spline[end] for end in ("start_tangent", "end_tangent")})
    for handle, extrusion, block, _ in raw.decode_insert_write_properties(path):
        fields.get(handle, {}).update(extrusion=extrusion, block=block)
    for polyline in raw.decode_write_polylines(path):
        if not polyline["complete"]:
            fields.pop(polyline["handle"], None)
    return fields
