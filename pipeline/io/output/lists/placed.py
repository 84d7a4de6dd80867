"""parts.csv: every placed copy, with its sheet, its pose, its cost and its weight."""

from functools import cache

from pipeline.io.output.lists.cut_lists import as_text, table_as_csv
from pipeline.io.reports.facts import detail_headings, numbers_of
from pipeline.io.reports.quote import Share, price_of_parts, quote, share_of
from pipeline.model import Part, Result, Sheet, size_of
from pipeline.units import in_unit

_COLUMNS = (
    "sheet",
    "stock",
    "number",
    "part",
    "x",
    "y",
    "angle",
    "mirror",
    "length",
    "width",
    "material",
    "thickness",
    "units",
)
_FOR_PINS = 4
"""Further decimals of x and y, so that the row pins the part just where it was."""


def parts_csv(result: Result) -> bytes:
    """parts.csv: a row for every placed copy, by sheet and part number, in the unit of the output."""
    unit, numbers, headings = result.writing.unit, numbers_of(result), detail_headings(result.parts)
    has_finished = any(part.finished_size for part in result.parts)
    of_groups = ("group",) if any(part.group for part in result.parts) else ()

    # A job list's own cost or weight keeps its heading while there is no other.
    theirs = {heading.casefold() for heading in headings}.intersection(Share._fields)
    known = list(quote(result).parts.values()) if theirs else []
    quoted = tuple(name for name in Share._fields if name not in theirs or any(getattr(s, name) for s in known))

    @cache
    def described(part: Part) -> tuple[tuple[object, ...], tuple[object, ...]]:
        sizes, details = (in_unit(side, unit) for side in size_of(part)), dict(part.details)
        thickness = part.material.thickness and in_unit(part.material.thickness, unit)
        others = [as_text(details.get(heading, "")) for heading in headings]
        if has_finished:
            others += [in_unit(side, unit) for side in part.finished_size or size_of(part)]
        if of_groups:
            others.append(as_text(part.group.name) if part.group else "")
        return (numbers[part], as_text(part.id)), (*sizes, as_text(part.material.name), thickness, unit, *others)

    def rows_of(sheet: Sheet) -> list[tuple[object, ...]]:
        rows, stock, price = [], as_text(sheet.stock), price_of_parts(sheet, result)

        @cache
        def figures(part: Part) -> list[str]:
            share = share_of(part, sheet, price)
            return [_figure(getattr(share, name)) for name in quoted]

        for part, pose in sorted(sheet.members(), key=lambda member: numbers[member.part]):
            before, after = described(part)
            place = (
                in_unit(pose.x, unit, _FOR_PINS),
                in_unit(pose.y, unit, _FOR_PINS),
                f"{round(pose.angle, 9) % 360:.12g}",
                int(pose.mirror),
            )
            rows.append((stock, *before, *place, *after, *figures(part)))
        return rows

    rows = {sheet: rows_of(sheet) for sheet in result.distinct_sheets()}
    columns = [
        *_COLUMNS,
        *(
            as_text(heading) + (" (job)" if heading.casefold() in _COLUMNS + of_groups + quoted else "")
            for heading in headings
        ),
        *(("finished_length", "finished_width") if has_finished else ()),
        *of_groups,
        *quoted,
    ]
    return table_as_csv(columns, [(k, *row) for k, sheet in result.numbered_sheets() for row in rows[sheet]])


def _figure(value: float | None) -> str:
    """To a millionth, so that the costs of many small parts still add up to their sheet's."""
    return "" if value is None else f"{value:.6f}".rstrip("0").rstrip(".")
