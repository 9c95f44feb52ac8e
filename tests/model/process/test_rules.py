"""Users' own update rules."""

from dataclasses import dataclass

import networkx as nx
import numpy as np
import pytest
from scipy import special, stats

from reciprocity.agents import ALLC, ALLD, TF2T, TFT, WSLS, Game, payoffs
from reciprocity.model import Network, ReciprocityModel, UpdateRule, simulate
from reciprocity.model.parameters import Parameters
from reciprocity.model.process.rules import Moran

WEIGHTS = [[0, 3, 1, 0], [3, 0, 1, 0], [1, 1, 0, 1], [0, 0, 1, 0]]


class ImitateTheBest(UpdateRule):
    def revise(self, population, rng):
        players = np.arange(population.size)
        circles = [np.append(population.neighbours(i), i) for i in players]
        return players, np.array([circle[population.payoffs[circle].argmax()] for circle in circles])


@dataclass(frozen=True)
class Answers(UpdateRule):
    answer: object

    def revise(self, population, rng):
        return self.answer


@pytest.mark.parametrize(("network", "defectors"), [("ring", [2, 3, 4]), (None, list(range(7)))])
def test_a_rule_sees_its_neighbours_and_all_copy_at_once(network, defectors):
    model = ReciprocityModel(
        update_rule=ImitateTheBest(), network=network, population_size=7, mutation_rate=0, cost=0.9,
        initial=[ALLC] * 3 + [ALLD] + [ALLC] * 3,
    )  # fmt: skip
    model.step()
    assert model.engine == "numpy"
    assert [place for place, player in enumerate(model.agents) if player.strategy == ALLD] == defectors


def test_one_at_a_time_runs_n_times_and_sees_true_fresh_payoffs():
    seen = []

    class Sweep(UpdateRule):
        one_at_a_time = True

        def revise(self, population, rng):
            seen.append((population.payoffs.tolist(), population.selection_strength))
            return len(seen) % 3, 0

    given = {"population_size": 3, "mutation_rate": 0, "game": Game(3, 0, 5, 1), "selection_strength": 2}
    ReciprocityModel(update_rule=Sweep, initial=[ALLD, ALLC, ALLC], **given).step()
    np.testing.assert_allclose([payoffs for payoffs, _ in seen], [[5, 1.5, 1.5], [3, 3, 0], [1, 1, 1]], atol=1e-12)
    assert seen[0][1] == 2


@pytest.mark.parametrize(("answer", "mutants"), [(([1, 3], [1, 0]), [1, 3]), (([], []), [])])
def test_only_those_who_revise_mutate(answer, mutants):
    model = ReciprocityModel(update_rule=Answers(answer), population_size=5, mutation_rate=1, initial=ALLD)
    model.step()
    assert [place for place, player in enumerate(model.agents) if player.strategy != ALLD] == mutants


@pytest.mark.parametrize(
    ("answer", "error", "message"),
    [
        (None, TypeError, "two arrays"),
        (np.arange(5), TypeError, "two arrays"),
        (([0, 1], [2]), ValueError, "same length"),
        (([0], [5]), ValueError, "player 5.*0 to 4"),
        (([-1], [0]), ValueError, "player -1"),
        (([0], [1.5]), TypeError, "integers"),
        (([True, False], [0, 1]), TypeError, "integers"),
        (([[0, 1]], [[1, 2]]), TypeError, "flat"),
        (([2, 2], [0, 1]), ValueError, "player 2 revise more than once"),
        (([0, 1], [ALLD]), ValueError, "same length"),
        (([0, 1], [ALLD, 1]), TypeError, "only strategies or only players"),
        (([0], ["alld"]), TypeError, "'alld' is no Strategy"),
    ],
    ids=str,
)
def test_what_a_rule_returns_is_checked(answer, error, message):
    model = ReciprocityModel(update_rule=Answers(answer), population_size=5)
    with pytest.raises(error, match=rf"Answers\.revise.*{message}"):
        model.step()


def look(ask, **given):
    """Return what `ask(population, rng)` answers in each revision of one step, in which nobody revises."""
    answers = []

    class Looks(UpdateRule):
        def revise(self, population, rng):
            answers.append(ask(population, rng))
            return [], []

    ReciprocityModel(update_rule=Looks, rng=1, **given).step()
    return answers


@pytest.mark.parametrize("network", [None, Network(nx.from_numpy_array(np.array(WEIGHTS)))])
def test_a_rule_sees_strategies_and_true_pair_payoffs(network):
    players, game = [TFT, ALLC, ALLD, WSLS], Game(13, 10, 15, 11)
    matrix = np.array([[payoffs(own, other, game, error_rate=0.1)[0] for other in players] for own in players])

    def ask(population, rng):
        assert list(population.strategies) == players
        np.testing.assert_allclose(population.pair_payoffs(np.arange(4)[:, None], np.arange(4)), matrix)
        assert population.pair_payoffs(2, 1) == pytest.approx(matrix[2, 1])
        assert [population.payoff_if(i, players[i]) for i in range(4)] == pytest.approx(population.payoffs)
        longer = [payoffs(TF2T, players[other], game, error_rate=0.1)[0] for other in population.co_players(3)]
        assert population.payoff_if(3, TF2T) == pytest.approx(np.mean(longer))
        return population.payoff_if(0, ALLD)

    [payoff] = look(ask, initial=players, population_size=4, game=game, error_rate=0.1, network=network)
    assert payoff == pytest.approx(np.average(matrix[2, 1:], weights=[3, 1, 0] if network else None))


