"""The public names and signatures. At a release, `python tests/interface/surface.py` records them in released.json."""

import inspect
import json
from importlib import import_module
from pathlib import Path

RELEASED = Path(__file__).with_name("released.json")
MODULES = (
    *("jaxbearing", "jaxbearing.files", "jaxbearing.closed_forms", "jaxbearing.declarations", "jaxbearing.cache"),
    *("sweeps", "sweeps.study", "optim", "optim.study"),
)


def arguments(function):
    """Each argument's name, its kind, and its default if that is a plain value."""
    try:
        parameters = inspect.signature(function).parameters.values()
    except (TypeError, ValueError):
        return None

    def default(value):
        plain = isinstance(value, bool | int | float | str | None)
        return "required" if value is inspect.Parameter.empty else repr(value) if plain else "other"

    return [[each.name, each.kind.name, default(each.default)] for each in parameters]


def surface():
    """Every public name, with its arguments if it can be called."""
    found = {}
    for name in MODULES:
        module = import_module(name)
        own = [key for key, value in vars(module).items() if getattr(value, "__module__", None) == name]
        for key in getattr(module, "__all__", [key for key in own if not key.startswith("_")]):
            value = getattr(module, key)
            found[f"{name}:{key}"] = arguments(value)
            for base in value.__mro__ if inspect.isclass(value) else ():
                if base.__module__.split(".")[0] in MODULES:
                    members = [member for member in vars(base) if not member.startswith("_")]
                    found |= {f"{name}:{key}.{member}": arguments(getattr(value, member)) for member in members}
    core = import_module("jaxbearing")
    keys = {key: [each.table, each.unit, each.default, list(each.choices)] for key, each in core.PARAMETERS.items()}
    codes = {flag.name: int(flag) for kind in (core.Status, core.Caution) for flag in kind}
    return {
        "names": found,
        "keys": keys,
        "outputs": {key: each.unit for key, each in core.OUTPUTS.items()},
        "codes": codes,
    }


if __name__ == "__main__":
    blocks = (
        f'"{part}": {{\n'
        + ",\n".join(f"  {json.dumps(key)}: {json.dumps(value)}" for key, value in rows.items())
        + "\n}"
        for part, rows in surface().items()
    )
    RELEASED.write_text("{\n" + ",\n".join(blocks) + "\n}\n", encoding="utf-8")
