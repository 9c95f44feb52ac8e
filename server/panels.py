"""The lab's pictures as components for Mesa's `SolaraViz`. Each takes a `ReciprocityModel`."""

# Solara re-exports its main names without declaring them.
# pyright: reportPrivateImportUsage=false

from collections.abc import Callable
from pathlib import Path

import solara
from mesa.visualization.utils import update_counter

from ..model.mesa_model import ReciprocityModel
from .drawing.automaton import automaton_picture
from .drawing.charts import cooperation_chart, diversity_chart
from .drawing.players import players_picture
from .drawing.strategies import strategies_picture
from .experiment.observer import Observer
from .widgets import PanelView, use_parts

_STYLE = Path(__file__).with_name("panels.css").read_text(encoding="utf-8")


@solara.component
def StrategiesPanel(model: ReciprocityModel) -> None:
    """Where the players are: the (p, q) square, the simplex of three strategies, or the commonest as rows."""
    _show(model, strategies_picture)


@solara.component
def PlayersPanel(model: ReciprocityModel) -> None:
    """The players as tiles, coloured by how much each cooperates. Click one for its details."""
    _show(model, players_picture, has_players=True)


@solara.component
def CooperationPanel(model: ReciprocityModel) -> None:
    """Cooperation over time, with its running mean."""
    _show(model, lambda observer: cooperation_chart(observer, model.generations_per_step))


@solara.component
def DiversityPanel(model: ReciprocityModel) -> None:
    """The number of distinct strategies over time."""
    _show(model, lambda observer: diversity_chart(observer, model.generations_per_step))


def _show(model: ReciprocityModel, draw: Callable[[Observer], str], has_players: bool = False) -> None:
    update_counter.get()  # SolaraViz counts it up after steps, which renders the caller again
    observer = solara.use_memo(lambda: Observer(model), [model])
    observer.update(model)
    _, render_again = solara.use_state(object())

    def pick(mark: str) -> None:
        observer.pick(mark)
        render_again(object())

    use_parts()
    solara.Style(_STYLE)
    automaton = automaton_picture(observer.picked_automaton)
    PanelView(picture=draw(observer), automaton=automaton, has_players=has_players, event_pick=pick)
