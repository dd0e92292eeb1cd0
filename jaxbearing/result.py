"""What `solve` returns."""

from collections.abc import Iterable
from typing import Any

import jax

from jaxbearing import printing
from jaxbearing.status import Status

_PER_METRE = "/m"  # in the structure, after the names, so that the units outlast `jit` and `vmap`


@jax.tree_util.register_pytree_with_keys_class
class Result:
    """Outputs in SI, as attributes or by name, with a `status` (see `Status`) and `warnings` (bits of `Caution`).

    It prints as a table in people's units, with the status and the warnings in words.

    Args:
        outputs: The values by name, in SI.
        status: How the solve ended.
        warnings: The bits of the warnings that were raised.
        per_metre: Whether forces and flows are those of one metre of an endless shape. Default: False.

    Example:
        >>> result = jb.solve(case)
        >>> bool(result.ok), bool(result.load == result["load"])
        (True, True)
    """

    per_metre = False

    def __init__(self, outputs: dict[str, Any], status: Any, warnings: Any, per_metre: bool = False) -> None:
        self.outputs, self.status, self.warnings, self.per_metre = outputs, status, warnings, per_metre

    @property
    def ok(self) -> jax.Array:
        """Whether the outputs are numbers."""
        return self.status == int(Status.ok)

    def __getitem__(self, name: str) -> Any:
        return getattr(self, name) if name in ("status", "warnings") else self.outputs[name]

    def __getattr__(self, name: str) -> Any:
        outputs = self.__dict__.get("outputs", {})
        if name in outputs:
            return outputs[name]
        raise AttributeError(f"'{name}' is not among this result's outputs ({', '.join(outputs)}): add it to `outputs`")

    def __dir__(self) -> list[str]:
        return sorted({*super().__dir__(), *(name for name in self.outputs if "." not in name)})

    def _ipython_key_completions_(self) -> list[str]:
        return [*self.outputs, "status", "warnings"]

    def __repr__(self) -> str:
        return printing.result_table(self.outputs, self.status, self.warnings, self.per_metre).text()

    def _repr_html_(self) -> str:
        return printing.result_table(self.outputs, self.status, self.warnings, self.per_metre).html()

    def tree_flatten_with_keys(self) -> tuple[list[tuple[object, object]], tuple[str, ...]]:
        leaves: list[tuple[object, object]] = [
            (jax.tree_util.GetAttrKey(name), self[name]) for name in (*self.outputs, "status", "warnings")
        ]
        return leaves, (*self.outputs, *[_PER_METRE] * self.per_metre)

    @classmethod
    def tree_unflatten(cls, names: tuple[str, ...], leaves: Iterable[object]) -> "Result":
        *values, status, warnings = leaves
        outputs = dict(zip((name for name in names if name != _PER_METRE), values, strict=True))
        return cls(outputs, status, warnings, _PER_METRE in names)
