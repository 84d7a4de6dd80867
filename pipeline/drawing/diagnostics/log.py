"""Warnings and notes about one input, with the places that they point at and the options that settle them."""

import math
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import shapely

from pipeline import tolerances
from pipeline.drawing.roles.rules import Verdict
from pipeline.model import Notice, Remedy
from pipeline.settings import Place
from pipeline.shell import quoted

_MOST_OF_A_KIND = 5
_LONGEST_OPTIONS = 200
"""The most characters of options that a message spells out. More would bury it."""


class Answer(NamedTuple):
    """A remedy for one doubt. Answers of one label to doubts of one code are offered as one remedy for them all."""

    label: str
    options: tuple[tuple[str, str], ...]
    confirms: bool = False
    """Whether it says that the reading is right as it is."""
    needs_trial: bool = False
    """Whether the drawing must be read again to see if it works."""


def answer(label: str, *, confirms: bool = False, needs_trial: bool = False, **options: str | Iterable[str]) -> Answer:
    """An answer with its options given as keywords: `mark_layers="A"` is `--mark-layers A`. A list repeats the flag."""
    pairs = [
        ("--" + name.replace("_", "-"), value)
        for name, given in options.items()
        for value in ([given] if isinstance(given, str) else given)
    ]
    return Answer(label, tuple(pairs), confirms, needs_trial)


@dataclass
class Doubt:
    """One warning as it is logged, before like ones are merged. `left_out` counts the shapes lost on its account."""

    code: str
    message: str
    answers: list[Answer]
    place: Place | None
    left_out: int


