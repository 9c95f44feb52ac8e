"""Ways to start the lab: the paper's points, one at a time."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

_THREE_STRATEGIES = "ALLD, GTFT(0.1), ALLC"
#: Donation games with c = 1, and b = 1.8 or 1.3, after Kleshnina et al. (Nature Communications, 2023).
_RICH_AND_POOR = "StochasticGame([Game(0.8, -1, 1.8, 0), Game(0.3, -1, 1.3, 0)], transitions=[[1, 0, 0], [1, 1, 1]])"


@dataclass(frozen=True)
class Preset:
    name: str
    #: What to watch. If it is empty, `guide` leads along the curve of cooperation against u.
    story: str
    parameters: Mapping[str, Any] = field(default_factory=dict)
    #: Generations a frame.
    speed: int = 1000
    #: The strategy that all players start with; without one they are drawn from the space.
    initial: str = ""
    #: The parameters that the story asks one to change. It stays true while only these differ.
    invites: tuple[str, ...] = ()
    #: Whether it is in the menu "Other games", in place of a button.
    in_menu: bool = False


def _on_the_tour(name: str, rate: float, speed: int, initial: str) -> Preset:
    return Preset(name, "", {"cost": 0.6, "mutation_rate": rate}, speed, initial, invites=("mutation_rate",))


PRESETS = (
    _on_the_tour("Rare mutations", 1e-4, speed=10_000, initial="ALLD"),
    _on_the_tour("The hump", 0.02, speed=3000, initial="ALLD"),
    _on_the_tour("The valley", 0.15, speed=1, initial="GTFT(0.3)"),
    Preset(
        "Three strategies",
        "A steady trickle of ALLD mutants keeps ALLC rare, and so protects GTFT. Lower u to 0.001: ALLC drifts "
        "in, and ALLD follows and stays.",
        {"strategy_space": _THREE_STRATEGIES, "cost": 0.7, "mutation_rate": 0.05},
        speed=300,
        initial="GTFT(0.1)",
        invites=("mutation_rate",),
    ),
    Preset(
        "Phenotypic noise",
        "Mutations are rare, but players sometimes act at random, and that variety also keeps GTFT in place for "
        "long spells. Set the noise μ to 0, and ALLD rules.",
        {"strategy_space": _THREE_STRATEGIES, "cost": 0.6, "mutation_rate": 0.001, "phenotypic_noise": 0.03},
        speed=100_000,
        initial="ALLD",
        invites=("phenotypic_noise",),
    ),
    Preset(
        "Memory-2",
        "Among the 65,536 pure memory-2 strategies, cooperators take over too. The winners keep up mutual "
        "cooperation: their first entry is blue.",
        {"strategy_space": "pure-memory-2", "cost": 0.5, "mutation_rate": 0.01, "error_rate": 0.001},
        speed=300,
    ),
    Preset(
        "Lattice",
        "Players meet only their four neighbours, so cooperators can shelter one another and spread as clusters. "
        "Click a cell to see its player.",
        {"network": "lattice", "population_size": 10_000, "cost": 0.6, "mutation_rate": 0.003},
        speed=1,
        initial="ALLD",
    ),
    Preset(
        "Alternating turns",
        "Players now move in turn. WSLS gives way to a firm but fair strategy, which defects only after it was "
        "exploited. Under More, set Turns to simultaneous, and WSLS returns.",
        {"turns": "alternating", "strategy_space": "pure-memory-1", "cost": 0.3, "error_rate": 0.01},
        speed=30,
        initial="WSLS",
        invites=("turns",),
        in_menu=True,
    ),
    Preset(
        "Changing environment",
        "Any defection makes the next round poor. Players who know their environment cooperate, and keep to the rich "
        "first one. Set the strategy space to pure-memory-1, which can't see it, and cooperation fails.",
        {"game": _RICH_AND_POOR, "strategy_space": "informed(pure-memory-1)", "error_rate": 0.01},
        invites=("strategy_space",),
        in_menu=True,
    ),
    Preset(
        "Unequal players",
        "Helping costs the first role 0.1 and the second 0.6. The second mostly plays ALLD, and so both earn little. "
        "Under More, set the second role’s game to none: equals cooperate.",
        {"second_game": "donation(0.6, 1)", "strategy_space": "pure-memory-1", "cost": 0.1, "error_rate": 0.01},
        speed=300,
        invites=("second_game",),
        in_menu=True,
    ),
)
BY_NAME = {preset.name: preset for preset in PRESETS}


def own_preset(parameters: Mapping[str, Any]) -> Preset:
    story = "Your own settings. See what the mutation rate u does here, or whether a strategy can invade."
    return Preset("Your settings", story, parameters, speed=100)
