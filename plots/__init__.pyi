from .style import save as save
from .sweeps import plot_curve as plot_curve
from .sweeps import plot_curves as plot_curves
from .sweeps import plot_heat_map as plot_heat_map
from .sweeps import plot_sweep as plot_sweep
