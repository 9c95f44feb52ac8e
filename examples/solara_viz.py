"""The lab's panels inside Mesa's own SolaraViz. Start it with: solara run examples/solara_viz.py"""

import solara
from mesa.visualization import Slider, SolaraViz

from reciprocity.model import ReciprocityModel
from reciprocity.server import CooperationPanel, DiversityPanel, PlayersPanel, StrategiesPanel

START = {"cost": 0.6, "mutation_rate": 0.02, "generations_per_step": 5000}


@solara.component
def Page() -> None:
    # A model made here, rather than at the top of the file, belongs to one tab.
    model = solara.use_memo(lambda: ReciprocityModel(**START), [])
    SolaraViz(
        model,
        components=[StrategiesPanel, PlayersPanel, CooperationPanel, DiversityPanel],
        model_params={
            "cost": Slider("Cost c", START["cost"], 0.0, 0.9, 0.05),
            "mutation_rate": Slider("Mutation rate u", START["mutation_rate"], 0.0, 0.2, 0.002),
            "generations_per_step": START["generations_per_step"],
        },
        name="Direct reciprocity",
    )
