"""Which engine runs a setting."""

from ...support.errors import InputValueError
from ..parameters import Parameters
from .engine import Engine, Roster
from .networked import NetworkEngine
from .plain import NumpyEngine
from .well_mixed import CompiledEngine, FollowingEngine

ENGINE_NAMES = ("auto", "numpy", "compiled")
#: Up to this size, one generation in NumPy takes no longer than the rest of a Mesa step.
_LARGEST_WATCHED = 1000


def choose_engine(
    name: str, parameters: Parameters, roster: Roster, *, follow_players: bool = False, watched: bool = False
) -> type[Engine]:
    """Return the fastest engine of that name that can run the setting, or raise the reasons why none can.

    With `follow_players` the engine `keeps_players`. A `watched` run is looked at after every generation.
    """
    well_mixed = FollowingEngine if follow_players or parameters.role_count > 1 else CompiledEngine
    engines: list[type[Engine]] = [well_mixed if parameters.well_mixed else NetworkEngine, NumpyEngine]
    if watched and not parameters.rule.one_at_a_time and parameters.population_size <= _LARGEST_WATCHED:
        engines.reverse()  # compiled code would not repay the wait for the compiler
    refusals = []
    for engine in engines:
        if name in ("auto", engine.name):
            if (refusal := engine.refusal(parameters, roster)) is None:
                return engine
            refusals.append(refusal)
    raise InputValueError(" ".join(refusals))
