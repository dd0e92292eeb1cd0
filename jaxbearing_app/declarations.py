"""The one place where the declaration of a key or an output is looked up by its name."""

from jaxbearing import OUTPUTS, CaseError
from jaxbearing.checks import declared
from jaxbearing.declarations import Output, Parameter


def declared_output(name: str) -> Output:
    """The declaration of an output."""
    if name not in OUTPUTS:
        raise CaseError(f"'{name}' is not an output.", name)
    return OUTPUTS[name]


def find_parameter(name: str) -> Parameter | None:
    """The declaration, if there is one: a store may hold the names of a user's function."""
    try:
        return declared(name)
    except CaseError:
        return None


def find_output(name: str) -> Output | None:
    """The declaration, if there is one."""
    try:
        return declared_output(name)
    except CaseError:
        return None
