"""Numbers and names as people type them. Flags, study files and the page all read through here."""

import difflib
import math
import numbers
import re
import unicodedata
from collections.abc import Iterable
from decimal import Decimal
from functools import lru_cache
from typing import Any

from .errors import InputTypeError, InputValueError

_MARKS = str.maketrans("−–—‐‑⁄“”‘’", "-----/\"\"''", "\ufeff\u200b")
#: All that may be flattened. Flattened, 10² would read as 102, and 1½ as 11/2.
_FLAT = re.compile(r"(?!(?<=\d)[¼-¾⅐-⅞])[^\0-\x7f²³¹⁰-ⁿ]")
_DIGITS = {"one": "1", "two": "2", "three": "3"}


def normalised(text: str) -> str:
    """Return `text` without the marks that word processors and PDFs leave in it."""
    return _FLAT.sub(lambda match: unicodedata.normalize("NFKC", match[0]), text).translate(_MARKS).strip()


def tidy(text: str) -> str:
    """Return a single name or number, `normalised` and without quotes."""
    return normalised(text).strip("\"'").strip()


def brief(value: Any) -> str:
    """Return `repr(value)` for a message, without its middle if it is long."""
    text = repr(value)
    return text if len(text) <= 100 else f"{text[:70]} … {text[-25:]}"


@lru_cache(maxsize=256)
def name_key(name: str) -> str:
    """Return what is left of a name without its case and punctuation: `Memory_One` gives `memory1`."""
    key = re.sub(r"[\s_\-]+", "", tidy(name).casefold())
    return re.sub("(memory|reactive|counting)(one|two|three)", lambda match: match[1] + _DIGITS[match[2]], key)


def suggestion(name: str, known: Iterable[str]) -> str:
    """Return a sentence that offers the nearest known name, or nothing if none is near."""
    by_key = {name_key(option): option for option in reversed(list(known))}  # the first spelling wins
    nearest = difflib.get_close_matches(name_key(name[:100]), by_key, n=1, cutoff=0.5)
    return f" Did you mean {by_key[nearest[0]]!r}?" if nearest else ""


def read_choice(name: str, value: Any, choices: Iterable[str]) -> str:
    """Return the one of `choices` that `value` spells."""
    choices = list(choices)
    for choice in choices:
        if isinstance(value, str) and name_key(value) == name_key(choice):
            return choice
    raise InputValueError(
        f"{name} must be one of {', '.join(choices)}, not {brief(value)}.{suggestion(str(value), choices)}"
    )


def format_number(value: float) -> str:
    """Return the shortest text that reads back as exactly `value`."""
    return repr(float(value) + 0.0).removesuffix(".0")


def _without_commas(name: str, text: str) -> str:
    if re.fullmatch(r"[+-]?[1-9]\d{0,2},\d{3}", text):
        raise InputValueError(
            f"{name} = {text!r} is ambiguous: the comma could be a decimal comma or separate thousands. "
            f"Write {text.replace(',', '.')} or {text.replace(',', '')}."
        )
    if re.fullmatch(r"[+-]?[1-9]\d{0,2}((,\d{3})+|( \d{3})+|('\d{3})+)(\.\d+)?", text):
        return re.sub("[, ']", "", text)
    if re.fullmatch(r"[+-]?[1-9]\d{0,2}(\.\d{3})+(\.\d{3}|,\d+)", text):  # points between thousands
        text = text.replace(".", "")
    return text.replace(",", ".")


def _parse_number(name: str, text: str) -> float:
    """Return the number that `text` spells, and NaN if it spells none."""
    parts = [_without_commas(name, part.strip()) for part in tidy(text).replace("∞", "inf").split("/")]
    try:
        match parts:
            case [numerator, denominator]:
                return float(numerator) / float(denominator)
            case [power] if power.startswith(("10^", "10**")):
                return math.pow(10, float(power[2:].lstrip("^*")))
            case [share] if share.endswith("%"):
                return float(share[:-1]) / 100
            case [number]:
                return float(number)
    except (ValueError, ArithmeticError):
        pass
    return math.nan


def read_number(
    name: str, value: Any, low: float = -math.inf, high: float = math.inf, *, infinite: bool = False
) -> float:
    """Return `value`, a number or its text, as a float from `low` to `high`."""
    if isinstance(value, str):
        number = _parse_number(name, value)
    elif isinstance(value, numbers.Real | Decimal) and not isinstance(value, bool):
        number = float(Decimal(value) if isinstance(value, int) else value)  # a huge int becomes inf, not an error
    else:
        raise InputTypeError(f"{name} must be {_describe('number', low, high, infinite)}, not {brief(value)}.")
    if not low <= number <= high or (math.isinf(number) and not infinite):
        shown = brief(value) if isinstance(value, str) else value
        raise InputValueError(f"{name} must be {_describe('number', low, high, infinite)}, not {shown}.")
    return number + 0.0  # without the sign of a negative zero


def read_probability(name: str, value: Any) -> float:
    return read_number(name, value, 0, 1)


def read_whole_number(name: str, value: Any, low: int, high: float = math.inf) -> int:
    """Return `value` as an int from `low` to `high`; `1e6` and `"100"` are whole numbers too."""
    problem = f"{name} must be {_describe('whole number', low, high)}, not {brief(value)}."
    if isinstance(value, bool) or not isinstance(value, str | numbers.Real | Decimal):
        raise InputTypeError(problem)
    number: Any = value
    if isinstance(value, str):
        # Digits alone skip the float, which would round a long seed. A whole number has no decimal comma.
        digits = re.sub(r"^([1-9]\d{0,2}),(\d{3})$", r"\1\2", tidy(value))
        if re.fullmatch(r"\+?[1-9]\d{0,2}\.\d{3}", digits):
            whole = f"{digits[:-4]} or " if digits.endswith(".000") else ""
            raise InputValueError(
                f"{name} = {value!r} is ambiguous: the point could be a decimal point or separate thousands. "
                f"Write {whole}{digits.replace('.', '')}."
            )
        number = int(digits) if re.fullmatch(r"\d{1,400}", digits) else _parse_number(name, value)
    if not (low <= number <= high and number != math.inf and number == int(number)):
        raise InputValueError(problem)
    return int(number)


def _describe(noun: str, low: float, high: float, infinite: bool = False) -> str:
    if high < math.inf:
        return f"a {noun} from {low:,} to {high:,}"
    if low > -math.inf:
        return f"a {noun} of at least {low:,}" + (", or inf" if infinite else "")
    return f"a finite {noun}"
