"""Tables of edges, and adjacency matrices. A table that can be taken in two ways is refused."""

import io
import re
import unicodedata
from collections.abc import Hashable, Sequence
from contextlib import suppress
from decimal import Decimal
from typing import Any

import numpy as np
import pandas as pd

from ...support.arrays import Floats, Integers
from ...support.errors import InputValueError
from ...support.text import name_key, read_number
from .network_edges import Columns, Edges

_NODE = "(node|vertex|player|person|agent|actor|user|individual|name|id)(id)?"
_FIRST = f"(source|from|src|ego|sender)(node)?(id)?|{_NODE}[1aui]|[iu]"
_SECOND = f"(target|to|dst|dest|destination|alter|receiver)(node)?(id)?|{_NODE}[2bvj]|[jv]"
_WEIGHT = "weights?"
#: Headings of columns that hold neither nodes nor weights.
_LABEL = "|unnamed:0|row|no|edge|edgeid|index|key|label|type|t|time|timestamp|date|datetime|day|year"
_NUMBER = re.compile(r"[+-]?\d+([.,]\d*)?([eE][+-]?\d{1,2})?")
#: What spreadsheets, R and pandas write where a value is missing or wrong.
_MISSING = re.compile(r"NaN|nan|NA|N/A|n/a|NULL|null|#N/A|#[A-Z/0]+[!?]")
_COMMENT = re.compile(rf"\n[ \t]*(?!{_MISSING.pattern})([#%].*|sep=.(?=\n))")
_LATE_COMMENT = re.compile(r"#(?<=[ \t]#)[ \t].*")
_EMPTY = "It is empty: it has no edges."
_CHOOSE = (
    "Choose the columns by name or by place from 0, as in Network.read(file, source=0, target=1, weight=2) or the text "
    "file(source=0, target=1, weight=2). Leave weight out if there is none, or give ignore_weights=True."
)
_HEAD = "Make the first line a header with the words source and target."
_UNCOUNT = "If it counts them, put # before it. If it is an edge, say so with source=0, target=1."


