from . import exact as exact
from .estimates.estimate import Estimate as Estimate
from .estimates.simulation import simulate as simulate
from .mesa_model import ReciprocityModel as ReciprocityModel
from .mesa_parts.lineage import Lineage as Lineage
from .process.network import Network as Network
from .process.rules import UpdateRule as UpdateRule
