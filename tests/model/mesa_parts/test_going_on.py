"""A model goes on with the very same run after a failed step, and so does a copy."""

import copy
import gc
import io
import itertools
import pickle
import sys
import tracemalloc

import networkx
import pytest
from models import LIVELY, assert_consistent, everything, on_both_engines, run, stepped, strategies
from reference import S3

from reciprocity.agents import ALLC, TFT, Player
from reciprocity.model import Network, ReciprocityModel
from reciprocity.model.mesa_parts import engine_run, stored


class Collecting(ReciprocityModel):
    def agent_reporters(self):
        return {"payoff": "payoff"}


class Meddler(Player):
    def step(self):
        if self.unique_id == 1:
            self.strategy, self.model.cost = TFT, self.model.cost * 0.9


def step_until_line(model, line):
    """Press Ctrl-C at that line of those that the model's own files run in a step. Return whether there was one."""
    lines = itertools.count()

    def trace(frame, event, _):
        if not frame.f_globals["__name__"].startswith(("reciprocity.model.mesa_", "mesa.datacollection")):
            return None
        if event == "line" and frame.f_code.co_name[0] != "<" and next(lines) == line:
            raise KeyboardInterrupt
        return trace

    sys.settrace(trace)
    try:
        model.step()
    except KeyboardInterrupt:
        return True
    finally:
        sys.settrace(None)
    return False


@pytest.mark.parametrize(("engine", "player_class"), [("numpy", Player), ("compiled", Player), ("compiled", Meddler)])
def test_ctrl_c_anywhere_in_a_step_leaves_all_or_nothing(engine, player_class):
    def started():
        model = run(0, kind=Collecting, engine=engine, player_class=player_class, record_takeovers=True, **LIVELY)
        return model, model.follow(list(model.agents)[1])

    def state(model, lineage):
        rows = model.datacollector.get_agent_vars_dataframe
        return everything(model), repr(lineage), model.takeovers.to_csv(), len(rows())

    calm, troubled = started(), started()
    for pair in (calm, troubled):
        pair[0].step()
    before, line = state(*calm), 0
    while step_until_line(troubled[0], line) and troubled[0].generation == calm[0].generation:
        assert state(*troubled) == before
        line += 17
    assert line > 150
    calm[0].step()
    assert state(stepped(troubled[0], 3), troubled[1]) == state(stepped(calm[0], 3), calm[1])


@on_both_engines
@pytest.mark.parametrize("seconds_to_first_save", [0, 1000])
def test_a_step_that_raises_leaves_the_model_as_it_was(engine, seconds_to_first_save, monkeypatch):
    monkeypatch.setattr(engine_run, "_SECONDS_TO_FIRST_SAVE", seconds_to_first_save)

    class Fragile(Player):
        def step(self):
            if getattr(self.model, "breaks", False):
                raise ZeroDivisionError

    model = run(5, engine=engine, player_class=Fragile, **LIVELY)
    before, model.breaks = everything(model), True
    for _ in range(2):
        with pytest.raises(ZeroDivisionError):
            model.step()
    assert everything(model) == before
    model.breaks = False
    assert everything(stepped(model, 5)) == everything(run(10, engine=engine, player_class=Fragile, **LIVELY))


def test_players_who_came_or_went_in_a_failed_step_stay_so():
    class Leaver(Player):
        def step(self):
            self.remove()
            Player(self.model, ALLC)
            raise ZeroDivisionError(self.model.cooperation)

    model = run(0, player_class=Leaver, **LIVELY)
    before = strategies(model)
    with pytest.raises(ZeroDivisionError):
        model.step()
    assert strategies(model) == [*before[1:], ALLC]
    assert_consistent(model)


@pytest.mark.parametrize(("when", "steps"), [("before", 2), ("after", 3)])
def test_a_subclass_that_raises_goes_on(when, steps):
    class Faulty(ReciprocityModel):
        fault = None

        def step(self):
            assert self.fault != "before"
            super().step()
            assert self.fault != "after"

    model = run(kind=Faulty, **LIVELY)
    model.fault = when
    with pytest.raises(AssertionError):
        model.run_for(5) if hasattr(model, "run_for") else model.step()
    model.fault = None
    assert everything(stepped(model)) == everything(run(steps, kind=Faulty, **LIVELY))


@on_both_engines
@pytest.mark.parametrize("setting", [{}, {"strategy_space": S3}, {"network": "ring"}], ids=str)
@pytest.mark.parametrize("duplicate", [copy.copy, copy.deepcopy, lambda model: pickle.loads(pickle.dumps(model))])
def test_a_copy_continues_the_very_same_run_and_leaves_the_original_alone(engine, setting, duplicate):
    given = {"kind": Collecting, "engine": engine, "record_takeovers": True} | LIVELY | setting
    model = run(3, **given)
    before, twin = everything(model), stepped(duplicate(model), 20)
    assert everything(model) == before
    assert everything(twin) == everything(stepped(model, 20)) == everything(run(23, **given))
    assert twin.takeovers.equals(model.takeovers)


def test_a_pickle_may_start_from_the_players_and_keeps_their_edits():
    model = run(**LIVELY)
    next(iter(model.agents)).strategy = TFT
    players = pickle.loads(pickle.dumps(list(model.agents)))
    assert everything(stepped(players[0].model)) == everything(stepped(model))


@on_both_engines
def test_a_pickle_names_only_public_values(engine):
    given = {"strategy_space": "reactive + {ctft}", "network": Network(networkx.cycle_graph(10)), "game": "3,0,5,1"}
    model = run(3, engine=engine, record_takeovers=True, **LIVELY | given)
    model.lineage, model.grid[0].properties["name"] = model.follow(model.agents[0]), "first"
    named = set()

    class Noting(pickle.Unpickler):
        def find_class(self, module, name):
            named.add(name if module.startswith("reciprocity") else "Player")
            return super().find_class(module, name)

    twin = Noting(io.BytesIO(pickle.dumps(stepped(model)))).load()
    assert named == {"ReciprocityModel", "Player", "Parameters", "blank"}
    assert everything(stepped(twin, 5)) == everything(stepped(model, 5))
    assert repr(twin.lineage) == repr(model.lineage)


def test_a_pickle_of_another_release_goes_on_from_its_players(monkeypatch):
    model = run(3, **LIVELY)
    data = pickle.dumps(model)
    monkeypatch.setattr(stored, "_RELEASE", "99.0")
    twin = pickle.loads(data)
    assert (strategies(twin), twin.mean_cooperation) == (strategies(model), model.mean_cooperation)
    assert strategies(stepped(twin, 20)) != strategies(stepped(model, 20))
    assert_consistent(twin)


def test_a_pickle_of_a_later_format_is_refused():
    with pytest.raises(ValueError, match="later reciprocity"):
        object.__new__(ReciprocityModel).__setstate__(run(0).__getstate__() | {"_format": 99})


def test_memory_does_not_grow_with_the_steps_beyond_the_collected_rows():
    model = run(100, initial=ALLC, record_takeovers=True, **LIVELY | {"mutation_rate": 0})
    model.datacollector = type(model.datacollector)()
    tracemalloc.start()
    sizes = []
    for _ in range(2):
        stepped(model, 500)
        gc.collect()
        sys._clear_type_cache()  # it holds up to 4,096 names that NumPy has looked up
        sizes.append(tracemalloc.get_traced_memory()[0])
    tracemalloc.stop()
    assert sizes[1] - sizes[0] < 500 * 16
