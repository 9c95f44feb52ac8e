"""What a user reads from a player is true, and what a user writes to one takes effect or is refused."""

import copy
import math
import random
from collections import Counter

import mesa
import numpy as np
import pytest
from models import LIVELY, assert_consistent, everything, on_both_engines, run, stepped, strategies
from reference import S3

from reciprocity.agents import ALLC, ALLD, CTFT, TFT, FiniteSpace, Player, Reactive, Strategy, zero_determinant
from reciprocity.model import ReciprocityModel
from reciprocity.model.parameters import SPECS

DEFECTORS = {"initial": ALLD, "population_size": 4, "mutation_rate": 0}


@on_both_engines
def test_payoffs_follow_each_edit_at_once(engine):
    model = run(0, engine=engine, **DEFECTORS)
    first, second, *_ = model.agents
    first.strategy = ALLC
    assert (second.payoff, first.payoff, first.cooperation) == pytest.approx((1 / 3, -0.5, 1))
    model.cost = 0.2
    assert first.payoff == pytest.approx(-0.2)
    Player(model, ALLC)
    assert first.payoff == pytest.approx(1 / 4 - 0.2)
    model.phenotypic_noise = 1
    assert second.cooperation == pytest.approx(0.5)
    assert repr(first) == "Player(1, ALLC, payoff=0.4)"


@pytest.mark.parametrize(
    ("name", "way_out"),
    [("payoff", "UpdateRule"), ("cooperation", "UpdateRule"), ("cost", "second_game"), ("mutation_rate", "mutability")]
    + [(name, f"model.{name}") for name in SPECS if name != "phenotypic_noise"],
)
def test_what_the_run_would_never_read_is_refused_on_a_player_and_on_its_class(name, way_out):
    model = run(0, **DEFECTORS)
    with pytest.raises(ValueError, match=way_out):
        setattr(model.agents[0], name, 0.3)
    for value in (0.3, property(lambda player: 0.3)):
        with pytest.raises((TypeError, ValueError), match=way_out):
            type("Odd", (Player,), {name: value})(model, TFT)
    assert (len(model.agents), stepped(model).agents.get("payoff")) == (4, [0] * 4)


def test_a_parameter_that_a_player_sets_before_it_joins_is_refused():
    class Thrifty(Player):
        def __init__(self, model, strategy):
            self.cost = 0.1
            super().__init__(model, strategy)

    with pytest.raises(ValueError, match="cost can't be set"):
        run(player_class=Thrifty)
    with pytest.raises(TypeError, match="overrides strategy"):
        run(player_class=type("Zealot", (Player,), {"strategy": TFT}))


@pytest.mark.parametrize(("name", "way_out"), [("payoff_matrix", "RepeatedGame"), ("cost", "super")])
def test_a_model_may_not_override_what_the_run_would_never_read(name, way_out):
    with pytest.raises(TypeError, match=f"overrides {name}.*{way_out}"):
        run(kind=type("Odd", (ReciprocityModel,), {name: property(lambda model: 0.3)}))


@pytest.mark.parametrize("name", ["model_reporters", "agent_reporters"])
def test_reporters_are_a_method_and_no_dict(name):
    with pytest.raises(TypeError, match=f"def {name}"):
        run(kind=type("Odd", (ReciprocityModel,), {name: {"cooperation": "cooperation"}}))


@pytest.mark.parametrize(("name", "way_out"), [("payoff_matrix", "RepeatedGame"), ("grid", "lattice")])
def test_nor_assign_it(name, way_out):
    with pytest.raises(ValueError, match=way_out):
        setattr(run(0, **DEFECTORS), name, None)


@pytest.mark.parametrize("duplicate", [lambda model: model, copy.deepcopy])
def test_players_leave_and_join_the_model_and_not_only_its_sets(duplicate):
    model = duplicate(run(0, **DEFECTORS))
    first, *_, last = model.agents
    last.remove()
    for agents in (model.agents, model.agents_by_type[Player]):
        for take_out in (agents.remove, agents.discard, lambda _, agents=agents: agents.clear()):
            with pytest.raises(ValueError, match=r"player\.remove\(\)"):
                take_out(first)
        with pytest.raises(ValueError, match=r"player\.remove\(\)"):
            agents.select(at_most=2, inplace=True)
        with pytest.raises(ValueError, match=r"Player\(model"):
            agents.add(last)
        for own in (agents.select(), agents.select(at_most=3), copy.copy(agents), agents - {last}):
            own.remove(first)
            assert len(own) == 2
        agents.shuffle(inplace=True).sort("unique_id", inplace=True)
    assert len(model.agents) == stepped(model).population_size == 3


