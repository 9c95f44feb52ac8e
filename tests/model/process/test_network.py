import pickle

import networkx as nx
import numpy as np
import pytest

from reciprocity.model import Network
from reciprocity.model.parameters import Parameters

EDGES = [(0, 1), (0, 2), (1, 2), (2, 3)]
PAW = Network(nx.Graph(EDGES))


def weighted(*weights, key="weight"):
    return nx.Graph((*edge, {} if w is None else {key: w}) for edge, w in zip(EDGES, weights, strict=True))


@pytest.mark.parametrize(
    ("text", "canonical", "degrees"),
    [
        (" Ring ", "ring", {2}),
        ("lattice(4)", "lattice", {4}),
        ("Lattice (8)", "lattice(8)", {8}),
        ("Groups (4)", "groups(4)", {3}),
        ("regular(3)", "regular(3)", {3}),
        ("regular(33, seed = 2)", "regular(33, seed=2)", {33}),
        ("regular(35)", "regular(35)", {35}),
        ("small world(4; 0,0)", "small-world(4, 0)", {4}),
    ],
)
def test_built_in_networks_have_their_degrees_and_one_text(text, canonical, degrees):
    parameters = Parameters(network=text, population_size=36)
    assert parameters.network == canonical
    assert set(parameters.graph.degrees) == degrees
    assert Parameters(**parameters.as_plain()) == parameters


def test_a_lattice_is_a_torus_with_players_row_by_row():
    assert Parameters(network="lattice", population_size=16).graph.neighbours(0).tolist() == [1, 3, 4, 12]
    moore = Parameters(network="lattice(8)", population_size=16).graph
    assert moore.neighbours(0).tolist() == [1, 3, 4, 5, 7, 12, 13, 15]
    assert (moore.side, moore.nodes[6]) == (4, (1, 2))


def test_a_random_graph_is_part_of_the_setting():
    assert Parameters(network="scale-free(2)").graph == Network(nx.barabasi_albert_graph(100, 2, seed=0))
    assert Parameters(network="small-world(4, 0.1, seed=3)").graph == Network(nx.watts_strogatz_graph(100, 4, 0.1, 3))
    assert Parameters(network="regular(4)").graph != Parameters(network="regular(4, seed=1)").graph


@pytest.mark.parametrize("text", [None, "well-mixed", "Well mixed", "None", ""])
def test_no_network_is_well_mixed(text):
    assert Parameters(network=text) == Parameters()
    assert Parameters(network=text).well_mixed


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"network": "lattice", "population_size": 50}, "square.*49 or 64, not 50"),
        ({"network": "lattice", "population_size": 4}, "at least 9"),
        ({"network": "ring", "population_size": 2}, "above 2"),
        ({"network": "groups(7)"}, "multiple of 7, not 100"),
        ({"network": "groups(1)"}, "at least 2"),
        ({"network": "groups(1000)", "population_size": 10**6}, "limit of 5,000,000"),
        ({"network": "lattice(6)"}, "4 or 8 neighbours"),
        ({"network": "regular(3)", "population_size": 7}, "even"),
        ({"network": "regular(100)"}, "above 100"),
        ({"network": "regular"}, "neighbours"),
        ({"network": "small-world(3, 0.1)"}, "must be even"),
        ({"network": "small-world(4, 2)"}, "0 to 1"),
        ({"network": "scale-free(0)"}, "at least 1"),
        ({"network": "regular(100)", "population_size": 10**6}, "limit of 5,000,000"),
        ({"network": "latice"}, "Did you mean 'lattice'"),
        ({"network": "absent.csv"}, "absent.csv.*can't be read"),
        ({"network": str(PAW)}, "only describes"),
        ({"network": PAW, "population_size": 100}, "population_size = 100.*4 nodes"),
        ({"network": "ring", "update_rule": "rare-mutation"}, "rare-mutation.*network"),
    ],
    ids=str,
)
def test_a_network_that_cannot_work_is_refused_with_the_cause(given, message):
    with pytest.raises(ValueError, match=message):
        Parameters(**given)


