from .panels import CooperationPanel as CooperationPanel
from .panels import DiversityPanel as DiversityPanel
from .panels import PlayersPanel as PlayersPanel
from .panels import StrategiesPanel as StrategiesPanel
