"""Pickles name the module of each class, so a module that a release pickled from must stay importable."""

import importlib
import sys
from types import ModuleType
from typing import Any


def keep_old_places(package: str, places: dict[str, str]) -> None:
    """Let each old module of `package` lead to the classes of its new one, which is imported only on demand."""
    for old, new in places.items():

        def forward(name: str, new: str = new) -> Any:
            if name.startswith("__"):
                raise AttributeError(name)
            return getattr(importlib.import_module(f"{package}.{new}"), name)

        module = f"{package}.{old}"
        if new.startswith(f"{old}."):  # the module has become a folder
            importlib.import_module(module)
        vars(sys.modules.setdefault(module, ModuleType(module)))["__getattr__"] = forward
