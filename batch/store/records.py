"""A cell as plain data: what is stored about it, and when a stored result answers a new request."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import cache, cached_property
from typing import Annotated, Any

from pydantic import AfterValidator, StrictBool, TypeAdapter, ValidationError

from ...model.estimates.estimate import share_names
from ...model.estimates.question import TAKEOVERS
from ...model.estimates.run_length import DEFAULT_MAX_GENERATIONS, RunLength
from ..study.cells import Cell, rounded
from .keys import cell_keys, digest
from .results import CellResult, Count

FORMAT = 3

#: JSON has no infinity, so it is stored as text.
Value = Annotated[
    StrictBool | int | float | str | None,
    AfterValidator(lambda value: float(value) if value in ("inf", "-inf") else value),
]


@dataclass(frozen=True)
class Record:
    """One file of a sweep's folder and one row of its table. It can be read without the user's classes."""

    key: str
    parameters: dict[str, Value]
    length: RunLength | None
    replicate: Count = 0
    abundance: StrictBool = False
    #: The model's own keywords, and the horizon and what goes with it.
    options: dict[str, Value] = field(default_factory=dict)
    #: What each of the result's `frequencies` is the share of.
    share_names: tuple[str, ...] = ()
    #: The parameters that are set but have no effect.
    unused: tuple[str, ...] = ()
    #: Whether the choice of method is left open.
    automatic: StrictBool = False
    #: None until the cell has finished or failed.
    result: CellResult | None = None
    #: The format in which the result is stored.
    format: int = FORMAT

    @cached_property
    def name(self) -> str:
        """Runs of one key at different lengths lie side by side, so that none is ever lost."""
        length = self.length and [self.length.generations, self.length.precision, self.length.max_generations]
        if length and self.length and self.length.replicates is not None:
            length.append(self.length.replicates)
        if length and self.length and (self.automatic or self.length.enough is not None):
            length.append([self.length.enough, self.automatic])
        return f"{self.key}-{digest([length, self.abundance])[:8]}"

    @property
    def setting(self) -> dict[str, Any]:
        return self.parameters | self.options

    @property
    def is_finished(self) -> bool:
        return self.result is not None and self.result.error is None

    def is_same_cell(self, other: "Record") -> bool:
        """Return whether both have one key and the same numbers. Texts may differ, since only the key spells them."""
        mine, theirs = (
            {name: rounded(name, value) for name, value in record.setting.items() if isinstance(value, int | float)}
            for record in (self, other)
        )
        compared = (mine.keys() & theirs.keys()) - {*self.unused, *other.unused}
        return (self.key, self.replicate) == (other.key, other.replicate) and all(
            mine[n] == theirs[n] for n in compared
        )

    def answered_by(self, stored: Iterable["Record"]) -> "Record":
        """Return this with the result of the same request, or else of the shortest run that will do, or its failure."""

        def rank(record: Record) -> tuple[bool, bool, int, str]:
            generations = record.result.generations if record.result else 0
            return not record.is_finished, record.name != self.name, generations, record.name

        usable = (record for record in stored if record.name == self.name or record._answers(self))
        return self.with_result_of(min(usable, key=rank, default=self))

    def with_result_of(self, other: "Record") -> "Record":
        return self if other is self else replace(self, result=other.result, format=other.format)

    def _answers(self, request: "Record") -> bool:
        """Return whether running `request`, which has the same key, would add nothing."""
        ran, wanted, result = self.length, request.length, self.result
        if result is None or result.error is not None or (request.abundance and result.abundance is None):
            return False
        if result.method == TAKEOVERS and not (request.automatic or "method" in request.options):
            return False
        if (
            ran is None
            or wanted is None
            or (ran == wanted and (result.converged or self.automatic == request.automatic))
        ):
            return ran == wanted
        if wanted.replicates is not None:  # they go on from the stored strands, at no cost if there are enough
            return False
        if result.converged:
            precise = result.half_width <= (wanted.enough or wanted.precision or 1)
            return precise and wanted.generations in (None, ran.generations)
        # With the same seed, method and limit, a run that asks for more would end just as this one did.
        mine, theirs = (
            (record.automatic, length.generations, length.replicates, length.max_generations or DEFAULT_MAX_GENERATIONS)
            for record, length in ((self, ran), (request, wanted))
        )
        return mine == theirs and (wanted.enough or wanted.precision or 1) <= (ran.enough or ran.precision or 1)

    def to_json(self) -> dict[str, Any]:
        data = {
            name: getattr(self, name)
            for name in ("key", "length", "replicate", "abundance", "share_names", "unused", "automatic")
        }
        data |= {"parameters": _without_infinities(self.parameters), "options": _without_infinities(self.options)}
        return data if self.result is None else data | {"result": self.result}

    @classmethod
    def from_json(cls, data: Any) -> "Record":
        """Read any format. Data of another shape raises a ValueError that says what is wrong."""
        try:
            record = _reader().validate_python(data)
        except ValidationError as problems:
            first = problems.errors()[0]
            name = next((str(part) for part in first["loc"] if part != "result"), "content")
            is_missing = first["type"] == "missing"
            raise ValueError(f"it lacks {name!r}" if is_missing else f"its {name} is {first['input']!r:.40}") from None
        if record.result is not None and record.is_finished:
            if math.isnan(record.result.low + record.result.high) or (record.abundance and not record.result.abundance):
                raise ValueError("it lacks a part of its result")
            if math.isnan(record.result.cooperation) and (record.length is None or record.length.generations):
                raise ValueError("its cooperation is None")
        return record


@cache
def _reader() -> TypeAdapter[Record]:
    return TypeAdapter(Record)


def records_for(cells: Sequence[Cell]) -> list[Record]:
    one_of_each_space = {_space_identity(cell): cell for cell in cells}
    names = {space: share_names(cell.parameters) for space, cell in one_of_each_space.items()}
    records = []
    for key, cell in zip(cell_keys(cells), cells, strict=True):
        plain, shares = cell.parameters.as_plain(), names[_space_identity(cell)]
        unused = tuple(name for name, value in cell.effective.as_plain().items() if value != plain[name])
        records.append(
            Record(
                key, plain, cell.length, cell.replicate, cell.abundance, cell.options, shares, unused, cell.is_automatic
            )
        )
    return records


def _space_identity(cell: Cell) -> tuple[Any, ...]:
    parameters = cell.parameters
    return id(parameters.strategy_space), id(parameters.second_space), parameters.role_count, parameters.game_ends


def _without_infinities(values: dict[str, Any]) -> dict[str, Any]:
    return {n: str(v) if isinstance(v, float) and not math.isfinite(v) else v for n, v in values.items()}
