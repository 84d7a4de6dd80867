"""result.json, the record from which everything else in an output folder can be written again."""

import json
import math
import re
import sys
from collections.abc import Mapping
from pathlib import Path
from typing import Any, cast

import numpy as np
import orjson

from pipeline import tolerances
from pipeline.drawing.entities.entity import Entity, Style, is_well_formed
from pipeline.drawing.parts.drafts import plain_contour
from pipeline.errors import InputError, OptionError
from pipeline.geometry.hulls import convex_ring
from pipeline.io.files import read_json
from pipeline.io.output.record.checked_values import Json, count, number, ring
from pipeline.io.output.record.stock_record import (
    read_margins,
    read_size,
    read_stock_item,
    shape_record,
    size_record,
    stock_item_record,
)
from pipeline.io.output.record.style_record import read_style, style_record
from pipeline.model import (
    LEAST_OFFCUT,
    Bands,
    Cluster,
    Cutting,
    Group,
    Job,
    Kit,
    LowerBound,
    Margins,
    Material,
    Member,
    Notice,
    Part,
    Placement,
    Pose,
    Remedy,
    Result,
    Sheet,
    Size,
    StockItem,
    Usage,
    Writing,
    usage,
)
from pipeline.settings import CUT_STYLES, EXPORTS, FIRST_CUTS, SHEET_FORMATS, checked, parse_role_colors
from pipeline.units import unit_named

FORMAT = 1
_MOST_BYTES = 2 * 2**30


def job_record(job: Job) -> str:
    """A JSON object with the parts and the warnings, as result.json has them, and the role of each list's columns."""
    columns: dict[str, dict[str, str]] = {}
    for use in job.columns:
        columns.setdefault(use.source, {})[use.heading] = use.role
    record = {"parts": list(map(_part, job.parts)), "warnings": list(map(_notice, job.warnings)), "columns": columns}
    return _as_json(record).decode()


def _as_json(value: object) -> bytes:
    """The value as JSON in ASCII, which every program reads alike.

    orjson writes numbers ten times as fast, but has no escapes.
    """

    def plain(unknown: Any) -> object:
        return unknown.tolist() if isinstance(unknown, np.ndarray | np.generic) else list(unknown)

    try:
        text = orjson.dumps(value, plain, orjson.OPT_SERIALIZE_NUMPY)
    except TypeError:  # Half a letter, from a file name that is not Unicode.
        return json.dumps(value, default=plain, separators=(",", ":")).encode()
    return (
        text
        if text.isascii()
        else re.sub(r"[^\x00-\x7f]+", lambda match: json.dumps(match[0])[1:-1], text.decode()).encode()
    )


def _notice(notice: Notice) -> Json:
    return vars(notice) | {"remedies": [remedy._asdict() for remedy in notice.remedies]}


def dump(result: Result, digests: Mapping[str, str]) -> bytes:
    """The bytes of result.json, with a line for each key. `digests` are those of the folder's other files."""
    styles: dict[Style, int] = {}

    def entity(drawn: Entity) -> list[Any]:
        points = np.array(drawn.points, np.complex128).view(np.float64)
        return [drawn.kind, styles.setdefault(drawn.style, len(styles)), points, drawn.values, drawn.text]

    def whole_part(part: Part) -> Json:
        return _part(part) | {"hull": part.hull, "entities": [entity(cast(Entity, e)) for e in part.entities]}

    margin = result.margin
    sheets = {sheet: _sheet(sheet) | _margins(sheet.stock_item.margins, margin) for sheet in result.distinct_sheets()}
    record = {
        "format": FORMAT,
        "spacing": result.spacing,
        "margin": margin,
        **_margins(result.margins, margin),
        "stock": size_record(result.stock_size),
        "files": result.files,
        "digests": digests,
        "exports": result.exports,
        "cut_list_units": result.cut_list_units,
        "stock_used": usage(result.sheets)._asdict() if result.sheets else None,
        "lower_bound": result.lower_bound and result.lower_bound._asdict(),
        "stock_list": list(map(stock_item_record, result.stock_items)),
        "exported_for": list(map(stock_item_record, result.exported_for)),
        "cutting": _cutting(result.cutting),
        "writing": _writing(result.writing),
        "min_offcut": size_record(result.least_offcut),
        "unpaired": result.unpaired and result.unpaired._asdict(),
        "warnings": list(map(_notice, result.warnings)),
        "notes": list(map(_notice, result.notes)),
        "parts": list(map(whole_part, result.parts)),
        "parts_left": list(map(whole_part, result.parts_left)),
        "styles": list(map(style_record, styles)),
        "clusters": list(map(_cluster, result.clusters)),
        "sheets": [sheets[sheet] for sheet in result.sheets],
        **({"sheet_numbers": result.sheet_numbers} if result.sheet_numbers else {}),
    }
    chunks = [chunk for key, value in record.items() for chunk in (b",\n ", b'"%b": ' % key.encode(), _as_json(value))]
    return b"".join([b"{", *chunks[1:], b"}\n"])


