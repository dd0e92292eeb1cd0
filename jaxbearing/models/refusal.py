"""Refusing by name the keys that a model would otherwise ignore."""

from jaxbearing.declarations import declared
from jaxbearing.errors import CaseError
from jaxbearing.inputs import Inputs


def refuse_unused(case: Inputs, keys: tuple[str, ...], what: str) -> None:
    """Refuse all but `keys`, the bearing, the plainest gas, and built-in zeros. `what` names the model."""
    for key in case.values:
        parameter = declared(key)
        built_in_zero = parameter.kind == "real" and not parameter.whole and not case.active(key)
        if (
            parameter.table not in ("bearing", "gas")
            and key not in ("method", "resolution", *keys)
            and not built_in_zero
        ):
            raise CaseError(f"{key} does not apply to {what}. Remove it from [{parameter.table}].", key)
    refuse_choices(case, ("rarefaction", "equation_of_state", "turbulence"), what)


def refuse_choices(case: Inputs, keys: tuple[str, ...], what: str) -> None:
    """Refuse any but the default of these choices."""
    for key in keys:
        if case[key] != declared(key).default:
            remedy = "Remove it, or use a finite bearing with method = 'full'."
            raise CaseError(f"{key} = '{case[key]}' is not offered for {what}. {remedy}", key)
