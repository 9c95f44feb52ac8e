"""Invasion diagrams, flows, gradients, histories and traces."""

import io

import numpy as np
import pandas as pd
import pytest
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.patches import FancyArrowPatch
from reference import S3

from reciprocity.agents import ALLD, GTFT, Reactive
from reciprocity.model import ReciprocityModel, exact, simulate
from reciprocity.plots import (
    plot_abundance,
    plot_flow,
    plot_gradient,
    plot_history,
    plot_invasions,
    plot_payoffs,
    plot_simplex,
    plot_trace,
)

NAMES = ["ALLD", "GTFT(0.1)", "ALLC"]
REIGNS = pd.DataFrame(
    {
        "generation": [0, 400, 401, 900],
        "strategy": [ALLD, Reactive(0.5, 0.5), GTFT(0.1 + 0.05), ALLD],
        "duration": [400, 1, 499, 100],
        "cooperation": [0.1, 0.5, 0.9, 0.0],
    }
)


def texts_of(artist):
    return [text.get_text() for text in artist.texts]


def streams_of(ax):
    """Return where each short piece of a stream starts, and the way that it goes."""
    (lines,) = (drawn for drawn in ax.collections if isinstance(drawn, LineCollection))
    paths = lines.get_segments()
    starts, steps = np.vstack([path[:-1] for path in paths]), np.vstack([np.diff(path, axis=0) for path in paths])
    return starts[steps.any(axis=1)], steps[steps.any(axis=1)]


def cosines(first, second):
    return (first * second).sum(axis=1) / np.hypot(*first.T) / np.hypot(*second.T)


def test_arrows_lead_from_residents_to_the_mutants_that_beat_drift():
    ax = plot_invasions(strategy_space=S3, cost=0.3)
    nodes = [patch for patch in ax.patches if not isinstance(patch, FancyArrowPatch)]
    arrows = {
        (NAMES[nodes.index(arrow.patchA)], NAMES[nodes.index(arrow.patchB)]): arrow.get_linestyle() == "solid"
        for arrow in ax.patches
        if isinstance(arrow, FancyArrowPatch)
    }
    assert arrows == {("ALLD", "GTFT(0.1)"): True, ("ALLC", "ALLD"): True, ("GTFT(0.1)", "ALLC"): False}
    shares = exact.stationary(strategy_space=S3, cost=0.3, update_rule="rare-mutation").frequencies
    assert texts_of(ax)[2:4] == [f"{shares[1]:.0%}", "GTFT(0.1)"]


def test_a_diagram_takes_a_matrix_and_shares_of_ones_own():
    matrix = exact.invasion_matrix(strategy_space="pure-memory-1", continuation=0.9)
    ax = plot_invasions(matrix, np.eye(32)[31])
    assert ax.get_title() == "The 16 commonest of 32 strategies"
    assert texts_of(ax)[-2:] == ["100%", "16"]
    assert texts_of(ax)[0].endswith("\n16  MemoryOne(1, 1, 1, 1)")
    with pytest.raises(ValueError, match="Give shares"):
        plot_invasions(matrix)
    with pytest.raises(ValueError, match="not both"):
        plot_invasions(matrix, cost=0.3)


def test_the_flow_lies_over_a_simplex_and_follows_the_trajectories():
    setting = {"strategy_space": S3, "cost": 0.7, "mutation_rate": 0.05}
    simplex = plot_simplex([[1, 0, 0]], [1], NAMES)
    assert plot_flow(ax=simplex, **setting) is simplex
    starts, steps = (values[::40] for values in streams_of(simplex))
    shares = simplex.transProjection.inverted().transform(starts).clip(min=0)
    later = [exact.trajectory(start, [1e-3], **setting)[0] for start in shares]
    assert np.median(cosines(steps, simplex.transProjection.transform(later) - starts)) > 0.99
    for line in simplex.lines:
        expected = exact.rest_points(**setting).set_index("stability").loc[[line.get_label()]]
        assert line.get_xydata() == pytest.approx(simplex.transProjection.transform(expected.to_numpy()))
    assert texts_of(simplex.get_legend()) == ["stable", "saddle"]
    with pytest.raises(ValueError, match="another order"):
        plot_flow(ax=simplex, strategy_space="allc, gtft(0.1), alld")


