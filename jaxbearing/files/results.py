"""A result as plain JSON values."""

import numpy as np
from jax.typing import ArrayLike

from jaxbearing.case import Case
from jaxbearing.result import Result
from jaxbearing.status import Caution, Status


def result_json(case: Case, result: Result) -> dict[str, object]:
    """One flat object in SI: each output, the name of the `status`, and the names of the `warnings`.

    An infinite output is None, and so is every output of a failed point. A field is a list of lists.
    """
    status = Status(int(result.status))
    names = dict.fromkeys([*(name for name in case.outputs if name in result.outputs), *result.outputs])
    outputs = {name: _plain(result[name]) if status == Status.ok else None for name in names}
    warnings = [flag.name for flag in Caution if int(result.warnings) & flag]
    return outputs | {"status": status.name, "warnings": warnings}


def _plain(value: ArrayLike) -> object:
    array = np.asarray(value, float)
    return np.where(np.isfinite(array), array.astype(object), np.array(None)).tolist()
