from itertools import product
from unittest import mock

import numpy as np
import pytest
from generators import of_kind
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from reciprocity.agents import (
    ALLC,
    ALLD,
    AON2,
    AON3,
    CAPRI,
    CTFT,
    GRIM,
    GTFT,
    TFT,
    TFT_ATFT,
    WSLS,
    Automaton,
    Counting,
    Game,
    Informed,
    MemoryOne,
    MemoryThree,
    MemoryTwo,
    ReactiveN,
    StochasticGame,
    examine,
    payoffs,
)
from reciprocity.agents.games.interaction import TURNS, Interaction
from reciprocity.agents.play.matches import pair_by_pair

costs = st.floats(0.05, 0.95)
inner = st.floats(0.01, 0.99)
entries = st.sampled_from([0.0, 1.0]) | inner
PURE_REPLIES = [MemoryOne(*table) for table in product((0, 1), repeat=4)]


@pytest.mark.parametrize(
    ("strategy", "cost", "nash", "partner", "rival"),
    [
        (TFT, 0.5, True, True, True), (ALLD, 0.5, True, False, True), (ALLC, 0.5, False, False, False),
        (GRIM, 0.5, True, True, True), (WSLS, 0.5, True, True, False), (WSLS, 0.51, False, False, False),
        (GTFT(0.5), 0.5, True, True, False), (GTFT(0.500001), 0.5, False, False, False),
        (AON2, 0.66, True, True, False), (AON2, 0.67, False, False, False),
    ],
)  # fmt: skip
def test_the_classics(strategy, cost, nash, partner, rival):
    report = examine(strategy, Game.donation(cost))
    assert (report.is_nash, report.is_partner, report.is_rival) == (nash, partner, rival)


@settings(max_examples=40)
@given(costs, entries, entries, entries, entries)
def test_partner_condition_for_reactive_two(cost, cc, cd, dc, dd):
    """Glynatsi, Akin, Nowak and Hilbe (2024)."""
    margins = 1 - cost / 2 - (cd + dc) / 2, 1 - cost - dd
    assume(min(map(abs, margins)) > 1e-6)
    for first in (1, cc):
        report = examine(ReactiveN(first, cd, dc, dd), Game.donation(cost))
        assert report.is_partner == (first == 1 and min(margins) > 0)


@settings(max_examples=25)
@given(costs, st.lists(entries, min_size=1, max_size=3))
def test_partner_condition_for_counting_strategies(cost, after_defections):
    margins = [1 - k * cost / len(after_defections) - chance for k, chance in enumerate(after_defections, 1)]
    assume(min(map(abs, margins)) > 1e-6)
    assert examine(Counting(1, *after_defections), Game.donation(cost)).is_partner == (min(margins) > 0)


@settings(max_examples=40)
@given(
    of_kind(MemoryOne, 4, entries), st.sampled_from([0, 0.03]), st.sampled_from([1, 0.8]), st.permutations([0, 1, 3, 5])
)
def test_no_pure_memory_one_reply_beats_the_best_response(strategy, errors, continuation, game):
    game = Game(*game)
    replies = [MemoryOne(*reply.probabilities, opening=first) for reply in PURE_REPLIES for first in (0, 1)]
    games = np.array([payoffs(reply, strategy, game, errors, continuation) for reply in replies])
    report = examine(strategy, game, errors, continuation)
    assert report.best_payoff == pytest.approx(games[:, 0].max(), abs=1e-9)
    assert report.largest_deficit == pytest.approx((games[:, 0] - games[:, 1]).max(), abs=1e-9)
    assert payoffs(report.best_response, strategy, game, errors, continuation)[0] == pytest.approx(report.best_payoff)
    assert report.self_payoff == pytest.approx(payoffs(strategy, strategy, game, errors, continuation)[0])


@settings(max_examples=40)
@given(of_kind(MemoryOne, 4, entries))
def test_without_errors_the_search_starts_from_mutual_cooperation(strategy):
    game = Game(3, 0, 5, 1)
    best = max(payoffs(reply, strategy, game, continuation=1 - 1e-13)[0] for reply in PURE_REPLIES)
    assert examine(strategy, game).best_payoff == pytest.approx(best, abs=1e-6)


def test_the_best_response_to_memory_three_earns_what_it_promises():
    rng = np.random.default_rng(1)
    strategy = MemoryThree(rng.random(64))
    report = examine(strategy)
    assert payoffs(report.best_response, strategy)[0] == pytest.approx(report.best_payoff)
    for flipped in np.eye(64):
        reply = MemoryThree(abs(report.best_response.table - flipped))
        assert payoffs(reply, strategy)[0] <= report.best_payoff + 1e-12


