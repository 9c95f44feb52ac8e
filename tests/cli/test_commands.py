"""`run`, `exact` and `examine`, and what a mistake looks like."""

import json
import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest
from reference import S3

from reciprocity.cli import main
from reciprocity.model import simulate
from reciprocity.model.workers import driver

PLUGIN = str(Path(__file__).parents[2] / "examples" / "my_strategies.py")


@pytest.fixture
def command(monkeypatch, capsys):
    def call(*arguments):
        monkeypatch.setattr(sys, "argv", ["reciprocity", *arguments])
        with pytest.raises(SystemExit) as end:
            main()
        return end.value.code, *capsys.readouterr()

    return call


def strict_json(text):
    return json.loads(text, parse_constant=pytest.fail)


def test_run_prints_the_estimate_under_its_attribute_names(command):
    status, out, _ = command(
        "run", "--cost", "0,7", "--mutation-rate", "1e−1", "--generations", "1e4", "--seed", "1", "--json"
    )
    printed, estimate = strict_json(out), simulate(cost=0.7, mutation_rate=0.1, generations=10**4, rng=1)
    assert (status, printed["cooperation"], tuple(printed["interval"])) == (0, estimate.cooperation, estimate.interval)
    assert all(hasattr(estimate, key) for key in printed)


def test_run_warns_of_a_mutation_rate_for_rare_mutations(command):
    flags = "--update-rule", "rare-mutation", "--strategy-space", "alld, tft", "--horizon", "5", "--replicates", "2"
    status, _, err = command("run", *flags, "--mutation-rate", "0.1")
    assert (status, "mutation_rate = 0.1 has no effect" in err) == (0, True)


def test_json_stays_strict_with_infinities_and_gaps(command):
    printed = strict_json(command("run", "--selection-strength", "inf", "--generations", "8", "--json")[1])
    assert (printed["r_hat"], printed["parameters"]["selection_strength"]) == (None, "inf")


def test_run_says_what_to_do_when_it_has_not_converged(command):
    assert "Run more generations" in " ".join(command("run", "--generations", "1000", "--seed", "1")[1].split())


def test_run_gives_the_result_of_simulate_on_any_number_of_workers(command, monkeypatch):
    monkeypatch.setattr(driver, "SECONDS_ALONE", 0)
    given = {"strategy_space": S3, "horizon": 100, "warm_up": 10, "initial": "alld: 90, tft: 10", "replicates": 300}
    flags = [f"--{name.replace('_', '-')}={value}" for name, value in given.items()]
    printed, estimate = (
        strict_json(command("run", *flags, "--seed=1", "--workers=2", "--json")[1]),
        simulate(rng=1, **given),
    )
    assert (printed["trace"], printed["shares"]) == (estimate.trace.to_dict("list"), estimate.shares)


def test_run_measures_a_plugins_model_and_draws_the_trace(command, tmp_path):
    (tmp_path / "plugin.py").write_text(
        "from reciprocity.model import ReciprocityModel\n"
        "class Marked(ReciprocityModel):\n"
        "    def __init__(self, cost, times, share, word, flag, **kwargs):\n"
        "        self.mark = cost + len(word * times) + share + (flag is True)\n"
        "        super().__init__(cost=cost, **kwargs)\n"
        "    def model_reporters(self):\n"
        "        return {'mark': 'mark'}\n"
    )
    status, out, _ = command(
        *("run", "--plugin", str(tmp_path / "plugin.py"), "--model", "marked", "--cost", "0,5", "--json"),
        *("--set", "times=1e1", "--set", "share = 0,25", "--set", "word=abc", "--set", "flag=true"),
        *("--horizon", "20", "--generations-per-step", "10", "--replicates", "2", "--plot", str(tmp_path / "t.svg")),
    )
    assert (status, strict_json(out)["measures"]["mark"]["mean"]) == (0, 31.75)
    assert strict_json(out)["trace"]["horizon"] == [10, 20]
    assert "Horizon" in (tmp_path / "t.svg").read_text(encoding="utf-8")


