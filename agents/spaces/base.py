"""What users write to add a space, and the questions that every space answers."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from ...support.arrays import Floats
from ...support.errors import InputValueError
from ...support.ordering import Ordered
from ...support.plugins import Extensible
from ..games.interaction import Interaction
from ..play.rows import Genotypes, RowFormat
from ..strategies.strategy import Strategy, attributes_of, describe_instance


class StrategySpace(Ordered, Extensible):
    """A distribution over strategies. To add one, set `kind` and `gene_count`, and write `express`.

    If uniform genes don't suit it, write `sample` in place of the last two.
    """

    kind: type[Strategy]

    def express(self, genes: Floats) -> np.ndarray:
        """Return the arguments of one `kind` for each row of genes, which are uniform from 0 to 1."""
        return genes

    def sample(self, rng: np.random.Generator, count: int) -> np.ndarray:
        """Return `count` rows drawn with `rng` alone. Each row is the arguments of one `kind`."""
        if not (gene_count := getattr(self, "gene_count", 0)):
            raise InputValueError(f"{type(self).__name__} needs a gene_count, or a method sample(self, rng, count).")
        return self.express(rng.random((count, gene_count)))

    def sample_openings(self, rng: np.random.Generator, count: int) -> np.ndarray:
        """Return the opening of each mutant of a built-in kind. Only games that end ask for it."""
        return rng.random(count)

    def __repr__(self) -> str:
        return describe_instance(self).removesuffix("()")


class Space(StrategySpace):
    """A space as the library sees it. Users' spaces are wrapped in one, so their own names never clash with these."""

    #: Whether it is one list, which `strategies` and `chances` give in full.
    is_finite = False
    is_mixed = False
    strategies: tuple[Strategy, ...] = ()

    @property
    def size(self) -> float:
        """How many strategies it holds. Where only a user's code knows that, it counts as infinite."""
        return math.prod(self.levels) if self.levels else math.inf

    @property
    def levels(self) -> tuple[int, ...]:
        """For a cube of pure strategies, how many equally likely values each gene picks from."""
        return ()

    @property
    def gene_count(self) -> int:
        """How many uniform numbers make a strategy, or 0 if the space is no cube of genes."""
        return 0

    @property
    def is_continuous(self) -> bool:
        return self.gene_count > 0 and self.size == math.inf

    def holds(self, strategy: Strategy) -> bool:
        return isinstance(strategy, self.kind)

    def under(self, interaction: Interaction) -> "Space":
        """Return the space for this way to play. Where games end, say, the opening is one more gene."""
        return self

    # Its shares.

    def split(self) -> list[tuple[float, "Space"]]:
        """Return the parts of a mixed space, each with its share of the mutants. Any other is its own only part."""
        return [(1.0, self)]

    @property
    def names(self) -> tuple[str, ...]:
        """What results give shares of: the members of a finite set, or the parts of a mixed space."""
        return ()

    @property
    def chances(self) -> Floats:
        """The chance that a mutant comes from each of `names`."""
        return np.zeros(0)

    def place_of(self, strategy: Strategy) -> int | None:
        """Return which of `names` a strategy counts for, if any."""
        return None

    def describe_shares(self, shares: Floats, most: int = 20) -> list[tuple[str, str]]:
        """Return labelled shares, for printing: in the order of `names`, and only the `most` largest."""
        shown = np.sort(np.argsort(-shares, kind="stable")[:most])
        rows = [(f"share of {self.names[place]}", f"{shares[place]:.6g}") for place in shown]
        if len(shares) > most:
            rows.append((f"share of the other {len(shares) - most}", f"{np.delete(shares, shown).sum():.6g}"))
        return rows

    # Its rows. Only a `GenePool` asks for these, and it asks a mixed space's parts.

    #: Whether a mutant costs nanoseconds, because no Python runs for it.
    in_bulk = True
    #: Whether its genes are the chances in its rows, so that compiled code can change them.
    genes_are_chances = False

    @property
    def argument_count(self) -> int:
        """How many columns a row needs besides those of play, to say which instance of a user's class it is."""
        return 0

    def examples(self) -> Sequence[Strategy]:
        """Return some of its strategies, thoroughly checked, by which the length of rows is chosen."""
        return self.strategies_at(np.full((1, self.gene_count), 0.5))

    def draw(self, rng: np.random.Generator, count: int, format: RowFormat) -> Genotypes:
        return self.rows_at(rng.random((self.gene_count, count)).T, format)  # each gene's values side by side

    def decode(self, rows: Floats, format: RowFormat) -> list[Strategy]:
        """Return the strategies of rows that have no tag."""
        return format.plain_strategies(rows)

    def arguments_of(self, strategy: Strategy) -> Sequence[float] | None:
        """Return what `decode` needs in the `argument_count` columns, if the strategy can be made from them."""
        return None

    # Its genes, if it is a cube.

    def rows_at(self, genes: Floats, format: RowFormat) -> Genotypes:
        return format.encode(check_fit(self.strategies_at(genes), str(self), format))

    def strategies_at(self, genes: Floats) -> list[Strategy]:
        raise NotImplementedError

    def genes_of(self, strategy: Strategy) -> Floats | None:
        """Return genes of a continuous space that give the strategy, or None if it lies outside."""
        return None

    def every_gene(self) -> Floats:
        """Return genes for each strategy of a pure cube. The last changes fastest, so tables count up in binary."""
        return (np.indices(self.levels).reshape(self.gene_count, -1).T + 0.5) / self.levels

    def __getstate__(self) -> dict[str, Any]:
        return attributes_of(self)


def check_fit(strategies: Sequence[Strategy], origin: str, format: RowFormat) -> Sequence[Strategy]:
    """Return what a user's method made in the middle of a run, unless it is too long for the run's rows."""
    for strategy in strategies:
        if not format.fits(strategy):
            raise InputValueError(
                f"{origin} gave {strategy!r}, which remembers more than any strategy that the run began with. Give "
                "all strategies of a class the same memory; `respond` need not use all of it."
            )
    return strategies
