"""Tries the remedies that may not work, by reading the drawing again, so that only working ones are offered."""

from collections.abc import Callable
from dataclasses import replace
from functools import cache, partial

from pipeline import progress
from pipeline.drawing.assembly.open_lines import CLOSE_GAPS
from pipeline.drawing.content import Content, Drawn
from pipeline.drawing.diagnostics.log import Answer, Log
from pipeline.drawing.reading import Reading, interpret
from pipeline.drawing.roles.rules import Role
from pipeline.errors import InputError
from pipeline.settings import Settings

_MOST_ENTITIES = 20_000
"""How many entities are read in all trials of a drawing together, which then take a few seconds at most."""
_COST_OF_POINTING = 20
"""Pointing traces a drawing several times over, so it is tried only where so many other trials could be afforded."""
_WIDENINGS = 3
"""How many gaps are tried in turn: closing those that were seen may show an outline that needs a wider one."""

ContentReader = Callable[[Settings], Content]
"""Reads one drawing's content with the given settings."""


def read(source: ContentReader, settings: Settings) -> Reading:
    """Interpret a drawing, keeping of the answers that need a trial only those that were seen to work."""
    source = partial(_with_ignored, source, cache(partial(_all_lines, source, settings)))
    reading = interpret(source(settings), settings)
    trials = _Trials(source, settings, reading)
    untried = dict.fromkeys(
        (d.code, answer.label) for d in reading.log.doubts for answer in d.answers if answer.needs_trial
    )
    for code, label in untried:
        trials.check(code, label)
    return reading


def _all_lines(source: ContentReader, settings: Settings) -> list[Drawn]:
    """The drawing's lines on every layer and in every colour; none if those cannot all be read."""
    plain = Settings(settings.units, ("*",), dpi=settings.dpi, encoding=settings.encoding, tolerance=settings.tolerance)
    try:
        content = source(replace(plain, linetypes=("*",), scale=settings.scale))
    except InputError:
        return []
    return content.lines()


def _with_ignored(source: ContentReader, all_lines: Callable[[], list[Drawn]], settings: Settings) -> Content:
    content = source(settings)

    def ignored() -> list[Drawn]:
        verdicts = {layer: verdict for layer, verdict in content.uses if verdict.role == Role.IGNORE}
        if not verdicts:
            return []
        read = {item.entity[:3] for item in content.lines()}
        return [
            item._replace(verdict=verdict)
            for item in all_lines()
            if (verdict := verdicts.get(item.entity.style.layer)) and item.entity[:3] not in read
        ]

    content.ignored = ignored
    return content


class _Trials:
    def __init__(self, source: ContentReader, settings: Settings, reading: Reading) -> None:
        self._source, self._settings, self._log = source, settings, reading.log
        self._affordable = max(1, _MOST_ENTITIES // max(1, len(reading.drawn)))
        self._logs: dict[tuple[str, ...], Log | None] = {}

    def check(self, code: str, label: str) -> None:
        """Try one answer: keep it if it settles the doubt, widen it if a wider gap does, and else withdraw it."""
        options, wider = self._log.remedy(code, label).options, None
        for _ in range(_WIDENINGS):
            cost = _COST_OF_POINTING if options[0].endswith("-at") else 1
            if options not in self._logs and len(self._logs) + cost > self._affordable:
                break
            after = self._read_with(options)
            if after and not after.has(code):
                if wider:
                    self._log.replace_answer(code, label, wider)
                return
            if not (after and label.startswith(CLOSE_GAPS) and (wider := _gap_in(after, code))):
                break
            options = wider.options[0]
        self._log.replace_answer(code, label)

    def _read_with(self, options: tuple[str, ...]) -> Log | None:
        """The log of the drawing read with these options too; None if it then has no parts."""
        if options not in self._logs:
            progress.advance()
            settings = self._settings.with_flags(options)
            try:
                reading = interpret(self._source(settings), settings)
                self._logs[options] = reading.log if reading.drafts or reading.log.has("open-outline") else None
            except Exception:  # A remedy that fails, for whatever reason, is only not offered.
                self._logs[options] = None
        return self._logs[options]


def _gap_in(log: Log, code: str) -> Answer | None:
    answers = (answer for doubt in log.doubts if doubt.code == code for answer in doubt.answers)
    return next((answer for answer in answers if answer.label.startswith(CLOSE_GAPS)), None)
