"""Which roles a heading may stand for. The headings themselves are in `headings.toml`."""

import re
import tomllib
from collections.abc import Iterator, Mapping, Sequence
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

from pipeline.io.tables.words import folded, key_of
from pipeline.units import unit_named

SIDES = ("length", "width", "height", "depth")
"""The roles of a rectangle's sizes. Of those that a row has, the first lies along x."""
NOTE, NONE = "note", "-"
"""The roles of a column that is carried along as text, and of one that is not read at all."""

RACK_ID = "rack id"
"""The heading of the further column by which the page knows a row of its rack."""

THIN = 50.0
"""mm. A size up to this may well be a thickness."""

_LONGEST_HEADING = 200


class Heading(NamedTuple):
    """A heading as it stands, and as it is compared."""

    text: str
    keys: tuple[str, ...]
    """Without its unit; and then, if it ends in a remark in brackets, without that too."""
    unit: str

    @classmethod
    def of(cls, text: str) -> "Heading":
        """The heading with its keys, and with the unit that it names, as `Length (in)` does."""
        ending = r"(?i)(.+?)\s*(?:[(\[（](.*)[)\]）]|[ _/,](?:in )?(mm|cm|мм|см|in|inch|inches))"
        if not (match := re.fullmatch(ending, short := " ".join(text.split())[:_LONGEST_HEADING])):
            return cls(text, (key_of(short),), "")
        bare = cls.of(match[1])
        try:
            return cls(text, bare.keys, unit_named(match[2] or match[3] or ""))
        except ValueError:
            remark = key_of(match[2] or "")
            return cls(text, (bare.keys[0] + remark, *bare.keys) if remark else bare.keys, bare.unit)

    @property
    def is_marked_as_note(self) -> bool:
        """Whether it ends in `(note)`, as hullpair's own lists mark text that would pass for a size."""
        return self.text.endswith(f" ({NOTE})")


class Vocabulary:
    """The headings of one kind of table."""

    def __init__(self, headings: Mapping[str, Sequence[str]]) -> None:
        """`headings` has the keys for each role, the best first."""
        self.headings = headings
        self._ranks: dict[str, dict[str, int]] = {}
        for role, keys in headings.items():
            for rank, key in enumerate(keys):
                self._ranks.setdefault(key, {}).setdefault(role, rank)

    def meanings(self, heading: Heading) -> dict[str, tuple[int, int, int]]:
        """The roles that the heading may stand for. Of several headings for one role, the least rank wins."""
        for shortened, key in enumerate(() if heading.is_marked_as_note else heading.keys):
            meanings = {role: (shortened, 1, rank) for role, rank in self._built(key)}
            if meanings := meanings | {role: (shortened, 0, rank) for role, rank in self._ranks.get(key, {}).items()}:
                return meanings
        return {}

    def _built(self, key: str) -> Iterator[tuple[str, int]]:
        """The roles of a key that is a word and a size, or a band and a side, in either order."""
        stages, edge_words = _by_word("stages"), _by_word("edge_words")
        for at in range(1, len(key)):
            for word, rest in ((key[:at], key[at:]), (key[at:], key[:at])):
                if stage := stages.get(word):
                    for role, rank in self._ranks.get(rest, {}).items() or self._built(rest):
                        if role in (*SIDES, "thickness"):
                            yield role if stage == "plain" else f"{stage} {role}", rank
                        elif stage == "plain" and role.startswith(("raw ", "finished ")):
                            yield role, rank
                if "edges" in self.headings and edge_words.get(word) == "band" != edge_words.get(rest, "band"):
                    yield edge_words[rest], 0


@cache
def _table() -> dict[str, Any]:
    return tomllib.loads(Path(__file__).with_suffix(".toml").read_text(encoding="utf-8"))


def keys_in(lines: Sequence[str]) -> list[str]:
    """The keys of headings that are written with | between them."""
    return [key_of(heading) for line in lines for heading in line.split("|")]


@cache
def words(section: str, name: str) -> frozenset[str]:
    """The keys of one entry of the table."""
    return frozenset(keys_in(_table()[section][name]))


def words_in(text: str, *hints: str) -> frozenset[str]:
    """The words of a text that stand in these entries of the table's hints."""
    found = folded(text).split()
    return frozenset(word for name in hints for word in words("hints", name).intersection(found))


@cache
def _by_word(section: str) -> dict[str, str]:
    return {key: name for name in _table()[section] for key in words(section, name)}


@cache
def vocabulary(kind: str) -> Vocabulary:
    """The headings of a `job` list or a `stock` list."""
    special, headings = _table()[kind], dict[str, list[str]]()
    for roles in (special.get("first", {}), _table()["roles"], special["roles"]):
        for role, lines in roles.items():
            for number in "12" if "#" in role else "#":
                keys = keys_in([line.replace("#", number) for line in lines])
                headings.setdefault(role.replace("#", number), []).extend(keys)
    for role, lines in special.get("without", {}).items():
        headings[role] = [key for key in headings[role] if key not in keys_in(lines)]
    built = [f"{stage} {side}" for stage in ("raw", "finished") for side in SIDES]
    built += [role for role in _table()["edge_words"] if "edges" in headings]
    return Vocabulary(headings | {role: headings.get(role, []) for role in built})
