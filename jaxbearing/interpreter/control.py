"""JAX's loops and branches, on the scripts of their bodies."""

from collections.abc import Sequence

import numpy as np

from jaxbearing.interpreter.script import Script, Value


def branch(branches: Sequence[Script], index: Value, *operands: Value) -> list[Value]:
    """`lax.switch`."""
    return branches[int(index)](*operands)


def repeat(test: Script, body: Script, tested: int, fixed: int, *operands: Value) -> list[Value]:
    """`lax.while_loop`. The operands are `tested` constants of the test, `fixed` ones of the body, and the state."""
    for_test, for_body, state = operands[:tested], operands[tested : tested + fixed], list(operands[tested + fixed :])
    while (going := test(*for_test, *state)[0]).any():
        new = body(*for_body, *state)
        # Under vmap the test has an entry for each lane, and the lanes that are done stay as they are.
        state = new if going.all() else [np.where(going.T, a.T, b.T).T for a, b in zip(new, state, strict=True)]
    return state


def scan(
    body: Script,
    fixed: int,
    carried: int,
    steps: range,
    kinds: Sequence[tuple[tuple[int, ...], np.dtype]],
    *operands: Value,
) -> list[Value]:
    """`lax.scan`. The operands are constants, the state and stacks, and `kinds` describes the stacks that it fills."""
    constants, state, stacks = operands[:fixed], list(operands[fixed : fixed + carried]), operands[fixed + carried :]
    filled = [np.empty(*kind) for kind in kinds]
    for step in steps:
        results = body(*constants, *state, *(stack[step] for stack in stacks))
        state = results[:carried]
        for stack, entry in zip(filled, results[carried:], strict=True):
            stack[step] = entry
    return [*state, *filled]
