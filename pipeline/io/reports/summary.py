"""The result in a few lines: the shop's words first, and ours after."""

from collections import Counter
from collections.abc import Sequence

from pipeline.io.reports import facts, fence
from pipeline.io.reports.quote import quote
from pipeline.io.reports.words import UnitFormatter, money, ranges
from pipeline.model import Notice, Result
from pipeline.wording import counted

Lines = list[tuple[str, str]]

_MOST_LISTED, _MOST_ROWS = 6, 20
"""Runs of identical sheets that fit on a line, and rows of the stock that fit on a screen."""
_MUCH_HOLLOW = 0.2
"""With fewer hollows, pairs by true shape gain at most 5% on the benchmarks; with more, mostly over 10%."""


def left_out(warnings: Sequence[Notice], notes: Sequence[Notice]) -> str:
    """A phrase for how many shapes of the input were left out, and where to read why; empty if none were."""
    count = sum(notice.left_out for notice in (*warnings, *notes))
    where = "warnings" if any(warning.left_out for warning in warnings) else "notes"
    return f"{counted(count, 'shape')} of the input; see the {where}" if count else ""


def headline(result: Result) -> str:
    """The result in one line: the stock used and the yield or, before packing, the area saved."""
    if not result.sheets:
        return f"{result.saving / result.boxed_area:.1%} of the rectangle area saved"
    offcuts = sum(sheet.stock_item.is_offcut for sheet in result.sheets)
    counts = {"sheet": len(result.sheets) - offcuts, "offcut": offcuts}
    stock = " and ".join(counted(count, noun) for noun, count in counts.items() if count)
    if result.stock_size.is_strip:
        stock = f"{UnitFormatter(result.writing.unit).distance(sum(sheet.width for sheet in result.sheets))} of strip"
    left = sum(part.quantity for part in result.parts_left)
    return f"{stock}, {result.density:.1%} yield" + (f", {counted(left, 'part')} not placed" if left else "")


def summary(result: Result) -> Lines:
    """The summary as headings and texts: the stock, the parts, identical sheets and the clusters."""
    return [*_stock_lines(result), *part_lines(result), *_repeat_lines(result), *cluster_lines(result)]


def _stock_lines(result: Result) -> Lines:
    if not result.sheets:
        return []
    measure, rows, lines = UnitFormatter(result.writing.unit), facts.stock_used(result), Lines()
    for row in rows[:_MOST_ROWS]:
        count = "" if result.stock_size.is_strip else f"{len(row.sheets):,} of "
        name = (
            f" ({row.stock_item.name})"
            if row.stock_item.has_own_name
            else " (offcut)"
            if row.stock_item.is_offcut
            else ""
        )
        what = ", ".join(filter(None, [count + row.described(measure), measure.material(row.material)]))
        lines.append(("" if lines else "Strip" if result.stock_size.is_strip else "Sheets", what + name))
    if len(rows) > _MOST_ROWS:
        lines.append(("", f"and {len(rows) - _MOST_ROWS} more rows of the stock"))
    if (cost := facts.total_cost(rows)) is not None:
        lines.append(("Cost", money(cost)))
    lines.append(("Yield", f"{result.density:.1%} of {measure.area(sum(row.area for row in rows))}"))
    if kept := facts.new_offcuts(result):
        area = measure.area(sum(offcut.area * len(sheets) for offcut, sheets in kept.items()))
        lines.append(("Offcuts", f"{sum(map(len, kept.values())):,} to keep, {area}"))
    return lines + cut_lines(result) + bound_lines(result)


def bound_lines(result: Result) -> Lines:
    """The summary's line on the least stock that any plan takes, and how near this one is; none if that is unknown."""
    if not (bound := result.lower_bound):
        return []
    measure, gap = UnitFormatter(result.writing.unit), bound.used - bound.least
    claim, saving = {
        "sheets": (f"takes fewer than {counted(round(bound.least), 'sheet')}", counted(round(gap), "sheet")),
        "cost": (f"costs less than {money(bound.least)}", money(gap)),
        "area": (f"takes less than {measure.area(bound.least)} of stock", measure.area(gap)),
        "length": (f"takes less than {measure.length(bound.least)} of strip", measure.length(gap)),
    }[bound.measure]
    if bound.measure != "cost" and any(stock_item.is_offcut for stock_item in result.stock_items):
        claim += ", besides offcuts"
    if result.parts_left:
        # A better plan would place more parts, so this one is never called the best.
        return [("Lower bound", f"No plan for the placed parts {claim}")] if bound.least else []
    if bound.is_met:
        text = f"Best possible: no plan {claim}" if bound.least else "Best possible: no stock has to be bought"
    else:
        text = f"No plan {claim}" if bound.least else "The stock at hand may be enough"
        text += f"; no search can save more than {saving}"
    return [("Lower bound", text)]


