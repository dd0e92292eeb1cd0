"""Every parameter and output, declared once. Readers, errors, datasets, forms and docs all read these tables."""

from jaxbearing.declarations.long_outputs import LONG_OUTPUTS
from jaxbearing.declarations.outputs import FILM_OUTPUTS
from jaxbearing.declarations.parameters import ALTERNATIVES, PARAMETERS, displaced
from jaxbearing.declarations.types import Output, Parameter
from jaxbearing.errors import CaseError, suggest

OUTPUTS: dict[str, Output] = {output.name: output for output in (*FILM_OUTPUTS, *LONG_OUTPUTS)}


def declared(name: str) -> Parameter:
    """The declaration of a parameter."""
    if name not in PARAMETERS:
        raise CaseError(f"'{name}' is not a parameter. {suggest(name, PARAMETERS)}", name)
    return PARAMETERS[name]


__all__ = ["ALTERNATIVES", "OUTPUTS", "PARAMETERS", "Output", "Parameter", "declared", "displaced"]
