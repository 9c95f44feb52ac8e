"""`reciprocity examine`: a referee's report on one strategy."""

from typing import Annotated, Any

import typer

from ..agents.strategies.orders import ORDERS, OUR_ORDER
from .options import Json, Plugins, load_plugins, parameter_flags, text_option

_PLAY = ("cost", "benefit", "game", "continuation", "turns", "perception_error")


@parameter_flags([*_PLAY, "strategy_space", "population_size", "selection_strength"])
def examine(
    strategy: Annotated[str, typer.Argument(help="Such as 'gtft(0.3)', WSLS, '(1, 1/3)' or 1111000000001111.")],
    parameters: dict[str, str],
    error_rate: Annotated[
        str | None, text_option("Judge with errors, 0 to 0.5; 0 is the limit of rare errors.  [default: no errors]")
    ] = None,
    order: Annotated[
        str,
        text_option(f"How a table of memory 2 or 3 is listed: {', '.join(ORDERS)}.  [default: {OUR_ORDER}]", "TEXT"),
    ] = OUR_ORDER,
    plugin: Plugins = None,
    json: Json = False,
) -> None:
    """Say whether a strategy is an equilibrium, a partner or a rival, and how many mutants it resists."""
    from ..agents.referee import judging
    from .output import compilation_notice, print_result

    load_plugins(plugin)
    given: dict[str, Any] = parameters | {"error_rate": error_rate, "order": order}
    with compilation_notice():
        print_result(judging.examine(strategy, **given), json)
