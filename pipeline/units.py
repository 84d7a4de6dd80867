"""Units of length, and lengths as people type them."""

import math
import re
import unicodedata

from pipeline import tolerances

MILLIMETRES = {"mm": 1.0, "cm": 10.0, "m": 1000.0, "in": 25.4, "ft": 304.8}
POUND = 0.45359237
"""kg."""
NAMES = {"mm": "millimetres", "cm": "centimetres", "m": "metres", "in": "inches", "ft": "feet"}
DECIMALS = {"mm": 3, "cm": 4, "m": 6, "in": 4, "ft": 5}
"""The decimals with which a length is written in each unit: to about a thousandth of a millimetre."""
FINEST_FRACTION = 64
"""Inches are written as fractions down to this denominator."""
_FRACTION_DECIMALS = 6
"""So many write any such fraction exactly."""
_SPELLINGS = {
    "mm": r"mm|millimet(er|re)s?|мм|毫米",
    "cm": r"cm|[cz]entimet(er|re)s?|см|厘米",
    "m": r"m|met(er|re)s?",
    "in": r"ins?\.?|inch(es)?|zoll|[\"″”“]|''|′′|’’",
    "ft": r"ft|foot|feet|ft\.|['′’]",
}
_LENGTH = re.compile(r"(?:(\d+)[ -])?(\d+)/([1-9]\d*)(.*)|([-+]?(?:\d+[.,]?\d*|[.,]\d+)(?:e[-+]?\d+)?)(.*)")
_FEET_AND_INCHES = re.compile(rf"(\d+) *(?:{_SPELLINGS['ft']})[- ]*(\d.*)")
_FRACTION_SIGNS = re.compile("[¼-¾⅐-⅞]")


def unit_named(text: str) -> str:
    """The key of MILLIMETRES that a spelling stands for."""
    for unit, spellings in _SPELLINGS.items():
        if re.fullmatch(spellings, text.strip().lower()):
            return unit
    raise ValueError(f"{text.strip()!r} is not a unit; use one of {', '.join(MILLIMETRES)}")


def split_length(text: str, *, commas_are_decimal: bool = False) -> tuple[float, str | None]:
    """The number and the unit, if any, of a length such as `3`, `0,5 mm`, `1 1/8in`, `23½″` or `2' 6 1/8"`."""
    plain = _with_plain_fractions(text).lower().lstrip("~≈ ").strip()
    if both := _FEET_AND_INCHES.fullmatch(plain):
        inches, unit = split_length(both[2], commas_are_decimal=commas_are_decimal)
        if unit in (None, "in") and inches < 12:
            return 12 * int(both[1]) + inches, "in"
    match = _LENGTH.fullmatch(plain)
    if not match:
        raise ValueError(f"{text!r} is not a length; write a number, with a unit if you like, such as 3 or 0.125in")
    if re.match(r"[1-9]\d{0,2},\d{3}(?!\d)", text.strip()) and not commas_are_decimal:
        raise ValueError(f"{text!r} can be read two ways; write it without the comma, or with a decimal point")
    whole, above, below, fraction_unit, decimal, decimal_unit = match.groups()
    value = float(decimal.replace(",", ".")) if decimal else float(whole or 0) + float(above) / float(below)
    unit = (decimal_unit or fraction_unit or "").strip()
    return value, unit_named(unit) if unit else None


def _with_plain_fractions(text: str) -> str:
    """The text with `23½` or `23 ¹⁄₂` as `23 1/2`, and with single spaces."""
    if not text.isascii():
        text = _FRACTION_SIGNS.sub(lambda sign: " " + unicodedata.normalize("NFKC", sign[0]), text)
        text = re.sub("[⁰¹²³⁴-⁹]+[⁄/][₀-₉]+", lambda raised: " " + unicodedata.normalize("NFKC", raised[0]), text)
        text = re.sub("[⁄∕]", "/", text).replace("–", "-")
    return re.sub(r"(?<=\d) *- *(?=\d+/)| +", " ", text)


def is_fraction(text: str) -> bool:
    """Whether a length is written with a fraction, as on a tape measure."""
    return bool(re.search(r"\d/\d", _with_plain_fractions(text)))


def millimetres(text: str) -> float:
    """A typed length in millimetres, which is also the unit of a bare number. Raises ValueError if it is no length."""
    value, unit = split_length(text)
    return round(value * MILLIMETRES[unit or "mm"], 10)


def is_whole_fraction(length: float, unit: str) -> bool:
    """Whether the unit is inches, and a length in millimetres is a whole number of their finest fraction."""
    steps = length / MILLIMETRES["in"] * FINEST_FRACTION
    return unit == "in" and math.isfinite(steps) and abs(steps - round(steps)) < tolerances.ESTIMATE


def in_unit(length: float, unit: str, more_decimals: int = 0) -> str:
    """A length in millimetres as text in this unit: the bare number, without zeros at its end."""
    decimals = max(DECIMALS[unit] + more_decimals, _FRACTION_DECIMALS if is_whole_fraction(length, unit) else 0)
    text = f"{length / MILLIMETRES[unit]:z.{decimals}f}"
    return text.rstrip("0").rstrip(".") if "." in text else text