def test_a_new_player_has_the_models_noise_unless_it_is_given_one():
    model = run(0, phenotypic_noise=0.1, **DEFECTORS)
    newcomers = Player(model, "tft"), Player(model, "tft", 0), Short(model, "tft"), *Player.create_agents(model, 1, TFT)
    assert [player.phenotypic_noise for player in newcomers] == [0.1, 0, 0.1, 0.1]


def test_text_is_read_for_the_models_game():
    model, text = run(0, game="3,0,5,1", **DEFECTORS), "zero-determinant(1/3, 1, 3/26)"
    model.agents[0].strategy = text
    expected = zero_determinant(1 / 3, 1, 3 / 26, game="3,0,5,1")
    assert model.agents[0].strategy == Player(model, text).strategy == expected


def test_a_player_may_stand_in_a_space_of_the_users_own():
    model = run(0, **DEFECTORS)
    room = mesa.discrete_space.OrthogonalMooreGrid((2, 2), random=model.random)
    for player, cell in zip(model.agents, room, strict=True):
        player.cell = cell
    assert room[0, 1].agents == [stepped(model).agents[1]]


def test_a_player_of_another_model_keeps_what_it_is_given():
    player = Player(mesa.Model(), "tft")
    assert math.isnan(player.payoff)
    player.strategy = ALLC
    assert (player.strategy, player.phenotypic_noise, player.role, player.cell) == (ALLC, 0, 0, None)


def test_a_removed_player_and_a_copy_of_one_keep_their_last_values():
    model = run(**LIVELY)
    first, second, *_ = model.agents
    values = [(player.strategy, player.payoff) for player in (first, second)]
    record = copy.copy(second)
    first.remove()
    first.remove()
    stepped(model, 30)
    assert [(player.strategy, player.payoff) for player in (first, record)] == values
    first.strategy = record.strategy = ALLC
    assert ALLC not in strategies(model)


@pytest.mark.parametrize("space", ["reactive", S3], ids=str)
def test_dealing_moves_as_few_players_as_the_counts_allow(space):
    model = run(0, engine="compiled", strategy_space=space, **LIVELY | {"population_size": 30})
    for _ in range(50):
        before, after = strategies(model), strategies(stepped(model))
        kept = sum(old == new for old, new in zip(before, after, strict=True))
        assert kept == (Counter(before) & Counter(after)).total()
    assert_consistent(model)


@pytest.mark.parametrize("space", ["reactive", S3], ids=str)
def test_a_players_place_says_nothing_of_its_strategy(space):
    given = {"strategy_space": space, "mutation_rate": 0.1, "generations_per_step": 10, "population_size": 20}
    model = run(0, engine="compiled", initial=ALLD, **given)
    rows = np.array([[strategy.q for strategy in strategies(stepped(model))] for _ in range(1500)])
    deviations = (rows - rows.mean(axis=1, keepdims=True)).reshape(30, 50, 20).mean(axis=1)
    assert np.abs(deviations.mean(axis=0) / deviations.std(axis=0, ddof=1) * 30**0.5).max() < 4.5


def test_random_first_players_of_a_finite_set_come_in_no_order():
    first = strategies(run(0, strategy_space=S3, population_size=300, engine="compiled"))
    assert set(first[:30]) == set(first[-30:]) == set(FiniteSpace(S3).strategies)


@on_both_engines
def test_looking_changes_nothing(engine):
    def edited(look):
        model = run(2, engine=engine, **LIVELY)
        for player in list(model.agents)[:3]:
            player.strategy = TFT
            look(player)
        model.cost = 0.3
        return everything(stepped(model, 5))

    assert edited(lambda player: player.payoff) == edited(lambda player: None)


