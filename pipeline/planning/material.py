"""Each material's parts and stock, as the searches see them: pieces and bins."""

import copy
import math
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace

from pipeline import clusters, groups, progress, stock, tolerances
from pipeline.clusters import Piece, Pool, Rules, Strips
from pipeline.model import UNLIMITED, Bin, Cutting, Material, Part, Size, StockItem
from pipeline.packing.guillotine.sawing.peeling import THIN
from pipeline.planning import shortage
from pipeline.planning.config import Bins
from pipeline.planning.heuristics.rectangles import rectangles_of
from pipeline.planning.plans.pattern import Pattern, PlacedPiece, singles_for
from pipeline.settings import Settings


class MaterialStock:
    """One material's parts and bins. Clusters are made for the *main* bin, which is expected to take most of them."""

    def __init__(self, parts: Sequence[Part], stock_items: Sequence[StockItem], rules: Rules, cutting: Cutting) -> None:
        """`stock_items` serve the parts' material, and are not empty."""
        self.stock_items = stock_items
        self.crosswise = stock.crosswise(stock_items) if any(part.grain is not None for part in parts) else set()
        costs = stock.costs(stock_items) if len(stock_items) > 1 else {stock_items[0]: 1.0}
        dearest = max(costs.values()) or 1.0
        self._bins = [
            Bin(
                item.room.grown(rules.spacing),
                costs[item] / dearest,
                UNLIMITED if item.quantity is None else min(item.quantity, UNLIMITED),
                cutting.on(item.size),
                item in self.crosswise,
                number,
            )
            for number, item in enumerate(stock_items)
        ]
        self._bins += self._artificial_bins()
        self._main = self._main_bin(parts, rules)
        self._rules = replace(rules, room=self.room(self._main), strips=self._strips())
        self.singles: Pool = {}
        """Each part that fits some of the stock, in its own rectangle."""
        self.misfits: dict[Part, str] = {}
        """The others, each with a message that says why."""
        self.on_wider_strips: list[MaterialStock] = []
        """The same parts on each other strip that takes them, if the stock is several strips."""
        for part in parts:
            progress.advance()
            if not (piece := self._single(part)):
                self.misfits[part] = shortage.too_large(part, stock_items)
            elif why := self._why_not_sawn(piece, cutting):
                self.misfits[part] = why
            else:
                self.singles[piece] = part.quantity
        self.boxed_areas = {p.members[0].part: rules.rectangle_area(p.width, p.height) for p in self.singles}
        """What each part takes in its own rectangle, with the spacing."""

    def only(self, wanted: Counter[Part]) -> "MaterialStock":
        """The same bins for some of the parts."""
        if (singles := singles_for(wanted, self.singles)) == self.singles:
            return self
        fewer = self.alone()
        fewer.singles = singles
        return fewer

    def alone(self) -> "MaterialStock":
        """The same parts and bins, with no choice of another strip."""
        same = copy.copy(self)
        same.on_wider_strips = []
        return same

    @property
    def may_run_short(self) -> bool:
        """Whether some of its stock is limited, and no endless stock stands in for that."""
        return any(bin_.is_artificial for bin_ in self._bins)

    def fits_what_is_left(self, taken: Mapping[StockItem, int]) -> bool:
        """Whether the rectangle of any of its parts fits a sheet that is not taken."""
        bins = [bin_ for bin_ in self.bins(taken) if bin_.available and not bin_.is_artificial and self.singles]
        return any(rectangles_of(self.singles, self._rules.spacing, [bin_]).fitting(bin_).any() for bin_ in bins)

    def room(self, bin_: Bin) -> Size:
        """The size of the bin's stock less its margins."""
        return self.stock_items[bin_.number].room

    def is_remnant(self, bin_: Bin) -> bool:
        """Whether the bin is stock of an irregular shape."""
        return not bin_.is_artificial and self.stock_items[bin_.number].shape is not None

    def bins(self, taken: Mapping[StockItem, int]) -> list[Bin]:
        """The bins, the main one first, less the sheets that other materials have taken."""
        ordered = [self._main, *(bin_ for bin_ in self._bins if bin_ is not self._main)]
        return [
            bin_ if bin_.is_artificial else bin_.less(taken.get(self.stock_items[bin_.number], 0)) for bin_ in ordered
        ]

    def rules(self, bins: Sequence[Bin] = ()) -> Rules:
        """The rules for the main bin and the available rectangular ones, among these or among all."""
        main, *others = bins or self.bins(Counter())
        plain = (bin_ for bin_ in others if bin_.available and not self.is_remnant(bin_))
        return replace(self._rules, bins=(main, *plain))

    def sheets_of(self, counts: Mapping[Pattern, int]) -> Counter[StockItem]:
        """How many sheets of each stock item these patterns lie on."""
        sheets = Counter[StockItem]()
        for pattern, count in counts.items():
            sheets[self.stock_items[pattern.bin.number]] += count
        return sheets

    def _artificial_bins(self) -> list[Bin]:
        """Endless, dear twins of the largest sizes, so that every plan can be finished, and shows what is short."""
        endless = [bin_ for bin_ in self._bins if bin_.available == UNLIMITED and not self.is_remnant(bin_)]
        twins: list[Bin] = []
        for bin_ in sorted(self._bins, key=lambda b: (-math.prod(b.size), self.stock_items[b.number].is_offcut)):
            if not any(_stands_in(other, bin_) for other in endless + twins):
                share = math.prod(bin_.size) / math.prod((twins or [bin_])[0].size)
                twins.append(bin_._replace(cost=Bins.ARTIFICIAL_COST * share, available=UNLIMITED, is_artificial=True))
        return twins

    def _main_bin(self, parts: Sequence[Part], rules: Rules) -> Bin:
        plain = [bin_ for bin_ in self._bins if not bin_.is_crosswise and not self.is_remnant(bin_) and bin_.available]
        if len({bin_.size for bin_ in plain}) < 2:
            return min(plain, key=lambda bin_: (bin_.is_artificial, -bin_.available, bin_.cost))
        unbounded = replace(rules, room=Size())
        boxed = {piece: part.quantity for part in parts if (piece := clusters.single(part, unbounded))}
        rectangles = rectangles_of(boxed, rules.spacing, ())
        areas = rectangles.sizes.prod(axis=1) * rectangles.counts
        held = {bin_: float(areas[rectangles.fitting(bin_)].sum()) for bin_ in plain}
        roomy = [bin_ for bin_ in plain if held[bin_] >= Bins.MAIN_BIN_HOLDS * max(held.values())]
        wanted, taking = float(areas.sum()), dict[Bin, float]()
        for bin_ in sorted(roomy, key=lambda bin_: (bin_.cost / math.prod(bin_.size), -math.prod(bin_.size))):
            taking[bin_] = min(wanted, Bins.USUAL_FILL * bin_.available * math.prod(bin_.size))
            wanted -= taking[bin_] if bin_.cost else 0
        return max(taking, key=lambda bin_: (not bin_.is_artificial, bin_.cost > 0, taking[bin_]))

    def _strips(self) -> Strips | None:
        """The strips that the saw starts with, if those run the same way on all stock, as the grain does."""
        axis, reach = self._main.saw.first_axis, self._main.saw.reach
        if axis is None or self.crosswise or any(bin_.saw.first_axis != axis for bin_ in self._bins):
            return None
        return Strips(axis, min(reach, self.room(self._main)[axis] - THIN))

    def _single(self, part: Part) -> Piece | None:
        if piece := clusters.single(part, self._rules):
            return piece
        for bin_ in self._bins:
            if bin_.is_artificial or bin_.available == UNLIMITED:
                room = self.room(bin_)
                room = Size(room.height, room.width) if bin_.is_crosswise and part.grain is not None else room
                piece = clusters.single(part, replace(self._rules, room=room))
                if piece and rectangles_of({piece: 1}, self._rules.spacing, [bin_]).fitting(bin_)[0]:
                    return piece
        return None

    def _why_not_sawn(self, single: Piece, cutting: Cutting) -> str:
        """The message for a part or a board that the saw's rules do not allow even by itself; empty for any other."""
        (part, _), spacing, reach = single.members[0], self._rules.spacing, self._rules.reach
        if not self._main.saw.has_rules:
            return ""
        sizes = groups.blank_sizes(single.members, Size(single.width, single.height))
        for (front, _), size in zip(groups.without_composites(single.members), sizes, strict=True):
            if stock.is_beyond_the_fence(size, reach, self.stock_items):
                return shortage.beyond_the_fence(front, size, min(size), cutting)
            strips = None if single.can_turn else self._rules.strips
            if strips and reach + tolerances.SAME < size[strips.axis] < self._rules.room[strips.axis]:
                return shortage.beyond_the_fence(front, size, size[strips.axis], cutting)
        if not isinstance(part, groups.Board):
            return ""
        for bin_ in self._bins:
            lies = single.lies_on(bin_)
            for placed in (PlacedPiece(single, 0, 0, turned) for turned in (False, True) if lies[turned]):
                if self.room(bin_).holds(*placed.box[2:]) and not Pattern(bin_, spacing, (placed,)).suits_the_saw():
                    return shortage.unsawable_group(part, cutting)
        return ""


