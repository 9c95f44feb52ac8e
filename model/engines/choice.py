"""Which engine runs a setting."""

from ...support.errors import InputValueError
from ..parameters import Parameters
from .engine import Engine, Roster
from .networked import NetworkEngine
from .plain import NumpyEngine
from .well_mixed import CompiledEngine

ENGINE_NAMES = ("auto", "numpy", "compiled")
ENGINES = {"numpy": (NumpyEngine,)}
#: Up to this size, one generation in NumPy takes no longer than the rest of a Mesa step.
_LARGEST_WATCHED = 1000


def choose_engine(
    name: str, parameters: Parameters, roster: Roster, *, follow_players: bool = False, watched: bool = False
) -> type[Engine]:
    """Return the fastest engine of that name that can run the setting, or raise the reasons why none can.

    With `follow_players` the engine `keeps_players`. A `watched` run is looked at after every generation.
    """
    engines: list[type[Engine]] = [CompiledEngine if parameters.well_mixed else NetworkEngine, NumpyEngine]
    if watched and not parameters.rule.one_at_a_time and parameters.population_size <= _LARGEST_WATCHED:
        engines.reverse()  # compiled code would not repay the wait for the compiler
    refusals = []
    for engine in engines:
        if name in ("auto", engine.name) and (engine.keeps_players or not follow_players):
            if (refusal := engine.refusal(parameters, roster)) is None:
                return engine
            refusals.append(refusal)
    raise InputValueError(" ".join(refusals))
