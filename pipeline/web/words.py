"""The command's messages in the page's words and the job's unit: its controls in place of flags, and no millimetres."""

import re
from collections.abc import Iterable

from pipeline.io.reports.words import UnitFormatter

_FLAG = re.compile(r"(?<![\w-])--([a-z][a-z-]*)")
_TOGETHER = "“Keep each drawing’s parts as drawn”"
_PHRASES = {
    # The page writes these files, so their names and lines mean nothing to its user.
    r"^(pins\.csv, (lines? [\d, ]+(and [\d,]+ more)?: )?|line \d+: (?=.* on sheet )|job\.csv: )": "",
    r"(?<=\S) in line \d+(?=[;,] (move it|less than|give it another))": "",
    r"move it, or delete its row": "move it",
    r"move or delete some of its pins, in .*": "move some of its parts",
    r"delete (\d+) of its rows": r"unpin \1",
    r"give the stock (as it was before these were cut|of the earlier run.*)": "change the stock, or nest afresh",
    r"the (job has no part .*); name one of .*": r"the \1, which is pinned; unpin it, or nest afresh",
    r"write 0 under mirror, or pass --mirror": "tick “Parts may be flipped over”",
    r"spacing of ([\d.]+)(?![\d.]| mm)": r"spacing of \1 mm",
    r" mm in (?=[a-z]+(es|eet)\b)": " mm if drawn in ",
    r"--(?:part|waste|cut|mark|ignore)-at ([^ ,]+),([^ ;]+)": r"your click at (\1, \2)",
    r"point at the part with --only-area and --part-at": "drag a box round the part, and click in it",
    r"give (any other factor as )?--scale": r"give \1the “Scale”",
    r"--pages": "“Pages”",
    r"--part-at makes": "a click makes",
    r"(the area given by )?--(only|ignore|mark)-area(?!=)": "your box",
    r"the options that point at it": "your clicks",
    r"inspect --draw shows the coordinates": "click somewhere else",
    r"inspect --draw": "the picture",
    r"pass --layers to choose what is cut": "choose which are cut",
    r"not in --(colors|layers)": "not chosen to be cut",
    r"unless --colors names their colour": "unless you set their colour to “Cut”",
    r"as --units says": "as you chose",
    r"--units (\w+) makes": r"the unit \1 makes",
    r"check --units": "check its size",
    r"more --rotations": "more rotations",
    r"no --spacing was given(.*); pass --kerf": r"no kerf was set\1; set “Kerf or gap”",
    r"pass --partial to nest what fits": "press “Nest what fits”",
    r" \(--margins, [^)]*\)": "",
    r"(pass|leave out) --cuts saw\b": "choose “Panel saw”",
    r"leave out --cuts\b": "choose “Laser or router”",
    r"--cuts (\w+) is for sheets, not for a strip; .*": "this machine cuts sheets; empty “Cut from a roll instead”",
    r"--cuts saw": "a panel saw",
    r"--cuts straight": "glass cutting",
    r"leave out --first-cut": "set “First cut” to “Either”",
    r"--first-cut (rip|cross)": r"“First cut: \1”",
    r"--stages 1": "one stage",
    r"--max-fence": "“Widest fence”",
    r"--margins?\b": "the margin",
    r"--spacing:": "the kerf:",
    r"--banding( [\d.]+)?": "“Take off for each band”",
    r"--copies": "“Sets of all this”",
    r"--common-lines": "“Cut shared edges once”",
    r"leave out --keep-together": f"untick {_TOGETHER}",
    r"--shape true": "“Interlock the outlines”",
    r"pass --(stock-)?columns .*?=note['\"]?": "make that column a note",
    r"pass --(stock-)?columns \S+ \(\w+\)['\"] if": "change the column’s unit if",
    r"pass --columns group=note": "empty the group",
    r"pass --sheet WxH.*": "choose some stock",
}
_NUMBER = r"(?:\d{1,3}(?:,\d{3})+(?![,\d])|\d+)(?:\.\d+)?(?:e[-+]\d+)?"
_MEASURE = re.compile(
    rf"(?<![\w.,])((?<=of ){_NUMBER} and {_NUMBER}|{_NUMBER}(?:(?: x |,){_NUMBER})*) (mm²|m²|mm\b)",
)
_SQUARE_MILLIMETRES = {"mm²": 1.0, "m²": 1e6}
_HELD_BACK = 0xF0000
"""The first of the private characters that stand in for the user's own words."""


class PageWords:
    """Rewords messages for one job. The user's own words, such as a material `18 mm MDF`, stay as they are."""

    def __init__(self, unit: str, users_words: Iterable[str] = ()) -> None:
        self._measure = UnitFormatter(unit)
        at_risk = {words for words in users_words if re.search("mm|m²|--", words)}
        self._own = sorted(at_risk, key=len, reverse=True)

    def in_unit(self, unit: str) -> "PageWords":
        """The same words for another unit."""
        return PageWords(unit, self._own)

    def __call__(self, message: str) -> str:
        """The message as the page says it, line by line."""
        held = {chr(_HELD_BACK + k): words for k, words in enumerate(words for words in self._own if words in message)}
        for sign, words in held.items():
            message = message.replace(words, sign)
        lines = (self._in_the_unit(_without_flags(line)) for line in message.split("\n"))
        return "\n".join(lines).translate({ord(sign): words for sign, words in held.items()})

    def _in_the_unit(self, line: str) -> str:
        if self._measure.unit != "in":
            return line
        # What a message quotes is a cell or a heading.
        stretches = re.split(r"((?<!\w)'[^']*'(?!\w))", line)
        return "".join(text if k % 2 else _MEASURE.sub(self._converted, text) for k, text in enumerate(stretches))

    def _converted(self, match: re.Match[str]) -> str:
        def value(text: str) -> float:
            return float(text.replace(",", ""))

        if match[2] in _SQUARE_MILLIMETRES:
            return re.sub(_NUMBER, lambda n: self._measure.area(value(n[0]) * _SQUARE_MILLIMETRES[match[2]]), match[1])
        return re.sub(_NUMBER, lambda number: self._measure.number(value(number[0])), match[1]) + " in"


def _without_flags(line: str) -> str:
    """Flags become the controls that set them. A remedy for which the page has no control is left out."""
    for pattern, words in _PHRASES.items():
        line = re.sub(pattern, words, line)
    statement, *remedies = line.split("; ")
    offered = (", or ".join(way for way in remedy.split(", or ") if not _FLAG.search(way)) for remedy in remedies)
    return "; ".join([_FLAG.sub(lambda flag: f"“{flag[1].replace('-', ' ')}”", statement), *filter(None, offered)])
