"""From the value of the parameter `strategy_space` to the one object that answers for it."""

from typing import Any

from ...support.errors import InputValueError
from ..games.interaction import Interaction
from ..strategies.checks import own_generator
from ..strategies.strategy import Strategy, attributes_of, hashable
from .base import Space, StrategySpace
from .genes import GeneSpace
from .space import MAX_FINITE_SET, NAMED_SPACES, FiniteSpace
from .users import UsersSpace

#: The name of a built-in space, a space, or a class that draws its own mutants.
SpaceValue = str | StrategySpace | type[Strategy]


def space_of(value: SpaceValue, interaction: Interaction) -> Space:
    """Return the space that `value` stands for in this way to play. A small pure space is spelt out as its list."""
    space = as_space(value).under(interaction)
    is_small = space.levels and space.size <= MAX_FINITE_SET
    return FiniteSpace(space.strategies_at(space.every_gene())) if is_small else space


def as_space(value: SpaceValue) -> Space:
    if isinstance(value, str):
        return NAMED_SPACES[value]
    if isinstance(value, Space):
        return value
    return (
        GeneSpace(value) if _has_genes(value, "random" if isinstance(value, type) else "sample") else UsersSpace(value)
    )


def _has_genes(source: Any, method: str) -> bool:
    """Return whether its `gene_count` decides how mutants are drawn. A subclass's choice goes before its base's."""
    if not getattr(source, "gene_count", None):
        return False
    for owner in (source, *(source if isinstance(source, type) else type(source)).__mro__):
        defined = {"gene_count", "express", method} & vars(owner).keys()
        if method in defined and len(defined) > 1 and not _draws_its_genes(source):
            raise InputValueError(
                f"{getattr(source, '__name__', source)} has a gene_count, and a `{method}` that draws in another way. "
                "Genes are uniform from 0 to 1: keep only one of the two."
            )
        if defined:
            return defined != {method}
    return True


def _draws_its_genes(source: Any) -> bool:
    genes = own_generator().random((1, source.gene_count))
    if isinstance(source, type):
        return hashable(attributes_of(source.random(own_generator()))) == hashable(attributes_of(source(*genes[0])))
    return hashable(source.sample(own_generator(), 1)) == hashable(source.express(genes))
