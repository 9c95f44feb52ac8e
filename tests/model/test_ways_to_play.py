"""Whole populations in other games: turns, perception errors, environments, and a user's own game."""

import json
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pytest

from reciprocity.agents import ALLC, ALLD, TFT, Game, RepeatedGame, StochasticGame, cooperation_rates, examine, payoffs
from reciprocity.model import ReciprocityModel, exact, simulate

CASES = json.loads((Path(__file__).parents[1] / "data" / "ways_to_play.json").read_text(encoding="utf-8"))
RICH_AND_POOR = [Game.donation(1, 1.8), Game.donation(1, 1.3)]
COMMONS = StochasticGame(RICH_AND_POOR, [[1, 0, 0], [1, 1, 1]])
CALLS = []


@dataclass(frozen=True)
class Kin(RepeatedGame):
    relatedness: float

    def play(self, own, other):
        CALLS.append((own, other))
        chances = np.array([self.relatedness, 1 - self.relatedness])
        rates = [cooperation_rates(own, partner)[0] for partner in (own, other)]
        return chances @ rates, chances @ [payoffs(own, partner, cost=0.7)[0] for partner in (own, other)]


@dataclass(frozen=True)
class Answering(RepeatedGame):
    answer: object

    def play(self, own, other):
        return self.answer


@pytest.mark.parametrize("case", CASES["rare_mutations"], ids=["turns", "perception", "environments"])
def test_exact_values_with_rare_mutations(case):
    setting = {name: value for name, value in case.items() if name not in ("games", "transitions", "cooperation")}
    games = [Game(*game) for game in case["games"]]
    result = exact.stationary(
        game=StochasticGame(games, case["transitions"]) if len(games) > 1 else games[0], **setting
    )
    assert result.cooperation == pytest.approx(case["cooperation"], abs=1e-10)


@pytest.mark.parametrize(
    ("last", "space", "cooperation"),
    [
        (1, "informed(pure-memory-1)", 0.8111527782),
        (1, "pure-memory-1", 0.0696658164),
        (0, "informed(pure-memory-1)", 0.8739771436),
        (0, "pure-memory-1", 0.9627260463),
    ],
)
def test_the_value_of_information(last, space, cooperation):
    """Kleshnina, Hilbe, Šimsa, Chatterjee and Nowak (2023)."""
    game = StochasticGame(RICH_AND_POOR, [[1, 0, 0], [1, 1, last]])
    result = exact.stationary(game=game, strategy_space=space, update_rule="rare-mutation", error_rate=0.01)
    assert result.cooperation == pytest.approx(cooperation, abs=1e-9)


@pytest.mark.parametrize("engine", ["numpy", "compiled"])
@pytest.mark.parametrize(
    ("space", "play"),
    [
        ("reactive", {"turns": "alternating"}),
        ("memory-1", {"turns": "alternating", "perception_error": 0.05, "continuation": 0.9, "game": COMMONS}),
        ("informed(memory-1)", {"game": COMMONS}),
        ("reactive-2 + automata-2", {"perception_error": 0.05}),
        ("alld, tft, wsls", {"game": Kin(0.2)}),
    ],
)
def test_players_earn_what_their_pairs_do(space, play, engine):
    model = ReciprocityModel(
        strategy_space=space,
        population_size=5,
        mutation_rate=0.3,
        generations_per_step=20,
        engine=engine,
        rng=1,
        **play,
    )
    model.step()
    for player in model.agents:
        games = [payoffs(player.strategy, other.strategy, **play)[0] for other in model.agents if other is not player]
        assert player.payoff == pytest.approx(np.mean(games), abs=1e-12)


@pytest.mark.parametrize("space", ["automata-3", "memory-1"])
def test_remembered_games_stay_right_while_many_mutants_come_and_go(space):
    """The strategies present number now more and now fewer than the eight of one vector."""
    model = ReciprocityModel(strategy_space=space, error_rate=0.01, mutation_rate=0.05, generations_per_step=7, rng=1)
    present = set()
    for _ in range(40):
        model.step()
        games, now = model.payoff_matrix, model.snapshot()
        np.testing.assert_allclose(now.payoffs, (games.sum(axis=1) - games.diagonal()) / 99, atol=1e-12)
        present.add(len(now.strategies) > 8)
    assert present == {True, False}


def test_a_users_game_is_asked_once_for_each_pair_of_a_finite_set():
    setting = {"strategy_space": "alld, tft, allc", "population_size": 10, "mutation_rate": 0.1, "update_rule": "moran"}
    CALLS.clear()
    result = exact.stationary(game=Kin(0.2), **setting)
    assert len(CALLS) == 9
    CALLS.clear()
    estimate = simulate(game=Kin(0.2), precision=0.005, rng=1, **setting)
    assert len(CALLS) == 9
    assert estimate.cooperation == pytest.approx(result.cooperation, abs=0.01)
    assert exact.stationary(game=Kin(0), **setting).cooperation == pytest.approx(
        exact.stationary(cost=0.7, **setting).cooperation
    )


def test_in_other_spaces_a_users_game_runs_in_python_and_remembers_its_pairs():
    CALLS.clear()
    model = ReciprocityModel(game=Kin(0.2), population_size=5, mutation_rate=0.2, generations_per_step=20, rng=1)
    model.step()
    assert model.engine == "numpy"
    assert 25 < len(CALLS) == len(set(CALLS))
    earned = model.payoff_matrix
    assert [player.payoff for player in model.agents] == pytest.approx((earned.sum(axis=1) - earned.diagonal()) / 4)


def test_a_users_game_is_charged_for_complexity():
    free, charged = (
        exact.payoff_matrix(game=Kin(0.2), strategy_space=[ALLD, TFT], complexity_cost=c) for c in (0, 0.1)
    )
    assert (free - charged).to_numpy() == pytest.approx(np.array([[0, 0], [0.1, 0.1]]))


@pytest.mark.parametrize(
    "ignored",
    [
        {"error_rate": 0.1},
        {"turns": "alternating"},
        {"perception_error": 0.1},
        {"continuation": 0.5},
        {"phenotypic_noise": 0.1},
        {"cost": 0.3},
    ],
)
def test_what_a_users_game_would_ignore_is_refused(ignored):
    with pytest.raises(ValueError, match=next(iter(ignored))):
        ReciprocityModel(game=Kin(0.2), **ignored)


@pytest.mark.parametrize("answer", [None, 0.5, (2, 0), (0.5, float("nan")), (0.5, 1, 2), ("C", 1), ((1, 1), (0, 0))])
def test_a_wrong_answer_names_the_game(answer):
    with pytest.raises(ValueError, match=r"Answering\(.*\).play\(ALLC, TFT\) must return two numbers"):
        payoffs(ALLC, TFT, Answering(answer))


def test_examine_refuses_a_users_game():
    with pytest.raises(ValueError, match="can't look into Kin"):
        examine(TFT, Kin(0.2))
