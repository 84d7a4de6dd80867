"""Options of the command that are meant for one drawing, and reach the job's other drawings too."""

from collections.abc import Collection, Iterator, Mapping
from pathlib import Path

from pipeline.drawing.diagnostics.log import Log
from pipeline.drawing.pointing.places import pointers
from pipeline.drawing.reading import Reading
from pipeline.settings import Settings
from pipeline.wording import some_of

Readings = Mapping[tuple[Path, Settings], Reading]

_IN_ITS_ROW = "to mend one drawing alone, put its options in its row of a job list"


def missed_places(readings: Readings, settings: Settings) -> Iterator[str]:
    """A message for each place of a row that hits nothing, and for each of the command that hits in no drawing."""
    for pointer in pointers(settings):
        pointed = [reading for (_, read_with), reading in readings.items() if pointer in pointers(read_with)]
        if not pointed:
            yield f"{pointer} points into a drawing, and the job has none; leave the option out"
        elif all(pointer in reading.misses for reading in pointed):
            yield from (reading.misses[pointer] for reading in pointed)
    for reading in readings.values():
        yield from (message for pointer, message in reading.misses.items() if pointer not in pointers(settings))


def warn_of_shared_places(readings: Readings, settings: Settings, log: Log) -> None:
    """Warn of each place of the command that hits something in more than one drawing, and of a scale for several."""
    hit: dict[str, dict[Path, str]] = {}
    for (path, read_with), reading in readings.items():
        options = [str(pointer) for pointer in pointers(settings) if str(pointer) in reading.log.hits]
        options += ["--only-area"] * bool(settings.only_area and read_with.only_area)
        for option in options + ["--scale"] * (settings.scale not in (None, 1) and read_with.scale == settings.scale):
            hit.setdefault(option, {})[path] = reading.log.source
    for option, names in hit.items():
        if len(names) > 1:
            log.warn("several-drawings", f"{option} holds for {some_of(list(names.values()))} alike; {_IN_ITS_ROW}")


def overruled_units(readings: Readings, said_by_a_row: Collection[tuple[Path, Settings]]) -> Iterator[Log]:
    """A warning for each drawing whose plausible unit the command's --units overrules."""
    for (path, settings), reading in readings.items():
        if (doubt := reading.overruled) and (path, settings) not in said_by_a_row:
            log = Log(reading.log.source, settings.accept)
            advice = f"--units holds for every input; {_IN_ITS_ROW}, as units={settings.units}"
            log.warn("units-overruled", f"{doubt}; {advice}")
            yield log
