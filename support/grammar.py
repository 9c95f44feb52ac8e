"""The one grammar of strategies, spaces, games and every other value that is typed. Text is never run.

    sum    = rows ("+" rows)*
    rows   = entry, entry, …        a row ends at ";" or at a line break, and a space does for a comma
    entry  = term ((":" | "=") term)?
    term   = (number "*")? (number | quoted | name | name brackets | brackets)

Digits with commas between them, as in `0,5`, are one `Number` here. Only what reads them knows how many it needs.
"""

import re
from dataclasses import dataclass, replace
from functools import lru_cache

from .errors import InputValueError
from .text import brief, normalised

MAX_TERMS = 10_000
MAX_LEVELS = 10


@dataclass(frozen=True)
class Node:
    #: As it was typed.
    text: str


class Number(Node):
    pass


class Quoted(Node):
    """Its `text` is what stands between the quotes."""


@dataclass(frozen=True)
class Group(Node):
    rows: tuple[tuple[Node, ...], ...]
    bracket: str = ""
    has_semicolons: bool = False

    @property
    def entries(self) -> list[Node]:
        return [entry for row in self.rows for entry in row]


@dataclass(frozen=True)
class Call(Node):
    """A name, with `arguments` if brackets follow it."""

    name: str
    arguments: Group | None = None


@dataclass(frozen=True)
class Weighted(Node):
    weight: str
    value: Node


@dataclass(frozen=True)
class Labelled(Node):
    label: Node
    mark: str
    value: Node


@dataclass(frozen=True)
class Sum(Node):
    terms: tuple[Node, ...]


_DIGITS = r"(?:[\d.][\d._]*(?:[eE][-+]?\d+)?%?|(?i:inf(?:inity)?|nan)|∞)"
_ONE_NUMBER = rf"(?>-?(?:10(?:\^|\*\*)[-+]?)?{_DIGITS}(?:[ ]*/[ ]*-?{_DIGITS})?)(?![\w.-])"
_NUMBER = rf"(?>{_ONE_NUMBER}(?:,{_ONE_NUMBER})*)"
_TOKEN = re.compile(
    rf"""[^\S\n]*+(?:
        (?P<moves>[01]{{4}}(?:[ ][01]{{4}})+(?![\w.%/])     # 1001 0000 0000 1001
          | (?:[01]{{4}})+(?=,[\d.,/]{{1,999}}[ ]*[*×]))   # 1001,2*alld
      | (?P<weight>{_NUMBER})
        (?:[ ]*[*×] | [ ]+x[ ] | [ ]+(?=\(|(?!True|False|None|inf\b|\w+[ ]*=)[^\W\d]))  # 2*tft, 2 x tft, 2 tft
      | (?P<number>{_NUMBER})
      | (?P<quote>['"])(?P<quoted>[^\\\n]*?)(?P=quote)
      | (?P<name>\w[\w.<>/-]*(?:[ ]+(?!(?:opening|order)[ ]*=)[\w-]+)*)
      | (?P<mark>.|\Z)
    )""",
    re.VERBOSE | re.DOTALL,
)
_BRACKETS = {"(": ")", "[": "]", "{": "}"}


@lru_cache(maxsize=16)  # a model's own step may give the same text to every player
def parse(text: str, most: int = MAX_TERMS) -> Node:
    """Return the tree of `text`, none of whose lists may have over `most` terms. Quotes around it all don't count."""
    # One name has a comma in it. And results.csv puts an apostrophe before what a spreadsheet would run.
    parser = _Parser(re.sub(r"(?i)(?<=win.stay),|^'(?=[-+][^']*$)", "", normalised(text)), most)
    tree = parser.sum(level=0)
    parser.expect("")
    return parse(tree.text, most) if isinstance(tree, Quoted) else tree


def as_group(node: Node) -> Group:
    """Return `node` as a list, without brackets that only hold more brackets."""
    if not isinstance(node, Group):
        return Group(node.text, ((node,),))
    return as_group(node.entries[0]) if [type(entry) for entry in node.entries] == [Group] else node


def split_at_commas(group: Group) -> Group:
    """Return `group` with none of its commas taken for a decimal comma."""

    def pieces(entry: Node) -> list[Node]:
        return [*map(Number, entry.text.split(","))] if isinstance(entry, Number) else [entry]

    return replace(group, rows=tuple(tuple(piece for entry in row for piece in pieces(entry)) for row in group.rows))


