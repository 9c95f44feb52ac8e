"""Which engine runs a setting."""

from ...support.errors import InputValueError
from ..parameters import Parameters
from .engine import Engine, Roster
from .networked import NetworkEngine
from .plain import NumpyEngine
from .well_mixed import CompiledEngine

#: For each value of `engine`, the engines that it stands for, fastest first.
ENGINES: dict[str, tuple[type[Engine], ...]] = {
    "auto": (CompiledEngine, NumpyEngine),
    "numpy": (NumpyEngine,),
    "compiled": (CompiledEngine,),
}
NETWORK_ENGINES: dict[str, tuple[type[Engine], ...]] = {
    "auto": (NetworkEngine, NumpyEngine),
    "numpy": (NumpyEngine,),
    "compiled": (NetworkEngine,),
}
ENGINE_NAMES = tuple(ENGINES)


def choose_engine(name: str, parameters: Parameters, roster: Roster) -> type[Engine]:
    """Return the fastest engine of that name that can run the setting, or raise the reasons why none can."""
    refusals = []
    for engine in (ENGINES if parameters.well_mixed else NETWORK_ENGINES)[name]:
        if (refusal := engine.refusal(parameters, roster)) is None:
            return engine
        refusals.append(refusal)
    raise InputValueError(" ".join(refusals))
