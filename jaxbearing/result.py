"""What `solve` returns."""

from collections.abc import Iterable
from typing import Any

import jax

from jaxbearing.status import Status


@jax.tree_util.register_pytree_with_keys_class
class Result:
    """Outputs in SI, as attributes or by name, with a `status` (see `Status`) and `warnings` (bits of `Caution`)."""

    def __init__(self, outputs: dict[str, Any], status: Any, warnings: Any) -> None:
        self.outputs, self.status, self.warnings = outputs, status, warnings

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

    def __repr__(self) -> str:
        return f"Result({self.outputs!r}, status={self.status!r}, warnings={self.warnings!r})"

    def tree_flatten_with_keys(self) -> tuple[list[tuple[object, object]], tuple[str, ...]]:
        names = (*self.outputs, "status", "warnings")
        return [(jax.tree_util.GetAttrKey(name), self[name]) for name in names], names[:-2]

    @classmethod
    def tree_unflatten(cls, names: tuple[str, ...], leaves: Iterable[object]) -> "Result":
        *values, status, warnings = leaves
        return cls(dict(zip(names, values, strict=True)), status, warnings)
