"""The page's answers to doubts, as the options that the command takes."""

import re
from collections.abc import Collection, Mapping, Sequence
from typing import Any

from pipeline import tolerances
from pipeline.drawing.roles.rules import as_pattern
from pipeline.errors import InputError, OptionError
from pipeline.settings import PlaceOptions, Settings, checked, reading_options
from pipeline.shell import quoted
from pipeline.units import MILLIMETRES, in_unit
from pipeline.web.jobs.typed import length_typed, margins_typed

_SWITCHES = ("mirror", "labels", "common_lines", "split_layers", "no_parts_in_holes", "partial", "keep_together")
_LENGTHS, _COUNTS = ("spacing", "margin", "strip", "max_fence", "banding"), ("copies", "stages", "max_cluster")
_SIZES = ("min_offcut", "label_size")
_WORDS = ("cuts", "first_cut", "output_units", "sheet_format", "export", "shape", "role_colors")
_TYPED = (*_SWITCHES, *_LENGTHS, *_COUNTS, *_SIZES, *_WORDS)
_OF_A_SAW = ("stages", "first_cut", "max_fence")
_ONLY_FOR = {"pair": ("export", "shape", "max_cluster"), "nest": ("partial",)}

OF_A_MACHINE = (
    *("cuts", "spacing", "margin", "margins", *_OF_A_SAW, "min_offcut"),
    *("sheet_format", "role_colors", "labels", "split_layers", "common_lines"),
)
OF_ONE_JOB = ("copies", "partial", "banding", "keep_together")
"""Options that a new job does not take from the last."""


def keywords(words: Sequence[str]) -> dict[str, Any]:
    """The Python keywords for reading options in a command's words. Lists grow, and anything else is replaced."""
    Settings().with_flags(words)
    options: dict[str, Any] = {}
    for name, value in reading_options(words):
        is_list = isinstance(getattr(Settings(), name), tuple)
        options[name] = list(dict.fromkeys([*options.get(name, []), value])) if is_list else value
    return options


def as_words(options: Mapping[str, Any]) -> tuple[str, ...]:
    """The options as words of a command, each `--flag` or `--flag=value`."""
    words = []
    for name, given in options.items():
        flag = "--" + name.replace("_", "-")
        for value in given if isinstance(given, list) else [given]:
            words.append(
                flag if value is True else f"{flag}={value:.12g}" if isinstance(value, float) else f"{flag}={value}"
            )
    return tuple(words)


def with_remedy(words: Sequence[str], remedy: Sequence[str]) -> tuple[str, ...]:
    """A drawing's reading options, as words, with those of a remedy added."""
    return as_words(keywords([*words, *remedy]))


def with_role(
    words: Sequence[str], kind: str, name: str, role: str, uses: Sequence[Mapping[str, Any]]
) -> tuple[str, ...]:
    """A drawing's reading options, as words, with this role for one layer or colour.

    `kind` is layers or colors. Naming one to cut leaves out all others, so those that are cut now are named too.
    """
    flags = {"cut": kind, "mark": f"mark_{kind}", "ignore": f"ignore_{kind}"}
    if role not in flags or name not in (use["name"] for use in uses):
        raise InputError(f"the drawing has no {name} to {role}; reload the page")
    options, name = keywords(words), as_pattern(name)
    for flag in flags.values():
        options[flag] = [pattern for text in options.get(flag, []) for pattern in text.split(",") if pattern != name]
    if role == "cut":
        options[kind] += [as_pattern(use["name"]) for use in uses if use["role"] == "cut"]
    options[flags[role]] = list(dict.fromkeys([*options[flags[role]], name]))
    return as_words(options)


def without(words: Sequence[str], dropped: Collection[str]) -> tuple[str, ...]:
    """A drawing's reading options, as words, without some of those that `as_words` gives."""
    return tuple(word for word in as_words(keywords(words)) if word not in dropped)


def job_options(old: Mapping[str, Any], typed: Mapping[str, Any]) -> dict[str, Any]:
    """The old options with the typed ones changed, and checked. An empty one goes back to its default."""
    new = dict(old)
    for name, given in typed.items():
        if name not in _TYPED:
            raise InputError(f"the page has no option {name}")
        for replaced in ("margin", "margins") if name == "margin" else (name,):
            new.pop(replaced, None)
        try:
            if given is not False and (text := str(given).strip()):
                new |= _read(name, text, new.get("output_units", "mm"))
        except ValueError as error:
            raise InputError(f"{text!r} is not a whole number" if name in _COUNTS else str(error)) from None
    return sound({name: value for name, value in new.items() if name not in _OF_A_SAW or new.get("cuts") == "saw"})


def sound(options: Mapping[str, Any]) -> dict[str, Any]:
    """The options as they were stored. Raises OptionError unless they are the page's, with values that make sense."""
    if unknown := options.keys() - {*_TYPED, "margins"}:
        raise OptionError(f"the page has no option {min(unknown)}")
    checked(**options)
    return dict(options)


def _read(name: str, text: str, unit: str) -> dict[str, object]:
    if name == "margin":
        sides = margins_typed(text, unit)
        return {"margin": sides[0]} if len(set(sides)) == 1 else {"margins": list(sides)}
    if name in _SIZES:
        if len(typed := re.split(r"[xX×*]", text)) != 2:
            raise ValueError(f"{text!r} is not a size; write length x width")
        return {name: [length_typed(side.strip(), unit) for side in typed]}
    if name in _LENGTHS:
        return {name: length_typed(text, unit)}
    return {name: True if name in _SWITCHES else int(text) if name in _COUNTS else text}


def options_for(command: str, options: Mapping[str, Any]) -> dict[str, Any]:
    """Those of a job's options that this command takes, with lengths as one would type them in the job's unit."""
    others = {name for other, names in _ONLY_FOR.items() if other != command for name in names}
    if options.get("cuts", "any") != "any":
        others |= {"shape", "max_cluster"}  # Such a machine cannot part larger or interlocked clusters.
    unit, taken = options.get("output_units", "mm"), {}
    for name, value in options.items():
        if name not in others and (command != "place" or name in PlaceOptions.__annotations__):
            if name in (*_LENGTHS, *_SIZES, "margins") and not isinstance(value, str):
                sides = value if isinstance(value, list) else [value]
                value = ("x" if name in _SIZES else ",").join(_as_typed(side, unit) for side in sides)
            taken[name] = value
    return taken


def _as_typed(length: float, unit: str) -> str:
    """In inches only if that is exact, and else with its unit, which a later length in the option cannot override."""
    if unit != "in":
        return f"{length:.12g}"
    inches = in_unit(length, unit)
    return f"{inches}in" if abs(float(inches) * MILLIMETRES[unit] - length) <= tolerances.GRID else f"{length:.12g}mm"


def command_line(*arguments: str, options: Mapping[str, Any]) -> str:
    """The hullpair command with these arguments and options, quoted for this system's shell."""
    words = (word.split("=", 1) if "=-" not in word else [word] for word in as_words(options))
    return " ".join(map(quoted, ["hullpair", *arguments, *(token for tokens in words for token in tokens)]))
