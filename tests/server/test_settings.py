"""The settings, their address, and the words in which they are refused."""

import networkx
import pytest

from reciprocity.model import Network
from reciprocity.server.address import read_address, write_address
from reciprocity.server.experiment.presets import PRESETS, own_preset
from reciprocity.server.experiment.settings import LABELS, Settings
from reciprocity.server.problems import explain
from reciprocity.support.errors import InputError

FIRST = PRESETS[0]


def typed(preset=FIRST, **texts):
    settings = Settings.of(preset, seed=1)
    for name, text in texts.items():
        settings = settings.typed(name, text)
    return settings


@pytest.mark.parametrize("preset", [preset for preset in PRESETS if not preset.in_menu], ids=lambda preset: preset.name)
@pytest.mark.parametrize(
    "texts",
    [{}, {"mutation_rate": "0.01", "phenotypic_noise": "0", "initial": "random", "speed": "100"},
     {"strategy_space": "alld, tft", "network": "", "population_size": "20000", "initial": "alld: 19999, tft: 1"},
     {"cost": "1/3", "game": "-1 -3 0 -2", "selection_strength": "∞", "seed": str(10**30)},
     {"network": "small-world(4, 0.1, seed=3)", "update_rule": "Death Birth", "error_rate": "1e-7"}],
)  # fmt: skip
def test_an_address_reads_back_as_its_settings_whatever_the_server_starts_with(preset, texts):
    settings = typed(preset, **texts)
    for named in (preset, own_preset({})):
        read = read_address(write_address(named, settings), PRESETS[3], seed=9)
        assert read == (named, settings, []) and read[1].as_text() == settings.as_text()


@pytest.mark.parametrize("preset", [preset for preset in PRESETS if preset.in_menu], ids=lambda preset: preset.name)
def test_an_address_holds_the_other_games_even_without_their_presets(preset):
    assert read_address(write_address(own_preset({}), typed(preset)), FIRST, seed=9)[1:] == (typed(preset), [])


def test_an_address_needs_no_order_and_an_empty_one_gives_the_servers_start():
    _, settings, problems = read_address("initial=tft&Population-Size=2e4&strategy_space=alld,tft", FIRST, 1)
    assert (settings.parameters.population_size, settings.initial, problems) == (20_000, "tft", [])
    assert read_address("", FIRST, 1) == (FIRST, typed(), [])


@pytest.mark.parametrize(
    ("query", "message"),
    [("costs=1", "Did you mean 'cost'"), ("preset=hump", "Did you mean 'The hump'"), ("speed=0", "a frame must be"),
     ("benefit=1&benefit=2", "given twice"), ("plugin=x.py", "no setting 'plugin'"), ("cost=%FF", "Cost c must be")],
)  # fmt: skip
def test_a_bad_part_of_an_address_is_named_and_the_rest_is_used(query, message):
    _, settings, (problem,) = read_address(f"{query}&mutation_rate=0.3", FIRST, 1)
    assert message in problem
    assert settings == typed(own_preset({}), mutation_rate="0.3")


@pytest.mark.parametrize("file", ["edges", "edges.csv", "./edges.csv"])
def test_no_setting_in_an_address_opens_a_file(file, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / file).write_text("1,2\n2,3\n3,1\n")
    for name in LABELS:
        _, settings, problems = read_address(f"{name}={file}", FIRST, 1)
        assert len(problems) == 1 and settings == typed(own_preset({}))


def test_an_address_holds_the_command_lines_network_by_its_fingerprint():
    start = own_preset({"network": Network(networkx.karate_club_graph(), ignore_weights=True)})
    query = write_address(start, typed(start))
    assert read_address(query, start, 1)[1:] == (typed(start), [])
    assert "Network" in read_address(query, FIRST, 1)[2][0]


@pytest.mark.parametrize("name", LABELS)
def test_a_refusal_calls_a_control_by_its_label_and_quotes_the_user_unchanged(name):
    with pytest.raises(InputError) as refusal:
        typed(**{name: "error_rate"})
    message = explain(refusal.value, LABELS[name])
    assert message.startswith(LABELS[name])
    assert "'error_rate'" in message
    assert not [code for code in LABELS if "_" in code and code in message.replace("'error_rate'", "")]
