"""The details of the selected player."""

import numpy as np
from markupsafe import Markup

from ...agents.strategies.automata import StatefulStrategy, machine_of
from ..record import Record
from ..wording import brief, known_as, rate, value_text
from .automaton import MOST_STATES_DRAWN, state_diagram
from .markup import tag


def inspector(record: Record, selected: int | None) -> Markup:
    if selected is None or selected >= record.size:
        hint = tag("p", "Click a player to see its genotype, noise, payoff and rank.")
        return tag("div", hint, class_="details hint")
    snapshot, parameters = record.snapshot, record.parameters
    strategy, payoff = snapshot.strategies[snapshot.holds[selected]], snapshot.payoffs[selected]
    rank = 1 + np.count_nonzero(snapshot.payoffs > payoff + parameters.played_game.resolution)
    facts = {
        "Payoff": f"{payoff:.3f}",
        "Rank": f"{rank:,} of {record.size:,}",
        "Cooperation": rate(snapshot.cooperation[selected]),
        "Noise μ": value_text(snapshot.noise.item(selected)),
        "Held by": f"{record.counts[strategy]:,}",
    }
    if parameters.graph is not None:
        facts["Neighbours"] = f"{parameters.graph.degrees[selected]:,}"
    heading = tag("h3", f"Player {selected + 1:,}")
    table = tag("dl", *(tag("div", tag("dt", fact), tag("dd", value)) for fact, value in facts.items()))
    genotype, name = brief(strategy), known_as(strategy, parameters.game_ends)
    text = genotype if name in ("", genotype) else f"{name}: {genotype}"
    parts = [heading, table, tag("p", text, class_="genotype", title=text)]
    if isinstance(strategy, StatefulStrategy) and len(machine_of(strategy).states) <= MOST_STATES_DRAWN:
        parts += [state_diagram(machine_of(strategy)), tag("p", "Bold ring: start. Own move first.", class_="hint")]
    # The width stays as the player changes its strategy, or the tiles would jump.
    return tag("div", *parts, class_="details wide" if record.has_seen_automata else "details")
