"""The details of the player who was picked."""

import numpy as np
from markupsafe import Markup

from ...support.printing import with_short_numbers
from ..experiment.observer import Observer
from ..experiment.wording import brief, known_as, rate, value_text
from .markup import tag, with_whole_numbers


def inspector(observer: Observer) -> Markup:
    place, snapshot, parameters = observer.picked_player, observer.snapshot, observer.parameters
    if place is None or place >= observer.size:
        return tag("p", "Click a player to see its genotype, noise, payoff and rank.", class_="details hint")
    strategy, payoff = snapshot.strategies[snapshot.holds[place]], snapshot.payoffs[place]
    rank = 1 + np.count_nonzero(snapshot.payoffs > payoff + parameters.interaction.tie)
    facts = {
        "Payoff": f"{payoff:.3f}",
        "Rank": f"{rank:,} of {observer.size:,}",
        "Cooperation": rate(snapshot.cooperation[place]),
        "Noise μ": value_text(snapshot.noise.item(place)),
        "Held by": f"{observer.counts[strategy]:,}",
    }
    if parameters.graph is not None:
        facts["Neighbours"] = f"{parameters.graph.degrees[place]:,}"
    table = tag("dl", *(tag("div", tag("dt", fact), tag("dd", value)) for fact, value in facts.items()))
    genotype, name = with_short_numbers(str(strategy), 3), known_as(strategy, parameters.interaction.game_ends)
    text = with_whole_numbers(genotype if name in ("", brief(strategy)) else f"{name}: {genotype}")
    return tag("div", tag("h3", f"Player {place + 1:,}"), table, tag("p", text, class_="genotype"), class_="details")
