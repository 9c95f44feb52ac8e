"""What one player is: its strategy, where mutants come from, the game, and how two strategies play."""

import lazy_loader

from ..support.old_places import keep_old_places

# Names load on first use (see __init__.pyi), so that `reciprocity --help` waits for neither Mesa nor Numba.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)

keep_old_places()