def _margins(margins: Margins, margin: float) -> Json:
    """The key `margins`, unless `margin` all round says the same."""
    return {} if margins == Margins.all_round(margin) else {"margins": margins}


def _part(part: Part) -> Json:
    return {
        "id": part.id,
        "quantity": part.quantity,
        "rotations": part.rotations,
        "mirror": part.mirror,
        "grain": part.grain,
        "material": part.material.name,
        "thickness": part.material.thickness,
        "sources": part.sources,
        "details": dict(part.details),
        **({"bands": part.bands._asdict()} if part.bands else {}),
        **({"finished_size": part.finished_size} if part.finished_size else {}),
        **({"group": part.group._asdict()} if part.group else {}),
        **({"kit": part.kit._asdict()} if part.kit else {}),
        **({"priority": part.priority} if math.isfinite(part.priority) else {}),
        "outline": part.outline,
        "holes": part.holes,
    }


def _cluster(cluster: Cluster) -> Json:
    return {
        "id": cluster.id,
        "quantity": cluster.quantity,
        "width": cluster.width,
        "height": cluster.height,
        "can_turn": cluster.can_turn,
        "boxed_area": cluster.boxed_area,
        "saving": cluster.saving,
        "least_hull_area": cluster.least_hull_area,
        "hull": cluster.hull,
        "members": [
            {"part": part.id, "mirror": mirror, "angle": angle, "x": x, "y": y}
            for part, (mirror, angle, x, y) in cluster.members
        ],
    }


def _sheet(sheet: Sheet) -> Json:
    poses = ((placement.cluster.id, placement.pose) for placement in sheet.placements)
    placements = [{"cluster": name, "angle": pose.angle, "x": pose.x, "y": pose.y} for name, pose in poses]
    record = {"width": sheet.width, "height": sheet.height, "placements": placements, "stock": sheet.stock}
    record |= shape_record(sheet.stock_item)
    if sheet.cut_style != "any":
        cuts, shavings = (
            [{"from": cut.start, "to": cut.end} for cut in group] for group in (sheet.cuts, sheet.shavings)
        )
        record |= {"cut_style": sheet.cut_style, "cuts": cuts, "shavings": shavings}
    offcuts = [
        {"name": stock_item.name, "x": x, "y": y, **size_record(stock_item.size)} for stock_item, x, y in sheet.offcuts
    ]
    return record | {"offcuts": offcuts}


def damaged(path: Path, detail: str) -> InputError:
    """The error to raise for a damaged result.json."""
    return InputError(f"{path}: the file is damaged ({detail}); run hullpair pair again")


def load(path: Path) -> Result:
    """The result in a result.json. Raises InputError if the file is damaged or of a newer format."""
    record = read_json(path, _MOST_BYTES)
    version = record.get("format") if isinstance(record, dict) else None
    if type(version) is not int or version < 1:
        raise damaged(path, "it states no format")
    if version > FORMAT:
        raise InputError(
            f"{path}: format {version} is newer than this hullpair, which reads format {FORMAT}; upgrade hullpair"
        )
    try:
        return _result(record)
    except KeyError as error:
        raise damaged(path, f"{error} is missing") from None
    except (TypeError, ValueError, IndexError, AttributeError, OverflowError) as error:
        raise damaged(path, str(error)) from None


