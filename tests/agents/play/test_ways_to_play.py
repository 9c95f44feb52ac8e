"""Turns, perception errors and environments: against exact values, the general solver, and games played out."""

import json
from collections import defaultdict
from itertools import product
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from reciprocity.agents import (
    ALLC,
    ALLD,
    CTFT,
    TFT,
    WSLS,
    Automaton,
    Game,
    Informed,
    MemoryOne,
    MemoryThree,
    Reactive,
    StatefulStrategy,
    StochasticGame,
    cooperation_rates,
    payoffs,
)
from reciprocity.agents.games.interaction import TURNS, Interaction
from reciprocity.agents.play.arena import Arena
from reciprocity.agents.play.matches import environment_shares, pair_by_pair
from reciprocity.agents.play.rows import RowFormat
from reciprocity.agents.strategies.kinds import KIND_BY_LENGTH

CASES = json.loads((Path(__file__).parents[2] / "data" / "ways_to_play.json").read_text(encoding="utf-8"))
GAMES = Game(3, 0, 5, 1), Game(2, -1, 3, 0), Game(4, 1, 5, -2)
COMMONS = StochasticGame(GAMES[:2], [[1, 0, 0], [1, 1, 1]])
#: The first round decides between two environments that are never left.
FORK = StochasticGame(GAMES, [[[0, 1, 0], [0, 0.5, 0.5], [0, 0, 1]], [[0, 1, 0]] * 3, [[0, 0, 1]] * 3])

chances = st.sampled_from([0, 1, 0.3]) | st.floats(0, 1)
games = st.sampled_from([GAMES[0], COMMONS, FORK, StochasticGame(GAMES[1:], [[0.9, 0.5, 0], [1, 0.2, 0.1]])])


@st.composite
def tables(draw, lengths):
    length = draw(st.sampled_from(lengths))
    return KIND_BY_LENGTH[length](draw(st.lists(chances, min_size=length, max_size=length)), opening=draw(chances))


def strategies(game, plain):
    return plain if isinstance(game, Game) else plain | st.builds(Informed, *[plain] * len(game.games))


def strategy_of(case):
    if "informed" in case:
        return Informed(*(KIND_BY_LENGTH[len(table)](table) for table in case["informed"]))
    return (
        KIND_BY_LENGTH[len(case["table"])](case["table"], opening=case["opening"])
        if "table" in case
        else Automaton(**case)
    )


@pytest.mark.parametrize("case", CASES["pairs"], ids=range(len(CASES["pairs"])))
def test_exact_values(case):
    pair, listed = (strategy_of(case["first"]), strategy_of(case["second"])), [Game(*game) for game in case["games"]]
    setting = {name: case[name] for name in ("turns", "error_rate", "perception_error", "continuation")}
    setting["game"] = StochasticGame(listed, case["transitions"]) if case["transitions"] else listed[0]
    assert cooperation_rates(*pair, **setting) == pytest.approx(case["cooperation"], abs=1e-11)
    assert payoffs(*pair, **setting) == pytest.approx(case["payoffs"], abs=1e-11)


@settings(max_examples=150)
@given(st.data(), games, st.sampled_from(TURNS), st.sampled_from([0, 1e-9, 0.05]), st.sampled_from([1, 0.9, 0]))
def test_each_fast_path_agrees_with_the_general_solver(data, game, turns, errors, continuation):
    misperception = data.draw(st.sampled_from([0, 0.1]))
    pair = [data.draw(strategies(game, tables([2, 4] if misperception else [2, 4, 16]))) for _ in range(2)]
    interaction = Interaction(game, turns, errors or (1e-9 if continuation < 1 else 0), misperception, continuation)
    fast = RowFormat.fitting(pair, interaction)
    general = fast._replace(entries=max(fast.entries, 4), automata=True)
    found, expected = (Arena(one, interaction).round_robin(one.encode(pair).tables) for one in (fast, general))
    np.testing.assert_allclose(found, expected, atol=1e-11)


class Mind:
    """What a player remembers in a game that is played out, by the words of the manual."""

    def __init__(self, strategy):
        self.parts = strategy.tables if isinstance(strategy, Informed) else (strategy,)
        self.start = tuple(part.start if isinstance(part, StatefulStrategy) else ("CC", "CC") for part in self.parts)

    def wish(self, memory, environment):
        part, own = self.parts[environment % len(self.parts)], memory[environment % len(self.parts)]
        return part.act(own) if isinstance(part, StatefulStrategy) else part.respond(*own)

    def take_in(self, memory, own, other):
        return tuple(
            part.update(old, own, other)
            if isinstance(part, StatefulStrategy)
            else ((own + old[0])[: part.memory], (other + old[1])[: part.memory])
            for part, old in zip(self.parts, memory, strict=True)
        )


def played_out(leader, follower, game, alternating, errors, misperception, continuation):
    """Return both players' cooperation and payoff, by following every course of the game for 25 rounds."""

    def moves(wish):
        return ("C", errors + (1 - 2 * errors) * wish), ("D", 1 - errors - (1 - 2 * errors) * wish)

    def sights(move):
        return [(move, 1 - misperception), ("CD"[move == "C"], misperception)][: 1 + (misperception > 0)]

    first, second, listed = Mind(leader), Mind(follower), getattr(game, "games", [game])
    courses, totals = {(first.start, second.start, None, 0): 1.0}, np.zeros(4)
    for round_number in range(25):
        following = defaultdict(float)
        for (own, other, last, place), weight in courses.items():
            for a, a_chance in moves(first.wish(own, place) if round_number else leader.opening):
                for a_seen, a_sight in sights(a):
                    ready = second.take_in(other, last, a_seen) if alternating and round_number else other
                    wish = second.wish(ready, place) if round_number else follower.opening
                    for b, b_chance in moves(wish):
                        chance, outcome = weight * a_chance * a_sight * b_chance, ["CC", "CD", "DC", "DD"].index
                        earned = [listed[place].payoffs[outcome(both)] for both in (a + b, b + a)]
                        share = (1 - continuation) * continuation**round_number * chance
                        totals += share * np.array([a == "C", earned[0], b == "C", earned[1]])
                        after = ready if alternating else second.take_in(ready, b, a_seen)
                        changes = enumerate(game.transitions[place][(a + b).count("D")])
                        for (b_seen, b_sight), (target, change) in product(sights(b), changes):
                            if change:
                                course = first.take_in(own, a, b_seen), after, b if alternating else None, target
                                following[course] += chance * b_sight * change
        courses = following
    return totals


