"""What the controls do to a run, without a browser."""

import csv
import io
import math
import pickle
import re
from collections import Counter
from types import SimpleNamespace

import numpy as np
import pytest

from reciprocity.agents import ALLD, GTFT, WSLS, parse_strategy
from reciprocity.model import ReciprocityModel, exact
from reciprocity.model.parameters import SPECS
from reciprocity.server.address import read_address, write_address
from reciprocity.server.controls import controls, stops
from reciprocity.server.experiment import history
from reciprocity.server.experiment.guide import story
from reciprocity.server.experiment.lab import Lab
from reciprocity.server.experiment.observer import Observer
from reciprocity.server.experiment.presets import BY_NAME, PRESETS, Preset
from reciprocity.server.export import history_csv, python_call
from reciprocity.server.frame import pictures


def lab_with(initial="", **parameters):
    return Lab(Preset("", "", parameters, initial=initial), seed=1)


def slow_down(monkeypatch, per_generation):
    """Give the lab a clock that only generations move, and return it."""
    clock, step = SimpleNamespace(now=0.0), ReciprocityModel.step

    def slow_step(model):
        clock.now += per_generation * model.generations_per_step
        step(model)

    clock.perf_counter = lambda: clock.now
    monkeypatch.setattr(ReciprocityModel, "step", slow_step)
    monkeypatch.setattr("reciprocity.server.experiment.lab.time", clock)
    return clock


def run(lab, generations):
    while generations:
        generations -= lab.advance(generations)
    return lab.observer.running_mean


@pytest.mark.parametrize(
    ("name", "cuts"), [("The hump", (1, 999, 2000)), ("The valley", (1,)), ("Unequal players", (7, 293))]
)
def test_the_python_call_gives_the_same_run_however_the_page_cut_it(name, cuts):
    lab = Lab(BY_NAME[name], seed=5)
    lab.change("selection_strength", "∞")
    for generations in cuts:
        run(lab, generations)
    script = {}
    exec(python_call(lab), script)
    assert Counter(player.strategy for player in script["model"].agents) == lab.observer.counts
    assert lab.observer.running_mean == pytest.approx(script["model"].mean_cooperation)


def test_a_link_and_the_python_call_give_the_same_lattice():
    lab = lab_with("ALLD: 20, TFT: 5", network="lattice", population_size=25, mutation_rate=0.1)
    preset, settings, _ = read_address(write_address(lab.preset, lab.settings), PRESETS[0], seed=7)
    shared, script = Lab(preset, 7, settings), {}
    exec(python_call(lab), script)
    script["model"].step()
    expected = [player.strategy for player in script["model"].agents]
    for tab in (lab, shared):
        run(tab, 2 * lab.speed)
        assert [player.strategy for player in tab.model.agents] == expected


def test_an_unused_setting_leaves_no_mark():
    lab = lab_with("ALLD", update_rule="rare-mutation")
    run(lab, 1)
    lab.change("mutation_rate", "0.5")
    run(lab, 1)
    assert not any(row.event for row in lab.observer.history.rows)
    assert "mutation_rate" not in python_call(lab)


def test_a_rate_changes_the_running_population_and_a_size_restarts_it():
    lab = lab_with()
    run(lab, 50)
    before = lab.observer.counts
    lab.change("cost", "1/4")
    assert (lab.observer.generation, lab.model.cost, lab.observer.counts) == (50, 0.25, before)
    lab.change("population_size", "1e1")
    assert (lab.observer.generation, lab.model.cost, lab.observer.size) == (0, 0.25, 10)


def test_the_running_mean_and_the_heat_map_start_at_the_last_change():
    lab = lab_with("ALLD", mutation_rate=0)
    lab.change("speed", "100")
    assert run(lab, 300) == pytest.approx(0)
    assert lab.observer.heat[0, 0] == 300 * 100
    lab.change("error_rate", "0.1")
    assert run(lab, 100) == pytest.approx(0.1)
    assert lab.observer.heat.sum() == lab.observer.time_held[0][ALLD] == 100 * 100
    assert lab.observer.history.rows[-1].mean_cooperation == pytest.approx(0.025)
    assert [row.event for row in lab.observer.history.rows if row.event] == ["ε = 0.1"]
    assert not any(lab.model.datacollector.model_vars.values())


@pytest.mark.parametrize(
    ("name", "text"),
    [("mutation_rate", "2"), ("cost", ""), ("population_size", "1e9"), ("strategy_space", "memory-4"),
     ("game", "1,2,3"), ("mutants", "local(2)"), ("speed", "0"), ("seed", "-1"), ("initial", "nice")],
)  # fmt: skip
def test_a_refused_value_changes_nothing(name, text):
    lab = lab_with()
    run(lab, 1)
    model, before = lab.model, controls(lab.settings)
    with pytest.raises(ValueError):
        lab.change(name, text)
    assert lab.model is model
    assert controls(lab.settings) == before


