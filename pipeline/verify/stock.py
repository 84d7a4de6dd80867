"""Each sheet is one that the shop has."""

from collections import Counter
from collections.abc import Iterator, Sequence
from functools import cache, partial
from unicodedata import normalize

import shapely

from pipeline import tolerances
from pipeline.model import Material, Sheet
from pipeline.verify.measures import claim_of, overlap, posed_points


def overdrawn(sheets: Sequence[Sheet]) -> Iterator[str]:
    for supply, count in Counter(sheet.supply for sheet in sheets).items():
        if supply.quantity is not None and count > supply.quantity:
            yield f"{count} of {supply.name} are cut, but the stock has {supply.quantity}"


def stock_faults(sheet: Sheet, margin: float, slack: float) -> Iterator[str]:
    supply = sheet.supply
    if sheet.width > supply.size.width or sheet.height > supply.size.height:
        yield f"it is larger than the {supply.size}"
    if not _suits(supply.material, sheet.material):
        yield f"its parts are of {sheet.material}, but {supply.name} is {supply.material}"
    if supply.shape:
        outside, claim = supply.shape.envelope.buffer(margin + 1).difference(supply.shape), cache(claim_of)
        for placement in sheet.placements:
            for part, pose in placement.cluster.members:
                shape = shapely.transform(claim(part), partial(posed_points, pose=pose))
                shape = shapely.transform(shape, partial(posed_points, pose=placement.pose))
                if shape.distance(outside) < margin - slack or overlap(shape, outside, slack):
                    where = f"within {margin:g} mm of" if margin else "across"
                    yield f"{part.id} in {placement.cluster.id} lies {where} an edge or a defect of {supply.name}"


def _suits(stock: Material, parts: Material) -> bool:
    one, other = ("".join(filter(str.isalnum, normalize("NFKC", own.name).casefold())) for own in (stock, parts))
    if stock.thickness and parts.thickness and abs(stock.thickness / parts.thickness - 1) > tolerances.SAME_THICKNESS:
        return False
    return one == other or not (stock.name and parts.name)
