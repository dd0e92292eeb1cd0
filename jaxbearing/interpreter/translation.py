"""From a jaxpr to a script. Whatever is not known exactly is refused, so that a new JAX cannot change an answer."""

import inspect
from collections.abc import Callable, Mapping, Sequence
from functools import cache, partial
from typing import Any

import jax
import numpy as np
from jax.extend.core import ClosedJaxpr, JaxprEqn, Literal

from jaxbearing.interpreter import control, indexing, matrices, pointwise
from jaxbearing.interpreter.script import Script, Step, Value

_RULES = pointwise.RULES | indexing.RULES | matrices.RULES
_UNCHANGING = {"stop_gradient", "optimization_barrier", "copy"}
# Each of these just calls the program under that parameter. The rest of it serves derivatives or batches.
_CALLS = {
    "jit": "jaxpr",
    "closed_call": "call_jaxpr",
    "eval_jaxpr": "call_jaxpr",
    "custom_jvp_call": "call_jaxpr",
    "custom_vmap_call": "call",
}
# These guide the compiler, or repeat what the primitive's name says.
_HINTS = {"precision", "weak_type", "unique_indices", "indices_are_sorted", "update_jaxpr", "update_consts"}
_HINTS |= {"enable_eigvec_derivs"}
_UNLESS_SET = {"sharding", "out_sharding", "accuracy", "out_dtype", "implementation"}


class Untranslatable(Exception):
    """The program holds a primitive, or a parameter of one, that has no rule."""


def translate(traced: jax.stages.Traced) -> Script:
    """The script of a traced function, from its flat arguments to its flat results, as it would run on a CPU."""
    return _script(traced.lojax.jaxpr, {})


def _script(program: ClosedJaxpr, done: dict[ClosedJaxpr, Script]) -> Script:
    if program not in done:
        writer = _Writer(len(program.jaxpr.invars), done)
        results = writer.inline(program, range(len(writer.slots)))
        done[program] = writer.finished(tuple(results))
    return done[program]


