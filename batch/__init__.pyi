from .sweeps import load as load
from .sweeps import sweep as sweep
