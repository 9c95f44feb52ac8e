"""All the figures, in the paper's order, and then two of our own."""

from collections.abc import Sequence

from ...support.errors import InputValueError
from ...support.text import name_key, suggestion
from .declaration import Declaration
from .exact.payoff_table import PAYOFF_TABLE
from .exact.reduced_set_bars import REDUCED_SET_BARS
from .exact.three_strategies import THREE_STRATEGIES
from .exact.three_strategy_hump import THREE_STRATEGY_HUMP
from .exact.two_strategies import TWO_STRATEGIES
from .exact.without_allc import WITHOUT_ALLC
from .simulated.all_costs import ALL_COSTS
from .simulated.characteristic_curve import CHARACTERISTIC_CURVE
from .simulated.diversity_effect import DIVERSITY_EFFECT
from .simulated.horizon import AGAINST_THE_HORIZON
from .simulated.lowest_benefit import LOWEST_BENEFIT
from .simulated.memory_one import MEMORY_ONE
from .simulated.memory_two import MEMORY_TWO
from .simulated.phenotypic import PHENOTYPIC
from .simulated.strategy_abundance import STRATEGY_ABUNDANCE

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
    )
}


def read_figures(names: Sequence[str]) -> list[Declaration]:
    """Return the named figures, each once and in the order given. `all` stands for all of them."""
    known = {name_key(name): [name] for name in FIGURES} | {"all": list(FIGURES)}
    if not names:
        raise InputValueError(f"Name a figure, or all. The figures are {', '.join(FIGURES)}.")
    for name in names:
        if name_key(name) not in known:
            raise InputValueError(
                f"Unknown figure {name!r}.{suggestion(name, FIGURES)} The figures are {', '.join(FIGURES)}."
            )
    return [FIGURES[name] for name in dict.fromkeys(name for typed in names for name in known[name_key(typed)])]
