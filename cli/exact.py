"""`reciprocity exact`: solve one setting in a finite set of strategies."""

from typing import Annotated

import typer

from .options import Json, Plugins, load_plugins, parameter_flags


@parameter_flags()
def exact(
    parameters: dict[str, str],
    plugin: Plugins = None,
    json: Json = False,
    distribution: Annotated[
        bool,
        typer.Option("--distribution", help="Print JSON with the share of time in every composition too."),
    ] = False,
) -> None:
    """Compute the exact long run for a finite set of strategies."""
    from ..model.exact import stationary
    from .output import compilation_notice, print_json, print_result

    load_plugins(plugin)
    with compilation_notice():
        result = stationary(**parameters)
    if distribution:
        print_json(result.as_dict(with_distribution=True))
    else:
        print_result(result, json)
