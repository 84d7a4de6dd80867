"""labels.html: a label for each placed copy, in the order of the sheets."""

from collections.abc import Iterator
from functools import cache
from itertools import islice
from typing import NamedTuple

from pipeline.io.reports import facts, roll
from pipeline.io.reports.dating import date_of_run
from pipeline.io.reports.figures import graphics
from pipeline.io.reports.groups import RowFinder
from pipeline.io.reports.words import UnitFormatter, shortened
from pipeline.io.tables.columns.headings import Heading, vocabulary
from pipeline.model import Member, Part, Pose, Result, size_of

_MOST_LABELS = 2400
"""A hundred pages."""
_PAD = 0.03
_LONGEST_NAME, _LONGEST_GROUP, _LONGEST_FACT, _LONGEST_BANDS, _LONGEST_HEADING = 52, 24, 60, 90, 24
"""Letters."""
_LONGEST_JOB = 48
"""Letters of the job's name on a roll. A label too small for a picture takes half as many."""
_MOST_DETAILS = 20
_TIE = "\N{NO-BREAK SPACE}"


class _Copy(NamedTuple):
    """What tells one label of a part from another."""

    part: Part
    sheet: str
    place: str
    """In its group; empty if it has none."""


class _Described(NamedTuple):
    """What all the labels of a part say. A fact that it lacks is empty."""

    number: int
    view: str
    name: str
    size: str
    finished: str
    material: str
    bands: str
    details: list[str]


def render(result: Result) -> bytes:
    """The bytes of labels.html. Past `_MOST_LABELS`, the page says how many are missing."""
    symbols, measure = graphics.PartSymbols(facts.numbers_of(result)), UnitFormatter(result.writing.unit)
    copies = list(islice(_copies(result, symbols), _MOST_LABELS))
    described = {part: _described(part, symbols, measure) for part in dict.fromkeys(copy.part for copy in copies)}
    date = date_of_run()
    shared = {
        "missing": result.part_count - len(copies),
        "symbols": symbols.paths,
        "bands": symbols.bands,
        "job_name": result.writing.name,
        "date": date,
    }
    if result.writing.label_size:
        paper = roll.Roll(result.writing.label_size)
        job_name = shortened(result.writing.name, _LONGEST_JOB if paper.figure else _LONGEST_JOB // 2)
        labels = list(_on_roll(copies, described, paper, f"{job_name} {date}".strip()))
        page = graphics.TEMPLATES.get_template("label_roll.html").render(
            shared, labels=labels, short_job_name=job_name, paper=paper, roll=roll, measure=measure
        )
    else:
        page = graphics.TEMPLATES.get_template("label_sheets.html").render(
            shared, labels=copies, described=described, is_letter=result.writing.unit in ("in", "ft")
        )
    return page.encode("utf-8", "replace")


def _copies(result: Result, symbols: graphics.PartSymbols) -> Iterator[_Copy]:
    finder = RowFinder(result.parts)
    for number, sheet in result.numbered_sheets():
        members = sheet.members()
        places = {
            member: f"{shortened(row.name, _LONGEST_GROUP)}, {place} of {len(row.members)}"
            for row in finder.rows(members)
            for place, member in enumerate(row.members, 1)
        }
        for member in sorted(members, key=lambda member: symbols.numbers[member.part]):
            yield _Copy(member.part, f"sheet {number}" + " · flipped" * member.pose.mirror, places.get(member, ""))


def _described(part: Part, symbols: graphics.PartSymbols, measure: UnitFormatter) -> _Described:
    (left, bottom), (width, height) = part.outline.min(axis=0), size_of(part)
    pad, edges = _PAD * max(width, height), facts.banded_edges(part)
    return _Described(
        number=symbols.use(Member(part, Pose()))[0],
        view=f"{left - pad:.6g} {-bottom - height - pad:.6g} {width + 2 * pad:.6g} {height + 2 * pad:.6g}",
        name=shortened(part.id, _LONGEST_NAME),
        size=("cut " if part.finished_size else "") + measure.size(width, height),
        finished=f"finished {measure.size(*part.finished_size)}" if part.finished_size else "",
        material=shortened(measure.material(part.material), _LONGEST_FACT),
        bands=edges and f"band {shortened(edges, _LONGEST_BANDS)}",
        details=[
            f"{shortened(heading, _LONGEST_HEADING)}: {shortened(text, _LONGEST_FACT)}"
            for heading, text in _details(part)[:_MOST_DETAILS]
        ],
    )


def _details(part: Part) -> list[tuple[str, str]]:
    """The job list's further columns, without those that the line on its bands repeats."""

    def is_of_bands(heading: str) -> bool:
        return any(role.startswith(("edge", "band")) for role in vocabulary("job").meanings(Heading.of(heading)))

    return [(heading, text) for heading, text in part.details if not (part.bands and is_of_bands(heading))]


def _on_roll(
    copies: list[_Copy], described: dict[Part, _Described], paper: roll.Roll, stamp: str
) -> Iterator[tuple[_Described, str, tuple[str, ...], tuple[str, ...], float]]:
    """For each label: its part, its title, the lines that it must have, those that it may, and the size of its type."""
    type_size = cache(paper.type_size)
    for copy in copies:
        part = described[copy.part]
        title = part.name if paper.figure else f"{part.number} · {part.name}"
        size = part.size.replace(" ", _TIE).replace(f"x{_TIE}", "x ").replace(f"cut{_TIE}", "cut ")
        needed = tuple(filter(None, [size, copy.sheet, copy.place]))
        wanted = tuple(filter(None, [part.material, part.bands, part.finished, *part.details]))
        yield part, title, needed, wanted, type_size(title, stamp, needed, wanted)
