"""The outputs that only long journals have."""

from jaxbearing.declarations.types import Output

LONG_OUTPUTS: tuple[Output, ...] = ()
