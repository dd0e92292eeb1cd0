"""Running a traced program with NumPy. For one point, that ends long before XLA would have compiled it."""

from dataclasses import dataclass
from typing import Any

import jax
import numpy as np

from jaxbearing.interpreter.script import Script
from jaxbearing.interpreter.translation import Untranslatable, translate


@dataclass(frozen=True)
class Interpreted:
    """A traced function in NumPy. It takes arguments of the traced shapes and types."""

    script: Script
    answer: jax.tree_util.PyTreeDef

    def __call__(self, *arguments: object) -> Any:
        with np.errstate(all="ignore"):  # as in XLA, a fault is a NaN and nothing more
            results = self.script(*map(np.asarray, jax.tree.leaves(arguments)))
        # The copies keep a caller who writes to a result away from the script's constants.
        return jax.tree.unflatten(self.answer, map(np.array, results))


def interpret(traced: jax.stages.Traced) -> Interpreted | None:
    """The function as a CPU would run it, or None if it has a step that only XLA can take."""
    try:
        return Interpreted(translate(traced), traced.out_tree)
    except Untranslatable:
        return None