def _result(record: Json) -> Result:
    """The result in a record. Only the documented core is required, so that other programs can write the file too."""
    styles = list(map(read_style, record.get("styles", [])))
    parts = {part["id"]: _read_part(part, styles) for part in record["parts"]}
    spacing = number(record["spacing"], 0)
    clusters = {cluster["id"]: _read_cluster(cluster, parts, spacing) for cluster in record["clusters"]}
    if not clusters or len(parts) < len(record["parts"]) or len(clusters) < len(record["clusters"]):
        raise ValueError("it has no clusters, or an id stands twice")
    size, least = read_size(record.get("stock", {})), Margins.all_round(number(record["margin"], 0))
    margins = read_margins(record, least)
    # The first release knew one size of stock.
    stock_items = tuple(read_stock_item(row, margins) for row in record.get("stock_list", [])) or (
        (StockItem.of(size, margins=margins),) if size.is_known else ()
    )
    exported_for = tuple(read_stock_item(row, margins) for row in record.get("exported_for", [])) or (
        stock_items if record.get("exports") else ()
    )
    stock_by_name = {stock_item.name: stock_item for stock_item in stock_items}
    sheet_numbers = tuple(map(count, record.get("sheet_numbers", [])))
    if sheet_numbers and len(set(sheet_numbers)) != len(record["sheets"]):
        raise ValueError("it has not one number for each sheet")
    return Result(
        parts=tuple(parts.values()),
        clusters=tuple(clusters.values()),
        spacing=spacing,
        margins=margins,
        stock_items=stock_items,
        sheets=tuple(_read_sheet(sheet, clusters, stock_by_name, least) for sheet in record["sheets"]),
        unpaired=Usage(**record["unpaired"]) if record.get("unpaired") else None,
        warnings=tuple(map(_read_notice, record.get("warnings", []))),
        notes=tuple(map(_read_notice, record.get("notes", []))),
        exports=tuple(EXPORTS[EXPORTS.index(name)] for name in record.get("exports", [])),
        cut_list_units=unit_named(record.get("cut_list_units", "mm")),
        files=tuple(record.get("files", [])),
        exported_for=exported_for,
        cutting=_read_cutting(record["cutting"]) if "cutting" in record else Cutting(),
        writing=_read_writing(record["writing"]) if "writing" in record else Writing(),
        least_offcut=read_size(record["min_offcut"]) if "min_offcut" in record else LEAST_OFFCUT,
        parts_left=tuple(_read_part(part, styles) for part in record.get("parts_left", [])),
        lower_bound=_read_lower_bound(record["lower_bound"]) if record.get("lower_bound") else None,
        sheet_numbers=sheet_numbers,
    )


def _read_lower_bound(record: Json) -> LowerBound:
    if record["measure"] not in ("sheets", "cost", "area", "length"):
        raise ValueError(f"{record['measure']!r} is no measure of stock")
    least = number(record["least"], 0)
    return LowerBound(record["measure"], least, number(record["used"], least))


def _cutting(cutting: Cutting) -> Json:
    defaults = Cutting()._asdict()
    return {
        key: value for key, value in cutting._asdict().items() if key in ("style", "stages") or value != defaults[key]
    }


def _read_cutting(record: Json) -> Cutting:
    style, first_cut, max_fence = record["style"], record.get("first_cut", "any"), record.get("max_fence")
    if style not in CUT_STYLES:
        raise ValueError(f"{style!r} is no way to cut")
    if first_cut not in FIRST_CUTS:
        raise ValueError(f"{first_cut!r} is no first cut")
    max_fence = None if max_fence is None else number(max_fence, tolerances.SPECK)
    return Cutting(style, record["stages"] and count(record["stages"]), first_cut, max_fence)


def _writing(writing: Writing) -> Json:
    record = writing._asdict() | {"role_colors": dict(writing.role_colors)}
    return {key: value for key, value in record.items() if value or key not in ("role_colors", "name", "label_size")}


def _read_writing(record: Json) -> Writing:
    formats = tuple(SHEET_FORMATS[SHEET_FORMATS.index(name)] for name in record["formats"])
    labels, common_lines, split_layers = (bool(record[key]) for key in ("labels", "common_lines", "split_layers"))
    tolerance = number(record["tolerance"], tolerances.FINEST_CURVE)
    role_colors = parse_role_colors(record.get("role_colors", {}))
    try:
        paper = checked(name=record.get("name"), label_size=record.get("label_size"))
    except OptionError as error:
        raise ValueError(str(error)) from None
    manner = labels, common_lines, split_layers, tolerance
    return Writing(unit_named(record["unit"]), formats, *manner, role_colors, paper.name, paper.label_size)


def _read_notice(notice: Json) -> Notice:
    remedies = (Remedy(str(r["label"]), tuple(map(str, r["options"]))) for r in notice.get("remedies", []))
    source, left_out = str(notice.get("source", "")), int(notice.get("left_out", 0))
    return Notice(str(notice["code"]), str(notice["message"]), tuple(remedies), source, left_out)