class _Writer:
    """One script, into which every call is inlined. A step that repeats an earlier one shares its result."""

    def __init__(self, arguments: int, done: dict[ClosedJaxpr, Script]) -> None:
        self.slots: list[Value | None] = [None] * arguments
        self.steps: list[Step] = []
        self.done, self.known = done, dict[object, list[int]]()

    def inline(self, program: ClosedJaxpr, arguments: Sequence[int]) -> list[int]:
        jaxpr = program.jaxpr
        constants = map(self._constant, program.consts, (var.aval for var in jaxpr.constvars))
        places = dict(zip([*jaxpr.constvars, *jaxpr.invars], [*constants, *arguments], strict=True))

        def read(atoms: Sequence[Any]) -> list[int]:
            return [self._constant(a.val, a.aval) if isinstance(a, Literal) else places[a] for a in atoms]

        for equation in jaxpr.eqns:
            places.update(zip(equation.outvars, self._written(equation, read(equation.invars)), strict=True))
        return read(jaxpr.outvars)

    def finished(self, results: tuple[int, ...]) -> Script:
        """The script, without the steps and constants that no result needs."""
        needed, steps = set(results), []
        for call, reads, writes, _ in reversed(self.steps):
            if not needed.isdisjoint((writes,) if isinstance(writes, int) else writes):
                steps.append(Step(call, reads, writes, tuple(set(reads) - needed)))
                needed.update(reads)
        return Script([value if at in needed else None for at, value in enumerate(self.slots)], steps[::-1], results)

    def _constant(self, value: object, kind: Any) -> int:
        array = np.asarray(value, _plain(kind))
        key = (array.dtype, array.tobytes()) if array.ndim == 0 else len(self.slots)
        if key not in self.known:
            self.known[key] = [len(self.slots)]
            self.slots.append(array)
        return self.known[key][0]

    def _written(self, equation: JaxprEqn, reads: list[int]) -> list[int]:
        name, given = equation.primitive.name, equation.params
        if name in _UNCHANGING:
            return reads
        if name == "call_hi_primitive":  # JAX 0.12 leaves some to be expanded while it lowers
            kinds = [jax.ShapeDtypeStruct(a.aval.shape, a.aval.dtype) for a in equation.invars]  # type: ignore[attr-defined]
            return self.inline(jax.jit(partial(equation.primitive.bind, **given)).trace(*kinds).lojax.jaxpr, reads)
        if name in _CALLS:
            return self.inline(given[_CALLS[name]], reads)
        if name == "custom_linear_solve":
            first, counts = given["const_lengths"].matvec + given["const_lengths"].vecmat, given["const_lengths"]
            return self.inline(given["jaxprs"].solve, reads[first : first + counts.solve] + reads[sum(counts) :])
        if name == "platform_index":
            return [self._constant(_for_cpu(given["platforms"]), equation.outvars[0].aval)]
        if name == "cond" and given.get("branches_platforms"):
            return self.inline(given["branches"][_for_cpu(given["branches_platforms"])], reads[1:])
        key = name, tuple(reads), tuple(given.items())
        if key not in self.known:
            writes = self.known[key] = list(range(len(self.slots), len(self.slots) + len(equation.outvars)))
            self.slots += [None] * len(writes)
            several = equation.primitive.multiple_results
            self.steps.append(Step(self._call(equation), key[1], tuple(writes) if several else writes[0]))
        return self.known[key]

    def _call(self, equation: JaxprEqn) -> Callable[..., object]:
        name, given, inner = equation.primitive.name, equation.params, partial(_script, done=self.done)
        if name == "cond":
            return partial(control.branch, [inner(branch) for branch in given["branches"]])
        if name == "while":
            scripts = inner(given["cond_jaxpr"]), inner(given["body_jaxpr"])
            return partial(control.repeat, *scripts, given["cond_nconsts"], given["body_nconsts"])
        if name == "scan":
            fixed, carried = _scanned(given)
            kinds = [(var.aval.shape, var.aval.dtype) for var in equation.outvars[carried:]]  # type: ignore[attr-defined]
            steps = range(given["length"])[:: -1 if given["reverse"] else 1]
            return partial(control.scan, inner(given["jaxpr"]), fixed, carried, steps, kinds)
        for result in equation.outvars:
            _plain(result.aval)
        used = {k: v for k, v in given.items() if k not in _HINTS and not (k in _UNLESS_SET and _is_unset(v))}
        if name not in _RULES or used.keys() != _keywords(name):
            raise Untranslatable(f"{name}({', '.join(used)})")
        return partial(_RULES[name], **used) if used else _RULES[name]


def _plain(kind: Any) -> np.dtype:
    """The type of an array, if NumPy has that type itself. It has neither random keys nor bfloat16."""
    dtype = getattr(kind, "dtype", None)
    if not isinstance(dtype, np.dtype) or dtype.type.__module__ != "numpy":
        raise Untranslatable(str(kind))
    return dtype


def _is_unset(value: object) -> bool:
    return value is None or (isinstance(value, jax.sharding.NamedSharding) and value.mesh.empty)


@cache
def _keywords(name: str) -> set[str]:
    if isinstance(_RULES[name], np.ufunc):
        return set()
    return {each.name for each in inspect.signature(_RULES[name]).parameters.values() if each.kind is each.KEYWORD_ONLY}


def _for_cpu(choices: Sequence[Sequence[str] | None]) -> int:
    """The first choice of platforms that has the CPU. None stands for all others."""
    return next(at for at, platforms in enumerate(choices) if platforms is None or "cpu" in platforms)


def _scanned(given: Mapping[str, Any]) -> tuple[int, int]:
    """How many of a scan's operands are constants, and how many are its state."""
    if "num_carry" in given:
        return given["num_consts"], given["num_carry"]
    constants, state, _ = given["ft_in"].unpack()  # JAX 0.12
    return len(constants), len(state)
