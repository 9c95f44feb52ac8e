"""Programs written against a release, and what they stored, keep working. Never change a release's stored data."""

import gzip
import json
import pickle
import subprocess
import sys
from pathlib import Path

import pytest
import released

from reciprocity.model import ReciprocityModel

RELEASES = sorted(Path(__file__).parent.glob("[0-9]*"))
each_release = pytest.mark.parametrize("release", RELEASES, ids=lambda folder: folder.name)
#: The changelog gives an upgrade step for each.
INTENDED = {"agents.Player: phenotypic_noise has another default", "model.simulate: method has another default"}


def read(file):
    return json.loads(file.read_bytes()) if file.suffix == ".json" else pickle.loads(file.read_bytes())


def assert_holds(now, then):
    """Assert that `now` has all of `then`. It may have gained keys."""
    if isinstance(then, dict):
        for key, value in then.items():
            if key != "advice":  # its wording is no promise
                assert_holds(now[key], value)
    elif isinstance(then, list):
        for item, value in zip(now, then, strict=True):
            assert_holds(item, value)
    else:
        assert now == (pytest.approx(then, rel=1e-12, abs=1e-12) if isinstance(then, float) else then)


def broken_calls(now, then):
    """Yield the ways in which a call that fitted the arguments `then` would not fit those of `now`."""
    by_name = {name: (place, kind, default) for place, (name, kind, default) in enumerate(now)}
    for place, (name, kind, default) in enumerate(then):
        if kind.startswith("VAR_"):
            if kind not in [new_kind for _, new_kind, _ in now]:
                yield f"{name} is gone"
        elif name not in by_name or (kind != "KEYWORD_ONLY" and by_name[name][:2] != (place, kind)):
            yield f"{name} is gone, or has moved"
        elif default is not None and by_name[name][2] != default:
            yield f"{name} has another default"
    for name, kind, default in now:
        if default is None and not kind.startswith("VAR_") and name not in [old for old, _, _ in then]:
            yield f"{name} is new and has no default"


@each_release
def test_every_public_name_takes_the_calls_that_it_took(release):
    then, now = read(release / "interface.json")["names"], released.interface()
    assert [name for name in then if name not in now] == []
    broken = {
        f"{name}: {way}" for name, arguments in then.items() if arguments for way in broken_calls(now[name], arguments)
    }
    assert broken - INTENDED == set()


@each_release
def test_every_command_has_the_flags_that_it_had(release):
    now = released.flags()
    for command, flags in read(release / "interface.json")["flags"].items():
        assert set(flags) <= set(now[command])


@each_release
def test_pickled_strategies_games_and_sets_are_the_same_values(release):
    for old, new in zip(read(release / "values.pickle"), released.values(), strict=False):
        assert (old, hash(old), str(old)) == (new, hash(new), str(new))


def test_a_pickled_strategy_opens_before_anything_is_imported():
    script = "import pickle, sys; print(pickle.loads(b'creciprocity.agents.kinds\\nReactive\\n.')(1, 0), *sys.modules)"
    words = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True).stdout.split()
    assert words[0] == "TFT" and not {"mesa", "reciprocity.model"} & set(words)


@each_release
def test_pickled_results_open_whole(release):
    for result, summary in zip(*read(release / "results.pickle"), strict=True):
        assert_holds(released.summary(result), summary)
        assert "cooperation" in repr(result) and "older_pickles" not in str(pickle.dumps(result))
        assert_holds(released.summary(pickle.loads(pickle.dumps(result))), summary)


@each_release
def test_pickled_models_open_whole_and_go_on(release):
    if not (release / released.MODELS).exists():
        pytest.skip("This release was not recorded with this version of Mesa.")
    for model, summary in zip(*read(release / released.MODELS), strict=True):
        assert_holds(released.summary(model), summary)
        twin, twins_summary = pickle.loads(pickle.dumps((model, summary)))
        assert_holds(released.summary(twin), twins_summary)
        assert "older_pickles" not in str(pickle.dumps(model))
        model.cost = 0.25
        model.step()
        assert model.generation == summary["generation"] + model.generations_per_step


def test_pickled_models_of_other_spaces_with_edits_and_from_any_of_their_parts():
    """Release 0.2.0 pickled a model, a lineage or a player, and then noted the model's summary and a removed player."""
    file = Path(__file__).parent / "0.2.0" / f"more-{released.MODELS}.gz"
    if not file.exists():
        pytest.skip("This release was not recorded with this version of Mesa.")
    for data, summary, removed in pickle.loads(gzip.decompress(file.read_bytes())):
        for part in (pickle.loads(data), pickle.loads(pickle.dumps(pickle.loads(data)))):
            model = part if isinstance(part, ReciprocityModel) else getattr(part, "model", None) or part._model
            assert_holds(released.summary(model), summary | {"engine": model.engine})
            if removed:
                gone = model.gone
                assert [
                    gone.unique_id,
                    repr(gone.strategy),
                    gone.phenotypic_noise,
                    gone.payoff,
                    gone.cooperation,
                ] == removed
            assert model.grid is None or model.grid[1, 2].height == 7
