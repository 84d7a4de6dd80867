"""The order of the finishing steps, and the refusals that can end them."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from pipeline import stock, verify
from pipeline.errors import HullpairError, InputError
from pipeline.finishing import cut_order, offcuts, steps
from pipeline.finishing.bounds.lower_bound import lower_bound
from pipeline.finishing.hollows import hollow_share
from pipeline.model import Job, Notice, Result, StockItem
from pipeline.planning.outcome import Outcome
from pipeline.settings import Settings
from pipeline.wording import counted, numbered, some_of

ABOUT_SHEETS = ("not-sawable", "blanks", "narrow-rip", "first-cut", "offcut-repeated", "pins", "pinned-part")
"""The codes of the notices that hold only for one layout."""
_MOST_NUMBERS = 12


def finished(result: Result) -> tuple[Result, list[str]]:
    """The result with its cuts, offcuts, steps, stock left and lower bound; and the faults that forbid writing it."""
    if faults := list(verify.sheet_faults(result)):
        return result, faults
    result, replays, faults = cut_order.with_cuts(result)
    if faults:
        return result, faults
    result = steps.with_steps(offcuts.with_offcuts(result, replays), replays)
    warnings = (*result.warnings, *_of_endless_offcuts(result), *_of_unripped_sheets(result))
    stock_left = tuple(stock.left_after(result))
    result = replace(result, stock_left=stock_left, warnings=warnings, lower_bound=lower_bound(result))
    return result, list(verify.finishing_faults(result))


def result_of(job: Job, outcome: Outcome, stock_items: tuple[StockItem, ...], settings: Settings) -> Result:
    """The planner's outcome as a finished result. Raises HullpairError if that fails the check."""
    listed = "; those parts are in parts-left.csv" if outcome.parts_left else ""
    for_packers, notes = _stock_for_packers(outcome, stock_items, settings)
    result = Result(
        parts=outcome.parts,
        clusters=outcome.clusters,
        spacing=settings.spacing,
        margins=settings.margins,
        stock_items=stock_items,
        sheets=outcome.sheets,
        unpaired=outcome.unpaired,
        warnings=(*(Notice("stock-short", message + listed) for message in outcome.shortages), *job.warnings),
        notes=(*job.notes, *notes),
        exports=settings.export,
        cut_list_units=settings.cut_list_units or settings.output_units,
        writing=settings.writing(),
        exported_for=for_packers if settings.export else (),
        cutting=settings.cutting(),
        least_offcut=settings.min_offcut,
        parts_left=outcome.parts_left,
        sheet_numbers=outcome.sheet_numbers,
        hollow_share=0.0 if outcome.sheets else hollow_share(outcome.parts, settings),
    )
    result = replace(result, notes=(*_of_pins(job, result), *result.notes))
    faults = [
        *verify.quantity_faults(job.parts, result),
        *verify.cluster_faults(result),
        *verify.pin_faults(job.pins, result),
    ]
    if result.sheets and not faults:
        result, faults = finished(result)
    if faults:
        raise HullpairError(
            f"the result failed its own check, so nothing was written ({faults[0]}); please report this job"
        )
    return result


def _of_pins(job: Job, result: Result) -> Iterator[Notice]:
    """A note that says which pinned sheets have changed, and so must be printed again."""
    if not (pinned := Counter(pin.sheet for pin in job.pins)):
        return
    sheets = dict(result.numbered_sheets())
    gained = [k for k, sheet in sheets.items() if sum(len(p.cluster.members) for p in sheet.placements) > pinned[k]]
    said = {
        "parts were added to {}": [number for number in gained if number in pinned],
        "parts were put on the new {}": [number for number in gained if number not in pinned],
        "the numbers skip {}, since sheets with pins keep theirs": [
            k for k in range(1, max(sheets)) if k not in sheets
        ],
    }
    phrases = (phrase.format(numbered("sheet", of, _MOST_NUMBERS)) for phrase, of in said.items() if of)
    yield Notice("pins", "; ".join([f"kept {counted(pinned.total(), 'pinned part')} in place", *phrases]))


def _stock_for_packers(
    outcome: Outcome, stock_items: tuple[StockItem, ...], settings: Settings
) -> tuple[tuple[StockItem, ...], list[Notice]]:
    """The stock that another packer is given, with a note if that is not all: it takes only one strip."""
    if len(settings.strip) < 2 or (outcome.sheets and not settings.export):
        return stock_items, []
    height = max(min(c.width, c.height) if c.can_turn else c.height for c in outcome.clusters)
    strip = stock.narrowest_strip(stock_items, height)
    message = f"the clusters fit the {strip.size}, and any wider one; only nest compares strips"
    return (strip,), [Notice("one-strip", message + ", so the exports name that one" * bool(settings.export))]


def refuse_if_short(outcome: Outcome, settings: Settings, *, was_stopped: bool) -> None:
    """Raises InputError if parts are left over, unless --partial allows that and some are placed."""
    if not outcome.parts_left or (settings.partial and outcome.parts):
        return
    remedies = ["add stock"]
    if outcome.parts:
        remedies += [
            "let the search finish" if was_stopped else "try more --effort",
            "pass --partial to nest what fits",
        ]
    raise InputError("\n".join(f"{message}; {', or '.join(remedies)}" for message in outcome.shortages))


def _of_endless_offcuts(result: Result) -> Iterator[Notice]:
    for item, count in Counter(sheet.stock_item for sheet in result.sheets).items():
        if item.is_offcut and item.quantity is None and count > 1:
            yield Notice(
                "offcut-repeated",
                f"the offcut {item.name} has no quantity in the stock list, so {count} of it are cut; "
                "give its quantity if there are fewer",
            )


def _of_unripped_sheets(result: Result) -> Iterator[Notice]:
    """A warning for sheets that cannot be cut as --first-cut asks, which names the parts that span them."""
    first_cut, numbers, names = result.cutting.first_cut, list[int](), dict[str, None]()
    for sheet, copies in result.distinct_sheets().items() if first_cut != "any" else ():
        if sheet.steps and (sheet.steps[0].direction == "along") != (first_cut == "rip"):
            numbers += copies
            axis = int(sheet.steps[0].angle != 0)
            widest = max(sheet.members(), key=lambda member: np.ptp(member.pose.apply(member.part.hull)[:, axis]))
            names[widest.part.id] = None
    if numbers:
        yield Notice(
            "first-cut",
            f"--first-cut {first_cut} cannot be kept on sheet {some_of(list(map(str, sorted(numbers))))}, since "
            f"{some_of(list(names))} lies from edge to edge of it; let that turn, or use wider stock",
        )