def read_table(text: str, columns: Columns) -> Edges:
    konect = match[1] if (match := re.match(r"% ?(sym|asym|bip)\s", text)) else None
    weight = re.compile(rf"'{re.escape(str(columns.weight or 'weight'))}': (?:np\.\w+\()?([^,)}}]+)")
    rows, dictionaries = re.subn(r"(?m)\{('.*)?\} *$", lambda found: "".join(weight.findall(found[0])), text)
    table = _cells(rows)
    if konect or dictionaries:  # these formats fix the order of their columns
        table.columns = ["source", "target", str(columns.weight or "weight"), *table.columns[3:]][: table.shape[1]]
    elif columns[:3] == (None,) * 3 and (matrix := _adjacency_matrix(_below_titles(table))):
        return matrix
    else:
        table = _under_header(table, columns)
    if table.empty:
        raise InputValueError(_EMPTY)
    ends = _columns_of_ends(table, columns)
    nodes, first, second = _nodes(table.iloc[:, ends], text)
    if konect == "bip":  # each side is numbered from 1
        sided, places = np.unique([first, second + len(nodes)], return_inverse=True)
        nodes = [(place // len(nodes), nodes[place % len(nodes)]) for place in sided.tolist()]
        first, second = places.reshape(2, -1)
    edges = Edges(nodes, first, second, weights_in(table, columns, ends))
    types = map(name_key, pd.unique(table.iloc[:, _headed(table, "type")].to_numpy().ravel()))
    return edges.mutual() if konect == "asym" or "directed" in types else edges


def weights_in(table: pd.DataFrame, columns: Columns, ends: Sequence[int] = ()) -> Floats:
    places = _headed(table, _WEIGHT) if columns.weight is None else [_place(table, columns.weight)]
    if len(places) > 1 or set(places) & set(ends):
        raise _doubt(table, "It is not clear which column holds the weights.")
    for place in places:
        weights = _numbers(cells := table.iloc[:, place].to_numpy())
        if not columns.ignore_weights and len(unread := np.flatnonzero(np.isnan(weights) & (cells != ""))):
            read_number(f"The weight in row {table.index[unread[0]]}", cells[unread[0]])  # its refusal names the cause
        return weights
    for place in () if columns.name_ends else set(range(table.shape[1])) - {*ends, *_headed(table, f"{_LABEL}|id")}:
        values = {value for value in _numbers(table.iloc[:, place].unique()[:100]) if not np.isnan(value)}
        if values == {0, 1} or (len(values) > 1 and not columns.ignore_weights):  # 0 may stand for no edge
            raise _doubt(table, f"The numbers under {table.columns[place]!r} could be weights, or something else.")
    return np.ones(len(table))


def _cells(text: str) -> pd.DataFrame:
    """Return the rows that hold anything, as text, each under the number of its line."""
    text = unicodedata.normalize("NFC", text).replace("\xa0", " ")
    text = _LATE_COMMENT.sub("", _COMMENT.sub("\n", f"\n{text}\n"))[1:]
    sample = [line for line in text[: 10**6].split("\n") if line.strip(" \t;,")][:1000] or [""]
    separator = _separator([re.sub('"[^"]*"', "name", line).strip() for line in sample])
    names = range(max(len(re.split(separator, line)) for line in text[: 10**6].split("\n")[:2000]))
    options: Any = {"dtype": object, "na_filter": False, "skip_blank_lines": False, "skipinitialspace": True}
    try:
        table = pd.read_csv(io.BytesIO(text.encode()), sep=separator, names=names, **options)
    except ValueError as problem:
        raise InputValueError(f"It is not a table: {str(problem).rpartition('error: ')[2].strip()}.") from None
    cells = np.vectorize(str.strip, [object])(table.to_numpy())
    lines, places = (np.flatnonzero((cells != "").any(axis)) for axis in (1, 0))
    if not len(lines):
        raise InputValueError(_EMPTY)
    return pd.DataFrame(cells[lines, : places[-1] + 1], index=lines + 1, dtype=object)


def _separator(lines: list[str]) -> str:
    if all(re.match(r"\d+ +\d", line) for line in lines):  # whatever follows the nodes, such as a decimal comma
        return r"\s+"
    marks = ("\t", ";", ",", r"\s+")  # in this order, since a name may hold a later one: "Lee, A;Roy, B"
    return max(marks, key=lambda mark: sum(bool(re.search(mark, line)) for line in lines))


def _below_titles(table: pd.DataFrame) -> pd.DataFrame:
    return table.iloc[np.argmax((table.iloc[:100] != "").sum(axis=1) > 1) :]


def _adjacency_matrix(table: pd.DataFrame) -> Edges | None:
    """Return the edges of a square of numbers, with or without labels, unless it could well be a list of edges."""
    cells, (height, width) = table.to_numpy(), table.shape
    if width < 3 or abs(height - width) > 1:
        return None
    size = min(height, width) - (height == width and not (_NUMBER.fullmatch(cells[0, 0]) and cells[0, -1]))
    top = [*filter(None, cells[0])][-size:] if height > size else []
    side = [*cells[-size:, 0]] if width > size else []
    matrix, labels = _numbers(cells[-size:, -size:]), side or top or range(size)
    symmetric, hollow = np.array_equal(matrix, matrix.T, equal_nan=True), not matrix.diagonal().any()
    fits = (hollow and (symmetric or top == side)) or (symmetric and size > 3) or (top and top == side)
    shuffled = top != side and set(top) == set(side)
    return Edges.of_matrix(matrix, labels) if fits and len(set(labels)) == size and not shuffled else None


def _under_header(table: pd.DataFrame, columns: Columns) -> pd.DataFrame:
    """Return the table with its header, if it has one, as the names of its columns. Titles above that are dropped."""
    untitled = _below_titles(table)
    first, rest = [*untitled.iloc[0]], untitled.iloc[1:]
    below = [[*filter(None, cells)] for cells in rest.iloc[:1000].to_numpy().T]
    numeric = [bool(cells) and all(map(_NUMBER.fullmatch, cells)) for cells in below]
    words = [bool(cell) and not _NUMBER.fullmatch(cell) and not _MISSING.fullmatch(cell) for cell in first]
    known = any(re.fullmatch(f"{_FIRST}|{_SECOND}|{_WEIGHT}|start|v1", name_key(cell)) for cell in first)
    above_row_numbers = len(first) > 2 and below[0] and not first[0]
    recurs = rest.isin([*filter(None, first)]).any(axis=None)
    named = {*map(name_key, first)} & {name_key(name) for name in columns[:3] if isinstance(name, str)}
    if named or above_row_numbers or (not recurs and (known or any(np.all([words, numeric], 0)))):
        if not first[-1] and not isinstance(columns.source, int):  # R gives its row numbers no heading
            raise _doubt(rest, f"Its header {[*filter(None, first)]} is too short to say which column is which.")
        return rest.set_axis(first, axis=1)
    if not recurs and numeric != [*map(bool, below)]:
        raise _doubt(untitled, "It is ambiguous whether this is a header or a pair on their own.", _HEAD)
    if _could_count(first, rest):
        if any(below[2:]):  # it is shorter than the edges
            return rest
        if not columns.name_ends:
            raise _doubt(table, "It could be an edge, or count the nodes and edges.", _UNCOUNT)
    return table


def _could_count(row: list[str], rest: pd.DataFrame) -> bool:
    """Return whether `row` gives the numbers of nodes and edges in `rest`, where edges may go in both directions."""
    one, other = map(int, row[:2]) if re.fullmatch(r"\d+ \d+ *", " ".join(row)) else (-1, -1)
    if rest.empty or len(rest) not in (one, other, 2 * other):
        return False
    nodes = len(set(rest.iloc[:, :2].to_numpy().ravel()))
    return one >= nodes if other == len(rest) else (one, other) in ((len(rest), nodes), (nodes, len(rest) / 2))


def _columns_of_ends(table: pd.DataFrame, columns: Columns) -> list[int]:
    if columns.name_ends:
        return [_place(table, columns.source), _place(table, columns.target)]
    if len(first := _headed(table, _FIRST)) == len(second := _headed(table, _SECOND)) == 1:
        return first + second
    taken = _headed(table, f"{_LABEL}|{_WEIGHT}") if columns.weight is None else [_place(table, columns.weight)]
    cells = table.to_numpy().T
    free = [place for place in range(len(cells)) if place not in taken and any(cells[place])]
    doubtful = any(np.ptp(_numbers(cells[place])) != 0 for place in free[2:])  # one number in all rows says nothing
    if doubtful and columns.ignore_weights:  # the third may hold the weights, unless it looks more like nodes
        one, two, three = (set(cells[place]) for place in free[:3])
        doubtful = len(two & three) > 2 * len(one & two) or not all(map(_NUMBER.fullmatch, three - {""}))
    if len(free) < 2 or doubtful:
        raise _doubt(table, "It is not clear which two columns hold the nodes, and whether another holds weights.")
    return free[:2]


def _nodes(ends: pd.DataFrame, text: str) -> tuple[list[Hashable], Integers, Integers]:
    """Return whole numbers in rising order, or else names as they first appear, and the places of the edges' ends."""
    codes, names = pd.factorize(ends.to_numpy().ravel())
    first, second = codes.reshape(-1, 2).T
    with suppress(ValueError):
        places, numbers = pd.factorize(np.array([*map(_whole_number, names)], object), sort=True)
        return numbers.tolist(), places[first], places[second]
    spellings: dict[str, str] = {}
    for place, name in enumerate(names):
        if not name or _MISSING.fullmatch(name):
            row = ends.iloc[int(np.argmax(codes == place)) // 2 :]
            raise _doubt(row, "It has a lone node or a missing value, but an edge has two nodes.", "Mend or remove it.")
        spelling = "".join(unicodedata.normalize("NFKC", name).casefold().split()).rstrip(".")
        if (other := spellings.setdefault(spelling, name)) != name:
            raise InputValueError(f"{other!r} and {name!r} could be one node or two. Spell them alike, or rename one.")
    if {"source", "target"} <= spellings.keys() or {"from", "to"} <= spellings.keys():
        raise InputValueError("It has a header among its edges. Remove the rows above the header, and any second one.")
    for line in re.finditer(r"\n([#%]([^\s,;#%:]+))[ \t,;]+([^\s,;]+).*", f"\n{text}"):
        if line[1] in names or (line[2] not in names and (line[3] in names or line[3][0] in "#%")):
            raise InputValueError(f"{line[0][1:]!r} could be a comment or an edge. Remove it, or quote the names.")
    return names.tolist(), first, second


def _whole_number(name: str) -> int:
    """Return the number in `7`, or in the `7.0` and `7.000e+00` of a table of floats. `007` is a name."""
    if not _NUMBER.fullmatch(name) or re.match(r"0\d|.*,", name) or (number := Decimal(name)) != int(number):
        raise ValueError(name)
    return int(number)


def _numbers(cells: Any) -> Floats:
    """Return the number in each cell, or NaN."""
    with suppress(ValueError):
        return cells.astype(float)
    codes, words = pd.factorize(cells.ravel())
    numbers = np.full(len(words), np.nan)
    for place, word in enumerate(words):
        with suppress(ValueError):
            numbers[place] = read_number("", word) if "," in word or not word.isascii() else float(word)
    return numbers[codes].reshape(cells.shape)


def _headed(table: pd.DataFrame, heading: str) -> list[int]:
    return [place for place, name in enumerate(table.columns) if re.fullmatch(heading, name_key(str(name)))]


def _place(table: pd.DataFrame, choice: Any) -> int:
    places = _headed(table, re.escape(name_key(choice))) if isinstance(choice, str) else [choice]
    if len(places) != 1 or places[0] not in range(table.shape[1]):
        raise _doubt(table, f"It has no one column {choice!r}.")
    return int(places[0])


def _doubt(table: pd.DataFrame, doubt: str, remedy: str = _CHOOSE) -> InputValueError:
    header = f", under {[*table.columns]}" if table.columns.inferred_type == "string" else ""
    rows = [f"Row {line} is {row}{header}"[:300] + ". " for line, *row in table[:1].itertuples()]
    return InputValueError(f"{''.join(rows)}{doubt} {remedy}")
