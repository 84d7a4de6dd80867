"""Stock items as result.json has them."""

import math
from typing import Any

import shapely

from pipeline.io.output.record.checked_values import Json, number, ring
from pipeline.model import Margins, Material, Size, StockItem
from pipeline.units import unit_named


def size_record(size: Size) -> Json:
    """The width and the height, with None for a side that is infinite."""
    return {side: length if math.isfinite(length) else None for side, length in size._asdict().items()}


def read_size(record: Json) -> Size:
    """The size in a record. A side that is missing or null is infinite."""
    return Size(*(math.inf if record.get(side) is None else number(record[side], 0) for side in Size._fields))


def read_margins(record: Json, default: Margins) -> Margins:
    """The four margins in a record; `default` if it has none."""
    if len(sides := record.get("margins", default)) != len(default):
        raise ValueError(f"{sides!r} are not four margins")
    return Margins(*(number(side, 0) for side in sides))


def shape_record(stock_item: StockItem) -> Json:
    """The outline and the holes of an irregular remnant; empty for any other stock item."""
    if not stock_item.shape:
        return {}
    outline, *holes = (
        shapely.get_coordinates(boundary)[:-1].tolist() for boundary in shapely.get_rings(stock_item.shape)
    )
    return {"outline": outline, "holes": holes}


def stock_item_record(stock_item: StockItem) -> Json:
    """The record of a stock item, which `read_stock_item` reads back."""
    return {
        "name": stock_item.name,
        **size_record(stock_item.size),
        "quantity": stock_item.quantity,
        "material": stock_item.material.name,
        "thickness": stock_item.material.thickness,
        "cost": stock_item.cost,
        "offcut": stock_item.is_offcut,
        "grain": stock_item.grain,
        "units": stock_item.unit,
        "details": dict(stock_item.details),
        "curve_error": stock_item.curve_error,
        **shape_record(stock_item),
        **({"margins": stock_item.margins} if stock_item.has_own_margins else {}),
        **({"density": stock_item.density} if stock_item.density else {}),
    }


def read_stock_item(record: Json, job_margins: Margins) -> StockItem:
    """The stock item in a record, with the job's margins unless it has its own.

    Raises KeyError for a missing key, and ValueError for a senseless value.
    """

    def optional(key: str) -> Any:
        return None if record[key] is None else number(record[key], 0)

    shape = shapely.Polygon(ring(record["outline"]), list(map(ring, record["holes"]))) if "outline" in record else None
    if shape is not None and not shape.is_valid:
        raise ValueError(f"the outline of {record['name']} crosses itself")
    return StockItem(
        name=str(record["name"]),
        size=read_size(record),
        quantity=None if record["quantity"] is None else int(optional("quantity")),
        material=Material(str(record["material"]), optional("thickness")),
        cost=optional("cost"),
        is_offcut=bool(record["offcut"]),
        grain=optional("grain"),
        shape=shape,
        curve_error=number(record["curve_error"], 0),
        unit=unit_named(record["units"]),
        details=tuple((str(heading), str(text)) for heading, text in record["details"].items()),
        margins=read_margins(record, job_margins),
        has_own_margins="margins" in record,
        density=optional("density") if "density" in record else None,
    )