@pytest.mark.parametrize(
    ("graph", "message"),
    [
        (nx.DiGraph(EDGES), "directed"),
        (weighted(1, 2, 3, -1), "between 2 and 3 has a negative weight"),
        (weighted(1, 2, None, 1), "between 1 and 2 has a weight that is missing"),
        (weighted(1, 2, "heavy", 1), "between 1 and 2 has a weight that is missing or not a number"),
        (weighted(1, 2, np.nan, 1), "missing"),
        (weighted(1, 2, np.inf, 1), "above 1e"),
        (weighted(1, 2, 3, 0), "3 is isolated"),
        (nx.Graph({"a": ["b"], "c": []}), "'c' is isolated"),
        (nx.MultiGraph(EDGES * 2), "parallel edges"),
        (nx.Graph(), "empty"),
    ],
)
def test_a_graph_that_cannot_work_is_refused_with_the_cause(graph, message):
    with pytest.raises(ValueError, match=message):
        Network(graph)


def test_groups_are_complete_and_in_order():
    groups = Parameters(network="groups(4)", population_size=12).graph
    assert (groups, groups.group_size) == (Network(nx.caveman_graph(3, 4)), 4)


def test_each_link_has_the_weight_of_its_edge():
    network = Network(weighted(1, 2, 3, 0.5))
    assert network.links.tolist() == [1, 2, 0, 2, 0, 1, 3, 2]
    assert network.weights.tolist() == [1, 2, 1, 3, 2, 3, 0.5, 0.5]
    assert nx.utils.graphs_equal(network.to_networkx(), weighted(1, 2, 3, 0.5))
    assert network == pickle.loads(pickle.dumps(network)) == Network(weighted(1, 2, 3, 0.5, key="t"), weight="t")
    assert PAW != network != Network(weighted(1, 2, 3, 1))
    assert network.summary == "4 nodes and 4 edges, whose weights count"
    with pytest.raises(ValueError, match="missing"):
        Network(weighted(1, 2, 3, 4), weight="duration")


def test_equal_or_ignored_weights_leave_the_digest_of_stored_cells():
    for network in (PAW, Network(weighted(3, 3, 3, 3)), Network(weighted(0, -1, None, 3), ignore_weights=True)):
        assert network.weights is None
        assert network.digest.startswith("d58d52853fb92d2a")


def test_a_weight_of_zero_is_no_edge():
    assert Network(weighted(1, 0, 1, 1)) == Network(nx.path_graph(4))


def test_self_loops_are_left_out_with_the_nodes_that_have_nothing_else():
    with pytest.warns(UserWarning, match="2 self-loops and 1 lone node"):
        assert Network(nx.Graph([("x", "x"), *EDGES, (3, 3)])) == PAW


@pytest.mark.parametrize("node", [0, (0, 0), "Myriel"])
def test_a_node_that_batch_run_takes_from_a_bare_graph_leads_to_the_remedy(node):
    with pytest.raises((TypeError, ValueError), match=r"batch_run.*Network\(graph\)"):
        Parameters(network=node)


def test_a_network_is_a_value_that_sets_the_size():
    graph = nx.Graph([("b", "a"), ("b", "c")])
    parameters = Parameters(network=graph)
    graph.add_edge("a", "c")
    network = parameters.network
    assert (parameters.population_size, network.nodes, network.degrees.tolist()) == (3, ("b", "a", "c"), [2, 1, 1])
    assert list(network.to_networkx().edges) == [("b", "a"), ("b", "c")]
    assert network == Network(nx.star_graph(2)) != Network(nx.path_graph(3))
    assert not np.iterable(network)
    assert pickle.loads(pickle.dumps(parameters)) == parameters
    assert parameters.replace(network=PAW).population_size == 4
