"""The result in a few lines, the same on the terminal and in the report."""

from collections import Counter
from collections.abc import Sequence
from itertools import groupby

from pipeline.model import Notice, Result, Stock, usage

_MOST_LISTED = 6
"""Runs of identical sheets that fit on a line."""


def area(square_millimetres: float, like: float | None = None) -> str:
    """In the unit that suits `like`, so that two areas can be compared at a glance."""
    if abs(like or square_millimetres) >= 1e5:
        return f"{square_millimetres / 1e6:,.3f} m²"
    return f"{square_millimetres:,.{0 if abs(like or square_millimetres) >= 1000 else 2}f} mm²"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def ranges(numbers: Sequence[int]) -> str:
    runs = ([number for _, number in run] for _, run in groupby(enumerate(numbers), lambda item: item[1] - item[0]))
    return ", ".join(str(run[0]) if len(run) == 1 else f"{run[0]}-{run[-1]}" for run in runs)


def stock_saving(result: Result) -> tuple[float, float] | None:
    """The stock area taken by the parts boxed singly, and by this layout; None unless the built-in packer ran."""
    return result.unpaired and (result.unpaired.area, usage(result.sheets, result.margin).area)


def left_out(warnings: Sequence[Notice], notes: Sequence[Notice]) -> str:
    count = sum(notice.left_out for notice in (*warnings, *notes))
    where = "warnings" if any(warning.left_out for warning in warnings) else "notes"
    return f"{counted(count, 'shape')} of the input; see the {where}" if count else ""


def headline(result: Result) -> str:
    if not result.sheets:
        return f"{result.saving / result.boxed_area:.1%} of the rectangle area saved"
    return f"{_stock_taken(result)}, density {result.density:.1%}"


def _stock_taken(result: Result) -> str:
    if result.stock.is_strip and result.unpaired:
        return f"{sum(sheet.width for sheet in result.sheets):,.1f} mm of {result.stock}"
    sizes = Counter(Stock(sheet.width, sheet.height) for sheet in result.sheets)
    return ", ".join(f"{count:,} x {size}" for size, count in sizes.items())


def summary(result: Result) -> list[tuple[str, str]]:
    sizes = Counter[int]()
    for cluster in result.clusters:
        sizes[min(3, len(cluster.members))] += cluster.quantity
    kinds = {3: "larger cluster", 2: "pair", 1: "single part"}
    before, after = result.boxed_area, result.boxed_area - result.saving
    lines = [
        ("Parts", f"{result.part_count:,} of {counted(len(result.parts), 'kind')}"),
        ("Clusters", ", ".join(counted(sizes[size], kind) for size, kind in kinds.items() if sizes[size])),
        (
            "Rectangle area",
            f"{area(before)} boxed singly, {area(after, before)} clustered: {result.saving / before:.1%} saved",
        ),
    ]
    if missing := left_out(result.warnings, result.notes):
        lines.insert(1, ("Left out", missing))
    if not result.sheets:
        return [*lines, ("Density", f"{result.density:.1%} of the rectangles")]
    lines.append(("Stock", headline(result)))
    if result.unpaired and (both := stock_saving(result)):
        singly = counted(result.unpaired.sheets, "sheet")
        if result.stock.is_strip:
            singly = f"{result.unpaired.area / result.stock.height:,.1f} mm"
        lines.append(("Unpaired", f"{singly}; clustering saves {1 - both[1] / both[0]:.1%} of the stock used"))
    repeated = [numbers for numbers in result.distinct_sheets().values() if len(numbers) > 1]
    if repeated:
        alike = [f"{ranges(numbers)} (x{len(numbers)})" for numbers in repeated[:_MOST_LISTED]]
        if len(repeated) > _MOST_LISTED:
            alike.append("...")
        lines.append(("Identical", "sheets " + "; ".join(alike)))
    return lines