class _Parser:
    """A method for each line of the grammar. Tokens are read one by one, so that a limit ends the work at once."""

    def __init__(self, text: str, most: int) -> None:
        self.text, self.most = text, most
        self.kind, self.token = "", ""
        #: Where the current token begins and ends, with the spaces before it.
        self.start = self.end = 0
        self.take()

    def sum(self, level: int) -> Node:
        start, terms = self.start, [self.rows(level)]
        while self.takes("+"):
            terms.append(self.rows(level))
            self.check_length(len(terms))
        single = [term.entries[0] if len(term.entries) == 1 else term for term in terms]
        return Sum(self.since(start), tuple(single)) if len(terms) > 1 else terms[0] if level else single[0]

    def rows(self, level: int) -> Group:
        start, rows, count, has_semicolons = self.start, [[]], 0, False
        while not self.is_at("", *_BRACKETS.values()):
            if self.is_at(";", "\n"):
                has_semicolons |= self.take() == ";"
                rows.append([])
            elif self.is_at("+") and count:
                break
            else:
                self.takes("+")  # a sign
                rows[-1].append(self.entry(level))
                self.check_length(count := count + 1)
                while self.takes(","):
                    self.takes("\n")
                    self.takes("+")
        return Group(self.since(start), tuple(tuple(row) for row in rows if row), has_semicolons=has_semicolons)

    def entry(self, level: int) -> Node:
        start, term = self.start, self.term(level)
        if not self.is_at(":", "="):
            return term
        mark, _ = self.take(), self.takes("+")
        value = self.term(level)
        return Labelled(self.since(start), term, mark, value)

    def term(self, level: int) -> Node:
        start, weight = self.start, self.take() if self.kind == "weight" else None
        if weight and re.fullmatch(r"[01]{2,},(?!000)\d+", weight):
            raise self.problem(f"{brief(weight)} could be a weight, or moves and a weight. Write 10.5, or 10, 5.")
        if self.kind in ("number", "quoted"):
            value = Number(self.take()) if self.kind == "number" else Quoted(self.take())
        elif self.kind in ("name", "moves"):
            named_at, name = self.start, self.take()
            arguments = self.brackets(level) if self.is_at("(", "[") else None
            # A dataclass prints with the names of the classes and functions that it was defined in.
            value = Call(self.since(named_at), name.rpartition(".")[2] if arguments else name, arguments)
        else:
            value = self.brackets(level)
        return value if weight is None else Weighted(self.since(start), weight, value)

    def brackets(self, level: int) -> Group:
        if level == MAX_LEVELS:
            raise self.problem(f"brackets may go {MAX_LEVELS} levels deep at most.")
        start, bracket = self.start, self.expect(*_BRACKETS)
        inside = self.sum(level + 1)
        self.expect(_BRACKETS[bracket])
        group = inside if isinstance(inside, Group) else as_group(inside)
        return replace(group, text=self.since(start), bracket=bracket)

    def take(self) -> str:
        """Return the current token, and move on to the next."""
        match = _TOKEN.match(self.text, self.end)
        assert match and match.lastgroup
        taken, self.kind, self.token = self.token, match.lastgroup, match[match.lastgroup]
        self.start, self.end = match.span()
        if len(self.token) > MAX_TERMS:
            raise self.problem(f"a name, or a run of numbers, may have {MAX_TERMS:,} characters at most.")
        return taken

    def is_at(self, *marks: str) -> bool:
        return self.kind == "mark" and self.token in marks

    def takes(self, mark: str) -> bool:
        return self.is_at(mark) and bool(self.take())

    def expect(self, *marks: str) -> str:
        if self.is_at(*marks):
            return self.take()
        if self.is_at(""):
            raise self.problem(f"a {marks[0]!r} is missing." if len(marks) == 1 else "it ends too early.")
        raise self.problem(f"{brief(self.text[self.start :].strip())} is out of place.")

    def check_length(self, count: int) -> None:
        if count > self.most:
            raise self.problem(f"a list may have {self.most:,} terms at most.")

    def since(self, start: int) -> str:
        return self.text[start : self.start].strip()

    def problem(self, cause: str) -> InputValueError:
        return InputValueError(f"Can't read {brief(self.text)}: {cause}")
