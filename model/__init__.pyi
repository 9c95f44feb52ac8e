from . import exact as exact
from .estimate import Estimate as Estimate
from .mesa_model import ReciprocityModel as ReciprocityModel
from .simulation import simulate as simulate
