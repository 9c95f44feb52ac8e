"""The estimate of a sweep's cost, against a machine whose speed is known."""

import pytest

from reciprocity.batch.run import trials
from reciprocity.batch.run.cost import estimate_cost
from reciprocity.batch.study.grid import grid_cells


@pytest.fixture(autouse=True)
def machine(monkeypatch):
    """It takes 3 times as long as the formula says, and 30 times with noise. Solving takes N⁴."""

    def seconds_to_run(cell):
        if cell.length is None:
            return 1e-8 * cell.parameters.population_size**4
        return 0.01 + cell.seconds[1] * (30 if cell.parameters.phenotypic_noise else 3)

    monkeypatch.setattr(trials, "seconds_to_run", seconds_to_run)


def by_formula(cells, end=1):
    return sum(cell.seconds[end] for cell in cells)


def test_fixed_lengths_add_up_although_few_cells_are_tried():
    cells = grid_cells({"mutation_rate": [step / 100 for step in range(1, 101)]}, generations=1e8)
    estimate = estimate_cost(cells)
    assert estimate.least == estimate.most == pytest.approx(3 * by_formula(cells), rel=0.05)
    assert estimate.cells == 100 and estimate.time_on(12).startswith("about ")


@pytest.mark.parametrize("options", [{}, {"horizon": 1e7}, {"horizon": 1e7, "generations_per_step": 10}], ids=str)
def test_a_precision_is_a_range(options):
    cells = grid_cells({}, precision=0.01, **options)
    estimate = estimate_cost(cells)
    assert estimate[2:] == pytest.approx([3 * by_formula(cells, end) for end in (0, 1)], rel=0.3)
    assert estimate.time_on(1).startswith("from ")


def test_exact_cells_follow_their_power_law():
    cells = grid_cells({"strategy_space": "alld, tft", "update_rule": "moran", "population_size": 1000}, exact=True)
    assert estimate_cost(cells).most == pytest.approx(1e4)


def test_stored_cells_cost_nothing(quick, tmp_path):
    quick({"cost": [0.1, 0.2]}, out=tmp_path)
    cells = grid_cells({"cost": [0.1, 0.2, 0.3]}, generations=64)
    assert estimate_cost(cells, out=tmp_path) == (3, 1, *[pytest.approx(0.01 + 3 * by_formula(cells[2:]))] * 2)


def test_a_trial_stands_only_for_cells_of_its_own_kind():
    plain = grid_cells({"cost": [step / 100 for step in range(1, 100)]}, generations=1e8)
    noisy = grid_cells({"phenotypic_noise": 0.1}, generations=1e8)
    assert estimate_cost(plain + noisy).most == pytest.approx(3 * by_formula(plain) + 30 * by_formula(noisy), rel=0.05)
