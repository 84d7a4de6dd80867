"""Each sheet is one that the shop has, and the stock that is left adds up."""

from collections import Counter
from collections.abc import Iterator, Sequence
from functools import cache, partial
from unicodedata import normalize

import shapely

from pipeline import tolerances
from pipeline.model import Margins, Material, Result, Sheet, StockItem
from pipeline.verify.measures import claim_of, overlap, posed_points


def overdrawn(sheets: Sequence[Sheet]) -> Iterator[str]:
    """A fault for each stock item of which more is cut than there is."""
    for stock_item, count in Counter(sheet.stock_item for sheet in sheets).items():
        if stock_item.quantity is not None and count > stock_item.quantity:
            yield f"{count} of {stock_item.name} are cut, but the stock has {stock_item.quantity}"


def stock_faults(sheet: Sheet, slack: float) -> Iterator[str]:
    """Faults of a sheet against its stock item: its size, its material, and parts on an edge or a defect."""
    stock_item, margin = sheet.stock_item, min(sheet.stock_item.margins)
    if sheet.width > stock_item.size.width or sheet.height > stock_item.size.height:
        yield f"it is larger than the {stock_item.size}"
    if not _suits(stock_item.material, sheet.material):
        yield f"its parts are of {sheet.material}, but {stock_item.name} is {stock_item.material}"
    if stock_item.shape:
        outside, claim = stock_item.shape.envelope.buffer(margin + 1).difference(stock_item.shape), cache(claim_of)
        for placement in sheet.placements:
            for part, pose in placement.cluster.members:
                shape = shapely.transform(claim(part), partial(posed_points, pose=pose))
                shape = shapely.transform(shape, partial(posed_points, pose=placement.pose))
                if shape.distance(outside) < margin - slack or overlap(shape, outside, slack):
                    where = f"within {margin:g} mm of" if margin else "across"
                    yield f"{part.id} in {placement.cluster.id} lies {where} an edge or a defect of {stock_item.name}"


def stock_left_faults(result: Result) -> Iterator[str]:
    """The stock that is left must be the stock before, less the sheets that are cut, plus their offcuts."""
    expected = Counter[tuple[object, ...]]()
    for item in result.stock_items:
        expected[_facts(item)] += 1 if item.quantity is None else item.quantity
    for sheet, numbers in result.distinct_sheets().items():
        if sheet.stock_item.quantity is not None:
            expected[_facts(sheet.stock_item)] -= len(numbers)
        for offcut in sheet.offcuts:
            expected[_facts(offcut.stock_item)] += len(numbers)
            if _own_margins(offcut.stock_item) != _own_margins(sheet.stock_item):
                yield f"{offcut.stock_item.name} has other margins than {sheet.stock}, from which it is cut"
    listed = Counter[tuple[object, ...]]()
    for item in result.stock_left:
        listed[_facts(item)] += 1 if item.quantity is None else item.quantity
    for name in dict.fromkeys(facts[0] for facts in (*expected, *listed) if listed[facts] != expected[facts]):
        yield f"the stock that is left has {name} wrong"


def _facts(item: StockItem) -> tuple[object, ...]:
    """All that is written of a stock item, but for how many there are, if that is a number."""
    physical = item.size, item.shape, item.material, item.grain, item.is_offcut, _own_margins(item)
    return item.name, *physical, item.cost, item.density, item.unit, item.details, item.quantity is None


def _own_margins(item: StockItem) -> Margins | None:
    return item.margins if item.has_own_margins else None


def _suits(stock: Material, parts: Material) -> bool:
    one, other = ("".join(filter(str.isalnum, normalize("NFKC", name).casefold())) for name, _ in (stock, parts))
    if stock.thickness and parts.thickness and abs(stock.thickness / parts.thickness - 1) > tolerances.SAME_THICKNESS:
        return False
    return one == other or not (stock.name and parts.name)