def test_with_roles_a_rule_looks_to_one_role_and_plays_the_other():
    def ask(population, rng):
        with pytest.raises(ValueError, match="one role, who never play"):
            population.pair_payoffs([0], [1])
        assert (population.neighbours(4).tolist(), population.co_players(4).tolist()) == ([3, 5], [0, 1, 2])
        return population.draw(2, rng), population.draw(3, rng), population.payoff_if(3, ALLC)

    given = {"population_size": 6, "strategy_space": [ALLD], "second_space": [TFT], "second_game": Game(3, -7, 5, 1)}
    assert look(ask, **given) == [(ALLD, TFT, pytest.approx(-7))]
    with pytest.raises(ValueError, match="player 0 copy player 5, who has the other role"):
        ReciprocityModel(update_rule=Answers(([0], [5])), **given).step()


class Ponders(UpdateRule):
    """Introspection, as a user would write it."""

    one_at_a_time = True

    def revise(self, population, rng):
        player = rng.integers(population.size)
        strategy = population.draw(player, rng)
        adopts = rng.random() < population.fermi(population.payoff_if(player, strategy) - population.payoffs[player])
        return [player], [strategy if adopts else population.strategies[player]]


def test_a_users_rule_runs_for_two_players_with_a_role_each():
    given = {"population_size": 2, "strategy_space": "allc, alld", "cost": 0.1, "second_game": Game.donation(0.6)}
    given |= {"mutation_rate": 0, "selection_strength": 3}
    estimate = simulate(update_rule=Ponders, generations=3000, rng=1, **given)
    # A generation's correlation with the next is 1/4, so the standard error is about 0.012.
    np.testing.assert_allclose(estimate.roles["cooperation"], special.expit([-0.3, -1.8]), atol=0.05)
    for draw in ("random_neighbours", "fit_neighbours"):
        with pytest.raises(ValueError, match=f"{draw} has nobody to draw"):
            look(lambda population, rng, draw=draw: getattr(population, draw)([0], rng), **given)


def test_migration_reaches_a_rule_that_only_asks_for_neighbours():
    given = {"network": "ring", "population_size": 9, "migration": 0.3, "generations_per_step": 400}
    circles = look(lambda population, rng: len(population.neighbours(0)), **given)
    assert set(circles) == {2, 8}
    assert stats.binomtest(circles.count(8), 400, 0.3).pvalue > 1e-4


@pytest.mark.parametrize(
    ("ask", "message"),
    [
        (lambda population, rng: population.payoff_if(-1, ALLD), "player -1 is not one of 0 to 4"),
        (lambda population, rng: population.payoff_if([0, 1], ALLD), "one player at a time"),
        (lambda population, rng: population.payoff_if(0, "alld"), "Strategy"),
        (lambda population, rng: population.pair_payoffs([0, 1], [1, 2, 3]), "can't match"),
        (lambda population, rng: population.draw(0.5, rng), "integers"),
        (lambda population, rng: population.strategies.fill(ALLD), "read-only"),
    ],
)
def test_what_a_rule_asks_is_checked(ask, message):
    with pytest.raises((TypeError, ValueError), match=message):
        look(ask, population_size=5)


def test_a_rule_hands_out_strategies_and_who_keeps_its_own_stays_in_its_lineage():
    given = {"population_size": 3, "mutation_rate": 0, "initial": [ALLD, ALLD, TFT]}
    model = ReciprocityModel(update_rule=Answers(([0, 2], [ALLC, TFT])), **given)
    lineage = model.follow([model.agents[2]])
    model.step()
    assert [player.strategy for player in model.agents] == [ALLC, ALLD, TFT]
    assert model.mean_payoff == pytest.approx(0.25)
    assert lineage.count == 1
    with pytest.raises(ValueError, match="remembers more"):
        ReciprocityModel(update_rule=Answers(([0], [WSLS])), **given).step()


def test_rules_by_name():
    assert Parameters(update_rule="Death–Birth").update_rule == "death-birth"
    assert Parameters(update_rule=Moran()).update_rule == "moran"
    assert isinstance(Parameters(update_rule="imitate-the-best").rule, ImitateTheBest)
    assert Parameters(**Parameters(update_rule=Answers(3)).as_plain()).rule == Answers(3)
    with pytest.raises(ValueError, match="Did you mean 'ImitateTheBest'"):
        Parameters(update_rule="ImitateBest")


def test_the_compiled_engine_says_why_it_cannot_run_a_users_rule():
    with pytest.raises(ValueError, match=r"ImitateTheBest.*numpy"):
        ReciprocityModel(update_rule=ImitateTheBest(), engine="compiled")
