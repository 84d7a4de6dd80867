"""The plan for one material: the best packed clustering, then patterns for long runs, then an emptier last sheet."""

import math
from collections.abc import Callable, Sequence
from functools import partial

from pipeline import progress, tolerances
from pipeline.pairing.pieces import Piece, Pool, Rules
from pipeline.planning import emptying, judging, repeats, reshaping
from pipeline.planning.clustering import COMMON_ROTATIONS, Clustering, are_boxes, lane_pairs, variants
from pipeline.planning.judging import Candidate
from pipeline.planning.patterns import Plan, best_of, parts_in
from pipeline.planning.reshaping import Reshaper

_NARROWER_ON_A_STRIP, _NARROWER_ON_SHEETS = 400, 30
"""Parts. Only jobs this small are also planned with less freedom; in larger ones luck evens out."""
_BOXES_EFFORT, _RIVALLED_EFFORT = 3, 0.3
"""For the packer on sheets: where it has no rival, and where other searches go on from its answer."""
_COPIES_IN_A_RUN = 4
"""Of each part, on average. With fewer, no pattern is worth repeating."""
_SHEETS_IN_A_RUN, _SHEETS_IN_A_SHAPED_RUN = 2, 20
"""At least. A program rounds badly on few sheets, and for shapes the exchange then does better."""
_MOST_PRICED, _MOST_KINDS_EXCHANGED = 300, 400
"""Kinds of piece."""
_MOST_PATTERNS_EXCHANGED = 40
"""The emptiest. With more, each would get too little of the work."""
_SHEETS_FOR_A_QUICK_START, _FEW_ON_A_SHEET = 4, 25
"""On so many sheets of so few parts, the exchange gains faster than the search for tiles, which then gets less."""
_AFTER_A_RUN = 0.4
"""Of the exchange's work, which then has only the remainder to improve."""
_EXCHANGE_WORK, _EXCHANGE_UP_TO, _FREE_FACTOR = 500_000, 90_000_000, 3
"""Overlaps measured for each part at effort 1, and in all. Parts that turn freely have many more ways to fit."""
_UNPAIRED_TIME, _CLUSTERING_TIME, _RUN_TIME, _EXCHANGE_TIME, _ONE_COPY_TIME = 1, 8, 5, 8, 2
"""For the progress bar."""

Offer = Callable[[Callable[[], Plan]], None]
"""Is told how to make a plan that may be the best so far."""


