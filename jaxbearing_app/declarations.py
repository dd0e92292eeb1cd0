"""The one place where the declaration of a key or an output is looked up by its name."""

from jaxbearing.declarations import declared, declared_output, find_output, find_parameter

__all__ = ["declared", "declared_output", "find_output", "find_parameter"]