@settings(max_examples=40)
@given(st.data(), games, st.sampled_from(TURNS), st.sampled_from([0, 0.05]), st.sampled_from([0, 0.2]))
def test_games_played_out_move_by_move(data, game, turns, errors, misperception):
    plain = tables([2, 4]) | st.just(CTFT)
    first = data.draw(strategies(game, plain))
    second = data.draw(tables([2, 16]) if first == CTFT else plain)
    rules = game, turns == "alternating", errors, misperception, 0.3
    expected = (played_out(first, second, *rules) + played_out(second, first, *rules)[[2, 3, 0, 1]]) / 2
    found = pair_by_pair([first], [second], interaction := Interaction(game, turns, errors, misperception, 0.3))[:, 0]
    np.testing.assert_allclose(found + [0, interaction.base_payoff] * 2, expected, atol=1e-11)


def test_round_one_can_decide_the_environment_for_ever():
    assert payoffs(Reactive(1, 1, opening=0), ALLC, FORK) == (3, 3)
    assert payoffs(ALLC, ALLC, FORK) == (2, 2)
    assert environment_shares([ALLC, ALLD], [ALLD, ALLD], Interaction(FORK)) == pytest.approx(
        np.array([[0, 0.5, 0.5], [0, 0, 1]])
    )


def test_each_role_earns_by_its_own_game():
    for first, game, second_game in [
        (TFT, *GAMES[:2]),
        (WSLS, *GAMES[1:]),
        (CTFT, *GAMES[:2]),
        (WSLS, COMMONS, StochasticGame(GAMES[1:], COMMONS.transitions)),
    ]:
        second, setting = Reactive(0.9, 0.2), {"error_rate": 0.01, "phenotypic_noise": 0.2}
        interaction = Interaction(game, error_rate=0.01, noise=0.2, second_game=second_game)
        found = pair_by_pair([first], [second], interaction)[1::2, 0] + interaction.base_payoff
        expected = payoffs(first, second, game, **setting)[0], payoffs(first, second, second_game, **setting)[1]
        assert found == pytest.approx(expected, abs=1e-12)


@pytest.mark.parametrize("setting", [{"turns": "alternating"}, {"perception_error": 0.2}, {"game": COMMONS}])
def test_noise_is_a_mixture_with_random_reactive_strategies(setting):
    setting, rng, count = {"game": Game(9, 0, 1, 4)} | setting, np.random.default_rng(1), 4000

    def phenotypes(genotype, noise):
        return [Reactive(*rng.random(2)) if rng.random() < noise else genotype for _ in range(count)]

    first, second, interaction = Reactive(0.9, 0.2), Reactive(0.3, 0.6), Interaction(**setting)
    earned = pair_by_pair(phenotypes(first, 0.3), phenotypes(second, 0.6), interaction)[1::2] + interaction.base_payoff
    missed = np.abs(earned.mean(axis=1) - payoffs(first, second, phenotypic_noise=(0.3, 0.6), **setting))
    assert (missed < 4 * earned.std(axis=1) / np.sqrt(count)).all()


def test_published_payoffs_under_alternating_turns():
    """Park, Nowak and Hilbe (2022)."""
    setting, firm = (
        {"turns": "alternating", "cost": 1, "benefit": 3, "error_rate": 0.02},
        MemoryOne(1, 0, 1, 0.6484547461),
    )
    assert payoffs(firm, firm, **setting)[0] == pytest.approx(1.9038461538, abs=1e-9)
    assert payoffs(WSLS, WSLS, **setting)[0] == pytest.approx(1)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: StochasticGame(GAMES * 2, []), "1 to 4 environments"),
        (lambda: StochasticGame(GAMES[:2], [[1, 0, 0]]), "a row for each environment"),
        (lambda: StochasticGame(GAMES[:2], [[1, 0, 0, 0], [1, 1, 1]]), "two, one and no cooperators"),
        (lambda: StochasticGame(GAMES[:2], [[1, 0, 2], [1, 1, 1]]), r"transitions\[0\] for no cooperator"),
        (lambda: StochasticGame(GAMES, [[1, 0, 0]] * 3), "a chance for each environment"),
        (lambda: StochasticGame(GAMES, [[[0.3, 0.3, 0.3]] * 3] * 3), "add up to 1"),
        (lambda: Informed(WSLS), "two or more"),
        (lambda: payoffs(Informed(WSLS, ALLD), TFT), "tables for 2 environments, but the game has 1"),
        (lambda: payoffs(TFT, TFT, turns="alternate"), "alternating"),
        (lambda: payoffs(TFT, TFT, perception_error=0.6), "perception_error"),
        (lambda: payoffs(MemoryThree([1] * 64), TFT, FORK, perception_error=0.1, turns="alternating"), "limit"),
    ],
)
def test_what_cant_be_played_is_refused(make, message):
    with pytest.raises((ValueError, TypeError), match=message):
        make()
