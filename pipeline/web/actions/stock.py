"""Actions on the rack, on the stock that is only for one job, and on the machines."""

from typing import Any

from pipeline.errors import InputError
from pipeline.web.actions.context import Context, action
from pipeline.web.actions.files import add_to_the_rack
from pipeline.web.jobs import choices, names
from pipeline.web.jobs.rows import REMNANT_FOLDER, StockListRow
from pipeline.web.jobs.typed import edited
from pipeline.web.shop.machines import Machines
from pipeline.wording import counted

_LONGEST_NAME = 60


@action("add stock")
def add_sheet(context: Context, cells: dict[str, Any]) -> None:
    """Add a row to the rack from typed cells."""
    add_to_the_rack(context, [edited(StockListRow(), cells, context.unit)], names.finder_in())


@action("change the rack", saves_job=False)
def edit_rack(context: Context, rack_id: str, cells: dict[str, Any] | None, quantity: int | None) -> None:
    """Put the typed cells into a row of the rack; None removes it. `quantity` is the one that the page shows."""
    if not (row := context.rack.row(rack_id)):
        raise InputError("that row was cut or removed in another window")
    if row.quantity != quantity and (not cells or "quantity" in cells):
        raise InputError(f"another window has changed the quantity of {row.described(context.unit)}; look again")
    context.rack.put(rack_id, edited(row, cells, context.unit) if cells else None)
    what = row.described(context.unit)
    context.label = f"change the {' and '.join(cells)} of {what}" if cells else f"remove {what} from the rack"


@action("change the job's stock")
def edit_stock(context: Context, at: int, cells: dict[str, Any] | None, seen: str) -> None:
    """Put the typed cells into a row of the job's own stock; None removes it."""
    context.check_seen(seen)
    rows = context.job.stock_list
    if not cells:
        context.label = f"remove {rows[at].described(context.unit)}"
    rows[at : at + 1] = [edited(rows[at], cells, context.unit)] if cells else []


@action("move the job's stock to the rack")
def move_to_the_rack(context: Context) -> None:
    """Make the job's own stock the shop's. What the rack has already is not added again."""
    job, rack = context.job, context.rack
    twins = [rack.twin_of(row) for row in job.stock_list]
    new = [row for row, twin in zip(job.stock_list, twins, strict=True) if not twin]
    add_to_the_rack(context, new, names.finder_in(job.folder / REMNANT_FOLDER))
    draw_on(context, {twin.id: True for twin in twins if twin})
    job.stock_list = []
    if known := sum(map(bool, twins)):
        context.messages.append(f"The rack had {counted(known, 'row')} of it already, and keeps its own quantities.")


@action("choose the stock")
def draw_on(context: Context, used: dict[str, bool]) -> None:
    """Let the job use the rows of the rack with these ids, or not. The rack stays as it is."""
    job = context.job
    off = set(job.rack_off) if job.uses_rack else {row.id for row in context.rack.rows}
    job.uses_rack, job.rack_off = True, sorted(rack_id for rack_id in off | used.keys() if not used.get(rack_id))
    if job.stock_may_be_the_racks:
        drawn_on = [row for row in context.rack.rows if row.id not in job.rack_off]
        job.stock_list = [row for row in job.stock_list if not any(map(row.is_twin_of, drawn_on))]


def _machines(context: Context) -> Machines:
    context.watch((machines := Machines(context.shop.root)).folder)
    return machines


@action("save a machine")
def save_machine(context: Context, name: str) -> None:
    """Keep the job's kerf, margins, saw rules and sheet files under a name."""
    if not (name := " ".join(str(name).split())[:_LONGEST_NAME]):
        raise InputError("give the machine a name")
    _machines(context).save(name, context.job.options)
    context.job.machine, context.label = name, f"save the machine {name}"
    context.shop.habits().remember_setup(context.job.options, name)


@action("choose a machine")
def use_machine(context: Context, name: str) -> None:
    """Give the job the options of a saved machine."""
    job, saved = context.job, _machines(context).options[name]
    job.options = {key: value for key, value in job.options.items() if key not in choices.OF_A_MACHINE} | saved
    job.machine, context.label = name, f"choose the machine {name}"
    context.shop.habits().remember_setup(job.options, name)


@action("remove a machine", saves_job=False)
def remove_machine(context: Context, name: str) -> None:
    """Forget a saved machine."""
    _machines(context).remove(name)
    context.label = f"remove the machine {name}"