@settings(max_examples=15)
@given(of_kind(MemoryOne, 4))
def test_a_strategy_never_does_better_against_itself_than_the_best_response(strategy):
    report = examine(strategy)
    assert report.self_payoff <= report.best_payoff + 1e-12


def test_the_rarest_of_moves_decides_the_long_run():
    assert examine(MemoryOne(1, 0, 0, 0)).against["ALLD"] == (0, 0)
    assert examine(MemoryOne(0, 1, 1, 1e-200)).self_cooperation == pytest.approx(0, abs=1e-12)
    assert examine(MemoryOne(1 - 1e-15, 0, 0, 0)).self_cooperation == 0


def test_errors_change_the_verdict_and_the_report_says_how_it_judged():
    assert "without errors, from a history of mutual cooperation; tolerance" in " ".join(str(examine(GRIM)).split())
    with_errors = examine(GRIM, error_rate=0)
    assert "rare errors" in with_errors.conditions
    assert (with_errors.self_cooperation, with_errors.is_partner) == (1, False)
    assert with_errors.self_cooperation_with_errors == pytest.approx(0, abs=1e-12)


@pytest.mark.parametrize("strategy", [TFT_ATFT, CAPRI])
def test_friendly_rivals(strategy):
    """Yi, Baek and Choi (2017), and Murase and Baek (2020)."""
    report = examine(strategy)
    assert (report.is_partner, report.is_rival, report.self_cooperation_with_errors) == (True, True, 1)


def test_all_or_none_holds_up_to_the_cost_that_its_memory_allows():
    assert examine(AON3, cost=0.74).is_partner and not examine(AON3, cost=1.52, benefit=2).is_partner


def test_the_report_says_which_order_it_read():
    published = "cdcddccdcdccdccd"
    right, misread = examine(published, order="by player"), examine(published)
    assert (right.strategy, right.order, misread.order) == (TFT_ATFT, "by-player", "newest-first")
    assert examine(f"({published}, order=by-player)").order == "by-player"
    assert "in the order by-player, these entries are TFT_ATFT" in str(misread)
    assert "CC/DC=0" in str(right)


def test_the_report_counts_the_mutants_resisted():
    setting = {"strategy_space": "alld, allc", "population_size": 10, "selection_strength": 0}
    assert examine(WSLS, **setting).as_dict()["mutants_resisted"] == pytest.approx(10)


@settings(max_examples=20)
@given(of_kind(MemoryOne, 4, entries), st.sampled_from([None, 0, 0.03]), st.sampled_from([1, 0.8]))
def test_a_table_written_as_an_automaton_gets_the_same_report(table, errors, continuation):
    automaton = Automaton(table.probabilities, [(0, 1, 2, 3)] * 4)
    first, second = (examine(strategy, "3,0,5,1", errors, continuation) for strategy in (table, automaton))
    for name in "best_payoff", "largest_deficit", "self_payoff", "self_cooperation", "self_cooperation_with_errors":
        assert getattr(second, name) == pytest.approx(getattr(first, name), abs=1e-11)
    assert np.array([*second.against.values()]) == pytest.approx(np.array([*first.against.values()]), abs=1e-11)


@pytest.mark.parametrize("errors", [0, 0.05])
@pytest.mark.parametrize("automaton", [CTFT, Automaton([1, 0, 0, 0.5], [(0, 1), (2, 2), (3, 1), (0, 3)], start=1)])
def test_the_best_response_to_an_automaton_earns_what_is_claimed(automaton, errors):
    report = examine(automaton, error_rate=errors)
    assert payoffs(report.best_response, automaton, error_rate=errors)[0] == pytest.approx(report.best_payoff)
    assert max(payoffs(reply, automaton, error_rate=errors)[0] for reply in PURE_REPLIES) <= report.best_payoff + 1e-12


def test_a_trigger_that_never_forgives_is_a_partner_only_without_errors():
    trigger = Automaton([1, 0], [(0, 1), (1, 1)])
    assert examine(trigger).is_partner and not examine(trigger, error_rate=0).is_partner


def test_a_chance_near_one_is_printed_with_the_digit_that_decides():
    report = str(examine(MemoryOne(0.999986, 0, 0, 0.99999997), continuation=0.99999999))
    assert "C/C=0.999986" in report and "D/D=0.99999997" in report and "continuation 0.99999999" in report