@pytest.mark.parametrize("projection", [None, "ternary"])
def test_a_users_point_lands_at_the_corner_that_its_place_in_names_says(projection):
    ax = plot_simplex([[1, 0, 0]], [1], NAMES, ax=Figure().add_subplot(projection=projection))
    points = [ax.plot(*corner, "o")[0] for corner in np.eye(3)]
    ax.figure.savefig(io.BytesIO(), dpi=ax.figure.dpi)
    labels = {side.label.get_text(): side.label.get_window_extent() for side in (ax.taxis, ax.laxis, ax.raxis)}
    for name, point in zip(NAMES, points, strict=True):
        place = point.get_transform().transform(point.get_xydata())[0]
        assert min(labels, key=lambda label: np.hypot(*(labels[label].corners().mean(axis=0) - place))) == name


def test_the_gradient_has_p_across_and_turns_at_the_ratio_of_cost_to_benefit():
    with pytest.raises(ValueError, match="leave out strategy_space"):
        plot_gradient(strategy_space="memory-1")
    ax = plot_gradient(cost=0.3)
    p, q = ax.collections[-1].get_paths()[0].vertices.T
    assert p - q == pytest.approx(0.3, abs=0.01)
    starts, steps = (values[::20] for values in streams_of(ax))
    assert np.median(cosines(steps, np.array([exact.selection_gradient(at, cost=0.3) for at in starts]))) > 0.99


def test_a_history_names_the_longest_reigns_however_narrow():
    ax = plot_history(REIGNS)
    assert texts_of(ax.get_legend()) == ["1  ALLD", "2  Reactive(0.5, 0.5)", "3  GTFT(0.15)"]
    assert [(text.get_position()[0], text.get_text()) for text in ax.texts[1:]] == [
        (200, "1"),
        (400.5, "2"),
        (650.5, "3"),
        (950, "1"),
    ]
    assert ax.lines[0].get_xydata().tolist() == [[0, 0.1], [400, 0.5], [401, 0.9], [900, 0], [1000, 0]]
    assert texts_of(plot_history(REIGNS, named=1).get_legend()) == ["1  ALLD"]


def test_a_history_of_a_model_follows_its_steps_under_its_residents():
    model = ReciprocityModel(initial=ALLD, mutation_rate=0.001, record_takeovers=True, rng=1)
    for _ in range(60):
        model.step()
    steps = model.datacollector.get_model_vars_dataframe()
    for run in (steps, model):
        ax = plot_history(run)
        assert list(ax.lines[0].get_ydata()[:-1]) == steps["step_cooperation"].tolist()[1:]
    assert texts_of(ax.get_legend())[0] == "1  ALLD"


def test_an_estimate_gives_its_trace_and_its_abundance():
    estimate = simulate(population_size=10, mutation_rate=0, initial="(0.9, 0.1)", horizon=100, replicates=4, rng=1)
    ax = plot_trace(estimate)
    assert ax.lines[0].get_xydata() == pytest.approx(estimate.trace[["horizon", "cooperation"]].to_numpy())
    assert ax.get_xscale() == "log"
    assert plot_abundance(estimate).collections[0].get_array()[2, 22] == 1
    with pytest.raises(ValueError, match="Give simulate a horizon"):
        plot_trace(simulate(population_size=10, generations=1000, rng=1))


def test_the_square_takes_any_table_and_names_a_strategy_that_has_none():
    given = {"population_size": 4, "mutation_rate": 0, "horizon": 3, "replicates": 2, "engine": "numpy"}
    estimate = simulate(initial="(0.9, 0.1, 0.9, 0.1)", **given)
    assert plot_abundance(estimate).collections[0].get_array()[2, 22] == 1
    wsls = simulate(initial="wsls", **given)
    ax = plot_abundance(wsls)
    assert [label.get_text() for label in ax.get_xticklabels()] == ["CC", "CD", "DC", "DD"]
    assert ax.collections[-1].get_array().argmax(axis=0).tolist() == [24, 0, 0, 24]
    assert plot_abundance(wsls, x="cd", y="DD").collections[0].get_array()[24, 0] == 1
    with pytest.raises(ValueError, match=r"no entry 'p'\. They have CC, CD"):
        plot_abundance(wsls, x="p")
    with pytest.raises(ValueError, match="sample holds CTFT"):
        plot_abundance(simulate(initial="ctft", **given))


def test_a_payoff_matrix_brings_its_names():
    ax = plot_payoffs(exact.payoff_matrix(strategy_space=S3))
    assert [label.get_text() for label in ax.get_yticklabels()] == NAMES