@dataclass
class Log:
    """The doubts and notes about one input, which `source` names."""

    source: str
    accepted: tuple[str, ...] = ()
    """Codes of doubts that the user has looked at. They are told as notes."""
    scale: float = 1.0
    """Millimetres in the input's unit. Places are given in that unit, so that the user can find them."""
    doubts: list[Doubt] = field(default_factory=list)
    hits: set[str] = field(default_factory=set)
    """The options that point at a place and found something there, as they are typed."""
    taken_back: Counter[tuple[str, Verdict, Verdict]] = field(default_factory=Counter)
    """How many entities that were left out are read after all, by their layer, their old verdict and their new."""
    _notes: list[Notice] = field(default_factory=list)

    def at(self, place: Place) -> str:
        """A place, given in mm, as text in the input's unit."""
        digits = 1 if self.scale <= 1 else 3
        return f"({place[0] / self.scale:z.{digits}f}, {place[1] / self.scale:z.{digits}f})"

    def area(self, bounds: Iterable[float], margin: float) -> str:
        """The bounds with a margin all round, in the input's unit, as --ignore-area takes them."""
        sides = (side + outwards * margin for side, outwards in zip(bounds, (-1, -1, 1, 1), strict=True))
        return ",".join(f"{round(side / self.scale, 4):.12g}" for side in sides)

    def point_in(self, region: shapely.Geometry) -> str:
        """A point well inside the region, as --part-at takes it."""
        way = shapely.maximum_inscribed_circle(region, region.area / region.length / 4)
        return self._point(shapely.get_point(way, 0), way.length / 4)

    def point_on(self, line: shapely.Geometry) -> str:
        """The point halfway along the line, as --cut-at takes it."""
        return self._point(line.interpolate(1 / 2, normalized=True), tolerances.CURVE)

    def _point(self, point: shapely.Point, slack: float) -> str:
        """The point in the input's unit, with as few decimals as keep it within the slack."""
        decimals = max(0, math.ceil(-math.log10(max(slack, tolerances.SAME) / self.scale)))
        return ",".join(f"{round(value / self.scale, decimals) + 0:.12g}" for value in (point.x, point.y))

    def warn(self, code: str, message: str, *answers: Answer, place: Place | None = None, left_out: int = 0) -> None:
        """Record that something is in doubt, and the result may be wrong; only as a note if the code is accepted."""
        if code in self.accepted:
            self.note(code, message, left_out)
        else:
            self.doubts.append(Doubt(code, message, list(answers), place, left_out))

    def note(self, code: str, message: str, left_out: int = 0, times: int = 1) -> None:
        """Record that something harmless was mended or left out. Only the first of a kind is spelled out."""
        self._notes += [Notice(code, f"{self.source}: {message}", (), self.source, left_out)] * times

    def has(self, code: str) -> bool:
        """Whether there is a doubt with this code."""
        return any(doubt.code == code for doubt in self.doubts)

    def blank(self) -> "Log":
        """An empty log for the same input, for a reading that may be thrown away."""
        return Log(self.source, self.accepted, self.scale)

    def absorb(self, other: "Log") -> None:
        """Add another log's doubts and notes to this one."""
        self.doubts += other.doubts
        self.taken_back += other.taken_back
        self.hits |= other.hits
        self._notes += other._notes

    def remedy(self, code: str, label: str) -> Remedy:
        """One remedy with the options of all the answers with this label to doubts with this code."""
        answers = (
            offered
            for doubt in self.doubts
            if doubt.code == code
            for offered in doubt.answers
            if offered.label == label
        )
        pairs = dict.fromkeys(pair for offered in answers for pair in offered.options)
        return Remedy(label, tuple(word for pair in pairs for word in pair))

    def replace_answer(self, code: str, label: str, *others: Answer) -> None:
        """Put other answers, or none, in the place of the one with this label, in all doubts with this code."""
        for doubt in self.doubts:
            if doubt.code == code:
                doubt.answers = [new for old in doubt.answers for new in (others if old.label == label else [old])]

    @property
    def spots(self) -> list[tuple[float, float, str]]:
        """The x and y, in mm, and the message of each doubt that has a place."""
        return [(*doubt.place, doubt.message) for doubt in self.doubts if doubt.place]

    @property
    def warnings(self) -> list[Notice]:
        """The doubts as notices with their remedies: the first few of each code, the last of which counts the rest."""
        by_code: dict[str, list[Doubt]] = {}
        for doubt in self.doubts:
            by_code.setdefault(doubt.code, []).append(doubt)
        listed: list[Notice] = []
        for doubts in by_code.values():
            shown, more = doubts[:_MOST_OF_A_KIND], doubts[_MOST_OF_A_KIND:]
            if more:
                ringed = "; inspect --draw rings them all" if more[0].place else ""
                message = f"{shown[-1].message} ({len(more)} more like this{ringed})"
                shown[-1] = replace(shown[-1], message=message, left_out=sum(d.left_out for d in [shown[-1], *more]))
            listed += map(self._notice, shown)
        return listed

    def _notice(self, doubt: Doubt) -> Notice:
        remedies = [self.remedy(doubt.code, offered.label) for offered in doubt.answers]
        if not any(offered.confirms for offered in doubt.answers):
            remedies.append(Remedy("Keep it as read", ("--accept", doubt.code)))
        advice = ", or ".join(f"{_typed(options)} to {label[0].lower()}{label[1:]}" for label, options in remedies)
        message = f"{self.source}: {doubt.message}; pass {advice}"
        return Notice(doubt.code, message, tuple(remedies), self.source, doubt.left_out)

    @property
    def notes(self) -> list[Notice]:
        """The first note of each code, with a count of the others."""
        counts, missing, firsts = Counter[str](), Counter[str](), dict[str, Notice]()
        for note in self._notes:
            firsts.setdefault(note.code, note)
            counts[note.code] += 1
            missing[note.code] += note.left_out
        return [
            replace(note, message=f"{note.message} (and {counts[code] - 1} more)", left_out=missing[code])
            if counts[code] > 1
            else note
            for code, note in firsts.items()
        ]


def _typed(options: tuple[str, ...]) -> str:
    """The options as one would type them. A place follows an equals sign, since it may start with a minus."""
    flags = (flag + ("=" if flag.endswith(("-area", "-at")) else " ") for flag in options[::2])
    text = " ".join(flag + quoted(value) for flag, value in zip(flags, options[1::2], strict=True))
    return text if len(text) <= _LONGEST_OPTIONS else f"the {options[0]} options that inspect --json lists"
