"""All the figures, in the paper's order, and then three of our own."""

from collections.abc import Sequence

from ...support.errors import InputValueError
from ...support.text import read_choice
from .declaration import Declaration
from .figures.diversity_effect import DIVERSITY_EFFECT
from .figures.horizon import AGAINST_THE_HORIZON
from .figures.lowest_benefit import LOWEST_BENEFIT
from .figures.memory_one import MEMORY_ONE
from .figures.memory_two import MEMORY_TWO
from .figures.other_games import OTHER_GAMES
from .figures.phenotypic import PHENOTYPIC
from .figures.reactive import ALL_COSTS, CHARACTERISTIC_CURVE
from .figures.reduced_set import PAYOFF_TABLE, REDUCED_SET_BARS, THREE_STRATEGY_HUMP
from .figures.simplexes import THREE_STRATEGIES, WITHOUT_ALLC
from .figures.strategy_abundance import STRATEGY_ABUNDANCE
from .figures.two_strategies import TWO_STRATEGIES

FIGURES = {
    figure.name: figure
    for figure in (
        DIVERSITY_EFFECT,
        CHARACTERISTIC_CURVE,
        STRATEGY_ABUNDANCE,
        THREE_STRATEGIES,
        PAYOFF_TABLE,
        MEMORY_ONE,
        TWO_STRATEGIES,
        THREE_STRATEGY_HUMP,
        WITHOUT_ALLC,
        ALL_COSTS,
        REDUCED_SET_BARS,
        PHENOTYPIC,
        MEMORY_TWO,
        AGAINST_THE_HORIZON,
        LOWEST_BENEFIT,
        OTHER_GAMES,
    )
}


def read_figures(names: Sequence[str]) -> list[Declaration]:
    """Return the named figures, each once and in the order given. `all` stands for all of them."""
    if not names:
        raise InputValueError(f"Name a figure, or all. The figures are {', '.join(FIGURES)}.")
    chosen = [read_choice("The figure", name, [*FIGURES, "all"]) for name in names]
    return list(FIGURES.values()) if "all" in chosen else [FIGURES[name] for name in dict.fromkeys(chosen)]
