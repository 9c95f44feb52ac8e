"""Many runs: sweeps that survive a crash, their stored results, and the paper's figures."""

import lazy_loader

# Names load on first use (see __init__.pyi), so that a worker starts without pandas.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
