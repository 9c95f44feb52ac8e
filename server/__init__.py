"""The browser lab, and its panels for use in your own `SolaraViz`."""

import lazy_loader

# Names load on first use (see __init__.pyi): Solara reads its settings when it is imported, so they must come first.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
