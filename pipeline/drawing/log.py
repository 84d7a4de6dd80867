"""Warnings and notes about one input, with the places that they point at."""

from collections import Counter
from dataclasses import dataclass, field

from pipeline.model import Notice

_MOST_OF_A_KIND = 5


@dataclass
class Log:
    source: str
    scale: float = 1.0
    """Millimetres in the input's unit. Places are given in that unit, so that the user can find them."""
    spots: list[tuple[float, float, str]] = field(default_factory=list)
    _warnings: list[Notice] = field(default_factory=list)
    _notes: dict[str, str] = field(default_factory=dict)
    _counts: Counter[str] = field(default_factory=Counter)

    def at(self, place: tuple[float, float]) -> str:
        digits = 1 if self.scale <= 1 else 3
        return f"({place[0] / self.scale:z.{digits}f}, {place[1] / self.scale:z.{digits}f})"

    def warn(self, code: str, message: str, place: tuple[float, float] | None = None) -> None:
        """Something is in doubt, and the result may be wrong."""
        self._warnings.append(Notice(code, f"{self.source}: {message}"))
        if place:
            self.spots.append((*place, message))

    def note(self, code: str, message: str) -> None:
        """Something harmless was mended or left out. Only the first of a kind is spelled out."""
        self._notes.setdefault(code, f"{self.source}: {message}")
        self._counts[code] += 1

    @property
    def warnings(self) -> list[Notice]:
        totals, seen = Counter(code for code, _ in self._warnings), Counter[str]()
        listed = []
        for code, message in self._warnings:
            seen[code] += 1
            if seen[code] == _MOST_OF_A_KIND < totals[code]:
                message += f" ({totals[code] - seen[code]} more like this; inspect --draw rings them all)"
            if seen[code] <= _MOST_OF_A_KIND:
                listed.append(Notice(code, message))
        return listed

    @property
    def notes(self) -> list[Notice]:
        return [
            Notice(code, message + (f" (and {self._counts[code] - 1} more)" if self._counts[code] > 1 else ""))
            for code, message in self._notes.items()
        ]