def cut_lines(result: Result) -> Lines:
    """The summary's line on how many cuts there are and, for a saw, how often its fence is set; none without cuts."""
    if not (cuts := sum(len(sheet.steps) for sheet in result.sheets)):
        return []
    settings = fence.count_settings(result.sheets) if result.cutting.style == "saw" else 0
    return [("Cuts", f"{cuts:,}" + (f", with {counted(settings, 'fence setting')}" if settings else ""))]


def rule_lines(result: Result) -> Lines:
    """The report's lines on what the layout keeps to: the spacing, the margins and the saw's rules."""
    measure, cutting = UnitFormatter(result.writing.unit), result.cutting
    spacing = f"{measure.length(result.spacing)} between parts"
    own = [stock_item for stock_item in result.stock_items if stock_item.margins != result.margins]
    if result.margins.is_even and not own:
        lines = [("Spacing", f"{spacing}, {measure.length(result.margins.left)} to the edge")]
    else:
        margins = [f"{stock_item.name}: {measure.margins(stock_item.margins)}" for stock_item in own[:_MOST_LISTED]]
        if len(own) > _MOST_LISTED:
            margins.append(f"and {counted(len(own) - _MOST_LISTED, 'more row')} of the stock")
        if not own or len(own) < len(result.stock_items):
            margins.insert(0, measure.margins(result.margins))
        lines = [("Spacing", spacing), *(("" if k else "Margins", text) for k, text in enumerate(margins))]
    rules = [
        {"rip": "rips first", "cross": "crosscuts first"}.get(cutting.first_cut),
        f"fence up to {measure.length(cutting.max_fence)}" if cutting.max_fence else None,
        f"at most {counted(cutting.stages, 'stage')}" if cutting.stages else None,
    ]
    return lines + [("Saw", ", ".join(filter(None, rules)))] * any(rules)


def part_lines(result: Result) -> Lines:
    """The summary's lines on the parts: how many, their cost, weight and bands, and what is not placed or left out."""
    lines = [("Parts", f"{result.part_count:,} of {counted(len(result.parts), 'kind')}")]
    if left := sum(part.quantity for part in result.parts_left):
        lines.append(("Not placed", f"{counted(left, 'part')}, for lack of stock"))
    cost, weight = quote(result).total
    if cost:
        lines.append(("Parts cost", money(cost) + ", without the offcuts to keep" * bool(facts.new_offcuts(result))))
    if weight:
        lines.append(("Parts weigh", UnitFormatter(result.writing.unit).weight(weight)))
    if bands := facts.band_lengths(result):
        length = UnitFormatter(result.writing.unit).distance(sum(bands.values()))
        lines.append(("Edge band", length + f" of {len(bands)} kinds" * (len(bands) > 1)))
    if missing := left_out(result.warnings, result.notes):
        lines.append(("Left out", missing))
    return lines


def _repeat_lines(result: Result) -> Lines:
    repeated = [numbers for numbers in result.distinct_sheets().values() if len(numbers) > 1]
    alike = [f"{ranges(numbers)} (x{len(numbers)})" for numbers in repeated[:_MOST_LISTED]]
    if len(repeated) > _MOST_LISTED:
        alike.append("...")
    return [("Identical", "sheets " + "; ".join(alike))] if alike else []


def cluster_lines(result: Result) -> Lines:
    """The summary's lines on the clusters and what they save; none for sheets of single parts, or of loose pins."""
    measure, sizes = UnitFormatter(result.writing.unit), Counter[int]()
    for cluster in result.clusters:
        sizes[min(3, len(cluster.members))] += cluster.quantity
    if result.sheets and (sizes.keys() == {1} or (result.saving < 0 and not result.unpaired)):
        return []
    kinds = {3: "larger cluster", 2: "pair", 1: "single part"}
    before, after = result.boxed_area, result.boxed_area - result.saving
    areas = f"{measure.area(before)} boxed singly, {measure.area(after, before)} clustered"
    lines = [
        ("Clusters", ", ".join(counted(sizes[size], kind) for size, kind in kinds.items() if sizes[size])),
        ("Rectangle area", f"{areas}: {result.saving / before:.1%} saved"),
    ]
    if not result.sheets:
        lines.append(("Density", f"{result.density:.1%} of the rectangles"))
        if result.hollow_share >= _MUCH_HOLLOW:
            hollow = f"{result.hollow_share:.0%} of the parts' hulls is bays and holes"
            lines.append(("Try", f"--shape true, which may save much more: {hollow}"))
    elif result.unpaired:
        singly, (before, after) = counted(result.unpaired.sheets, "sheet"), facts.areas_compared(result)
        if result.stock_size.is_strip:
            heights = {sheet.height for sheet in result.sheets}
            singly = measure.length(before / min(heights)) if len(heights) == 1 else measure.area(before)
        lines.append(("Unpaired", f"{singly}; clustering saves {1 - after / before:z.1%} of the stock used"))
    return lines