def test_cutting_a_run_changes_nothing_after_a_new_parameter_either():
    models = [run(60 // step, engine="compiled", **LIVELY | {"generations_per_step": step}) for step in (1, 60)]
    for model in models:
        model.set_parameters(cost=0.2)
        model.generations_per_step = 100
    first, second = (Counter(strategies(stepped(model))) for model in models)
    assert first == second


@on_both_engines
def test_n_follows_the_players_and_each_has_an_id_of_its_own(engine):
    model = run(engine=engine, **DEFECTORS)
    list(model.agents)[-1].remove()
    assert model.population_size == 3
    Player(model, ALLC)
    Player(model, TFT)
    model.phenotypic_noise = 0.1
    assert [(p.unique_id, p.phenotypic_noise) for p in model.agents] == [(id, 0.1) for id in (1, 2, 3, 5, 6)]
    assert stepped(model).parameters.population_size == 5
    assert_consistent(model)
    assert Player(copy.deepcopy(model), TFT).unique_id == 7


def test_all_players_can_be_replaced():
    model = run(**DEFECTORS)
    model.remove_all_agents()
    model.cost = 0.1
    lonely = Player(model, ALLC)
    with pytest.raises(ValueError, match="at least 2 players, but has 1"):
        model.step()
    assert repr(lonely) == "Player(5, ALLC, payoff=nan)"
    Player(model, ALLC)
    assert (stepped(model).steps, model.population_size, lonely.payoff) == (2, 2, pytest.approx(0.9))


def test_auto_takes_the_engine_that_can_run_the_players():
    model = run(**LIVELY)
    assert model.engine == "compiled"
    next(iter(model.agents)).phenotypic_noise = 0.3
    assert stepped(model).engine == "numpy"
    assert_consistent(model)
    model.phenotypic_noise = 0
    assert model.engine == "compiled"


@on_both_engines
def test_a_new_seed_gives_the_same_players_one_future(engine):
    old = run(4, engine=engine, **LIVELY)
    new, other = (run(0, engine=engine, initial=strategies(old), rng=2, **LIVELY) for _ in range(2))
    old.reset_rng(7)
    new.rng = np.random.default_rng(7)
    other.reset_rng(8)
    assert strategies(stepped(old, 20)) == strategies(stepped(new, 20)) != strategies(stepped(other, 20))


@pytest.mark.filterwarnings("ignore:The use of the `seed`")
@pytest.mark.parametrize(("given", "seed"), [(7, 7), (None, 1)])
def test_reset_randomizer_seeds_the_run_too(given, seed):
    first, second = run(2, engine="numpy", **LIVELY), run(2, engine="numpy", **LIVELY)
    first.reset_randomizer(given)
    second.reset_rng(seed)
    assert everything(stepped(first, 5)) == everything(stepped(second, 5))
    assert first.random.random() == random.Random(seed).random()


class Marked(Reactive):
    """It inherits an equality that overlooks its mark."""

    def __init__(self, mark):
        super().__init__(0, 0)
        object.__setattr__(self, "mark", mark)


@on_both_engines
def test_strategies_that_only_compare_equal_are_kept_apart(engine):
    given = {"population_size": 4, "mutation_rate": 0, "generations_per_step": 200, "record_takeovers": True}
    model = run(0, initial=[Marked(1), Marked(1), Marked(1), Marked(2)], engine=engine, **given)
    assert ([strategy.mark for strategy in strategies(model)], model.distinct_strategies) == ([1, 1, 1, 2], 2)
    stepped(model).agents.set("strategy", Marked(3))
    assert {strategy.mark for strategy in strategies(stepped(model))} == {3}
    assert model.takeovers.strategy.iloc[-1].mark == 3


def test_a_strategy_that_was_edited_in_place_is_refused():
    class Steady(Strategy):
        chance = 1.0

        def respond(self, own, other):
            return self.chance

    model = run(**DEFECTORS | {"initial": Steady()})
    strategies(model)[0].chance = 0.0
    with pytest.raises(ValueError, match="edited after it was first used"):
        model.step()


@on_both_engines
def test_the_payoff_matrix_charges_each_row_for_its_complexity(engine):
    model = run(0, initial=[ALLC, TFT, CTFT, TFT], population_size=4, engine=engine)
    free, model.complexity_cost = model.payoff_matrix, 0.01
    assert free - model.payoff_matrix == pytest.approx(np.outer([0, 0.01, 0.02, 0.01], np.ones(4)))
    assert_consistent(model)
    assert_consistent(stepped(model))


def test_auto_takes_numpy_for_a_player_with_a_mutability_of_its_own():
    class Restless(Reactive):
        mutability = 2

    model = run(**LIVELY)
    next(iter(model.agents)).strategy = Restless(1, 0)
    assert stepped(model).engine == "numpy"


def test_a_snapshot_is_all_players_at_one_moment():
    model = run(**LIVELY)
    snapshot, held, payoffs = model.snapshot(), strategies(model), model.agents.get("payoff")
    stepped(model, 10)
    assert [snapshot.strategies[place] for place in snapshot.holds] == held
    assert (snapshot.payoffs.tolist(), list(snapshot.players)) == (payoffs, list(model.agents))
    assert dict(zip(snapshot.strategies, snapshot.counts, strict=True)) == Counter(held)
    with pytest.raises(ValueError, match="read-only"):
        model.snapshot().payoffs[0] = 1


@pytest.mark.parametrize("name", ["engine", "warm_up", "record_takeovers", "player_class", "cooperation"])
def test_what_is_fixed_or_worked_out_cannot_be_assigned(name):
    model = run(0, **DEFECTORS)
    with pytest.raises(AttributeError):
        setattr(model, name, getattr(model, name))


def test_the_repr_names_the_setting():
    assert (
        repr(run(2, population_size=4, cost=0.25)) == "<ReciprocityModel(population_size=4, cost=0.25) at generation 2>"
    )


class Saver(Player):
    def __init__(self, *args, **kwargs):
        super().__init__(*args, **kwargs)
        self.savings = [self.payoff]

    def step(self):
        self.savings.append(self.payoff)


class Audited(ReciprocityModel):
    def agent_reporters(self):
        return {"payoff": "payoff", "entries": lambda player: len(player.savings)}


@on_both_engines
def test_a_player_class_steps_once_a_step_before_the_row_is_collected(engine):
    model = run(3, kind=Audited, player_class=Saver, engine=engine, **LIVELY)
    rows = model.datacollector.get_agent_vars_dataframe().xs(1, level="AgentID")
    first = next(iter(model.agents))
    assert math.isnan(first.savings[0])
    assert (rows.entries.tolist(), rows.payoff.tolist()[1:]) == ([1, 2, 3, 4], first.savings[1:])
    assert strategies(model) == strategies(run(3, kind=Reporting, engine=engine, **LIVELY))


class Reporting(ReciprocityModel):
    def agent_reporters(self):
        return {"strategy": "strategy"}


class Stepping(ReciprocityModel):
    def step(self):
        super().step()


def give_a_collector(model):
    model.datacollector = mesa.DataCollector(agent_reporters={"strategy": "strategy"})


@pytest.mark.parametrize("rule", ["synchronous", "moran"])
@pytest.mark.parametrize(
    ("given", "prepare"),
    [
        ({"player_class": Saver}, id),
        ({"kind": Reporting}, id),
        ({"kind": Stepping}, id),
        ({}, give_a_collector),
        ({}, lambda model: setattr(model.agents[3], "wealth", 0)),
    ],
    ids=["player_class", "agent_reporters", "own step", "own collector", "attribute"],
)
def test_players_with_lives_of_their_own_have_true_histories(rule, given, prepare):
    """Everyone draws anew again and again, so half of them change. Dealing from counts would move about a twentieth."""
    setting = {"strategy_space": "alld, allc", "mutation_rate": 1, "population_size": 400, "generations_per_step": 20}
    model = run(0, update_rule=rule, **setting, **given)
    prepare(model)
    before, after = strategies(model), strategies(stepped(model))
    assert np.mean([old != new for old, new in zip(before, after, strict=True)]) == pytest.approx(0.5, abs=0.1)
    assert model.engine == "compiled"


@on_both_engines
def test_what_players_do_in_their_step_takes_effect(engine):
    class Convert(Player):
        def step(self):
            if self.unique_id == self.model.steps:
                self.strategy = ALLC

    model = run(player_class=Convert, engine=engine, **DEFECTORS)
    assert model.datacollector.model_vars["cooperation"] == [0, 0.25]


class Short(Player):
    def __init__(self, model, strategy, wealth=5):
        super().__init__(model, strategy)
        self.wealth = wealth


class Renamed(Player):
    def __init__(self, model, strategy, noise):
        super().__init__(model, strategy, noise)


class Demanding(Player):
    def __init__(self, model, strategy, wealth):
        super().__init__(model, strategy)


@pytest.mark.parametrize("kind", [Short, Renamed, Saver])
def test_each_usual_form_of_init_gets_the_noise(kind):
    model = run(0, player_class=kind, phenotypic_noise=0.25, population_size=2)
    assert {(type(p), p.phenotypic_noise, getattr(p, "wealth", 5)) for p in model.agents} == {(kind, 0.25, 5)}


def test_a_player_class_goes_by_its_name_too():
    assert {type(player) for player in run(0, player_class="renamed").agents} == {Renamed}
    with pytest.raises(ValueError, match="Did you mean 'Renamed'"):
        run(player_class="Renamd")


@pytest.mark.parametrize(("kind", "message"), [(mesa.Agent, "subclass of"), (Demanding, "must take")])
def test_a_wrong_player_class_is_refused(kind, message):
    with pytest.raises(TypeError, match=message):
        run(player_class=kind)