def test_a_game_displaces_cost_and_benefit_until_it_is_cleared():
    lab = lab_with("ALLC", mutation_rate=0, cost=0.6, benefit=2)
    run(lab, 1)
    lab.change("game", "3, 0, 5, 1")
    assert lab.observer.snapshot.payoffs[0] == pytest.approx(3)
    assert {name for name, control in controls(lab.settings).items() if control.disabled} == {"cost", "benefit"}
    lab.change("game", " ")
    assert lab.observer.snapshot.payoffs[0] == pytest.approx(1.4)


def test_log_sliders_reach_zero_and_every_default_is_a_stop():
    assert (stops("mutation_rate")[0], stops("mutation_rate")[-1]) == ("0", "1")
    assert (stops("selection_strength")[0], stops("selection_strength")[-1]) == ("0", "inf")
    assert stops("population_size")[0] == "2"
    for name, spec in SPECS.items():
        assert not spec.span or spec.default in [spec.read(name, stop) for stop in stops(name)]


def reports(lab):
    return [invasion.report(lab.observer.size) for invasion in reversed(lab.invasions)]


def test_invaders_are_counted_apart_from_others_of_their_strategy_and_each_drop_keeps_its_line():
    lab = lab_with("ALLC: 94, ALLD: 6", mutation_rate=0)
    lab.drop("always defect", "3")
    lab.drop("alld", "20")
    assert lab.observer.counts[ALLD] == 29
    second, first = reports(lab)
    assert first == "3 × ALLD at generation 0: peak 3, now 3 of 100."
    assert second.endswith("now 20 of 100.")


@pytest.mark.parametrize(("resident", "invader", "takes_over"), [("ALLC", "ALLD", True), ("ALLD", "WSLS", False)])
def test_an_invasion_tells_the_same_outcome_at_any_speed(resident, invader, takes_over):
    slow, fast = (lab_with(resident, mutation_rate=0) for _ in range(2))
    counts = []
    for lab in (slow, fast):
        lab.drop(invader, "10")
    for _ in range(60):
        counts.append(slow.observer.counts[parse_strategy(invader)])
        slow.advance(1)
    run(fast, 60)
    assert reports(fast) == reports(slow)
    if takes_over:
        fast.change("mutation_rate", "1")
        run(fast, 5)
        fate = f"took over all 100 at generation {counts.index(100)}, died out at generation 61"
    else:
        fate = f"peak {max(counts)}, died out at generation {counts.index(0)}"
    assert reports(fast) == [f"10 × {invader} at generation 0: {fate}."]


def test_on_a_lattice_invaders_land_around_the_chosen_cell():
    lab = lab_with("ALLD", network="lattice", population_size=25)
    lab.drop("TFT", "5", centre=4)
    assert np.flatnonzero(lab.observer.snapshot.lineages).tolist() == [0, 3, 4, 9, 24]  # it is a torus


def test_a_second_drop_on_the_same_spot_lands_around_the_first():
    lab = lab_with("ALLD", network="lattice", population_size=25)
    for _ in range(2):
        lab.drop("TFT", "5", centre=12)
    assert reports(lab) == ["5 × TFT at generation 0: peak 5, now 5 of 25."] * 2


def test_a_refused_invader_leaves_the_population_alone():
    lab = lab_with("ALLD", mutants="local(0.1)")
    with pytest.raises(ValueError, match="outside the strategy_space"):
        lab.drop("WSLS", "5")
    assert WSLS not in {player.strategy for player in lab.model.agents}


def test_invaders_are_refused_where_nobody_copies():
    with pytest.raises(ValueError, match="nobody copies"):
        lab_with("ALLD", update_rule="introspection").drop("TFT", "5")


def test_under_rare_mutations_invaders_fix_or_vanish_with_the_exact_chance():
    setting = {"update_rule": "rare-mutation", "population_size": 4, "cost": 0.1, "selection_strength": 1}
    chance = 1 - (1 - math.exp(exact.log_fixation_probability(GTFT(0.1), ALLD, **setting))) ** 2
    lab, outcomes = lab_with("ALLD", **setting), []
    for seed in range(300):
        lab.change("seed", str(seed))
        lab.drop("GTFT(0.1)", "2")
        outcomes.append(lab.observer.counts[GTFT(0.1)] / 4)
    assert set(outcomes) == {0, 1}
    assert np.mean(outcomes) == pytest.approx(chance, abs=4 * math.sqrt(chance * (1 - chance) / 300))


def test_the_same_seed_and_steps_give_the_same_csv_and_pictures_on_a_slow_machine(monkeypatch):
    def play():
        lab = Lab(BY_NAME["The hump"], seed=3)
        run(lab, 2 * lab.speed)
        lab.change("cost", "0.5")
        run(lab, 2 * lab.speed)
        frame = pictures(lab)
        return history_csv(lab), frame["cooperation"], frame["diversity"], frame["curve"], lab.observer.heat.tolist()

    quick = play()
    slow_down(monkeypatch, per_generation=3e-5)
    assert play() == quick
    rows = list(csv.DictReader(io.StringIO(quick[0])))
    assert [int(row["generation"]) for row in rows] == [0, 3000, 6000, 9000, 12_000]
    assert {(row["initial"], row["seed"]) for row in rows} == {("ALLD", "3")}


