import numpy as np
import pytest
from generators import built_in, chances, error_rates, up_to_memory_two
from hypothesis import given
from hypothesis import strategies as st
from reference import CASES, assert_matches

from reciprocity.agents import (
    ALLC,
    ALLD,
    AON2,
    GRIM,
    GTFT,
    TFT,
    WSLS,
    Counting,
    Game,
    MemoryOne,
    MemoryThree,
    MemoryTwo,
    Reactive,
    ReactiveN,
    cooperation_rates,
    payoffs,
)
from reciprocity.agents.strategies.strategy import histories

OUTCOMES = [Game(*row) for row in np.eye(4)]


def lifted(strategy, kind, memory):
    return kind([strategy.respond(own, other) for own, other in histories(memory)], opening=strategy.opening)


def test_reference_pairs():
    for case in CASES["pairs"]:
        a, b, errors = case["a"], case["b"], case["error_rate"]
        assert_matches(cooperation_rates(a, b, errors), [case["cooperation_a"], case["cooperation_b"]], case)
        assert_matches([payoffs(a, b, game, errors)[0] for game in OUTCOMES], case["outcomes"], case)


def test_reference_pairs_with_phenotypic_noise():
    for case in CASES["phenotypic"]:
        rates = cooperation_rates(case["a"], case["b"], phenotypic_noise=case["phenotypic_noise"])
        assert_matches(rates, [case["cooperation_a"], case["cooperation_b"]], case)


@pytest.mark.parametrize(("strategy", "rate"), [(TFT, 0.5), (WSLS, 1), (GRIM, 0), (ALLD, 0), (AON2, 1)])
def test_no_errors_means_the_limit_of_rare_errors(strategy, rate):
    assert cooperation_rates(strategy, strategy) == (rate, rate)


@given(built_in, built_in, error_rates, st.sampled_from([1, 0.9, 0]))
def test_rates_are_shares_and_swap_with_the_players(first, second, errors, continuation):
    rates = cooperation_rates(first, second, errors, continuation=continuation)
    assert all(0 <= rate <= 1 for rate in rates)
    assert cooperation_rates(second, first, errors, continuation=continuation) == pytest.approx(rates[::-1], abs=1e-12)


@given(up_to_memory_two, up_to_memory_two, error_rates, st.sampled_from([1, 0.9]))
def test_lifting_to_longer_memory_changes_nothing(first, second, errors, continuation):
    game = Game(3, 0, 5, 1)
    expected = payoffs(first, second, game, errors, continuation)
    for kind, memory in ((MemoryTwo, 2), (MemoryThree, 3)):
        assert payoffs(lifted(first, kind, memory), second, game, errors, continuation) == pytest.approx(expected)


@given(chances, chances, chances)
def test_quadrature_agrees_with_the_closed_form_for_noise(p, q, noise):
    expected = cooperation_rates(Reactive(p, q), TFT, phenotypic_noise=noise)
    assert cooperation_rates(MemoryOne(p, q, p, q), TFT, phenotypic_noise=noise) == pytest.approx(expected, abs=1e-7)


@pytest.mark.parametrize(("errors", "continuation"), [(0, 1), (0.1, 1), (0.05, 0.7)])
@pytest.mark.parametrize("first", [Reactive(0.9, 0.2), WSLS])
def test_noise_is_a_mixture_with_random_reactive_strategies(first, errors, continuation):
    """In a game that is not additive, so that how often both cooperate matters."""
    rng, game, second, noise = np.random.default_rng(1), Game(9, 0, 1, 4), Reactive(0.3, 0.6), (0.3, 0.6)

    def phenotype(genotype, chance):
        return Reactive(*rng.random(2), opening=rng.random()) if rng.random() < chance else genotype

    games = np.array(
        [
            payoffs(phenotype(first, noise[0]), phenotype(second, noise[1]), game, errors, continuation)
            for _ in range(1500)
        ]
    )
    missed = np.abs(games.mean(axis=0) - payoffs(first, second, game, errors, continuation, phenotypic_noise=noise))
    assert (missed < 4 * games.std(axis=0) / np.sqrt(len(games))).all()


def test_a_game_that_ends_is_the_discounted_sum_of_its_rounds():
    first, second = Counting(0.9, 0.5, 0.1, opening=0.3), MemoryOne(0.8, 0.1, 0.6, 0.4, opening=0.7)
    game, errors, continuation = Game(3, 0, 5, 1), 0.05, 0.6
    chances_of, expected = {("CC", "CC"): 1.0}, 0.0
    for round_number in range(80):
        following = dict.fromkeys(histories(2), 0.0)
        for (own, other), weight in chances_of.items():
            wishes = (first.respond(own, other), second.respond(other, own)) if round_number else (0.3, 0.7)
            a, b = (errors + (1 - 2 * errors) * wish for wish in wishes)
            outcomes = {"CC": a * b, "CD": a * (1 - b), "DC": (1 - a) * b, "DD": (1 - a) * (1 - b)}
            for (moves, chance), payoff in zip(outcomes.items(), game.payoffs, strict=True):
                following[moves[0] + own[0], moves[1] + other[0]] += weight * chance
                expected += (1 - continuation) * continuation**round_number * weight * chance * payoff
        chances_of = following
    assert payoffs(first, second, game, errors, continuation)[0] == pytest.approx(expected, rel=1e-12)


def test_the_opening_defaults_to_the_answer_to_mutual_cooperation():
    assert (TFT.opening, ALLD.opening) == (1, 0)
    assert cooperation_rates(TFT, ALLD, continuation=0.9) == pytest.approx((0.1, 0))
    assert cooperation_rates(TFT, TFT, continuation=0.9) == (1, 1)
    assert cooperation_rates(Reactive(1, 0.1, opening=0), ALLD) == cooperation_rates(GTFT(0.1), ALLD)


def test_published_pairs():
    extortioner = MemoryOne(11 / 13, 1 / 2, 7 / 26, 0)  # Press and Dyson (2012)
    assert payoffs(extortioner, ALLC, Game(3, 0, 5, 1)) == pytest.approx((41 / 11, 21 / 11))
    assert cooperation_rates(AON2, AON2, 0.01)[0] == pytest.approx(0.952, abs=5e-4)  # Hilbe et al. (2017)
    reactive_two = ReactiveN(0.99, 0.6, 0.1, 0.3)  # Glynatsi et al. (2024)
    assert payoffs(reactive_two, reactive_two)[0] == pytest.approx(0.4005004652, abs=1e-10)


@pytest.mark.parametrize("bad", [{"error_rate": 0.6}, {"phenotypic_noise": -1}, {"continuation": float("nan")}])
def test_bad_conditions_are_named(bad):
    with pytest.raises(ValueError, match=next(iter(bad))):
        cooperation_rates(TFT, TFT, **bad)
