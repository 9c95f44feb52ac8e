"""TOML as people and their editors write it: odd encodings, pasted signs, and numbers in a foreign notation."""

import re
import tomllib
from collections.abc import Collection
from pathlib import Path
from typing import Any

from ...support.decoding import decode_text
from ...support.errors import InputValueError
from ...support.text import name_key

_MAX_BYTES = 2**25
#: What pasting from a paper or a word processor brings along.
_PLAIN = str.maketrans("−–“”„‘’\u00a0\u202f", '--"""\'\'  ', "\ufeff\u200b")
_HINTS = {
    r"^[^=]*=[^\[{\"'#]*\d,\s*\d": "Write a decimal point, not a decimal comma, and put a list in [brackets].",
    r"(^|[^\d.])\d+,0\d": "Write a decimal point, not a decimal comma, and no commas within a number.",
    r"\d\.\d{3}\.\d{3}": "Write a number without points between its thousands.",
    r"=": "Text needs quotes, and so does a number such as 1/3 or .5.",
}
_TEXT_OR_COMMENT = re.compile(r'"""[\s\S]*?"""|\'\'\'[\s\S]*?\'\'\'|"(?:\\.|[^"\\\n])*"|\'[^\'\n]*\'|#.*')
_KEY_OR_FLAT_LIST = re.compile(r"(?<![\w-])(?P<key>[\w-]+|\"[^\"\n]*\"|'[^'\n]*')[ \t]*=|\[(?P<items>[^\[\]{}=]*)\]")
_WITH_THOUSANDS = re.compile(r"[+-]?[1-9]\d{0,2}(,\d{3})+(\.\d+)?")
_WITH_DECIMAL_COMMA = re.compile(r"[+-]?\d+,\d+([eE][+-]?\d+)?")


def read_toml(file: Path, whole_numbers: Collection[str]) -> dict[str, Any]:
    """Return the file's tables. `whole_numbers` are the keys whose values can't have decimals."""
    text = _read_text(file).translate(_PLAIN)
    whole_keys = set(map(name_key, whole_numbers))
    document = _parse(text)
    _check_commas(text, whole_keys)
    return _with_written_numbers(document, tomllib.loads(text, parse_float=str), whole_keys)


def _read_text(file: Path) -> str:
    with file.open("rb") as stream:
        data = stream.read(_MAX_BYTES + 1)
    if len(data) > _MAX_BYTES:
        raise InputValueError(f"a study file has at most {_MAX_BYTES // 2**20} MB.")
    return decode_text(data)


def _parse(text: str) -> dict[str, Any]:
    try:
        return tomllib.loads(text)
    except RecursionError:
        raise InputValueError("its brackets are nested too deeply.") from None
    except tomllib.TOMLDecodeError as problem:
        lines = text.rstrip().split("\n")
        cause, _, place = str(problem).rpartition(" (at ")
        number = min(int(found[0]) if (found := re.search(r"\d+", place)) else len(lines), len(lines))
        line = lines[number - 1].strip()
        hints = [hint for pattern, hint in _HINTS.items() if re.search(pattern, line)]
        about_a_value = "Invalid value" in cause or "Expected newline" in cause
        if "twice" in cause and name_key(line) == "[parameters]":
            hints, about_a_value = ["For a list of grids, head each one with [[parameters]]."], True
        hint = f"\n{hints[0]}" if hints and (about_a_value or hints[0] != _HINTS["="]) else ""
        raise InputValueError(f"line {number} is not valid TOML ({cause}):\n    {line[:200]}{hint}") from None


def _check_commas(text: str, whole_keys: set[str]) -> None:
    """Refuse a list such as `[10, 2,500, 20]`. It is valid TOML, but its writer may mean three values."""
    bare = _TEXT_OR_COMMENT.sub(_blank, text)
    key = ""
    for found in _KEY_OR_FLAT_LIST.finditer(bare):
        if found["key"]:
            key = text[found.start("key") : found.end("key")].strip("\"'")
            continue
        # Spaces or line ends part the values, so a comma without one may lie within a number.
        items = [item.strip().strip(",") for item in re.split(r",\s+", found["items"])]
        joined = [item for item in items if re.search(r"\d,\d", item)]
        readings = [_as_one_number(item, name_key(key) in whole_keys) for item in joined]
        if len(items) > 1 and joined and all(readings):
            number = bare.count("\n", 0, bare.index(joined[0], found.start())) + 1
            raise InputValueError(
                f"line {number} seems to have decimal commas, or commas between thousands, so {joined[0]} in {key} "
                f"is ambiguous. For one value write {' or '.join(readings[0])}, "
                f"and for several write {joined[0].replace(',', ', ')}."
            )


def _blank(found: re.Match[str]) -> str:
    """Return as many characters, on as many lines, that hold no number, comma or bracket."""
    if found[0].startswith("#"):
        return " " * len(found[0])
    return '"' + re.sub(".", "x", found[0][1:-1]) + '"'


def _as_one_number(item: str, whole: bool) -> list[str]:
    """Return the single numbers that `item` may stand for."""
    readings = [item.replace(",", "")] if _WITH_THOUSANDS.fullmatch(item) else []
    return readings + ([item.replace(",", ".")] if _WITH_DECIMAL_COMMA.fullmatch(item) and not whole else [])


def _with_written_numbers(parsed: Any, written: Any, whole_keys: set[str]) -> Any:
    """Give whole numbers as they were written. As a float, 10.000 would no longer show that it may mean 10000."""
    if isinstance(parsed, list):
        return [_with_written_numbers(*pair, whole_keys) for pair in zip(parsed, written, strict=True)]
    if isinstance(parsed, dict):
        return {
            key: written[key] if name_key(key) in whole_keys else _with_written_numbers(value, written[key], whole_keys)
            for key, value in parsed.items()
        }
    return parsed
