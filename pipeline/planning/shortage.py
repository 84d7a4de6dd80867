"""What to say when the stock does not take the job."""

from collections.abc import Mapping, Sequence

import numpy as np

from pipeline.groups import NO_GROUP, Board, Composite, unfolded
from pipeline.model import Cutting, Material, Part, Size, StockItem, counted_names
from pipeline.wording import counted, some_of

_MOST_NAMED = 5


def no_stock(material: Material, parts: Sequence[Part], stock_items: Sequence[StockItem]) -> str:
    """The message for parts of a material that no stock item serves."""
    offered = list(dict.fromkeys(str(item.material) for item in stock_items if any(item.material)))
    has = f"; the stock has {some_of(offered, 2 * _MOST_NAMED)}" if offered else ""
    needs = _listed({part: part.quantity for part in parts})
    return f"there is no stock{_of(material)} for {needs}{has}; add a row for it, or pass --sheet"


def too_large(part: Part, stock_items: Sequence[StockItem]) -> str:
    """The message for a part that fits none of the stock items that serve it."""
    width, height = np.ptp(part.hull, axis=0)
    largest = max(stock_items, key=lambda item: item.size.width * item.size.height)
    stock = f"the {largest.size}" if len(stock_items) == 1 else f"any of its stock, such as the {largest.size},"
    margins = f" with its {largest.margins} mm margin{'s' * (not largest.margins.is_even)}" * any(largest.margins)
    if isinstance(part, Board):
        along = " along the grain" * (part.grain is not None and largest.grain is not None)
        return (
            f"{_from(part)}: the group {part.id}, {counted(len(part.members), 'part')} in a row, is {width:.6g} mm "
            f"long with its kerfs and {height:.6g} mm wide, and does not fit {stock}{margins}{along}; "
            "divide it into groups with "
            f"other names, use larger stock, or, {NO_GROUP}"
        )
    if isinstance(part, Composite):
        return (
            f"{part.id}: its {counted(len(part.members), 'part')} take {width:.6g} x {height:.6g} mm as drawn, "
            f"and do not fit {stock}{margins} at any allowed angle; use larger stock, or leave out --keep-together"
        )
    less_trim = "lessen the margin (--margins, or a stock list's column margin), "
    is_trim_to_blame = any(item.size.holds(width, height, can_turn=True) for item in stock_items if any(item.margins))
    return (
        f"{_from(part)}: part {part.id} ({width:.6g} x {height:.6g} mm) does not fit {stock}{margins} "
        f"at any allowed angle; {less_trim * is_trim_to_blame}"
        "check --units, allow more --rotations, or use larger stock"
    )


def beyond_the_fence(part: Part, blank: Size, fence: float, cutting: Cutting) -> str:
    """The message for a part that needs this fence: for either side, or for the strip in which it has to lie."""
    strip = f" for its strip, with --first-cut {cutting.first_cut}" if fence > min(blank) else ""
    return (
        f"{_from(part)}: part {part.id} ({blank.width:.6g} x {blank.height:.6g} mm) needs a fence of {fence:.6g} mm"
        f"{strip}, and --max-fence is {cutting.max_fence:.6g} mm; raise that, "
        f"{'let the part turn, leave out --first-cut, ' * bool(strip)}"
        "or take the part off the list and cut it with a straight edge"
    )


def unsawable_group(board: Board, cutting: Cutting) -> str:
    """The message for a group whose fronts the saw cannot part."""
    why = f"--stages 1 and --first-cut {cutting.first_cut} allow no cut between its parts; allow another stage"
    long = [part for part, pose in board.members if np.ptp(pose.apply(part.hull)[:, 0]) > (cutting.max_fence or np.inf)]
    if len(long) > 1:
        why = f"{counted_names(long)} are longer than --max-fence, so no fence parts them; raise that"
    return f"{_from(board)}: the group {board.id} cannot be sawn: {why}, or take its parts out of the group"


def too_small_in_all(parts: Mapping[Part, int], stock_items: Sequence[StockItem]) -> list[str]:
    """A message if one material's parts have more area than its stock, which is all that is known before packing."""
    if any(item.quantity is None for item in stock_items):
        return []
    needed, there = _area_of(parts), sum(item.area * (item.quantity or 0) for item in stock_items)
    message = f"the parts take {_in_square_metres(needed)}, and there are {_in_square_metres(there)}"
    return [f"the stock{_of(next(iter(parts)).material)} is short: {message}"] if needed > there else []


def too_little(parts: Mapping[Part, int], lacking: Mapping[StockItem, int]) -> str:
    """The message for parts of one material that are left over, and would take these further sheets."""
    more = " and ".join(
        f"{counted(count, 'more sheet')} of {item.size.width:g} x {item.size.height:g} mm"
        + ("" if item.is_offcut or not item.has_own_name else f" ({item.name})")
        for item, count in lacking.items()
    )
    material, area = next(iter(parts)).material, _in_square_metres(_area_of(parts))
    return f"the stock{_of(material)} is short: {_listed(parts)}, {area} in all, would take {more}"


def _listed(parts: Mapping[Part, int]) -> str:
    counts = unfolded(parts)
    names = [part.id if count == 1 else f"{part.id} x{count}" for part, count in counts.items()]
    return f"{counted(counts.total(), 'part')} ({some_of(names, _MOST_NAMED)})"


def _from(part: Part) -> str:
    return ", ".join(part.sources[:3])


def _of(material: Material) -> str:
    return f" of {material}" if any(material) else ""


def _area_of(parts: Mapping[Part, int]) -> float:
    return sum(part.area * count for part, count in parts.items())


def _in_square_metres(square_millimetres: float) -> str:
    return f"{float(f'{square_millimetres / 1e6:.3g}'):,.10g} m²"