def _stands_in(one: Bin, other: Bin) -> bool:
    """Whether every pattern of the other bin suits this one."""
    return one.is_crosswise == other.is_crosswise and one.saw == other.saw and one.size.holds(*other.size)


def by_material(
    parts: Sequence[Part], stock_items: Sequence[StockItem], settings: Settings
) -> tuple[list[MaterialStock], list[str]]:
    """Each material of which some part fits its stock; and a message for the parts that no stock takes."""
    rules = Rules(
        settings.spacing,
        Size(),
        settings.objective,
        settings.shape == "true",
        settings.max_cluster,
        settings.effort,
        fills_holes=not settings.no_parts_in_holes,
        cuts=settings.cuts,
        reach=settings.max_fence or math.inf,
    )
    grouped: dict[Material, list[Part]] = {}
    for part in groups.with_composites(parts, settings.spacing):
        grouped.setdefault(part.material, []).append(part)
    materials, problems = [], list[str]()
    for name, alike in grouped.items():
        if serving := stock.serving(name, stock_items):
            materials.append(material := _on_stock(alike, serving, rules, settings))
            problems += material.misfits.values()
        else:
            problems.append(shortage.no_stock(name, alike, stock_items))
    return [material for material in materials if material.singles], problems


def _on_stock(parts: Sequence[Part], items: Sequence[StockItem], rules: Rules, settings: Settings) -> MaterialStock:
    """A material is cut from any of its sheets, but from one strip: to begin with, the narrowest that takes it."""
    choices = [[item] for item in sorted(items, key=lambda item: item.size)] if items[0].size.is_strip else [items]
    materials = [MaterialStock(parts, choice, rules, settings.cutting()) for choice in choices]
    narrowest = min(materials, key=lambda material: len(material.misfits))
    narrowest.on_wider_strips = [
        other for other in materials if other is not narrowest and other.misfits.keys() == narrowest.misfits.keys()
    ]
    return narrowest