def test_no_text_in_the_csv_can_become_a_formula():
    lab = lab_with(game="-1,-3,0,-2")
    run(lab, 5)
    last = list(csv.DictReader(io.StringIO(history_csv(lab))))[-1]
    assert last["game"] == "'-1,-3,0,-2"
    assert float(last["mean_payoff"]) == round(lab.model.mean_payoff, 9) < 0


@pytest.mark.parametrize("seed", [1, 2])
@pytest.mark.parametrize(
    ("name", "change", "cooperates"),
    [("Rare mutations", None, False), ("Rare mutations", ("mutation_rate", "0.02"), True), ("The hump", None, True),
     ("The valley", None, False), ("Three strategies", None, True),
     ("Three strategies", ("mutation_rate", "0.001"), False), ("Phenotypic noise", ("phenotypic_noise", "0"), False),
     ("Memory-2", None, True), ("Lattice", None, True)],
)  # fmt: skip
@pytest.mark.end_to_end
def test_a_preset_shows_its_story_in_a_minute_at_15_frames_a_second(name, change, cooperates, seed):
    lab = Lab(BY_NAME[name], seed)
    if change:
        lab.change(*change)
    early, late = min(450 * lab.speed, 200_000), min(450 * lab.speed, 2_000_000)
    early_sum = early * run(lab, early)
    late_mean = ((early + late) * run(lab, late) - early_sum) / late
    assert (late_mean > 0.5) == cooperates


@pytest.mark.parametrize("seed", [1, 2])
def test_phenotypic_noise_gives_a_long_spell_of_cooperation_within_that_minute(seed):
    lab = Lab(BY_NAME["Phenotypic noise"], seed)
    lab.model.generations_per_step = 30 * lab.speed
    assert any(lab.model.step() or lab.model.step_cooperation > 0.9 for _ in range(30))


@pytest.mark.parametrize("per_generation", [1e-6, 0.004, 0.012, 2.0])
def test_the_steps_fill_a_frame_and_no_more(per_generation, monkeypatch):
    slow_down(monkeypatch, per_generation)
    lab = lab_with("ALLD", mutation_rate=0)
    lab.change("speed", "1e6")
    work = [lab.advance(lab.speed) * per_generation for _ in range(10)]
    assert min(work) >= 0.015 and max(work) <= 0.035 + per_generation  # generations come whole


def test_an_observer_leaves_the_run_it_watches_unchanged():
    watched, alone = (ReciprocityModel(generations_per_step=20, rng=1) for _ in range(2))
    observer = Observer(watched)
    for step in range(1, 7):
        watched.step()
        alone.step()
        if step % 3 == 0:  # as SolaraViz does with a render interval
            observer.update(watched)
    collected = alone.datacollector.get_model_vars_dataframe()
    assert [row.cooperation for row in observer.history.rows] == collected.cooperation.tolist()


@pytest.mark.parametrize(
    ("name", "text"), [("population_size", "50"), ("game", "3,0,5,1"), ("cost", "0.5"), ("initial", "TFT")]
)
def test_a_presets_story_goes_when_it_is_no_longer_true(name, text):
    lab = Lab(BY_NAME["The hump"], seed=1)
    lab.change("seed", "2")
    lab.change("speed", "2")
    assert lab.preset is BY_NAME["The hump"]
    lab.change(name, text)
    assert lab.preset not in PRESETS


def test_the_guide_follows_the_population_along_the_curve_to_the_conclusion():
    lab = Lab(BY_NAME["Rare mutations"], seed=1)

    def play_until(cooperates):
        while lab.advance(1000) and (lab.observer.cooperation > 0.5) != cooperates:
            assert lab.model.generation < 1e8
        return story(lab)

    assert re.search("sits with the defectors.* u to 0.02", play_until(cooperates=False))
    lab.change("mutation_rate", "0.02")
    assert "Watch for cooperators" in story(lab)
    assert re.search("the hump.* u to 0.15", play_until(cooperates=True))
    lab.change("mutation_rate", "0.0001")
    assert re.search("Cooperators hold the population for now.*in the long run defectors", story(lab))
    lab.change("mutation_rate", "0.15")
    assert "Watch the cooperators fall" in story(lab)
    assert re.search("the valley.*neither too little nor too much", play_until(cooperates=False))


def test_memory_does_not_grow_with_the_steps(monkeypatch):
    monkeypatch.setattr(history, "MAX_ROWS", 20)
    monkeypatch.setattr(history, "RECENT_ROWS", 5)
    lab = lab_with("ALLD", mutation_rate=0, population_size=4)
    lab.change("speed", "1")
    sizes = []
    for _ in range(2):
        for _ in range(300):
            lab.advance(1)
        sizes.append(len(pickle.dumps(lab.model)))
    assert sizes[1] - sizes[0] < 300
