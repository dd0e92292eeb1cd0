"""What `help()` says of a part: its own docstring, then each key from its declaration, and an example."""

import inspect
import textwrap
from collections.abc import Mapping
from dataclasses import MISSING, fields

from jaxbearing import notation
from jaxbearing.declarations import PARAMETERS, ZONE_KEYS, Parameter
from jaxbearing.printing import shown_unit

ARGUMENTS = "\n\nArgs:\n"
_UNITS = 'A bare number is in the SI unit given here. Text such as "25 µm", or a pint quantity, is read as in a file.'


class HelpText:
    """Stands for a class's `__doc__`, so that the text is only made when somebody reads it."""

    def __init__(self, own: str | None) -> None:
        self.own = own

    def __get__(self, instance: object, kind: type) -> str | None:
        declared = ZONE_KEYS if getattr(kind, "table", "") == "zones" else PARAMETERS
        keys = {field.name: field.default is MISSING for field in fields(kind)}
        if not keys or inspect.isabstract(kind) or not keys.keys() <= declared.keys():
            return self.own
        lines = [argument_line(name, declared[name], required) for name, required in keys.items()]
        text = inspect.cleandoc(self.own or "") + ARGUMENTS + "\n".join(lines) + f"\n\n{_UNITS}"
        example: Mapping[str, object] = getattr(kind, "example", {})
        if given := [f"{name}={_typed(declared[name], value)}" for name, value in example.items() if name in keys]:
            prefix = "jb." * kind.__module__.startswith("jaxbearing.")
            call = textwrap.fill(f"{prefix}{kind.__name__}({', '.join(given)})", 100, subsequent_indent="    ...     ")
            text += f"\n\nExample:\n    >>> part = {call.replace(chr(160), ' ')}"
        return text


def fill_in_arguments(kind: type, declared: Mapping[str, Parameter]) -> None:
    """Put a class's declared arguments in the place that its docstring marks with {declared}."""
    lines = [argument_line(name, declared[name]) for name in inspect.signature(kind).parameters if name in declared]
    kind.__doc__ = inspect.cleandoc(kind.__doc__ or "").replace("    {declared}", "\n".join(lines))


def argument_line(name: str, parameter: Parameter, required: bool = False) -> str:
    """One entry under "Args:", with the meaning, the unit or the choices, and the default."""
    facts = [f"One of: {', '.join(parameter.choices)}."] * bool(parameter.choices)
    if parameter.kind == "real":
        per = ", or that per metre on an endless shape" * parameter.extensive
        facts.append("No unit." if parameter.unit == "1" else f"In {parameter.unit}{per}.")
    elif parameter.kind == "count":
        facts.append(f"A whole number from {parameter.low:g} to {parameter.high:g}.")
    default = parameter.default
    usual = "Optional." if default is None else f"Default: {default:{'g' if isinstance(default, float) else ''}}."
    line = " ".join([f"{name}: {parameter.meaning}.", *facts, "Required." if required else usual])
    return textwrap.fill(line, 112, initial_indent=" " * 4, subsequent_indent=" " * 8)


def _typed(parameter: Parameter, value: object) -> str:
    """A value as a user would type it, with a space that no line breaks at."""
    unit = shown_unit(parameter, per_metre=False)
    if isinstance(value, float) and unit and not parameter.extensive:
        return f'"{notation.from_si(value, unit):.3g}{chr(160)}{unit}"'
    return f'"{value}"' if isinstance(value, str) else repr(value)
