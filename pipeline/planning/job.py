"""What a pass is, what it is given, and what it may yield besides a plan."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from enum import Enum, auto
from functools import cached_property

from pipeline.clusters import Pool, Rules
from pipeline.model import QUARTER_TURNS, UNLIMITED, Bin, StockItem
from pipeline.planning.config import Effort
from pipeline.planning.heuristics.candidates import Candidate, ranked
from pipeline.planning.heuristics.clustering import Clustering
from pipeline.planning.heuristics.filling import Filler, boxed_singly, cheapest_first
from pipeline.planning.heuristics.freedoms import narrower_variants
from pipeline.planning.heuristics.grid_layouts import GridLayouts, swappable_patterns
from pipeline.planning.heuristics.plain_plans import or_plain
from pipeline.planning.heuristics.rectangles import packed
from pipeline.planning.material import MaterialStock
from pipeline.planning.plans.pattern import Pattern
from pipeline.planning.plans.plan import Plan, best_of
from pipeline.planning.traits import Traits


class Scope(Enum):
    """Which jobs a pass is offered."""

    SHEETS = auto()
    """Parts for plain sheets or a strip: a whole job, what its offcuts leave of it, or one copy. The loop moves the
    pass's plans onto the cheapest sheets that there are, so it need not mind their quantities."""
    STOCK = auto()
    """The whole job of a material, with all its stock, remnants too."""


@dataclass(frozen=True)
class Pass:
    """One way to improve a plan."""

    run: Callable[[MaterialJob, Plan], Iterator[Plan | Preview]]
    """Takes the job and the best plan so far, and yields plans for the whole of that job."""
    applies: Callable[[MaterialJob, Plan], bool]
    """Must be quick: it is also asked beforehand, for the progress bar."""
    time: float
    """How long it takes as a rule, relative to the other passes."""
    step: str = ""
    """What the user is told while it runs."""
    scope: Scope = Scope.SHEETS
    judges_for_itself: bool = False
    """It improves something that `Plan.rank` does not measure, so whatever it yields takes the lead."""

    def is_for(self, job: MaterialJob, best: Plan) -> bool:
        """Whether the job is in its scope, and it applies."""
        is_in_scope = job.is_whole if self.scope is Scope.STOCK else not job.filled_first
        return is_in_scope and self.applies(job, best)


@dataclass(frozen=True)
class Preview:
    """Work under way, for a listener or a stop. It costs nothing unless one of those asks, and no pass builds on it."""

    plan: Plan
    candidates: tuple[Candidate, ...] = ()
    """Clusterings that may beat the plan, and that are not packed yet."""
    beside: Mapping[Pattern, int] = field(default_factory=dict)
    """Patterns for the rest of the job."""

    def worked_out(self) -> Plan:
        """The best plan that the work so far gives."""
        return best_of(self.plan, *(candidate.plan() for candidate in ranked(self.candidates)[:1])).beside(self.beside)


@dataclass
class Findings:
    """What earlier passes leave for later ones, besides the best plan."""

    candidates: list[Candidate] = field(default_factory=list)
    """Every clustering that was found."""
    after_column_generation: Plan | None = None
    """The plan to go on from, if that pass has run. Its remainder is nested roughly, so it need not be the best."""


@dataclass(frozen=True, eq=False)
class MaterialJob:
    """Parts of one material, and the stock that is open to them. A pass may plan a smaller job with the same loop."""

    passes: Sequence[Pass]
    material: MaterialStock
    bins: Sequence[Bin]
    """The main one first. `rules.bins` are the rectangular ones among them."""
    singles: Pool
    rules: Rules
    copies: int = 1
    """The job is known to be so many copies of a smaller one."""
    is_whole: bool = True
    wider: MaterialJob | None = None
    """The same job, if this is it with less freedom to turn or mirror."""
    findings: Findings = field(default_factory=Findings, init=False)

    @classmethod
    def whole(
        cls, passes: Sequence[Pass], material: MaterialStock, taken: Mapping[StockItem, int], copies: int
    ) -> MaterialJob:
        """All parts of a material, on the stock that other materials have not taken."""
        bins = material.bins(taken)
        return cls(passes, material, bins, material.singles, material.rules(bins), copies)

    def smaller(self, singles: Pool, rules: Rules, copies: int = 1) -> MaterialJob:
        """A job of some of these parts, for the plain sheets of these rules."""
        return MaterialJob(self.passes, self.material, rules.bins, singles, rules, copies, is_whole=False)

    @cached_property
    def narrower(self) -> list[MaterialJob]:
        """The job with less freedom to turn or mirror, the least first."""
        variants = narrower_variants(self.singles, self.rules, [QUARTER_TURNS])
        return [replace(self.smaller(singles, rules), wider=self) for singles, rules in variants]

    @cached_property
    def traits(self) -> Traits:
        """What kind of job it is. Less freedom does not change that."""
        return self.wider.traits if self.wider else Traits(self.singles, self.rules)

    @cached_property
    def filled_first(self) -> list[Bin]:
        """Stock that is filled one sheet at a time: remnants and, for shapes, the little that beats the main bin."""
        main = self.bins[0]

        def is_scarce_and_cheap(bin_: Bin) -> bool:
            is_cheap = not bin_.cost or bin_.cost * math.prod(main.size) < main.cost * math.prod(bin_.size)
            return is_cheap and bin_.available < UNLIMITED and not (bin_.is_like(main) and not main.is_artificial)

        def goes_first(bin_: Bin) -> bool:
            return self.material.is_remnant(bin_) or (self.traits.is_shaped and is_scarce_and_cheap(bin_))

        return cheapest_first([bin_ for bin_ in self.bins if self.is_whole and bin_.available and goes_first(bin_)])

    @cached_property
    def unpaired(self) -> Plan:
        """The plan with each part in its own rectangle: where the search starts, and what it is compared with.

        It costs no more than plain shelves do.
        """
        if self.wider:
            return self.wider.unpaired
        if self.filled_first:
            return boxed_singly(self.material, self.bins, self.rules.effort * Effort.PRELIMINARY)
        return or_plain(packed(self.singles, self.rules, self.traits.effort_for_singles()), self.singles, self.rules)

    @cached_property
    def clustering(self) -> Clustering:
        """The ways to cluster the parts, with the outlines and the inserts that later passes use too."""
        return Clustering(self.singles, self.rules, is_quick=self.traits.has_few_parts_on_many_sheets)

    @cached_property
    def filler(self) -> Filler:
        """Fills single sheets of the material's stock."""
        return Filler(self.material, self.rules)

    def grid_layouts(self, plan: Plan) -> GridLayouts | None:
        """The plan's emptiest patterns, ready for swaps by true shape; None if it has too few that suit those."""
        patterns = swappable_patterns(plan, self.clustering.inserted, self.rules) if self.traits.is_shaped else []
        if not patterns:
            return None
        return GridLayouts(patterns, self.clustering.inserted, self.clustering.bodies, self.rules)
