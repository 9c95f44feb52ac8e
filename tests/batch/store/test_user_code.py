"""Users' classes: an edit runs their cells again, and workers get them without their files."""

import itertools
import threading

import pytest
from pandas.testing import assert_frame_equal

from reciprocity.agents import ALLD, FiniteSpace, MixedSpace, Reactive, StrategySpace
from reciprocity.batch import sweep
from reciprocity.batch.store.keys import cell_keys
from reciprocity.batch.study.grid import grid_cells
from reciprocity.support.plugins import load_plugin

SOURCE = '''
import functools
from dataclasses import dataclass

from reciprocity.agents import Strategy

MERCY = 0.5
STEP = 0.1
SIZE = 2


@functools.cache
def mercy():
    return MERCY


@dataclass(frozen=True)
class Pardoner(Strategy):
    """Forgives now and then."""

    share: float

    @functools.cached_property
    def pardon(self):
        return self.share * mercy()

    def respond(self, own, other):
        return self.pardon if other == "D" else 1.0

    @classmethod
    def random(cls, rng):
        return cls(rng.random())
'''


@pytest.fixture
def pardoner(tmp_path):
    numbers = itertools.count()

    def define(source):
        file = tmp_path / f"plugin_{next(numbers)}.py"
        file.write_text(source)
        return load_plugin(file).Pardoner

    return define


@pytest.mark.parametrize("as_space", [lambda kind: kind, lambda kind: FiniteSpace([ALLD, kind(0.5)])])
@pytest.mark.parametrize(
    ("old", "new", "reruns"),
    [
        ("else 1.0", "else 0.9", 1),
        ("MERCY = 0.5", "MERCY = 0.4", 1),
        ("now and then", "at times", 1),
        ("import functools", "# Moved down a line.\nimport functools", 0),
    ],
)
def test_an_edited_class_runs_again(quick, pardoner, tmp_path, as_space, old, new, reruns):
    for source in (SOURCE, SOURCE.replace(old, new)):
        grid = {"strategy_space": ["reactive", as_space(pardoner(source))], "population_size": 4}
        quick(grid, out=tmp_path / "out", generations=2)
    assert quick.ran == reruns


TRAITS = """
    complexity = property(lambda self: SIZE * self.share)

    def mutate(self, rng):
        return Pardoner(min(self.share + STEP * rng.random(), 1))
"""


@pytest.mark.parametrize(
    ("setting", "old", "new"),
    [({"mutants": "own"}, "STEP = 0.1", "STEP = 0.2"), ({"complexity_cost": 0.01}, "SIZE = 2", "SIZE = 3")],
)
def test_a_constant_behind_a_trait_counts(pardoner, setting, old, new):
    spaces = [pardoner(source + TRAITS) for source in (SOURCE, SOURCE, SOURCE.replace(old, new))]
    first, same, edited = cell_keys(grid_cells(setting | {"strategy_space": spaces}))
    assert first == same != edited


def test_a_value_that_changes_only_rare_mutants_counts(pardoner):
    source = SOURCE.replace("cls(rng.random())", "cls(STEP if rng.random() < 1e-9 else 1)")
    first, edited = cell_keys(
        grid_cells({"strategy_space": [pardoner(source), pardoner(source.replace("0.1", "0.2"))]})
    )
    assert first != edited


def test_a_class_within_a_mixed_space_is_part_of_the_key(pardoner):
    sources = SOURCE, SOURCE, SOURCE.replace("MERCY = 0.5", "MERCY = 0.4")
    first, same, edited = cell_keys(
        grid_cells({"strategy_space": [MixedSpace(["reactive", pardoner(s)]) for s in sources]})
    )
    assert first == same != edited


def test_classes_without_source_are_told_apart(quick, tmp_path):
    def define(top):
        return type("Box", (StrategySpace,), {"kind": Reactive, "sample": lambda _, rng, n: top * rng.random((n, 2))})

    for top, runs in ((1, 1), (0.5, 1), (1, 0)):
        quick({"strategy_space": define(top)}, out=tmp_path)
        assert quick.ran == runs


@pytest.mark.end_to_end
def test_workers_need_neither_the_plugin_nor_its_neighbours(quick, pardoner, tmp_path):
    (tmp_path / "neighbour_of_pardoner.py").write_text("def half():\n    return 0.5\n")
    kind = pardoner(
        "import neighbour_of_pardoner\n" + SOURCE.replace("return MERCY", "return neighbour_of_pardoner.half()")
    )
    for file in tmp_path.glob("*.py"):
        file.unlink()
    grid = {"strategy_space": [kind, FiniteSpace([ALLD, kind(0.5)])], "population_size": 4}
    respond, options = kind.respond, {"horizon": 2, "out": tmp_path / "out"}
    table = sweep(grid, **options, replicates=2, workers=1, rng=1)
    assert_frame_equal(table, quick(grid, horizon=2, replicates=2), check_exact=True)
    # The strategies that came back are of the user's own class, which is as it was. So they could be stored.
    assert kind.respond is respond and len(list(tmp_path.glob("out/strands/*"))) == 2
    assert_frame_equal(quick(grid, **options, replicates=3), quick(grid, horizon=2, replicates=3), check_exact=True)


def test_a_class_that_cannot_travel_is_refused_before_any_cell_runs(quick):
    class Guarded(StrategySpace):
        kind, lock = Reactive, threading.Lock()

        def sample(self, rng, count):
            return rng.random((count, 2))

    with pytest.raises(TypeError, match="Guarded can't be sent to a worker"):
        quick({"strategy_space": ["reactive", Guarded]})
    assert quick.ran == 0
