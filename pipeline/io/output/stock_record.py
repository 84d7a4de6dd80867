"""The rows of the stock as result.json has them."""

import math
from typing import Any

import shapely

from pipeline.io.output.checked_values import Json, number, ring
from pipeline.model import Material, Stock, Supply
from pipeline.units import unit_named


def size_record(size: Stock) -> Json:
    return {side: length if math.isfinite(length) else None for side, length in size._asdict().items()}


def read_size(record: Json) -> Stock:
    return Stock(*(math.inf if record.get(side) is None else number(record[side], 0) for side in Stock._fields))


def shape_record(supply: Supply) -> Json:
    if not supply.shape:
        return {}
    outline, *holes = (shapely.get_coordinates(own)[:-1].tolist() for own in shapely.get_rings(supply.shape))
    return {"outline": outline, "holes": holes}


def supply_record(supply: Supply) -> Json:
    return {
        "name": supply.name,
        **size_record(supply.size),
        "quantity": supply.quantity,
        "material": supply.material.name,
        "thickness": supply.material.thickness,
        "cost": supply.cost,
        "offcut": supply.is_offcut,
        "grain": supply.grain,
        "units": supply.unit,
        "details": dict(supply.details),
        "curve_error": supply.curve_error,
        **shape_record(supply),
    }


def read_supply(record: Json) -> Supply:
    def optional(key: str) -> Any:
        return None if record[key] is None else number(record[key], 0)

    shape = shapely.Polygon(ring(record["outline"]), list(map(ring, record["holes"]))) if "outline" in record else None
    if shape is not None and not shape.is_valid:
        raise ValueError(f"the outline of {record['name']} crosses itself")
    return Supply(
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
    )
