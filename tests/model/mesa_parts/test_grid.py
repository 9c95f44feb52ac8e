import copy
import gc
import pickle
import runpy
import weakref
from collections import Counter
from pathlib import Path

import matplotlib.figure
import networkx
import numpy as np
import pytest
from mesa import discrete_space
from models import everything, run, stepped, strategies

from reciprocity.agents import ALLC, ALLD, TFT, Player, payoffs
from reciprocity.model import Network

NAMED = Network(networkx.Graph([("d", "a"), ("a", "c"), ("c", "d"), ("c", "b")]))
NETWORKS = [
    {"network": "lattice", "population_size": 16},
    {"network": "lattice(8)", "population_size": 16},
    {"network": "ring", "population_size": 7},
    {"network": NAMED},
]
on_each_network = pytest.mark.parametrize("network", NETWORKS, ids=lambda given: str(given["network"]))


def assert_payoffs_come_from_mesas_neighbours(model):
    for player in model.agents:
        assert player.cell.agents == [player]
        earned = [payoffs(player.strategy, other.strategy)[0] for other in player.cell.neighborhood.agents]
        assert player.payoff == pytest.approx(np.mean(earned))


@on_each_network
def test_players_stay_on_their_cells_and_play_mesas_neighbours(network):
    model = run(0, mutation_rate=0.3, **network)
    cells = [player.cell for player in model.agents]
    assert cells == list(model.grid) == [player.cell for player in stepped(model, 3).agents]
    assert_payoffs_come_from_mesas_neighbours(model)


def test_the_kinds_of_space():
    assert isinstance(run(0, **NETWORKS[0]).grid, discrete_space.OrthogonalVonNeumannGrid)
    assert isinstance(run(0, **NETWORKS[1]).grid, discrete_space.OrthogonalMooreGrid)
    assert [cell.properties["node"] for cell in run(0, network=NAMED).grid] == list("dacb")
    well_mixed = run(0)
    assert well_mixed.grid is next(iter(well_mixed.agents)).cell is None


@pytest.mark.parametrize("network", [NETWORKS[0], NETWORKS[3]], ids=["lattice", "named"])
def test_mesa_draws_each_player_on_its_own_spot(network):
    from mesa.visualization import SpaceRenderer, draw_space
    from mesa.visualization.components import AgentPortrayalStyle

    model, axes = run(**network), matplotlib.figure.Figure().subplots(2)
    draw_space(model.grid, lambda player: AgentPortrayalStyle(color="red"), ax=axes[0], draw_grid=False)
    renderer = SpaceRenderer(model, backend="matplotlib")
    renderer.backend_renderer.ax = axes[1]
    renderer.draw_agents(lambda player: AgentPortrayalStyle(color="red"))
    for ax in axes:
        assert len(np.unique(ax.collections[-1].get_offsets(), axis=0)) == model.population_size


def test_the_example_draws_its_lattice_in_a_stock_solara_viz():
    import ipywidgets
    import solara

    example = runpy.run_path(str(Path(__file__).parents[3] / "examples" / "solara_lattice.py"))
    _, page = solara.render(example["Page"](), handle_error=False)
    assert len(page.find(ipywidgets.Image)) == 2
    page.close()


def test_counts_are_placed_at_random_and_a_list_in_order():
    given = {"network": "ring", "population_size": 40}
    first, second = (strategies(run(0, initial={"alld": 20, "tft": 20}, rng=seed, **given)) for seed in (1, 2))
    assert Counter(first) == Counter(second) == {ALLD: 20, TFT: 20}
    assert first != second
    assert strategies(run(0, initial=first, **given)) == first


@pytest.mark.parametrize("looked", [False, True])
def test_a_new_player_takes_the_node_of_a_removed_one(looked):
    model = run(initial=ALLD, mutation_rate=0, **NETWORKS[0])
    leaver = list(model.agents)[6]
    if looked:
        assert leaver.cell.coordinate == (1, 2)
    with pytest.raises(ValueError, match="Remove one player first"):
        Player(model, ALLC)
    leaver.remove()
    with pytest.raises(ValueError, match="fixed at 16, but there are 15"):
        model.step()
    newcomer = Player(model, ALLC)
    assert (leaver.cell, newcomer.cell.coordinate, len(model.agents)) == (None, (1, 2), 16)
    assert_payoffs_come_from_mesas_neighbours(model)
    assert_payoffs_come_from_mesas_neighbours(stepped(model))


@on_each_network
def test_what_would_change_the_space_but_not_the_game_is_refused(network):
    model = run(0, **network)
    first, second, *_ = model.agents
    with pytest.raises(ValueError, match="can't leave its node"):
        first.cell = second.cell
    here, there = first.cell, next(iter(first.cell.neighborhood))
    edits = [
        lambda: model.grid.remove_connection(here, there),
        lambda: model.grid.add_connection(here, there),
        lambda: model.grid.remove_cell(here),
        lambda: here.connect(there),
        lambda: here.disconnect(there),
        here.connections.clear,
    ]
    if (graph := getattr(model.grid, "G", None)) is not None:
        edits += [
            lambda: graph.remove_edge(0, 1),
            lambda: graph.add_edge(0, 3),
            lambda: graph.add_node(99),
            lambda: graph.remove_node(0),
            lambda: graph[0][1].update(weight=2),
            graph.clear_edges,
        ]
        for own in (graph.copy(), copy.deepcopy(graph)):
            own.remove_edge(0, 1)
    for edit in edits:
        with pytest.raises(ValueError, match="network can't change"):
            edit()
    assert_payoffs_come_from_mesas_neighbours(model)
    assert graph is None or graph.number_of_edges() == model.parameters.graph.edge_count


def test_making_the_cells_runs_no_slow_layout_and_leaves_numpys_global_generator_alone():
    model = run(0, network="scale-free(2)", population_size=3000, initial=ALLD)
    before = np.random.get_bit_generator().state
    assert model.agents[0].cell.coordinate == 0
    np.testing.assert_equal(np.random.get_bit_generator().state, before)


class Neighbourly(Player):
    def __init__(self, *args, **kwargs):
        super().__init__(*args, **kwargs)
        self.home = self.cell.coordinate

    def step(self):
        self.best = max(other.payoff for other in self.cell.neighborhood.agents)


@pytest.mark.parametrize("duplicate", [copy.deepcopy, lambda model: pickle.loads(pickle.dumps(model))])
def test_a_copy_has_cells_of_its_own_with_what_was_stored_on_them(duplicate):
    model = run(network="lattice", population_size=900, player_class=Neighbourly, mutation_rate=0.1)
    model.grid.create_property_layer("height", 0.5).data[1, 2] = 7
    model.grid[1, 2].properties["name"] = "hill"
    twin = duplicate(model)
    assert everything(stepped(twin)) == everything(stepped(model))
    hill = twin.grid[1, 2]
    assert (hill.height, hill.properties, hill.agents[0].model, hill.agents[0].home) == (
        7,
        {"name": "hill"},
        twin,
        (1, 2),
    )


def test_neighbourhoods_keep_no_earlier_model_alive():
    earlier = weakref.ref(run(player_class=Neighbourly, **NETWORKS[0]))
    run(player_class=Neighbourly, **NETWORKS[0])
    gc.collect()
    assert earlier() is None