def _read_part(part: Json, styles: list[Style]) -> Part:
    outline, holes = ring(part["outline"]), tuple(map(ring, part["holes"]))
    if "entities" in part:
        entities = [
            Entity(
                kind,
                tuple(map(complex, points[::2], points[1::2])),
                tuple(map(number, values)),
                styles[style],
                str(text),
            )
            for kind, style, points, values, text in part["entities"]
        ]
    else:
        entities = [plain_contour(corners).curves[0][0] for corners in (*holes, outline)]
    if not entities or not all(map(is_well_formed, entities)):
        raise ValueError(f"the entities of part {part['id']} are incomplete")
    loaded = Part(
        id=str(part["id"]),
        quantity=count(part["quantity"]),
        outline=outline,
        holes=holes,
        hull=ring(part["hull"] if "hull" in part else convex_ring(outline)),
        rotations=None if part["rotations"] is None else tuple(map(number, part["rotations"])),
        mirror=bool(part["mirror"]),
        material=Material(str(part.get("material", "")), part.get("thickness") and number(part["thickness"], 0)),
        sources=tuple(map(str, part.get("sources", []))),
        grain=None if part.get("grain") is None else number(part["grain"]),
        details=tuple((str(heading), str(text)) for heading, text in part.get("details", {}).items()),
        bands=Bands(*(str(part["bands"][edge]) for edge in Bands._fields)) if "bands" in part else None,
        finished_size=Size(*(number(side, 0) for side in part["finished_size"])) if "finished_size" in part else None,
        entities=tuple(entities),
        group=_read_group(part["group"]) if "group" in part else None,
        kit=_read_kit(part["kit"]) if "kit" in part else None,
        priority=number(part["priority"]) if "priority" in part else math.inf,
    )
    if not loaded.polygon.is_valid:
        raise ValueError(f"the outline of part {loaded.id} crosses itself")
    return loaded


def _read_group(group: Json) -> Group:
    if type(group["place"]) is not int:
        raise ValueError(f"{group['place']!r} is no place in a group")
    return Group(str(group["name"]), group["place"], count(group["copies"]))


def _read_kit(kit: Json) -> Kit:
    if not kit["places"]:
        raise ValueError(f"a part has no place in {kit['name']}")
    return Kit(str(kit["name"]), tuple((number(x), number(y)) for x, y in kit["places"]))


def _read_cluster(cluster: Json, parts: dict[str, Part], spacing: float) -> Cluster:
    members = tuple(
        Member(parts[m["part"]], Pose(bool(m["mirror"]), number(m["angle"]), number(m["x"]), number(m["y"])))
        for m in cluster["members"]
    )
    if not members:
        raise ValueError(f"cluster {cluster['id']} is empty")
    width, height = number(cluster["width"], 0), number(cluster["height"], 0)
    least_hull = cluster.get("least_hull_area")
    return Cluster(
        id=str(cluster["id"]),
        quantity=count(cluster["quantity"]),
        width=width,
        height=height,
        can_turn=bool(cluster["can_turn"]),
        hull=ring(cluster["hull"]),
        members=members,
        boxed_area=number(cluster.get("boxed_area", (width + spacing) * (height + spacing)), sys.float_info.min),
        saving=number(cluster.get("saving", 0)),
        least_hull_area=least_hull and number(least_hull, 0),
    )


def _read_sheet(
    sheet: Json, clusters: dict[str, Cluster], stock_by_name: dict[str, StockItem], least: Margins
) -> Sheet:
    """The sheet in a record, without its cuts and offcuts, which follow from the layout.

    `least` are the margins of a sheet that states none.
    """
    placements = []
    for pose in sheet["placements"]:
        cluster, turned = clusters[pose["cluster"]], pose["angle"] == 90
        left = number(pose["x"]) - (cluster.height if turned else 0)
        placements.append(Placement(cluster, left, number(pose["y"]), turned))
    size, margins = read_size(sheet), read_margins(sheet, least)
    stock_item = stock_by_name.get(sheet.get("stock", "")) or StockItem.of(size, margins=margins)
    if "margins" in sheet and margins != stock_item.margins:
        raise ValueError(f"a sheet has other margins than its stock, {stock_item.name}")
    return Sheet(*size, tuple(placements), stock_item)
