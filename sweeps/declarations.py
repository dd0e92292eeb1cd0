"""The one place where `sweeps` and `optim` look up what jaxbearing declares. A name may be dotted."""

from jaxbearing import PARAMETERS
from jaxbearing.declarations import Output, Parameter, declared, find_output

__all__ = ["Output", "Parameter", "output", "parameter", "parameter_names"]


def parameter(name: str) -> Parameter:
    """The declaration of a parameter. Any other name raises `CaseError`."""
    return declared(name)


def output(name: str) -> Output | None:
    """The declaration of an output, if this is one."""
    return find_output(name)


def parameter_names() -> list[str]:
    """The names to suggest for one that is misspelt."""
    return list(PARAMETERS)
