"""Study files as people write them."""

from pathlib import Path

import pytest

from reciprocity.batch.study.study_file import read_study
from reciprocity.model.estimates.run_length import RunLength

CLEAN = """\
# Größe
[parameters]
population_size = 10000
cost = [0.5, 0.7]
mutation_rate = { from = 1e-4, to = 1, steps = 5, log = true }
update_rule = "moran"

[run]
precision = 0.01
seed = 1
"""


@pytest.fixture
def read(tmp_path):
    def write_and_read(text):
        file = tmp_path / "study.toml"
        file.write_bytes(text if isinstance(text, bytes) else text.encode())
        return read_study(file)

    return write_and_read


def test_the_clean_file(read):
    cells, seed = read(CLEAN)
    assert seed == 1 and {cell.length for cell in cells} == {RunLength.read(precision=0.01)}
    assert [cell.parameters.mutation_rate for cell in cells] == [1e-4, 1e-3, 1e-2, 0.1, 1] * 2
    assert [cell.parameters.cost for cell in cells] == [0.5] * 5 + [0.7] * 5
    assert {(cell.parameters.population_size, cell.parameters.update_rule) for cell in cells} == {(10_000, "moran")}


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_other_encodings(read, encoding):
    assert read(CLEAN.encode(encoding)) == read(CLEAN)


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("\n", "\r\n"),
        ("\n", "\r"),
        ("10000", "1e4"),
        ("10000", '"10 000"'),
        ("steps = 5", 'Steps = "5"'),
        ("seed = 1", 'SEED = "1"'),
        ("seed = 1", "seed = 1.0\nexact = false"),
        ("[0.5, 0.7]", '["1/2", "0,7"]'),
        ("mutation_rate", "Mutation-Rate"),
        ("mutation_rate", '"mutation rate"'),
        ("[parameters]", "[Parameters]"),
        ("log = true", 'log = "True"'),
        ("1e-4", "1e−4"),
        ('"moran"', "“Moran”"),
        (" = ", "\u00a0=\u00a0"),
    ],
)
def test_other_spellings(read, old, new):
    assert old in CLEAN and read(CLEAN.replace(old, new)) == read(CLEAN)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("mutation_rate", "mutation_rat", "Did you mean 'mutation_rate'"),
        ("precision", "presicion", "Did you mean 'precision'"),
        ("[parameters]", "[paramters]", "Did you mean 'parameters'"),
        ("steps", "step", "Did you mean 'steps'"),
        (", steps = 5", "", "lacks 'steps'"),
        ("steps = 5", "steps = 1e12", "1,000,000"),
        ("steps = 5", "steps = 1e6", "2,000,000 cells"),
        ("steps = 5", "steps = 1", "at least 2"),
        ("1e-4", "0", "above 0"),
        ("log = true", 'log = "maybe"', "true or false"),
        ("[parameters]\n", "", r"population_size belongs below the line \[parameters\]"),
        ("[run]\n", "", r"precision belongs below the line \[run\]"),
        ("[run]", "[[run]]", "must be a table"),
        ("seed", "rng", "calls rng seed"),
        ("0.7]", "0.7", "line 5 is not valid TOML"),
        ("seed = 1\n", "seed = [1,", "line 10 is not valid TOML"),
        ('"moran"', "moran", "(?s)line 6 .* needs quotes"),
        ("0.01", "0,01", "(?s)line 9 .* decimal comma"),
        ("[0.5, 0.7]", "[0,05, 0,7]", "(?s)line 4 .* decimal comma"),
        ("[0.5, 0.7]", "[0,5, 0,7]", "line 4 seems to have decimal commas"),
        ("[0.5, 0.7]", "[0.25, 0,5]", "0,5 in cost is ambiguous. For one value write 0.5,"),
        ("10000", "[10, 2,500, 20]", "line 3 .* For one value write 2500, and for several write 2, 500"),
        ("10000", "[  # sizes\n  10,\n  2,500,  # large\n  20,\n]", "line 5 .* 2,500 in population_size"),
        ("10000", '["10", 12,500]', "12,500 in population_size"),
        ("10000", "[\n  10,\n  10,000,\n]", "(?s)line 5 .* no commas within a number"),
        ("10000", "10.000", "ambiguous"),
        ("10000", "{ from = 1.000, to = 5000, steps = 2 }", "ambiguous"),
        ("precision = 0.01", "generations = 100.000", "ambiguous"),
        ("10000", "1.000.000", "without points between its thousands"),
        ("[0.5, 0.7]", "[[0.5], 0.7]", "cost must be"),
        ("[0.5, 0.7]", "1979-05-27", "cost must be"),
        ("[0.5, 0.7]", "[" * 5000, "nested"),
        ("0.01", "[0.01, 0.1]", "precision must be"),
        (CLEAN, "", r"no \[parameters\] table"),
        (CLEAN, "PK\0\0", "not a text file"),
    ],
    ids=lambda text: text[:20].replace("\0", ""),
)
def test_a_mistake_is_named(read, old, new, message):
    with pytest.raises(ValueError, match=message) as raised:
        read(CLEAN.replace(old, new))
    assert "study.toml: " in str(raised.value)


@pytest.mark.parametrize(
    ("written", "sizes"),
    [
        ("[10,200,300]", [10, 200, 300]),
        ("[10, 20,50]", [10, 20, 50]),
        ("[10,20,50,\n 100,200]", [10, 20, 50, 100, 200]),
        ("[10, 20]  # not [10, 2,500]", [10, 20]),
        ('[10, "2,500"]', [10, 2500]),
        ("[1_000.0, 2e1]", [1000, 20]),
    ],
)
def test_a_list_that_can_mean_only_one_thing_is_read(read, written, sizes):
    cells, _ = read(f"[parameters]\npopulation_size = {written}")
    assert [cell.parameters.population_size for cell in cells] == sizes


def test_a_list_of_grids_with_a_horizon(read):
    grids = "[[parameters]]\npopulation_size = 10\ninitial = { alld = 9, tft = 1 }\n[[parameters]]\ncost = [0.1, 0.2]\n"
    cells, _ = read(grids + '[run]\nHorizon = 1e7\nwarm-up = 100\nreplicates = 16\nabundance = true\nmethod = "direct"')
    assert [cell.options.get("initial") for cell in cells] == ["ALLD: 9, TFT: 1", None, None]
    assert {(c.question.horizon, c.question.warm_up, c.length.replicates, c.abundance) for c in cells} == {
        (10**7, 100, 16, True)
    }
    with pytest.raises(ValueError, match=r"head each one with \[\[parameters"):
        read(grids.replace("[[parameters]]", "[parameters]"))


def test_an_edge_list_is_found_beside_the_study(read, tmp_path):
    (tmp_path / "edges.csv").write_text("a,b\nb,c\nc,a\n")
    cells, _ = read('[parameters]\nnetwork = ["edges.csv", "ring", "well-mixed"]')
    assert [cell.parameters.graph and cell.parameters.graph.edge_count for cell in cells] == [3, 100, None]


def test_a_range_of_population_sizes_takes_whole_numbers(read):
    cells, _ = read("[parameters]\npopulation_size = { from = 10, to = 100, steps = 3, log = true }")
    assert [cell.parameters.population_size for cell in cells] == [10, 32, 100]


@pytest.mark.parametrize("file", sorted(Path(__file__).parents[3].glob("examples/*.toml")), ids=lambda file: file.name)
def test_the_examples(file):
    assert len(read_study(file).cells) > 1
