"""The module paths of release 0.1, which programs import and pickles hold."""

import sys
from collections.abc import Mapping
from functools import partial
from importlib import import_module
from types import ModuleType


def keep(package: str, moved: Mapping[str, str], renamed: Mapping[str, str]) -> None:
    """Let each old module of `package` give the names of the modules that `moved` lists for it."""
    for old, new in moved.items():
        module = sys.modules.setdefault(f"{package}.{old}", ModuleType(f"{package}.{old}"))
        vars(module)["__getattr__"] = partial(_find, module, [f"{package}.{each}" for each in new.split()], renamed)
        vars(sys.modules[package]).setdefault(old, module)


def _find(old: ModuleType, homes: list[str], renamed: Mapping[str, str], name: str) -> object:
    for home in () if name.startswith("__") else homes:
        if (found := vars(import_module(home)).get(renamed.get(name, name))) is not None:
            return found
    raise AttributeError(f"module '{old.__name__}' has no attribute '{name}'")
