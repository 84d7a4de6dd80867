"""What each part costs and weighs. A sheet's cost, less that of the offcuts that are kept, is shared out by area."""

from collections import Counter
from typing import NamedTuple

from pipeline.model import Part, Result, Sheet
from pipeline.units import MILLIMETRES


class Share(NamedTuple):
    """Of one part or of several. None is not known."""

    cost: float | None
    weight: float | None
    """kg."""


class Quote(NamedTuple):
    """The shares of all copies of each part together, and of all parts. A sum is known only if all its terms are."""

    parts: dict[Part, Share]
    total: Share


def share_of(part: Part, sheet: Sheet, price: float | None) -> Share:
    """The cost and the weight of one copy on a sheet. `price` is that sheet's `price_of_parts`."""
    item = sheet.stock_item
    thickness = item.material.thickness or part.material.thickness
    weight = part.area * thickness * item.density / MILLIMETRES["m"] ** 3 if thickness and item.density else None
    return Share(None if price is None else price * part.area, weight)


def price_of_parts(sheet: Sheet, result: Result) -> float | None:
    """What a square millimetre of the sheet's parts costs. Beside stock with prices, an offcut without one is free."""
    item = sheet.stock_item
    if item.cost is None:
        return 0.0 if item.is_offcut and any(other.cost for other in result.stock_items) else None
    kept = sum(offcut.stock_item.area for offcut in sheet.offcuts)
    return item.cost * (1 - kept / sheet.area) / sheet.part_area


def quote(result: Result) -> Quote:
    """The costs and the weights of the parts on the result's sheets."""
    shares: dict[Part, list[tuple[Share, int]]] = {}
    for sheet, numbers in result.distinct_sheets().items():
        price = price_of_parts(sheet, result)
        for part, count in Counter(part for p in sheet.placements for part, _ in p.cluster.members).items():
            shares.setdefault(part, []).append((share_of(part, sheet, price), count * len(numbers)))
    parts = {part: _summed(counted) for part, counted in shares.items()}
    return Quote(parts, _summed([(share, 1) for share in parts.values()]))


def _summed(counted: list[tuple[Share, int]]) -> Share:
    def total(values: list[float | None]) -> float | None:
        is_known = values and None not in values
        return sum((value or 0) * n for value, (_, n) in zip(values, counted, strict=True)) if is_known else None

    return Share(total([share.cost for share, _ in counted]), total([share.weight for share, _ in counted]))