class Planner:
    def __init__(self, singles: Pool, rules: Rules, offer: Offer = lambda _: None) -> None:
        self._singles, self._rules, self._offer = singles, rules, offer
        self._wanted, self._are_boxes = parts_in(singles), are_boxes(singles, rules)
        self._found: list[Plan] = []
        self.unpaired = Candidate(singles, rules, 0)

    def _consider(self, plan: Plan) -> None:
        self._found.append(plan)
        self._offer(partial(best_of, *self._found))

    def plan(self, copies: int = 1) -> Plan:
        """`copies` says that the job is so many of a smaller one."""
        rules, on_sheets = self._rules, not self._rules.room.is_strip
        times = [_UNPAIRED_TIME, 0 if self._are_boxes else _CLUSTERING_TIME + _EXCHANGE_TIME, _ONE_COPY_TIME]
        unpaired_share, share, _ = progress.shares(times)
        effort = rules.effort
        if on_sheets and not self._is_a_run(self._least_sheets(), shaped=False):
            effort *= _BOXES_EFFORT if self._are_boxes else _RIVALLED_EFFORT
        elif on_sheets:
            effort *= _RIVALLED_EFFORT
        unpaired = Candidate(self._singles, rules, effort)
        with progress.stage(unpaired_share, "Packing the parts singly"):
            unpaired.plan()  # Packed here, where it can be watched and stopped.
        self.unpaired = unpaired
        self._consider(unpaired.plan())
        most = _NARROWER_ON_SHEETS if on_sheets else _NARROWER_ON_A_STRIP
        ways = list(variants(self._singles, rules, COMMON_ROTATIONS[-1:] if self._wanted.total() <= most else ()))
        with progress.stage(max(share, 1 / 2)):
            for (singles, own_rules), own_share in zip(ways, progress.shares([1] * len(ways)), strict=True):
                with progress.stage(own_share):
                    self._search(singles, own_rules)
        if on_sheets:
            self._repeat_smaller_jobs({copies, math.gcd(*self._singles.values())} - {1}, copies)
        return best_of(*self._found)

    def rival_of(self, pool: Pool) -> Pool | None:
        """Clusters that a rectangle packer gets onto fewer sheets than these, if there are any."""
        rules = self._rules
        held = judging.packed(pool, rules, rules.effort)
        if held.sheets <= self._least_sheets():
            return None
        pools = [pool, self._singles, *lane_pairs(self._singles, rules)]
        glanced = [Candidate(own, rules, rules.effort / len(pools)) for own in pools]
        best = best_of(held, judging.winner(glanced, rules.effort))
        if self._is_a_run(best.sheets, shaped=False):
            best = best_of(best, self._as_a_run(best, self._singles, glanced, rules, None))
        return best.pool if best.sheets < held.sheets else None

    def _least_sheets(self, copies: int = 1) -> int:
        area = sum(part.area * count for part, count in self._wanted.items()) / copies
        return math.ceil(area / math.prod(self._rules.room) * (1 - tolerances.ESTIMATE))

    def _is_a_run(self, sheets: int, *, shaped: bool) -> bool:
        is_repeated = self._wanted.total() >= _COPIES_IN_A_RUN * len(self._wanted) and len(self._wanted) <= _MOST_PRICED
        return is_repeated and sheets >= (_SHEETS_IN_A_SHAPED_RUN if shaped else _SHEETS_IN_A_RUN)

    def _search(self, singles: Pool, rules: Rules) -> None:
        """Under one freedom. What it finds does not depend on the others, so more freedom is never worse."""
        glanced: list[Candidate] = []

        def glance(pool: Pool) -> None:
            if pool != self._singles and all(pool != candidate.pool for candidate in glanced):
                glanced.append(Candidate(pool, rules, judging.GLANCE * rules.effort))
                self._offer(partial(_best_so_far, tuple(self._found), tuple(glanced)))

        sheets = 0 if rules.room.is_strip else self._least_sheets()
        is_only_a_start = sheets >= _SHEETS_FOR_A_QUICK_START and self._wanted.total() <= _FEW_ON_A_SHEET * sheets
        clustering, best = Clustering(singles, rules, glance, is_quick=is_only_a_start), self.unpaired.plan()
        with progress.stage(0.8 if rules.room.is_strip else 0.4):
            clustering.run()
            for pool in () if self._are_boxes else lane_pairs(singles, rules):
                glance(pool)
        if glanced:
            with progress.stage(1 if rules.room.is_strip else 0.1, "Packing"):
                self._consider(best := best_of(best, judging.winner(glanced, _packing_effort(glanced, rules))))
        if not rules.room.is_strip and rules.effort and best.sheets > 1:
            self._improve(best, clustering, singles, glanced, rules)

    def _improve(
        self, best: Plan, clustering: Clustering, singles: Pool, glanced: Sequence[Candidate], rules: Rules
    ) -> None:
        def reshaper_for(plan: Plan) -> Reshaper | None:
            usable = [pattern for pattern in plan.counts if reshaping.suits(pattern, rules)]
            usable = sorted(usable, key=lambda pattern: sum(p.area * n for p, n in pattern.uses.items()))
            usable = usable[:_MOST_PATTERNS_EXCHANGED]
            while len({part for pattern in usable for part in pattern.uses}) > _MOST_KINDS_EXCHANGED:
                usable.pop()
            if self._are_boxes or rules.max_cluster <= 2 or sum(map(plan.counts.__getitem__, usable)) < 2:
                return None
            return Reshaper(usable, clustering.inserted, clustering.bodies, rules)

        reshaper = reshaper_for(best)
        if is_run := self._is_a_run(best.sheets, shaped=not self._are_boxes and rules.max_cluster > 2):
            with progress.stage(0.7, "Choosing patterns to repeat"):
                run = self._as_a_run(best, singles, glanced, rules, reshaper)
                self._consider(run)
            # Its remainder is nested roughly, so it is the better start even if it is not yet the better plan.
            best = run if reshaper and run.sheets <= best.sheets + 1 else best_of(best, run)
            reshaper = reshaper and reshaper_for(best)
        if reshaper and not _is_perfect(best):
            is_free = any(piece.turns is None for piece in singles)
            work = min(_EXCHANGE_WORK * self._wanted.total() * (_FREE_FACTOR if is_free else 1), _EXCHANGE_UP_TO)
            with progress.stage(1, "Emptying the last sheet"):
                work = int(work * rules.effort * (_AFTER_A_RUN if is_run else 1))
                emptying.emptied(best, reshaper, rules, work, self._consider)

    def _as_a_run(
        self, best: Plan, singles: Pool, glanced: Sequence[Candidate], rules: Rules, reshaper: Reshaper | None
    ) -> Plan:
        packed = [candidate.plan() for candidate in judging.ranked(glanced)]
        pools = [singles, best.pool, *(candidate.pool for candidate in sorted(glanced, key=lambda own: own.area))]
        kinds: list[Piece] = list(dict.fromkeys(piece for pool in pools for piece in pool))[:_MOST_PRICED]
        start = [pattern for plan in packed for pattern in plan.counts]
        with progress.stage(0.7):
            cut, left = repeats.repeated(best, start, kinds, rules, reshaper)
        if not cut:
            return best
        if not left:
            return Plan.of(cut.items())
        effort = rules.effort * (_BOXES_EFFORT / 2 if self._are_boxes else _RIVALLED_EFFORT)
        rests = [Candidate(repeats.covered(left, kinds, rules), rules, effort)]
        if reshaper:
            pool = {piece: count for piece in singles if (count := left[piece.members[0].part])}
            with progress.stage(0.8):
                Clustering(pool, rules, lambda own: rests.append(Candidate(own, rules, 0)), is_quick=True).run()
        with progress.stage(1):
            return Plan.of([*cut.items(), *judging.ranked(rests)[0].plan().counts.items()])

    def _repeat_smaller_jobs(self, divisors: set[int], copies: int) -> None:
        """So many copies of a job never take more sheets than cutting its own plan so many times."""
        for divisor in sorted(divisors):
            best, least = best_of(*self._found), divisor * self._least_sheets(divisor)
            if divisor > copies > 1 and copies * self._least_sheets(copies) <= best.sheets:
                continue  # The job of which these are copies has tried its own divisor.
            if least < best.sheets or (least == best.sheets and len(best.counts) > self._least_sheets(divisor)):
                with progress.stage(1 / len(divisors), "Planning one copy"):
                    one = Planner({piece: count // divisor for piece, count in self._singles.items()}, self._rules)
                    self._consider(one.plan().times(divisor))


def _packing_effort(glanced: Sequence[Candidate], rules: Rules) -> float:
    if rules.room.is_strip or rules.max_cluster <= 2:
        return rules.effort
    if any(are_boxes(own.pool, rules) for own in glanced):
        return rules.effort * _BOXES_EFFORT
    is_rivalled = reshaping.suits(next(iter(judging.ranked(glanced)[0].plan().counts)), rules)
    return rules.effort * (_RIVALLED_EFFORT if is_rivalled else _BOXES_EFFORT / 2)


def _best_so_far(found: Sequence[Plan], glanced: Sequence[Candidate]) -> Plan:
    return best_of(*found, judging.ranked(glanced)[0].plan())


def _is_perfect(plan: Plan) -> bool:
    area = sum(piece.part_area * count for piece, count in plan.pool.items())
    return area > (plan.sheets - 1 + plan.last.share) * math.prod(plan.last.bin.size) * tolerances.RECTANGULAR