def test_published_replies_under_alternating_turns():
    """Park, Nowak and Hilbe (2022)."""
    setting = {"turns": "alternating", "cost": 1, "benefit": 3, "error_rate": 0.02}
    firm, report = examine(MemoryOne(1, 0, 1, 0.6484547461), **setting), examine(WSLS, **setting)
    assert firm.is_nash and firm.best_payoff == pytest.approx(1.9038461538)
    assert (report.self_payoff, report.best_payoff) == pytest.approx((1, 1.940032))
    assert "alternating" in report.conditions


@settings(max_examples=25)
@given(st.floats(0.05, 0.95), entries, entries, entries)
def test_partner_condition_under_alternating_turns(cost, cd, dc, dd):
    margins = 1 - cost * dd / (1 - cost) - cd, 1 - cost * dc - cd
    assume(min(map(abs, margins)) > 1e-6)
    assert examine(MemoryOne(1, cd, dc, dd), cost=cost, turns="alternating").is_partner == (min(margins) > 0)


COMMONS = StochasticGame([Game.donation(1, 1.8), Game.donation(1, 1.3)], [[1, 0, 0], [1, 1, 1]])
WEATHER = StochasticGame([Game(3, 0, 5, 1), Game(2, 1, 2.5, 0)], [[0.9, 0.3, 0.1], [0.7, 0.2, 0]])


@settings(max_examples=30)
@given(
    of_kind(MemoryOne, 4, entries),
    of_kind(MemoryOne, 4, entries),
    st.sampled_from([COMMONS, WEATHER]),
    st.sampled_from(TURNS),
    st.sampled_from([(0, 1), (0.03, 1), (0.03, 0.8)]),
)
def test_the_best_reply_in_each_seat_is_the_best_pure_informed_one(rich, poor, game, turns, conditions):
    strategy, interaction = Informed(rich, poor), Interaction(game, turns, conditions[0], continuation=conditions[1])
    openers = [MemoryOne(*reply.probabilities, opening=first) for reply in PURE_REPLIES for first in (0, 1)]
    replies = [Informed(*tables) for tables in product(openers, PURE_REPLIES)]
    with mock.patch.object(Interaction, "rounds", interaction.rounds._replace(seatings=1)):  # the first always leads
        leading = pair_by_pair(replies, [strategy] * len(replies), interaction)[[1, 3]]
        following = pair_by_pair([strategy] * len(replies), replies, interaction)[[3, 1]]
    own, other = np.stack([leading, following], axis=1) + interaction.base_payoff
    report = examine(strategy, game, *conditions, turns=turns)
    assert report.best_payoff == pytest.approx(own.max(axis=1).mean(), abs=1e-9)
    assert report.largest_deficit == pytest.approx((own - other).max(axis=1).mean(), abs=1e-9)
    earned = payoffs(report.best_response, strategy, game, *conditions, turns=turns)[0]
    assert earned == pytest.approx(report.best_payoff - report.response_shortfall, abs=1e-8)


@pytest.mark.parametrize(
    ("strategy", "game", "turns"),
    [
        *product([MemoryTwo(np.random.default_rng(1).random(16)), AON2, CTFT], [Game.donation(0.4)], ["alternating"]),
        *product([AON2, CTFT, Informed(CTFT, WSLS), Informed(AON2, TFT)], [WEATHER], ["simultaneous"]),
    ],
)
def test_the_best_response_earns_the_most_that_any_reply_can(strategy, game, turns):
    report = examine(strategy, game, 0.01, turns=turns)
    assert payoffs(report.best_response, strategy, game, 0.01, turns=turns)[0] == pytest.approx(report.best_payoff)
    assert report.response_shortfall == 0 and "table" in str(report.as_dict())


def test_a_reply_that_knows_its_seat_can_earn_more_than_any_strategy():
    # The leader is repaid within the round, and the follower only if the game goes on.
    report = examine(TFT, cost=0.5, continuation=0.3, turns="alternating")
    assert report.best_payoff == pytest.approx((0.7 * 1 + 0.3 * 0.5 + 0.7 * 1) / 2)
    assert report.response_shortfall > 0.01
    assert "knows whether it leads" in " ".join(str(report).split())


def test_perception_errors_are_refused():
    with pytest.raises(ValueError, match="can't judge under a perception_error"):
        examine(TFT, perception_error=0.01)