def test_exact(command):
    arguments = "exact", "--strategy-space", S3, "--update-rule", "Moran", "--cost", "0.7"
    assert "0.30102" in command(*arguments)[1]
    printed = strict_json(command(*arguments, "--distribution")[1])
    assert (len(printed["compositions"]), sum(printed["distribution"])) == (5151, pytest.approx(1))


def test_examine(command):
    printed = strict_json(command("examine", "CDDC", "--cost", "0.6", "--json")[1])
    assert (printed["is_nash"], printed["best_response"], printed["gain"]) == (False, "ALLD", pytest.approx(0.1))


@pytest.mark.parametrize(
    "arguments",
    [
        ("run", "--strategy-space", "forgiver", "--generations", "100"),
        ("run", "--strategy-space", "NearTheCorners", "--generations", "100"),
        ("exact", "--strategy-space", "alld, Forgiver(0.1)", "--population-size", "5"),
        ("examine", "Forgiver(0.1)"),
    ],
)
def test_a_plugins_classes_are_known_by_name(command, arguments):
    status, out, _ = command(*arguments, "--plugin", PLUGIN, "--json")
    assert status == 0
    assert "Forgiver" in out or "NearTheCorners" in out


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("run", "--mutation-rate", "2"), "mutation_rate must be a number from 0 to 1"),
        (("run", "--population-size", "10.5"), "whole number"),
        (("run", "--benefit", "1,500"), "decimal comma"),
        (("run", "--seed", "-1"), "seed"),
        (("run", "--mutationrate", "0.1"), "--mutation-rate"),
        (("run", "--game", "3,0,5,1", "--cost", "0.5"), "not both"),
        (("run", "--plugin", "nowhere.py"), "not a file"),
        (("run", "--replicates", "5"), "needs a horizon"),
        (("run", "--plot", "trace.png"), "needs --horizon"),
        (("run", "--horizon", "10", "--plot", "trace.csv"), "picture's name"),
        (("run", "--horizon", "10", "--model", "Nobody"), "as a plugin"),
        (("run", "--set", "later_cost"), "NAME=VALUE"),
        (("run", "--set", "later_cost=1"), "Unknown parameter 'later_cost'"),
        (("run", "--set", "cost=0.2", "--cost", "0.3"), "given twice"),
        (("run", "--workers", "0"), "workers must be"),
        (("exact",), "not finite"),
        (("examine", "wlss"), "Did you mean 'WSLS'"),
    ],
)
def test_a_mistake_gets_a_short_message(command, arguments, message):
    status, out, error = command(*arguments)
    assert (status, out) == (2, "")
    assert message in error


@pytest.mark.parametrize(
    ("source", "message"),
    [
        ("def broken(:\n", "SyntaxError"),
        ("\nimport no_such_module\n", "line 2"),
        ("import sys\nsys.exit(0)\n", "line 2"),
        (
            "from reciprocity.agents import Strategy\n"
            "class Odd(Strategy):\n"
            "    def respond(self, own, other): return {}[other]\n",
            "line 3: KeyError",
        ),
    ],
)
def test_a_mistake_in_a_plugin_gets_its_line(command, tmp_path, source, message):
    (tmp_path / "plugin.py").write_text(source)
    status, _, error = command("examine", "Odd()", "--plugin", str(tmp_path / "plugin.py"))
    assert status == 2
    assert message in error


@pytest.mark.skipif(os.name == "nt", reason="Windows can't send Ctrl-C to one process")
def test_ctrl_c_ends_a_run_that_would_take_days():
    script = (
        "import signal; from reciprocity.model import simulate\n"
        "signal.signal(signal.SIGINT, signal.default_int_handler)\n"
        "simulate(generations=100); print(flush=True); simulate(generations=1e14)"
    )
    with subprocess.Popen([sys.executable, "-c", script], stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        try:
            process.stdout.readline()
            with pytest.raises(subprocess.TimeoutExpired):
                process.wait(1)
            process.send_signal(signal.SIGINT)
            assert b"KeyboardInterrupt" in process.communicate(timeout=60)[1]
        finally:
            process.kill()
