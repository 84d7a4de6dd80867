"""What the reader of any format hands over: plain entities in millimetres, each with its role."""

from collections import Counter
from dataclasses import dataclass, field
from typing import NamedTuple

from pipeline.drawing.entities import Entity
from pipeline.drawing.roles import Verdict


class Instance(NamedTuple):
    """One copy of a block in the drawing."""

    block: str
    number: int


class Drawn(NamedTuple):
    entity: Entity
    verdict: Verdict
    instances: tuple[Instance, ...] = ()
    """The blocks that it lies in, outermost first."""
    group: int = 0


@dataclass
class Content:
    drawn: list[Drawn] = field(default_factory=list)
    fills: list[Drawn] = field(default_factory=list)
    """The boundaries of hatches on cut layers. They usually repeat an outline."""
    uses: Counter[tuple[str, Verdict]] = field(default_factory=Counter)
    unread: Counter[str] = field(default_factory=Counter)
    """What lies on a cut layer but cannot be read."""
    annotations: Counter[str] = field(default_factory=Counter)
    tilted: list[Entity] = field(default_factory=list)
    is_garment: bool = False
