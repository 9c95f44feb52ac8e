"""The paper's main result as a small sweep: cooperation against the mutation rate, at the default parameters."""

import pandas as pd
from matplotlib.axes import Axes

from ...model.estimates.run_length import RunLength
from ...model.parameters import Parameters
from ...plots.sweeps import plot_curve
from ..study.cells import Cell

#: Generations for each mutation rate. Fixed lengths make the wait the same for every seed. A generation costs
#: about as much as its mutants, and the population takes longest to change sides at low rates. On the cliff near 0.1
#: it takes so long that one point there would double the wait.
GENERATIONS = {
    1e-4: 4e9,
    1e-3: 4e8,
    3e-3: 1e8,
    0.01: 4e7,
    0.03: 2e7,
    0.06: 1.5e7,
    0.15: 1e7,
    0.2: 5e5,
    0.3: 1e5,
    0.5: 1e5,
    1.0: 1e5,
}


def demo_cells() -> list[Cell]:
    return [Cell(Parameters(mutation_rate=rate), RunLength.read(length)) for rate, length in GENERATIONS.items()]


def draw_demo(table: pd.DataFrame) -> Axes:
    """Draw the curve, and name its highest point and the lowest one to the right of that."""
    ax = plot_curve(table, "mutation_rate")
    ax.set_ylabel("Cooperation, with its 95% interval")
    rates, cooperation = table["mutation_rate"].to_numpy(), table["cooperation"].to_numpy()
    hump = int(cooperation.argmax())
    valley = hump + int(cooperation[hump:].argmin())
    for name, row, shift in (("hump", hump, 11), ("valley", valley, -17)):
        point = rates[row], cooperation[row]
        ax.annotate(f"{name}, $u$ = {point[0]:g}", point, xytext=(0, shift), textcoords="offset points", ha="center")
    setting = Parameters()
    ax.set_title(
        f"Mutation enhances cooperation (reactive strategies, $N$ = {setting.population_size}, $c$ = {setting.cost:g})",
        fontsize="medium",
        pad=12,
    )
    return ax
