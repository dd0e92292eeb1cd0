"""Refusing by name the keys that a model would otherwise ignore."""

from jaxbearing.declarations import declared
from jaxbearing.errors import CaseError
from jaxbearing.inputs import Inputs


def refuse_unused(case: Inputs, keys: tuple[str, ...], what: str) -> None:
    """Refuse all but `keys`, the bearing, a gas without slip, and built-in zeros. `what` names the model."""
    for key in case.values:
        parameter = declared(key)
        built_in_zero = parameter.kind == "real" and not parameter.whole and not case.active(key)
        if (
            parameter.table not in ("bearing", "gas")
            and key not in ("method", "resolution", *keys)
            and not built_in_zero
        ):
            raise CaseError(f"{key} does not apply to {what}. Remove it from [{parameter.table}].", key)
    if case["rarefaction"] != "none":
        remedy = "Remove it, or use a finite bearing with method = 'full'."
        raise CaseError(f"rarefaction = '{case['rarefaction']}' is not offered for {what}. {remedy}", "rarefaction")
