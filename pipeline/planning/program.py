"""The linear program of Gilmore and Gomory: how often to cut each pattern, if sheets could be cut in fractions."""

from collections import Counter
from collections.abc import Iterable, Sequence

import highspy
import numpy as np

from pipeline import tolerances
from pipeline.model import Bin, Floats, Part
from pipeline.planning.patterns import Pattern

_COST_OF_NO_PATTERN = 3
"""In the dearest sheets, for one part, so that there is an answer before every part is on some pattern."""


class Program:
    """A row for each part and for each bin, and a column for each pattern."""

    def __init__(self, wanted: Counter[Part], bins: Sequence[Bin]) -> None:
        self.wanted, self._unit = wanted, max(own.cost for own in bins) or 1.0
        keys = [*wanted, *(own.identity for own in bins)]
        self._rows: dict[object, int] = {key: row for row, key in enumerate(keys)}
        self._patterns: dict[object, Pattern] = {}
        self._solver = solver = highspy.Highs()  # type: ignore[no-untyped-call]
        solver.setOptionValue("output_flag", False)
        for option, value in {"solver": "simplex", "parallel": "off", "presolve": "off"}.items():
            solver.setOptionValue(option, value)
        for count in wanted.values():
            solver.addRow(count, highspy.kHighsInf, 0, np.empty(0, np.int32), np.empty(0))
        for own in bins:
            solver.addRow(-highspy.kHighsInf, own.available, 0, np.empty(0, np.int32), np.empty(0))
        for row in range(len(wanted)):
            self._add_column(_COST_OF_NO_PATTERN, {row: 1})
        self._duals: Floats = np.zeros(len(self._rows))
        self.cost = np.inf
        self.counts: dict[Pattern, float] = {}
        """Of the patterns in use."""

    def _add_column(self, cost: float, entries: dict[int, int]) -> None:
        rows, values = np.array(list(entries), np.int32), np.array(list(entries.values()), np.float64)
        self._solver.addCol(cost, 0, highspy.kHighsInf, len(rows), rows, values)

    def add(self, patterns: Iterable[Pattern]) -> None:
        """Each is first cut down to the parts that are wanted."""
        known = (pattern for pattern in patterns if pattern.bin.identity in self._rows)
        for pattern in filter(None, (pattern.within(self.wanted) for pattern in known)):
            if self._patterns.setdefault(pattern.key, pattern) is pattern and len(self._patterns) > self._columns:
                entries = {self._rows[part]: count for part, count in pattern.uses.items()}
                self._add_column(pattern.bin.cost / self._unit, entries | {self._rows[pattern.bin.identity]: 1})

    @property
    def _columns(self) -> int:
        return int(self._solver.getNumCol()) - len(self.wanted)

    @property
    def patterns(self) -> list[Pattern]:
        return list(self._patterns.values())

    def solve(self) -> None:
        self._solver.run()
        solution = self._solver.getSolution()
        # Rounded, so that the last digits of the solver's arithmetic do not steer the searches.
        self._duals = np.round(solution.row_dual, tolerances.PRICE_DECIMALS)
        counts = np.round(solution.col_value, tolerances.PRICE_DECIMALS)[len(self.wanted) :].tolist()
        self.counts = {pattern: count for pattern, count in zip(self.patterns, counts, strict=True) if count > 0}
        self.cost = self._solver.getObjectiveValue() * self._unit

    def price(self, parts: Counter[Part]) -> float:
        """What the plan would save without these parts, in the dearest sheets."""
        return sum(float(self._duals[self._rows[part]]) * count for part, count in parts.items() if part in self._rows)

    def gain(self, pattern: Pattern) -> float:
        """Above zero, the plan gets cheaper by cutting it."""
        return (
            self.price(pattern.uses)
            + float(self._duals[self._rows[pattern.bin.identity]])
            - pattern.bin.cost / self._unit
        )
